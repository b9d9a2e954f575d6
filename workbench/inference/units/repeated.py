"""The error model of complete repeated measures: the classical strata, with no faith in sphericity.

A function of the fixed effects weighs each subject's occasions. With W for the sum of the subjects' outer products of
those weights, its variance is tr(WΣ), where Σ is the covariance of the occasions. A comparison thus uses its own
differences. For a row of the table, matching two moments (Box 1954) gives the usual F with Greenhouse and Geisser's ε.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from workbench.display.document import Table
from workbench.frozen import lazy
from workbench.inference.distributions import f_tail
from workbench.inference.error_model import Estimates, FTest, Tests
from workbench.inference.further_tables import (
    FurtherTable,
    sphericity_frame,
)
from workbench.inference.hypotheses import Hypotheses
from workbench.inference.reml.algebra import chunks, inverse_root
from workbench.inference.units.balanced import NOT_POSITIVE, Balanced
from workbench.inference.units.fixed_part import FixedPart
from workbench.inference.units.occasions import Visits, covariance_table
from workbench.inference.units.screening import Screened
from workbench.inference.units.sphericity import Sphericity, sphericity_of
from workbench.inference.units.strata import ROUNDING, Stratum, stratum_of
from workbench.kernel.statistics import triangular
from workbench.notes import Note
from workbench.prose import listing


class Repeated(Balanced):
    """With `covariance="symmetric"` it takes sphericity on trust, as any balanced design does."""

    shown_columns = ("df", "error_df", "f", "p", "p_uncorrected", "generalised_eta_squared")

    def __init__(self, fixed: FixedPart, units: Screened, strata: list[Stratum], visits: Visits) -> None:
        super().__init__(fixed, units, strata)
        self.visits, self.is_corrected = visits, fixed.model.spec.covariance is None
        place = np.empty((visits.subjects.size, visits.occasions.size), dtype=np.intp)
        place[visits.subjects.codes, visits.occasions.codes] = np.arange(fixed.model.n)
        self._basis = _basis_by_occasion(fixed, place)
        # The df for error may differ between contrasts of the occasions, as when only a linear trend is fitted.
        fitted = np.tensordot(self._basis, self._basis, axes=((0, 2), (0, 2)))
        self._df_matrix = visits.subjects.size * np.eye(visits.occasions.size) - fitted
        df, axes = np.linalg.eigh(self._df_matrix)
        scaled = fixed.residuals[place] @ (axes / np.sqrt(np.maximum(df, 1)) @ axes.T)
        self._spread = triangular(scaled)
        self.covariance = self._spread.T @ self._spread
        self.frees_occasions = self.is_corrected

    @property
    def total_variance_df(self) -> float:
        if not self.is_corrected:
            return super().total_variance_df
        return self._variance_and_df(np.eye(len(self.covariance)))[1]

    @property
    def description(self) -> str:
        strata = listing([stratum.label for stratum in self.errors], most=16)
        if not self.is_corrected:
            return f"The repeated measures were complete, with the strata {strata}. Sphericity was assumed."
        return (
            f"The repeated measures were complete, with the strata {strata}. The p of each F within subjects had "
            "the Greenhouse-Geisser correction, and each comparison used its own differences, not a pooled error."
        )

    def table(self, tests: pd.DataFrame, sizes: Mapping[str, np.ndarray]) -> pd.DataFrame:
        uncorrected = f_tail(tests["f"], np.maximum(tests["df"], 1), tests["error_df"])
        return super().table(tests, {"p_uncorrected": uncorrected, **sizes})

    def further_tables(self, hypotheses: Hypotheses, tests: Tests) -> dict[str, FurtherTable]:
        others = super().further_tables(hypotheses, tests)
        return {
            "strata": others.pop("strata"),
            "sphericity": FurtherTable(partial(self._sphericity_table, hypotheses, tests)),
            "covariance": FurtherTable(partial(covariance_table, self.visits, self.covariance), is_shown=False),
            **others,
        }

    def table_notes(self, hypotheses: Hypotheses, tests: Tests) -> list[Note]:
        notes, mauchly = super().table_notes(hypotheses, tests), self._sphericity_table(hypotheses, tests).frame
        if untested := list(mauchly.index[mauchly["mauchly_p"].isna()]):
            text = f"There is no Mauchly's test for {listing(untested)}: the subjects are too few or too alike."
            notes.append(Note("no test", text))
        return notes

    def _sphericity_table(self, hypotheses: Hypotheses, tests: Tests) -> Table:
        rows = {}
        for term, test in tests.items():
            if len(space := hypotheses.spaces[term]) and (departure := self._sphericity(space)):
                w, p, greenhouse, huynh = departure
                epsilons = np.minimum([greenhouse, huynh], 1)
                greenhouse_p, huynh_p = f_tail(test.f, test.df * epsilons, test.error_df * epsilons)
                rows[self.model.variables.label(term)] = w, p, greenhouse, greenhouse_p, huynh, huynh_p
        legend = "A small Mauchly's p speaks against sphericity. The further ε is below 1, the more it matters."
        return Table("Sphericity", sphericity_frame(rows), legend=legend)

    def _sphericity(self, space: np.ndarray) -> Sphericity | None:
        """For a row of the table; None unless it has two or more contrasts of the occasions."""
        weights = self._outer_weights(space)
        sizes, axes = np.linalg.eigh(weights)
        contrasts = axes[:, sizes > ROUNDING]
        if contrasts.shape[1] < 2:
            return None
        covariance = contrasts.T @ self.covariance @ contrasts
        return sphericity_of(covariance, self._df_of(weights), self.visits.occasions.size)

    def _estimates(self, directions: np.ndarray) -> Estimates:
        if not self.is_corrected:
            return super()._estimates(directions)
        variances, df = np.full((2, len(directions)), np.nan)
        for some in chunks(len(directions), self._basis[:, :, 0].size + self.covariance.size):
            on_occasions = np.moveaxis(self._basis @ directions[some].T, 2, 0)
            for i, weights in enumerate(on_occasions.mT @ on_occasions, start=some.start):
                variances[i], df[i] = self._variance_and_df(weights)
        return Estimates(directions @ self.fitted, np.sqrt(variances), df, directions @ self._own_root)

    def _test(self, space: np.ndarray, offset: np.ndarray | float) -> FTest:
        spherical = super()._test(space, offset)
        if not self.is_corrected or spherical.problem:
            return spherical
        # Directions from different strata are first put on one scale, so that the noisiest does not drown the others.
        assumed = self._covariance(space)
        root = inverse_root(assumed)
        scaled, values = root @ space, root @ (space @ self.fitted + offset)
        roots = scaled @ self._own_root
        own = roots @ roots.T
        if np.trace(own) < ROUNDING:
            return self._untested(space, offset, NOT_POSITIVE)
        epsilon = min(float(np.trace(own) ** 2 / (len(space) * np.vdot(own, own))), 1.0)
        test = replace(spherical, f=float(values @ values / np.trace(own)) if spherical.ss else 0.0, epsilon=epsilon)
        if np.ptp(np.linalg.eigvalsh(assumed)) > ROUNDING * assumed[0, 0]:
            return test
        variance, df = self._variance_and_df(self._outer_weights(space))
        test = replace(test, error_df=round(df / epsilon, 8), error_ms=variance / len(space))
        is_classical = stratum_of(self.strata, space) and test.error_df == spherical.error_df
        return test if is_classical else replace(test, error_term="its own differences")

    def _outer_weights(self, space: np.ndarray) -> np.ndarray:
        on_occasions = self._basis @ space.T
        return np.tensordot(on_occasions, on_occasions, axes=((0, 2), (0, 2)))

    def _variance_and_df(self, weights: np.ndarray) -> tuple[float, float]:
        """tr(WΣ), and Satterthwaite's df for it, which are exact where all subjects are weighed in one pattern."""
        product = weights @ self.covariance
        variance = float(np.trace(product))
        if variance <= ROUNDING**2 * np.trace(weights) * np.trace(self.covariance):
            return np.nan, np.nan
        return variance, round(self._df_of(weights) * variance**2 / float(np.vdot(product, product.T)), 10)

    def _df_of(self, weights: np.ndarray) -> float:
        return round(float(np.vdot(weights, self._df_matrix) / np.trace(weights)), 10)

    @lazy
    def _own_root(self) -> np.ndarray:
        """Its rows' cross-products are the covariance of the coordinates."""
        spread = self._spread @ self._basis
        return triangular(spread.reshape(-1, spread.shape[2])).T


def _basis_by_occasion(fixed: FixedPart, place: np.ndarray) -> np.ndarray:
    """Q, as subjects by occasions by coordinates. Subjects that are alike count once, with the root of their number."""
    first = place[:, 0]
    traits = np.column_stack([fixed.rows.cell[first], *(values[first] for values in fixed.rows.covariates)])
    _, examples, counts = np.unique(traits, axis=0, return_index=True, return_counts=True)
    basis = fixed.design[place[examples].ravel()] @ fixed.inverse
    return basis.reshape(len(examples), place.shape[1], -1) * np.sqrt(counts)[:, None, None]
