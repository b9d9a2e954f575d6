"""Which effects of a model are aliased with what it leaves out: the next order, and effects that were dropped."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import prod

import numpy as np

from workbench.frozen import lazy
from workbench.layout.cells import Cells, grid_size
from workbench.layout.regular import RegularFraction, find_fraction
from workbench.layout.shared_df import SharedDf
from workbench.layout.two_level import column_key, correlations, orthogonal_weights, signs
from workbench.model.asked_terms import factor_sets
from workbench.model.terms import MEAN, Effect

# These bounds keep the search to a fraction of a second.
_MOST_EFFECTS = 5_000
_MOST_SIGNS = 4_000_000
_MOST_CELLS_BY_EFFECTS = 1_000_000
_MOST_CONSTANTS = 1_000
_MOST_ELIMINATION_STEPS = 200_000_000
_MOST_PAIRS_RANKED = 1_000
_MOST_PAIRS_LISTED = 50_000
_MOST_TREATMENTS_FOR_BLOCKS = 256


@dataclass(frozen=True)
class Alias:
    effect: Effect
    other: Effect | None
    """The left-out effect. None where no single one is aliased with `effect`, but several are together."""
    whole: bool
    """Whether `other` alone could account for all of `effect`."""
    shared_df: int
    """0 for columns that are only correlated."""
    correlation: float | None = None
    """Its size, for two contrasts of an orthogonal array; 1 wherever the two are one column."""

    @property
    def same_column(self) -> bool:
        return self.correlation == 1


class _TooLarge(Exception):
    """The search would pass one of its bounds."""


class Aliasing:
    """`asked` are the model's effects, and `fitted` those of them that have constants."""

    def __init__(self, cells: Cells, asked: Sequence[Effect], fitted: Sequence[Effect]) -> None:
        self.cells, self.variables = cells, cells.variables
        self._asked, self._fitted = frozenset(asked), list(fitted)
        self._treatments = [f for f in cells.all_factors if not self.variables.factors[f].block]
        self.next_order = 1 + max(map(self._order, asked), default=0)

    @lazy
    def fraction(self) -> RegularFraction | None:
        return find_fraction(self.cells)

    @lazy
    def whole(self) -> list[Alias] | None:
        """Only the whole aliases, which are quicker to find. None where the layout is too large to work them out."""
        try:
            return self._find(only_whole=True)
        except _TooLarge:
            return None

    @lazy
    def found(self) -> list[Alias] | None:
        """Every alias, in the sequence of the effects. None where the layout is too large to work them out."""
        try:
            return self._find(only_whole=False)
        except _TooLarge:
            return None

    @property
    def exhaustive(self) -> bool:
        """Whether no interaction beyond those searched could be an alias."""
        if self._surely_clear:
            return True
        if any(not self._order(effect) for effect in self._fitted) and self._block_order < len(self._treatments):
            return False
        # The interaction of all factors contains every other effect, and so is the alias of none.
        return self.next_order >= len(self._treatments) - 1

    def up_to(self, alias: Alias) -> list[Effect]:
        """The two effects of an alias, and the margins of both."""
        pair = (alias.effect, alias.other or MEAN)
        return [effect for effect in self._effects[1:] if any(_contains(outer, effect) for outer in pair)]

    @lazy
    def _array_weights(self) -> np.ndarray | None:
        """None unless the layout is a two-level orthogonal array, where correlated columns count as aliases."""
        return orthogonal_weights(self.cells)

    @lazy
    def _surely_clear(self) -> bool:
        """A quick proof, for layouts with few empty cells, that no effect has an alias of any order."""
        if len(self.cells) == grid_size(self.variables, self.cells.all_factors):
            return True
        if self._array_weights is not None or any(factor.parents for factor in self.variables.factors):
            return not self._fitted
        return all(self._has_complete_slice(effect.factors) for effect in reversed(self._fitted))

    def _has_complete_slice(self, factors: tuple[int, ...]) -> bool:
        """Whether their table is full at some levels of the other factors. Their contrasts can then be had there."""
        size, others = prod(self.cells.sizes(factors)), [f for f in self.cells.all_factors if f not in factors]
        if len(self.cells) > (size - 1) * prod(self.cells.sizes(others)):
            return True
        return bool(np.bincount(self.cells.margin(others)[1]).max() == size)

    @lazy
    def _block_order(self) -> int:
        """Blocks are confounded on purpose with the highest interactions, so for them a small factorial is searched."""
        has_blocks = len(self._treatments) < len(self.cells.all_factors)
        if has_blocks and prod(self.cells.sizes(self._treatments)) <= _MOST_TREATMENTS_FOR_BLOCKS:
            return max(self.next_order, len(self._treatments))
        return self.next_order

    def _order(self, effect: Effect) -> int:
        return sum(not self.variables.factors[f].block for f in self.variables.own(effect.factors))

    def _reach(self, effect: Effect) -> int:
        return self.next_order if self._order(effect) else self._block_order

    def _find(self, only_whole: bool) -> list[Alias]:
        if self._surely_clear or not self._could_have_aliases():
            return []
        weights = self._array_weights
        found = list(self._by_rank(only_whole) if weights is None else self._by_correlation(weights, only_whole))
        sequence = self.variables.sequence
        return sorted(found, key=lambda alias: (sequence(alias.effect), sequence(alias.other or MEAN)))

    def _could_have_aliases(self) -> bool:
        """An effect is not an alias of its own margins, nor they of it."""
        return any(not _contains(other, effect) for other in self._left_out for effect in self._fitted)

    @lazy
    def _effects(self) -> list[Effect]:
        """The mean, the model, what it leaves out, and the margins of all these."""
        sets = {(): None} | dict.fromkeys(self._sets_searched())
        for factors in {effect.factors for effect in self._fitted} - sets.keys():
            subsets = (some for size in range(len(factors)) for some in combinations(factors, size + 1))
            sets |= dict.fromkeys(map(self.variables.with_parents, subsets))
        effects: list[Effect] = []
        for factors in sets:
            for effect in self.variables.effects_on(factors):
                effects.append(effect)
                if len(effects) > _MOST_EFFECTS:
                    raise _TooLarge
        return sorted(effects, key=self.variables.sequence)

    def _sets_searched(self) -> Iterator[tuple[int, ...]]:
        for count, factors in enumerate(factor_sets(self.variables, self._block_order)):
            if count > _MOST_EFFECTS:
                raise _TooLarge
            yield factors

    @lazy
    def _left_out(self) -> list[Effect]:
        return [effect for effect in self._effects[1:] if effect not in self._asked]

    def _by_correlation(self, weights: np.ndarray, only_whole: bool) -> Iterator[Alias]:
        if max(len(self.cells), len(self._fitted)) * len(self._effects) > _MOST_SIGNS:
            raise _TooLarge
        sizes = correlations(signs(self.cells, self._fitted), signs(self.cells, self._left_out), weights)
        pairs = np.argwhere(sizes == 1 if only_whole else sizes > 0)
        if len(pairs) > _MOST_PAIRS_LISTED:
            raise _TooLarge
        has_df = {j: self._has_df(self._left_out[j]) for j in set(pairs[:, 1].tolist())}
        for i, j in pairs.tolist():
            effect, other, size = self._fitted[i], self._left_out[j], float(sizes[i, j])
            nested = _contains(other, effect) or _contains(effect, other)
            if has_df[j] and not nested and self._order(other) <= self._reach(effect):
                yield Alias(effect, other, whole=size == 1, shared_df=1 if size == 1 else 0, correlation=size)

    def _has_df(self, effect: Effect) -> bool:
        """An effect of two-level factors has its one df only if none of its own cells is empty."""
        return self.cells.fills(effect.factors)

    @lazy
    def _shared(self) -> SharedDf:
        if len(self.cells) * len(self._effects) > _MOST_CELLS_BY_EFFECTS:
            raise _TooLarge
        own = (self.variables.own(effect.qualitative) for effect in self._effects)
        constants = sum(min(prod(self.variables.factors[f].size - 1 for f in some), len(self.cells)) for some in own)
        if constants > _MOST_CONSTANTS or min(constants, len(self.cells)) ** 2 * constants > _MOST_ELIMINATION_STEPS:
            raise _TooLarge
        return SharedDf(self.cells, self._effects, self._fitted)

    @lazy
    def _pairs(self) -> list[tuple[Effect, Effect]]:
        fitted = set(self._fitted)
        return [
            (effect, other)
            for other in self._left_out
            for effect in self._shared.suspects(other)
            if effect in fitted and self._order(other) <= self._reach(effect)
        ]

    def _by_rank(self, only_whole: bool) -> Iterator[Alias]:
        shared, pairs = self._shared, self._pairs
        if only_whole:
            pairs = [pair for pair in pairs if self._could_be_whole(*pair)]
        if len(pairs) > _MOST_PAIRS_RANKED:
            raise _TooLarge
        aliased = set()
        for effect, other in pairs:
            df = shared.between(effect, other)
            if df == shared.df(effect):
                key = column_key(self.cells, effect)
                same = key is not None and key == column_key(self.cells, other)
                aliased.add(effect)
                yield Alias(effect, other, whole=True, shared_df=df, correlation=1.0 if same else None)
            elif not only_whole and (df := max(df, shared.in_model(effect, other))):
                aliased.add(effect)
                yield Alias(effect, other, whole=False, shared_df=df)
        for effect in () if only_whole else self._fitted:
            if effect in aliased:
                continue
            others = [other for other in self._left_out if self._order(other) <= self._reach(effect)]
            if df := shared.with_all(effect, others):
                yield Alias(effect, None, whole=False, shared_df=df)

    def _could_be_whole(self, effect: Effect, other: Effect) -> bool:
        """Whether a whole alias is possible: the other effect needs as many df, and their joint table an empty cell."""
        both = sorted({*effect.factors, *other.factors})
        return self._shared.df(effect) <= self._shared.df(other) and not self.cells.fills(both)


def _contains(outer: Effect, inner: Effect) -> bool:
    powers = dict(zip(outer.factors, outer.powers, strict=True))
    return all(f in powers and power <= powers[f] for f, power in zip(inner.factors, inner.powers, strict=True))
