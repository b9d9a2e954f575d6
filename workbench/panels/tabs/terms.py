"""The terms of the model: its formula, order, degree and effects."""

from contextlib import suppress
from dataclasses import replace

from workbench.binding.applicable_terms import effect_of_constant, standard_labels
from workbench.binding.linear_model import LinearModel
from workbench.data.conversion import is_numeric
from workbench.display.markup import Html, join
from workbench.errors import InputError
from workbench.model.formula import formula_arguments
from workbench.model.formula_writing import write_formula
from workbench.model.spec import Spec, as_coded
from workbench.model.units import standard_units
from workbench.model.weight_syntax import parse_numbers
from workbench.panels.commands import takes
from workbench.panels.controls import as_written, controls, or_else
from workbench.panels.page import Page
from workbench.panels.state import State, action
from workbench.panels.tabs import weights
from workbench.panels.term_edits import blocks_kept, with_effects
from workbench.prose import quoted

_MOST_EFFECTS = 200


@action
def set_order(state: State, order: int | None) -> None:
    """Even the order that was guessed is the user's own once it is chosen here."""
    state.commit(replace(state.settings, recipe=state.recipe.with_model(order=order).edited(order_is_guessed=False)))


@action
def set_degree(state: State, degree: int) -> None:
    state.change_model(degree=degree)


@action
def set_coded(state: State, coded: bool) -> None:
    state.change_model(coded=coded)


@action
def set_coding_constant(state: State, text: str) -> None:
    numbers = parse_numbers(text) or (1.0,)
    if len(numbers) > 1 or numbers[0] <= 0:
        raise InputError(f"The coding constant cannot be {quoted(text)}; give one number above 0, such as 0.5.")
    state.change_model(coded=as_coded(numbers[0]))


@action
def type_units(state: State, text: str) -> None:
    state.require_model(units=standard_units(filter(None, map(str.strip, text.split(","))), state.recipe.table.columns))


@action
def type_subject(state: State, text: str) -> None:
    subject = standard_units([text.strip()], state.recipe.table.columns)[-1] if text.strip() else None
    state.require_model(subject=subject)


@action
def toggle_effect(state: State, label: str) -> None:
    state.require_model(**with_effects(state.recipe, [label], wanted=label not in state.recipe.model.term_labels))


@action
def add_effect(state: State, text: str) -> None:
    if text.strip():
        state.require_model(**with_effects(state.recipe, [text.strip()], wanted=True))


@action
def set_formula(state: State, text: str) -> None:
    """It states the columns' roles and the terms. All else stays as it was chosen."""
    recipe = state.recipe
    stated, notes = formula_arguments(text, recipe.table)
    spec = Spec.of(**stated)
    model = LinearModel(recipe.prepared.data, spec, recipe.cell_columns)
    changes = {name: getattr(model.spec, name) for name in (*stated, "units")}
    changes |= {name: standard_labels(changes[name], model.variables) for name in ("add", "drop")}
    changes |= blocks_kept(model, recipe.spec.blocks)
    for name in ("add", "drop"):  # a formula cannot speak of single constants
        own = (
            label for label in getattr(recipe.spec, name) if effect_of_constant(label, model.variables) in model.terms
        )
        changes[name] = (*changes[name], *own)
    state.require_model(**changes)
    state.notice = " ".join(note.text for note in notes)


def draw(page: Page) -> Html:
    spec = page.recipe.spec
    formula, effects, automatic = "", None, "automatic"
    with suppress(InputError):
        model = page.recipe.model
        numeric = [name for name in spec.classifying if is_numeric(page.recipe.table[name])]
        formula = write_formula(spec, model.variables, model.terms, model.order, numeric)
        offered = sorted({*model.terms, *model.selection.edits.drop_effects}, key=model.variables.sequence)[
            :_MOST_EFFECTS
        ]
        effects = controls(
            page.chips("Effects", model.variables.labels(offered), model.term_labels, takes(toggle_effect))
        )
        if spec.order is None:
            automatic = f"automatic ({model.order})"
    orders = or_else(automatic, sorted({*range(1, len(spec.factors) + 1), 1 if spec.order is None else spec.order}))
    degrees = as_written(sorted({*range(1, 7), spec.degree}))
    return join(
        controls(page.text("Formula", formula, takes(set_formula), size=56, placeholder="y ~ A * B + x")),
        controls(
            bool(spec.factors) and page.select("Order", orders, spec.order, takes(set_order)),
            bool(spec.covariates) and page.select("Degree", degrees, spec.degree, takes(set_degree)),
            bool(spec.covariates or spec.quantitative) and page.checkbox("Coded", bool(spec.coded), takes(set_coded)),
            bool(spec.covariates and spec.coded)
            and page.text("Coding constant", f"{spec.coded:g}", takes(set_coding_constant), size=4),
            page.text("Add an effect", "", takes(add_effect), size=14, placeholder="A:B or x:A"),
        ),
        effects,
        not page.recipe.cell_columns
        and controls(
            page.text("Units", ", ".join(spec.units), takes(type_units), size=26, placeholder="block, block:variety"),
            page.text("Subject", spec.subject or "", takes(type_subject), size=14, placeholder="id or feed:mouse"),
        ),
        not page.recipe.cell_columns and page.fold("weighing", "Counts and weights", lambda: weights.draw(page)),
    )
