"""A text becomes blocks of cells. Pandas splits the pieces that are regular, and the csv module the others."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import IO

import numpy as np
import pandas as pd

from workbench.data.reading.aligned import RULE, aligned_rows
from workbench.data.reading.cells import Block, Column, Distinct
from workbench.data.reading.numbers import is_missing, is_number
from workbench.data.reading.options import Area, require_size
from workbench.data.reading.separators import find_separator
from workbench.errors import InputError
from workbench.notes import Note

LARGEST_EXACT = 2**53
NARROW_BYTES = 8
_NARROW = np.dtype(f"S{NARROW_BYTES}")
_SAMPLE_LINES = 300
_SAMPLE_CHARACTERS = 50_000
_END_OF_FILE = "\x1a"
_LONGEST_LINE = 2**24
_ROWS_AT_A_TIME = 20_000
_ROUNDS_CORRECTLY = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
_AS_WRITTEN = {"header": None, "keep_default_na": False, "skip_blank_lines": False, "low_memory": False}
_ROUNDING = {} if _ROUNDS_CORRECTLY else {"float_precision": "round_trip"}


@dataclass
class Shortcuts:
    """What the first rows lead one to expect. It changes the speed of reading, and never the result."""

    plain: Mapping[int, str]
    """The columns of plain numbers, with their decimal mark, or "" for whole numbers."""
    narrow: set[int]
    """The columns whose cells fit in the bytes of one integer, and can be compared as such."""
    markers: dict[int, set[str]]
    """The words for a missing value that each plain column has shown so far."""


class Text:
    """Gives its first rows one by one, and then the rest in blocks."""

    def __init__(self, file: IO[str], separator: str | None, area: Area | None = None) -> None:
        self._file, self._area = file, area
        self._waiting: list[str] = []
        self._lines_read = self._rows_read = 0
        sample: list[str] = []
        size = 0
        while len(sample) < _SAMPLE_LINES and (size < _SAMPLE_CHARACTERS or len(sample) < 30):
            if not (line := self._line()):
                break
            sample.append(line)
            size += len(line)
        if sample:
            sample[0] = sample[0].lstrip("\ufeff") or "\n"
            if declared := re.fullmatch(r'"?sep=(.)"?\s*', sample[0], re.IGNORECASE):  # Excel's own hint
                separator, sample[0] = separator or declared[1], "\n"
        start = "".join(sample).lstrip()[:20].casefold()
        if start.startswith(("<!doctype", "<html", "<?xml", "<table", "%pdf", '{"', "[{")):
            raise InputError("This is a web page, PDF or JSON, not a table; open it and save the table as CSV or xlsx.")
        self.notes: list[Note] = []
        if separator is None:
            separator, self.notes = find_separator(sample)
        if separator == "|":
            sample = ["\n" if RULE.fullmatch(line) else line for line in sample]
        self.separator = separator
        self.quotes_first_cells = sum(line.startswith('"') for line in sample) > len(sample) / 2
        self._waiting = sample[::-1]
        self._aligned = aligned_rows(self._all_lines()) if separator == " " else None

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each with its number. Stopping early loses none."""
        return self._area.cut(self._whole_rows()) if self._area else self._whole_rows()

    def _whole_rows(self) -> Iterator[tuple[int, list[str]]]:
        blank = 0
        for row in self._aligned or self._records():
            self._rows_read += 1
            yield self._rows_read, row
            blank = 0 if any(row) else blank + 1
            if blank >= _SAMPLE_LINES and not self._aligned:  # a spreadsheet may save a million of them
                piece = self._piece(2**20)
                skipped = piece.rfind("\n", 0, len(piece) - len(piece.lstrip(f'\n "{self.separator}'))) + 1
                self._wait(piece[skipped:])
                self._count(piece.count("\n", 0, skipped))
                blank = 0

    def _wait(self, piece: str) -> None:
        self._waiting = io.StringIO(piece, newline="\n").readlines()[::-1]

    def _count(self, lines: int) -> None:
        self._rows_read, self._lines_read = self._rows_read + lines, self._lines_read + lines

    def blocks(self, width: int, first_characters: int, characters: int, shortcuts: Shortcuts) -> Iterator[Block]:
        if self._aligned or self._area:
            while numbered := list(islice(self.rows(), _ROWS_AT_A_TIME)):
                yield Block.of([row for _, row in numbered], [number for number, _ in numbered], width)
            return
        size = first_characters
        while piece := self._piece(size):
            size = characters
            blank, body = f"\n {self.separator}", piece
            if not piece[piece.rfind("\n", 0, -1) + 1 :].strip(blank):  # a piece is too long to copy without need
                body = piece[: piece.find("\n", filled) + 1] if (filled := len(piece.rstrip(blank))) else ""
            if not body:
                self._count(piece.count("\n"))
                continue
            if (columns := _regular(body, self.separator, width, shortcuts)) is None:
                yield from self._irregular(piece, width)
                continue
            count = len(columns[0].codes if isinstance(columns[0], Distinct) else columns[0])
            yield Block(np.arange(count) + self._rows_read + 1, columns)
            self._count(count + piece.count("\n", len(body)))

    def _piece(self, size: int) -> str:
        waiting, self._waiting = "".join(reversed(self._waiting)), []
        piece = waiting + self._file.read(size) if waiting else self._file.read(size)
        piece += self._line()  # in place, unlike a join
        if "\0" in piece:  # far quicker to rule out than to replace
            piece = piece.replace("\0", "")
        return piece if piece.endswith("\n") else piece.rstrip(_END_OF_FILE)

    def _irregular(self, piece: str, width: int) -> Iterator[Block]:
        self._wait(piece)
        while self._waiting:
            rows = {}
            for number, row in self.rows():  # a quoted value may lead on into the file
                rows[number] = row
                if not self._waiting or len(rows) == _ROWS_AT_A_TIME:
                    break
            yield Block.of(list(rows.values()), list(rows), width)

    def _line(self) -> str:
        if self._waiting:
            return self._waiting.pop()
        line = self._file.readline(_LONGEST_LINE)
        if len(line) == _LONGEST_LINE:
            raise InputError(f"A line is beyond the limit of {_LONGEST_LINE:,} characters; save the table as CSV.")
        line = line.replace("\0", "")
        return line if line.endswith("\n") else line.rstrip(_END_OF_FILE)

    def _all_lines(self) -> list[str]:
        lines: list[str] = []
        width = int(np.median([len(line.split()) for line in self._waiting] or [0]))
        while piece := self._piece(2**22):
            lines += piece.removesuffix("\n").split("\n")
            require_size(len(lines), width)
        while lines and not lines[-1]:
            lines.pop()
        return lines

    def _records(self) -> Iterator[list[str]]:
        separator = self.separator
        taken: list[str] = []

        def lines() -> Iterator[str]:
            while line := self._line():
                taken.append(line)
                yield line

        reader = csv.reader(lines(), delimiter=separator, skipinitialspace=separator != "\t")
        while True:
            taken.clear()
            try:
                row = next(reader, None)
            except csv.Error:
                row = None
            if not taken:
                return
            is_open = len(taken) > 1 or (row and row[-1].endswith("\n")) or taken[0].endswith(f'{separator}"')
            if row is None or ('"' in taken[0] and (is_open or _has_dittos(taken[0], separator))):
                row = self._quoted_record(row, taken)
                reader = csv.reader(lines(), delimiter=separator, skipinitialspace=separator != "\t")
            self._lines_read += len(taken)
            yield row

    def _quoted_record(self, row: list[str] | None, taken: list[str]) -> list[str]:
        """Tells text over several lines from a ditto mark, and from a stray quotation mark that swallows rows."""
        first = taken[0].rstrip("\n").split(self.separator)
        ends_in_ditto = first[-1] == '"' and first.count('"') == taken[0].count('"')
        if _has_dittos(taken[0], self.separator) or (
            ends_in_ditto and (len(taken) == 1 or _swallows_rows(taken[:2], self.separator))
        ):
            self._waiting += taken[:0:-1]
            del taken[1:]
            return first
        if row is None or "".join(taken).count('"') % 2 or _swallows_rows(taken, self.separator):
            said = f"Line {self._lines_read + 1} opens a quotation mark that does not close, or is too long"
            raise InputError(f"{said}; correct that line.")
        return row


