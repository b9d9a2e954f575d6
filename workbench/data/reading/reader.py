"""The one reader behind `read_table`, the command line, uploads and the paste box."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import pandas as pd

from workbench.data.origin import RowNumbers, notes_of, with_notes
from workbench.data.reading.missing_codes import Missing, as_text
from workbench.data.reading.options import MOST_BYTES, ReadOptions
from workbench.data.reading.packing import unpacked
from workbench.data.reading.spreadsheets import read_sheet
from workbench.data.reading.table import read_whole
from workbench.data.reading.text_files import TextFile
from workbench.data.reading.typed_files import read_typed
from workbench.errors import InputError
from workbench.prose import quoted

Source = str | os.PathLike[str] | bytes | IO[Any]


def read_table(
    source: Source,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: int | None = None,
    units_row: bool | None = None,
    totals: bool | None = None,
    merge_levels: bool | None = None,
    missing: Missing | None = None,
    fill_down: bool | None = None,
    cells: str | None = None,
    accounting: bool | None = None,
) -> pd.DataFrame:
    """Reads a table as people save it. What was guessed is in `attrs["notes"]`, and in the notes of any study of it.

    Args:
        source: a path, an open file or bytes: delimited or aligned text, xlsx, xls, ods, SPSS, Stata, SAS, R or
            Parquet, compressed or not.
        sheet: the name of a sheet, of a table in an R file or of a file in a zip, or its position from 0.
        encoding: such as "cp1252".
        separator: one character; a space for aligned text.
        decimal: "." or ",".
        header: the row that holds the column names, from 1; 0 where there is none.
        units_row: whether the row under the header holds units, or anything else that is not data.
        totals: False keeps rows that sum up others, and footnotes; True also skips those that only may.
        merge_levels: True merges all levels that differ only in case, spaces or Unicode form; False merges none.
        missing: a code for a missing value, such as -999, a list of them, or those of each column: {"age": 99}.
        fill_down: whether blanks under a label, and ditto marks, stand for the value above.
        cells: the part of a sheet or text that holds the table, with its names: "B4:M11", or "B4:M" to the last row.
        accounting: whether (8.71) and 8.71- are negative.
    """
    layout = (sheet, encoding, separator, decimal, header, units_row, totals)
    options = ReadOptions(*layout, merge_levels, as_text(missing), fill_down, cells, accounting)
    if isinstance(source, bytes):
        return read_bytes(source, "", options)
    if isinstance(source, str | os.PathLike):
        with opened(source) as file:
            return _read(file if file.seekable() else io.BytesIO(file.read(MOST_BYTES + 1)), os.fspath(source), options)
    if not hasattr(source, "read"):
        raise InputError(f"A table cannot be read from a {type(source).__name__}; give a path or an open file.")
    content = source.read(MOST_BYTES + 1)
    name = str(getattr(source, "name", ""))
    return read_text(content, options) if isinstance(content, str) else read_bytes(content, name, options)


@contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    try:
        file = Path(path).expanduser().open("rb")
    except (OSError, ValueError) as error:
        said = f"The file {quoted(os.fspath(path))} cannot be opened ({getattr(error, 'strerror', None) or error})"
        raise InputError(f"{said}; check its name and folder.") from None
    with file:
        yield file


def require_bytes(size: int) -> None:
    if size > MOST_BYTES:
        said = f"The file is larger than the limit of {MOST_BYTES >> 20:,} MB"
        raise InputError(f"{said}; keep fewer columns, or use `workbench rank`, which reads a CSV of any length.")


def read_bytes(content: bytes, name: str, options: ReadOptions) -> pd.DataFrame:
    return _read(io.BytesIO(content), name, options)


def read_text(text: str, options: ReadOptions) -> pd.DataFrame:
    content = text.encode("utf-8", "replace")
    require_bytes(len(content))
    with TextFile(io.BytesIO(content), replace(options, encoding="utf-8")).reading() as file:
        return read_whole(file.table)


def _read(file: IO[bytes], name: str, options: ReadOptions) -> pd.DataFrame:
    with unpacked(file, name, options.sheet) as found:
        require_small(found.file, found.is_packed)
        if found.members:
            options = replace(options, sheet=None)
        if found.kind == "text":
            with TextFile(found.file, options).reading() as text:
                data = read_whole(text.table)
        elif found.kind == "sheet":
            data = read_sheet(found.file.read(), options)
        else:
            data = with_notes(*read_typed(found.file.read(), found.kind, options), row_numbers=RowNumbers(1))
    if found.members:
        data.attrs["sheets"] = list(found.members)
    return with_notes(data, [*found.notes, *notes_of(data)]) if found.notes else data


def require_small(file: IO[bytes], is_packed: bool) -> None:
    """A compressed file is unpacked as far as the limit and no further."""
    require_bytes(file.seek(MOST_BYTES + 1) if is_packed else file.seek(0, io.SEEK_END))
    file.seek(0)
