"""Which rows belong together: the levels of a unit, and the subjects of repeated measures."""

from dataclasses import dataclass

import numpy as np

from workbench.binding.encoding import NamedRows
from workbench.data.levels import level_label
from workbench.frozen import lazy
from workbench.layout.cells import group_rows
from workbench.model.units import unit_columns
from workbench.model.variables import Factor, Variables


@dataclass(frozen=True, eq=False)
class Grouping:
    """The rows, divided by the combinations of some columns."""

    label: str
    codes: np.ndarray
    """Each row's level, from 0, with every level used."""
    combinations: np.ndarray
    column_levels: tuple[list[object], ...]

    @property
    def size(self) -> int:
        return len(self.combinations)

    @lazy
    def counts(self) -> np.ndarray:
        return np.bincount(self.codes)

    def level_names(self) -> list[str]:
        return [
            ":".join(level_label(levels[i]) for levels, i in zip(self.column_levels, row, strict=True))
            for row in self.combinations.tolist()
        ]

    def holds_constant(self, values: np.ndarray) -> bool:
        """Whether the values are constant within each level."""
        example = np.empty(self.size, dtype=values.dtype)
        example[self.codes] = values
        return bool((example[self.codes] == values).all())

    def lies_within(self, other: "Grouping") -> bool:
        return self.holds_constant(other.codes)

    def means(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.codes, values) / self.counts


def grouping_of(
    label: str, variables: Variables, cells: np.ndarray, rows: NamedRows, by_label: bool = False
) -> Grouping:
    """`cells` are the codes of the occupied cells. `by_label` takes no notice of nesting."""
    factors = {factor.name: f for f, factor in enumerate(variables.factors)}
    codes, levels = [], []
    for name in unit_columns(label):
        if name in factors and by_label:
            own, found = _by_label(variables.factors[factors[name]], cells[rows.cell, factors[name]])
        elif name in factors:
            own, found = cells[rows.cell, factors[name]], list(variables.factors[factors[name]].levels)
        elif name in variables.covariates:
            values, own = np.unique(rows.covariates[variables.covariates.index(name)], return_inverse=True)
            found = values.tolist()
        else:
            own, found = rows.groups[name]
        codes.append(own)
        levels.append(found)
    combinations, position = group_rows(codes, list(map(len, levels)), len(rows.cell))
    return Grouping(label, position, combinations, tuple(levels))


def within_subjects(
    subject: str | None, variables: Variables, cells: np.ndarray, rows: NamedRows | None
) -> tuple[int, ...]:
    """The factors that vary within some subject; none in a study without subjects."""
    if subject is None or rows is None:
        return ()
    return within_factors(grouping_of(subject, variables, cells, rows), variables, cells, rows)


def within_factors(subjects: Grouping, variables: Variables, cells: np.ndarray, rows: NamedRows) -> tuple[int, ...]:
    """The factors that vary within some subject."""
    by_label = (_by_label(factor, column)[0] for factor, column in zip(variables.factors, cells.T, strict=True))
    return tuple(f for f, column in enumerate(by_label) if not subjects.holds_constant(column[rows.cell]))


def _by_label(factor: Factor, codes: np.ndarray) -> tuple[np.ndarray, list[object]]:
    """The codes and levels of a nested factor, with those of the same label in different parents made one."""
    levels = dict(zip(factor.labels, factor.levels, strict=True))
    position = {label: i for i, label in enumerate(levels)}
    return np.array([position[label] for label in factor.labels])[codes], list(levels.values())
