"""Differences in standard deviations of one observation, with their intervals."""

import numpy as np
from scipy import special

from workbench.inference.distributions import t_quantile
from workbench.inference.error_model import ErrorModel, Estimates
from workbench.inference.with_units import WithUnits

_SPLINE_NODES = 200
_LARGEST_EXACT_T = 200.0
"""Beyond this the series is slow, and the error of the difference is as nothing beside that of the deviation."""


def cohens_d(found: Estimates, errors: ErrorModel) -> dict[str, np.ndarray]:
    """The columns of Cohen's d and its interval; none under weights, unequal variances or random factors."""
    confidence, variance = errors.model.spec.confidence, errors.total_variance
    if variance is None:
        return {}
    deviation = np.sqrt(variance)
    if isinstance(errors, WithUnits):
        return _by_delta_method(found, deviation, errors.total_variance_df, confidence)
    t = found.value / found.se
    lower, upper = (_noncentrality(t, errors.residual_df, (1 + side * confidence) / 2) for side in (1, -1))
    scale = found.se / deviation
    return {"cohens_d": found.value / deviation, "d_lower": lower * scale, "d_upper": upper * scale}


def _by_delta_method(found: Estimates, deviation: float, df: float, confidence: float) -> dict[str, np.ndarray]:
    """The difference and the deviation each add to the variance of d, and Satterthwaite's rule joins their df.

    A few units that vary much leave the deviation uncertain, however many rows fix the difference.
    """
    d = found.value / deviation
    of_difference, of_deviation = (found.se / deviation) ** 2, d**2 / (2 * df)
    variance = of_difference + of_deviation
    joined = variance**2 / (of_difference**2 / found.df + of_deviation**2 / df)
    # With more df than the difference has, d could exclude 0 where the difference does not.
    reach = t_quantile(confidence, np.minimum(joined, found.df)) * np.sqrt(variance)
    return {"cohens_d": d, "d_lower": d - reach, "d_upper": d + reach}


def _noncentrality(t: np.ndarray, df: float, below: float) -> np.ndarray:
    """That at which the statistic falls below each `t` with this probability (Steiger and Fouladi 1997)."""
    limits = t * np.sqrt(special.chdtri(df, np.where(t > 0, below, 1 - below)) / df)
    exact = np.abs(t) <= _LARGEST_EXACT_T
    if exact.sum() <= _SPLINE_NODES:
        limits[exact] = _solved(t[exact], df, below)
        return limits
    from scipy.interpolate import CubicSpline

    nodes = np.sinh(np.linspace(-1, 1, _SPLINE_NODES) * np.arcsinh(max(np.abs(t[exact]).max(), 1)))
    limits[exact] = CubicSpline(nodes, _solved(nodes, df, below))(t[exact])
    return limits


def _solved(t: np.ndarray, df: float, below: float) -> np.ndarray:
    """Solved for positive values, as the other half of the distribution is their mirror image."""
    return np.where(t < 0, -1, 1) * special.nctdtrinc(df, np.where(t < 0, 1 - below, below), np.abs(t))
