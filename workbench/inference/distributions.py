"""Tail areas and quantiles. Those of F come in logarithms too, accurate far below the smallest float."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

_SMALL_RATIO = 1e-3
_CONVERGED = 1e-15
_MOSTLY_BELOW = 0.9
_UNDERFLOW = 1e-250
_MOST_TERMS = 10_000


def log_f_tail(f: ArrayLike, df1: ArrayLike, df2: ArrayLike) -> np.ndarray:
    """The natural logarithm of P(F(df1, df2) > f)."""
    ratio = np.atleast_1d(np.asarray(f, dtype=float) * np.asarray(df1) / np.asarray(df2))
    a, b = np.asarray(df2) / 2, np.asarray(df1) / 2
    below = special.betainc(b, a, ratio / (1 + ratio))
    result = np.log1p(-np.minimum(below, _MOSTLY_BELOW))
    if (far := below > _MOSTLY_BELOW).any():
        a, b, ratio = (a + np.zeros(len(far)))[far], (b + np.zeros(len(far)))[far], ratio[far]
        # Whichever of x and 1 − x is smaller carries the digits.
        tail = special.betainc(a, b, 1 / (1 + ratio))
        if (near := (ratio < _SMALL_RATIO) & (tail > _UNDERFLOW)).any():
            tail[near] = special.betaincc(b[near], a[near], ratio[near] / (1 + ratio[near]))
        logs = np.log(np.maximum(tail, _UNDERFLOW))
        for i in np.flatnonzero(tail <= _UNDERFLOW):
            logs[i] = _log_far_tail(float(a[i]), float(b[i]), float(ratio[i]))
        result[far] = logs
    return result


def f_tail(f: ArrayLike, df1: ArrayLike, df2: ArrayLike) -> np.ndarray:
    return np.exp(log_f_tail(f, df1, df2))


def t_tail(t: ArrayLike, df: ArrayLike) -> np.ndarray:
    """Both tails."""
    return 2 * special.stdtr(df, -np.abs(t))


def t_quantile(confidence: float, df: ArrayLike) -> np.ndarray:
    """The t quantile of a two-sided interval: its half-width in standard errors."""
    return special.stdtrit(df, (1 + confidence) / 2)


def _log_far_tail(a: float, b: float, ratio: float) -> float:
    """The continued fraction for the incomplete beta ratio (DLMF 8.17.22), by Lentz's method."""
    x = 1 / (1 + ratio)
    value, upper, lower = 1.0, 1.0, 0.0
    for term in range(1, _MOST_TERMS):
        m = term // 2
        numerator = -(a + m) * (a + b + m) if term % 2 else m * (b - m)
        partial = numerator * x / ((a + term - 1) * (a + term))
        lower, upper = 1 / (1 + partial * lower), 1 + partial / upper
        value *= upper * lower
        if abs(upper * lower - 1) < _CONVERGED and not term % 2:
            break
    leading = -a * np.log1p(ratio) - b * np.log1p(1 / ratio) - np.log(a) - special.betaln(a, b)
    return float(leading - np.log(value))
