"""A choice lives in one place and names its object, so that none is lost or moved. All on invented data."""

import json

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from tests.designs import crossed, noise
from tests.panels.user import User
from workbench.cli import main

UNEQUAL = pd.DataFrame({"g": ["a"] * 4 + ["b"] * 20, "y": [2, 9, 16, 23, *np.tile([4.5, 5, 5.5, 4], 5)]})
GRAIN = crossed("protein", variety=["Avalon", "Mercia", "Skyfall"], feed=["compost", "lime", "urea"], copy=3)
GRAIN = GRAIN.drop(columns="copy").assign(
    protein=lambda data: data["protein"] + 30 * (data["variety"] == "Skyfall"),
    mass=lambda data: noise(27, 1) + 30 * (data["feed"] == "urea"),
)


def grain(**arguments):
    return wb.Study(GRAIN, ["mass", "protein"], ["variety", "feed"], **arguments)


def saved(user, folder):
    user.study.save(folder / "study.json")
    return folder / "study.json"


def p_of(study, label, **asked):
    return study.anova(**asked).table.loc[label, "p"]


# A choice lives in one place


@pytest.mark.parametrize(
    ("study", "clicks", "arguments"),
    [
        (wb.Study(UNEQUAL, "y", "g"), [("set_robust", "welch")], {"robust": "welch"}),
        (
            wb.sample("weight_gain"),
            [("pool", "wheat:litter"), ("pool", "sex:litter")],
            {"pooled": ["sex:wheat:litter", "wheat:litter", "sex:litter"]},
        ),
        (wb.sample("gun_loading"), [("set_convention", "restricted")], {"convention": "restricted"}),
    ],
)
def test_python_the_saved_study_and_the_shell_give_the_screens_answer(study, clicks, arguments, tmp_path, capsys):
    user = User(study)
    for click in clicks:
        user.does(*click)
    wanted = study.replace(**arguments).verdict()
    assert not wanted.table.equals(study.verdict().table) and wanted.summary in user.text("verdict")
    path = saved(user, tmp_path)
    for other in (user.study, wb.load(path), wb.load(path).replace(alpha=0.05)):
        assert other.verdict().summary == wanted.summary
        pd.testing.assert_frame_equal(other.verdict().table, wanted.table)
    main(["verdict", str(path), "--alpha", "0.04"])
    assert study.replace(**arguments, alpha=0.04).verdict().summary in " ".join(capsys.readouterr().out.split())


def test_replace_keeps_the_choices_that_still_apply(tmp_path):
    user = User(grain()).does("pool", "variety:feed").does("set_robust", True).does("set_type", 3)
    user.does("set_response", "protein").does("type_contrasts", "ends: -1 0 1").does("set_alpha", "0.05 0.01")
    changed = User(wb.load(saved(user, tmp_path)).replace(order=1, alpha=0.1))
    assert "Type III" in changed.text("tables") and changed.set_aside == ""
    assert changed.in_report("Contrasts: protein").document.tables[0].frame.index.tolist() == ["ends"]
    assert 'value="0.1 0.01"' in changed.html("ranking")
    with_units = user.study.replace(units="variety:feed", order=1)
    assert any("HC3 tests no longer apply" in note for note in with_units.notes) and with_units.verdict().answer


def test_a_response_that_python_puts_back_on_its_scale_is_not_transformed_again():
    logged = User(grain()).does("transform", "mass", "log").study
    assert User(logged.replace(responses="mass").replace(order=1)).study.verdict().response == "mass"
    assert User(logged.replace(order=1)).study.verdict().response == "log(mass)"


def test_side_by_side_has_the_type_1_table_and_manova_the_pooled_terms():
    study = wb.Study(GRAIN[4:], ["mass", "protein"], ["variety", "feed"])
    user = User(study).does("set_type", 1).does("enter_first", "feed").does("set_type", None)
    wanted = study.anova(type=1, order=["feed"]).table["ss"]
    assert wanted["feed"] != pytest.approx(study.anova(type=1).table["ss"]["feed"])
    assert user.table("tables", "three types")["ss_1"].to_dict() == pytest.approx(wanted.to_dict())
    manova = user.does("pool", "variety:feed").table("multivariate", "multivariate tests")
    pd.testing.assert_frame_equal(manova, study.replace(order=1).manova().table)


