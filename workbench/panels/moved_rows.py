"""Finding the rows that were left out again, in another version of their table."""

from collections.abc import Collection
from contextlib import suppress

from workbench.data.origin import row_numbers_of
from workbench.data.preparation.exclusion import Exclusion
from workbench.errors import InputError
from workbench.panels.recipe import Recipe


def with_rows_followed(recipe: Recipe, before: Recipe, responses: Collection[str], same_rows: bool = False) -> Recipe:
    """Each is noted with the label and the values that it has now. One that is not found stays as it was.

    `responses` are those of `before`, under their new names.
    """
    preparation, table = recipe.preparation, recipe.stacked
    idle = [step.row for step in before.idle_steps if isinstance(step, Exclusion)]
    for position, step in enumerate(recipe.preparation.steps):
        if not isinstance(step, Exclusion):
            continue
        candidates = [step]
        if step.row not in idle:
            by_number = _by_number_in_the_file(step, recipe, before) if same_rows else None
            candidates = list(filter(None, [by_number, step, _by_what_means_the_same(step, recipe, responses)]))
        for candidate in candidates:
            with suppress(InputError):
                label = candidate.label_in(table)
                preparation = preparation.replacing(
                    position, Exclusion.of(table, label, step.reason, dict(step.values))
                )
                table = table.drop(index=[label])
                break
    return recipe.edited(preparation=preparation)


def _by_number_in_the_file(step: Exclusion, recipe: Recipe, before: Recipe) -> Exclusion | None:
    old, new = row_numbers_of(before.stacked), row_numbers_of(recipe.stacked)
    if None not in (old.first, new.first) and dict(step.values).keys() <= set(recipe.stacked.columns):
        with suppress(InputError):
            return Exclusion(new.label_of(str(old.number(step.row)), recipe.stacked.index))
    return None


def _by_what_means_the_same(step: Exclusion, recipe: Recipe, responses: Collection[str]) -> Exclusion | None:
    """Without the columns that have gone, or the numbers that stacking makes up. What was measured must remain."""
    columns = set(recipe.stacked.columns)
    if recipe.source and recipe.stack and not recipe.stack.identifier:
        columns.discard(recipe.stack.names(recipe.source.data)[0])
    values = tuple((name, value) for name, value in step.values if name in columns)
    measured = dict(step.values).keys() & set(responses)
    return Exclusion(values=values, alike=step.alike) if measured and measured <= columns else None
