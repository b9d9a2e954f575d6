"""One hypothesis matrix against one error matrix: its roots, its canonical variates and the four criteria."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from workbench.errors import InputError
from workbench.frozen import lazy
from workbench.inference.distributions import f_tail
from workbench.kernel.statistics import triangular
from workbench.prose import agree, listing

CRITERIA = ("wilks", "pillai", "hotelling", "roy")
COLUMNS = ["statistic", "f", "df1", "df2", "p"]
_REDUNDANT = 1e-7
"""A variable with no more than this share of its length new is a combination of the others."""
_WORTH_NAMING = 1e-6


def require_independent(
    rows: np.ndarray, df: int, names: Sequence[str], noise: np.ndarray, kind: str = "response"
) -> None:
    """An error matrix must be invertible. `noise` is each column's sum of squares from rounding alone."""
    if len(names) > df:
        raise InputError(
            f"There are more {kind}s ({len(names)}) than degrees of freedom for error ({df}), so they cannot be "
            f"analysed jointly; use fewer {kind}s, a smaller model, or more rows."
        )
    kept: list[int] = []
    reasons = []
    lengths = np.linalg.norm(rows, axis=0)
    for j, name in enumerate(names):
        earlier = rows[:, kept] / lengths[kept]
        weights = np.linalg.lstsq(earlier, rows[:, j])[0]
        left = np.linalg.norm(rows[:, j] - earlier @ weights)
        if left > _REDUNDANT * lengths[j] and left**2 > noise[j]:
            kept.append(j)
        elif lengths[j] ** 2 <= noise[j]:
            reasons.append(f"{name} has no variation left after the model")
        else:
            sources = [
                names[i] for i, weight in zip(kept, weights, strict=True) if abs(weight) > _WORTH_NAMING * lengths[j]
            ]
            reasons.append(f"{name} is a combination of {listing(sources)}")
    if reasons:
        those = agree(len(reasons), f"that redundant {kind}", f"those redundant {kind}s")
        raise InputError(f"The error matrix is singular, because {listing(reasons)}; leave out {those}.")


