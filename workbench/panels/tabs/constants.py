"""Fitting constants with circles and checkmarks."""

from dataclasses import replace
from typing import Any

from workbench.binding.applicable_terms import effect_of_constant
from workbench.binding.linear_model import LinearModel
from workbench.display.document import Table
from workbench.display.markup import Html, join, tag
from workbench.layout.arrangement import Cell, arrange, default_axes
from workbench.layout.constants import count_candidates
from workbench.layout.marks import CIRCLE, LEFT_OUT, MEANINGS, mark_cells
from workbench.model.labels import resolve
from workbench.model.terms import Constant, Effect
from workbench.panels.commands import any_use_of, click, takes
from workbench.panels.controls import as_written, controls, hint, row, term
from workbench.panels.grid import cell_grid
from workbench.panels.page import Page
from workbench.panels.state import Refused, State, action, refusing
from workbench.panels.tabs.cells import NO_FACTORS
from workbench.panels.view import MarksView
from workbench.prose import counted, listing
from workbench.report.findings import Findings

_MOST_CHIPS = 16


@action
def move_constant(state: State, label: str) -> None:
    """Leaves a constant out, or rests one on this cell, taking it from another where the effect has all it can hold."""
    model = state.recipe.model
    (constant,) = resolve(label, model.variables)
    assert isinstance(constant, Constant)
    automatic, fitted = model.selection.allowed(constant.effect), set(_own_constants(model, constant.effect))
    if constant in fitted:
        fitted.remove(constant)
        state.notice = f"{label} is left out."
    else:
        with refusing():
            rivals = [rival for rival in model.selection.finder.rivals(constant, model.constants) if rival in fitted]
        fitted = fitted - set(rivals[-1:]) | {constant}
        state.notice = f"A constant now rests on {label}" + (
            f", moved from {model.variables.label(rivals[-1])}." if rivals else "."
        )

    def edited(labels: tuple[str, ...], constants: set[Constant]) -> tuple[str, ...]:
        others = [each for each in labels if effect_of_constant(each, model.variables) != constant.effect]
        return (*others, *model.variables.labels(sorted(constants)))

    chosen = state.recipe.chosen
    add, drop = edited(chosen.add, fitted - set(automatic)), edited(chosen.drop, set(automatic) - fitted)
    state.require_model(Refused, add=add, drop=drop)


@action
def automatic_constants(state: State) -> None:
    chosen, variables = state.recipe.chosen, state.recipe.model.variables
    add, drop = (
        tuple(each for each in labels if effect_of_constant(each, variables) is None)
        for labels in (chosen.add, chosen.drop)
    )
    state.change_model(add=add, drop=drop)


@action
def mark_effect(state: State, label: str) -> None:
    state.look(replace(state.view, marks=MarksView(label)))


@action
def show_marks(state: State, count: int | None) -> None:
    state.look(replace(state.view, marks=replace(state.view.marks, shown=count)))


def draw(page: Page) -> Html:
    def content(findings: Findings) -> Any:
        model = findings.model
        effects = {model.variables.label(effect): effect for effect in model.structure.effects}
        if not effects:
            return hint(NO_FACTORS)
        account = findings.layout().value.account
        short = list(account.index[(account["constants"] < account["complete_df"]) & (account["constants"] > 0)])
        label = next(name for name in (page.view.marks.effect, *short, *reversed(effects)) if name in effects)
        picker = page.choice if len(effects) <= _MOST_CHIPS else page.select
        marking, pending = (_powers if any(effects[label].powers) else _marks)(page, findings, effects[label])
        page.code.append("study.layout.account")
        table = page.table(Table("The account", account), on_row=takes(mark_effect).with_value, selected=label)
        return join(
            controls(
                picker("Effect", as_written(effects), label, takes(mark_effect)),
                model.selection.edits.has_constants and page.button("Back to automatic", click(automatic_constants)),
            ),
            row(
                tag("div", marking, _taken_up(model, effects[label])),
                tag("div", table, _balance(page, findings, label, pending)),
            ),
        )

    return page.result(content, "constants")


