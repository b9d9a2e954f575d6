"""What is typed or chosen in the panels leaves a page that draws, saves and undoes in one step."""

import pandas as pd
import pytest

import workbench as wb
from tests.designs import crossed, noise
from tests.panels.test_state import Drawn, act
from tests.panels.user import User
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


def test_a_grid_of_cells_that_cannot_be_read_is_not_called_empty():
    user = User().does("type_cell", ("1", "1"), "3 4").does("type_cell", ("2", "1"), "5 6").does("type_kind", "counts")
    assert "No cell of the grid can be read yet" in user.text("data") and "grid is empty" not in user.text()


def test_a_step_in_a_closed_fold_is_named_and_can_be_removed():
    user = User(wb.Study(DATA.assign(gain=DATA.gain.abs() + 1), "gain", ["soil"])).does("transform", "gain", "log")
    assert "In force" not in user.does("add_filter", "copy").does("fold", "transform").text("data")
    user.does("fold", "transform").does("edit_filter", 0, "value", str(DATA["copy"][0]))
    assert "In force: the log of gain" in user.text() and "In force: keeping the rows where copy" in user.text()
    assert user.study.rows_used == 10
    assert user.clicks("data", "remove_step", 0).study.rows_used == 12
    assert "log(gain)" not in user.clicks("data", "transform", "gain", None).text() and not user.set_aside
