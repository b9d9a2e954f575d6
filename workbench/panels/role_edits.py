"""Changing what the columns are. The Data tab and the Design tab both come through here."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from workbench.binding.applicable_terms import standard_labels
from workbench.data.renaming import Renaming
from workbench.errors import InputError
from workbench.guess.model import on_the_order, with_enough_error
from workbench.model.applicable import Sieve, applicable_roles
from workbench.model.spec import Spec
from workbench.model.units import unit_columns, unit_label
from workbench.panels.recipe import Recipe

ARGUMENTS = {
    "response": "responses",
    "factor": "factors",
    "quantitative": "factors",
    "block": "blocks",
    "covariate": "covariates",
}


def role_of(spec: Spec, name: str) -> str:
    if name in spec.quantitative:
        return "quantitative"
    if name in spec.grouping:
        return "subject" if spec.subject and name in unit_columns(spec.subject) else "unit"
    return next((role for role, argument in ARGUMENTS.items() if name in getattr(spec, argument)), "unused")


def with_role(recipe: Recipe, name: str, role: str, earlier: Sequence[Spec] = ()) -> Recipe:
    """The column's role, and nothing else. `earlier` models tell it the place that it had, if it is coming back."""
    chosen = recipe.chosen
    changes: dict[str, Any] = {argument: _without(getattr(chosen, argument), name) for argument in ARGUMENTS.values()}
    if argument := ARGUMENTS.get(role):
        changes[argument] = in_their_places((*changes[argument], name), argument, recipe, earlier)
    if role in ("factor", "block", "quantitative"):
        others = _without(chosen.quantitative, name)
        changes["quantitative"] = (*others, name) if role == "quantitative" else others
    if argument == "factors" and chosen.order == 0 and name not in (*chosen.factors, *chosen.add):
        changes["add"] = (*chosen.add, name)  # order 0 generates no effects, and a factor is wanted for its own
    unused = recipe.unused | {name} if role == "unused" else recipe.unused - {name}
    edited = recipe.with_model(**changes, **_groups_after(recipe, name, role, earlier)).edited(unused=unused)
    return _with_every_power(edited, name) if role == "quantitative" and name not in chosen.quantitative else edited


def _with_every_power(recipe: Recipe, name: str) -> Recipe:
    """'A:B' was the whole interaction, and is only its linear part now that A is quantitative."""
    every_power = Renaming({name: f"{name}^*"}, known=list(recipe.table.columns))

    def widened(label: str) -> tuple[str, ...]:
        with suppress(InputError):
            return standard_labels([every_power.label(label)], recipe.model.variables)
        return (label,)

    labels: dict[str, Any] = {
        argument: tuple(dict.fromkeys(each for label in getattr(recipe.chosen, argument) for each in widened(label)))
        for argument in ("add", "drop", "pooled")
    }
    return recipe.edited(chosen=replace(recipe.chosen, **labels))


def in_their_places(names: tuple[str, ...], argument: str, recipe: Recipe, earlier: Sequence[Spec]) -> tuple[str, ...]:
    """In the order that they last had together, or else in the table's, unless the others already have another."""
    for spec in (recipe.chosen, *earlier):
        if set(before := getattr(spec, argument)) == set(names):
            return tuple(before)
    in_table = tuple(name for name in dict.fromkeys(recipe.table.columns) if name in names)
    return in_table if _without(in_table, names[-1]) == names[:-1] and names[-1] in in_table else names


def with_order_picked(recipe: Recipe) -> Recipe:
    """For new roles, the order that a guess would choose, unless the user has chosen one."""
    if not recipe.order_is_guessed:
        return recipe
    chosen = replace(recipe.chosen, order=None, add=())
    notes = tuple(note for note in recipe.notes if note.kind != "order lowered")
    with suppress(InputError):  # the tab shows why the study cannot be built
        spec = applicable_roles(chosen, recipe.stacked, recipe.unused, Sieve())
        spec = replace(spec, responses=tuple(map(recipe.as_analysed, spec.responses)), drop=(), pooled=())
        model = with_enough_error(recipe.prepared.data, spec)
        chosen, notes = replace(chosen, order=model.spec.order, add=model.spec.add), (*notes, *on_the_order(model))
    return recipe.edited(chosen=chosen, notes=notes)


def _groups_after(recipe: Recipe, name: str, role: str, earlier: Sequence[Spec]) -> dict[str, Any]:
    """A column that is a unit on its own gives that up for another role. One that only helps to name a unit stays."""
    chosen, alone = recipe.chosen, unit_label([name])
    units = _without(chosen.units, alone)
    subject = None if chosen.subject == alone else chosen.subject
    if role == "unit" and not _is_coming_back(name, recipe, earlier):
        units = in_their_places((*units, alone), "units", recipe, earlier)
    elif role == "subject" and not (subject and name in unit_columns(subject)):
        subject = alone
    return {"units": units, "subject": subject}


def _is_coming_back(name: str, recipe: Recipe, earlier: Sequence[Spec]) -> bool:
    """Whether it had this role only as a part of other units, such as the plot of 'plot:variety'."""
    before = next((spec for spec in earlier if role_of(spec, name) == "unit"), None)
    is_a_part = any(name in unit_columns(unit) for unit in recipe.chosen.units)
    return is_a_part and before is not None and unit_label([name]) not in before.units


def _without(names: Iterable[str], name: str) -> tuple[str, ...]:
    return tuple(other for other in names if other != name)
