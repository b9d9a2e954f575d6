"""What one more observation in an empty cell would do to the rank of a model, and to each effect's own df."""

from collections.abc import Iterator, Sequence

import numpy as np

from workbench.frozen import lazy
from workbench.layout import modular
from workbench.layout.cells import Cells
from workbench.layout.columns import power_residues, residues
from workbench.layout.relations import Relations, find_relations
from workbench.layout.spans import term_candidates
from workbench.model.admissibility import sub_effects
from workbench.model.taking_up import taken_up
from workbench.model.terms import INTERCEPT, Constant, Effect, group_by_effect
from workbench.progress import checkpoint


def relations_around(
    effects: Sequence[Effect], constants: Sequence[Constant], relations: Relations
) -> Iterator[tuple[Effect, int, Relations, Relations]]:
    """Each effect and its number of constants, with the relations that hold with it and without it.

    The effects that contain it are left out of both, as in a Type II test.
    """
    columns = group_by_effect(constants)
    for effect, containing in zip(effects, sub_effects(effects), strict=True):
        checkpoint("Weighing the empty cells")
        above = [j for i in np.flatnonzero(containing).tolist() for j in columns.get(effects[i], ())]
        own, with_effect = columns.get(effect, []), relations.without(above)
        yield effect, len(own), with_effect, with_effect.without(own)


def own_df(effects: Sequence[Effect], constants: Sequence[Constant], relations: Relations) -> dict[Effect, int]:
    """What each effect adds to all those that do not contain it."""
    if not len(relations):
        columns = group_by_effect(constants)
        return {effect: len(columns.get(effect, ())) for effect in effects}
    return {
        effect: count - (len(with_effect) - len(without))
        for effect, count, with_effect, without in relations_around(effects, constants, relations)
    }


class Filling:
    """Each array has one entry for each of `cells.empty()`.

    A new cell raises the rank of a model exactly when it breaks a relation among the model's candidate constants.
    """

    def __init__(self, cells: Cells, effects: Sequence[Effect], coded: bool | float) -> None:
        variables, taken = cells.variables, taken_up(cells.variables, effects)
        self._effects = effects
        self._constants = [INTERCEPT, *(c for effect in effects for c in term_candidates(variables, effect, taken))]
        self._relations = find_relations(cells, self._constants, coded)
        self._design = residues(variables, self._constants, cells.empty(), power_residues(variables, coded))
        self._random = np.random.default_rng(0)
        self.rank = len(self._constants) - len(self._relations)

    @lazy
    def raises_rank(self) -> np.ndarray:
        return self._breaks(self._relations)

    @lazy
    def own_df(self) -> dict[Effect, int]:
        return own_df(self._effects, self._constants, self._relations)

    @lazy
    def frees(self) -> dict[Effect, np.ndarray]:
        """Whether an effect gains a df of its own: the rank rises with it in the model, and not without it."""
        return {
            effect: self._breaks(with_effect) & ~self._breaks(without)
            for effect, _, with_effect, without in relations_around(self._effects, self._constants, self._relations)
        }

    def _breaks(self, relations: Relations) -> np.ndarray:
        any_relation = modular.multiply(self._random.integers(1, modular.PRIME, (1, len(relations))), relations.rows)
        return modular.multiply(self._design, any_relation.T)[:, 0] != 0
