"""Finding the rows that were left out again, in another version of their table."""

from contextlib import suppress

from workbench.data.origin import row_numbers_of
from workbench.data.preparation.exclusion import Exclusion
from workbench.errors import InputError
from workbench.panels.recipe import Recipe


def with_rows_followed(recipe: Recipe, before: Recipe, same_rows: bool = False) -> Recipe:
    """Each is noted with the label and the values that it has now. One that is not found stays as it was."""
    preparation, table = recipe.preparation, recipe.stacked
    for position, step in enumerate(recipe.preparation.steps):
        if not isinstance(step, Exclusion):
            continue
        by_number = _by_number_in_the_file(step, recipe, before) if same_rows else None
        for candidate in filter(None, [by_number, step, _by_what_means_the_same(step, recipe)]):
            with suppress(InputError):
                label = candidate.label_in(table)
                preparation = preparation.replacing(position, Exclusion.of(table, label, step.reason))
                table = table.drop(index=[label])
                break
    return recipe.edited(preparation=preparation)


def _by_number_in_the_file(step: Exclusion, recipe: Recipe, before: Recipe) -> Exclusion | None:
    old, new = row_numbers_of(before.stacked), row_numbers_of(recipe.stacked)
    was_idle = any(isinstance(idle, Exclusion) and idle.row == step.row for idle in before.idle_steps)
    if not was_idle and None not in (old.first, new.first):
        with suppress(InputError):
            return Exclusion(new.label_of(str(old.number(step.row)), recipe.stacked.index))
    return None


def _by_what_means_the_same(step: Exclusion, recipe: Recipe) -> Exclusion | None:
    """Without the columns that have gone, or the numbers that stacking makes up. A response must be among the rest."""
    columns = set(recipe.stacked.columns)
    if recipe.source and recipe.stack and not recipe.stack.identifier:
        columns.discard(recipe.stack.names(recipe.source.data)[0])
    values = tuple((name, value) for name, value in step.values if name in columns)
    return Exclusion(values=values) if dict(values).keys() & set(recipe.chosen.responses) else None
