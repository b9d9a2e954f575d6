"""The terms of the model: its formula, order, degree and effects."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from workbench.data.conversion import is_numeric
from workbench.display.markup import Html, join
from workbench.errors import InputError
from workbench.model.formula import formula_arguments
from workbench.model.formula_writing import write_formula
from workbench.model.labels import resolve
from workbench.model.spec import Spec, as_coded
from workbench.model.terms import Effect
from workbench.model.units import standard_units
from workbench.model.weight_syntax import parse_numbers
from workbench.panels.controls import as_written, controls, or_else
from workbench.panels.does import takes
from workbench.panels.page import Page
from workbench.panels.state import State, action
from workbench.panels.tabs import weighing
from workbench.prose import quoted

_MOST_EFFECTS = 200


@action
def set_order(state: State, order: int | None) -> None:
    state.commit(state.settings.with_spec(replace(state.recipe.spec, order=order)))


@action
def set_degree(state: State, degree: int) -> None:
    state.commit(state.settings.with_spec(replace(state.recipe.spec, degree=degree)))


@action
def set_coded(state: State, coded: bool) -> None:
    state.commit(state.settings.with_spec(replace(state.recipe.spec, coded=coded)))


@action
def set_coding_constant(state: State, text: str) -> None:
    numbers = parse_numbers(text) or (1.0,)
    if len(numbers) > 1 or numbers[0] <= 0:
        raise InputError(f"The coding constant cannot be {quoted(text)}; give one number above 0, such as 0.5.")
    state.commit(state.settings.with_spec(replace(state.recipe.spec, coded=as_coded(numbers[0]))))


@action
def type_units(state: State, text: str) -> None:
    units = standard_units(filter(None, map(str.strip, text.split(","))), state.recipe.table.columns)
    spec = state.recipe.spec
    state.commit_if_it_builds(state.settings.with_spec(replace(spec, units=units, random=() if units else spec.random)))


@action
def type_subject(state: State, text: str) -> None:
    spec = replace(state.recipe.spec, subject=None, covariance=None)
    if text.strip():
        subject = standard_units([text.strip()], state.recipe.table.columns)[-1]
        spec = replace(state.recipe.spec, subject=subject, random=())
    state.commit_if_it_builds(state.settings.with_spec(spec))


@action
def toggle_effect(state: State, label: str) -> None:
    model = state.recipe.model
    (effect,) = resolve(label, model.variables)
    assert isinstance(effect, Effect)
    edits = (
        model.selection.edits_for(drop=[effect]) if effect in model.terms else model.selection.edits_for(add=[effect])
    )
    spec = replace(state.recipe.spec, **edits)
    if effect in model.varied(add=(), drop=()).terms:  # the order generates it, so it need not be added
        spec = replace(spec, add=tuple(each for each in spec.add if each != label))
    state.commit_if_it_builds(state.settings.with_spec(spec))


@action
def add_effect(state: State, text: str) -> None:
    if label := text.strip():
        spec = state.recipe.spec
        added = replace(spec, add=(*spec.add, label), drop=tuple(each for each in spec.drop if each != label))
        state.commit_if_it_builds(state.settings.with_spec(added))


@action
def set_formula(state: State, text: str) -> None:
    recipe = state.recipe
    stated, notes = formula_arguments(text, recipe.table)
    factors = stated["factors"]
    kept: dict[str, Any] = {
        "levels": {name: levels for name, levels in recipe.spec.levels if name in factors},
        "random": [name for name in recipe.spec.random if name in factors and name not in stated["quantitative"]],
        "coded": recipe.spec.coded,
        "convention": recipe.spec.convention,
        "robust": recipe.spec.robust,
        "subject": recipe.spec.subject,
        "covariance": recipe.spec.covariance,
        "denominator": recipe.spec.denominator,
        "weights": recipe.spec.weights,
        "counts": recipe.spec.counts,
        "alpha": recipe.spec.alpha,
    }
    if "units" in stated:
        kept["random"] = ()
    transforms = tuple(each for each in recipe.preparation.transforms if each[0] in stated["responses"])
    preparation = replace(recipe.preparation, transforms=transforms)
    state.commit_if_it_builds(state.settings.with_spec(Spec.of(**stated | kept)).with_preparation(preparation))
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
        not page.recipe.cell_columns and page.fold("weighing", "Counts and weights", lambda: weighing.draw(page)),
    )
