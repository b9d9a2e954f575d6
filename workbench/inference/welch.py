"""A variance for each cell: Welch's (1951) test, and Johansen's (1980) extension of it to any hypothesis."""

from dataclasses import replace

import numpy as np

from workbench.binding.linear_model import LinearModel
from workbench.errors import InputError
from workbench.inference.assumptions import SIZES_ASSUME_EQUAL_VARIANCES, Assumptions, of_unequal_variances
from workbench.inference.error_model import UNKNOWN_SPREAD, Estimates, FTest, ModelPart, Tests
from workbench.inference.hc3 import NO_SPREAD_TO_GO_BY
from workbench.inference.hypotheses import Hypotheses
from workbench.inference.least_squares import LeastSquares
from workbench.layout.columns import dense
from workbench.model.spec import Convention, Spec
from workbench.notes import Note
from workbench.prose import counted, listing

_NEGLIGIBLE = 1e-18
"""A share of a sum of squares that is smaller than this is rounding error."""


class Welch(LeastSquares):
    """Every estimate is a weighted sum of the cell means, and so has a variance, and df, from theirs.

    A cell whose rows are all alike adds nothing to that variance, as in Welch's t test. A test of several df weighs
    each cell by the reciprocal of its variance, and so needs a spread in all of them.
    """

    why_no_test = NO_SPREAD_TO_GO_BY
    has_one_df = False
    error_columns = ("error_df",)

    def __init__(
        self, model: LinearModel, target: int, part: ModelPart | None = None, convention: Convention = "unrestricted"
    ) -> None:
        super().__init__(model, target, part, convention)
        if model.selection.covariate_terms or model.spec.weights:
            raise InputError(
                "Welch's and Games-Howell's tests compare plain cell means, with no covariates or weights; "
                "use HC3 tests instead."
            )
        self._df = model.cells.counts - 1
        self._variances = _within_ss(model, target) / np.maximum(self._df, 1)
        self._varies = self._variances > self.system.noise_ss[target] / model.n
        self._variances[~self._varies] = 0
        self.knows_every_cell = bool(self._varies.all())
        if np.count_nonzero(self._df) < 2 or not self._varies.any():
            raise InputError(
                "Welch's and Games-Howell's tests need two or more differing rows in each cell, blocks included; "
                "use HC3 tests instead, or transform the response."
            )
        submodel = self.part.submodel
        self._on_cells = dense(self.system.design[: len(self._df)][:, submodel.columns] @ submodel.inverse).T

    @classmethod
    def assumptions_for(cls, spec: Spec) -> Assumptions:
        return of_unequal_variances("welch", "Welch tests", "Welch's tests and Games-Howell's comparisons")

    def estimates(self, directions: np.ndarray) -> Estimates:
        roots, known = self._roots(directions)
        parts = roots**2
        variance = np.where(known, parts.sum(axis=1), np.nan)
        df = variance**2 / np.where(variance > 0, parts**2 @ (1 / np.maximum(self._df, 1)), 1)
        return Estimates(directions @ self.fitted, np.sqrt(variance), df, roots)

    def test(self, space: np.ndarray, offset: np.ndarray | float = 0.0) -> FTest:
        plain, (roots, known) = super().test(space, offset), self._roots(space)
        if not known.all() or (len(space) > 1 and _rests_on(space @ self._on_cells, ~self._varies).any()):
            return replace(plain, f=np.nan, error_df=np.nan, problem=UNKNOWN_SPREAD)
        basis, triangle = np.linalg.qr(roots.T)
        wald = float((np.linalg.solve(triangle.T, space @ self.fitted + offset) ** 2).sum())
        q, uncertainty = len(space), float((basis**2).sum(axis=1) ** 2 @ (1 / np.maximum(self._df, 1)))
        f = wald / (q + 2 * uncertainty * (q - 1) / (q + 2))
        return replace(plain, f=f, error_df=q * (q + 2) / (3 * uncertainty), error_term="the cells' own variances")

    def table_notes(self, hypotheses: Hypotheses, tests: Tests) -> list[Note]:
        notes = [Note("method", f"F, its error df and p are {self._whose}, which allow each cell its own variance.")]
        if lacking := self.model.variables.labels(term for term, test in tests.items() if test.problem):
            notes.append(Note("no test", f"There is no such test for {listing(lacking)}: {UNKNOWN_SPREAD}."))
        return [*notes, SIZES_ASSUME_EQUAL_VARIANCES]

    def estimate_notes(self) -> list[Note]:
        text = "Standard errors come from each cell's own variance, with Welch and Satterthwaite's df."
        if flat := int(np.count_nonzero(~self._varies & (self._df > 0))):
            text += f" The rows of {counted(flat, 'cell')} are all alike, and that variance of 0 is taken on trust."
        return [Note("method", text)]

    @property
    def methods(self) -> str:
        return f"Its tests were {self._whose}, and those of the means also allowed each cell its own variance."

    @property
    def _whose(self) -> str:
        return "Welch's" if len(self.model.spec.classifying) == 1 else "Welch and Johansen's"

    def _roots(self, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What each cell adds to each estimate's error, and whether the cells that it needs give it a variance."""
        weights = directions @ self._on_cells
        known = ~_rests_on(weights, self._df == 0) & _rests_on(weights, self._varies)
        return weights * np.sqrt(self._variances), known


def _rests_on(weights: np.ndarray, cells: np.ndarray) -> np.ndarray:
    return (weights[:, cells] ** 2).sum(axis=1) > _NEGLIGIBLE * (weights**2).sum(axis=1)


def _within_ss(model: LinearModel, target: int) -> np.ndarray:
    statistics, measures = model.observations.statistics, model.observations.measures
    column = len(measures.monomials) + target
    if statistics.within_cell is not None:
        return np.bincount(statistics.within_cell, statistics.within[:, column] ** 2, len(model.cells))
    rows = model.rows("Welch's and Games-Howell's tests, without a spread for each cell,")
    deviations = rows.values(target) - measures.shifts[target] - statistics.means[rows.cell, column]
    return np.bincount(rows.cell, deviations**2)
