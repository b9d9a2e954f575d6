"""New names for columns and levels, and how to tell them from two versions of a table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from workbench.data.conversion import is_numeric
from workbench.data.levels import level_label

Cell = tuple[tuple[str, str], ...]
"""Columns and the labels of their levels."""


@dataclass(frozen=True)
class Renaming:
    columns: Mapping[str, str] = field(default_factory=dict)
    levels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """For each column, under its old name."""
    known: Sequence[str] = ()
    """All the old columns, so that one name is not found inside another."""

    def __bool__(self) -> bool:
        return bool(self.columns or any(self.levels.values()))

    def column(self, name: str) -> str:
        return self.columns.get(name, name)

    def level(self, column: str, label: str) -> str:
        return self.levels.get(column, {}).get(label, label)

    def cell(self, cell: Cell) -> Cell:
        return tuple((self.column(name), self.level(name, label)) for name, label in cell)

    def mean(self, by: Sequence[str], name: str) -> str:
        """The name of a mean by these factors, which is its levels with commas between."""
        labels = name.split(", ") if len(by) > 1 else [name]
        return ", ".join(map(self.level, by, labels)) if len(labels) == len(by) else name

    def label(self, label: str) -> str:
        """It finds the names in 'diet:phase', 'log(value)', '1/value' and 'diet[low]'."""
        names = "|".join(map(re.escape, sorted({*self.known, *self.columns, *self.levels}, key=len, reverse=True)))
        pattern = rf"(?:^|(?<=[:(`/]))(?P<name>{names})(?:(?P<quote>`?)\[(?P<level>.*?)\])?(?=$|[:()^`])"

        def renamed(found: re.Match[str]) -> str:
            name, level = found["name"], found["level"]
            return self.column(name) + ("" if level is None else f"{found['quote']}[{self.level(name, level)}]")

        return re.sub(pattern, renamed, label) if self else label


def renaming_between(old: pd.DataFrame, new: pd.DataFrame) -> Renaming:
    """Only where the rows prove it: a name has gone, and a name that is new stands in the very same places."""
    if len(old) != len(new) or old.columns.has_duplicates or new.columns.has_duplicates:
        return Renaming()
    columns = {
        before: after
        for before, after in zip(old.columns, new.columns, strict=False)
        if before not in new.columns and after not in old.columns and _is_same_column(old[before], new[after])
    }
    pairs = {name: columns.get(name, name) for name in old.columns}
    levels = {name: _new_levels(old[name], new[after]) for name, after in pairs.items() if after in new.columns}
    return Renaming(columns, {name: found for name, found in levels.items() if found}, list(old.columns))


def _is_same_column(old: pd.Series, new: pd.Series) -> bool:
    if is_numeric(old) or is_numeric(new):
        return old.tolist() == new.tolist() or old.equals(new)
    return np.array_equal(pd.factorize(old)[0], pd.factorize(new)[0])


def _new_levels(old: pd.Series, new: pd.Series) -> dict[str, str]:
    """A value that stands once is no level: changing it is a correction, and what was said of it no longer holds."""
    if old.equals(new):
        return {}
    before, after = (np.array(list(map(level_label, column.tolist()))) for column in (old, new))
    pairs = pd.DataFrame({"before": before, "after": after})[old.notna().to_numpy() & new.notna().to_numpy()]
    pairs = pairs[pairs.duplicated(keep=False)].drop_duplicates()
    pairs = pairs[~pairs["before"].isin(after) & ~pairs["after"].isin(before)]
    one_to_one = pairs[~pairs["before"].duplicated(keep=False) & ~pairs["after"].duplicated(keep=False)]
    return dict(zip(one_to_one["before"], one_to_one["after"], strict=True))
