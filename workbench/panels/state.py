"""The one state that all panels edit and draw. It knows no widgets, so a test can do whatever a click does."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any, TypeVar

from workbench.analyses.ranking.passes import StepRequest
from workbench.analyses.request import Request
from workbench.data.preparation.step import Step
from workbench.display.document import Table
from workbench.errors import InputError
from workbench.frozen import freeze
from workbench.model.spec import as_names
from workbench.panels.recipe import Recipe, Upload
from workbench.panels.settings import Settings
from workbench.panels.view import View
from workbench.report.plan import Plan

_MOST_UNDONE = 100
Action = TypeVar("Action", bound=Callable[..., None])
ACTIONS: dict[str, Callable[..., None]] = {}


def action(function: Action) -> Action:
    """Lets a control call this function by name. Nothing else can be reached from the page."""
    ACTIONS[function.__name__] = function
    return function


class Refused(InputError):
    """A click that cannot be carried out. What is on the screen is still right."""


@contextmanager
def refusing() -> Iterator[None]:
    """Bad input met inside only refuses the click."""
    try:
        yield
    except InputError as error:
        raise Refused(error.worded_for("reader")) from None


@dataclass(frozen=True)
class Problem:
    cause: str
    """The control that the message belongs beside."""
    message: str
    typed: str | None = None
    outdates: bool = True


class State:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.past: list[Settings] = []
        self.future: list[Settings] = []
        self.cause = ""
        self.problem: Problem | None = None
        self.notice = ""
        self.unread: Upload | None = None
        """A file that could not be read as guessed, kept while the user settles how."""
        self.tables: dict[str, tuple[Table, bool]] = {}
        self.downloads: list[tuple[str, bytes]] = []

    @property
    def recipe(self) -> Recipe:
        return self.settings.recipe

    @property
    def plan(self) -> Plan:
        return self.settings.plan

    @property
    def view(self) -> View:
        return self.settings.view

    @property
    def history(self) -> list[Settings]:
        """The settings that this work has had before, the latest first."""
        work = self.recipe.source and self.recipe.source.work

        def is_this_work(settings: Settings) -> bool:
            return settings.recipe.source is not None and settings.recipe.source.work == work

        return list(takewhile(is_this_work, reversed(self.past)))

    @property
    def earlier(self) -> list[Settings]:
        """Those of them that had this very table, or the typed grid. Another sheet's results say nothing of it."""
        source = self.recipe.source
        return list(takewhile(lambda each: each.recipe.source is source or bool(source and source.entry), self.history))

    def act(self, name: str, *arguments: Any, cause: str = "") -> None:
        about_the_unread = self.problem if self.unread else None
        self.problem, self.notice, self.cause = None, "", cause
        try:
            ACTIONS[name](self, *map(freeze, arguments))
        except InputError as error:
            typed = arguments[-1] if arguments and isinstance(arguments[-1], str) else None
            self.problem = Problem(cause, error.worded_for("reader"), typed, not isinstance(error, Refused))
        else:
            self.problem = about_the_unread if self.unread else None

    def commit(self, settings: Settings) -> None:
        """A change that can be undone. It may change the ranking, so the selected step starts afresh."""
        self.unread = None
        if settings != self.settings:
            self.past = [*self.past[-_MOST_UNDONE:], self.settings]
            self.settings, self.future = settings.with_objects_named().asking(StepRequest()), []

    def commit_if_it_builds(self, settings: Settings, refusal: type[InputError] = InputError) -> None:
        try:
            _ = settings.recipe.model
        except InputError as error:
            raise refusal(str(error)) from None
        self.commit(settings)

    def change_model(self, **changes: Any) -> None:
        """With some arguments of `Study`. If the model then cannot be built, the tabs say why."""
        self.commit(self.settings.with_model(**changes))

    def require_model(self, refusal: type[InputError] = InputError, **changes: Any) -> None:
        """The same, but refused unless the model can be built with everything that these changes add to it."""
        before, after = self.recipe, self.recipe.with_model(**changes)
        for name, value in changes.items():
            added = set(as_names(value)) - set(as_names(getattr(before.chosen, name)))
            if not added <= set(as_names(getattr(after.spec, name))):
                for each in after.set_aside:
                    if each not in before.set_aside:
                        raise refusal(each.reason)
        self.commit_if_it_builds(replace(self.settings, recipe=after), refusal)

    def require_step(self, settings: Settings, step: Step, refusal: type[InputError] = InputError) -> None:
        """Settings with a new step of preparation, refused unless that step applies and leaves a model."""
        if error := settings.recipe.prepared.passed_over.get(step):
            raise refusal(error.worded_for("reader"))
        self.commit_if_it_builds(settings, refusal)

    def ask(self, *requests: Request[Any, Any]) -> None:
        self.commit(self.settings.asking(*requests))

    def ask_as_typed(self, argument: str, *requests: Request[Any, Any]) -> None:
        """Requests with rows of numbers in that argument, which go with the responses or levels as they now stand."""
        self.commit(replace(self.settings, plan=self.plan.retyped(argument).asking(*requests)))

    def look(self, view: View, *selections: Request[Any, Any]) -> None:
        """A change of view, or of the selected row, which undo passes over."""
        self.settings = replace(self.settings, view=view).asking(*selections)

    def travel(self, back: bool) -> None:
        self.unread = None
        behind, ahead = (self.past, self.future) if back else (self.future, self.past)
        if behind:
            arrived = replace(behind[-1], view=replace(behind[-1].view, tab=self.view.tab, opened=self.view.opened))
            behind, ahead = behind[:-1], [*ahead, self.settings]
            self.past, self.future = (behind, ahead) if back else (ahead, behind)
            self.settings = arrived

    def return_to(self, earlier: "State", problem: Problem) -> None:
        """As it was in a copy made earlier, but for this message."""
        self.settings, self.past, self.future = earlier.settings, earlier.past, earlier.future
        self.notice, self.unread, self.tables = earlier.notice, earlier.unread, earlier.tables
        self.downloads, self.cause, self.problem = [], problem.cause, problem

    def start_over(self, settings: Settings) -> None:
        """New data. The tab stays, unless they bring their own or need attention first."""
        tab = self.view.tab if settings.view.tab == View().tab else settings.view.tab
        try:
            _ = settings.recipe.model
        except InputError:
            tab = "data"
        self.commit(settings)
        self.look(replace(settings.view, tab=tab), settings.plan[StepRequest])
