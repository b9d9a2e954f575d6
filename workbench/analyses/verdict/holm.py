"""Holm's method on a study's own Type II table, in which each term has its right error."""

from typing import NamedTuple

import numpy as np

from workbench.analyses.tables.anova import AnovaRequest
from workbench.analyses.verdict.hierarchy import Hierarchy
from workbench.analyses.verdict.judgement import Finding, Judgement, status_of
from workbench.binding.linear_model import LinearModel
from workbench.inference.multiplicity import holm


class HolmTable(NamedTuple):
    """An entry for each term of a hierarchy; missing where the table has no test."""

    df: np.ndarray
    error_df: np.ndarray
    p: np.ndarray
    adjusted_p: np.ndarray
    """The smallest of Holm's among the term and those that contain it."""


def holm_table(model: LinearModel, hierarchy: Hierarchy, response: str) -> HolmTable:
    tests = AnovaRequest(response=response).run(model).tests.reindex(hierarchy.scope.variables.labels(hierarchy.terms))
    df, error_df, p = (tests[name].to_numpy(float) for name in ("df", "error_df", "p"))
    return HolmTable(np.nan_to_num(df).astype(int), error_df, p, hierarchy.smallest_around(holm(p)))


def by_the_table(model: LinearModel, hierarchy: Hierarchy, response: str, alpha: float) -> Judgement:
    """The chosen model is the clear terms."""
    table, terms = holm_table(model, hierarchy, response), hierarchy.terms
    findings = {
        term: Finding(status_of(False, df, p, adjusted, alpha), p, adjusted)
        for term, df, p, adjusted in zip(terms, table.df, table.p.tolist(), table.adjusted_p.tolist(), strict=True)
    }
    error_df = {term: df for term, df, p in zip(terms, table.error_df.tolist(), table.p, strict=True) if p >= 0}
    return Judgement("table", findings, dict(zip(terms, table.p.tolist(), strict=True)), error_df)
