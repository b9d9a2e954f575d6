"""Zeros that arithmetic has left a little off zero. A number is judged only beside another in the same unit."""

from collections.abc import Container

import numpy as np
import pandas as pd

_ROUNDING = 1e-13
"""A few hundred times the precision of a float, which is what a fit can lose."""
_NOTHING_BESIDE_ITS_ERROR = 1e4
"""An estimate is judged beside so many standard errors, as the data that it was worked from may be that large."""
_ESTIMATES = ("mean", "estimate", "difference", "slope")
_OF_ONE_UNIT = ("mean", "difference", "residual", "fitted")
"""Down a column. Coefficients and slopes are not: each may have a unit of its own."""
_PURE_NUMBERS = (
    *("t", "f", "single_f", "chi_square", "cohens_d", "studentised", "cooks_distance"),
    *("correlation", "root", "r_squared", "partial_omega_squared", "share"),
)


def tidied(frame: pd.DataFrame, user_columns: Container[str]) -> pd.DataFrame:
    """A table as it is shown. Where nothing says what a number should be judged beside, it is left as it is."""
    yardsticks = _of_matrix(frame) or _of_columns(frame, user_columns)
    if yardsticks:
        frame = frame.copy()
    for name, yardstick in yardsticks.items():
        frame[name] = without_noise(frame[name].to_numpy(), yardstick)
    return frame


def _of_matrix(frame: pd.DataFrame) -> dict[str, np.ndarray | float]:
    """In a matrix of covariances or cross-products, each entry has the unit of its two variances' geometric mean."""
    if not (frame.columns.is_unique and frame.index.equals(frame.columns) and (frame.dtypes == np.float64).all()):
        return {}
    roots = np.sqrt(np.abs(frame.to_numpy().diagonal()))
    return {name: roots * root for name, root in zip(frame, roots, strict=True)}


def _of_columns(frame: pd.DataFrame, user_columns: Container[str]) -> dict[str, np.ndarray | float]:
    def ours(names: tuple[str, ...]) -> list[str]:
        own = (name for name in names if name in frame and name not in user_columns)
        return [name for name in own if frame[name].dtype == np.float64]

    errors = np.full(len(frame), np.nan)
    for name in ours(("sd", "se")):
        errors = np.fmax(errors, frame[name].to_numpy())
    found: dict[str, np.ndarray | float] = dict.fromkeys(ours(_PURE_NUMBERS), _NOTHING_BESIDE_ITS_ERROR)
    for name in ours(_ESTIMATES):
        found[name] = _NOTHING_BESIDE_ITS_ERROR * errors
    for name in ours(_OF_ONE_UNIT):  # a row that has an error of its own goes by that alone
        largest = np.nanmax(np.abs(frame[name].to_numpy()), initial=0)
        found[name] = np.where(errors > 0, _NOTHING_BESIDE_ITS_ERROR * errors, largest)
    return found


def without_noise(values: np.ndarray, yardstick: np.ndarray | float) -> np.ndarray:
    """The values, with 0 for those that are lost in the rounding of numbers as large as the yardstick."""
    return np.where(np.isfinite(yardstick) & (np.abs(values) <= _ROUNDING * yardstick), 0.0, values)
