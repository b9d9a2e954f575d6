"""What a report is made of, whatever its format."""

from dataclasses import dataclass, field, replace

import pandas as pd

from workbench.display.document import Document, Section
from workbench.display.figure_style import for_print
from workbench.display.theme import Figure
from workbench.notes import Note

WHOLE_WIDTH_MM, HALF_WIDTH_MM = 172, 85


@dataclass(frozen=True)
class Headline:
    """The verdict on one response, or the reason why there is none."""

    answer: str
    details: str = ""
    cautions: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Front:
    """One page on one response, for a reader who will read no more."""

    headline: Headline
    design: str
    figures: tuple[Figure, ...] = ()
    excerpts: tuple[Section, ...] = ()
    """The table, the means and the comparisons, each under the title of the section that it is taken from."""


@dataclass(frozen=True)
class Chapter:
    title: str
    sections: tuple[Section, ...]
    """Whole. `Report.rest_of` leaves out what a front page has shown."""
    front: Front | None = None
    suffix: str = ""
    """What the titles of its sections end in, to name their response."""
    headline: Headline | None = None
    """Where its first section is a verdict, the sentences which that has given up to a front page."""


@dataclass(frozen=True)
class Report:
    title: str
    front: Front
    other_answers: tuple[str, ...]
    """The first sentence on each further response, whose own page opens its chapter."""
    methods: str
    chapters: tuple[Chapter, ...]
    alpha: float
    data: pd.DataFrame = field(compare=False)

    @property
    def fronts(self) -> list[Front]:
        return [self.front, *(chapter.front for chapter in self.chapters if chapter.front)]

    @property
    def sections(self) -> list[Section]:
        return [section for chapter in self.chapters for section in chapter.sections]

    def rest_of(self, chapter: Chapter) -> list[Section]:
        """Its sections without what a front page says. One that has nothing more to say is left out."""
        excerpts = {excerpt.title: excerpt.document for front in self.fronts for excerpt in front.excerpts}
        cautions = [note for front in self.fronts for note in front.headline.cautions]
        sections = []
        for section in chapter.sections:
            shown = excerpts.get(section.title, Document())
            document, tables = section.document.without({*cautions, *shown.notes}), shown.tables
            rest = tuple(table for table in document.tables if table not in tables)
            if document.opening and len(rest) < len(document.tables):
                where = "opens this chapter" if chapter.front else "is on the first page"
                document = replace(document, opening=f"{document.opening} The table {where}.")
            document = replace(document, tables=rest)
            if document.opening or document.tables or document.notes or section.figures or section.tests:
                sections.append(replace(section, document=document))
        return sections


def in_rows(figures: tuple[Figure, ...]) -> list[list[Figure]]:
    """Each at its size on the page. Two that need little room stand side by side."""
    rows: list[list[Figure]] = []
    for figure in figures:
        if rows and len(rows[-1]) == 1 and _is_small(rows[-1][0]) and _is_small(figure):
            rows[-1].append(figure)
        else:
            rows.append([figure])
    return [[for_print(each, WHOLE_WIDTH_MM if len(row) == 1 else HALF_WIDTH_MM) for each in row] for row in rows]


def _is_small(figure: Figure) -> bool:
    layout = figure["layout"]
    if "width" in layout:
        return bool(layout["meta"]["width_mm"] <= HALF_WIDTH_MM)
    has_names = any(
        "showgrid" in axis and "ticktext" in axis for axis in (layout.get("xaxis", {}), layout.get("yaxis", {}))
    )
    return not has_names and len(figure["data"]) <= 4
