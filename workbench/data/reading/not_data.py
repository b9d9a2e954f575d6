"""Finds the rows that are not data, as the blocks of a table go by: a second table, summaries and notes under it."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import islice
from math import inf

import numpy as np

from workbench.data.origin import table_note
from workbench.data.reading.cells import Block, Distinct
from workbench.data.reading.grid import Grid
from workbench.data.reading.judged_rows import (
    LABEL_COLUMNS,
    MOST_TRIED,
    NEARBY,
    JudgedRows,
    numbers_and_words,
    worded_labels,
)
from workbench.data.reading.numbers import is_number
from workbench.data.reading.options import MARK_THE_TABLE, ReadOptions
from workbench.data.reading.profile import count_filled, first_filled
from workbench.data.reading.summaries import ALSO_A_LEVEL
from workbench.notes import Note, Remedy, warning
from workbench.prose import agree, counted, listing, quoted

_CELLS_HELD, _FEWEST_ROWS_HELD = 500_000, 1_000
"""Of a longer table only the last rows are judged, however it is read, so that reading in blocks gives the same."""
_KEEP = Remedy.of("totals", False, "Keep those rows", after=" keeps them")
_SKIP = Remedy.of("totals", True, "Skip those rows", after=" skips them")


@dataclass(frozen=True)
class RowsToSkip:
    skipped: frozenset[int] = frozenset()
    end: float = inf
    """The number of the first row after the table."""
    notes: tuple[Note, ...] = field(default=(), compare=False)

    def apply(self, block: Block) -> Block:
        if not self.skipped and self.end == inf:
            return block
        return block.only((block.rows < self.end) & ~np.isin(block.rows, list(self.skipped)))


class NotData:
    """Is given every block in turn, and then gives its verdict. `marks` has the decimal mark of each numeric column."""

    def __init__(self, grid: Grid, marks: dict[int, str], options: ReadOptions) -> None:
        self._grid, self._profile, self._marks, self._options = grid, grid.header.profile, marks, options
        columns = self._profile.columns[: grid.width]
        blank = (j for j, cells in enumerate(columns) if not any(cells) and not grid.header.names[j])
        edge = next((j for j in blank if j > min(marks, default=0)), len(columns))  # of anything beside the table
        self._labelled = [j for j in range(edge) if j not in marks and any(columns[j])][:LABEL_COLUMNS]
        self._rows_held = max(_FEWEST_ROWS_HELD, _CELLS_HELD // grid.width)
        self._held: list[Block] = []
        self._earlier = np.zeros((len(marks), 2))
        self._earlier_words: dict[str, list[int]] = defaultdict(list)
        self._before_breaks: list[int] = []
        self._breaks_examined = 0
        self._end: float = inf
        self._notes: list[Note] = []

    def add(self, block: Block) -> None:
        if self._options.totals is False or self._end < inf:
            return
        rows = np.concatenate([self._held[-1].rows[-1:], block.rows]) if self._held else block.rows
        if rows[-1] - rows[0] >= len(rows):
            self._before_breaks += rows[:-1][np.diff(rows) > 1][: MOST_TRIED - len(self._before_breaks)].tolist()
        self._held.append(block)
        self._look_for_another_table(is_last=False)

    def forget(self, spare: int = NEARBY) -> None:
        """Lets go of the rows that will not be judged, but for their counts, sums and words for a summary."""
        excess = sum(int(np.searchsorted(block.rows, self._end)) for block in self._held) - self._rows_held - spare
        while excess > 0 and (excess >= len(self._held[0].rows) or not spare):
            block = self._held.pop(0)
            if excess < len(block.rows):
                is_kept = np.arange(len(block.rows)) >= excess
                self._held.insert(0, block.only(is_kept))
                block = block.only(~is_kept)
            excess -= len(block.rows)
            for k, (j, mark) in enumerate(self._marks.items()):
                values = numbers_and_words(block.columns[j], mark)[0]
                self._earlier[k] += np.count_nonzero(present := np.isfinite(values)), values.sum(where=present)
            for column in self._text_columns(block):
                for label in (label for label in worded_labels(column.stripped) if worded_labels(label.split()[-1:])):
                    rows = self._earlier_words[label]
                    rows += block.rows[(np.array(column.stripped) == label)[column.codes]].tolist()
                    del rows[MOST_TRIED:]

    def verdict(self) -> RowsToSkip:
        self._look_for_another_table(is_last=True)
        if not self._held or self._is_long_and_plain():
            return RowsToSkip()
        self._held = [block for block in map(RowsToSkip(end=self._end).apply, self._held) if len(block.rows)]
        self.forget(spare=0)
        rows = JudgedRows(self._held, self._marks, self._labelled, self._earlier)
        found, doubtful = rows.summaries(self._grid.header.names)
        doubtful |= rows.odd_end(found | doubtful)
        for label, numbers in self._earlier_words.items():
            if not ALSO_A_LEVEL.fullmatch(label) and len(numbers) < MOST_TRIED and 1 not in np.diff(numbers):
                doubtful |= dict.fromkeys(numbers, label)
        if self._options.totals:
            found |= doubtful
        footer = {} if self._options.cells else rows.footer(found, surely=not self._options.totals)
        doubtful |= {} if self._options.cells else rows.footer(found, surely=False)
        end, notes = min(footer, default=self._end), []
        if among := {row: label for row, label in found.items() if row < end}:
            said = f"{counted(len(among), 'row')} that {agree(len(among), 'sums up others is', 'sum up others are')}"
            notes.append(table_note(f"{said} skipped: {_named(among)}.", _KEEP))
        if footer:
            labels = listing(quoted(label) if label else "no label" for label in dict.fromkeys(footer.values()))
            said = f"From row {end:,}, totals and footnotes under the data are skipped ({labels})."
            notes.append(table_note(said, _KEEP))
        if kept := {row: label for row, label in doubtful.items() if row < end and row not in found}:
            said = "Rows that may be totals or notes are kept as data, since nothing proves it"
            notes.append(warning("table", f"{said}: {_named(kept)}.", _SKIP))
        if titles := {row: label for row, label in rows.headings().items() if row < end and row not in found | kept}:
            said = f"The rows under {_named(titles)} are read with all the others"
            notes.append(warning("table", f"{said}; if such titles name groups, put them in a column of their own."))
        return RowsToSkip(frozenset(among), end, (*notes, *self._notes))

    def _text_columns(self, block: Block) -> list[Distinct]:
        columns = (block.columns[j] for j in (*self._labelled, *islice(self._marks, 1)))
        return [column for column in columns if isinstance(column, Distinct)]

    def _is_long_and_plain(self) -> bool:
        """Saves the search where there is no break and no word for a summary, and the last row is like the others."""
        if self._before_breaks or self._earlier_words or self._held[-1].rows[-1] < _FEWEST_ROWS_HELD:
            return False
        last = self._held[-1].texts(-1)
        if not all(last[j] for j in self._marks) or self._profile.words(last):
            return False
        head = self._text_columns(self._grid.head)  # in which only a level comes twice running
        levels = {column.texts[code] for column in head for code in column.codes[1:][np.diff(column.codes) == 0]}
        words = (
            word for block in self._held for column in self._text_columns(block) for word in worded_labels(column.texts)
        )
        return (self._profile.is_ordinary(last) or not self._labelled) and all(word in levels for word in words)

    def _look_for_another_table(self, is_last: bool) -> None:
        for number in self._before_breaks[self._breaks_examined :]:
            places = ((b, i) for b in self._held for i in range(np.searchsorted(b.rows, number), len(b.rows)))
            rows = [(int(block.rows[i]), block.texts(i)) for block, i in islice(places, 4)]
            if self._end < inf or self._options.cells or (len(rows) < 4 and not is_last):
                return
            self._breaks_examined += 1
            self._examine_break(rows)

    def _examine_break(self, rows: list[tuple[int, list[str]]]) -> None:
        """`rows` are the one before a break and a few after it. A table starts with new names, or with a new title."""
        is_data = [self._profile.has_number(row) or self._profile.is_ordinary(row) for _, row in rows]
        titles = [count_filled(row) == 1 and not is_data[i] for i, (_, row) in enumerate(rows)]
        if heading := next((n for n in self._grid.repeated_headers if rows[0][0] < n < rows[1][0]), 0):
            first = rows[0]
            if not titles[0] and heading > first[0] + 1 and not self._notes:
                said = f"A second table with the same columns starts in row {heading:,}; the two are read as one."
                self._notes.append(warning("table", said, MARK_THE_TABLE))
            is_new = first_filled(first[1]) not in self._grid.header.titles
            if not (titles[0] and is_new and first[0] > self._grid.head.rows[0]):
                return
        else:
            first, at = rows[1], 1 + titles[1]
            if at + 1 >= len(rows) or not self._is_heading(rows[at][1], rows[0][1], rows[at + 1][1]):
                return
            heading = rows[at][0]
        self._end = first[0]
        remedy = Remedy.of("header", heading, "Read that table instead", after=" reads that one instead")
        said = f"Another table ({quoted(first_filled(first[1]))}) starts in row {first[0]:,}"
        self._notes.append(warning("table", f"{said}, and only the one above it is read.", remedy))

    def _is_heading(self, row: list[str], above: list[str], below: list[str]) -> bool:
        """Words that come nowhere else, with numbers under them."""
        profile = self._profile
        recurs = any(cell and cell in pair for cell, *pair in zip(row, above, below, strict=True))
        if count_filled(row) < 2 or recurs or profile.is_ordinary(row) or not any(map(is_number, below)):
            return False
        if profile.has_number(row):  # years or doses, beside a name that the first table has too
            return any(cell in self._grid.header.names for cell in row if cell and not is_number(cell))
        return bool(profile.words(row)) or not profile.has_number(below)


def _named(rows: dict[int, str]) -> str:
    names = (f"row {row:,} ({quoted(label)})" if label else f"row {row:,}" for row, label in sorted(rows.items()))
    return listing(names, most=6)
