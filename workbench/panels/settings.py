"""Everything that the panels show follows from one frozen `Settings`, so undo is only a list of them."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from workbench.analyses.request import Request
from workbench.data.preparation.exclusion import Exclusion
from workbench.data.preparation.steps import Preparation
from workbench.errors import InputError
from workbench.frozen import lazy
from workbench.notes import Kind, Note, SetAside, Weight
from workbench.panels.recipe import Recipe
from workbench.panels.view import View
from workbench.report.findings import Findings
from workbench.report.naming import with_objects_named
from workbench.report.plan import Plan
from workbench.saving.restoring import as_json
from workbench.saving.study_file import Saved, model_as_json
from workbench.study import Study, study_from


@dataclass(frozen=True)
class SavedGuess:
    """What a saved study keeps of a guess, so that its doubts are not lost before they are settled."""

    unchecked: bool = False
    said: tuple[tuple[Kind, str, Weight], ...] = ()
    order: bool = False

    @classmethod
    def of(cls, recipe: Recipe) -> "SavedGuess":
        said = tuple((note.kind, note.text, note.weight) for note in recipe.notes)
        return cls(recipe.guessed, said, recipe.order_is_guessed)

    @property
    def notes(self) -> tuple[Note, ...]:
        return tuple(Note(kind, text, weight=weight) for kind, text, weight in self.said)


@dataclass(frozen=True)
class Settings:
    recipe: Recipe = Recipe()
    plan: Plan = Plan()
    """As it was chosen. That of the `findings` is the part of it that is in force."""
    view: View = View()

    def findings(self) -> Findings:
        return self._findings

    @lazy
    def _findings(self) -> Findings:
        return Findings(self.recipe.root, self.plan, self.view.opened)

    @property
    def set_aside(self) -> tuple[SetAside, ...]:
        """Every choice that is not in force."""
        of_plan: tuple[SetAside, ...] = ()
        with suppress(InputError):
            of_plan = self.findings().set_aside
        return tuple(dict.fromkeys([*self.recipe.set_aside, *of_plan]))

    def asking(self, *requests: Request[Any, Any]) -> "Settings":
        return replace(self, plan=self.plan.asking(*requests))

    def with_objects_named(self) -> "Settings":
        with suppress(InputError):  # with no model there are no objects yet
            return replace(self, plan=with_objects_named(self.findings()))
        return self

    def with_model(self, **changes: Any) -> "Settings":
        return replace(self, recipe=self.recipe.with_model(**changes))

    def with_preparation(self, preparation: Preparation) -> "Settings":
        return replace(self, recipe=self.recipe.edited(preparation=preparation))

    def excluding(self, row: Any, reason: str) -> "Settings":
        """With the row that has this label left out too."""
        preparation = self.recipe.preparation
        remaining = Preparation(preparation.of_kind(Exclusion)).apply(self.recipe.stacked).data
        return self.with_preparation(preparation.adding(Exclusion.of(remaining, row, reason)))

    def with_scale(self, column: str, scale: str | None) -> "Settings":
        """The results turn to that response."""
        settings = self.with_preparation(self.recipe.preparation.with_scale(column, scale))
        return replace(settings, plan=replace(self.plan, response=settings.recipe.as_analysed(column)))

    def choices(self) -> dict[str, Any]:
        """What a saved study keeps beside its table and the model that is in force, as JSON values."""
        recipe, source = self.recipe, self.recipe.source
        choices = self.plan.to_saved() | {"view": as_json(self.view)}
        choices |= {"name": source.name if source else "", "entry": as_json(source and source.entry)}
        if (guess := SavedGuess.of(recipe)) != SavedGuess():
            choices["guess"] = as_json(guess)
        if recipe.preparation.steps:
            choices["steps"] = [{"kind": step.kind, **as_json(step)} for step in recipe.preparation.steps]
        if recipe.chosen != recipe.spec or recipe.unused:
            choices["chosen"] = {"model": model_as_json(recipe.chosen), "unused": sorted(recipe.unused)}
        return choices

    def saved(self) -> Saved:
        recipe, model = self.recipe, self.recipe.model
        assert recipe.source is not None
        unprepared = recipe.source.data if recipe.preparation.steps else None
        return Saved(model.data, model.spec, model.cell_columns, self.choices(), unprepared)

    def study(self) -> Study:
        """The current study, carrying the choices so that saving it keeps them."""
        return study_from(self.saved(), self.recipe.model)
