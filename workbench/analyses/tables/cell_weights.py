"""What a row of a table tests, as weights on the cell means (Van Koningsveld 1979)."""

import numpy as np
import pandas as pd

from workbench.analyses.cells.figures import cell_map
from workbench.display.document import Document, Table
from workbench.display.result import Plottable
from workbench.display.theme import Figure, text
from workbench.errors import InputError, require_whole
from workbench.frozen import lazy, lazy_copy
from workbench.inference.hypotheses import NUMERALS, Hypotheses
from workbench.inference.shared_rows import SharedRow
from workbench.kernel.echelon import echelon
from workbench.layout.cells import grid_size_within_parents
from workbench.layout.frames import cell_frame
from workbench.model.terms import Effect
from workbench.notes import Note, warning
from workbench.prose import counted, listing

_NEGLIGIBLE = 1e-9
"""A weight this small, relative to the largest, is rounding error."""


class CellWeights(Plottable):
    """What the row of `effect` tests: that each of `df` sets of weights, applied to the true cell means, gives zero."""

    kinds = ("weights",)

    def __init__(self, hypotheses: Hypotheses, row: Effect | SharedRow) -> None:
        if isinstance(row, SharedRow):
            term, space, self.effect = row.terms[0], row.space, row.label
        else:
            term, space, self.effect = row, hypotheses.spaces[row], hypotheses.model.variables.label(row)
        self._hypotheses, self._term, self._cells = hypotheses, term, hypotheses.model.cells
        if term.exponents:
            raise InputError(
                f"{self.effect} is about slopes, not cell means, so it has no such weights; "
                "choose an effect of factors."
            )
        system, cells = hypotheses.system, self._cells
        on_constants = hypotheses.full.inverse @ space.T
        weights = (system.design[: len(cells)] @ on_constants).T * np.sqrt(
            hypotheses.model.observations.statistics.counts
        )
        self._weights = self._readable(weights)
        self.df = len(self._weights)

    @lazy_copy
    def table(self) -> pd.DataFrame:
        """A row for each occupied cell: its levels, `n`, and `weight_1` onward, a column for each df."""
        weights = {f"weight_{k}": row for k, row in enumerate(self._weights, start=1)}
        cells = self._cells
        return cell_frame(cells.variables, cells.all_factors, cells.codes, n=cells.counts.astype(int), **weights)

    @lazy
    def odd(self) -> bool:
        """Whether empty cells keep the levels compared from being averaged over the same cells.

        A half fraction has empty cells and yet treats all levels alike, so what counts is the weights.
        """
        hypotheses, model = self._hypotheses, self._hypotheses.model
        complete = model.selection.has_all_constants and not hypotheses.is_confounded
        if not model.structure.n_empty or (hypotheses.type > 1 and complete):
            return False  # the model bridges any empty cells, so the hypothesis is the usual one
        if model.structure.lacks_only_impossible_cells:
            return False
        margin, place = self._cells.margin(self._term.factors)
        whole = len(margin) == grid_size_within_parents(self._cells.variables, self._term.factors)
        return not (whole and self._is_regular and np.ptp(np.bincount(place)) == 0)

    @lazy
    def summary(self) -> str:
        sets = counted(len(self._weights), "weighted sum")
        return (
            f"The Type {NUMERALS[self._hypotheses.type]} row for {self.effect} tests whether {sets} of the cell "
            f"means {'is' if len(self._weights) == 1 else 'are all'} zero."
        )

    @lazy
    def footnotes(self) -> tuple[Note, ...]:
        notes, hypotheses = [], self._hypotheses
        if self.odd:
            ignored = int((np.abs(self._weights).max(axis=0) == 0).sum())
            detail = f", and {counted(ignored, 'occupied cell')} without any weight" if ignored else ""
            caution = (
                "Warning: empty cells make this hypothesis odd. It is not the comparison that a complete layout would "
                f"give: it has gaps where cells are empty{detail}. Check that it is a question you mean to ask."
            )
            notes.append(warning("empty cells", caution))
        saturated = len(hypotheses.model.structure.constants) >= len(self._cells)
        if np.ptp(self._cells.counts) and (hypotheses.type < 3 or not saturated) and not self._is_regular:
            notes.append(Note("method", "These weights depend on how many observations each cell happens to have."))
        before = hypotheses.terms[: hypotheses.terms.index(self._term)] if hypotheses.type == 1 else hypotheses.terms
        if adjusting := self._cells.variables.labels(term for term in before if term.is_covariate_term):
            notes.append(Note("method", f"The cell means are those adjusted for {listing(adjusting)}."))
        return tuple(notes)

    def document(self) -> Document:
        factors = frozenset(self.table.columns[: len(self._cells.all_factors)])
        headings = {f"weight_{k}": f"weight {k}" for k in range(1, self.df + 1)}
        table = Table("Weights on the cell means", self.table, user_columns=factors, headings=headings)
        return Document(self.summary, (table,), self.footnotes)

    def draw_weights(self, df: int = 1) -> Figure:
        """One of the sets of weights, on the map of cells."""
        cells, row = self._cells, self._weights[require_whole("df", df, 1, self.df) - 1]
        values = dict(zip(map(tuple, cells.codes.tolist()), row.tolist(), strict=True))
        title = f"Weights that test {text(self.effect)}, df {df} of {self.df}"
        return cell_map(title, cells, cells.all_factors, values, signed=True)

    @property
    def _is_regular(self) -> bool:
        place = self._cells.margin(self._term.factors)[1]
        return all(np.allclose(row, (np.bincount(place, row) / np.bincount(place))[place]) for row in self._weights)

    def _readable(self, weights: np.ndarray) -> np.ndarray:
        """Equivalent sets of weights, each with a total of 1 in a different cell of the effect's own table."""
        place = self._cells.margin(self._term.factors)[1]
        both = echelon(np.hstack([[np.bincount(place, row) for row in weights], weights]))
        weights = both[:, -len(self._cells) :]
        return np.where(np.abs(weights) < _NEGLIGIBLE * np.abs(weights).max(), 0.0, weights)
