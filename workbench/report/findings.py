"""The results of a model under a plan. The panels, the report and the command line all get theirs here."""

from dataclasses import dataclass, replace
from typing import Any, TypeVar, cast

from workbench.analyses.cells.layout import Layout, LayoutRequest
from workbench.analyses.fits.fit import Fit, FitRequest
from workbench.analyses.means.contrasts import Contrasts
from workbench.analyses.means.interactions import clear_interactions
from workbench.analyses.means.means import ContrastRequest, Means, MeansRequest, PairsRequest
from workbench.analyses.means.pairs import Comparisons
from workbench.analyses.means.slopes import Slopes, SlopesRequest
from workbench.analyses.multivariate.battery import Reduction
from workbench.analyses.multivariate.canonical import CanonicalRequest
from workbench.analyses.multivariate.joint_ranking import JointRanking, JointRankRequest
from workbench.analyses.multivariate.manova import (
    BeyondRequest,
    DiscriminantRequest,
    Manova,
    ManovaRequest,
    ReductionRequest,
)
from workbench.analyses.ranking.one_response import Ranking, RankRequest
from workbench.analyses.ranking.set_comparison import SetComparison, SetsRequest
from workbench.analyses.request import Request, ResponseRequest
from workbench.analyses.tables.anova import Anova, AnovaRequest
from workbench.analyses.tables.three_types import TypeComparison, TypesRequest
from workbench.analyses.tabulated import Tabulated
from workbench.analyses.traced import Traced
from workbench.analyses.verdict.verdict import Verdict, VerdictRequest
from workbench.binding.linear_model import LinearModel
from workbench.display.theme import Figure
from workbench.errors import InputError
from workbench.frozen import lazy
from workbench.model.applicable import Sieve
from workbench.notes import SetAside
from workbench.report.applicable_plan import applicable_plan
from workbench.report.figure_names import figure_name, name_by_words
from workbench.report.own_contrasts import OwnContrasts
from workbench.report.plan import Plan

