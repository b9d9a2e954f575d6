"""What a control sends: the name of an action and its arguments, checked against that action's signature."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, TypeVarTuple

from workbench.panels.state import State

Arguments = TypeVarTuple("Arguments")
Value = TypeVar("Value")
Accepted = TypeVar("Accepted", contravariant=True)


@dataclass(frozen=True)
class Command:
    message: tuple[Any, ...]

    @property
    def text(self) -> str:
        """What the page sends back. It also names the control as the cause of any error."""
        return json.dumps(self.message)

    def caused(self, cause: str) -> bool:
        """Whether that is this action, with these first arguments."""
        return cause == self.text or cause.startswith(self.text.removesuffix("]") + ",")


class Click(Command):
    """It has all its arguments."""


class Takes(Command, Generic[Accepted]):
    """It waits for the control's value, as its last argument."""

    def with_value(self, value: Accepted) -> Click:
        return Click((*self.message, value))


def click(action: Callable[[State, *Arguments], None], *arguments: *Arguments) -> Click:
    return Click((action.__name__, *arguments))


def takes(action: Callable[[State, *Arguments, Value], None], *arguments: *Arguments) -> Takes[Value]:
    return Takes((action.__name__, *arguments))


def any_use_of(action: Callable[..., None]) -> Command:
    return Command((action.__name__,))
