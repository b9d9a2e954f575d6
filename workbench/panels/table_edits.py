"""Another version of the same table: read again, pasted again, typed on, or stacked in another way.

These are edits like any other. Every choice stays, and follows its column, its level or its row to where that is now.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from workbench.data.conversion import is_numeric
from workbench.data.preparation.stack import Stack
from workbench.data.preparation.steps import Preparation
from workbench.data.preparation.transformation import Transformation
from workbench.data.renaming import Renaming, renaming_between
from workbench.guess.model import sure_stack
from workbench.model.spec import Spec
from workbench.model.units import unit_columns
from workbench.panels.entry import Entry
from workbench.panels.moved_rows import with_rows_followed
from workbench.panels.recipe import ROLES, Recipe, Source, new_work
from workbench.panels.renaming import renamed
from workbench.panels.role_edits import with_order_picked
from workbench.panels.settings import Settings
from workbench.panels.sources import guessed_recipe

_OF_ONE_COLUMN = ("responses", "factors", "blocks", "covariates")


def with_source(settings: Settings, source: Source, earlier: Sequence[Recipe], same_rows: bool = False) -> Settings:
    """`earlier` are this work's recipes, the latest first. `same_rows` says that a row's number is its identity."""
    before = settings.recipe
    assert before.source is not None
    names = _with_conditions(renaming_between(before.source.data, source.data), before)
    settings = renamed(settings, names)
    recipe = replace(settings.recipe, source=source, ready=None)
    answered = next((other for other in earlier if _was_answered_for(source, other)), None)
    if answered and not names and not _has_the_columns_of(source, before):
        recipe = _with_roles_of(answered, recipe)
    else:
        if before.guessed and before.preparation.stack == sure_stack(before.source.survey):
            recipe = recipe.edited(preparation=recipe.preparation.with_stack(sure_stack(source.survey)))
        known = [name for name in before.stacked.columns if _is_as_it_was(name, names, before.stacked, recipe.stacked)]
        recipe = _with_roles(recipe, set(map(names.column, known)), earlier)
    return replace(settings, recipe=with_rows_followed(recipe, before, settings.recipe.chosen.responses, same_rows))


def with_entry(settings: Settings, entry: Entry, names: Renaming) -> Settings:
    """The grid says what its columns are. A role that the user has changed since then stays."""
    data, cells = entry.table()
    before = settings.recipe
    old = before.source and before.source.entry
    source = Source("a typed layout", data, entry=entry, work=before.source.work if before.source else new_work())
    settings = renamed(settings, names)
    chosen = settings.recipe.chosen
    known = {
        names.column(name): tuple(names.level(name, level) for level in levels)
        for name, levels in (old.factors if old else ())
    }
    gone = known.keys() - entry.names
    roles: dict[str, Any] = {
        role: tuple(name for name in getattr(chosen, role) if name not in gone) for role in _OF_ONE_COLUMN
    }
    roles["factors"] += tuple(name for name in entry.names if name not in known)
    if not old or bool(old.responses) != bool(entry.responses):
        roles["responses"] = entry.responses
    retyped = {name: levels for name, levels in entry.factors if known.get(name) != levels}
    recipe = settings.recipe.with_model(**roles, levels=tuple((dict(chosen.levels) | retyped).items()))
    recipe = replace(recipe, source=source, cell_columns=cells, ready=None)
    return replace(
        settings, recipe=with_rows_followed(recipe, before, settings.recipe.chosen.responses) if old else recipe
    )


def with_stack(settings: Settings, stack: Stack | None, earlier: Sequence[Recipe]) -> Settings:
    before = settings.recipe
    assert before.source is not None
    if before.stack and stack:
        settings = with_stack_renamed(settings, stack)
    else:
        last = next((other.stack for other in earlier if other.stack), None)
        if stack and last:  # what was set aside when the columns were taken apart still has that stacking's names
            settings = renamed(settings, _between_stacks(last, stack, before))
        settings = settings.with_preparation(_with_scales_passed_on(settings.recipe, stack).with_stack(stack))
    recipe = settings.recipe
    is_same_shape = bool(before.stack and stack and before.stack.paired == stack.paired)
    is_kept = set(recipe.chosen.columns) | recipe.unused
    # The column that names the old rows is a subject, a factor or nothing, as the stacking has it.
    naming_rows = {column.name for column in before.source.survey.kinds.identifiers}
    settled = set(recipe.stacked.columns) & is_kept
    recipe = _with_roles(recipe, settled if is_same_shape else settled - naming_rows, earlier, not is_same_shape)
    return replace(settings, recipe=with_rows_followed(recipe, before, settings.recipe.chosen.responses))


def with_stack_renamed(settings: Settings, stack: Stack) -> Settings:
    """With this stacking in place of another, and its names for the values, the factors and their levels."""
    assert settings.recipe.stack is not None
    settings = renamed(settings, _between_stacks(settings.recipe.stack, stack, settings.recipe))
    return settings.with_preparation(settings.recipe.preparation.with_stack(stack))


def _has_the_columns_of(source: Source, recipe: Recipe) -> bool:
    return recipe.source is not None and recipe.source.data.dtypes.equals(source.data.dtypes)


def _was_answered_for(source: Source, recipe: Recipe) -> bool:
    return not recipe.guessed and _has_the_columns_of(source, recipe)


def _with_roles_of(answered: Recipe, recipe: Recipe) -> Recipe:
    """The table is back as it was when the user gave it these roles, after another sheet or a wrong reading."""
    terms = ("order", "add") if recipe.order_is_guessed else ()
    return recipe.edited(
        preparation=recipe.preparation.with_stack(answered.preparation.stack),
        chosen=replace(recipe.chosen, **{name: getattr(answered.chosen, name) for name in (*ROLES, *terms)}),
        cell_columns=answered.cell_columns,
        unused=answered.unused,
        guessed=False,
        order_is_guessed=recipe.order_is_guessed and answered.order_is_guessed,
        notes=answered.notes,
    )


def _is_as_it_was(name: str, names: Renaming, old: pd.DataFrame, new: pd.DataFrame) -> bool:
    """Text that has become numbers is a new column, as far as its role goes."""
    now = names.column(name)
    is_single = list(old.columns).count(name) == list(new.columns).count(now) == 1
    return is_single and is_numeric(old[name]) == is_numeric(new[now])


def _with_roles(
    recipe: Recipe, settled: Collection[str], earlier: Sequence[Recipe], is_reshaped: bool = False
) -> Recipe:
    """What the user has settled stays. Other columns take the roles that they last had, or else those of a guess."""
    chosen, table = recipe.chosen, recipe.table
    remaining = [name for name in chosen.columns if name in table.columns]
    if recipe.guessed or not remaining or not _has_its_cell_columns(recipe):
        return _with_guess(recipe)
    is_whole = len(remaining) == len(chosen.columns) and (chosen.responses or recipe.cell_columns)
    if is_whole and not is_reshaped and not _made_by_stacking(recipe) - {*chosen.columns, *settled}:
        return recipe
    proposed = _last_roles(recipe, earlier) or _guess_for(recipe).chosen
    open_to_change = {name for name in table.columns if name not in settled and (is_reshaped or name not in remaining)}
    roles: dict[str, Any] = {}
    for role in _OF_ONE_COLUMN:
        kept = [name for name in getattr(chosen, role) if name in remaining and name not in open_to_change]
        roles[role] = (*kept, *(name for name in getattr(proposed, role) if name in open_to_change))
    taken = {name for role in _OF_ONE_COLUMN[1:] for name in roles[role]}
    if is_reshaped or not roles["responses"]:
        roles["responses"] = tuple(name for name in proposed.responses if name not in taken)
    if is_reshaped or (not chosen.subject and open_to_change & set(unit_columns(proposed.subject or "?"))):
        roles["subject"] = proposed.subject
    roles["levels"] = tuple((dict(proposed.levels) | dict(chosen.levels)).items())
    return with_order_picked(recipe.with_model(**roles))


def _with_guess(recipe: Recipe) -> Recipe:
    """The roles are all guessed again. What the user chose beside them stays."""
    found = _guess_for(recipe)
    guessed = (*ROLES, "order", "add") if recipe.order_is_guessed or not recipe.guessed else ROLES
    changes = {name: getattr(found.chosen, name) for name in guessed}
    levels = tuple((dict(found.chosen.levels) | dict(recipe.chosen.levels)).items())
    notes = tuple(note for note in found.notes if "order" in guessed or note.kind != "order lowered")
    return recipe.edited(
        chosen=replace(recipe.chosen, **changes, levels=levels),
        cell_columns=found.cell_columns,
        guessed=found.guessed,
        order_is_guessed=found.order_is_guessed and "order" in guessed,
        notes=notes,
        unused=frozenset(),
    )


def _guess_for(recipe: Recipe) -> Recipe:
    assert recipe.source is not None
    return guessed_recipe(recipe.source, Preparation().with_stack(recipe.stack))


def _last_roles(recipe: Recipe, earlier: Sequence[Recipe]) -> Spec | None:
    """Those that the user had given to a table of this shape."""
    for other in earlier:
        is_alike = not other.guessed and other.preparation.stack == recipe.stack and other.chosen.responses
        if is_alike and set(other.chosen.columns) <= set(recipe.table.columns):
            return other.chosen
    return None


def _has_its_cell_columns(recipe: Recipe) -> bool:
    return not recipe.cell_columns or set(recipe.cell_columns.names) <= set(recipe.table.columns)


def _made_by_stacking(recipe: Recipe) -> set[str]:
    return set(recipe.stack.conditions(recipe.source.data)) if recipe.source and recipe.stack else set()


def _with_conditions(names: Renaming, recipe: Recipe) -> Renaming:
    """The names of stacked columns are levels too."""
    if not (recipe.source and recipe.stack):
        return names
    known = [*names.known, *recipe.stacked.columns]
    levels = {} if recipe.stack.split else {recipe.stack.names(recipe.source.data)[1]: names.columns}
    return Renaming(names.columns, {**names.levels, **levels}, known)


def _between_stacks(old: Stack, new: Stack, recipe: Recipe) -> Renaming:
    """What one stacking called its values, its factors and their levels, and what the other calls them."""
    assert recipe.source is not None
    data = recipe.source.data
    columns, levels = {old.names(data)[2]: new.names(data)[2]}, {}
    if len(old.conditions(data)) == len(new.conditions(data)):
        for (name, before), (new_name, after) in zip(
            old.conditions(data).items(), new.conditions(data).items(), strict=True
        ):
            now = dict(zip(new.columns, after, strict=True))
            columns[name] = new_name
            levels[name] = {
                a: now[column] for column, a in zip(old.columns, before, strict=True) if now.get(column, a) != a
            }
    return Renaming({a: b for a, b in columns.items() if a != b}, levels, list(recipe.table.columns))


def _with_scales_passed_on(recipe: Recipe, stack: Stack | None) -> Preparation:
    """A transformation passes from the columns to their stacked values, and back."""
    assert recipe.source is not None
    preparation, data = recipe.preparation, recipe.source.data
    scales = {step.column: step.scale for step in preparation.of_kind(Transformation)}
    if stack and not recipe.stack:
        scale = next((scales[name] for name in stack.columns if name in scales), None)
        return preparation.with_scale(stack.names(data)[2], scale)
    if recipe.stack and not stack:
        value = recipe.stack.names(data)[2]
        scale, preparation = scales.get(value), preparation.with_scale(value, None)
        if {scales[name] for name in recipe.stack.columns if name in scales} != {scale}:
            for name in recipe.stack.columns:
                preparation = preparation.with_scale(name, scale)
    return preparation
