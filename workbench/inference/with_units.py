"""What only an error model of units or subjects can say, and only once it has been fitted."""

from typing import Protocol, runtime_checkable


@runtime_checkable
class WithUnits(Protocol):
    @property
    def total_variance_df(self) -> float:
        """Satterthwaite's df for the variance of one observation, which is no single mean square."""

    @property
    def frees_occasions(self) -> bool:
        """Whether each occasion did get a variance of its own. Missed visits, or too few subjects, can prevent it."""
