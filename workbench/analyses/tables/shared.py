"""The rows of df that several terms share: what they mean, and their place among the strata."""

from collections.abc import Mapping
from dataclasses import replace

from workbench.display.document import Table
from workbench.inference.error_model import FTest
from workbench.inference.further_tables import FurtherTable, strata_frame
from workbench.inference.hypotheses import Hypotheses
from workbench.inference.shared_rows import SharedRow
from workbench.notes import Note
from workbench.prose import agree, listing

SHARED_MEANS = "These df are in no row above. The data cannot say which of the terms such a test speaks for."


def notes_on_row(hypotheses: Hypotheses, row: SharedRow, test: FTest) -> list[Note]:
    labels, controls = hypotheses.model.variables.labels(row.terms), hypotheses.model.structure.controls
    if not len(row.space):
        first = hypotheses.model.variables.label(min(row.terms, key=hypotheses.terms.index))
        text = f"In Type I the row {row.label} is empty, as its df go to {first}, which enters first; see Type II."
    elif row.of_controls and controls:
        text = f"The row {row.label} has the df that {listing(labels)} share, so their own rows leave it out."
        if row.of_controls.order == 1:
            weights = "all its rows" if hypotheses.type == 2 else "its treatments, with equal weights"
            each_other = agree(controls.count, "", "with each other and ")
            text += f" It compares {controls.noun} {each_other}with the mean of the factorial over {weights}."
    else:
        text = f"The df {row.label} have a row of their own, since the data cannot say which term they belong to."
    untested = [Note("no test", f"The row {row.label} has no test: {test.problem}.")] if test.problem else []
    return [Note("method", text), *untested]


def among_strata(strata: FurtherTable, shared: Mapping[str, FTest]) -> Table:
    """The table by strata, with each of these rows at the head of the stratum that it is tested in."""
    frame, rows = strata.table.frame, {}
    for (stratum, effect), values in zip(frame.index, frame.itertuples(index=False), strict=True):
        for label, test in shared.items():
            if test.error_term == ("Residual" if stratum == "Within" else stratum):
                rows[stratum, label] = test.df, test.ss, test.ms, test.f, test.p
        rows[stratum, effect] = tuple(values)
    return replace(strata.table, frame=strata_frame(rows))
