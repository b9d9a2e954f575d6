"""The model that a table most likely calls for."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from workbench.analyses.verdict.left_out import real_but_left_out
from workbench.binding.default_order import FOR_A_GUESS, default_order
from workbench.binding.linear_model import LinearModel
from workbench.data.preparation.stack import Stack
from workbench.data.preparation.steps import Preparation
from workbench.errors import InputError
from workbench.guess.design import tidied
from workbench.guess.proposal import TableSurvey, propose, propose_stacked
from workbench.guess.summary_table import as_table_of_cells
from workbench.model.roles import roles_in_words
from workbench.model.spec import Spec
from workbench.model.units import standard_units, unit_columns
from workbench.notes import Note
from workbench.prose import listing

_MOST_VALUES_STACKED_UNASKED = 2_000_000


@dataclass(frozen=True, eq=False)
class Guess:
    preparation: Preparation
    spec: Spec
    notes: tuple[Note, ...]
    model: LinearModel | InputError
    """Or why there is none."""


def guess(survey: TableSurvey, preparation: Preparation | None = None, **arguments: Any) -> Guess:
    """A wide table is stacked where nothing else makes sense, unless a `preparation` settles that."""
    data = survey.data
    if preparation is None:
        names_columns = arguments.keys() & {"subject", "random"}  # those name columns of the table as it is
        preparation = Preparation().with_stack(None if names_columns else sure_stack(survey))
    if stack := preparation.stack:
        prepared = preparation.apply(data)
        prepared.require_every_step()
        data = prepared.data
    proposal = propose_stacked(survey, stack, data) if stack else propose(survey)
    spec = _overridden(proposal.spec, arguments, data) if arguments else proposal.spec
    notes = proposal.notes
    if spec != proposal.spec:
        notes = (Note("model", f"With no formula, the roles that were not given are guessed: {roles_in_words(spec)}."),)
    try:
        _require_something(data, spec)
        model = with_enough_error(data, spec, notes)
    except InputError as error:
        return Guess(preparation, spec, notes, error)
    return Guess(preparation, model.spec, (*notes, *on_the_order(model)), model)


def sure_stack(survey: TableSurvey) -> Stack | None:
    """The stacking that is done unasked, if there is one."""
    sure = next((stacking.stack for stacking in survey.stackings if stacking.is_sure), None)
    return sure if sure and len(survey.data) * len(sure.columns) <= _MOST_VALUES_STACKED_UNASKED else None


def guessed_model(data: pd.DataFrame, **arguments: Any) -> LinearModel:
    """`arguments` are those of `Study`, and override the guess."""
    if found := as_table_of_cells(data):
        spec, cells = found
        note = Note("model", f"Each row is taken to sum up a cell, with its n and mean: {roles_in_words(spec)}.")
        return LinearModel(data, Spec.of(**spec.arguments() | arguments), cells, [note])
    model = guess(TableSurvey(data), **arguments).model
    if isinstance(model, InputError):
        raise model
    return model


def with_enough_error(data: pd.DataFrame, spec: Spec, notes: tuple[Note, ...] = ()) -> LinearModel:
    """Of the highest order that leaves 4 df for error, or else of order 1. An order that is stated stays."""
    if spec.order is not None or len(spec.factors) < 2:
        return LinearModel(data, spec, notes=notes)
    additive = LinearModel(data, replace(spec, order=1, pooled=()))
    order, lowered = default_order(additive.observations, additive.selection.finder, additive.spec, FOR_A_GUESS)
    if not lowered:
        return LinearModel(data, spec, notes=notes, observations=additive.observations)
    text = lowered[0].text
    spec = replace(spec, order=order)
    if real := _real_interactions(additive.varied(order=order)):
        spec = replace(spec, add=(*spec.add, *real))
        text += f" It also has {listing(real)}, which Lenth's method picks out among all the contrasts."
    return LinearModel(data, spec, notes=(*notes, Note("order lowered", text)), observations=additive.observations)


def _real_interactions(model: LinearModel) -> list[str]:
    """Left in the error of an unreplicated two-level design, they would hide the smaller main effects."""
    real = real_but_left_out(model, 0, model.spec.alpha) if model.spec.responses else []
    leaves_enough = real and model.residual_df - len(real) >= FOR_A_GUESS.least_error_df
    return model.variables.labels(real) if leaves_enough else []


def on_the_order(model: LinearModel) -> tuple[Note, ...]:
    """Why `with_enough_error` stopped where it did. A model that is rebuilt with that order would not say."""
    return tuple(note for note in model.data_notes if note.kind == "order lowered")


def _overridden(spec: Spec, arguments: dict[str, Any], data: pd.DataFrame) -> Spec:
    """A column that is given a part loses the one that was guessed for it."""
    given = Spec.of(**arguments)
    changed = spec
    if given.subject:
        own = unit_columns(standard_units([given.subject], data.columns)[-1])[-1]
        roles = {role: getattr(spec, role) for role in ("responses", "factors", "blocks", "covariates")}
        others: dict[str, Any] = {role: tuple(name for name in names if name != own) for role, names in roles.items()}
        changed = replace(spec, units=(), **others)
    if given.random:
        blocks = [name for name in given.random if name not in spec.classifying]
        changed = replace(changed, units=(), subject=None, blocks=(*changed.blocks, *blocks))
    return Spec.of(**tidied(changed, spec).arguments() | arguments)


def _require_something(data: pd.DataFrame, spec: Spec) -> None:
    if data.empty:
        raise InputError("The table has no rows; add some data first.")
    if not spec.columns:
        raise InputError(
            "No column of this table looks like a measurement or a factor; it needs a column of numbers that vary, "
            "and one whose values repeat."
        )
