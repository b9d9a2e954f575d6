"""Each answer of the Design tab, against the study of that design. Each result is read on the Tables tab."""

import numpy as np
import pytest

import workbench as wb
from tests.actions.studies import FIELD, TRIAL, VISITS, crossed, field, trial, visits
from tests.actions.visitor import Visitor, a_file, on

THREE = ("A", "B", "C")
PLOTS = FIELD[FIELD.C == "c1"].drop(columns="C")


def answering(study):
    return on("design", study, results_on="tables")


def test_what_was_measured():
    answering(trial()).sends("choose_response", "other", to_see=trial(responses="other").anova())


def test_what_to_adjust_for():
    user = answering(trial()).sends("toggle_covariate", "x", to_see=trial(covariates="x").anova())
    user.sends("toggle_covariate", "x", to_see=trial().anova())


def test_what_was_varied():
    user = answering(trial(TRIAL)).sends("toggle_factor", "C", to_see=trial(factors=THREE).anova())
    user.sends("toggle_factor", "A", to_see=trial(factors=["B", "C"]).anova())


@pytest.mark.parametrize(
    "kind, groups",
    [
        ("blocks", {"blocks": "block"}),
        ("split", {"units": ["block", "block:A"]}),
        ("strip", {"units": ["block", "block:A", "block:B"]}),
    ],
)
def test_a_design_and_back_to_independent_rows(kind, groups):
    user = answering(field(PLOTS)).sends("choose_design", kind, to_see=field(PLOTS, **groups).anova())
    user.sends("choose_design", "independent", to_see=field(PLOTS).anova())


def test_the_column_of_the_blocks():
    answering(field(blocks="block")).sends("choose_column", "C", to_see=field(blocks="C").anova())


def test_the_columns_of_a_latin_square():
    square = crossed(row=range(5), column=range(5))
    square = square.assign(A=(square.row + square.column) % 5, operator=(square.row + 2 * square.column) % 5)
    square = square.map("n{}".format).assign(y=np.random.default_rng(1).normal(size=25))
    user = answering(field(square, "A", blocks=["row", "column"]))
    user.sends("choose_across", "operator", to_see=field(square, "A", blocks=["row", "operator"]).anova())


def test_the_factor_on_the_whole_plots():
    user = answering(field(PLOTS, blocks="block"))
    for whole in ("B", "A"):
        user.sends("choose_whole", whole, to_see=field(PLOTS, units=["block", f"block:{whole}"]).anova())


def test_several_factors_on_the_whole_plots():
    user = answering(field(factors=THREE, units=["block", "block:A"]))
    user.sends("toggle_whole", "B", to_see=field(factors=THREE, units=["block", "block:A:B"]).anova())
    user.sends("toggle_whole", "A", to_see=field(factors=THREE, units=["block", "block:B"]).anova())


def test_the_factor_on_the_subplots_that_were_split_again():
    user = answering(field(factors=THREE, units=["block", "block:A", "block:A:B"]))
    user.sends("choose_second", "C", to_see=field(factors=THREE, units=["block", "block:A", "block:A:C"]).anova())


def test_whether_the_whole_plots_lie_in_blocks():
    user = answering(field(PLOTS, units=["block", "block:A"]))
    user.sends("answer_blocked", False, to_see=field(PLOTS, units="block:A").anova())
    user.sends("answer_blocked", True, to_see=field(PLOTS, units=["block", "block:A"]).anova())


def test_whether_rows_in_a_block_are_subsamples():
    user = answering(field(factors="A", blocks="block"))
    user.sends("answer_separate", False, to_see=field(factors="A", blocks="block", units="block:A").anova())


def test_whether_a_number_is_the_same_subject_in_every_group():
    user = answering(visits(subject="patient"))
    user.sends("answer_same_subject", "drug", False, to_see=visits(subject="drug:patient").anova())
    user.sends("answer_same_subject", "drug", True, to_see=visits(subject="patient").anova())


def test_accepting_a_guess_shows_its_verdict_and_ends_the_reminder():
    data = VISITS.drop(columns="patient")
    user = Visitor().uploads("open_file", a_file(data), to_see="roles were guessed")
    user.sends("accept_design", "verdict", to_see=wb.Study(data, "y", ["drug", "week"]).verdict())
    assert "roles were guessed" not in user.text()
