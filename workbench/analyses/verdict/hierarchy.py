"""The terms that a verdict judges, and which of them contain which.

A set of terms is the bits of an integer. A term comes after all that it contains.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from workbench.analyses.verdict.scope import Scope
from workbench.binding.linear_model import LinearModel
from workbench.model.admissibility import sub_effects
from workbench.model.terms import Effect
from workbench.model.variables import Variables


def is_block(variables: Variables, term: Effect) -> bool:
    return not term.exponents and all(variables.factors[f].block for f in variables.own(term.factors))


def judged_terms(model: LinearModel) -> list[Effect]:
    """The terms that a verdict judges: those that have constants, and are neither blocks nor random."""
    variables, fitted = model.variables, {constant.effect for constant in model.constants}
    terms = (term for term in model.terms if term in fitted)
    return sorted(
        (t for t in terms if not is_block(variables, t) and not variables.is_random(t)), key=variables.sequence
    )


def held_by_blocks(model: LinearModel, terms: Sequence[Effect]) -> set[Effect]:
    """The terms that blocks are nested in. No model can do without them, so they have no test."""
    blocks = [term for term in model.terms if term.order > 1 and is_block(model.variables, term)]
    if not blocks:
        return set()
    holds = sub_effects([*terms, *blocks])[: len(terms), len(terms) :]
    return {term for term, row in zip(terms, holds, strict=True) if row.any()}


def members(bits: int) -> Iterator[int]:
    """The positions of a set's terms, rising."""
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


class Hierarchy:
    """`within[i]` is the set of terms that term i contains, and `around[i]` the set of those that contain it."""

    def __init__(self, scope: Scope, terms: Sequence[Effect]) -> None:
        self.scope, self.terms = scope, list(terms)
        self.position = {term: i for i, term in enumerate(terms)}
        self.everything = (1 << len(terms)) - 1
        holds, selection = scope.holds(terms), scope.model.selection
        self.within, self.around = [0] * len(terms), [0] * len(terms)
        for outer, term in enumerate(terms):
            earlier = (self.position[other] for other in selection.chosen_after(term) if other in self.position)
            for inner in (*np.flatnonzero(holds[:, outer]).tolist(), *earlier):
                self.within[outer] |= 1 << inner | self.within[inner]
            for inner in members(self.within[outer]):
                self.around[inner] |= 1 << outer

    def model_of(self, terms: Iterable[Effect]) -> int:
        """These terms with all that they contain."""
        bits = 0
        for term in terms:
            bits |= 1 << self.position[term] | self.within[self.position[term]]
        return bits

    def terms_of(self, bits: int) -> tuple[Effect, ...]:
        """A set's terms, in sequence."""
        return tuple(self.terms[i] for i in members(bits))

    def next_to_go(self, model: int, last: int) -> list[int]:
        """The terms before `last` that can leave a model. Taking terms out from the end reaches each model once."""
        return [i for i in members(model & (1 << last) - 1) if not self.around[i] & model]

    def has_more_models_than(self, limit: int) -> bool:
        """It stops counting at the limit."""
        waiting, count = [(self.everything, len(self.terms))], 1
        while waiting:
            model, last = waiting.pop()
            leavers = self.next_to_go(model, last)
            count += len(leavers)
            if count > limit or 2 ** len(leavers) > limit:
                return True
            waiting += [(model ^ 1 << i, i) for i in leavers]
        return False

    def smallest_around(self, values: np.ndarray) -> np.ndarray:
        """For each term, the smallest value among itself and the terms that contain it. Missing ones do not count."""
        return np.array([np.fmin.reduce(values[[i, *members(outer)]]) for i, outer in enumerate(self.around)])
