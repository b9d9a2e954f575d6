"""One drawing of the panels: results as tables, figures and notes, with the Python that gives them."""

import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from workbench.analyses.traced import Drawing, Traced
from workbench.display.document import Table
from workbench.display.html import notes_html, table_html
from workbench.display.markup import Html, join, tag
from workbench.display.result import Result
from workbench.display.theme import Figure
from workbench.errors import InputError
from workbench.notes import Note
from workbench.panels.actions import export
from workbench.panels.commands import Click, Takes, click, takes
from workbench.panels.controls import Controls, hint, row
from workbench.panels.figure_export import code_for, figure_html
from workbench.panels.opening import NO_FILE
from workbench.panels.remedies import apply_remedy, can_apply, needs_the_file
from workbench.panels.state import State
from workbench.report.findings import Findings

_LOOK_BACK = 40
_MOST_ROWS = 2_000
_EXPORTS = {"": "Export…", "copy": "Copy for a word processor", "csv": "CSV", "md": "Markdown", "tex": "LaTeX"}


class Page(Controls):
    def __init__(self, state: State, may_postpone: bool = False) -> None:
        super().__init__(state)
        self.may_postpone, self.has_postponed = may_postpone, False
        """Whether slow work may be left to a second drawing, and whether any was."""
        self.figures: dict[str, Figure] = {}
        self.tables: dict[str, tuple[Table, bool]] = {}
        self.code: list[str] = []
        self.said: set[Note] = set()
        self.offered: list[str] = []
        """The tabs that a button can lead to."""
        self._drawn_from = self.settings

    @property
    def _findings(self) -> Findings:
        return self._drawn_from.findings()

    def result(self, draw: Callable[[Findings], Any], key: str = "", look_back: bool = True) -> Html:
        """Draws from the current settings, or else from the last that worked, marked as out of date."""
        problem = self.state.problem
        try:
            content = join(draw(self.settings.findings()))
            return (
                self._outdated(content, key)
                if problem and problem.outdates
                else tag("div.wb-result", tag("div", content), data_key=key)
            )
        except InputError as error:
            message = self.error(error.worded_for("reader"))
        code = list(self.code)
        for settings in self.state.earlier[:_LOOK_BACK] if look_back else ():
            self._drawn_from = settings
            try:
                content = join(draw(settings.findings()))
            except InputError:
                continue
            finally:
                self._drawn_from = self.settings
            self.code = code
            return join(message, self._outdated(content, key))
        return tag("div.wb-result", message, data_key=key)

    def attempt(self, draw: Callable[[], Any], quiet: bool = False) -> Html:
        """A small part that gives its reason where it cannot be drawn."""
        try:
            return join(draw())
        except InputError as error:
            return join() if quiet else hint(error.worded_for("reader"))

    def table(
        self,
        table: Table,
        everything: bool = False,
        on_row: Callable[[Any], Click | None] | None = None,
        selected: Any = None,
    ) -> Html:
        key = f"{table.title} {sum(name.startswith(table.title) for name in self.tables) + 1}"
        self.tables[key] = table, everything

        def attributes(label: Any) -> dict[str, Any]:
            does = on_row(label) if on_row else None
            return (
                {"data_does": does.text, "tabindex": 0, "aria_selected": str(label == selected).lower()} if does else {}
            )

        options = [tag("option", text, value=json.dumps(kind), selected=not kind) for kind, text in _EXPORTS.items()]
        menu = tag("select.wb-export", options, aria_label=f"Export {table.title}", data_does=takes(export, key).text)
        return tag("div.wb-tabular", menu, tag("div.wb-scroll", table_html(table, everything, attributes, _MOST_ROWS)))

    def figure(self, drawing: Drawing, on_click: Takes[int] | None = None, height: int | None = None) -> Html:
        try:
            figure = drawing.draw()
        except InputError as error:
            return hint(error.worded_for("reader"))
        key = f"{drawing.kind} {sum(name.startswith(drawing.kind) for name in self.figures) + 1}"
        name = self._findings.style_name(drawing.of, drawing.kind, drawing.options, figure)
        style, layout = self.plan.style_of(name), figure["layout"]
        if height and height < layout["height"] <= 320 and not style.arguments():
            layout["height"] = height
        self.figures[key] = style.applied_to(figure)
        self.code.append(code_for(drawing, style))
        return figure_html(self, key, name, figure, self.figures[key], on_click)

    def note(self, note: Note) -> Html:
        """Its text, and a button for its remedy."""
        remedy = note.remedy
        if remedy is None or not can_apply(remedy, self.recipe):
            return join(note.worded_for("reader"), remedy and needs_the_file(remedy) and f" {NO_FILE}")
        does = click(apply_remedy, remedy.argument, remedy.value)
        return join(note.worded_for("reader"), " ", self.button(remedy.button, does, classes="wb-remedy"))

    def notes(self, notes: Iterable[Note], fold: bool = True) -> Html:
        """The notes that this page has not said yet."""
        new = [note for note in notes if note not in self.said]
        self.said.update(new)
        return notes_html(new, self.note, fold)

    def document(self, of: Traced[Result], *figures: Html, everything: bool = False) -> Html:
        """Any result as it describes itself. The study's own notes are left to the Ranking and Data tabs."""
        document = of.value.document()
        self.code.append(of.code)
        tables = [self.table(table, everything) for table in document.tables]
        with suppress(InputError):
            document = document.without(self.recipe.model.notes)
        return join(
            document.opening and tag("p.wb-opening", document.opening),
            row(tables[:1], *figures) if len(figures) < 2 else [tag("div.wb-plots", figures), row(tables[:1])],
            row(tables[1:]),
            self.notes(document.notes),
        )

    def _outdated(self, content: Html, key: str) -> Html:
        return tag("div.wb-result.wb-outdated", tag("div", content), tag("span.wb-badge", "Out of date"), data_key=key)
