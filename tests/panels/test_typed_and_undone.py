"""What is typed or chosen in the panels leaves a page that draws, saves and undoes in one step."""

import pandas as pd
import pytest

import workbench as wb
from tests.designs import crossed, noise
from tests.panels.test_state import Drawn, act
from workbench.data.conversion import Labelled
from workbench.data.preparation.filters import Filter
from workbench.panels import frame
from workbench.panels.sources import starting_with
from workbench.panels.state import State

DATA = crossed(soil=["clay", "sand"], copy=6).assign(x=noise(12, 1))


def state_of(formula):
    return State(starting_with(wb.Study.from_formula(formula, DATA)))


def test_a_filter_is_offered_only_on_columns_of_the_table_and_outlives_its_column():
    state = state_of("gain ~ soil + log(x)")
    state.act("show_tab", "data")
    offered = next(values for does, values in act(state, "fold", "filter").controls if "add_filter" in does)
    assert ["x"] in offered and ["log(x)"] not in offered
    state.act("add_filter", "log(x)")  # as a saved study may have it
    assert "Not in force: the filter on log(x). There is no column" in act(state, "set_formula", "gain ~ soil + x").text


@pytest.mark.parametrize("typed", ["nan", "inf", "tall"])
def test_a_covariate_is_held_only_at_a_number(typed, tmp_path):
    state = state_of("gain ~ soil + x")
    state.act("hold_covariate", "x", typed)
    assert "is not a number" in state.problem.message
    state.settings.study().save(tmp_path / "study.json")


@pytest.mark.parametrize(
    ("action", "fine", "typed", "said"),
    [
        ("type_contrasts", "a: 1 -1;", "a: 1 -1; 1 0", "semicolon among the weights of 'a'"),
        ("type_contrasts", "1 -1\n1 0", "a: 1 -1\na : 1 0", "'a' names more than one line"),
        ("type_combinations", "sum: 1 1", "sum: 1 1; 1 -1", "semicolon among the weights of 'sum'"),
        ("type_codings", "soil: 1 -1", "soil: 1 -1; 1", "columns of 'soil' differ in length"),
        ("type_groups", "a: gain\nb: x", "a: gain\na: x", "'a' names more than one line"),
    ],
)
def test_nothing_that_is_typed_is_left_out_in_silence(action, fine, typed, said):
    state = state_of("gain ~ soil + x")
    state.act(action, fine)
    plan = state.plan
    assert state.problem is None
    state.act(action, typed)
    assert said in state.problem.message and state.plan == plan


def test_choosing_the_counts_of_cells_is_one_step():
    table = pd.DataFrame({"soil": ["clay", "sand"], "size": [4, 5], "gain": [1.0, 2.0]})
    state = State(starting_with(wb.Study(table, "gain", ["soil", "size"], order=1)))
    state.act("set_cell_column", "n", "size")
    assert state.recipe.spec.factors == ("soil",) and len(state.past) == 1


def test_the_python_of_a_filter_reads_the_codes_of_labels():
    labels = [Labelled(text, float(code)) for code, text in enumerate(["low", "mid", "high"], start=1)]
    data = pd.DataFrame({"rating": pd.Categorical.from_codes([0, 1, 2, 1], pd.Index(labels, dtype=object))})
    kept, _, code = Filter("rating", "≥", "2").apply(data)
    names = {"data": data, "pd": pd}
    exec("\n".join(code), names)
    assert list(names["data"].index) == list(kept.index) == [1, 2, 3]


@pytest.mark.parametrize("tab", [name for name in frame.TABS if name != "multivariate"])
def test_every_tab_has_the_answer(tab):
    state = State(starting_with(wb.sample("weight_gain")))
    state.act("show_tab", tab)
    assert "Gain depends on sex, wheat and litter." in Drawn(state).text
