"""Two numberings of replicates, one within the other: units, and their subsamples."""

from collections.abc import Sequence

from workbench.guess.columns import Column, constant_within, rows_each
from workbench.guess.label_roles import LabelRoles
from workbench.guess.names import NOT_TREATMENTS, is_a_part, is_a_repeat, is_technical, words_of
from workbench.guess.units import sorted_by

SEVERAL_ROWS = 1.5
"""Cells with this many rows on average were meant to have more than one."""
_BATCHES = frozenset({"experiment", "exp", "expt", "bio", "biological", "culture", "donor", "prep", "sample"})
_READINGS = frozenset({"reading", "measurement", "injection", "repeat"})


def find_subsamples(found: LabelRoles) -> None:
    """The inner numbering is never a variable, and the outer is a unit, or a block of units."""
    numberings = sorted(filter(_numbers_replicates, found.factors), key=depth_of)
    treatments = [each for each in found.factors if each not in numberings and each.hint not in NOT_TREATMENTS]
    if not numberings or not treatments:
        return
    inner = numberings[-1]
    others = [column for column in found.factors if column is not inner]
    is_called_so = is_a_repeat(inner.name) or _is_a_reading(inner)
    is_within = len(numberings) > 1 and rows_each(others) >= SEVERAL_ROWS > rows_each(found.factors)
    if not (is_technical(inner.name) or (is_called_so and is_within)):
        return
    found.set_aside(inner, "only numbers the subsamples")
    groups = [column for column in others if column not in treatments]
    if len(groups) != 1 or groups[0] not in numberings or rows_each(others) < SEVERAL_ROWS:
        return  # animals, plots and the like are placed as they are without subsamples
    outer = groups[0]
    found.factors.remove(outer)
    varying = [treatment for treatment in treatments if not constant_within([outer], treatment)]
    if varying == treatments:
        found.blocks += [outer] if is_one_batch(outer, treatments) else []
    else:
        found.units.append([outer])
    if varying:
        found.units.append([outer, *varying])


def is_one_batch(column: Column, treatments: Sequence[Column]) -> bool:
    """Replicate 1 with each treatment in turn is likely one batch. Under each in turn, it is only a number."""
    is_called_a_block = column.hint == "block" and not is_a_repeat(column.name)
    return is_called_a_block or not sorted_by(treatments, column)


def depth_of(column: Column) -> tuple[bool, bool, bool, int]:
    """The innermost numbering is called so, or else runs fastest."""
    is_outer = not _BATCHES.isdisjoint(words_of(column.name)) or "biorep" in words_of(column.name)
    is_outer |= column.hint == "block" and not is_a_repeat(column.name)
    return is_technical(column.name), _is_a_reading(column), not is_outer, column.changes


def _is_a_reading(column: Column) -> bool:
    return is_a_part(column.name) or not _READINGS.isdisjoint(words_of(column.name))


def _numbers_replicates(column: Column) -> bool:
    is_a_batch = column.is_numbering and column.hint is None and not _BATCHES.isdisjoint(words_of(column.name))
    is_a_reading = _is_a_reading(column) and (column.is_numbering or column.hint == "unit")
    return column.hint == "block" or is_technical(column.name) or is_a_batch or is_a_reading
