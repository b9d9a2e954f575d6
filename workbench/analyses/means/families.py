"""One family of comparisons: those that are adjusted for each other."""

from typing import Any

import numpy as np
import pandas as pd

from workbench.analyses.means.contrast_weights import as_weights
from workbench.analyses.means.letters import letters_for
from workbench.analyses.means.margin import Margin
from workbench.inference.distributions import t_tail
from workbench.inference.marginal import Estimator
from workbench.inference.multiplicity import Adjustment, adjust


class Family:
    """The means in these `rows` of a margin, which agree in the factors at the `fixed` positions."""

    def __init__(
        self,
        name: str,
        margin: Margin,
        estimator: Estimator,
        rows: list[int],
        fixed: list[int],
        control: Any,
        method: Adjustment,
    ) -> None:
        self.rows, self._alpha = np.array(rows), margin.model.spec.alpha
        self._name, self._is_one_of_several = name, bool(fixed)
        levels = [tuple(label for i, label in enumerate(margin.levels[row]) if i not in fixed) for row in rows]
        self._a, self._b = a, b = _pairs(levels, control)
        self.found = found = estimator.differences(self.rows[a], self.rows[b], with_roots=method == "dunnett")
        t = found.value / found.se
        known = np.isfinite(t)
        p, reach = np.full((2, len(t)), np.nan)
        if known.any():
            roots = self._spanning_roots(estimator, known) if method == "scheffe" else found.roots[known]
            p[known], reach[known] = adjust(method, t[known], found.df[known], len(rows), roots, self._alpha)
        names = np.array([", ".join(level) for level in levels], dtype=object)
        columns = {"difference": found.value, "se": found.se, "df": found.df, "t": t, "p": p}
        limits = {"lower": found.value - reach * found.se, "upper": found.value + reach * found.se}
        pairs = pd.DataFrame({"within": name, "a": names[a], "b": names[b]}, dtype=str)
        self.table = pairs.assign(**columns, p_unadjusted=t_tail(t, found.df), **limits)

    @property
    def pairs(self) -> np.ndarray:
        """The margin's rows for each pair, in two columns."""
        return np.column_stack([self.rows[self._a], self.rows[self._b]])

    def letters(self, means: np.ndarray) -> list[str]:
        """A mean that is in no test gets none, and two means whose difference has no test share none."""
        p = np.full((len(means), len(means)), np.nan)
        p[self._a, self._b] = p[self._b, self._a] = self.table["p"].to_numpy()
        tested = np.flatnonzero(~np.isnan(p).all(axis=1))
        found = dict(
            zip(tested.tolist(), letters_for(means[tested], p[np.ix_(tested, tested)] > self._alpha), strict=True)
        )
        return [found.get(i, "") for i in range(len(means))]

    @property
    def untested(self) -> list[str]:
        """The pairs that have no test though both their means have letters, which would suggest that they differ."""
        has_test = self.table["p"].notna().to_numpy()
        lettered = np.union1d(self._a[has_test], self._b[has_test])
        pairs = self.table[~has_test & np.isin(self._a, lettered) & np.isin(self._b, lettered)]
        family = f" ({self._name})" if self._is_one_of_several else ""
        return [f"{a} against {b}{family}" for a, b in zip(pairs["a"], pairs["b"], strict=True)]

    def _spanning_roots(self, estimator: Estimator, known: np.ndarray) -> np.ndarray:
        """The covariance roots of a few pairs that span the family, since Scheffé's method needs only its rank."""
        a, b = self._a[known], self._b[known]
        some = np.union1d(np.unique(a, return_index=True)[1], np.unique(b, return_index=True)[1])
        return estimator.differences(self.rows[a[some]], self.rows[b[some]], with_roots=True).roots


def _pairs(levels: list[tuple[str, ...]], control: Any) -> tuple[np.ndarray, np.ndarray]:
    if control is None:
        first, second = np.triu_indices(len(levels), 1)
        return first, second
    base = int(as_weights({control: 1}, levels)[1].argmax())
    return np.delete(np.arange(len(levels)), base), np.full(len(levels) - 1, base)
