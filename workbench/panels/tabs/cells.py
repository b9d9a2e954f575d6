"""The empty-cell map: where the data are missing, and what that costs."""

from dataclasses import replace
from typing import Any

from workbench.display.document import Table
from workbench.display.markup import Html, join, tag
from workbench.panels.actions import toggled
from workbench.panels.cell_map import before_emptying, cell_map, empty_cell, map_axes
from workbench.panels.cell_promises import best_cell_in_words
from workbench.panels.commands import any_use_of, click, takes
from workbench.panels.controls import as_written, controls, hint, row
from workbench.panels.page import Page
from workbench.panels.state import State, action
from workbench.panels.view import MapView
from workbench.report.findings import Findings

NO_FACTORS = "This model has no factors, so it has no cells. Give a column the role of factor in the Data tab."


@action
def restore_cells(state: State) -> None:
    state.commit(replace(state.settings, recipe=state.recipe.before_emptying))


@action
def toggle_map_factor(state: State, shown: tuple[str, ...], name: str) -> None:
    """`shown` is what the page showed, which may be a default that the view does not hold yet."""
    factors = toggled(state.view.map.factors or shown, name)
    state.look(replace(state.view, map=MapView(factors, means=state.view.map.means)))


@action
def set_map_down(state: State, name: str) -> None:
    state.look(replace(state.view, map=replace(state.view.map, down=name)))


@action
def set_map_across(state: State, name: str) -> None:
    state.look(replace(state.view, map=replace(state.view.map, across=name)))


@action
def show_map_means(state: State, shown: bool) -> None:
    state.look(replace(state.view, map=replace(state.view.map, means=shown)))


def draw(page: Page) -> Html:
    def content(findings: Findings) -> Any:
        if not findings.model.spec.classifying:
            return hint(NO_FACTORS)
        layout = findings.layout()
        page.code += [layout.code]
        legend = (
            "Each cell shows its number of observations. ∅ is empty, and ★ marks the empty cells most worth filling: "
            "point at one to see what an observation there would buy. Click an occupied cell to treat it as empty (✕)."
        )
        cost = Table(
            "What the layout allows",
            layout.value.account,
            legend=f"Occupied cells give {len(findings.model.cells) - 1:,} df in all.",
        )
        return join(
            _controls(page, findings),
            tag("p.wb-opening", layout.value.summary, " ", best_cell_in_words(findings.model)),
            before_emptying(page, findings.model).structure.n_cells != findings.model.structure.n_cells
            and tag(
                "p.wb-notice", "A level with no rows left drops out of the layout, so the counts above are without it."
            ),
            cell_map(page, findings),
            page.error_for(any_use_of(empty_cell)),
            hint(legend),
            row(page.table(cost), page.attempt(lambda: _ranking(page, findings))),
            page.notes(note for note in layout.value.footnotes if note.kind != "empty cells"),
        )

    return page.result(content, "cells")


def _controls(page: Page, findings: Findings) -> Html:
    whole = before_emptying(page, findings.model)
    factors, down, across = map_axes(whole, page.view.map)
    names = tuple(whole.variables.names(factors))
    return controls(
        page.chips("Table of", whole.spec.classifying, names, takes(toggle_map_factor, names)),
        down is not None
        and [
            page.select("Down", as_written(names), names[factors.index(down)], takes(set_map_down)),
            page.select("Across", as_written(names), names[factors.index(across)], takes(set_map_across)),
        ],
        bool(whole.spec.responses) and page.checkbox("Show means", page.view.map.means, takes(show_map_means)),
        page.recipe.before_emptying is not page.recipe and page.button("Restore all cells", click(restore_cells)),
    )


def _ranking(page: Page, findings: Findings) -> Html:
    ranking = findings.ranking()
    page.code.append(ranking.code)
    return page.table(ranking.value.shown_table())
