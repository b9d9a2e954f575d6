"""The frame around the tabs: the toolbar, the answer that is always in view, and Show Python."""

from collections.abc import Callable, Sequence
from typing import Any

from workbench.display.markup import Html, join, tag
from workbench.errors import InputError
from workbench.model.roles import roles_in_words
from workbench.panels import headline, picking
from workbench.panels.actions import download, fold, forget_set_aside, redo, show_tab, undo
from workbench.panels.commands import any_use_of, click, takes
from workbench.panels.controls import hint
from workbench.panels.opening import open_file, open_sample
from workbench.panels.page import Page
from workbench.panels.python import python_for
from workbench.panels.tabs import cells, checks, confounding, constants, data, means, ranking, reading, tables, verdict
from workbench.panels.tabs.design import tab as design
from workbench.panels.tabs.multivariate import tab as multivariate
from workbench.panels.view import View
from workbench.prose import agree, counted
from workbench.samples import SAMPLES

TABS: dict[str, Callable[[Page], Html]] = {
    "data": data.draw,
    "design": design.draw,
    "cells": cells.draw,
    "constants": constants.draw,
    "confounding": confounding.draw,
    "verdict": verdict.draw,
    "checks": checks.draw,
    "ranking": ranking.draw,
    "tables": tables.draw,
    "means": means.draw,
    "multivariate": multivariate.draw,
}


def draw(page: Page, panels: Sequence[str] | None) -> Html:
    """The whole workbench, or only some of its panels with no way to change the data."""
    offered = list(panels or (name for name in TABS if name != "multivariate" or _is_multivariate(page)))
    tab = next(name for name in (page.view.tab, View().tab, offered[0]) if name in offered)
    toolbar = _toolbar(page, panels is None or "data" in panels)
    leads_with_answer = "verdict" in offered or "ranking" in offered
    # The first two tabs have these among their own notes, and the answer is no place to say them twice.
    doubts = headline.doubts_on_the_table(page) if leads_with_answer and tab not in ("data", "design") else []
    page.said.update(doubts)
    page.offered = offered
    body = TABS[tab](page) if page.recipe.source or tab == "data" else data.draw(page)
    on_tab, question = len(page.code), picking.dialog(page)
    answer = leads_with_answer and page.recipe.source is not None and headline.draw(page, doubts)
    problem = page.state.problem
    return join(
        toolbar,
        len(offered) > 1 and _tabs(page, offered, tab),
        tag(
            "div.wb-top",
            page.recipe.guessed and tab != "data" and "design" in offered and _guesses(page, tab),
            tab != "design" and answer,
            problem and page.error(problem.message),
            page.notice(),
        ),
        "python" in page.view.opened and _python(page, page.code[:on_tab] or page.code),
        tag("div.wb-panel", body, role="tabpanel", aria_label=tab.capitalize(), data_key=tab),
        tab == "design" and answer,  # the design is to be checked before any p-value is read
        question,
    )


def _is_multivariate(page: Page) -> bool:
    return len(page.recipe.spec.responses) > 1 and not page.recipe.spec.has_units


def _toolbar(page: Page, with_files: bool) -> Html:
    state, source = page.state, page.recipe.source
    samples = {"": "choose…"} | {name: name.replace("_", " ") for name in SAMPLES}
    current = source.name if source and source.name in SAMPLES else ""
    files = with_files and [
        tag("strong.wb-name", "Workbench"),
        page.select("Sample", samples, current, takes(open_sample)),
        tag(
            "button.wb-primary",
            "Open file…",
            type="button",
            data_upload=True,
            data_tip="CSV, Excel, SPSS and more, or a study that you saved.",
        ),
    ]
    outputs = with_files and [
        page.button(
            "Save",
            click(download, "study"),
            disabled=not source,
            data_tip="One file with the data, the model and your choices.",
        ),
        page.button(
            "Download report",
            click(download, "html"),
            disabled=not source,
            data_tip="A page with every result, to read offline or print.",
        ),
        page.button("Word", click(download, "docx"), disabled=not source, data_tip="The report, ready to edit."),
        page.button(
            "Excel", click(download, "xlsx"), disabled=not source, data_tip="The report's tables as a workbook."
        ),
    ]
    trouble = join(page.error_for(any_use_of(open_file), any_use_of(download)))
    if state.unread and state.problem and not state.unread.name.endswith(".json"):
        trouble = join(trouble, page.error(state.problem.message), reading.options(page, state.unread))
    if state.unread and state.problem and source:
        trouble = join(trouble, hint(f"{state.unread.name} is not open; what is below is still of {source.name}."))
    return join(
        tag(
            "div.wb-toolbar",
            files,
            tag("span.wb-space"),
            page.button("Undo", click(undo), aria_disabled=str(not state.past).lower()),
            page.button("Redo", click(redo), aria_disabled=str(not state.future).lower()),
            page.button("Show Python", click(fold, "python"), "python" in page.view.opened),
            outputs,
        ),
        tag("div", _set_aside(page), trouble),
    )


def _set_aside(page: Page) -> Html | None:
    """The one place that names each choice which is not in force."""
    if not (set_aside := page.settings.set_aside):
        return None
    named = [tag("span.wb-term", each.choice, data_tip=each.reason, tabindex=0) for each in set_aside]
    them = agree(len(named), "it", "them")
    return tag(
        "p.wb-warning.wb-set-aside",
        tag("strong", "Not in force now: "),
        [[name, "; " if name is not named[-1] else ". "] for name in named],
        set_aside[0].reason if len(named) == 1 else "Point at one for the reason.",
        f" {agree(len(named), 'It returns when it applies', 'Each returns when it applies')} again. ",
        page.button(f"Forget {them}", click(forget_set_aside), classes="wb-remedy"),
        role="status",
    )


def _tabs(page: Page, offered: list[str], current: str) -> Html:
    buttons = [
        page.button(
            name.capitalize(),
            click(show_tab, name),
            role="tab",
            aria_selected=str(name == current).lower(),
            tabindex=0 if name == current else -1,
        )
        for name in offered
    ]
    return tag(
        "div.wb-tabs", tag("div", buttons, role="tablist"), tag("span.wb-space"), tag("span.wb-rows", _rows(page))
    )


def _rows(page: Page) -> str:
    source = page.recipe.source
    if source is None:
        return ""
    try:
        used = page.recipe.model.table_rows_used
    except InputError:
        return source.name
    left_out = 0 if page.recipe.cell_columns else len(page.recipe.table) - used
    unread = f", {counted(len(source.entry.unread), 'cell')} to mend" if source.entry and source.entry.unread else ""
    return f"{source.name}: {counted(used, 'row')} used, {left_out:,} left out{unread}"


def _guesses(page: Page, tab: str) -> Any:
    if not page.recipe.spec.columns:
        return None
    guessed = f"The columns' roles were guessed: {roles_in_words(page.recipe.spec)}. "
    if tab == "design":
        return tag("p.wb-notice", guessed, "Check them here.")
    doubts = [f"{note.text} " for note in page.recipe.notes if note.weight == "warning"]
    check = page.button("Check them", click(show_tab, "design"))
    return tag("p.wb-warning" if doubts else "p.wb-notice", guessed, doubts, check)


def _python(page: Page, results: list[str]) -> Html:
    try:
        code = python_for(page.recipe, results)
    except InputError:
        return hint("There is no code to show until the study can be built.")
    return tag(
        "div.wb-python",
        tag("button", "Copy", type="button", data_copy=True),
        tag("pre", code, tabindex=0, aria_label="Python code"),
    )
