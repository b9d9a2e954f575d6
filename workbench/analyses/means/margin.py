"""The cells of a table of marginal means, and the families into which they fall."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import isfinite
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from workbench.analyses.means.adjusted import adjustment_of
from workbench.analyses.means.interactions import interaction_warnings
from workbench.binding.linear_model import LinearModel
from workbench.display.noise import without_noise
from workbench.errors import InputError, unknown_name
from workbench.frozen import lazy
from workbench.inference.choice import error_model
from workbench.inference.distributions import t_quantile
from workbench.inference.error_model import ErrorModel, Estimates
from workbench.inference.marginal import Estimator
from workbench.inference.related_covariates import Covariates
from workbench.inference.requirements import require_error
from workbench.layout.cells import grid, grid_size_within_parents, without_vacant
from workbench.layout.frames import cell_index
from workbench.notes import Note, warning
from workbench.prose import listing, quoted

At = Mapping[str, Any]
"""The values at which some covariates are held."""
MOST_MEANS = 5_000
NOT_ESTIMABLE = "that would need cells that are empty, or effects that are confounded"


def factors_named(model: LinearModel, names: tuple[str, ...]) -> list[int]:
    """`names` are factors, or the label of one effect."""
    variables = model.variables
    if len(names) == 1 and names[0] not in variables.shown and names[0] in variables.labels(model.effects):
        names = tuple(variables.names(model.selection.named(names)[0].factors))
    return list(dict.fromkeys(map(variables.factor_named, names)))


class Margin:
    """`names` are factors, or the label of one effect. A nested factor brings its parents, which come first.

    With a covariate for `slope_of`, its slopes stand in the place of the means. Cells that would join the level of a
    control to one of the factorial cannot exist, and are left out unless the `whole_grid` is asked for.
    """

    def __init__(
        self,
        model: LinearModel,
        target: int,
        names: tuple[str, ...],
        at: At | None = None,
        slope_of: str | None = None,
        whole_grid: bool = False,
    ) -> None:
        variables = model.variables
        named = factors_named(model, names)
        if not named:
            raise InputError("Means need a factor to be taken by; name one or several.")
        self.factors = variables.after_parents(named)
        if (size := grid_size_within_parents(variables, self.factors)) > MOST_MEANS:
            raise InputError(f"That is {size:,} means, beyond the limit of {MOST_MEANS:,}; take them by fewer factors.")
        cells = without_vacant(variables, self.factors, grid(variables, self.factors))
        self.controls = model.structure.controls
        if self.controls and not whole_grid:
            cells = cells[self.controls.can_exist(self.factors, cells)]
        self.cells = cells[np.lexsort(cells.T[::-1])]
        self.model, self.target, self.at, self.slope_of = (
            model,
            target,
            _checked({} if at is None else at, model),
            slope_of,
        )
        require_error(model, model.system(), model.system().full, target)
        self.estimator = self.estimator_with(error_model(model, target))
        self.response, self.by = model.target_name(target), tuple(variables.names(self.factors))
        self.levels = [
            tuple(variables.factors[f].labels[i] for f, i in zip(self.factors, cell, strict=True))
            for cell in self.cells
        ]

    @lazy
    def whole_grid(self) -> "Margin":
        """With every combination of the levels."""
        return Margin(self.model, self.target, self.by, self.at, self.slope_of, True) if self.controls else self

    def estimator_with(self, errors: ErrorModel) -> Estimator:
        covariates = Covariates.of(self.model)
        return covariates.estimator(errors, self.factors, self.cells, covariates.held(self.at), self.slope_of)

    @lazy
    def adjustment(self) -> str:
        """Such as 'adjusted for age'; empty for slopes, and for means that are the plain ones."""
        if self.slope_of:
            return ""
        return adjustment_of(self.model, self.target, self.factors, self.cells, self.estimates.value)

    @lazy
    def index(self) -> pd.Index:
        return cell_index(self.model.variables, self.factors, self.cells)

    @lazy
    def estimates(self) -> Estimates:
        found = self.estimator.estimate(np.eye(len(self.cells)))
        return replace(found, value=without_noise(found.value, np.nanmax(np.abs([found.value, found.se]), initial=0)))

    def table(self, heading: str) -> pd.DataFrame:
        """The estimates under that heading, with `se`, `df`, `lower`, `upper` and `n`."""
        found = self.estimates
        reach = t_quantile(self.model.spec.confidence, found.df) * found.se
        columns = {heading: found.value, "se": found.se, "df": found.df}
        columns |= {"lower": found.value - reach, "upper": found.value + reach}
        return pd.DataFrame(columns | {"n": self.model.cells.counts_in(self.factors, self.cells)}, index=self.index)

    @lazy
    def meaning(self) -> list[Note]:
        """The notes on what the means average over, and on interactions or extrapolation that could mislead."""
        spec, how = self.model.spec, []
        if others := [name for name in spec.classifying if name not in self.by]:
            averages = self.controls and not set(self.controls.factors) <= set(self.factors)
            possible = ", in the combinations that can exist" if averages else ""
            how.append(f"give equal weight to the levels of {listing(others)}{possible}")
        if at_means := Covariates.of(self.model).at_the_mean(self.at, self.slope_of):
            how.append(f"hold {listing(at_means)} at the mean")
        if self.at:
            how.append(f"are for {listing(f'{name} = {value:.10g}' for name, value in self.at.items())}")
        if self.slope_of:
            return [Note("method", f"The slopes {listing(how)}.")] if how else []
        notes = [Note("method", f"The means {listing(how)}.")] if how else []
        return [*interaction_warnings(self.model, self.target, self.factors), *notes, *self._extrapolations()]

    @lazy
    def notes(self) -> list[Note]:
        """The same, and how their errors come about."""
        return self.meaning + self.estimator.errors.estimate_notes()

    def _extrapolations(self) -> list[Note]:
        notes = []
        for name, value in self.at.items():
            seen = self.model.rows("Means at a value").covariates[self.model.spec.covariates.index(name)]
            if not seen.min() <= value <= seen.max():
                text = (
                    f"{name} = {value:.10g} is outside the data, which run from {seen.min():.5g} to {seen.max():.5g}."
                )
                notes.append(warning("assumption", text))
        return notes

    def positions(self, names: Iterable[str]) -> list[int]:
        for name in names:
            if name not in self.by:
                raise unknown_name("factor of these means called", name, self.by)
        return [self.by.index(name) for name in names]

    def families(self, fixed: list[int]) -> dict[str, list[int]]:
        """The rows at each combination of the factors in these positions, under a name for it."""
        factors = self.model.variables.factors
        for i in fixed:
            factor = factors[self.factors[i]]
            if loose := [factors[parent].name for parent in factor.parents if self.factors.index(parent) not in fixed]:
                raise InputError(
                    f"No level of {factor.name} occurs at two levels of {loose[0]}, as it is nested; "
                    f"compare within {loose[0]} instead."
                )
        families: dict[str, list[int]] = {}
        for row, levels in enumerate(self.levels):
            families.setdefault(", ".join(f"{self.by[i]} = {levels[i]}" for i in fixed) or "all", []).append(row)
        return families


def _checked(at: At, model: LinearModel) -> dict[str, float]:
    if not isinstance(at, Mapping):
        raise InputError(f'`at` cannot be {quoted(at)}; give a dict such as {{"length": 20}}.')
    for name, value in at.items():
        if not isinstance(value, Real) or not isfinite(value):
            raise InputError(
                f"{quoted(name)} cannot be held at {quoted(value)}; give one number, and ask again for another."
            )
    return Covariates.of(model).settled_by({str(name): float(value) for name, value in at.items()})
