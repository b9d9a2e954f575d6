"""Every analysis under every error model. A new one of either kind is tested on arrival."""

import inspect
import re
from functools import cache

import numpy as np
import pytest
from scipy import stats

import workbench as wb
from tests.analyses.error_models import INTERACTION, STUDIES, analyses_of, descendants, results_of, study_under
from workbench.inference.choice import assumptions_of, error_model
from workbench.inference.error_model import ErrorModel, ModelPart
from workbench.study import contents_of

SAYS_WHAT_IT_IGNORES = re.compile("assumes? equal variances|treats all factors as fixed")
# The checks test the assumptions, not the effects; the one that does test an effect has a test of its own.
TEST_NO_EFFECT = {"study.checks"}
MAY_BE_REFUSED = re.compile("assumes independent rows|no covariate|to the covariates|No single term has the right")

under_each = pytest.mark.parametrize("name", STUDIES)
whole_and_pooled = pytest.mark.parametrize("pooled", [(), (INTERACTION,)], ids=["whole", "pooled"])


@cache
def results_under(name, pooled=(), plain=False):
    return results_of(study_under(name, pooled, plain))


def model_of(study):
    return contents_of(study)[0].tested


def p_values(result):
    frames = [table.frame for table in result.document().tables]
    return np.concatenate(
        [[], *(frame[name].astype(float) for frame in frames for name in ("p", "ix") if name in frame)]
    )


def treats_as_fixed(name, pooled):
    """Coefficients and polynomials do, and say so. It changes nothing where the one random term is a main effect."""
    return "random" in STUDIES[name][1] and not pooled


def test_every_error_model_has_a_study():
    concrete = {kind.__name__ for kind in descendants(ErrorModel) if not inspect.isabstract(kind)}
    assert concrete == {kind for kind, _, _ in STUDIES.values()}


def test_the_walk_finds_every_analysis_and_its_follow_ups():
    found = results_under("least squares")
    assert not [path for path, result in found.items() if isinstance(result, wb.InputError)]
    assert {"verdict", "anova", "fit", "manova"} < set(analyses_of(wb.Study))
    assert {"study.means.pairs", "study.anova.components.regroup", "study.rank.step"} < set(found)


@under_each
@whole_and_pooled
def test_each_study_has_the_error_model_that_it_stands_for(name, pooled):
    model = model_of(study_under(name, pooled))
    errors = error_model(model, 0)
    assert type(errors).__name__ == STUDIES[name][0]
    assert errors.assumptions == assumptions_of(model)


@under_each
@whole_and_pooled
def test_every_analysis_answers_or_refuses_in_a_sentence(name, pooled):
    for path, result in results_under(name, pooled).items():
        if isinstance(result, wb.InputError):
            assert MAY_BE_REFUSED.search(str(result)) and str(result).endswith("."), path
            continue
        assert result.summary.endswith(".") and not re.search(r"\bnan\b", repr(result)), path
        p = p_values(result)
        assert ((p >= 0) & (p <= 1) | np.isnan(p)).all(), path


@pytest.mark.parametrize("name", [name for name in STUDIES if name != "least squares"])
def test_every_test_follows_the_error_model_or_says_that_it_does_not(name):
    plain, compared = results_under(name, plain=True), 0
    for path, result in results_under(name).items():
        if isinstance(result, wb.InputError) or path in TEST_NO_EFFECT or not len(p := p_values(result)):
            continue
        if path.startswith("study.slopes") and "random" in STUDIES[name][1]:
            continue  # x is the same at every stage, so the stages' variation cancels from its slopes
        unaffected = p_values(plain[path])
        compared += 1
        if p.shape == unaffected.shape and np.allclose(p, unaffected, rtol=1e-7, atol=0, equal_nan=True):
            assert any(map(SAYS_WHAT_IT_IGNORES.search, result.notes)), path
    assert compared >= 10


@under_each
@whole_and_pooled
def test_two_levels_have_one_p_everywhere(name, pooled):
    study = study_under(name, pooled)
    anova, means = study.anova(type=3), study.means("treatment")
    found = {
        "types": study.compare_types().table.loc["treatment", "p_3"],
        "component": anova.components("treatment").table["p"].item(),
        "pair": means.pairs().table["p"].item(),
        "contrast": means.contrast([1, -1]).table["p"].item(),
        "joint contrast": means.contrast([1, -1]).joint["p"],
        "simple effect": means.simple_effects("treatment").table["p"].item(),
    }
    if not treats_as_fixed(name, pooled):
        found["coefficient"] = study.fit(coding="sum").coefficients["p"].filter(regex=r"^treatment[^:]*$").item()
    if pooled:
        found["polynomial"] = study.polynomial("treatment").table["p"].item()
    if pooled and not assumptions_of(model_of(study)).is_plain:  # the closed test has a p of its own
        found["verdict"] = study.verdict().table.loc["treatment", "p"]
    assert found == pytest.approx(dict.fromkeys(found, anova.table.loc["treatment", "p"]), rel=1e-6)


@under_each
@whole_and_pooled
def test_the_fit_and_the_means_give_one_difference_and_one_interval(name, pooled):
    study = study_under(name, pooled)
    pair, fit = study.means("treatment").pairs().table.iloc[0], study.fit(coding="sum")
    half = fit.coefficients.filter(regex=r"^treatment[^:]*$", axis=0).iloc[0]
    assert pair["difference"] == pytest.approx(2 * half["estimate"])
    reach = stats.t.ppf(0.975, pair["df"]) * pair["se"]
    assert [pair["lower"], pair["upper"]] == pytest.approx([pair["difference"] - reach, pair["difference"] + reach])
    if not treats_as_fixed(name, pooled):
        assert [pair["lower"], pair["upper"]] == pytest.approx([2 * half["lower"], 2 * half["upper"]], rel=1e-6)
    np.testing.assert_allclose(np.sqrt(np.diag(fit.covariance)), fit.coefficients["se"])


@under_each
def test_a_part_of_the_model_has_the_errors_of_the_study_that_has_only_that_part(name):
    whole, smaller = study_under(name), study_under(name, (INTERACTION,))
    part = whole.fit(effects=smaller.fit().effects).coefficients
    np.testing.assert_allclose(part, smaller.fit().coefficients, rtol=1e-5)


@under_each
def test_a_test_of_one_direction_is_the_square_of_its_t(name):
    model = model_of(study_under(name))
    for errors in (error_model(model, 0), error_model(model, 0, part=ModelPart.whole(model))):
        direction = np.eye(len(errors.fitted))[-1:]
        found, test = errors.estimates(direction), errors.test(direction)
        assert test.p == pytest.approx(2 * stats.t.sf(abs(found.value / found.se), found.df).item(), rel=1e-6)


@under_each
def test_the_fit_and_the_checks_have_the_residuals_of_the_error_model(name):
    study = study_under(name)
    errors, fit, influence = error_model(model_of(study), 0), study.fit(), study.checks().influence
    residuals = errors.residuals
    for values in (residuals.rough_values, fit.residuals, influence["residual"]):
        np.testing.assert_allclose(values, residuals.values, atol=1e-8)
    assert residuals.df == pytest.approx(study.rows_used - influence["leverage"].sum())
    assert fit.s**2 == pytest.approx(errors.residual_variance)
