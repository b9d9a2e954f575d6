"""A small picture of each design. A colour is a treatment, and an outline holds what belongs together."""

from collections.abc import Iterator, Sequence

from workbench.display.markup import Html, tag
from workbench.guess.design import Kind

_COLOURS = ("#0072b2", "#e69f00", "#009e73")
_SHADES = (1.0, 0.45)


def picture(kind: Kind) -> Html:
    return tag("svg.wb-design-picture", _SHAPES[kind](), viewBox="0 0 96 54", aria_hidden="true")


def _plot(x: float, y: float, width: float, height: float, colour: int, shade: int = 0) -> Html:
    return tag("rect", x=x, y=y, width=width, height=height, fill=_COLOURS[colour], fill_opacity=_SHADES[shade])


def _outline(x: float, y: float, width: float, height: float) -> Html:
    return tag("rect", x=x, y=y, width=width, height=height, rx=3, fill="none", stroke="currentColor")


def _dot(x: float, y: float, radius: float, colour: int) -> Html:
    return tag("circle", cx=x, cy=y, r=radius, fill=_COLOURS[colour])


def _places(rows: Sequence[str]) -> Iterator[tuple[int, int, int]]:
    """The column, the row and the colour of each digit."""
    return ((i, j, int(digit)) for j, row in enumerate(rows) for i, digit in enumerate(row))


def _independent() -> list[Html]:
    return [_dot(14 + 17 * i, 10 + 17 * j, 5, colour) for i, j, colour in _places(("01220", "21001", "10212"))]


def _blocks() -> list[Html]:
    plots = [_plot(7 + 31 * j, 6 + 15 * i, 20, 12, colour) for i, j, colour in _places(("012", "201", "021"))]
    return plots + [_outline(3 + 31 * j, 2, 28, 50) for j in range(3)]


def _latin() -> list[Html]:
    plots = [_plot(26 + 16 * i, 5 + 16 * j, 12, 12, colour) for i, j, colour in _places(("012", "120", "201"))]
    return [*plots, _outline(20, 3, 56, 16), _outline(24, 1, 16, 52)]


def _split(again: bool = False) -> list[Html]:
    shapes = [_outline(2 + 47 * j, 2, 45, 50) for j in range(2)]
    for i, j, colour in _places(("012", "201")):
        for half in range(2):
            x, y, shade = 6 + 47 * j + 18.5 * half, 6 + 15 * i, (half + i + j) % 2
            shapes.append(_plot(x, y, 18.5, 12, colour, shade))
            if again:
                shapes.append(tag("circle", cx=x + 5 + 8.5 * (i % 2), cy=y + 6, r=2.2, fill="#fff"))
                shapes.append(tag("path", d=f"M{x + 9.25} {y}v12", stroke="#fff", stroke_dasharray="2 1"))
    return shapes


def _strip() -> list[Html]:
    shapes = [_plot(6 + 47 * j, 6 + 15 * i, 37, 12, colour) for i, j, colour in _places(("012", "201"))]
    for j in range(2):
        shapes.append(tag("rect", x=6 + 65.5 * j, y=4, width=18.5, height=46, fill="#fff", fill_opacity=0.55))
        shapes.append(_outline(2 + 47 * j, 2, 45, 50))
    return shapes


def _repeated() -> list[Html]:
    shapes = []
    for colour, heights in ((0, (22, 14, 11, 6)), (0, (33, 29, 21, 19)), (1, (46, 47, 40, 41))):
        points = [(12 + 24 * i, y) for i, y in enumerate(heights)]
        line = " ".join(f"{x},{y}" for x, y in points)
        shapes.append(tag("polyline", points=line, fill="none", stroke="currentColor"))
        shapes += [_dot(x, y, 4, colour) for x, y in points]
    return shapes


def _subsamples() -> list[Html]:
    shapes = []
    for i, j, colour in _places(("010", "101")):
        shapes.append(_outline(3 + 31 * i, 3 + 26 * j, 28, 22))
        shapes += [_dot(9 + 31 * i + 8 * k, 11 + 26 * j + 6 * (k % 2), 3, colour) for k in range(3)]
    return shapes


_SHAPES = {
    "independent": _independent,
    "blocks": _blocks,
    "latin": _latin,
    "split": _split,
    "split-split": lambda: _split(again=True),
    "strip": _strip,
    "repeated": _repeated,
    "subsamples": _subsamples,
}
