"""What a result has to say, before any format is chosen. Every string in it is plain text."""

import math
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any

import pandas as pd

from workbench.data.levels import level_label
from workbench.display.headings import HEADINGS, PROBABILITIES
from workbench.display.noise import tidied
from workbench.display.theme import Figure
from workbench.notes import Note
from workbench.prose import p_value, probability


@dataclass(frozen=True, eq=False)
class Table:
    title: str
    frame: pd.DataFrame
    """With every digit and every column."""
    plain: tuple[str, ...] | None = None
    """The columns to show at first; None for all."""
    emphasis: frozenset[Any] = frozenset()
    """The index labels of the rows to point out."""
    legend: str = ""
    user_columns: frozenset[str] = frozenset()
    """Columns named by the user, which get no heading or format of ours."""
    headings: Mapping[str, str] = field(default_factory=dict)
    key: str = ""
    """What these columns are. The legend holds however the numbers are laid out, and this does not."""

    @property
    def foot(self) -> str:
        return f"{self.key} {self.legend}".strip()

    @property
    def index_names(self) -> list[str]:
        return [] if self.frame.index.names == [None] else [str(name or "") for name in self.frame.index.names]

    def columns(self, everything: bool = False) -> list[str]:
        if self.plain is not None and not everything:
            return [name for name in self.plain if name in self.frame]
        return [name for name in self.frame if not str(name).endswith("log10_ix") or name in self.user_columns]

    def heading(self, column: str) -> tuple[str, str]:
        """A column's heading, and one line that explains it."""
        if column in self.user_columns or column in self.headings:
            return self.headings.get(column, str(column)), ""
        return HEADINGS.get(column, (str(column), ""))

    def is_numeric(self, column: str) -> bool:
        return self.frame[column].dtype.kind in "iuf"

    def shown(self, everything: bool = False, most: int | None = None) -> tuple[list[str], list[list[str]], list[bool]]:
        """Headings, rounded rows, and which columns are numbers. The index comes first."""
        frame, columns = tidied(self.frame, self.user_columns).iloc[:most], self.columns(everything)
        index = [list(map(level_label, frame.index.get_level_values(i))) for i in range(len(self.index_names))]
        cells = index + [self._rounded(frame, column) for column in columns]
        headings = self.index_names + [self.heading(column)[0] for column in columns]
        numeric = [False] * len(index) + [self.is_numeric(column) for column in columns]
        return headings, [list(row) for row in zip(*cells, strict=True)], numeric

    def flat(self) -> pd.DataFrame:
        """Every digit, with the index as columns and lists as text."""
        frame = self.frame.reset_index(drop=not self.index_names, allow_duplicates=True)
        return frame.apply(lambda column: column.map(_joined) if column.dtype == object else column)

    def _rounded(self, frame: pd.DataFrame, column: str) -> list[str]:
        values = frame[column].tolist()
        ours = column not in self.user_columns
        if ours and (logarithm := column.replace("ix", "log10_ix")) != column and logarithm in frame:
            return [probability(value) for value in frame[logarithm]]
        if ours and column in PROBABILITIES:
            return [p_value(value) for value in values]
        if self.is_numeric(column):
            return rounded(values)
        return [
            "" if not isinstance(value, list) and pd.isna(value) else level_label(_joined(value)) for value in values
        ]


@dataclass(frozen=True)
class Document:
    opening: str = ""
    tables: tuple[Table, ...] = ()
    notes: tuple[Note, ...] = ()
    facts: Mapping[str, Any] = field(default_factory=dict)
    """Further values for programs, which only JSON carries."""
    as_one_table: Table | None = None
    """For CSV, where that should hold more than the first table."""

    def without(self, said: Container[Note]) -> "Document":
        """Without the notes that have been said elsewhere."""
        return replace(self, notes=tuple(note for note in self.notes if note not in said))


@dataclass(frozen=True)
class Section:
    """A document under a heading, with its figures."""

    title: str
    document: Document
    figures: tuple[Figure, ...] = ()
    tests: tuple[tuple[str, str], ...] = ()
    """What was tested, and its test as a paper writes it."""


def own_notes_first(notes: Iterable[Note]) -> list[Note]:
    """Notes on where the table came from matter less than those of a result."""
    return sorted(notes, key=lambda note: note.kind == "table")


def rounded(values: list[Any]) -> list[str]:
    """About five significant digits, with one number of decimals for a column where that loses nothing."""
    finite = [abs(float(value)) for value in values if isinstance(value, Real) and math.isfinite(value)]
    largest = max(finite, default=0)
    whole = all(value % 1 == 0 for value in finite) and largest < 1e15
    decimals = 0 if whole else min(max(4 - math.floor(math.log10(largest)), 0 if largest >= 1e5 else 2), 4)

    def one(value: Any) -> str:
        if pd.isna(value):
            return ""
        if isinstance(value, Integral) or (whole and math.isfinite(value)):
            return str(int(value))
        if value and not (10 ** (1 - decimals) <= abs(value) < 1e10):
            return f"{value:#.3g}" if abs(value) >= 1e-4 and abs(value) < 100 else f"{value:.3e}"
        return f"{value:.{decimals}f}"

    return [one(value) for value in values]


def _joined(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    return value
