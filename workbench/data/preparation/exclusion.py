"""Leaving out one row on purpose. The row is known by its values, so that the choice stays with it when rows move."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from workbench.data.levels import level_label
from workbench.data.literals import literal
from workbench.data.origin import row_numbers_of
from workbench.data.preparation.step import Applied, Step
from workbench.data.renaming import Cell, Renaming
from workbench.errors import InputError
from workbench.notes import Note
from workbench.prose import listing

_MOST_VALUES_NAMED = 5


@dataclass(frozen=True)
class Exclusion(Step):
    kind = "exclude"
    stage = 1

    row: Any = None
    """Its label in the table's index when it was last seen, which tells it from other rows with the same values."""
    reason: str = ""
    values: Cell = ()
    """Each column with the row's value there. With none, the label alone says which row is meant."""
    alike: int = 1
    """How many rows had those values. Once there are fewer, the one that has gone may be this one."""

    @classmethod
    def of(cls, table: pd.DataFrame, row: Any, reason: str, columns: Collection[str] | None = None) -> "Exclusion":
        """Of the row that has this label now, known by these columns or else by all."""
        label = row.item() if isinstance(row, np.generic) else row
        if not isinstance(label, int | float | str):
            raise InputError("These rows are not labelled by a number or a name; call reset_index() on the table.")
        found = table[table.index.isin([cls(label).label_in(table)])]
        names = [name for name in _named_once(table) if columns is None or name in columns]
        values = tuple((name, _written(found[name].iloc[0])) for name in names)
        return cls(label, " ".join(reason.split()), values, len(_with_values(table, values)))

    def label_in(self, table: pd.DataFrame) -> Any:
        """The label of its row in this table."""
        label = self._matching(table) if self.values else self.row
        copies, number = int(table.index.isin([label]).sum()), row_numbers_of(table).number(label)
        if not copies:
            raise InputError(f"There is no row {number} to leave out.")
        if copies > 1:
            raise InputError(
                f"{copies} rows are labelled {number}; call reset_index() on the table to leave out just one."
            )
        return label

    def apply(self, data: pd.DataFrame) -> Applied:
        label, reason = self.label_in(data), self.reason.rstrip(".") or "no reason was given"
        note = Note("exclusion", f"Row {row_numbers_of(data).number(label)} is left out: {reason}.")
        code = f"data = data.drop(index=[{literal(label)}])  # {self.reason!r}"
        return Applied(data.drop(index=[label]), note, [code])

    def in_words(self) -> str:
        if not self.values:
            return f"leaving out row {self.row}"
        values = [f"{name} = {value}" for name, value in self.values if value]
        return f"leaving out the row with {listing(values, most=_MOST_VALUES_NAMED)}"

    def renamed(self, names: Renaming) -> Self:
        return replace(self, values=names.cell(self.values))

    def _matching(self, table: pd.DataFrame) -> Any:
        if set(dict(self.values)) <= set(_named_once(table)):
            is_in_place = len(_with_values(table[table.index.isin([self.row])], self.values)) > 0
            if is_in_place and self.alike == 1:
                return self.row
            found = _with_values(table, self.values)
            if 0 < len(found) < self.alike:
                raise InputError("One of the rows that had those values has gone, and it may be this one.")
            if is_in_place:
                return self.row
            # Rows that are alike in every column can stand in for each other.
            if len(found) and found.iloc[1:].equals(found.iloc[:-1].set_axis(found.index[1:])):
                return found.index.tolist()[0]
        raise InputError("No one row has those values now.")


def _with_values(table: pd.DataFrame, values: Cell) -> pd.DataFrame:
    for name, wanted in values:
        table = table.loc[np.array([_written(value) == wanted for value in table[name]], dtype=bool)]
    return table


def _written(value: Any) -> str:
    return "" if pd.isna(value) is True else level_label(value)


def _named_once(table: pd.DataFrame) -> list[str]:
    return list(table.columns.drop_duplicates(keep=False))
