"""Covariates that are made from one column, such as x and log(x). Neither can be held still while the other moves."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isclose, isfinite
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench.binding.linear_model import LinearModel
from workbench.data.transforms import Transform, named_in, transform_behind, with_transformed
from workbench.errors import InputError, unknown_name
from workbench.inference.error_model import ErrorModel
from workbench.inference.marginal import Estimator
from workbench.prose import listing, quoted

_SAME_VALUE = 1e-6


class MadeFrom(NamedTuple):
    """The column that a covariate is made from, and how. A covariate that is the column itself has no transform."""

    column: str
    transform: Transform | None = None

    def back(self, values: np.ndarray) -> np.ndarray:
        return self.transform.back(values) if self.transform else values

    def back_slope(self, value: float) -> float:
        return float(self.transform.back_slope(np.array(value))) if self.transform else 1.0


@dataclass(frozen=True, eq=False)
class Covariates:
    model: LinearModel
    sources: dict[str, MadeFrom]

    @classmethod
    def of(cls, model: LinearModel) -> "Covariates":
        def source(name: str) -> MadeFrom:
            # A file that is read in blocks leaves no table behind, but its covariates still have their names.
            found = transform_behind(name, model.data) if len(model.data) else named_in(name, model.spec.covariates)
            return MadeFrom(found[1], found[0]) if found else MadeFrom(name)

        sources = model.memory.keep(MadeFrom, lambda: {name: source(name) for name in model.spec.covariates})
        return cls(model, sources)

    def relatives(self, name: str) -> list[str]:
        """The covariates that are made from the same column as this one, itself included."""
        return [other for other, source in self.sources.items() if source.column == self.sources[name].column]

    def settled_by(self, at: Mapping[str, float]) -> dict[str, float]:
        """The covariates that these values fix: x = 20 also settles log(x), and log(x) = 3 also settles x."""
        values: dict[str, float] = {}
        for name, value in at.items():
            for covariate, own in self._following(name, value).items():
                if not isclose(values.setdefault(covariate, own), own, rel_tol=_SAME_VALUE):
                    related = listing(self.relatives(covariate))
                    raise InputError(f"{related} are made from one column, and these values disagree; give only one.")
        return values

    def held(self, settled: Mapping[str, float]) -> np.ndarray:
        """Each covariate at its settled value, or else at its mean. Relatives follow the mean of their column."""
        values = dict(zip(self.sources, self.model.system().basis.covariate_means.tolist(), strict=True))
        for place, (name, source) in enumerate(self.sources.items()):
            if self.relatives(name)[1:] and name == self.relatives(name)[0]:
                if source.column in values:
                    mean = values[source.column]
                else:
                    mean = float(source.back(self.model.rows("Means at a value").covariates[place]).mean())
                values |= self._following(source.column, mean)
        return np.array(list((values | dict(settled)).values()))

    def at_the_mean(self, settled: Mapping[str, float], moving: str | None = None) -> list[str]:
        """The names of what `held` puts at its mean, apart from a covariate that moves and its relatives."""
        free = [name for name in self.sources if name not in (*settled, *(self.relatives(moving) if moving else ()))]
        return list(dict.fromkeys(self.sources[name].column if self.relatives(name)[1:] else name for name in free))

    def estimator(
        self, errors: ErrorModel, factors: tuple[int, ...], cells: np.ndarray, at: np.ndarray, slope_of: str | None
    ) -> Estimator:
        """Of the means of these cells, or of their slopes on one covariate, with which its relatives move."""
        names = list(self.sources)
        if slope_of is None or not self.relatives(slope_of)[1:]:
            return Estimator(errors, factors, cells, at, names.index(slope_of) if slope_of else None)
        slopes = {name: self.sources[name].back_slope(at[names.index(name)]) for name in self.relatives(slope_of)}
        if not all(isfinite(slope) and slope for slope in slopes.values()):
            raise InputError(f"The fit has no slope at that value of {quoted(slope_of)}; ask at another.")
        rates = {names.index(name): slopes[slope_of] / slope for name, slope in slopes.items()}
        return _TotalSlopes(errors, factors, cells, at, rates)

    def _following(self, name: str, value: float) -> dict[str, float]:
        source, one = self.sources.get(name, MadeFrom(name)), np.array([value])
        related = [covariate for covariate, own in self.sources.items() if own.column == source.column]
        if not related:
            raise unknown_name("covariate", name, self.sources)
        if related == [name]:
            return {name: value}
        one_row = with_transformed(pd.DataFrame({source.column: source.back(one)}), related)
        return {covariate: value if covariate == name else float(one_row[covariate].iloc[0]) for covariate in related}


class _TotalSlopes(Estimator):
    """The chain rule: each covariate's own slope, times the rate at which it moves."""

    def __init__(
        self, errors: ErrorModel, factors: tuple[int, ...], cells: np.ndarray, at: np.ndarray, rates: dict[int, float]
    ) -> None:
        super().__init__(errors, factors, cells, at, next(iter(rates)))
        parts = [(rate, Estimator(errors, factors, cells, at, place)) for place, rate in rates.items()]
        self._means = np.sum([rate * part._means for rate, part in parts], axis=0)
        self._completed_means = np.sum([rate * part._completed_means for rate, part in parts], axis=0)
