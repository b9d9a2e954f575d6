"""Factor analysis of what the responses have left after the factors and covariates of the model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy import special

from workbench.analyses.multivariate import figures
from workbench.analyses.multivariate.communalities import Communalities, starting_uniquenesses
from workbench.analyses.multivariate.criteria import correlations, require_independent
from workbench.analyses.multivariate.documents import (
    filled,
    matrix_table,
    rotation_frame,
    rotation_table,
    square,
    unitless_table,
)
from workbench.analyses.multivariate.extraction import (
    FROM_COMMUNALITIES,
    LEAST_ML_UNIQUENESS,
    METHODS,
    Extraction,
    eigen,
    extract,
    rescaled,
)
from workbench.analyses.multivariate.redundancy import require_more_than_rounding
from workbench.analyses.multivariate.rotation import Groups, RotationName, groups_for, rotate, tidy_order
from workbench.analyses.multivariate.transforms import including, split_off
from workbench.analyses.request import Request, among
from workbench.binding.linear_model import LinearModel
from workbench.display.document import Document, Table
from workbench.display.result import Plottable
from workbench.display.theme import Figure
from workbench.errors import InputError, require_choice, require_whole
from workbench.frozen import freeze, lazy, lazy_copy
from workbench.inference.choice import assumptions_of
from workbench.inference.requirements import require_independent_rows
from workbench.kernel.solution import Solution
from workbench.notes import Note, warning
from workbench.progress import checkpoint
from workbench.prose import counted, listing

_SIMULATIONS = 500
_FITTED_BY_ITERATION = ("ml", "minres", "principal_axes", "alpha")


_EMPTY_FACTOR = 1e-6
"""The length of a column of loadings that holds nothing."""
_LEAST_TESTABLE_UNIQUENESS = 1e-8
_UNCORRELATED = 1e-9


@dataclass(frozen=True)
class FactorRequest(Request[LinearModel, "FactorAnalysis"]):
    call = "factor_analysis"
    positional = 1

    n: int = 1
    method: Extraction = "ml"
    rotation: RotationName | None = None
    kaiser: bool = True
    groups: Groups | None = None
    extend: tuple[str, ...] = ()
    communalities: Communalities | None = None

    def run(self, model: LinearModel) -> "FactorAnalysis":
        require_independent_rows(model, "Factor analysis")
        return FactorAnalysis(including(model, self.extend), self)

    def suited_to(self, model: LinearModel) -> Self:
        extend = among(self.extend, model.spec.responses)
        supplied = self.communalities if self.method in FROM_COMMUNALITIES else None
        if isinstance(supplied, Mapping):
            analysed = set(model.spec.responses).difference(extend)
            supplied = freeze({name: value for name, value in supplied.items() if name in analysed}) or None
        return replace(self, extend=extend, groups=groups_for(self.rotation, self.groups), communalities=supplied)


class FactorAnalysis(Plottable):
    """`n` factors, found by one `method`, of what the responses have left after the model."""

    kinds = ("loadings", "scree")

    def __init__(self, model: LinearModel, request: FactorRequest) -> None:
        model.target(None)
        self.request, method = request, request.method
        self._model, self._system = model, model.system()
        self.method = require_choice("method", method, list(METHODS))
        self._used, self._aside = split_off(model.spec.responses, request.extend, "response")
        self._names = [model.spec.responses[j] for j in self._used]
        self._df, size = model.n - self._system.full.rank, len(self._used)
        self._is_pca = method.startswith("pca")
        self.n = self._checked_count(request.n, size)
        self._rows = self._system.full.residual[:, self._used]
        require_independent(self._rows, self._df, self._names, self._system.noise_ss[self._used])
        if not self._is_pca:  # components invert nothing, and merely find that the last has no variance
            require_more_than_rounding(model, np.eye(len(self._system.shifts))[:, self._used], self._names)
        self._correlation = correlations(self._rows, self._rows)
        self._sd = np.linalg.norm(self._rows, axis=0) / np.sqrt(self._df)
        self._scale = self._sd if method == "pca_covariance" else np.ones(size)

        self._start = starting_uniquenesses(self._correlation, self._names, method, request.communalities)
        self._extracted = extract(method, self._correlation * np.outer(self._scale, self._scale), self.n, self._start)
        unrotated = self._extracted.loadings @ tidy_order(self._extracted.loadings)
        if not self._is_pca and (held := int((np.linalg.norm(unrotated, axis=0) > _EMPTY_FACTOR).sum())) < self.n:
            raise InputError(
                f"By this method the correlations hold only {counted(held, 'factor')}; ask for no more, "
                "or use method='pca'."
            )
        self._turn = rotate(unrotated, self._names, request.rotation, request.kaiser, request.groups)
        self._pattern, self._standardised = unrotated @ self._turn.matrix, unrotated / self._scale[:, None]
        self._kind = "component" if self._is_pca else "factor"
        self._columns = self._turn.names or [f"{self._kind} {k + 1}" for k in range(self.n)]

    @lazy_copy
    def loadings(self) -> pd.DataFrame:
        """A row for each response. After an oblique rotation, the pattern."""
        return self._frame(self._pattern, self._names)

    @lazy_copy
    def uniquenesses(self) -> pd.Series:
        """The share of each response's variance that the factors leave."""
        shares = 1 - (self._standardised**2).sum(axis=1)
        if self.method == "ml":
            shares[self._extracted.heywood] = LEAST_ML_UNIQUENESS
        return pd.Series(shares, index=pd.Index(self._names, name="variable"), name="uniqueness")

    @lazy_copy
    def communalities(self) -> pd.DataFrame:
        """The share of each variance that the factors hold (`final`), and the `initial` one that was assumed.

        That is 1 for components, and otherwise the squared multiple correlation, unless another was supplied.
        """
        final = 1 - self.uniquenesses
        return pd.DataFrame({"initial": 1.0 if self._is_pca else 1 - self._start, "final": final})

    @lazy_copy
    def correlations(self) -> pd.DataFrame:
        """The correlations that were factored."""
        return square(self._correlation, self._names)

    @lazy_copy
    def standard_deviations(self) -> pd.Series:
        """Of what the model leaves of each response."""
        return pd.Series(self._sd, index=pd.Index(self._names, name="variable"), name="sd")

    @lazy_copy
    def anti_images(self) -> pd.DataFrame:
        """The covariances of the parts of the standardised responses that the other responses do not predict."""
        return square(np.linalg.inv(self._correlation) * np.outer(self._start, self._start), self._names)

    @lazy_copy
    def images(self) -> pd.DataFrame:
        """The covariances of the parts that they do predict. Supplied communalities enter both tables."""
        return self.anti_images + self._correlation - 2 * np.diag(self._start)

    @lazy_copy
    def rotation_matrix(self) -> pd.DataFrame:
        """The unrotated loadings, times this, give the rotated ones."""
        return rotation_frame(self._turn.matrix, self._kind, self._columns)

    @lazy_copy
    def score_weights(self) -> pd.DataFrame:
        """The weight of each standardised response in the `scores`."""
        structure = self._standardised @ self._turn.matrix @ self._turn.correlations
        return self._frame(np.linalg.solve(self._correlation, structure), self._names)

    @lazy_copy
    def factor_correlations(self) -> pd.DataFrame:
        """A square table; the identity unless the rotation is oblique."""
        return self._frame(self._turn.correlations.round(14), self._columns)

    @lazy_copy
    def residual_correlations(self) -> pd.DataFrame:
        """What the factors leave of each correlation; the diagonal is missing."""
        left = self._correlation - self._standardised @ self._standardised.T
        np.fill_diagonal(left, np.nan)
        return square(left, self._names)

    @lazy_copy
    def scree(self) -> pd.DataFrame:
        """The eigenvalues, and the 95th percentile of those of uncorrelated variables (parallel analysis)."""
        size, random = len(self._used), np.random.default_rng(0)
        simulated: list[np.ndarray] = []
        for _ in range(_SIMULATIONS):
            checkpoint("Parallel analysis", len(simulated) / _SIMULATIONS)
            # Bartlett's decomposition gives the cross-products without drawing the rows.
            rows = np.triu(random.normal(size=(size, size)), 1) + np.diag(
                np.sqrt(random.chisquare(self._df - np.arange(size)))
            )
            simulated.append(np.linalg.eigvalsh(correlations(rows, rows) * np.outer(self._scale, self._scale))[::-1])
        columns = {
            "eigenvalue": eigen(self._correlation * np.outer(self._scale, self._scale))[0],
            "by_chance": np.quantile(simulated, 0.95, axis=0),
        }
        return pd.DataFrame(columns, index=pd.RangeIndex(1, size + 1, name="number"))

    @lazy_copy
    def tests(self) -> pd.DataFrame:
        """Whether the factors are enough: Rao's test for "ml" and "canonical", and Rippe's for any common factors."""
        size, unique, df = len(self._used), self.uniquenesses.to_numpy(), _model_df(len(self._used), self.n)
        statistics = {}
        if df > 0 and not self._is_pca and unique.min() > _LEAST_TESTABLE_UNIQUENESS:
            fitted = self._standardised @ self._standardised.T + np.diag(unique)
            ratio = np.linalg.solve(fitted, self._correlation)
            discrepancy = np.trace(ratio) - np.linalg.slogdet(ratio)[1] - size
            bartlett = self._df - (2 * size + 5) / 6 - 2 * self.n / 3
            if self.method == "ml" and bartlett > 0:
                statistics["Rao"] = bartlett * discrepancy
            elif self.method == "canonical" and bartlett > 0:
                left = eigen(rescaled(self._correlation, self._start))[0][self.n :]
                statistics["Rao"] = bartlett * -np.log(left / left.mean()).sum()
            statistics["Rippe"] = self._df * discrepancy
        values = np.maximum(np.array(list(statistics.values())), 0)
        return pd.DataFrame(
            {"chi_square": values, "df": df, "p": special.chdtrc(df, values)},
            index=pd.Index(list(statistics), name="test"),
        )

    @lazy_copy
    def scores(self) -> pd.DataFrame:
        """For each row, by regression on its standardised residuals (Thomson's method; exact for components)."""
        index = self._model.rows("Factor scores").index
        residuals = np.column_stack([Solution(self._system, self._system.full, j).residuals for j in self._used])
        return pd.DataFrame(residuals / self._sd @ self.score_weights.to_numpy(), index=index, columns=self._columns)

    @lazy_copy
    def extension(self) -> pd.DataFrame:
        """Loadings of the responses that were held aside, from their correlations with the others (Dwyer 1937)."""
        across = correlations(self._rows, self._system.full.residual[:, self._aside]) * self._scale[:, None]
        loadings = (np.linalg.pinv(self._standardised * self._scale[:, None]) @ across).T @ self._turn.matrix
        return self._frame(loadings, [self._model.spec.responses[j] for j in self._aside])

    @lazy
    def summary(self) -> str:
        share = (self._extracted.loadings**2).sum() / (self._scale**2).sum()
        kind = counted(self.n, self._kind)
        is_proper = self._extracted.converged and not self._improper
        trouble = "" if is_proper else " The solution is improper; see the notes."
        return (
            f"By {METHODS[self.method][0]}, {kind} {'holds' if self.n == 1 else 'hold'} {share:.0%} of the "
            f"variance of {counted(len(self._used), 'response')}.{trouble}"
        )

    @lazy
    def footnotes(self) -> tuple[Note, ...]:
        notes = [*self._model.data_notes, *self._turn.notes, *assumptions_of(self._model).caveats("Factor analysis")]
        if self._model.terms:
            terms = listing(self._model.term_labels, most=5)
            notes.append(Note("method", f"The analysis is of the residuals after {terms}, on {self._df:,} df."))
        if self.request.communalities is not None:
            text = "The communalities that were supplied take the place of the squared multiple correlations."
            notes.append(Note("method", text))
        if self._improper:
            text = (
                f"Heywood case: the factors claim all the variance of {listing(self._improper)}, "
                "so the solution is improper and its tests unreliable; try fewer factors, or more rows."
            )
            notes.append(warning("improper", text))
        if not self._extracted.converged:
            text = "The extraction did not converge, so these loadings are only its last iterate; try fewer factors."
            notes.append(warning("improper", text))
        if self.tests.empty and not self._is_pca:
            text = "There is no test of fit, as it needs df to spare and a positive uniqueness for every response."
            notes.append(Note("no test", text))
        elif not self._is_pca and self.method != "ml":
            text = "Rippe's test is made for maximum likelihood; by another method it rejects somewhat too often."
            notes.append(Note("precision", text))
        suggested = counted(int(np.cumprod(self.scree["eigenvalue"] > self.scree["by_chance"]).sum()), "eigenvalue")
        return (*notes, Note("second opinion", f"Parallel analysis finds {suggested} above chance."))

    def document(self) -> Document:
        related = self.factor_correlations
        is_oblique = (related.abs() > _UNCORRELATED).to_numpy().sum() > len(related)
        tables = filled(
            unitless_table("Loadings", pd.concat([self.loadings, self.uniquenesses], axis=1)),
            unitless_table("Correlations of the factors", related if is_oblique else related.iloc[:0]),
            unitless_table("Extension to the responses held aside", self.extension),
            Table("Are there enough factors?", self.tests, legend="A small p asks for more."),
            unitless_table("Residual correlations", self.residual_correlations),
        )
        return Document(self.summary, tables, self.footnotes)

    def details(self) -> dict[str, Table]:
        """The tables that are not shown at first, by the attribute that holds each."""
        tables = {
            "communalities": Table("Communalities", self.communalities),
            "score_weights": unitless_table("Score weights", self.score_weights, "For standardised responses."),
            "correlations": unitless_table("Correlations of the responses", self.correlations),
            "standard_deviations": Table("Standard deviations", self.standard_deviations.to_frame()),
        }
        if self.request.rotation and self.n > 1:
            tables["rotation_matrix"] = rotation_table(self.rotation_matrix)
        if self.method == "image":
            tables["images"] = matrix_table("Image covariances", self.images)
            tables["anti_images"] = matrix_table("Anti-image covariances", self.anti_images)
        return tables

    def draw_loadings(self, x: int = 1, y: int = 2) -> Figure:
        """The responses on two of the factors, numbered from 1."""
        return figures.loadings("Loadings", self.loadings, x, y)

    def draw_scree(self) -> Figure:
        """The eigenvalues, beside what chance would give."""
        return figures.scree(self.scree)

    @property
    def _improper(self) -> list[str]:
        flagged = self._extracted.heywood | (self.uniquenesses.to_numpy() < 0)
        return [] if self._is_pca else [name for name, flag in zip(self._names, flagged, strict=True) if flag]

    def _checked_count(self, n: int, size: int) -> int:
        if size < 2:
            raise InputError("Factor analysis needs several responses; name at least three, or two for components.")
        n = require_whole("The number of factors", n, 1, size if self._is_pca else size - 1)
        if self.method in _FITTED_BY_ITERATION and _model_df(size, n) < 0:
            most = max((m for m in range(1, n) if _model_df(size, m) >= 0), default=0)
            way_out = f"ask for at most {most}" if most else "name at least three responses"
            raise InputError(
                f"{size} responses have too few correlations to determine {counted(n, 'factor')}; {way_out}, "
                "or use method='pca'."
            )
        return n

    def _frame(self, values: np.ndarray, names: list[str]) -> pd.DataFrame:
        return pd.DataFrame(values, index=pd.Index(names, name="variable"), columns=self._columns)


def _model_df(size: int, n: int) -> int:
    return ((size - n) ** 2 - size - n) // 2
