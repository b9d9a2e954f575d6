"""What each answer of the design step does to the model."""

from contextlib import suppress
from dataclasses import replace

from workbench.errors import InputError
from workbench.guess.design import Design, Kind, design_of, first_of_kind, on_rows_in_blocks, tidied
from workbench.guess.model import on_the_order, with_enough_error
from workbench.guess.proposal import levels_in_order
from workbench.model.spec import Spec
from workbench.model.units import unit_columns
from workbench.notes import Note
from workbench.panels.actions import toggled
from workbench.panels.state import Refused, State, action, refusing
from workbench.panels.view import View
from workbench.prose import quoted


@action
def choose_response(state: State, name: str | None) -> None:
    if name:
        spec = _without(state.recipe.spec, name)
        _commit(state, replace(spec, responses=state.recipe.survey.responses_with(name, spec)))
        state.settings = replace(state.settings, plan=replace(state.plan, response=None))


@action
def toggle_covariate(state: State, name: str | None) -> None:
    if name:
        spec = state.recipe.spec
        _commit(state, replace(_without(spec, name), covariates=toggled(spec.covariates, name)))


@action
def toggle_factor(state: State, name: str | None) -> None:
    if not name:
        return
    recipe = state.recipe
    spec = _without(recipe.spec, name)
    if name not in recipe.spec.factors:
        order = levels_in_order(recipe.table, name)
        levels = dict(spec.levels) | ({name: order} if order and name not in dict(spec.levels) else {})
        subject = None if name == _design(state).column else spec.subject
        units = tuple(unit for unit in spec.units if unit_columns(unit) != (name,))
        spec = replace(spec, factors=(*spec.factors, name), levels=tuple(levels.items()), subject=subject, units=units)
    _commit(state, replace(spec, covariance=spec.covariance if spec.subject else None))


@action
def choose_design(state: State, kind: Kind) -> None:
    survey = state.recipe.survey
    if kind != _design(state).kind:
        with refusing():
            design = first_of_kind(kind, state.recipe.spec, survey.kinds.labels, survey.named)
        _run_as(state, design)


@action
def choose_column(state: State, name: str) -> None:
    design = _design(state)
    if design.kind == "subsamples" and name != design.column:
        design = replace(design, blocked=name in state.recipe.spec.blocks)
    _run_as(state, replace(design, column=name, across=design.column if name == design.across else design.across))


@action
def choose_across(state: State, name: str) -> None:
    design = _design(state)
    _run_as(state, replace(design, across=name, column=design.across if name == design.column else design.column))


@action
def choose_whole(state: State, name: str | None) -> None:
    """None says that the blocks had no whole plots."""
    design = _design(state)
    if name is None:
        _commit(state, state.recipe.spec)
    else:
        kind = "split" if design.kind == "blocks" else design.kind
        _run_as(state, replace(design, kind=kind, whole=(name,)))


@action
def toggle_whole(state: State, name: str) -> None:
    design = _design(state)
    if design.whole == (name,):
        raise Refused(f"{quoted(name)} is the only factor on the whole plots; choose another first.")
    _run_as(state, replace(design, whole=toggled(design.whole, name)))


@action
def choose_second(state: State, name: str) -> None:
    _run_as(state, replace(_design(state), second=(name,)))


@action
def answer_blocked(state: State, blocked: bool) -> None:
    _run_as(state, replace(_design(state), blocked=blocked))


@action
def answer_separate(state: State, separate: bool) -> None:
    """Whether the rows that a block has of one treatment were treated separately."""
    if separate:
        _commit(state, state.recipe.spec, rows_are_units=True)
    else:
        _run_as(state, replace(_design(state), kind="subsamples", blocked=True))


@action
def answer_same_subject(state: State, factor: str, same: bool) -> None:
    design = _design(state)
    others = tuple(name for name in design.restarts if name != factor)
    _run_as(state, replace(design, restarts=others if same else (*others, factor)))


@action
def accept_design(state: State, results: str = View().tab) -> None:
    """The guess's doubts are settled by that."""
    recipe = state.recipe
    if recipe.guessed:
        remarks = tuple(note for note in recipe.notes if note.weight == "remark")
        ready = recipe.ready if remarks == recipe.notes else None
        state.commit(replace(state.settings, recipe=replace(recipe, guessed=False, notes=remarks, ready=ready)))
    state.look(replace(state.view, tab=results))


def _design(state: State) -> Design:
    return design_of(state.recipe.spec, state.recipe.survey.named)


def _without(spec: Spec, name: str) -> Spec:
    def rest(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(other for other in names if other != name)

    return replace(
        spec,
        responses=rest(spec.responses),
        factors=rest(spec.factors),
        blocks=rest(spec.blocks),
        covariates=rest(spec.covariates),
    )


def _run_as(state: State, design: Design) -> None:
    with refusing():
        spec = design.applied_to(state.recipe.spec, state.recipe.survey.named)
    _commit(state, spec)


def _commit(state: State, spec: Spec, rows_are_units: bool = False) -> None:
    """The order is chosen afresh, unless the effects were picked one by one."""
    spec = tidied(spec, state.recipe.spec)
    notes: tuple[Note, ...] = ()
    if not (spec.add or spec.drop):
        spec = replace(spec, order=None)
        with suppress(InputError):  # the tab shows why the study cannot be built
            model = with_enough_error(state.settings.with_roles(spec).recipe.prepared[0], spec)
            spec, notes = replace(spec, order=model.spec.order, add=model.spec.add), on_the_order(model)
    if not rows_are_units:
        notes += on_rows_in_blocks(spec, state.recipe.survey.named)
    settings = state.settings.with_roles(spec)
    state.commit(replace(settings, recipe=replace(settings.recipe, notes=notes)))
