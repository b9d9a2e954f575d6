"""The hypothesis of each term under Types I, II and III, as directions in the fitted space."""

from collections.abc import Collection, Iterable
from typing import Literal

import numpy as np

from workbench.binding.linear_model import LinearModel
from workbench.binding.model_notes import basis_notes
from workbench.errors import InputError, require_choice
from workbench.inference.confounding import partners_of
from workbench.inference.type_four import type_four_space
from workbench.kernel.submodel import Dependencies, Submodel, orthonormal
from workbench.model.admissibility import partly_fitted_groups, sub_effects
from workbench.model.terms import MEAN, Effect, repeats
from workbench.model.trends import in_order
from workbench.notes import Note, warning
from workbench.progress import checkpoint
from workbench.prose import listing

TableType = Literal[1, 2, 3, 4]
NUMERALS: dict[TableType, str] = {1: "I", 2: "II", 3: "III", 4: "IV"}
MEANINGS = {
    1: "Type I tests each term after those above it.",
    2: "Type II tests each term after all others that do not contain it.",
    3: "Type III tests each term with the levels of the other factors weighted equally.",
    4: "Type IV is the same as Type III here, as no cell that matters is empty.",
}


class Hypotheses:
    def __init__(
        self, model: LinearModel, type: TableType, order: Iterable[str] | None = None, without_covariates: bool = False
    ) -> None:
        self.model = model
        self.type = require_choice("type", type, list(NUMERALS))
        self.system = model.system()
        self.full = self.system.full
        self.residual_df = model.n - self.full.rank
        if order is not None and type != 1:
            raise InputError(f"Only Type I depends on an order of entry; leave `order` out for Type {NUMERALS[type]}.")
        first = model.selection.named(order)
        self.terms = first + [term for term in model.terms if term not in first]
        if without_covariates:
            self.full = self.full.without(self.system.columns_of(term for term in self.terms if term.exponents))
            self.terms = [term for term in self.terms if not term.exponents]
        holds = sub_effects(self.terms, "restricted", partly_fitted_groups(model.variables, model.constants))
        for j, term in enumerate(self.terms):
            for earlier in model.selection.chosen_after(term):
                holds[self.terms.index(earlier), j] = True
        self.holders = self.containing = {
            term: [self.terms[j] for j in np.flatnonzero(row)] for term, row in zip(self.terms, holds, strict=True)
        }
        if type >= 3:  # as in SAS, a slope does not contain its factor: it stays in, with the covariate at its mean
            self.containing = {
                term: [e for e in outer if e.exponents == term.exponents] for term, outer in self.containing.items()
            }
        if first and np.tril(holds).any():
            inner, outer = model.variables.labels(self.terms[i] for i in np.argwhere(np.tril(holds))[0])
            raise InputError(f"{outer} cannot enter before {inner}, which it contains; list {inner} first.")

        self.spaces: dict[Effect, np.ndarray] = {}
        self._without_df: dict[Effect, Dependencies] = {}
        self._spreads: dict[Effect, np.ndarray] = {}
        remaining = self.full
        for done, term in enumerate(reversed(self.terms)):
            checkpoint("Testing the terms", done / len(self.terms))
            if type == 1:
                self._record(term, remaining)
                remaining = remaining.without(self.system.columns_of([term]))
            else:
                self._record(term, self.full.without(self.system.columns_of(self.containing[term])))
        if type >= 3:
            refined = self._over_shared_cells if self._has_gaps_for_type_4 else self._equally_weighted
            self.spaces = {term: refined(term, space) for term, space in self.spaces.items()}

    def scores(self, term: Effect) -> np.ndarray:
        """Rows whose cross-products are the term's hypothesis matrix, a column for each right-hand side."""
        return self.spaces[term] @ self.full.targets

    def joint_space(self, terms: list[Effect]) -> np.ndarray:
        """Several terms as one hypothesis."""
        if not set(terms) <= set(self.terms):
            raise InputError("Only rows of this table can be tested jointly; leave the covariate terms out.")
        if self.type != 2:
            return orthonormal(np.vstack([self.spaces[term] for term in terms]))
        outer = {other for term in terms for other in self.containing[term]}.difference(terms)
        inner = self.system.columns_of(terms)
        return self.full.without(self.system.columns_of(outer)).hypothesis(inner) if inner else self.spaces[terms[0]]

    def equally_weighted(self, space: np.ndarray, higher: np.ndarray, outer: Collection[Effect]) -> np.ndarray:
        """SAS's construction: make the functions orthogonal to the `higher` ones, which are those of `outer` terms.

        Orthogonal as coefficients of the overparametrised model, where every level has a column.
        """
        if not len(higher):
            return space
        for effect in outer:
            if effect not in self._spreads:
                self._spreads[effect] = self.system.spread_of(effect, self.model.cells.margin(effect.qualitative)[0])
        spread = np.hstack([self._spreads[effect] for effect in outer])
        basis, triangle = np.linalg.qr((higher @ spread).T)
        return orthonormal(space - np.linalg.solve(triangle, basis.T @ (space @ spread).T).T @ higher)

    def meaning(self) -> Note:
        """What this type tests, in this layout."""
        if self._has_gaps_for_type_4:
            factors = self.model.variables.factors
            orders = "; ".join(f"{each.name}: {in_order(each.labels)}" for each in factors if not each.quantitative)
            text = (
                "Type IV compares each level with the last, over the cells that both have, if any. Another order of "
                f"levels gives other tests, so look at what a row tests. The order here is {orders}."
            )
            return warning("method", text)
        if self.type != 3 or not self._weights_unequally():
            return Note("method", MEANINGS[self.type])
        text = (
            "Here Type III follows SAS's estimable functions, which need not weight the cells equally where there are "
            "empty cells, uneven nesting or single constants left out; look at what a row tests before relying on it."
        )
        return warning("method", text)

    def notes(self) -> list[Note]:
        variables, notes = self.model.variables, [self.meaning()]
        if self.type >= 3 and any(any(term.powers) or term.is_slope or sum(term.exponents) > 1 for term in self.terms):
            text = "uses orthogonal polynomials for quantitative factors, and covariates at their means."
            notes.append(Note("method", f"Type {NUMERALS[self.type]} {text}"))
        for term in self.terms:
            if term in self._without_df:
                partners = listing(variables.labels(self.partners(term))) or "the overall mean"
                text = f"{variables.label(term)} has no df of its own: it is confounded with {partners}."
                notes.append(Note("confounding", text))
        return notes + basis_notes(self.system, self.full)

    def partners(self, term: Effect) -> list[Effect]:
        """What a row with no df is confounded with."""
        if term not in self._without_df:
            return []
        if self.system.columns_of([term]):
            return partners_of(term, self.system, self._without_df[term])
        # The layout gave it no constant, so the effects on its own factors already span it.
        own = (e for e in self.system.groups if set(e.factors) <= set(term.factors) and e.exponents == term.exponents)
        return [effect for effect in own if effect != MEAN]

    @property
    def is_confounded(self) -> bool:
        """Whether constants depend on each other, beyond being taken up by two terms."""
        repeated = repeats(self.system.constants[j] for j in self.full.columns)
        return self.full.rank < len(self.full.columns) - len(repeated)

    @property
    def _has_gaps_for_type_4(self) -> bool:
        return self.type == 4 and (not self.model.selection.has_all_constants or self.is_confounded)

    def _over_shared_cells(self, term: Effect, space: np.ndarray) -> np.ndarray:
        outer = self.system.columns_of(self.containing[term])
        if not len(space) or not outer or not len(higher := self.full.hypothesis(outer)):
            return space
        return type_four_space(self.system, self.model.cells, term, space, self.containing[term], higher)

    def _weights_unequally(self) -> bool:
        model = self.model
        if model.structure.lacks_only_impossible_cells:
            return False
        uneven = any(len(f.parents) > 1 and len(set(map(len, f.siblings))) > 1 for f in model.variables.factors)
        return uneven or not model.selection.has_all_constants or self.is_confounded

    def _record(self, term: Effect, model: Submodel) -> None:
        columns = self.system.columns_of([term])
        self.spaces[term] = model.hypothesis(columns) if columns else self.full.inverse[:0]
        if not len(self.spaces[term]):
            self._without_df[term] = model.dependencies

    def _equally_weighted(self, term: Effect, space: np.ndarray) -> np.ndarray:
        outer = self.system.columns_of(self.containing[term])
        if not len(space) or not outer:
            return space
        return self.equally_weighted(space, self.full.hypothesis(outer), self.containing[term])
