"""What is drawn over the observations: the means of the cells with their intervals, and the fitted lines."""

from contextlib import suppress
from typing import Literal, NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from workbench.analyses.describe.sample import ResponseSample
from workbench.errors import InputError
from workbench.inference.choice import assumptions_of, error_model
from workbench.inference.distributions import t_quantile
from workbench.inference.error_model import ErrorModel
from workbench.inference.least_squares import LeastSquares
from workbench.inference.marginal import Estimator
from workbench.inference.related_covariates import Covariates
from workbench.inference.requirements import require_error

_MOST_FROM_THE_MODEL = 2_000
_POINTS_ON_A_CURVE = 40
Source = Literal["cells", "pooled", "model", "none"]


class Centres(NamedTuple):
    """The mean and the interval of every cell, in the units of measurement."""

    mean: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    source: Source
    """Where the intervals come from. The means are the model's if the intervals are."""


class Line(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    slope: float | None = None
    """None for a curve."""


def kind_of_mean(sample: ResponseSample) -> str:
    return sample.transform.kind_of_mean if sample.transform else "mean"


def centres(sample: ResponseSample) -> Centres:
    """Each cell's own t interval where rows are independent and equally precise, and otherwise the model's."""
    spec, table, assumptions = sample.model.spec, sample.table, assumptions_of(sample.model)
    mean, se, n = (table[name].to_numpy(float) for name in ("mean", "se", "n"))
    is_pooled = sample.rows is None and sample.model.observations.statistics.within_cell is None
    if assumptions.has_several_errors or spec.weights or is_pooled:
        return _of_the_model(sample) or _as_measured(sample, mean, np.full(len(mean), np.nan), "none")
    if (n == 2).any() and not assumptions.robust:  # an interval on 1 df is so long that it flattens the plot
        df = (n - 1).sum()
        variance = np.nansum((n - 1) * table["sd"].to_numpy() ** 2) / df
        return _as_measured(sample, mean, t_quantile(spec.confidence, df) * np.sqrt(variance / n), "pooled")
    reach = t_quantile(spec.confidence, np.where(n > 1, n - 1, np.nan)) * se
    return _as_measured(sample, mean, reach, "cells" if np.isfinite(reach).any() else "none")


def fitted_lines(sample: ResponseSample, covariate: int) -> list[Line | None]:
    """The model's mean in each cell along one covariate, over the cell's own range; None where it cannot be estimated.

    Covariates that are made from the same column move with it.
    """
    model, covariates = sample.model, Covariates.of(sample.model)
    name, x = model.spec.covariates[covariate], model.rows("Slopes").covariates[covariate]
    degree = max((term.exponents[covariate] for term in model.terms if term.exponents), default=0)
    try:
        errors = _errors(sample)
    except InputError:  # least squares gives the lines of a model that cannot be tested
        errors = LeastSquares(model, sample.target)

    def heights(value: float) -> np.ndarray:
        at = covariates.held(covariates.settled_by({name: value}))
        return Estimator(errors, sample.factors, sample.cells, at).estimate(np.eye(len(sample.cells))).value

    assert sample.rows is not None
    ranges = [sample.rows.covariates[covariate][sample.group == k] for k in range(len(sample.cells))]
    grids = [np.linspace(own.min(), own.max(), _POINTS_ON_A_CURVE) for own in ranges]
    if covariates.relatives(name)[1:]:  # no polynomial gives this curve, so it is followed point by point
        lines = [Line(grid, np.array([heights(at)[k] for at in grid])) for k, grid in enumerate(grids)]
        return [line if np.isfinite(line.y).all() else None for line in lines]
    nodes = np.linspace(x.min(), x.max(), max(degree, 1) + 1)
    at_nodes = np.transpose([heights(node) for node in nodes])
    return [_through(nodes, y, grid) for y, grid in zip(at_nodes, grids, strict=True)]


def _through(nodes: np.ndarray, heights: np.ndarray, grid: np.ndarray) -> Line | None:
    if not np.isfinite(heights).all():
        return None
    curve = Polynomial.fit(nodes, heights, len(nodes) - 1)
    return Line(grid, curve(grid), float(curve.deriv()(0)) if len(nodes) == 2 else None)


def _errors(sample: ResponseSample) -> ErrorModel:
    model = sample.model
    require_error(model, model.system(), model.system().full, sample.target)
    return error_model(model, sample.target)


def _of_the_model(sample: ResponseSample) -> Centres | None:
    if len(sample.cells) > _MOST_FROM_THE_MODEL:
        return None
    with suppress(InputError):
        at = Covariates.of(sample.model).held({})
        found = Estimator(_errors(sample), sample.factors, sample.cells, at).estimate(np.eye(len(sample.cells)))
        if np.isfinite(found.value).all() and np.isfinite(found.se).any():
            reach = t_quantile(sample.model.spec.confidence, found.df) * found.se
            return _as_measured(sample, found.value, reach, "model")
    return None


def _as_measured(sample: ResponseSample, mean: np.ndarray, reach: np.ndarray, source: Source) -> Centres:
    lower, upper = mean - reach, mean + reach
    if sample.transform:
        lower, upper = sample.transform.back_interval(mean, lower, upper)
    return Centres(sample.as_measured(mean), lower, upper, source)
