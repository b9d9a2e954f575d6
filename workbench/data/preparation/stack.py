"""Stacking: columns that hold one measurement under different conditions are put one below another."""

from dataclasses import dataclass, replace
from typing import Self

import pandas as pd

from workbench.data.conversion import as_numbers
from workbench.data.literals import call, literal
from workbench.data.origin import row_numbers_of, with_notes
from workbench.data.preparation.step import Applied, Step, require_columns
from workbench.data.renaming import Renaming
from workbench.errors import InputError
from workbench.notes import Note
from workbench.prose import listing, quoted


@dataclass(frozen=True)
class Stack(Step):
    kind = "stack"
    stage = 0

    columns: tuple[str, ...] = ()
    split: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """The factors that the columns' names are split into, each with its level in each of those columns."""
    measure: str = ""
    """What the stacked values are called, if not 'value'."""
    paired: bool = True
    """Whether the values in one row of the stacked columns belong together, as those of a subject do."""
    identifier: str = ""
    """The column that names those rows; without one they are numbered."""

    def names(self, data: pd.DataFrame) -> tuple[str, str, str]:
        """The three columns that stacking this table makes: the old row, the condition and the value."""
        row, condition, value = (_unused(name, data) for name in ("subject", "condition", self.measure or "value"))
        return self.identifier or row, condition, value

    def conditions(self, data: pd.DataFrame) -> dict[str, tuple[str, ...]]:
        """The factors that stacking makes, each with its level in each of the stacked columns."""
        return dict(self.split) or {self.names(data)[1]: self.columns}

    def apply(self, data: pd.DataFrame) -> Applied:
        require_columns(data, *self.columns, *filter(None, [self.identifier]))
        if data.columns.has_duplicates:
            raise InputError("Two columns have the same name; rename one before stacking.")
        for name in self.columns:
            as_numbers(data, name)
        row, condition, value = self.names(data)
        conditions, code = self.conditions(data), []
        numbers = row_numbers_of(data).once_stacked(data.index, self.columns)
        if self.paired and not self.identifier:
            data = data.assign(**{row: range(1, len(data) + 1)})
            code.append(f"data[{row!r}] = range(1, len(data) + 1)")
        kept = sorted((name for name in data.columns if name not in self.columns), key=lambda name: name != row)
        arguments = {"id_vars": kept, "value_vars": list(self.columns), "var_name": condition, "value_name": value}
        data = data.melt(**arguments)
        code.append(f"data = {call('data.melt', **arguments)}")
        if self.split:
            names = data.pop(condition)
            code.append(f"names = data.pop({condition!r})")
        for factor, levels in self.split:
            if factor in data.columns or len(levels) != len(self.columns):
                raise InputError(f"The stacked columns cannot make a factor {quoted(factor)}; choose another name.")
            by_name = dict(zip(self.columns, levels, strict=True))
            data.insert(data.shape[1] - 1, factor, names.map(by_name))
            code.append(f"data.insert(data.shape[1] - 1, {factor!r}, names.map({literal(by_name)}))")
        if not self.paired:  # the blanks below a short column are not missing values
            data = data.dropna(subset=[value])
            code.append(f"data = data.dropna(subset=[{value!r}])")
        code.append(f"data.attrs['file_rows'] = {literal(numbers.as_attribute())}  # to name rows as the file does")
        data.attrs = {}
        rows = f"{row} tells the old rows apart" if self.paired else "values in the same old row are taken as unrelated"
        said = f"{listing(self.columns)} are stacked into {value}, by {listing(conditions)}; {rows}."
        return Applied(with_notes(data, (), numbers), Note("table", said), code)

    def in_words(self) -> str:
        return f"stacking {listing(self.columns, most=4)}"

    def renamed(self, names: Renaming) -> Self:
        return replace(self, columns=tuple(map(names.column, self.columns)), identifier=names.column(self.identifier))


def _unused(name: str, data: pd.DataFrame) -> str:
    while name in data.columns:
        name += "_"
    return name
