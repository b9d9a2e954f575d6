"""Zeros that arithmetic has left a little off zero. A number is judged only beside another in the same unit."""

import numpy as np

_ROUNDING = 1e-13
"""A few hundred times the precision of a float, which is what a fit can lose."""


def without_noise(values: np.ndarray, yardstick: np.ndarray | float) -> np.ndarray:
    """The values, with 0 for those that are lost in the rounding of numbers as large as the yardstick."""
    return np.where(np.isfinite(yardstick) & (np.abs(values) <= _ROUNDING * yardstick), 0.0, values)