def _has_dittos(line: str, separator: str) -> bool:
    """Whether every quotation mark is a cell by itself, beside some number."""
    if not (line.startswith(f'"{separator}') or f'{separator}"{separator}' in line):
        return False
    cells = line.rstrip("\n").split(separator)
    return cells.count('"') == line.count('"') and any(map(is_number, cells))


def _swallows_rows(lines: list[str], separator: str) -> bool:
    """Whether the lines are alike as rows: equally many cells, with numbers in the same places."""
    shapes = {tuple(is_number(cell.strip(' "\n')) for cell in line.split(separator)) for line in lines}
    return len(lines) > 1 and len(shapes) == 1 and any(shape := shapes.pop()) and len(shape) > 1


def _regular(piece: str, separator: str, width: int, shortcuts: Shortcuts) -> list[Column] | None:
    """The columns of a piece in which every line is one full row; else None."""
    content = piece.encode("utf-8", "replace")
    letters = np.frombuffer(content, np.uint8)
    count = np.count_nonzero(letters == ord("\n")) + (not piece.endswith("\n"))
    if not separator.isascii() or piece.startswith("\ufeff"):
        return None
    if (quoted_separators := int(np.count_nonzero(letters == ord(separator)) - count * (width - 1))) < 0:
        return None
    mark = max(shortcuts.plain.values(), default="") or "."
    plain = {j: used for j, used in shortcuts.plain.items() if used in ("", mark)}
    if mark == separator or (mark == "," and not _ROUNDS_CORRECTLY and "." in piece):  # which would pass for a comma
        plain, mark = {}, "."

    def split(**arguments: object) -> pd.DataFrame:
        has_spaces = separator != "\t" and " " in piece  # which it is slow to look for
        return pd.read_csv(io.BytesIO(content), sep=separator, skipinitialspace=has_spaces, **_AS_WRITTEN, **arguments)

    kinds = {j: _NARROW if j in shortcuts.narrow else np.dtype(object) for j in range(width) if j not in plain}
    try:
        markers = {j: ["", *shortcuts.markers.get(j, ())] for j in plain}
        table = split(dtype=kinds, decimal=mark, na_values=markers, **_ROUNDING)
        if table.shape != (count, width):
            return None
        found = {j: _as_expected(cells.to_numpy(), plain.get(j), j in shortcuts.narrow) for j, cells in table.items()}
        if others := [j for j, column in found.items() if column is None]:
            found |= {j: Distinct.of(cells.to_numpy()) for j, cells in split(dtype=object, usecols=others).items()}
            shortcuts.narrow.difference_update(others)
    except (ValueError, IndexError, OverflowError):
        return None
    has_quotes = '"' in piece
    for j, column in found.items():
        if not isinstance(column, Distinct):
            continue
        if column.codes.min() < 0:
            return None
        if has_quotes and separator in "".join(column.cells):
            if any(cell.startswith(separator) for cell in column.cells):  # perhaps between two ditto marks
                return None
            quoted_separators -= int(column.each(lambda cell: cell.count(separator), int).sum())
        if j in plain:
            shortcuts.markers.setdefault(j, set()).update(filter(is_missing, column.cells))
    return None if quoted_separators else [column for column in found.values() if column is not None]


def _as_expected(cells: np.ndarray, mark: str | None, is_narrow: bool) -> Column | None:
    """None for a column that must be split again, as text."""
    if mark is not None:
        is_exact = cells.dtype.kind == "i" and cells.min() > -LARGEST_EXACT and cells.max() < LARGEST_EXACT
        return cells if is_exact or (mark and cells.dtype.kind == "f") else None
    if not is_narrow:
        return Distinct.of(cells)
    codes, packed = pd.factorize(np.ascontiguousarray(cells, _NARROW).view(np.int64), size_hint=_SAMPLE_LINES)
    texts = packed.view(_NARROW).tolist()
    if max(map(len, texts)) == NARROW_BYTES:  # perhaps cut short
        return None
    return Distinct(codes, [text.decode() for text in texts])
