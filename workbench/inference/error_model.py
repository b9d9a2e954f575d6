"""The interface through which every analysis gets its standard errors, tests and residuals.

A linear function of the fixed effects is a *direction*: a row of weights on the coordinates of the fitted space of
`model.system()`. An error model gives the estimates, covariance, F and denominator df of any directions.
`inference/choice.py` picks the one that a study has.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from workbench.binding.linear_model import LinearModel
from workbench.inference.assumptions import Assumptions
from workbench.inference.distributions import f_tail, log_f_tail
from workbench.inference.further_tables import FurtherTable
from workbench.inference.hypotheses import Hypotheses
from workbench.inference.residuals import Residuals
from workbench.inference.synthesis import Synthesis
from workbench.kernel.solution import Solution
from workbench.kernel.submodel import Submodel
from workbench.kernel.system import System
from workbench.model.spec import Spec
from workbench.model.terms import Effect
from workbench.notes import Note

UNKNOWN_SPREAD = "it rests on a cell with one row, or with no spread"
"""Why a test that allows unequal variances may be missing."""


@dataclass(frozen=True, eq=False)
class ModelPart:
    """Some of a model's constants, in place of them all. Directions are then in the coordinates of its `system`."""

    system: System
    submodel: Submodel
    solved: Solution | None = None
    """Its solution, where the caller has one whose refinement can be shared."""

    @classmethod
    def whole(cls, model: LinearModel) -> "ModelPart":
        return cls(model.system(), model.system().full)

    @classmethod
    def of(cls, solution: Solution) -> "ModelPart":
        return cls(solution.system, solution.submodel, solution)

    def solution(self, target: int) -> Solution:
        return self.solved or Solution(self.system, self.submodel, target)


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
Tests = Mapping[Effect, FTest]
"""The test of each row of a table."""


def f_table(tests: list[FTest], index: pd.Index) -> pd.DataFrame:
    """A row for each test, with `df`, `ss`, `ms`, `f`, `p`, `error_term`, `error_df` and `error_ms`."""
    names = ("df", "ss", "ms", "f", "error_term", "error_df", "error_ms")
    columns = {name: np.array([getattr(test, name) for test in tests]) for name in names}
    columns["error_df"] = columns["error_df"].astype(float)
    epsilon = np.array([test.epsilon for test in tests])
    columns["p"] = f_tail(columns["f"], np.maximum(columns["df"], 1) * epsilon, columns["error_df"] * epsilon)
    return pd.DataFrame({name: columns[name] for name in (*names[:4], "p", *names[4:])}, index=index)


class ErrorModel(ABC):
    """Of one response, under the whole model or a part of it.

    `fitted` holds the estimates of the coordinates. `residual_df`, `residual_ss` and `residual_ms` are always those of
    least squares.
    """

    why_no_test = "the model fixes it at zero"
    has_one_df = True
    """Whether all estimates have the same df."""
    test_columns: tuple[str, ...] = ("df", "ss", "ms", "f", "p")
    """Those of `f_table` that lead any table of its tests."""
    error_columns: tuple[str, ...] = ()
    """Those that close the analysis of variance, to say what each row is tested against."""
    shown_columns: tuple[str, ...] = ("df", "ss", "ms", "f", "p", "partial_eta_squared", "error_term", "error_df")
    """Those of the analysis of variance that are displayed at first, if it has them."""

    def __init__(self, model: LinearModel, target: int, part: ModelPart) -> None:
        self.model, self.target, self.part, self.system = model, target, part, part.system
        self.assumptions = self.assumptions_for(model.spec)
        self.fitted = part.submodel.targets[:, target]
        self.residual_df = model.n - part.submodel.rank
        self.residual_ss = float(part.submodel.residual_ss[target])
        self.residual_ms = self.residual_ss / self.residual_df if self.residual_df else np.nan

    @classmethod
    @abstractmethod
    def assumptions_for(cls, spec: Spec) -> Assumptions: ...

    # Estimates and tests

    @abstractmethod
    def estimates(self, directions: np.ndarray) -> Estimates: ...

    @abstractmethod
    def test(self, space: np.ndarray, offset: np.ndarray | float = 0.0) -> FTest:
        """That these orthonormal directions, plus `offset`, are all zero."""

    def test_of_row(self, hypotheses: Hypotheses, term: Effect, part: np.ndarray | None = None) -> FTest:
        """A row of a table, or some directions within it."""
        space = hypotheses.spaces[term] if part is None else part
        return self.test(space) if len(space) else NO_DF

    def test_of_terms(self, space: np.ndarray) -> FTest:
        """Several terms at once. It has no F where they cannot be tested together."""
        return self.test(space) if len(space) else FTest(0, np.nan)

    def sum_of_squares(self, space: np.ndarray, offset: np.ndarray | float = 0.0) -> float:
        return float(self.system.cleaned(((space @ self.fitted + offset) ** 2).sum(), self.target))

    def for_means_by(self, factors: Collection[int]) -> "ErrorModel":
        """The error model of the means of these factors' levels."""
        return self

    def replicates(self, term: Effect) -> int:
        """How many independent things the term is compared on: rows, unless it is tested against larger units."""
        return self.model.n

    # Variances and residuals

    @property
    @abstractmethod
    def residual_variance(self) -> float:
        """Of a row, given whatever groups it belongs to."""

    @property
    @abstractmethod
    def total_variance(self) -> float | None:
        """Of one observation, which Cohen's d takes. None where the rows have no one variance that is known."""

    @property
    @abstractmethod
    def residuals(self) -> Residuals: ...

    @abstractmethod
    def synthesis(self, hypotheses: Hypotheses) -> Synthesis:
        """The mean squares of a table, and their expectations. It is refused where there are none."""

    # The analysis of variance

    @property
    @abstractmethod
    def residual_row(self) -> FTest | None:
        """The last row of the table; None where no one residual belongs there."""

    def table(self, tests: pd.DataFrame, sizes: Mapping[str, np.ndarray]) -> pd.DataFrame:
        """The table in its own columns, from the frame of `f_table` and the columns of effect sizes."""
        return tests.assign(**sizes)[[*self.test_columns, *sizes, *self.error_columns]]

    @abstractmethod
    def further_tables(self, hypotheses: Hypotheses, tests: Tests) -> dict[str, FurtherTable]:
        """In the order in which they are shown, each under the name of the attribute of `Anova` that gives it."""

    # Words

    @abstractmethod
    def table_notes(self, hypotheses: Hypotheses, tests: Tests) -> list[Note]: ...

    @abstractmethod
    def estimate_notes(self) -> list[Note]:
        """For means, contrasts and coefficients."""

    @property
    @abstractmethod
    def methods(self) -> str:
        """Its sentence in a methods paragraph."""
