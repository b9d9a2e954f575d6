"""The cells of a file as they were saved, and what the reader took each of them for."""

import io
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice
from typing import Literal

from workbench.data.reading.cells import Row, texts
from workbench.data.reading.options import ReadOptions
from workbench.data.reading.packing import unpacked
from workbench.data.reading.reader import require_small
from workbench.data.reading.spreadsheets import open_sheet
from workbench.data.reading.table import TableReader, read_whole
from workbench.data.reading.text_files import TextFile
from workbench.errors import InputError

Role = Literal["names", "data", "neither"]

_FIRST_ROWS, _LAST_ROWS, _MOST_ROWS_SEARCHED = 80, 20, 50_000
_FIRST_COLUMNS, _LAST_COLUMNS = 28, 4
_MOST_BLANK_ROWS = 3


@dataclass(frozen=True)
class RawCells:
    rows: dict[int, list[str]]
    """The first and the last, by their numbers from 1."""
    columns: list[int]
    """The positions of the first and the last, from 0."""
    goes_on: bool
    """Whether the file is so long that its last rows are not among them."""
    rows_of_names: frozenset[int] = frozenset()
    rows_of_data: frozenset[int] = frozenset()
    columns_read: frozenset[int] = frozenset()

    def role(self, number: int, column: int) -> Role:
        if column not in self.columns_read:
            return "neither"
        return "names" if number in self.rows_of_names else "data" if number in self.rows_of_data else "neither"


@lru_cache(maxsize=1)  # the page is drawn again at every click
def raw_cells(content: bytes | str, name: str, options: ReadOptions) -> RawCells | None:
    """None for a file that names its own columns, as those of SPSS and R do."""
    if isinstance(content, str):
        content, options = content.encode("utf-8", "replace"), replace(options, encoding="utf-8")
    with unpacked(io.BytesIO(content), name, options.sheet) as found:
        require_small(found.file, found.is_packed)
        if found.kind == "sheet":
            sheet = open_sheet(found.file.read(), replace(options, sheet=None) if found.members else options)
            cells = _ends((i + 1, row) for i, row in sheet.rows.items())
            return _with_roles(cells, lambda _: sheet.table(options), options)
        if found.kind != "text":
            return None
        with TextFile(found.file, replace(options, cells=None)).reading() as text:
            cells = _ends((number, row) for number, row in text.text().rows() if any(row))
        with TextFile(found.file, options).reading() as text:
            return _with_roles(cells, text.table, options)


def _ends(filled: Iterator[tuple[int, Row]]) -> RawCells:
    first = list(islice(filled, _FIRST_ROWS))
    last = deque(islice(filled, _MOST_ROWS_SEARCHED), _LAST_ROWS)
    goes_on = next(filled, None) is not None
    rows: dict[int, list[str]] = {}
    for part in (first, [] if goes_on else last):
        above = 0 if part is first else None
        for number, row in part:
            if above is not None and number - above <= _MOST_BLANK_ROWS + 1:
                rows |= {blank: [] for blank in range(above + 1, number)}
            rows[number], above = texts(row), number
    width = max((j + 1 for row in rows.values() for j, cell in enumerate(row) if cell), default=0)
    return RawCells(rows, [j for j in range(width) if j < _FIRST_COLUMNS or j >= width - _LAST_COLUMNS], goes_on)


def _with_roles(cells: RawCells, begin: Callable[[frozenset[int]], TableReader], options: ReadOptions) -> RawCells:
    """Of a file that cannot be read as it is, nothing is taken for names or data."""
    tables: list[TableReader] = []

    def remembered(as_text: frozenset[int]) -> TableReader:
        tables[:] = [begin(as_text)]
        return tables[0]

    with suppress(InputError):
        data, (table,) = read_whole(remembered), tables
        left = options.area.left if options.area else 0
        return replace(
            cells,
            rows_of_names=frozenset(table.grid.header.numbers),
            rows_of_data=frozenset(cells.rows).intersection(table.rows_read.tolist()),
            columns_read=frozenset(left + j for j, name in enumerate(table.names) if name in data),
        )
    return cells
