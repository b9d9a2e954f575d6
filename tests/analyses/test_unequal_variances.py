"""Coefficients, polynomials and the check of slopes allow for unequal variances as the table does, or say why not."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import workbench as wb
from tests.from_r import CLOSED_FORM, answers, assert_matches, invented

R = answers("unequal_variances")
TRIAL = invented("trial")
HC3 = wb.Study(TRIAL, "y", ["diet", "sex"], covariates="x", robust=True)
WELCH = wb.Study(TRIAL, "y", ["diet", "sex"], robust="welch")


def test_hc3_coefficients_and_their_covariance():
    fit = HC3.fit(coding="first")
    assert_matches(fit.coefficients, R["hc3"])
    np.testing.assert_allclose(fit.covariance, R["hc3 covariance"], **CLOSED_FORM)
    assert "Standard errors are HC3, which allow unequal variances." in fit.notes


def test_hc3_takes_the_residuals_and_leverages_of_the_part_that_is_fitted():
    assert_matches(HC3.fit(effects=["x", "diet", "sex"], coding="first").coefficients, R["hc3 part"])


def test_hc3_coefficients_with_weights():
    weighted = HC3.replace(data=TRIAL.assign(w=TRIAL["x"]), weights="w", order=1)
    assert_matches(weighted.fit(coding="first").coefficients, R["hc3 weighted"])


def test_hc3_polynomial():
    assert_matches(HC3.replace(order=1).polynomial("x").table, R["hc3 polynomial"])


def test_hc3_check_of_equal_slopes():
    checks = HC3.replace(order=1).checks()
    assert_matches(checks.table.loc[["Equal slopes x:diet"]], R["hc3 equal slopes"])
    assert "The test of equal slopes uses HC3 standard errors." in checks.notes


def test_welch_coefficients_have_their_own_df():
    assert_matches(WELCH.fit(effects=["diet", "sex"], coding="first").coefficients, R["welch part"])


def test_the_coefficient_of_two_groups_is_welchs_t_test():
    found = wb.Study(TRIAL, "y", "sex", robust="welch").fit().coefficients.loc["sex[f]"]
    expected = stats.ttest_ind(*(values for _, values in TRIAL.groupby("sex")["y"]), equal_var=False)
    assert list(found[["t", "df", "p"]]) == pytest.approx([expected.statistic, expected.df, expected.pvalue])


@pytest.mark.parametrize("robust", [True, "welch"])
def test_an_empty_cell_has_the_interval_of_its_mean(robust):
    study = wb.Study(TRIAL.query("diet != 'c' or sex != 'm'"), "y", ["diet", "sex"], order=1, robust=robust)
    cell, mean = study.fit().missing_cells.iloc[0], study.means(["diet", "sex"]).table.loc[("c", "m")]
    assert list(cell[["estimate", "se", "lower", "upper"]]) == pytest.approx(
        list(mean[["mean", "se", "lower", "upper"]])
    )


def test_a_coefficient_that_rests_on_one_row_has_no_test_and_a_note_says_why():
    data = pd.concat([TRIAL.query("diet != 'a'"), TRIAL.query("diet == 'a'")[:1]])
    fit = wb.Study(data, "y", "diet", robust=True).fit()
    assert fit.coefficients["p"].isna().to_dict() == {"Intercept": False, "diet[a]": True, "diet[b]": False}
    assert any("has no test where" in note and "one row" in note for note in fit.notes)


@pytest.mark.parametrize(
    ("changes", "opening", "reason"),
    [
        ({"robust": "welch"}, "This fit assumes equal variances.", "with no covariates or weights"),
        ({"units": "dose"}, "HC3 tests no longer apply.", "units and subjects rule out"),
    ],
)
def test_a_fit_that_cannot_allow_for_unequal_variances_says_so(changes, opening, reason):
    study = HC3.replace(**changes)
    fit = study.fit()
    pd.testing.assert_frame_equal(fit.coefficients, study.replace(robust=False).fit().coefficients)
    assert any(note.startswith(opening) and reason in note for note in fit.notes)


@pytest.mark.parametrize("study", [HC3, WELCH], ids=["HC3", "Welch"])
def test_the_table_says_that_its_effect_sizes_assume_equal_variances(study):
    sizes = ["partial_eta_squared", "eta_lower", "eta_upper", "partial_omega_squared"]
    pd.testing.assert_frame_equal(study.anova().table[sizes], study.anova(robust=False).table[sizes])
    assert any("effect sizes" in note and "assume equal variances" in note for note in study.anova().notes)


def test_the_check_of_slopes_says_that_it_treats_random_factors_as_fixed():
    notes = HC3.replace(robust=False, random="sex").checks().notes
    assert sum(note.startswith("The test of equal slopes treats all factors as fixed") for note in notes) == 1
