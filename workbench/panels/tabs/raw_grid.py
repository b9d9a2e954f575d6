"""The file as a grid of cells, on which two clicks mark the table."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from workbench.data.reading.options import Area, column_letters
from workbench.display.markup import Html, join, tag
from workbench.errors import InputError
from workbench.panels.commands import any_use_of, click, takes
from workbench.panels.controls import controls, hint
from workbench.panels.opening import read_as
from workbench.panels.page import Page
from workbench.panels.recipe import Upload
from workbench.panels.state import Refused, State, action
from workbench.panels.tabs.raw_cells import RawCells, raw_cells

_MOST_LETTERS = 40
_SHADES = {"names": "column names", "data": "data", "neither": "not read"}


@action
def mark_corner(state: State, cell: str) -> None:
    """The second corner has the file read again, and the same one twice gives up. "M" is the end of that column."""
    first = state.view.corner
    state.look(replace(state.view, corner="" if first else cell))
    if not first or first == cell:
        return
    unread = state.unread
    upload = unread or (state.recipe.source and state.recipe.source.upload)
    try:
        if upload and upload.options.header is not None:  # which was chosen for another table
            read_as(state, "header", None)
        read_as(state, "cells", _between(first, cell))
    except InputError as error:
        state.unread = unread  # a slip of the mouse leaves the file as it was read
        raise Refused(error.worded_for("reader")) from None


def _between(first: str, second: str) -> str:
    """From the top left to the bottom right, whichever corners were clicked."""
    top, left, bottom, right = Area.of(f"{first}:{second}")
    return f"{column_letters(left)}{top}:{column_letters(right)}{bottom if second[-1].isdigit() else ''}"


def draw(page: Page, upload: Upload) -> Html:
    cells = raw_cells(upload.content, upload.name, upload.options)
    if not cells or not cells.rows:
        return join()
    corner, marked = page.view.corner, upload.options.cells
    if corner:
        prompt = f"Now click the opposite corner of the table, or {corner} again to start over."
    else:
        prompt = "To mark the table yourself, click two opposite corners of it, with its column names."
    keys = [tag("span", tag("i", data_role=role), words) for role, words in _SHADES.items()]
    return join(
        tag("p.wb-raw-prompt", prompt, role="status", data_waiting=str(bool(corner)).lower()),
        tag("div.wb-scroll.wb-raw", _grid(page, cells), tabindex=0, role="region", aria_label="The cells of the file"),
        hint(tag("span.wb-raw-keys", keys)),
        page.error_for(any_use_of(mark_corner)),
        controls(
            page.text("Cells", marked or "", takes(read_as, "cells"), placeholder="such as B4:M11", size=14),
            marked and page.button("Find the table for me", takes(read_as, "cells").with_value(None)),
        ),
    )


def _grid(page: Page, cells: RawCells) -> Html:
    columns, corner = list(_with_gaps(cells.columns, 0)), page.view.corner

    def cell(number: int | None, j: int | None, is_end: bool = False) -> Html:
        if j is None or (number is None and not (is_end and corner)):
            return tag("td", "…")
        if number is None:
            return tag("td", page.button("to the end", click(mark_corner, column_letters(j)), tabindex=-1))
        name, text = f"{column_letters(j)}{number}", "".join(cells.rows[number][j : j + 1])[:_MOST_LETTERS]
        title = f"{name}: {text}" if text else name
        # The keyboard has the box under the grid, and need not pass through every cell.
        button = page.button(text, click(mark_corner, name), title=title, aria_label=title, tabindex=-1)
        return tag("td", button, data_role=cells.role(number, j), data_corner=name == corner and "true")

    def line(number: int | None, is_end: bool = False) -> Html:
        return tag("tr", tag("th", number or "…", scope="row"), [cell(number, j, is_end) for j in columns])

    letters = [tag("th", "…" if j is None else column_letters(j), scope="col") for j in columns]
    body = [*map(line, _with_gaps(cells.rows, 1)), cells.goes_on and line(None, is_end=True)]
    return tag("table", tag("thead", tag("tr", tag("td"), letters)), tag("tbody", body))


def _with_gaps(positions: Iterable[int], first: int) -> Iterator[int | None]:
    """With None where some are left out."""
    for position in positions:
        if position > first:
            yield None
        yield position
        first = position + 1
