"""One sheet of an xlsx, xls or ods workbook."""

import datetime as dt
import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.parsers import expat

import numpy as np
import pandas as pd

from workbench.data.levels import level_label
from workbench.data.origin import notes_of, table_note, with_notes
from workbench.data.reading.cells import Block
from workbench.data.reading.columns import mixed_percentages
from workbench.data.reading.grid import Grid
from workbench.data.reading.numbers import is_number
from workbench.data.reading.options import ReadOptions, column_letters, sheet_named
from workbench.data.reading.table import TableReader, read_whole
from workbench.data.reading.workbook_parts import Formats, Place, formats_of, formats_of_xls, refuse_oversized, repacked
from workbench.errors import InputError
from workbench.notes import Note, Remedy, warning
from workbench.prose import agree, counted, listing, quoted

Rows = dict[int, list[Any]]
"""Those that are not blank, by their position from 0."""

_ROWS_JUDGED = 200
_DURATION = re.compile(r"(\d+ days?, )?\d+:\d\d:\d\d(\.\d+)?")
_ORDINARY = {str, float, int}
_DAMAGED = "The workbook is damaged, protected by a password, or no spreadsheet; save it again as xlsx or CSV."
_OF_A_DAMAGED_FILE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, ElementTree.ParseError, RuntimeError, EOFError)
_NO_STYLES = "The formats of the cells could not be read, so a cell that shows 12% is read as 0.12."


class Sheet(NamedTuple):
    rows: Rows
    formats: Formats
    """With only the cells that they changed."""
    names: list[str]
    notes: list[Note]

    def table(self, options: ReadOptions) -> TableReader:
        numbered: Iterator[tuple[int, list[Any]]] = ((i + 1, row) for i, row in self.rows.items())
        numbered = options.area.cut(numbered) if options.area else numbered
        grid, rest = Grid(numbered, options), list(numbered)
        block = Block.of([row for _, row in rest], [number for number, _ in rest], grid.width)
        return TableReader(grid, lambda _: [block], options, "", self.notes)


def read_sheet(content: bytes, options: ReadOptions) -> pd.DataFrame:
    sheet = open_sheet(content, options)
    table = sheet.table(options)
    data = read_whole(lambda _: table)
    data.attrs["sheets"] = sheet.names
    left = options.area.left if options.area else 0
    names = {left + j: name for j, name in enumerate(table.names) if name in data}
    return with_notes(data, [*notes_of(data), *_notes_on_cells(data, sheet, names, table.rows_read)])


def open_sheet(content: bytes, options: ReadOptions) -> Sheet:
    from python_calamine import CalamineError

    try:
        archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
        workbook = _workbook(content, archive)
        names = workbook.sheet_names
        if options.sheet is None:
            chosen, sheet = _first_table(workbook)
        else:
            chosen = sheet_named(options.sheet, names)
            sheet = workbook.get_sheet_by_name(chosen)
        rows = dict(_filled_rows(sheet))
        styled = formats_of(archive, chosen) if archive else formats_of_xls(content, chosen)
        formats = _show_as_formatted(rows, styled or Formats())
        formats.merged = _fill_merged(rows, sheet.merged_cell_ranges or formats.merged)
    except (CalamineError, *_OF_A_DAMAGED_FILE):
        raise InputError(_DAMAGED) from None
    notes = [table_note(_NO_STYLES)] if styled is None else []
    if options.sheet is None and len(names) > 1:
        others = listing(quoted(name) for name in names if name != chosen)
        remedy = Remedy.of("sheet", None, "Choose another sheet", "set ", f" for {others}")
        notes.append(table_note(f"The sheet {quoted(chosen)} is read.", remedy))
    return Sheet(rows, formats, names, notes)


def _workbook(content: bytes, archive: zipfile.ZipFile | None) -> Any:
    from python_calamine import CalamineError, CalamineWorkbook

    if archive is None:
        return CalamineWorkbook.from_filelike(io.BytesIO(content))
    refuse_oversized(archive)
    try:
        return CalamineWorkbook.from_filelike(io.BytesIO(content))
    except CalamineError:
        return CalamineWorkbook.from_filelike(io.BytesIO(repacked(archive)))


def _filled_rows(sheet: Any) -> Iterator[tuple[int, list[Any]]]:
    if not sheet.height:
        return
    margin = [""] * sheet.start[1]
    for i, row in enumerate(sheet.iter_rows()):
        if row.count("") < len(row):
            yield i, margin + (row if set(map(type, row)) <= _ORDINARY else list(map(_plain, row)))


def _plain(cell: Any) -> Any:
    if isinstance(cell, bool | dt.date | dt.time | dt.timedelta):
        return level_label(cell)
    return "" if cell is None else cell


def _first_table(workbook: Any) -> tuple[str, Any]:
    """The first visible sheet that looks like data; or else the longest with numbers, or the longest."""
    visible = [sheet.name for sheet in workbook.sheets_metadata if "Hidden" not in str(sheet.visible)]
    candidates = visible or workbook.sheet_names
    if not candidates:
        raise InputError(_DAMAGED)
    best: tuple[tuple[bool, int], str, Any] | None = None
    for name in candidates:
        sheet = workbook.get_sheet_by_name(name)
        rows = [row for _, row in islice(_filled_rows(sheet), _ROWS_JUDGED)] if len(candidates) > 1 else []
        columns = [[cell for cell in column if cell != ""] for column in zip(*rows, strict=True)]
        numeric = [numbers for column in columns if (numbers := _numbers_of(column))]
        if not all(map(_only_number_things, numeric)) and not _describes_another(columns, name, workbook):
            return name, sheet
        merit = bool(numeric), sheet.height
        if best is None or merit > best[0]:
            best = merit, name, sheet
    assert best is not None
    return best[1:]


