"""What the user may settle about a file, and the limits of what is read."""

import codecs
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, NamedTuple

from workbench.errors import InputError, require_choice, require_whole, unknown_name
from workbench.notes import Remedy
from workbench.prose import quoted

MOST_BYTES = 2**30
MOST_CELLS = 100_000_000
MOST_SHEET_CELLS = 30_000_000
MOST_COLUMNS = 16_384
MARK_THE_TABLE = Remedy(
    "cells",
    None,
    "Mark the table",
    python="give the row of names with `header`, or the table's corners as in cells='B4:M11'",
    shell="give the row of names with --header, or the table's corners as in --cells B4:M11",
)
_CORNERS = re.compile(r"([A-Z]{1,3})([1-9][0-9]{0,11}):([A-Z]{1,3})([1-9][0-9]{0,11})?")
_LAST_ROW = 10**12


class Area(NamedTuple):
    """A rectangle of cells with its edges, whose rows count from 1 and whose columns from 0."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def of(cls, cells: str) -> "Area":
        if not (found := _CORNERS.fullmatch(re.sub(r"[$\s]", "", str(cells)).upper())):
            raise InputError(f"cells cannot be {quoted(cells)}; give two corners, as in B4:M11, or B4:M.")
        top, bottom = sorted([int(found[2]), int(found[4] or _LAST_ROW)])
        left, right = sorted([column_position(found[1]), column_position(found[3])])
        return cls(top, left, bottom, right)

    def cut(self, rows: Iterable[tuple[int, list[Any]]]) -> Iterator[tuple[int, list[Any]]]:
        for number, row in takewhile(lambda numbered: numbered[0] <= self.bottom, rows):
            if number >= self.top:
                yield number, row[self.left : self.right + 1] + [""] * (self.right + 1 - max(len(row), self.left))


def column_position(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters[:8]))) - 1


def column_letters(position: int) -> str:
    return (column_letters(position // 26 - 1) if position >= 26 else "") + chr(65 + position % 26)


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a choice to be guessed."""

    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header: int | None = None
    units_row: bool | None = None
    totals: bool | None = None
    merge_levels: bool | None = None
    missing: str | None = None
    """Codes with semicolons between them, each for all columns or for one: "-999; age=99"."""
    fill_down: bool | None = None
    cells: str | None = None
    accounting: bool | None = None

    @property
    def area(self) -> Area | None:
        return Area.of(self.cells) if self.cells else None

    def __post_init__(self) -> None:
        if area := self.area:
            require_size(0, area.right - area.left + 1)
        if self.decimal is not None:
            require_choice("decimal", self.decimal, (".", ","))
        if self.header is not None:
            require_whole("header", self.header, 0)
        if self.separator is not None and (len(str(self.separator)) != 1 or self.separator in '"\r\n'):
            raise InputError(f"separator cannot be {quoted(self.separator)}; give one character, such as ';'.")
        try:
            "".encode(codecs.lookup("utf-8" if self.encoding is None else str(self.encoding)).name)
        except LookupError:
            raise InputError(f"There is no encoding {quoted(self.encoding)}; try 'utf-8' or 'cp1252'.") from None


def require_size(rows: int, columns: int, most_cells: int = MOST_CELLS) -> None:
    if columns > MOST_COLUMNS:
        said = f"The table has {columns:,} columns, beyond the limit of {MOST_COLUMNS:,}"
        raise InputError(f"{said}; keep only those you need.")
    if rows * columns > most_cells:
        said = f"The table spans {rows:,} rows and {columns:,} columns, beyond the limit of {most_cells:,} cells"
        advice = "delete what you do not need, or use `workbench rank`, which reads a CSV of any length"
        raise InputError(f"{said}; {advice}.")


def sheet_named(sheet: str | int, names: list[str]) -> str:
    if str(sheet) in names and not isinstance(sheet, int):
        return str(sheet)
    if str(sheet).isdecimal() and int(sheet) < len(names):
        return names[int(sheet)]
    raise unknown_name("sheet", sheet, names)
