"""Carries out actions and draws the page in a thread of its own, so that the kernel stays free to hear Cancel."""

import logging
import threading
from collections import deque
from collections.abc import Callable
from copy import copy
from time import monotonic
from typing import Any, NamedTuple

from workbench.panels.state import Problem, State
from workbench.progress import Cancelled, watched_by

_PROGRESS_AFTER = 0.4
_PROGRESS_EVERY = 0.2
_THREAD = "workbench worker"


def in_a_worker() -> bool:
    return threading.current_thread().name == _THREAD


class Task(NamedTuple):
    """An action to carry out; with no name, only a drawing."""

    name: str
    arguments: tuple[Any, ...] = ()
    cause: str = ""
    serial: int = 0
    done: Callable[[], None] | None = None
    """Called straight after the action, even if its drawing is then abandoned."""


class Worker:
    """Actions run in order. A drawing is abandoned as soon as a newer action waits, so it never shows late."""

    def __init__(
        self,
        state: State,
        draw: Callable[[], Any],
        publish: Callable[[Any, int], None],
        report: Callable[[str, float | None], None],
    ) -> None:
        self.state, self._draw, self._publish, self._report = state, draw, publish, report
        self._waiting: deque[Task] = deque()
        self._lock = threading.Lock()
        self._idle = threading.Event()
        self._idle.set()
        self._cancelled = self._drawing = self._has_shown = False
        self._serial, self._next_report = 0, 0.0
        self._shown = copy(state)

    def submit(self, task: Task) -> None:
        with self._lock:
            self._waiting.append(task)
            if self._idle.is_set():
                self._idle.clear()
                self._next_report = monotonic() + _PROGRESS_AFTER
                threading.Thread(target=self._run, name=_THREAD, daemon=True).start()

    def cancel(self, serial: int) -> None:
        """Drops what waits, and goes back to what is on the screen."""
        with self._lock:
            if self._has_shown and not self._idle.is_set():
                self._waiting.clear()
                self._cancelled = True
        self.submit(Task("", serial=serial))

    def wait(self, seconds: float | None = None) -> None:
        self._idle.wait(seconds)

    def _run(self) -> None:
        while True:
            with self._lock:
                if self._cancelled:
                    self._cancelled = False
                    self._go_back("", "Cancelled; nothing has changed.")
                if not self._waiting:
                    self._idle.set()
                    return
                task = self._waiting.popleft()
            self._serial = max(self._serial, task.serial)
            with watched_by(self._checkpoint):
                self._carry_out(task)

    def _carry_out(self, task: Task) -> None:
        self._drawing = False
        try:
            if task.name:
                self.state.act(task.name, *task.arguments, cause=task.cause)
            if task.done:
                task.done()
            self._show()
        except Cancelled:
            pass
        except Exception as error:
            # Our own fault, not the user's: the traceback goes to the log, and their work stays as it was.
            logging.getLogger("workbench").exception("The panels could not carry out %r", task.name)
            message = f"Workbench failed at that ({type(error).__name__}: {error}), so nothing has changed."
            if task.name:
                self._go_back(task.cause, message)
                self._waiting.appendleft(Task(""))
            else:
                self._publish(message, self._serial)

    def _go_back(self, cause: str, message: str) -> None:
        self.state.return_to(self._shown, Problem(cause, message, outdates=False))

    def _show(self) -> None:
        self._drawing = True
        self._checkpoint("Drawing", None)
        page = self._draw()
        self._checkpoint("Drawing", None)
        self._shown, self._has_shown = copy(self.state), True
        self._publish(page, self._serial)

    def _checkpoint(self, doing: str, fraction: float | None) -> None:
        if self._cancelled or (self._drawing and self._waiting):
            raise Cancelled
        if monotonic() >= self._next_report:
            self._next_report = monotonic() + _PROGRESS_EVERY
            self._report(doing, fraction)
