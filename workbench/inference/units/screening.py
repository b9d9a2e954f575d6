"""Which of a study's units can have a variance of their own, and why the others cannot."""

from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from workbench.binding.groupings import Grouping, grouping_of
from workbench.inference.units.fixed_part import FixedPart
from workbench.model.units import unit_columns, unit_label
from workbench.notes import Note, warning

_ALL_OF_IT = 1 - 1e-9
"""The share of a unit's space that the fixed effects must fill to be said to span it."""
_MOST_WITHIN_CROSSED = 6
"""Beyond so many within factors, a subject's interactions with them count as residual."""


@dataclass
class Screened:
    kept: list[Grouping] = field(default_factory=list)
    spanned: list[Grouping] = field(default_factory=list)
    """The fixed effects take all their df, so nothing that differs between their levels can be tested."""
    unknown: list[str] = field(default_factory=list)
    """The labels of the units that get no variance."""
    notes: list[Note] = field(default_factory=list)


def named_grouping(fixed: FixedPart, label: str) -> Grouping:
    return grouping_of(label, fixed.model.variables, fixed.model.cells.codes, fixed.rows)


def screened_units(fixed: FixedPart) -> Screened:
    """Sorts the units by whether they can have a variance.

    A subject adds the classical strata: itself, and its interaction with each effect of the within factors.
    """
    spec, found = fixed.model.spec, Screened()
    stated = [named_grouping(fixed, label) for label in spec.units_and_subject]
    for unit in stated:
        if unit.size == fixed.model.n:
            one = "one mean" if fixed.model.observations.averaged_away else "one row"
            _leave_out(found, unit, f"has {one} in each level, so it is the residual and has no variance of its own")
        elif twin := _twin(unit, found.kept):
            _leave_out(found, unit, f"groups the rows exactly as {twin.label} does, so that one variance covers both")
        elif not _is_spanned(fixed, unit):
            found.kept.append(unit)
        elif _is_meant_as_fixed(fixed, unit, stated):
            found.notes.append(Note("model", f"{unit.label} is among the fixed terms, so it has no variance."))
        else:
            why = "it has only one level" if unit.size == 1 else "the fixed terms use up all its df"
            text = f"The variance of {unit.label} cannot be estimated, as {why}; what depends on it has no test."
            found.spanned.append(unit)
            found.unknown.append(unit.label)
            found.notes.append(warning("not estimable", text))
    for unit in _subject_interactions(fixed, stated[-1]) if spec.subject else ():
        if unit.size < fixed.model.n and not _twin(unit, [*found.kept, *found.spanned]):
            (found.spanned if _is_spanned(fixed, unit) else found.kept).append(unit)
    return found


def _leave_out(found: Screened, unit: Grouping, reason: str) -> None:
    found.unknown.append(unit.label)
    found.notes.append(Note("not estimable", f"{unit.label} {reason}."))


def _twin(unit: Grouping, others: list[Grouping]) -> Grouping | None:
    return next((other for other in others if other.size == unit.size and unit.lies_within(other)), None)


def _is_spanned(fixed: FixedPart, unit: Grouping) -> bool:
    return unit.size <= fixed.submodel.rank and (fixed.unit_basis(unit) ** 2).sum() > _ALL_OF_IT * unit.size


def _is_meant_as_fixed(fixed: FixedPart, unit: Grouping, units: list[Grouping]) -> bool:
    """A block, or a factor named only as the parent of a smaller unit, as in `block + Error(block/variety)`."""
    spec, columns = fixed.model.spec, unit_columns(unit.label)
    if len(columns) > 1 or columns[0] not in spec.classifying:
        return False
    return columns[0] in spec.blocks or any(other.size > unit.size and other.lies_within(unit) for other in units)


def _subject_interactions(fixed: FixedPart, subjects: Grouping) -> list[Grouping]:
    within = fixed.model.variables.names(fixed.model.within_subjects)
    if len(within) > _MOST_WITHIN_CROSSED:
        return []
    effects = (names for order in range(1, len(within) + 1) for names in combinations(within, order))
    return [named_grouping(fixed, f"{subjects.label}:{unit_label(names)}") for names in effects]


def overlaps(directions: np.ndarray, unit_basis: np.ndarray) -> np.ndarray:
    """Whether each direction's estimate would move with the effects of a spanned unit."""
    return ((directions @ unit_basis.T) ** 2).sum(axis=1) > (1 - _ALL_OF_IT) * (directions**2).sum(axis=1)
