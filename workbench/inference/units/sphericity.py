"""Whether some contrasts of the occasions are uncorrelated and equally variable, and how far they are from it."""

from typing import NamedTuple

import numpy as np
from scipy import special

_SINGULAR = 1e-12
"""A variance this small beside the largest is rounding error."""


class Sphericity(NamedTuple):
    mauchly_w: float
    mauchly_p: float
    gg_epsilon: float
    hf_epsilon: float


def sphericity_of(covariance: np.ndarray, df: float, occasions: int) -> Sphericity:
    """`covariance` is that of orthonormal contrasts, on `df` df. Mauchly's test needs as many df as contrasts."""
    variances, count = np.linalg.eigvalsh(covariance), len(covariance)
    if variances[-1] <= 0:
        return Sphericity(np.nan, np.nan, np.nan, np.nan)
    greenhouse = float(variances.sum() ** 2 / (count * variances @ variances))
    room = df - count * greenhouse
    huynh = ((df + 1) * count * greenhouse - 2) / (count * room) if room > _SINGULAR else np.nan  # Lecoutre (1991)
    if df < count or variances[0] <= _SINGULAR * variances[-1]:
        return Sphericity(np.nan, np.nan, greenhouse, huynh)
    log_w = float(np.log(variances / variances.mean()).sum())
    return Sphericity(float(np.exp(log_w)), _mauchly_p(log_w, count, df, occasions), greenhouse, huynh)


def _mauchly_p(log_w: float, count: int, df: float, occasions: int) -> float:
    """Mauchly's p, by Box's expansion to its second term.

    To agree with R, it has 3 × occasions where Anderson has 3 × count.
    """
    scaled_df = df - (2 * count**2 + count + 2) / (6 * count)
    polynomial = 2 * count**3 + 6 * count**2 + 3 * occasions + 2
    weight = (count + 2) * (count - 1) * (count - 2) * polynomial / (288 * (count * scaled_df) ** 2)
    tested = count * (count + 1) / 2 - 1
    first, second = special.chdtrc([tested, tested + 4], max(-scaled_df * log_w, 0))
    return float(np.clip(first + weight * (second - first), 0, 1))
