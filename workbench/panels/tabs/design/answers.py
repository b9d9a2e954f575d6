"""What each answer of the design step does to the model."""

from dataclasses import replace
from typing import Any

from workbench.guess.design import AnsweredDesign, Design, Kind, design_of, first_of_kind, on_rows_in_blocks
from workbench.guess.proposal import levels_in_order
from workbench.model.units import unit_columns
from workbench.panels.actions import toggled
from workbench.panels.recipe import Recipe
from workbench.panels.role_edits import with_order_picked, with_role
from workbench.panels.settings import Settings
from workbench.panels.state import Refused, State, action, refusing
from workbench.panels.view import View
from workbench.prose import listing, quoted

_SET_BY_A_DESIGN = ("responses", "factors", "blocks", "covariates", "units", "subject")


@action
def choose_response(state: State, name: str | None) -> None:
    if name:
        recipe = _with_role(state, name, "response")
        responses = recipe.survey.responses_with(name, recipe.spec)
        _commit(state, recipe.with_model(responses=responses), response=None)


@action
def toggle_covariate(state: State, name: str | None) -> None:
    if name:
        _commit(state, _with_role(state, name, "unused" if name in state.recipe.spec.covariates else "covariate"))


@action
def toggle_factor(state: State, name: str | None) -> None:
    """Plots and subjects that a factor helps to name are still there when the factor is left out of the model."""
    if not name:
        return
    before = state.recipe
    if name in before.spec.factors:
        names_a_group = any(name in unit_columns(label) for label in before.spec.units_and_subject)
        recipe = before.with_model(factors=toggled(before.chosen.factors, name))
        _commit(state, recipe if names_a_group else recipe.edited(unused=recipe.unused | {name}))
        return
    recipe = _with_role(state, name, "quantitative" if name in before.chosen.quantitative else "factor")
    if name == current_design(state.settings).column and name in unit_columns(recipe.chosen.subject or name):
        recipe = recipe.with_model(subject=None)
    was_a_factor = any(name in settings.recipe.chosen.factors for settings in state.history)
    if not was_a_factor and name not in dict(recipe.chosen.levels) and (order := levels_in_order(before.table, name)):
        recipe = recipe.with_model(levels=(*recipe.chosen.levels, (name, order)))
    _commit(state, recipe)


@action
def choose_design(state: State, kind: Kind) -> None:
    """With the answers that were last given for that design, or else the likeliest."""
    spec, survey = state.recipe.spec, state.recipe.survey
    if kind == _design(state).kind:
        _settle(state, _design(state))
        return
    for earlier in state.history:
        has_these_columns = set(earlier.recipe.chosen.columns) <= set(state.recipe.table.columns)
        if (
            has_these_columns
            and _treatments(earlier) == _treatments(state.settings)
            and current_design(earlier).kind == kind
        ):
            groups = {name: getattr(earlier.recipe.chosen, name) for name in ("blocks", "units", "subject", "random")}
            _commit(state, state.recipe.with_model(**groups), design=current_design(earlier))
            return
    with refusing():
        design = first_of_kind(kind, spec, survey.kinds.labels, survey.named)
    _run_as(state, design)


def _treatments(settings: Settings) -> set[str]:
    chosen = settings.recipe.chosen
    return {*chosen.factors, *chosen.responses, *chosen.covariates}


@action
def choose_column(state: State, name: str) -> None:
    design = _design(state)
    if design.kind == "subsamples" and name != design.column:
        design = replace(design, blocked=name in state.recipe.spec.blocks)
    across = design.column if name == design.across else design.across
    _run_as(state, replace(design, column=name, across=across, separate=False))


@action
def choose_across(state: State, name: str) -> None:
    design = _design(state)
    _run_as(state, replace(design, across=name, column=design.across if name == design.column else design.column))


@action
def choose_whole(state: State, name: str | None) -> None:
    """None says that the blocks had no whole plots."""
    design = _design(state)
    if name is None:
        _settle(state, design)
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
        _settle(state, replace(_design(state), separate=True))
    else:
        _run_as(state, replace(_design(state), kind="subsamples", blocked=True))


@action
def answer_same_subject(state: State, factor: str, same: bool) -> None:
    design = _design(state)
    others = tuple(name for name in design.restarts if name != factor)
    _run_as(state, replace(design, restarts=others if same else (*others, factor)))


@action
def accept_design(state: State, results: str = View().tab) -> None:
    """The design on show is the user's own from now on, and the guess's doubts are settled."""
    recipe = state.recipe
    remarks = tuple(note for note in recipe.notes if note.weight == "remark") if recipe.guessed else recipe.notes
    accepted = replace(recipe.edited(notes=remarks), guessed=False) if recipe.guessed else recipe
    plan = state.plan
    if recipe.source and not recipe.cell_columns:
        design = replace(_design(state), separate=_design(state).separate or recipe.guessed)
        plan = replace(plan, design=AnsweredDesign.of(design, recipe.spec))
    state.commit(replace(state.settings, recipe=accepted, plan=plan))
    state.look(replace(state.view, tab=results))


def current_design(settings: Settings) -> Design:
    """As it was answered. Only groups that were guessed, typed or handed in are read back from the model."""
    answered, recipe = settings.plan.design, settings.recipe
    return (
        answered.design if answered and answered.holds_for(recipe.spec) else design_of(recipe.spec, recipe.survey.named)
    )


def _design(state: State) -> Design:
    return current_design(state.settings)


def _with_role(state: State, name: str, role: str) -> Recipe:
    return with_role(state.recipe, name, role, [settings.recipe.chosen for settings in state.history])


def _run_as(state: State, design: Design) -> None:
    before = state.recipe
    with refusing():
        spec = design.applied_to(before.spec, before.survey.named)
    changes: dict[str, Any] = {name: getattr(spec, name) for name in _SET_BY_A_DESIGN}
    # Beside units, random factors are only set aside. Without them, the design would not be the one that was chosen.
    fixed = [] if spec.has_units else [name for name in before.spec.random if name not in spec.random]
    freed = [child for child, _ in before.spec.nested if child in (design.column, design.across, design.inner)]
    changes["random"] = tuple(name for name in before.chosen.random if name not in fixed)
    changes["nested"] = tuple(pair for pair in before.chosen.nested if pair[0] not in freed)
    recipe = before.with_model(**changes)
    _commit(state, recipe.edited(unused=recipe.unused.difference(spec.columns)), design=design)
    said = [f"{listing(names)}: no longer {kind}." for names, kind in ((fixed, "random"), (freed, "nested")) if names]
    state.notice = " ".join(said)


def _settle(state: State, design: Design) -> None:
    """An answer that leaves the model as it is."""
    _commit(state, state.recipe, design=design)


def _commit(state: State, recipe: Recipe, design: Design | None = None, **plan: Any) -> None:
    recipe = recipe.edited(guessed=False, notes=tuple(note for note in recipe.notes if note.kind == "order lowered"))
    if recipe.chosen != state.recipe.chosen:
        recipe = with_order_picked(recipe)
    if design:
        plan["design"] = AnsweredDesign.of(design, recipe.spec)
    settings = replace(state.settings, recipe=recipe, plan=replace(state.plan, **plan))
    if not current_design(settings).separate:
        recipe = recipe.edited(notes=(*recipe.notes, *on_rows_in_blocks(recipe.spec, recipe.survey.named)))
    state.commit(replace(settings, recipe=recipe))
