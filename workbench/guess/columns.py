"""The columns of a table as the guess sees them, and how they divide its rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from workbench.data.conversion import as_numbers, is_numeric, mostly_numbers
from workbench.data.levels import ROMAN_NUMERALS, level_label
from workbench.errors import InputError
from workbench.frozen import lazy
from workbench.guess.names import Hint, hint_of

NEARLY_FULL = 0.8
"""Columns with this share of their combinations were meant to be crossed."""
_MOST_ROWS_READ = 20_000
_MOST_COLUMNS_READ = 200
_MANY_LEVELS = 100
_FEW_ROWS = 15
_CODE = re.compile(r"(\D*?)\d+")


@dataclass(frozen=True, eq=False)
class Column:
    """One column, in the rows that are read."""

    name: str
    codes: np.ndarray
    """Each row's level, or -1 where it is blank."""
    levels: pd.Index
    numbers: np.ndarray | None
    hint: Hint | None
    flaw: str = ""
    """Why a column that is mostly numbers cannot be analysed as it stands."""
    scores: np.ndarray | None = None
    """The numbers behind the categories of a rating scale."""

    @property
    def size(self) -> int:
        return len(self.levels)

    @lazy
    def counts(self) -> np.ndarray:
        return np.bincount(self.codes[self.codes >= 0], minlength=self.size)

    @lazy
    def filled(self) -> int:
        return int(self.counts.sum())

    @lazy
    def values(self) -> np.ndarray:
        """The numbers that are there; none for text."""
        return np.zeros(0) if self.numbers is None else self.numbers[~np.isnan(self.numbers)]

    @lazy
    def is_whole(self) -> bool:
        return self.numbers is not None and bool((self.values == np.rint(self.values)).all())

    @lazy
    def changes(self) -> int:
        """How often the value differs from that in the row above."""
        return int(np.count_nonzero(np.diff(self.codes)))

    @lazy
    def is_patterned(self) -> bool:
        """Whether it goes in runs or cycles, as a plan does and a measurement does not."""
        successions = len(np.unique((self.codes[:-1] + 1) * (self.size + 1) + self.codes[1:] + 1))
        in_runs = self.changes <= len(self.codes) / 4 or self.changes == self.size - 1
        return successions <= 2 * self.size and (in_runs or successions <= self.size + 1)

    @lazy
    def is_numbering(self) -> bool:
        """Whether its levels only tell things apart: 1, 2, 3, or M01, M02, or I, II, III."""
        if self.numbers is not None:
            steps = np.diff(np.unique(self.values))
            return self.is_whole and len(steps) > 0 and float(np.mean(steps == 1)) >= 0.5
        labels = [level_label(level) for level in self.levels[:_MANY_LEVELS]]
        stems = {match[1] if (match := _CODE.fullmatch(label)) else None for label in labels}
        return (len(stems) == 1 and None not in stems) or set(labels) <= set(ROMAN_NUMERALS)


def combined(columns: Sequence[Column]) -> np.ndarray:
    """A code for each combination of these columns' levels, or -1 where one is blank."""
    codes = columns[0].codes
    for column in columns[1:]:
        blank = (codes < 0) | (column.codes < 0)
        codes = np.where(blank, -1, pd.factorize(codes * column.size + column.codes)[0])
    return codes


def combinations_of(columns: Sequence[Column]) -> int:
    """How many combinations of these columns' levels occur."""
    if not columns:
        return 1
    codes = combined(columns)
    return int(np.count_nonzero(np.bincount(codes[codes >= 0])))


def rows_each(columns: Sequence[Column]) -> float:
    """The mean number of rows in a combination; 1 where these columns identify a row."""
    return int(np.count_nonzero(combined(columns) >= 0)) / max(combinations_of(columns), 1)


def fullness(columns: Sequence[Column]) -> float:
    """The share of the possible combinations that occur; 1 where the columns are completely crossed."""
    return combinations_of(columns) / float(np.prod([float(column.size) for column in columns]))


def constant_within(groups: Sequence[Column], column: Column) -> bool:
    """Whether the rows that agree in `groups` also agree in `column`."""
    codes = combined(groups)
    known = (codes >= 0) & (column.codes >= 0)
    codes, values = codes[known], column.codes[known]
    example = np.zeros(len(known), dtype=values.dtype)
    example[codes] = values
    return bool(len(codes)) and bool((example[codes] == values).all())


