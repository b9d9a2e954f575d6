"""The chi-square check and the plots of residuals, where the model has many constants for its rows."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import workbench as wb


def one_way(sizes, seed=0, draw="normal"):
    groups = np.repeat([f"g{i}" for i in range(len(sizes))], sizes)
    return pd.DataFrame({"A": groups, "y": getattr(np.random.default_rng(seed), draw)(size=len(groups))})


def fit_of(data):
    return wb.Study(data, "y", "A").fit()


def test_rows_alone_in_their_cells_change_neither_the_check_nor_its_plots():
    data = one_way([30, 30] + [1] * 40)
    fit, without = fit_of(data), fit_of(data[:60])
    pd.testing.assert_frame_equal(fit.chi_square.bars, without.chi_square.bars)
    assert fit.chi_square.p == pytest.approx(without.chi_square.p)
    assert fit.chi_square.summary.endswith("The 40 rows that the model fits exactly do not count.")
    for kind in ("residuals", "quantiles"):
        for drawn, expected in zip(fit.plot(kind).data, without.plot(kind).data, strict=True):
            np.testing.assert_allclose([drawn.x, drawn.y], [expected.x, expected.y], atol=1e-5)


def test_with_units_the_curve_has_the_spread_of_the_rows_that_count():
    data = one_way([30, 30] + [1] * 20).assign(unit=np.arange(80) % 10)
    fit = wb.Study(data.assign(y=data.y + data.unit), "y", "A", units="unit").fit()
    assert fit.chi_square.bars.observed.sum() == 60
    assert fit.chi_square.s == pytest.approx(fit.residuals[:60].std(ddof=0))


def test_the_first_step_of_the_weight_gains_has_too_few_residuals_to_check():
    check = wb.sample("weight_gain").rank().step(1).chi_square
    assert np.isnan(check.p) and check.bars.observed.sum() == 18
    assert "cannot be computed" in check.summary


def test_the_check_is_declined_where_shrinkage_would_fail_normal_errors():
    fit = fit_of(one_way([2] * 100))
    check = fit.chi_square
    assert stats.chisquare(check.groups.observed, check.groups.expected, ddof=2).pvalue < 0.05
    assert np.isnan([check.statistic, check.df, check.p]).all()
    assert "so many constants for its rows" in check.summary
    assert "too few df" in fit.plot("residuals").layout.title.text


def test_skewed_errors_are_still_found():
    assert "depart from" in fit_of(one_way([40] * 5 + [1] * 20, draw="exponential")).chi_square.summary


@pytest.mark.parametrize("unit", [1e-20, 1, 1e20])
def test_a_zero_coefficient_without_a_standard_error_is_zero(unit):
    y = np.array([50.1, 52.7, 57.3, 41.9, 30.3, 30.3, 30.3, 30.3, 30.3, 30.3]) * unit
    fit = wb.Study(pd.DataFrame({"A": list("aaaabbbccc"), "y": y}), "y", "A", robust="welch").fit()
    assert fit.coefficients.estimate.tolist() == pytest.approx([30.3 * unit, 20.2 * unit, 0], rel=1e-12, abs=0)
    assert fit.equation.endswith("+ 0 A[b]")
