"""A model on its data: the object that every analysis starts from."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from workbench.binding import refusals
from workbench.binding.default_order import FOR_STATED_FACTORS, default_order
from workbench.binding.encoding import NamedRows
from workbench.binding.factorising import factorised
from workbench.binding.groupings import within_subjects
from workbench.binding.observations import Observed, observe_cells, observe_rows, reobserve
from workbench.binding.selection import TermSelection
from workbench.data.conversion import own_copy
from workbench.data.origin import notes_of
from workbench.data.transforms import Transform, transform_behind, with_transformed
from workbench.errors import InputError
from workbench.frozen import lazy
from workbench.kernel.basis import Bound
from workbench.kernel.submodel import Submodel
from workbench.kernel.system import System
from workbench.layout.constants import ConstantFinder
from workbench.memory import Memory
from workbench.model.admissibility import Admissibility, origin_bound
from workbench.model.cell_columns import CellColumns
from workbench.model.pooling import effects_to_pool
from workbench.model.spec import Spec
from workbench.model.terms import Constant, Effect
from workbench.notes import Note, warning
from workbench.prose import agree, listing, percent

MOST_DF = 5_000
"""Time grows with the cube of the df, and memory with their square: this many take about 2 GB."""
_LEAVE_THE_COLUMNS_ALONE = {
    "order",
    "degree",
    "add",
    "drop",
    "coded",
    "convention",
    "robust",
    "covariance",
    "denominator",
    "alpha",
    "pooled",
}


class LinearModel:
    """`observations` are given where the data have been summed already, and `notes` tell how the model came about."""

    def __init__(
        self,
        data: pd.DataFrame,
        spec: Spec,
        cell_columns: CellColumns | None = None,
        notes: Iterable[Note] = (),
        observations: Observed | None = None,
    ) -> None:
        if observations is None:
            table = data if cell_columns else with_transformed(data, spec.columns)
            spec = spec.for_columns(table.columns)
            observations = observe_cells(table, spec, cell_columns) if cell_columns else observe_rows(table, spec)
        self.data, self.spec, self.cell_columns = data, spec, cell_columns
        self.observations = observations
        self.cells = observations.cells
        self.variables = observations.cells.variables
        self.n = int(self.cells.counts.sum())
        self.rows_used = self.n + observations.averaged_away
        self.table_rows_used = self.rows_used - observations.repeated
        self.memory = Memory()
        self._given_notes = tuple(notes)

        finder = ConstantFinder(self.cells)
        self.order, self._order_notes = (
            default_order(observations, finder, spec, FOR_STATED_FACTORS) if spec.order is None else (spec.order, ())
        )
        self.selection = selection = TermSelection(finder, spec, self.order)
        if min(len(selection.constants), self.n, len(self.cells) + len(selection.covariate_terms)) > MOST_DF:
            raise InputError(
                f"This model would fit more than {MOST_DF:,} df, which is the limit; use fewer levels or effects, "
                "or make a factor with very many levels a unit."
            )
        self.terms, self.effects, self.constants = selection.terms, selection.effects, selection.constants
        self.structure = selection.structure
        if spec.pooled:
            pooled = selection.named(self.variables.labels(effects_to_pool(self.variables, spec.pooled)))
            self.spec = replace(spec, pooled=tuple(self.variables.labels(t for t in self.terms if t in pooled)))
            self._require_poolable(pooled)

    @lazy
    def tested(self) -> "LinearModel":
        """The model that tests and estimates use: this one, with its pooled terms handed to the error."""
        return self.pooling(()) if self.spec.pooled else self

    def pooling(self, further: Sequence[str]) -> "LinearModel":
        """The `tested` model, with further terms handed to the error."""
        pooled = effects_to_pool(self.variables, (*self.spec.pooled, *further))
        self._require_poolable(pooled)
        note = Note("pooled", f"The error includes {listing(self.variables.labels(pooled))}, pooled with the residual.")
        return self.varied(note, **self.selection.edits_for(drop=pooled))

    def _require_poolable(self, pooled: Collection[Effect]) -> None:
        if obstacle := self.selection.obstacle_to_pooling(pooled):
            raise obstacle.refusal(self.variables)

    @lazy
    def data_notes(self) -> tuple[Note, ...]:
        """What was guessed, left out or decided on the way in."""
        notes = [*notes_of(self.data), *self._given_notes, *self.observations.notes, *self._order_notes]
        if labels := self.variables.labels(self.selection.left_out):
            count = len(labels)
            text = (
                f"The {agree(count, 'constant', 'constants')} {listing(labels, most=5)} {agree(count, 'is', 'are')} "
                f"left out, so the results hold only if {agree(count, 'it is', 'they are')} zero."
            )
            notes.append(warning("left out", text))
        if self.spec.alpha != Spec().alpha:
            text = f"Tests are at α = {self.spec.alpha:g}, and intervals are {percent(self.spec.confidence)}."
            notes.append(Note("method", text))
        return tuple(notes)

    @lazy
    def notes(self) -> tuple[Note, ...]:
        by_design = self.structure.confounding_by_controls
        of_layout = (note for note in self.structure.notes if note not in by_design)
        return (*self.data_notes, *of_layout, *self.selection.margin_notes(self.terms))

    @property
    def term_labels(self) -> list[str]:
        return self.variables.labels(self.terms)

    def replaced(self, **changes: Any) -> "LinearModel":
        """With some arguments of `Study` changed, the data among them.

        A pooled term that the changes take out of the model is no longer listed as pooled.
        """
        same_columns = changes.keys() <= _LEAVE_THE_COLUMNS_ALONE
        data = own_copy(changes.pop("data")) if "data" in changes else self.data
        spec = Spec.of(**self.spec.arguments() | changes)
        if same_columns:
            spec.check(self.spec.columns)
        observations = reobserve(self.observations, spec) if same_columns else None
        # A file that was read in blocks has no table to carry its notes.
        notes = [note for note in self._given_notes if note.kind == "table" and same_columns]
        if spec.pooled and "pooled" not in changes:
            whole = LinearModel(data, replace(spec, pooled=()), self.cell_columns, notes, observations)
            spec = replace(whole.spec, pooled=tuple(label for label in spec.pooled if label in whole.term_labels))
            observations = whole.observations
        return LinearModel(data, spec, self.cell_columns, notes, observations)

    def varied(self, *notes: Note, **changes: Any) -> "LinearModel":
        """Other terms on the same data, with the same notes and none pooled. The order stays unless it is changed."""
        spec = replace(replace(self.spec, order=self.order, pooled=()), **changes)
        kept = (*self._given_notes, *self._order_notes, *notes)
        return LinearModel(self.data, spec, self.cell_columns, kept, reobserve(self.observations, spec))

    def target(self, response: object) -> int:
        """The position of a response among the right-hand sides; None means the first."""
        responses = self.spec.responses
        if not responses or (response is not None and str(response) not in responses):
            raise refusals.no_such_response(response, self.spec)
        return 0 if response is None else responses.index(str(response))

    def target_name(self, target: int) -> str:
        return (self.spec.responses + self.spec.covariates)[target]

    def rows(self, purpose: str) -> NamedRows:
        if self.observations.rows is None:
            raise refusals.no_single_rows(purpose)
        return self.observations.rows

    @lazy
    def within_subjects(self) -> tuple[int, ...]:
        """The factors that vary within some subject; none in a study without subjects."""
        return within_subjects(self.spec.subject, self.variables, self.cells.codes, self.observations.rows)

    def observed_means(self, target: int, factors: Sequence[int], table: np.ndarray) -> np.ndarray:
        """The plain mean of a response in each of these occupied marginal cells."""
        measures, statistics = self.observations.measures, self.observations.statistics
        sums = statistics.means[:, len(measures.monomials) + target] * statistics.counts
        totals, counts = (self.cells.totals(factors, table, values) for values in (sums, statistics.counts))
        return measures.shifts[target] + totals / counts

    def transform_of(self, target: int) -> tuple[Transform, str] | None:
        """For a response such as log(mass): the transformation, and the column that it was made from."""
        if self.cell_columns:
            return None
        return self.memory.keep((Transform, target), lambda: transform_behind(self.target_name(target), self.data))

    def system(self, constants: Sequence[Constant] | None = None, bound: Bound | None = None) -> System:
        """The factorisation of these constants, made once."""
        constants = self.constants if constants is None else tuple(constants)
        bound = origin_bound(constants) if bound is None else bound
        return self.memory.keep(
            (System, constants, bound), lambda: factorised(self.observations, self.selection, constants, bound)
        )

    def submodel(self, constants: Sequence[Constant], rule: Admissibility = "restricted") -> tuple[System, Submodel]:
        """Part of the model: an update of the one factorisation, unless its constants or bound origins differ."""
        bound = origin_bound(constants, rule)
        whole = tuple(constants) == self.constants or (
            set(constants) <= set(self.constants) and bound == origin_bound(self.constants, rule)
        )
        system = self.system(None if whole else constants, bound)
        return system, system.restricted_to(constants)

    @property
    def residual_df(self) -> int:
        """What the whole model leaves, with no allowance for units."""
        return self.n - self.system().full.rank