def _numbers_of(column: list[Any]) -> list[Any]:
    numbers = [cell for cell in column if is_number(str(cell))]
    return numbers if len(numbers) >= max(3, 0.6 * len(column)) else []


def _only_number_things(numbers: list[Any]) -> bool:
    """Whether the numbers count up, perhaps starting again, as the codes and positions in a codebook do."""
    if any(isinstance(number, str) for number in numbers):
        return False
    codes = [number for number in numbers if set(level_label(abs(number))) != {"9"}]
    return all(b == a + 1 or (b in (0, 1) and b < a) or (a, b) == (8, 10) for a, b in pairwise(codes))


def _describes_another(columns: list[list[Any]], name: str, workbook: Any) -> bool:
    """Whether a column lists the column names of another sheet, as a codebook's does."""
    lists = [set(column[1:]) for column in columns if all(isinstance(cell, str) for cell in column)]
    # Data repeat their levels and come in many rows, and other sheets are costly to load.
    if not lists or max(map(len, columns)) >= _ROWS_JUDGED:
        return False
    for other in workbook.sheet_names:
        sheet = workbook.get_sheet_by_name(other) if other != name else None
        for _, row in islice(_filled_rows(sheet), 5) if sheet and sheet.height > 3 else ():
            names = {cell for cell in row if isinstance(cell, str) and cell}
            is_header = len(names) > 1 and names.isdisjoint(column[0] for column in columns if column)
            if is_header and any(len(names & listed) > 0.8 * len(names) for listed in lists):
                return True
    return False


def _show_as_formatted(rows: Rows, formats: Formats) -> Formats:
    """A cell that shows 12% holds 0.12. It is read as it is shown, and as it is in a CSV. A duration is in seconds."""

    def cell(place: Place) -> Any:
        return rows[place[0]][place[1]] if place[1] < len(rows.get(place[0], ())) else ""

    for i, j in filter(lambda place: cell(place) != "", formats.errors):
        rows[i][j] = ""
    formats.percentages = [place for place in formats.percentages if not isinstance(cell(place), str)]
    for i, j in formats.percentages:
        rows[i][j] = float(f"{rows[i][j] * 100:.15g}")
    formats.durations = [place for place in formats.durations if _DURATION.fullmatch(str(cell(place)))]
    for i, j in formats.durations:
        rows[i][j] = pd.Timedelta(rows[i][j]).total_seconds()
    return formats


def _fill_merged(rows: Rows, ranges: list[Any]) -> list[tuple[Place, Place]]:
    """A value merged down a column belongs to each row it covers. A row with nothing of its own is not one more."""
    filled = []
    last = next(reversed(rows), 0)
    for (top, left), (bottom, _) in ranges:
        if left < len(rows.get(top, ())) and rows[top][left] != "":
            for i in filter(rows.__contains__, range(top + 1, min(bottom, last) + 1)):
                rows[i][left] = rows[top][left]
                filled.append(((top, left), (i, left)))
    return filled


def _notes_on_cells(data: pd.DataFrame, sheet: Sheet, names: dict[int, str], numbers: np.ndarray) -> list[Note]:
    """`names` are by column of the sheet, and `numbers` are those of the rows of data."""
    notes, formats, rows = [], sheet.formats, set((numbers - 1).tolist())

    def by_column(places: Iterable[Place]) -> dict[str, list[Place]]:
        found: dict[str, list[Place]] = {}
        for i, j in sorted(places, key=lambda place: place[::-1]):
            if i in rows and j in names:
                found.setdefault(names[j], []).append((i, j))
        return found

    if percentages := by_column(formats.percentages):
        notes.append(table_note(f"In {listing(percentages)}, percent cells are read as they are shown: 12% is 12."))
    for name, ((i, j), *others) in percentages.items():
        plain = (sheet.rows[k][j] for k in rows - {i, *(k for k, _ in others)})
        if any(not isinstance(cell, str) and 0 < abs(cell) <= 1 for cell in plain):
            notes.append(mixed_percentages(name, f"{level_label(sheet.rows[i][j])}%"))
    if durations := by_column(formats.durations):
        notes.append(table_note(f"In {listing(durations)}, durations are read in seconds: 1:30 is 90."))
    for name, places in by_column(formats.errors).items():
        kinds = listing(sorted({formats.errors[place] or "error" for place in places}), "or")
        where = listing((f"{column_letters(j)}{i + 1}" for i, j in places), most=5)
        count = f"{counted(len(places), f'{kinds} cell')} {agree(len(places), 'counts', 'count')}"
        notes.append(table_note(f"In {name}, {count} as missing: {where}."))
    if hidden := [str(i + 1) for i in formats.hidden if i in rows]:
        said = f"{agree(len(hidden), 'Row', 'Rows')} {listing(hidden, most=6)} {agree(len(hidden), 'is', 'are')} hidden"
        notes.append(warning("table", f"{said} in the sheet, but read like the others; exclude any that are no data."))
    if merged := by_column(place for _, place in formats.merged):
        notes.append(table_note(f"In {listing(merged)}, a cell merged down several rows counts for each of them."))
    if measured := [name for name in merged if data[name].dtype.kind in "if" and name != data.columns[0]]:
        said = f"If {listing(measured, 'or')} was measured once for the merged rows, it is counted too often"
        notes.append(warning("table", f"{said} as a response."))
    return notes
