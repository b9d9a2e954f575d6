"""The terms and constants of a model: those that the study asks for, as far as the occupied cells allow them."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.binding import refusals
from workbench.binding.model_notes import missing_margin_notes
from workbench.frozen import lazy
from workbench.layout.constants import ConstantFinder, count_candidates
from workbench.layout.filling import own_df
from workbench.layout.relations import Relations, find_relations
from workbench.layout.spans import count_term_candidates, redone_terms
from workbench.layout.structure import Structure
from workbench.model.asked_terms import Edits, covariate_terms, factor_effects, require_room_for
from workbench.model.labels import resolve
from workbench.model.pooling import Obstacle, first_obstacle
from workbench.model.spec import Spec, as_names
from workbench.model.taking_up import TakenUp, taken_up
from workbench.model.terms import INTERCEPT, MEAN, Constant, Effect, repeats
from workbench.notes import Note

_MOST_STEPS_FOR_OWN_DF = 200_000_000


class TermSelection:
    """`effects` are the terms that involve factors, and `terms` are the covariate terms followed by those."""

    def __init__(self, finder: ConstantFinder, spec: Spec, order: int) -> None:
        self.finder, self.order = finder, order
        self._cells, self._variables, self._coded = finder.cells, finder.cells.variables, spec.coded
        self.edits = edits = Edits.of(spec, self._variables)
        self.covariate_terms = covariate_terms(self._variables, spec.degree, edits)
        # Crossed factors up to an order have all their sub-effects, so there is no need to look for missing ones.
        is_hierarchical = not (edits.add_effects or edits.drop_effects or edits.add_constants or spec.nested)

        asked = factor_effects(self._variables, order, edits, len(self._cells))
        self.constants = self._constants(self.covariate_terms + asked, edits.add_constants, is_hierarchical)
        fitted = (constant.effect for constant in self.constants if constant.effect.factors)
        self.effects = sorted({*asked, *fitted}, key=self._variables.sequence)
        self.terms = self.covariate_terms + self.effects
        self._in_part = set(self.effects).difference(asked)
        self.taken_up = {} if is_hierarchical else self.taken_up_in(self.terms)
        repeated = set(repeats(self.constants)) if self.taken_up else set()
        distinct = (constant for j, constant in enumerate(self.constants) if j and j not in repeated)
        self.structure = Structure(self._cells, self.effects, distinct, spec.coded, edits.has_constants)

    def named(self, labels: object) -> list[Effect]:
        """The terms that these labels mean. A label of anything else is refused."""
        by_label = {self._variables.label(term): term for term in self.terms}
        found = []
        for label in as_names(labels):
            for term in [by_label[label]] if label in by_label else resolve(label, self._variables):
                if not isinstance(term, Effect) or term not in self.terms:
                    raise refusals.no_such_term(label, by_label)
                found.append(term)
        return list(dict.fromkeys(found))

    def margin_notes(self, terms: Sequence[Effect]) -> list[Note]:
        """On those of these terms that lack a sub-effect."""
        return missing_margin_notes(self._variables, terms, self.taken_up_in(terms))

    def taken_up_in(self, terms: Collection[Effect]) -> TakenUp:
        """What each term takes up in the model of these terms. One that has only added constants takes up nothing."""
        return {term: within for term, within in taken_up(self._variables, terms).items() if term not in self._in_part}

    def obstacle_to_pooling(self, pooled: Collection[Effect]) -> Obstacle | None:
        return first_obstacle(self.terms, pooled, self.taken_up_in([t for t in self.terms if t not in pooled]))

    @lazy
    def has_all_constants(self) -> bool:
        """Whether no constant was lost to empty cells or left out."""
        complete = sum(count_term_candidates(self._variables, term, self.taken_up) for term in self.terms)
        return len(self.constants) > complete

    def allowed(self, effect: Effect) -> list[Constant]:
        """An effect's own constants, before any is moved or left out."""
        return [constant for constant in self._redone.get(effect, self.finder.of(effect)) if not constant.is_taken_up]

    @lazy
    def left_out(self) -> tuple[Constant, ...]:
        """The constants that were left out by hand, and whose place no other of their effect has taken."""
        if not self.edits.drop_constants:
            return ()
        fitted = Counter(constant.effect for constant in self.constants if not constant.is_taken_up)
        found: list[Constant] = []
        for term in self.effects:
            allowed = [] if term in self._in_part else self.allowed(term)
            lacking = [constant for constant in allowed if constant not in self.constants]
            found += lacking[: max(len(allowed) - fitted[term], 0)]
        return tuple(found)

    @lazy
    def own_df(self) -> dict[Effect, int] | None:
        """What each of the structure's effects adds to all that do not contain it. None if that would take too long.

        The structure lists a constant once, so it cannot tell that two terms take up the same one.
        """
        effects, relations = self.structure.effects, self.relations_among(self.constants)
        if len(relations) ** 2 * len(self.constants) * len(effects) > _MOST_STEPS_FOR_OWN_DF:
            return None
        return own_df(effects, self.constants, relations)

    def chosen_after(self, term: Effect) -> list[Effect]:
        """The lower powers of the same factors, where empty cells made the term's constants depend on theirs.

        They must stay in while it does: without them, what it spans would depend on which levels come first. With one
        quantitative factor they are its sub-effects anyway.
        """
        if sum(map(bool, term.powers)) < 2 or term in self._redone:
            return []
        if not 0 < len(self.finder.of(term)) < count_candidates(self._variables, term):
            return []
        return [other for other in self.terms if other._replace(powers=term.powers) == term and other < term]

    def edits_for(self, add: Collection[Effect] = (), drop: Collection[Effect] = ()) -> dict[str, Any]:
        """The study's `add` and `drop` with these terms put in or taken out, however its own labels spelled them."""
        edits, labels = self.edits, self._variables.labels
        added: list[Effect | Constant] = [*edits.add_effects, *edits.add_constants, *add]
        dropped: list[Effect | Constant] = [*sorted(edits.drop_effects), *sorted(edits.drop_constants), *drop]
        return {
            "add": tuple(dict.fromkeys(labels(term for term in added if getattr(term, "effect", term) not in drop))),
            "drop": tuple(dict.fromkeys(labels(term for term in dropped if term not in add))),
        }

    def constants_of(self, terms: Iterable[Effect]) -> tuple[Constant, ...]:
        """The constants of the model that has only these terms, in which a term may have more to take up."""
        wanted = {MEAN, *terms}
        kept = [term for term in self.terms if term in wanted]
        if len(kept) == len(self.terms):
            return self.constants
        added = tuple(constant for constant in self.edits.add_constants if constant.effect in wanted)
        return self._constants([term for term in kept if term not in self._in_part], added, False)

    def relations_among(self, constants: tuple[Constant, ...]) -> Relations:
        """The exact relations among these constants.

        The structure already has those of the whole model, unless a constant is repeated.
        """
        if constants != self.constants or repeats(constants):
            return find_relations(self._cells, constants, self._coded)
        rows = np.zeros((len(self.structure.relations), len(constants)), dtype=np.int64)
        without_covariates = [j for j, constant in enumerate(constants) if not constant.effect.exponents]
        rows[:, without_covariates] = self.structure.relations.rows
        return Relations(rows)

    @lazy
    def _redone(self) -> dict[Effect, list[Constant]]:
        return redone_terms(self.finder, self.terms, self.taken_up, self._coded)

    def _constants(self, whole: list[Effect], added: tuple[Constant, ...], hierarchical: bool) -> tuple[Constant, ...]:
        """For the model of these whole terms and single constants."""
        redone: dict[Effect, list[Constant]] = {}
        if not hierarchical:
            in_part = {constant.effect for constant in added}.difference(whole)
            terms = sorted([*whole, *in_part], key=self._variables.sequence)
            taken = {term: within for term, within in taken_up(self._variables, terms).items() if term not in in_part}
            require_room_for(self._variables, taken, len(self._cells))
            redone = redone_terms(self.finder, terms, taken, self._coded)
        allowed = {term: redone[term] if term in redone else self.finder.of(term) for term in whole}
        return (INTERCEPT, *self.finder.fitted(allowed, replace(self.edits, add_constants=added)))
