"""The ranking of one response: its table, its second opinions and its companions."""

from dataclasses import dataclass
from math import log
from typing import Any

import numpy as np

from workbench.analyses.fits.fit import Fit
from workbench.analyses.ranking.options import Alpha, Pooling, RankingOptions, SetChoice
from workbench.analyses.ranking.passes import SELECTION_CAVEAT, BackwardRanking
from workbench.analyses.ranking.pooled_errors import PooledByErrorModel, statistics_by_error_model
from workbench.analyses.ranking.pooled_f import PooledF
from workbench.analyses.ranking.steps import Judge, Pass
from workbench.analyses.request import ResponseRequest
from workbench.binding.linear_model import LinearModel
from workbench.errors import InputError
from workbench.frozen import lazy, lazy_copy
from workbench.inference.choice import Nearest, nearest_error_model
from workbench.inference.distributions import f_tail, log_f_tail
from workbench.inference.error_model import ModelPart
from workbench.inference.requirements import require_error
from workbench.kernel.statistics import unit
from workbench.kernel.submodel import Submodel
from workbench.model.admissibility import Admissibility
from workbench.model.terms import Effect
from workbench.notes import Note
from workbench.prose import agree, listing, p_value


@dataclass(frozen=True)
class RankRequest(ResponseRequest["Ranking"]):
    call = "rank"

    alpha: Alpha = None
    admissibility: Admissibility = "restricted"
    pooling: Pooling = "exact"
    confounded_set: SetChoice = None

    def run(self, model: LinearModel) -> "Ranking":
        return Ranking(model, self, model.target(self.response))