def test_a_call_that_does_not_use_a_choice_from_the_panels_says_what_would():
    study = User(grain()).does("set_type", 3).does("set_response", "protein").does("set_control", "Avalon").study
    assert "give response='protein', type=3" in study.anova().notes[-1] and "type=3" in repr(study.anova())
    assert "give type=3 " in study.anova("protein").notes[-1]
    assert "pairs('tukey', control='Avalon')" in study.means("variety", "protein").notes[-1]
    for quiet in (study.anova("protein", type=3), study.anova("mass", type=1), grain().anova()):
        assert not any("panels" in note for note in quiet.notes)


# A choice names its object


def test_a_contrast_stays_on_its_factor_and_prints_its_weights():
    user = User(grain()).does("set_response", "protein").does("fold", "contrasts")
    user.does("type_contrasts", "Skyfall vs Avalon: -1 0 1").does("set_response", "mass")
    for response in ("mass", "protein"):
        wanted = grain().means("variety", response).contrast([-1, 0, 1]).table["estimate"].item()
        table = user.in_report(f"Contrasts: {response}").document.tables[0]
        assert table.frame.loc["Skyfall vs Avalon", "estimate"] == pytest.approx(wanted)
        assert "−1 × Avalon + 1 × Skyfall" in table.legend
    user.clicks("means", "toggle_means_factor", "feed").clicks("means", "toggle_means_factor", "variety")
    assert user.table("means", "Contrasts")["estimate"].item() == pytest.approx(
        grain().means("variety").contrast([-1, 0, 1]).table["estimate"].item()
    )


def test_a_contrast_is_the_same_when_its_factors_or_levels_change_places():
    user = User(grain()).does("toggle_means_factor", ["variety"], "feed").does("fold", "contrasts")
    before = user.does("type_contrasts", "cross: 1 -1 0 -1/3 1/3 0 0 0 0").table("means", "Contrasts")
    user.clicks("means", "toggle_means_factor", "variety").clicks("means", "toggle_means_factor", "variety")
    pd.testing.assert_frame_equal(user.table("means", "Contrasts"), before)
    user.does("move_level", "feed", "lime")
    pd.testing.assert_frame_equal(user.table("means", "Contrasts"), before)
    assert "cross: -1 1 0 1/3 -1/3 0 0 0 0" in user.text("means")
    user.does("add_filter", "feed").does("edit_filter", 0, "value", "lime")
    assert "the contrast cross" in user.set_aside


def test_a_control_stays_when_the_default_means_would_move():
    user = User(grain()).does("set_response", "protein").does("set_control", "Avalon").does("set_response", "mass")
    assert user.leaves_out(3).table("means", "Comparisons")["b"].tolist() == ["Avalon"] * 2
    user.clicks("means", "toggle_means_factor", "feed").clicks("means", "toggle_means_factor", "variety")
    assert "the control Avalon" in user.set_aside
    user.clicks("means", "toggle_means_factor", "variety").does("fold", "pairs")
    assert user.table("means", "Comparisons")["b"].tolist() == ["Avalon"] * 6 and user.set_aside == ""


def typed_layout():
    user = User().does("remove_factor", 1)
    for level, text in (("1", "1 2 3"), ("2", "4 6 5"), ("3", "7 8 99")):
        user.does("type_cell", [level], text)
    return user


def test_a_row_that_is_left_out_stays_the_same_row_in_a_typed_layout():
    user = typed_layout().leaves_out(8).does("add_filter", "A").does("edit_filter", 1, "value", "2")
    user.does("type_cell", ["1"], "0 1 2 3").does("type_response", "mass").does("type_levels", 0, "1, mid, 3")
    assert user.does("type_name", 0, "dose").study.data["mass"].tolist() == [0, 1, 2, 3, 7, 8]
    assert "Row 9 is left out: spilt." in user.study.notes and user.set_aside == ""
    user.does("type_cell", ["3"], "7 8 9.9")
    assert (
        9.9 in user.study.data["mass"].tolist() and "leaving out the row with dose = 3 and mass = 99" in user.set_aside
    )


