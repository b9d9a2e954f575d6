"""The report as one HTML file that needs no network."""

from dataclasses import replace
from pathlib import Path

from workbench.display.document import Section
from workbench.display.html import notes_html, table_html
from workbench.display.markup import Html, join, json_text, tag
from workbench.display.pictures import drawing_script
from workbench.display.theme import Figure
from workbench.display.wide_tables import in_parts
from workbench.report.parts import Chapter, Front, Report, in_rows

_MOST_ROWS = 200
_MOST_ROWS_UNBROKEN = 30
_LETTERS_ACROSS = 150
"""What fits once the page's script has made a wide table smaller."""


def web_page(report: Report) -> bytes:
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width"),
        tag("link", rel="icon", href="data:,"),
        tag("title", report.title),
        tag("style", Html(Path(__file__).with_name("report.css").read_text(encoding="utf-8"))),
    )
    page = _WebPage()
    chapters = [(chapter, report.rest_of(chapter)) for chapter in report.chapters]
    body = tag(
        "body",
        page.front(report.title, report.front, report.other_answers),
        _contents(chapters),
        tag("section", tag("h2", "Methods"), tag("p", report.methods), id="methods"),
        [page.chapter(number, chapter, sections) for number, (chapter, sections) in enumerate(chapters)],
        tag("script", Html(json_text(page.figures)), id="figures", type="application/json"),
        tag("script", Html(drawing_script())),
        tag("script", Html(Path(__file__).with_name("report.js").read_text(encoding="utf-8"))),
    )
    return f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}".encode(errors="replace")


def _contents(chapters: list[tuple[Chapter, list[Section]]]) -> Html:
    entries = [tag("li", tag("a", tag("strong", "Methods"), href="#methods"))]
    for number, (chapter, sections) in enumerate(chapters):
        links = [
            [" · " if i else ": ", tag("a", section.title.removesuffix(chapter.suffix), href=f"#part-{number}-{i}")]
            for i, section in enumerate(sections)
        ]
        entries.append(tag("li", tag("a", tag("strong", chapter.title), href=f"#part-{number}"), links))
    return tag("nav", tag("h2", "Contents"), tag("ul", entries))


class _WebPage:
    """Keeps the figures in the order of their places."""

    def __init__(self) -> None:
        self.figures: list[Figure] = []

    def front(self, title: str, front: Front, other_answers: tuple[str, ...] = (), anchor: str | None = None) -> Html:
        headline = front.headline
        return tag(
            "div.front",
            tag("h1", title, id=anchor),
            tag("p.wb-answer", tag("strong", headline.answer), " ", headline.details),
            [tag("p.wb-caution", note.worded_for("reader")) for note in headline.cautions],
            tag("ul.others", [tag("li", answer) for answer in other_answers]) if other_answers else None,
            tag("p", front.design) if front.design else None,
            self._figures(front.figures),
            [self._section(excerpt) for excerpt in front.excerpts],
        )

    def chapter(self, number: int, chapter: Chapter, sections: list[Section]) -> Html:
        anchor = f"part-{number}"
        opening = tag("h1", chapter.title, id=anchor)
        if chapter.front:
            opening = self.front(chapter.title, chapter.front, anchor=anchor)
        return join(opening, [self._section(section, f"{anchor}-{i}") for i, section in enumerate(sections)])

    def _section(self, section: Section, anchor: str | None = None) -> Html:
        document = section.document
        tables = []
        for table in (part for whole in document.tables for part in in_parts(whole, _LETTERS_ACROSS)):
            if len(table.frame) > _MOST_ROWS:
                table = replace(table, legend=f"{table.legend} The workbook has more.".strip())
            kind = "div.short" if len(table.frame) <= _MOST_ROWS_UNBROKEN else "div"
            tables.append(tag(kind, table_html(table, most=_MOST_ROWS)))
        tests = [tag("li", f"{label}: {written}") for label, written in section.tests]
        return tag(
            "section",
            tag("h2", section.title),
            tag("p.wb-opening", document.opening) if document.opening else None,
            tag("ul.tests", tests, classes="short" if len(tests) <= _MOST_ROWS_UNBROKEN else None) if tests else None,
            tables,
            notes_html(document.notes, lambda note: note.worded_for("reader"), fold=False),
            self._figures(section.figures),
            id=anchor,
        )

    def _figures(self, figures: tuple[Figure, ...]) -> Html:
        rows = in_rows(figures)
        self.figures += [figure for row in rows for figure in row]
        return join(tag("div.figures", [tag("div.figure") for _ in row]) for row in rows)
