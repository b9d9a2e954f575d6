"""Terms that hide each other, such as two covariates that are nearly one: each shows nothing beside the other."""

from collections.abc import Sequence

from workbench.analyses.tables.anova import AnovaRequest
from workbench.analyses.verdict.adequacy import POOLED_SHARE
from workbench.analyses.verdict.judgement import Judgement, Together
from workbench.analyses.verdict.scope import Scope
from workbench.inference.choice import error_model
from workbench.model.terms import Effect


def together(scope: Scope, judgement: Judgement, target: int, alpha: float) -> Together | None:
    """The terms with no sign, if at least one of them matters. Where nothing is chosen, all the terms are tried too."""
    tested = [term for term in judgement.findings if term in judgement.table_p]
    quiet = [term for term in tested if judgement.findings[term].status == "no sign"]
    for terms in [quiet] if judgement.chosen or judgement.rule != "table" else [quiet, tested]:
        if len(terms) > 1 and (found := _joint_test(scope, terms, target)) and found.p <= POOLED_SHARE * alpha:
            return found
    return None


def _joint_test(scope: Scope, terms: Sequence[Effect], target: int) -> Together | None:
    errors = error_model(scope.model, target)
    if (p := errors.test_of_terms(scope.space_of(terms)).p) >= 0:
        return Together(tuple(terms), p)
    # Terms with different errors have no joint F, so those of each error are tested, with Bonferroni's allowance.
    tests = AnovaRequest(response=scope.model.target_name(target)).run(scope.model).tests.dropna(subset="p")
    by_error: dict[str, list[Effect]] = {}
    for term, error in zip(
        terms, tests["error_term"].reindex(scope.variables.labels(terms), fill_value=""), strict=True
    ):
        by_error.setdefault(error, []).append(term)
    groups = [group for error, group in by_error.items() if error and len(group) > 1]
    found = (Together(tuple(group), errors.test(scope.space_of(group)).p * len(groups)) for group in groups)
    return min((each for each in found if each.p >= 0), key=lambda each: each.p, default=None)
