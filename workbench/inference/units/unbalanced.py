"""The error models that REML fits: a variance for each unit, or an unstructured covariance within subjects."""

from functools import partial

import numpy as np

from workbench.display.document import Table
from workbench.frozen import lazy
from workbench.inference.error_model import Estimates, FTest, Tests
from workbench.inference.further_tables import (
    FurtherTable,
)
from workbench.inference.hypotheses import Hypotheses
from workbench.inference.reml import Method, MixedFit, UnitsFit, UnstructuredFit
from workbench.inference.reml.algebra import covariance_root, row_products
from workbench.inference.reml.intervals import chi_square_intervals
from workbench.inference.units.base import UnitsErrors
from workbench.inference.units.fixed_part import FixedPart
from workbench.inference.units.occasions import Visits, covariance_table, unfitted_means
from workbench.inference.units.screening import Screened
from workbench.notes import Note, warning
from workbench.prose import agree, listing

_DF_METHODS: dict[Method, str] = {
    "kenward-roger": "Kenward and Roger's standard errors and df",
    "satterthwaite": "Satterthwaite's df",
}


class _Reml(UnitsErrors):
    def __init__(self, fixed: FixedPart, units: Screened, fit: MixedFit) -> None:
        """`fit` is that of the residuals of least squares, so its coefficients are what the weighting changes."""
        super().__init__(fixed, units)
        self._fit = fit
        # Any further coefficients are of columns orthogonal to the model's, which no function of it involves.
        self._further = len(fit.coefficients) - fixed.coordinates.shape[1]
        self._coordinates = np.pad(fixed.coordinates, ((0, 0), (0, self._further)))
        self.fitted = fixed.least_squares + self._coordinates @ fit.coefficients
        self.method: Method = self.model.spec.denominator if fit.kenward_roger_is_quick else "satterthwaite"

    def estimate_notes(self) -> list[Note]:
        notes = super().estimate_notes()
        if self.method != self.model.spec.denominator:
            notes.append(
                Note("method", "Kenward and Roger's df would be slow at this size, so these are Satterthwaite's.")
            )
        return notes

    def _estimates(self, directions: np.ndarray) -> Estimates:
        weights = directions @ self._coordinates
        roots = weights @ self._root
        se = np.sqrt(row_products(roots, roots))
        return Estimates(directions @ self.fitted, se, self._fit.denominator_df(weights, self.method), roots)

    def _test(self, space: np.ndarray, offset: np.ndarray | float) -> FTest:
        weights, offset = space @ self._coordinates, offset + space @ self.fixed.least_squares
        f, df, error_df = self._fit.test(weights, self.method, offset)
        falls_back = bool(np.isnan(error_df)) and self.method == "kenward-roger"
        if falls_back:
            f, df, error_df = self._fit.test(weights, "satterthwaite", offset)
        return FTest(df, np.nan, f, error_df, fell_back=falls_back)

    @lazy
    def _root(self) -> np.ndarray:
        return covariance_root(self._fit.covariance(self.method))


class UnitVariances(_Reml):
    def __init__(self, fixed: FixedPart, units: Screened, fit: UnitsFit) -> None:
        super().__init__(fixed, units, fit)
        self._units_fit = fit
        labels = [*(unit.label for unit in units.kept), "Residual"]
        self.variances = dict(zip(labels, fit.parameters.tolist(), strict=True))

    @property
    def total_variance_df(self) -> float:
        return float(2 * self._fit.parameters.sum() ** 2 / self._fit.parameter_covariance.sum())

    def mixed_fit(self) -> UnitsFit:
        return self._units_fit

    def variance_intervals(self, confidence: float) -> tuple[np.ndarray, np.ndarray]:
        return self._units_fit.variance_intervals(confidence)

    @property
    def interval_method(self) -> str:
        is_profile = self._units_fit.interval_method == "profile"
        return "the profile of the restricted likelihood" if is_profile else "Satterthwaite's approximation"

    @property
    def description(self) -> str:
        units = [unit.label for unit in self.units.kept]
        return (
            f"The {agree(len(units), 'variance', 'variances')} of {listing(units, most=16)} "
            f"{agree(len(units), 'was', 'were')} estimated by REML, with {_DF_METHODS[self.method]}."
        )

    def estimate_notes(self) -> list[Note]:
        notes = super().estimate_notes()
        if nil := [label for label, variance in self.variances.items() if not variance]:
            which = nil[0] if len(nil) == 1 else f"each of {listing(nil)}"
            text = f"The variance of {which} is estimated as zero, its lower bound; that does not show it absent."
            notes.append(Note("improper", text))
        return notes


