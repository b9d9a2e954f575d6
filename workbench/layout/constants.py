"""Which constants a layout allows (Abt 1968, Appendix A), found by exact rank instead of by pencil."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, combinations, product

import numpy as np

from workbench.errors import InputError
from workbench.layout import modular
from workbench.layout.cells import Cells, grid, grid_size, locate
from workbench.layout.columns import power_residues, residues
from workbench.layout.modular import PRIME
from workbench.model.asked_terms import Edits
from workbench.model.terms import INTERCEPT, Constant, Effect, constants_at
from workbench.model.variables import Variables
from workbench.progress import checkpoint
from workbench.prose import listing


def candidates(variables: Variables, effect: Effect) -> list[Constant]:
    """The effect's constants in a layout with no empty cell."""
    plain = effect.qualitative
    if plain == effect.factors and not any(variables.factors[f].parents for f in plain):
        return [Constant(effect, levels) for levels in product(*(range(variables.factors[f].size - 1) for f in plain))]
    return constants_at(effect, grid(variables, plain, variables.own(plain)))


def count_candidates(variables: Variables, effect: Effect) -> int:
    plain = effect.qualitative
    return grid_size(variables, plain, variables.own(plain))


class ConstantFinder:
    """Walks each set of factors once, and remembers what it kept."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self.variables = cells.variables
        self._powers = power_residues(self.variables, coded=False)
        self._kept: dict[tuple[int, ...], dict[Effect, list[Constant]]] = {(): {INTERCEPT.effect: [INTERCEPT]}}

    def of(self, effect: Effect) -> list[Constant]:
        """A slope by level has one constant for each that its factors have."""
        kept = self.on(effect.factors).get(effect._replace(exponents=()), [])
        return [Constant(effect, constant.levels) for constant in kept] if effect.exponents else kept

    def on(self, factors: tuple[int, ...]) -> dict[Effect, list[Constant]]:
        if factors not in self._kept:
            checkpoint("Fitting constants")
            kept: dict[Effect, list[Constant]] = {}
            for constant in self._walk(factors):
                kept.setdefault(constant.effect, []).append(constant)
            self._kept[factors] = kept
        return self._kept[factors]

    def at_least(self, factors: tuple[int, ...]) -> int:
        """A quick lower bound on how many constants a set keeps: each empty cell costs at most one."""
        empty = grid_size(self.variables, factors) - len(self.cells.margin(factors)[0])
        return max(0, grid_size(self.variables, factors, self.variables.own(factors)) - empty)

    def fitted(self, allowed: Mapping[Effect, Sequence[Constant]], edits: Edits) -> list[Constant]:
        """The constants that each effect is allowed, after the analyst has moved or left out single ones."""
        if not edits.has_constants:
            return list(chain.from_iterable(allowed.values()))
        chosen = {effect: [c for c in own if c.plain not in edits.drop_constants] for effect, own in allowed.items()}
        moved = [constant for constant in edits.add_constants if constant not in chosen.get(constant.effect, ())]
        for constant in moved:
            if rivals := self.rivals(constant, chain.from_iterable(chosen.values())):
                raise InputError(
                    f"No constant can rest on {self.variables.label(constant)} now, "
                    "because it would depend on the others "
                    f"of its effect; first leave out {listing(self.variables.labels(rivals), 'or')}."
                )
            chosen.setdefault(constant.effect, []).append(constant)
        return self.variables.in_sequence(chain.from_iterable(chosen.values()))

    def rivals(self, constant: Constant, fitted: Iterable[Constant]) -> list[Constant]:
        """The constants of which one must go before another can rest on this cell. Raises where none can."""
        factors, exponents = constant.effect.factors, constant.effect.exponents
        peers = [peer for peer in fitted if (peer.effect.factors, peer.effect.exponents) == (factors, exponents)]
        lower = self._lower(factors)
        design = self._design(factors, [*lower, *peers, constant], self.cells.margin(factors)[0])
        relations = modular.null_space(design)
        if not relations[:, -1].any():
            return []
        refusal = f"No constant can rest on {self.variables.label(constant)}, because"
        if not design[:, -1].any():
            raise InputError(f"{refusal} that cell is empty; choose an occupied cell.")
        rivals = [peer for peer, weight in zip(peers, relations[-1, len(lower) : -1], strict=True) if weight]
        if not rivals:
            raise InputError(
                f"{refusal} effects of lower order already account for that cell; "
                "choose one that closes a loop of occupied cells."
            )
        return rivals

    def _walk(self, factors: tuple[int, ...]) -> list[Constant]:
        own = self.variables.own(factors)
        if len(self.cells) < 2 ** len(own):
            return []
        effects = list(self.variables.effects_on(factors))
        if self.cells.fills(factors):
            return [constant for effect in effects for constant in candidates(self.variables, effect)]
        occupied, size = self.cells.margin(factors)[0], grid_size(self.variables, factors)
        # Any slice of a contrast is a contrast of the next lower order, so none there means none here.
        if own == factors and not all(self.on(subset) for subset in combinations(factors, len(factors) - 1)):
            return []
        if own == factors and size <= 2 * len(occupied):
            return self._walk_by_empty_cells(factors, effects, occupied)
        return self._walk_by_occupied_cells(factors, effects)

    def _walk_by_occupied_cells(self, factors: tuple[int, ...], effects: list[Effect]) -> list[Constant]:
        plain = effects[0].qualitative
        levels = self.cells.margin(plain)[0]
        for f in self.variables.own(plain):
            last_levels = [group[-1] for group in self.variables.factors[f].siblings]
            levels = levels[~np.isin(levels[:, plain.index(f)], last_levels)]
        walked = [constant for effect in effects for constant in constants_at(effect, levels)]
        occupied = self.cells.margin(factors)[0]
        lower = self._lower(factors)
        _, pivots = modular.echelon(self._design(factors, lower + walked, occupied))
        return [walked[j - len(lower)] for j in pivots if j >= len(lower)]

    def _walk_by_empty_cells(
        self, factors: tuple[int, ...], effects: list[Effect], occupied: np.ndarray
    ) -> list[Constant]:
        """The same walk, at a cost set by the few empty cells.

        A candidate depends on earlier ones exactly when some function that is zero on every occupied cell has that
        candidate as its last term. The indicators of the empty cells span those functions.
        """
        walked = [constant for effect in effects for constant in candidates(self.variables, effect)]
        table = grid(self.variables, factors)
        empty = table[locate(table, occupied, self.cells.sizes(factors)) < 0]
        terms = np.ones((len(empty), len(walked)), dtype=np.int64)
        for i, f in enumerate(factors):
            column = [c.effect.powers[i] or c.levels[i] + 1 for c in walked]
            terms = terms * self._indicator_terms(f)[empty[:, i]][:, column] % PRIME
        _, from_the_end = modular.echelon(terms[:, ::-1])
        lost = set((len(walked) - 1 - from_the_end).tolist())
        return [constant for j, constant in enumerate(walked) if j not in lost]

    def _indicator_terms(self, f: int) -> np.ndarray:
        """Row i writes the indicator of level i in terms of 1 and the factor's candidates."""
        size = self.variables.factors[f].size
        if f in self._powers:
            return modular.echelon(np.hstack([self._powers[f], np.eye(size, dtype=np.int64)]))[0][:, size:].T
        terms = np.eye(size, k=1, dtype=np.int64)
        terms[-1] = [1] + [PRIME - 1] * (size - 1)
        return terms

    def _lower(self, factors: tuple[int, ...]) -> list[Constant]:
        """The constants kept for the proper subsets of these factors, which span all those subsets' candidates."""
        return [
            constant
            for size in range(len(factors))
            for subset in combinations(factors, size)
            if self.variables.with_parents(subset) == subset
            for constants in self.on(subset).values()
            for constant in constants
        ]

    def _design(self, factors: tuple[int, ...], constants: list[Constant], occupied: np.ndarray) -> np.ndarray:
        return residues(self.variables, constants, self.cells.widen(factors, occupied), self._powers)
