"""Everything that the panels show follows from one frozen `Settings`, so undo is only a list of them."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from workbench.analyses.ranking.one_response import RankRequest
from workbench.analyses.request import Request
from workbench.analyses.traced import Traced, traced
from workbench.binding.linear_model import LinearModel
from workbench.data.preparation import Preparation
from workbench.data.reading.options import ReadOptions
from workbench.data.transforms import with_transformed
from workbench.errors import InputError
from workbench.frozen import lazy
from workbench.guess.proposal import TableSurvey
from workbench.model.cell_columns import CellColumns
from workbench.model.spec import Spec
from workbench.notes import Kind, Note, Weight
from workbench.panels.entry import Entry
from workbench.panels.view import View
from workbench.report.findings import Findings
from workbench.report.plan import Plan
from workbench.saving.restoring import as_json
from workbench.saving.study_file import Saved
from workbench.study import Study, study_from

NO_DATA = "There are no data yet; choose a sample, open a file, paste a table or type a layout."


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    content: bytes | str
    """Text where it was pasted."""
    options: ReadOptions = ReadOptions()


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    data: pd.DataFrame
    code: str | None = None
    """The Python that gives the table, where that is shorter than writing it out."""
    upload: Upload | None = None
    entry: Entry | None = None

    @lazy
    def survey(self) -> TableSurvey:
        return TableSurvey(self.data)


@dataclass(frozen=True, eq=False)
class Recipe:
    """A table, what is done to it, and the model. It builds its study once."""

    source: Source | None = None
    preparation: Preparation = Preparation()
    spec: Spec = Spec()
    cell_columns: CellColumns | None = None
    guessed: bool = False
    """Whether the roles are still as they were guessed."""
    ready: LinearModel | None = None
    """The model, where it was handed in and need not be built."""
    notes: tuple[Note, ...] = ()
    """What the guess had to say, for as long as its model stands."""

    @lazy
    def stacked(self) -> pd.DataFrame:
        """The table once it is stacked, but not yet filtered or transformed."""
        if self.source is None:
            raise InputError(NO_DATA)
        return self.preparation.stacking.apply(self.source.data)[0]

    @lazy
    def table(self) -> pd.DataFrame:
        """The columns that roles are given to: those, and any that a formula makes."""
        table = self.stacked
        with suppress(InputError):  # the model says why a column that a formula names cannot be made
            return with_transformed(table, self.spec.columns)
        return table

    @lazy
    def survey(self) -> TableSurvey:
        """The structure of `table`."""
        return self.source.survey if self.source and not self.preparation.stacked else TableSurvey(self.table)

    @lazy
    def prepared(self) -> tuple[pd.DataFrame, list[str]]:
        if self.source is None:
            raise InputError(NO_DATA)
        return self.preparation.apply(self.source.data)

    @property
    def responses(self) -> tuple[str, ...]:
        """As the model names them, which is after any transformation."""
        return tuple(map(self.preparation.renamed, self.spec.responses))

    def at_level(self, alpha: float) -> "Recipe":
        return self if alpha == self.spec.alpha else replace(self, spec=replace(self.spec, alpha=alpha), ready=None)

    @property
    def root(self) -> Traced[LinearModel]:
        if isinstance(self._built, InputError):
            raise InputError(self._built.sentence, self._built.remedy)
        return self._built

    @property
    def model(self) -> LinearModel:
        return self.root.value

    @lazy
    def before_emptying(self) -> "Recipe":
        return (
            replace(self, preparation=replace(self.preparation, emptied=()), ready=None)
            if self.preparation.emptied
            else self
        )

    @lazy
    def _built(self) -> Traced[LinearModel] | InputError:
        try:
            if self.source and self.source.entry and self.source.data.empty:
                raise InputError("The grid is empty so far; type into at least two of its cells.")
            spec = replace(self.spec, responses=self.responses)
            return traced(self.ready or LinearModel(self.prepared[0], spec, self.cell_columns, self.notes))
        except InputError as error:
            return error


@dataclass(frozen=True)
class SavedGuess:
    """What a saved study keeps of a guess, so that its doubts are not lost before they are settled."""

    unchecked: bool = False
    said: tuple[tuple[Kind, str, Weight], ...] = ()

    @classmethod
    def of(cls, recipe: Recipe) -> "SavedGuess":
        return cls(recipe.guessed, tuple((note.kind, note.text, note.weight) for note in recipe.notes))

    @property
    def notes(self) -> tuple[Note, ...]:
        return tuple(Note(kind, text, weight=weight) for kind, text, weight in self.said)


@dataclass(frozen=True)
class Settings:
    recipe: Recipe = Recipe()
    plan: Plan = Plan()
    view: View = View()

    def findings(self) -> Findings:
        return Findings(self.recipe.root, self.plan)

    def asking(self, *requests: Request[Any, Any]) -> "Settings":
        return replace(self, plan=self.plan.asking(*requests))

    def remodelled(self, recipe: Recipe) -> "Settings":
        """With another recipe, in whose layout a confounded set would mean something else."""
        return replace(self, recipe=recipe).asking(replace(self.plan[RankRequest], confounded_set=None))

    def with_spec(self, spec: Spec) -> "Settings":
        return self.remodelled(replace(self.recipe, spec=spec, guessed=False, ready=None, notes=()))

    def with_roles(self, spec: Spec) -> "Settings":
        """The same, without the transformations and the emptied cells of columns that have lost their role."""
        before = self.recipe.preparation
        transforms = tuple(each for each in before.transforms if each[0] in spec.responses)
        emptied = tuple(cell for cell in before.emptied if all(name in spec.classifying for name, _ in cell))
        return self.with_spec(spec).with_preparation(replace(before, transforms=transforms, emptied=emptied))

    def with_preparation(self, preparation: Preparation) -> "Settings":
        return self.remodelled(replace(self.recipe, preparation=preparation, ready=None))

    def with_transform(self, column: str, kind: str | None) -> "Settings":
        """In place of any that the column has had so far."""
        before = self.recipe.preparation
        others = tuple(each for each in before.transforms if each[0] != column)
        preparation = replace(before, transforms=(*others, (column, kind)) if kind else others)
        plan = replace(self.plan, response=preparation.renamed(column))
        return replace(self, plan=plan).with_preparation(preparation)

    def saved(self) -> Saved:
        recipe, model = self.recipe, self.recipe.model
        assert recipe.source is not None
        choices = self.plan.to_saved() | {"view": as_json(self.view)}
        choices |= {"name": recipe.source.name, "entry": as_json(recipe.source.entry)}
        if recipe.guessed or recipe.notes:
            choices["guess"] = as_json(SavedGuess.of(recipe))
        if recipe.preparation == Preparation():
            return Saved(model.data, model.spec, model.cell_columns, choices)
        choices["preparation"] = as_json(recipe.preparation)
        return Saved(model.data, model.spec, model.cell_columns, choices, recipe.source.data)

    def study(self) -> Study:
        """The current study, carrying the choices so that saving it keeps them."""
        return study_from(self.saved(), self.recipe.model)
