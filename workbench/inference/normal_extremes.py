"""The largest of correlated normal deviates: those of all pairs of means (Tukey), or of each with one (Dunnett).

Each tail is tabulated once, in logarithms, as a spline.
"""

from functools import lru_cache

import numpy as np
from scipy import special

from workbench.inference.studentising import LogTail

_FARTHEST = 16.0
"""Beyond this many standard deviations, the tail falls as that of a single deviate does."""
_REACH = 9.0
"""In standard deviations, on each side of where an integrand is largest."""
_STEP = 0.1
_MOST_LOADING = 0.999
_ONE_FACTOR = 1e-9
"""How closely products of loadings must give the correlations to be taken for them."""
_FITTING_ROUNDS = 200
_SHORT_OF_CERTAIN = 1e-12
"""A probability of 0 or 1 has no normal quantile."""
_SAMPLED_ENTRIES = 2**19


@lru_cache(maxsize=32)
def largest_pair(levels: int) -> LogTail:
    """Among independent means of equal variance: their range, integrated over the place of the smallest."""
    deviates = np.linspace(0, _FARTHEST, 1_200)
    widths = np.sqrt(2) * deviates[:, None]
    smallest = np.arange(-_REACH, _REACH, _STEP) - widths / 2
    above = special.log_ndtr(-smallest)
    beyond = np.minimum(np.exp(special.log_ndtr(-smallest - widths) - above), 1)
    with np.errstate(divide="ignore"):  # at a width of zero, every other mean is beyond
        some_beyond = np.log(-np.expm1((levels - 1) * np.log1p(-beyond)))
    logs = special.logsumexp(-(smallest**2) / 2 + (levels - 1) * above + some_beyond, axis=1)
    return _tabulated(deviates, logs + np.log(levels * _STEP / np.sqrt(2 * np.pi)))


def largest_correlated(roots: np.ndarray) -> LogTail:
    """Of estimates whose covariance is the cross-products of these rows.

    Comparisons with a control have correlations that are products of loadings, or nearly so, and those need only one
    integral. What is left over is corrected for by seeded importance sampling.
    """
    unit = roots / np.linalg.norm(roots, axis=1, keepdims=True)
    correlations = unit @ unit.T
    loadings = _loadings(correlations)
    fitted = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    deviates = np.linspace(0, _FARTHEST, 400)
    logs = _with_one_factor(loadings, deviates)
    if np.abs(correlations - fitted).max() > _ONE_FACTOR:
        coarse = np.linspace(0, np.sqrt(_FARTHEST), 33) ** 2
        logs += np.interp(deviates, coarse, np.log(_sampled(correlations, coarse) / _sampled(fitted, coarse)))
    return _tabulated(deviates, np.minimum(logs, 0))


def _tabulated(deviates: np.ndarray, logs: np.ndarray) -> LogTail:
    from scipy.interpolate import CubicSpline

    spline = CubicSpline(deviates, logs)

    def tail(values: np.ndarray) -> np.ndarray:
        found, far = spline(np.minimum(values, _FARTHEST)), values > _FARTHEST
        found[far] += special.log_ndtr(-values[far]) - special.log_ndtr(-_FARTHEST)
        return found

    return tail


def _loadings(correlations: np.ndarray) -> np.ndarray:
    """The one-factor loadings whose products are nearest to the correlations, by damped least squares."""
    others = correlations - np.diag(correlations.diagonal())
    loadings = np.full(len(others), np.sqrt(0.5))
    for _ in range(_FITTING_ROUNDS):
        best = others @ loadings / np.maximum(loadings @ loadings - loadings**2, _ONE_FACTOR)
        loadings = np.clip((loadings + best) / 2, -_MOST_LOADING, _MOST_LOADING)
    return loadings


def _with_one_factor(loadings: np.ndarray, deviates: np.ndarray) -> np.ndarray:
    """The tail under one common factor: given that factor, the deviates are independent."""
    sizes, counts = np.unique(np.abs(loadings).round(10), return_counts=True)
    step = min(_STEP, np.sqrt(1 - sizes[-1] ** 2) / 3)
    common = np.arange(step / 2, _FARTHEST + _REACH, step)  # the integrand is even
    log_none = np.zeros((len(deviates), len(common)))
    for size, count in zip(sizes, counts, strict=True):
        own = np.sqrt(1 - size**2)
        beyond = sum(special.ndtr((sign * size * common - deviates[:, None]) / own) for sign in (1, -1))
        with np.errstate(divide="ignore"):  # where one is sure to be beyond
            log_none += count * np.log1p(-np.minimum(beyond, 1))
    return np.log(-np.expm1(log_none) @ np.exp(-(common**2) / 2) * 2 * step / np.sqrt(2 * np.pi))


def _sampled(correlations: np.ndarray, deviates: np.ndarray) -> np.ndarray:
    """The tail as a share of Bonferroni's bound (Owen, Maximov and Chertkov 2019).

    Each deviate in turn is made to exceed the value; the share is the mean reciprocal of how many then do.
    """
    from scipy.stats import qmc

    count = len(correlations)
    size = 2 ** int(np.log2(max(_SAMPLED_ENTRIES // count, count)))
    points = qmc.Sobol(count + 2, seed=0).random(size).clip(_SHORT_OF_CERTAIN, 1 - _SHORT_OF_CERTAIN)
    variances, axes = np.linalg.eigh(correlations)
    free = special.ndtri(points[:, 2:]) @ (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
    chosen = (points[:, 0] * count).astype(int)
    links = correlations[chosen]
    rest = free - links * free[np.arange(size), chosen][:, None]
    shares = np.empty(len(deviates))
    for i, deviate in enumerate(deviates):
        forced = -special.ndtri(points[:, 1] * special.ndtr(-deviate))
        shares[i] = np.mean(1 / np.maximum((np.abs(rest + links * forced[:, None]) > deviate).sum(axis=1), 1))
    return shares
