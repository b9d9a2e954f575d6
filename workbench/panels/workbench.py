"""The widget. Python draws the page as HTML and figures; a small script shows it and sends the clicks back."""

import json
import logging
import os
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import anywidget
import traitlets
from IPython import get_ipython
from IPython.display import display, update_display

from workbench.data.reading.options import MOST_BYTES
from workbench.display.markup import json_text, tag
from workbench.display.pictures import drawing_script
from workbench.errors import require_choice, unknown_name
from workbench.model.spec import as_names
from workbench.panels import drafts, frame
from workbench.panels.actions import download, export
from workbench.panels.draft_parts import PartSender
from workbench.panels.opening import open_file
from workbench.panels.page import Page
from workbench.panels.recipe import Upload
from workbench.panels.scripts import entry_module
from workbench.panels.snapshot import snapshot_of
from workbench.panels.sources import starting_with
from workbench.panels.state import ACTIONS, State
from workbench.panels.study_trait import CurrentStudy, StudyTrait
from workbench.panels.word_report import TO_DRAW
from workbench.panels.worker import Task, Worker
from workbench.samples import SAMPLES
from workbench.study import Study

_STATIC = Path(__file__).with_name("static")
_FIRST_DRAWING_SECONDS = 3
_IN_DASHBOARD = "VOILA_PREHEAT" in os.environ


