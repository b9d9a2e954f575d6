"""Leaving out rows by a condition: a filter on one column, or a cell that is treated as empty."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from workbench.data.conversion import as_numbers, is_numeric
from workbench.data.levels import level_label
from workbench.data.literals import literal
from workbench.data.preparation.step import Applied, Step, numbers_in_python, require_columns
from workbench.data.renaming import Cell, Renaming
from workbench.data.typed_numbers import typed_number
from workbench.errors import InputError, require_choice
from workbench.notes import Note
from workbench.prose import counted

COMPARISONS = {"<": "lt", "≤": "le", ">": "gt", "≥": "ge"}
RELATIONS = ("is", "is not", *COMPARISONS)


@dataclass(frozen=True)
class Filter(Step):
    """Keeps the rows where a column stands in this relation to a value."""

    kind = "filter"
    stage = 2

    column: str = ""
    relation: str = "is not"
    value: str = ""
    """While it is still to be chosen, every row is kept."""

    def apply(self, data: pd.DataFrame) -> Applied:
        require_columns(data, self.column)
        if not self.value:
            return Applied(data, None, [])
        keep, condition = self._condition(data)
        lost = counted(int((~keep).sum()), "row")
        note = Note("exclusion", f"Only rows where {self._said} are kept, which leaves out {lost}.")
        return Applied(data[keep], note, [f"data = data[{condition}]"])

    def in_words(self) -> str:
        return f"keeping the rows where {self._said}" if self.value else f"the filter on {self.column}"

    def renamed(self, names: Renaming) -> Self:
        value = self.value if self.relation in COMPARISONS else names.level(self.column, self.value)
        return replace(self, column=names.column(self.column), value=value)

    @property
    def _said(self) -> str:
        return f"{self.column} {self.relation} {self.value}"

    def _condition(self, data: pd.DataFrame) -> tuple[np.ndarray, str]:
        if require_choice("The relation", self.relation, RELATIONS) in COMPARISONS:
            limit, method = typed_number(self.value, "give one, or choose 'is' or 'is not'"), COMPARISONS[self.relation]
            numbers = pd.Series(as_numbers(data, self.column, "choose 'is' or 'is not' for this column"))
            condition = f"{numbers_in_python(data, self.column)}.{method}({literal(limit)})"
            return getattr(numbers, method)(limit).to_numpy(), condition
        keep, condition = _at_level(data, self.column, self.value)
        return (keep, condition) if self.relation == "is" else (~keep, f"~{condition}")


@dataclass(frozen=True)
class EmptyCell(Step):
    kind = "empty"
    stage = 3

    cell: Cell = ()

    def apply(self, data: pd.DataFrame) -> Applied:
        require_columns(data, *dict(self.cell))
        tests, conditions = zip(*(_at_level(data, name, label) for name, label in self.cell), strict=True)
        note = Note("emptied cell", f"Treated as empty: {self._said}.")
        return Applied(data[~np.logical_and.reduce(tests)], note, [f"data = data[~({' & '.join(conditions)})]"])

    def in_words(self) -> str:
        return f"emptying the cell {self._said}"

    def renamed(self, names: Renaming) -> Self:
        return replace(self, cell=names.cell(self.cell))

    @property
    def _said(self) -> str:
        return "(" + ", ".join(f"{name} = {label}" for name, label in self.cell) + ")"


def rows_in(data: pd.DataFrame, cell: Cell) -> np.ndarray:
    """Which rows lie in this cell."""
    return np.logical_and.reduce([data[name].isin(_values_of(data[name], label)).to_numpy() for name, label in cell])


def _values_of(column: pd.Series, label: str) -> list[Any]:
    return [value for value in column.dropna().unique().tolist() if level_label(value) == label]


def _at_level(data: pd.DataFrame, name: str, label: str) -> tuple[np.ndarray, str]:
    """A level that no row has is refused: it may have been respelled, and its rows would then come back unseen."""
    matching = _values_of(data[name], label)
    if not matching and is_numeric(data[name]):
        matching = _values_of(data[name], level_label(typed_number(label, "give one of the column's values")))
    if not matching:
        raise InputError(f"No row in use has {name} = {label}.")
    return data[name].isin(matching).to_numpy(), f"data[{name!r}].isin({literal(matching)})"
