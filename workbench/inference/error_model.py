"""The one question that every test and interval comes down to, and the plain answer to it.

A linear function of the fixed effects is a *direction*: a row of weights on the coordinates of the fitted space of
`model.system()`. An error model gives the estimates, covariance, F and denominator df of any directions.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from workbench.binding.linear_model import LinearModel
from workbench.inference.distributions import f_tail, log_f_tail
from workbench.inference.hypotheses import Hypotheses
from workbench.inference.synthesis import Synthesis
from workbench.kernel.submodel import Submodel
from workbench.kernel.system import System
from workbench.model.spec import Convention
from workbench.model.terms import Effect
from workbench.notes import Note

Part = tuple[System, Submodel]
"""Some of a model's constants, in place of them all."""
UNKNOWN_SPREAD = "it rests on a cell with one row, or with no spread"
"""Why a test that allows unequal variances may be missing."""


@dataclass(frozen=True, eq=False)
class Estimates:
    """One entry for each function; missing where it has none."""

    value: np.ndarray
    se: np.ndarray
    df: np.ndarray
    roots: np.ndarray
    """Rows whose cross-products have the correlations of the estimates."""


@dataclass(frozen=True)
class FTest:
    df: int
    ss: float
    f: float = np.nan
    error_df: float = np.nan
    error_ms: float = np.nan
    error_term: str = ""
    problem: str = ""
    """Why there is no F, where there are df."""
    epsilon: float = 1.0
    """Both df are multiplied by this, for a departure from sphericity."""
    fell_back: bool = False
    """Whether Satterthwaite's df stand in for Kenward and Roger's, which failed."""

    @property
    def ms(self) -> float:
        return self.ss / self.df if self.df else np.nan

    @property
    def p(self) -> float:
        return float(np.exp(self.log_p))

    @property
    def log_p(self) -> float:
        return float(log_f_tail(self.f, max(self.df, 1) * self.epsilon, self.error_df * self.epsilon)[0])


NO_DF = FTest(0, 0.0)


def f_table(tests: list[FTest], index: pd.Index) -> pd.DataFrame:
    """A row for each test, with `df`, `ss`, `ms`, `f`, `p`, `error_term`, `error_df` and `error_ms`."""
    names = ("df", "ss", "ms", "f", "error_term", "error_df", "error_ms")
    columns = {name: np.array([getattr(test, name) for test in tests]) for name in names}
    columns["error_df"] = columns["error_df"].astype(float)
    epsilon = np.array([test.epsilon for test in tests])
    columns["p"] = f_tail(columns["f"], np.maximum(columns["df"], 1) * epsilon, columns["error_df"] * epsilon)
    return pd.DataFrame({name: columns[name] for name in (*names[:4], "p", *names[4:])}, index=index)


class ErrorModel:
    """Independent rows with one variance, so that all is tested against the residual. Other models override this."""

    has_several_errors = False
    """Whether the rows of a table may differ in what they are tested against."""
    has_own_df = False
    """Whether each row of a table has its own df for error, though there is one residual."""
    why_no_test = "the model fixes it at zero"

    def __init__(
        self, model: LinearModel, target: int, convention: Convention = "unrestricted", part: Part | None = None
    ) -> None:
        self.model, self.target, self.convention = model, target, convention
        self.system, submodel = part or (model.system(), model.system().full)
        self.fitted = submodel.targets[:, target]
        self.residual_df = model.n - submodel.rank
        self.residual_ss = float(submodel.residual_ss[target])
        self.residual_ms = self.residual_ss / self.residual_df if self.residual_df else np.nan

    def estimates(self, directions: np.ndarray) -> Estimates:
        se = np.sqrt(self.residual_ms * (directions**2).sum(axis=1))
        return Estimates(directions @ self.fitted, se, np.full(len(se), float(self.residual_df)), directions)

    def test(self, space: np.ndarray, offset: np.ndarray | float = 0.0) -> FTest:
        """That these orthonormal directions, plus `offset`, are all zero."""
        ss = self.sum_of_squares(space, offset)
        return FTest(len(space), ss, ss / len(space) / self.residual_ms, self.residual_df, self.residual_ms, "Residual")

    def test_of_row(self, hypotheses: Hypotheses, term: Effect, part: np.ndarray | None = None) -> FTest:
        """A row of a table, or some directions within it."""
        space = hypotheses.spaces[term] if part is None else part
        return self.test(space) if len(space) else NO_DF

    def sum_of_squares(self, space: np.ndarray, offset: np.ndarray | float = 0.0) -> float:
        return float(self.system.cleaned(((space @ self.fitted + offset) ** 2).sum(), self.target))

    def synthesis(self, hypotheses: Hypotheses) -> Synthesis:
        """The mean squares of a table, and their expectations."""
        key = Synthesis, self.target, self.convention, hypotheses.type, tuple(hypotheses.terms)
        return self.model.memory.keep(key, lambda: Synthesis(hypotheses, self.target, self.convention))

    def for_means_by(self, factors: Collection[int]) -> "ErrorModel":
        """The error model of the means of these factors' levels."""
        return self

    def replicates(self, term: Effect) -> int:
        """How many independent things the term is compared on: rows, unless it is tested against larger units."""
        return self.model.n

    def table_notes(self, hypotheses: Hypotheses, tests: dict[Effect, FTest]) -> list[Note]:
        return []

    def estimate_notes(self) -> list[Note]:
        """For means and contrasts."""
        return []

    @property
    def methods(self) -> str:
        """Its sentence in a methods paragraph."""
        return ""
