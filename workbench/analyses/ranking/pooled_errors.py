"""The ranking's test where the fit is not that of least squares: the same pool, judged by the study's error model."""

from math import log
from typing import Any

import numpy as np

from workbench.analyses.ranking.steps import Decision, Pass, least_significant
from workbench.errors import InputError
from workbench.inference.error_model import ErrorModel, FTest
from workbench.kernel.submodel import Submodel


class PooledByErrorModel:
    """Tests each pool with the variances of the model that the pass starts from, as the 1968 ranking does."""

    def __init__(self, errors: ErrorModel) -> None:
        self.errors = errors
        self.pool = np.zeros((0, len(errors.fitted)))

    def __call__(self, model: Submodel, groups: list[list[int]]) -> Decision:
        spaces = [model.hypothesis(columns) for columns in groups]
        tests = [self._tested(np.vstack([self.pool, space])) for space in spaces]
        log_ix = np.array([test.log_p for test in tests])
        winner = least_significant(log_ix)
        pooled, single = tests[winner], self.errors.test(spaces[winner])
        self.pool = np.vstack([self.pool, spaces[winner]])
        statistics = {
            "df": single.df,
            "pooled_df": pooled.df,
            "error_df": pooled.error_df,
            "f": pooled.f,
            "residual_ss": float(model.residual_ss[self.errors.target]),
            "single_f": single.f,
            "single_error_df": single.error_df,
            "single_log_ix": single.log_p,
        }
        return Decision(winner, float(log_ix[winner]), log_ix.copy, statistics)

    def _tested(self, space: np.ndarray) -> FTest:
        test = self.errors.test(space)
        if test.problem:
            raise InputError(
                f"The ranking needs a test of every term, and one has none, as {test.problem}; "
                "the table has the tests that can be made."
            )
        return test


def statistics_by_error_model(ranked: Pass, total_ss: float) -> dict[str, Any]:
    """The columns of a pass's table.

    There are no mean squares, AIC or BIC: REML has no sums of squares, and its likelihoods cannot be compared across
    fixed effects.
    """
    log_ix, single_log_ix = np.array([step.log_ix for step in ranked.steps]), ranked.column("single_log_ix")
    return {
        **{name: ranked.column(name) for name in ("pooled_df", "error_df", "f")},
        "ix": np.exp(log_ix),
        "r_squared": 1 - ranked.column("residual_ss") / total_ss,
        "procedure": [step.procedure for step in ranked.steps],
        "admissible": None,
        "single_f": ranked.column("single_f"),
        "single_ix": np.exp(single_log_ix),
        "single_error_df": ranked.column("single_error_df"),
        "log10_ix": log_ix / log(10),
        "single_log10_ix": single_log_ix / log(10),
    }
