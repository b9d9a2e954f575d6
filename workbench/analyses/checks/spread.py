"""Whether the spread of the residuals differs between cells, by tests that small cells cannot fool.

Levene's test takes each row's deviation for an independent value, which it is far from being in a cell of two or
three rows. Here it gets only the larger cells. Two other tests take one value from each cell, whatever its size, and
ask whether those values follow a factor or the cell's mean. Bartlett's test alone can see one wide cell among small
ones, but it leans on normal errors, and the more so the more rows it has. So it is used only where cells are small.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from workbench.inference.distributions import f_tail

FALSE_ALARMS = 0.01
"""The level of all the tests together, at which variances are clearly unequal."""
FEWEST_FOR_LEVENE = 5
_LEAST_RATIO = 2.5
"""Standard deviations closer than this change few answers, however surely they differ."""
_FEWEST_DF = 2
_NO_SPREAD = 1e-18
"""The share of a sum of squares that rounding alone can leave."""
_SAME_VALUE = 1e-9
"""Values closer than this share of their range differ only by a machine's rounding."""


class SpreadTest(NamedTuple):
    """`ratio` is that of the largest standard deviation to the smallest, and infinite where that is zero."""

    statistic: float = np.nan
    df1: float = np.nan
    df2: float = np.nan
    p: float = np.nan
    ratio: float = np.nan


@dataclass(frozen=True, eq=False)
class Spread:
    tests: dict[str, SpreadTest]
    """Those that could be made, each with its p multiplied by their number."""
    cell_df: np.ndarray
    """Of the cells that have more than one row."""
    grows_with_mean: bool = False
    """Whether the logarithm of the response would even it out."""

    @property
    def clear_ratio(self) -> float | None:
        """The ratio of standard deviations, where it is both sure and large enough to change answers."""
        sure = [test.ratio for test in self.tests.values() if test.p <= FALSE_ALARMS and test.ratio >= _LEAST_RATIO]
        return max(sure, default=None)

    def differs_at(self, alpha: float) -> bool:
        return self.clear_ratio is not None or any(test.p <= alpha for test in self.tests.values())

    def ratio_seen_at(self, alpha: float) -> float:
        """Roughly, how many times as wide as the others a typical cell must be, to be found half the time."""
        if not self.tests:
            return np.inf
        df = float(np.median(self.cell_df))
        rest, level = self.cell_df.sum() - df, alpha / len(self.tests) / len(self.cell_df)
        return float(np.sqrt(special.fdtri(df, rest, 1 - level) / special.fdtri(df, rest, 0.5)))


class _Cells(NamedTuple):
    df: np.ndarray
    variances: np.ndarray
    means: np.ndarray


def spread_of(
    residuals: np.ndarray, values: np.ndarray, cell: np.ndarray, levels: pd.DataFrame, residual_df: float
) -> Spread:
    """`cell` is each row's place in `levels`, which has a column of codes for each factor."""
    counts = np.bincount(cell, minlength=len(levels))
    used = np.flatnonzero(counts > 1)
    df, size = counts[used] - 1, np.maximum(counts, 1)
    deviations = residuals - (np.bincount(cell, residuals, len(levels)) / size)[cell]
    if len(used) < 2 or deviations @ deviations <= _NO_SPREAD * (residuals @ residuals):
        return Spread({}, df)
    variances = np.bincount(cell, deviations**2, len(levels))[used] / df
    cells = _Cells(df, variances, (np.bincount(cell, values, len(levels)) / size)[used])
    # Blocks, units and covariates tie the residuals together, so that there are fewer independent ones than rows.
    redundancy = max(df.sum() / residual_df, 1)
    # The cube root of a variance is close to normal, and the divisor takes out its bias (Wilson and Hilferty 1931).
    roots = np.cbrt(variances) / (1 - 2 / (9 * df))

    tests = {"Cells' variances against their means": _trend(roots, df, cells.means, redundancy, _ratio_by_mean(cells))}
    for name, column in levels.iloc[used].items():
        group = np.unique(column, return_inverse=True)[1]
        tests[f"Cells' variances by {name}"] = _one_way(roots, df, group, redundancy, _ratio(cells, group))
    is_large, rows = counts[used] >= FEWEST_FOR_LEVENE, counts[cell] >= FEWEST_FOR_LEVENE
    if is_large.sum() > 1:
        large = _Cells(*(column[is_large] for column in cells))
        tests |= _levene(residuals[rows], used[is_large].searchsorted(cell[rows]), large, redundancy)
    if not is_large.all():
        tests["Bartlett, for small cells"] = _bartlett(cells, is_large, _resolution(values), redundancy)
    made = {name: test for name, test in tests.items() if not np.isnan(test.p)}
    found = Spread({name: test._replace(p=min(test.p * len(made), 1)) for name, test in made.items()}, df)
    return replace(found, grows_with_mean=bool(values.min() > 0) and _is_evened_by_log(cells))


