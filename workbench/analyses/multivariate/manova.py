"""The multivariate analysis of variance, and the analyses that start from one of its rows."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from workbench.analyses.multivariate.assumptions import ManovaChecks
from workbench.analyses.multivariate.battery import Reduction, ReductionMethod, reduce_battery
from workbench.analyses.multivariate.criteria import COLUMNS, CRITERIA, JointTest, correlations, require_independent
from workbench.analyses.multivariate.design import cell_statistics, design_correlations
from workbench.analyses.multivariate.discriminant import Discriminant
from workbench.analyses.multivariate.documents import filled, matrix_table, square
from workbench.analyses.multivariate.matrices import Matrices
from workbench.analyses.multivariate.redundancy import require_more_than_rounding
from workbench.analyses.multivariate.rotation import Groups, RotationName, groups_for
from workbench.analyses.multivariate.rows import CovarianceAdjustment, Row, RowMaker, variance_caveats
from workbench.analyses.multivariate.transforms import TransformName, combinations_of, including, split_off
from workbench.analyses.multivariate.variates import RotateBy, Turning
from workbench.analyses.request import Request, among
from workbench.analyses.tables.components import single_df
from workbench.analyses.tabulated import Tabulated
from workbench.binding import refusals
from workbench.binding.linear_model import LinearModel
from workbench.display.document import Document, Table
from workbench.display.result import Result
from workbench.errors import InputError, require_probability
from workbench.frozen import lazy, lazy_copy
from workbench.inference.hypotheses import NUMERALS, TableType
from workbench.inference.requirements import require_error, require_independent_rows
from workbench.inference.synthesis import centred_spread
from workbench.layout.frames import cell_frame
from workbench.notes import Note
from workbench.prose import counted, listing

_NEGLIGIBLE = 1e-9
"""A length this small, relative to the largest, is rounding error."""
_NO_VARIATION = 1e-24
"""The same for a sum of squares."""


@dataclass(frozen=True)
class ManovaRequest(Request[LinearModel, "Manova"]):
    call = "manova"

    type: TableType = 2
    error: str | None = None
    join: tuple[str, ...] | Mapping[str, Any] = ()
    transform: TransformName | Mapping[str, Any] | None = None
    adjustment: CovarianceAdjustment = "classical"
    extend: tuple[str, ...] = ()
    order: tuple[str, ...] | None = None

    def run(self, model: LinearModel) -> "Manova":
        if model.spec.subject and model.within_subjects:
            within = [model.variables.factors[f] for f in model.within_subjects]
            raise refusals.manova_of_repeated_measures(model.spec, within)
        require_independent_rows(model, "MANOVA")
        return Manova(including(model, self.extend).tested, self)

    def suited_to(self, model: LinearModel) -> Self:
        model = model.tested
        joined = among(tuple(self.join), model.term_labels)
        return replace(
            self,
            error=self.error if self.error in model.term_labels else None,
            join=joined if len(joined) > 1 else (),
            transform=self.transform or None,
            extend=among(self.extend, model.spec.responses),
            order=(among(self.order or (), model.term_labels) or None) if self.type == 1 else None,
        )


@dataclass(frozen=True)
class BeyondRequest(Request["Manova", "Manova"]):
    call = "beyond"
    positional = 1

    effect: str = ""

    def run(self, manova: "Manova") -> "Manova":
        return manova.beyond(self.effect)


@dataclass(frozen=True)
class DiscriminantRequest(Request["Manova", Discriminant]):
    call = "discriminant"
    positional = 1

    effect: str = ""
    rotation: RotationName | None = None
    groups: Groups | None = None
    rotate_by: RotateBy = "structure"

    def run(self, manova: "Manova") -> Discriminant:
        return manova.discriminant(self.effect, rotation=self.rotation, groups=self.groups, rotate_by=self.rotate_by)

    def suited_to(self, manova: "Manova") -> Self:
        """By default, the first effect of factors that has a test."""
        if not manova.tested:
            raise InputError("No term of this model has a multivariate test; see the notes under MANOVA.")
        effect = self.effect if self.effect in manova.tested else manova.first_effect
        return replace(
            self,
            effect=effect,
            groups=groups_for(self.rotation, self.groups),
            rotate_by=self.rotate_by if self.rotation else "structure",
        )


@dataclass(frozen=True)
class ReductionRequest(Request["Manova", Reduction]):
    call = "reduce"
    positional = 2

    effect: str = ""
    method: ReductionMethod = "stepwise"

    def run(self, manova: "Manova") -> Reduction:
        return manova.reduce(self.effect, self.method)


class NoTest(NamedTuple):
    reason: str
    """Empty where the row has no df, which the notes on the hypotheses explain."""


class Dimensions(NamedTuple):
    """The variables that are analysed: a column of weights on the right-hand sides for each, and notes on them."""

    weights: np.ndarray
    names: list[str]
    notes: tuple[Note, ...] = ()


class Manova(Result):
    """Each term of one `type` of table, tested on all responses at once.

    >>> round(float(wb.sample("six_responses").manova().table.loc[("A", "wilks"), "f"]), 3)
    3.286
    """

    def __init__(self, model: LinearModel, request: ManovaRequest, reduced: Dimensions | None = None) -> None:
        model.target(None)
        self.request, self._model, system = request, model, model.system()
        self._maker = RowMaker(model, request.type, request.error, request.adjustment, request.order)
        self._hypotheses, self._targets = self._maker.hypotheses, self._maker.targets
        self.type = self._hypotheses.type
        staying, self._aside = split_off(model.spec.responses, request.extend, "response")
        weights, names = combinations_of([model.spec.responses[j] for j in staying], request.transform)
        whole = Dimensions(np.eye(len(system.shifts))[:, staying] @ weights, names)
        self._transform, self._names, self._reduction_notes = reduced or whole
        if len(staying) == 1 and request.error is None:
            require_error(model, system, system.full, staying[0])
        self._rows = self._maker.rows(request.transform is not None, request.join)
        self._check(*self._maker.error_rows(self._maker.error))
        if reduced is None:
            require_more_than_rounding(model, self._transform, self._names)

    @property
    def tested(self) -> list[str]:
        """The labels of the rows that have a test."""
        return [label for label, test in self._tests.items() if isinstance(test, JointTest)]

    @property
    def first_effect(self) -> str:
        """The first of those that is an effect of factors, or else the first of all."""
        effects = self._model.variables.labels(self._model.effects)
        return min(self.tested, key=lambda label: label not in effects)

    @lazy_copy
    def table(self) -> pd.DataFrame:
        """A row for each effect and criterion: `statistic`, `f`, `df1`, `df2` and `p`. Roy's p is a lower bound."""
        return self._criteria(self._tests)

    @lazy_copy
    def univariate(self) -> pd.DataFrame:
        """A row for each effect and response on its own: `ms`, `error_ms`, `f`, `df1`, `df2` and `p`."""
        tables = {label: test.univariate() for label, test in self._tests.items() if isinstance(test, JointTest)}
        return pd.concat(tables, names=["effect"]) if tables else pd.DataFrame()

    @lazy_copy
    def error_correlations(self) -> pd.DataFrame:
        """Among the responses, in the residual or in the term that was named as the error."""
        error = self._maker.error_rows(self._maker.error)[0] @ self._transform
        return square(correlations(error, error), self._names)

    @lazy_copy
    def cell_statistics(self) -> pd.DataFrame:
        """A row for each occupied cell and response, as observed: `n`, `mean`, `sd` and `variance`."""
        return cell_statistics(self._model)

    def checks(self) -> ManovaChecks:
        """Box's M for equal covariance matrices, and Mardia's tests of multivariate normality, on the residuals."""
        self._check(*self._maker.error_rows(None))
        return ManovaChecks(self._model, self._transform)

    def matrices(self, effect: str) -> Matrices:
        """An effect's `hypothesis` and `error` matrices of sums of squares and cross-products."""
        return Matrices(self._test(self._label(effect)), self._label(effect))

    def design_correlations(self, effect: str | None = None) -> Tabulated:
        """Among the columns of the design; or among one effect's, after the terms that its test adjusts for."""
        if effect is None:
            return design_correlations(self._model)
        term = self._maker.term_named(effect)
        return design_correlations(self._model, (term, self._hypotheses.spaces[term]))

    def discriminant(
        self,
        effect: str,
        *,
        n: int | None = None,
        rotation: RotationName | None = None,
        groups: Any = None,
        rotate_by: RotateBy = "structure",
    ) -> Discriminant:
        """An effect's first `n` canonical variates, the tests of its roots, and its groups on those variates.

        Args:
            groups: for a rotation through centroids, the members of each axis, or their weights.
            rotate_by: what the rotation makes simple: the "structure", the weighted structure ("indirect"),
                or the means of the effect's "groups".
        """
        label, turning = self._label(effect), Turning(n, rotation, groups, rotate_by)
        row, test = self._row(label), self._test(label)
        return Discriminant(self._model, label, row, test, self._transform, self._aside, turning)

    def components(self, effect: str, coding: Any = None) -> Tabulated:
        """An effect partitioned into single df, as `Anova.components` does, with a joint test of each."""
        term = self._maker.term_named(effect)
        whole = self._row(self._label(effect))
        parts = single_df(self._hypotheses, term, coding)[0]
        tests = {part.label: self._joint(whole._replace(scores=part.directions @ self._targets)) for part in parts}
        table = (
            self._criteria(tests)
            .xs("wilks", level="test")
            .rename(columns={"statistic": "wilks"})
            .rename_axis("component")
        )
        note = Note(
            "method", "Each component is taken after those above it. With one df, all four criteria give the same F."
        )
        summary = f"{effect} splits into {counted(len(whole.scores), 'component')}."
        return Tabulated(summary, Table(f"Components of {effect}", table), [note, *variance_caveats(self._model)])

    def reduce(self, effect: str, method: ReductionMethod = "stepwise", *, alpha: float | None = None) -> Reduction:
        """The few responses that carry an effect, as a `Reduction`: by "stepwise", "addition" or "elimination"."""
        alpha = self._model.spec.alpha if alpha is None else alpha
        return reduce_battery(self._test(self._label(effect)), effect, method, alpha, variance_caveats(self._model))

    def beyond(self, effect: str, *, alpha: float | None = None) -> "Manova":
        """Dimension reduction: the same tests on the dimensions that an effect's significant variates leave."""
        alpha = self._model.spec.alpha if alpha is None else alpha
        test = self._test(self._label(effect))
        taken = test.significant_roots(require_probability("alpha", alpha))
        if taken == test.size:
            raise InputError(
                f"{effect} is significant on all {taken} dimensions, so none is left to test on; "
                "look at its simple effects."
            )
        text = f"{effect} has no significant variate at α = {alpha:g}, so no dimension is removed."
        weights, names = self._transform, self._names
        if taken:
            text = (
                f"The tests leave out the {counted(taken, 'dimension')} on which {effect} is significant. "
                "Those were chosen from the same data, so the p-values are approximate."
            )
            weights = self._transform @ test.weights[:, taken:]
            names = [f"dimension {k + 1}" for k in range(taken, test.size)]
        notes = (*self._reduction_notes, Note("selection", text))
        return Manova(self._model, self.request, Dimensions(weights, names, notes))

    @lazy_copy
    def variance_reduction(self) -> pd.DataFrame:
        """What imbalance costs each effect: its sum of squares taken alone, as in a balanced layout, and as tested."""
        tables, totals = {}, self._model.system().total_ss @ self._transform**2
        for label, row in self._rows.items():
            if row.term and row.term.factors:
                spread = centred_spread(self._model, row.term, row.term.qualitative)
                left, singular, _ = np.linalg.svd(spread[1:], full_matrices=False)  # the first coordinate is the mean
                alone = (
                    (left[:, singular > _NEGLIGIBLE * singular[0]].T @ self._targets[1:] @ self._transform) ** 2
                ).sum(axis=0)
                tested = ((row.scores @ self._transform) ** 2).sum(axis=0)
                lost = 1 - tested / np.where(alone > _NO_VARIATION * totals, alone, np.nan)
                alone, tested = (np.where(ss > _NO_VARIATION * totals, ss, 0.0) for ss in (alone, tested))
                columns = {"ss_alone": alone, "ss": tested, "lost": lost.round(12)}
                tables[label] = pd.DataFrame(columns, index=pd.Index(self._names, name="response"))
        return pd.concat(tables, names=["effect"]) if tables else pd.DataFrame()

    def interaction_table(self, effect: str) -> Tabulated:
        """The plain mean of every response in each occupied cell of an effect's table."""
        model, factors = self._model, self._maker.term_named(effect).factors
        if not factors:
            raise InputError(f"{effect} has no factors, so it has no table of means; choose an effect of factors.")
        cells = model.cells.margin(factors)[0]
        table = cell_frame(model.variables, factors, cells, n=model.cells.counts_in(factors, cells))
        for j, name in enumerate(model.spec.responses):
            table.insert(
                table.shape[1], f"{name} (response)" if name in table else name, model.observed_means(j, factors, cells)
            )
        note = Note("method", "These are the observed means, not adjusted for other factors or for covariates.")
        summary = f"{effect} has {counted(len(cells), 'occupied cell')}."
        return Tabulated(summary, matrix_table(f"Means by {effect}", table), [note])

    @lazy
    def summary(self) -> str:
        p = self.table["p"].xs("wilks", level="test")
        if p.isna().all():
            return "No term can be tested on these responses jointly."
        alpha = self._model.spec.alpha
        found = listing(p.index[p <= alpha]) or "no term"
        return (
            f"For {listing(self._names, most=6)}, Wilks' Λ (Type {NUMERALS[self.type]}) has p ≤ {alpha:g} for {found}."
        )

    @lazy
    def footnotes(self) -> tuple[Note, ...]:
        of_model = (*self._model.notes, *self._model.structure.confounding_by_controls)
        notes = [*of_model, *self._maker.notes(), *self._reduction_notes]
        for label, test in self._tests.items():
            if isinstance(test, NoTest) and test.reason:
                notes.append(Note("no test", f"{label} has no test. {test.reason}"))
        if self.request.transform is not None:
            text = (
                "The Intercept row tests whether the transformed responses average zero; "
                "for differences, a flat profile."
            )
            notes.append(Note("method", text))
        if any(isinstance(test, JointTest) and test.count > 1 for test in self._tests.values()):
            text = "With several df, the F ratios are approximations; Roy's is an upper bound, so its p is too small."
            notes.append(Note("precision", text))
        if (self.table["f"].isna() & self.table["statistic"].notna()).any():
            notes.append(Note("no test", "There are too few df for error to give the Hotelling-Lawley trace an F."))
        return tuple(notes)

    @property
    def methods(self) -> str:
        return "The responses were also tested jointly, by Wilks' Λ with Rao's F approximation."

    def document(self) -> Document:
        joint = Table(f"Type {NUMERALS[self.type]} multivariate tests", self.table)
        single = Table("Each response on its own", self.univariate, ("f", "df1", "df2", "p"))
        return Document(self.summary, filled(joint, single), self.footnotes)

    def imbalance_table(self) -> Table:
        """`variance_reduction` as it is displayed."""
        legend = "In a balanced layout nothing is lost. A negative loss means that other effects were hiding this one."
        return Table("What imbalance costs each effect", self.variance_reduction, legend=legend)

    @lazy
    def _tests(self) -> dict[str, JointTest | NoTest]:
        return {label: self._joint(row) for label, row in self._rows.items()}

    def _joint(self, row: Row) -> JointTest | NoTest:
        if row.problem or not len(row.scores):
            return NoTest(row.problem)
        try:
            self._check(row.error, row.error_df)
        except InputError as error:
            return NoTest(str(error))
        return JointTest(
            row.scores @ self._transform, len(row.scores), row.error @ self._transform, row.error_df, self._names
        )

    def _check(self, error: np.ndarray, df: int) -> None:
        if not df:
            raise InputError("There are no degrees of freedom for error; drop an effect, or name one as `error`.")
        require_independent(
            error @ self._transform, df, self._names, self._hypotheses.system.noise_ss @ self._transform**2
        )

    def _criteria(self, tests: Mapping[str, JointTest | NoTest]) -> pd.DataFrame:
        blank = pd.DataFrame(np.nan, index=pd.Index(CRITERIA, name="test"), columns=COLUMNS)
        if not tests:
            raise InputError("The model has no terms to test; add factors or covariates.")
        return pd.concat(
            {label: blank if isinstance(test, NoTest) else test.criteria() for label, test in tests.items()},
            names=["effect"],
        )

    def _label(self, effect: str) -> str:
        return effect if effect in self._rows else self._model.variables.label(self._maker.term_named(effect))

    def _row(self, label: str) -> Row:
        self._test(label)
        return self._rows[label]

    def _test(self, label: str) -> JointTest:
        test = self._tests[label]
        if isinstance(test, NoTest):
            raise InputError(f"{label} has no test. {test.reason or 'It has no df of its own; choose another effect.'}")
        return test
