"""The one factorisation of a weighted cell design, with every response as a right-hand side."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.frozen import lazy
from workbench.kernel.statistics import triangular
from workbench.layout.columns import dense
from workbench.progress import checkpoint

REDUNDANT = 1e-9
"""A centred, scaled covariate column is redundant when no more than this share of its length is new."""
_UNUSABLE = 1e-14
"""A pivot this small is mostly rounding error."""
_TAME_CONDITION_SQUARED = 1e6
_FEWEST_COLUMNS_FOR_CROSS_PRODUCTS = 80
_MOST_CONDITION_SQUARED = 1e9
_ROWS_AT_A_TIME = 20_000


class NearlySingular(ArithmeticError):
    """Columns that are independent in exact arithmetic cannot be told apart in floats."""


@dataclass(frozen=True, eq=False)
class Factorisation:
    """The design as an orthonormal basis times `coordinates`; the basis itself is never stored."""

    coordinates: np.ndarray
    """Rank by constants, for columns scaled to length 1."""
    independent: np.ndarray
    inverse: np.ndarray
    """The inverse of the coordinates of the independent columns."""
    redundant: np.ndarray
    """Covariate columns that add nothing to earlier ones."""
    targets: np.ndarray
    """The coordinates of the right-hand sides."""
    residual: np.ndarray
    """Rows with the cross-products of what the design leaves of them."""

    @lazy
    def is_tame(self) -> bool:
        """Whether squaring the condition number still leaves digits to spare."""
        return bool(np.einsum("ij,ij->", self.inverse, self.inverse) < _TAME_CONDITION_SQUARED)


def factorise(
    design: Any,
    targets: np.ndarray,
    doubtful: np.ndarray,
    tolerances: np.ndarray,
    find_dependent: Callable[[], np.ndarray],
) -> Factorisation:
    """Each `doubtful` column is judged by its tolerance. Among the others, `find_dependent` decides exactly.

    It is not asked where they are so well conditioned that they must be independent.
    """
    others = np.hstack([dense(design[:, doubtful]), targets])
    sure, dependent = np.delete(np.arange(design.shape[1]), doubtful), doubtful[:0]
    blocks = _by_cross_products(design, sure, dependent, others)
    if blocks is None and len(dependent := find_dependent()):
        sure = np.setdiff1d(sure, dependent)
        blocks = _by_cross_products(design, sure, dependent, others)
    blocks = blocks or _by_qr(design, sure, dependent, others)
    leading, leading_inverse, trailing, rest = blocks
    kept, rest = _sift(rest, tolerances)

    independent = np.concatenate([sure, doubtful[kept]])
    rank = len(independent)
    coordinates = np.zeros((rank, design.shape[1]))
    coordinates[: len(sure), np.concatenate([sure, dependent])] = leading
    explained = np.vstack([trailing, rest[: kept.sum()]])
    coordinates[:, doubtful] = explained[:, : len(doubtful)]
    added = coordinates[:, doubtful[kept]]
    inverse = _joined(leading_inverse, added[: len(sure)], _invert(np.triu(added[len(sure) :])))
    residual = triangular(rest[kept.sum() :, len(doubtful) :])
    return Factorisation(coordinates, independent, inverse, doubtful[~kept], explained[:, len(doubtful) :], residual)


_Blocks = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]
"""The coordinates of the sure and dependent columns, their inverse, the others' coordinates, and what those leave."""


def _by_qr(design: Any, sure: np.ndarray, dependent: np.ndarray, others: np.ndarray) -> _Blocks:
    size, width = len(sure), others.shape[1]
    factor = np.zeros((0, size + width + len(dependent)))
    for start in range(0, len(others), _ROWS_AT_A_TIME):
        checkpoint("Factorising the design", start / len(others))
        rows = dense(design[start : start + _ROWS_AT_A_TIME])
        block = np.hstack([rows[:, sure], others[start : start + _ROWS_AT_A_TIME], rows[:, dependent]])
        factor = triangular(np.vstack([factor, block]))
    leading = np.hstack([factor[:size, :size], factor[:size, size + width :]])
    others_factor = factor[: size + width, size : size + width]
    return leading, _invert(factor[:size, :size]), others_factor[:size], others_factor[size:]


def _by_cross_products(design: Any, sure: np.ndarray, dependent: np.ndarray, others: np.ndarray) -> _Blocks | None:
    """The Cholesky route, which is far cheaper for many columns.

    None where squaring the condition number would lose too many digits, and QR is needed.
    """
    if not _FEWEST_COLUMNS_FOR_CROSS_PRODUCTS <= len(sure) <= len(others):
        return None
    checkpoint("Factorising the design")
    basis = design if len(sure) == design.shape[1] else design[:, sure]
    products = dense(basis.T @ basis)
    try:
        factor = np.linalg.cholesky(products, upper=True)
        inverse = _invert(factor)
    except (np.linalg.LinAlgError, NearlySingular):
        return None
    if np.abs(products).sum(axis=0).max() * np.einsum("ij,ij->", inverse, inverse) > _MOST_CONDITION_SQUARED:
        return None
    trailing, rest = np.zeros((len(sure), others.shape[1])), others
    for _ in range(2):  # the second pass corrects what the squared condition cost the first
        step = inverse.T @ (basis.T @ rest)
        trailing, rest = trailing + step, rest - basis @ (inverse @ step)
    return np.hstack([factor, inverse.T @ dense(basis.T @ design[:, dependent])]), inverse, trailing, triangular(rest)


def _sift(rest: np.ndarray, tolerances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Takes the nearly dependent columns in turn, and adds a row to the factor for each that raises the rank."""
    kept = np.zeros(len(tolerances), dtype=bool)
    row = 0
    for j, tolerance in enumerate(tolerances):
        kept[j] = np.linalg.norm(rest[row:, j]) > tolerance
        if kept[j]:
            if row < j:
                rest[row : j + 1, j:] = _padded(triangular(rest[row : j + 1, j:]), len(rest[row : j + 1]))
            row += 1
        else:
            rest[row:, j] = 0
    return kept, rest


def _padded(rows: np.ndarray, height: int) -> np.ndarray:
    return np.vstack([rows, np.zeros((height - len(rows), rows.shape[1]))])


def _invert(upper: np.ndarray) -> np.ndarray:
    """By halves, in numpy alone: scipy's routine has threads of its own, which would fight numpy's."""
    if np.abs(upper.diagonal()).min(initial=1) < _UNUSABLE:
        raise NearlySingular
    if len(upper) <= 48:
        return np.linalg.inv(upper)
    half = len(upper) // 2
    return _joined(_invert(upper[:half, :half]), upper[:half, half:], _invert(upper[half:, half:]))


def _joined(first_inverse: np.ndarray, corner: np.ndarray, last_inverse: np.ndarray) -> np.ndarray:
    """The inverse of a block triangle, from the inverses of its two diagonal blocks."""
    size = len(first_inverse)
    inverse = np.zeros((size + len(last_inverse),) * 2)
    inverse[:size, :size], inverse[size:, size:] = first_inverse, last_inverse
    inverse[:size, size:] = -first_inverse @ (corner @ last_inverse)
    return inverse
