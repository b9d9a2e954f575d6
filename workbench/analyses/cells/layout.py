"""The layout of a study: its cells, constants, marks, identities, aliases and confounded sets."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from workbench.analyses.cells.alias_tables import (
    NOT_WORKED_OUT,
    alias_frame,
    chains_table,
    effects_table,
    fraction_sentence,
    left_out_sentence,
)
from workbench.analyses.cells.figures import counts_map
from workbench.analyses.cells.skeleton_table import TOO_LARGE, skeleton_frame, skeleton_table
from workbench.analyses.request import Request
from workbench.binding.gains import gains_of
from workbench.binding.linear_model import LinearModel
from workbench.binding.skeleton import SkeletonStratum, skeleton_of
from workbench.display.document import Document, Table
from workbench.display.result import Plottable
from workbench.display.theme import Figure
from workbench.errors import InputError
from workbench.frozen import lazy, lazy_copy
from workbench.layout.cells import grid
from workbench.layout.frames import cell_frame
from workbench.layout.identities import Identity
from workbench.layout.marks import CIRCLE, mark_cells
from workbench.layout.spans import complete_df
from workbench.layout.structure import ConfoundedSet
from workbench.model.labels import resolve
from workbench.model.spec import Names, as_names
from workbench.model.terms import Constant, Effect, group_by_effect
from workbench.notes import Note
from workbench.prose import counted, quoted

_MOST_IDENTITIES_SHOWN = 20


@dataclass(frozen=True)
class LayoutRequest(Request[LinearModel, "Layout"]):
    call = "layout"

    def run(self, model: LinearModel) -> "Layout":
        return model.memory.keep(self, lambda: Layout(model))

    def as_python(self) -> str:
        return self.call


class Layout(Plottable):
    """Which cells are occupied, and what can therefore be estimated. No response is needed.

    >>> wb.sample("confounded").layout.identities
    [A[2]:B[1] + B[2]:C[1] = A[2]:C[1]]
    """

    kinds = ("cells",)

    def __init__(self, model: LinearModel) -> None:
        self._model, self._structure = model, model.structure
        self._cells, self._variables = model.structure.cells, model.structure.variables

    @lazy_copy
    def cells(self) -> pd.DataFrame:
        """A row for every cell, the empty ones included: a column for each factor, and the count `n`."""
        return self.margin(self._variables.names(self._cells.all_factors))

    def margin(self, factors: Names) -> pd.DataFrame:
        """The same as `cells` for the marginal table of these factors."""
        chosen = self._variables.with_parents(map(self._variables.factor_named, as_names(factors)))
        table = grid(self._variables, chosen)
        return cell_frame(self._variables, chosen, table, n=self._cells.counts_in(chosen, table))

    @lazy_copy
    def constants(self) -> list[str]:
        """The labels of the constants that are fitted, without the intercept."""
        return self._variables.labels(self._structure.constants[1:])

    def marks(self, effect: str) -> pd.DataFrame:
        """A row for each occupied cell of an effect's table: its levels, `n`, `mark`, `constant` and `reason`.

        A mark is `circle`, one of the checkmarks `I`, `II` and `III`, or `left out` where a circle was taken away.
        """
        found = resolve(effect, self._variables)[0]
        if not isinstance(found, Effect) or any(found.powers + found.exponents):
            raise InputError(f"{quoted(effect)} has no marks; name an effect of qualitative factors only.")
        circled = {constant.levels for constant in self._structure.constants if constant.effect == found}
        left_out = {constant.levels for constant in self._model.selection.left_out if constant.effect == found}
        marks = sorted(mark_cells(self._cells, found.factors, circled, left_out), key=lambda mark: mark.levels)
        table = np.array([mark.levels for mark in marks])
        return cell_frame(
            self._variables,
            found.factors,
            table,
            n=self._cells.counts_in(found.factors, table),
            mark=[mark.kind for mark in marks],
            constant=[
                self._variables.label(Constant(found, mark.levels)) if mark.kind == CIRCLE else "" for mark in marks
            ],
            reason=[mark.reason for mark in marks],
        )

    @property
    def identities(self) -> list[Identity]:
        """The exact relations among the constants. Each has a `reading`, an `equation`, a `sentence` and `effects`."""
        return list(self._structure.identities)

    @lazy_copy
    def aliases(self) -> pd.DataFrame:
        """A row for each `effect` in the model and each left-out effect that it is `aliased_with`.

        `extent` is `wholly` or `partly`, and `shared_df` counts the df that the two share. `correlation` is the size of
        that between their columns, in a two-level orthogonal array. Left out are the interactions of the next order and
        the effects that were dropped; confounding within the model is in `identities`.

        >>> wb.sample("half_replicate").layout.aliases.aliased_with.tolist()
        ['B:C:D', 'A:C:D', 'A:B:D', 'A:B:C', 'C:D', 'B:D']
        """
        found = self._structure.aliasing.found
        if found is None:
            raise InputError("This layout is too large to work out its aliases; use fewer factors or a lower order.")
        return alias_frame(self._variables, found)

    @property
    def resolution(self) -> int | None:
        """The length of the shortest word of a regular two-level fraction; None for any other layout."""
        fraction = self._structure.aliasing.fraction
        return fraction.resolution if fraction else None

    @property
    def defining_relation(self) -> str | None:
        """The defining relation of a regular two-level fraction, such as 'I = A:B:C:D'; None for other layouts."""
        fraction = self._structure.aliasing.fraction
        return fraction.defining_relation if fraction else None

    @property
    def sets(self) -> list[ConfoundedSet]:
        """The first 99 confounded sets, each with its `number` and `leave_out`."""
        return list(self._structure.sets)

    @property
    def more_sets(self) -> bool:
        """Whether there are confounded sets beyond those in `sets`."""
        return self._structure.more_sets

    @lazy_copy
    def account(self) -> pd.DataFrame:
        """A row for each effect: its `complete_df`, the `constants` fitted, and the `added_df` beyond earlier rows.

        Its `own_df` are beyond all effects that do not contain it; they are missing in a very large confounded layout.
        """
        columns = group_by_effect(self._structure.constants)
        repeats = set(self._structure.relations.last_columns().tolist())
        rows = {
            self._variables.label(effect): {
                "complete_df": df,
                "constants": len(columns.get(effect, ())),
                "added_df": sum(j not in repeats for j in columns.get(effect, ())),
            }
            for effect, df in complete_df(self._variables, self._structure.effects).items()
        }
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["complete_df", "constants", "added_df"])
        own = self._model.selection.own_df
        table["own_df"] = [own[effect] for effect in self._structure.effects] if own is not None else np.nan
        return table.rename_axis("effect")

    @lazy_copy
    def skeleton(self) -> pd.DataFrame:
        """A row for each `term` in each `stratum`, and for that stratum's Residual, with its `df`.

        The strata are the units and the subject, from the largest down to the single rows. A term has the df that it
        adds to those above it, by rank, so unbalanced data can give it some in several strata.

        >>> wb.sample("cell_means").layout.skeleton.df.tolist()
        [1, 2, 2, 5]
        """
        strata = self._strata
        if strata is None:
            raise InputError(TOO_LARGE)
        controls = self._structure.controls
        return skeleton_frame(controls.widened.variables if controls else self._variables, strata)

    @lazy_copy
    def worth_filling(self) -> pd.DataFrame:
        """The empty cells, best first, with what one observation there would do if constants are placed automatically.

        `frees` lists the effects that would have more df of their own, `brings_in` those that would enter because the
        default order would rise, and `separates` the pairs of an effect and a whole alias that it would tell apart.
        Aliases are not weighed where their number times that of the empty cells passes 200,000.
        """
        gains, labels = gains_of(self._model), self._variables.labels
        if gains is None:
            raise InputError("This layout is too large to weigh each empty cell; use fewer factors or a lower order.")
        return cell_frame(
            self._variables,
            self._cells.all_factors,
            np.array(list(gains), dtype=np.intp).reshape(len(gains), len(self._variables.factors)),
            frees=[labels(gain.frees) for gain in gains.values()],
            brings_in=[labels(gain.brings_in) for gain in gains.values()],
            separates=[
                [tuple(labels((alias.effect, alias.other))) for alias in gain.separates if alias.other is not None]
                for gain in gains.values()
            ],
        )

    @property
    def summary(self) -> str:
        return self._structure.summary

    @property
    def footnotes(self) -> tuple[Note, ...]:
        return self._structure.notes

    @property
    def methods(self) -> str:
        aliasing, sentences = self._structure.aliasing, [self.summary]
        if fraction := aliasing.fraction:
            sentences.append(f"The runs formed {fraction.description}, with {fraction.defining_relation}.")
        left_out = left_out_sentence(aliasing)
        if controls := self._structure.controls:
            sentences.append(controls.sentence)
        if self._structure.lacks_only_impossible_cells:
            return " ".join(sentences)
        if count := len(self._structure.relations):
            confounded = counted(count, "degree of freedom", "degrees of freedom")
            sentences.append(f"The layout confounded {confounded} among effects.")
        elif not left_out and not fraction:
            sentences.append("No degrees of freedom were confounded among effects.")
        return " ".join([*sentences, left_out] if left_out else sentences)

    def document(self) -> Document:
        structure = self._structure
        tables = [Table("Constants", self.account)] if structure.effects else []
        has_skeleton = self._strata is not None
        if has_skeleton:
            tables.append(skeleton_table(self.skeleton))
        if 0 < len(structure.relations) <= _MOST_IDENTITIES_SHOWN:
            equations = {"identity": [identity.reading for identity in self.identities]}
            sets = {"set": [each.number for each in self.sets], "leave_out": [each.leave_out for each in self.sets]}
            legend = " ".join(note.text for note in structure.set_notes)
            tables.append(Table("Identities", pd.DataFrame(equations)))
            tables.append(Table("Confounded sets", pd.DataFrame(sets), legend=legend))
        notes = [note for note in self.footnotes if note != structure.summary_note]
        if not has_skeleton:
            notes.append(Note("model", TOO_LARGE))
        aliasing, opening = structure.aliasing, self.summary
        if aliasing.found:
            tables.append(effects_table(self._variables, aliasing.found))
        elif aliasing.found is None:
            notes.append(Note("confounding", NOT_WORKED_OUT))
        if aliasing.fraction:
            opening = f"{opening} {fraction_sentence(aliasing.fraction)}"
            tables.append(chains_table(aliasing.fraction))
        return Document(opening, tuple(tables), tuple(notes))

    def draw_cells(self, factors: str | Iterable[str] | None = None) -> Figure:
        """The map of counts, for all factors or for these."""
        return counts_map(self._cells, as_names(factors))

    @lazy
    def _strata(self) -> tuple[SkeletonStratum, ...] | None:
        return skeleton_of(self._model.observations, self._model.selection, self._model.spec, self._structure.controls)
