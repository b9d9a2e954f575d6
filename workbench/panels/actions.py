"""The actions that several tabs share."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from workbench.display.machine import table_csv
from workbench.display.text import as_latex, as_markdown
from workbench.errors import InputError
from workbench.panels.state import State, action, refusing
from workbench.panels.word_report import start_word_report
from workbench.report.contents import report_of
from workbench.report.writing import WRITERS
from workbench.saving.study_file import serialise

T = TypeVar("T")


def toggled(items: tuple[T, ...], item: T) -> tuple[T, ...]:
    return tuple(other for other in items if other != item) if item in items else (*items, item)


@action
def show_tab(state: State, tab: str) -> None:
    state.unread = None  # the user has gone back to the open study
    state.look(replace(state.view, tab=tab))


@action
def fold(state: State, key: str) -> None:
    state.look(replace(state.view, opened=toggled(state.view.opened, key)))


@action
def show_every_column(state: State, shown: bool) -> None:
    state.look(replace(state.view, every_column=shown))


@action
def set_response(state: State, response: str) -> None:
    state.commit(replace(state.settings, plan=replace(state.plan, response=response)))


@action
def undo(state: State) -> None:
    state.travel(back=True)


@action
def redo(state: State) -> None:
    state.travel(back=False)


@action
def forget_set_aside(state: State) -> None:
    settings = replace(state.settings, recipe=state.recipe.without_what_is_set_aside())
    with suppress(InputError):
        settings = replace(settings, plan=settings.findings().plan)
    state.commit(settings)


@action
def export(state: State, key: str, kind: str) -> None:
    if key in state.tables and kind in ("csv", "md", "tex"):
        table, everything = state.tables[key]
        text = (
            "\ufeff" + table_csv(table)
            if kind == "csv"
            else (as_markdown if kind == "md" else as_latex)(table, everything)
        )
        state.downloads.append((_file_name(table.title, kind), text.encode(errors="replace")))


@action
def download(state: State, kind: str) -> None:
    source = state.settings.recipe.source
    name = re.sub(r"\.\w+$", "", source.name) if source else ""
    with refusing():
        if kind == "study":
            state.downloads.append((_file_name(name, "json"), serialise(state.settings.saved())))
        elif kind == "docx":
            start_word_report(state, _file_name(f"{name} report", kind), report_of(state.settings.findings()))
        else:
            state.downloads.append(
                (_file_name(f"{name} report", kind), WRITERS[kind](report_of(state.settings.findings())))
            )


def _file_name(title: str, suffix: str) -> str:
    return "-".join(re.findall(r"\w+", title.casefold()))[:60] + f".{suffix}"