def test_a_row_that_is_left_out_is_found_by_its_line_when_the_file_is_read_again():
    data = GRAIN.assign(note=[-999.0] + [1.5, 2.5] * 13)
    user = User.opening(data).does("accept_design", "verdict").leaves_out(0).does("reread_as", "missing", "-999")
    assert user.study.data["mass"].tolist() == data["mass"].tolist()[1:] and user.set_aside == ""


def test_a_confounded_set_comes_back_with_its_layout():
    user = User(wb.sample("confounded")).does("set_confounded_set", 3)
    row = user.study.data.iloc[0]
    cell = [(name, str(int(row[name]))) for name in "ABC"]
    user.does("empty_cell", cell).does("empty_cell", cell)
    wanted = wb.sample("confounded").rank(confounded_set=3).effects
    assert user.table("ranking", "anking")["effect"].tolist() == wanted["effect"].tolist()
    assert "confounded_set=3" in user.does("fold", "python").text("ranking")


def test_numbers_typed_for_some_responses_or_levels_are_never_applied_to_others():
    study = wb.sample("six_responses").replace(responses=["v1", "v2", "v3"])
    user = User(study).does("type_combinations", "ends: 1 0 -1\nmid: 0 1 0").does("type_codings", "A: 1 -3")
    before = user.table("multivariate", "multivariate tests")
    user.does("set_role", "v1", "unused").does("set_role", "v4", "response").does("move_level", "A", "2")
    assert "the combinations of the responses" in user.set_aside and "the custom coding" in user.set_aside
    user.does("set_role", "v4", "unused").does("set_role", "v1", "response").does("move_level", "A", "2")
    pd.testing.assert_frame_equal(user.table("multivariate", "multivariate tests"), before)
    assert user.set_aside == ""


def x_labels(figures):
    return [figure["layout"].get("xaxis", {}).get("title", {}).get("text") for figure in figures]


def test_an_edit_lands_on_its_own_figure_alone():
    user = User(grain()).does("transform", "mass", "log").does("set_control", "compost")
    user.clicks("means", "toggle_means_factor", "variety").does("fold", "pairs")
    user.does("word_figure", user.figure_name("means", "differences"), "x_label", "", "Fed over unfed")
    labels = {each.title: x_labels(each.figures) for each in user.does("set_adjustment", "holm").report().sections}
    assert [title for title in labels if "Fed over unfed" in labels[title]] == [
        "Comparisons by feed, variety: log(mass)"
    ]
    assert "Fed over unfed" not in x_labels(user.does("set_control", "urea").page("means").page.figures.values())


def test_an_edit_to_a_figure_of_all_responses_outlasts_a_change_of_response():
    user = User(wb.sample("six_responses")).does("show_analysis", "discriminant")
    user.does("word_figure", user.figure_name("multivariate", "structure"), "x_label", "", "Size")
    user.does("set_response", "v3")
    assert "Size" in x_labels(user.page("multivariate").page.figures.values())
    assert "Size" in x_labels(user.in_report("Discriminant analysis").figures)


def test_the_report_has_all_that_was_open():
    study = wb.Study(GRAIN, "mass", ["variety", "feed"], covariates="protein")
    user = User(study).does("toggle_means_factor", ["feed"], "variety")
    unopened = {section.title for section in user.report().sections}
    for fold in ("simple", "slopes", "coefficients", "fit matrices", "components", "candidates", "adequate"):
        user.does("fold", fold)
    in_report = [table.frame for section in user.report().sections for table in section.document.tables]
    assert len(user.report().sections) > len(unopened) + 5
    for tab in ("means", "tables"):
        for table, _ in user.page(tab).page.tables.values():
            assert any(table.frame.equals(frame) for frame in in_report), table.title


@pytest.mark.parametrize("analysis", ["manova", "discriminant", "canonical", "factors"])
def test_the_report_has_every_open_fold_of_the_multivariate_tab(analysis):
    study = wb.sample("six_responses").replace(responses=["v1", "v2", "v3", "v4"], covariates=["v5", "v6"])
    user = User(study).does("show_analysis", analysis)
    for does, _ in user.page("multivariate").controls:
        if (command := json.loads(does))[0] == "fold" and not command[1].startswith(("figure", "python")):
            user.does(*command)
    in_report = [table.frame for section in user.report().sections for table in section.document.tables]
    for table, _ in user.page("multivariate").page.tables.values():
        assert any(table.frame.equals(frame) for frame in in_report), table.title
