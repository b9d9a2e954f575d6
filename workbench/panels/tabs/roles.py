"""The role of each column, and the order of its levels."""

from dataclasses import replace
from typing import Any

import pandas as pd

from workbench.data.conversion import as_levels, is_numeric
from workbench.data.levels import level_label
from workbench.data.typed_numbers import typed_number
from workbench.display.markup import Html, join, tag
from workbench.errors import InputError
from workbench.model.cell_columns import CellColumns
from workbench.panels.actions import toggled
from workbench.panels.commands import any_use_of, click, takes
from workbench.panels.controls import as_written, controls, hint, or_else
from workbench.panels.page import Page
from workbench.panels.role_edits import role_of, with_order_picked, with_role
from workbench.panels.state import State, action
from workbench.prose import quoted

ROLES = ("response", "factor", "quantitative", "block", "covariate", "subject", "unit", "unused")
_MOST_COLUMNS = 200
_MOST_WITH_BUTTONS = 12
_MOST_LEVELS = 30


@action
def set_role(state: State, name: str, role: str) -> None:
    _give_role(state, [name], role)


@action
def set_roles_found(state: State, role: str | None) -> None:
    """Of every column that the search finds."""
    if role:
        _give_role(state, _found(state.recipe.table, state.view.column_search), role)


def _give_role(state: State, names: list[str], role: str) -> None:
    recipe, earlier = state.recipe, [settings.recipe.chosen for settings in state.history]
    for name in names:
        if role != role_of(state.recipe.spec, name):
            recipe = with_role(recipe, name, role, earlier)
    if recipe is not state.recipe:
        state.commit(replace(state.settings, recipe=with_order_picked(recipe)))


@action
def search_columns(state: State, text: str) -> None:
    state.look(replace(state.view, column_search=text))


def _found(table: pd.DataFrame, search: str) -> list[str]:
    return [name for name in table.columns if search.strip().casefold() in name.casefold()][:_MOST_COLUMNS]


@action
def set_random(state: State, name: str, _checked: bool) -> None:
    state.change_model(random=toggled(state.recipe.chosen.random, name))


@action
def set_parent(state: State, name: str, parents: tuple[str, ...]) -> None:
    nested = state.recipe.with_model(nested=state.recipe.chosen.nesting(name, parents))
    state.commit(replace(state.settings, recipe=with_order_picked(nested)))


@action
def move_level(state: State, name: str, level: str) -> None:
    """One place earlier; the first goes to the end."""
    variables = state.recipe.before_emptying.model.variables
    levels = list(dict.fromkeys(variables.factors[variables.factor_named(name)].labels))
    at = levels.index(level)
    levels.insert(at - 1 if at else len(levels), levels.pop(at))
    hidden = [label for label in map(level_label, as_levels(state.recipe.table[name])[1]) if label not in levels]
    orders = dict(state.recipe.chosen.levels) | {name: (*levels, *hidden)}
    state.change_model(levels=tuple(orders.items()))


@action
def set_cell_column(state: State, name: str, value: Any) -> None:
    """Says that each row is a cell, and where its count and its spread are."""
    cells = state.recipe.cell_columns or CellColumns("")
    if name == "error_ms":
        value = typed_number(value, "type the mean square within cells") if value.strip() else None
    cells = replace(cells, n=value or "") if name == "n" else CellColumns(cells.n, **{name: value})
    recipe = with_role(state.recipe, value, "unused") if name != "error_ms" and value else state.recipe
    state.commit(replace(state.settings, recipe=recipe.edited(cell_columns=cells if cells.n else None)))


def draw(page: Page) -> Html:
    return join(_roles(page), page.error_for(any_use_of(set_role)), _cell_table(page))


