"""Which columns were measured, which were set by the plan, and which only number the rows."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from workbench.guess.columns import Column, constant_within, rows_each
from workbench.guess.names import NOT_TREATMENTS

FEW_LEVELS = 6
_SOME_LEVELS = 12
_MOST_TIMES = 60
_STRAGGLERS = 0.2
_MOSTLY = 0.75
_UNDERDISPERSED = 0.35
"""Counts that arise by chance have a variance near their mean. A plan's are far more even, even with gaps."""
_GROUPING = (*NOT_TREATMENTS, "place")


@dataclass
class Kinds:
    measurements: list[Column] = field(default_factory=list)
    labels: list[Column] = field(default_factory=list)
    """Their levels repeat: factors, blocks, units and subjects."""
    identifiers: list[Column] = field(default_factory=list)
    """Different in every row."""
    flawed: list[Column] = field(default_factory=list)
    sparse: list[Column] = field(default_factory=list)
    """Labels that are blank in most rows."""


def kinds_of(columns: Sequence[Column]) -> Kinds:
    """Columns that never change are of no kind."""
    kinds, doubtful = Kinds(), []
    for column in columns:
        if column.size < 2:
            continue
        if column.flaw and not _is_even(column):
            kinds.flawed.append(column)
        elif _identifies_rows(column):
            kinds.identifiers.append(column)
        elif column.numbers is None or _is_planned(column):
            (kinds.labels if column.filled >= len(column.codes) / 2 else kinds.sparse).append(column)
        elif _has_few_values(column):
            doubtful.append(column)
        else:
            kinds.measurements.append(column)
    for column in [column for column in kinds.labels if _describes_a_group(column, kinds.labels)]:
        kinds.labels.remove(column)
        kinds.measurements.append(column)
    for column in [column for column in kinds.measurements if _are_occasions(column, kinds)]:
        kinds.measurements.remove(column)
        kinds.labels.append(column)
    _settle(doubtful, kinds, list(columns))
    kinds.labels.sort(key=columns.index)
    kinds.measurements.sort(key=columns.index)
    rated = [column for column in kinds.labels if column.scores is not None and not _is_planned(column)]
    if rated and not (kinds.measurements or kinds.flawed):
        kinds.labels.remove(rated[-1])
        kinds.measurements.append(replace(rated[-1], numbers=rated[-1].scores))
    return kinds


def _identifies_rows(column: Column) -> bool:
    if column.numbers is None:
        return column.size > 0.9 * column.filled
    if not column.is_whole or column.size < 0.9 * column.filled or column.hint == "response":
        return False
    if column.hint in _GROUPING:
        return True
    values = column.values
    if column.size < max(column.filled, FEW_LEVELS):
        return False
    steps = np.diff(values)
    counts_up = bool((steps > 0).all()) and np.mean(steps == 1) >= 0.7 and values[0] % 100 in (0, 1)
    in_random_order = 0 <= values.min() <= 2 and values.max() <= 1.1 * len(values)
    is_long_count = len(values) > 1_000 and bool((steps > 0).all())  # only some of its rows are read
    return bool(counts_up or in_random_order or is_long_count)


def _is_even(column: Column) -> bool:
    counts = column.counts
    return bool(np.median(counts) >= 2 and counts.var() <= _UNDERDISPERSED * (counts.mean() - 1))


def _is_planned(column: Column) -> bool:
    """Whether these numbers were set, and not measured."""
    if column.hint in ("response", "baseline"):
        return False
    if column.hint in _GROUPING and column.is_whole:
        return True
    if column.hint in ("treatment", "trait") and (column.is_numbering or column.size <= column.filled / 2):
        return column.is_numbering or column.size <= _SOME_LEVELS or _is_even(column)
    if column.size > column.filled / 1.5:
        return False
    rarest, commonest = column.counts.min(), column.counts.max()
    if column.hint == "time" and column.size <= _MOST_TIMES and rarest >= max(3, commonest / 3):
        return True
    # A measurement that the rows are sorted by goes in runs too.
    could_be_set = column.is_whole or column.size <= _SOME_LEVELS
    if column.is_patterned and could_be_set and np.mean(column.counts == 1) <= _STRAGGLERS:
        return True
    # A few levels can be nearly even by chance.
    return _is_even(column) and (column.size > FEW_LEVELS or commonest - rarest <= 1 + commonest / 10)


def _has_few_values(column: Column) -> bool:
    repeats = column.size <= column.filled / 2 and np.count_nonzero(column.counts == 1) <= 1
    most = _SOME_LEVELS if _is_even(column) else FEW_LEVELS
    named_otherwise = column.hint in ("response", "baseline")
    return bool(repeats and column.size <= most and not named_otherwise and column.filled >= len(column.codes) / 2)


def _describes_a_group(column: Column, labels: Sequence[Column]) -> bool:
    """A subject's weight repeats in each of its rows, as evenly as any factor."""
    if column.numbers is None or column.size <= FEW_LEVELS or column.hint not in (None, "time", "treatment"):
        return False
    if column.hint == "treatment" and (column.is_whole or _is_even(column)):
        return False
    if column.hint is None and column.is_numbering and column.values.min() <= 1:
        return False
    others = [other for other in labels if other is not column and column.size <= other.size <= 3 * column.size]
    return any(
        (other.hint in _GROUPING or other.is_numbering)
        and other.hint not in ("time", "treatment")
        and constant_within([other], column)
        for other in others
    )


def _are_occasions(column: Column, kinds: Kinds) -> bool:
    """Times that subjects share, however unevenly."""
    are_shared = column.size <= min(_MOST_TIMES / 2, column.filled / 4)
    return are_shared and len(kinds.measurements) > 1 and any(is_a_clock(column, label) for label in kinds.labels)


def is_a_clock(column: Column, subject: Column) -> bool:
    """Whether it is called a time, and goes up from one row of a subject to the next."""
    if column.hint != "time" or column.numbers is None or subject.size <= 3:
        return False
    steps = np.diff(column.numbers)[np.diff(subject.codes) == 0]
    return len(steps) > subject.size and bool(np.mean(steps > 0) >= _MOSTLY)


def _settle(doubtful: list[Column], kinds: Kinds, order: list[Column]) -> None:
    """A few numbers in no pattern may be the codes of an unbalanced factor, or ratings."""
    plan = list(kinds.labels)
    plan_is_complete = len(plan) > 1 and rows_each(plan) == 1
    plan_ends = max(map(order.index, plan), default=len(order))
    results_start = min(map(order.index, kinds.measurements), default=len(order))
    for column in doubtful:
        among_results = plan_ends < results_start < order.index(column) and column.size > 2 and column.hint is None
        after_the_plan = plan_is_complete and order.index(column) > plan_ends and column.size > 2
        (kinds.measurements if among_results or after_the_plan else kinds.labels).append(column)
    if kinds.measurements or kinds.flawed:
        return
    uneven = [column for column in kinds.labels if column.numbers is not None and column.counts.var() > 0]
    ratings = (
        [column for column in doubtful if column.hint is None]
        or [column for column in uneven if column.hint is None]
        or [column for column in uneven if not column.is_patterned and not _is_even(column)]
    )
    if ratings:
        response = max(reversed(ratings), key=lambda column: column.size)
        kinds.labels.remove(response)
        kinds.measurements.append(response)
