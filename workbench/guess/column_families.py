"""Which columns of a wide table belong together, by their headings and by the size of their values."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from workbench.data.levels import is_control, scale_of
from workbench.guess import headings
from workbench.guess.column_kinds import Kinds
from workbench.guess.columns import Column, names_of
from workbench.guess.headings import are_conditions, is_an_occasion, names_a_quantity, parts_of, varying_parts
from workbench.guess.names import hint_of

_WIDEST_RATIO = 4
"""Of the typical sizes of neighbouring columns, if they are to pass for the same measurement."""
_WIDEST_RATIO_APART = 1.4
"""The same, where their values hardly overlap."""
_BULK = (0.1, 0.9)
_FEW_ROWS = 20
"""In a longer table, a blank at the foot of a column is as likely a missing value."""


def families(numeric: list[Column], kinds: Kinds) -> Iterator[list[Column]]:
    """Sets of columns with names of one pattern and values of one size. No column is in two."""
    left = list(numeric)

    def take(candidates: list[Column]) -> Iterator[list[Column]]:
        measured = [column for column in candidates if column in kinds.measurements]
        if len(candidates) > 1 and measured and all(each in left for each in candidates) and are_alike(candidates):
            left[:] = [column for column in left if column not in candidates]
            yield candidates

    by_length: dict[int, list[Column]] = {}
    by_pattern: dict[tuple[object, ...], list[Column]] = {}
    by_stem: dict[tuple[bool, str], dict[Column, str]] = {}
    for column in numeric:
        parts = parts_of(column.name)
        by_length.setdefault(len(parts), []).append(column)
        for i in reversed(range(len(parts))) if len(parts) > 1 else ():
            by_pattern.setdefault((i, *parts[:i], *parts[i + 1 :]), []).append(column)
        for leads, stem, rest in headings.cuts_of(column.name):
            by_stem.setdefault((leads, stem), {})[column] = rest
    for same in by_length.values():
        for grid in _grids(_without_strays(same)):
            yield from take(grid)
    yield from take([column for column in left if headings.is_a_time(column.name)])
    for rests in by_stem.values():
        yield from take(_on_occasions(rests))
    for same in by_pattern.values():
        if are_conditions(names_of(same)):
            yield from take(same)
    for same in by_length.values():
        if len(varying_parts(names_of(same))) > 1:
            yield from take(same)
    for same in map(list, by_stem.values()):
        if not _differ_in_scale([column.values for column in same]):
            yield from take(same)
    for same in (*by_length.values(), *by_pattern.values()):
        if len(parts_of(same[0].name)) > 1 and varying_parts(names_of(same)):
            yield from take(same)


def _without_strays(same: list[Column]) -> list[Column]:
    """In a grid each part comes again, as those of age_years beside it do not."""
    counts = Counter(part for column in same for part in enumerate(parts_of(column.name)))
    kept = [column for column in same if all(counts[part] > 1 for part in enumerate(parts_of(column.name)))]
    return same if kept == same else _without_strays(kept)


def _grids(same: list[Column]) -> Iterator[list[Column]]:
    """The whole as a grid of conditions, or else the grid of each quantity in it."""
    if is_a_grid_of_conditions(same):
        yield same
    elif quantities := _quantities_in(same):
        for quantity in dict.fromkeys(quantities):
            yield from _grids([column for column, own in zip(same, quantities, strict=True) if own == quantity])


def is_a_grid_of_conditions(family: Sequence[Column]) -> bool:
    """Whether the names cross two or more parts completely, and no part says what was measured."""
    return len(varying_parts(names_of(family))) > 1 and not _quantities_in(family)


def _quantities_in(family: Sequence[Column]) -> tuple[str, ...]:
    """Of a grid such as weight_pre to height_post, what each column measures."""
    parts = varying_parts(names_of(family))
    for levels in parts if len(parts) > 1 else ():
        if headings.are_numbers(levels) or scale_of(levels) or headings.has_a_control(levels):
            continue
        pooled = [
            np.concatenate([column.values for column, own in zip(family, levels, strict=True) if own == level])
            for level in dict.fromkeys(levels)
        ]
        if any(map(names_a_quantity, levels)) or _differ_in_scale(pooled):
            return levels
    return ()


def _on_occasions(rests: dict[Column, str]) -> list[Column]:
    """Of the columns with one stem, those that name an occasion, and any others that are just like them."""
    timed = [column for column, rest in rests.items() if is_an_occasion(rest)]
    if len(timed) < 2:
        return []
    values = np.concatenate([column.values for column in timed])

    def is_like_them(column: Column) -> bool:
        is_plain = len(parts_of(rests[column])) == 1 and not names_a_quantity(rests[column])
        return is_plain and not _differ_in_scale([values, column.values])

    return [column for column in rests if column in timed or is_like_them(column)]


def _size(values: np.ndarray) -> float:
    """The median, which one gross value does not move, unless most are zero."""
    return float(np.median(np.abs(values)) or np.abs(values).mean())


def _differ_in_scale(samples: Sequence[np.ndarray]) -> bool:
    for smaller, larger in pairwise(sorted(samples, key=_size)):
        are_apart = np.quantile(np.abs(smaller), _BULK[1]) < np.quantile(np.abs(larger), _BULK[0])
        if _size(larger) > (_WIDEST_RATIO_APART if are_apart else _WIDEST_RATIO) * _size(smaller):
            return True
    return False


def are_alike(family: Sequence[Column]) -> bool:
    sizes = sorted(_size(column.values) for column in family)
    is_planned = are_conditions(names_of(family)) or is_a_grid_of_conditions(family)
    widest = _WIDEST_RATIO**2 if is_planned else _WIDEST_RATIO
    return all(larger <= widest * smaller for smaller, larger in pairwise(sizes))


def is_ragged(family: Sequence[Column]) -> bool:
    """Whether the columns end at different rows, with fewer blanks inside them than below them."""
    ends = [int(np.flatnonzero(column.codes >= 0).max(initial=-1)) + 1 for column in family]
    inside = sum(ends) - sum(column.filled for column in family)
    return sum(max(ends) - end for end in ends) > 2 * inside


def groups_side_by_side(columns: Sequence[Column], kinds: Kinds) -> list[Column]:
    """The columns of a table of nothing but numbers, if they are groups whatever the size of their values."""
    varying = [column for column in columns if column.size > 1 or 0 < column.filled < len(column.codes)]
    family = [column for column in varying if column not in kinds.identifiers]
    if len(family) < 2 or any(column.numbers is None for column in family) or _are_variables(family):
        return []
    rows = max(column.filled for column in family)
    for label in [column for column in family if column in kinds.labels]:
        # Small counts repeat as a factor's codes do.
        if label.filled == rows and (label.hint or label.size == 2 or (label.is_patterned and rows > label.size * 2)):
            return []
    if _quantities_in(family) or all(map(names_a_quantity, headings.stem_of(names_of(family))[1] or names_of(family))):
        return []
    shortest = min(column.filled for column in family)
    are_uneven = is_ragged(family) and (rows <= _FEW_ROWS or rows - shortest > 1)
    are_uneven &= not any(column.hint == "subject" for column in kinds.identifiers)  # the last ones dropped out
    return family if are_uneven or headings.has_a_control(names_of(family)) else []


def _are_variables(family: Sequence[Column]) -> bool:
    letters = {column.name.casefold()[:1] for column in family if len(column.name) < 3}
    describes = [headings.describes_a_row(column.name) for column in family]
    is_a_stem = all(describes) and bool(headings.stem_of(names_of(family))[0])  # as in weight_oak and weight_ash
    has_a_response = any(column.hint == "response" for column in family) or bool({"x", "y"} & letters)
    return has_a_response or (any(describes) and not is_a_stem)


def are_groups(family: Sequence[Column]) -> bool:
    """Of columns with like values."""
    names = names_of(family)
    if _are_variables(family) or _quantities_in(family):
        return False
    are_letters = all(len(name) == 1 for name in names)
    are_called_so = any(
        is_control(name) or hint_of(parts_of(name)[0]) == "treatment" for name in names if parts_of(name)
    )
    return is_ragged(family) or are_letters or are_called_so or bool(scale_of(names))
