"""Fallbacks and small quantities that the comparisons of whole tables with R do not reach."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import workbench as wb
from tests.analyses.error_models import experiment
from tests.from_r import invented


def in_two_blocks(y):
    """Three levels of A by two of B, with as many rows as there are values."""
    return pd.DataFrame(product(range(2), range(3), range(2)), columns=["block", "A", "B"])[: len(y)].assign(y=y)


def test_satterthwaite_stands_in_where_kenward_and_rogers_approximation_fails_under_reml():
    data = in_two_blocks([-0.9, 0.1, 3.4, 5.7, 2.8, 1.2, 1.0, 0.8, -1.7, -2.2, 0.8])
    study = wb.Study(data, "y", ["A", "B"], order=1, units=["block", "block:A"])
    anova, expected = study.anova(), study.replace(denominator="satterthwaite").anova().table
    assert anova.table.loc["A", "p"] > 0
    pd.testing.assert_series_equal(anova.table.loc["A"], expected.loc["A"])
    assert anova.table.loc["B", "f"] != pytest.approx(expected.loc["B", "f"])
    assert "Kenward and Roger's approximation fails for A, so Satterthwaite's is used there." in anova.notes


def test_satterthwaite_stands_in_for_a_test_across_balanced_strata():
    data = pd.DataFrame(product(range(2), range(2), range(3)), columns=["block", "A", "B"])
    data["y"] = [-1.1, -0.7, -1.1, -1.6, 0.6, 0.1, 0.7, 1.8, 1.6, 0.4, 0.1, 0.6]
    study = wb.Study(data, "y", ["A", "B"], units=["block", "block:A", "block:B"])
    overall = study.anova().overall
    assert overall["p"] > 0 and overall == study.replace(denominator="satterthwaite").anova().overall


def test_satterthwaite_stands_in_where_kenward_and_rogers_df_would_be_slow(monkeypatch):
    monkeypatch.setattr("workbench.inference.reml.fit._QUICK_WORK", 0)
    study = wb.Study(experiment().drop(index=[2, 19, 40]), "y", ["treatment", "stage"], units="plot")
    pd.testing.assert_frame_equal(study.anova().table, study.replace(denominator="satterthwaite").anova().table)
    assert any("would be slow at this size" in note for note in study.anova().notes)


def test_the_residual_variance_under_an_unstructured_covariance_is_that_of_a_visit_given_the_others():
    """With complete data, REML's covariance is the pooled one, so each variance is that of a plain regression."""
    data = experiment()
    study = wb.Study(data, "y", ["treatment", "stage"], subject="plot", covariance="unstructured")
    visits = data.pivot(index=["treatment", "plot"], columns="stage", values="y")
    centred = (visits - visits.groupby("treatment").transform("mean")).to_numpy()
    left = [np.linalg.lstsq(np.delete(centred, t, axis=1), centred[:, t])[1].item() for t in range(3)]
    s = np.sqrt(np.mean(left) / (16 - 2))
    assert study.fit().s == pytest.approx(s, rel=1e-6)
    assert study.means("stage").pairs().cv == pytest.approx(100 * s / data["y"].mean(), rel=1e-6)


@pytest.mark.parametrize(
    "groups",
    [
        {"factors": ["feed", "day"], "order": 1, "units": ["tank", "fish"]},
        {
            "factors": ["feed", "tank", "fish", "day"],
            "order": 1,
            "random": ["tank", "fish"],
            "nested": {"tank": "feed", "fish": "tank"},
        },
    ],
    ids=["units", "random factors"],
)
def test_omega_squared_counts_the_coarsest_groups_that_a_term_is_compared_on(groups):
    """The feeds are compared on 6 tanks, not on their 18 fish or 36 rows; the days are compared on the rows."""
    rng, fish = np.random.default_rng(3), np.repeat(np.arange(18), 2)
    data = pd.DataFrame({"feed": fish // 9, "tank": fish // 3, "fish": fish, "day": [0, 1] * 18})
    data["y"] = (
        4 * data.feed + data.day + rng.normal(size=6)[data.tank] + rng.normal(size=18)[fish] + rng.normal(size=36)
    )
    table = wb.Study(data, "y", **groups).anova().table
    by_tank = data.groupby(["feed", "tank"])["y"].mean()
    feed, day = stats.f_oneway(by_tank[0], by_tank[1]).statistic, table.loc["day", "f"]
    assert table.loc["feed", "partial_omega_squared"] == pytest.approx((feed - 1) / (feed - 1 + 6))
    assert table.loc["day", "partial_omega_squared"] == pytest.approx((day - 1) / (day - 1 + 36))


def test_comparisons_of_slopes_take_the_adjustment_that_is_asked_for():
    slopes = wb.Study(invented("trial"), "y", "diet", covariates="x").slopes("x", "diet")
    t, df = slopes.pairs("none").table["t"].abs().to_numpy(), slopes.table["df"].iloc[0]
    alone = 2 * stats.t.sf(t, df)
    expected = {
        "none": alone,
        "bonferroni": np.minimum(3 * alone, 1),
        "scheffe": stats.f.sf(t**2 / 2, 2, df),
        "tukey": stats.studentized_range.sf(t * np.sqrt(2), 3, df),
    }
    for adjust, p in expected.items():
        pairs = slopes.pairs(adjust)
        assert pairs.adjustment == adjust
        np.testing.assert_allclose(pairs.table["p"], p, rtol=1e-6)
