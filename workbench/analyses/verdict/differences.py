"""One sentence on where the 1968 rule and the Type II table differ from the verdict, and why."""

from collections.abc import Iterable
from contextlib import suppress
from math import log

from workbench.analyses.ranking.one_response import RankRequest
from workbench.analyses.verdict.judgement import Judgement
from workbench.analyses.verdict.path import Path
from workbench.analyses.verdict.scope import Scope
from workbench.binding.linear_model import LinearModel
from workbench.errors import InputError
from workbench.inference.choice import assumptions_of
from workbench.model.terms import Effect
from workbench.prose import counted, listing

_MOST_NAMED = 4


def difference(
    whole: LinearModel, scope: Scope, judgement: Judgement, path: Path | None, response: str, alpha: float
) -> str:
    """Empty where the three agree. The ranking is that of the `whole` model, with no term pooled."""
    clauses = []
    # Under Lenth's method, or before any term is pooled, there may be no error, and so no ranking.
    with suppress(InputError):
        clauses += _of_the_ranking(whole, scope, judgement, path, response, alpha)
    sentence = "; ".join([*clauses, *_of_the_table(scope, judgement, alpha)])
    return f"{sentence[0].upper()}{sentence[1:]}." if sentence else ""


def _of_the_ranking(
    model: LinearModel, scope: Scope, judgement: Judgement, path: Path | None, response: str, alpha: float
) -> list[str]:
    has_another_path = model.spec.blocks or model.spec.pooled or model.selection.covariate_terms or scope.controls
    if path and not has_another_path:  # the ranking would only walk this path again
        passes = [path.as_ranked]
    else:
        ranking = RankRequest(alpha, response=response).run(model)
        passes = [ranking.pass_of(covariates) for covariates in ranking.passes]
    kept = {term for ranked in passes for term in ranked.significant(alpha)}
    # A term with no df at its step is in no significant model, though the ranking has said nothing against it.
    tested = [step.effect for ranked in passes for step in ranked.steps if step.df]
    dropped = [term for term in judgement.chosen if term not in kept and term in tested]
    extra = [term for term, finding in judgement.findings.items() if term in kept and not finding.is_chosen]
    if not dropped and not extra:
        return []
    parts = [f"drops {_named(scope, dropped)}"] if dropped else []
    does = " and ".join([*parts, f"also keeps {_named(scope, extra)}"] if extra else parts)
    # Only on one path, with one error, can the cause be told. Elsewhere the sentence says what else is different.
    if judgement.rule == "lenth":
        fact = f"tests against the {counted(model.residual_df, 'df', 'df')} left for error"
    elif model.spec.pooled:
        fact = "starts from the whole model, with nothing pooled"
    elif scope.controls:
        fact = f"has no term of its own for {scope.controls.noun}"
    elif path is None:
        fact = " and ".join(filter(None, [assumptions_of(model).ignored, "tests pools of effects"]))
    elif tested != [step.effect for step in path.steps if step.df]:
        fact = "takes another path, with covariate terms first and any blocks among the effects"
    else:
        cause = "" if len(passes) > 1 else _why_it_stops_elsewhere(path, dropped, extra, alpha)
        return [f"the 1968 ranking {does}{f', because {cause}' if cause else ''}"]
    return [f"the 1968 ranking, which {fact}, {does}"]


def _why_it_stops_elsewhere(path: Path, dropped: list[Effect], extra: list[Effect], alpha: float) -> str:
    """Empty where no one cause is shown."""
    if dropped:
        buried = "it tests each effect only in a pool with all those removed before it, which can bury a real one"
        return "" if extra else buried
    first = next((k for k, log_ix in enumerate(path.log_ix) if log_ix <= log(alpha)), None)
    if first is None:
        return ""
    if path.log_adequacy(first) > log(alpha):
        return "it spends all of α on the pooled test, which the verdict shares with the tests of single terms"
    return "it stops at the first significant step, and the verdict goes on to a smaller model that is adequate"


def _of_the_table(scope: Scope, judgement: Judgement, alpha: float) -> list[str]:
    chosen, findings, p = judgement.chosen, judgement.findings, judgement.table_p
    held = {term for term, row in zip(chosen, scope.holds(chosen), strict=True) if row.any()}
    extra = [term for term in p if p[term] <= alpha and term not in chosen]
    missed = [term for term in chosen if term in p and p[term] > alpha]
    adjusts = "it adjusts for terms that the verdict does without"
    if judgement.rule == "lenth":
        adjusts = f"it tests against the {counted(scope.model.residual_df, 'df', 'df')} left for error"
    clauses = []
    if also_alone := [term for term in extra if findings[term].p <= alpha]:
        named = _named(scope, also_alone)
        clauses.append(f"has p ≤ {alpha:g} for {named} too, because it makes no allowance for the search")
    if only_there := [term for term in extra if term not in also_alone]:
        clauses.append(f"has p ≤ {alpha:g} for {_named(scope, only_there)}, because {adjusts}")
    if within := [term for term in missed if term in held]:
        clauses.append(f"does not find {_named(scope, within, 'or')}, which the verdict keeps under a higher term")
    if missed := [term for term in missed if term not in held]:
        cause = f", because {adjusts}" if all(findings[term].p <= alpha for term in missed) else ""
        if len(chosen) == len(findings) and judgement.rule != "lenth":
            cause = ", because it tests each term alone, and the verdict tests them together too"
        clauses.append(f"does not find {_named(scope, missed, 'or')}{cause}")
    return [f"the Type II table {', and '.join(clauses)}"] if clauses else []


def _named(scope: Scope, terms: Iterable[Effect], last: str = "and") -> str:
    return listing(scope.variables.labels(terms), last, _MOST_NAMED)
