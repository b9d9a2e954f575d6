"""The Data tab: where the table comes from, and a look at it."""

from typing import Any

import pandas as pd

from workbench.data.levels import level_label
from workbench.data.origin import notes_of, row_numbers_of
from workbench.display.markup import Html, join, tag
from workbench.panels.commands import takes
from workbench.panels.controls import controls, hint, or_else
from workbench.panels.opening import NO_FILE, paste, reread_as
from workbench.panels.page import Page
from workbench.panels.tabs import reading, roles, rows, terms, typing_in
from workbench.prose import counted
from workbench.samples import SAMPLES

_ROWS_PREVIEWED = 50
_COLUMNS_PREVIEWED = 60
_MOST_DIGITS_WRITTEN = 10
_MOST_LETTERS_EDITED = 2_000_000


def draw(page: Page) -> Html:
    source = page.recipe.source
    typed = source.entry if source else None
    ways_in = join(
        page.fold("paste", "Paste from a spreadsheet", lambda: _paste_box(page)),
        page.fold("type", "Type a layout", lambda: typing_in.draw(page)),
    )
    if source is None:
        return join(tag("p.wb-opening", "Choose a sample or open a file above, or enter a table here."), ways_in)
    if typed and source.data.empty:
        return ways_in
    return join(
        ways_in,
        tag(
            "div.wb-halves",
            tag("div", tag("h3", "What each column is"), roles.draw(page), tag("h3", "The model"), terms.draw(page)),
            tag("div", _preview(page), rows.draw(page)),
        ),
    )


def _paste_box(page: Page) -> Html:
    upload = page.recipe.source and page.recipe.source.upload
    text = upload.content if upload and isinstance(upload.content, str) else ""
    placeholder = "Copy the cells in your spreadsheet, column names included, and paste them here."
    is_too_long = len(text) > _MOST_LETTERS_EDITED  # a part of it must never stand in for the whole
    if is_too_long:
        placeholder = "The table that was pasted is too long to edit here. Paste another to take its place."
    return controls(
        page.text(
            "Pasted table",
            "" if is_too_long else text,
            takes(paste),
            True,
            5,
            placeholder=placeholder,
            data_live=True,
            data_bulk=True,
            cols=90,
            wrap="off",
        )
    )


def _previewed(value: Any) -> str:
    """Numbers as they were written, but those that were computed to six digits."""
    if pd.isna(value) is True:
        return ""
    if isinstance(value, float) and float(f"{value:.{_MOST_DIGITS_WRITTEN}g}") != value and abs(value) < 1e6:
        return f"{value:.6g}"
    return level_label(value)[:60]


def _preview(page: Page) -> Html:
    source = page.recipe.source
    assert source is not None
    data = page.recipe.prepared.data
    sheets, upload = source.data.attrs.get("sheets", ()), source.upload
    sheet = (
        upload
        and len(sheets) > 1
        and page.select(
            "Sheet",
            or_else("the first with a table", sheets),
            upload.options.sheet,
            takes(reread_as, "sheet"),
        )
    )
    shown = data.iloc[:_ROWS_PREVIEWED, :_COLUMNS_PREVIEWED]
    numbers = row_numbers_of(data)
    body = [
        tag(
            "tr",
            tag("th", numbers.number(label)),
            (tag("td", _previewed(value)) for value in values),
        )
        for label, *values in shown.itertuples(name=None)
    ]
    table = tag(
        "table.wb-table",
        tag("thead", tag("tr", tag("th", "row"), (tag("th", name) for name in shown.columns))),
        tag("tbody", body),
    )
    return join(
        tag("h3", f"The table: {counted(len(data), 'row')}, {counted(data.shape[1], 'column')}"),
        controls(sheet),
        tag("div.wb-scroll.wb-preview", table, tabindex=0, role="region", aria_label="Preview of the table"),
        len(data) > len(shown) and hint(f"The first {len(shown)} rows are shown."),
        page.notes(notes_of(data), fold=False),
        page.attempt(lambda: page.notes(page.recipe.model.notes), quiet=True),
        not (page.state.unread or source.entry or source.name in SAMPLES)
        and (upload or "file_rows" in source.data.attrs)
        and page.fold(
            "reading", "Change how the file is read", lambda: reading.options(page, upload) if upload else hint(NO_FILE)
        ),
    )
