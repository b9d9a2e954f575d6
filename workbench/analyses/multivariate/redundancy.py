"""Responses that add up to a constant, or to another column, but for the digits that were dropped in recording them.

Shares of a whole are the usual case. What their sum leaves is rounding error, which a joint test would take for one
more response.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from workbench.binding.linear_model import LinearModel
from workbench.errors import InputError
from workbench.kernel.statistics import triangular
from workbench.prose import listing

_MOST_LEFT = 0.01
"""The share of its variance that a redundant response can have left. Small counts are coarse, yet not rounded."""
_BY_CHANCE = 1e-6
"""With hardly more rows than responses, one can fit the others closely by luck. That must be rarer than this."""
_LEEWAY = 2.0
"""How many times its expectation the variance of rounding may come to in a sample."""
_MOST_DIGITS = 12
_ON_THE_GRID = 1e-14
_ROWS_LOOKED_AT = 2_000
_WORTH_NAMING = 0.02


def require_more_than_rounding(model: LinearModel, weights: np.ndarray, names: Sequence[str]) -> None:
    """`weights` has a column for each variable that is analysed, and a row for each response and covariate."""
    if (rows := model.observations.rows) is None or len(names) < 2:
        return
    columns, count = rows.responses + rows.covariates, len(rows.covariates)
    weights = np.hstack([np.eye(len(columns))[:, len(rows.responses) :], weights])
    spread = triangular(np.column_stack([values - values.mean() for values in columns])) @ weights
    rounding = np.array([_rounding_sd(values[:_ROWS_LOOKED_AT]) for values in columns])[:, None] * weights
    lengths, labels = np.linalg.norm(spread, axis=0), [*model.spec.covariates, *names]
    for j in range(count + 1, min(len(labels), model.n - 1)):
        slopes = np.linalg.lstsq(spread[:, :j] / lengths[:j], spread[:, j])[0] / lengths[:j]
        combination, df = np.append(-slopes, 1), model.n - 1 - j
        left, expected = (float(np.sum((part[:, : j + 1] @ combination) ** 2)) for part in (spread, rounding))
        share = left / lengths[j] ** 2
        if left > _LEEWAY * df * expected or share > _MOST_LEFT or special.betainc(df / 2, j / 2, share) > _BY_CHANCE:
            continue
        sources = np.flatnonzero(np.abs(slopes) * lengths[:j] > _WORTH_NAMING * lengths[j])
        if (sources >= count).any():  # a response that a covariate predicts well is no fault
            raise InputError(
                f"But for rounding, {labels[j]} is a combination of {listing(labels[i] for i in sources)}, as when "
                "shares add up to a whole; leave out one of those responses, which loses nothing."
            )


def _rounding_sd(values: np.ndarray) -> float:
    """Of the error in recording these values: to so many decimals or significant digits, or in single precision."""
    values = np.abs(values[values != 0])
    if not len(values):
        return 0.0
    leading = 10 ** np.floor(np.log10(values))
    steps = [_step(values, np.full(len(values), min(leading.max(), 1))), _step(values, leading)]
    with np.errstate(over="ignore"):
        if (values.astype(np.float32) == values).all():
            steps.append(np.spacing(values.astype(np.float32)).astype(float))
    return max(float(np.sqrt(np.mean(step**2) / 12)) for step in steps)


def _step(values: np.ndarray, coarsest: np.ndarray) -> np.ndarray:
    """The widest of `coarsest` and its tenths, hundredths and so on, of which every value is a multiple; else 0."""
    for digits in range(_MOST_DIGITS):
        multiples = values / (step := coarsest / 10**digits)
        if (np.abs(multiples - multiples.round()) <= _ON_THE_GRID * multiples).all():
            return step
    return 0 * coarsest
