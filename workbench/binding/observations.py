"""Sums the data into observations: from rows, or from a table of cells."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from workbench.binding.encoding import NamedRows, classify, complete_rows, encode, require_variation, rows_left_out
from workbench.binding.subjects import one_row_a_visit
from workbench.binding.weights import as_often_as_seen
from workbench.data.conversion import as_numbers
from workbench.errors import InputError, unknown_name
from workbench.kernel.observations import Observations
from workbench.kernel.statistics import CellStatistics, Measures, summarise
from workbench.layout.cells import Cells
from workbench.model.asked_terms import Edits, covariate_terms, factor_effects
from workbench.model.cell_columns import CellColumns
from workbench.model.spec import Spec
from workbench.model.variables import Variables
from workbench.notes import Note
from workbench.prose import quoted

_MANY_ROWS = 50_000


@dataclass(frozen=True, eq=False)
class Observed(Observations):
    """The observations, with the names of the rows and the notes on what was left out or decided."""

    rows: NamedRows | None
    notes: tuple[Note, ...]
    averaged_away: int = 0
    """How many rows fewer there are for the averaging within subjects."""
    repeated: int = 0
    """How many more there are for the counts."""


def observe_rows(data: pd.DataFrame, spec: Spec) -> Observed:
    seen, on_weights = as_often_as_seen(data, spec) if spec.weighing else (data, [])
    variables, codes, rows, notes = encode(seen, spec)
    visits, on_subjects = one_row_a_visit(spec, variables, codes, rows) if spec.subject else (rows, [])
    observed = _summed(variables, codes, visits, (*on_weights, *notes, *on_subjects), spec)
    # Rows cannot be told apart by their labels, which a table may repeat. A row seen k times is k rows here.
    repeated = 0
    if spec.counts:
        counts = as_numbers(seen, spec.counts)[complete_rows(seen, spec).keep]
        repeated = len(counts) - round((1 / counts).sum())
    return replace(observed, averaged_away=len(rows.cell) - len(visits.cell), repeated=repeated)


def reobserve(observations: Observed, spec: Spec) -> Observed:
    """The same data for another model of the same columns. Rows are read again only for new powers or slopes."""
    variables, rows = observations.cells.variables, observations.rows
    edits = Edits.of(spec, variables)
    needed = {term.exponents for term in covariate_terms(variables, spec.degree, edits)}
    has_slopes = not edits.slopes or observations.statistics.within_cell is not None
    if rows is None or (has_slopes and needed <= set(observations.measures.monomials)):
        return observations
    again = _summed(variables, observations.cells.codes, rows, observations.notes, spec)
    return replace(again, averaged_away=observations.averaged_away, repeated=observations.repeated)


def _summed(variables: Variables, codes: np.ndarray, rows: NamedRows, notes: tuple[Note, ...], spec: Spec) -> Observed:
    edits = Edits.of(spec, variables)
    if len(rows.cell) > _MANY_ROWS:  # refuse an oversized model before the sums, not after
        factor_effects(variables, spec.order or 0, edits, len(codes))
    measures = Measures.of(covariate_terms(variables, spec.degree, edits), rows.covariates, rows.responses)
    columns = measures.columns(rows.covariates, rows.responses)
    statistics = summarise(rows.cell, len(codes), columns, bool(edits.slopes), rows.weights)
    counts = statistics.counts if rows.weights is None else np.bincount(rows.cell).astype(float)
    ranges = np.array([np.ptp(x) for x in rows.covariates])
    return Observed(Cells(variables, codes, counts), measures, statistics, ranges, rows, notes)


def observe_cells(table: pd.DataFrame, spec: Spec, columns: CellColumns) -> Observed:
    if spec.has_units:
        raise InputError("A table of cells does not say which rows belong together; give the rows to `Study` instead.")
    if spec.weighing:
        raise InputError("A table of cells has its own counts; leave `weights` and `counts` out, or give the rows.")
    if spec.covariates:
        raise InputError("A table of cells cannot carry covariates; give the rows to `Study` instead.")
    if len(spec.responses) > 1:
        raise InputError("A table of cells has no covariances between responses; name one column of means.")
    for name in columns.names:
        if name not in table:
            raise unknown_name("column", name, table.columns)
    counts = np.nan_to_num(as_numbers(table, columns.n))
    if (wrong := (counts < 0) | (counts % 1 != 0)).any():
        raise InputError(f"Column {quoted(columns.n)} has the count {counts[wrong][0]:g}; use whole numbers from 0 up.")
    table, counts = table[counts > 0], counts[counts > 0]
    complete = complete_rows(table, spec)
    if complete.missing:
        raise InputError(f"Column {quoted(next(iter(complete.missing)))} is blank for an occupied cell; fill it in.")
    rows_left_out(len(table), len(table), {})
    variables, codes, cell, notes = classify(complete, spec, int(counts.sum()))
    means = [complete.numbers[name] for name in spec.responses]
    measures = Measures.of((), [], means)
    statistics = CellStatistics(counts, np.zeros((len(counts), 0)), np.zeros((0, 0)))
    if means:
        spread = np.sqrt(_within_ss(table, counts, columns))
        require_variation(spec.responses[0], means[0].min(), means[0].max() + spread.max(), spec)
        owner = np.arange(len(counts)) if columns.error_ms is None else None  # Welch's test needs each cell's own
        statistics = CellStatistics(counts, np.column_stack(measures.columns([], means)), spread[:, None], owner)
    statistics = statistics.regroup(cell, len(codes))
    return Observed(Cells(variables, codes, statistics.counts), measures, statistics, np.zeros(0), None, tuple(notes))


def _within_ss(table: pd.DataFrame, counts: np.ndarray, columns: CellColumns) -> np.ndarray:
    replicated = counts > 1
    name = columns.variance or columns.sd or columns.se
    if not replicated.any():
        return np.zeros(len(counts))
    if columns.error_ms is not None:
        return columns.error_ms * (counts - 1)
    if name is None:
        raise InputError(
            "The table gives no spread within cells; name a `variance` or `sd` column, or give `error_ms`."
        )
    spread = np.where(replicated, as_numbers(table, name), 0.0)
    if not (spread >= 0).all():
        raise InputError(f"Column {quoted(name)} is blank or negative for a cell with n above 1; correct it.")
    if columns.se:
        spread = spread * np.sqrt(counts)
    return (counts - 1) * (spread if columns.variance else spread**2)
