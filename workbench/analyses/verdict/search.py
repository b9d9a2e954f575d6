"""The verdict of a study with one error: the chosen model on the backward path, and what can be said of each term."""

from math import exp, log, nan

import numpy as np

from workbench.analyses.verdict.adequacy import AddedBack
from workbench.analyses.verdict.all_models import AllModels
from workbench.analyses.verdict.hierarchy import Hierarchy
from workbench.analyses.verdict.holm import holm_table
from workbench.analyses.verdict.judgement import Finding, Judgement, status_of
from workbench.analyses.verdict.path import Path
from workbench.binding.linear_model import LinearModel
from workbench.model.terms import Effect


def by_closed_test(path: Path, every: AllModels, alpha: float) -> Judgement:
    hierarchy, chosen = path.hierarchy, path.models[path.last_adequate(alpha)]
    adjusted = np.exp(every.log_adjusted_p())
    findings = _findings(hierarchy, chosen, every.type_2_p(chosen), every.added_back(chosen), adjusted, alpha)
    table_p = {hierarchy.terms[i]: p for i, p in every.type_2_p(hierarchy.everything).items()}

    def smallest_first(at: int) -> tuple[int, int, bool, float, int]:
        model = every.models[at]
        # Rounded, so that models which are the same in all but name keep one order whatever the rounding errors.
        return model.bit_count(), -every.lost_df[at], model != chosen, -round(every.log_adequacies[at], 8), model

    places = sorted(np.flatnonzero(every.log_adequacies > log(alpha)).tolist(), key=smallest_first)
    adequate = tuple(hierarchy.terms_of(every.models[at]) for at in places)
    return Judgement("closed test", findings, adequate=adequate, models=len(every.models)).beside(table_p, alpha)


def among_many_models(model: LinearModel, path: Path, response: str, alpha: float) -> Judgement:
    """Holm's method says what is clear, and the clear terms join the model from the path."""
    hierarchy = path.hierarchy
    table = holm_table(model, hierarchy, response)
    clear = hierarchy.model_of(hierarchy.terms[i] for i in np.flatnonzero(table.adjusted_p <= alpha))
    chosen = path.models[path.last_adequate(alpha)] | clear
    table_p = dict(enumerate(table.p.tolist()))
    findings = _findings(hierarchy, chosen, table_p, path.weigher.added_back(chosen), table.adjusted_p, alpha)
    return Judgement("many models", findings).beside(dict(zip(hierarchy.terms, table_p.values(), strict=True)), alpha)


def _findings(
    hierarchy: Hierarchy, chosen: int, inside: dict[int, float], added: AddedBack, adjusted: np.ndarray, alpha: float
) -> dict[Effect, Finding]:
    """`inside` has the p of the chosen terms."""
    outside = dict(zip(added.terms.tolist(), zip(added.df.tolist(), added.log_p.tolist(), strict=True), strict=True))
    findings = {}
    for i, (term, adjusted_p) in enumerate(zip(hierarchy.terms, adjusted.tolist(), strict=True)):
        df, p = 0, inside.get(i, nan)
        if i in outside:
            df, log_p = outside[i]
            p = exp(log_p) if df else nan
        findings[term] = Finding(status_of(bool(chosen >> i & 1), df, p, adjusted_p, alpha), p, adjusted_p)
    return findings
