"""One sentence on where the 1968 rule and the Type II table differ from the verdict, and why."""

from collections.abc import Iterable, Mapping
from contextlib import suppress

from workbench.analyses.ranking.one_response import RankRequest
from workbench.analyses.tables.anova import AnovaRequest
from workbench.analyses.verdict.judgement import Judgement
from workbench.analyses.verdict.path import Path
from workbench.binding.linear_model import LinearModel
from workbench.errors import InputError
from workbench.inference.choice import assumptions_of
from workbench.model.admissibility import sub_effects
from workbench.model.terms import Effect
from workbench.prose import counted, listing

_MOST_NAMED = 4


def difference(model: LinearModel, judgement: Judgement, path: Path | None, response: str, alpha: float) -> str:
    """Empty where the three agree. `model` is whole, since the ranking keeps the terms that are pooled."""
    clauses = []
    # Under Lenth's method, or before any term is pooled, there may be no error, and so no ranking or no table.
    with suppress(InputError):
        clauses += _of_the_ranking(model, judgement, path, response, alpha)
    with suppress(InputError):
        clauses += _of_the_table(model.tested, judgement, _table_p(model, judgement, response), alpha)
    sentence = "; ".join(clauses)
    return f"{sentence[0].upper()}{sentence[1:]}." if sentence else ""


def _of_the_ranking(
    model: LinearModel, judgement: Judgement, path: Path | None, response: str, alpha: float
) -> list[str]:
    has_another_path = model.spec.blocks or model.spec.pooled or model.selection.covariate_terms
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
    does = [f"drops {_named(model, dropped)}"] if dropped else []
    does += [f"also keeps {_named(model, extra)}"] if extra else []
    if judgement.rule == "lenth":
        reason = f"it tests against the {counted(model.residual_df, 'df', 'df')} left for error"
    elif model.spec.pooled:
        reason = "it starts from the whole model, with nothing pooled"
    elif not assumptions_of(model).fits_by_least_squares:
        reason = "it tests pools of effects, where the verdict tests each and allows for the search"
    elif path is None:
        reason = f"it {assumptions_of(model).ignored} and tests pools of effects"
    elif tested != [step.effect for step in path.steps if step.df]:
        reason = "it takes another path, with covariate terms first and any blocks among the effects"
    elif dropped:
        reason = "it tests each effect only in a pool with all those removed before it, which can bury a real one"
    else:
        reason = "it spends all of α on the pooled test, which the verdict shares with the tests of single terms"
    return [f"the 1968 ranking {' and '.join(does)}, because {reason}"]


def _table_p(model: LinearModel, judgement: Judgement, response: str) -> Mapping[Effect, float]:
    if judgement.rule != "lenth":
        return judgement.table_p
    anova = AnovaRequest(response=response).run(model)
    p = anova.tests["p"]
    return {term: p[label] for label, term in anova.terms.items() if term in judgement.findings}


def _of_the_table(model: LinearModel, judgement: Judgement, p: Mapping[Effect, float], alpha: float) -> list[str]:
    chosen = judgement.chosen
    held = {term for term, row in zip(chosen, sub_effects(chosen), strict=True) if row.any()}
    extra = [term for term in p if p[term] <= alpha and term not in chosen]
    missed = [term for term in chosen if term in p and p[term] > alpha]
    clauses = []
    if extra:
        clauses.append(
            f"has p ≤ {alpha:g} for {_named(model, extra)} too, because it makes no allowance for the search"
        )
    if judgement.rule == "lenth":
        reason = "its error has so few df"
    else:
        reason = "it adjusts for terms that the verdict does without"
        if within := [term for term in missed if term in held]:
            clauses.append(f"does not find {_named(model, within, 'or')}, which the verdict keeps under a higher term")
        missed = [term for term in missed if term not in held]
        if len(chosen) == len(judgement.findings):
            reason = "it tests each term alone, and the verdict tests them together too"
    if missed:
        clauses.append(f"does not find {_named(model, missed, 'or')}, because {reason}")
    return [f"the Type II table {', and '.join(clauses)}"] if clauses else []


def _named(model: LinearModel, terms: Iterable[Effect], last: str = "and") -> str:
    return listing(model.variables.labels(terms), last, _MOST_NAMED)
