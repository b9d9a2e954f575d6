"""A fit's coefficients in the user's coding, and without their rounding noise."""

from typing import NamedTuple

import numpy as np

from workbench.display.noise import without_noise
from workbench.kernel.solution import Solution


class CodedCoefficients(NamedTuple):
    """The coefficients in the chosen coding, as functions of a solution's."""

    labels: list[str]
    solution: Solution
    mixing: np.ndarray | None
    """Their weights on the coefficients of the last-level coding; None if they are those."""

    def of(self, values: np.ndarray) -> np.ndarray:
        return values if self.mixing is None else self.mixing @ values


def cleaned(estimates: np.ndarray, solution: Solution, weights: np.ndarray) -> np.ndarray:
    """Each has a unit of its own, so it is judged beside the most that the response's variation could make of it."""
    reach = np.linalg.norm(weights @ solution.submodel.inverse, axis=1)
    return without_noise(estimates, reach * np.sqrt(solution.system.total_ss[solution.target]))
