"""Picks a study's error model, once, so that its tables, means, contrasts and coefficients cannot disagree."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, get_args

from workbench.binding.linear_model import LinearModel
from workbench.errors import InputError, require_choice
from workbench.inference.assumptions import Assumptions
from workbench.inference.error_model import ErrorModel, ModelPart
from workbench.inference.hc3 import Hc3
from workbench.inference.least_squares import LeastSquares
from workbench.inference.mean_squares import ExpectedMeanSquares
from workbench.inference.units.base import UnitsErrors
from workbench.inference.units.choice import units_error_model
from workbench.inference.welch import Welch
from workbench.model.spec import Convention, Robust, Spec, as_robust
from workbench.notes import Note, Remedy

_ADVICE = "allow for that with "


class Nearest(NamedTuple):
    errors: ErrorModel
    caveats: list[Note]
    """Where these are not the study's own errors, the note that says so."""


def assumptions_of(model: LinearModel) -> Assumptions:
    spec = model.spec
    return (UnitsErrors if spec.has_units else _of_single_rows(spec, spec.robust)).assumptions_for(spec)


def error_model(
    model: LinearModel,
    target: int,
    convention: Convention | None = None,
    robust: Robust | None = None,
    part: ModelPart | None = None,
) -> ErrorModel:
    """Of the whole model, or of a `part`, whose variances are estimated afresh. An option of None is the study's."""
    spec = model.spec
    chosen = require_choice("convention", spec.convention if convention is None else convention, get_args(Convention))
    unequal = spec.robust if robust is None else as_robust(robust)
    if unequal and (spec.random or spec.has_units):
        groups = "random factors" if spec.random else "units and subjects"
        raise InputError(
            f"HC3 and Welch's tests assume independent rows, which {groups} rule out; use one or the other."
        )
    if spec.has_units:
        return units_error_model(model, target, part)
    kind = _of_single_rows(spec, unequal)
    if part:  # a ranking has a part for every step, so whoever asks for one keeps it
        return kind.fitted_to(model, target, part, chosen)
    return model.memory.keep((kind, target, chosen), lambda: kind.fitted_to(model, target, None, chosen))


def with_equal_variances(model: LinearModel, target: int, part: ModelPart | None = None) -> ErrorModel:
    """For estimates and residuals. Allowing for unequal variances changes neither, and can be slow or be refused."""
    return error_model(model, target, robust=False, part=part)


def nearest_error_model(model: LinearModel, target: int, part: ModelPart, subject: str) -> Nearest:
    """The study's own where it can answer for this part, and otherwise one that assumes more.

    `subject` is the analysis that asks, as the subject of a sentence: "This fit".
    """
    try:
        errors = error_model(model, target, part=part)
    except InputError as refusal:
        errors = with_equal_variances(model, target, part)
        caveats = [Note("method", f"{subject} assumes equal variances. {refusal.sentence}")]
        return Nearest(errors, caveats + (assumptions_of(model).caveats(subject) if model.spec.random else []))
    own = assumptions_of(model)
    return Nearest(errors, [] if errors.assumptions == own else own.caveats(subject))


def for_unequal_variances(model: LinearModel, target: int) -> Remedy | None:
    """Welch's tests where every cell has a spread of its own, and otherwise HC3. Neither suits rows in groups."""
    if "robust" not in assumptions_of(model).options:
        return None
    with suppress(InputError):
        if Welch(model, target).knows_every_cell:
            return replace(Remedy.of("robust", "welch", "Use Welch's tests", _ADVICE), shell=f"{_ADVICE}--welch")
    return Remedy.of("robust", True, "Allow unequal variances", _ADVICE)


def _of_single_rows(spec: Spec, robust: Robust) -> type[LeastSquares]:
    """The error model of a study without units."""
    if spec.random:
        return ExpectedMeanSquares
    if robust == "welch":
        return Welch
    return Hc3 if robust else LeastSquares
