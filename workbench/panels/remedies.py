"""What the button beside a note does."""

from dataclasses import fields, replace
from typing import Any

from workbench.analyses.means.means import MeansRequest
from workbench.data.preparation.transformation import Transformation
from workbench.data.reading.options import ReadOptions
from workbench.data.transforms import named_in
from workbench.notes import Remedy
from workbench.panels.opening import reread_as
from workbench.panels.recipe import Recipe
from workbench.panels.role_edits import with_order_picked
from workbench.panels.state import Refused, State, action
from workbench.panels.term_edits import with_effects

_OF_THE_READER = {field.name for field in fields(ReadOptions)}


def needs_the_file(remedy: Remedy) -> bool:
    return remedy.argument in _OF_THE_READER


def can_apply(remedy: Remedy, recipe: Recipe) -> bool:
    """A file can be read in another way only while it is at hand, and a logarithm is taken only once."""
    if remedy.argument == "log":
        is_plain = recipe.as_analysed(remedy.value) == remedy.value and not named_in(remedy.value, recipe.table)
        return remedy.value in recipe.spec.responses and is_plain
    if remedy.argument == "transform":
        return len(_made_from(remedy.value[0], recipe)) == 1
    return not needs_the_file(remedy) or bool(recipe.source and recipe.source.upload)


@action
def apply_remedy(state: State, argument: str, value: Any) -> None:
    """Where there is a value to choose, it shows the control."""
    if value is None:
        fold = ("reading",) if argument in _OF_THE_READER else ()
        state.look(replace(state.view, tab="data", opened=(*state.view.opened, *fold)))
    elif argument in _OF_THE_READER:
        reread_as(state, argument, value)
    elif argument == "nested":
        child, parent = value
        nested = state.recipe.with_model(nested=state.recipe.chosen.nesting(child, (parent,)))
        state.commit(replace(state.settings, recipe=with_order_picked(nested)))
    elif argument in ("order", "pooled", "robust"):
        state.require_model(Refused, **{argument: value})
    elif argument == "add":
        state.require_model(Refused, **with_effects(state.recipe, value, wanted=True))
    elif argument == "by":
        state.ask(replace(state.plan[MeansRequest], by=tuple(value)))
    elif argument == "exclude":
        state.commit_if_it_builds(state.settings.excluding(*value), Refused)
    elif argument == "log":
        _transform(state, value, "log")
    elif argument == "transform":
        _transform(state, *value)


def _made_from(column: str, recipe: Recipe) -> list[str]:
    """The responses that are this column, or that a formula makes of it."""
    return [name for name in recipe.spec.responses if name == column or named_in(name, [column])]


def _transform(state: State, column: str, scale: str | None) -> None:
    """In place of any transformation that the column has had so far."""
    recipe, made = state.recipe, _made_from(column, state.recipe)
    responses = tuple(column if name in made else name for name in recipe.chosen.responses)
    settings = replace(state.settings, recipe=recipe.edited(chosen=replace(recipe.chosen, responses=responses)))
    state.require_step(settings.with_scale(column, scale), Transformation(column, scale or ""), Refused)
