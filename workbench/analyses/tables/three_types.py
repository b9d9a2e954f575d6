"""Types I, II and III side by side."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from workbench.analyses.request import ResponseRequest
from workbench.analyses.tables.anova import AnovaRequest
from workbench.binding.linear_model import LinearModel
from workbench.display.document import Document, Table
from workbench.display.result import Result
from workbench.frozen import lazy, lazy_copy
from workbench.inference.hypotheses import TableType
from workbench.notes import Note
from workbench.prose import listing

_TYPES: tuple[TableType, ...] = (1, 2, 3)
_AGREE = 1e-9
"""Sums of squares that differ by less than this share differ only by rounding."""


@dataclass(frozen=True)
class TypesRequest(ResponseRequest["TypeComparison"]):
    call = "compare_types"

    order: tuple[str, ...] | None = None

    def run(self, model: LinearModel) -> "TypeComparison":
        return TypeComparison(model, self)


class TypeComparison(Result):
    """The three types side by side, under the study's error model."""

    def __init__(self, model: LinearModel, request: TypesRequest) -> None:
        self.request = request
        self._anovas = {
            type: AnovaRequest(type, request.order if type == 1 else None, response=request.response).run(model)
            for type in _TYPES
        }

    @lazy_copy
    def table(self) -> pd.DataFrame:
        """A row for each term, and `df`, `ss` and `p` under each type: `df_1`, `df_2`, and so on to `p_3`."""
        tests = {type: anova.tests for type, anova in self._anovas.items()}
        columns = {f"{name}_{type}": tests[type][name] for name in ("df", "ss", "p") for type in tests}
        return pd.DataFrame(columns, index=tests[1].index)

    @lazy
    def summary(self) -> str:
        tests = [anova.tests.loc[self.table.index] for anova in self._anovas.values()]
        sizes = np.column_stack([each["ss"].fillna(each["f"]) for each in tests])  # REML has no sums of squares
        differing = list(tests[0].index[np.ptp(sizes, axis=1) > _AGREE * sizes.max(axis=1)])
        if not differing:
            return "The three types agree on every term."
        return f"The three types differ for {listing(differing)}, so those rows depend on the question asked."

    @lazy
    def footnotes(self) -> tuple[Note, ...]:
        return tuple(dict.fromkeys(note for anova in self._anovas.values() for note in anova.footnotes))

    def document(self) -> Document:
        table = self.table
        columns = tuple(name for name in table if not (name.startswith("ss") and table[name].isna().any()))
        shown = Table("The three types", table, columns)
        if table["df_1"].equals(table["df_2"]) and table["df_2"].equals(table["df_3"]):
            columns = tuple(name for name in columns if name not in ("df_1", "df_3"))
            shown = Table(shown.title, table, columns, headings={"df_2": "df"})
        return Document(self.summary, (shown,), self.footnotes)