class Unstructured(_Reml):
    """`variances` are those of the occasions."""

    interval_method = "Satterthwaite's approximation"
    frees_occasions = True

    def __init__(self, fixed: FixedPart, units: Screened, fit: UnstructuredFit, visits: Visits) -> None:
        super().__init__(fixed, units, fit)
        self._unstructured_fit, self.visits, self.covariance = fit, visits, fit.covariance_matrix
        self.variances = dict(zip(visits.occasions.level_names(), self.covariance.diagonal().tolist(), strict=True))

    def estimate_notes(self) -> list[Note]:
        notes = super().estimate_notes()
        if self._further:
            text = (
                "The model has no free mean for each group on each occasion. So that its lack of fit cannot bend the "
                "covariance, such means are fitted first, and the model's estimates are their least-squares summary."
            )
            notes.append(Note("method", text))
        elif self.model.spec.covariance and unfitted_means(self.fixed, self.visits).size:
            text = (
                "The model has no free mean for each group on each occasion. If it fits them badly, an unstructured "
                "covariance takes that for variation, and the estimates can be far off; compare them with the data."
            )
            notes.append(warning("assumption", text))
        return notes

    def mixed_fit(self) -> UnstructuredFit:
        return self._unstructured_fit

    @property
    def total_variance(self) -> float | None:
        return None if self.units.spanned else float(self.covariance.diagonal().mean())

    @property
    def total_variance_df(self) -> float:
        on_diagonal = np.equal(*np.tril_indices(len(self.covariance)))
        return float(2 * np.trace(self.covariance) ** 2 / (on_diagonal @ self._fit.parameter_covariance @ on_diagonal))

    @property
    def methods(self) -> str:
        summarised = (
            " The covariance was fitted with a free mean for each group on each occasion, "
            "and the model's estimates are the least-squares summary of those means."
        )
        return super().methods + (summarised if self._further else "")

    def further_tables(self, hypotheses: Hypotheses, tests: Tests) -> dict[str, FurtherTable]:
        covariance = FurtherTable(partial(covariance_table, self.visits, self.covariance))
        return {**super().further_tables(hypotheses, tests), "covariance": covariance}

    def _variance_components(self) -> Table:
        """The occasions' variances are not parts of a whole, and so have no shares."""
        frame = self._variances_with_limits().rename_axis(self.visits.occasions.label)
        return self._table_of_variances("Variances of the occasions", frame)

    @property
    def residual_variance(self) -> float:
        """The variance of a visit given the subject's other visits, averaged over the occasions."""
        return float(np.mean(1 / np.linalg.inv(self.covariance).diagonal()))

    def variance_intervals(self, confidence: float) -> tuple[np.ndarray, np.ndarray]:
        rows, columns = np.tril_indices(len(self.covariance))
        sampling_variances = self._fit.parameter_covariance.diagonal()[rows == columns]
        return chi_square_intervals(self.covariance.diagonal(), sampling_variances, confidence)

    @property
    def description(self) -> str:
        counts, occasions = self.visits.subjects.counts, len(self.covariance)
        kept = ""
        if short := int((counts < occasions).sum()):
            kept = (
                f"Of the {len(counts):,} subjects analysed, {short:,} lacked some occasions and "
                f"{agree(short, 'was', 'were')} kept. "
            )
        return (
            f"{kept}An unstructured covariance of the {occasions} occasions was estimated by REML, with "
            f"{_DF_METHODS[self.method]}. That assumes no sphericity, and so needs no correction."
        )
