"""The residuals of a study with units: what is left of each row, given the predicted effects of its units."""

from collections.abc import Callable

import numpy as np

from workbench.errors import InputError
from workbench.frozen import lazy
from workbench.inference.reml import NotConverged, Unidentified, UnitsFit, UnstructuredFit, fit_units
from workbench.inference.residuals import LeastSquaresResiduals, Likelihood, Residuals
from workbench.inference.units.fixed_part import FixedPart
from workbench.inference.units.screening import Screened
from workbench.kernel.leverage import FULL_LEVERAGE
from workbench.kernel.solution import Solution

_MOST_ROWS_TO_REFIT = 20_000
_MOST_LEVELS_TO_REFIT = 500


class ConditionalResiduals(Residuals):
    """`fit` is called on first use. It gives None where no unit has a variance, which leaves least squares."""

    scope = " within units"
    caveat = "The residuals are conditional on the units, so these checks are approximate."
    likelihood_name = "restricted likelihood"

    def __init__(
        self, fixed: FixedPart, units: Screened, fit: Callable[[], UnitsFit | UnstructuredFit | None], variance: float
    ) -> None:
        self._fixed, self._units, self._get_fit, self._variance = fixed, units, fit, variance
        if not units.kept:
            self.scope = self.caveat = ""

    @lazy
    def _fit(self) -> UnitsFit | UnstructuredFit | None:
        return self._get_fit()

    @property
    def values(self) -> np.ndarray:
        return self._fit.conditional_residuals if self._fit else self._fixed.residuals

    @lazy
    def leverages(self) -> np.ndarray:
        return self._fit.leverages if self._fit else self._fixed.leverages()

    @lazy
    def standardised(self) -> np.ndarray:
        if self._fit:
            return self._fit.standardised_residuals
        fixed = self._fixed
        mean_square = fixed.submodel.residual_ss[fixed.target] / (fixed.model.n - fixed.submodel.rank)
        left = np.where(self.leverages > FULL_LEVERAGE, np.nan, 1 - self.leverages)
        return self.values / np.sqrt(mean_square * left)

    @property
    def scaled(self) -> np.ndarray:
        return np.nan_to_num(self.standardised)

    @property
    def df(self) -> float:
        """The predicted effects of units use up df too, though not whole ones."""
        return float(self._fixed.model.n - self.leverages.sum())

    @property
    def s(self) -> float:
        return float(np.sqrt(self._variance))

    @property
    def spread(self) -> float:
        """Predicted effects take up part of each residual, so what is left is less spread than `s`."""
        return float(self.values[~np.isnan(self.standardised)].std())

    def likelihood(self) -> Likelihood:
        """With a variance for each unit, estimated afresh for every column."""
        fixed, units = self._fixed, [unit.codes for unit in self._units.kept]
        if not units:
            return LeastSquaresResiduals(fixed.model, Solution(fixed.system, fixed.submodel, fixed.target)).likelihood()
        sizes = [unit.size for unit in self._units.kept]
        equations = sum(sizes) - max(sizes) + fixed.design.shape[1]
        if fixed.model.n > _MOST_ROWS_TO_REFIT or equations > _MOST_LEVELS_TO_REFIT:
            raise InputError("refitting so many units at every power would take too long.")

        def of_column(column: np.ndarray) -> float:
            try:
                return -fit_units(fixed.design, column, units).deviance / 2
            except (NotConverged, Unidentified):
                raise InputError("the variances of the units cannot be estimated at every power.") from None

        return of_column
