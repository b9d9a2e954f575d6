"""Simple, multiple, partial and canonical correlation between responses and covariates, pooled within cells."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from workbench.analyses.multivariate.battery import Reduction, ReductionMethod, reduce_battery
from workbench.analyses.multivariate.criteria import JointTest, ReducedTest, correlations, require_independent
from workbench.analyses.multivariate.documents import filled, matrix_table, square, unitless_table
from workbench.analyses.multivariate.matrices import Matrices
from workbench.analyses.multivariate.redundancy import require_more_than_rounding
from workbench.analyses.multivariate.rotation import Groups, RotationName, groups_for
from workbench.analyses.multivariate.slopes import SeparateSlopes, fitted, separate_slopes
from workbench.analyses.multivariate.transforms import including, split_off
from workbench.analyses.multivariate.variates import RotateBy, Turning, Variates
from workbench.analyses.request import Request, among
from workbench.analyses.tabulated import Tabulated
from workbench.binding.linear_model import LinearModel
from workbench.display.document import Document, Table
from workbench.errors import InputError
from workbench.frozen import lazy, lazy_copy
from workbench.inference.choice import assumptions_of
from workbench.inference.requirements import require_independent_rows
from workbench.notes import Note
from workbench.prose import agree, counted, listing, p_value


@dataclass(frozen=True)
class CanonicalRequest(Request[LinearModel, "Canonical"]):
    call = "canonical"

    partial: tuple[str, ...] = ()
    extend: tuple[str, ...] = ()
    n: int | None = None
    rotation: RotationName | None = None
    groups: Groups | None = None
    separate_slopes: bool = False
    beyond: tuple[str, ...] = ()
    rotate_by: RotateBy = "structure"

    def run(self, model: LinearModel) -> "Canonical":
        require_independent_rows(model, "Canonical correlation")
        return Canonical(including(model, self.extend), self)

    def suited_to(self, model: LinearModel) -> Self:
        return replace(
            self,
            partial=among(self.partial, model.spec.covariates),
            extend=among(self.extend, model.spec.responses),
            groups=groups_for(self.rotation, self.groups),
            beyond=among(self.beyond, model.spec.covariates),
            rotate_by=self.rotate_by if self.rotation else "structure",
        )


class Canonical(Variates):
    """The weights and structure are those of the responses' variates; `covariate_weights` has the other side's."""

    def __init__(self, model: LinearModel, request: CanonicalRequest) -> None:
        self.request = request
        model.target(None)
        spec, system = model.spec, model.system()
        if not spec.covariates:
            raise InputError(
                "Canonical correlation relates the responses to the covariates; name the second set as `covariates`."
            )
        self._model = model
        self._y, aside = split_off(spec.responses, request.extend, "response")
        self._x, self._given, self._beyond = self._covariate_roles()
        self._within_cells = not spec.blocks and model.n > len(model.cells)
        rows, df = self._left_by_factors()
        covariates = self._given + self._x + self._beyond
        require_independent(rows[:, covariates], df, self._names(covariates), system.noise_ss[covariates], "covariate")
        rows, self._pooled_df = rows - fitted(rows[:, self._given], rows), df - len(self._given)
        explained, by_all = fitted(rows[:, self._x], rows), fitted(rows[:, self._x + self._beyond], rows)
        error, error_df = rows - by_all, df - len(covariates)
        if request.separate_slopes:
            error, error_df = self._separate.error, self._separate.error_df
        test = self._joint(explained, len(self._x), error, error_df)
        require_more_than_rounding(model, np.eye(len(system.shifts))[:, self._y], self._names(self._y))
        if self._beyond:
            test = self._reduced(test, self._joint(by_all - explained, len(self._beyond), error, error_df))
        # The total is hypothesis plus error. With anything else in it, the variates would be correlated.
        self._rows = np.vstack([explained, error]) if request.separate_slopes or self._beyond else rows
        held_aside = self._rows[:, aside], self._names(aside)
        turning = Turning(request.n, request.rotation, request.groups, request.rotate_by)
        super().__init__(test, self._rows[:, self._y], len(self._x) + error_df, held_aside, turning)

    @lazy_copy
    def correlations(self) -> np.ndarray:
        """The canonical correlations, the largest first."""
        return self.roots["correlation"].to_numpy()

    @lazy_copy
    def tests(self) -> pd.DataFrame:
        """The four criteria for there being any correlation at all."""
        return self._test.criteria()

    @lazy_copy
    def simple(self) -> pd.DataFrame:
        """The correlation of each response with each covariate."""
        return self._pairs(correlations(self._rows[:, self._y], self._rows[:, self._x]))

    @lazy_copy
    def partial(self) -> pd.DataFrame:
        """The same with the other covariates held constant."""
        columns = []
        for j in self._x:
            left = self._rows - fitted(self._rows[:, [other for other in self._x if other != j]], self._rows)
            columns.append(correlations(left[:, self._y], left[:, [j]]))
        return self._pairs(np.hstack(columns))

    @lazy_copy
    def multiple(self) -> pd.DataFrame:
        """A row for each response: its `correlation` with all the covariates, and `f`, `df1`, `df2` and `p`."""
        return _multiple(self._test)

    @lazy_copy
    def covariate_multiple(self) -> pd.DataFrame:
        """The same for each covariate, with all the responses."""
        return _multiple(self._reverse).rename_axis("covariate")

    @lazy_copy
    def variable_correlations(self) -> pd.DataFrame:
        """Among all the responses and covariates."""
        both = self._y + self._x
        return square(correlations(self._rows[:, both], self._rows[:, both]), self._names(both))

    @lazy_copy
    def standard_deviations(self) -> pd.Series:
        """Of the responses and covariates, on the same df as their correlations."""
        both = self._y + self._x
        return pd.Series(self._sd(self._rows[:, both]), index=pd.Index(self._names(both), name="variable"), name="sd")

    @lazy_copy
    def slopes(self) -> pd.DataFrame:
        """A row for each response: its coefficients in the regression on all the covariates."""
        return self._pairs(self._regressed(self._deviations).T)

    @lazy_copy
    def standardised_slopes(self) -> pd.DataFrame:
        """The same for variables scaled to variance 1."""
        return self.slopes * self._sd(self._rows[:, self._x]) / self._sd(self._deviations)[:, None]

    @lazy
    def matrices(self) -> Matrices:
        """The responses' sums of squares and cross-products, for their regression on the covariates and about it."""
        return Matrices(self._test, "the regression of the responses on the covariates", of_total=True)

    @lazy
    def covariate_matrices(self) -> Matrices:
        """The same for the regression of the covariates on the responses."""
        return Matrices(self._reverse, "the regression of the covariates on the responses", of_total=True)

    @lazy_copy
    def covariate_weights(self) -> pd.DataFrame:
        """Raw weights for the combination of covariates that goes best with each variate, scaled to variance 1."""
        weights = self._regressed(self._deviations @ self._weights)
        sd = self._sd(self._rows[:, self._x] @ weights)
        return self._frame(weights / np.where(sd > 0, sd, np.nan), self._names(self._x))

    @lazy_copy
    def covariate_standardised_weights(self) -> pd.DataFrame:
        """The same for covariates scaled to variance 1."""
        return self.covariate_weights * self._sd(self._rows[:, self._x])[:, None]

    @lazy_copy
    def covariate_structure(self) -> pd.DataFrame:
        """The correlation of each covariate with each of those combinations."""
        x = self._rows[:, self._x]
        return self._frame(correlations(x, x @ self.covariate_weights.to_numpy()), self._names(self._x))

    def reduce(self, method: ReductionMethod = "stepwise", *, alpha: float | None = None) -> Reduction:
        """Battery reduction of the responses, by "stepwise", "addition" or "elimination"."""
        if isinstance(self._test, ReducedTest):
            raise InputError("Battery reduction needs every dimension of the responses; leave out `beyond`.")
        alpha = self._model.spec.alpha if alpha is None else alpha
        return reduce_battery(
            self._test,
            "the correlation with the covariates",
            method,
            alpha,
            assumptions_of(self._model).caveats("This reduction"),
        )

    @lazy
    def homogeneity(self) -> Tabulated:
        """Whether the regression of the responses on the covariates is the same in every cell."""
        table = self._joint(*self._separate).successive()
        first = table.iloc[0]
        outcome = "differ" if first["p"] <= self._model.spec.alpha else "do not differ significantly"
        test = f"F = {first['f']:.4g} on {first['df1']:g} and {first['df2']:.4g} df, p = {p_value(first['p'])}"
        summary = f"The slopes {outcome} among the cells ({test})."
        caveats = assumptions_of(self._model).caveats("This test")
        return Tabulated(summary, Table("Homogeneity of regression", table), caveats)

    @lazy
    def summary(self) -> str:
        alpha, values = self._model.spec.alpha, listing(f"{r:.4f}" for r in self.correlations)
        beyond = f", beyond {listing(self._names(self._beyond), most=4)}" if self._beyond else ""
        return (
            f"{listing(self._test.names, most=4)} against {listing(self._names(self._x), most=4)}{beyond}: "
            f"the canonical {agree(self._test.count, 'correlation is', 'correlations are')} {values}, "
            f"with {self._test.significant_roots(alpha) or 'none'} significant at p ≤ {alpha:g}."
        )

    @lazy
    def footnotes(self) -> tuple[Note, ...]:
        model, texts = self._model, []
        if model.spec.classifying and self._within_cells:
            cells = counted(len(model.cells), "occupied cell")
            texts.append(f"Correlations are pooled within the {cells}, on {self._pooled_df:,} df.")
        elif model.spec.classifying:
            texts.append(f"Correlations are of what the model's factors and blocks leave, on {self._pooled_df:,} df.")
        if self.request.separate_slopes:
            texts.append(
                "The canonical and multiple correlations measure the common slopes against what separate slopes in "
                f"each cell leave, on {self._test.error_df:,} df, which makes them larger than the plain pooled ones."
            )
        if self._beyond:
            texts.append(self._on_reduction())
        if self._df != self._pooled_df:
            texts.append(
                f"Weights, structure and all correlations come from the hypothesis plus the error, which have "
                f"{self._df:,} of the {self._pooled_df:,} df."
            )
        if self._given:
            texts.append(f"All correlations are partial, with {listing(self._names(self._given))} held constant.")
        edited = (*model.selection.edits.add_effects, *model.selection.edits.drop_effects)
        if model.spec.degree > 1 or any(term.exponents for term in edited):
            texts.append("Every covariate enters once, as it is; powers, slopes by level and `drop` play no part here.")
        notes = [*(Note("method", text) for text in texts), *assumptions_of(model).caveats("Canonical correlation")]
        return (*model.data_notes, *self._rotation_notes, *notes)

    def document(self) -> Document:
        tables = filled(
            *self._tables(),
            matrix_table("Raw weights of the covariates", self.covariate_weights),
            unitless_table("Structure correlations of the covariates", self.covariate_structure),
            unitless_table("Simple correlations", self.simple),
            unitless_table("Partial correlations", self.partial, "With the other covariates held constant."),
            Table("Multiple correlations", self.multiple),
        )
        return Document(self.summary, tables, self.footnotes)

    def details(self) -> dict[str, Table]:
        return super().details() | {
            "covariate_standardised_weights": unitless_table(
                "Standardised weights of the covariates", self.covariate_standardised_weights
            ),
            "covariate_multiple": Table("Multiple correlations of the covariates", self.covariate_multiple),
            "slopes": matrix_table("Regression slopes", self.slopes),
            "standardised_slopes": unitless_table("Standardised slopes", self.standardised_slopes),
            "variable_correlations": unitless_table("Correlations of all variables", self.variable_correlations),
            "standard_deviations": Table("Standard deviations", self.standard_deviations.to_frame()),
        }

    def _covariate_roles(self) -> list[list[int]]:
        """The right-hand sides that are tested, that are held constant, and whose dimensions are left out."""
        spec, request = self._model.spec, self.request
        if both := among(request.partial, request.beyond):
            raise InputError(f"{listing(both)} cannot be both partialled out and gone beyond; choose one of the two.")
        tested = split_off(spec.covariates, (*request.partial, *request.beyond), "covariate")[0]
        others = (split_off(spec.covariates, names, "covariate")[1] for names in (request.partial, request.beyond))
        return [[len(spec.responses) + j for j in part] for part in (tested, *others)]

    def _left_by_factors(self) -> tuple[np.ndarray, int]:
        model, system = self._model, self._model.system()
        if self._within_cells:
            return system.targets[len(model.cells) :], model.n - len(model.cells)
        factors_only = system.restricted_to(constant for constant in model.constants if not constant.effect.exponents)
        return factors_only.residual, model.n - factors_only.rank

    def _joint(self, hypothesis: np.ndarray, df: int, error: np.ndarray, error_df: int) -> JointTest:
        names = self._names(self._y)
        require_independent(error[:, self._y], error_df, names, self._model.system().noise_ss[self._y])
        return JointTest(hypothesis[:, self._y], df, error[:, self._y], error_df, names)

    def _reduced(self, test: JointTest, other: JointTest) -> JointTest:
        """The test without the dimensions on which the `other` hypothesis is significant."""
        taken = other.significant_roots(self._model.spec.alpha)
        if taken == test.size:
            raise InputError(
                f"Every dimension of the responses is correlated with {listing(self._names(self._beyond))}, "
                "so none is left to test on; use `partial` instead."
            )
        return ReducedTest(test, other.weights[:, taken:]) if taken else test

    def _on_reduction(self) -> str:
        others, taken = listing(self._names(self._beyond)), len(self._y) - self._test.size
        if not taken:
            return f"No variate of the responses is significantly correlated with {others}, so no dimension is removed."
        return (
            f"The canonical correlations leave out the {counted(taken, 'dimension')} of the responses significantly "
            f"correlated with {others}. Those were chosen from the same data, so the p-values are approximate."
        )

    @lazy
    def _separate(self) -> SeparateSlopes:
        return separate_slopes(self._model)

    @lazy
    def _reverse(self) -> JointTest:
        """The covariates regressed on the responses."""
        x, count = self._rows[:, self._x], len(self._y)
        explained = fitted(self._deviations, x)
        return JointTest(explained, count, x - explained, self._df - count, self._names(self._x))

    def _regressed(self, columns: np.ndarray) -> np.ndarray:
        """The coefficients of these columns on the covariates."""
        x = self._rows[:, self._x]
        scale = np.linalg.norm(x, axis=0)
        return np.linalg.lstsq(x / scale, columns)[0] / scale[:, None]

    def _names(self, targets: list[int]) -> list[str]:
        return [self._model.target_name(j) for j in targets]

    def _pairs(self, values: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(values, index=pd.Index(self._names(self._y), name="response"), columns=self._names(self._x))


def _multiple(test: JointTest) -> pd.DataFrame:
    table = test.univariate()
    r = np.sqrt(table["f"] * table["df1"] / (table["f"] * table["df1"] + table["df2"]))
    return table.assign(correlation=r)[["correlation", "f", "df1", "df2", "p"]]
