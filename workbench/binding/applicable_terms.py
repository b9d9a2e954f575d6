"""A model with those of its added, dropped and pooled terms that its factors and cells allow."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from workbench.binding.linear_model import LinearModel
from workbench.binding.pooling import still_poolable
from workbench.errors import InputError
from workbench.model.applicable import Sieve, with_applicable_variances
from workbench.model.cell_columns import CellColumns
from workbench.model.labels import resolve
from workbench.model.spec import Spec
from workbench.model.terms import Constant, Effect
from workbench.model.variables import Variables
from workbench.notes import warning
from workbench.prose import listing

Build = Callable[[Spec], LinearModel]


def with_applicable_terms(spec: Spec, build: Build, sieve: Sieve) -> LinearModel:
    """Raises only where the model cannot be built with none of them either."""
    with suppress(InputError):
        model = build(spec)
        is_same = not any(_changed(label, model.variables) for label in (*spec.add, *spec.drop, *spec.pooled))
        if is_same and not _idle_checkmarks(model):
            return model
    if not (spec.add or spec.drop or spec.pooled):
        return build(spec)
    variables = build(replace(spec, add=(), drop=(), pooled=())).variables

    def kept(labels: tuple[str, ...], verb: str) -> tuple[str, ...]:
        return sieve.kept(labels, lambda label: f"{verb} {label}", lambda label: _changed(label, variables))

    spec = replace(
        spec, add=kept(spec.add, "adding"), drop=kept(spec.drop, "leaving out"), pooled=kept(spec.pooled, "pooling")
    )
    model = _with_checkmarks_that_fit(replace(spec, pooled=()), variables, build, sieve)
    wanted = standard_labels(spec.pooled, variables)
    pooled = still_poolable(model, wanted)
    for label in wanted:
        objection = (
            "A term that contains it is not pooled." if label in model.term_labels else "It is not in the model."
        )
        sieve.passes(f"pooling {label}", None if label in pooled else objection)
    return build(replace(model.spec, pooled=pooled)) if pooled else model


def with_pooling_that_applies(data: pd.DataFrame, spec: Spec, cell_columns: CellColumns | None) -> LinearModel:
    """A study of format version 2 may list pooled terms that its model no longer had, and its screen passed over."""
    try:
        return LinearModel(data, spec, cell_columns)
    except InputError:
        whole = LinearModel(data, replace(spec, pooled=()), cell_columns)
        return whole.replaced(pooled=still_poolable(whole, spec.pooled))


def without_variances_that_cannot_apply(model: LinearModel) -> LinearModel:
    """With a note that says so."""
    sieve = Sieve()
    spec = with_applicable_variances(model.spec, sieve)
    notes = [warning("model", f"{each.choice} no longer apply. {each.reason}") for each in sieve.set_aside]
    return LinearModel(model.data, spec, model.cell_columns, notes, model.observations) if notes else model


def standard_labels(labels: Iterable[str], variables: Variables) -> tuple[str, ...]:
    """As the model itself writes them, which shows any nesting."""
    return tuple(dict.fromkeys(variables.labels(term for label in labels for term in resolve(label, variables))))


def effect_of_constant(label: str, variables: Variables) -> Effect | None:
    """None where the label is not that of a constant."""
    with suppress(InputError):
        if isinstance(term := resolve(label, variables)[0], Constant):
            return term.effect
    return None


def _changed(label: str, variables: Variables) -> str | None:
    """Why a standard label no longer means what it meant: once B is nested in A, 'A:B' would be all of B."""
    try:
        now = standard_labels([label], variables)[0]
    except InputError as error:
        return error.worded_for("reader")
    return None if now.count("(") == label.count("(") else "The nesting of its factors has changed."


def _idle_checkmarks(model: LinearModel) -> bool:
    """Whether a constant was moved to a cell that now has one anyway, so that the move would only cost a df."""
    dropped_from = {constant.effect for constant in model.selection.edits.drop_constants}
    return any(
        c.effect in dropped_from and c in model.selection.allowed(c.effect) for c in model.selection.edits.add_constants
    )


def _with_checkmarks_that_fit(spec: Spec, variables: Variables, build: Build, sieve: Sieve) -> LinearModel:
    """The constants that were moved within one effect stay or give way together."""

    def owner(label: str) -> Effect | None:
        return effect_of_constant(label, variables)

    def with_only(owners: Iterable[Effect | None]) -> Spec:
        add, drop = (tuple(label for label in labels if owner(label) in owners) for labels in (spec.add, spec.drop))
        return replace(spec, add=add, drop=drop)

    staying: list[Effect | None] = [None]
    model = build(with_only(staying))
    for effect in dict.fromkeys(filter(None, map(owner, (*spec.add, *spec.drop)))):
        try:
            tried = build(with_only([*staying, effect]))
            objection = "That cell now has a constant of its own." if _idle_checkmarks(tried) else None
        except InputError as error:
            objection = error.worded_for("reader")
        moved = with_only([effect])
        if sieve.passes(f"the constant moved to {listing(moved.add or moved.drop)}", objection):
            model = tried
            staying.append(effect)
    return model
