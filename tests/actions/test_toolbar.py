"""What is at hand on every tab: undo, the figures' editor, the buttons beside notes, and the files that go out."""

import base64
import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from tests.actions.studies import TRIAL, crossed, trial
from tests.actions.visitor import Controls, Visitor, a_file, on

ONE_PIXEL = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg=="


def download(user):
    return user.state.downloads.pop()[1]


def test_tabs_and_folds():
    user = on("verdict", trial()).sends("show_tab", "tables", to_see=trial().anova())
    user.sends("fold", "coefficients", to_see=trial().fit().equation)
    assert trial().fit().equation not in user.sends("fold", "coefficients").text()


def test_undo_and_redo():
    user = on("tables", trial()).sends("set_type", 1).sends("set_robust", True)
    user.sends("undo", to_see=trial().anova(type=1)).sends("undo", to_see=trial().anova())
    user.sends("redo", to_see=trial().anova(type=1)).sends("redo", to_see=trial(robust=True).anova(type=1))


def test_a_new_edit_leaves_nothing_to_redo():
    user = on("tables", trial()).sends("set_type", 1).sends("undo").sends("set_type", 3)
    assert '["redo"]' not in Controls(user.html()).commands
    user.does("redo").sees(trial().anova(type=3))


def test_a_choice_that_is_set_aside_returns_unless_it_is_forgotten():
    user = on("data", trial(pooled="A:B"), results_on="tables").sends("set_role", "B", "unused", to_see="Not in force")
    user.sends("set_role", "B", "factor", to_see=trial(pooled="A:B").anova()).sends("set_role", "B", "unused")
    assert "Not in force now" not in user.sends("forget_set_aside").text()
    user.sends("set_role", "B", "factor", to_see=trial().anova())


def test_editing_a_figure():
    means, user = trial().means("A").with_letters(), on("means", trial())
    name, title = user.figure_name("means", "means"), means.plot().layout.yaxis.title.text
    user.sends("word_figure", name, "y_label", title, "Yield", to_see=means.plot(y_label="Yield"))
    user.sends("size_figure", name, "width_mm", "85 mm", to_see=means.plot(y_label="Yield", width_mm=85))
    user.sends("grey_figure", name, True, to_see=means.plot(y_label="Yield", width_mm=85, greyscale=True))
    user.sends("reset_figure", name, to_see=means.plot())


def test_exporting_a_table_with_every_digit():
    user = on("tables", trial()).sends("set_type", 3)
    key = next(iter(user.page().page.tables))
    exported = pd.read_csv(io.BytesIO(download(user.sends("export", key, "csv"))))
    np.testing.assert_allclose(exported.p, trial().anova(type=3).table.p, rtol=1e-12)


def test_the_saved_study_gives_the_answer_of_the_screen(tmp_path):
    user = on("tables", trial()).sends("set_robust", "welch").sends("download", "study")
    (tmp_path / "study.json").write_bytes(download(user))
    pd.testing.assert_frame_equal(wb.load(tmp_path / "study.json").anova().table, trial(robust="welch").anova().table)


def test_the_report_as_a_workbook():
    user = on("tables", trial(factors="A")).sends("set_robust", "welch").sends("download", "xlsx")
    sheets = pd.read_excel(io.BytesIO(download(user)), sheet_name=None, engine="openpyxl", header=None).values()
    cells = [cell for sheet in sheets for cell in sheet.to_numpy().ravel() if isinstance(cell, float)]
    assert pytest.approx(trial(factors="A", robust="welch").anova().table.f["A"], rel=1e-12) in cells


def test_the_word_report_takes_the_figures_that_the_browser_drew():
    user = on("verdict", trial(factors="A")).sends("download", "docx")
    to_draw = json.loads(download(user))
    user.uploads("finish_word_report", json.dumps([ONE_PIXEL] * len(to_draw)))
    with zipfile.ZipFile(io.BytesIO(download(user))) as report:
        assert trial(factors="A").verdict().answer in report.read("word/document.xml").decode()
        assert base64.b64decode(ONE_PIXEL) in map(report.read, report.namelist())


def remedy(user, argument):
    commands = map(json.loads, Controls(user.html()).commands)
    return next(command for command in commands if command[:2] == ["apply_remedy", argument])


def test_the_remedy_for_unequal_variances():
    data = TRIAL.assign(y=(TRIAL.other - TRIAL.other.mean()) * TRIAL.A.map({"a1": 1, "a2": 1, "a3": 9}))
    user = on("checks", trial(data, factors="A"), results_on="tables")
    user.sends("apply_remedy", "robust", "welch", to_see=trial(data, factors="A", robust="welch").anova())


def test_the_remedy_for_an_outlier():
    data = TRIAL.assign(y=TRIAL.y.mask(TRIAL.index == 20, 300))
    user = on("tables", trial(data))
    user.sends(*remedy(user, "exclude"), to_see=trial(data.drop(20)).anova())


def test_the_remedy_for_a_skewed_response():
    data = TRIAL.assign(y=np.exp(TRIAL.other / 2 + TRIAL.A.str[1].astype(int)))
    user = on("checks", trial(data), results_on="tables")
    user.sends("apply_remedy", "log", "y", to_see=trial(data.assign(y=np.log(data.y))).anova().table)


@pytest.mark.parametrize("argument, left_out", [("add", {"drop": "A:B"}), ("pooled", {"pooled": "A:B"})])
def test_the_remedy_for_an_interaction_that_was_counted_as_error(argument, left_out):
    data = crossed(**dict.fromkeys("ABCD", ("low", "high")))
    data["y"] = 20 * (data.A == data.B) + np.random.default_rng(1).normal(size=16)
    user = on("tables", trial(data, factors=list("ABCD"), order=2, **left_out))
    user.sends(*remedy(user, argument), to_see=trial(data, factors=list("ABCD"), order=2).anova())


def test_the_remedy_for_means_that_hide_an_interaction():
    study = trial(TRIAL.assign(y=TRIAL.other + 9 * ((TRIAL.A == "a1") & (TRIAL.B == "b1"))))
    user = on("means", study).sends("toggle_means_factor", ["B", "A"], "B")
    user.sends("apply_remedy", "by", ["A", "B"], to_see=study.means(["A", "B"]).with_letters())


def test_the_remedy_for_a_code_that_stands_for_a_missing_value():
    data = TRIAL[["A", "B", "y"]]
    coded = data.assign(y=data.y.mask(data.index.isin([4, 30]), -999))
    user = Visitor().uploads("open_file", a_file(coded)).goes_to("tables")
    user.sends(*remedy(user, "missing"), to_see=trial(data.drop([4, 30])).anova())
