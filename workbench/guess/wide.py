"""Columns that are one measurement under several conditions, and how to stack them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count

import numpy as np

from workbench.data.levels import scale_of
from workbench.data.preparation.stack import Stack
from workbench.guess import headings
from workbench.guess.column_families import (
    are_alike,
    are_groups,
    families,
    groups_side_by_side,
    is_a_grid_of_conditions,
    is_ragged,
)
from workbench.guess.column_kinds import Kinds
from workbench.guess.columns import Column, complete_numbers, names_of, rows_each
from workbench.guess.headings import are_conditions, parts_of, stem_of, time_named, varying_parts
from workbench.guess.names import hint_of

_PAIRED = 0.5
"""Columns that are correlated more than this, and beyond chance, were measured on the same things."""


@dataclass(frozen=True)
class Stacking:
    """A way to stack a table."""

    stack: Stack
    is_sure: bool
    """Whether the table makes little sense in any other way."""


def stackings(columns: Sequence[Column], kinds: Kinds) -> list[Stacking]:
    """The likeliest first."""
    if groups := groups_side_by_side(columns, kinds):
        return [Stacking(stacking_of(groups, columns, kinds), True)]
    numeric = [
        column
        for column in columns
        if column.numbers is not None
        and column.filled > 1
        and column not in kinds.identifiers
        and (
            column in kinds.measurements
            or column.hint is None
            or len(parts_of(column.name)) > 1
            or scale_of([column.name])
        )
    ]
    has_factors = any(label not in numeric for label in kinds.labels)
    sets = list(families(numeric, kinds))
    is_sure = [_is_sure(family, columns, kinds, has_factors) for family in sets]
    whole = [column for column in numeric if column in kinds.measurements or column.filled < len(column.codes)]
    if not has_factors and len(whole) > 1 and not any(set(whole) <= set(family) for family in sets):
        is_sure.append(not any(is_sure) and are_alike(whole) and _is_sure(whole, columns, kinds, has_factors))
        sets.append(whole)
    found = [Stacking(stacking_of(family, columns, kinds), sure) for family, sure in zip(sets, is_sure, strict=True)]
    if sum(is_sure) > 1:  # several measurements, each under several conditions
        return [replace(each, is_sure=False) for each in found]
    return sorted(found, key=lambda each: not each.is_sure)


def _is_sure(family: Sequence[Column], columns: Sequence[Column], kinds: Kinds, has_factors: bool) -> bool:
    names = names_of(family)
    rests = stem_of(names)[1]
    is_whole_table = all(column in family for column in kinds.measurements)
    levels = [rests[:1]] if rests else varying_parts(names) or [names]
    if has_factors and len(family) == 2 and "phase" in map(scale_of, levels):
        return False  # the first is as likely a baseline
    if are_conditions(names) or is_a_grid_of_conditions(family) or headings.are_replicates(names):
        return is_whole_table or not any(column.hint == "response" and column not in family for column in columns)
    if not is_whole_table or has_factors:
        return False
    is_one_measurement = bool(rests) and not any(map(headings.names_a_quantity, rests))
    is_repeated = is_one_measurement and any(map(_names_subjects, kinds.identifiers))
    return are_groups(family) or (len(family) > 2 and (_is_grid(kinds) or is_repeated))


def _split_up(names: Sequence[str], taken: Collection[str]) -> tuple[str, dict[str, tuple[str, ...]]]:
    """What the names say was measured, and the factors in the rest of them."""
    parts = varying_parts(names)
    shared = [] if not parts else [p[0] for p in zip(*map(parts_of, names), strict=True) if len(set(p)) == 1]
    times = list(filter(None, map(time_named, shared)))
    stem, rests = stem_of(names)
    split: dict[str, tuple[str, ...]] = {}
    numbered = [*times, *filter(None, map(headings.block_named, shared))]
    if len(parts) > 1 or (parts and (numbered or scale_of(parts[0]))):
        for levels in parts:
            scale, are_numbers = scale_of(levels), headings.are_numbers(levels)
            name = scale or ("occasion" if are_numbers else "condition")
            if numbered and (scale == "number" or (are_numbers and not scale)):
                name = numbered.pop(0)
            split[_unused(name, {*taken, *split})] = levels
        return " ".join(part for part in shared if not (time_named(part) or headings.block_named(part))), split
    if stem and are_conditions(names):
        return stem, {_unused("time", taken): rests}
    # In 'Drug A' and 'Site 1' the stem is not what was measured.
    are_words = all(len(rest) > 1 and not headings.are_numbers([rest]) for rest in rests)
    if stem and are_words and hint_of(stem) in (None, "response") and len(set(rests)) == len(rests):
        return stem, {_unused("condition", taken): rests}
    return "", {}


def stacking_of(family: Sequence[Column], columns: Sequence[Column], kinds: Kinds) -> Stack:
    """These columns stacked, with their names split where they have parts, and the old row a subject if it is one."""
    names = names_of(family)
    taken = {column.name for column in columns}
    measure, split = _split_up(names, taken)
    is_timed = any(hint_of(name) == "time" for name in split)
    is_named = any(_names_subjects(column) for column in kinds.identifiers)
    has_factors = any(label not in family for label in kinds.labels)
    is_within = len(split) > 1 and not any(map(headings.has_a_control, split.values()))
    paired = is_named or is_timed or has_factors or (not is_ragged(family) and (is_within or _are_correlated(family)))
    has_blocks = any(hint_of(name) == "block" for name in split)
    if _is_grid(kinds) and not has_factors and (len(split) < 2 or has_blocks):
        paired = False
    if has_blocks and has_factors and not (is_named or is_timed) and _has_a_row_for_each_treatment(family, kinds):
        paired = False
    measure = measure if len(measure) > 1 and measure not in {*taken, *split} else ""
    own = [
        column.name
        for column in kinds.identifiers
        if _names_subjects(column) and column.size == len(column.codes) and column not in family
    ]
    return Stack(names, split=tuple(split.items()), measure=measure, paired=paired, identifier="".join(own[:1]))


def _has_a_row_for_each_treatment(family: Sequence[Column], kinds: Kinds) -> bool:
    """Then its replicates are plots of their own. Where a row is a plot or an animal, they are its subsamples."""
    labels = [label for label in kinds.labels if label not in family]
    return rows_each(labels) == 1 and not any(label.hint in ("block", "unit", "subject") for label in labels)


def _names_subjects(column: Column) -> bool:
    return column.hint in ("subject", "unit") or (column.hint is None and column.is_numbering)


def _is_grid(kinds: Kinds) -> bool:
    """Whether each row is the level of a factor."""
    return any(names_a_factor(column) for column in kinds.identifiers)


def names_a_factor(column: Column) -> bool:
    """Of a column that is different in each row of a wide table."""
    is_called_so = column.hint in ("treatment", "trait", "block", "place")
    is_text = column.numbers is None and not column.is_numbering and column.size <= 12
    return is_called_so or (is_text and column.hint in (None, "serial", "time"))


def _are_correlated(family: Sequence[Column]) -> bool:
    table = complete_numbers(family)
    is_sorted = bool((np.diff(table, axis=0) >= 0).all())
    if len(table) < 5 or len(family) < 2 or is_sorted or not np.ptp(table, axis=0).all():
        return False
    mean = np.corrcoef(table.T)[np.triu_indices(len(family), 1)].mean()
    return bool(mean > max(_PAIRED, np.tanh(3 / np.sqrt(len(table) - 3))))


def _unused(name: str, taken: Collection[str]) -> str:
    return next(each for each in chain([name], (f"{name}{i}" for i in count(2))) if each not in taken)
