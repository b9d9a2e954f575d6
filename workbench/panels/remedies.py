"""What the button beside a note does."""

from dataclasses import fields, replace
from typing import Any

from workbench.analyses.means.means import MeansRequest
from workbench.analyses.tables.anova import AnovaRequest
from workbench.data.reading.options import ReadOptions
from workbench.data.transforms import named_in
from workbench.model.labels import resolve
from workbench.model.spec import Spec
from workbench.model.terms import Effect
from workbench.notes import Remedy
from workbench.panels.opening import read_as
from workbench.panels.settings import Recipe, Settings
from workbench.panels.state import Refused, State, action

_OF_THE_READER = {field.name for field in fields(ReadOptions)}


def can_apply(remedy: Remedy, recipe: Recipe) -> bool:
    """A file can be read in another way only while it is at hand, and a logarithm is taken only once."""
    if remedy.argument == "log":
        is_plain = remedy.value not in dict(recipe.preparation.transforms) and not named_in(remedy.value, recipe.table)
        return remedy.value in recipe.spec.responses and is_plain
    if remedy.argument == "transform":
        return len(_made_from(remedy.value[0], recipe)) == 1
    return remedy.argument not in _OF_THE_READER or bool(recipe.source and recipe.source.upload)


@action
def apply_remedy(state: State, argument: str, value: Any) -> None:
    """Where there is a value to choose, it shows the control."""
    settings, spec, preparation = state.settings, state.recipe.spec, state.recipe.preparation
    if value is None:
        fold = ("reading",) if argument in _OF_THE_READER else ()
        state.look(replace(state.view, tab="data", opened=(*state.view.opened, *fold)))
    elif argument in _OF_THE_READER:
        read_as(state, argument, value)
    elif argument == "nested":
        child, parent = value
        state.commit(settings.with_spec(spec.nesting(child, (parent,))))
    elif argument in ("order", "pooled"):
        state.commit_if_it_builds(_with_same_roles(settings, replace(spec, **{argument: value})), Refused)
    elif argument == "add":
        model = state.recipe.model
        terms = [term for label in value for term in resolve(label, model.variables) if isinstance(term, Effect)]
        state.commit_if_it_builds(
            _with_same_roles(settings, replace(spec, **model.selection.edits_for(add=terms))), Refused
        )
    elif argument == "robust":
        table = replace(state.plan[AnovaRequest], robust=None)
        state.commit_if_it_builds(_with_same_roles(settings, replace(spec, robust=value)).asking(table), Refused)
    elif argument == "by":
        state.ask(replace(state.plan[MeansRequest], by=tuple(value)))
    elif argument == "exclude":
        state.commit_if_it_builds(settings.with_preparation(preparation.excluding(*value)), Refused)
    elif argument == "log":
        state.commit_if_it_builds(_transformed(settings, value, "log"), Refused)
    elif argument == "transform":
        state.commit_if_it_builds(_transformed(settings, *value), Refused)


def _made_from(column: str, recipe: Recipe) -> list[str]:
    """The responses that are this column, or that a formula makes of it."""
    return [name for name in recipe.spec.responses if name == column or named_in(name, [column])]


def _transformed(settings: Settings, column: str, kind: str | None) -> Settings:
    """In place of any transformation that the column has had so far."""
    recipe = settings.recipe
    if column not in recipe.spec.responses:
        made = _made_from(column, recipe)
        responses = tuple(column if name in made else name for name in recipe.spec.responses)
        settings = _with_same_roles(settings, replace(recipe.spec, responses=responses))
    return settings.with_transform(column, kind)


def _with_same_roles(settings: Settings, spec: Spec) -> Settings:
    """A guess at the roles is no more settled than it was, so its doubts stay."""
    return settings.remodelled(replace(settings.recipe, spec=spec, ready=None))
