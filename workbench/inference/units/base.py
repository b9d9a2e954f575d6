"""What all the error models of units share."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np
import pandas as pd

from workbench.binding.lost_subjects import lost_subjects
from workbench.display.document import Table
from workbench.errors import InputError
from workbench.frozen import lazy
from workbench.inference.assumptions import OWN_ERRORS, Assumptions
from workbench.inference.distributions import t_quantile
from workbench.inference.error_model import ErrorModel, Estimates, FTest, ModelPart, Tests
from workbench.inference.further_tables import FurtherTable, shares_of, unit_effects_frame, variance_notes
from workbench.inference.hypotheses import Hypotheses
from workbench.inference.reml import UnitsFit, UnstructuredFit
from workbench.inference.residuals import Residuals
from workbench.inference.synthesis import Synthesis
from workbench.inference.units.fixed_part import FixedPart
from workbench.inference.units.residuals import ConditionalResiduals
from workbench.inference.units.screening import Screened, overlaps
from workbench.model.spec import Spec
from workbench.model.terms import Effect
from workbench.notes import Note
from workbench.prose import listing

_FEWEST_DF = 0.75
"""One df can come out a little under 1 when it is approximated. Far under that, an interval means nothing."""
_NO_DF_LEFT = "the data say too little about its variance to give it df"
NO_VARIANCE = "the variance that it should be judged by cannot be estimated"


class UnitsErrors(ErrorModel):
    """`fitted` holds the generalised least-squares estimates, and `variances` the variance of each source."""

    has_one_df = False
    test_columns: tuple[str, ...] = ("df", "error_df", "f", "p")
    shown_columns: tuple[str, ...] = ("df", "error_df", "f", "p", "partial_eta_squared", "error_term")
    why_no_test = f"the model fixes it at zero, or {NO_VARIANCE}"
    has_sums_of_squares = False
    frees_occasions = False
    variances: dict[str, float]

    def __init__(self, fixed: FixedPart, units: Screened) -> None:
        super().__init__(fixed.model, fixed.target, ModelPart(fixed.system, fixed.submodel))
        self.fixed, self.units = fixed, units

    @classmethod
    def assumptions_for(cls, spec: Spec) -> Assumptions:
        return Assumptions(
            fits_by_least_squares=False,
            has_several_errors=True,
            frees_occasions=bool(spec.subject) and spec.covariance != "symmetric",
            options=(),
            departure=OWN_ERRORS,
        )

    @abstractmethod
    def variance_intervals(self, confidence: float) -> tuple[np.ndarray, np.ndarray]:
        """The lower and the upper limits of `variances`."""

    @property
    @abstractmethod
    def interval_method(self) -> str:
        """Whose intervals those are, in words."""

    @property
    @abstractmethod
    def description(self) -> str:
        """How the tests come about, in a sentence."""

    @abstractmethod
    def mixed_fit(self) -> UnitsFit | UnstructuredFit | None:
        """The mixed model that predicts the units' effects and the residuals; None where no unit has a variance."""

    @abstractmethod
    def _estimates(self, directions: np.ndarray) -> Estimates: ...

    @abstractmethod
    def _test(self, space: np.ndarray, offset: np.ndarray | float) -> FTest: ...

    def estimates(self, directions: np.ndarray) -> Estimates:
        found = self._estimates(directions)
        unknown = self._rests_on_spanned_unit(directions) | ~(found.se > 0) | ~(found.df >= _FEWEST_DF)
        return replace(found, se=np.where(unknown, np.nan, found.se), df=np.where(unknown, np.nan, found.df))

    def test(self, space: np.ndarray, offset: np.ndarray | float = 0.0) -> FTest:
        if self._rests_on_spanned_unit(space).any():
            return self._untested(space, offset, NO_VARIANCE)
        test = self._test(space, offset)
        return test if test.problem or test.error_df >= _FEWEST_DF else self._untested(space, offset, _NO_DF_LEFT)

    def replicates(self, term: Effect) -> int:
        """The number of levels of the coarsest unit within which the term does not vary, or else of rows."""
        rows, cells = self.fixed.rows, self.model.cells.codes
        columns = [cells[rows.cell, f] for f in term.factors]
        columns += [rows.covariates[i] for i, exponent in enumerate(term.exponents) if exponent]
        holding = (unit.size for unit in self.units.kept if all(map(unit.holds_constant, columns)))
        return min(holding, default=self.model.n)

    @property
    def residual_variance(self) -> float:
        return self.variances["Residual"]

    @property
    def total_variance(self) -> float | None:
        return None if self.units.spanned else sum(self.variances.values())

    @property
    @abstractmethod
    def total_variance_df(self) -> float:
        """Satterthwaite's df for `total_variance`."""

    @lazy
    def residuals(self) -> Residuals:
        return ConditionalResiduals(self.fixed, self.units, self.mixed_fit, self.residual_variance)

    def synthesis(self, hypotheses: Hypotheses) -> Synthesis:
        raise InputError("Expected mean squares belong to `random`; with units, see `variance_components`.")

    @property
    def residual_row(self) -> None:
        return None

    def further_tables(self, hypotheses: Hypotheses, tests: Tests) -> dict[str, FurtherTable]:
        return {
            "variance_components": FurtherTable(self._variance_components),
            "unit_effects": FurtherTable(self._unit_effects, is_shown=False),
        }

    def table_notes(self, hypotheses: Hypotheses, tests: Tests) -> list[Note]:
        label, notes = self.model.variables.label, self.estimate_notes()
        notes += [
            Note("no test", f"{label(t)} has no test: {test.problem}.") for t, test in tests.items() if test.problem
        ]
        if others := [label(term) for term, test in tests.items() if test.fell_back]:
            text = f"Kenward and Roger's approximation fails for {listing(others)}, so Satterthwaite's is used there."
            notes.append(Note("method", text))
        return notes + variance_notes(self.variances)

    def estimate_notes(self) -> list[Note]:
        notes = [Note("method", self.description), *self.units.notes]
        return [Note("missing values", self._lost_subjects), *notes] if self._lost_subjects else notes

    @property
    def methods(self) -> str:
        assumed = [note.text for note in self.units.notes if note.kind == "assumption"]
        return " ".join(filter(None, [self._lost_subjects, self.description, *assumed]))

    @lazy
    def _lost_subjects(self) -> str:
        return lost_subjects(self.model)

    def _variance_components(self) -> Table:
        frame = self._variances_with_limits()
        frame["share"] = shares_of(frame["variance"].to_numpy())
        *units, residual = self.variances
        frame = frame.reindex(pd.Index([*units, *self.units.unknown, residual], name="source"))
        return self._table_of_variances("Variance components", frame.assign(negative=frame["variance"] < 0))

    def _variances_with_limits(self) -> pd.DataFrame:
        lower, upper = self.variance_intervals(self.model.spec.confidence)
        columns = {"variance": list(self.variances.values()), "lower": lower, "upper": upper}
        return pd.DataFrame(columns, index=list(self.variances))

    def _table_of_variances(self, title: str, frame: pd.DataFrame) -> Table:
        legend = f"The intervals come from {self.interval_method}."
        return Table(title, frame, ("variance", "lower", "upper", "share"), legend=legend)

    def _unit_effects(self) -> Table:
        names, estimate, se, fit = [], np.zeros(0), np.zeros(0), self.mixed_fit()
        if isinstance(fit, UnitsFit):
            names = [(unit.label, level) for unit in self.units.kept for level in unit.level_names()]
            estimate, se = np.concatenate(fit.predicted_effects), np.concatenate(fit.prediction_errors)
        z = float(t_quantile(self.model.spec.confidence, np.inf))
        return Table("Predicted effects of the units", unit_effects_frame(names, estimate, se, z))

    def _untested(self, space: np.ndarray, offset: np.ndarray | float, problem: str) -> FTest:
        ss = self.sum_of_squares(space, offset) if self.has_sums_of_squares else np.nan
        return FTest(len(space), ss, problem=problem)

    def _rests_on_spanned_unit(self, directions: np.ndarray) -> np.ndarray:
        rests = np.zeros(len(directions), dtype=bool)
        for basis in self._spanned_bases:
            rests |= overlaps(directions, basis)
        return rests

    @lazy
    def _spanned_bases(self) -> list[np.ndarray]:
        return [self.fixed.unit_basis(unit) for unit in self.units.spanned]
