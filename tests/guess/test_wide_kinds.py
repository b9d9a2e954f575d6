"""Groups side by side, grids of names, shared stems, and what becomes of a stacked table's names and rows."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import workbench as wb
from tests.guess.test_design_step import opened
from tests.guess.test_wide import spec
from tests.panels.test_state import Drawn, act
from workbench.analyses.tables.anova import AnovaRequest
from workbench.cli import main
from workbench.data.origin import row_numbers_of
from workbench.guess.proposal import TableSurvey
from workbench.panels.python import python_for
from workbench.panels.sources import starting_with
from workbench.panels.state import State


def around(means, rows=12, **before):
    """A column for each mean, with as many values as `rows` gives it."""
    chance, lengths = np.random.default_rng(3), np.broadcast_to(rows, len(means))
    values = [mean * np.exp(chance.normal(0, 0.1, n)) for mean, n in zip(means.values(), lengths, strict=True)]
    return pd.DataFrame(before | {name: pd.Series(each.round(2)) for name, each in zip(means, values, strict=True)})


GROUPS = around({"Saline": 10, "Toxin": 90, "Toxin + cure": 25}, [8, 6, 7])
GRID = {f"{cue}_{side}": 500 + 40 * len(cue) for cue in ("valid", "misleading") for side in ("left", "ahead", "right")}


@pytest.mark.parametrize(
    "data",
    [
        GROUPS,
        around({"oak": 1, "ash": 50, "elm": 900}, [5, 9, 7]),
        around({"Vehicle": 1, "Drug 1": 30, "Drug 2": 40}),
        around({"WT": 1, "KO": 30}),
        pd.DataFrame({"oak": [1, 2, 2, 1, 3, 3, 1, 2], "ash": [5, 4, 4, 6, 5, 6, None, None]}),
    ],
)
def test_columns_of_unequal_length_or_with_a_control_are_groups_whatever_their_size(data):
    expected = stats.f_oneway(*(data[name].dropna() for name in data)).pvalue
    assert spec(data).subject is None
    assert wb.Study.guess(data).anova().table.p["condition"] == pytest.approx(expected)


@pytest.mark.parametrize("means", [{"girth": 1, "reach": 50, "load": 900}, {"ht": 170, "wt": 70, "glucose": 5}])
def test_other_tables_of_measurements_are_offered_whole(means):
    data = around(means, 30)
    data.iloc[-1, 0] = np.nan
    assert [(each.stack.columns, each.is_sure) for each in TableSurvey(data).stackings] == [(tuple(means), False)]


def test_blanks_at_the_foot_of_a_table_of_subjects_are_dropouts():
    data = around({"age": 40, "pre": 30, "post": 25}, [12, 12, 9])
    assert TableSurvey(data).stackings[0].stack.columns == ("pre", "post") and spec(data).subject == "subject"


@pytest.mark.parametrize("extra", [{}, {"age_years": 30}])
def test_a_grid_of_any_words_is_two_within_factors(extra):
    data = around(GRID | extra)
    found = spec(data)
    assert len(found.factors) == 2 and found.subject == "subject"
    valid, misleading = data.iloc[:, :3].mean(axis=1), data.iloc[:, 3:6].mean(axis=1)
    p = wb.Study.guess(data).anova().table.p[found.factors[0]]
    assert p == pytest.approx(stats.ttest_rel(valid, misleading).pvalue)


@pytest.mark.parametrize("sizes", [{"weight": 70, "height": 170}, {"urea": 5, "sodium": 140}, {"fev": 3, "fvc": 5}])
def test_traits_by_occasion_are_not_merged(sizes):
    data = around({f"{trait}_{when}": size for trait, size in sizes.items() for when in ("pre", "post")})
    offers = TableSurvey(data).stackings
    assert [each.stack.measure for each in offers[:2]] == list(sizes) and not any(e.is_sure for e in offers)


@pytest.mark.parametrize(
    "pattern, occasions",
    [
        ("HAM_{}", ("baseline", "post", "3mo", "12mo")),
        ("{} HAM", ("pre", "6 weeks", "1 year")),
        ("HAM.{}", ("screening", "wk2", "wk10", "FU")),
    ],
)
def test_columns_with_one_stem_are_one_family_in_the_file_s_order(pattern, occasions):
    means = {pattern.format(each): 20 for each in occasions} | {pattern.format("change"): 18, "reach": 22}
    found = spec(around(means, arm=["a", "b"] * 6))
    assert (found.responses, found.factors, found.subject) == (("HAM",), ("arm", "time"), "subject")
    assert dict(found.levels)["time"] == occasions


def test_renaming_loses_nothing():
    state = opened(around({f"mass_{when}": 20 for when in ("pre", "mid", "post")}, arm=["a", "b"] * 6))
    act(state, "choose_design", "blocks")
    act(state, "transform", "mass", "log")
    act(state, "add_filter", "phase")
    act(state, "edit_filter", 1, "value", "mid")
    state.commit(state.settings.excluding(2, "spilt"))
    state.ask(AnovaRequest(order=("phase", "arm", "arm:phase")))
    before = state.settings.study().anova().table
    act(state, "rename_condition", 0, "visit")
    text = act(state, "rename_measure", "Body mass").text
    study = state.settings.study()
    assert "The values are called" in text and "Row 4 of mass_pre is left out: spilt." in study.notes
    assert state.plan.response == state.recipe.model.spec.responses[0] == "log(Body mass)"
    assert state.plan[AnovaRequest].order == ("visit", "arm", "arm:visit") and state.recipe.spec.blocks == ("subject",)
    np.testing.assert_allclose(study.anova().table.p, before.p)
    settings = state.settings
    assert "Another column is called" in act(state, "rename_measure", "arm").text and state.settings == settings


def test_the_guess_s_notes_follow_a_new_name_and_a_row_stays_out_when_rows_are_paired():
    state = opened(GROUPS)
    state.commit(state.settings.excluding(17, "spilt"))
    act(state, "rename_condition", 0, "drug")
    assert state.recipe.guessed and "condition" not in " ".join(state.settings.study().notes)
    act(state, "answer_paired", True)
    assert "Row 3 of Toxin + cure is left out: spilt." in state.settings.study().notes


def test_a_stacked_row_is_named_as_in_the_file_and_is_left_out_by_that_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    GROUPS.to_csv("trial.csv", index=False)
    state = opened(GROUPS)
    act(state, "pick_numbered_row", "row 4 of Toxin + cure")
    act(state, "give_reason", "spilt")
    act(state, "leave_out_row")
    gone = set(state.recipe.table.value) - set(state.recipe.model.data.value)
    assert gone == {GROUPS["Toxin + cure"][2]}
    act(state, "show_tab", "data")
    assert "row 4 of Toxin + cure" in Drawn(state).text
    written = {}
    exec(python_for(state.recipe, []), written)
    state.settings.study().save("study.json")
    for study in (written["study"], wb.load("study.json"), State(starting_with("study.json")).settings.study()):
        assert row_numbers_of(study.data).name(study.data.index[-1]) == "row 8 of Toxin + cure"
    main(["report", "trial.csv", "--exclude", "4 of Toxin", "--exclude", "9", "--output", "report.html"])
    report = (tmp_path / "report.html").read_text()
    assert "Row 4 of Toxin is left out" in report and "Row 9 of Saline is left out" in report


def test_a_row_is_asked_for_by_column_where_its_number_is_not_enough():
    data = wb.Study.guess(GROUPS).data
    numbers = row_numbers_of(data)
    assert numbers.name(0) == "row 1 of Saline"
    assert [numbers.label_of(typed, data.index) for typed in ("2:toxin", "Row 2 Toxin", "8 of Toxin", "0")] == [
        9,
        9,
        None,
        None,
    ]
    with pytest.raises(wb.InputError, match="say which, as in '2 of Saline'"):
        numbers.label_of("2", data.index)


@pytest.mark.parametrize("names", [("Rep I", "Rep II", "Rep III"), ("Rep1", "Rep2", "Rep3"), ("Block 1", "Block 2")])
def test_a_column_for_each_replicate_of_the_treatments_is_a_block(names):
    data = around(dict.fromkeys(names, 5), 6, water=["dry"] * 3 + ["wet"] * 3, variety=list("pqr") * 2)
    data["Mean"] = data[list(names)].mean(axis=1)
    found = spec(data)
    assert (found.factors, len(found.blocks), found.subject) == (("water", "variety"), 1, None)


def test_replicates_of_a_plot_are_not_more_plots():
    data = around({"Rep 1": 5, "Rep 2": 5}, 12, variety=list("pqr") * 4)
    expected = stats.f_oneway(*(rows.to_numpy().mean(axis=1) for _, rows in data.set_index("variety").groupby(level=0)))
    assert wb.Study.guess(data).anova().table.p["variety"] == pytest.approx(expected.pvalue)


def test_varieties_down_and_replicates_under_each_condition():
    data = around({f"{water} R{k}": 5 for water in ("Wet", "Dry") for k in (1, 2, 3)}, 4, variety=list("pqrs"))
    assert (spec(data).factors, spec(data).blocks) == (("variety", "condition"), ("replicate",))


def test_a_column_that_tells_who_dropped_out_is_no_factor():
    data = around({"pain_week0": 9, "pain_week4": 8, "pain_week8": 7}, [12, 12, 8], arm=["p", "q"] * 6)
    data["finished"] = np.where(data["pain_week8"].isna(), "no", "yes")
    assert spec(data).factors == ("arm", "week")
