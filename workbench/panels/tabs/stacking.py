"""Wide data: the offer to stack it, and the choice of columns by hand."""

from dataclasses import replace
from typing import Any

from workbench.data.conversion import is_numeric
from workbench.data.preparation import Preparation
from workbench.display.markup import Html, join, tag
from workbench.guess.wide import stacking_of
from workbench.panels.actions import toggled
from workbench.panels.controls import controls, hint
from workbench.panels.does import any_use_of, click, takes
from workbench.panels.page import Page
from workbench.panels.settings import Source
from workbench.panels.sources import guessed_recipe
from workbench.panels.state import Refused, State, action
from workbench.panels.tabs.renaming import with_name
from workbench.prose import listing, quoted

_MOST_OFFERS = 3
_MOST_NAMED = 4


@action
def stack(state: State, column: str) -> None:
    source = _source(state)
    wanted = toggled(state.recipe.preparation.stacked, column)
    stack_these(state, tuple(name for name in source.data.columns if name in wanted))


@action
def stack_these(state: State, names: tuple[str, ...]) -> None:
    survey = _source(state).survey
    family = [survey.named[name] for name in names if name in survey.named]
    _restack(state, stacking_of(family, survey.columns, survey.kinds) if family else Preparation())


@action
def answer_paired(state: State, paired: bool) -> None:
    """The roles are guessed again. The values stay the same, and so does what was done to them."""
    before = state.recipe.preparation
    if paired == before.paired:
        return
    _restack(state, replace(before.stacking, paired=paired))
    table, spec = state.recipe.table, state.recipe.spec
    kept = replace(
        before,
        paired=paired,
        excluded=tuple(each for each in before.excluded if each.row in table.index),
        filters=tuple(each for each in before.filters if each[0] in table.columns),
        transforms=tuple(each for each in before.transforms if each[0] in spec.responses),
        emptied=tuple(cell for cell in before.emptied if all(name in spec.classifying for name, _ in cell)),
    )
    state.settings = state.settings.with_preparation(kept)


@action
def rename_condition(state: State, i: int, text: str) -> None:
    preparation, name = state.recipe.preparation.stacking, text.strip()
    split = list(preparation.conditions(_source(state).data).items())
    if name and name != split[i][0]:
        renamed = (*split[:i], (name, split[i][1]), *split[i + 1 :])
        _rename(state, replace(preparation, split=renamed), split[i][0], name)


@action
def rename_measure(state: State, text: str) -> None:
    preparation, name = state.recipe.preparation.stacking, text.strip()
    old = preparation.stack_names(_source(state).data)[2]
    if name and name != old:
        _rename(state, replace(preparation, measure=name), old, name)


def _rename(state: State, stacking: Preparation, old: str, new: str) -> None:
    recipe, source = state.recipe, _source(state)
    is_measure = stacking.measure == new
    reserved = (*source.data.columns, *stacking.stack_names(source.data)[:2]) if is_measure else ()
    if new in recipe.table.columns or new in reserved:
        raise Refused(f"Another column is called {quoted(new)}; choose another name.")
    settings = with_name(state.settings, stacking, old, new)
    before, after = (guessed_recipe(source, each).notes for each in (recipe.preparation.stacking, stacking))
    reworded = dict(zip(before, after, strict=False))
    notes = tuple(reworded.get(note, note) for note in recipe.notes)
    state.commit(replace(settings, recipe=replace(settings.recipe, notes=notes)))


def _source(state: State) -> Source:
    assert state.recipe.source is not None
    return state.recipe.source


def _restack(state: State, preparation: Preparation) -> None:
    """Stacking makes new columns, so the roles start afresh."""
    recipe = guessed_recipe(_source(state), preparation).at_level(state.recipe.spec.alpha)
    state.commit(state.settings.remodelled(recipe))


def offer(page: Page) -> Any:
    source, preparation = page.recipe.source, page.recipe.preparation
    assert source is not None
    if preparation.stacked:
        named = listing(preparation.stacked, most=_MOST_NAMED)
        apart = page.button("Keep them apart", click(stack_these, ()))
        said = tag("p", f"The columns {named} are stacked, as one measurement under several conditions. ", apart)
        return tag("div.wb-design-wide", said, _choices(page))
    offers = [stacking.preparation.stacked for stacking in source.survey.stackings[:_MOST_OFFERS]]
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
    source, stacked = page.recipe.source, page.recipe.preparation.stacked
    assert source is not None
    numeric = [name for name in source.survey.named if is_numeric(source.data[name])]
    return join(
        controls(page.chips("Columns to stack", numeric, stacked, takes(stack))),
        _choices(page) if stacked else hint("Choose two or more."),
    )


def _choices(page: Page) -> Html:
    source, preparation = page.recipe.source, page.recipe.preparation
    assert source is not None
    boxes = [
        page.text(
            f"{listing(dict.fromkeys(levels), most=_MOST_NAMED)} are levels of",
            name,
            takes(rename_condition, i),
            size=10,
        )
        for i, (name, levels) in enumerate(preparation.conditions(source.data).items())
    ]
    options = {True: "Yes", False: "No, the values are unrelated"}
    paired = page.choice("Is each row one subject?", options, preparation.paired, takes(answer_paired))
    measure = page.text(
        "The values are called", preparation.stack_names(source.data)[2], takes(rename_measure), size=10
    )
    return join(controls(measure, boxes), controls(paired))
