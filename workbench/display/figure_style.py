"""What makes a figure fit for a journal: its own words, a size in millimetres, and a look without colour."""

import math
import re
import textwrap
from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields
from html import unescape
from numbers import Real
from typing import Any

from workbench.display.theme import Figure, text
from workbench.errors import InputError
from workbench.prose import quoted

PIXELS_PER_MM = 96 / 25.4
"""As in CSS, where the sizes of fonts are measured too."""
SMALLEST_MM, LARGEST_MM = 40, 500
USUAL_WIDTH_MM = 170
"""Two columns of a journal, for a file whose width was not chosen."""

_PRINT_FONT = {"family": "Arial, Helvetica, 'Liberation Sans', sans-serif", "size": 11, "color": "black"}
_TITLE_SIZE, _LINE = 12, 15
_ABOVE_A_BARE_PLOT = 22
_TAG = re.compile(r"<[^>]*>")
_IN_A_SPAN = re.compile(r"(<span[^>]*>)(.*)(</span>)")
_LETTER_WIDTH = 0.53
"""On average, as a share of the font's size."""
_LIGHTEST_MARK = 150
"""Of 255. A point or a line that is any lighter gets lost in print."""
_COLOUR = re.compile(r"#([0-9a-fA-F]{6})|rgba?\(([^)]*)\)")


@dataclass(frozen=True)
class FigureStyle:
    """The options that every plot takes. None leaves a part as it is, and an empty text takes it away."""

    title: str | None = None
    x_label: str | None = None
    y_label: str | None = None
    width_mm: float | None = None
    height_mm: float | None = None
    greyscale: bool = False

    def checked(self) -> "FigureStyle":
        for name, size in (("width", self.width_mm), ("height", self.height_mm)):
            if size is not None and not (isinstance(size, Real) and SMALLEST_MM <= size <= LARGEST_MM):
                raise InputError(
                    f"A figure's {name} cannot be {quoted(size)}; give millimetres, from {SMALLEST_MM} to {LARGEST_MM}."
                )
        if self.greyscale not in (True, False):
            raise InputError(f"greyscale cannot be {quoted(self.greyscale)}; give True or False.")
        return self

    def arguments(self) -> dict[str, Any]:
        """Those that differ from their defaults."""
        return {name: value for name, value in asdict(self).items() if value is not None and value is not False}

    def applied_to(self, figure: Figure) -> Figure:
        """A new figure. The one handed in stays as it is."""
        if not self.checked().arguments():
            return figure
        layout = dict(figure["layout"])
        for name, label in (("xaxis", self.x_label), ("yaxis", self.y_label)):
            if label is not None:
                axis = layout.get(name, {})
                layout[name] = axis | {"title": axis.get("title", {}) | {"text": text(label)}}
        if self.title is not None:
            # A second line says what is drawn, and stays under any title.
            _, *below = layout["title"]["text"].split("<br>")
            layout["title"] = layout["title"] | {"text": "<br>".join([text(self.title), *below])}
        if self.title == "":
            layout |= {"title": layout["title"] | {"text": ""}, "margin": layout["margin"] | {"t": _ABOVE_A_BARE_PLOT}}
        if self.height_mm is not None:
            layout["height"] = round(self.height_mm * PIXELS_PER_MM)
        if self.width_mm is not None:
            layout["font"] = _PRINT_FONT
            layout = at_width(layout, round(self.width_mm * PIXELS_PER_MM))
            layout["meta"] = layout.get("meta", {}) | {"width_mm": self.width_mm}
        if self.height_mm is not None:
            layout["meta"] = layout.get("meta", {}) | {"height_mm": self.height_mm}
        styled = {"data": figure["data"], "layout": layout}
        return _in_greys(styled) if self.greyscale else styled


OPTIONS = tuple(field.name for field in fields(FigureStyle))


