"""Leaving out the row behind a point of a plot, with a reason."""

from dataclasses import replace
from typing import Any

from workbench.data.levels import level_label
from workbench.data.origin import row_numbers_of
from workbench.data.preparation.exclusion import Exclusion
from workbench.display.markup import Html, tag
from workbench.errors import InputError
from workbench.panels.commands import click, takes
from workbench.panels.controls import controls, hint
from workbench.panels.page import Page
from workbench.panels.state import Refused, State, action, refusing
from workbench.panels.view import Pick
from workbench.prose import quoted

INVITATION = "Click a point to leave its row out, or reach it with the arrow keys and press Enter."
_MOST_COLUMNS = 8


@action
def pick_row(state: State, label: Any) -> None:
    """`points.js` calls this by name."""
    copies = int(state.recipe.model.data.index.isin([label]).sum())
    if not copies:
        raise Refused("That row is left out already; it can be put back on the Data tab.")
    if copies > 1:
        raise Refused(f"{copies} rows have the label {label}; call reset_index() on the table to leave out just one.")
    state.look(replace(state.view, pick=Pick(label)))


@action
def pick_numbered_row(state: State, typed: str) -> None:
    """By its number as the tips and the tables give it."""
    number, data = typed.strip().removeprefix("row").strip(), state.recipe.model.data
    if number:
        with refusing():
            found = row_numbers_of(data).label_of(typed, data.index)
        if found is None:
            raise Refused(f"There is no row {quoted(number)} in use; give its number as a point's tip shows it.")
        pick_row(state, Exclusion.of(data, found, "").row)  # which refuses a label that cannot be saved


@action
def give_reason(state: State, reason: str) -> None:
    state.look(replace(state.view, pick=replace(state.view.pick, reason=reason)))


@action
def keep_row(state: State) -> None:
    state.look(replace(state.view, pick=Pick()))


@action
def leave_out_row(state: State) -> None:
    pick = state.view.pick
    if pick.row is None:
        return
    if not pick.reason.strip():
        raise Refused("Give a reason first; it goes into the report's methods.")
    without = state.settings.excluding(pick.row, pick.reason)
    try:
        _ = without.recipe.model
    except InputError as error:
        raise Refused(f"The study cannot do without this row. {error.worded_for('reader')}") from None
    keep_row(state)  # or Undo would bring the question back
    state.commit(replace(without, view=state.view))


def by_number(page: Page) -> Html:
    return page.text("Leave out row number", "", takes(pick_numbered_row), size=7)


def dialog(page: Page) -> Html | None:
    """The question, for as long as the row that was picked is in the study."""
    pick = page.view.pick
    if pick.row is None:
        return None
    try:
        data, spec = page.recipe.model.data, page.recipe.spec
    except InputError:
        return None
    found = data[data.index.isin([pick.row])]
    if len(found) != 1:
        return None
    measured = [name for name in data.columns if any(str(name) in response for response in spec.responses)]
    columns = [name for name in dict.fromkeys([*spec.columns, *measured]) if name in data.columns][:_MOST_COLUMNS]
    title, leave = f"Leave out {row_numbers_of(data).name(pick.row)}?", click(leave_out_row)
    return tag(
        "div.wb-pick",
        tag("p.wb-opening", title),
        tag("p", ", ".join(f"{name} = {level_label(found[name].iloc[0])}" for name in columns)),
        spec.counts and tag("p", f"All the observations that its {spec.counts} stands for go with it."),
        controls(page.text("Reason", pick.reason, takes(give_reason), placeholder="such as: the tube was cracked")),
        page.error_for(leave),
        controls(
            page.button("Leave it out", leave, classes="wb-primary", data_confirms=True),
            page.button("Keep it", click(keep_row), data_cancels=True),
        ),
        hint("The report gives the reason. The row can be put back on the Data tab."),
        role="dialog",
        aria_label=title,
        data_key=f"pick {pick.row}",
    )
