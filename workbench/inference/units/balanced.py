"""The error model of a balanced design: each test takes the residual mean square of its own stratum."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from workbench.display.document import Table
from workbench.frozen import lazy
from workbench.inference.error_model import Estimates, FTest, Tests
from workbench.inference.further_tables import (
    FurtherTable,
    strata_frame,
)
from workbench.inference.hypotheses import Hypotheses
from workbench.inference.reml import UnitsFit, units_at
from workbench.inference.reml.algebra import covariance_root, inverse_root, row_products
from workbench.inference.reml.small_samples import kenward_roger_scale_and_df, satterthwaite_df, single_df
from workbench.inference.units.base import UnitsErrors
from workbench.inference.units.fixed_part import FixedPart
from workbench.inference.units.mean_square_intervals import interval_of_combination
from workbench.inference.units.screening import Screened
from workbench.inference.units.strata import ROUNDING, Stratum, stratum_of
from workbench.prose import listing

NOT_POSITIVE = "the mean square that it should be judged by is not positive"
_LEAST_VARIANCE = 1e-13
"""As a share of the largest in a hypothesis; anything less is rounding error."""


class Balanced(UnitsErrors):
    """A function that lies in several strata takes a combination of their mean squares. Variances may be negative."""

    has_sums_of_squares = True
    test_columns = ("df", "error_df", "ss", "ms", "f", "p")
    error_columns = ("error_term", "error_ms")
    interval_method = "the modified large-sample method (Ting and others 1990)"

    def __init__(self, fixed: FixedPart, units: Screened, strata: list[Stratum]) -> None:
        super().__init__(fixed, units)
        self.strata = strata
        self.errors = [stratum for stratum in strata if stratum.df]
        self._df = np.array([stratum.df for stratum in self.errors])
        ss = np.array([stratum.ss for stratum in self.errors])
        self._ms = np.where(ss > fixed.system.noise_ss[fixed.target], ss, 0.0) / self._df
        self._to_variances = _without_rounding(np.linalg.inv([stratum.multipliers for stratum in self.errors]))
        labels = [*(unit.label for unit in units.kept), "Residual"]
        self.variances = dict(zip(labels, (self._to_variances @ self._ms).tolist(), strict=True))
        # A stratum with no residual of its own, such as the mean's, is judged by a combination of the others.
        weights = _without_rounding(np.array([stratum.multipliers for stratum in strata]) @ self._to_variances)
        self._slopes = np.tensordot(weights.T, [stratum.projector for stratum in strata], axes=1)
        self._uncertainty = np.diag(2 * self._ms**2 / self._df)

    def variance_intervals(self, confidence: float) -> tuple[np.ndarray, np.ndarray]:
        limits = [interval_of_combination(weights * self._ms, self._df, confidence) for weights in self._to_variances]
        lower, upper = np.maximum(limits, 0).T
        return lower, upper

    @property
    def total_variance_df(self) -> float:
        parts = self._to_variances.sum(axis=0) * self._ms
        return float(parts.sum() ** 2 / (parts**2 / self._df).sum())

    @property
    def description(self) -> str:
        if len(self.errors) == 1:
            return "No unit had a variance of its own, so tests were against the residual."
        # Strata ask only for units of one size. The treatments may still have unequal numbers of them.
        is_equal = not (np.ptp(self.model.cells.counts) or self.model.structure.n_empty)
        balanced = "The design was balanced" if is_equal else "The units of each kind were equal in size"
        return (
            f"{balanced}, with the strata {listing([stratum.label for stratum in self.errors], most=16)}. "
            "Each test took the residual of its own stratum, or a combination of several with approximate df."
        )

    def table(self, tests: pd.DataFrame, sizes: Mapping[str, np.ndarray]) -> pd.DataFrame:
        generalised = np.where(tests["df"], tests["ss"] / (tests["ss"] + self.residual_ss), np.nan)
        return super().table(tests, {**sizes, "generalised_eta_squared": generalised})

    def further_tables(self, hypotheses: Hypotheses, tests: Tests) -> dict[str, FurtherTable]:
        strata = FurtherTable(partial(self._table_by_stratum, hypotheses, tests))
        return {"strata": strata, **super().further_tables(hypotheses, tests)}

    def mixed_fit(self) -> UnitsFit | None:
        return self._mixed_fit

    def _table_by_stratum(self, hypotheses: Hypotheses, tests: Tests) -> Table:
        homes = {term: stratum_of(self.strata, space) for term, space in hypotheses.spaces.items() if len(space)}
        rows: dict[tuple[str, str], tuple[float, ...]] = {}
        for stratum in self.strata:
            name = "Within" if stratum is self.strata[-1] else stratum.label
            for term, test in tests.items():
                if homes.get(term) is stratum:
                    rows[name, self.model.variables.label(term)] = test.df, test.ss, test.ms, test.f, test.p
            if stratum.df:
                rows[name, "Residual"] = stratum.df, stratum.ss, stratum.ss / stratum.df, np.nan, np.nan
        legend = "Each term stands with the residual of the units that it varies between."
        return Table("Strata", strata_frame(rows), ("df", "ss", "ms"), legend=legend)

    @lazy
    def _mixed_fit(self) -> UnitsFit | None:
        """A negative variance counts as zero."""
        variances = np.maximum(list(self.variances.values()), 0)
        if not self.units.kept or not variances[-1]:
            return None
        return units_at(self.fixed.design, self.fixed.residuals, [unit.codes for unit in self.units.kept], variances)

    def _estimates(self, directions: np.ndarray) -> Estimates:
        slopes = np.column_stack([row_products(directions @ slope, directions) for slope in self._slopes])
        slopes[np.abs(slopes) < ROUNDING**2 * row_products(directions, directions)[:, None]] = 0
        variances = slopes @ self._ms
        df = single_df(variances, slopes, self._uncertainty).round(9)
        se = np.sqrt(np.where(variances > 0, variances, np.nan))
        return Estimates(directions @ self.fitted, se, df, directions @ self._root)

    def _test(self, space: np.ndarray, offset: np.ndarray | float) -> FTest:
        stratum = stratum_of(self.strata, space)
        if stratum is None or not stratum.df:
            return self._across_strata(space, offset)
        ms = float(self._ms[self.errors.index(stratum)])
        if not ms:
            return self._untested(space, offset, NOT_POSITIVE)
        ss = self.sum_of_squares(space, offset)
        return FTest(len(space), ss, ss / len(space) / ms, stratum.df, ms, stratum.label)

    def _across_strata(self, space: np.ndarray, offset: np.ndarray | float) -> FTest:
        """Wald's test, with the df that REML would give at these variances."""
        slopes = space @ self._slopes @ space.T
        covariance = np.tensordot(self._ms, slopes, axes=1)
        if not _is_positive(covariance):
            return self._untested(space, offset, NOT_POSITIVE)
        whitened = inverse_root(covariance) @ (space @ self.fitted + offset)
        used = [each.label for each, slope in zip(self.errors, slopes, strict=True) if np.abs(slope).max() > ROUNDING]
        df = satterthwaite_df(covariance, slopes, self._uncertainty)
        f, error_term = float(whitened @ whitened) / len(space), listing(used)
        test = FTest(len(space), self.sum_of_squares(space, offset), f, df, error_term=error_term)
        if self.model.spec.denominator == "kenward-roger":
            scale, df = kenward_roger_scale_and_df(covariance, slopes, self._uncertainty)
            test = replace(test, fell_back=True) if np.isnan(df) else replace(test, f=scale * f, error_df=df)
        return test

    def _covariance(self, space: np.ndarray) -> np.ndarray:
        return space @ np.tensordot(self._ms, self._slopes, axes=1) @ space.T

    @lazy
    def _root(self) -> np.ndarray:
        return covariance_root(np.tensordot(self._ms, self._slopes, axes=1))


def _is_positive(covariance: np.ndarray) -> bool:
    variances = np.linalg.eigvalsh(covariance)
    return bool(variances[0] > _LEAST_VARIANCE * variances[-1] > 0)


def _without_rounding(weights: np.ndarray) -> np.ndarray:
    return np.where(np.abs(weights) < ROUNDING * np.abs(weights).max(axis=1, keepdims=True), 0.0, weights)
