"""How the constants of a model depend on each other: exactly in the layout, and numerically for covariates.

They can be told by the null space, which grows with the constants, or by the row space, which grows with the rank.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.frozen import lazy
from workbench.kernel.factorisation import Factorisation
from workbench.layout import modular
from workbench.layout.relations import Relations

Columns = Sequence[int] | np.ndarray

NEGLIGIBLE = 1e-8
"""A part of a unit null vector that is smaller than this is rounding error."""


class Dependencies(ABC):
    @abstractmethod
    def __bool__(self) -> bool:
        """Whether there are any."""

    @property
    @abstractmethod
    def null(self) -> np.ndarray:
        """Orthonormal null vectors, a row for each constant of the factorisation."""

    @abstractmethod
    def shared(self, columns: Columns) -> int:
        """How many of these constants' df the others could supply."""

    @abstractmethod
    def may_involve(self, columns: Columns) -> bool:
        """A quick test, which is never False of constants that share df."""

    @abstractmethod
    def without(self, columns: Columns) -> "Dependencies": ...

    @abstractmethod
    def undetermined(self, weights: np.ndarray, columns: Columns) -> np.ndarray:
        """The part of rows of weights on these constants that lies in the null space, in orthonormal coordinates."""

    @abstractmethod
    def links(self, columns: Columns) -> np.ndarray:
        """These columns of the projector on the null space."""

    def partners(self, columns: Columns) -> np.ndarray:
        """The other constants that these depend on."""
        links = np.abs(self.links(columns)).max(axis=1, initial=0)
        links[columns] = 0
        return np.flatnonzero(links > NEGLIGIBLE * links.max())


@dataclass(frozen=True, eq=False)
class NullSpace(Dependencies):
    exact: Relations
    vectors: np.ndarray
    inexact: bool
    """Whether some covariate column is redundant, which the layout cannot know."""

    def __bool__(self) -> bool:
        return bool(self.vectors.shape[1])

    @property
    def null(self) -> np.ndarray:
        return self.vectors

    def shared(self, columns: Columns) -> int:
        if not self or not len(columns):
            return 0
        count = self.exact.shared(columns)
        if self.inexact:
            return max(count, int((np.linalg.svd(self.null[columns], compute_uv=False) > NEGLIGIBLE).sum()))
        return count

    def may_involve(self, columns: Columns) -> bool:
        return bool(self) and (self.inexact or bool(self.exact.rows[:, columns].any()))

    def without(self, columns: Columns) -> "NullSpace":
        shared = self.shared(columns)
        if not shared:
            return self
        pinned = np.linalg.svd(self.null[columns], full_matrices=False)[2][:shared].T
        null = _turned_away(self.null, pinned)
        null[columns] = 0
        return NullSpace(self.exact.without(columns), null, self.inexact)

    def undetermined(self, weights: np.ndarray, columns: Columns) -> np.ndarray:
        return weights @ self.null[columns]

    def links(self, columns: Columns) -> np.ndarray:
        return self.null @ self.null[columns].T


@dataclass(frozen=True, eq=False)
class RowSpace(Dependencies):
    """It keeps nothing of the size of the constants squared, so a table can hold one for each of its terms."""

    factorisation: Factorisation
    leading: np.ndarray
    """The constants that the layout relates to no earlier ones."""
    made_of: np.ndarray
    """As residues, the weights of those in each constant."""
    is_in: np.ndarray

    @classmethod
    def of(cls, factorisation: Factorisation, relations: Relations) -> "RowSpace":
        size, dependent = relations.rows.shape[1], relations.last_columns()
        leading = np.delete(np.arange(size), dependent)
        made_of = np.zeros((len(leading), size), dtype=np.int64)
        made_of[np.arange(len(leading)), leading] = 1
        made_of[:, dependent] = -relations.rows[:, leading].T % modular.PRIME
        return cls(factorisation, leading, made_of, np.ones(size, dtype=bool))

    @lazy
    def rank(self) -> int:
        gone = ~self.is_in[self.leading]
        exact = int((~gone).sum()) + (modular.rank(self.made_of[gone][:, self.is_in]) if gone.any() else 0)
        if not len(self.factorisation.redundant):
            return exact
        singular = np.linalg.svd(self.factorisation.coordinates[:, self.is_in], compute_uv=False)
        return min(exact, int((singular > NEGLIGIBLE).sum()))

    def __bool__(self) -> bool:
        return self.rank < int(self.is_in.sum())

    @property
    def null(self) -> np.ndarray:
        null = np.zeros((len(self.is_in), int(self.is_in.sum()) - self.rank))
        null[self.is_in] = np.linalg.qr(self._rows()[:, self.is_in].T, mode="complete")[0][:, self.rank :]
        return null

    def shared(self, columns: Columns) -> int:
        return len(columns) - (self.rank - self.without(columns).rank)

    def may_involve(self, columns: Columns) -> bool:
        return bool(self)

    def without(self, columns: Columns) -> "RowSpace":
        is_in = self.is_in.copy()
        is_in[np.asarray(columns, dtype=np.intp)] = False
        return replace(self, is_in=is_in)

    def undetermined(self, weights: np.ndarray, columns: Columns) -> np.ndarray:
        rows = self._rows()
        left = -(weights @ rows[:, columns].T) @ rows
        left[:, columns] += weights
        return left

    def links(self, columns: Columns) -> np.ndarray:
        return self.undetermined(np.eye(len(columns)), columns).T

    def _rows(self) -> np.ndarray:
        """An orthonormal basis of the row space. It is not kept, since there may be thousands of these."""
        rows = np.zeros((self.rank, len(self.is_in)))
        coordinates = self.factorisation.coordinates[:, self.is_in]
        rows[:, self.is_in] = np.linalg.svd(coordinates, full_matrices=False)[2][: self.rank]
        return rows


def _turned_away(null: np.ndarray, pinned: np.ndarray) -> np.ndarray:
    """The combinations of the null vectors that are orthogonal to `pinned`, by the reflections that would zero it."""
    reflections, scales = np.linalg.qr(pinned, mode="raw")
    count = len(scales)
    vectors = np.tril(reflections.T, -1) + np.eye(*pinned.shape)
    joint = np.zeros((count, count))
    overlaps = vectors.T @ vectors
    for i, scale in enumerate(scales):
        joint[:i, i], joint[i, i] = -scale * joint[:i, :i] @ overlaps[:i, i], scale
    return null[:, count:] - (null @ vectors) @ joint @ vectors[count:].T
