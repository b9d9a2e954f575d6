"""The Design tab and the controls around it, without a browser."""

import numpy as np
import pandas as pd
import pytest

from tests.designs import crossed, latin_square, noise
from tests.panels.test_state import Drawn, act
from workbench.guess.design import design_of
from workbench.panels.python import python_for
from workbench.panels.recipe import Upload
from workbench.panels.sources import starting_with
from workbench.panels.state import State

FIELD = crossed(block=4, soil=["clay", "loam", "sand"], spray=["oil", "tar"], cut=["early", "late"])
MICE = crossed(mouse=5, feed=["chow", "fat"], day=3)


def opened(data):
    state = State(starting_with(None))
    act(state, "open_file", Upload("trial.csv", data.to_csv(index=False).encode()))
    return state


def design(state):
    return design_of(state.recipe.spec, state.recipe.survey.named)


def errors(state):
    table = state.settings.study().layout.skeleton
    return table[table.term == "Residual"].df.tolist()


def test_a_file_opens_on_the_step_which_asks_about_whole_plots():
    state = opened(FIELD)
    text = Drawn(state).text
    assert "Was one factor applied to whole plots" in text and text.index("Skeleton") < text.index("depends on")
    text = act(state, "choose_whole", "spray").text
    assert state.recipe.spec.units == ("block", "block:spray") and errors(state) == [3, 3, 30]
    assert "Which factor was applied to whole plots?" in text and "these tests are wrong" not in text
    act(state, "toggle_whole", "soil")
    assert errors(state) == [3, 15, 18]
    act(state, "answer_blocked", False)
    assert state.recipe.spec.units == ("block:soil:spray",) and errors(state) == [18, 18]


@pytest.mark.parametrize(
    "kind, error_df",
    [
        ("independent", [36]),
        ("blocks", [33]),
        ("split", [3, 6, 27]),
        ("split-split", [3, 6, 9, 18]),
        ("strip", [3, 3, 6, 24]),
        ("repeated", [3, 6, 3, 3, 6, 6, 3, 6]),
    ],
)
def test_each_design_is_read_back_as_chosen_and_is_saved(kind, error_df, tmp_path):
    state = opened(FIELD)
    act(state, "choose_design", kind)
    assert design(state).kind == kind and errors(state) == error_df
    state.settings.study().save(tmp_path / "study.json")
    again = State(starting_with(tmp_path / "study.json"))
    assert design(again) == design(state) and again.view.tab == "design"


def test_a_latin_square_and_subsamples_can_be_chosen():
    state = opened(latin_square("row", "col", "mix"))
    act(state, "choose_design", "independent")
    assert errors(state) == [20]
    act(state, "choose_design", "latin")
    assert errors(state) == [12]
    state = opened(crossed(block=4, soil=["clay", "loam", "sand"], obs=2).drop(columns="obs"))
    act(state, "choose_design", "subsamples")
    assert design(state).kind == "subsamples" and errors(state) == [6, 12]


@pytest.mark.parametrize(
    ("kind", "asked", "unit", "error_df"),
    [
        ("split-split", "Which to the subplots that were split again?", "block:soil:cut", [3, 6, 9, 18]),
        ("strip", "Which in strips across it?", "block:cut", [3, 3, 6, 24]),
    ],
)
def test_the_second_factor_of_a_design_is_asked_for(kind, asked, unit, error_df):
    state = opened(FIELD)
    assert asked in act(state, "choose_design", kind).text and unit not in state.recipe.spec.units
    act(state, "choose_second", "cut")
    assert unit in state.recipe.spec.units and errors(state) == error_df


def test_the_columns_of_a_latin_square_are_asked_for():
    square = latin_square("row", "col", "mix")
    state = opened(square.assign(day=(square["row"] + square["col"]) % 5 + 1))
    assert "Which names the columns?" in act(state, "choose_design", "latin").text
    act(state, "choose_column", "row")
    act(state, "choose_across", "day")
    assert state.recipe.spec.blocks == ("row", "day") and "day" not in state.recipe.spec.factors


def test_a_design_that_the_table_cannot_have_is_refused_and_nothing_is_lost():
    state = opened(crossed(soil=["clay", "loam"], obs=4).drop(columns="obs"))
    before = state.settings
    text = act(state, "choose_design", "split").text
    assert "this table has too few" in text and "Out of date" not in text and state.settings == before


