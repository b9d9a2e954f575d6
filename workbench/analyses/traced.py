"""Results that remember the Python that gave them. One typed call makes both, so they cannot drift apart."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, Concatenate, Generic, NamedTuple, ParamSpec, TypeVar

from workbench.analyses.request import Request
from workbench.binding.linear_model import LinearModel
from workbench.data.literals import call
from workbench.display.result import kind_drawn_by
from workbench.display.theme import Figure
from workbench.memory import Memory

Value = TypeVar("Value", covariant=True)
Next = TypeVar("Next")
Arguments = ParamSpec("Arguments")


class Drawing(NamedTuple):
    """A figure that is yet to be drawn, and the Python that draws it."""

    kind: str
    code: str
    draw: Callable[[], Figure]
    of: "Traced[Any]"
    options: dict[str, Any]


@dataclass(frozen=True)
class Traced(Generic[Value]):
    value: Value
    code: str
    memory: Memory
    """That of the model from which this result follows."""
    key: tuple[Hashable, ...] = ()
    """The requests that led here."""

    def then(self, request: Request[Value, Next]) -> "Traced[Next]":
        return self._remembered(request, request.as_python(), lambda: request.run(self.value))

    def ask(
        self, method: Callable[Concatenate[Value, Arguments], Next], *args: Arguments.args, **named: Arguments.kwargs
    ) -> "Traced[Next]":
        """A follow-up too small to be a request of its own, such as `Means.simple_effects`."""
        code = call(method.__name__, *args, **named)
        return self._remembered((method, code), code, lambda: method(self.value, *args, **named))

    def part(self, code: str, get: Callable[[Value], Next]) -> "Traced[Next]":
        """An attribute of the result, written as `code`."""
        return self._remembered(code, code, lambda: get(self.value))

    def drawing(
        self, draw: Callable[Concatenate[Value, Arguments], Figure], *args: Arguments.args, **named: Arguments.kwargs
    ) -> Drawing:
        """`draw` is one of the result's `draw_<kind>` methods. Options are given by name, as `.plot` takes them."""
        kind = kind_drawn_by(draw)
        stated = {name: value for name, value in named.items() if value is not None and value is not False}
        code = call(f"{self.code}.plot", kind, **stated)
        return Drawing(kind, code, lambda: draw(self.value, *args, **named), self, stated)

    def _remembered(self, step: Hashable, code: str, compute: Callable[[], Next]) -> "Traced[Next]":
        key = (*self.key, step)
        return Traced(self.memory.recent(key, compute), f"{self.code}.{code}", self.memory, key)


def traced(model: LinearModel) -> Traced[LinearModel]:
    """The start of every trace, which Show Python calls `study`."""
    return Traced(model, "study", model.memory)
