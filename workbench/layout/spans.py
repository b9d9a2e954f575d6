"""The constants of the terms of a model that is not hierarchical, such that each term spans what its label names."""

from collections.abc import Sequence
from itertools import combinations

from workbench.layout.cells import Cells
from workbench.layout.constants import ConstantFinder, candidates, count_candidates
from workbench.layout.relations import find_relations
from workbench.model.admissibility import sub_effects
from workbench.model.taking_up import TakenUp, taken_up
from workbench.model.terms import INTERCEPT, NO_LEVEL, Constant, Effect
from workbench.model.variables import Variables
from workbench.progress import checkpoint


def term_candidates(variables: Variables, term: Effect, taken: TakenUp) -> list[Constant]:
    """The term's constants in a layout with no empty cell: those that it takes up, then its own."""
    carried = [
        constant.carried_by(term) for effect in taken.get(term, ()) for constant in candidates(variables, effect)
    ]
    return carried + candidates(variables, term)


def count_term_candidates(variables: Variables, term: Effect, taken: TakenUp) -> int:
    return sum(count_candidates(variables, effect) for effect in (*taken.get(term, ()), term))


def complete_df(variables: Variables, terms: Sequence[Effect]) -> dict[Effect, int]:
    """What each term adds to those before it in a layout with no empty cell."""
    taken = taken_up(variables, terms)
    first_taker = {effect: term for term in reversed(terms) for effect in taken.get(term, ())}
    df = {term: count_candidates(variables, term) for term in terms}
    for effect, term in first_taker.items():
        df[term] += count_candidates(variables, effect)
    return df


def redone_terms(
    finder: ConstantFinder, terms: Sequence[Effect], taken: TakenUp, coded: bool | float
) -> dict[Effect, list[Constant]]:
    """The constants of each term for which the finder's are not right, since it assumes all lower effects to be in.

    `terms` are in sequence, and include the covariate terms.
    """
    present = set(terms)
    short = {term for term in terms if any(term.powers) and _lost_to_an_absent_effect(finder, term, present)}
    if not taken and not short:
        return {}
    variables, holds = finder.variables, sub_effects(terms)
    redone: dict[Effect, list[Constant]] = {}
    for t, term in enumerate(terms):
        if term not in taken and term not in short:
            continue
        checkpoint("Fitting constants")
        if finder.cells.fills(term.factors) and not _has_empty_parents(variables, term):
            redone[term] = term_candidates(variables, term, taken)
            continue
        below = [other for other, held in zip(terms, holds[:, t], strict=True) if held]
        lower = [c for other in below if other.exponents == term.exponents for c in redone.get(other, finder.of(other))]
        if not term.exponents:
            lower.insert(0, INTERCEPT)
        if any(term.powers):
            offered = _on_occupied_cells(finder.cells, term_candidates(variables, term, taken))
            redone[term] = adding_rank(finder.cells, lower, offered, coded)
            continue
        carried = [constant.carried_by(term) for effect in taken[term] for constant in finder.of(effect)]
        # Slopes and powers can be centred only while each of their constants has its twin among the plain ones.
        above = [other for other, holding in zip(terms, holds[t], strict=True) if holding]
        if not any(other.exponents or any(other.powers) for other in above):
            carried = adding_rank(finder.cells, lower, carried, coded)
        redone[term] = carried + finder.of(term)
    return redone


def _has_empty_parents(variables: Variables, term: Effect) -> bool:
    return any(variables.factors[f].vacant is not None for f in term.factors)


def _lost_to_an_absent_effect(finder: ConstantFinder, term: Effect, present: set[Effect]) -> bool:
    """Whether a term with powers lacks a constant, and the finder judged that against an absent margin.

    Leaving out lower powers of the same factors is the 1968 way of leaving out constants, and changes no other term.
    """
    variables, factors = finder.variables, term.factors
    if len(finder.of(term)) == count_candidates(variables, term):
        return False
    subsets = (subset for size in range(1, len(factors)) for subset in combinations(factors, size))
    return any(
        effect._replace(exponents=term.exponents) not in present
        for subset in subsets
        if variables.with_parents(subset) == subset
        for effect in variables.effects_on(subset)
    )


def _on_occupied_cells(cells: Cells, constants: Sequence[Constant]) -> list[Constant]:
    tables = {constant.plain.effect.qualitative for constant in constants}
    occupied = {factors: set(map(tuple, cells.margin(factors)[0].tolist())) for factors in tables}
    return [
        constant
        for constant in constants
        if tuple(level for level in constant.levels if level != NO_LEVEL) in occupied[constant.plain.effect.qualitative]
    ]


def adding_rank(
    cells: Cells, lower: Sequence[Constant], offered: Sequence[Constant], coded: bool | float
) -> list[Constant]:
    """The extra constants that raise the rank. Slopes by level are judged like the constants that they multiply."""
    bare = [constant.without_covariates for constant in (*lower, *offered)]
    spanned = set(find_relations(cells, bare, coded).last_columns().tolist()) if offered else set()
    return [constant for j, constant in enumerate(offered, start=len(lower)) if j not in spanned]
