"""The designs to choose from, and the questions that each leaves open."""

from typing import Any

from workbench.data.levels import level_label
from workbench.display.markup import Html, join, tag
from workbench.guess.design import Design, Kind, held_by, on_rows_in_blocks
from workbench.panels.commands import Takes, any_use_of, click, takes
from workbench.panels.controls import as_written, controls, hint, or_else
from workbench.panels.page import Page
from workbench.panels.tabs.design import answers
from workbench.panels.tabs.design.pictures import picture
from workbench.prose import listing

_DESIGNS: dict[Kind, tuple[str, str]] = {
    "independent": ("Independent rows", "Each row is a different individual, treated on its own."),
    "blocks": ("Blocks", "The treatments were compared within groups of similar units."),
    "latin": ("Latin square", "Blocks in two directions, with each treatment once in every row and column."),
    "split": ("Split plot", "One factor was applied to large units, and another to parts of them."),
    "split-split": ("Split-split plot", "The parts of a split plot were split again, for a third factor."),
    "strip": ("Strip plot", "One factor was applied in strips along each block, and another across it."),
    "repeated": ("Repeated measures", "The same subjects were measured several times."),
    "subsamples": ("Subsamples", "Each treated unit was sampled several times, as are the leaves of a plant."),
}
_WHICH_COLUMN: dict[Kind, str] = {
    "blocks": "Which column names the blocks?",
    "latin": "Which column names the rows?",
    "repeated": "Which column names the subjects?",
    "subsamples": "Which column names the units that were treated?",
}


def draw(page: Page, design: Design) -> Html:
    cards = [
        page.button(
            [picture(kind), tag("span", name)],
            click(answers.choose_design, kind),
            kind == design.kind,
            classes="wb-design-card",
            data_tip=meaning,
        )
        for kind, (name, meaning) in _DESIGNS.items()
    ]
    other = "The units or random factors that are set on the Data tab match none of these."
    return join(
        tag("div.wb-design-cards", cards, role="group", aria_label="How was the experiment run?"),
        page.error_for(any_use_of(answers.choose_design)),
        hint(_DESIGNS[design.kind][1] if design.kind in _DESIGNS else other),
        [controls(question) for question in _questions(page, design) if question],
    )


def _questions(page: Page, design: Design) -> list[Any]:
    if design.kind in ("independent", "other"):
        return []
    spec, columns = page.recipe.spec, page.recipe.survey.named
    unblocked = "Which column numbers the whole plots?"
    asked = _WHICH_COLUMN.get(design.kind, _WHICH_COLUMN["blocks"] if design.blocked else unblocked)
    questions: list[Any] = [_column(page, asked, design.column, takes(answers.choose_column))]
    if design.kind == "latin":
        questions.append(_column(page, "Which names the columns?", design.across, takes(answers.choose_across)))
    elif design.kind == "blocks" and design.could_be_split(spec, columns):
        asked = "Was one factor applied to whole plots, which were then split or measured repeatedly?"
        choice = page.choice(asked, or_else("No", spec.factors), None, takes(answers.choose_whole))
        questions.append(tag("div.wb-design-open", choice) if page.recipe.guessed else choice)
    elif design.kind == "repeated":
        questions += _about_subjects(page, design)
    elif design.kind == "subsamples" and not held_by([design.column], spec.factors, columns):
        asked = f"Is {_example(page, design)} the same batch in every {listing(spec.factors)}?"
        options = {True: "Yes, it is a block", False: "No, the numbers start again"}
        choice = page.choice(asked, options, design.blocked, takes(answers.answer_blocked))
        questions.append(tag("div.wb-design-open", choice) if page.recipe.guessed else choice)
    elif design.whole:
        questions += _about_plots(page, design)
    return [*questions, _about_rows_in_blocks(page, design)]


def _about_rows_in_blocks(page: Page, design: Design) -> Html | None:
    spec = page.recipe.spec
    doubts = on_rows_in_blocks(spec, page.recipe.survey.named)
    if not doubts:
        return None
    asked = f"{_example(page, design)} has several rows for one {listing(spec.factors)}. Was each treated separately?"
    options = {True: "Yes", False: "No, they are subsamples of one unit"}
    choice = page.choice(asked, options, True, takes(answers.answer_separate))
    return tag("div.wb-design-open", choice) if doubts[0] in page.recipe.notes else choice


def _column(page: Page, question: str, chosen: str, does: Takes[str]) -> Html:
    recipe = page.recipe
    names = [column.name for column in recipe.survey.kinds.labels if column.name not in recipe.spec.responses]
    return page.select(question, as_written(dict.fromkeys([*names, chosen])), chosen, does)


def _about_subjects(page: Page, design: Design) -> list[Any]:
    spec, columns = page.recipe.spec, page.recipe.survey.named
    between = held_by([design.column], spec.factors, columns)
    crossed = [name for name in spec.factors if name not in between]
    doubtful = [
        name for name in crossed if name in design.restarts or (name in columns and columns[name].hint != "time")
    ]
    options = {True: "Yes, the same", False: "No, the numbers start again"}
    questions = [
        page.choice(
            f"Is {_example(page, design)} the same individual in every {name}?",
            options,
            name not in design.restarts,
            takes(answers.answer_same_subject, name),
        )
        for name in (() if page.recipe.stack else doubtful)
    ]
    between = held_by([design.column, *design.restarts], spec.factors, columns)
    within = [name for name in spec.factors if name not in between]
    sides = [
        f"{side} subjects: {listing(names)}." for side, names in (("Between", between), ("Within", within)) if names
    ]
    return [*questions, hint(" ".join(sides))]


def _about_plots(page: Page, design: Design) -> list[Any]:
    spec, columns = page.recipe.spec, page.recipe.survey.named
    is_strip = design.kind == "strip"
    asked = (
        "Which factor was applied in strips along a block?" if is_strip else "Which factor was applied to whole plots?"
    )
    has_choice_of_several = len(spec.factors) > (3 if design.kind == "split-split" else 2)
    questions: list[Any] = [
        page.chips(asked, spec.factors, design.whole, takes(answers.toggle_whole))
        if has_choice_of_several
        else page.choice(asked, as_written(spec.factors), design.whole[0], takes(answers.choose_whole))
    ]
    if design.second:
        asked = "Which in strips across it?" if is_strip else "Which to the subplots that were split again?"
        rest = as_written(name for name in spec.factors if name not in design.whole)
        questions.append(page.choice(asked, rest, design.second[0], takes(answers.choose_second)))
    if not is_strip and not held_by([design.column], design.whole, columns):
        asked = f"Is {_example(page, design)} one block, with every {listing(design.whole)} in it?"
        options = {True: "Yes", False: "No, it only numbers the whole plots"}
        questions.append(page.choice(asked, options, design.blocked, takes(answers.answer_blocked)))
    return questions


def _example(page: Page, design: Design) -> str:
    """Such as 'mouse 1'."""
    column = page.recipe.survey.named.get(design.column)
    return f"{design.column} {level_label(column.levels[0])}" if column and column.size else design.column
