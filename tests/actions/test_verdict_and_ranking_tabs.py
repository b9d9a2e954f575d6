"""The Verdict and Ranking tabs, and leaving out a row from them."""

import workbench as wb
from tests.actions.studies import TRIAL, trial
from tests.actions.visitor import on

THREE = ("A", "B", "C")


def test_the_response():
    both = trial(responses=["y", "other"])
    user = on("verdict", both).sends(
        "set_response", "other", to_see=[both.verdict("other"), both.verdict("other").answer]
    )
    user.goes_to("tables").sees(both.anova("other")).sends("set_response", "y", to_see=both.anova("y"))


def test_the_level_holds_for_the_verdict_and_the_intervals():
    strict = trial(alpha=1e-9)
    user = on("verdict", trial()).sends("set_level", "0.000000001", to_see=[strict.verdict(), strict.verdict().answer])
    user.goes_to("verdict", results_on="means").sends("set_level", "1%", to_see=trial(alpha=0.01).means("A").pairs())


def test_the_factors_of_the_descriptives():
    user = on("verdict", trial(), "describe").sees(trial().describe(["A", "B"]))
    user.sends("describe_by", "A", to_see=trial().describe("B"))
    shown = user.table("verdict", "y")
    assert shown["mean"].round(9).tolist() == TRIAL.groupby("B").y.mean().round(9).tolist()


def test_several_levels_for_the_ranking():
    ranking = trial(factors=THREE).rank(alpha=[0.2, 1e-9])
    user = on("ranking", trial(factors=THREE)).sends("set_alpha", "0.2 1e-9", to_see=ranking.summary).sees(ranking)
    user.goes_to("means").sees(trial(factors=THREE, alpha=0.2).means("A").pairs())


def test_admissibility():
    study = wb.sample("unequal_spacing")
    on("ranking", study).sends("set_admissibility", "relaxed", to_see=study.rank(admissibility="relaxed"))


def test_the_pooling_of_the_ranking():
    study = wb.sample("strong_effects")
    on("ranking", study).sends("set_pooling", "classic", to_see=study.rank(pooling="classic"))


def test_single_dropping():
    kept = trial().rank().single_dropping[0.05]
    words = f"Single dropping at α = 0.05 keeps {', '.join(kept)}."
    user = on("ranking", trial()).sends("show_single_dropping", True, to_see=words)
    assert words not in user.sends("show_single_dropping", False).text()


def test_the_companion_rankings():
    study = trial(covariates="x")
    user = on("ranking", study)
    user.sends("show_companion", "x", to_see=trial(responses="x").rank().effects)
    user.sends("show_companion", "y", to_see=trial().rank().effects)
    user.sends("show_companion", None, to_see=study.rank().effects)


def test_the_step_of_the_ranking():
    study = trial(covariates=["x", "z"])
    ranking, user = study.rank(), on("ranking", study, "step")
    user.sends("select_step", False, 1, to_see=[ranking.step(1), ranking.plot("path", step=1)])
    user.sends("select_step", True, 1, to_see=ranking.step(1, covariates=True))


def test_leaving_out_a_point_and_putting_it_back():
    user = on("checks", trial(), results_on="tables")
    user.uploads("pick_row", 7, to_see=f"y = {TRIAL.y[7]}")
    user.sends("give_reason", "the tube cracked").sends("leave_out_row", to_see=trial(TRIAL.drop(7)).anova())
    assert "(the tube cracked)" in user.text("data")
    user.sends("remove_step", 0, to_see=trial().anova())


def test_a_row_is_picked_by_its_number_and_can_be_kept():
    values = f"y = {TRIAL.y[12]}"
    user = on("checks", trial()).sends("pick_numbered_row", "12", to_see=values)
    assert values not in user.sends("keep_row").text()
    user.goes_to("tables").sees(trial().anova())
