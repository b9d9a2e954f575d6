"""The map of the cells that several tabs show, on which a click empties a cell or restores it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from workbench.analyses.request import among
from workbench.binding.linear_model import LinearModel
from workbench.data.levels import level_label
from workbench.data.preparation.filters import EmptyCell, rows_in
from workbench.data.preparation.steps import Preparation
from workbench.data.renaming import Cell as NamedCell
from workbench.display.markup import Html, tag
from workbench.errors import InputError
from workbench.layout.arrangement import Cell, arrange, default_axes, drawable
from workbench.panels.cell_promises import Labels, promises_on_map
from workbench.panels.commands import click
from workbench.panels.grid import cell_grid
from workbench.panels.page import Page
from workbench.panels.recipe import Recipe
from workbench.panels.state import Refused, State, action
from workbench.panels.view import MapView
from workbench.prose import counted
from workbench.report.findings import Findings


@action
def empty_cell(state: State, cell: NamedCell) -> None:
    """As the cell's tip says: one that has rows is emptied, and one that was emptied is restored."""
    recipe = state.recipe
    if _rows_used(recipe, cell).any():
        preparation = recipe.preparation.adding(EmptyCell(cell))
    else:
        preparation = _restoring(cell, recipe)
    state.commit_if_it_builds(state.settings.with_preparation(preparation), Refused)


def _rows_used(recipe: Recipe, cell: NamedCell) -> np.ndarray:
    """Of the prepared table, the rows in this cell that the model uses."""
    data, rows = recipe.prepared.data, recipe.model.observations.rows
    return rows_in(data, cell) & (True if rows is None else data.index.isin(rows.index))


def _restoring(cell: NamedCell, recipe: Recipe) -> Preparation:
    """If the cell was emptied as part of a larger one, the rest of that stays empty."""
    emptied = [step for step in recipe.preparation.of_kind(EmptyCell) if step not in recipe.idle_steps]
    undone = recipe.edited(
        preparation=recipe.preparation.without(step for step in emptied if set(step.cell) == set(cell))
    )
    if rows_in(undone.prepared.data, cell).any():
        return undone.preparation
    preparation, data = recipe.preparation, recipe.before_emptying.prepared.data
    for step in emptied:
        within, wanted = rows_in(data, step.cell), rows_in(data, cell)
        if (within & wanted).any():
            names = list(dict(step.cell) | dict(cell))
            rest = data.loc[within & ~wanted, names].dropna().drop_duplicates().itertuples(index=False, name=None)
            others = (EmptyCell(tuple(zip(names, map(level_label, levels), strict=True))) for levels in rest)
            preparation = preparation.without([step]).adding(*others)
    return preparation


def cell_map(page: Page, findings: Findings, lit: Callable[[dict[str, str]], str] | None = None) -> Html:
    """With `lit`, which gives the letters of a cell in an identity, the map shows all factors and empties no cell."""
    model, view = findings.model, MapView() if lit else page.view.map
    whole = before_emptying(page, model)
    variables = whole.variables
    factors, down, across = map_axes(whole, view)
    before = _counts(whole, factors)
    counts = before if whole is model else _counts(model, factors)
    means = {}
    if view.means and model.spec.responses:
        observed = model.observed_means(model.target(findings.response), factors, model.cells.margin(factors)[0])
        means = {labels: f"{mean:.4g}" for labels, mean in zip(counts, observed, strict=True)}
    promises, best = promises_on_map(model, factors)
    controls = whole.structure.controls
    names, most = variables.names(factors), max(counts.values())

    def one(cell: Cell) -> Html:
        labels = tuple(variables.factors[f].labels[level] for f, level in zip(factors, cell, strict=True))
        named = tuple(zip(names, labels, strict=True))
        place, count = variables.cell_label(factors, cell), counts.get(labels, 0)
        kind, tip = "", f"{place}: {counted(count, 'observation')}."
        text: list[Any] = [count, tag("small", means[labels]) if labels in means else None]
        if not count:
            buys = f" {promises[labels]}" if labels in promises else ""
            kind, text, tip = "wb-empty", ["∅", tag("sup", "★") if labels in best else None], f"{place}: empty.{buys}"
            if controls and not controls.can_exist(factors, np.array([cell]))[0]:
                kind = ""  # no alarm for a cell that the design leaves empty
            if labels in before:
                kind, text, tip = "wb-emptied", ["✕"], f"{place}: treated as empty. Click to restore it.{buys}"
        elif not lit:
            tip += " Click to treat it as empty."
        elif letters := lit(dict(named)):
            kind, text, tip = "wb-lit", [letters], f"{tip} In the identity: {letters}."
        does = click(empty_cell, named).text if labels in before and not (lit and count) else None
        shade = f"--fill:{0.12 + 0.4 * count / most:.2f}" if count else None
        looks = {"classes": kind, "style": shade, "aria_label": tip, "data_tip": True}
        return tag("button.wb-cell", text, type="button", data_does=does, **looks)

    return cell_grid(arrange(variables, factors, down, across), one, "Map of the cells")


def before_emptying(page: Page, model: LinearModel) -> LinearModel:
    """The map takes its levels from this model, so that a level emptied whole can be restored."""
    try:
        return page.recipe.before_emptying.model if page.recipe.model is model else model
    except InputError:
        return model


def map_axes(model: LinearModel, view: MapView) -> tuple[tuple[int, ...], int | None, int]:
    """The factors of the map, the one that goes down, and the one that goes across."""
    variables = model.variables
    named = variables.with_parents(map(variables.factor_named, among(view.factors, model.spec.classifying)))
    factors = drawable(variables, named or model.cells.all_factors)
    down, across = default_axes(variables, factors)
    if down is None:
        return factors, down, across
    by_name: dict[str | None, int] = dict(zip(variables.names(factors), factors, strict=True))
    wanted_across = by_name.get(view.across, across)
    wanted_down = by_name.get(view.down, down if down != wanted_across else across)
    if wanted_down == wanted_across:
        wanted_across = next(f for f in (across, down) if f != wanted_down)
    return factors, wanted_down, wanted_across


def _counts(model: LinearModel, factors: tuple[int, ...]) -> dict[Labels, int]:
    table = model.cells.margin(factors)[0]
    labels = [model.variables.factors[f].labels for f in factors]
    cells = (tuple(own[level] for own, level in zip(labels, cell, strict=True)) for cell in table.tolist())
    return dict(zip(cells, model.cells.counts_in(factors, table).tolist(), strict=True))
