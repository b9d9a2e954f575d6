"""Adjusted p-values and simultaneous intervals for a family of t tests."""

import re
from typing import Literal, cast

import numpy as np
from scipy import special

from workbench.inference.distributions import f_tail, t_quantile, t_tail
from workbench.inference.normal_extremes import largest_correlated, largest_pair
from workbench.inference.studentising import critical_values, studentised_tail

Adjustment = Literal["tukey", "holm", "bonferroni", "scheffe", "dunnett", "games-howell", "none"]
ADJUSTMENTS: dict[Adjustment, str] = {
    "tukey": "Tukey-Kramer",
    "holm": "Holm",
    "bonferroni": "Bonferroni",
    "scheffe": "Scheffé",
    "dunnett": "Dunnett",
    "games-howell": "Games-Howell",
    "none": "no",
}
_NEGLIGIBLE = 1e-9
"""A singular value this small, relative to the largest, is rounding error."""


def as_adjustment(name: object) -> Adjustment:
    """The standard spelling of an adjustment's name. The caller checks that there is such a method."""
    return cast(Adjustment, re.sub("[ _–]", "-", str(name).casefold().replace("é", "e")))


def adjust(
    method: Adjustment, t: np.ndarray, df: np.ndarray, levels: int, directions: np.ndarray, alpha: float
) -> tuple[np.ndarray, np.ndarray]:
    """The p-value of each test, and its interval's half-width in standard errors.

    `levels` means are compared, and the rows of `directions` have the correlations of the estimates.
    """
    count, plain = len(t), t_tail(t, df)
    by_range = method in ("tukey", "games-howell")
    if method == "none" or (count == 1 and (not by_range or levels == 2)):
        return plain, t_quantile(1 - alpha, df)
    if method == "scheffe":
        rank = np.linalg.matrix_rank(directions, rtol=_NEGLIGIBLE)
        return f_tail(t**2 / rank, rank, df), np.sqrt(rank * special.fdtri(rank, df, 1 - alpha))
    if method in ("bonferroni", "holm"):
        p = holm(plain) if method == "holm" else np.minimum(plain * count, 1)
        return p, t_quantile(1 - alpha / count, df)
    normal = largest_pair(levels) if by_range else largest_correlated(directions)
    tests = levels * (levels - 1) / 2 if by_range else count
    p = np.clip(studentised_tail(normal, t, df), plain, np.minimum(plain * tests, 1))
    return p, critical_values(normal, alpha, df, tests)


def holm(p: np.ndarray) -> np.ndarray:
    """Holm's adjusted p-values. Those that are missing stay so, and do not count."""
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    adjusted = np.full(len(p), np.nan)
    adjusted[order] = np.minimum(1, np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)))
    return adjusted
