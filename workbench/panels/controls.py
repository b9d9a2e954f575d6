"""The controls that every tab is built from, each with the message that it has caused beside it."""

import json
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any, TypeVar

from workbench.display.markup import Html, join, tag
from workbench.errors import InputError
from workbench.panels.actions import fold
from workbench.panels.commands import Click, Command, Takes, click
from workbench.panels.glossary import GLOSSARY
from workbench.panels.state import State

Value = TypeVar("Value")


class Controls:
    def __init__(self, state: State) -> None:
        self.state = state
        self.settings = state.settings
        self.recipe, self.plan, self.view = state.recipe, state.plan, state.view
        with suppress(InputError):  # controls show what is in force
            self.plan = state.settings.findings().plan
        self.shown_errors: set[str] = set()

    def error_for(self, *does: Command) -> Html | None:
        """The message that belongs beside these controls, if one of them has just caused trouble."""
        if not any(each.caused(self.state.cause) for each in does):
            return None
        if self.state.problem:
            return self.error(self.state.problem.message)
        try:
            _ = self.recipe.model
        except InputError as error:
            return self.error(error.worded_for("reader"))
        return self.notice()

    def notice(self) -> Html | None:
        """What the last action has to say of itself, once."""
        if not self.state.notice or self.state.notice in self.shown_errors:
            return None
        self.shown_errors.add(self.state.notice)
        return tag("p.wb-notice", self.state.notice, role="status")

    def error(self, message: str) -> Html | None:
        if message in self.shown_errors:
            return None
        self.shown_errors.add(message)
        return tag("p.wb-error", message, role="alert")

    def button(self, label: Any, does: Click, pressed: bool | None = None, **attributes: Any) -> Html:
        state = None if pressed is None else str(pressed).lower()
        return tag("button", label, type="button", aria_pressed=state, data_does=does.text, **attributes)

    def select(
        self, label: str, options: Mapping[Value, str], value: object, does: Takes[Value], hidden: bool = False
    ) -> Html:
        items = [
            tag("option", text, value=json.dumps(key), selected=key == value and type(key) is type(value))
            for key, text in options.items()
        ]
        return self._field(label, tag("select", items, aria_label=label, data_does=does.text), does, hidden)

    def text(
        self, label: str, value: str, does: Takes[str], hidden: bool = False, rows: int = 0, **attributes: Any
    ) -> Html:
        problem = self.state.problem
        wrong = bool(problem and problem.cause == does.text)
        shown = problem.typed if wrong and problem and problem.typed is not None else value
        attributes |= {
            "data_does": does.text,
            "aria_label": label,
            "aria_invalid": str(wrong).lower(),
            "spellcheck": "false",
            "autocomplete": "off",
        }
        control = (
            tag("textarea", shown, rows=rows, **attributes)
            if rows
            else tag("input", type="text", value=shown, **attributes)
        )
        return self._field(label, control, does, hidden)

    def checkbox(self, label: str, checked: bool, does: Takes[bool], **attributes: Any) -> Html:
        box = tag("input", type="checkbox", checked=checked, data_does=does.text, **attributes)
        return join(tag("label.wb-check", box, term(label)), self.error_for(does))

    def choice(
        self, label: str, options: Mapping[Value, str], value: object, does: Takes[Value], hidden: bool = False
    ) -> Html:
        """One of a few, each a single click away."""
        buttons = [
            self.button(text, does.with_value(key), key == value, data_tip=GLOSSARY.get(text))
            for key, text in options.items()
        ]
        group = tag("span.wb-choice", buttons, role="group", aria_label=label)
        return join(tag("span.wb-field", None if hidden else term(label), group), self.error_for(does))

    def chips(self, label: str, options: Iterable[str], on: Iterable[str], does: Takes[str]) -> Html:
        """Any of several."""
        pressed = set(on)
        buttons = [
            self.button(option, does.with_value(option), option in pressed, classes="wb-chip") for option in options
        ]
        return join(tag("span.wb-chips", term(label), buttons, role="group", aria_label=label), self.error_for(does))

    def fold(self, key: str, title: str, content: Callable[[], Any]) -> Html:
        """A part that is worked out only while it is open."""
        is_open = key in self.view.opened
        heading = self.button(title, click(fold, key), classes="wb-fold-title", aria_expanded=str(is_open).lower())
        return tag("section.wb-fold", heading, tag("div.wb-fold-body", content()) if is_open else None, data_key=key)

    def _field(self, label: str, control: Html, does: Command, hidden: bool) -> Html:
        return join(tag("span.wb-field", None if hidden else term(label), control), self.error_for(does))


def as_written(values: Iterable[Value]) -> dict[Value, str]:
    """Options that are shown as they are."""
    return {value: str(value) for value in values}


def or_else(nothing: str, values: Iterable[Value]) -> dict[Value | None, str]:
    """The same, after an option for none of them."""
    return {None: nothing, **{value: str(value) for value in values}}


def term(text: str) -> Html:
    """A label, with its one-line explanation at hand where it is a term of art."""
    return tag("span.wb-term", text, data_tip=GLOSSARY[text], tabindex=0) if text in GLOSSARY else tag("span", text)


def controls(*children: Any) -> Html:
    return tag("div.wb-controls", children)


def row(*children: Any) -> Html:
    return tag("div.wb-row", children)


def hint(*children: Any) -> Html:
    return tag("p.wb-legend", children)
