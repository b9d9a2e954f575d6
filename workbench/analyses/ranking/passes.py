"""The two passes of a backward ranking, covariate terms and then effects, whatever test judges them."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from workbench.analyses.fits.fit import Fit
from workbench.analyses.ranking import figures
from workbench.analyses.ranking.documents import candidates_table, ranking_document, ranking_table
from workbench.analyses.ranking.options import RankingOptions
from workbench.analyses.ranking.steps import Judge, Pass, eliminate
from workbench.analyses.request import Request
from workbench.analyses.tabulated import Tabulated
from workbench.binding.linear_model import LinearModel
from workbench.binding.model_notes import basis_notes
from workbench.display.document import Document, Table
from workbench.display.result import Plottable
from workbench.display.theme import Figure
from workbench.errors import InputError, require_whole
from workbench.frozen import lazy
from workbench.inference.choice import assumptions_of
from workbench.kernel.submodel import Submodel
from workbench.model.admissibility import partly_fitted_groups, sub_effects
from workbench.model.terms import Constant, Effect
from workbench.notes import Note
from workbench.prose import agree, counted, listing

SELECTION_CAVEAT = Note(
    "selection",
    "I(X) is an honest p-value only for a pool fixed in advance: after selection it is a ranking score, "
    "and the coefficients and intervals of the selected model are optimistic.",
)


@dataclass(frozen=True)
class StepRequest(Request["BackwardRanking", Fit]):
    call = "step"
    positional = 1

    k: int = 0
    """0 stands for the step of the significant model, until `suited_to` finds it."""
    covariates: bool = False

    def run(self, ranking: "BackwardRanking") -> Fit:
        return ranking.step(self.k, covariates=self.covariates)

    def suited_to(self, ranking: "BackwardRanking") -> Self:
        covariates = self.covariates and True in ranking.passes
        is_a_step = 1 <= self.k <= len(ranking.pass_of(covariates).steps)
        return replace(self, k=self.k if is_a_step else ranking.default_step(covariates), covariates=covariates)


class BackwardRanking(Plottable):
    """What the rankings of one response and of several have in common: the two passes and what they find."""

    kinds = ("path", "ix", *Fit.kinds)

    def __init__(self, model: LinearModel, options: RankingOptions, constants: Sequence[Constant]) -> None:
        self.model, self._options = model, options
        self._assumptions, self._label = assumptions_of(model), model.variables.label
        if options.left_out:
            left_out = {constant.plain for constant in options.left_out}
            constants = [constant for constant in constants if constant.plain not in left_out]
        self.system, self.start = model.submodel(constants, options.admissibility)
        self.require_error()
        partly_fitted = partly_fitted_groups(model.variables, constants)
        present = list(dict.fromkeys(constant.effect for constant in constants[1:]))

        def run(start: Submodel, ranked: list[Effect], classic: bool) -> Pass:
            judge = self.judge(start, classic)
            steps, end = eliminate(self.system, start, ranked, judge, options.admissibility, partly_fitted)
            return Pass(steps, end.residual_ss, end.rank)

        terms = [effect for effect in present if effect.is_covariate_term]
        self._covariate_pass = run(self.start, terms, False)
        removed = {step.effect for step in self._covariate_pass.steps}
        significant = self._covariate_pass.significant(options.alphas[0])
        # A term that went untested must stay while one that contains it does, or the origin would start to matter.
        holds = sub_effects(terms, options.admissibility) if significant else np.zeros((0, 0), dtype=bool)
        needed = {terms[inner] for inner, outer in np.argwhere(holds).tolist() if terms[outer] in significant}
        leaving = removed.difference(significant, needed)
        self._held = [term for term in terms if term not in leaving and term not in significant]
        adjusted = self.start.without(sorted(self.system.columns_of(leaving)))
        self._effect_pass = run(
            adjusted, [effect for effect in present if effect.factors], options.pooling == "classic"
        )

    @abstractmethod
    def step(self, k: int, *, covariates: bool = False) -> Fit:
        """The fit of the model at step `k`, from 1, before that step's effect goes."""

    @abstractmethod
    def subject(self) -> str:
        """What is ranked for, in words."""

    @abstractmethod
    def require_error(self) -> None:
        """Refuses a model that leaves nothing to test against."""

    @abstractmethod
    def judge(self, start: Submodel, classic: bool) -> Judge:
        """The test that picks the effect to go, for a pass that starts from this model."""

    @abstractmethod
    def statistics(self, ranked: Pass) -> dict[str, Any]:
        """The columns of a pass's table that follow `effect` and `df`."""

    @property
    def covariates(self) -> pd.DataFrame:
        """The covariate ranking, with the same columns as `effects`."""
        return self._table(self._covariate_pass)

    @property
    def effects(self) -> pd.DataFrame:
        """The effect ranking: a row for each step from 1, with the `effect` that went, its `df`, `f` and `ix`."""
        return self._table(self._effect_pass)

    @property
    def significant_covariates(self) -> list[str]:
        """The covariate terms of the significant model at the first α, the most important last."""
        return self._labels(self._covariate_pass.significant(self._options.alphas[0]))

    @property
    def significant_effects(self) -> list[str]:
        """The effects of the significant model at the first α, the most important last."""
        return self._labels(self._effect_pass.significant(self._options.alphas[0]))

    @property
    def significant_at(self) -> dict[float, list[str]]:
        """The significant effects at each α; the significant covariate terms where there are no effects."""
        return {alpha: self._labels(self.pass_of().significant(alpha)) for alpha in self._options.alphas}

    @lazy
    def summary(self) -> str:
        first, *others = self._options.alphas
        opening = f"At α = {first:g}, the significant model for {self.subject()} holds {self._content(first)}."
        return " ".join([opening, *(f"At α = {alpha:g}, it holds {self._content(alpha)}." for alpha in others)])

    @property
    def passes(self) -> list[bool]:
        """Which passes have steps: True for that of the covariate terms, and False for that of the effects."""
        both = {True: self._covariate_pass, False: self._effect_pass}
        return [covariates for covariates, ranked in both.items() if ranked.steps]

    def pass_of(self, covariates: bool = False) -> Pass:
        """The steps of the effects; those of the covariate terms if asked for, or if there are no effects."""
        return self._covariate_pass if covariates or not self._effect_pass.steps else self._effect_pass

    def default_step(self, covariates: bool = False) -> int:
        """The step whose model is the significant one, or the last step where nothing is significant."""
        ranked = self.pass_of(covariates)
        return min(ranked.significant_steps(self._options.alphas[0]), default=len(ranked.steps))

    def candidates(self, covariates: bool = False) -> Tabulated:
        """Its `table` has a row for each step and each effect that was tested there, with the `ix` of its going."""
        ranked = self.pass_of(covariates)
        table = candidates_table(ranked, self._label)
        summary = (
            f"The ranking chose among {counted(len(table.frame), 'test')} in {counted(len(ranked.steps), 'step')}."
        )
        notes = [Note("method", "Each effect is tested together with all that went at earlier steps.")]
        if any(step.procedure for step in ranked.steps):
            notes = [Note("method", "Where classic pooling redefined the error, these are the tests made after that.")]
        if not all(step.tested for step in ranked.steps):
            notes.append(Note("no test", "A step whose effect went untested has no row."))
        return Tabulated(summary, table, notes + self._assumptions.caveats("The ranking"))

    def shown_table(self, covariates: bool = False, single: bool = False) -> Table:
        """The table of a pass as it is displayed, with the column of single dropping if asked for."""
        ranked = self.pass_of(covariates)
        title = "Covariate ranking" if ranked is self._covariate_pass else "Effect ranking"
        return ranking_table(title, self._table(ranked), ranked, self._options.alphas[0], single)

    def document(self) -> Document:
        facts = {
            "response": self.subject(),
            "rows_used": self.model.n,
            "alpha": list(self._options.alphas),
            "significant_covariates": self.significant_covariates,
            "significant_effects": self.significant_effects,
            "covariates": self.covariates,
            "effects": self.effects,
        }
        return ranking_document(self.summary, tuple(map(self.shown_table, self.passes)), self.footnotes, facts)

    def draw_path(self, step: int | None = None, covariates: bool = False) -> Figure:
        """When each effect waited, was admissible and went, with a `step` picked out."""
        ranked = self._to_plot(covariates)
        return figures.path(ranked, self._table(ranked), self._options.alphas[0], step)

    def draw_ix(self, step: int | None = None, covariates: bool = False, single: bool = True) -> Figure:
        """I(X) at each step, and that of `single` dropping."""
        ranked = self._to_plot(covariates)
        return figures.ix(ranked, self._table(ranked), self._options.alphas, step, single)

    def draw_residuals(self, step: int | None = None, covariates: bool = False) -> Figure:
        """A bar chart of the residuals of a step's fit: by default, of the significant model."""
        return self._opened(step, covariates).draw_residuals()

    def draw_fitted(self, step: int | None = None, covariates: bool = False) -> Figure:
        """The residuals of a step's fit against its fitted values."""
        return self._opened(step, covariates).draw_fitted()

    def draw_quantiles(self, step: int | None = None, covariates: bool = False) -> Figure:
        """The residuals of a step's fit against normal quantiles."""
        return self._opened(step, covariates).draw_quantiles()

    def draw_coefficients(self, step: int | None = None, covariates: bool = False) -> Figure:
        """The coefficients of a step's fit, with their intervals."""
        return self._opened(step, covariates).draw_coefficients()

    def draw_covariate(self, step: int | None = None, covariates: bool = False, name: str | None = None) -> Figure:
        """A bar chart of a covariate, as `Fit.plot` draws it for a step's fit."""
        return self._opened(step, covariates).draw_covariate(name)

    def _opened(self, step: int | None, covariates: bool) -> Fit:
        return self.step(self.default_step(covariates) if step is None else step, covariates=covariates)

    def _to_plot(self, covariates: bool) -> Pass:
        if not self.pass_of(covariates).steps:
            raise InputError(
                "Nothing was ranked there, so there is nothing to plot; add factors or covariates to the model."
            )
        return self.pass_of(covariates)

    def fit_at(self, k: int, covariates: bool, target: int) -> Fit:
        """The fit of one right-hand side at a step."""
        steps = self.pass_of(covariates).steps
        if not steps:
            raise InputError("Nothing was ranked, so there is no step to open; add covariates or factors to the model.")
        step = steps[require_whole("The step", k, 1, len(steps)) - 1]
        constants = [self.system.constants[j] for j in step.columns]
        is_first = step is (self._covariate_pass.steps or steps)[0]
        # An effect that kept no constant still limits what the starting model can estimate.
        is_whole = len(constants) + len(self._options.left_out) == len(self.model.constants)
        terms = self.model.terms if is_whole else None
        return Fit(self.model, target, constants, terms, notes=() if is_first else (SELECTION_CAVEAT,))

    def _labels(self, effects: Iterable[Effect]) -> list[str]:
        return self.model.variables.labels(effects)

    def _in_sequence(self, effects: Iterable[Effect]) -> list[str]:
        return self._labels(sorted(effects, key=self.model.variables.sequence))

    def _content(self, alpha: float) -> str:
        covariate_alpha = self._options.alphas[0] if self._effect_pass.steps else alpha
        covariates = self._in_sequence([*self._covariate_pass.significant(covariate_alpha), *self._held])
        effects = sorted(self._effect_pass.significant(alpha), key=self.model.variables.sequence)
        names = self._labels(effects)
        if len(effects) == 3 and not any(effects[2].powers + effects[2].exponents):
            pair = effects[0].factors + effects[1].factors
            if len(pair) == 2 and pair == effects[2].factors:
                names[2] = "their interaction"
        adjusted = f"the {agree(len(covariates), 'covariate', 'covariates')} {listing(covariates)}"
        if covariates and not self._effect_pass.steps:
            return listing(covariates, most=12)
        if not effects:
            return f"no effect, only {adjusted if covariates else 'the overall mean'}"
        return listing(names, most=12) + (f", with {adjusted}" if covariates else "")

    def _table(self, ranked: Pass) -> pd.DataFrame:
        """The table of a pass. Its df are whole numbers, unless some are missing or approximate."""
        columns = self.statistics(ranked)
        for name, values in columns.items():
            if name.endswith("_df") and (values % 1 == 0).all():
                columns[name] = values.astype(int)
        steps = ranked.steps
        label = {step.effect: self._label(step.effect) for step in steps}
        tested = np.empty(len(steps), dtype=object)
        for i, step in enumerate(steps):
            tested[i] = [label[effect] for effect in step.tested]
        leading = {"effect": list(label.values()), "df": np.array([step.df for step in steps], dtype=int)}
        table = {name: tested if name == "admissible" else values for name, values in (leading | columns).items()}
        return pd.DataFrame(table, copy=False, index=pd.RangeIndex(1, len(steps) + 1, name="step"))

    def shared_notes(self) -> list[Note]:
        """The notes that hold whatever the test."""
        model, notes = self.model, []
        if self._options.left_out:
            left_out = listing(model.variables.labels(self._options.left_out))
            notes.append(Note("confounding", f"The confounded set leaves out {left_out}."))
        elif len(model.structure.relations):
            text = (
                "All constants are kept, so each effect is tested only on the df that it shares with no other in the "
                "model. One that goes while confounded is not needed once the others are in, "
                "which does not make it absent."
            )
            notes.append(Note("confounding", text))
        for step in (*self._covariate_pass.steps, *self._effect_pass.steps):
            if not step.df:
                partners = listing(self._labels(step.partners)) or "the overall mean"
                text = (
                    f"{self._label(step.effect)} goes untested: it is confounded with {partners}, "
                    "and is not needed once the others are in."
                )
                notes.append(Note("no test", text))
        if self._held:
            held = listing(self._labels(self._held))
            text = f"The model keeps {held}, untested, for the sake of higher terms or slopes by level."
            notes.append(Note("model", text))
        notes += self._assumptions.caveats("The ranking")
        return [*model.notes, *model.structure.confounding_by_controls, *notes, *basis_notes(self.system, self.start)]
