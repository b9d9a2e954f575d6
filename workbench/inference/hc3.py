"""Wald tests with MacKinnon and White's (1985) HC3 covariance, which allows each row its own variance."""

from dataclasses import replace

import numpy as np

from workbench.binding.linear_model import LinearModel
from workbench.frozen import lazy
from workbench.inference.assumptions import SIZES_ASSUME_EQUAL_VARIANCES, Assumptions, of_unequal_variances
from workbench.inference.error_model import UNKNOWN_SPREAD, Estimates, FTest, ModelPart, Tests
from workbench.inference.hypotheses import Hypotheses
from workbench.inference.least_squares import LeastSquares
from workbench.inference.reml.algebra import covariance_root
from workbench.kernel.leverage import FULL_LEVERAGE, sandwich
from workbench.model.spec import Convention, Spec
from workbench.notes import Note
from workbench.prose import listing

NO_SPREAD_TO_GO_BY = "the model fixes it at zero, or it rests on a cell with one row, or only on cells with no spread"
_NEGLIGIBLE = 1e-12
"""A share of a variance that is smaller than this is rounding error."""


class Hc3(LeastSquares):
    why_no_test = NO_SPREAD_TO_GO_BY

    def __init__(
        self, model: LinearModel, target: int, part: ModelPart | None = None, convention: Convention = "unrestricted"
    ) -> None:
        super().__init__(model, target, part, convention)
        rows = model.rows("HC3 tests")
        residuals, leverage = self.residuals.values, self.residuals.leverages
        alone = leverage > FULL_LEVERAGE
        variances = np.zeros(len(alone))
        variances[~alone] = (residuals[~alone] / (1 - leverage[~alone])) ** 2
        self._covariance = sandwich(self.system, self.part.submodel, rows, rows.weighed(variances, 2))
        # A row with no residual of its own says nothing of its variance, so what rests on it has no test.
        self._unknown = sandwich(self.system, self.part.submodel, rows, rows.weighed(alone.astype(float)))
        self._least_variance = _NEGLIGIBLE * rows.weighed(variances).mean()

    @classmethod
    def assumptions_for(cls, spec: Spec) -> Assumptions:
        return of_unequal_variances(True, "HC3 tests", "HC3 standard errors")

    def estimates(self, directions: np.ndarray) -> Estimates:
        plain, lengths = super().estimates(directions), (directions**2).sum(axis=1)
        roots = directions @ self._root
        variance, unknown = (roots**2).sum(axis=1), (directions @ self._unknown * directions).sum(axis=1)
        known = (unknown < _NEGLIGIBLE * lengths) & (variance > self._least_variance * lengths)
        return replace(plain, se=np.sqrt(np.where(known, variance, np.nan)), roots=roots)

    def test(self, space: np.ndarray, offset: np.ndarray | float = 0.0) -> FTest:
        plain = super().test(space, offset)
        variances, axes = np.linalg.eigh(space @ self._covariance @ space.T)
        if np.trace(space @ self._unknown @ space.T) >= _NEGLIGIBLE or variances[0] <= self._least_variance:
            return replace(plain, f=np.nan, problem=UNKNOWN_SPREAD)
        return replace(plain, f=float(((axes.T @ (space @ self.fitted + offset)) ** 2 / variances).mean()))

    def table_notes(self, hypotheses: Hypotheses, tests: Tests) -> list[Note]:
        notes = [Note("method", "F and p are Wald tests with HC3 standard errors, which allow unequal variances.")]
        if lacking := self.model.variables.labels(term for term, test in tests.items() if test.problem):
            notes.append(Note("no test", f"There is no HC3 test for {listing(lacking)}: {UNKNOWN_SPREAD}."))
        return [*notes, SIZES_ASSUME_EQUAL_VARIANCES]

    def estimate_notes(self) -> list[Note]:
        return [Note("method", "Standard errors are HC3, which allow unequal variances.")]

    @property
    def methods(self) -> str:
        return "Its tests, and those of the means, used HC3 standard errors."

    @lazy
    def _root(self) -> np.ndarray:
        return covariance_root(self._covariance)
