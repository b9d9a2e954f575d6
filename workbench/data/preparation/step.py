"""One step of preparation. It applies itself, says itself in a sentence, and writes itself as pandas code."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import pandas as pd

from workbench.data.conversion import Labelled
from workbench.data.renaming import Renaming
from workbench.errors import unknown_name
from workbench.notes import Note


class Applied(NamedTuple):
    data: pd.DataFrame
    note: Note | None
    code: list[str]
    """Lines of Python that do the same to a table called `data`."""


@dataclass(frozen=True)
class Step(ABC):
    kind: ClassVar[str]
    """Its name in a saved study."""
    stage: ClassVar[int]
    """A new step goes before those of a later stage, so that a filter can remove the rows that have no logarithm."""

    @abstractmethod
    def apply(self, data: pd.DataFrame) -> Applied:
        """Raises an `InputError` that says why, where it cannot apply to this table."""

    @abstractmethod
    def in_words(self) -> str:
        """A phrase that needs no table, such as 'keeping the rows where dose is 5'."""

    @abstractmethod
    def renamed(self, names: Renaming) -> Self:
        """The same step, on columns and levels that have new names."""


def require_columns(data: pd.DataFrame, *names: str) -> None:
    for name in names:
        if name not in data.columns:
            raise unknown_name("column", name, map(str, data.columns))


def numbers_in_python(data: pd.DataFrame, name: str) -> str:
    column = data[name]
    if isinstance(column.dtype, pd.CategoricalDtype) and all(isinstance(x, Labelled) for x in column.cat.categories):
        return f"data[{name!r}].astype(object).map(float)"
    return f"pd.to_numeric(data[{name!r}], errors='coerce').astype(float)"
