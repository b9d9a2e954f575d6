"""An effect split into orthogonal single df (Miller and Cruise 1966), and those regrouped."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from workbench.binding.encoding import MOST_QUANTITATIVE_LEVELS
from workbench.data.reading.numbers import is_number
from workbench.display.document import Document, Table
from workbench.display.result import Result
from workbench.errors import InputError, unknown_name
from workbench.frozen import lazy, lazy_copy
from workbench.inference.error_model import ErrorModel, f_table
from workbench.inference.hypotheses import NUMERALS, Hypotheses
from workbench.kernel.basis import polynomials
from workbench.layout.cells import grid
from workbench.model.codings import Coding, choose_codings, contrast_columns, order_notes
from workbench.model.spec import as_names
from workbench.model.terms import Effect
from workbench.model.trends import trend_name, trend_over
from workbench.model.variables import Factor, Variables
from workbench.notes import Note
from workbench.prose import counted, quoted

_NEGLIGIBLE = 1e-9
"""A contrast with no more than this share of its length left adds nothing to those above it."""


class Component(NamedTuple):
    label: str
    directions: np.ndarray
    """One for each df."""
    parts: Mapping[str, str]
    """For each factor, its piece of the label."""


class Components(Result):
    """The row of `effect`, split into parts that add up to it."""

    def __init__(
        self, hypotheses: Hypotheses, term: Effect, errors: ErrorModel, rows: list[Component], on_order: list[Note]
    ) -> None:
        self._hypotheses, self._term, self._errors, self._rows = hypotheses, term, errors, rows
        self._on_order = on_order
        self.effect = hypotheses.model.variables.label(term)

    @lazy_copy
    def table(self) -> pd.DataFrame:
        """A row for each component: `df`, `ss`, `ms`, `f` and `p`; with units, `error_df` too."""
        tests = [self._errors.test_of_row(self._hypotheses, self._term, row.directions) for row in self._rows]
        index = pd.Index([row.label for row in self._rows], name="component")
        return f_table(tests, index)[list(self._errors.test_columns)]

    @property
    def factors(self) -> list[str]:
        """The factors by whose parts the components can be regrouped."""
        return list(self._rows[-1].parts)

    @property
    def summary(self) -> str:
        count = sum(len(row.directions) > 0 for row in self._rows)
        return f"{self.effect} splits into {counted(count, 'component')}."

    @lazy
    def footnotes(self) -> tuple[Note, ...]:
        text = "Each component is taken after those above it, on the real spacing and counts"
        if not self._errors.assumptions.fits_by_least_squares:
            notes = [Note("method", f"{text}."), *self._errors.estimate_notes()]
        else:
            against = self._errors.test_of_row(self._hypotheses, self._term).error_term or "nothing"
            total = f"the Type {NUMERALS[self._hypotheses.type]} sum of squares"
            notes = [Note("method", f"{text}, so they add up to {total}. They are tested against {against}.")]
        if not self._errors.assumptions.has_several_errors:
            notes += self._errors.estimate_notes()
        if not all(len(row.directions) for row in self._rows):
            text = "A component with no df is confounded with those above it or with other effects."
            notes.append(Note("confounding", text))
        return (*notes, *self._on_order)

    def document(self) -> Document:
        return Document(self.summary, (Table(f"Components of {self.effect}", self.table),), self.footnotes)

    def regroup(self, by: str | Mapping[str, Iterable[str]]) -> "Components":
        """Adds components up: by their part in one factor, or as in `{"curvature": ["dose[quadratic]", ...]}`."""
        group_of: dict[str, str] = {}
        if isinstance(by, Mapping):
            for name, labels in by.items():
                for label in as_names(labels):
                    if label not in self.table.index:
                        raise unknown_name("component", label, self.table.index)
                    if group_of.setdefault(label, str(name)) != str(name):
                        raise InputError(f"{quoted(label)} is in two groups; put each component in one.")
        elif by not in self.factors:
            raise unknown_name("factor of this effect called", by, self.factors)
        else:
            group_of = {
                row.label: ":".join(p if name == by else name for name, p in row.parts.items())
                for row in self._rows
                if row.parts
            }
        groups: dict[str, list[np.ndarray]] = {}
        for row in self._rows:
            groups.setdefault(group_of.get(row.label, row.label), []).append(row.directions)
        rows = [Component(name, np.vstack(parts), {}) for name, parts in groups.items()]
        return Components(self._hypotheses, self._term, self._errors, rows, self._on_order)


def single_df(hypotheses: Hypotheses, term: Effect, coding: Any) -> tuple[list[Component], list[Note]]:
    """Enters the tensor products of the factors' contrasts one after another, within the term's hypothesis.

    The effects that the term takes up come first. The notes state the order of the levels, on which it all depends.
    """
    variables, space = hypotheses.model.variables, hypotheses.spaces[term]
    codings = {} if coding is None else choose_codings(variables, coding)
    if isinstance(coding, Mapping):
        codings = {f: chosen for f, chosen in codings.items() if variables.factors[f].name in coding}
    if any(chosen.name not in ("polynomial", "custom") for chosen in codings.values()):
        raise InputError(
            'Components take "polynomial" or a matrix of contrasts as their coding; other codings belong to `fit`.'
        )
    table = grid(variables, term.qualitative)
    reach = space @ hypotheses.system.spread_of(term, table)
    levels = dict(zip(term.qualitative, table.T, strict=True))
    quantitative = tuple(f for f in term.factors if f not in levels)
    numeric = variables.label(Effect(quantitative, tuple(filter(None, term.powers)), term.exponents))
    effects = (*hypotheses.model.selection.taken_up.get(term, ()), term)

    rows, taken = [], np.zeros((0, len(space)))
    for parts, column in chain.from_iterable(_products(variables, e, codings, levels, len(table)) for e in effects):
        direction = reach @ column
        for _ in range(2):
            direction = direction - taken.T @ (taken @ direction)
        length, before = np.linalg.norm(direction), len(taken)
        if length > _NEGLIGIBLE * np.linalg.norm(reach) * np.linalg.norm(column) and before < len(space):
            taken = np.vstack([taken, direction / length])
        label = ":".join([*parts.values(), *([numeric] if term.exponents or any(term.powers) else [])])
        rows.append(Component(label, taken[before:] @ space, parts))
    return rows, [note for f in term.qualitative for note in _on_order(variables.factors[f], codings.get(f))]


def _on_order(factor: Factor, coding: Coding | None) -> list[Note]:
    if coding is None and (factor.size == 2 or all(map(is_number, factor.labels))):
        return []
    return order_notes(factor, coding.name if coding else "custom")


def _products(
    variables: Variables, effect: Effect, codings: Mapping[int, Coding], levels: Mapping[int, np.ndarray], n_cells: int
) -> Iterator[tuple[dict[str, str], np.ndarray]]:
    """Each product of one contrast for each factor: the parts of its label, and its value in cells at these levels."""
    factors, own = effect.qualitative, variables.own(effect.qualitative)
    for choice in product(*(_contrasts(variables.factors[f], codings.get(f), f in own) for f in factors)):
        column, parts = np.ones(n_cells), {}
        for f, name, (piece, values) in zip(factors, variables.names(factors), choice, strict=True):
            column *= values[levels[f]]
            parts[name] = f"{name}[{piece}]"
        if column.any():  # a nested contrast is nothing outside its own parent
            yield parts, column


def _contrasts(factor: Factor, coding: Coding | None, compared: bool) -> list[tuple[str, np.ndarray]]:
    if not compared:
        return list(zip(factor.labels, np.eye(factor.size), strict=True))
    contrasts = []
    for group in factor.siblings:
        labels = [factor.labels[level] for level in group]
        numbers = all(map(is_number, labels)) and not (factor.random or factor.block or factor.parents)
        if len(group) <= MOST_QUANTITATIVE_LEVELS and (coding.name == "polynomial" if coding else numbers):
            matrix = polynomials(trend_over(labels, factor.is_ordered).values).values[:, 1:]
            names = [trend_name(degree) for degree in range(1, len(group))]
        elif coding:
            matrix, names = contrast_columns(coding, labels)
        else:
            matrix = np.eye(len(group))[:, :-1]
            names = [
                f"{label} vs {labels[-1] if i == len(group) - 2 else 'later'}" for i, label in enumerate(labels[:-1])
            ]
        for name, values in zip(names, matrix.T, strict=True):
            column = np.zeros(factor.size)
            column[group] = values
            contrasts.append((name, column))
    return contrasts
