"""Weighted sums of means with their joint test, and the test of one factor at each level of the others."""

from typing import Any

import numpy as np
import pandas as pd

from workbench.analyses.means.contrast_weights import as_weights
from workbench.analyses.means.margin import NOT_ESTIMABLE, Margin
from workbench.analyses.tabulated import Tabulated
from workbench.display.document import Table
from workbench.inference.distributions import t_quantile, t_tail
from workbench.inference.error_model import Estimates, f_table
from workbench.model.trends import in_order
from workbench.notes import Note
from workbench.prose import counted, listing, p_value

_JOINT = ["df", "ss", "ms", "f", "error_df", "p"]
_MOST_WEIGHTS_WRITTEN = 24
_ADDS_TO_ZERO = 1e-9


class Contrasts(Tabulated):
    """Its `table` has a row for each contrast: `estimate`, `se`, `df`, `t`, `p`, `lower` and `upper`."""

    def __init__(self, margin: Margin, weights: Any) -> None:
        names, matrix = as_weights(weights, margin.levels)
        found = margin.estimator.estimate(matrix)
        t, reach = found.value / found.se, t_quantile(margin.model.spec.confidence, found.df) * found.se
        columns = {"estimate": found.value, "se": found.se, "df": found.df, "t": t, "p": t_tail(t, found.df)}
        columns |= {"lower": found.value - reach, "upper": found.value + reach}
        table = pd.DataFrame(columns, index=pd.Index(names, name="contrast"))
        self._joint = joint = margin.estimator.joint(matrix)
        summary = "Nothing here can be tested."
        if np.isfinite(joint.p):
            test = f"F = {joint.f:.4g} on {joint.df} and {joint.error_df:.4g} df, p = {p_value(joint.p)}"
            summary = f"Testing {'that it is' if len(table) == 1 else 'that all are'} zero gives {test}."
        shown = Table("Contrasts", table, legend=_weights_in_words(margin, names, matrix))
        super().__init__(summary, shown, _contrast_notes(margin, names, matrix, found))

    @property
    def joint(self) -> dict[str, float]:
        """The F test that all are zero: `df`, `ss`, `ms`, `f`, `error_df` and `p`."""
        return {name: getattr(self._joint, name) for name in _JOINT}


def _weights_in_words(margin: Margin, names: list[str], matrix: np.ndarray) -> str:
    """A contrast's name is the user's own, so only its weights show what was compared."""

    def written(row: np.ndarray) -> str:
        parts = [f"{'−' if row[i] < 0 else '+'} {abs(row[i]):.4g} × {means[i]}" for i in np.flatnonzero(row)]
        more = len(parts) - _MOST_WEIGHTS_WRITTEN
        text = " ".join(parts[:_MOST_WEIGHTS_WRITTEN]) + (f", and {counted(more, 'more weight')}" if more > 0 else "")
        return text.removeprefix("+ ") if text.startswith("+") else "−" + text.removeprefix("− ")

    means = [f"({', '.join(cell)})" if len(cell) > 1 else cell[0] for cell in margin.levels]
    sums = [f"{name} is {written(row)}" for name, row in zip(names[:_MOST_WEIGHTS_WRITTEN], matrix, strict=False)]
    return f"Of the means by {listing(margin.by)}, {'; '.join(sums)}."


def _contrast_notes(margin: Margin, names: list[str], matrix: np.ndarray, found: Estimates) -> list[Note]:
    notes = [*margin.model.data_notes, *margin.notes, Note("method", "The p-values are not adjusted for one another.")]
    notes.append(
        Note("method", f"The means are in the order {in_order([' / '.join(cell) for cell in margin.levels])}.")
    )
    for name, row, value, se in zip(names, matrix, found.value, found.se, strict=True):
        if np.isnan(value):
            text = f"{name} cannot be estimated: {NOT_ESTIMABLE}. The joint test covers only what can be."
            notes.append(Note("not estimable", text))
        elif np.isnan(se):
            notes.append(Note("no test", f"{name} has no test: {margin.estimator.errors.why_no_test}."))
        elif abs(row.sum()) > _ADDS_TO_ZERO * np.abs(row).sum():
            text = f"The weights of {name} add up to {row.sum():.4g}, not 0, so it is more than a comparison."
            notes.append(Note("method", text))
    return notes


def simple_effects(margin: Margin, of: str) -> Tabulated:
    (free,) = margin.positions([of])
    families = margin.families([i for i in range(len(margin.by)) if i != free])
    families = {name: rows for name, rows in families.items() if len(rows) > 1}
    if not families:
        return _nothing_to_compare(margin, of)
    identity = np.eye(len(margin.cells))
    tests = [margin.estimator.joint(identity[rows[1:]] - identity[rows[0]]) for rows in families.values()]
    table = f_table(tests, pd.Index(list(families), name="at"))[_JOINT]
    notes = [*margin.model.data_notes, *margin.notes]
    if any(test.df < len(rows) - 1 for test, rows in zip(tests, families.values(), strict=True)):
        notes.append(Note("empty cells", "Where df are short, empty cells leave only some of the levels to compare."))
    if (table["p"].isna() & (table["df"] > 0)).any():
        notes.append(Note("no test", f"A simple effect has no test where {margin.estimator.errors.why_no_test}."))
    if table["p"].isna().all():
        outcome = "cannot be tested anywhere"
    elif found := listing(f"({name})" for name in table.index[table["p"] <= margin.model.spec.alpha]):
        outcome = f"is significant at {found}"
    else:
        outcome = "is not significant where it can be tested"
    shown = tuple(name for name in _JOINT if name not in ("ss", "ms") or table["ss"].notna().all())
    return Tabulated(f"The effect of {of} {outcome}.", Table(f"Simple effects of {of}", table, shown), notes)


def _nothing_to_compare(margin: Margin, of: str) -> Tabulated:
    """For a nested factor with a single level in each parent."""
    others = listing(name for name in margin.by if name != of)
    summary = f"The effect of {of} cannot be tested anywhere: it has only one level in each cell of {others}."
    table = pd.DataFrame(columns=_JOINT, index=pd.Index([], name="at"), dtype=float)
    return Tabulated(summary, Table(f"Simple effects of {of}", table), margin.model.data_notes)
