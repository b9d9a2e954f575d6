"""The coefficients of a submodel in the user's units, refined against the rows where the conditioning calls for it."""

from collections.abc import Iterator
from decimal import Decimal, localcontext

import numpy as np

from workbench.frozen import lazy
from workbench.kernel.basis import DIGITS
from workbench.kernel.extended import Extended, exact_sum
from workbench.kernel.observations import Rows
from workbench.kernel.submodel import Submodel
from workbench.kernel.system import System
from workbench.layout.columns import nonzero_entries
from workbench.model.terms import group_by_effect, repeats
from workbench.progress import checkpoint

_MOST_AMPLIFICATION = 10
"""Refine when rounding errors could grow by more than this on their way into a coefficient."""
_MOST_REFINEMENTS = 4
_SETTLED = 1e-52
"""A step with this share of the total sum of squares is near the last digit of extended precision."""
_ROWS_AT_A_TIME = 50_000


class Solution:
    """One right-hand side fitted by one submodel. Each column is in it once, as the plain constant that it is."""

    def __init__(self, system: System, submodel: Submodel, target: int) -> None:
        self.system = system
        self.submodel = submodel.without(submodel.columns[repeats(system.constants[j] for j in submodel.columns)])
        self.target = target
        self.constants = [system.constants[j].plain for j in self.submodel.columns]
        self.lengths = system.lengths[self.submodel.columns]
        self.shift = float(system.shifts[target])

    @lazy
    def conversion(self) -> np.ndarray:
        """Turns the submodel's coefficients into the user's, but for the response's shift."""
        matrix = np.zeros((len(self.constants), len(self.constants)))
        for row, column, weight in self._expansions:
            matrix[row, column] = weight
        return matrix / self.lengths

    @lazy
    def estimates(self) -> np.ndarray:
        """In the user's units. Converting can cancel most of the digits, so it is done with many to spare."""
        with localcontext(prec=DIGITS):
            working = self._coefficients.decimals()
            totals = [Decimal(self.shift)] + [Decimal(0)] * (len(working) - 1)
            for row, column, weight in self._expansions:
                totals[row] += weight * working[column]
        return np.array(totals, dtype=float)

    @lazy
    def residual_ss(self) -> float:
        if self._needs_refining and self._rows:
            return float(self.residuals @ self._rows.weighed(self.residuals))
        return float(self.submodel.residual_ss[self.target])

    @lazy
    def residuals(self) -> np.ndarray:
        rows = self._rows
        assert rows is not None
        if self._needs_refining:
            return self._pass_over(rows, self._coefficients)[0]
        observed = rows.values(self.target) - self.shift
        basis, codes = self.system.basis, self.system.basis.observations.cells.codes
        if not any(constant.effect.exponents for constant in self.constants):
            by_cell = basis.design(self.constants, codes, np.ones((len(codes), 1))) @ self._coefficients.high
            return observed - by_cell[rows.cell]
        designs = (
            basis.design_at(self.constants, codes[rows.cell[p]], [x[p] for x in rows.covariates]) for p in _parts(rows)
        )
        return observed - np.concatenate([design @ self._coefficients.high for design in designs])

    @property
    def _rows(self) -> Rows | None:
        return self.system.basis.observations.rows

    @lazy
    def _expansions(self) -> list[tuple[int, int, Decimal]]:
        position = {constant: i for i, constant in enumerate(self.constants)}
        expand = self.system.basis.expand
        return [(position[term], j, weight) for j, c in enumerate(self.constants) for term, weight in expand(c).items()]

    @lazy
    def _needs_refining(self) -> bool:
        """Whether rounding error could be amplified in some coefficient. With indicators alone it cannot."""
        if self._rows is None or not any(c.effect.exponents or any(c.effect.powers) for c in self.constants):
            return False
        scaled = self.submodel.coefficients[:, self.target]
        estimates = self.conversion @ scaled
        estimates[0] += self.shift
        sensitivity = np.linalg.norm(self.conversion @ self.submodel.inverse, axis=1)
        errors = sensitivity * (np.linalg.norm(scaled) + np.sqrt(self.system.total_ss[self.target]))
        return bool((errors > _MOST_AMPLIFICATION * np.abs(estimates)).any())

    @lazy
    def _coefficients(self) -> Extended:
        """Of the unscaled working columns. Each refinement solves for what the last residuals still have in them."""
        coefficients = Extended.of(self.submodel.coefficients[:, self.target] / self.lengths)
        rows, inverse = self._rows, self.submodel.inverse
        last_size = np.inf
        for _ in range(_MOST_REFINEMENTS if self._needs_refining else 0):
            assert rows is not None
            step = inverse.T @ (self._pass_over(rows, coefficients)[1] / self.lengths)
            size = float(np.linalg.norm(step))
            if size > last_size / 2:
                break
            coefficients, last_size = coefficients.plus(Extended.of(inverse @ step / self.lengths)), size
            if size**2 <= _SETTLED * self.system.total_ss[self.target]:
                break
        return coefficients

    def _pass_over(self, rows: Rows, coefficients: Extended) -> tuple[np.ndarray, np.ndarray]:
        """The residuals, and their products with each column, from powers and sums in extended precision."""
        residuals, products = [], Extended.of(np.zeros(len(self.constants)))
        for part in _parts(rows):
            checkpoint("Refining the coefficients", part.start / len(rows.cell))
            residual = exact_sum(rows.values(self.target)[part], -self.shift)
            columns = list(self._columns(rows, part))
            for at, which, values in columns:
                residual.high[at], residual.low[at] = residual.at(at).plus(
                    values.times(coefficients.at(which)).scaled(-1)
                )
            pull = residual if rows.weights is None else residual.times(Extended.of(rows.weights[part]))
            for at, which, values in columns:
                products = products.plus(Extended.of(values.times(pull.at(at)).totals(which, len(self.constants))))
            residuals.append(residual.high)
        return np.concatenate(residuals), products.high

    def _columns(self, rows: Rows, part: slice) -> Iterator[tuple[np.ndarray, np.ndarray, Extended]]:
        basis = self.system.basis
        codes = basis.observations.cells.codes[rows.cell[part]]
        centred = [
            exact_sum(x[part], -origin).scaled(1 / scale)
            for x, origin, scale in zip(rows.covariates, basis.origins, basis.measures.scales, strict=True)
        ]
        for effect, columns in group_by_effect(self.constants).items():
            at, own = nonzero_entries(basis.variables, [self.constants[j] for j in columns], codes)
            parts = [centred[i].at(at) for i, exponent in enumerate(effect.exponents) for _ in range(exponent)]
            for f, power in zip(effect.factors, effect.powers, strict=True):
                if power:
                    table = basis.polynomials[f]
                    parts.append(Extended(table.values[:, power], table.errors[:, power]).at(codes[at, f]))
            values = parts.pop() if parts else Extended.of(np.ones(len(at)))
            for other in parts:
                values = values.times(other)
            yield at, np.array(columns)[own], values


def _parts(rows: Rows) -> Iterator[slice]:
    return (slice(start, start + _ROWS_AT_A_TIME) for start in range(0, len(rows.cell), _ROWS_AT_A_TIME))