def test_it_asks_whether_a_number_is_the_same_subject():
    state = opened(MICE)
    assert "Is mouse 1 the same individual in every feed?" in Drawn(state).text
    assert "Between subjects: feed. Within subjects: day." in act(state, "answer_same_subject", "feed", False).text
    assert state.recipe.spec.subject == "feed:mouse" and errors(state) == [8, 16]


def test_a_doubt_is_saved_until_the_design_is_accepted(tmp_path):
    opened(FIELD).settings.study().save(tmp_path / "study.json")
    state = State(starting_with(tmp_path / "study.json"))
    assert state.recipe.guessed and "these tests are wrong" in Drawn(state).text
    act(state, "accept_design")
    assert state.view.tab == "verdict" and not any("split plot" in note for note in state.settings.study().notes)


def test_the_response_can_be_switched_and_a_baseline_taken_up():
    state = opened(crossed(soil=["clay", "loam"], obs=9).assign(baseline=noise(18, 1), girth=noise(18, 2)))
    act(state, "transform", "girth", "log")
    act(state, "choose_response", "gain")
    act(state, "toggle_covariate", "baseline")
    assert state.settings.study().anova().table.index.tolist()[:2] == ["baseline", "soil"]
    assert state.recipe.spec.responses == ("gain", "girth")


@pytest.mark.parametrize("paired", [True, False])
def test_stacking_is_one_click_and_is_written_and_saved(paired, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["red_left", "red_right", "blue_left", "blue_right"]
    data = pd.DataFrame({"diet": ["a", "b"] * 4} | {name: noise(8, i) for i, name in enumerate(names)})
    data.loc[3, "red_left"] = np.nan
    data.to_csv("trial.csv", index=False)
    state = opened(data)
    assert state.recipe.spec.factors == ("diet", "condition", "condition2")
    assert "one measurement under several conditions?" in act(state, "stack_these", []).text
    act(state, "stack_these", names)
    act(state, "rename_condition", 1, "side")
    act(state, "answer_paired", paired)
    assert state.recipe.spec.factors == ("diet", "condition", "side") and bool(state.recipe.spec.subject) == paired
    state.settings = state.settings.excluding(5, "spilt")
    assert "Row 7 of red_left is left out: spilt." in state.settings.study().notes
    written = {}
    exec(python_for(state.recipe, []), written)
    state.settings.study().save("study.json")
    for study in (written["study"], State(starting_with("study.json")).settings.study()):
        pd.testing.assert_frame_equal(study.anova().table, state.settings.study().anova().table)
    act(state, "stack_these", [])
    assert state.recipe.spec.factors == ("diet",)


def test_a_new_filter_keeps_every_row_until_it_has_a_value():
    state = opened(FIELD)
    for column in ("soil", "gain"):
        assert "48 rows used, 0 left out" in act(state, "add_filter", column).text
    assert "32 rows used" in act(state, "edit_filter", 0, 2, "clay").text


def test_a_transformed_column_is_previewed_to_six_digits():
    state = opened(FIELD)
    act(state, "show_tab", "data")
    texts = act(state, "transform", "gain", "log").texts
    assert f"{np.log(FIELD.gain[0]):.6g}" in texts and str(np.log(FIELD.gain[0])) not in texts


def test_a_factor_can_be_nested_in_several():
    state = opened(FIELD)
    act(state, "show_tab", "data")
    assert "soil × spray" in act(state, "set_parent", "cut", ["soil"]).texts
    act(state, "set_parent", "cut", ["soil", "spray"])
    assert state.settings.study().anova().table.df["cut(soil:spray)"] == 6


def test_fifty_columns_can_be_searched_and_given_roles_together():
    traits = {f"{'abcde'[i // 10]}trait{i}": noise(48, i + 1) * (i + 1) for i in range(50)}
    state = opened(FIELD.assign(**traits))
    act(state, "show_tab", "data")
    assert "10 of 55 columns" in act(state, "search_columns", "CTRAIT").text
    act(state, "set_roles_found", "covariate")
    assert state.recipe.spec.covariates == tuple(list(traits)[20:30])
