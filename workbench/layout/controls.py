"""A factorial plus controls, known by its occupied cells: the controls share no level with the factorial."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product
from math import prod
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from workbench.frozen import lazy
from workbench.layout.cells import Cells, grid_size, group_rows, locate
from workbench.model.terms import Effect
from workbench.model.variables import Factor, Variables
from workbench.prose import agree, listing

_LEAST_FILLED = 2 / 3
"""The share of its cells that the factorial must have. In a sparser layout, a cell can stand apart by chance."""


@dataclass(frozen=True, eq=False)
class ControlLayout:
    """The comparison of the controls with the rest is a factor of its own, which comes after the study's factors."""

    cells: Cells
    factors: tuple[int, ...]
    """Those of the factorial, each of which has levels that only the controls take."""
    group: np.ndarray
    """For each basic cell, the number of its control. The cells of the factorial have the last number."""

    @property
    def count(self) -> int:
        return int(self.group.max())

    @property
    def factor(self) -> int:
        """Its position in the `widened` cells."""
        return len(self.cells.all_factors)

    @lazy
    def widened(self) -> Cells:
        """The same cells, with that factor too."""
        variables, name = self.cells.variables, f"{agree(len(self.outside), 'control', 'controls')} vs rest"
        while name in variables.shown:
            name += "'"
        factors = (*variables.factors, Factor(name, tuple(range(self.count + 1))))
        codes = np.column_stack([self.cells.codes, self.group])
        return Cells(replace(variables, factors=factors), codes, self.cells.counts)

    @lazy
    def outside(self) -> np.ndarray:
        """The levels of the `factors` in the controls, a row for each combination."""
        return np.unique(self.cells.codes[self.group < self.count][:, self.factors], axis=0)

    @lazy
    def treatments(self) -> np.ndarray:
        """The combinations of the `factors` that can exist: the controls, and every cell of the factorial."""
        inside = self.cells.codes[self.group == self.count]
        return np.vstack([self.outside, list(product(*(np.unique(inside[:, f]) for f in self.factors)))])

    @property
    def n_possible(self) -> int:
        """How many basic cells can exist."""
        others = [f for f in self.cells.all_factors if f not in self.factors]
        return len(self.treatments) * grid_size(self.cells.variables, others)

    @property
    def explains_empty_cells(self) -> bool:
        """Whether every cell that can exist is occupied."""
        return len(self.cells) == self.n_possible

    @property
    def sentence(self) -> str:
        return (
            f"The layout is taken as a factorial of {listing(self.cells.variables.names(self.factors))} plus "
            f"{self.described}, which {agree(len(self.outside), 'shares', 'share')} no level with it."
        )

    @property
    def noun(self) -> str:
        return agree(len(self.outside), "the control", "the controls")

    @property
    def described(self) -> str:
        """Such as 'the control (source = none, rate = 0)'."""
        named = (f"({self.cells.variables.cell_label(self.factors, levels)})" for levels in self.outside)
        return f"{self.noun} {listing(named, most=2)}"

    def can_exist(self, factors: Sequence[int], table: np.ndarray) -> np.ndarray:
        """Which of these marginal cells do not join the level of a control to one that it cannot have."""
        shared = [f for f in factors if f in self.factors]
        if not shared:
            return np.full(len(table), True)
        known = self.treatments[:, [self.factors.index(f) for f in shared]]
        return locate(table[:, [factors.index(f) for f in shared]], known, self.cells.sizes(shared)) >= 0

    def part_of(self, term: Effect) -> Effect | None:
        """What a term says of the controls against the rest: that factor, in place of those of the factorial."""
        others = [(f, power) for f, power in zip(term.factors, term.powers, strict=True) if f not in self.factors]
        if len(others) == len(term.factors):
            return None
        return Effect((*(f for f, _ in others), self.factor), (*(power for _, power in others), 0), term.exponents)

    def shared_by(self, terms: Sequence[Effect]) -> dict[Effect, list[Effect]]:
        """The plain comparisons with the controls that several of these terms could each supply, and those terms."""
        found: dict[Effect, list[Effect]] = {}
        for term in terms:
            part = self.part_of(term)
            if part and len(part.factors) == len(term.factors) and not any(part.powers) and not part.exponents:
                found.setdefault(part, []).append(term)
        return {part: sharing for part, sharing in found.items() if len({term.factors for term in sharing}) > 1}

    def spelled_out(self, term: Effect) -> Effect:
        """A term of the factorial with that factor added, so that it is seen to contain the comparison."""
        if not set(term.factors) & set(self.factors):
            return term
        return Effect((*term.factors, self.factor), (*term.powers, 0), term.exponents)


def find_controls(cells: Cells, candidates: Sequence[int]) -> ControlLayout | None:
    """Among these factors. Two of them are enough to show the controls, and any others that they divide then join."""
    candidates = [f for f in candidates if _can_have_a_control(cells.variables, f)]
    for pair in combinations(candidates, 2):
        if cells.fills(pair) or (group := _groups(cells, pair)) is None:
            continue
        inside = group == group.max()
        factors = tuple(f for f in candidates if _is_divided(cells.codes[:, f], inside))
        factorial = cells.codes[inside][:, factors]
        if len(np.unique(factorial, axis=0)) > _LEAST_FILLED * prod(len(np.unique(each)) for each in factorial.T):
            return ControlLayout(cells, factors, group)
    return None


class PlainControls(NamedTuple):
    columns: tuple[int, ...]
    """The positions of the factorial's columns."""
    rows: np.ndarray
    """Whether each row is of a control."""


def controls_among(columns: Sequence[np.ndarray]) -> PlainControls | None:
    """For columns that are in no model yet. Each holds the codes of its levels, and a blank counts as one."""
    found = [np.unique(column, return_inverse=True) for column in columns]
    sizes = [len(levels) for levels, _ in found]
    codes, cell = group_rows([places for _, places in found], sizes, len(columns[0]))
    variables = Variables(tuple(Factor(str(f), tuple(range(size))) for f, size in enumerate(sizes)))
    controls = find_controls(Cells(variables, codes, np.bincount(cell)), range(len(sizes)))
    return PlainControls(controls.factors, controls.group[cell] < controls.count) if controls else None


def _can_have_a_control(variables: Variables, f: int) -> bool:
    factor, is_a_parent = variables.factors[f], any(f in other.parents for other in variables.factors)
    return factor.size > 2 and not (factor.block or factor.random or factor.parents or is_a_parent)


def _groups(cells: Cells, pair: tuple[int, int]) -> np.ndarray | None:
    """Numbers the sets of cells that shared levels link. None unless just one of several sets crosses the factors."""
    (first, second), (rows, columns) = cells.sizes(pair), cells.codes[:, pair].T
    links = coo_array((np.ones(len(cells)), (rows, first + columns)), shape=(first + second,) * 2)
    count, part = connected_components(links, directed=False)
    crosses = (np.bincount(part[:first], minlength=count) > 1) & (np.bincount(part[first:], minlength=count) > 1)
    if count < 2 or crosses.sum() != 1:
        return None
    return np.asarray(np.argsort(np.argsort(crosses, kind="stable"))[part[rows]])


def _is_divided(levels: np.ndarray, inside: np.ndarray) -> bool:
    """Whether the factorial has several levels of a factor, and the controls have none of them."""
    return len(np.unique(levels[inside])) > 1 and not np.isin(levels[~inside], levels[inside]).any()
