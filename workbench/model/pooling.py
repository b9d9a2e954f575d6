"""Which terms can be handed to the error: only those that no remaining term contains or takes up."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from workbench.errors import InputError
from workbench.model.admissibility import sub_effects
from workbench.model.labels import resolve
from workbench.model.taking_up import TakenUp
from workbench.model.terms import Effect
from workbench.model.variables import Variables


class Obstacle(NamedTuple):
    """`pooled` cannot go to the error while `staying` is in the model, for the reason in `relation`."""

    pooled: Effect
    staying: Effect
    relation: str

    def refusal(self, variables: Variables) -> InputError:
        inner, outer = variables.labels([self.pooled, self.staying])
        return InputError(f"{inner} cannot be pooled while {outer}, which {self.relation}, stays; pool {outer} too.")


def effects_to_pool(variables: Variables, labels: Collection[str]) -> list[Effect]:
    named = list(dict.fromkeys(term for label in labels for term in resolve(label, variables)))
    effects = [term for term in named if isinstance(term, Effect)]
    if len(effects) < len(named):
        raise InputError("Only whole effects can be pooled; take single constants out with `drop`.")
    return effects


def first_obstacle(terms: Sequence[Effect], pooled: Collection[Effect], taken: TakenUp) -> Obstacle | None:
    """`taken` is what the terms that stay would take up."""
    for i, j in zip(*sub_effects(terms).nonzero(), strict=True):
        if terms[i] in pooled and terms[j] not in pooled:
            return Obstacle(terms[i], terms[j], "contains it")
    for term, within in taken.items():
        for effect in pooled:
            if effect in within:
                return Obstacle(effect, term, "takes it up")
    return None
