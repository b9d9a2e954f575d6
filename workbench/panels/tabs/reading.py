"""The controls that settle how a file is read."""

import io
from typing import Any

from workbench.data.reading.decoding import unusual_cells
from workbench.display.markup import Html, join
from workbench.panels.commands import takes
from workbench.panels.controls import controls
from workbench.panels.opening import read_as
from workbench.panels.page import Page
from workbench.panels.recipe import Upload
from workbench.panels.tabs import raw_grid

_GUESS: dict[Any, str] = {None: "guess"}
_READ_OPTIONS: dict[str, tuple[str, dict[Any, str]]] = {
    "decimal": ("Decimal mark", _GUESS | {".": "point: 1.5", ",": "comma: 1,5"}),
    "separator": ("Separator", _GUESS | {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "spaces"}),
    "encoding": ("Encoding", _GUESS),
    "header": ("Header row", _GUESS | {0: "none"} | {row: str(row) for row in range(1, 21)}),
    "units_row": ("Units row", _GUESS | {True: "skip it", False: "there is none"}),
    "totals": ("Totals", _GUESS | {False: "keep those rows", True: "skip doubtful ones too"}),
    "merge_levels": ("Merge levels", _GUESS | {True: "all spellings", False: "none"}),
    "fill_down": ("Blanks under a label", _GUESS | {True: "mean the same label", False: "are missing"}),
}
_ENCODINGS = {
    "utf-8": "Unicode",
    "utf-16": "Unicode",
    "cp1252": "Western",
    "cp1250": "Central European",
    "iso8859-2": "Central European",
    "cp1257": "Baltic",
    "cp1254": "Turkish",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "mac_roman": "old Mac",
    "cp850": "DOS",
    "cp932": "Japanese",
    "gb18030": "Chinese",
    "big5": "Chinese",
    "cp949": "Korean",
}
_BYTES_SEARCHED = 2**20


def options(page: Page, upload: Upload) -> Html:
    selects = []
    for name, (label, choices) in _READ_OPTIONS.items():
        chosen = getattr(upload.options, name)
        if name == "encoding":
            choices = choices | _encodings(upload.content)
        if chosen not in choices:  # as a note's button may have set it
            choices = choices | {chosen: str(chosen)}
        selects.append(page.select(label, choices, chosen, takes(read_as, name)))
    if upload.options.accounting is not None:  # only a note's button leads here
        signs = _GUESS | {True: "are negative", False: "are not negative"}
        selects.append(page.select("(8.71) and 8.71-", signs, upload.options.accounting, takes(read_as, "accounting")))
    codes = upload.options.missing or ""
    missing = page.text("Missing codes", codes, takes(read_as, "missing"), placeholder="such as -999")
    return join(page.attempt(lambda: raw_grid.draw(page, upload), quiet=True), controls(selects, missing))


def _encodings(content: bytes | str) -> dict[str, str]:
    """Each with its reading of a cell of the file, so that one can be picked by eye."""
    start = content[:_BYTES_SEARCHED] if isinstance(content, bytes) else b""
    cells = [] if b"\0" in start else unusual_cells(io.BytesIO(start))
    example = cells[0].strip(b'" ')[:24] if cells else b""
    return {
        name: f"{script} ({name})" + (f": {example.decode(name, 'replace')}" if example and name != "utf-16" else "")
        for name, script in _ENCODINGS.items()
    }
