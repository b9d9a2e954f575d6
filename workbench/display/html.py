"""Documents and tables as HTML."""

from collections.abc import Callable, Iterable
from typing import Any

from workbench.display.document import Document, Table, own_notes_first
from workbench.display.markup import Html, join, tag
from workbench.display.text import MOST_ROWS_SHOWN
from workbench.notes import Audience, Note

_MOST_UNFOLDED = 3
# MathJax would typeset anything between two dollar signs in a user's names.
NO_MATH = "tex2jax_ignore.mathjax_ignore"


def table_html(
    table: Table,
    everything: bool = False,
    row_attributes: Callable[[Any], dict[str, Any]] | None = None,
    most: int | None = MOST_ROWS_SHOWN,
) -> Html:
    headings, rows, numeric = table.shown(everything, most)
    explanations = [""] * len(table.index_names) + [table.heading(column)[1] for column in table.columns(everything)]
    sides = [f"text-align:{'right' if right else 'left'}" for right in numeric]
    head = [
        tag("th", heading, style=side, title=explanation or None, scope="col")
        for heading, side, explanation in zip(headings, sides, explanations, strict=True)
    ]
    body = []
    for label, row in zip(table.frame.index, rows, strict=False):
        marked = label in table.emphasis
        cells = [tag("td", cell, style=side) for cell, side in zip(row, sides, strict=True)]
        star = tag("td", "*" if marked else "") if table.emphasis else None
        extra = row_attributes(label) if row_attributes else {}
        body.append(tag("tr", cells, star, style="font-weight:600" if marked else None, **extra))
    more = ""
    if len(rows) < len(table.frame):
        more = f" Only the first {len(rows):,} of {len(table.frame):,} rows are shown."
    return join(
        tag(
            "table.wb-table",
            tag("caption", table.title, style="text-align:left;font-weight:600;caption-side:top"),
            tag("thead", tag("tr", head, tag("td") if table.emphasis else None)),
            tag("tbody", body),
        ),
        tag("p.wb-legend", table.foot + more) if table.foot or more else None,
    )


def notes_html(notes: Iterable[Note], write: Callable[[Note], Any], fold: bool = True) -> Html:
    """Many notes on the table are folded away, so that they do not bury a warning."""

    def listed(some: list[Note]) -> Html:
        items = [tag("li", write(note), classes="wb-warns" if note.weight == "warning" else None) for note in some]
        return tag("ul.wb-notes", items) if items else join()

    ordered = own_notes_first(notes)
    folded = [note for note in ordered if note.kind == "table" and note.weight != "warning"]
    if not fold or len(folded) <= _MOST_UNFOLDED:
        return listed(ordered)
    summary = tag("summary", f"{len(folded)} notes on how the table was read")
    in_sight = [note for note in ordered if note not in folded]
    return join(listed(in_sight), tag("details.wb-legend", summary, listed(folded)))


def document_html(document: Document, audience: Audience, most: int = MOST_ROWS_SHOWN, fold: bool = True) -> Html:
    return join(
        tag("p.wb-opening", tag("strong", document.opening)) if document.opening else None,
        (table_html(table, most=most) for table in document.tables),
        notes_html(document.notes, lambda note: note.worded_for(audience), fold),
    )


def as_notebook_html(document: Document) -> str:
    return str(tag(f"div.{NO_MATH}", document_html(document, "python")))
