"""What the data are like before any test: the spread in each cell, and how far the design is from orthogonal."""

import numpy as np
import pandas as pd

from workbench.analyses.fits.recoding import recode, recoded_columns
from workbench.analyses.multivariate.criteria import correlations
from workbench.analyses.multivariate.documents import matrix_table, square
from workbench.analyses.tabulated import Tabulated
from workbench.binding.completion import completed
from workbench.binding.linear_model import LinearModel
from workbench.errors import InputError
from workbench.kernel.solution import Solution
from workbench.layout.columns import dense
from workbench.layout.constants import candidates
from workbench.model.codings import choose_codings
from workbench.model.terms import Effect
from workbench.notes import Note
from workbench.prose import counted

_NEGLIGIBLE = 1e-9
"""A column with no more than this share of its length left does not vary."""
_DIGITS = 12


def cell_statistics(model: LinearModel) -> pd.DataFrame:
    rows, cells = model.rows("Cell variances"), model.cells
    weight = np.bincount(rows.cell, rows.weights, len(cells))
    df = np.where(cells.counts > 1, cells.counts - 1, np.nan)
    means, variances = [], []
    for values in rows.responses:
        means.append(np.bincount(rows.cell, rows.weighed(values), len(cells)) / weight)
        variances.append(np.bincount(rows.cell, rows.weighed((values - means[-1][rows.cell]) ** 2), len(cells)) / df)
    factors = cells.all_factors
    labels = [model.variables.cell_label(factors, cell) for cell in cells.codes] if factors else ["all rows"]
    variance = np.column_stack(variances).ravel()
    columns = {
        "n": np.repeat(cells.counts, len(means)).astype(int),
        "mean": np.column_stack(means).ravel(),
        "sd": np.sqrt(variance),
        "variance": variance,
    }
    index = pd.MultiIndex.from_product([labels, model.spec.responses], names=["cell", "response"])
    return pd.DataFrame(columns, index=index)


def design_correlations(model: LinearModel, tested: tuple[Effect, np.ndarray] | None = None) -> Tabulated:
    """Of all the design's columns; or of one term's, within the directions of its hypothesis."""
    system, variables = model.system(), model.variables
    labels, effects, columns, coding = _parameters(model)
    lengths = np.linalg.norm(columns, axis=0)
    if tested is None:
        ones = system.monomials[:, 0] / np.linalg.norm(system.monomials[:, 0])
        rows, chosen = columns - np.outer(ones, ones @ columns), list(range(1, len(labels)))
        title = "Correlations among the design's parameters"
        summary = f"The design has {counted(len(chosen), 'parameter')} beside the mean."
    else:
        term, space = tested
        own = {term, *model.selection.taken_up.get(term, ())}
        rows, chosen = space @ system.coordinates_of(columns), [j for j, effect in enumerate(effects) if effect in own]
        name = variables.label(term)
        title = f"Correlations among the parameters of {name}, as tested"
        summary = f"{name} has {counted(len(chosen), 'parameter')}, taken here after what its test adjusts for."
    rows = np.where(np.linalg.norm(rows, axis=0) > _NEGLIGIBLE * lengths, rows, 0.0)[:, chosen]
    table = square(correlations(rows, rows).round(_DIGITS) + 0.0, [labels[j] for j in chosen])
    notes = [Note("method", coding)]
    if table.isna().any(axis=None):
        notes.append(Note("not estimable", "A parameter is left blank where empty cells leave it no variation."))
    return Tabulated(summary, matrix_table(title, table), notes)


def _parameters(model: LinearModel) -> tuple[list[str], list[Effect], np.ndarray, str]:
    """Each parameter's label, effect and column on the system's rows, and how they are coded."""
    system, variables = model.system(), model.variables
    try:
        constants = Solution(*completed(model, model.constants, model.terms), 0).constants
        labels, mixing = recode(variables, constants, choose_codings(variables, "sum"))
    except InputError:
        constants = Solution(system, system.full, 0).constants
        text = (
            "Each parameter is an indicator, since sum-to-zero coding does not suit this model; "
            "an interaction is then correlated with its factors even in a balanced layout."
        )
        return variables.labels(constants), [c.effect for c in constants], dense(system.design_of(constants)), text
    effects = [e for e in dict.fromkeys(c.effect for c in constants) for _ in candidates(variables, e)]
    text = (
        "Factors are coded to sum to zero, quantitative ones as orthogonal polynomials, and covariates are centred. "
        "In a balanced layout, the parameters of different effects of factors are then uncorrelated."
    )
    if system.basis.bound:
        text = "Factors are coded to sum to zero, and powers keep their origin where it is part of the model."
    return labels, effects, recoded_columns(dense(system.design_of(constants)), mixing), text
