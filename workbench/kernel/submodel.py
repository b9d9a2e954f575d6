"""A model within one factorisation. Taking constants out is an update, never a refit.

The fitted space has coordinates. Row j of `inverse` is the direction whose coordinate gives constant j's coefficient,
so the rows of an effect span its hypothesis, and removing the effect projects that span out of all other rows. Where
constants are confounded, only the combinations of rows that the null space cannot move count. Where there are
several constants to each df, as in a fraction with all its interactions, a part is solved afresh, at its rank's cost.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.frozen import lazy
from workbench.kernel.dependencies import NEGLIGIBLE, Columns, Dependencies, NullSpace, RowSpace
from workbench.kernel.factorisation import Factorisation
from workbench.kernel.statistics import triangular
from workbench.layout.relations import Relations

_MANY_CONSTANTS, _MANY_TO_A_DF = 150, 3
"""With more constants than this, and than this many times the rank, the null space is too large to carry along."""
_WELL_APART = 0.01
"""The share of each row's square that must be new for Cholesky to orthogonalise the rows accurately."""
_MOST_SHRINKAGE = 1e3
"""Rows that have shrunk by more than this have lost that many times their rounding error, and are computed afresh."""


@dataclass(frozen=True, eq=False)
class Submodel:
    factorisation: Factorisation
    columns: np.ndarray
    """The constants that are in, as sorted positions in the factorisation."""
    rank: int
    inverse: np.ndarray
    dependencies: Dependencies
    targets: np.ndarray
    """The coordinates of the fitted values, a column for each right-hand side."""
    residual: np.ndarray
    """Rows with the cross-products of the residuals."""
    fresh_lengths: np.ndarray

    @classmethod
    def full(cls, factorisation: Factorisation, relations: Relations) -> "Submodel":
        rank, size = factorisation.coordinates.shape
        if size > max(_MANY_CONSTANTS, _MANY_TO_A_DF * rank):
            return _afresh(factorisation, np.arange(size), rank, RowSpace.of(factorisation, relations))
        dependent = np.delete(np.arange(size), factorisation.independent)
        inverse = np.zeros((size, rank))
        inverse[factorisation.independent] = factorisation.inverse
        null = -inverse @ factorisation.coordinates[:, dependent]
        null[dependent, np.arange(len(dependent))] = 1
        if len(dependent):
            null = np.linalg.qr(null)[0]
            inverse -= null @ (null.T @ inverse)
        dependencies = NullSpace(relations, null, bool(len(factorisation.redundant)))
        targets, residual = factorisation.targets, factorisation.residual
        return cls(factorisation, np.arange(size), rank, inverse, dependencies, targets, residual, _lengths(inverse))

    @lazy
    def coefficients(self) -> np.ndarray:
        """One solution, for columns scaled to length 1. Only estimable combinations of it mean anything."""
        return self.inverse @ self.targets

    @lazy
    def lengths(self) -> np.ndarray:
        return _lengths(self.inverse)

    @lazy
    def residual_ss(self) -> np.ndarray:
        return np.einsum("ij,ij->j", self.residual, self.residual)

    def df(self, columns: Columns) -> int:
        """The drop in rank when these constants go."""
        return len(columns) - self.dependencies.shared(columns)

    def hypothesis(self, columns: Columns) -> np.ndarray:
        """Orthonormal directions, one for each df, that the model loses with these constants."""
        return orthonormal(self._testable(columns))

    def extra_ss(self, groups: Sequence[Columns], target: int) -> tuple[np.ndarray, np.ndarray]:
        """The df and the extra sum of squares of each group of constants, given all the others."""
        df, ss = np.empty(len(groups), dtype=int), np.empty(len(groups))
        alike: dict[int, list[int]] = {}
        for i, group in enumerate(groups):
            if self.dependencies.may_involve(group):
                alike.setdefault(0, []).append(i)
            else:
                alike.setdefault(len(group), []).append(i)
        # Groups of one size that share no df are done together, as a step's cost is mostly numpy's overhead.
        for size, members in alike.items():
            if size == 1:
                at = self.columns.searchsorted([groups[i][0] for i in members])
                df[members], ss[members] = 1, (self.coefficients[at, target] / self.lengths[at]) ** 2
            elif size and self.factorisation.is_tame:
                at = self.columns.searchsorted(np.array([groups[i] for i in members]))
                rows, values = self.inverse[at], self.coefficients[at, target, None]
                df[members], ss[members] = size, (values * np.linalg.solve(rows @ rows.mT, values)).sum(axis=(1, 2))
            else:
                for i in members:
                    scores = self.hypothesis(groups[i]) @ self.targets[:, target]
                    df[i], ss[i] = len(scores), scores @ scores
        return df, ss

    def without(self, columns: Columns) -> "Submodel":
        if not len(columns):
            return self
        at = self.columns.searchsorted(columns)
        stays = np.ones(len(self.columns), dtype=bool)
        stays[at] = False
        if isinstance(self.dependencies, RowSpace):
            fewer = self.dependencies.without(columns)
            return _afresh(self.factorisation, self.columns[stays], fewer.rank, fewer)
        inverse = self.inverse[stays]
        fresh_lengths = self.fresh_lengths[stays]
        if shared := self.dependencies.shared(columns):
            # Shared df pass to the constants that stay: move along the null space until the leavers are zero.
            null = self.dependencies.null
            left, singular, right = np.linalg.svd(null[columns], full_matrices=False)
            slide = null[self.columns[stays]] @ (right[:shared].T / singular[:shared])
            inverse -= slide @ (left[:, :shared].T @ self.inverse[at])
            fresh_lengths = np.maximum(fresh_lengths, _lengths(inverse))
        lost = self.hypothesis(columns)
        inverse -= (inverse @ lost.T).dot(lost)
        explained = lost @ self.targets
        smaller = Submodel(
            self.factorisation,
            self.columns[stays],
            self.rank - len(lost),
            inverse,
            self.dependencies.without(columns),
            self.targets - lost.T @ explained,
            np.concatenate([self.residual, explained]),
            fresh_lengths,
        )
        worn = not self.factorisation.is_tame and (smaller.lengths * _MOST_SHRINKAGE < smaller.fresh_lengths).any()
        return _afresh(self.factorisation, smaller.columns, smaller.rank, smaller.dependencies) if worn else smaller

    def estimable(self, weights: np.ndarray) -> np.ndarray:
        """Which rows of weights on this model's coefficients the data determine."""
        leak = np.linalg.norm(self.dependencies.undetermined(weights, self.columns), axis=1)
        return leak <= NEGLIGIBLE * np.linalg.norm(weights, axis=1)

    def condition(self) -> float:
        """An estimate of the condition number of the scaled design."""
        coordinates = self.factorisation.coordinates[:, self.columns]
        return _largest_stretch(coordinates) * _largest_stretch(self.inverse)

    def _testable(self, columns: Columns) -> np.ndarray:
        rows = self.inverse[self.columns.searchsorted(columns)]
        shared = self.dependencies.shared(columns)
        if shared in (0, len(rows)):
            return rows[shared:]
        block = self.dependencies.undetermined(np.eye(len(rows)), columns)
        return np.linalg.svd(block, full_matrices=block.shape[1] < len(block))[0][:, shared:].T @ rows


