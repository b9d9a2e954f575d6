"""What the occupied cells make of a model's effects: its relations, aliases and confounded sets, with notes."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from workbench.display.text import for_output
from workbench.errors import InputError, require_whole
from workbench.frozen import lazy
from workbench.layout.alias_words import same_column_note, whole_alias_notes
from workbench.layout.aliases import Aliasing
from workbench.layout.cells import Cells, grid_size
from workbench.layout.controls import ControlLayout, find_controls
from workbench.layout.identities import Identity, same_columns, write_identities
from workbench.layout.relations import Relations, find_relations
from workbench.layout.sets import MOST_SETS, confounded_sets
from workbench.model.labels import resolve
from workbench.model.spec import as_names
from workbench.model.terms import INTERCEPT, MEAN, Constant, Effect
from workbench.notes import Note, Remedy
from workbench.prose import agree, counted, listing, quoted

_MOST_NAMED_IN_A_NOTE = 5
_MOST_TERMS_IN_A_NOTE = 60


@dataclass(frozen=True)
class ConfoundedSet:
    """One way to remove every identity."""

    number: int
    labels: tuple[str, ...]
    constants: tuple[Constant, ...]

    @property
    def leave_out(self) -> list[str]:
        """The labels of the constants that this set gives up."""
        return list(self.labels)

    def __repr__(self) -> str:
        return for_output(f"Set {self.number}: leave out {listing(self.labels)}")


class Structure:
    """What the occupied cells allow of a model: its relations, identities, confounded sets and aliases.

    It needs no response, and covariates play no part in it. `is_edited` says that single constants were added or
    dropped.
    """

    def __init__(
        self,
        cells: Cells,
        effects: Iterable[Effect],
        constants: Iterable[Constant],
        coded: bool | float,
        is_edited: bool = False,
    ) -> None:
        self.cells = cells
        self.variables = cells.variables
        self.effects = tuple(effect for effect in effects if not effect.exponents)
        self.constants = (INTERCEPT, *(constant for constant in constants if not constant.effect.exponents))
        self.coded = coded
        self._is_edited = is_edited

    @lazy
    def n_cells(self) -> int:
        return grid_size(self.variables, self.cells.all_factors)

    @property
    def n_empty(self) -> int:
        return self.n_cells - len(self.cells)

    @lazy
    def controls(self) -> ControlLayout | None:
        """Of a factorial plus controls. Only factors whose main effects are fitted in full can tell them apart."""
        if not self.n_empty or self._is_edited:
            return None
        effects = set(self.effects)
        in_full = [f for f in self.cells.all_factors if effects.issuperset(self.variables.effects_on((f,)))]
        return find_controls(self.cells, in_full)

    @property
    def lacks_only_impossible_cells(self) -> bool:
        """Whether it has controls, and they account for every empty cell."""
        return self.controls is not None and self.controls.explains_empty_cells

    @lazy
    def relations(self) -> Relations:
        return find_relations(self.cells, self.constants, self.coded)

    @lazy
    def identities(self) -> list[Identity]:
        return write_identities(self.cells, self.constants, self.relations, self.coded)

    @lazy
    def aliasing(self) -> Aliasing:
        """How the effects are confounded with what the model leaves out."""
        return Aliasing(self.cells, self.effects, list(dict.fromkeys(c.effect for c in self.constants[1:])))

    @lazy
    def chains(self) -> list[list[str]] | None:
        """The model's effects that are one column, where every identity is of that kind; otherwise None."""
        chains: dict[Effect, list[Effect]] = {}
        for pair in same_columns(self.cells, self.constants, self.relations):
            if pair is None:
                return None
            earlier, later = pair
            chains.setdefault(earlier, [earlier]).append(later)
        return [self.variables.labels(chains[first]) for first in sorted(chains, key=self.variables.sequence)]

    @lazy
    def sets(self) -> list[ConfoundedSet]:
        found, _ = self._set_search
        chosen = [tuple(self.constants[j] for j in columns) for columns in found]
        return [ConfoundedSet(i, tuple(self.variables.labels(out)), out) for i, out in enumerate(chosen, start=1)]

    @property
    def more_sets(self) -> bool:
        _, more = self._set_search
        return more

    @lazy
    def summary(self) -> str:
        if not self.variables.factors:
            return "There are no factors, so all rows are in one cell."
        shape = " × ".join(self.variables.names(self.cells.all_factors))
        if not self.n_empty:
            return f"All {self.n_cells:,} cells of {shape} are occupied."
        empty = f"{self.n_empty:,} of the {self.n_cells:,} cells of {shape} {agree(self.n_empty, 'is', 'are')} empty"
        if not self.controls:
            return f"{empty}."
        # The cells alone cannot tell controls from a layout that has fallen apart, so the count stands either way.
        design = f"a factorial plus {agree(len(self.controls.outside), 'a control', 'controls')}"
        if not self.n_lacking:
            return f"{empty}, as they must be in {design}."
        return f"{empty}, which is {self.n_lacking:,} more than must be in {design}."

    @lazy
    def notes(self) -> tuple[Note, ...]:
        aliases = whole_alias_notes(self.variables, self.aliasing.whole or ())
        design = [Note("model", self.controls.sentence)] if self.controls else []
        return (*self._empty_cell_notes(), *self._confounding_notes(), *aliases, *self._nesting_notes(), *design)

    @property
    def confounding_by_controls(self) -> tuple[Note, ...]:
        """Those of the `notes` that matter only to an analysis with no row for the controls against the rest."""
        return tuple(note for note in self.notes if note.kind == "confounding" and self.lacks_only_impossible_cells)

    @lazy
    def set_notes(self) -> tuple[Note, ...]:
        if self.more_sets:
            text = f"There are more confounded sets than the {len(self.sets)} listed; the limit is {MOST_SETS}."
        elif len(self.relations) and not self.sets:
            text = "No confounded set exists: each would leave out a power while a higher one stays."
        else:
            return ()
        return (Note("confounding", text),)

    def left_out_by(self, choice: int | Iterable[str] | None) -> tuple[Constant, ...]:
        """The constants that a set leaves out, given by number or by hand."""
        if choice is None:
            return ()
        if not isinstance(choice, Iterable):
            if not self.sets:
                raise InputError(
                    f"There is no confounded set {choice}, as this layout has none; leave out that choice."
                )
            return self.sets[require_whole("confounded_set", choice, 1, len(self.sets)) - 1].constants
        by_label = dict(zip(self.variables.labels(self.constants), self.constants, strict=True))
        chosen: dict[Constant, None] = {}
        for label in as_names(choice):
            constant = by_label.get(label) or resolve(label, self.variables)[0]
            if not isinstance(constant, Constant) or constant not in self.constants[1:]:
                raise InputError(f"{quoted(label)} is not a constant of this layout; choose among `layout.constants`.")
            chosen[constant] = None
            if self.relations.shared([self.constants.index(c) for c in chosen]) < len(chosen):
                raise InputError(
                    f"Leaving out {label} would remove no identity but lose a df; "
                    "leave out one confounded constant for each identity, or use `drop`."
                )
        return tuple(chosen)

    @lazy
    def _set_search(self) -> tuple[list[tuple[int, ...]], bool]:
        return confounded_sets(self.constants, self.relations)

    @property
    def summary_note(self) -> Note:
        """The `summary` as a note, which stands in where the empty cells are too many to name."""
        return Note("empty cells", self.summary)

    @property
    def n_lacking(self) -> int:
        """The empty cells that could have been occupied."""
        return self.controls.n_possible - len(self.cells) if self.controls else self.n_empty

    def can_exist(self, cell: Iterable[int]) -> bool:
        return not self.controls or bool(self.controls.can_exist(self.cells.all_factors, np.array([list(cell)]))[0])

    def _empty_cell_notes(self) -> list[Note]:
        notes = []
        if self.n_lacking > _MOST_NAMED_IN_A_NOTE:
            notes.append(self.summary_note)
        elif self.n_lacking:
            factors, empty = self.cells.all_factors, filter(self.can_exist, self.cells.empty())
            named = listing(f"({self.variables.cell_label(factors, cell)})" for cell in empty)
            notes.append(Note("empty cells", f"{self.summary.removesuffix('.')}: {named}."))
        present = {constant.effect for constant in self.constants}
        if lost := self.variables.labels(effect for effect in self.effects if effect not in present):
            text = (
                f"No constant is fitted for {listing(lost)}, so {agree(len(lost), 'it has', 'they have')} "
                "no df and cannot be ranked or tested."
            )
            notes.append(Note("no test", text))
        return notes

    def _confounding_notes(self) -> list[Note]:
        count = len(self.relations)
        if not count:
            return []
        if self.chains:
            return [same_column_note(self.chains)]
        if count <= _MOST_NAMED_IN_A_NOTE and np.count_nonzero(self.relations.rows) <= _MOST_TERMS_IN_A_NOTE:
            return [Note("confounding", _told(identity)) for identity in self.identities]
        involved = dict.fromkeys(self.constants[j].effect for j in np.flatnonzero(self.relations.rows.any(axis=0)))
        effects = listing(self.variables.labels(effect for effect in involved if effect != MEAN))
        identities = counted(count, "identity", "identities")
        return [Note("confounding", f"{count:,} df are confounded among {effects}, by {identities}.")]

    def _nesting_notes(self) -> list[Note]:
        if not len(self.relations):
            return []
        notes = []
        for child, parent in permutations(self.cells.all_factors, 2):
            inner, outer = self.variables.factors[child], self.variables.factors[parent]
            if inner.quantitative or parent in inner.parents or inner.size <= outer.size:
                continue
            if len(self.cells.margin((parent, child))[0]) == inner.size:
                remedy = Remedy(
                    "nested",
                    (inner.name, outer.name),
                    f"Nest {inner.name} in {outer.name}",
                    python=f"if it is nested there, say so with nested={ {inner.name: outer.name} }",
                    shell=f"if it is nested there, write {outer.name} / {inner.name} in the formula",
                )
                text = f"Each level of {inner.name} occurs with only one level of {outer.name}."
                notes.append(Note("model", text, remedy))
        return notes


def _told(identity: Identity) -> str:
    if identity.reading != identity.equation:
        return f"1 df is confounded: {identity}."
    return f"1 df is confounded among {listing(identity.effects)}, by the identity {identity}."
