"""Documents and tables as plain text, Markdown and LaTeX."""

import re
import sys
import textwrap
import unicodedata

from workbench.display.document import Document, Table, own_notes_first
from workbench.display.latex import greek_name, latex_text
from workbench.notes import Audience

WIDTH = 110
MOST_ROWS_SHOWN = 400
_IN_ASCII = {"−": "-", "–": "-", "—": "-", "×": "x", "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+/-", "√": "sqrt"}
_IN_ASCII |= {"²": "^2", "³": "^3", "…": "...", "’": "'", "∞": "inf", "→": "->", "∅": "empty"}


def as_text(document: Document, audience: Audience = "python", most: int | None = MOST_ROWS_SHOWN) -> str:
    """Ready to print: see `for_output`."""
    parts = [_printable(document.opening), *(table_text(table, most) for table in document.tables)]
    if document.notes:
        # Notes stay on one line each, for the terminal to wrap and for grep to find.
        lines = [f"- {_printable(note.worded_for(audience))}" for note in own_notes_first(document.notes)]
        parts.append("\n".join(["Notes", *lines]))
    return for_output("\n\n".join(filter(None, parts)))


def table_text(table: Table, most: int | None = None) -> str:
    headings, rows, numeric = table.shown(most=most)
    lines = [[for_output(_printable(cell)) for cell in row] for row in (headings, *rows)]
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]
    stars = ["", *("*" if label in table.emphasis else "" for label in table.frame.index[:most])]
    body = [
        "  ".join([*map(_pad, line, widths, numeric), star]).rstrip() for line, star in zip(lines, stars, strict=True)
    ]
    more = [f"... and {len(table.frame) - len(rows):,} more rows"] if len(rows) < len(table.frame) else []
    return "\n".join([_printable(table.title), *body, *more, *textwrap.wrap(_printable(table.foot), WIDTH)])


def as_markdown(table: Table, everything: bool = False) -> str:
    headings, rows, numeric = table.shown(everything)
    lines = [[re.sub(r"([\\`*_\[\]<>|$~&#!])", r"\\\1", _printable(cell)) for cell in row] for row in (headings, *rows)]
    lines.insert(1, ["---:" if right else ":---" for right in numeric])
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def as_latex(table: Table, everything: bool = False) -> str:
    """A tabular for the booktabs package."""
    headings, rows, numeric = table.shown(everything)
    head, *body = (" & ".join(latex_text(_printable(cell)) for cell in row) + r" \\" for row in (headings, *rows))
    alignment = "".join("r" if right else "l" for right in numeric)
    return "\n".join(
        [
            rf"\begin{{tabular}}{{{alignment}}}",
            r"\toprule",
            head,
            r"\midrule",
            *body,
            r"\bottomrule",
            r"\end{tabular}",
            "",
        ]
    )


def for_output(text: str) -> str:
    """With what standard output cannot encode spelled out, as α must be where Windows sends it to a file."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    if _can_encode(text, encoding):
        return text
    return "".join(letter if _can_encode(letter, encoding) else _spelled(letter) for letter in text)


def _can_encode(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


def _spelled(letter: str) -> str:
    """Other letters become escapes, which unlike question marks keep two names apart."""
    return _IN_ASCII.get(letter) or greek_name(letter) or letter.encode("ascii", "backslashreplace").decode()


def _printable(text: str) -> str:
    """Control characters in a user's text must not steer the terminal or break a line."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _width(text: str) -> int:
    spacing = (letter for letter in text if not unicodedata.combining(letter))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in spacing)


def _pad(text: str, width: int, right: bool) -> str:
    space = " " * (width - _width(text))
    return space + text if right else text + space