class Workbench(anywidget.AnyWidget):
    """The panels, for JupyterLab and Voilà.

    Args:
        study: a `Study`, a DataFrame or the path of a file. With none, the panels start empty.
        panels: to show only some of "data", "design", "cells", "constants", "confounding", "verdict", "checks",
            "ranking", "tables", "means" and "multivariate".
        options: those of any widget, such as `layout`.

    Its trait `study` is the `Study` as it now stands in the panels. It can be set, observed and linked.
    """

    study = StudyTrait(help="The `Study` as it now stands in the panels.")

    _esm = entry_module(_STATIC / "widget.js")
    _css = "\n".join(sheet.read_text(encoding="utf-8") for sheet in sorted(_STATIC.glob("*.css")))
    _page = traitlets.Unicode("").tag(sync=True)
    _most_bytes = traitlets.Int(MOST_BYTES).tag(sync=True)
    _starts_with = traitlets.Unicode("").tag(sync=True)
    _keeps_work = traitlets.Bool(False).tag(sync=True)

    def __init__(self, study: Any = None, *, panels: str | Iterable[str] | None = None, **options: Any) -> None:
        for name in options.keys() - set(self.trait_names()):
            raise unknown_name("argument of Workbench called", name, ["study", "panels", "layout", "tooltip"])
        self._panels = [require_choice("A panel", name, list(frame.TABS)) for name in as_names(panels)] or None
        self._state = State(starting_with(study))
        self._start = self._state.recipe.source
        self._pieces: dict[str, list[bytes]] = {}
        self._parts = PartSender(self.send)
        self._worker = Worker(self._state, self._draw, self._publish, self._report)
        self._current = CurrentStudy(self._worker, self._tell_observers)
        super().__init__(
            _keeps_work=self._panels is None or "data" in self._panels,
            _starts_with=self._start.name if self._start and self._start.name not in SAMPLES else "",
            **options,
        )
        # The dashboard is never saved as a notebook, so it needs no snapshot.
        self._snapshot_key = None if _IN_DASHBOARD else f"wb-snapshot-{self.model_id}"
        self._snapshot = snapshot_of(None, self._panels, self._snapshot_key) if self._snapshot_key else None
        self._shows_snapshot = False
        self.on_msg(self._receive)
        self._worker.submit(Task(""))
        self._worker.wait(_FIRST_DRAWING_SECONDS)

    def __repr__(self) -> str:
        return "Workbench(): the panels show in JupyterLab or with `workbench serve`."

    def _repr_mimebundle_(self, **options: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """For a host that takes one output only, and falls back on its HTML."""
        live, metadata = super()._repr_mimebundle_(**options) or ({}, {})
        return live | ({"text/html": self._snapshot["text/html"]} if self._snapshot else {}), metadata

    def _ipython_display_(self, **_options: Any) -> None:
        if _is_run_unattended():
            self._worker.wait()  # or the notebook could be written before there is an answer
        live, metadata = self._repr_mimebundle_()
        # An export, which cannot show the widget, takes the empty HTML and so shows only the snapshot.
        display(live | {"text/html": "<div></div>"}, metadata=metadata, raw=True)
        if shown := self._snapshot:
            display(shown, raw=True, display_id=self._snapshot_key)
            self._shows_snapshot = True
            if self._snapshot != shown:  # a drawing ended just then
                update_display(self._snapshot, raw=True, display_id=self._snapshot_key)

    def _tell_observers(self, old: Study | None, new: Study) -> None:
        self.notify_change(traitlets.Bunch(name="study", old=old, new=new, owner=self, type="change"))

    def _draw(self, may_postpone: bool = True) -> dict[str, Any]:
        page = Page(self._state, may_postpone)
        html = frame.draw(page, self._panels)
        self._state.tables = page.tables
        if page.has_postponed:
            return {"html": html, "figures": page.figures, "snapshot": None, "unfinished": True}
        snapshot = self._snapshot_key and snapshot_of(self._state.settings, self._panels, self._snapshot_key)
        return {
            "html": html,
            "figures": page.figures,
            "snapshot": snapshot and {"key": self._snapshot_key, "data": snapshot},
        }

    def _publish(self, page: dict[str, Any] | str, serial: int) -> None:
        content = {"html": tag("p.wb-error", page, role="alert"), "figures": {}} if isinstance(page, str) else page
        # Settings that cannot be drawn must not replace the last that could, or a reload would be no way out.
        draft = {} if isinstance(page, str) else {"draft": self._draft()}
        self._page = json_text(content | draft | {"serial": serial})
        if isinstance(page, dict) and page["snapshot"] and page["snapshot"]["data"] != self._snapshot:
            self._snapshot = page["snapshot"]["data"]
            if self._shows_snapshot:
                update_display(self._snapshot, raw=True, display_id=self._snapshot_key)
        if content.get("unfinished"):  # still in the worker's thread, so a newer action abandons this drawing too
            self._publish(self._draw(may_postpone=False), serial)
        else:
            self._current.tell_of_any_change()

    def _draft(self) -> dict[str, Any] | None:
        try:
            draft = drafts.draft_of(self._state, self._start) if self._keeps_work else None
        except Exception as error:
            # Our own fault. The page is still right, and tells the user that it is not kept.
            logging.getLogger("workbench").exception("The work could not be written out")
            return {"failure": f"Workbench failed to write it out ({type(error).__name__}).", "edited": True}
        self._parts.offer(draft.parts.values() if draft else ())
        return draft.for_page() if draft else None

    def _deliver(self, name: str, view: str, serial: int) -> None:
        """Sends a file, or the reason why there is none, without waiting for a drawing that a click may abandon."""
        if self._state.problem and ACTIONS[name] in (download, export):
            self.send({"kind": "refused", "view": view, "serial": serial, "reason": self._state.problem.message})
        while self._state.downloads:
            file, data = self._state.downloads.pop(0)
            self.send(
                {"kind": "draw" if file == TO_DRAW else "download", "view": view, "serial": serial, "name": file},
                [data],
            )

    def _report(self, task: str, fraction: float | None) -> None:
        self.send({"kind": "progress", "task": task, "fraction": fraction})

    def _receive(self, _widget: Any, message: dict[str, Any], buffers: list[Any]) -> None:
        kind, serial, view = message.get("kind"), int(message.get("serial", 0)), message.get("view", "")
        if kind == "ping":
            self.send(message)
        elif kind == "plotly":
            self.send({"kind": "plotly"}, [drawing_script().encode()])
        elif kind == "part":
            self._parts.answer(message)
        elif kind == "cancel":
            self._pieces.pop(view, None)
            self._worker.cancel(serial)
        elif kind == "piece":
            earlier = self._pieces.get(view, []) if message["offset"] else []
            self._pieces[view] = [*earlier, bytes(buffers[0]) if buffers else b""]
            self.send(message)
        elif kind == "action" and (does := json.loads(message["does"]))[0] in ACTIONS:
            name, values = does[0], message.get("values", [])
            if "file" in message:
                name, values = _with_content(name, str(message["file"]), b"".join(self._pieces.pop(view, [])))
            done = partial(self._deliver, name, view, serial)
            self._worker.submit(Task(name, (*does[1:], *values), message["does"], serial, done))


def _with_content(name: str, file: str, content: bytes) -> tuple[str, list[Any]]:
    """The action and its value, where a file or a long text has come ahead in pieces, as sockets limit a message."""
    if ACTIONS[name] in (drafts.resume, drafts.come_back):
        return name, [content]
    if ACTIONS[name] is not open_file:
        return name, [content.decode()]
    return (
        (drafts.open_draft.__name__, [content]) if content.startswith(drafts.START) else (name, [Upload(file, content)])
    )


def _is_run_unattended() -> bool:
    """As by `nbconvert --execute`, which lets no cell ask for input. Voilà does not either, but someone is waiting."""
    kernel = getattr(get_ipython(), "kernel", None)
    request = kernel.get_parent().get("content", {}) if hasattr(kernel, "get_parent") and kernel else {}
    return request.get("allow_stdin") is False and not _IN_DASHBOARD
