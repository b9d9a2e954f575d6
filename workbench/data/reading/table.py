"""One reading of a table from top to bottom. A table that is read whole and one that is read in blocks both use it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain

import numpy as np
import pandas as pd

from workbench.data.origin import RowNumbers, table_note, with_notes
from workbench.data.reading.as_above import Gaps, starts_with_gaps
from workbench.data.reading.cells import Block, Column, Distinct, blanks
from workbench.data.reading.codes import why_codes
from workbench.data.reading.columns import Reading, decide
from workbench.data.reading.delimited import LARGEST_EXACT, NARROW_BYTES, Shortcuts
from workbench.data.reading.grid import Grid
from workbench.data.reading.header import name_columns
from workbench.data.reading.missing_codes import Codes
from workbench.data.reading.not_data import NotData, RowsToSkip
from workbench.data.reading.numbers import is_missing
from workbench.data.reading.options import MARK_THE_TABLE, ReadOptions, require_size
from workbench.data.reading.survey import Survey
from workbench.data.reading.values import Values, as_floats
from workbench.errors import InputError
from workbench.notes import Note, warning
from workbench.progress import checkpoint
from workbench.prose import agree, counted, listing, quoted

_FEWEST_MEASURED = 40
"""So many different numbers among the first rows are no levels, and how each is spelled does not matter."""


class TableReader:
    """`rest` gives the blocks after the grid's head. The columns in `as_text` are never taken for plain numbers."""

    def __init__(
        self,
        grid: Grid,
        rest: Callable[[Shortcuts], Iterable[Block]],
        options: ReadOptions,
        separator: str,
        notes: Sequence[Note],
        as_text: frozenset[int] = frozenset(),
    ) -> None:
        self.grid, self._rest, self.options, self._separator, self._notes = grid, rest, options, separator, notes
        self.names = name_columns(grid.header.names, range(grid.width))[0]
        self.codes = dict(zip(self.names, Codes.by_column(options.missing, self.names), strict=True))
        self._plain: dict[int, str] = {}
        self.surveys: dict[str, Survey] = {}
        marks, head = {}, grid.head
        for j in sorted(grid.header.profile.numeric.intersection(range(grid.width))):
            column, name = head.columns[j], self.names[j]
            survey = Survey(column, self.codes[name])
            survey.add(column, head.rows)
            marks[j] = options.decimal or _likely_mark(survey, separator)
            if separator and j not in as_text and _is_measured(survey, marks[j], column, separator):
                self._plain[j], self.surveys[name] = marks[j] if survey.written else "", survey
                survey.take_as_plain(self._plain[j])
                if not survey.missing.texts:
                    head.columns[j] = as_floats(column, marks[j])
        self._not_data = NotData(grid, marks, options)
        self._gaps: dict[str, Gaps] = {}
        self._heights = np.zeros(grid.width, dtype=int)
        self._last_row = 0
        self.rows_read = np.zeros(0, dtype=int)
        """The numbers of the rows of data, once the table has been read whole."""

    def blocks(self, are_kept: bool = True) -> Iterator[Block]:
        """Every row under the header, data or not. Unless the caller keeps them anyway, few are held."""
        head = self.grid.head
        texts = {j: column.texts for j, column in enumerate(head.columns) if isinstance(column, Distinct)}
        repeating = {j: cells for j, cells in texts.items() if len(cells) <= len(head.rows) / 2}
        narrow = {j for j, cells in repeating.items() if all(len(cell.encode()) < NARROW_BYTES for cell in cells)}
        markers = {j: set(self.surveys[self.names[j]].markers) for j in self._plain}
        for block in self.grid.blocks(self._rest(Shortcuts(self._plain, narrow, markers))):
            self._not_data.add(block)
            if not are_kept:
                self._not_data.forget()
            yield block

    def verdict(self) -> RowsToSkip:
        """Once all the blocks have been seen."""
        verdict = self._not_data.verdict()
        self.grid.require_even_rows(verdict.end)
        return verdict

    def survey(self, block: Block) -> None:
        """Takes the evidence of the next rows of data."""
        if not len(block.rows):
            return
        for j, (name, column) in enumerate(zip(self.names, block.columns, strict=True)):
            if name not in self.surveys:
                self.surveys[name] = Survey(column, self.codes[name])
                if starts_with_gaps(column):
                    later = zip(self.names[j + 1 : j + 6], block.columns[j + 1 :], strict=False)
                    self._gaps[name] = Gaps(column, dict(later))
            self.surveys[name].add(column, block.rows)
            if name in self._gaps:
                self._gaps[name].add(column)
            if "" in self.grid.header.names and len(written := block.rows[~blanks(column)]):
                self._heights[j] = written[-1]
        self._last_row = int(block.rows[-1])

    def readings(self) -> tuple[dict[str, Reading], list[Note]]:
        """By the evidence so far, for each column that has a name or a value."""
        if not self._last_row:
            raise InputError("The table has column names but no rows; add the data under them.")
        surveys = {self.names[j]: self.surveys[self.names[j]] for j in self._kept()}
        return decide(surveys, self._gaps, self.options, self._separator)

    def mistaken(self, readings: dict[str, Reading]) -> frozenset[int]:
        """The columns that were taken for plain numbers, and must be read again as they are written."""
        marks = {j: readings[self.names[j]].mark for j in self._plain}
        return frozenset(j for j, mark in marks.items() if mark is None or self._plain[j] not in ("", mark))

    def notes(self, verdict: RowsToSkip) -> list[Note]:
        """On everything but the values."""
        kept = self._kept()
        on_columns = name_columns(self.grid.header.names, kept)[1]
        if empty := [self.names[j] for j in kept if not self.surveys[self.names[j]].has_cells]:
            on_columns.append(table_note(f"{listing(empty)} {agree(len(empty), 'has', 'have')} a name but no values."))
        if blank := self.grid.width - len(kept):
            on_columns.append(table_note(f"{counted(blank, 'blank column')} skipped."))
        on_rows = self.grid.notes(self._last_row, verdict.skipped)
        on_cells = [table_note(f"Only the cells {self.options.cells} are read.")] if self.options.cells else []
        on_table = [*self._notes, *on_cells, *self.grid.header.notes]
        return [*on_table, *on_rows, *verdict.notes, *on_columns, *self._beside(kept)]

    def units(self, readings: dict[str, Reading]) -> dict[str, str]:
        """By column: those typed after its numbers, or else those in the row under the names."""
        in_row = dict(zip(self.names, self.grid.header.units, strict=False))
        written = {name: reading.unit or in_row.get(name, "") for name, reading in readings.items()}
        return {name: unit.strip("()[] ") for name, unit in written.items() if unit.strip("()[]-–— ")}

    def _kept(self) -> list[int]:
        is_named = [bool(name and self.grid.header.rows) for name in self.grid.header.names]
        return [j for j, name in enumerate(self.names) if is_named[j] or self.surveys[name].has_cells]

    def _beside(self, kept: list[int]) -> list[Note]:
        """Columns beyond a blank one are another table if they repeat its names, or end in another row."""
        written = self.grid.header.names
        for k in range(1, len(kept) - 1):
            if kept[k] == kept[k - 1] + 1:
                continue
            left, right = kept[:k], kept[k:]
            repeats = {written[j] for j in left} & {written[j] for j in right} - {""}
            if repeats or self._heights[left].max() != self._heights[right].max():
                said = f"The columns from {quoted(self.names[right[0]])} on look like a second table beside the first"
                return [warning("table", f"{said}; its rows are not added to the first's.", MARK_THE_TABLE)]
        return []