Subject = TypeVar("Subject")
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Findings:
    """`of` serves any analysis. The other methods are for those whose requests lean on another's."""

    root: Traced[LinearModel]
    chosen: Plan = Plan()
    opened: tuple[str, ...] = ()
    """The folds that are open in the panels, whose contents a report takes up."""

    @property
    def model(self) -> LinearModel:
        return self.root.value

    @property
    def plan(self) -> Plan:
        """The part of what was chosen that applies to this model."""
        return self._sifted[0]

    @property
    def set_aside(self) -> tuple[SetAside, ...]:
        """The rest of it."""
        return self._sifted[1]

    @lazy
    def _sifted(self) -> tuple[Plan, tuple[SetAside, ...]]:
        sieve = Sieve()
        return applicable_plan(self.chosen, self.model, sieve), tuple(dict.fromkeys(sieve.set_aside))

    @property
    def response(self) -> str | None:
        """None for the first."""
        return self.plan.response if self.plan.response in self.model.spec.responses[1:] else None

    @property
    def response_name(self) -> str | None:
        return self.response or next(iter(self.model.spec.responses), None)

    def asking(self, *requests: Request[Any, Any]) -> "Findings":
        """With these in place of the requests in force. Comparisons bring their own control, or have none."""
        return replace(self, chosen=replace(self.plan, control=None).asking(*requests))

    def style_name(self, of: Traced[Any], kind: str, options: dict[str, Any], plain: Figure) -> str:
        """The name under which the edits to this figure are kept."""
        by_words = name_by_words(self.response_name, kind, plain)
        return by_words if by_words in dict(self.plan.styles) else figure_name(of, self.response_name, kind, options)

    def of(self, kind: type[Request[LinearModel, Outcome]]) -> Traced[Outcome]:
        return self.after(self.root, kind)

    def after(self, subject: Traced[Subject], kind: type[Request[Subject, Outcome]]) -> Traced[Outcome]:
        """The plan's request of this kind, put to a study or to an earlier result."""
        return self._put(subject, self.plan[kind])

    def layout(self) -> Traced[Layout]:
        return self.of(LayoutRequest)

    def verdict(self) -> Traced[Verdict]:
        return self.of(VerdictRequest)

    @property
    def has_verdict(self) -> bool:
        """Whether it has been worked out, or refused, already."""
        return (VerdictRequest(response=self.response),) in self.root.memory

    def ranking(self) -> Traced[Ranking]:
        return self.of(RankRequest)

    def companion(self, name: str) -> Traced[Ranking]:
        return self.ranking().part(f"companions[{name!r}]", lambda ranking: ranking.companions[name])

    def set_comparison(self) -> Traced[SetComparison]:
        rank = self.plan[RankRequest]
        return self._put(self.root, SetsRequest(rank.alpha, rank.admissibility, rank.pooling))

    def joint_ranking(self) -> Traced[JointRanking]:
        rank = self.plan[RankRequest]
        return self.root.then(JointRankRequest(rank.alpha, rank.admissibility, rank.confounded_set))

    def anova(self) -> Traced[Anova]:
        return self.of(AnovaRequest)

    def types(self) -> Traced[TypeComparison]:
        """Its Type I is the table's."""
        return self._put(self.root, TypesRequest(self.plan[AnovaRequest].order))

    def fit(self) -> Traced[Fit]:
        return self.of(FitRequest)

    @property
    def means_by(self) -> tuple[str, ...]:
        """By default, the factors of a clear interaction, the strongest first; with none, the verdict's strongest.

        A block or a random factor is taken only for want of a fixed one.
        """
        spec, variables = self.model.spec, self.model.variables
        if chosen := self.plan[MeansRequest].suited_to(self.model).by:
            return chosen
        try:
            found = self.verdict().value.main_factors
        except InputError:
            found = []
        if not found:
            fixed = [name for name in spec.factors if name not in spec.random]
            return (*fixed, *spec.factors, *spec.blocks)[:1]
        model = self.model.tested
        for factor in map(variables.factor_named, found):
            for term in clear_interactions(model, model.target(self.response), [factor]):
                if not term.exponents:
                    return tuple(variables.names(dict.fromkeys([factor, *term.factors])))
        return (found[0],)

    def means(self) -> Traced[Means]:
        return self.means_of(self.means_by)

    def means_of(self, by: tuple[str, ...]) -> Traced[Means]:
        return self._put(self.root, replace(self.plan[MeansRequest], by=by))

    def contrasts(self, own: OwnContrasts) -> Traced[Contrasts]:
        """Of their own factors, whatever means are on show."""
        return self.means_of(own.by).then(ContrastRequest(own.weights))

    def simple_effects(self, of: str) -> Traced[Tabulated]:
        return self.means().ask(Means.simple_effects, of)

    def pairs(self) -> Traced[Comparisons]:
        return self.after(self.means(), PairsRequest)

    def lettered_means(self) -> Traced[Means]:
        """With the letters of the plan's comparisons, unless those are against a control or cannot be made."""
        means = self.means()
        request = self.plan[PairsRequest].suited_to(means.value)
        if request.control is not None:
            return means
        try:
            if request.within:
                return means.ask(Means.with_letters, request.adjust, within=request.within)
            return means.ask(Means.with_letters, request.adjust)
        except InputError:
            return means

    def slopes(self) -> Traced[Slopes]:
        """By the factors of the means."""
        return self._put(self.root, replace(self.plan[SlopesRequest], by=self.means_by))

    def slope_pairs(self) -> Traced[Comparisons]:
        adjust = self.plan[PairsRequest].adjust
        return self.slopes().ask(Slopes.pairs, "tukey" if adjust in ("games-howell", "dunnett") else adjust)

    def manova(self) -> Traced[Manova]:
        manova = self.of(ManovaRequest)
        return self.after(manova, BeyondRequest) if self.plan[BeyondRequest].effect else manova

    def multivariate_effect(self) -> str:
        """The row that the discriminant analysis is about, which the other follow-ups of a MANOVA share."""
        return self.plan[DiscriminantRequest].suited_to(self.manova().value).effect

    def battery(self) -> Traced[Reduction]:
        return self.manova().then(replace(self.plan[ReductionRequest], effect=self.multivariate_effect()))

    def homogeneity(self) -> Traced[Tabulated]:
        return self.of(CanonicalRequest).part("homogeneity", lambda canonical: canonical.homogeneity)

    def _put(self, subject: Traced[Subject], request: Request[Subject, Outcome]) -> Traced[Outcome]:
        if isinstance(request, ResponseRequest):
            request = cast(Request[Subject, Outcome], replace(request, response=self.response))
        return subject.then(request.suited_to(subject.value))
