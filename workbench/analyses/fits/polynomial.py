"""A polynomial in one variable, fitted degree by degree (Miller and Cruise 1966)."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from workbench.analyses.fits.fit import Fit
from workbench.analyses.fits.orthogonal import Orthonormal, orthonormal_polynomials
from workbench.analyses.request import ResponseRequest
from workbench.binding.linear_model import LinearModel
from workbench.display.document import Document, Table
from workbench.display.result import Result
from workbench.errors import require_whole
from workbench.frozen import lazy, lazy_copy
from workbench.inference.choice import Nearest, assumptions_of, nearest_error_model
from workbench.inference.distributions import f_tail
from workbench.inference.error_model import NO_DF, FTest, ModelPart, f_table
from workbench.model.admissibility import origin_bound
from workbench.model.labels import MOST_DEGREE, resolve
from workbench.model.terms import Effect
from workbench.notes import Note
from workbench.prose import listing

_USUAL_DEGREE = 3


@dataclass(frozen=True)
class PolynomialRequest(ResponseRequest["StepwisePolynomial"]):
    call = "polynomial"
    positional = 1

    variable: str = ""
    degree: int | None = None

    def run(self, model: LinearModel) -> "StepwisePolynomial":
        model = model.tested
        spec = model.spec
        if self.variable in spec.classifying and self.variable not in spec.quantitative:
            model = model.replaced(quantitative=(*spec.quantitative, self.variable))
        return StepwisePolynomial(model, self)


class StepwisePolynomial(Result):
    """Powers of `variable` up to `degree`, added one by one. The terms that do not involve it stay in throughout."""

    def __init__(self, model: LinearModel, request: PolynomialRequest) -> None:
        self.request = request
        variables, variable, degree = model.variables, request.variable, request.degree
        target = model.target(request.response)
        is_covariate = variable in variables.covariates
        index = variables.covariates.index(variable) if is_covariate else variables.factor_named(variable)
        most = min(MOST_DEGREE, model.n - 1) if is_covariate else variables.factors[index].size - 1
        usual = min(max(model.spec.degree, _USUAL_DEGREE), most) if is_covariate else most
        self.variable, self.degree = variable, require_whole("degree", usual if degree is None else degree, 1, most)

        def involves(term: Effect) -> bool:
            return bool(term.exponents and term.exponents[index]) if is_covariate else index in term.factors

        powers = [resolve(f"`{variable}`^{power}", variables)[0] for power in range(1, self.degree + 1)]
        wanted = [term for term in powers if isinstance(term, Effect)]
        base = [term for term in model.terms if not involves(term)]
        self._left_out = [
            term for term in model.terms if involves(term) and sum(map(bool, term.exponents)) + len(term.factors) > 1
        ]
        # The equation is in the user's own units, unless coding is part of the model.
        coded = model.spec.coded if origin_bound(model.selection.constants_of(base)) else False
        self._model = model.varied(coded=coded, **model.selection.edits_for(add=wanted))
        self._target, self._powers = target, wanted
        self._terms = [sorted(base + wanted[:count], key=variables.sequence) for count in range(self.degree + 1)]
        self._fits = [
            Fit(self._model, target, self._model.selection.constants_of(terms), terms) for terms in self._terms
        ]

    def fit(self, degree: int) -> Fit:
        """The fit of one degree, with its coefficients and its equation in the user's own units."""
        return self._fits[require_whole("degree", degree, 0, self.degree)]

    @lazy_copy
    def table(self) -> pd.DataFrame:
        """A row for each degree: `df`, `ss`, `f`, `p`, `error_df`, `s`, `r_squared` and `equation`."""
        fits = self._fits[1:]
        df = -np.diff([fit.residual_df for fit in self._fits])
        ss = np.array([float(fit.sums_of_squares["ss"].iloc[:-1].sum()) for fit in self._fits])
        ss = np.where(df > 0, np.maximum(np.diff(ss), 0), 0.0)
        error_ms = np.array(
            [np.nan if fit.is_exact or not own else fit.s**2 for fit, own in zip(fits, df, strict=True)]
        )
        error_df = np.array([fit.residual_df for fit in fits])
        columns = {"df": df, "ss": ss, "f": ss / error_ms, "p": f_tail(ss / error_ms, 1, np.maximum(error_df, 1))}
        described = {"error_df": error_df, "s": [fit.s for fit in fits], "r_squared": [fit.r_squared for fit in fits]}
        equations = {"equation": [fit.equation for fit in fits]}
        table = pd.DataFrame(columns | described | equations, index=pd.RangeIndex(1, self.degree + 1, name="degree"))
        if self._is_by_least_squares:
            return table
        tests = f_table([self._test_of(degree) for degree in table.index], table.index)
        kept = ["ss"] if assumptions_of(self._model).fits_by_least_squares else []
        return table.assign(**{name: tests[name] for name in ("ss", "f", "p", "error_df") if name not in kept})

    @lazy_copy
    def orthogonal_polynomials(self) -> pd.DataFrame:
        """A row for each value of the variable and a column for each degree from 0, orthonormal over the rows used.

        They belong to the variable alone, whatever else is in the model, and stop where its distinct values do.
        """
        points, found = self._orthonormal
        return _by_degree(found.values, pd.Index(points, name=self.variable))

    @lazy_copy
    def conversion(self) -> pd.DataFrame:
        """A row for each power of the variable from 0: its weight in each of the `orthogonal_polynomials`."""
        conversion = self._orthonormal[1].conversion
        return _by_degree(conversion, pd.RangeIndex(len(conversion), name="power"))

    @lazy
    def _orthonormal(self) -> tuple[np.ndarray, Orthonormal]:
        model, variables = self._model, self._model.variables
        if self.variable in variables.covariates:
            rows = model.rows("The orthogonal polynomials of a covariate")
            x, weights = rows.covariates[variables.covariates.index(self.variable)], rows.weights
        else:
            f = variables.factor_named(self.variable)
            x = np.array(variables.factors[f].values, dtype=float)[model.cells.codes[:, f]]
            weights = model.observations.statistics.counts
        points, which = np.unique(x, return_inverse=True)
        return points, orthonormal_polynomials(points, np.bincount(which, weights), min(self.degree, len(points) - 1))

    @lazy
    def _errors(self) -> dict[int, Nearest]:
        """Of the fit of each degree that adds a df and leaves some error."""
        model, found = self._model, {}
        for degree, (lower, fit) in enumerate(pairwise(self._fits), start=1):
            if fit.residual_df < lower.residual_df and not fit.is_exact:
                part = ModelPart(*model.submodel(model.selection.constants_of(self._terms[degree])))
                found[degree] = nearest_error_model(model, self._target, part, "Each F")
        return found

    @property
    def _is_by_least_squares(self) -> bool:
        is_plain = (each.errors.assumptions.is_plain for each in self._errors.values())
        return assumptions_of(self._model).fits_by_least_squares and all(is_plain)

    def _test_of(self, degree: int) -> FTest:
        if degree not in self._errors:
            return NO_DF
        errors = self._errors[degree].errors
        space = errors.part.submodel.hypothesis(errors.system.columns_of([self._powers[degree - 1]]))
        return errors.test(space) if len(space) else NO_DF

    @lazy
    def summary(self) -> str:
        exact = next((d for d, fit in enumerate(self._fits) if fit.is_exact and fit.residual_df), None)
        if exact is not None:
            return f"Degree {exact} in {self.variable} fits exactly: {self._fits[exact].equation}."
        degree = max(self.table.index[self.table["p"] <= self._model.spec.alpha], default=0)
        if not degree:
            return f"No power of {self.variable} up to {self.degree} is significant at p ≤ {self._model.spec.alpha:g}."
        return f"The highest significant degree in {self.variable} is {degree}: {self._fits[degree].equation}."

    @lazy
    def footnotes(self) -> tuple[Note, ...]:
        model = self._model
        notes = [Note("method", "Each F tests the highest power against the residual of the fit of that degree.")]
        if not self._is_by_least_squares:
            notes = [Note("method", "Each F tests the highest power, with the variances of the fit of that degree.")]
        if self._left_out:
            left_out = listing(model.variables.labels(self._left_out))
            notes.append(Note("model", f"These fits leave out {left_out}, which then count as error."))
        for errors, caveats in list(self._errors.values())[-1:]:
            notes += [*(errors.estimate_notes() if errors.assumptions.robust else []), *caveats]
        if model.spec.coded:
            text = "The equations are in coded units, because another power is in the model without its lower ones."
            notes.append(Note("method", text))
        if len(self._errors) < self.degree:
            text = "A degree has no test where it adds no df, fits exactly, or leaves no df for error."
            notes.append(Note("no test", text))
        for degree in self._errors if not self._is_by_least_squares else ():
            if problem := self._test_of(degree).problem:
                notes.append(Note("no test", f"Degree {degree} has no test: {problem}."))
        return (*model.data_notes, *notes)

    def document(self) -> Document:
        shown = tuple(name for name in self.table if name != "equation")
        return Document(self.summary, (Table(f"Polynomial in {self.variable}", self.table, shown),), self.footnotes)


def _by_degree(values: np.ndarray, index: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(values, index=index, columns=[f"degree {k}" for k in range(values.shape[1])])
