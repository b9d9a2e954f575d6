"""A block of rows, held by column. Text is held as its distinct cells, which are all that has to be looked at."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from workbench.data.levels import level_label
from workbench.data.reading.spellings import tidy
from workbench.frozen import lazy

Row = Sequence[Any]


@dataclass(frozen=True, eq=False)
class Distinct:
    codes: np.ndarray
    cells: list[Any]
    """Text, and from a spreadsheet also numbers."""

    @classmethod
    def of(cls, column: np.ndarray) -> "Distinct":
        codes, cells = pd.factorize(column)
        return cls(codes, cells.tolist())

    def __getitem__(self, rows: np.ndarray) -> "Distinct":
        codes, used = pd.factorize(self.codes[rows])
        return Distinct(codes, [self.cells[i] for i in used.tolist()])

    @lazy
    def texts(self) -> list[str]:
        return self.cells if set(map(type, self.cells)) == {str} else list(map(level_label, self.cells))

    @lazy
    def stripped(self) -> list[str]:
        return list(map(str.strip, self.texts))

    def each(self, function: Callable[[Any], Any], dtype: type) -> np.ndarray:
        """The function's value for every row."""
        return np.array([function(cell) for cell in self.cells], dtype=dtype)[self.codes]


Column = Distinct | np.ndarray
"""An array holds plain numbers, with NaN for what is missing."""


@dataclass(frozen=True, eq=False)
class Block:
    rows: np.ndarray
    """Their numbers in the file."""
    columns: list[Column]
    widths: dict[int, int] = field(default_factory=dict)
    """By row number, how many cells each row has that is shorter or longer than the header."""

    @classmethod
    def of(cls, rows: Sequence[Row], numbers: Sequence[int], width: int) -> "Block":
        widths, even = {}, list(rows)
        for i, row in enumerate(rows):
            if len(row) != width:
                even[i] = [*row[:width], *[""] * (width - len(row))]
                if 0 < len(row) < width or any(texts(row[width:])):
                    widths[numbers[i]] = len(row)
        cells = np.array(even, dtype=object).reshape(len(rows), width)
        return cls(np.array(numbers, dtype=np.int64), [_column(cells[:, j]) for j in range(width)], widths)

    def only(self, keep: np.ndarray) -> "Block":
        if keep.all():
            return self
        return Block(self.rows[keep], [column[keep] for column in self.columns], self.widths)

    def texts(self, i: int) -> list[str]:
        return texts([cell_of(column, i) for column in self.columns])


def _column(cells: np.ndarray) -> Column:
    if len(cells) and not isinstance(cells[0], str):
        blank = cells == ""
        if pd.api.types.infer_dtype(cells[~blank]) in ("floating", "integer", "mixed-integer-float"):
            return np.where(blank, np.nan, cells).astype(float)
    return Distinct.of(cells)


def as_distinct(column: Column) -> Distinct:
    if isinstance(column, Distinct):
        return column
    return Distinct.of(np.where(np.isnan(column), "", column.astype(object)))


def cell_of(column: Column, i: int) -> Any:
    if isinstance(column, Distinct):
        return column.cells[column.codes[i]]
    return "" if np.isnan(column[i]) else column[i]


def blanks(column: Column) -> np.ndarray:
    if not isinstance(column, Distinct):
        return np.isnan(column)
    if all(column.stripped):
        return np.zeros(len(column.codes), dtype=bool)
    return column.each(lambda cell: isinstance(cell, str) and not cell.strip(), bool)


def texts(row: Row) -> list[str]:
    return [tidy(cell if isinstance(cell, str) else level_label(cell)) for cell in row]
