"""Ditto marks, and blanks that stand for the label above them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from workbench.data.reading.cells import Column, Distinct, as_distinct, blanks, cell_of

_DITTOS = frozenset(
    {'"', "''", "”", "“", "„", "″", "〃", '-"-', "-„-", "-//-", "-||-", "同上"}
    | {"ditto", "dito", "dto.", "do.", "idem", "as above", "same as above"}
)
_FEWEST_BLANKS = 0.25
_MOST_LONE_LABELS = 0.25


def is_ditto(cell: Any) -> bool:
    return isinstance(cell, str) and cell.strip().casefold() in _DITTOS


def starts_with_gaps(head: Column) -> bool:
    blank = blanks(head)
    return len(blank) > 0 and not blank[0] and bool(blank.mean() >= _FEWEST_BLANKS)


class Gaps:
    """How the blanks of a column lie. A label written once for its group is followed by blanks and then by another."""

    def __init__(self, head: Column, later: Mapping[str, Column]) -> None:
        """`head` has the first rows of the column, and `later` those of the columns to its right."""
        starts = np.flatnonzero(~blanks(head))
        self.pattern = starts.tobytes()
        is_once_each = len({cell_of(head, i) for i in starts.tolist()}) == len(starts) > 1
        self.repeating = {name for name, column in later.items() if is_once_each and _repeats(column, starts)}
        """The columns that run through the same levels under every label."""
        self.blanks = self.labels = self._repeats = self._lone = 0
        self._last: Any = None
        self._ends_in_label = False

    def add(self, column: Column) -> None:
        blank = blanks(column)
        written = np.flatnonzero(~blank)
        if len(written):
            keys = column.codes[written] if isinstance(column, Distinct) else column[written]
            self._repeats += int(np.count_nonzero(keys[1:] == keys[:-1]))
            self._lone += int(np.count_nonzero(np.diff(written) == 1))
            self._repeats += int(cell_of(column, written[0]) == self._last)
            self._lone += int(self._ends_in_label and not blank[0])
            self._last = cell_of(column, written[-1])
        self.blanks, self.labels = self.blanks + len(blank) - len(written), self.labels + len(written)
        self._ends_in_label = not blank[-1]

    def may_mean_above(self, is_text: bool) -> bool:
        most_lone = self.labels / (2 if is_text else 10)  # since measurements often have gaps
        return self.labels > 1 and self._repeats <= self.labels / 4 and self._lone <= most_lone

    @property
    def surely_mean_above(self) -> bool:
        return self.labels > 1 and not self._repeats and self._lone <= _MOST_LONE_LABELS * self.labels


def _repeats(column: Column, starts: np.ndarray) -> bool:
    column = as_distinct(column)
    first, *others, last = (codes.tolist() for codes in np.split(column.codes, starts[1:]))
    levels = [column.texts[code] for code in first if column.stripped[code]]
    is_layout = len(set(levels)) > 1 and (not set(levels) <= {"0", "1"} or len(first) > 5)  # outcomes agree by chance
    return is_layout and all(codes == first for codes in others) and last == first[: max(2, len(last))]


def meaning_above(column: Column, with_blanks: bool) -> np.ndarray:
    dittos = column.each(is_ditto, bool) if isinstance(column, Distinct) else np.zeros(len(column), dtype=bool)
    return dittos | blanks(column) if with_blanks else dittos


def filled_down(values: Column, gaps: np.ndarray, above: Any) -> tuple[Column, Any]:
    """`above` is the last value of the block before, or None. Also gives the last value of this one."""
    source = np.maximum.accumulate(np.where(gaps, -1, np.arange(len(gaps))))
    if isinstance(values, Distinct):
        levels = Distinct(np.append(values.codes, len(values.cells)), [*values.cells, above])[source]
        return levels, cell_of(levels, -1)
    numbers = np.append(values, np.nan if above is None else above)[source]
    return numbers, numbers[-1]
