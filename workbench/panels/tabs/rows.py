"""Preparing the table: transform a response, filter rows, and put back those that were left out."""

from dataclasses import replace
from typing import Literal

from workbench.data.conversion import as_levels, is_numeric
from workbench.data.levels import level_label
from workbench.data.origin import row_numbers_of
from workbench.data.preparation.exclusion import Exclusion
from workbench.data.preparation.filters import COMPARISONS, RELATIONS, Filter
from workbench.data.preparation.transformation import Transformation
from workbench.data.transforms import TRANSFORMS
from workbench.display.markup import Html, join, tag
from workbench.errors import InputError
from workbench.panels.commands import click, takes
from workbench.panels.controls import as_written, controls, hint, or_else
from workbench.panels.page import Page
from workbench.panels.state import State, action
from workbench.panels.tabs import stacking

_MOST_COLUMNS = 200
_MOST_LEVELS_LISTED = 100
_FOLDS: dict[type, str] = {Filter: "filter", Transformation: "transform"}


@action
def transform(state: State, column: str, kind: str | None) -> None:
    state.require_step(state.settings.with_scale(column, kind), Transformation(column, kind or ""))


@action
def add_filter(state: State, column: str | None) -> None:
    """It has no value yet, and keeps every row until one is chosen."""
    if column:
        values = state.recipe.table[column]
        levels = as_levels(values)[1]
        if not levels:
            raise InputError("That column has no values to filter by; choose another.")
        measured = is_numeric(values) and len(levels) > 12
        step = Filter(column, "≥" if measured else "is not")
        state.commit(state.settings.with_preparation(state.recipe.preparation.adding(step)))


@action
def edit_filter(state: State, position: int, part: Literal["relation", "value"], text: str) -> None:
    step = state.recipe.preparation.steps[position]
    assert isinstance(step, Filter)
    step = replace(step, relation=text) if part == "relation" else replace(step, value=text.strip())
    state.commit(state.settings.with_preparation(state.recipe.preparation.replacing(position, step)))


@action
def remove_step(state: State, position: int) -> None:
    state.commit(state.settings.with_preparation(state.recipe.preparation.replacing(position, None)))


def draw(page: Page) -> Html:
    recipe = page.recipe
    if recipe.cell_columns:
        return join(page.fold("filter", "Filter the rows", lambda: _filters(page)), _other_steps(page))
    options = or_else("as it is", TRANSFORMS)
    scales = {step.column: step.scale for step in recipe.preparation.of_kind(Transformation)}
    transforms = [
        page.select(f"Transform {name}", options, scales.get(name), takes(transform, name))
        for name in recipe.spec.responses
    ]
    return join(
        page.fold(
            "transform", "Transform the response", lambda: controls(transforms or hint("Choose a response first."))
        ),
        page.fold("filter", "Filter the rows", lambda: _filters(page)),
        _other_steps(page),
        page.fold("stack", "Stack wide data: a column for each condition", lambda: stacking.by_hand(page)),
    )


def _filters(page: Page) -> Html:
    table, steps = page.recipe.stacked, enumerate(page.recipe.preparation.steps)
    lines = [_filter(page, i, step) for i, step in steps if isinstance(step, Filter) and step.column in table]
    columns = or_else("choose a column…", table.columns[:_MOST_COLUMNS])
    return join(lines, controls(page.select("Add a filter on", columns, None, takes(add_filter))))


def _filter(page: Page, position: int, step: Filter) -> Html:
    values = page.recipe.stacked[step.column]
    found = [] if step.relation in COMPARISONS else as_levels(values)[1]
    levels = list(map(level_label, found)) if len(found) <= _MOST_LEVELS_LISTED else []
    relations = as_written(RELATIONS if is_numeric(values) else RELATIONS[:2])
    label, does = f"Value for {step.column}", takes(edit_filter, position, "value")
    return controls(
        tag("span", "Keep rows where ", tag("strong", step.column)),
        page.select(
            f"Test for {step.column}", relations, step.relation, takes(edit_filter, position, "relation"), True
        ),
        page.select(label, {"": "choose…"} | as_written(levels), step.value, does, True)
        if levels and (not step.value or step.value in levels)
        else page.text(label, step.value, does, True, size=10, placeholder="a value"),
        page.button("Remove", click(remove_step, position), aria_label=f"Remove the filter on {step.column}"),
        step in page.recipe.idle_steps and tag("p.wb-warning", f"Not in force. {page.recipe.idle_steps[step]}"),
    )


def _other_steps(page: Page) -> Html:
    """The rows that are left out, and each step that has no control on show to say whether it is in force."""
    recipe, lines = page.recipe, []
    for position, step in enumerate(recipe.preparation.steps):
        remove = click(remove_step, position)
        has_control = isinstance(step, Filter) and step.column in recipe.stacked and "filter" in page.view.opened
        is_folded_away = _FOLDS.get(type(step)) not in (None, *page.view.opened)
        if step in recipe.idle_steps and not has_control:
            said = tag("span", "Not in force: ", tag("strong", step.in_words()), f". {recipe.idle_steps[step]}")
            lines.append(controls(said, page.button("Remove", remove, aria_label=f"Remove {step.in_words()}")))
        elif is_folded_away and not (isinstance(step, Filter) and not step.value):
            said = tag("span", "In force: ", tag("strong", step.in_words()))
            if isinstance(step, Transformation):  # so that the results stay on that response
                remove = click(transform, step.column, None)
            lines.append(controls(said, page.button("Remove", remove, aria_label=f"Remove {step.in_words()}")))
        elif isinstance(step, Exclusion):
            row = row_numbers_of(recipe.table).name(step.row)
            said = tag("span", "Left out: ", tag("strong", row), f" ({step.reason or 'no reason was given'})")
            lines.append(controls(said, page.button("Put back", remove, aria_label=f"Put back {row}")))
    return join(lines)
