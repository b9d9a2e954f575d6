"""The df that several terms share. Each term is tested after the others, so such df are in no term's row.

They are counted at the first of those terms, as what it has after the earlier terms but loses to the later ones. So
they and the df of the terms add up to those of the model.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from workbench.frozen import lazy
from workbench.inference.hypotheses import Hypotheses
from workbench.kernel.dependencies import NEGLIGIBLE, Dependencies
from workbench.layout.constants import ConstantFinder
from workbench.layout.controls import ControlLayout
from workbench.model.terms import Effect
from workbench.progress import checkpoint
from workbench.prose import listing

_MOST_WORK = 4_500
"""Confounded terms times their constants. Each is tried against each other, and this keeps that under a second."""

Family = tuple[Effect, ...]
"""The terms on one set of factors, which differ only in their powers."""


@dataclass(frozen=True, eq=False)
class SharedRow:
    label: str
    terms: tuple[Effect, ...]
    """Those that share it. The row stands before the first."""
    space: np.ndarray
    """It is empty in Type I, where the df belong to the term that enters first."""
    divides_layout: bool
    """Whether it compares groups of cells, within which each of its factors still has a test of its own."""
    of_controls: Effect | None = None
    """The effect that it is, where it compares controls with the rest."""


def shared_rows(hypotheses: Hypotheses) -> list[SharedRow]:
    """All of them; in a large and heavily confounded layout, only those of main effects."""
    return _sharing(hypotheses).rows if hypotheses.full.dependencies else []


def dividing_rows(hypotheses: Hypotheses) -> list[SharedRow]:
    """The same where the layout falls into groups, and otherwise none. That is far quicker to rule out."""
    if not hypotheses.full.dependencies or not any(row.divides_layout for row in _sharing(hypotheses).of_factors):
        return []
    return shared_rows(hypotheses)


def _sharing(hypotheses: Hypotheses) -> "_Sharing":
    return hypotheses.model.memory.keep((_Sharing, hypotheses.type), lambda: _Sharing(hypotheses))


class _Sharing:
    def __init__(self, hypotheses: Hypotheses) -> None:
        self._hypotheses, self._model, self._full = hypotheses, hypotheses.model, hypotheses.full
        families: dict[tuple[tuple[int, ...], ...], list[Effect]] = {}
        for term in self._model.terms:
            if term in hypotheses.system.groups:
                families.setdefault((term.factors, term.exponents), []).append(term)
        self._families = [tuple(terms) for terms in families.values()]
        null = np.abs(self._full.dependencies.null).max(axis=1)
        self._involved = {
            term for term, columns in hypotheses.system.groups.items() if null[columns].max() > NEGLIGIBLE
        }
        self._confounded = [family for family in self._families if self._involved.intersection(family)]

    @lazy
    def of_factors(self) -> list[SharedRow]:
        """Those that stand before a main effect."""
        return [row for family in self._confounded if _is_a_factor(family) and (row := self._row_at(family))]

    @lazy
    def rows(self) -> list[SharedRow]:
        if len(self._confounded) * len(self._columns(self._confounded)) > _MOST_WORK:
            return self.of_factors
        others = [row for family in self._confounded if not _is_a_factor(family) and (row := self._row_at(family))]
        return sorted([*self.of_factors, *others], key=lambda row: self._model.terms.index(row.terms[0]))

    def _row_at(self, family: Family) -> SharedRow | None:
        checkpoint("Finding the df that terms share")
        outer = self._around([family])
        among_all = self._full.dependencies.without(self._columns(outer))
        if not among_all.shared(self._columns([family])):
            return None
        others = [other for other in self._confounded if other != family and other not in outer]
        later = [other for other in self._confounded[self._confounded.index(family) :] if other in others]
        with_all, with_earlier = self._lost(family, among_all, ()), self._lost(family, among_all, later)
        if with_all == with_earlier:
            return None

        # As for any row of Type II, the other terms are allowed for: all that can be without taking these df.
        rivals: list[Family] = []
        for i, other in enumerate(later):
            out = [*rivals, *self._around(rivals), *later[i + 1 :]]
            if other not in out and self._lost(family, among_all, out) > with_earlier:
                rivals.append(other)
        with_holders = {other: [other, *self._around([other])] for other in others}
        apart = {other: out for other, out in with_holders.items() if family not in out}
        needed = [other for other, out in apart.items() if self._lost(family, among_all, out) < with_all]
        highest = [other for other in needed if not set(self._around([other])) & set(needed)]
        sharing = [family, *(other for other in others if other in rivals or other in highest)]
        space = self._space(family, outer, [*rivals, *self._around(rivals)])
        return self._named(sharing, space, with_all - with_earlier)

    def _space(self, family: Family, outer: list[Family], rivals: list[Family]) -> np.ndarray:
        """What the family tests without its rivals, less what it tests with them."""
        hypotheses, columns = self._hypotheses, self._columns([family])
        if hypotheses.type == 1:
            return self._full.inverse[:0]
        if hypotheses.type >= 3:  # slopes stay in, with their covariates at the mean
            outer = [each for each in outer if each[0].exponents == family[0].exponents]
            slopes = self._around([family, *rivals])
            rivals = [each for each in rivals if each not in slopes or each[0].exponents == family[0].exponents]
        own = self._full.without(self._columns(outer)).hypothesis(columns)
        space = self._full.without(self._columns([*outer, *rivals])).hypothesis(columns)
        if len(own):
            space = np.linalg.svd(own @ space.T)[2][len(own) :] @ space
        if hypotheses.type == 2 or not len(space):
            return space
        terms = [term for each in dict.fromkeys([family, *outer, *rivals]) for term in each]
        whole = self._full.hypothesis(hypotheses.system.columns_of(terms))
        higher = np.linalg.svd(space @ whole.T)[2][len(space) :] @ whole
        by_levels = dict.fromkeys(term._replace(powers=(0,) * len(term.powers)) for term in terms)
        return hypotheses.equally_weighted(space, higher, by_levels)

    def _named(self, sharing: list[Family], space: np.ndarray, df: int) -> SharedRow:
        terms = tuple(term for family in sharing for term in family)
        controls = self._model.structure.controls
        if controls and (part := self._part_of_controls(controls, sharing, df)):
            return SharedRow(controls.widened.variables.label(part), terms, space, True, part)
        highest = ([term for term in family if term in self._involved][-1] for family in sharing)
        label = f"shared by {listing(self._model.variables.labels(highest), most=4)}"
        return SharedRow(label, terms, space, all(map(self._is_a_tested_factor, sharing)))

    def _part_of_controls(self, controls: ControlLayout, sharing: list[Family], df: int) -> Effect | None:
        """The comparison of the controls that these df are, unless empty cells confound the factorial itself too."""
        part, *others = {controls.part_of(family[0]) for family in sharing}
        if part is None or others or any(part.powers) or df > len(ConstantFinder(controls.widened).of(part)):
            return None
        first = next(family for family in self._families if controls.part_of(family[0]) == part)
        return part if first == sharing[0] else None

    def _is_a_tested_factor(self, family: Family) -> bool:
        lost = self._lost(family, self._full.dependencies, self._around([family]))
        return _is_a_factor(family) and lost < len(self._columns([family]))

    def _lost(self, family: Family, dependencies: Dependencies, out: Iterable[Family]) -> int:
        """How many of its df the other terms could supply, once some are out."""
        gone = self._columns(out)
        return dependencies.shared([*gone, *self._columns([family])]) - dependencies.shared(gone)

    def _around(self, families: Iterable[Family]) -> list[Family]:
        """The families that contain any of these."""
        holders = self._hypotheses.holders
        outer = {other for family in families for other in holders[family[0]] if other not in family}
        return [family for family in self._families if outer.intersection(family)]

    def _columns(self, families: Iterable[Family]) -> list[int]:
        return self._hypotheses.system.columns_of(term for family in dict.fromkeys(families) for term in family)


def _is_a_factor(family: Family) -> bool:
    return len(family[0].factors) == 1 and not family[0].exponents