def _roles(page: Page) -> Html:
    recipe = page.recipe
    cells = recipe.cell_columns
    spread = cells.names if cells else ()
    levels, errors = {}, {}
    try:
        factors = recipe.before_emptying.model.variables.factors
        levels = {factor.name: list(dict.fromkeys(factor.labels)) for factor in factors}
    except InputError as error:  # it belongs beside the column that it names, which need not be the one last clicked
        errors = {
            name: page.error(error.worded_for("reader")) for name in recipe.spec.columns if quoted(name) in str(error)
        }
    are_many = recipe.table.shape[1] > _MOST_WITH_BUTTONS
    search = page.view.column_search if are_many else ""
    names = [name for name in _found(recipe.table, search) if name not in spread]
    if are_many:  # the model's own columns come first
        names.sort(key=lambda name: role_of(recipe.spec, name) == "unused")
    lines = []
    for name in names:
        role, pick = role_of(recipe.spec, name), page.select if are_many else page.choice
        picker = pick(f"Role of {name}", as_written(ROLES), role, takes(set_role, name), hidden=True)
        details = role in ("factor", "block") and _details(page, name, levels.get(name, []))
        if role == "quantitative" and not is_numeric(recipe.table[name]):  # its powers go by the order of its labels
            details = controls(_level_chips(page, name, levels.get(name, [])))
        lines.append(
            tag("tr", tag("th", name, scope="row"), tag("td", picker, errors.get(name), details), data_key=name)
        )
    table = tag("table.wb-roles", tag("tbody", lines))
    return _among_many(page, table, len(names)) if are_many else table


def _among_many(page: Page, table: Html, listed: int) -> Html:
    search, total = page.view.column_search, page.recipe.table.shape[1]
    together = or_else("choose a role…", (role for role in ROLES if role != "subject"))
    return join(
        controls(
            page.text("Find columns", search, takes(search_columns), size=16, data_live=True),
            bool(search.strip() and listed)
            and page.select(f"Make all {listed} found", together, None, takes(set_roles_found)),
            tag("span.wb-legend", f"{listed:,} of {total:,} columns"),
        ),
        tag("div.wb-many-roles", table),
    )


def _details(page: Page, name: str, levels: list[str]) -> Html:
    spec = page.recipe.spec
    parents = dict(spec.nested).get(name, ())
    others = [other for other in spec.classifying if other != name and other not in spec.quantitative]
    options: dict[tuple[str, ...], str] = {parents: " × ".join(parents), (): "nothing"}
    options |= {(other,): other for other in others}
    if parents:
        options |= {(*parents, other): " × ".join((*parents, other)) for other in others if other not in parents}
    return controls(
        _level_chips(page, name, levels),
        not spec.has_units
        and page.checkbox("random", name in spec.random, takes(set_random, name), aria_label=f"{name} is random"),
        bool(others) and page.select("nested in", options, parents, takes(set_parent, name)),
    )


def _level_chips(page: Page, name: str, levels: list[str]) -> Html:
    tip = "Click to move this level one place earlier."
    chips = [
        page.button(level, click(move_level, name, level), classes="wb-chip", data_key=level, data_tip=tip)
        for level in (levels if len(levels) <= _MOST_LEVELS else ())
    ]
    content = chips or (bool(levels) and f"{len(levels):,} levels")
    return tag("span.wb-chips", content, role="group", aria_label=f"Levels of {name}")


def _cell_table(page: Page) -> Any:
    recipe = page.recipe
    if recipe.source and recipe.source.entry:
        return None
    cells = recipe.cell_columns or CellColumns("")
    options = or_else("none", (name for name in recipe.table.columns[:_MOST_COLUMNS] if is_numeric(recipe.table[name])))

    def content() -> Html:
        return join(
            hint("For a published table: make its means the response, and say where the counts and the spread are."),
            controls(
                page.select("Counts", options, cells.n or None, takes(set_cell_column, "n")),
                bool(cells.n)
                and [
                    page.select("Variances", options, cells.variance, takes(set_cell_column, "variance")),
                    page.select("or SDs", options, cells.sd, takes(set_cell_column, "sd")),
                    page.select("or SEs", options, cells.se, takes(set_cell_column, "se")),
                    page.text(
                        "or error MS",
                        "" if cells.error_ms is None else f"{cells.error_ms:.15g}",
                        takes(set_cell_column, "error_ms"),
                        size=8,
                    ),
                ],
            ),
        )

    return content() if cells.n else page.fold("summaries", "Each row summarises a cell", content)
