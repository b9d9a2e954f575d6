"""`Workbench.study` as a trait. Its value lives in the panels' state, and a `Study` is made of that on demand."""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import traitlets

from workbench.errors import InputError
from workbench.panels.settings import Settings
from workbench.panels.sources import starting_with
from workbench.panels.state import State, action
from workbench.panels.worker import Task, Worker, in_a_worker
from workbench.study import Study


@action
def open_given(state: State, settings: Settings) -> None:
    """As opening a file does, so Undo goes back to what was there."""
    state.start_over(settings)


class CurrentStudy:
    """The same `Study` object stands for the same settings, which is how a link knows its own echo."""

    def __init__(self, worker: Worker, notify: Callable[[Study | None, Study], None]) -> None:
        self._worker, self._state, self._notify = worker, worker.state, notify
        self._made: tuple[Settings, Study] | None = None
        self._on_its_way: Study | None = None
        self._told = self._state.settings
        self._last_told: Study | None = None

    def get(self) -> Study:
        if not in_a_worker():  # an observer runs in one, and two linked workers would wait for each other
            self._worker.wait()
        return self._on_its_way or self._study_of(self._state.settings)

    def set(self, given: Any) -> None:
        if self._made and self._made[0] is self._state.settings and self._made[1] is given:
            return
        settings, study = starting_with(given), None
        with suppress(InputError):  # a table may need its roles first
            study = given if isinstance(given, Study) else settings.study()

        def arrived() -> None:
            self._told = self._state.settings
            self._made = (self._told, study) if study else None
            if self._on_its_way is study:
                self._on_its_way = None

        self._on_its_way = study
        self._worker.submit(Task(open_given.__name__, (settings,), done=arrived))
        if study:
            self._tell(study)

    def tell_of_any_change(self) -> None:
        """After a drawing. A change of tab is none, and there is nothing to tell while the model cannot be built."""
        settings = self._state.settings
        if self._last_told and (settings.recipe, settings.plan) == (self._told.recipe, self._told.plan):
            return
        is_first = settings is self._told
        try:
            study = self._study_of(settings)
        except InputError:
            return
        self._told = settings
        if is_first:
            self._last_told = study
            return
        try:
            self._tell(study)
        except Exception:  # the observer's own fault, which must not undo the click
            logging.getLogger("workbench").exception("An observer of the study failed")

    def _tell(self, study: Study) -> None:
        old, self._last_told = self._last_told, study
        self._notify(old, study)

    def _study_of(self, settings: Settings) -> Study:
        if self._made is None or self._made[0] is not settings:
            self._made = settings, settings.study()
        return self._made[1]


class StudyTrait(traitlets.TraitType[Study, Any]):
    """For an owner whose `_current` is a `CurrentStudy`."""

    info_text = "a Study, a DataFrame or the path of a file"

    def get(self, obj: Any, cls: Any = None) -> Study:
        return obj._current.get()

    def set(self, obj: Any, value: Any) -> None:
        obj._current.set(value)
