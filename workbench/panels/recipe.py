"""A table, what is done to it, and the model: as the user chose them, and as far as they apply."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple
from uuid import uuid4

import pandas as pd

from workbench.analyses.traced import Traced, traced
from workbench.binding.applicable_terms import with_applicable_terms
from workbench.binding.linear_model import LinearModel
from workbench.data.preparation.filters import EmptyCell
from workbench.data.preparation.stack import Stack
from workbench.data.preparation.step import Step
from workbench.data.preparation.steps import Preparation, Prepared
from workbench.data.preparation.transformation import Transformation
from workbench.data.reading.options import ReadOptions
from workbench.data.transforms import with_transformed
from workbench.errors import InputError
from workbench.frozen import lazy
from workbench.guess.proposal import TableSurvey
from workbench.model.applicable import Sieve, applicable_roles
from workbench.model.cell_columns import CellColumns
from workbench.model.spec import Spec
from workbench.notes import Note, SetAside
from workbench.panels.entry import Entry

NO_DATA = "There are no data yet; choose a sample, open a file, paste a table or type a layout."
ROLES = ("responses", "factors", "quantitative", "covariates", "blocks", "nested", "random", "units", "subject")
"""The arguments of a study that say what its columns are, all of which a guess proposes."""
_TERMS = ("order", "add", "drop")


def new_work() -> str:
    return uuid4().hex


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    content: bytes | str
    """Text where it was pasted."""
    options: ReadOptions = ReadOptions()
    work: str = field(default_factory=new_work)


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    data: pd.DataFrame
    code: str | None = None
    """The Python that gives the table, where that is shorter than writing it out."""
    upload: Upload | None = None
    entry: Entry | None = None
    work: str = field(default_factory=new_work)
    """The same for every version of one table, from when it is opened. The browser keeps one record for each."""

    @lazy
    def survey(self) -> TableSurvey:
        return TableSurvey(self.data)


class _Built(NamedTuple):
    spec: Spec
    root: Traced[LinearModel] | InputError
    set_aside: tuple[SetAside, ...]


@dataclass(frozen=True, eq=False)
class Recipe:
    """An edit changes only what it is about. Whatever then fails to apply is `set_aside`, and is not forgotten."""

    source: Source | None = None
    preparation: Preparation = Preparation()
    chosen: Spec = Spec()
    """The model as the user has chosen it. `spec` is the part of it that is in force."""
    cell_columns: CellColumns | None = None
    unused: frozenset[str] = frozenset()
    """The columns that the user has switched off."""
    guessed: bool = False
    """Whether the roles are still as they were guessed."""
    order_is_guessed: bool = False
    """Whether the order, and any interactions added to it, are picked afresh when the roles change."""
    notes: tuple[Note, ...] = ()
    """What the guess had to say, for as long as its model stands."""
    ready: LinearModel | None = None
    """The model, where it was handed in and need not be built."""

    def edited(self, **changes: Any) -> "Recipe":
        is_same = all(getattr(self, name) == value for name, value in changes.items())
        return self if is_same else replace(self, **changes, ready=None)

    def with_model(self, **changes: Any) -> "Recipe":
        """With some arguments of `Study` changed. A guess stands until the user changes what it was about."""
        changed = {name for name, value in changes.items() if value != getattr(self.chosen, name)}
        unused = self.unused.difference(replace(Spec(), **changes).columns)
        recipe = self.edited(chosen=replace(self.chosen, **changes), unused=unused)
        if changed.intersection(_TERMS):
            notes = tuple(note for note in self.notes if note.kind != "order lowered")
            recipe = recipe.edited(order_is_guessed=False, notes=notes)
        return recipe.edited(guessed=False, notes=()) if changed.intersection(ROLES) else recipe

    def without_what_is_set_aside(self) -> "Recipe":
        preparation = self.preparation.without(self.idle_steps)
        return self.edited(preparation=preparation, chosen=self.spec, unused=frozenset())

    @property
    def stack(self) -> Stack | None:
        """Where there is one that applies."""
        return None if self._once_stacked.passed_over else self.preparation.stack

    @property
    def stacked(self) -> pd.DataFrame:
        """The table once it is stacked, but with all its rows and no transformation."""
        return self._once_stacked.data

    @lazy
    def table(self) -> pd.DataFrame:
        """The columns that roles are given to: those, and any that a formula makes."""
        with suppress(InputError):  # the model says why a column that a formula names cannot be made
            return with_transformed(self.stacked, self.chosen.columns)
        return self.stacked

    @lazy
    def survey(self) -> TableSurvey:
        """The structure of `table`."""
        return self.source.survey if self.source and not self.stack else TableSurvey(self.table)

    @lazy
    def prepared(self) -> Prepared:
        return self.preparation.apply(self._data)

    @property
    def spec(self) -> Spec:
        """The model in force, with each response under the name of the column that was measured."""
        return self._built.spec

    @property
    def responses(self) -> tuple[str, ...]:
        """As the model names them, which is after any transformation."""
        return tuple(map(self.as_analysed, self.spec.responses))

    def as_analysed(self, column: str) -> str:
        steps = (step for step in self.preparation.of_kind(Transformation) if step.column == column)
        return next((step.label for step in steps if step not in self.prepared.passed_over), column)

    @lazy
    def idle_steps(self) -> dict[Step, str]:
        """The steps that have no effect, each with its reason."""
        if self.source is None or not self.preparation.steps:
            return {}
        idle = {step: error.worded_for("reader") for step, error in self.prepared.passed_over.items()}
        for step in self.preparation.of_kind(Transformation):
            if self.stack and step.column in self.stack.columns:  # the stacked values have taken it over
                idle.pop(step, None)
            elif step.column not in self.spec.responses:
                idle.setdefault(step, f"{step.column} is not a response.")
        return idle

    @property
    def set_aside(self) -> tuple[SetAside, ...]:
        steps = (SetAside(step.in_words(), reason) for step, reason in self.idle_steps.items())
        return (*steps, *self._built.set_aside)

    @property
    def root(self) -> Traced[LinearModel]:
        if isinstance(root := self._built.root, InputError):
            raise InputError(root.sentence, root.remedy)
        return root

    @property
    def model(self) -> LinearModel:
        return self.root.value

    @lazy
    def before_emptying(self) -> "Recipe":
        return self.edited(preparation=self.preparation.without(self.preparation.of_kind(EmptyCell)))

    @property
    def _data(self) -> pd.DataFrame:
        if self.source is None:
            raise InputError(NO_DATA)
        return self.source.data

    @lazy
    def _once_stacked(self) -> Prepared:
        return Preparation().with_stack(self.preparation.stack).apply(self._data)

    @lazy
    def _built(self) -> _Built:
        if self.ready:
            return _Built(self.chosen, traced(self.ready), ())
        spec, sieve = self.chosen, Sieve()
        try:
            if self.source and self.source.entry and self.source.data.empty:
                if self.source.entry.unread:
                    raise InputError("No cell of the grid can be read yet; mend those that are marked.")
                raise InputError("The grid is empty so far; type into at least two of its cells.")
            spec = applicable_roles(self.chosen, self.stacked, self.unused, sieve)
            analysed = replace(spec, responses=tuple(map(self.as_analysed, spec.responses)))
            model = with_applicable_terms(analysed, self._model_of, sieve)
        except InputError as error:
            return _Built(spec, error, tuple(sieve.set_aside))
        return _Built(replace(model.spec, responses=spec.responses), traced(model), tuple(sieve.set_aside))

    def _model_of(self, spec: Spec) -> LinearModel:
        return LinearModel(self.prepared.data, spec, self.cell_columns, self.notes)
