"""The part of a plan that a model allows. Edits never tidy a plan up; this decides, afresh, what is in force."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from workbench.analyses.describe.describe import DescribeRequest
from workbench.analyses.fits.fit import FitRequest
from workbench.analyses.fits.polynomial import PolynomialRequest
from workbench.analyses.means.means import MeansRequest, PairsRequest
from workbench.analyses.means.slopes import SlopesRequest
from workbench.analyses.multivariate.canonical import CanonicalRequest
from workbench.analyses.multivariate.factor_analysis import FactorRequest
from workbench.analyses.multivariate.manova import BeyondRequest, DiscriminantRequest, ManovaRequest
from workbench.analyses.ranking.one_response import RankRequest
from workbench.analyses.request import Request
from workbench.analyses.tables.anova import AnovaRequest
from workbench.binding.linear_model import LinearModel
from workbench.data.transforms import named_in
from workbench.errors import InputError
from workbench.frozen import freeze
from workbench.model.applicable import Sieve
from workbench.prose import listing
from workbench.report.figure_names import parts_of
from workbench.report.plan import Plan
from workbench.report.typed_rows import TYPED_ROWS

Object = Literal["factor", "covariate", "variable", "response", "term"]


class Reference(NamedTuple):
    """A field of a request that names parts of the model: one name, a list of them, or a dict by name."""

    request: type[Request[Any, Any]]
    field: str
    names: Object
    words: str


REFERENCES = (
    Reference(DescribeRequest, "by", "factor", "descriptives by {}"),
    Reference(AnovaRequest, "order", "term", "entering {} first"),
    Reference(FitRequest, "coding", "factor", "the coding of {}"),
    Reference(PolynomialRequest, "variable", "variable", "the polynomial in {}"),
    Reference(MeansRequest, "by", "factor", "means by {}"),
    Reference(MeansRequest, "at", "covariate", "holding {} at a value"),
    Reference(SlopesRequest, "covariate", "covariate", "the slopes of {}"),
    Reference(ManovaRequest, "error", "term", "{} as the error term"),
    Reference(ManovaRequest, "join", "term", "testing {} jointly"),
    Reference(ManovaRequest, "order", "term", "entering {} first"),
    Reference(BeyondRequest, "effect", "term", "going beyond {}"),
    Reference(DiscriminantRequest, "effect", "term", "the discriminant analysis of {}"),
    Reference(CanonicalRequest, "partial", "covariate", "partialling out {}"),
    Reference(CanonicalRequest, "beyond", "covariate", "going beyond {}"),
    Reference(FactorRequest, "communalities", "response", "the communality of {}"),
    *(
        Reference(request, "extend", "response", "holding {} aside")
        for request in (ManovaRequest, CanonicalRequest, FactorRequest)
    ),
)


def applicable_plan(chosen: Plan, model: LinearModel, sieve: Sieve) -> Plan:
    plan = _with_response(chosen, model, sieve)
    plan = _with_references(plan, model, sieve)
    plan = _with_comparisons(plan, model, sieve)
    plan = _with_contrasts(plan, model, sieve)
    plan = _with_ranking(plan, model, sieve)
    plan = _with_figures(plan, model, sieve)
    for argument, went_with in plan.typed_for:
        rows = TYPED_ROWS.get(argument)
        now = rows and rows.go_with(plan, model)
        if rows and now and not sieve.passes(rows.words, None if now == went_with else rows.objection):
            plan = rows.without(plan).retyped(argument)
    return plan if plan.design and plan.design.holds_for(model.spec) else replace(plan, design=None)


def _with_response(plan: Plan, model: LinearModel, sieve: Sieve) -> Plan:
    """A response is the same one on any scale."""
    wanted, responses = plan.response, model.spec.responses
    if wanted is None or wanted in responses:
        return plan
    found = next((name for name in responses if named_in(name, [wanted]) or named_in(wanted, [name])), None)
    sieve.passes(f"the results for {wanted}", None if found else f"{wanted} is not a response.")
    return replace(plan, response=found)


def _with_references(plan: Plan, model: LinearModel, sieve: Sieve) -> Plan:
    spec = model.spec
    offered: dict[Object, Sequence[str]] = {
        "factor": spec.classifying,
        "covariate": spec.covariates,
        "variable": spec.classifying + spec.covariates,
        "response": spec.responses,
        "term": [label for label in model.term_labels if label not in spec.pooled],
    }
    for kind, field, objects, words in REFERENCES:
        value, default = getattr(plan[kind], field), getattr(kind(), field)
        if not value or (isinstance(value, str) and default):  # a word, such as the coding "sum", names nothing
            continue
        names = [value] if isinstance(value, str) else [name for name in value if isinstance(name, str)]
        gone = [name for name in names if name not in offered[objects]]
        for name in gone:
            sieve.passes(words.format(name), f"The model has no {objects} {name}.")
        if gone:
            plan = plan.asking(replace(plan[kind], **{field: _without(value, gone) or default}))
    return plan


def _without(value: Any, gone: Sequence[str]) -> Any:
    if isinstance(value, Mapping):
        return freeze({name: item for name, item in value.items() if name not in gone})
    return None if isinstance(value, str) else tuple(name for name in value if name not in gone)


def _with_comparisons(plan: Plan, model: LinearModel, sieve: Sieve) -> Plan:
    """The control holds while its factors are the ones compared."""
    pairs, by, control = plan[PairsRequest], plan[MeansRequest].by, plan.control
    if not by and control and set(control.by) <= set(model.spec.classifying):
        by = control.by
    if not by and not control:
        return plan
    offered = by[1:] if set(by) <= set(pairs.within) else by  # something must be left to compare
    within = sieve.kept(
        pairs.within,
        lambda name: f"comparing within {name}",
        lambda name: None if name in offered else f"The means are not by {name} and another factor.",
    )
    compared = tuple(name for name in by if name not in within)
    if control:
        is_among = set(control.by) == set(compared) and _has_mean(model, control.by, control.mean)
        if sieve.passes(f"the control {control.mean}", None if is_among else "It is not among the means compared."):
            by = by if compared == control.by else (*control.by, *within)
            pairs = replace(pairs, control=control.mean)
        else:
            plan = replace(plan, control=None)
    return plan.asking(replace(plan[MeansRequest], by=by), replace(pairs, within=within))


def _with_contrasts(plan: Plan, model: LinearModel, sieve: Sieve) -> Plan:
    kept = []
    for own in plan.contrasts:
        lacking = [name for name in own.by if name not in model.spec.classifying]
        if own.by and sieve.passes(
            f"the contrasts of {listing(own.by)}", "".join(f"{n} is not a factor." for n in lacking[:1])
        ):
            names = []
            for name, weights in own.weights.items():
                gone = next((mean for mean in weights if not _has_mean(model, own.by, mean)), None)
                if sieve.passes(f"the contrast {name}", gone and f"There is no mean of {gone}."):
                    names.append(name)
            kept.append(own.only(names))
    return replace(plan, contrasts=tuple(kept))


def _has_mean(model: LinearModel, by: Sequence[str], name: str) -> bool:
    """A mean's name is its levels with commas between, and a level may hold a comma itself."""
    labels = model.variables.factors[model.variables.factor_named(by[0])].labels
    if len(by) == 1:
        return name in labels
    starts = (f"{label}, " for label in labels)
    return any(name.startswith(start) and _has_mean(model, by[1:], name.removeprefix(start)) for start in starts)