def complete_numbers(columns: Sequence[Column]) -> np.ndarray:
    """Those of the columns that hold numbers, in the rows where none is blank."""
    table = np.column_stack([column.numbers for column in columns if column.numbers is not None])
    return table[~np.isnan(table).any(axis=1)]


def names_of(columns: Sequence[Column]) -> tuple[str, ...]:
    return tuple(column.name for column in columns)


def read_columns(data: pd.DataFrame) -> list[Column]:
    """Those that have a name of their own and single values."""
    data = data.iloc[:, :_MOST_COLUMNS_READ].loc[:, ~data.columns.duplicated(keep=False)[:_MOST_COLUMNS_READ]]
    rows = _rows_to_read(data)
    return [column for name in rows.columns if name.strip() and (column := _column(rows, name))]


def _column(rows: pd.DataFrame, name: str) -> Column | None:
    series, numbers, flaw = rows[name], None, ""
    try:
        codes, levels = pd.factorize(series)
    except (TypeError, ValueError, NotImplementedError):  # lists and the like
        return None
    if series.dtype.kind == "c":
        return None
    if is_numeric(series) or mostly_numbers(series.iloc[:1_000]) or _is_short_but_measured(series, levels):
        try:
            numbers = as_numbers(rows, name)
            codes, levels = pd.factorize(pd.Series(numbers))
        except InputError as error:
            flaw = error.sentence
    elif blank := [level for level in levels[:_MANY_LEVELS] if isinstance(level, str) and not level.strip()]:
        codes, levels = pd.factorize(series.mask(series.isin(blank)))
    hint = hint_of(name, numbers is not None)
    return Column(name, codes.astype(np.int64), levels, numbers, hint, flaw, _scores(rows, name))


def _is_short_but_measured(series: pd.Series, levels: pd.Index) -> bool:
    """Whether most cells of a short column of text are numbers, and all different."""
    if series.count() > _FEW_ROWS or not pd.api.types.is_string_dtype(levels):
        return False
    numbers = pd.to_numeric(pd.Series(levels), errors="coerce").dropna()
    return len(numbers) >= max(4, 0.6 * series.count()) and bool((numbers % 1 != 0).any() or numbers.max() > _FEW_ROWS)


def without_its_flaw(column: Column) -> Column:
    """As it would be if its words were blank."""
    if not column.flaw:
        return column
    of_levels = pd.to_numeric(pd.Series(column.levels, dtype=object), errors="coerce").to_numpy(float)
    numbers = np.append(np.where(np.isfinite(of_levels), of_levels, np.nan), np.nan)[column.codes]
    codes, levels = pd.factorize(pd.Series(numbers))
    return replace(column, codes=codes.astype(np.int64), levels=levels, numbers=numbers, flaw="")


def _scores(rows: pd.DataFrame, name: str) -> np.ndarray | None:
    try:
        return as_numbers(rows, name) if isinstance(rows[name].dtype, pd.CategoricalDtype) else None
    except InputError:
        return None


def _rows_to_read(data: pd.DataFrame) -> pd.DataFrame:
    """Of a long table, a sample in its own order. It takes whole subjects or units, or they would not be seen."""
    if len(data) <= _MOST_ROWS_READ:
        return data
    chance, share = np.random.default_rng(0), _MOST_ROWS_READ / len(data)
    for name in [name for name in data.columns if _may_name_groups(data[name])][:3]:
        codes, levels = pd.factorize(data[name])
        if _MANY_LEVELS <= len(levels) <= len(data) / 1.5:
            chosen = chance.permutation(len(levels)) < max(share * len(levels), _MANY_LEVELS / 5)
            return data.iloc[np.flatnonzero(chosen[codes])[: 10 * _MOST_ROWS_READ]]
    return data.iloc[np.sort(chance.choice(len(data), _MOST_ROWS_READ, replace=False))]


def _may_name_groups(series: pd.Series) -> bool:
    step = len(series) // 1_000
    try:
        if series.iloc[::step].nunique() < _MANY_LEVELS:
            return False
        in_runs = np.count_nonzero(np.diff(pd.factorize(series.iloc[:1_000])[0])) <= 500
    except (TypeError, ValueError, NotImplementedError):
        return False
    return bool(in_runs) or not is_numeric(series) or hint_of(str(series.name)) in ("subject", "unit", "treatment")
