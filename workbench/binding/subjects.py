"""Rows made ready for repeated measures: one for each subject in each cell, and a note on what varies within them."""

from dataclasses import replace

import numpy as np

from workbench.binding.encoding import Averaged, NamedRows
from workbench.binding.groupings import Grouping, grouping_of, within_factors
from workbench.errors import InputError
from workbench.layout.cells import group_rows
from workbench.model.spec import Spec
from workbench.model.variables import Variables
from workbench.notes import Note
from workbench.prose import agree, counted, listing, quoted


def one_row_a_visit(
    spec: Spec, variables: Variables, cells: np.ndarray, rows: NamedRows
) -> tuple[NamedRows, list[Note]]:
    """Averages a subject's rows within each cell. Rows that differ in a covariate or a unit stay apart."""
    assert spec.subject is not None
    subjects = grouping_of(spec.subject, variables, cells, rows)
    if subjects.size < 2:
        raise InputError(f"{quoted(spec.subject)} has only one subject; name the column that tells the subjects apart.")
    notes = [Note("model", _what_varies(subjects, variables, cells, rows))]
    keys = [subjects.codes, rows.cell, *(codes for codes, _ in rows.groups.values())]
    keys += [np.unique(values, return_inverse=True)[1] for values in rows.covariates]
    visits, visit = group_rows(keys, [int(key.max()) + 1 for key in keys], len(rows.cell))
    if len(visits) == len(rows.cell):
        return rows, notes
    text = (
        f"Several rows of one subject in one cell are averaged, so {counted(len(rows.cell), 'row')} "
        f"become {counted(len(visits), 'mean')}."
    )
    return _averaged(rows, visit), [*notes, Note("averaged", text)]


def _averaged(rows: NamedRows, visit: np.ndarray) -> NamedRows:
    """The rows' means by visit, each with the position and the name of its first row."""
    first = np.sort(np.unique(visit, return_index=True)[1])
    counts = np.bincount(visit)
    by_mean = np.argsort(np.argsort(visit[first])[visit], kind="stable")
    return replace(
        rows,
        cell=rows.cell[first],
        covariates=[values[first] for values in rows.covariates],
        responses=[(np.bincount(visit, values) / counts)[visit[first]] for values in rows.responses],
        index=rows.index[first],
        averaged=Averaged(rows.index[by_mean], np.append(0, np.cumsum(counts[visit[first]]))),
        groups={name: (codes[first], levels) for name, (codes, levels) in rows.groups.items()},
    )


def _what_varies(subjects: Grouping, variables: Variables, cells: np.ndarray, rows: NamedRows) -> str:
    within = variables.names(within_factors(subjects, variables, cells, rows))
    between = [factor.name for factor in variables.factors if factor.name not in within]
    for name, values in zip(variables.covariates, rows.covariates, strict=True):
        (between if subjects.holds_constant(values) else within).append(name)
    opening = f"There are {subjects.size:,} subjects ({subjects.label})."
    if not within:
        return f"{opening} Nothing in the model varies within them."
    taken = f"{listing(within)} {agree(len(within), 'is', 'are')} taken as within subjects"
    return (
        f"{opening} Of the model, {taken}, and {listing(between)} as between."
        if between
        else f"{opening} Of the model, {taken}."
    )