def _with_ranking(plan: Plan, model: LinearModel, sieve: Sieve) -> Plan:
    """Constants that make up a confounded set go by its number."""
    rank = plan[RankRequest]
    if isinstance(rank.confounded_set, tuple):
        objection = None
        try:
            left_out = set(model.structure.left_out_by(rank.confounded_set))
        except InputError:
            objection = "Those constants are not confounded in this layout."
        if sieve.passes(f"the confounded set without {listing(rank.confounded_set, most=4)}", objection):
            with suppress(InputError):  # too many identities to list their sets
                numbers = (each.number for each in model.structure.sets if set(each.constants) == left_out)
                rank = replace(rank, confounded_set=next(numbers, rank.confounded_set))
        else:
            rank = replace(rank, confounded_set=None)
    return plan.asking(rank)


def _with_figures(plan: Plan, model: LinearModel, sieve: Sieve) -> Plan:
    def applies(name: str) -> bool:
        if not (parts := parts_of(name)):
            return True
        columns = [*filter(None, [parts["response"]]), *parts["by"]]
        gone = next((column for column in columns if column not in model.spec.columns), None)
        words = f"the edits to a plot of {gone}"
        return sieve.passes(words, gone and f"{gone} is not in the model.")

    return replace(
        plan, styles=frozenset((name, plan.style_of(name)) for name in sorted(dict(plan.styles)) if applies(name))
    )
