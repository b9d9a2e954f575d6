"""The backward path: one pass of the ranking over covariate terms and effects together, with the blocks kept in."""

from copy import copy
from dataclasses import replace
from math import log

from workbench.analyses.ranking.pooled_f import PooledF
from workbench.analyses.ranking.steps import Pass, RankingStep, eliminate
from workbench.analyses.verdict.adequacy import POOLED_SHARE
from workbench.analyses.verdict.all_models import AllModels
from workbench.analyses.verdict.hierarchy import Hierarchy
from workbench.analyses.verdict.single_models import SingleModels
from workbench.binding.linear_model import LinearModel
from workbench.kernel.submodel import Submodel

MOST_MODELS = 2_000
"""Beyond this, only the models on the path are weighed."""


class Path:
    """`models[k]` is what is left after k `steps`, and `log_ix[k]` is its pooled test."""

    def __init__(self, model: LinearModel, hierarchy: Hierarchy, target: int) -> None:
        system = hierarchy.scope.system
        judge = PooledF(system, system.full, target, model.n)
        self.hierarchy = hierarchy
        self.steps, end = _eliminate(hierarchy, judge)
        self.as_ranked = Pass(self.steps, end.residual_ss, end.rank)
        self.models, self.log_ix = [0], [0.0]
        for step in reversed(self.steps):
            self.models.append(self.models[-1] | hierarchy.model_of([step.effect]))
        self.models.reverse()
        for step in self.steps:
            self.log_ix.append(step.log_ix if step.df else self.log_ix[-1])
        kind = SingleModels if hierarchy.has_more_models_than(MOST_MODELS) else AllModels
        self.weigher: AllModels | SingleModels = kind(hierarchy, system, target, model.n)

    def log_adequacy(self, k: int) -> float:
        """Of the model left after k steps."""
        return self.weigher.log_adequacy(self.models[k]) if k else 0.0

    def last_adequate(self, alpha: float) -> int:
        """The number of steps to the smallest adequate model."""
        # Adequacy is at most the pooled p over its share, which rules most models out at no cost.
        hopeful = (k for k in reversed(range(len(self.models))) if self.log_ix[k] > log(alpha * POOLED_SHARE))
        return next(k for k in hopeful if self.log_adequacy(k) > log(alpha))


def _eliminate(hierarchy: Hierarchy, judge: PooledF) -> tuple[list[RankingStep], Submodel]:
    """The ranking reads what a term contains from its factors, so it is given the terms spelled out."""
    scope = hierarchy.scope
    terms = {scope.spelled_out(term): term for term in hierarchy.terms}
    start, system = scope.system.full, copy(scope.system)
    if scope.controls:
        system.constants = tuple(each.carried_by(scope.spelled_out(each.effect)) for each in system.constants)
    steps, end = eliminate(system, start, list(terms), judge, "restricted", scope.partly_fitted)
    return [replace(step, effect=terms[step.effect]) for step in steps], end
