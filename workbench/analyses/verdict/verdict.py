"""The answer that the product leads with: which terms matter, and how sure that is."""

from dataclasses import dataclass

import pandas as pd

from workbench.analyses.checks.review import review_of
from workbench.analyses.request import ResponseRequest
from workbench.analyses.tables.anova import AnovaRequest
from workbench.analyses.verdict import cautions, figures
from workbench.analyses.verdict.blank_controls import of_blank_controls
from workbench.analyses.verdict.differences import difference
from workbench.analyses.verdict.judgement import FEWEST_ERROR_DF
from workbench.analyses.verdict.rules import rule_on
from workbench.analyses.verdict.scope import Scope
from workbench.analyses.verdict.shown import shown_findings, status_table
from workbench.analyses.verdict.wording import Wording
from workbench.binding.linear_model import LinearModel
from workbench.binding.model_notes import basis_notes
from workbench.display.document import Document, Table
from workbench.display.result import Plottable
from workbench.display.theme import Figure
from workbench.errors import InputError, require_probability
from workbench.frozen import lazy, lazy_copy
from workbench.inference.choice import assumptions_of
from workbench.layout.alias_words import by_effect, sentence
from workbench.layout.two_level import orthogonal_weights
from workbench.model.spec import Spec
from workbench.model.terms import Effect
from workbench.notes import Note
from workbench.prose import agree, listing

_MOST_PARTLY_ALIASED = 5


@dataclass(frozen=True)
class VerdictRequest(ResponseRequest["Verdict"]):
    call = "verdict"

    alpha: float | None = None
    """None for the study's own level."""

    def run(self, model: LinearModel) -> "Verdict":
        if self.alpha is not None:
            require_probability("alpha", self.alpha)
        return model.memory.keep(self, lambda: Verdict(model, self))  # the means ask for it too


