"""The power of the response that suits the model best (Box and Cox 1964), and the transformation nearest to it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import special

from workbench.analyses.checks.review import review_of
from workbench.binding.linear_model import LinearModel
from workbench.data.literals import literal
from workbench.data.transforms import TRANSFORMS
from workbench.errors import InputError
from workbench.inference.choice import with_equal_variances
from workbench.notes import Note, Remedy, warning
from workbench.progress import checkpoint
from workbench.prose import percent

LIMIT = 2.0
POWERS: dict[str | None, float] = {None: 1.0, "square root": 0.5, "log": 0.0, "reciprocal": -1.0}
"""By the name of the transformation; None leaves the response as it was measured."""
_NAMES = {None: "untransformed values", "square root": "square root", "log": "logarithm", "reciprocal": "reciprocal"}
_GRID = np.linspace(-LIMIT, LIMIT, 9)
_PRECISION = 1e-5
_NEAR = 0.25
"""With many rows the interval may hold none of the listed powers, and one this near to the best will do."""
_FEWEST_DF = 3
_WIDEST_LOGS = 100
"""Squares of powers of values further from their geometric mean than e¹⁰⁰ would come near overflowing."""

Likelihood = Callable[[float], float]


@dataclass(frozen=True, eq=False)
class BoxCox:
    """The best power of the response, and its interval. A limit is missing where the interval runs past ±2."""

    column: str
    current: str | None
    """The key in `POWERS` of the response as it is analysed now."""
    estimate: float
    lower: float
    upper: float
    confidence: float
    profile: dict[float, float]
    """The log likelihood, less its maximum, at every power that was tried."""
    without: str = ""
    """The name of a gross outlier that was set aside."""

    def holds(self, power: float) -> bool:
        return not (power < self.lower or power > self.upper)

    @property
    def advised(self) -> str | None:
        """The present scale, unless the data reject it and support another. Logarithms are easiest to interpret."""
        if self.holds(POWERS[self.current]):
            return self.current
        fitting = [name for name, power in POWERS.items() if self.holds(power)]
        fitting = fitting or [name for name, power in POWERS.items() if abs(power - self.estimate) <= _NEAR]
        if None in fitting or "log" in fitting:
            return None if None in fitting else "log"
        return max(fitting, key=lambda name: self.profile[POWERS[name]], default=self.current)

    @property
    def doubt(self) -> str:
        """A clause for the checks' sentence; empty where no other scale is advised."""
        return "" if self.advised == self.current else f"the {_NAMES[self.advised]} of {self.column} would fit better"

    @property
    def note(self) -> Note:
        lower = f"below −{LIMIT:g}" if np.isnan(self.lower) else _written(self.lower)
        upper = f"above {LIMIT:g}" if np.isnan(self.upper) else _written(self.upper)
        best = _written(self.estimate) + (" or beyond" if abs(self.estimate) == LIMIT else "")
        found = f"Box-Cox: the best power of {self.column} is {best} ({percent(self.confidence)}: {lower} to {upper})"
        found += f" without {self.without}" if self.without else ""
        if self.doubt and not self.holds(POWERS[self.advised]):
            text = f"{found}, which holds no usual transformation; the nearest is its {_NAMES[self.advised]}."
            return warning("assumption", text, self._remedy())
        if self.doubt:
            return warning("assumption", f"{found}, which points to its {_NAMES[self.advised]}.", self._remedy())
        if not self.holds(POWERS[self.current]):
            return Note("assumption", f"{found}, but none of the usual transformations would do better.")
        outcome = f"the {_NAMES[self.current]} suits the data" if self.current else "no transformation is called for"
        return Note("assumption", f"{found}, so {outcome}.")

    def _remedy(self) -> Remedy:
        label = TRANSFORMS[self.advised].label(self.column) if self.advised else self.column
        python, shell = f"use study.replace(responses={literal(label)})", f"put {label} on the left of the formula"
        return Remedy("transform", (self.column, self.advised), f"Analyse the {_NAMES[self.advised]}", python, shell)


def box_cox(model: LinearModel, target: int) -> BoxCox:
    """Of the response as it was measured. Raises `InputError`, with a clause that says why, where it cannot tell.

    A gross outlier can choose the power by itself, so it is set aside where that changes the advice.
    """
    found, review = _of_all_rows(model, target), review_of(model, target)
    if remedy := review.outlier[0].remedy if review.outlier else None:
        with suppress(InputError):
            others = model.replaced(data=model.data.drop(index=remedy.value[0]), order=model.order)
            if (without := _of_all_rows(others, target)).advised != found.advised:
                return replace(without, without=review.set_aside[0])
    return found


def _of_all_rows(model: LinearModel, target: int) -> BoxCox:
    from scipy.optimize import brentq, minimize_scalar

    transform, column = model.transform_of(target) or (None, model.target_name(target))
    values = model.rows("Transformations").responses[target]
    likelihood = _likelihood(model, target, transform.back(values) if transform else values)
    tried: dict[float, float] = {}

    @cache
    def at(power: float) -> float:
        checkpoint("Looking for a transformation")
        tried[float(power)] = likelihood(power)
        return tried[float(power)]

    start = float(max(_GRID, key=at))
    bounds = max(start - 0.5, -LIMIT), min(start + 0.5, LIMIT)
    found = minimize_scalar(lambda power: -at(power), bounds=bounds, method="bounded", options={"xatol": _PRECISION})
    best = max(float(found.x), start, key=at)
    floor = at(best) - special.chdtri(1, model.spec.alpha) / 2

    def limit(side: float) -> float:
        outside = [power for power in tried if side * (power - best) > 0 and tried[power] < floor]
        if not outside:
            return np.nan
        nearest = min(outside, key=lambda power: abs(power - best))
        return float(brentq(lambda power: at(power) - floor, best, nearest, xtol=_PRECISION))

    lower, upper = limit(-1), limit(1)
    profile = {power: tried[power] - at(best) for power in sorted(tried)}
    current = None if transform is None else "log" if transform.is_logarithm else transform.name
    return BoxCox(column, current, best, lower, upper, model.spec.confidence, profile)


def _likelihood(model: LinearModel, target: int, values: np.ndarray) -> Likelihood:
    """The log likelihood of each power. The values are divided by their geometric mean, so the Jacobian is 1."""
    if values.min() <= 0:
        raise InputError("it needs every value to be above zero.")
    if model.residual_df < _FEWEST_DF:
        raise InputError(f"it needs at least {_FEWEST_DF} df for error.")
    if model.observations.averaged_away:
        raise InputError("the rows are averaged within subjects, and a transformation would come before that.")
    logs = np.log(values) - np.log(values).mean()
    if np.abs(logs).max() > _WIDEST_LOGS:
        raise InputError("the values span too many powers of ten.")
    of_column = with_equal_variances(model, target).residuals.likelihood()
    return lambda power: of_column(logs * special.exprel(power * logs))


def _written(power: float) -> str:
    return f"{round(power, 2) + 0.0:.2f}".replace("-", "−")
