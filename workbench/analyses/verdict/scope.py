"""What a verdict judges: the model's terms and, in a factorial plus controls, the controls against the rest.

That comparison lies within each factor of the factorial, as a main effect lies within an interaction. As a term of its
own it can be chosen without them, and so is credited to none of them.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from workbench.binding.linear_model import LinearModel
from workbench.frozen import lazy
from workbench.inference.hypotheses import Hypotheses
from workbench.inference.shared_rows import dividing_rows
from workbench.kernel.basis import Basis
from workbench.kernel.system import System
from workbench.layout.constants import ConstantFinder
from workbench.layout.relations import find_relations
from workbench.model.admissibility import partly_fitted_groups, sub_effects
from workbench.model.terms import Effect


class Scope:
    """`of_controls` are the terms that it adds. Its `variables` can name them, and its `system` fits them."""

    def __init__(self, model: LinearModel) -> None:
        self.model, controls = model, model.structure.controls
        rows = dividing_rows(Hypotheses(model, 2)) if controls else []
        self.of_controls = [row.of_controls for row in rows if row.of_controls]
        self.controls = controls if self.of_controls else None
        self.variables = self.controls.widened.variables if self.controls else model.variables
        self.partly_fitted = partly_fitted_groups(model.variables, model.constants)
        if self.controls:
            self.partly_fitted |= {(*factors, self.controls.factor) for factors in self.partly_fitted}

    @lazy
    def system(self) -> System:
        plain = self.model.system()
        if not self.controls:
            return plain
        cells, coded = self.controls.widened, plain.basis.coded
        finder = ConstantFinder(cells)
        constants = (*plain.constants, *(constant for term in self.of_controls for constant in finder.of(term)))
        basis = Basis(replace(self.model.observations, cells=cells), coded, plain.basis.bound)
        return System(basis, constants, partial(find_relations, cells, constants, coded))

    def with_controls(self, terms: Sequence[Effect]) -> list[Effect]:
        """These terms in sequence with those that are added, each before the first that contains it."""
        terms = list(terms)
        for added in self.of_controls:
            if (holders := self.holds([added, *terms])[0, 1:]).any():
                terms.insert(int(holders.argmax()), added)
        return terms

    def in_the_study(self, term: Effect, preferred: Collection[int] = ()) -> Effect:
        """A term that was added, with one factor of the factorial standing for the controls. Others stay."""
        if not self.controls or term not in self.of_controls:
            return term
        factor = min(self.controls.factors, key=lambda f: f not in preferred)
        return term._replace(factors=(*term.factors[:-1], factor))

    def spelled_out(self, term: Effect) -> Effect:
        """The effect whose factors show all that the term contains."""
        return self.controls.spelled_out(term) if self.controls else term

    def holds(self, terms: Sequence[Effect]) -> np.ndarray:
        """A square table whose entry [e, f] says that term f contains term e."""
        return sub_effects([self.spelled_out(term) for term in terms], "restricted", self.partly_fitted)

    def space_of(self, terms: Sequence[Effect]) -> np.ndarray:
        """The Type II hypothesis of these terms together, as directions of the model's own system."""
        every, system = [*self.model.terms, *self.of_controls], self.system
        inner = np.array([term in terms for term in every])
        outer = [term for term, flag in zip(every, self.holds(every)[inner].any(axis=0) & ~inner, strict=True) if flag]
        space = system.full.without(system.columns_of(outer)).hypothesis(system.columns_of(terms))
        if not self.controls or not len(space):
            return space
        return self.model.system().coordinates_of(system.design @ (system.full.inverse @ space.T)).T