class Verdict(Plottable):
    """Which terms the `response` depends on, and how sure that is at the level `alpha`.

    The chance that any absent term is called `clear` is at most `alpha`, however many terms there are.

    >>> verdict = wb.sample("weight_gain").verdict()
    >>> verdict.answer
    'Gain depends on sex, wheat and litter.'
    >>> verdict.table.loc["sex:wheat", "status"]
    'possible'
    """

    kinds = ("terms", "ix", "half_normal")

    def __init__(self, model: LinearModel, request: VerdictRequest) -> None:
        self._whole, self._pooled, model = model, model.spec.pooled, model.tested
        self.request, self._model, self._target = request, model, model.target(request.response)
        self.response = model.target_name(self._target)
        self.alpha = model.spec.alpha if request.alpha is None else float(request.alpha)
        self._assumptions = assumptions_of(model)
        self._scope = Scope(model)
        self._ruling = rule_on(self._scope, self._target, self.alpha)
        self._judgement, self._labels = self._ruling.judgement, self._scope.variables.labels

    @property
    def effects(self) -> list[str]:
        """The terms of the chosen model: those that are clear or probable. Blocks and random terms are never here.

        Nor is the comparison of a control with the rest, which is in the `table` but is no term of the study.
        """
        return self._labels(term for term in self._judgement.chosen if term not in self._scope.of_controls)

    @lazy_copy
    def table(self) -> pd.DataFrame:
        """A row for each term: its `status`, its `p` alone, and its `adjusted_p`, which allows for the search."""
        findings = self._judgement.findings
        columns = {
            "status": pd.Series([finding.status for finding in findings.values()], dtype=str),
            "p": pd.Series([finding.p for finding in findings.values()], dtype=float),
            "adjusted_p": pd.Series([finding.adjusted_p for finding in findings.values()], dtype=float),
        }
        return pd.DataFrame(columns).set_axis(pd.Index(self._labels(findings), name="effect"))

    @property
    def adequate_models(self) -> list[list[str]]:
        """Every model that the data do not reject, smallest first. Empty under a rule that does not weigh them all."""
        label = dict(zip(self._judgement.findings, self.table.index, strict=True))
        return [[label[term] for term in model] for model in self._judgement.adequate]

    @property
    def main_factors(self) -> list[str]:
        """The factors that the chosen terms compare, the one with the strongest main effect first."""
        variables, findings = self._model.variables, self._judgement.findings

        def strength(term: Effect) -> tuple[int, float]:
            return term.order, findings[term].p if findings[term].p >= 0 else 1

        terms = sorted(self._judgement.chosen, key=lambda term: (term in self._scope.of_controls, strength(term)))
        factors = (f for term in terms for f in variables.own(self._scope.in_the_study(term).factors))
        return variables.names(f for f in dict.fromkeys(factors) if not variables.factors[f].block)

    @lazy
    def answer(self) -> str:
        """The first sentence of the `summary`."""
        return self._wording.answer(states_alpha=self.alpha != Spec().alpha)

    @lazy
    def details(self) -> str:
        """The rest of the `summary`: interactions, aliases, rivals, what is only possible, and what the error holds."""
        sentences = list(self._wording.details())
        if pooled := self._pooled:
            sentences.append(
                f"The error includes {listing(pooled, most=4)}, which {agree(len(pooled), 'is', 'are')} pooled."
            )
        if self._assumptions.robust and self._judgement.findings and not self._ruling.lenth:
            sentences.append(f"{self._assumptions.departure}.")
        return " ".join(sentences)

    @property
    def summary(self) -> str:
        return f"{self.answer} {self.details}".strip()

    @lazy
    def cautions(self) -> tuple[Note, ...]:
        """The first of the `footnotes`: what could change the answer, such as a gross outlier."""
        model, judgement = self._model, self._judgement
        taken_out = cautions.of_what_was_taken_out(model)
        if not judgement.findings:
            return tuple(taken_out)
        if judgement.rule == "lenth":  # one gross value swells every contrast, and shows against the main effects
            return (*taken_out, *review_of(model.varied(order=1, add=(), drop=()), self._target).outlier)
        few = [cautions.of_few_df(model, self._few_df)] if self._few_df else []
        left_out = cautions.of_left_out_contrasts(model, self._target, self.alpha, self._pooled)
        few = few or cautions.of_few_df_by_term(self._scope.variables, judgement.error_df)
        of_rows = (*of_blank_controls(model, self._target), *review_of(model, self._target).cautions)
        return (*taken_out, *of_rows, *few, *(left_out or cautions.of_a_lowered_order(model)))

    @lazy
    def difference(self) -> str:
        """Where the 1968 ranking or the Type II table says something else, and why; empty if they agree."""
        if not self._judgement.findings:
            return ""
        return difference(self._whole, self._scope, self._judgement, self._ruling.path, self.response, self.alpha)

    @lazy
    def footnotes(self) -> tuple[Note, ...]:
        model, ruling, notes = self._model, self._ruling, list(self.cautions)
        notes += [note for note in model.data_notes if note.weight == "warning" and note not in notes]
        if self.difference:
            notes.append(Note("second opinion", self.difference))
        if ruling.why:
            notes.append(Note("method", f"{ruling.why}, so the terms were judged {ruling.methods}."))
        if ruling.lenth:
            robust = " It makes no allowance for unequal variances." if self._assumptions.robust else ""
            notes.append(Note("assumption", f"Lenth's method assumes that most contrasts are only noise.{robust}"))
        if self._judgement.having("untested"):
            table = AnovaRequest(response=self.response).run(model)
            notes += [note for note in table.footnotes if note.kind == "no test" and note not in model.notes]
        if (count := len(model.spec.responses)) > 1:
            text = f"This judges {self.response}, one of {count} responses, with no allowance for the others."
            notes.append(Note("model", text))
        if model.observations.rows is None and self._judgement.findings:
            notes.append(
                Note("no test", "Without the single rows, outliers and unequal variances were not looked for.")
            )
        unsaid = [note for note in model.notes if note not in notes]
        of_study = (note for note in unsaid if note.kind != "order lowered" or not self._judgement.findings)
        return (*notes, *self._partial_aliases(), *of_study, *basis_notes(model.system(), model.system().full))

    @property
    def methods(self) -> str:
        return self._ruling.methods and f"At α = {self.alpha:g}, the terms were judged {self._ruling.methods}."

    @property
    def drawable(self) -> tuple[str, ...]:
        """Those of the `kinds` of plot that this verdict's rule gives."""
        has = (self._judgement.findings, self._ruling.path and self._ruling.path.steps, self._ruling.lenth)
        return tuple(kind for kind, it in zip(self.kinds, has, strict=True) if it)

    def document(self) -> Document:
        table = self.table
        facts = {
            "response": self.response,
            "rows_used": self._model.rows_used,
            "alpha": self.alpha,
            "effects": self.effects,
            "table": table,
            "adequate_models": self.adequate_models,
        }
        return Document(
            self.summary, (status_table(self._shown),) if len(table) else (), self.footnotes, facts, Table("", table)
        )

    def draw_terms(self) -> Figure:
        """Each term with its status and its adjusted p."""
        self._require("terms", "There is no term to plot; add factors or covariates to the model.")
        return figures.terms(self._shown, self.alpha)

    def draw_ix(self) -> Figure:
        """I(X) and the adequacy at each step of the backward path, with the chosen model shaded."""
        self._require("ix", "This verdict follows no backward path; plot its 'terms', or the ranking's 'ix'.")
        path = self._ruling.path
        assert path is not None
        leavers = [step.effect for step in path.steps]
        chosen = [self._judgement.findings[term].is_chosen for term in leavers]
        return figures.ix(path, self._labels(leavers), chosen, self.alpha)

    def draw_half_normal(self) -> Figure:
        """The sizes of the contrasts of an unreplicated two-level design, against what noise would give."""
        self._require(
            "half_normal",
            "The half-normal plot is for an unreplicated two-level design with fewer than "
            f"{FEWEST_ERROR_DF} df for error; raise `order` if this is such a design, or plot the 'terms'.",
        )
        lenth = self._ruling.lenth
        assert lenth is not None
        statuses = [self._judgement.findings[term].status for term in lenth.terms]
        return figures.half_normal(lenth, self._labels(lenth.terms), statuses, self.alpha)

    def _require(self, kind: str, refusal: str) -> None:
        if kind not in self.drawable:
            raise InputError(refusal)

    @lazy
    def _shown(self) -> pd.DataFrame:
        return shown_findings(self._scope, self._judgement, self.alpha)

    @lazy
    def _few_df(self) -> int | None:
        """The df of the study's one error, where they are too few."""
        model = self._model
        if self._ruling.lenth or self._assumptions.has_several_errors or not self._judgement.findings:
            return None
        df = model.residual_df
        return df if df < FEWEST_ERROR_DF else None

    @lazy
    def _wording(self) -> Wording:
        aliases = self._judgement.aliases if self._ruling.lenth else self._whole_aliases()
        return Wording(self._scope, self._judgement, self.response, self.alpha, aliases, self._few_df)

    def _whole_aliases(self) -> dict[Effect, list[Effect]]:
        """Each term's aliases among the effects left out: those of the next order, or else a fraction's nearest."""
        aliasing = self._model.structure.aliasing
        aliases: dict[Effect, list[Effect]] = {}
        for chain in aliasing.fraction.chains if aliasing.fraction else ():
            left_out = [effect for effect in chain if effect not in self._model.terms]
            aliases |= {term: left_out[:1] for term in chain if term not in left_out}
        for term, found in by_effect(aliasing.whole or ()).items():
            aliases[term] = [alias.other for alias in found if alias.other is not None]
        return aliases

    def _partial_aliases(self) -> list[Note]:
        """A note on the chosen terms' partial aliases in an orthogonal array, where they look unconfounded."""
        chosen = self._judgement.chosen
        if not chosen or self._ruling.lenth or orthogonal_weights(self._model.cells) is None:
            return []
        found = self._model.structure.aliasing.found or ()
        partial = by_effect(alias for alias in found if not alias.whole and alias.effect in chosen)
        told = [sentence(self._model.variables, aliases) for aliases in partial.values()]
        if len(told) > _MOST_PARTLY_ALIASED:
            told = [f"{listing(self._labels(partial))} are partly aliased with effects that the model leaves out."]
        return [Note("confounding", " ".join(told))] if told else []
