"""Weighted sums of marginal means: whether the data determine them, and what the error model makes of them."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from workbench.binding.completion import completed
from workbench.inference.error_model import NO_DF, ErrorModel, Estimates, FTest
from workbench.kernel.functionals import mean_weights
from workbench.kernel.system import System
from workbench.layout.controls import ControlLayout
from workbench.progress import checkpoint

_CANCELLED = 1e-12
"""A sum this small beside its terms is exactly nothing, as when the model forces two differences to be equal."""
_ENTRIES_AT_A_TIME = 100_000
_NEGLIGIBLE = 1e-9
"""A singular value this small, relative to the functions' size, is rounding error."""


class Estimator:
    """For the marginal means of the cells in `table`, which are those of some factors; or for their slopes."""

    def __init__(
        self,
        errors: ErrorModel,
        factors: tuple[int, ...],
        table: np.ndarray,
        at: np.ndarray | None = None,
        slope: int | None = None,
    ) -> None:
        model, system = errors.model, errors.system
        self.errors = errors.for_means_by(factors)
        self._shift, self._inverse = system.shifts[errors.target] if slope is None else 0.0, system.full.inverse

        finer = _cells_to_average(model.structure.controls, factors, table)

        def on_constants(of: System) -> np.ndarray:
            weights = mean_weights(of.basis, of.constants, finer.factors, finer.table, at, slope) / of.lengths
            return weights if finer.averaging is None else np.asarray(finer.averaging @ weights)

        # What can be estimated shows with the ruled-out constants put back; any solution then gives its value.
        whole, self._completed = completed(model, model.constants, model.terms)
        self._means = on_constants(system)
        self._completed_means = self._means if whole is system else on_constants(whole)

    def estimate(self, weights: np.ndarray) -> Estimates:
        """Each row of weights on the means is one function."""
        functions = _product(weights, self._completed_means)
        return self._estimate(functions, self._directions(weights), self._offsets(weights))

    def differences(self, first: np.ndarray, second: np.ndarray, with_roots: bool = False) -> Estimates:
        """Of the means in these places. There may be very many, so their `roots` are kept only if asked for."""
        means, directions = np.ascontiguousarray(self._completed_means), self._means @ self._inverse
        rounding, parts = 2 * _CANCELLED * np.abs(means), []
        step = max(1, _ENTRIES_AT_A_TIME // means.shape[1])
        for start in range(0, max(len(first), 1), step):
            checkpoint("Comparing the means", start / max(len(first), 1))
            a, b = first[start : start + step], second[start : start + step]
            functions = means[a] - means[b]
            functions[np.abs(functions) <= rounding[a]] = 0
            found = self._estimate(functions, directions[a] - directions[b], 0.0)
            parts.append((found.value, found.se, found.df, found.roots if with_roots else np.zeros((len(a), 0))))
        return Estimates(*map(np.concatenate, zip(*parts, strict=True)))

    def joint(self, weights: np.ndarray) -> FTest:
        """The F test that all these functions are zero, on as much of their span as can be estimated."""
        _, singular, basis = np.linalg.svd(weights, full_matrices=False)
        weights = basis[singular > _NEGLIGIBLE * singular[0]]
        left, leaks, _ = np.linalg.svd(weights @ self._completed_means @ self._completed.dependencies.null)
        undetermined = int((leaks > _NEGLIGIBLE * np.abs(self._completed_means).max()).sum())
        weights = left[:, undetermined:].T @ weights
        left, singular, space = np.linalg.svd(self._directions(weights), full_matrices=False)
        df = int((singular > _NEGLIGIBLE * np.linalg.norm(self._means @ self._inverse)).sum())
        if not df:
            return NO_DF
        return self.errors.test(space[:df], left[:, :df].T @ self._offsets(weights) / singular[:df])

    def _estimate(self, functions: np.ndarray, directions: np.ndarray, offsets: np.ndarray | float) -> Estimates:
        known = self._completed.estimable(functions) if self._completed.dependencies else np.full(len(functions), True)
        varying = known & functions.any(axis=1)
        directions[~varying] = 0
        found = self.errors.estimates(directions)
        value = np.where(known, found.value + offsets, np.nan)
        return Estimates(value, np.where(varying, found.se, np.nan), np.where(varying, found.df, np.nan), found.roots)

    def _directions(self, weights: np.ndarray) -> np.ndarray:
        return _product(weights, self._means) @ self._inverse

    def _offsets(self, weights: np.ndarray) -> np.ndarray:
        """What to add to each estimate, since the response was shifted for fitting. It is 0 if the weights sum to 0."""
        return _product(weights, np.ones(weights.shape[1])) * self._shift


class _FinerCells(NamedTuple):
    factors: tuple[int, ...]
    table: np.ndarray
    averaging: csr_array | None = None
    """What turns their means into those that were asked for."""


def _cells_to_average(controls: ControlLayout | None, factors: tuple[int, ...], table: np.ndarray) -> _FinerCells:
    """Beside controls, a mean gives equal weight to the treatments that can exist at its levels."""
    if controls is None or not (further := [f for f in controls.factors if f not in factors]):
        return _FinerCells(factors, table)
    levels = np.unique(controls.treatments[:, [controls.factors.index(f) for f in further]], axis=0)
    owner = np.repeat(np.arange(len(table)), len(levels))
    finer = np.hstack([table[owner], np.tile(levels, (len(table), 1))])
    # A cell that cannot exist itself keeps them all, and so is found to have no estimate.
    kept = controls.can_exist((*factors, *further), finer) | ~controls.can_exist(factors, table)[owner]
    owner = owner[kept]
    averaging = csr_array((1 / np.bincount(owner)[owner], (owner, np.arange(len(owner)))))
    return _FinerCells((*factors, *further), finer[kept], averaging)


def _product(weights: np.ndarray, values: np.ndarray) -> np.ndarray:
    product = weights @ values
    return np.where(np.abs(product) <= _CANCELLED * (np.abs(weights) @ np.abs(values)), 0.0, product)