def rao(
    log_lambda: np.ndarray | float, size: int, df: np.ndarray | int, error_df: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rao's F for Wilks' Λ, with its df. It is exact for up to two responses or two df."""
    df = np.asarray(df, dtype=float)
    spread = size**2 + df**2 - 5
    power = np.sqrt(np.where(spread > 0, size**2 * df**2 - 4, 1) / np.where(spread > 0, spread, 1))
    df1, df2 = size * df, (error_df - (size - df + 1) / 2) * power - (size * df - 2) / 2
    return np.expm1(-log_lambda / power) * df2 / df1, df1, df2


class JointTest:
    """`hypothesis` and `error` are rows whose cross-products are the two matrices."""

    def __init__(self, hypothesis: np.ndarray, df: int, error: np.ndarray, error_df: int, names: Sequence[str]) -> None:
        self.hypothesis, self.df, self.error_df, self.names = hypothesis, df, error_df, list(names)
        self.error = triangular(error)
        self.size = len(self.names)
        self.count = min(self.size, df)

    def of(self, columns: Sequence[int]) -> "JointTest":
        chosen = list(columns)
        return JointTest(
            self.hypothesis[:, chosen], self.df, self.error[:, chosen], self.error_df, [self.names[j] for j in chosen]
        )

    @property
    def roots(self) -> np.ndarray:
        """Of E⁻¹H, the largest first."""
        return self._solution[0][: self.count]

    @property
    def weights(self) -> np.ndarray:
        """A column for each canonical variate, scaled to an error variance of 1. All of them, the null ones last."""
        return self._solution[1]

    @property
    def log_lambda(self) -> float:
        return -float(np.log1p(self.roots).sum()) if self.size else 0.0

    def criteria(self) -> pd.DataFrame:
        roots, s, size, df, error_df = self.roots, self.count, self.size, self.df, self.error_df
        larger = max(size, df)
        pillai, hotelling, df1 = (roots / (1 + roots)).sum(), roots.sum(), size * df
        pillai_df, hotelling_df, roy_df = (
            s * (error_df - size + s),
            s * (error_df - size - 1) + 2,
            error_df - larger + df,
        )
        rows = [
            (np.exp(self.log_lambda), *rao(self.log_lambda, size, df, error_df)),
            (pillai, pillai / (1 / (1 + roots)).sum() * pillai_df / df1, df1, pillai_df),
            (hotelling, hotelling / s * hotelling_df / df1, df1, hotelling_df),
            (roots[0], roots[0] * roy_df / larger, larger, roy_df),
        ]
        return _with_p(np.array(rows, dtype=float), pd.Index(CRITERIA, name="test"))

    def successive(self) -> pd.DataFrame:
        """Each row tests whether its root and all smaller ones are zero."""
        logs = -np.cumsum(np.log1p(self.roots)[::-1])[::-1]
        rows = [(np.exp(value), *rao(value, self.size - k, self.df - k, self.error_df)) for k, value in enumerate(logs)]
        table = _with_p(np.array(rows, dtype=float), pd.RangeIndex(1, self.count + 1, name="variate"))
        table.insert(0, "root", self.roots)
        table.insert(1, "correlation", np.sqrt(self.roots / (1 + self.roots)))
        return table.rename(columns={"statistic": "wilks"})

    def significant_roots(self, alpha: float) -> int:
        return int(np.cumprod(self.successive()["p"].to_numpy() <= alpha).sum())

    def univariate(self) -> pd.DataFrame:
        ms, error_ms = (self.hypothesis**2).sum(axis=0) / self.df, (self.error**2).sum(axis=0) / self.error_df
        columns = {"ms": ms, "error_ms": error_ms, "f": ms / error_ms, "df1": self.df, "df2": self.error_df}
        return pd.DataFrame(
            columns | {"p": f_tail(ms / error_ms, self.df, self.error_df)}, index=pd.Index(self.names, name="response")
        )

    def _whitening(self) -> np.ndarray:
        """Weights for combinations whose error matrix is the identity."""
        return whitening_of(self.error)

    @lazy
    def _solution(self) -> tuple[np.ndarray, np.ndarray]:
        scale, whitening = np.linalg.norm(self.error, axis=0), self._whitening()
        _, singular, axes = np.linalg.svd(triangular(self.hypothesis @ whitening))
        weights = whitening @ axes.T * np.sqrt(self.error_df)
        structure = (self.error / scale).T @ self.error @ weights
        return np.append(singular**2, np.zeros(self.size)), weights * np.where(structure.sum(axis=0) < 0, -1, 1)


class ReducedTest(JointTest):
    """A joint test on some combinations of the variables.

    Its weights and univariate tests refer to the original variables.
    """

    def __init__(self, whole: JointTest, combinations: np.ndarray) -> None:
        super().__init__(whole.hypothesis, whole.df, whole.error, whole.error_df, whole.names)
        self.size, self._combinations = combinations.shape[1], combinations
        self.count = min(self.size, self.df)

    def _whitening(self) -> np.ndarray:
        return self._combinations @ whitening_of(triangular(self.error @ self._combinations))


def whitening_of(triangle: np.ndarray) -> np.ndarray:
    scale = np.linalg.norm(triangle, axis=0)
    return np.linalg.inv(triangle / scale) / scale[:, None]


def correlations(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Between the columns of two sets of rows that are already deviations; missing for a column of zeros."""
    scales = [np.where((norm := np.linalg.norm(side, axis=0)) > 0, norm, np.nan) for side in (left, right)]
    return (left / scales[0]).T @ (right / scales[1])


def _with_p(rows: np.ndarray, index: pd.Index) -> pd.DataFrame:
    table = pd.DataFrame(rows, index=index, columns=["statistic", "f", "df1", "df2"])
    table.loc[table["df2"] <= 0, ["f", "df2"]] = np.nan
    return table.assign(p=f_tail(table["f"], table["df1"], table["df2"]))
