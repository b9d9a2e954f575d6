"""What the documents of the multivariate analyses share."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from workbench.display.document import Table
from workbench.display.noise import without_noise

_LARGEST_UNITLESS = 10.0


def matrix_table(title: str, frame: pd.DataFrame, legend: str = "") -> Table:
    """A table whose columns are named after variables or variates."""
    return Table(title, frame, legend=legend, user_columns=frozenset(frame.columns))


def unitless_table(title: str, frame: pd.DataFrame, legend: str = "") -> Table:
    """The same for correlations, loadings and standardised weights, whose rounding is that of numbers near 1."""
    tidy = pd.DataFrame(without_noise(frame.to_numpy(float), _LARGEST_UNITLESS), frame.index, frame.columns)
    return matrix_table(title, tidy, legend)


def square(values: np.ndarray, names: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame(values, index=pd.Index(list(names), name="variable"), columns=list(names))


def rotation_frame(matrix: np.ndarray, kind: str, rotated: list[str]) -> pd.DataFrame:
    before = pd.Index([f"{kind} {k + 1}" for k in range(len(matrix))], name="unrotated")
    return pd.DataFrame(matrix, index=before, columns=rotated)


def rotation_table(frame: pd.DataFrame) -> Table:
    return unitless_table("Rotation matrix", frame, "The unrotated columns, times this, give the rotated ones.")


def filled(*tables: Table) -> tuple[Table, ...]:
    return tuple(table for table in tables if len(table.frame))