def _afresh(whole: Factorisation, columns: np.ndarray, rank: int, dependencies: Dependencies) -> Submodel:
    left, singular, right = np.linalg.svd(whole.coordinates[:, columns], full_matrices=False)
    space = left[:, :rank]
    inverse = (right[:rank].T / singular[:rank]) @ space.T
    targets = space @ (space.T @ whole.targets)
    residual = triangular(np.vstack([whole.residual, whole.targets - targets]))
    return Submodel(whole, columns, rank, inverse, dependencies, targets, residual, _lengths(inverse))


def orthonormal(rows: np.ndarray) -> np.ndarray:
    """Independent rows made orthonormal, in order."""
    if len(rows) < 2:
        return rows / _lengths(rows)[:, None]
    factor = _cholesky(rows)
    if factor is None:
        return np.linalg.qr(rows.T)[0].T
    return np.linalg.inv(factor) @ rows


def _cholesky(rows: np.ndarray) -> np.ndarray | None:
    """The factor of the rows' cross-products, where the rows are so far from dependent that it loses little."""
    products = rows @ rows.T
    try:
        factor = np.linalg.cholesky(products)
    except np.linalg.LinAlgError:
        return None
    return factor if (factor.diagonal() ** 2 > _WELL_APART * products.diagonal()).all() else None


def _lengths(rows: np.ndarray) -> np.ndarray:
    return np.sqrt(np.einsum("ij,ij->i", rows, rows))


def _largest_stretch(matrix: np.ndarray) -> float:
    vector = np.random.default_rng(0).normal(size=matrix.shape[1])
    for _ in range(8):
        vector = matrix.T @ (matrix @ (vector / np.linalg.norm(vector)))
    return float(np.sqrt(np.linalg.norm(vector)))
