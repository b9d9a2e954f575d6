"""What the iteration and the small-sample tests need to know about a kind of covariance.

The notation of the package: V = Σ θ_i G_i is the covariance of the response, Φ = (X'V⁻¹X)⁻¹ that of the coefficients,
A = V⁻¹XΦ holds the weights of generalised least squares (β = A'y), and P = V⁻¹ − V⁻¹XΦX'V⁻¹.
"""

from typing import Protocol, TypeVar

import numpy as np


class Likelihood(Protocol):
    """The restricted likelihood at one value of the parameters."""

    parameters: np.ndarray
    coefficients: np.ndarray
    deviance: float

    @property
    def rounding(self) -> float:
        """Roughly how far rounding may have moved the deviance."""

    @property
    def is_singular(self) -> bool:
        """Whether V is too near to singular for the iteration to go on."""

    @property
    def score(self) -> np.ndarray:
        """(y'P G_i P y − tr P G_i) / 2."""

    @property
    def average_information(self) -> np.ndarray:
        """y'P G_i P G_j P y / 2: the mean of the observed and the expected (Gilmour, Thompson and Cullis 1995)."""

    @property
    def expected_information(self) -> np.ndarray:
        """tr(P G_i P G_j) / 2."""

    @property
    def covariance(self) -> np.ndarray:
        """Φ."""

    @property
    def covariance_slopes(self) -> np.ndarray:
        """∂Φ/∂θ_i = A'G_i A, stacked."""

    def inflation(self, parameter_covariance: np.ndarray) -> np.ndarray:
        """Σ W_ij A'G_i P G_j A: what estimating θ adds to the covariance of β (Kackar and Harville 1984)."""


Point = TypeVar("Point", bound=Likelihood)
_Made = TypeVar("_Made", bound=Likelihood, covariant=True)


class CovarianceStructure(Protocol[_Made]):
    """A design and a response under one kind of covariance."""

    may_be_zero: np.ndarray  # for each parameter, whether it is a variance that is held at zero or above

    def at(self, parameters: np.ndarray) -> _Made:
        """Raises LinAlgError where V is not positive definite."""

    def lowest_next(self, parameters: np.ndarray) -> np.ndarray:
        """How low one step from here may take each parameter."""


def observed_information(point: Likelihood) -> np.ndarray:
    return 2 * point.average_information - point.expected_information
