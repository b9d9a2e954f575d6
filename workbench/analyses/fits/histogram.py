"""Bar charts of 30 equal bins, and the chi-square check of residuals against a normal curve (Abt 1968, §2.1.4)."""

from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import special

from workbench.display.document import Document, Table
from workbench.display.result import Result
from workbench.frozen import lazy_copy
from workbench.prose import agree, counted, p_value

BINS = 30
_LEAST_EXPECTED = 5
_NUDGE = 1e-9
"""Keeps a value that lies on an edge in the same bin whatever the rounding."""
_USUAL_ALPHA = 0.05
_MOST_FALSE_ALARMS = 0.125
"""The share of normal samples that the check may reject at the usual alpha, for the shrinkage of residuals alone."""


def bars(values: np.ndarray) -> pd.DataFrame:
    edges = np.linspace(values.min(), values.max(), BINS + 1)
    position = (values - edges[0]) / ((edges[-1] - edges[0]) or 1) * BINS + _NUDGE
    observed = np.bincount(np.minimum(position.astype(int), BINS - 1), minlength=BINS)
    return pd.DataFrame({"lower": edges[:-1], "upper": edges[1:], "observed": observed})


def _false_alarms(residuals: np.ndarray, s: float, df: int) -> float:
    """About how often the check would reject normal errors, as their residuals are less spread than `s`.

    Least squares takes the mean leverage h off their variance, which gives the statistic a noncentrality of n h² / 2.
    """
    shrinkage = 1 - np.mean((residuals / s) ** 2)
    return float(1 - special.chndtr(special.chdtri(df, _USUAL_ALPHA), df, len(residuals) * shrinkage**2 / 2))


class ChiSquareCheck(Result):
    """Residuals against a normal curve: `statistic`, `df` and `p`. Where they are missing, `summary` says why."""

    def __init__(self, residuals: np.ndarray, s: float, alpha: float, *, fitted_exactly: int = 0) -> None:
        self.s, self._alpha, self._fitted_exactly = s, alpha, fitted_exactly
        self._bars = bars(residuals)
        inner = self._bars["upper"].to_numpy()[:-1]
        self._bars["expected"] = len(residuals) * np.diff(special.ndtr(inner / s), prepend=0, append=1)
        groups = self.groups
        enough = len(groups) >= 4 and _false_alarms(residuals, s, len(groups) - 3) <= _MOST_FALSE_ALARMS
        self.df = len(groups) - 3 if enough else np.nan
        self.statistic = float(((groups.observed - groups.expected) ** 2 / groups.expected).sum()) if enough else np.nan
        self.p = float(special.chdtrc(self.df, self.statistic))

    @lazy_copy
    def bars(self) -> pd.DataFrame:
        """The 30 bins: `lower`, `upper`, `observed` and `expected`."""
        return self._bars

    @lazy_copy
    def groups(self) -> pd.DataFrame:
        """The same for bins pooled from the left until they expect 5; a remainder joins the last group."""
        cuts, expected = [0], 0.0
        for i, more in enumerate(self._bars["expected"], start=1):
            expected += more
            if expected >= _LEAST_EXPECTED:
                cuts.append(i)
                expected = 0.0
        cuts = [*cuts[: max(1, len(cuts) - 1)], BINS]
        lower, upper, observed, expect = (self._bars[name].to_numpy() for name in self._bars)
        rows = [(lower[a], upper[b - 1], observed[a:b].sum(), expect[a:b].sum()) for a, b in pairwise(cuts)]
        return pd.DataFrame(rows, columns=self._bars.columns)

    @property
    def summary(self) -> str:
        if not (count := self._fitted_exactly):
            return self._outcome
        rows = f"{counted(count, 'row')} that the model fits exactly"
        return f"{self._outcome} The {rows} {agree(count, 'does', 'do')} not count."

    @property
    def _outcome(self) -> str:
        if len(self.groups) < 4:
            return (
                "The chi-square check cannot be computed: "
                f"the residuals fill only {counted(len(self.groups), 'group')} "
                "of five, and it needs four."
            )
        if np.isnan(self.p):
            return (
                "The chi-square check is not made: the model has so many constants for its rows that even normal "
                "errors would too often fail it; look at the quantile plot."
            )
        outcome = "depart from" if self.p <= self._alpha else "are consistent with"
        return (
            f"The residuals {outcome} a normal curve (χ² = {self.statistic:.3g} on {self.df} df, "
            f"p = {p_value(self.p)})."
        )

    def document(self) -> Document:
        return Document(self.summary, (Table("Groups of residuals", self.groups),))
