"""The rows under a header, in blocks, without the blank rows, the comments and the repeats of the header."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from workbench.data.origin import table_note
from workbench.data.reading.cells import Block, Distinct, Row, blanks
from workbench.data.reading.header import find_header
from workbench.data.reading.numbers import as_in_accounts
from workbench.data.reading.options import ReadOptions, require_size
from workbench.data.reading.profile import COMMENT_STARTS
from workbench.data.reading.spellings import tidy
from workbench.errors import InputError
from workbench.notes import Note, Remedy
from workbench.prose import counted, listing

HEAD_ROWS = 400
_HEAD_CELLS = 1_000
_FEWEST_HEAD_ROWS = 60
_ROWS_NAMED = 5
_QUOTE = "put quotes around any value that holds the separator, or set "
_ADVICE = _QUOTE + "`separator` or `header`", _QUOTE + "--separator or --header"
_RAGGED = Remedy("separator", None, "Choose the separator", *_ADVICE)


class Grid:
    """It takes only the first of `rows`, which are the same however the rest is cut into blocks."""

    def __init__(
        self, rows: Iterator[tuple[int, Row]], options: ReadOptions, separator: str = "", has_quotes: bool = False
    ) -> None:
        self._accounting = options.accounting
        head = _head(rows, options.header or 0)
        self.header = find_header(head, options, separator, has_quotes)
        self.width = len(self.header.names)
        self.repeated_headers: list[int] = []
        self._comments: list[int] = []
        self._short: list[int] = []
        self._long: tuple[int, int] | None = None
        self._blank: list[np.ndarray] = []
        body = head[self.header.first_data_row :]
        self._last_row = body[0][0] - 1 if body else 0
        if 0 < self.header.first_data_row <= len(head) and self.header.rows:
            self._last_row = head[self.header.first_data_row - 1][0]
        self.head = self._sift(Block.of([row for _, row in body], [number for number, _ in body], self.width))

    def blocks(self, rest: Iterable[Block]) -> Iterator[Block]:
        return (block for block in chain([self.head], map(self._sift, rest)) if len(block.rows))

    def require_even_rows(self, end: float) -> None:
        if self._long and self._long[0] < end:
            number, width = self._long
            raise InputError(f"Row {number:,} has {width} cells but the header has {self.width}.", _RAGGED)

    def notes(self, last_row: int, skipped: frozenset[int]) -> list[Note]:
        """On the rows as far as the last of the data."""
        notes = []
        blank = np.concatenate([np.zeros(0, dtype=int), *self._blank])
        kinds = {"blank": blank.tolist(), "comment": self._comments, "repeated header": self.repeated_headers}
        for kind, numbers in kinds.items():
            if found := [number for number in numbers if number < last_row or kind == "comment"]:
                where = listing(map(str, found), most=_ROWS_NAMED)
                notes.append(table_note(f"{counted(len(found), f'{kind} row')} skipped: {where}."))
        if short := [number for number in self._short if number <= last_row and number not in skipped]:
            where = listing(map(str, short), most=_ROWS_NAMED)
            said = f"{counted(len(short), 'row')} ended early ({where}); the missing cells count as blank."
            notes.append(table_note(said))
        return notes

    def _sift(self, block: Block) -> Block:
        keep = np.zeros(len(block.rows), dtype=bool)
        for column in sorted(block.columns, key=lambda column: len(getattr(column, "cells", ()))):
            keep |= ~blanks(column)
            if keep.all():
                break
        if block.widths:
            keep |= np.isin(block.rows, [number for number, width in block.widths.items() if width > self.width])
        if len(filled := block.rows[keep]):
            if filled[-1] - self._last_row > len(filled):
                self._blank.append(np.setdiff1d(np.arange(self._last_row + 1, filled[-1]), filled, assume_unique=True))
            self._last_row = int(filled[-1])
        for i in np.flatnonzero(keep & self._suspects(block)).tolist():
            number, row = int(block.rows[i]), block.texts(i)
            if any(row == [*heading, *[""] * (self.width - len(heading))] for heading in self.header.rows):
                self.repeated_headers.append(number)
            elif self.header.profile.is_comment(row[: block.widths.get(number)]):
                self._comments.append(number)
            else:
                continue
            keep[i] = False
        for number in block.rows[keep & np.isin(block.rows, list(block.widths))].tolist() if block.widths else ():
            if block.widths[number] > self.width:
                self._long = self._long or (number, block.widths[number])
            elif any(self.header.names[block.widths[number] :]):
                self._short.append(number)
        for j, column in enumerate(block.columns if self._accounting else ()):
            if isinstance(column, Distinct):
                cells = [as_in_accounts(cell) if isinstance(cell, str) else cell for cell in column.cells]
                block.columns[j] = Distinct.of(np.array(cells, dtype=object)[column.codes])
        return block.only(keep)

    def _suspects(self, block: Block) -> np.ndarray:
        """Whether each row starts as a comment or the header does."""
        starts: dict[int, set[str]] = {0: set()}
        for heading in self.header.rows:
            j = next(j for j, name in enumerate(heading) if name)
            starts.setdefault(j, set()).add(heading[j])
        suspect = np.zeros(len(block.rows), dtype=bool)
        for j, names in starts.items():
            if j < self.width and isinstance(column := block.columns[j], Distinct):
                suspect |= _start_with(column, (*names, *COMMENT_STARTS))
        return suspect


def _start_with(column: Distinct, starts: tuple[str, ...]) -> np.ndarray | bool:
    everything = "\n".join(column.texts)
    if not any(start.split()[0] in everything for start in starts):
        return False
    return column.each(lambda cell: (text := tidy(str(cell))) in starts or text.startswith(COMMENT_STARTS), bool)


def _head(rows: Iterator[tuple[int, Row]], header: int) -> list[tuple[int, Row]]:
    """The first rows that are not blank. They reach well past a header row that was asked for."""
    filled = ((number, row) for number, row in rows if any(tidy(str(cell)) for cell in row))
    head: list[tuple[int, Row]] = []
    count = cells = 0
    for number, row in filled:
        require_size(0, len(row))
        if number >= header:
            count, cells = count + 1, cells + len(row) - row.count("")
        if number >= header or len(head) < HEAD_ROWS:
            head.append((number, row))
        if count == HEAD_ROWS or (cells > _HEAD_CELLS and count >= _FEWEST_HEAD_ROWS):
            break
    return head