class Ranking(BackwardRanking):
    """The order in which effects can be given up for one `response`, least important first.

    >>> wb.sample("confounded").rank().significant_effects
    ['A:B', 'A', 'B']
    """

    def __init__(self, model: LinearModel, request: RankRequest, target: int, is_companion: bool = False) -> None:
        self.request, self._target, self._is_companion = request, target, is_companion
        self.response = model.target_name(target)
        options = RankingOptions.of(
            model, request.alpha, request.admissibility, request.pooling, request.confounded_set
        )
        constants = [c for c in model.constants if not c.effect.exponents] if is_companion else model.constants
        super().__init__(model, options, constants)

    @property
    def summary(self) -> str:
        preface, plain = self._assumptions.preface, super().summary
        return f"{preface}, {plain[0].lower()}{plain[1:]}" if preface else plain

    def step(self, k: int, *, covariates: bool = False) -> Fit:
        return self.fit_at(k, covariates, self._target)

    @lazy_copy
    def single_dropping(self) -> dict[float, list[str]]:
        """The significant model at each α when each effect is tested alone, in the same order."""
        return {alpha: self._labels(self._singly(self.pass_of(), alpha)) for alpha in self._options.alphas}

    @lazy_copy
    def companions(self) -> dict[str, "Ranking"]:
        """With significant covariates: the effects ranked without them, and for each as if it were the response."""
        return {name: ranking for name, ranking in self._companions.items() if isinstance(ranking, Ranking)}

    @lazy
    def footnotes(self) -> tuple[Note, ...]:
        notes, responses = self.shared_notes(), len(self.model.spec.responses)
        if responses > 1 and not self._is_companion:
            notes.append(Note("model", f"This ranks {self.response}, one of {responses} responses."))
        if any(step.procedure for step in self._effect_pass.steps):
            text = (
                "At steps marked +, I(X) fell to 1e-8 or less and the error was redefined; they count as significant."
            )
            notes.append(Note("method", text))
        if not self._assumptions.fits_by_least_squares:
            errors, caveats = self._errors_of(self.start)
            text = "Each pool is tested with the variances of the model that its pass starts from."
            notes += [*errors.estimate_notes(), *caveats]
            return (*notes, Note("method", text), *self._companion_notes(), SELECTION_CAVEAT)
        for ranked in (self._covariate_pass, self._effect_pass):
            opinions = [*(self._gap(ranked, alpha) for alpha in self._options.alphas), self._lowest_bic(ranked)]
            notes += [Note("second opinion", text) for text in opinions if text]
        return (*notes, *self._companion_notes(), SELECTION_CAVEAT)

    @property
    def methods(self) -> str:
        model, options = self.model, self._options
        first = ", covariate terms first" if model.spec.covariates else ""
        how = (
            "Effects were ranked by backward elimination (Abt 1968) at α = "
            f"{listing(f'{alpha:g}' for alpha in options.alphas)}, "
            f"with {options.admissibility} admissibility and {options.pooling} pooling{first}."
        )
        if left := model.variables.labels(options.left_out):
            constants = agree(len(left), "constant", "constants")
            return f"{how} The ranking left out the confounded {constants} {listing(left)}."
        if len(model.structure.relations):
            kept = (
                "All constants were kept, each effect being tested on the degrees of freedom it shared with no other."
            )
            return f"{how} {kept}"
        return how

    def subject(self) -> str:
        return self.response

    def require_error(self) -> None:
        require_error(self.model, self.system, self.start, self._target)

    def judge(self, start: Submodel, classic: bool) -> Judge:
        if not self._assumptions.fits_by_least_squares:
            return PooledByErrorModel(self._errors_of(start).errors)
        return PooledF(self.system, start, self._target, self.model.n, classic)

    def statistics(self, ranked: Pass) -> dict[str, Any]:
        if not self._assumptions.fits_by_least_squares:
            return statistics_by_error_model(ranked, self.system.total_ss[self._target])
        n = self.model.n
        df, ss, residual_ss, residual_df = map(ranked.column, ("df", "ss", "residual_ss", "single_error_df"))
        pooled = {name: ranked.column(name) for name in ("pooled_df", "pooled_ms", "error_df", "error_ms")}
        log_ix = np.array([step.log_ix for step in ranked.steps])
        single_f = ss / df / (residual_ss / residual_df)
        single_log_ix = log_f_tail(single_f, df, residual_df)
        fit = n * np.log(residual_ss / n)
        return {
            "ss": ss,
            "ms": ss / df,
            **pooled,
            "f": pooled["pooled_ms"] / pooled["error_ms"],
            "ix": np.exp(log_ix),
            "r_squared": 1 - residual_ss / self.system.total_ss[self._target],
            "procedure": [step.procedure for step in ranked.steps],
            "admissible": None,
            "single_f": single_f,
            "single_ix": np.exp(single_log_ix),
            "single_error_df": residual_df,
            "log10_ix": log_ix / log(10),
            "single_log10_ix": single_log_ix / log(10),
            "aic": fit + 2 * (n - residual_df),
            "bic": fit + log(n) * (n - residual_df),
        }

    def _singly(self, ranked: Pass, alpha: float) -> list[Effect]:
        return ranked.from_first(self.statistics(ranked)["single_ix"] <= alpha)

    def _gap(self, ranked: Pass, alpha: float) -> str | None:
        """Closes the gap (§3.1.3): the disputed step's own mean square against the pass's original error."""
        cumulative, single = ranked.significant(alpha), self._singly(ranked, alpha)
        if cumulative == single:
            return None
        larger, smaller = sorted((cumulative, single), key=len, reverse=True)
        tested = [step for step in ranked.steps if step.df]
        original, disputed = tested[0].statistics, tested[-len(larger)]
        error_df = int(original["single_error_df"])
        f = disputed.statistics["ss"] / disputed.df / (original["residual_ss"] / error_df)
        p = float(f_tail(f, disputed.df, error_df)[0])
        difference = listing(self._labels(larger[: len(larger) - len(smaller)]))
        outcome = "is significant, which favours the larger model" if p <= alpha else "is not significant"
        if p > alpha:
            outcome += ", so the gap stays open and the truth may lie between the two"
        return (
            f"At α = {alpha:g}, single dropping {'also keeps' if single is larger else 'does without'} {difference}. "
            f"Closing the gap: tested alone against the original error, {self._label(disputed.effect)} "
            f"(F = {f:.4g} on {disputed.df} and {error_df:,} df, p = {p_value(p)}) {outcome}."
        )

    def _lowest_bic(self, ranked: Pass) -> str | None:
        if not ranked.steps:
            return None
        n = self.model.n
        empty = n * log(ranked.end_ss[self._target] / n) + log(n) * ranked.end_rank
        bic = np.append(self.statistics(ranked)["bic"], empty)
        lowest = ranked.from_first(np.arange(len(ranked.steps)) == np.nanargmin(bic))
        if lowest == ranked.significant(self._options.alphas[0]):
            return None
        kind = "effect" if ranked is self._effect_pass else "covariate term"
        content = listing(self._in_sequence(lowest)) or f"no {kind}"
        return f"A second opinion: the lowest BIC along the {kind} ranking is at another model, the one with {content}."

    @lazy
    def _companions(self) -> dict[str, "Ranking | InputError"]:
        terms = [*self._covariate_pass.significant(self._options.alphas[0]), *self._held]
        if not terms or not self._effect_pass.steps:
            return {}
        involved = sorted({i for term in terms for i, exponent in enumerate(term.exponents) if exponent})
        # A covariate that was measured once for each unit has no residual to be ranked against.
        if not self._assumptions.fits_by_least_squares:
            involved = [i for i in involved if self._varies_within_units(i)]
        found: dict[str, Ranking | InputError] = {}
        for target in (self._target, *(len(self.model.spec.responses) + i for i in involved)):
            try:
                found[self.model.target_name(target)] = Ranking(self.model, self.request, target, is_companion=True)
            except InputError as error:
                found[self.model.target_name(target)] = error
        return found

    def _errors_of(self, start: Submodel) -> Nearest:
        return nearest_error_model(self.model, self._target, ModelPart(self.system, start), "The ranking")

    def _varies_within_units(self, covariate: int) -> bool:
        errors = self._errors_of(self.start).errors
        return errors.replicates(Effect(exponents=unit(covariate, len(self.model.spec.covariates)))) == self.model.n

    def _companion_notes(self) -> list[Note]:
        notes = []
        for name, companion in self._companions.items():
            if isinstance(companion, InputError):
                notes.append(Note("no test", f"There is no companion ranking for {name}. {companion}"))
            elif name != self.response and (effects := companion._effect_pass.significant(self._options.alphas[0])):
                text = (
                    f"The covariate {name} itself depends on {listing(self._in_sequence(effects), most=5)}, "
                    "so adjusting for it can hide an effect; see the companion rankings."
                )
                notes.append(Note("second opinion", text))
        return notes
