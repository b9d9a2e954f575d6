"""Which measurement is the response, and what becomes of the others."""

from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from workbench.data.conversion import LARGEST_SQUARED
from workbench.guess.columns import Column, combinations_of, complete_numbers, constant_within
from workbench.guess.names import earlier_of, words_of

_MOST_ALONGSIDE = 8
_MOST_SEARCHED_FOR_A_TOTAL = 12
_ROWS_COMPARED = 200
_MOST_BANDS = 6
_LEAST_ROWS_IN_A_BAND = 8
_ROUNDING = 0.01
"""A total of rounded parts may be off by this share of its standard deviation."""


def baselines(measurements: Sequence[Column]) -> list[Column]:
    """Those that were taken before the treatment, by their names."""
    return [
        column
        for column in measurements
        if column.hint == "baseline" or any(earlier_of(column.name, other.name) for other in measurements)
    ]


def main_response(measurements: Sequence[Column], labels: Sequence[Column]) -> Column | None:
    """One that is called so, or else the total of others, or else the last that is not known beforehand."""
    usable = [column for column in measurements if _can_be_squared(column)]
    varying = [column for column in usable if not _is_fixed_by(labels, column)]
    fullest = max((column.filled for column in varying or usable), default=0)
    candidates = [column for column in varying or usable if column.filled >= fullest / 2]
    earlier = baselines(measurements)
    outcomes = [column for column in candidates if column not in earlier and not _is_a_setting(column)] or candidates
    outcomes = [column for column in outcomes if not any(_was_cut_into(label, column) for label in labels)] or outcomes
    named = [column for column in outcomes if column.hint == "response"]
    if named:
        return _total_among(named) or named[0]
    return _total_among(outcomes) or (outcomes[-1] if outcomes else None)


def further_responses(
    response: Column, measurements: Sequence[Column], labels: Sequence[Column], room: int
) -> list[Column]:
    """Those that can be analysed together with the response, and cost it no row."""
    earlier = baselines(measurements)
    candidates = [
        column
        for column in measurements
        if column not in earlier
        and not _is_a_setting(column)
        and _costs_no_row(column, response)
        and not _is_fixed_by(labels, column)
    ]
    return _independent(response, candidates, room)


def covariates(response: Column, measurements: Sequence[Column]) -> list[Column]:
    """For a table without factors: as many as leave an error, and none that would make the fit exact."""
    candidates = [column for column in measurements if column.filled >= 0.8 * response.filled]
    return _independent(response, candidates, response.filled // 2)


def _is_a_setting(column: Column) -> bool:
    letters = [word for word in words_of(column.name) if not word.isdigit()]
    return column.hint in ("treatment", "position") or letters in (["x"], ["age"], ["year"], ["date"])


def _is_fixed_by(labels: Sequence[Column], column: Column) -> bool:
    """Whether it describes a group, or a combination of treatments, and so would leave no error."""
    groups = [[label] for label in labels] + ([list(labels)] if len(labels) > 1 else [])
    return any(
        column.size <= combinations_of(group) <= column.filled / 1.5 and constant_within(group, column)
        for group in groups
    )


def _was_cut_into(label: Column, column: Column) -> bool:
    """Whether the levels are ranges of this measurement that all but touch, as those of 'low' and 'high' are."""
    if column.numbers is None or label.size > _MOST_BANDS or column.filled < _LEAST_ROWS_IN_A_BAND * label.size:
        return False
    bands = [column.numbers[(label.codes == level) & (column.codes >= 0)] for level in range(label.size)]
    ranges = sorted((band.min(), band.max()) for band in bands if len(band))
    gaps = [upper[0] - lower[1] for lower, upper in pairwise(ranges)]
    return bool(gaps) and min(gaps) >= 0 and max(gaps) <= np.ptp(column.values) / 20


def _can_be_squared(column: Column) -> bool:
    return bool(np.abs(column.values).max() < LARGEST_SQUARED and np.ptp(column.values) > 1 / LARGEST_SQUARED)


def _costs_no_row(column: Column, response: Column) -> bool:
    return not ((column.codes < 0) & (response.codes >= 0)).any()


def _independent(response: Column, candidates: Sequence[Column], room: int) -> list[Column]:
    chosen = [response]
    for column in candidates:
        if column is response or len(chosen) > min(room, _MOST_ALONGSIDE) or not _can_be_squared(column):
            continue
        table = complete_numbers([*chosen, column])
        if len(table) <= table.shape[1] or not np.ptp(table, axis=0).all():
            continue
        if np.linalg.eigvalsh(np.corrcoef(table.T))[0] > _ROUNDING**2:
            chosen.append(column)
    return chosen[1:]


def _total_among(columns: Sequence[Column]) -> Column | None:
    if not 3 <= len(columns) <= _MOST_SEARCHED_FOR_A_TOTAL:
        return None
    table = complete_numbers(columns)[:_ROWS_COMPARED]
    if len(table) < 4:
        return None
    for j in reversed(range(len(columns))):
        others = [i for i in range(len(columns)) if i != j]
        for parts in (*combinations(others, 2), *combinations(others, 3), others):
            if (table[:, j] - table[:, parts].sum(axis=1)).std() < _ROUNDING * table[:, j].std():
                return columns[j]
    return None
