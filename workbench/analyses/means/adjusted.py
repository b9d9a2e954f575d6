"""Whether a model's means are the plain means of the rows, and the words for when they are not."""

import numpy as np

from workbench.analyses.describe.sample import ResponseSample
from workbench.binding.linear_model import LinearModel
from workbench.prose import listing

_SAME_MEANS = 1e-7
"""Means that differ by this share of their size, or less, differ by rounding."""
_MOST_NAMED = 3


def adjustment_of(
    model: LinearModel, target: int, factors: tuple[int, ...], cells: np.ndarray, means: np.ndarray
) -> str:
    """Such as 'adjusted for age'. It is empty where these `means` of the cells are those of the descriptives."""
    spec, by = model.spec, tuple(model.variables.names(factors))
    occupied = model.cells.margin(factors)[0]
    if spec.weights or model.observations.averaged_away:  # the descriptives are of the rows as they were given
        plain = ResponseSample(model, target, by).table["mean"].to_numpy()
    else:
        plain = model.observed_means(target, factors, occupied)
    of_cell = dict(zip(map(tuple, cells.tolist()), means, strict=True))
    fitted = np.array([of_cell[tuple(cell)] for cell in occupied.tolist()])
    if not (np.abs(fitted - plain) > _SAME_MEANS * np.abs(plain).max()).any():
        return ""
    others = [*spec.covariates, *(name for name in spec.classifying if name not in by)]
    others += [f"the weights in {spec.weights}"] if spec.weights else []
    others += filter(None, (spec.subject, *spec.units))
    return f"adjusted for {listing(dict.fromkeys(others), most=_MOST_NAMED)}" if others else "adjusted to the model"


def as_legend(adjustment: str) -> str:
    return f"These means are {adjustment}, and differ from the plain means of the rows." if adjustment else ""
