"""What the single rows show that could change the answer: a gross outlier, and unequal variances.

The verdict's cautions and the checks both read this one review, so they cannot contradict each other.
"""

from dataclasses import dataclass
from math import isfinite

import numpy as np
import pandas as pd

from workbench.analyses.checks.outliers import (
    cells_of_rows,
    fixed_factors,
    gross_outlier,
    is_outlier_in_logarithms,
    neighbours_of,
)
from workbench.analyses.checks.spread import Spread, spread_of
from workbench.analyses.fits.fit import Fit
from workbench.binding.encoding import NamedRows
from workbench.binding.linear_model import LinearModel
from workbench.data.transforms import TRANSFORMS
from workbench.inference.choice import assumptions_of, for_unequal_variances, with_equal_variances
from workbench.inference.with_units import WithUnits
from workbench.notes import Note, Remedy, warning


@dataclass(frozen=True, eq=False)
class Review:
    spread: Spread | None = Spread({}, np.zeros(0))
    """None where every cell is an occasion, to which the tests allow a variance of its own."""
    set_aside: tuple[str, ...] = ()
    """The rows that have no part in `spread`, as one of them is a gross outlier."""
    with_outlier: Spread | None = None
    """That of all rows, where the outlier's cell is too small to tell a gross value from a wide cell."""
    outlier: tuple[Note, ...] = ()
    variances: tuple[Note, ...] = ()

    @property
    def cautions(self) -> tuple[Note, ...]:
        return (*self.outlier, *self.variances)


def review_of(model: LinearModel, target: int) -> Review:
    """Cell statistics alone can show nothing."""
    return model.memory.keep((Review, target), lambda: _reviewed(model, target))


def _reviewed(model: LinearModel, target: int) -> Review:
    rows = model.observations.rows
    if rows is None:
        return Review()
    fit = Fit(model, target, model.constants)
    if fit.is_exact or fit.residual_df < 2:
        return Review()
    residuals = rows.weighed(with_equal_variances(model, target).residuals.rough_values, 0.5)
    outliers, notes = gross_outlier(model, rows, fit, residuals)
    others = np.ones(len(residuals), dtype=bool)
    others[outliers] = False
    spread = _spread(model, rows, target, residuals, others)
    cautions = _of_spread(model, rows, target, spread) if spread and not assumptions_of(model).robust else []
    if outliers and any(note.remedy and note.remedy.argument == "log" for note in cautions):
        # Skewed data have large values by nature. To name those would invite peeling them off one by one.
        notes = notes if is_outlier_in_logarithms(model, fit.response, outliers) else []
    whole = None
    if outliers and not len(neighbours_of(model, rows, rows.values(target) - residuals, outliers[0])):
        whole = _spread(model, rows, target, residuals, np.ones(len(residuals), dtype=bool))
    return Review(spread, tuple(rows.names(np.array(outliers, dtype=int))), whole, tuple(notes), tuple(cautions))


def _spread(model: LinearModel, rows: NamedRows, target: int, residuals: np.ndarray, kept: np.ndarray) -> Spread | None:
    factors, values = fixed_factors(model), rows.values(target)
    errors = with_equal_variances(model, target)
    frees_occasions = errors.assumptions.frees_occasions and isinstance(errors, WithUnits) and errors.frees_occasions
    if frees_occasions:
        factors = [f for f in factors if f not in model.within_subjects]
    if frees_occasions and not factors:
        return None
    levels, cell = cells_of_rows(model, rows, factors, values - residuals)
    named = pd.DataFrame(levels, columns=model.variables.names(factors))
    return spread_of(residuals[kept], values[kept], cell[kept], named, errors.residuals.df)


def _of_spread(model: LinearModel, rows: NamedRows, target: int, spread: Spread) -> list[Note]:
    name, ratio = model.target_name(target), spread.clear_ratio
    if ratio is None:
        return []
    extent = f"about {ratio:.2g} times" if ratio < 100 else "over 100 times"
    detail = f"vary {extent} as widely as others" if isfinite(ratio) else "do not vary at all"
    text = f"The variances are clearly unequal, which these p-values do not allow for: some groups {detail}."
    notes = [warning("unequal variances", text, for_unequal_variances(model, target))]
    if spread.grows_with_mean and rows.values(target).min() > 0 and not model.transform_of(target):
        python = f"use study.replace(responses={TRANSFORMS['log'].label(name)!r})"
        remedy = Remedy("log", name, "Analyse the logarithm", python, "use --log")
        text = f"The spread of {name} grows with its mean, and a logarithm would even it out."
        notes.append(warning("unequal variances", text, remedy))
    return notes
