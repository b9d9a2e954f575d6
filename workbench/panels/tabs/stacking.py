"""Wide data: the offer to stack it, and the choice of columns by hand."""

from dataclasses import replace
from typing import Any

from workbench.data.conversion import is_numeric
from workbench.data.preparation.stack import Stack
from workbench.data.preparation.steps import Preparation
from workbench.display.markup import Html, join, tag
from workbench.guess.wide import stacking_of
from workbench.model.roles import roles_in_words
from workbench.panels.actions import toggled
from workbench.panels.commands import any_use_of, click, takes
from workbench.panels.controls import controls, hint
from workbench.panels.page import Page
from workbench.panels.recipe import Source
from workbench.panels.sources import guessed_recipe
from workbench.panels.state import Refused, State, action
from workbench.panels.table_edits import with_stack, with_stack_renamed
from workbench.prose import listing, quoted

_MOST_OFFERS = 3
_MOST_NAMED = 4


@action
def stack(state: State, column: str) -> None:
    current = state.recipe.preparation.stack
    wanted = toggled(current.columns if current else (), column)
    stack_these(state, tuple(name for name in _source(state).data.columns if name in wanted))


@action
def stack_these(state: State, names: tuple[str, ...]) -> None:
    """The names that the user gave to what stacking makes stay, and so does their answer about the rows."""
    source, recipes = _source(state), (state.recipe, *(settings.recipe for settings in state.history))
    old = next((each.stack for each in recipes if each.stack and set(each.stack.columns) & set(names)), None)
    new = _proposed(source, names)
    if new and old and (unedited := _proposed(source, old.columns)):
        if old.measure != unedited.measure:
            new = replace(new, measure=old.measure)
        if old.paired != unedited.paired:
            new = replace(new, paired=old.paired)
        own, levels = old.conditions(source.data), new.conditions(source.data).values()
        if list(own) != list(unedited.conditions(source.data)) and len(own) == len(levels):
            new = replace(new, split=tuple(zip(own, levels, strict=True)))
    _restack(state, new)


@action
def answer_paired(state: State, paired: bool) -> None:
    if paired != (current := _stack(state)).paired:
        _restack(state, replace(current, paired=paired))


@action
def rename_condition(state: State, i: int, text: str) -> None:
    current, name = _stack(state), text.strip()
    split = list(current.conditions(_source(state).data).items())
    if name and name != split[i][0]:
        _rename(state, replace(current, split=(*split[:i], (name, split[i][1]), *split[i + 1 :])), name)


@action
def rename_measure(state: State, text: str) -> None:
    current, name = _stack(state), text.strip()
    if name and name != current.names(_source(state).data)[2]:
        _rename(state, replace(current, measure=name), name)


def _rename(state: State, stack: Stack, name: str) -> None:
    recipe, source = state.recipe, _source(state)
    reserved = (*source.data.columns, *stack.names(source.data)[:2]) if stack.measure == name else ()
    if name in recipe.table.columns or name in reserved:
        raise Refused(f"Another column is called {quoted(name)}; choose another name.")
    settings = with_stack_renamed(state.settings, stack)
    before, after = (guessed_recipe(source, Preparation((each,))).notes for each in (_stack(state), stack))
    reworded = dict(zip(before, after, strict=False))
    notes = tuple(reworded.get(note, note) for note in recipe.notes)
    state.commit(replace(settings, recipe=settings.recipe.edited(notes=notes)))


def _proposed(source: Source, names: tuple[str, ...]) -> Stack | None:
    survey = source.survey
    family = [survey.named[name] for name in names if name in survey.named]
    return stacking_of(family, survey.columns, survey.kinds) if family else None


def _source(state: State) -> Source:
    assert state.recipe.source is not None
    return state.recipe.source


def _stack(state: State) -> Stack:
    assert state.recipe.stack is not None
    return state.recipe.stack


def _restack(state: State, stack: Stack | None) -> None:
    before = state.recipe
    if stack:
        Preparation((stack,)).apply(_source(state).data).require_every_step()
    state.commit(with_stack(state.settings, stack, [settings.recipe for settings in state.history]))
    if not state.recipe.guessed and (roles := roles_in_words(state.recipe.spec)) != roles_in_words(before.spec):
        state.notice = f"The roles are now: {roles}."


def offer(page: Page) -> Any:
    source, current = page.recipe.source, page.recipe.stack
    assert source is not None
    if current:
        named = listing(current.columns, most=_MOST_NAMED)
        apart = page.button("Keep them apart", click(stack_these, ()))
        said = tag("p", f"The columns {named} are stacked, as one measurement under several conditions. ", apart)
        return tag("div.wb-design-wide", said, _choices(page))
    offers = [stacking.stack.columns for stacking in source.survey.stackings[:_MOST_OFFERS]]
    lines = [
        tag(
            "p",
            f"Are {listing(names, most=_MOST_NAMED)} one measurement under several conditions? ",
            page.button("Stack them", click(stack_these, names)),
        )
        for names in offers
    ]
    return bool(lines) and tag("div.wb-design-wide", lines, page.error_for(any_use_of(stack_these)))


def by_hand(page: Page) -> Html:
    source, stacked = page.recipe.source, page.recipe.stack
    assert source is not None
    numeric = [name for name in source.survey.named if is_numeric(source.data[name])]
    return join(
        controls(page.chips("Columns to stack", numeric, stacked.columns if stacked else (), takes(stack))),
        _choices(page) if stacked else hint("Choose two or more."),
    )


def _choices(page: Page) -> Html:
    source, current = page.recipe.source, page.recipe.stack
    assert source is not None and current is not None
    boxes = [
        page.text(
            f"{listing(dict.fromkeys(levels), most=_MOST_NAMED)} are levels of",
            name,
            takes(rename_condition, i),
            size=10,
        )
        for i, (name, levels) in enumerate(current.conditions(source.data).items())
    ]
    options = {True: "Yes", False: "No, the values are unrelated"}
    paired = page.choice("Is each row one subject?", options, current.paired, takes(answer_paired))
    measure = page.text("The values are called", current.names(source.data)[2], takes(rename_measure), size=10)
    return join(controls(measure, boxes), controls(paired))
