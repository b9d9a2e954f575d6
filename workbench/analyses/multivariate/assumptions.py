"""What a MANOVA assumes of its residuals: one covariance matrix for all cells, and a multivariate normal shape."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from workbench.analyses.checks.outcomes import CannotCheck
from workbench.analyses.multivariate.rows import variance_caveats
from workbench.binding.linear_model import LinearModel
from workbench.display.document import Document, Table
from workbench.display.result import Result
from workbench.frozen import lazy, lazy_copy
from workbench.inference.choice import assumptions_of, with_equal_variances
from workbench.kernel.leverage import FULL_LEVERAGE
from workbench.kernel.statistics import triangular
from workbench.notes import Note, warning
from workbench.prose import counted, listing

BOX, SKEWNESS, KURTOSIS = "Box's M", "Mardia's skewness", "Mardia's kurtosis"
_SINGULAR = 1e-12
"""A cell's variance in some direction, as a share of the pooled one, below which it has none."""
_DF_A_RESPONSE = 3
"""With fewer df than this for each response in some cell, Box's chi-square gives too many small p-values."""
_ABOUT_ONE_SIZE = 1.5
_FEWEST_ROWS = 20
_LEAST_SHARE_OF_DF = 2 / 3
"""Where the model takes more of the rows' df, the residuals are too closely tied to pass for a sample."""


class ChiSquare(NamedTuple):
    statistic: float = np.nan
    chi_square: float = np.nan
    df: float = np.nan

    @property
    def p(self) -> float:
        return float(special.chdtrc(self.df, self.chi_square))


class ManovaChecks(Result):
    """Box's test of equal covariance matrices, and Mardia's tests of multivariate normality, on the residuals.

    >>> list(wb.sample("six_responses").manova().checks().table.index)
    ["Box's M", "Mardia's skewness", "Mardia's kurtosis"]
    """

    def __init__(self, model: LinearModel, weights: np.ndarray) -> None:
        """`weights` has a column for each variable that is analysed, and begins with a row for each response."""
        self._model, self._rows = model, model.rows("The checks")
        residuals = [with_equal_variances(model, j).residuals for j in range(len(model.spec.responses))]
        self._leverages = residuals[0].leverages
        values = np.column_stack([each.values for each in residuals]) @ weights[: len(residuals)]
        # No test depends on the scale, and a pooled covariance of 1 shows at a glance which cell has none.
        root = triangular(self._scaled(values))
        self._residuals, self._size = np.linalg.solve(root.T, values.T).T, values.shape[1]
        place = model.cells.margin([f for f, factor in enumerate(model.variables.factors) if not factor.block])[1]
        self._cell = place[self._rows.cell]

    @lazy_copy
    def table(self) -> pd.DataFrame:
        """A row for each check: `statistic`, `chi_square`, `df` and `p`; missing where it cannot be made."""
        tests = [ChiSquare() if isinstance(test, CannotCheck) else test for test in self._tests.values()]
        table = pd.DataFrame(tests, index=pd.Index(list(self._tests), name="check"), dtype=float)
        return table.assign(p=[test.p for test in tests])

    @lazy
    def summary(self) -> str:
        if self.table["p"].isna().all():
            return "The data allow none of the checks of the joint tests."
        doubts = ["the cells differ in their variances or correlations"] if self._covariances_differ else []
        doubts += ["the residuals are not multivariate normal"] if self._is_not_normal else []
        if doubts:
            return f"The checks suggest that {', and that '.join(doubts)}."
        return f"No check of the joint tests finds a departure at α = {self._model.spec.alpha:g}."

    @lazy
    def footnotes(self) -> tuple[Note, ...]:
        notes, (df, _) = [], self._cells
        if self._covariances_differ:
            sizes = np.bincount(self._cell)
            text = (
                "The joint tests assume one covariance matrix. With cells of about one size they bear a departure "
                "fairly well, and Pillai's trace best."
            )
            if sizes.max() > _ABOUT_ONE_SIZE * sizes.min():
                text = (
                    f"The joint tests assume one covariance matrix, and with cells of {sizes.min():,} to "
                    f"{sizes.max():,} rows their p-values may be far off."
                )
            notes.append(warning("unequal variances", text))
            if self._is_not_normal:
                notes.append(Note("method", "Long tails alone can give Box's M a small p."))
        reasons = {name: test.reason for name, test in self._tests.items() if isinstance(test, CannotCheck)}
        for reason in dict.fromkeys(reasons.values()):
            notes.append(Note("no test", f"{listing(name for name in reasons if reasons[name] == reason)}: {reason}"))
        if BOX not in reasons:
            if left := int(self._cell.max() + 1 - len(df)):
                text = f"Box's M leaves out {counted(left, 'cell')} with too few rows, or too little spread, for it."
                notes.append(Note("method", text))
            if df.min() < _DF_A_RESPONSE * self._size:
                notes.append(Note("few df", "With cells this small, the p of Box's M is rough, and often too small."))
        if assumptions_of(self._model).has_several_errors:
            notes.append(Note("method", "These checks are of the residual, which treats all factors as fixed."))
        return (*self._model.data_notes, *notes, *variance_caveats(self._model))

    @property
    def methods(self) -> str:
        p = self.table["p"]
        made = ["equal covariance matrices by Box's M"] if np.isfinite(p[BOX]) else []
        made += ["multivariate normality by Mardia's skewness and kurtosis"] if np.isfinite(p[SKEWNESS]) else []
        return f"For the joint tests, the residuals were checked for {', and for '.join(made)}." if made else ""

    def document(self) -> Document:
        legend = (
            "Box's M asks if the cells differ in variances or correlations; Mardia's two tests, each at half of α, "
            "if the residuals are not multivariate normal."
        )
        table = Table("Checks of the joint tests", self.table, legend=legend, headings={"chi_square": "χ²"})
        return Document(self.summary, (table,), self.footnotes)

    @property
    def _covariances_differ(self) -> bool:
        return bool(self.table["p"][BOX] <= self._model.spec.alpha)

    @property
    def _is_not_normal(self) -> bool:
        return bool((self.table["p"][[SKEWNESS, KURTOSIS]] <= self._model.spec.alpha / 2).any())

    @lazy
    def _tests(self) -> dict[str, ChiSquare | CannotCheck]:
        df, covariances = self._cells
        box: ChiSquare | CannotCheck = CannotCheck("the model has no factor whose cells it could compare.")
        if len(df) > 1:
            box = box_m(df, covariances)
        elif self._cell.any():
            box = CannotCheck(f"it needs two cells of over {counted(self._size, 'row')}, in which all responses vary.")
        return {BOX: box, **dict(zip((SKEWNESS, KURTOSIS), self._normality(), strict=True))}

    @lazy
    def _cells(self) -> tuple[np.ndarray, np.ndarray]:
        """The df and the covariance matrix of each cell that has one of full rank."""
        df, covariances = [], []
        weights = self._rows.weighed(np.ones(len(self._cell)))
        for own in np.split(np.argsort(self._cell, kind="stable"), np.cumsum(np.bincount(self._cell))[:-1]):
            if len(own) > self._size:
                values = self._residuals[own] - np.average(self._residuals[own], axis=0, weights=weights[own])
                covariance = (values.T * weights[own]) @ values / (len(own) - 1)
                if np.linalg.eigvalsh(covariance)[0] * len(self._cell) > _SINGULAR:
                    df.append(len(own) - 1)
                    covariances.append(covariance)
        return np.array(df, dtype=float), np.array(covariances)

    def _normality(self) -> tuple[ChiSquare, ChiSquare] | tuple[CannotCheck, CannotCheck]:
        """Rows that are fitted exactly have no residual, and the others are put on one scale."""
        free = self._leverages <= FULL_LEVERAGE
        n, df = int(free.sum()), self._model.n - self._model.system().full.rank
        if n < max(_FEWEST_ROWS, 2 * self._size) or df < _LEAST_SHARE_OF_DF * n:
            fewest = max(_FEWEST_ROWS, 2 * self._size)
            return (CannotCheck(f"they need {fewest} rows, with two thirds of their df left for error."),) * 2
        return mardia(self._scaled(self._residuals)[free] / np.sqrt(1 - self._leverages[free])[:, None])

    def _scaled(self, values: np.ndarray) -> np.ndarray:
        return values * self._rows.weighed(np.ones(len(values)), 0.5)[:, None]


