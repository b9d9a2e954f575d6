"""The test of the 1968 ranking: each effect pooled with all that went before it (Abt 1968, §2.1.2 and §2.3)."""

from functools import partial
from math import log
from typing import NamedTuple

import numpy as np

from workbench.analyses.ranking.steps import TIE, Decision, least_significant
from workbench.inference.distributions import log_f_tail
from workbench.kernel.submodel import Submodel
from workbench.kernel.system import System

CLASSIC_FLOOR = log(1e-8)
"""Below this, the 1968 program could not tell values of I(X) apart."""
_NEAR_TIE = 1e3 * TIE
"""Sums of squares further apart than this share cannot tie in I(X)."""


class Sum(NamedTuple):
    ss: float
    df: int

    def plus(self, ss: float, df: int) -> "Sum":
        return Sum(self.ss + ss, self.df + df)

    @property
    def ms(self) -> float:
        return self.ss / self.df


NOTHING = Sum(0.0, 0)


class PooledF:
    """Judges each effect by the F test of everything removed so far, together with it."""

    def __init__(self, system: System, start: Submodel, target: int, n: int, classic: bool = False) -> None:
        self.target, self.n, self.classic = target, n, classic
        self.system = system
        self.error, self.pool = self._residual(start), NOTHING

    def __call__(self, model: Submodel, groups: list[list[int]]) -> Decision:
        df, ss = model.extra_ss(groups, self.target)
        ss = self.system.cleaned(ss, self.target)  # so that effects which are exactly nil tie, whatever the rounding
        residual = self._residual(model)
        procedure, error, pool = "", self.error, self.pool
        winner, log_ix = _best(df, ss, pool, error)
        if self.classic and log_ix <= CLASSIC_FLOOR:
            procedure, error, pool = "+", residual, NOTHING
            winner, log_ix = _best(df, ss, pool, error)
        if procedure and log_ix <= CLASSIC_FLOOR:
            added = least_significant(-(residual.ss + ss) / (residual.df + df))
            procedure, error = "++", residual.plus(ss[added], df[added])
            winner, log_ix = _best(df, ss, pool, error)
            if log_ix <= CLASSIC_FLOOR:
                procedure, winner, log_ix = "+++", added, float(_log_ix(df[added], ss[added], pool, error)[0])

        rivals, rival_tests = partial(_log_ix, df, ss, pool, error), partial(_tests, df, ss, pool, error)
        own = Sum(float(ss[winner]), int(df[winner]))
        pool = pool.plus(*own)
        self.error, self.pool = (residual.plus(*own), NOTHING) if procedure in ("++", "+++") else (error, pool)
        statistics = {
            "df": own.df,
            "ss": own.ss,
            "pooled_df": pool.df,
            "pooled_ms": pool.ms,
            "error_df": error.df,
            "error_ms": error.ms,
            "residual_ss": residual.ss,
            "single_error_df": residual.df,
        }
        return Decision(winner, log_ix, rivals, statistics, procedure, rival_tests)

    def _residual(self, model: Submodel) -> Sum:
        return Sum(float(model.residual_ss[self.target]), self.n - model.rank)


def _best(df: np.ndarray, ss: np.ndarray, pool: Sum, error: Sum) -> tuple[int, float]:
    """The position and log I(X) of the effect to remove. Of those with the same df, only the smallest SS is tried."""
    pooled = pool.ss + ss
    if df.min() == df.max():
        contenders = (pooled <= pooled.min() * (1 + _NEAR_TIE)).nonzero()[0]
    else:
        contenders = np.arange(len(df))
    log_ix = _log_ix(df[contenders], ss[contenders], pool, error)
    best = least_significant(log_ix) if len(contenders) > 1 else 0
    return int(contenders[best]), float(log_ix[best])


def _tests(df: np.ndarray, ss: np.ndarray, pool: Sum, error: Sum) -> dict[str, np.ndarray]:
    f = (pool.ss + ss) / (pool.df + df) / error.ms
    return {"df": df, "ss": ss, "pooled_df": pool.df + df, "error_df": np.full(len(df), error.df), "f": f}


def _log_ix(df: np.ndarray, ss: np.ndarray, pool: Sum, error: Sum) -> np.ndarray:
    return log_f_tail((pool.ss + ss) / (pool.df + df) / error.ms, pool.df + df, error.df)
