"""What an error model says of the single rows."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from workbench.binding.encoding import NamedRows
from workbench.binding.linear_model import LinearModel
from workbench.errors import InputError
from workbench.frozen import lazy
from workbench.kernel.leverage import FULL_LEVERAGE, leverages
from workbench.kernel.solution import Solution
from workbench.progress import checkpoint

_ROWS_AT_A_TIME = 50_000
_MOST_ENTRIES = 50_000_000
_EXACT = 1e-24
"""The share of a sum of squares that rounding alone can leave."""

Likelihood = Callable[[np.ndarray], float]
"""The greatest log likelihood that the model reaches with another column as its response, up to a constant."""


class Residuals(ABC):
    """Each array has an entry for each row used, and is computed on first use."""

    scope = ""
    """What they are the variation within, such as " within units"; nothing for independent rows."""
    caveat = ""
    """A sentence, where checks of them are only approximate."""
    likelihood_name = "likelihood"

    @property
    @abstractmethod
    def values(self) -> np.ndarray:
        """Observed less predicted."""

    @property
    def rough_values(self) -> np.ndarray:
        """The same, with fewer digits where that is quicker."""
        return self.values

    @property
    @abstractmethod
    def leverages(self) -> np.ndarray: ...

    @property
    @abstractmethod
    def standardised(self) -> np.ndarray:
        """Each over its own standard error; missing for a row that is fitted exactly."""

    @property
    @abstractmethod
    def scaled(self) -> np.ndarray:
        """What checks of normality and of equal variances take, with 0 for a row that is fitted exactly."""

    @property
    @abstractmethod
    def df(self) -> float:
        """The number of rows less the sum of the leverages."""

    @property
    @abstractmethod
    def s(self) -> float:
        """The estimate of the errors' standard deviation."""

    @property
    def spread(self) -> float:
        """The standard deviation that a histogram of the weighted `values` should show, less those fitted exactly."""
        return self.s

    @abstractmethod
    def likelihood(self) -> Likelihood:
        """Where there is none, it raises an `InputError` whose sentence is a clause that can follow "as"."""


class LeastSquaresResiduals(Residuals):
    def __init__(self, model: LinearModel, solution: Solution) -> None:
        self._model, self._solution = model, solution

    @property
    def values(self) -> np.ndarray:
        self._model.rows("Residuals")
        return self._solution.residuals

    @property
    def rough_values(self) -> np.ndarray:
        """Refining to every digit costs more than a whole verdict, where there are covariates and many rows."""
        solution, rows, codes = self._solution, self._rows, self._model.cells.codes
        basis, constants = solution.system.basis, solution.constants
        coefficients = solution.submodel.coefficients[:, solution.target] / solution.lengths
        residuals = rows.values(solution.target) - solution.shift
        varying = [j for j, constant in enumerate(constants) if constant.effect.exponents]
        fixed = [j for j, constant in enumerate(constants) if not constant.effect.exponents]
        by_cell = basis.design([constants[j] for j in fixed], codes, np.ones((len(codes), 1)))
        residuals -= (by_cell @ coefficients[fixed])[rows.cell]
        for start in range(0, len(residuals) if varying else 0, _ROWS_AT_A_TIME):
            checkpoint("Looking for outliers", start / len(residuals))
            part = slice(start, start + _ROWS_AT_A_TIME)
            covariates = [x[part] for x in rows.covariates]
            design = basis.design_at([constants[j] for j in varying], codes[rows.cell[part]], covariates)
            residuals[part] -= design @ coefficients[varying]
        return np.asarray(residuals)

    @lazy
    def leverages(self) -> np.ndarray:
        return leverages(self._solution.system, self._solution.submodel, self._rows)

    @property
    def standardised(self) -> np.ndarray:
        return self.scaled / np.sqrt(np.where(self.leverages > FULL_LEVERAGE, np.nan, 1 - self.leverages))

    @property
    def scaled(self) -> np.ndarray:
        return self._rows.weighed(self.values, 0.5) / self.s

    @property
    def df(self) -> float:
        return self._model.n - self._solution.submodel.rank

    @property
    def s(self) -> float:
        return float(np.sqrt(self._solution.residual_ss / self.df)) if self.df else np.nan

    def likelihood(self) -> Likelihood:
        """Each column is projected on the one factorisation; constants without covariates meet only cells' totals."""
        solution, rows, codes, n = self._solution, self._rows, self._model.cells.codes, self._model.n
        basis, constants = solution.system.basis, solution.constants
        is_varying = np.array([bool(constant.effect.exponents) for constant in constants])
        if is_varying.sum() * n > _MOST_ENTRIES:
            raise InputError("with so many rows and slopes it would take too long.")
        fixed, varying = ([constants[j] for j in np.flatnonzero(which)] for which in (~is_varying, is_varying))
        by_cell = basis.design(fixed, codes, np.ones((len(codes), 1)))
        by_row = basis.design_at(varying, codes[rows.cell], rows.covariates) if varying else None
        inverse = solution.submodel.inverse / solution.lengths[:, None]

        def of_column(column: np.ndarray) -> float:
            weighed, products = rows.weighed(column), np.zeros(len(is_varying))
            products[~is_varying] = by_cell.T @ np.bincount(rows.cell, weighed)
            if by_row is not None:
                products[is_varying] = by_row.T @ weighed
            coefficients = inverse @ (inverse.T @ products)
            residuals = column - (by_cell @ coefficients[~is_varying])[rows.cell]
            if by_row is not None:
                residuals -= by_row @ coefficients[is_varying]
            return -n / 2 * float(np.log(max(rows.weighed(residuals) @ residuals, _EXACT * (weighed @ column))))

        return of_column

    @property
    def _rows(self) -> NamedRows:
        return self._model.rows("Residuals")
