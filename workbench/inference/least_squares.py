"""The error models whose estimates and residuals are those of least squares, and the plainest of them."""

from functools import partial

import numpy as np
import pandas as pd

from workbench.binding.linear_model import LinearModel
from workbench.display.document import Table
from workbench.frozen import lazy
from workbench.inference.assumptions import Assumptions
from workbench.inference.error_model import ErrorModel, Estimates, FTest, ModelPart, Tests
from workbench.inference.further_tables import FurtherTable, shares_of
from workbench.inference.hypotheses import Hypotheses
from workbench.inference.residuals import LeastSquaresResiduals, Residuals
from workbench.inference.synthesis import Synthesis
from workbench.model.spec import Convention, Spec
from workbench.notes import Note


class LeastSquares(ErrorModel):
    """Independent rows with one variance, or with known weights, so that all is tested against the residual.

    HC3, Welch's tests and expected mean squares keep its fit, and replace its standard errors and tests.
    """

    def __init__(
        self, model: LinearModel, target: int, part: ModelPart | None = None, convention: Convention = "unrestricted"
    ) -> None:
        super().__init__(model, target, part or ModelPart.whole(model))
        self.convention = convention

    @classmethod
    def assumptions_for(cls, spec: Spec) -> Assumptions:
        return Assumptions()

    @classmethod
    def fitted_to(cls, model: LinearModel, target: int, part: ModelPart | None, convention: Convention) -> ErrorModel:
        return cls(model, target, part, convention)

    def estimates(self, directions: np.ndarray) -> Estimates:
        se = np.sqrt(self.residual_ms * (directions**2).sum(axis=1))
        return Estimates(directions @ self.fitted, se, np.full(len(se), float(self.residual_df)), directions)

    def test(self, space: np.ndarray, offset: np.ndarray | float = 0.0) -> FTest:
        ss = self.sum_of_squares(space, offset)
        return FTest(len(space), ss, ss / len(space) / self.residual_ms, self.residual_df, self.residual_ms, "Residual")

    @property
    def residual_variance(self) -> float:
        return self.residual_ms

    @property
    def total_variance(self) -> float | None:
        return self.residual_ms if self.assumptions.is_plain and not self.model.spec.weights else None

    @lazy
    def residuals(self) -> Residuals:
        return LeastSquaresResiduals(self.model, self.part.solution(self.target))

    def synthesis(self, hypotheses: Hypotheses) -> Synthesis:
        key = Synthesis, self.target, self.convention, hypotheses.type, tuple(hypotheses.terms)
        return self.model.memory.keep(key, lambda: Synthesis(hypotheses, self.target, self.convention))

    @property
    def residual_row(self) -> FTest:
        return FTest(self.residual_df, self.residual_ss)

    def further_tables(self, hypotheses: Hypotheses, tests: Tests) -> dict[str, FurtherTable]:
        is_shown = self.assumptions.has_several_errors
        return {
            "expected_mean_squares": FurtherTable(partial(self._expected_mean_squares, hypotheses), is_shown),
            "variance_components": FurtherTable(partial(self._variance_components, hypotheses), is_shown),
        }

    def table_notes(self, hypotheses: Hypotheses, tests: Tests) -> list[Note]:
        return []

    def estimate_notes(self) -> list[Note]:
        return []

    @property
    def methods(self) -> str:
        return ""

    def _expected_mean_squares(self, hypotheses: Hypotheses) -> Table:
        index = pd.Index([*self.model.variables.labels(hypotheses.terms), "Residual"], name="effect")
        frame = pd.DataFrame(self.synthesis(hypotheses).multipliers(), index=index, columns=list(index))
        legend = "Each row's mean square estimates the sum of these multiples of the columns' variances."
        return Table("Expected mean squares", frame, legend=legend, user_columns=frozenset(frame))

    def _variance_components(self, hypotheses: Hypotheses) -> Table:
        synthesis = self.synthesis(hypotheses)
        variance = synthesis.variances()
        columns = {"variance": variance, "share": shares_of(variance * synthesis.scales()), "negative": variance < 0}
        index = pd.Index([*self.model.variables.labels(synthesis.random), "Residual"], name="source")
        return Table("Variance components", pd.DataFrame(columns, index=index))
