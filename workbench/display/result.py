"""The base of every result: it says what it has to say as a document, and shows itself through that."""

import inspect
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, ClassVar, TypeVar

from workbench.display.document import Document
from workbench.display.figure_style import OPTIONS, FigureStyle
from workbench.display.html import as_notebook_html
from workbench.display.text import as_text
from workbench.display.theme import Figure
from workbench.errors import require_choice, unknown_name
from workbench.frozen import Frozen, lazy
from workbench.notes import Note

AnyResult = TypeVar("AnyResult", bound="Result")
_ASIDES = "asides for the caller"


class Result(Frozen, ABC):
    """Shows itself as a sentence, tables and notes."""

    def __init_subclass__(cls) -> None:
        """A property that overrides another keeps its help, unless it has its own."""
        for name, member in vars(cls).items():
            if isinstance(member, property | lazy) and not member.__doc__:
                inherited = (vars(base)[name].__doc__ for base in cls.__mro__[1:] if name in vars(base))
                member.__doc__ = next(filter(None, inherited), None)

    @property
    @abstractmethod
    def summary(self) -> str:
        """The finding, in a sentence."""

    @property
    def footnotes(self) -> tuple[Note, ...]:
        """The notes as records, each with its kind, its weight and its remedy."""
        return ()

    @property
    def notes(self) -> tuple[str, ...]:
        """Whatever changes how the numbers should be read, a sentence each."""
        return tuple(note.worded_for("python") for note in (*self.footnotes, *self._asides))

    @property
    def methods(self) -> str:
        """What was done, for the methods paragraph of a paper; empty where there is nothing to add."""
        return ""

    @abstractmethod
    def document(self) -> Document:
        """The sentence, tables and notes, ready to be written in any format."""

    def __repr__(self) -> str:
        return as_text(self._document_with_asides())

    def _repr_html_(self) -> str:
        return as_notebook_html(self._document_with_asides())

    @property
    def _asides(self) -> tuple[Note, ...]:
        return vars(self).get(_ASIDES, ())

    def _document_with_asides(self) -> Document:
        document = self.document()
        return replace(document, notes=(*document.notes, *self._asides))


def with_asides(result: AnyResult, notes: Sequence[Note]) -> AnyResult:
    """With notes for this caller alone. They go on a copy, since a result may be remembered and shared."""
    if not notes:
        return result
    noted = copy(result)
    vars(noted)[_ASIDES] = tuple(notes)
    return noted


class Plottable(Result):
    """A result with a method `draw_<kind>` for each of its `kinds`, which gives that figure as a plain dict."""

    kinds: ClassVar[tuple[str, ...]]

    def plot(self, kind: str | None = None, **options: Any) -> Any:
        """A plotly figure of this result: by default the first of its `kinds`.

        Every kind takes `title`, `x_label` and `y_label` ("" for none), `width_mm`, `height_mm` and `greyscale`.
        """
        from plotly import graph_objects

        return graph_objects.Figure(self._figure(kind, options))

    def save_plot(self, path: str | os.PathLike[str], kind: str | None = None, **options: Any) -> None:
        """Writes that `plot` as a PNG at 300 dpi or as an SVG, 170 mm wide unless `width_mm` is given.

        It is drawn by a Chrome, Chromium or Edge on this machine: the one in CHROMIUM, or one on the PATH.
        """
        from workbench.display.pictures import write_picture

        write_picture(self._figure(kind, options), path)

    def _figure(self, kind: str | None, options: dict[str, Any]) -> Figure:
        draw = drawer(self, self.kinds[0] if kind is None else require_choice("kind", kind, self.kinds))
        own = list(inspect.signature(draw).parameters)
        for name in options:
            if name not in own and name not in OPTIONS:
                raise unknown_name("option of this plot called", name, [*own, *OPTIONS])
        style = FigureStyle(**{name: value for name, value in options.items() if name not in own})
        return style.applied_to(draw(**{name: value for name, value in options.items() if name in own}))


def drawer(result: Plottable, kind: str) -> Callable[..., Figure]:
    """For a kind that a user chose. Our own code names the method, so that mypy sees the call."""
    return getattr(result, f"draw_{kind}")


def kind_drawn_by(method: Callable[..., Figure]) -> str:
    return method.__name__.removeprefix("draw_")
