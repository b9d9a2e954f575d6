"""A figure for a journal: its words, its size and its look, one click away from every plot."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from workbench.analyses.ranking.passes import StepRequest
from workbench.analyses.traced import Drawing
from workbench.data.literals import literal
from workbench.display.figure_style import PIXELS_PER_MM, USUAL_WIDTH_MM, FigureStyle, for_print, size_in_mm, words_of
from workbench.display.markup import Html, join, tag
from workbench.display.theme import Figure
from workbench.panels.actions import fold
from workbench.panels.commands import Takes, click, takes
from workbench.panels.controls import Controls, hint
from workbench.panels.state import Refused, State, action
from workbench.prose import quoted

_LABELS = {"title": "Title", "x_label": "Horizontal axis", "y_label": "Vertical axis"}
_SIZES = {"width_mm": "Width (mm)", "height_mm": "Height (mm)"}


@action
def word_figure(state: State, figure: str, part: str, unedited: str, words: str) -> None:
    _restyle(state, figure, {part: None if words == unedited else words.strip()})


@action
def size_figure(state: State, figure: str, side: str, typed: str) -> None:
    number = typed.strip().removesuffix("mm").strip().replace(",", ".")
    try:
        size = float(number) if number else None
    except ValueError:
        raise Refused(f"{quoted(typed)} is not a size; give a number of millimetres, such as 85.") from None
    _restyle(state, figure, {side: int(size) if size and size.is_integer() else size})


@action
def grey_figure(state: State, figure: str, greyscale: bool) -> None:
    _restyle(state, figure, {"greyscale": greyscale})


@action
def reset_figure(state: State, figure: str) -> None:
    _restyle(state, figure, vars(FigureStyle()))


def _restyle(state: State, figure: str, changes: Mapping[str, Any]) -> None:
    try:
        style = replace(state.plan.style_of(figure), **changes).checked()
    except ValueError as error:
        raise Refused(str(error)) from None
    step = state.plan[StepRequest]
    state.commit(replace(state.settings, plan=state.plan.styling(figure, style)))
    state.look(state.view, step)  # the ranking is as it was, so the figure stays at its step


def code_for(drawing: Drawing, style: FigureStyle) -> str:
    options = "".join(f", {name}={literal(value)}" for name, value in style.arguments().items())
    return f"{drawing.code.removesuffix(')')}{options})"


def figure_html(page: Controls, key: str, name: str, plain: Figure, shown: Figure, on_click: Takes[int] | None) -> Html:
    """`key` is its place on the page, `name` that of its style, and `plain` the figure without that style."""
    layout, is_open = shown["layout"], f"figure {key}" in page.view.opened
    width = f"width:{layout['width']}px;" if "width" in layout else ""
    printed = for_print(shown)
    plot = tag(
        "div.wb-plot",
        data_figure=key,
        style=f"{width}height:{layout['height']}px",
        role="img",
        aria_label=page.plan.style_of(name).title or words_of(plain)[0],
        data_picks=on_click and on_click.text,
        data_print=json.dumps({"layout": _changes(layout, printed["layout"]), "size": size_in_mm(printed)}),
    )
    saves = [
        tag("button", kind.upper(), type="button", data_save=kind, aria_label=f"Save this plot as {kind.upper()}")
        for kind in ("png", "svg")
    ]
    edit = page.button(
        "Edit", click(fold, f"figure {key}"), aria_expanded=str(is_open).lower(), aria_label="Edit this plot"
    )
    editor = is_open and _editor(page, name, plain)
    classes = " ".join(filter(None, ["wb-editing" if is_open else "", "wb-sized" if width else ""]))
    return tag("figure.wb-figure", plot, tag("span.wb-saves", edit, saves), editor, data_key=key, classes=classes)


def _changes(layout: Mapping[str, Any], printed: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in printed.items() if value is not layout.get(name)}


def _editor(page: Controls, name: str, plain: Figure) -> Html:
    style = page.plan.style_of(name)
    edits = style.arguments()
    words = [
        page.text(label, edits.get(part, unedited), takes(word_figure, name, part, unedited))
        for (part, label), unedited in zip(_LABELS.items(), words_of(plain), strict=True)
    ]
    usual = (USUAL_WIDTH_MM, round(plain["layout"]["height"] / PIXELS_PER_MM))
    sizes = [
        page.text(label, str(edits.get(side, "")), takes(size_figure, name, side), placeholder=otherwise)
        for (side, label), otherwise in zip(_SIZES.items(), usual, strict=True)
    ]
    look = join(
        page.checkbox("Greyscale", style.greyscale, takes(grey_figure, name)),
        page.button("Reset", click(reset_figure, name), disabled=not edits),
    )
    return tag(
        "div.wb-figure-editor",
        tag("div.wb-figure-words", words),
        tag("div.wb-controls", sizes, look),
        hint("One column of a journal is about 85 mm wide. A PNG has 300 dpi. The report follows these edits."),
    )
