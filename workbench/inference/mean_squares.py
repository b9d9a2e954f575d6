"""The error model of random factors: each test takes the mean squares with its own expectation (Berthiaume 1971)."""

from collections.abc import Collection
from copy import copy

import numpy as np

from workbench.binding.linear_model import LinearModel
from workbench.frozen import lazy
from workbench.inference.assumptions import OWN_ERRORS, Assumptions
from workbench.inference.error_model import NO_DF, ErrorModel, Estimates, FTest, ModelPart, Tests
from workbench.inference.further_tables import variance_notes
from workbench.inference.hypotheses import Hypotheses
from workbench.inference.least_squares import LeastSquares
from workbench.inference.synthesis import ErrorTerm, Synthesis
from workbench.model.spec import Convention, Spec
from workbench.model.terms import Effect
from workbench.notes import Note, Remedy
from workbench.prose import agree, listing

_FEWEST_DF = 1
"""With fewer, a t interval is too wide to mean anything."""


class ExpectedMeanSquares(LeastSquares):
    """A row of a table takes that table's mean squares. Means and contrasts take those of Type II."""

    has_one_df = False
    error_columns = ("error_term", "error_df", "error_ms")
    why_no_test = (
        "the model fixes it at zero, or its synthesised error mean square is not positive or has less than 1 df"
    )

    _compared: tuple[Effect, ...] = ()
    """Random terms whose own levels are being compared, so that their variance is no part of the error."""

    @classmethod
    def assumptions_for(cls, spec: Spec) -> Assumptions:
        ignored, random = "treats all factors as fixed", listing(spec.random)
        return Assumptions(
            has_several_errors=True,
            options=("convention",),
            departure=OWN_ERRORS,
            ignored=ignored,
            ignored_in_full=f"{ignored}, {random} included; the ANOVA table has the tests for random factors",
            preface=f"Treating {random} as fixed",
        )

    @classmethod
    def fitted_to(cls, model: LinearModel, target: int, part: ModelPart | None, convention: Convention) -> ErrorModel:
        """The expectations are those of a whole table's mean squares, so a part gets plain least squares."""
        return LeastSquares(model, target, part) if part else cls(model, target, None, convention)

    def for_means_by(self, factors: Collection[int]) -> ErrorModel:
        random = (term for term in self._of_type_2.random if not term.exponents)
        narrowed = copy(self)
        narrowed._compared = tuple(term for term in random if set(term.factors) <= set(factors))
        return narrowed

    def estimates(self, directions: np.ndarray) -> Estimates:
        errors = [self._error_of(row[None]) if row.any() else ErrorTerm() for row in directions]
        variance, df = np.array([error.ms for error in errors]), np.array([error.df for error in errors])
        return Estimates(directions @ self.fitted, np.sqrt(variance), df, directions)

    def test(self, space: np.ndarray, offset: np.ndarray | float = 0.0) -> FTest:
        return self._against(self._error_of(space), space, offset)

    def test_of_row(self, hypotheses: Hypotheses, term: Effect, part: np.ndarray | None = None) -> FTest:
        space = hypotheses.spaces[term] if part is None else part
        return self._against(self.synthesis(hypotheses).error_of(term), space) if len(space) else NO_DF

    def test_of_terms(self, space: np.ndarray) -> FTest:
        """Terms with different denominators have no joint F."""
        return FTest(len(space), np.nan)

    def replicates(self, term: Effect) -> int:
        """The number of cells of the coarsest random term within which this one does not vary, or else of rows."""
        cells, variables = self.model.cells, self.model.variables
        if term.exponents:
            return self.model.n
        sizes = [self.model.n]
        for other in self.model.effects:
            if variables.is_random(other) and not other.exponents:
                size = len(cells.margin(other.factors)[0])
                if len(cells.margin(sorted({*other.factors, *term.factors}))[0]) == size:
                    sizes.append(size)
        return min(sizes)

    def table_notes(self, hypotheses: Hypotheses, tests: Tests) -> list[Note]:
        synthesis, label = self.synthesis(hypotheses), self.model.variables.label
        texts = [
            f"Each F has the denominator that its expected mean square calls for, in the {self.convention} convention."
        ]
        tested = [term for term, test in tests.items() if test.df and not test.problem]
        if approximate := [label(term) for term in tested if len(synthesis.error_of(term).sources) > 1]:
            texts.append(
                f"No single mean square is right for {listing(approximate)}, so one is synthesised, "
                "with Satterthwaite's df."
            )
        if synthesis.borrowed:
            texts.append(
                "Denominators and variance components use Type II mean squares, which are free of fixed effects."
            )
        untested = [f"{label(term)} has no test: {test.problem}." for term, test in tests.items() if test.problem]
        notes = [*(Note("method", text) for text in texts), *(Note("no test", text) for text in untested)]
        if not self._is_balanced:
            text = "The data are unbalanced, so these tests are approximate, and lose what is known between the groups."
            advice = "for REML, which suits such data, name the groups of rows in "
            remedy = Remedy("units", None, "Choose units", f"{advice}`units`", f"{advice}the formula, as (1 | ...)")
            notes.append(Note("method", text, remedy))
        sources = [*self.model.variables.labels(synthesis.random), "Residual"]
        return notes + variance_notes(dict(zip(sources, synthesis.variances(), strict=True)))

    def estimate_notes(self) -> list[Note]:
        text = (
            f"Standard errors include the variation of {listing(self.model.spec.random)}, through the matching mean "
            "squares (with Satterthwaite's df where several are needed)."
        )
        if self._compared:
            compared = listing(self.model.variables.labels(self._compared))
            text = (
                f"These are means of the levels of {compared} that happened to be sampled, so their errors leave that "
                "variation out. Any other random terms come in through the matching mean squares."
            )
        return [Note("method", text)]

    @property
    def methods(self) -> str:
        random = self.model.spec.random
        return (
            f"{listing(random)} {agree(len(random), 'was', 'were')} random in the tables and the means; error terms "
            f"came from expected mean squares in the {self.convention} convention, "
            "with Satterthwaite's approximation where needed."
        )

    @property
    def _is_balanced(self) -> bool:
        model = self.model
        return not (model.structure.n_empty or np.ptp(model.cells.counts) or model.spec.covariates)

    @lazy
    def _of_type_2(self) -> Synthesis:
        return self.synthesis(Hypotheses(self.model, 2))

    def _error_of(self, directions: np.ndarray) -> ErrorTerm:
        error = self._of_type_2.matching(directions, self._compared)
        return error if error.df >= _FEWEST_DF else ErrorTerm(problem=self.why_no_test)

    def _against(self, error: ErrorTerm, space: np.ndarray, offset: np.ndarray | float = 0.0) -> FTest:
        ss = self.sum_of_squares(space, offset)
        return FTest(len(space), ss, ss / len(space) / error.ms, error.df, error.ms, error.name, error.problem)
