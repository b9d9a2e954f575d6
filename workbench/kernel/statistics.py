"""Cell statistics: all that the analyses need from the rows, in a form that merges."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from workbench.model.terms import Effect
from workbench.progress import checkpoint

_ROWS_AT_A_TIME = 16_384


@dataclass(frozen=True, eq=False)
class Measures:
    """The columns that are summed: products of powers of the centred, scaled covariates, then shifted responses."""

    monomials: tuple[tuple[int, ...], ...]
    centres: np.ndarray
    scales: np.ndarray
    """Powers of two, so that dividing by them rounds nothing."""
    shifts: np.ndarray
    """For each response, a typical value from the data."""

    @classmethod
    def of(
        cls, terms: Iterable[Effect], covariates: Sequence[np.ndarray], responses: Sequence[np.ndarray]
    ) -> "Measures":
        """Holds every lower power of each term too, so that a model can be moved to any origin later."""
        monomials = {unit(i, len(covariates)) for i in range(len(covariates))}
        for term in terms:
            monomials.update(product(*(range(exponent + 1) for exponent in term.exponents)))
        centres = np.array([x.mean() for x in covariates])
        reach = [max(x.max() - centre, centre - x.min()) for x, centre in zip(covariates, centres, strict=True)]
        samples = [np.sort(y[:: len(y) // 500 + 1]) for y in responses]
        return cls(
            tuple(sorted(filter(any, monomials))),
            centres,
            np.ldexp(1.0, np.frexp(np.array(reach, dtype=float))[1]),
            np.array([sample[len(sample) // 2] for sample in samples]),
        )

    def powers(self, covariates: Sequence[np.ndarray]) -> list[np.ndarray]:
        centred = [(x - centre) / scale for x, centre, scale in zip(covariates, self.centres, self.scales, strict=True)]
        columns = []
        for monomial in self.monomials:
            parts = [
                u if exponent == 1 else u**exponent for u, exponent in zip(centred, monomial, strict=True) if exponent
            ]
            columns.append(parts[0] if len(parts) == 1 else np.prod(parts, axis=0))
        return columns

    def columns(self, covariates: Sequence[np.ndarray], responses: Sequence[np.ndarray]) -> list[np.ndarray]:
        return self.powers(covariates) + [y - shift for y, shift in zip(responses, self.shifts, strict=True)]


def unit(covariate: int, count: int) -> tuple[int, ...]:
    return tuple(int(i == covariate) for i in range(count))


@dataclass(frozen=True, eq=False)
class CellStatistics:
    counts: np.ndarray
    """Of the rows in each cell; under precision weights, the sum of those."""
    means: np.ndarray
    """A row for each cell, a column for each measure."""
    within: np.ndarray
    """A few rows with the same cross-products as the deviations from the cell means. Nothing is ever squared."""
    within_cell: np.ndarray | None = None
    """The cell of each of those rows, where slopes may differ; None where they are pooled."""

    def regroup(self, cell: np.ndarray, n_cells: int) -> "CellStatistics":
        """Merges the cells that are sent to the same place."""
        counts = np.bincount(cell, self.counts, n_cells)
        centred = [_centre(column.copy(), cell, counts, self.counts) for column in self.means.T]
        spread = [
            np.concatenate([deviations * np.sqrt(self.counts), within])
            for (_, deviations), within in zip(centred, self.within.T, strict=True)
        ]
        owner = None if self.within_cell is None else np.concatenate([cell, cell[self.within_cell]])
        return _collect(counts, [means for means, _ in centred], spread, owner)

    def stacked_on(self, other: "CellStatistics") -> "CellStatistics":
        """The cells of `other`, then these."""
        owner = None
        if self.within_cell is not None and other.within_cell is not None:
            owner = np.concatenate([other.within_cell, self.within_cell + len(other.counts)])
        counts, means = np.concatenate([other.counts, self.counts]), np.vstack([other.means, self.means])
        return CellStatistics(counts, means, np.vstack([other.within, self.within]), owner)


def summarise(
    cell: np.ndarray, n_cells: int, columns: list[np.ndarray], per_cell: bool = False, weights: np.ndarray | None = None
) -> CellStatistics:
    """Reads the rows into cell statistics. The columns are used up."""
    counts = np.bincount(cell, weights, n_cells).astype(float)
    centred = [_centre(column, cell, counts, weights) for column in columns]
    spread = [rest if weights is None else rest * np.sqrt(weights) for _, rest in centred]
    return _collect(counts, [means for means, _ in centred], spread, cell if per_cell else None)


def triangular(rows: np.ndarray) -> np.ndarray:
    """A matrix with the same cross-products as these rows, and no more rows than columns."""
    return np.asarray(np.linalg.qr(rows, mode="r")) if rows.size else rows[:0]


def _centre(
    column: np.ndarray, cell: np.ndarray, counts: np.ndarray, weights: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    checkpoint("Reading the rows")
    means = np.bincount(cell, column if weights is None else column * weights, len(counts)) / counts
    column -= means[cell]
    # The deviations still hold the rounding error of the long sums, which a second sum recovers.
    error = np.bincount(cell, column if weights is None else column * weights, len(counts)) / counts
    return means + error, column


def _collect(
    counts: np.ndarray, means: list[np.ndarray], spread: list[np.ndarray], owner: np.ndarray | None
) -> CellStatistics:
    if not means:
        return CellStatistics(counts, np.zeros((len(counts), 0)), np.zeros((0, 0)))
    if owner is not None:
        within = _triangular_per_cell(spread, owner, len(counts))
        useful = within.any(axis=1)
        return CellStatistics(counts, np.column_stack(means), within[useful], np.flatnonzero(useful) // len(spread))
    blocks = [
        triangular(np.array([column[start : start + _ROWS_AT_A_TIME] for column in spread]).T)
        for start in range(0, len(spread[0]), _ROWS_AT_A_TIME)
    ]
    return CellStatistics(counts, np.column_stack(means), triangular(np.vstack(blocks)))


def _triangular_per_cell(columns: list[np.ndarray], cell: np.ndarray, n_cells: int) -> np.ndarray:
    """Modified Gram-Schmidt in every cell at once."""
    size = len(columns)
    factors = np.zeros((n_cells, size, size))
    for i, column in enumerate(columns):
        factors[:, i, i] = np.sqrt(np.bincount(cell, column**2, n_cells))
        direction = column / np.where(factors[:, i, i] > 0, factors[:, i, i], 1)[cell]
        for j in range(i + 1, size):
            factors[:, i, j] = np.bincount(cell, direction * columns[j], n_cells)
            columns[j] -= direction * factors[cell, i, j]
    return factors.reshape(-1, size)
