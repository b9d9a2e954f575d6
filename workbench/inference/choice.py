"""Picks a study's error model, once, so that its tables, means and contrasts cannot disagree."""

from contextlib import suppress
from dataclasses import replace
from typing import get_args

from workbench.binding.linear_model import LinearModel
from workbench.errors import InputError, require_choice
from workbench.inference.error_model import ErrorModel
from workbench.inference.hc3 import Hc3
from workbench.inference.mean_squares import ExpectedMeanSquares
from workbench.inference.units.choice import units_error_model
from workbench.inference.welch import Welch
from workbench.model.spec import Convention, Robust, as_robust
from workbench.notes import Remedy

_ADVICE = "allow for that with "


def error_model(
    model: LinearModel, target: int, convention: Convention | None = None, robust: Robust | None = None
) -> ErrorModel:
    """An option that is None is the study's own."""
    spec = model.spec
    chosen = require_choice("convention", spec.convention if convention is None else convention, get_args(Convention))
    unequal = spec.robust if robust is None else as_robust(robust)

    def build() -> ErrorModel:
        if unequal and (spec.random or spec.has_units):
            groups = "random factors" if spec.random else "units and subjects"
            raise InputError(
                f"HC3 and Welch's tests assume independent rows, which {groups} rule out; use one or the other."
            )
        if spec.has_units:
            return units_error_model(model, target)
        if spec.random:
            return ExpectedMeanSquares(model, target, chosen)
        if unequal == "welch":
            return Welch(model, target)
        return Hc3(model, target) if unequal else ErrorModel(model, target)

    return model.memory.keep((ErrorModel, target, chosen, unequal), build)


def for_unequal_variances(model: LinearModel, target: int) -> Remedy | None:
    """Welch's tests where every cell has a spread of its own, and otherwise HC3. Neither suits rows in groups."""
    if model.spec.random or model.spec.has_units:
        return None
    with suppress(InputError):
        if Welch(model, target).knows_every_cell:
            return replace(Remedy.of("robust", "welch", "Use Welch's tests", _ADVICE), shell=f"{_ADVICE}--welch")
    return Remedy.of("robust", True, "Allow unequal variances", _ADVICE)
