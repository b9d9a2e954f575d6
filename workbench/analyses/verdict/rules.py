"""Picks the rule that suits a study, applies it, and says what it is."""

from dataclasses import dataclass, replace

from workbench.analyses.tables.anova import AnovaRequest
from workbench.analyses.verdict.all_models import AllModels
from workbench.analyses.verdict.contrasts import find_contrasts
from workbench.analyses.verdict.hierarchy import Hierarchy, held_by_blocks, judged_terms
from workbench.analyses.verdict.holm import by_the_table
from workbench.analyses.verdict.judgement import FEWEST_ERROR_DF, Finding, Judgement
from workbench.analyses.verdict.lenth import Lenth
from workbench.analyses.verdict.path import MOST_MODELS, Path
from workbench.analyses.verdict.scope import Scope
from workbench.analyses.verdict.search import among_many_models, by_closed_test
from workbench.analyses.verdict.together import together
from workbench.binding.linear_model import LinearModel
from workbench.errors import InputError
from workbench.inference.choice import assumptions_of
from workbench.inference.requirements import require_error
from workbench.model.terms import Effect
from workbench.prose import counted


@dataclass(frozen=True)
class Ruling:
    """A judgement, with the workings that its figures need."""

    judgement: Judgement
    methods: str
    """The rule, as the rest of a sentence that begins "The terms were judged"."""
    why: str = ""
    """Why it is not the closed test."""
    path: Path | None = None
    lenth: Lenth | None = None


def rule_on(scope: Scope, target: int, alpha: float) -> Ruling:
    ruling = _of_single_terms(scope, target, alpha)
    judgement = replace(ruling.judgement, together=together(scope, ruling.judgement, target, alpha))
    return replace(ruling, judgement=judgement)


def _of_single_terms(scope: Scope, target: int, alpha: float) -> Ruling:
    model = scope.model
    terms, assumptions, response = judged_terms(model), assumptions_of(model), model.target_name(target)
    if not terms:
        return Ruling(Judgement("closed test", {}, adequate=((),), models=1), "")
    system = model.system()
    error_df = model.n - system.full.rank
    if error_df < FEWEST_ERROR_DF and (contrasts := find_contrasts(model, target)):
        lenth = Lenth(model, contrasts, target)
        methods = (
            f"by Lenth's (1989) method on all {len(lenth.terms):,} contrasts "
            f"(pseudo standard error {lenth.error:.4g}), with critical values from {lenth.studies:,} simulated studies"
        )
        why = f"This unreplicated two-level design leaves {error_df or 'no'} df for error"
        return Ruling(lenth.judgement(alpha).beside(_table_p(model, response), alpha), methods, why, lenth=lenth)
    require_error(model, system, system.full, target)

    if not assumptions.is_plain:
        methods = f"by Holm's method on the {assumptions.tests} of the Type II table"
        hierarchy = Hierarchy(scope, scope.with_controls(terms))
        return Ruling(by_the_table(model, hierarchy, response, alpha), methods, assumptions.departure)

    held = held_by_blocks(model, terms)
    terms = scope.with_controls(terms)
    path = Path(model, Hierarchy(scope, [term for term in terms if term not in held]), target)
    choice = "the smallest adequate model on a backward path was chosen"
    if isinstance(path.weigher, AllModels):
        judgement, why = by_closed_test(path, path.weigher, alpha), ""
        methods = f"by a closed test over all {counted(judgement.models, 'hierarchical model')}, and {choice}"
    else:
        judgement, why = among_many_models(model, path, response, alpha), f"There are over {MOST_MODELS:,} models"
        methods = f"by Holm's method on the Type II table, and {choice} and joined by the clear terms"
    findings = {term: judgement.findings.get(term, Finding("confounded")) for term in terms}
    return Ruling(replace(judgement, findings=findings), methods, why, path)


def _table_p(model: LinearModel, response: str) -> dict[Effect, float]:
    """Of the terms that are judged. Nothing where the model leaves no error, and so has no table."""
    try:
        p = AnovaRequest(response=response).run(model).tests["p"]
    except InputError:
        return {}
    return {term: p[model.variables.label(term)] for term in judged_terms(model)}
