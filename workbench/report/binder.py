"""Collects a report's sections and the sentences of its methods, one result at a time."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from workbench.analyses.traced import Traced
from workbench.display.document import Document, Section
from workbench.display.result import Plottable, Result, drawer, kind_drawn_by
from workbench.display.theme import Figure
from workbench.errors import InputError
from workbench.progress import checkpoint
from workbench.report.figure_names import figure_name, parts_of
from workbench.report.findings import Findings
from workbench.report.methods import Account

Shown = TypeVar("Shown", bound=Result)


class Binder:
    """An analysis that the data do not allow keeps its heading and gives the reason. Nothing is said twice."""

    def __init__(self, findings: Findings) -> None:
        self.steps: list[Account] = []
        self._sections: list[Section] = []
        self._said = set(findings.model.notes)
        self._drawn: list[Figure] = []
        self.turn_to(findings)

    def turn_to(self, findings: Findings, suffix: str = "") -> None:
        """What is added from here on is of this response."""
        self._findings, self._suffix = findings, suffix
        self._refused: dict[str, str] = {}
        # A reader may turn to one response alone, and must find there whatever bears on its numbers.
        self._said = {note for note in self._said if note.kind == "method" or note in findings.model.notes}

    def add(
        self,
        title: str,
        find: Callable[[], Traced[Shown]],
        draw: Sequence[Callable[[Shown], Figure]] = (),
        topic: str | None = "",
        by: str = "",
    ) -> Shown | None:
        """With the plots that these of its methods draw, and with any other that the user has edited.

        `topic` is its place in the methods, and None where another result has said the same.
        """
        checkpoint(f"Writing the report: {title}{self._suffix}")
        try:
            found = find()
            result = found.value
            document = result.document()
        except InputError as error:
            reason = error.worded_for("reader")
            first = self._refused.setdefault(reason, title)
            self.put(
                Section(title, Document(reason if first == title else f"This cannot be given either; see {first}."))
            )
            return None
        figures = self._figures(found, list(map(kind_drawn_by, draw))) if isinstance(result, Plottable) else ()
        self.put(Section(title, document.without(self._said), figures))
        self._said.update(document.notes)
        if topic is not None:
            self.steps.append(Account(topic, result.methods, self._findings.response_name or "", by))
        return result

    def join(self, title: str, documents: Sequence[Document]) -> None:
        """Several under one heading, with nothing for the methods."""
        opening = " ".join(filter(None, (document.opening for document in documents)))
        tables = tuple(table for document in documents for table in document.tables)
        notes = tuple(dict.fromkeys(note for document in documents for note in document.notes))
        self.put(Section(title, Document(opening, tables, notes).without(self._said)))

    def put(self, section: Section) -> None:
        self._sections.append(replace(section, title=section.title + self._suffix))

    def explain(self, sentence: str) -> None:
        """Says what the columns of the last section's first table are, if it has one."""
        document = self.last.document
        for first in document.tables[:1]:
            explained = replace(first, key=sentence)
            self.last = replace(self.last, document=replace(document, tables=(explained, *document.tables[1:])))

    @property
    def last(self) -> Section:
        return self._sections[-1]

    @last.setter
    def last(self, section: Section) -> None:
        self._sections[-1] = section

    def take(self) -> tuple[Section, ...]:
        """The sections since the last call."""
        taken, self._sections = tuple(self._sections), []
        return taken

    def _figures(self, found: Traced[Any], wanted: Sequence[str]) -> tuple[Figure, ...]:
        findings, figures = self._findings, []
        for kind, options in self._candidates(found, wanted):
            with suppress(InputError):  # such as residuals for a table of cells; the tables say what there is
                plain = drawer(found.value, kind)(**options)
                style = findings.plan.style_of(findings.style_name(found, kind, options, plain))
                is_shown = style.arguments() or (kind in wanted and not options)
                if is_shown and plain not in self._drawn:
                    self._drawn.append(plain)
                    figures.append(style.applied_to(plain))
        return tuple(figures)

    def _candidates(self, found: Traced[Any], wanted: Sequence[str]) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each kind of plot with the options that an edited one was drawn with, and then with none."""
        styles, response = sorted(dict(self._findings.plan.styles)), self._findings.response_name
        edited = [(name, parts) for name in styles if (parts := parts_of(name))]
        for kind in dict.fromkeys([*wanted, *(found.value.kinds if styles else ())]):
            own = [
                parts["options"]
                for name, parts in edited
                if name == figure_name(found, response, kind, parts["options"])
            ]
            yield from ((kind, options) for options in own)
            if kind in wanted or len(edited) < len(styles):
                yield kind, {}
