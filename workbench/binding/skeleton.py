"""The skeleton of an analysis: each stratum, the terms in it and their df. It needs no response.

A term has in the first j strata the df that it adds to the earlier terms, less those that it still adds once the
units of these strata are fitted. That is the textbook's table where the data are balanced, and is exact otherwise.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from workbench.binding import refusals
from workbench.binding.encoding import NamedRows
from workbench.binding.groupings import Grouping, grouping_of, within_subjects
from workbench.binding.observations import Observed
from workbench.binding.selection import TermSelection
from workbench.layout import modular
from workbench.layout.cells import group_rows
from workbench.layout.columns import power_residues, residues
from workbench.layout.constants import ConstantFinder
from workbench.layout.controls import ControlLayout
from workbench.layout.relations import find_relations
from workbench.model.spec import Spec
from workbench.model.terms import Constant, Effect
from workbench.model.units import unit_columns, unit_label

ROWS = "rows"
_MOST_COLUMNS = 1_200
_MOST_ENTRIES = 10_000_000
_MOST_WITHIN_FACTORS = 5


@dataclass(frozen=True)
class SkeletonStratum:
    name: str
    terms: dict[Effect, int]
    """The df of each term that has some here."""
    error_df: int


class _TooManyColumns(Exception):
    pass


class _Design:
    """What the steps below need of a model. Its `constants` have no covariates, and refer to `coded_on`."""

    def __init__(
        self, observations: Observed, selection: TermSelection, spec: Spec, controls: ControlLayout | None
    ) -> None:
        self.spec, self.cells, self.variables = spec, observations.cells, observations.cells.variables
        self.slopes = Counter(constant.effect for constant in selection.constants if constant.effect.exponents)
        self.terms, self.constants, self.coded_on = selection.terms, selection.structure.constants, self.cells
        self.relations = selection.structure.relations
        if controls:
            self._put_first(controls)
        self.n, self._rows = int(self.cells.counts.sum()), observations.rows

    @property
    def rows(self) -> NamedRows:
        if self._rows is None:
            raise refusals.no_single_rows("Strata")
        return self._rows

    def _put_first(self, controls: ControlLayout) -> None:
        """Each comparison with the controls enters just before the terms that share it, and so takes its df."""
        finder, terms, constants = ConstantFinder(controls.widened), list(self.terms), list(self.constants)
        for part, sharing in controls.shared_by(self.terms).items():
            terms.insert(terms.index(sharing[0]), part)
            at = next((j for j, constant in enumerate(constants) if constant.effect in sharing), None)
            if at is not None:
                constants[at:at] = finder.of(part)
        self.terms, self.constants, self.coded_on = terms, tuple(constants), controls.widened
        self.relations = find_relations(self.coded_on, self.constants, self.spec.coded)


def skeleton_of(
    observations: Observed, selection: TermSelection, spec: Spec, controls: ControlLayout | None = None
) -> tuple[SkeletonStratum, ...] | None:
    """From the largest units to the single rows; None where that would take too long.

    With `controls`, their comparisons with the rest are terms too, of the widened cells.
    """
    try:
        return tuple(_strata(_Design(observations, selection, spec, controls)))
    except _TooManyColumns:
        return None


def _strata(model: _Design) -> Iterator[SkeletonStratum]:
    constants, slopes = model.constants, model.slopes
    dependent = set(model.relations.last_columns().tolist())
    left = Counter(c.effect for j, c in enumerate(constants) if j and j not in dependent and not c.effect.exponents)
    groupings, last = _groupings(model) if model.spec.has_units else ([], ROWS)
    spent = 1
    for j, grouping in enumerate(groupings, start=1):
        rank, still = _after(groupings[:j], model, [constant for constant in constants if constant.effect in left])
        constant_here = Counter({term: df for term, df in slopes.items() if _is_constant(term, grouping, model)})
        if rank > spent:
            yield _stratum(grouping.label, (left - still) + constant_here, rank - spent, model)
        left, slopes, spent = still, slopes - constant_here, rank
    if model.n > spent:
        yield _stratum(last, left + slopes, model.n - spent, model)


def _stratum(name: str, terms: Counter[Effect], df: int, model: _Design) -> SkeletonStratum:
    return SkeletonStratum(name, {term: terms[term] for term in model.terms if terms[term]}, max(df - terms.total(), 0))


def _groupings(model: _Design) -> tuple[list[Grouping], str]:
    """The units, coarsest first, and the name of what is left below them."""
    spec, variables, rows = model.spec, model.variables, model.rows

    def of(label: str) -> Grouping:
        return grouping_of(label, variables, model.cells.codes, rows)

    found = sorted(map(of, spec.units_and_subject), key=lambda grouping: grouping.size)
    if not spec.subject:
        return found, ROWS
    varying = within_subjects(spec.subject, variables, model.cells.codes, rows)
    within = variables.names(f for f in varying if not variables.factors[f].block)
    sizes = range(1, len(within)) if len(within) <= _MOST_WITHIN_FACTORS else ()
    subject = unit_columns(spec.subject)
    found += [of(unit_label([*subject, *names])) for size in sizes for names in combinations(within, size)]
    return found, unit_label([*subject, *within]) if within else ROWS


def _is_constant(term: Effect, grouping: Grouping, model: _Design) -> bool:
    rows = model.rows
    columns = [rows.covariates[i] for i, exponent in enumerate(term.exponents) if exponent]
    columns += [model.cells.codes[rows.cell, f] for f in term.factors]
    return all(map(grouping.holds_constant, columns))


def _after(groupings: Sequence[Grouping], model: _Design, constants: list[Constant]) -> tuple[int, Counter[Effect]]:
    """The rank of these units together, and the df that each term adds to them and to the earlier terms."""
    rows = model.rows
    finest = [each for i, each in enumerate(groupings) if not any(g.lies_within(each) for g in groupings[i + 1 :])]
    finest.sort(key=lambda grouping: -grouping.size)
    kept, copies = _one_of_each_pattern(groupings[0], rows) if _are_exchangeable(model) else _every_row(rows)
    levels, weights = [], []
    for grouping in finest:
        _, first, codes = np.unique(grouping.codes[kept], return_index=True, return_inverse=True)
        levels.append((first, codes))
        weights.append(copies[first])

    # The unit with the most levels is fitted by taking each row's difference from the first row of its level.
    first, codes = levels[0]
    own = [rows.cell[kept], *(other for _, other in levels[1:])]
    both = own + [column[first[codes]] for column in own]
    pairs, _ = group_rows(both, [int(column.max()) + 1 for column in both], len(kept))
    sizes = [len(each) for each in weights[1:]]
    width = sum(sizes) + len(constants)
    if width > _MOST_COLUMNS or len(pairs) * width > _MOST_ENTRIES:
        raise _TooManyColumns
    powers = power_residues(model.coded_on.variables, model.spec.coded)

    def design(table: np.ndarray) -> np.ndarray:
        parts = [np.eye(size, dtype=np.int64)[table[:, i]] for i, size in enumerate(sizes, start=1)]
        if constants:
            parts.append(residues(model.coded_on.variables, constants, model.coded_on.codes[table[:, 0]], powers))
        return np.hstack(parts)

    pivots = np.zeros(0, dtype=np.intp)
    if width:
        differences = (design(pairs[:, : len(own)]) - design(pairs[:, len(own) :])) % modular.PRIME
        pivots = modular.echelon(modular.multiply(differences.T, differences))[1]
    counted = np.concatenate(weights)[len(first) + pivots[pivots < sum(sizes)]]
    added = Counter(constants[j - sum(sizes)].effect for j in pivots.tolist() if j >= sum(sizes))
    return int(weights[0].sum() + counted.sum()), added


def _are_exchangeable(model: _Design) -> bool:
    """Whether every stratum lies within the subjects, so that subjects with the same cells are alike."""
    return not model.spec.units and not model.spec.covariates


def _every_row(rows: NamedRows) -> tuple[np.ndarray, np.ndarray]:
    return np.arange(len(rows.cell)), np.ones(len(rows.cell), dtype=np.intp)


def _one_of_each_pattern(subjects: Grouping, rows: NamedRows) -> tuple[np.ndarray, np.ndarray]:
    """The rows of one subject for each set of cells, and how many subjects each of those rows stands for."""
    marks = np.random.default_rng(0).integers(2**64, size=int(rows.cell.max()) + 1, dtype=np.uint64)
    patterns = np.zeros(subjects.size, dtype=np.uint64)
    np.add.at(patterns, subjects.codes, marks[rows.cell])
    _, examples, counts = np.unique(patterns, return_index=True, return_counts=True)
    copies = np.zeros(subjects.size, dtype=np.intp)
    copies[examples] = counts
    kept = np.flatnonzero(copies[subjects.codes])
    return kept, copies[subjects.codes[kept]]