def _likely_mark(survey: Survey, separator: str) -> str:
    if len(survey.marks) == 1:
        return max(survey.marks)
    return "," if "," in survey.written and (separator == ";" or "." not in survey.written) else "."


def _is_measured(survey: Survey, mark: str, head: Column, separator: str) -> bool:
    if mark not in survey.marks or survey.unit or survey.signs or survey.has_dittos or survey.has_long_integers:
        return False
    is_settled = len(survey.marks) == 1 or not survey.written or (survey.written == {"."} and separator != ";")
    if not (is_settled and survey.counts and isinstance(head, Distinct)) or any(map(is_missing, survey.missing.texts)):
        return False
    if len(head.codes) <= _FEWEST_MEASURED or len(survey.counts) <= min(_FEWEST_MEASURED, len(head.codes) / 2):
        return False
    has_gaps = bool(survey.markers) or "" in survey.counts
    if has_gaps and (not survey.written or starts_with_gaps(head) or "none" in map(str.casefold, survey.markers)):
        return False
    spellings = {cell.strip(): n for cell, n in survey.counts.items() if not (has_gaps and survey.is_absent(cell))}
    return not why_codes(spellings)


def read_whole(begin: Callable[[frozenset[int]], TableReader]) -> pd.DataFrame:
    """`begin` starts at the top, with the columns that must be read as text."""
    as_text: frozenset[int] = frozenset()
    while True:
        table, blocks, count = begin(as_text), [], 0
        for block in table.blocks():
            count += len(block.rows)
            require_size(count, table.grid.width)
            checkpoint(f"Reading row {count:,}")
            blocks.append(block)
        verdict = table.verdict()
        blocks = [block for block in map(verdict.apply, blocks) if len(block.rows)]
        for block in blocks:
            table.survey(block)
        readings, on_values = table.readings()
        if not (mistaken := table.mistaken(readings)):
            break
        as_text |= mistaken
    values, columns = Values(readings, table.codes), {}
    for j, name in enumerate(table.names):
        if name in readings:
            parts = [values.of(name, block.columns[j]) for block in blocks]
            columns[name] = joined(parts, may_be_whole=readings[name].mark not in table.surveys[name].written)
        for block in blocks:  # so that the table is not held twice
            block.columns[j] = np.zeros(0)
    notes = [*table.notes(verdict), *on_values, *values.notes(table.options.missing)]
    table.rows_read = np.concatenate([block.rows for block in blocks])
    data = with_notes(pd.DataFrame(columns, copy=False), notes, RowNumbers.of(table.rows_read))
    if units := table.units(readings):
        data.attrs["units"] = units
    return data


def joined(parts: Sequence[Column], may_be_whole: bool = False) -> pd.Series | np.ndarray:
    """The values of some blocks as one column."""
    levels = [part for part in parts if isinstance(part, Distinct)]
    if levels:
        starts = np.cumsum([0, *(len(part.cells) for part in levels)])
        codes = np.concatenate([part.codes + start for part, start in zip(levels, starts, strict=False)])
        distinct = pd.Series(np.fromiter(chain.from_iterable(part.cells for part in levels), object)).infer_objects()
        return pd.Series(distinct.array.take(codes), dtype=distinct.dtype, copy=False)
    numbers = np.concatenate([part for part in parts if isinstance(part, np.ndarray)])
    is_exact = may_be_whole and numbers.min() > -LARGEST_EXACT and numbers.max() < LARGEST_EXACT
    return whole if is_exact and ((whole := numbers.astype(np.int64)) == numbers).all() else numbers
