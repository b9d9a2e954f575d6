"""The clear interactions that make a factor's means, averaged over the others, misleading."""

from collections.abc import Callable, Collection

from workbench.analyses.verdict.scope import Scope
from workbench.analyses.verdict.verdict import VerdictRequest
from workbench.binding.linear_model import LinearModel
from workbench.errors import InputError
from workbench.model.terms import Effect
from workbench.notes import Note, Remedy, warning
from workbench.prose import agree, listing

_MOST_CLAUSES = 3


def clear_interactions(model: LinearModel, target: int, factors: Collection[int]) -> list[Effect]:
    """Those that the verdict calls clear, and that cross some of these factors with something else. Lowest first."""
    variables = model.variables

    def crosses(term: Effect) -> bool:
        own = set(variables.own(term.factors))
        return bool(own & set(factors)) and bool(own - set(factors) or term.exponents)

    if not any(map(crosses, model.terms)):
        return []
    try:
        verdict = VerdictRequest(response=model.target_name(target) if target else None).run(model)
    except InputError:
        return []
    statuses, scope = verdict.table["status"], Scope(model)
    every = [*model.terms, *scope.of_controls]
    clear = [term for term in every if statuses.get(scope.variables.label(term)) == "clear"]
    return list(filter(crosses, dict.fromkeys(scope.in_the_study(term, factors) for term in clear)))


def interaction_warnings(model: LinearModel, target: int, factors: tuple[int, ...]) -> list[Note]:
    """Each clause is one of the verdict's terms, so that none claims a higher interaction than was found."""
    variables, found, notes = model.variables, clear_interactions(model, target, factors), []

    def effect_of(term: Effect) -> str:
        own = variables.names(f for f in factors if f in variables.own(term.factors))
        return f"the {agree(len(own), 'effect', 'interaction')} of {listing(own)}"

    def sentence(terms: list[Effect], verb: str, others: Callable[[Effect], list[str]]) -> str:
        by_effect: dict[str, list[str]] = {}
        for term in terms:
            by_effect.setdefault(effect_of(term), []).extend(others(term))
        clauses = (f"{effect} clearly {verb} {listing(dict.fromkeys(names))}" for effect, names in by_effect.items())
        return f"T{listing(clauses, most=_MOST_CLAUSES)[1:]}"

    def averaged_over(term: Effect) -> list[str]:
        return variables.names(f for f in term.factors if f not in factors)

    if crossed := [term for term in found if not term.exponents]:
        by = (*variables.names(factors), *averaged_over(crossed[0]))
        remedy = Remedy(
            "by", by, f"Show the means by {listing(by)}", f"see means({list(by)!r})", "see their joint means"
        )
        text = f"{sentence(crossed, 'differs by', averaged_over)}, so these averages over it can mislead."
        notes.append(warning("interaction", text, remedy))
    if slopes := [term for term in found if term.exponents]:
        text = sentence(slopes, "changes with", lambda term: [variables.label(Effect(exponents=term.exponents))])
        notes.append(warning("interaction", f"{text}, so these means hold at just one value of it."))
    return notes