def _marks(page: Page, findings: Findings, effect: Effect) -> tuple[Html, int]:
    """The marked table, and how many of its circles are still to come."""
    model, variables = findings.model, findings.model.variables
    left_out = {constant.levels for constant in model.selection.left_out if constant.effect == effect}
    marks = mark_cells(model.cells, effect.factors, {c.levels for c in _own_constants(model, effect)}, left_out)
    count = len(marks) if page.view.marks.shown is None else min(page.view.marks.shown, len(marks))
    made, occupied = {mark.levels: mark for mark in marks[:count]}, {mark.levels for mark in marks}
    stepping = page.view.marks.shown is not None
    latest = marks[count - 1] if stepping and count else None
    page.code.append(f"study.layout.marks({variables.label(effect)!r})")

    def one(cell: Cell) -> Html:
        label, mark = variables.label(Constant(effect, cell)), made.get(cell)
        kind, text, tip = "wb-empty", "∅", f"{label}: empty."
        if mark:
            kind, text = "wb-marked", _symbol(mark.kind)
            tip = (
                f"{label}: {_name(mark.kind)}. "
                f"{mark.reason} Click to {'leave it out' if mark.kind == CIRCLE else 'rest a constant here'}."
            )
        elif cell in occupied:
            kind, text, tip = "", "X", f"{label}: occupied, and not marked yet."
        if latest and latest.levels == cell:
            kind += " wb-lit"
        return tag(
            "button.wb-cell",
            text,
            type="button",
            classes=kind,
            aria_label=tip,
            data_tip=True,
            data_does=click(move_constant, label).text,
        )

    axes = default_axes(variables, effect.factors)
    grid = page.attempt(lambda: cell_grid(arrange(variables, effect.factors, *axes), one, "Marked cells"))
    steps = controls(
        page.button("Start over" if stepping else "Step through the marking", click(show_marks, 0), data_key="start"),
        stepping and page.button("◀ Back", click(show_marks, max(count - 1, 0)), data_key="back"),
        stepping and page.button("Next mark ▶", click(show_marks, min(count + 1, len(marks))), data_key="next"),
        stepping and page.button("Show all", click(show_marks, None), data_key="all"),
    )
    said = (
        f"Mark {count} of {len(marks)}: {variables.label(Constant(effect, latest.levels))} "
        f"{'is' if latest.kind == LEFT_OUT else 'gets a'} {_name(latest.kind)}. {latest.reason}"
        if latest
        else ""
    )
    legend = tag(
        "div.wb-key",
        (
            (tag("span", _symbol(kind)), tag("span", f"{_name(kind)[0].upper()}{_name(kind)[1:]}. {meaning}"))
            for kind, meaning in MEANINGS.items()
            if kind != LEFT_OUT or left_out
        ),
    )
    how = hint(
        "A row is the cells that differ in one factor only. Click a circle to leave its constant out, "
        "or a checkmark to rest one there."
    )
    story = stepping and tag("p.wb-notice", said or "X is an occupied cell. Press Next mark.", role="status")
    return join(grid, page.error_for(any_use_of(move_constant)), steps, story, legend, how), sum(
        mark.kind == CIRCLE for mark in marks[count:]
    )


def _powers(page: Page, findings: Findings, effect: Effect) -> tuple[Html, int]:
    model = findings.model
    fitted, possible = _own_constants(model, effect), model.selection.allowed(effect)
    text = (
        f"An effect with powers has no marks. The layout allows {len(possible)} of its "
        f"{counted(count_candidates(model.variables, effect), 'constant')}."
    )
    chips = bool(effect.qualitative) and page.chips(
        "Constants", model.variables.labels(possible), model.variables.labels(fitted), takes(move_constant)
    )
    return join(hint(text), controls(chips)), 0


def _own_constants(model: LinearModel, effect: Effect) -> list[Constant]:
    return [constant for constant in model.constants if constant.effect == effect and not constant.is_taken_up]


def _taken_up(model: LinearModel, effect: Effect) -> Html | None:
    if effect not in model.selection.taken_up:
        return None
    within = listing(model.variables.labels(model.selection.taken_up[effect]))
    return hint(f"Beside its own constants, it carries those of {within}, which the model lacks.")


def _balance(page: Page, findings: Findings, label: str, pending: int) -> Html:
    account = findings.layout().value.account
    stepping = page.view.marks.shown is not None
    fitted = int((account.loc[:label] if stepping else account)["constants"].sum()) - pending
    available, shared = len(findings.model.cells) - 1, len(findings.model.structure.relations)
    text = (
        f" fitted{' so far' if stepping else ''}: {fitted:,}. Available: {available:,} df, "
        f"from {available + 1:,} occupied cells."
    )
    if shared and not stepping:
        text += (
            f" They hold only {fitted - shared:,} independent df, "
            f"so there {'is' if shared == 1 else 'are'} {counted(shared, 'identity', 'identities')}."
        )
    return tag("p.wb-opening.wb-balance", term("Constants"), text)


def _symbol(kind: str) -> Html:
    if kind == LEFT_OUT:
        return tag("span", "= 0")
    return tag("span.wb-circle", "X") if kind == CIRCLE else tag("span", "✓", tag("sub", kind))


def _name(kind: str) -> str:
    return kind if kind in (CIRCLE, LEFT_OUT) else f"checkmark {kind}"
