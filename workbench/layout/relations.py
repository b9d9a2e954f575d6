"""The exact linear relations among a list of constants, from which the rank of any part of it follows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.layout import modular
from workbench.layout.cells import Cells
from workbench.layout.columns import assemble, dense, nonzero_entries, power_residues, residues
from workbench.layout.modular import PRIME
from workbench.model.terms import Constant

_CELLS_AT_A_TIME = 4096
# Rounding disturbs the scaled cross-products by about 1e-16 times their number, far less than this.
_ROOM_TO_SPARE = 1e-8


@dataclass(frozen=True, eq=False)
class Relations:
    rows: np.ndarray
    """A basis of the relations, as residues; one column for each constant."""

    def __len__(self) -> int:
        return len(self.rows)

    def shared(self, columns: Sequence[int] | np.ndarray) -> int:
        """How many of these constants' df the others could supply."""
        return modular.rank(self.rows[:, columns]) if len(self) else 0

    def without(self, columns: Sequence[int] | np.ndarray) -> "Relations":
        """The relations that remain once these constants have gone."""
        return Relations(modular.vanishing_on(self.rows, self.rows[:, columns])) if len(self) else self

    def last_columns(self) -> np.ndarray:
        """For relations as found, the constants that depend on earlier ones."""
        return self.rows.shape[1] - 1 - np.argmax(self.rows[:, ::-1] != 0, axis=1)


def find_relations(cells: Cells, constants: Sequence[Constant], coded: bool | float) -> Relations:
    """The exact relations among the constants. Those with a covariate vary within cells, and are in none."""
    columns = [j for j, constant in enumerate(constants) if not constant.effect.exponents]
    found = _null_space(cells, [constants[j] for j in columns], coded)
    rows = np.zeros((len(found), len(constants)), dtype=np.int64)
    rows[:, columns] = found
    return Relations(rows)


def _null_space(cells: Cells, constants: list[Constant], coded: bool | float) -> np.ndarray:
    variables, count = cells.variables, len(constants)
    powers = power_residues(variables, coded)
    if len(cells) < count:
        return modular.null_space(residues(variables, constants, cells.codes, powers))
    # The cross-products have the same relations as the design, in a matrix that does not grow with the cells.
    if any(any(constant.effect.powers) for constant in constants):
        products = np.zeros((count, count), dtype=np.int64)
        for start in range(0, len(cells), _CELLS_AT_A_TIME):
            design = residues(variables, constants, cells.codes[start : start + _CELLS_AT_A_TIME], powers)
            products = (products + modular.multiply(design.T, design)) % PRIME
        return modular.null_space(products)
    rows, columns = nonzero_entries(variables, constants, cells.codes)
    indicators = assemble(rows, columns, np.ones(len(rows)), (len(cells), count))
    counts = dense(indicators.T @ indicators)
    if _surely_full_rank(counts):
        return np.zeros((0, count), dtype=np.int64)
    return modular.null_space(counts.astype(np.int64))


def _surely_full_rank(products: np.ndarray) -> bool:
    """True if the matrix stays positive definite with its diagonal shrunk, which bounds its least eigenvalue."""
    shrunk = products.copy()
    np.fill_diagonal(shrunk, products.diagonal() * (1 - _ROOM_TO_SPARE))
    try:
        np.linalg.cholesky(shrunk)
    except np.linalg.LinAlgError:
        return False
    return True
