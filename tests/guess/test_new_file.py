"""What is said of a file that cannot be analysed."""

import pandas as pd
import pytest

import workbench as wb
from tests.panels.test_state import act
from workbench.panels import frame
from workbench.panels.recipe import Upload
from workbench.panels.sources import starting_with
from workbench.panels.state import State


@pytest.mark.parametrize("content", [b"name,remark\nann,tall\nbob,short\ncy,thin\n", b"kind,y\na,1\na,1\nb,2\nb,2\n"])
def test_the_last_file_s_results_do_not_stay(content):
    state = State(starting_with(wb.sample("weight_gain")))
    act(state, "open_file", Upload("new.csv", content))
    for tab in frame.TABS:
        assert "wheat" not in act(state, "show_tab", tab).text
    assert "wheat" in act(state, "undo").text


def test_an_order_of_one_is_not_to_be_lowered():
    data = pd.DataFrame({"A": list("aab"), "B": list("pqp"), "y": [1.0, 2.5, 4.0]})
    with pytest.raises(wb.InputError, match="no degrees of freedom") as refusal:
        wb.Study(data, responses="y", factors=["A", "B"], order=1).anova()
    assert "order" not in str(refusal.value)