def words_of(figure: Figure) -> tuple[str, str, str]:
    """Its title and the labels of its axes, as plain text."""
    layout = figure["layout"]
    parts = (layout, layout.get("xaxis", {}), layout.get("yaxis", {}))
    title, x, y = (unescape(part.get("title", {}).get("text", "").partition("<br>")[0]) for part in parts)
    return title, x, y


def caption_of(figure: Figure) -> str:
    """Its title as a sentence, and the lines below that as another."""
    if unwrapped := figure["layout"].get("meta", {}).get("caption"):
        return str(unwrapped)
    title, *below = (unescape(_TAG.sub("", line)) for line in figure["layout"]["title"]["text"].split("<br>"))
    return " ".join(f"{part.removesuffix('.')}." for part in (title, " ".join(below)) if part)


def for_print(figure: Figure, width_mm: float = USUAL_WIDTH_MM) -> Figure:
    """At its own width, or else at this one."""
    return figure if "width" in figure["layout"] else FigureStyle(width_mm=width_mm).applied_to(figure)


def size_in_mm(figure: Figure) -> tuple[float, float]:
    """Of a figure that has a width. Pixels are whole, so the size that was asked for is kept beside them."""
    layout = figure["layout"]
    asked = layout.get("meta", {})
    width, height = (asked.get(f"{side}_mm", layout[side] / PIXELS_PER_MM) for side in ("width", "height"))
    return width, height


def at_width(layout: dict[str, Any], pixels: int) -> dict[str, Any]:
    """With the title in as many lines as that width needs."""
    title, margin = layout["title"], layout["margin"]
    letters = math.floor(0.96 * pixels / (_LETTER_WIDTH * _TITLE_SIZE))
    lines = list(_wrapped(title["text"], letters))
    if not lines:
        return layout | {"width": pixels}
    added = len(lines) - 1 - title["text"].count("<br>")
    # Plotly hangs a title of several lines from the baseline of the first.
    pad = {"t": 6 + _TITLE_SIZE if len(lines) > 1 else 6}
    title = title | {"text": "<br>".join(lines), "font": {"size": _TITLE_SIZE}, "pad": pad}
    layout = layout | {"meta": layout.get("meta", {}) | {"caption": caption_of({"layout": layout})}}
    return layout | {"width": pixels, "title": title, "margin": margin | {"t": margin["t"] + _LINE * added}}


def _wrapped(markup: str, letters: int) -> Iterator[str]:
    for line in markup.split("<br>"):
        opening, words, closing = found.groups() if (found := _IN_A_SPAN.fullmatch(line)) else ("", line, "")
        # A word is never broken, since it may hold an entity.
        for part in textwrap.wrap(words, letters, break_long_words=False, break_on_hyphens=False):
            yield opening + part + closing


def _in_greys(value: Any, key: str = "") -> Any:
    """Only what stands under a key for a colour is changed, so a level called #ff0000 keeps its name."""
    if isinstance(value, dict):
        return {name: _in_greys(part, name) for name, part in value.items()}
    if key == "colorscale" and isinstance(value, list):
        return [[place, _grey(colour, 255)] for place, colour in value]
    if isinstance(value, list | tuple) and (key.endswith("color") or (value and isinstance(value[0], dict))):
        return [_in_greys(part, key) for part in value]
    if isinstance(value, str) and key.endswith("color"):
        return _grey(value, _LIGHTEST_MARK if key == "color" else 255)
    return value


def _grey(colour: str, lightest: int) -> str:
    """As light as the colour, but the strong colours of series go darker, so that the first is nearly black."""
    found = _COLOUR.fullmatch(colour)
    if found is None:
        return colour
    red, green, blue, *alpha = bytes.fromhex(found[1]) if found[1] else map(float, found[2].split(","))
    level = 0.299 * red + 0.587 * green + 0.114 * blue
    if level < 250 and lightest < 255:
        level = min(max(2 * (level - 85), 0), lightest)
    return f"rgba({level:.0f},{level:.0f},{level:.0f},{alpha[0] if alpha else 1:g})"
