"""What needs the place of each single row in the fitted space: leverages and weighted cross-products."""

from collections.abc import Iterator

import numpy as np

from workbench.kernel.observations import Rows
from workbench.kernel.submodel import Submodel
from workbench.kernel.system import System
from workbench.progress import checkpoint

_ENTRIES_AT_A_TIME = 4_000_000
FULL_LEVERAGE = 1 - 1e-9
"""A row beyond this is fitted exactly, whatever its value."""


def leverages(system: System, submodel: Submodel, rows: Rows) -> np.ndarray:
    leverage = np.empty(len(rows.cell))
    for part, position, coordinates in _coordinates(system, submodel, rows):
        leverage[part] = np.einsum("ij,ij->i", coordinates, coordinates)[position]
    return rows.weighed(leverage)


def sandwich(system: System, submodel: Submodel, rows: Rows, weights: np.ndarray) -> np.ndarray:
    """The cross-products of the rows' coordinates in the fitted space, each row with its weight."""
    products = np.zeros((submodel.inverse.shape[1],) * 2)
    for part, position, coordinates in _coordinates(system, submodel, rows):
        products += (coordinates.T * np.bincount(position, weights[part], len(coordinates))) @ coordinates
    return products


def _coordinates(system: System, submodel: Submodel, rows: Rows) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
    """Some rows, and each one's place in a table of coordinates. Without covariates, a cell's rows share one."""
    codes = system.basis.observations.cells.codes
    inverse = submodel.inverse / system.lengths[submodel.columns, None]
    constants = [system.constants[j] for j in submodel.columns]
    size = max(1, _ENTRIES_AT_A_TIME // len(inverse))
    if not rows.covariates and len(codes) <= size:
        size = len(rows.cell)
    for start in range(0, len(rows.cell), size):
        checkpoint("Going through the rows", start / len(rows.cell))
        part = slice(start, start + size)
        cells, position = np.unique(rows.cell[part], return_inverse=True)
        if rows.covariates:
            cells, position = rows.cell[part], np.arange(len(position))
        yield (
            part,
            position,
            system.basis.design_at(constants, codes[cells], [x[part] for x in rows.covariates]) @ inverse,
        )
