"""One model, fitted: coefficients, predictions and residuals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from workbench.analyses.fits import figures
from workbench.analyses.fits.coefficients import CodedCoefficients, cleaned
from workbench.analyses.fits.histogram import ChiSquareCheck
from workbench.analyses.fits.prediction import place_rows
from workbench.analyses.fits.recoding import coding_notes, recode, recoded_columns
from workbench.analyses.request import ResponseRequest
from workbench.binding.completion import completed
from workbench.binding.linear_model import LinearModel
from workbench.binding.model_notes import basis_notes
from workbench.display.document import Document, Table
from workbench.display.result import Plottable
from workbench.display.theme import Figure
from workbench.errors import InputError
from workbench.frozen import lazy, lazy_copy
from workbench.inference.choice import Nearest, assumptions_of, nearest_error_model, with_equal_variances
from workbench.inference.distributions import t_quantile, t_tail
from workbench.inference.error_model import ErrorModel, ModelPart
from workbench.inference.residuals import Residuals
from workbench.kernel.functionals import mean_weights
from workbench.kernel.solution import Solution
from workbench.layout.columns import dense
from workbench.layout.frames import cell_frame
from workbench.model.codings import CodingName, choose_codings
from workbench.model.terms import MEAN, Constant, Effect
from workbench.notes import Note
from workbench.prose import agree, listing

_ROWS_AT_A_TIME = 2_000


@dataclass(frozen=True)
class FitRequest(ResponseRequest["Fit"]):
    call = "fit"

    effects: tuple[str, ...] | None = None
    coding: CodingName | Mapping[str, Any] = "last"

    def run(self, model: LinearModel) -> "Fit":
        if self.effects is None:
            model = model.tested
            terms = model.terms
        else:
            terms = sorted(model.selection.named(self.effects), key=model.variables.sequence)
        return Fit(model, model.target(self.response), model.selection.constants_of(terms), terms, self)


class Fit(Plottable):
    """One model fitted to one `response`, with `residual_df` df for error. `is_exact` says that it leaves no error.

    >>> round(wb.sample("chemical_yield").fit().r_squared, 3)
    0.949
    """

    kinds = ("residuals", "fitted", "quantiles", "coefficients", "covariate")

    def __init__(
        self,
        model: LinearModel,
        target: int,
        constants: Sequence[Constant],
        terms: Sequence[Effect] | None = None,
        request: FitRequest | None = None,
        notes: tuple[Note, ...] = (),
    ) -> None:
        self._model, self._target, self._constants = model, target, tuple(constants)
        self._terms = list(dict.fromkeys(c.effect for c in constants if c.effect != MEAN) if terms is None else terms)
        self.response = model.target_name(target)
        self.request = request or FitRequest(tuple(self.effects), response=self.response)
        self._codings = choose_codings(model.variables, self.request.coding)
        self._more_notes = notes
        self._error_models: dict[Solution, Nearest] = {}
        self._solution = Solution(*model.submodel(self._constants), target)
        submodel, noise = self._solution.submodel, self._solution.system.noise_ss[target]
        self.residual_df = model.n - submodel.rank
        self.is_exact = bool(self.residual_df == 0 or submodel.residual_ss[target] <= noise)
        if any(coding.name != "last" for coding in self._codings.values()):
            _ = self._estimates  # a coding that does not suit the model is refused now, not on first use

    @property
    def effects(self) -> list[str]:
        """The labels of the terms in this model."""
        return self._model.variables.labels(self._terms)

    @lazy
    def residual_ss(self) -> float:
        """The sum of the squared residuals of least squares, which knows nothing of units."""
        return 0.0 if self.is_exact else self._solution.residual_ss

    @property
    def r_squared(self) -> float:
        """The share of the variation about the mean that the model's fixed terms explain, by least squares."""
        return max(0.0, 1 - self.residual_ss / float(self._solution.system.total_ss[self._target]))

    @property
    def s(self) -> float:
        """The residual standard deviation; with units, that within them."""
        if self.is_exact:
            return 0.0 if self.residual_df else np.nan
        return self._residuals.s

    @lazy
    def condition_number(self) -> float:
        """The estimated condition number of the design as it is solved: centred where allowed, and scaled."""
        return self._solution.submodel.condition()

    @lazy_copy
    def coefficients(self) -> pd.DataFrame:
        """A row for each constant: `estimate`, `se`, `t`, `p`, `lower` and `upper`; missing if undetermined.

        They follow the study's error model. Where that gives each its own `df`, they are a further column.
        """
        labels, (estimate, se, df) = self._estimates
        t = np.full(len(labels), np.nan) if self.is_exact else estimate / se
        own_df = {} if self._has_one_df else {"df": df}
        columns = {
            "estimate": estimate,
            "se": se,
            **own_df,
            "t": t,
            "p": t_tail(t, df),
            **self._limits(estimate, se, df),
        }
        return pd.DataFrame(columns, index=pd.Index(labels, name="constant"))

    @lazy_copy
    def covariance(self) -> pd.DataFrame:
        """Of the `coefficients`, with the squares of their `se` on the diagonal; missing where those are."""
        coded, se = self._coefficients, self._estimates[1][1]
        roots = coded.of(coded.solution.conversion) @ coded.solution.submodel.inverse
        if errors := self._errors_of(coded.solution):
            roots = errors.estimates(roots).roots
        lengths = np.linalg.norm(roots, axis=1)
        roots = roots * (se / np.where(lengths > 0, lengths, 1))[:, None]
        return pd.DataFrame(roots @ roots.T, index=pd.Index(coded.labels, name="constant"), columns=coded.labels)

    @lazy_copy
    def design(self) -> pd.DataFrame:
        """The design matrix: a row for each row used, and a column for each of the `coefficients`, in their units."""
        rows, (labels, solution, mixing) = self._model.rows("The design's columns"), self._coefficients
        codes = self._model.cells.codes[rows.cell]
        matrix = solution.system.basis.plain_design(solution.constants, codes, rows.covariates)
        return pd.DataFrame(
            matrix if mixing is None else recoded_columns(matrix, mixing), index=rows.index, columns=labels
        )

    @lazy_copy
    def sums_of_squares(self) -> pd.DataFrame:
        """The `df` and `ss` that each effect adds to those before it. It needs no error term, so it has no tests."""
        system, submodel = self._solution.system, self._solution.submodel
        rows = [(self.residual_df, self.residual_ss)]
        for term in reversed(self._terms):
            columns = np.intersect1d(system.columns_of([term]), submodel.columns).astype(int)
            scores = submodel.hypothesis(columns) @ submodel.targets[:, self._target]
            rows.append((len(scores), float(scores @ scores)))
            submodel = submodel.without(columns)
        return pd.DataFrame(
            rows[::-1], index=pd.Index([*self.effects, "Residual"], name="effect"), columns=["df", "ss"]
        )

    @lazy
    def equation(self) -> str:
        """The fitted equation in the last-level coding, with ? for a coefficient that cannot be estimated."""
        solution = self._solution
        estimates = self._estimated(solution, solution.conversion, solution.estimates)
        estimates = cleaned(estimates, solution, solution.conversion)
        sizes = ["?" if np.isnan(value) else f"{abs(value):.10g}" for value in estimates]
        text = f"{self.response} = {'-' if estimates[0] < 0 else ''}{sizes[0]}"
        for constant, estimate, size in zip(solution.constants[1:], estimates[1:], sizes[1:], strict=True):
            text += f" {'-' if estimate < 0 else '+'} {size} {self._model.variables.label(constant)}"
        return text

    @lazy_copy
    def residuals(self) -> pd.Series:
        """Observed less predicted, for each row used, under the table's own index.

        With units, the prediction includes their predicted effects; with an unstructured covariance, what the
        subject's other visits foretell.
        """
        index = self._model.rows("Residuals").index
        values = np.zeros(len(index)) if self.is_exact else self._residuals.values
        return pd.Series(values, index=index, name="residual")

    @lazy_copy
    def weighted_residuals(self) -> pd.Series:
        """The residuals times the roots of the precision weights, so that all have one variance."""
        weighted = self._model.rows("Residuals").weighed(self.residuals.to_numpy(), 0.5)
        return pd.Series(weighted, index=self.residuals.index, name="residual")

    @lazy_copy
    def predicted(self) -> pd.Series:
        """The fitted value of each row used, under the table's own index."""
        rows = self._model.rows("Predicted values")
        return (rows.values(self._target) - self.residuals).rename("predicted")

    @lazy
    def chi_square(self) -> ChiSquareCheck:
        """The residual bar chart, and its check against a normal curve."""
        if self.is_exact:
            raise InputError("The model fits exactly, so there are no residuals to check; use fewer effects.")
        values, alpha = self.weighted_residuals.to_numpy()[self._has_residual], self._model.spec.alpha
        return ChiSquareCheck(values, self._residuals.spread, alpha, fitted_exactly=int((~self._has_residual).sum()))

    def predict(self, frame: pd.DataFrame) -> pd.Series:
        """The fitted mean for each row; missing where the row lacks a value or the data cannot estimate it.

        Units have no part in it: it is the mean over all such units.
        """
        solution = self._complete
        basis, codes, covariates, usable = place_rows(frame, self._terms, solution.system.basis)
        predicted = np.full(len(frame), np.nan)
        for start in range(0, len(usable), _ROWS_AT_A_TIME):
            rows = usable[start : start + _ROWS_AT_A_TIME]
            design = basis.design_at(solution.constants, codes[rows], [x[rows] for x in covariates])
            predicted[rows] = self._estimated(solution, *self._weights_and_values(dense(design)))
        return pd.Series(predicted, index=frame.index, name="predicted")

    @lazy_copy
    def missing_cells(self) -> pd.DataFrame:
        """A row for each empty cell, with `estimate`, `se`, `lower` and `upper` where the model allows them.

        Covariates are at their means.
        """
        cells, solution = self._model.cells, self._complete
        table = cells.empty()
        parts = [
            self._evaluate(
                mean_weights(
                    solution.system.basis, solution.constants, cells.all_factors, table[i : i + _ROWS_AT_A_TIME]
                )
            )
            for i in range(0, len(table), _ROWS_AT_A_TIME)
        ]
        estimate, se, df = np.hstack(parts) if parts else np.zeros((3, 0))
        limits = self._limits(estimate, se, df)
        return cell_frame(cells.variables, cells.all_factors, table, estimate=estimate, se=se, **limits)

    @lazy
    def summary(self) -> str:
        content = listing(self.effects) or "only the overall mean"
        spread = f"s = {self.s:.5g} on {self.residual_df:,} df" if self.residual_df else "no df for error"
        if not self.is_exact and self._residuals.scope:
            spread = f"s = {self.s:.5g}{self._residuals.scope}"
        return f"The model for {self.response} with {content} has R² = {self.r_squared:.4f}, and {spread}."

    @lazy
    def footnotes(self) -> tuple[Note, ...]:
        model, solution = self._model, self._solution
        notes = [
            *model.data_notes,
            *model.structure.notes,
            *model.selection.margin_notes(self._terms),
            *coding_notes(solution.system.basis, self._terms, len(solution.constants), self._codings),
            *basis_notes(solution.system, solution.submodel),
        ]
        labels, (estimate, se, _) = self._estimates
        if unknown := [label for label, value in zip(labels, estimate, strict=True) if np.isnan(value)]:
            text = (
                f"{listing(unknown)} cannot be estimated, because empty cells or confounding leave "
                f"{agree(len(unknown), 'it', 'them')} undetermined."
            )
            notes.append(Note("not estimable", text))
        if not self.residual_df:
            text = "There are no degrees of freedom for error, so there are no standard errors or tests."
            notes.append(Note("no test", text))
        elif self.is_exact:
            notes.append(Note("no test", "The model fits exactly, so there are no tests."))
        else:
            errors, caveats = self._nearest(solution)
            notes += [*errors.estimate_notes(), *caveats]
            if (np.isnan(se) & ~np.isnan(estimate)).any():
                notes.append(Note("no test", f"A coefficient has no test where {errors.why_no_test}."))
        return (*notes, *self._more_notes)

    def document(self) -> Document:
        tables = [Table("Coefficients", self.coefficients)]
        if self.is_exact:
            tables.append(Table("Sums of squares, in sequence", self.sums_of_squares))
        return Document(self.summary, tuple(tables), self.footnotes)

    def draw_residuals(self) -> Figure:
        """A bar chart of the residuals, under a normal curve."""
        return figures.residual_bars(self.chi_square)

    def draw_fitted(self) -> Figure:
        """The residuals against the fitted values."""
        return figures.residuals_against_fitted(self._model, self._to_plot(), self.predicted.to_numpy(), self.response)

    def draw_quantiles(self) -> Figure:
        """The residuals against normal quantiles."""
        return figures.normal_quantiles(self._model, self._to_plot(), self._has_residual)

    def draw_coefficients(self) -> Figure:
        """The coefficients with their intervals."""
        return figures.coefficient_intervals(self.coefficients, self.response, self._model.spec.confidence)

    def draw_covariate(self, name: str | None = None) -> Figure:
        """A bar chart of a covariate: by default, the first."""
        return figures.covariate_bars(self._model, name)

    def _to_plot(self) -> np.ndarray:
        if self.is_exact:
            raise InputError("The model fits exactly, so there are no residuals to plot; use fewer effects.")
        return self.weighted_residuals.to_numpy()

    @lazy
    def _has_residual(self) -> np.ndarray:
        """False for a row of leverage 1, whose residual is 0 whatever its error."""
        return np.asarray(~np.isnan(self._residuals.standardised))

    @lazy
    def _complete(self) -> Solution:
        return Solution(*completed(self._model, self._constants, self._terms), self._target)

    @lazy
    def _coefficients(self) -> CodedCoefficients:
        variables = self._model.variables
        if all(coding.name == "last" for coding in self._codings.values()):
            return CodedCoefficients(variables.labels(self._solution.constants), self._solution, None)
        labels, mixing = recode(variables, self._complete.constants, self._codings)
        return CodedCoefficients(labels, self._complete, mixing)

    @lazy
    def _estimates(self) -> tuple[list[str], np.ndarray]:
        """The coefficients' labels, and three rows with their estimates, standard errors and df."""
        coded, solution = self._coefficients, self._coefficients.solution
        weights = coded.of(solution.conversion)
        estimate, se, df = self._inferred(solution, weights, coded.of(solution.estimates))
        return coded.labels, np.array([cleaned(estimate, solution, weights), se, df])

    def _evaluate(self, design: np.ndarray) -> np.ndarray:
        return self._inferred(self._complete, *self._weights_and_values(design))

    def _weights_and_values(self, design: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Rows of the design as weights on the coefficients, and their values by least squares."""
        solution = self._complete
        weights = design / solution.lengths
        return weights, solution.shift + weights @ solution.submodel.coefficients[:, self._target]

    def _estimated(self, solution: Solution, weights: np.ndarray, by_least_squares: np.ndarray) -> np.ndarray:
        """The error model's estimates, as a correction to those of least squares, which have every digit."""
        values, submodel = by_least_squares, solution.submodel
        if not self.is_exact:
            fitted = with_equal_variances(self._model, self._target, ModelPart.of(solution)).fitted
            values = values + weights @ (submodel.inverse @ (fitted - submodel.targets[:, self._target]))
        return np.where(submodel.estimable(weights), values, np.nan)

    def _inferred(self, solution: Solution, weights: np.ndarray, by_least_squares: np.ndarray) -> np.ndarray:
        """Three rows, with the estimate, standard error and df of each row of weights on the coefficients."""
        directions = weights @ solution.submodel.inverse
        if errors := self._errors_of(solution):
            found = errors.estimates(directions)
            se, df = found.se, found.df
        else:
            se, df = np.linalg.norm(directions, axis=1) * self.s, np.full(len(directions), self.residual_df)
        rows = [self._estimated(solution, weights, by_least_squares), se, df]
        return np.where(solution.submodel.estimable(weights), rows, np.nan)

    def _limits(self, estimate: np.ndarray, se: np.ndarray, df: np.ndarray) -> dict[str, np.ndarray]:
        reach = np.nan if self.is_exact else t_quantile(self._model.spec.confidence, df)
        return {"lower": estimate - reach * se, "upper": estimate + reach * se}

    @property
    def _has_one_df(self) -> bool:
        if self.is_exact:
            return assumptions_of(self._model).fits_by_least_squares
        return self._nearest(self._solution).errors.has_one_df

    @lazy
    def _residuals(self) -> Residuals:
        return with_equal_variances(self._model, self._target, ModelPart.of(self._solution)).residuals

    def _nearest(self, solution: Solution) -> Nearest:
        if solution not in self._error_models:
            self._error_models[solution] = nearest_error_model(
                self._model, self._target, ModelPart.of(solution), "This fit"
            )
        return self._error_models[solution]

    def _errors_of(self, solution: Solution) -> ErrorModel | None:
        """None where the standard errors are multiples of `s`, which is refined to more digits than a table needs."""
        errors = None if self.is_exact else self._nearest(solution).errors
        return None if errors is None or errors.assumptions.is_plain else errors
