"""A gross outlier: one row that is far enough from the others to change the answer."""

import numpy as np

from workbench.analyses.checks.influence import influence_of
from workbench.analyses.fits.fit import Fit
from workbench.binding.encoding import NamedRows
from workbench.binding.linear_model import LinearModel
from workbench.data.conversion import as_numbers
from workbench.data.literals import literal
from workbench.inference.choice import assumptions_of
from workbench.inference.distributions import t_tail
from workbench.notes import Note, Remedy, warning
from workbench.prose import listing

_OUTLIER_LEVEL = 0.01
"""After Bonferroni's adjustment for all the rows."""
_GROSS_SHARE = 0.05
"""An outlier is gross if leaving it out takes this share of the residual sum of squares away."""
_HIGH_LEVERAGE = 0.9
"""Beyond this, a row is all but fitted exactly, and one with a small residual is not looked at."""
_TWINS = 1e-7
"""Studentised residuals that agree to this share are those of rows which only contradict each other."""
_FEWEST_NEIGHBOURS = 4
"""With this many other rows in its cell, an outlier must stand out from them too. Else the cell is just a wide one."""
_BANDS = 4
"""With no factor, rows are grouped into this many bands of their fitted values."""


def gross_outlier(model: LinearModel, rows: NamedRows, fit: Fit, residuals: np.ndarray) -> tuple[list[int], list[Note]]:
    if not _could_have_outlier(model, rows, residuals):
        return [], []
    influence = influence_of(model, model.target(fit.response))
    sizes = np.nan_to_num(influence["studentised"].abs().to_numpy())
    df = model.n - influence["leverage"].sum() - 1  # the predicted effects of units use up df too
    size = float(sizes.max())
    if not (len(sizes) * t_tail(size, df) <= _OUTLIER_LEVEL and size**2 / (size**2 + df) >= _GROSS_SHARE):
        return [], []
    values, twins = rows.values(model.target(fit.response)), np.flatnonzero(sizes >= size * (1 - _TWINS))
    twins = twins[np.argsort(-np.abs(values[twins] - np.median(values)), kind="stable")]
    if not _stands_out_in_its_cell(model, rows, residuals, values - residuals, int(twins[0])):
        return [], []
    worst, *others = rows.names(twins)
    distance = f"{size:,.0f}" if size >= 10 else f"{size:.1f}"
    reason = f"{fit.response} = {values[twins[0]]:.6g} lies {distance} standard errors from what the other rows predict"
    text = f"{worst[0].upper()}{worst[1:]} is a gross outlier, which can hide an effect or make one: {reason}."
    if others:
        text = f"{text.removesuffix('.')}, unless the fault is in {listing(others, 'or', 3)}."
    return twins.tolist(), [warning("outlier", text, _exclusion(model, rows, int(twins[0]), reason))]


def is_outlier_in_logarithms(model: LinearModel, response: str, positions: list[int]) -> bool:
    values = as_numbers(model.data, response)
    logged = model.replaced(data=model.data.assign(**{response: np.log(np.where(values > 0, values, np.nan))}))
    fit = Fit(logged, logged.target(response), logged.constants)
    if fit.is_exact or logged.n != model.n:
        return True
    return positions[0] in gross_outlier(logged, logged.rows("Outliers"), fit, fit.weighted_residuals.to_numpy())[0]


def _could_have_outlier(model: LinearModel, rows: NamedRows, residuals: np.ndarray) -> bool:
    """A quick test with a bound on the leverages, since the leverages themselves take longer than the verdict."""
    leverage = np.full(len(residuals), _HIGH_LEVERAGE)
    spec = model.spec
    if assumptions_of(model).fits_by_least_squares and not (spec.covariates or spec.weighing):
        # No row weighs more than its share of its cell.
        leverage = np.minimum(leverage, 1 / model.cells.counts[rows.cell])
    return bool((residuals**2 / (1 - leverage)).max() >= _GROSS_SHARE * (residuals @ residuals))


def _stands_out_in_its_cell(
    model: LinearModel, rows: NamedRows, residuals: np.ndarray, fitted: np.ndarray, position: int
) -> bool:
    others = residuals[neighbours_of(model, rows, fitted, position)]
    if not len(others) or not others.std():
        return True
    t = (residuals[position] - others.mean()) / (others.std(ddof=1) * np.sqrt(1 + 1 / len(others)))
    return bool((len(others) + 1) * t_tail(t, len(others) - 1) <= _OUTLIER_LEVEL)


def neighbours_of(model: LinearModel, rows: NamedRows, fitted: np.ndarray, position: int) -> np.ndarray:
    """The other rows of a row's cell; none where they are too few to judge it by."""
    cell = cells_of_rows(model, rows, fixed_factors(model), fitted)[1]
    others = np.setdiff1d(np.flatnonzero(cell == cell[position]), [position])
    return others if len(others) >= _FEWEST_NEIGHBOURS else others[:0]


def cells_of_rows(
    model: LinearModel, rows: NamedRows, factors: list[int], fitted: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The levels of each cell of these factors, and each row's cell."""
    if factors:
        levels, place = model.cells.margin(factors)
        return levels, place[rows.cell]
    return np.zeros((_BANDS, 0)), np.linspace(fitted.min(), fitted.max(), _BANDS + 1)[1:-1].searchsorted(fitted)


def fixed_factors(model: LinearModel) -> list[int]:
    return [f for f, factor in enumerate(model.variables.factors) if not (factor.block or factor.random)]


def _exclusion(model: LinearModel, rows: NamedRows, position: int, reason: str) -> Remedy | None:
    """The remedy that leaves the row out; None where its label does not identify one row of the table."""
    label = rows.index[position : position + 1].tolist()[0]
    if not isinstance(label, int | str) or not model.data.index.is_unique or model.observations.averaged_away:
        return None
    number = str(rows.numbers.number(label))
    return Remedy(
        "exclude",
        (label, reason),
        f"Leave out {rows.numbers.name(label)}",
        python=f"if it is a mistake, use study.replace(data=study.data.drop(index={literal(label)}))",
        shell="if it is a mistake, use --exclude " + (f'"{number}"' if " " in number else number),
    )
