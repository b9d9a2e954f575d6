"""Bringing a table in, reading it again, and bringing work back."""

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from tests.actions.studies import TRIAL, trial
from tests.actions.visitor import Visitor, a_file, on
from tests.panels.test_drafts import kept
from tests.panels.user import as_pasted
from workbench.panels.sources import starting_with

PLAIN = TRIAL[["A", "B", "y"]]


def opened(file, *folds):
    return Visitor().uploads("open_file", file).goes_to("data", *folds, results_on="tables")


def test_a_sample():
    on("tables", trial()).sends("open_sample", "weight_gain", to_see=wb.sample("weight_gain").anova())


def test_a_file():
    user = on("data", None, results_on="tables")
    user.uploads("open_file", a_file(PLAIN, sep=";", decimal=","), to_see=trial().anova())


def test_a_study_given_from_python():
    given = trial(responses="other", robust=True)
    on("tables", trial()).uploads("open_given", starting_with(given), to_see=given.anova())


def test_an_edited_paste_keeps_the_choices():
    user = on("data", None, "paste", results_on="tables").sends("paste", as_pasted(PLAIN), to_see=trial().anova())
    user.goes_to("tables").sends("set_robust", True).goes_to("data", results_on="tables")
    user.sends("paste", as_pasted(PLAIN[:-3]), to_see=trial(PLAIN[:-3], robust=True).anova())


def test_reading_a_code_as_missing():
    coded = PLAIN.assign(y=PLAIN.y.mask(PLAIN.index == 4, 77))
    user = opened(a_file(coded), "reading").sends("read_as", "missing", "77", to_see=trial(PLAIN.drop(4)).anova())
    user.sends("read_as", "missing", "", to_see=trial(coded).anova())


def test_another_sheet(tmp_path):
    second = PLAIN.assign(y=TRIAL.other)
    with pd.ExcelWriter(tmp_path / "trial.xlsx") as workbook:
        PLAIN.to_excel(workbook, sheet_name="spring", index=False)
        second.to_excel(workbook, sheet_name="autumn", index=False)
    user = on("data", tmp_path / "trial.xlsx", results_on="tables")
    user.sends("reread_as", "sheet", "autumn", to_see=trial(second).anova())


@pytest.mark.parametrize("action, can_be_undone", [("resume", True), ("open_draft", True), ("come_back", False)])
def test_work_that_the_browser_kept(action, can_be_undone):
    earlier = opened(a_file(PLAIN), "transform").sends("transform", "y", "log").goes_to("tables").sends("set_type", 1)
    logged = trial(PLAIN.assign(y=np.log(PLAIN.y))).anova(type=1).table
    user = on("tables", trial(responses="other")).uploads(action, kept(earlier.state), to_see=logged)
    user.does("undo").sees(trial(responses="other").anova() if can_be_undone else logged)
