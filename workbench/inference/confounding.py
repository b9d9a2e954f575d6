"""What a term with no df of its own is confounded with."""

from workbench.kernel.submodel import Dependencies
from workbench.kernel.system import System
from workbench.model.admissibility import sub_effects
from workbench.model.terms import MEAN, Effect

_MOST_SIFTED = 60
"""Each is tried in turn, so among more the list is left as it is."""


def partners_of(term: Effect, system: System, dependencies: Dependencies) -> list[Effect]:
    """The fewest and lowest effects that span it, in a model with these dependencies.

    Constants are measured against their margins, so an identity among them drags in effects that have no part in it.
    """
    columns = system.columns_of([term])
    linked = dict.fromkeys(system.constants[j].effect for j in dependencies.partners(columns))
    involved = [effect for effect in linked if effect != MEAN]
    if len(involved) > _MOST_SIFTED:
        return involved
    margins = sub_effects([term, *involved])[1:, 0]
    others, needed = [effect for effect, is_margin in zip(involved, margins, strict=True) if not is_margin], []
    for other in sorted(others, key=system.basis.variables.sequence, reverse=True):
        fewer = dependencies.without(system.columns_of([other]))
        if fewer.shared(columns) == len(columns):
            dependencies = fewer
        else:
            needed.append(other)
    highest = [other for other, row in zip(needed, sub_effects(needed), strict=True) if not row.any()]
    return highest[::-1] or involved
