"""Classical tables of Types I, II and III, with the right error term for each row."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd

from workbench.analyses.request import Request, ResponseRequest, among
from workbench.analyses.tables.cell_weights import CellWeights
from workbench.analyses.tables.components import Components, single_df
from workbench.analyses.tables.effect_sizes import draw_effect_sizes, effect_sizes
from workbench.analyses.tables.shared import SHARED_MEANS, among_strata, notes_on_row
from workbench.analyses.tables.unit_effects import draw_unit_effects
from workbench.binding.linear_model import LinearModel
from workbench.display.document import Document, Table
from workbench.display.result import Plottable
from workbench.display.theme import Figure
from workbench.errors import InputError
from workbench.frozen import lazy, lazy_copy
from workbench.inference.choice import assumptions_of, error_model
from workbench.inference.error_model import NO_DF, FTest, f_table
from workbench.inference.further_tables import (
    FurtherTable,
    sphericity_frame,
    strata_frame,
    unit_effects_frame,
)
from workbench.inference.hypotheses import NUMERALS, Hypotheses, TableType
from workbench.inference.requirements import require_error
from workbench.inference.shared_rows import SharedRow, dividing_rows, shared_rows
from workbench.model.spec import Convention, Robust
from workbench.model.terms import Effect
from workbench.notes import Note
from workbench.prose import agree, listing, p_value, percent

_AMONG_THE_FACTS = ("variance_components", "sphericity")
"""The further tables that go into the machine-readable form."""


@dataclass(frozen=True)
class AnovaRequest(ResponseRequest["Anova"]):
    call = "anova"

    type: TableType = 2
    order: tuple[str, ...] | None = None
    pool: tuple[str, ...] = ()
    convention: Convention | None = None
    robust: Robust | None = None

    def run(self, model: LinearModel) -> "Anova":
        return Anova(model, self)

    def suited_to(self, model: LinearModel) -> Self:
        pool = among(self.pool, model.term_labels)
        order = among(self.order or (), set(model.tested.term_labels) - set(pool)) if self.type == 1 else ()
        options = assumptions_of(model).options
        convention = self.convention if "convention" in options else None
        robust = self.robust if "robust" in options else None
        return replace(self, order=order or None, pool=pool, convention=convention, robust=robust)


@dataclass(frozen=True)
class HypothesisRequest(Request["Anova", CellWeights]):
    call = "hypothesis"
    positional = 1

    effect: str = ""

    def run(self, anova: "Anova") -> CellWeights:
        return anova.hypothesis(self.effect)

    def suited_to(self, anova: "Anova") -> Self:
        """By default, the first effect of factors that has df; no effect where no row has any."""
        usable = {label: term for label, term in anova.terms.items() if anova.tests.loc[label, "df"]}
        if self.effect in usable or (self.effect in anova.tests.index and self.effect in anova.shared.index):
            return self
        return replace(self, effect=min(usable, key=lambda label: usable[label].is_covariate_term, default=""))


class Anova(Plottable):
    """The table of one `type` for one `response`.

    >>> wb.sample("cell_means").anova(type=3).table["ms"].round(2).tolist()
    [150.26, 112.98, 115.51, 59.2]
    """

    kinds = ("sizes", "units")

    def __init__(self, model: LinearModel, request: AnovaRequest) -> None:
        self._pooled_by_study = model.spec.pooled
        model = model.pooling(request.pool) if request.pool else model.tested
        self.request, self._model = request, model
        target = model.target(request.response)
        self._hypotheses = Hypotheses(model, request.type, request.order)
        require_error(model, self._hypotheses.system, self._hypotheses.full, target)
        self._errors = error_model(model, target, request.convention, request.robust)
        self.response, self.type = model.target_name(target), self._hypotheses.type

    @lazy_copy
    def table(self) -> pd.DataFrame:
        """A row for each term, and the residual: `df`, `ss`, `ms`, `f`, `p`, and the effect sizes.

        Those are `partial_eta_squared`, with its interval from `eta_lower` to `eta_upper`, and
        `partial_omega_squared`. With random factors there are also `error_term`, `error_df` and `error_ms`.

        With units or a subject, each row has its `error_df`, and there is no row for the residual. Only a balanced
        design has sums of squares, and with them `generalised_eta_squared`. For complete repeated measures, `p` has
        the Greenhouse-Geisser correction, and stands beside `p_uncorrected`.
        """
        return self._errors.table(self.tests, self._effect_sizes())

    @lazy_copy
    def tests(self) -> pd.DataFrame:
        """The table without its effect sizes, which take far longer, and always with the columns of the error."""
        tests, labels = [self._test_of(row) for row in self._rows.values()], list(self._rows)
        if residual := self._errors.residual_row:
            tests, labels = [*tests, residual], [*labels, "Residual"]
        return f_table(tests, pd.Index(labels, name="effect"))

    @lazy_copy
    def shared(self) -> pd.DataFrame:
        """The tests of df that several terms share, which are in no term's row. With them, the df add up.

        They are in the `table` too where the layout falls into groups, such as a factorial and its control.
        """
        rows = [row for row in shared_rows(self._hypotheses) if len(row.space)]
        if not rows:
            return self.tests.iloc[:0][list(self._errors.test_columns)]
        tests = f_table([self._test_of(row) for row in rows], pd.Index([row.label for row in rows], name="effect"))
        return tests[list(dict.fromkeys([*self._errors.test_columns, *self._errors.error_columns]))]

    @lazy_copy
    def overall(self) -> dict[str, float]:
        """The test of all terms at once: `df`, `error_df`, `f` and `p`. Missing where some of them are random.

        For complete repeated measures, both df carry the Greenhouse-Geisser correction.
        """
        space = np.eye(self._hypotheses.full.rank)[1:]  # the intercept owns the first coordinate
        test = self._errors.test_of_terms(space)
        return {"df": test.df * test.epsilon, "error_df": test.error_df * test.epsilon, "f": test.f, "p": test.p}

    @lazy_copy
    def terms(self) -> dict[str, Effect]:
        """The term of each row, by its label. A row of shared df has none."""
        return {self._model.variables.label(term): term for term in self._hypotheses.terms}

    @lazy_copy
    def expected_mean_squares(self) -> pd.DataFrame:
        """The multiplier of each column's variance in each row's mean square. A fixed term shows only in its own."""
        self._errors.synthesis(self._hypotheses)  # refused, with the reason, where there are none
        return self._further["expected_mean_squares"].table.frame

    @lazy_copy
    def variance_components(self) -> pd.DataFrame:
        """A row for each random term or unit, and the residual: `variance`, `share`, and whether it is `negative`.

        Units also have an interval, from `lower` to `upper`. Under an unstructured covariance the rows are occasions.
        """
        return self._further["variance_components"].table.frame

    @lazy_copy
    def strata(self) -> pd.DataFrame:
        """The textbook table of balanced units, by `stratum` and `effect`: `df`, `ss`, `ms`, `f`, `p`. Else empty."""
        return self._further_frame("strata", strata_frame({}))

    @lazy_copy
    def sphericity(self) -> pd.DataFrame:
        """For complete repeated measures, a row for each term with two or more df within subjects. Else empty.

        `mauchly_w` and `mauchly_p` test sphericity. `gg_epsilon` and `gg_p` are Greenhouse and Geisser's correction,
        and `hf_epsilon` and `hf_p` are Huynh and Feldt's, whose ε counts as 1 where it is more.
        """
        return self._further_frame("sphericity", sphericity_frame({}))

    @lazy_copy
    def covariance(self) -> pd.DataFrame:
        """Of a subject's measures, with a row and a column for each occasion. Empty where it is not estimated."""
        return self._further_frame("covariance", pd.DataFrame())

    @lazy_copy
    def unit_effects(self) -> pd.DataFrame:
        """The predicted effect of each `level` of each `unit`: `estimate`, `se`, `lower` and `upper`."""
        return self._further_frame("unit_effects", unit_effects_frame([], np.zeros(0), np.zeros(0), 0))

    def hypothesis(self, effect: str) -> CellWeights:
        """What a row tests, as weights on the cell means."""
        row = self._rows.get(effect) if isinstance(effect, str) else None
        if isinstance(row, SharedRow) and len(row.space):
            return CellWeights(self._hypotheses, row)
        return CellWeights(self._hypotheses, self._term(effect))

    def components(self, effect: str, coding: Any = None) -> Components:
        """A row split into single df that add up to it.

        Factors with numbers for levels get polynomial components; others get each level against the later ones.
        `coding` may be "polynomial", or a dict with that or a matrix for some factors.
        """
        term = self._term(effect)
        return Components(self._hypotheses, term, self._errors, *single_df(self._hypotheses, term, coding))

    @lazy
    def summary(self) -> str:
        p = self.tests["p"]
        if p.isna().all():
            return f"No term of the Type {NUMERALS[self.type]} table for {self.response} can be tested."
        alpha = self._model.spec.alpha
        found = listing(p.index[p <= alpha]) or "no term"
        return f"The Type {NUMERALS[self.type]} table for {self.response} has p ≤ {alpha:g} for {found}."

    @lazy
    def footnotes(self) -> tuple[Note, ...]:
        of_errors = self._errors.table_notes(self._hypotheses, self._tests)
        shared = [row for row in self._rows.values() if isinstance(row, SharedRow)]
        of_shared = [note for row in shared for note in notes_on_row(self._hypotheses, row, self._test_of(row))]
        return (*self._model.notes, *of_shared, *self._hypotheses.notes(), *of_errors)

    @property
    def methods(self) -> str:
        basis = "hypotheses" if self.tests["ss"].isna().any() else "sums of squares"
        sentences = [
            f"The table used Type {NUMERALS[self.type]} {basis}, "
            f"and confidence intervals were {percent(self._model.spec.confidence)}."
        ]
        if pool := self._pooled_by_study:
            sentences.append(f"In all tests, {listing(pool)} {agree(len(pool), 'was', 'were')} pooled with the error.")
        if pool := tuple(label for label in self.request.pool if label not in self._pooled_by_study):
            sentences.append(f"There, {listing(pool)} {agree(len(pool), 'was', 'were')} pooled with the error.")
        controls = self._model.structure.controls
        if controls and any(
            isinstance(row, SharedRow) and row.of_controls and len(row.space) for row in self._rows.values()
        ):
            factors = listing(self._model.variables.names(controls.factors))
            sentences.append(f"A row of its own compared {controls.described} with the factorial of {factors}.")
        return " ".join(filter(None, [*sentences, self._errors.methods]))

    def document(self) -> Document:
        title = f"Type {NUMERALS[self.type]} analysis of variance"
        tables = [Table(title, self.table, self._errors.shown_columns, legend=self._overall_in_words())]
        facts = {"response": self.response, "type": self.type, "rows_used": self._model.rows_used, "table": self.table}
        if len(self._rows) == len(self.terms) and len(self.shared):
            tables.append(Table("Df that terms share", self.shared, self._errors.shown_columns, legend=SHARED_MEANS))
        shown = {name: each.table for name, each in self._further.items() if each.is_shown and len(each.table.frame)}
        tables += [replace(table, frame=table.frame.copy()) for table in shown.values()]
        facts |= {name: shown[name].frame.copy() for name in _AMONG_THE_FACTS if name in shown}
        return Document(self.summary, tuple(tables), self.footnotes, facts)

    def draw_sizes(self) -> Figure:
        """Partial η² of each term, with its interval."""
        return draw_effect_sizes(self.table.loc[list(self._rows)], self._model.spec.confidence)

    def draw_units(self, unit: str | None = None) -> Figure:
        """The predicted effects of one unit's levels, with their intervals: by default, of the first."""
        return draw_unit_effects(self.unit_effects, unit, self.response)

    def _overall_in_words(self) -> str:
        df, error_df, f, p = self.overall.values()
        if np.isnan(p) or len(self.terms) < 2:
            return ""
        return f"The whole model has F = {f:.4g} on {df:,.5g} and {error_df:,.5g} df, p = {p_value(p)}."

    def _effect_sizes(self) -> dict[str, np.ndarray]:
        """The columns of effect sizes.

        They use the ratio of mean squares where there is one, and so do not change under HC3 or Welch's tests.
        """
        tests = self.tests
        terms = [row.terms[0] if isinstance(row, SharedRow) else row for row in self._rows.values()]
        ratio = (tests["ms"] / tests["error_ms"]).fillna(tests["f"]).to_numpy(copy=True)
        ratio[[i for i, term in enumerate(terms) if self._model.variables.is_random(term)]] = np.nan
        replicates = np.array([*map(self._errors.replicates, terms), self._model.n])[: len(tests)]
        df, error_df = tests["df"].to_numpy(float), tests["error_df"].to_numpy()
        if self._errors.assumptions.robust:
            error_df = np.full(len(df), float(self._errors.residual_df))
        return effect_sizes(ratio, df, error_df, replicates, self._model.spec.confidence)

    def _further_frame(self, name: str, otherwise: pd.DataFrame) -> pd.DataFrame:
        return self._further[name].table.frame if name in self._further else otherwise

    @lazy
    def _further(self) -> dict[str, FurtherTable]:
        tables = self._errors.further_tables(self._hypotheses, self._tests)
        shared = {label: self._test_of(row) for label, row in self._rows.items() if isinstance(row, SharedRow)}
        if shared and "strata" in tables:
            tables["strata"] = FurtherTable(partial(among_strata, tables["strata"], shared))
        return tables

    @lazy
    def _rows(self) -> dict[str, Effect | SharedRow]:
        """By label. Shared df join the terms only where the layout falls into groups; elsewhere they stand apart."""
        before = {row.terms[0]: row for row in dividing_rows(self._hypotheses)}
        rows: dict[str, Effect | SharedRow] = {}
        for label, term in self.terms.items():
            if term in before:
                rows[before[term].label] = before[term]
            rows[label] = term
        return rows

    def _test_of(self, row: Effect | SharedRow) -> FTest:
        if isinstance(row, SharedRow):
            return self._errors.test(row.space) if len(row.space) else NO_DF
        return self._tests[row]

    @lazy
    def _tests(self) -> dict[Effect, FTest]:
        return {term: self._errors.test_of_row(self._hypotheses, term) for term in self._hypotheses.terms}

    def _term(self, label: str) -> Effect:
        if isinstance(label, str) and isinstance(self._rows.get(label), SharedRow):
            raise InputError(f"{label} holds df that several terms share; choose the row of one term.")
        terms = self._model.selection.named(label)
        if len(terms) != 1:
            raise InputError(f"That names {len(terms)} effects; name one row of the table.")
        if not len(self._hypotheses.spaces[terms[0]]):
            raise InputError(f"{label} has no df of its own, so it tests nothing; choose another row.")
        return terms[0]
