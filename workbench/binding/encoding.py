"""A table and a model become factors, occupied cells and columns of numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench.data.conversion import LARGEST_SQUARED, as_levels, as_numbers, is_numeric
from workbench.data.levels import level_label
from workbench.data.origin import RowNumbers, row_numbers_of
from workbench.errors import InputError
from workbench.kernel.observations import Rows
from workbench.layout.cells import grid_size, group_rows
from workbench.model.asked_terms import MOST_CONSTANTS
from workbench.model.spec import Spec
from workbench.model.trends import are_words, has_own_order, spacing, trend_over
from workbench.model.variables import Factor, Variables
from workbench.notes import Note
from workbench.prose import agree, counted, listing, quoted

MOST_QUANTITATIVE_LEVELS = 50
_MOST_LEVELS_OF_ONE_ROW_EACH = 12
_MOST_ROWS_NAMED = 3


class Averaged(NamedTuple):
    """The labels of the table's rows, sorted by the mean that they went into, and where each mean's begin."""

    labels: pd.Index
    starts: np.ndarray


@dataclass(frozen=True, eq=False)
class NamedRows(Rows):
    """The rows used, with the way back to the table and its file."""

    index: pd.Index
    numbers: RowNumbers
    groups: dict[str, tuple[np.ndarray, list[object]]]
    """The codes and the levels of each column that only says which unit or subject a row belongs to."""
    averaged: Averaged | None = field(default=None, kw_only=True)

    def names(self, positions: np.ndarray) -> list[str]:
        """Such as 'row 7', or for one that stands for several, 'the mean of rows 7, 8 and 9'."""
        if self.averaged is None:
            return [self.numbers.name(label) for label in self.index[positions]]
        labels, starts = self.averaged
        return [self._name_of_mean(labels[starts[i] : starts[i + 1]].unique()) for i in positions]

    def _name_of_mean(self, labels: pd.Index) -> str:
        if len(labels) == 1:
            return self.numbers.name(labels[0])
        numbers = listing((str(self.numbers.number(label)) for label in labels), most=_MOST_ROWS_NAMED)
        return f"the mean of rows {numbers}"


@dataclass(frozen=True, eq=False)
class CompleteRows:
    """The rows that have a value in every column of the model."""

    keep: np.ndarray | slice
    count: int
    numbers: dict[str, np.ndarray]
    levels: dict[str, tuple[np.ndarray, list[object]]]
    missing: dict[str, int]
    ordered: frozenset[str] = frozenset()
    """The factors whose columns bring an order of their own."""


def complete_rows(data: pd.DataFrame, spec: Spec) -> CompleteRows:
    numbers = {name: as_numbers(data, name) for name in spec.responses}
    numbers |= {name: as_numbers(data, name, "correct it, or make the column a factor") for name in spec.covariates}
    numbers |= {name: as_numbers(data, name) for name in spec.weighing}
    levels = {name: _levels(data, name, name in spec.quantitative) for name in spec.classifying}
    levels |= {name: as_levels(data[name]) for name in spec.grouping}
    blank = {name: np.isnan(values) for name, values in numbers.items()}
    blank |= {name: codes < 0 for name, (codes, _) in levels.items()}
    missing = {name: count for name in spec.columns if (count := int(np.count_nonzero(blank[name])))}
    ordered = frozenset(name for name in spec.classifying if has_own_order(data[name]))
    if not missing:
        return CompleteRows(slice(None), len(data), numbers, levels, missing, ordered)
    keep = np.flatnonzero(~np.logical_or.reduce([blank[name] for name in missing]))
    numbers = {name: values[keep] for name, values in numbers.items()}
    levels = {name: (codes[keep], found) for name, (codes, found) in levels.items()}
    return CompleteRows(keep, len(keep), numbers, levels, missing, ordered)


def rows_left_out(total: int, used: int, missing: Mapping[str, int], noun: str = "rows") -> tuple[Note, ...]:
    """The note that counts them by column; an error where nothing is left."""
    by_column = listing((f"{count:,} in {name}" for name, count in missing.items()), most=30)
    if not total:
        raise InputError("The table has no rows; add some data first.")
    if not used:
        raise InputError(f"No row is complete (missing values: {by_column}); fill them in, or use fewer columns.")
    if used == total:
        return ()
    left = total - used
    text = f"{left:,} of {total:,} {noun} {agree(left, 'is', 'are')} left out for missing values: {by_column}."
    return (Note("missing values", text),)


def classify(
    complete: CompleteRows, spec: Spec, observations: int
) -> tuple[Variables, np.ndarray, np.ndarray, list[Note]]:
    """The factors, the occupied cells, the cell of each row, and notes."""
    names = spec.classifying
    found = [complete.levels[name][1] for name in names]
    cells, cell_of_row = group_rows([complete.levels[name][0] for name in names], list(map(len, found)), complete.count)
    notes: list[Note] = []
    factors = []
    for f, name in enumerate(names):
        used = np.unique(cells[:, f]).tolist()
        if len(used) == 1 < len(found[f]) and complete.missing:
            worst = max(complete.missing, key=complete.missing.__getitem__)
            raise InputError(
                f"Column {quoted(worst)} is blank in {counted(complete.missing[worst], 'row')}, "
                "and without the incomplete "
                f"rows the factor {name} has only one level; fill them in, or leave one of those columns out."
            )
        order = _level_order(name, found[f], used, dict(spec.levels).get(name), notes)
        is_ordered = name in complete.ordered or name in dict(spec.levels)
        if name in spec.quantitative and isinstance(found[f][0], str):
            trend = trend_over([level_label(found[f][i]) for i in order], is_ordered)
            order = [order[i] for i in np.argsort(np.array(trend.values, dtype=float))]
            notes += trend.notes(name)
        position = np.zeros(len(found[f]), dtype=np.intp)
        position[order] = np.arange(len(order))
        cells[:, f] = position[cells[:, f]]
        factor = _factor(name, tuple(found[f][i] for i in order), spec, observations)
        factors.append(replace(factor, is_ordered=is_ordered))
    for f in sorted(range(len(names)), key=lambda f: len(spec.ancestors(names[f]))):
        if parents := sorted(names.index(parent) for parent in spec.ancestors(names[f])):
            factors[f] = _nest(factors, f, parents, cells)
    cells, moved_to = group_rows(list(cells.T), [factor.size for factor in factors], len(cells))
    if (moved_to != np.arange(len(cells))).any():
        cell_of_row = moved_to[cell_of_row]
    return Variables(tuple(factors), spec.covariates), cells, cell_of_row, notes


def encode(data: pd.DataFrame, spec: Spec) -> tuple[Variables, np.ndarray, NamedRows, tuple[Note, ...]]:
    complete = complete_rows(data, spec)
    left_out = rows_left_out(len(data), complete.count, complete.missing, "observations" if spec.counts else "rows")
    variables, cells, cell_of_row, notes = classify(complete, spec, complete.count)
    for name in spec.responses + spec.covariates:
        require_variation(name, complete.numbers[name].min(), complete.numbers[name].max(), spec)
    covariates = [complete.numbers[name] for name in spec.covariates]
    responses = [complete.numbers[name] for name in spec.responses]
    groups = {name: complete.levels[name] for name in spec.grouping}
    index, weights = data.index[complete.keep], complete.numbers.get(spec.weights or "")
    rows = NamedRows(cell_of_row, covariates, responses, index, row_numbers_of(data), groups, weights=weights)
    return variables, cells, rows, (*left_out, *notes)


def require_variation(name: str, lowest: float, highest: float, spec: Spec) -> None:
    role = "response" if name in spec.responses else "covariate"
    if lowest == highest:
        way_out = "choose another response" if role == "response" else "leave it out of the model"
        raise InputError(
            f"The {role} {quoted(name)} is constant, with the same value ({level_label(lowest)}) in every row, "
            f"so it has no variation to analyse; {way_out}."
        )
    if max(-lowest, highest) > LARGEST_SQUARED or highest - lowest < 1 / LARGEST_SQUARED:
        raise InputError(f"The {role} {quoted(name)} has values too large or too small to square; change its unit.")


def _levels(data: pd.DataFrame, name: str, quantitative: bool) -> tuple[np.ndarray, list[object]]:
    column = data[name]
    is_labelled = quantitative and not is_numeric(column) and are_words(as_levels(column, MOST_CONSTANTS)[1])
    if (quantitative and not is_labelled) or column.dtype.kind == "f":
        numbers = as_numbers(data, name, "correct it, or make the factor qualitative")
        if quantitative and not is_numeric(column):
            column = pd.Series(numbers, name=name)
    return as_levels(column, MOST_CONSTANTS)


def _level_order(
    name: str, found: list[object], used: list[int], wanted: tuple[object, ...] | None, notes: list[Note]
) -> list[int]:
    if wanted is None:
        return used
    by_label = {level_label(found[i]): i for i in used}
    labels = list(dict.fromkeys(map(level_label, wanted)))
    if unlisted := [quoted(label) for label in by_label if label not in labels]:
        raise InputError(
            f"`levels` for {quoted(name)} does not list {listing(unlisted)}; list every level in the data."
        )
    if unused := [quoted(label) for label in labels if label not in by_label]:
        notes.append(
            Note("model", f"No row used has {name} at {listing(unused, 'or')}, so the layout leaves that out.")
        )
    return [by_label[label] for label in labels if label in by_label]


def _factor(name: str, levels: tuple[object, ...], spec: Spec, observations: int) -> Factor:
    size = len(levels)
    if size < 2:
        raise InputError(
            f"Factor {quoted(name)} has only one level, {quoted(level_label(levels[0]))}, "
            "so there is nothing to compare; "
            "leave it out, or add rows at another level."
        )
    if (size == observations > _MOST_LEVELS_OF_ONE_ROW_EACH) or size > max(0.98 * observations, 1000):
        raise InputError(
            f"Column {quoted(name)} has {size:,} levels in {counted(observations, 'row')}, so it looks like an ID and "
            "not a factor; leave it out, or make it a covariate if it is a measurement."
        )
    if name in spec.quantitative and size > MOST_QUANTITATIVE_LEVELS:
        raise InputError(
            f"Quantitative factor {quoted(name)} has {size:,} levels, beyond the limit of {MOST_QUANTITATIVE_LEVELS}; "
            "make it a covariate and choose a `degree`."
        )
    # Through their decimal text, so that 0.1, 0.2 and 0.3 are exactly equally spaced.
    values = spacing(list(map(level_label, levels)), first=1) if name in spec.quantitative else ()
    return Factor(name, levels, values, block=name in spec.blocks, random=name in spec.random)


def _nest(factors: list[Factor], f: int, parents: list[int], cells: np.ndarray) -> Factor:
    """Gives the factor a level for each of its labels within each parent, whether or not labels repeat."""
    columns = [*parents, f]
    within, cells[:, f] = group_rows([cells[:, g] for g in columns], [factors[g].size for g in columns], len(cells))
    nested = replace(
        factors[f],
        levels=tuple(factors[f].levels[i] for i in within[:, -1]),
        parents=tuple(parents),
        parent_levels=tuple(map(tuple, within[:, :-1].tolist())),
    )
    if len(nested.siblings) < grid_size(Variables(tuple(factors)), parents):
        return replace(nested, levels=(*nested.levels, None), vacant=nested.size)
    return nested
