"""What one more observation in each empty cell would buy, with constants placed automatically."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from workbench.binding.default_order import orders_short_of_error
from workbench.binding.linear_model import LinearModel
from workbench.layout.aliases import Alias
from workbench.layout.constants import count_candidates
from workbench.layout.filling import Filling
from workbench.model.terms import Effect

_MOST_CELLS = 20_000
_MOST_CANDIDATES = 1_500
_MOST_ALIASES_BY_CELLS = 200_000


@dataclass(frozen=True)
class Gain:
    frees: tuple[Effect, ...] = ()
    """The effects that would have more df of their own."""
    brings_in: tuple[Effect, ...] = ()
    """Those that would enter, because the default order would then leave a df for error."""
    separates: tuple[Alias, ...] = ()
    """The whole aliases, of effects that the model leaves out, that would end."""
    adds_error_df: bool = False

    @property
    def helps(self) -> bool:
        return bool(self.frees or self.brings_in or self.separates)

    def shared_with(self, other: "Gain") -> "Gain":
        """What is sure of either cell."""
        return Gain(
            tuple(effect for effect in self.frees if effect in other.frees),
            tuple(effect for effect in self.brings_in if effect in other.brings_in),
            tuple(alias for alias in self.separates if alias in other.separates),
            self.adds_error_df and other.adds_error_df,
        )


Gains = dict[tuple[int, ...], Gain]


def gains_of(model: LinearModel) -> Gains | None:
    """For each empty cell: best first, and last those that a control rules out. None if it would take too long."""
    return model.memory.keep(Gain, lambda: _weighed(model))


def _weighed(model: LinearModel) -> Gains | None:
    structure = model.structure
    if not structure.n_empty:
        return {}
    if structure.n_cells > _MOST_CELLS or not _is_small(model, structure.effects):
        return None
    now, ended = Filling(model.cells, structure.effects, model.spec.coded), _aliases_ended(model)
    gains = [
        Gain(
            frees=tuple(effect for effect, freed in now.frees.items() if freed[i]),
            separates=tuple(alias for alias, ends in ended.items() if ends[i]),
            adds_error_df=not now.raises_rank[i],
        )
        for i in range(structure.n_empty)
    ]
    rises = np.ones(len(gains), dtype=bool)
    for selection in orders_short_of_error(model.observations, model.selection, model.spec):
        effects = selection.structure.effects
        if not _is_small(model, effects):
            return None
        higher = Filling(model.cells, effects, model.spec.coded)
        slopes = sum(bool(constant.effect.exponents) for constant in selection.constants)
        rises &= model.n + 1 > higher.rank + higher.raises_rank + slopes
        if not rises.any():
            break
        entering = tuple(effect for effect in effects if effect not in structure.effects)
        for i in np.flatnonzero(rises).tolist() if entering else ():
            frees = (e for e in effects if higher.own_df[e] + higher.frees[e][i] > now.own_df.get(e, 0))
            gains[i] = Gain(tuple(frees), entering)
    cells = map(tuple, model.cells.empty().tolist())
    found = dict(zip(cells, gains, strict=True))
    best_first = sorted(found, key=lambda cell: (not structure.can_exist(cell), _worth(found[cell])))
    return {cell: found[cell] for cell in best_first}


def _worth(gain: Gain) -> tuple[int, list[int], int]:
    """Least for the best: more effects, then lower ones, then more aliases."""
    return -len(gain.frees), [effect.order for effect in gain.frees], -len(gain.separates)


def _is_small(model: LinearModel, effects: Iterable[Effect]) -> bool:
    return sum(count_candidates(model.variables, effect) for effect in effects) <= _MOST_CANDIDATES


def _aliases_ended(model: LinearModel) -> dict[Alias, np.ndarray]:
    """An alias ends when the effect gains a df beyond the other and the margins of both. Too many go unweighed."""
    aliasing = model.structure.aliasing
    whole = aliasing.whole or []
    if len(whole) * model.structure.n_empty > _MOST_ALIASES_BY_CELLS:
        return {}
    return {alias: Filling(model.cells, aliasing.up_to(alias), False).frees[alias.effect] for alias in whole}
