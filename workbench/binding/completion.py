"""A fit with the constants that empty cells ruled out put back, which shows what is not estimable."""

from collections.abc import Iterable, Sequence

from workbench.binding import refusals
from workbench.binding.linear_model import LinearModel
from workbench.kernel.submodel import Submodel
from workbench.kernel.system import System
from workbench.layout.spans import adding_rank, count_term_candidates, term_candidates
from workbench.model.asked_terms import MOST_CONSTANTS
from workbench.model.terms import Constant, Effect


def completed(model: LinearModel, constants: Sequence[Constant], terms: Iterable[Effect]) -> tuple[System, Submodel]:
    """The system and submodel with those constants put back. The fitted values stay the same."""
    terms, variables = list(terms), model.variables
    effects = [term for term in terms if term.factors]
    taken = model.selection.taken_up if terms == model.terms else model.selection.taken_up_in(terms)
    if sum(count_term_candidates(variables, effect, taken) for effect in effects) > MOST_CONSTANTS:
        raise refusals.too_many_constants_to_complete(model.spec, model.order)
    present = set(constants)
    absent = [c for effect in effects for c in term_candidates(variables, effect, taken) if c not in present]
    # A constant that the analyst dropped is zero by assumption; putting it back would change the fit.
    while assumed := _effects_adding_rank(model, constants, absent):
        absent = [constant for constant in absent if constant.plain.effect not in assumed]
    if not absent:
        return model.submodel(constants)
    system = model.system(variables.in_sequence([*constants, *absent]))
    return system, system.full


def _effects_adding_rank(model: LinearModel, constants: Sequence[Constant], extra: Sequence[Constant]) -> set[Effect]:
    """The effects whose `extra` constants would raise the rank, judged for one covariate term at a time."""
    adding = set()
    for exponents in {constant.effect.exponents for constant in extra}:
        old, new = ([c for c in group if c.effect.exponents == exponents] for group in (constants, extra))
        adding |= {constant.plain.effect for constant in adding_rank(model.cells, old, new, model.spec.coded)}
    return adding
