"""The Means tab."""

import pytest

from tests.actions.studies import trial
from tests.actions.visitor import on


def test_the_factors_of_the_means():
    study = trial()
    user = on("means", study).sees(study.means("A").with_letters())
    user.sends("toggle_means_factor", ["A"], "B", to_see=study.means(["A", "B"]).with_letters())
    user.sends(
        "toggle_means_factor", ["A", "B"], "A", to_see=[study.means("B").with_letters(), study.means("B").pairs()]
    )


def test_holding_a_covariate():
    study = trial(covariates=["x", "z"])
    user = on("means", study)
    user.sends("hold_covariate", "x", "2,5", to_see=study.means("A", at={"x": 2.5}).with_letters())
    user.sends("hold_covariate", "z", "11", to_see=study.means("A", at={"x": 2.5, "z": 11}).with_letters())
    user.sends("hold_covariate", "x", "", to_see=study.means("A", at={"z": 11}).with_letters())


@pytest.mark.parametrize("adjust", ["bonferroni", "holm", "scheffe", "none"])
def test_the_adjustment_holds_for_means_letters_and_slopes(adjust):
    study = trial(factors="A", covariates="x", add="x:A")
    user = on("means", study, "slopes")
    user.sends("set_adjustment", adjust, to_see=[study.means("A").pairs(adjust), study.slopes("x", "A").pairs(adjust)])
    user.sees(study.means("A").with_letters(adjust))


def test_the_covariate_of_the_slopes():
    study = trial(factors="A", covariates=["x", "z"], add=["x:A", "z:A"])
    slopes = study.slopes("z", "A")
    on("means", study, "slopes").sends("set_slopes_covariate", "z", to_see=[slopes, slopes.pairs(), slopes.plot()])


def test_a_control():
    means, user = trial().means("A"), on("means", trial())
    user.sends("set_control", "a2", to_see=means.pairs(control="a2"))
    user.sends("set_control", "a3", to_see=means.pairs(control="a3"))
    user.sends("set_control", None, to_see=means.pairs())


def test_comparisons_within_a_factor():
    means, user = trial().means(["A", "B"]), on("means", trial()).sends("toggle_means_factor", ["A"], "B")
    user.sends("toggle_within", "B", to_see=[means.pairs(within="B"), means.with_letters(within="B")])
    user.sends("toggle_within", "B", to_see=means.pairs())


def test_contrasts_stay_on_their_own_factor():
    contrasts = trial().means("A").contrast({"ends": [1, 0, -1], "middle": [1, -2, 1]})
    user = on("means", trial(), "contrasts").sends("type_contrasts", "ends: 1 0 -1\nmiddle: 1 -2 1", to_see=contrasts)
    user.sends("toggle_means_factor", ["A"], "B").sends("toggle_means_factor", ["A", "B"], "A")
    user.sends("type_contrasts", "step: -1 1", to_see=trial().means("B").contrast({"step": [-1, 1]})).sees(contrasts)