def _levene(residuals: np.ndarray, group: np.ndarray, cells: _Cells, redundancy: float) -> dict[str, SpreadTest]:
    """Centred on medians: whether the cells differ at all, and whether they follow their means."""
    values = pd.Series(residuals)
    distances = (values - values.groupby(group).transform("median")).abs().to_numpy()
    weights, ratio = np.ones(len(distances)), _ratio(cells, np.arange(len(cells.df)))
    tests = {"Levene, for large cells": _one_way(distances, weights, group, redundancy, ratio)}
    if len(cells.df) > 2:
        trend = _trend(distances, weights, cells.means[group], redundancy, _ratio_by_mean(cells))
        tests["Large cells' deviations against their means"] = trend
    return tests


def _bartlett(cells: _Cells, is_large: np.ndarray, resolution: float, redundancy: float) -> SpreadTest:
    """Bartlett's test. The large cells are pooled into one, since Levene's test already compares them."""
    df, variances = cells.df[~is_large].astype(float), cells.variances[~is_large]
    if is_large.any():
        pooled = np.average(cells.variances[is_large], weights=cells.df[is_large])
        df, variances = np.append(df, cells.df[is_large].sum()), np.append(variances, pooled)
    # The logarithm makes too much of a variance near zero. Ties hide as much as rounding does, and a cell that a slope
    # or a block fits exactly tells nothing.
    least = np.sqrt(_NO_SPREAD) * variances.max()
    tells = (variances > least) | (redundancy == 1 and resolution**2 > least)
    df, variances = df[tells] / redundancy, np.maximum(variances[tells], resolution**2 / 12)
    if len(df) < 2:
        return SpreadTest()
    unevenness = df.sum() * np.log(np.average(variances, weights=df)) - df @ np.log(variances)
    statistic = float(unevenness / (1 + ((1 / df).sum() - 1 / df.sum()) / (3 * (len(df) - 1))))
    p = float(special.chdtrc(len(df) - 1, max(statistic, 0)))
    return SpreadTest(statistic, len(df) - 1, np.nan, p, float(np.sqrt(variances.max() / variances.min())))


def _resolution(values: np.ndarray) -> float:
    """The smallest step between the values, to which they may have been rounded."""
    steps = np.diff(np.sort(values))
    steps = steps[steps > _SAME_VALUE * np.ptp(values)]
    return float(steps.min()) if len(steps) < len(values) - 1 and len(steps) else 0.0


def _trend(values: np.ndarray, weights: np.ndarray, means: np.ndarray, redundancy: float, ratio: float) -> SpreadTest:
    x, y = means - np.average(means, weights=weights), values - np.average(values, weights=weights)
    if weights @ x**2 <= _NO_SPREAD * (weights @ means**2):
        return SpreadTest()
    return _f_test((weights @ (x * y)) ** 2 / (weights @ x**2), 1, weights @ y**2, (len(y) - 2) / redundancy, ratio)


def _one_way(values: np.ndarray, weights: np.ndarray, group: np.ndarray, redundancy: float, ratio: float) -> SpreadTest:
    """`redundancy` is how many values there are for each independent one."""
    totals = np.bincount(group, weights)
    means, overall = np.bincount(group, weights * values) / totals, np.average(values, weights=weights)
    between, total = totals @ (means - overall) ** 2, weights @ (values - overall) ** 2
    return _f_test(between, len(totals) - 1, total, (len(values) - len(totals)) / redundancy, ratio)


def _f_test(explained: float, df: int, total: float, error_df: float, ratio: float) -> SpreadTest:
    if not df or error_df < _FEWEST_DF or total - explained <= np.sqrt(_NO_SPREAD) * total:
        return SpreadTest()
    f = explained / df / ((total - explained) / error_df)
    return SpreadTest(f, df, error_df, float(f_tail(f, df, error_df)[0]), ratio)


def _ratio(cells: _Cells, group: np.ndarray) -> float:
    """The largest standard deviation over the smallest, once the cells of each group are pooled."""
    group = np.unique(group, return_inverse=True)[1]
    pooled = np.bincount(group, cells.variances * cells.df) / np.bincount(group, cells.df)
    return float(np.sqrt(pooled.max() / pooled.min())) if pooled.min() > _NO_SPREAD * pooled.max() else np.inf


def _ratio_by_mean(cells: _Cells) -> float:
    """The same ratio, with the cells grouped by the lowest, middle and highest third of the range of means."""
    return _ratio(cells, np.linspace(cells.means.min(), cells.means.max(), 4)[1:-1].searchsorted(cells.means))


def _is_evened_by_log(cells: _Cells) -> bool:
    """After a logarithm, a cell's variance is about its variance over its squared mean."""

    def unevenness(variances: np.ndarray) -> float:
        mean, mean_root = (np.average(some, weights=cells.df) for some in (variances, np.cbrt(variances)))
        return float(np.log(mean / mean_root**3))

    return unevenness(cells.variances / cells.means**2) < unevenness(cells.variances) / 2