def box_m(df: np.ndarray, covariances: np.ndarray) -> ChiSquare:
    """With Box's (1949) chi-square approximation."""
    groups, size = covariances.shape[:2]
    pooled = np.average(covariances, axis=0, weights=df)
    m = max(float(df @ (np.linalg.slogdet(pooled)[1] - np.linalg.slogdet(covariances)[1])), 0.0)
    shrinkage = ((1 / df).sum() - 1 / df.sum()) * (2 * size**2 + 3 * size - 1) / (6 * (size + 1) * (groups - 1))
    return ChiSquare(m, m * (1 - shrinkage), (groups - 1) * size * (size + 1) / 2)


def mardia(values: np.ndarray) -> tuple[ChiSquare, ChiSquare]:
    """Skewness and kurtosis (Mardia 1970), each scaled by its exact moments in a normal sample of this size."""
    n, size = values.shape
    z = np.linalg.qr(values - values.mean(axis=0))[0] * np.sqrt(n)
    # The third moments, one slice at a time, sum to the same as all pairs of rows would.
    skewness = sum(float((((z.T * column) @ z / n) ** 2).sum()) for column in z.T)
    df = size * (size + 1) * (size + 2) / 6
    usual_skewness = size * (size + 2) * ((n + 1) * (size + 1) - 6) / ((n + 1) * (n + 3))
    kurtosis = float(((z**2).sum(axis=1) ** 2).mean())
    usual_kurtosis = size * (size + 2) * (n - 1) / (n + 1)
    variance = 8 * size * (size + 2) * (n - 3) * (n - size - 1) * (n - size + 1) / ((n + 1) ** 2 * (n + 3) * (n + 5))
    return (
        ChiSquare(skewness, df * skewness / usual_skewness, df),
        ChiSquare(kurtosis, (kurtosis - usual_kurtosis) ** 2 / variance, 1),
    )
