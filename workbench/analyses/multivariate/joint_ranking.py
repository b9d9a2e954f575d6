"""The backward ranking for all responses at once, by Wilks' Λ of the pooled hypothesis."""

from dataclasses import dataclass
from math import log
from typing import Any

import numpy as np

from workbench.analyses.fits.fit import Fit
from workbench.analyses.multivariate.criteria import rao, require_independent, whitening_of
from workbench.analyses.multivariate.redundancy import require_more_than_rounding
from workbench.analyses.ranking.options import Alpha, RankingOptions, SetChoice
from workbench.analyses.ranking.passes import SELECTION_CAVEAT, BackwardRanking
from workbench.analyses.ranking.steps import Decision, Judge, Pass, least_significant
from workbench.analyses.request import Request
from workbench.binding.linear_model import LinearModel
from workbench.inference.distributions import log_f_tail
from workbench.inference.requirements import require_error, require_independent_rows
from workbench.kernel.statistics import triangular
from workbench.kernel.submodel import Submodel
from workbench.model.admissibility import Admissibility
from workbench.notes import Note
from workbench.prose import listing

_NO_ROOT = 1e-26
"""A root this small is rounding error, and counts as zero so that nil effects tie."""


@dataclass(frozen=True)
class JointRankRequest(Request[LinearModel, "JointRanking"]):
    call = "rank_jointly"

    alpha: Alpha = None
    admissibility: Admissibility = "restricted"
    confounded_set: SetChoice = None

    def run(self, model: LinearModel) -> "JointRanking":
        require_independent_rows(model, "The joint ranking")
        return JointRanking(model, self)


class JointRanking(BackwardRanking):
    """The order in which effects can be given up for all responses at once, least important first."""

    def __init__(self, model: LinearModel, request: JointRankRequest) -> None:
        options = RankingOptions.of(model, request.alpha, request.admissibility, "exact", request.confounded_set)
        model.target(None)
        self.request, self._size = request, len(model.spec.responses)
        super().__init__(model, options, model.constants)

    def step(self, k: int, response: str | None = None, *, covariates: bool = False) -> Fit:
        """One response's fit of the model at step `k`, from 1, before that step's effect goes."""
        return self.fit_at(k, covariates, self.model.target(response))

    @property
    def footnotes(self) -> tuple[Note, ...]:
        method = (
            "I(X) comes from Wilks' Λ of everything removed so far, by Rao's F. R² is 1 less the Λ of the whole model."
        )
        return (*self.shared_notes(), Note("method", method), SELECTION_CAVEAT)

    def subject(self) -> str:
        return listing(self.model.spec.responses, most=5) + (" jointly" if self._size > 1 else "")

    def require_error(self) -> None:
        require_error(self.model, self.system, self.start, 0)
        residual, df = self.start.residual[:, : self._size], self.model.n - self.start.rank
        require_independent(residual, df, self.model.spec.responses, self.system.noise_ss)
        each_alone = np.eye(len(self.system.shifts), self._size)
        require_more_than_rounding(self.model, each_alone, self.model.spec.responses)

    def judge(self, start: Submodel, classic: bool) -> Judge:
        return _PooledWilks(start, self._size, self.model.n - start.rank)

    def statistics(self, ranked: Pass) -> dict[str, Any]:
        log_ix = np.array([step.log_ix for step in ranked.steps])
        tests = {name: ranked.column(name) for name in ("pooled_df", "error_df", "wilks", "f", "df1", "df2")}
        rest = {
            "ix": np.exp(log_ix),
            "r_squared": ranked.column("r_squared"),
            "admissible": None,
            "log10_ix": log_ix / log(10),
        }
        return tests | rest


class _PooledWilks:
    """Works in units of the error, where Λ is the product of 1 / (1 + root) over the pool's singular values squared."""

    def __init__(self, start: Submodel, size: int, error_df: int) -> None:
        self.size, self.error_df = size, error_df
        self.whitening = whitening_of(triangular(start.residual[:, :size]))
        self.pool, self.pool_df = np.zeros((0, size)), 0
        self.log_total = self._log_lambda(start.targets[1:, :size] @ self.whitening)

    def __call__(self, model: Submodel, groups: list[list[int]]) -> Decision:
        targets = model.targets[:, : self.size] @ self.whitening
        scores = [model.hypothesis(group) @ targets for group in groups]
        df = np.array([len(rows) for rows in scores])
        log_lambda = np.array([self._log_lambda(np.vstack([self.pool, rows])) for rows in scores])
        f, df1, df2 = rao(log_lambda, self.size, self.pool_df + df, self.error_df)
        log_ix = log_f_tail(f, df1, df2)
        best = least_significant(log_ix)
        r_squared = -np.expm1(self.log_total - self._log_lambda(self.pool))
        self.pool, self.pool_df = triangular(np.vstack([self.pool, scores[best]])), self.pool_df + int(df[best])
        test = {"wilks": np.exp(log_lambda[best]), "f": f[best], "df1": df1[best], "df2": df2[best]}
        return Decision(
            best,
            float(log_ix[best]),
            log_ix.copy,
            test | {"df": df[best], "pooled_df": self.pool_df, "error_df": self.error_df, "r_squared": r_squared},
        )

    @staticmethod
    def _log_lambda(rows: np.ndarray) -> float:
        roots = np.linalg.svd(rows, compute_uv=False) ** 2 if len(rows) else np.zeros(0)
        return -float(np.log1p(roots[roots > _NO_ROOT]).sum())
