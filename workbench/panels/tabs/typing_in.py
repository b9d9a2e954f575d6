"""Typing a layout in: name the factors and their levels, then fill in the grid."""

from dataclasses import replace
from string import ascii_uppercase

from workbench.data.origin import notes_of
from workbench.data.renaming import Renaming
from workbench.display.markup import Html, join, tag
from workbench.errors import InputError
from workbench.layout.arrangement import Cell, arrange, default_axes
from workbench.model.variables import Factor, Variables
from workbench.panels.commands import any_use_of, click, takes
from workbench.panels.controls import controls, hint
from workbench.panels.entry import KINDS, Entry, levels_as_text, typed_levels
from workbench.panels.grid import cell_grid
from workbench.panels.page import Page
from workbench.panels.settings import Settings
from workbench.panels.state import State, action
from workbench.panels.table_edits import with_entry
from workbench.panels.view import View
from workbench.prose import listing

_MOST_FACTORS = 6


def _entry(settings: Settings) -> Entry:
    return (settings.recipe.source and settings.recipe.source.entry) or Entry()


def _commit(state: State, entry: Entry, names: Renaming | None = None) -> None:
    if state.recipe.source and state.recipe.source.entry:
        state.commit(with_entry(state.settings, entry, names or Renaming()))
    else:
        state.commit(with_entry(Settings(view=View(tab="data", opened=state.view.opened)), entry, Renaming()))


@action
def type_cell(state: State, cell: tuple[str, ...], text: str) -> None:
    entry = _entry(state.settings)
    _commit(state, replace(entry, cells=tuple((dict(entry.cells) | {cell: text}).items())))


@action
def type_name(state: State, i: int, name: str) -> None:
    entry = _entry(state.settings)
    old, levels = entry.factors[i]
    factors = (*entry.factors[:i], (name.strip(), levels), *entry.factors[i + 1 :])
    _commit(state, replace(entry, factors=factors), Renaming({old: name.strip()}, known=entry.names))


@action
def type_levels(state: State, i: int, text: str) -> None:
    entry, levels = _entry(state.settings), typed_levels(text)
    if len(set(levels)) != len(levels) or len(levels) < 2:
        raise InputError(
            "A factor needs two or more different levels; list them with commas between, such as low, high."
        )
    name, old = entry.factors[i]
    # Renaming a level in place keeps what was typed under it.
    renamed = {a: b for a, b in zip(old, levels, strict=False) if a not in levels and b not in old}
    cells = tuple(((*cell[:i], renamed.get(cell[i], cell[i]), *cell[i + 1 :]), text) for cell, text in entry.cells)
    factors = (*entry.factors[:i], (name, levels), *entry.factors[i + 1 :])
    _commit(state, replace(entry, factors=factors, cells=cells), Renaming(levels={name: renamed}, known=entry.names))
    if hidden := [level for level in old if level not in levels and any(c[i] == level and t.strip() for c, t in cells)]:
        state.notice = f"What was typed under {listing(hidden)} is left out, and returns if you list that level again."


@action
def add_factor(state: State) -> None:
    entry = _entry(state.settings)
    name = next(letter for letter in ascii_uppercase if letter not in entry.names)
    _commit(
        state,
        replace(
            entry,
            factors=(*entry.factors, (name, ("1", "2"))),
            cells=tuple(((*cell, "1"), text) for cell, text in entry.cells),
        ),
    )


@action
def remove_factor(state: State, i: int) -> None:
    entry = _entry(state.settings)
    merged: dict[tuple[str, ...], str] = {}
    for cell, text in entry.cells:
        rest = cell[:i] + cell[i + 1 :]
        merged[rest] = f"{merged.get(rest, '')} {text}".strip()
    _commit(state, replace(entry, factors=entry.factors[:i] + entry.factors[i + 1 :], cells=tuple(merged.items())))


@action
def type_response(state: State, name: str) -> None:
    entry = _entry(state.settings)
    _commit(state, replace(entry, response=name.strip()), Renaming({entry.response: name.strip()}, known=entry.names))


@action
def type_kind(state: State, kind: str) -> None:
    """What was typed stays. A cell that cannot be read in the new way is marked until it is mended."""
    _commit(state, replace(_entry(state.settings), kind=kind))


def draw(page: Page) -> Html:
    entry = _entry(page.settings)
    factors = [
        controls(
            page.text(f"Factor {i + 1}", name, takes(type_name, i), size=12),
            page.text(f"Levels of factor {i + 1}", levels_as_text(levels), takes(type_levels, i), size=36),
            len(entry.factors) > 1
            and page.button("Remove", click(remove_factor, i), aria_label=f"Remove factor {i + 1}"),
        )
        for i, (name, levels) in enumerate(entry.factors)
    ]
    options = controls(
        len(entry.factors) < _MOST_FACTORS and page.button("Add a factor", click(add_factor)),
        page.select("Cells hold", {kind: shown for kind, (shown, _) in KINDS.items()}, entry.kind, takes(type_kind)),
        entry.kind != "counts" and page.text("Response name", entry.response, takes(type_response), size=12),
        page.error_for(any_use_of(add_factor), any_use_of(remove_factor)),
    )
    unread = [page.error(sentence) for sentence in entry.complaints()]
    page.said.update(notes_of(page.recipe.source.data) if page.recipe.source and unread else ())
    return join(
        factors, options, hint(KINDS[entry.kind][1]), _grid(page, entry), unread, page.error_for(any_use_of(type_cell))
    )


def _grid(page: Page, entry: Entry) -> Html:
    variables = Variables(tuple(Factor(name, levels) for name, levels in entry.factors))
    factors, typed, unread = range(len(entry.factors)), dict(entry.cells), entry.unread

    def one(cell: Cell) -> Html:
        levels = tuple(own[level] for (_, own), level in zip(entry.factors, cell, strict=True))
        return tag(
            "input",
            type="text",
            value=typed.get(levels, ""),
            size=11,
            aria_label=variables.cell_label(factors, cell),
            aria_invalid=str(levels in unread).lower(),
            data_does=takes(type_cell, levels).text,
        )

    return cell_grid(arrange(variables, factors, *default_axes(variables, factors[:2])), one, "Cells to fill in")
