"""Classical tables, and what their rows test."""

from dataclasses import replace
from typing import Any, get_args

from workbench.analyses.tables.anova import Anova, AnovaRequest, HypothesisRequest
from workbench.analyses.tables.cell_weights import CellWeights
from workbench.analyses.tables.components import Components
from workbench.analyses.traced import Traced
from workbench.display.markup import Html, join, tag
from workbench.inference.hypotheses import NUMERALS, TableType
from workbench.model.admissibility import sub_effects
from workbench.model.spec import Convention, Covariance, Denominator, Robust
from workbench.panels.actions import show_every_column, toggled
from workbench.panels.commands import Click, click, takes
from workbench.panels.controls import as_written, controls, hint, or_else, row
from workbench.panels.page import Page
from workbench.panels.state import Refused, State, action
from workbench.panels.tabs import fits
from workbench.panels.tabs.ranking import response_control
from workbench.panels.view import RowView
from workbench.report.findings import Findings

TYPES = {type: f"Type {numeral}" for type, numeral in NUMERALS.items()}
_CONVENTIONS: dict[Convention, str] = {"unrestricted": "unrestricted model", "restricted": "restricted model"}
_DENOMINATORS: dict[Denominator, str] = {"kenward-roger": "Kenward-Roger", "satterthwaite": "Satterthwaite"}
_COVARIANCES = or_else("automatic", get_args(Covariance))
_VARIANCES: dict[Robust, str] = {
    False: "Equal",
    "welch": "Unequal variances (Welch)",
    True: "Unequal variances (HC3)",
}
_MOST_CHIPS = 64


@action
def set_type(state: State, type: TableType | None) -> None:
    """None sets the three side by side."""
    if type is not None:
        state.ask(replace(state.plan[AnovaRequest], type=type))
    state.look(replace(state.view, side_by_side=type is None))


@action
def set_convention(state: State, convention: Convention) -> None:
    state.change_model(convention=convention)


@action
def set_robust(state: State, robust: Robust) -> None:
    state.change_model(robust=robust)


@action
def set_denominator(state: State, denominator: Denominator) -> None:
    state.change_model(denominator=denominator)


@action
def set_covariance(state: State, covariance: Covariance | None) -> None:
    state.change_model(covariance=covariance)


@action
def enter_first(state: State, label: str) -> None:
    request = state.plan[AnovaRequest]
    state.ask(replace(request, order=toggled(request.order or (), label) or None))


@action
def pool(state: State, label: str) -> None:
    """Pooling an interaction pools those that contain it, and restoring one restores those that it contains."""
    model = state.recipe.model
    labels, is_pooled = model.term_labels, label in model.spec.pooled
    holds = sub_effects(model.terms)
    related = (holds.T if is_pooled else holds)[labels.index(label)]
    changing = [other for other, is_related in zip(labels, related, strict=True) if is_related or other == label]
    others = tuple(other for other in state.recipe.chosen.pooled if other not in changing)
    state.require_model(Refused, pooled=others if is_pooled else (*others, *changing))


@action
def select_row(state: State, label: str) -> None:
    state.look(replace(state.view, row=RowView()), HypothesisRequest(label))


@action
def show_df(state: State, df: int) -> None:
    state.look(replace(state.view, row=replace(state.view.row, df=df)))


@action
def regroup(state: State, factor: str | None) -> None:
    state.look(replace(state.view, row=replace(state.view.row, regroup=factor)))


def draw(page: Page) -> Html:
    request, single = page.plan[AnovaRequest], not page.view.side_by_side
    types: dict[TableType | None, str] = dict([*TYPES.items(), (None, "Side by side")])
    options = controls(
        response_control(page),
        page.choice("Table", types, request.type if single else None, takes(set_type), hidden=True),
        error_control(page),
        single and page.checkbox("Every column", page.view.every_column, takes(show_every_column)),
    )
    return join(
        options,
        (request.type == 1 or not single) and page.attempt(lambda: _entry_control(page), quiet=True),
        page.attempt(lambda: pool_control(page), quiet=True),
        page.result(lambda findings: _table(page, findings) if single else page.document(findings.types()), "anova"),
        fits.draw(page),
    )


def error_control(page: Page) -> Html:
    """The choice of error model, which the tables and the means share."""
    spec = page.recipe.spec
    if spec.has_units:
        return join(
            page.select("Error df", _DENOMINATORS, spec.denominator, takes(set_denominator)),
            spec.subject and page.select("Covariance", _COVARIANCES, spec.covariance, takes(set_covariance)),
        )
    if spec.random:
        return page.choice("Convention", _CONVENTIONS, spec.convention, takes(set_convention))
    return page.select("Variances", _VARIANCES, spec.robust, takes(set_robust))


def pool_control(page: Page) -> Any:
    model = page.recipe.model
    interactions = model.variables.labels(effect for effect in model.effects if effect.order > 1)
    return bool(interactions) and controls(
        page.chips("Pool as error", interactions[-_MOST_CHIPS:], model.spec.pooled, takes(pool))
    )


def _entry_control(page: Page) -> Html:
    labels, first = page.recipe.model.tested.term_labels[:_MOST_CHIPS], page.plan[AnovaRequest].order or ()
    return controls(page.chips("Enter first", labels, first, takes(enter_first)))


def _table(page: Page, findings: Findings) -> Html:
    anova = findings.anova()
    page.code.append(anova.code)
    document, terms = anova.value.document(), anova.value.terms
    main, *others = document.tables
    request = findings.plan[HypothesisRequest].suited_to(anova.value)
    effect = request.effect

    def on_row(label: str) -> Click | None:
        return click(select_row, label) if label != "Residual" else None

    table = page.table(main, page.view.every_column, on_row, effect)
    tested = effect and page.attempt(lambda: _hypothesis(page, anova.then(request)))
    return join(
        tag("p.wb-opening", document.opening),
        row(tag("div", table, hint("Click a row to see what it tests.")), tag("div.wb-wide", tested)),
        bool(others) and row(*map(page.table, others)),
        page.notes(document.without(findings.model.data_notes).notes),
        findings.model.spec.has_units
        and page.fold("units", "Predicted effects of the units", lambda: _unit_effects(page, anova)),
        effect in terms
        and page.fold(
            "components",
            f"{effect} split into single df",
            lambda: page.attempt(lambda: _components(page, anova, effect)),
        ),
    )


def _unit_effects(page: Page, anova: Traced[Anova]) -> Html:
    units = list(anova.value.unit_effects.index.unique("unit")) or [None]
    return join(
        hint("How far each level is predicted to lie from the average one. With few rows, it is drawn towards zero."),
        tag("div.wb-plots", [page.figure(anova.drawing(Anova.draw_units, unit=unit)) for unit in units]),
    )


def _hypothesis(page: Page, hypothesis: Traced[CellWeights]) -> Html:
    weights = hypothesis.value
    every_df = range(1, weights.df + 1)
    shown = page.view.row.df if page.view.row.df in every_df else 1
    return join(
        controls(
            tag("span", weights.summary),
            weights.df > 1 and page.select("Show df", as_written(every_df), shown, takes(show_df)),
        ),
        page.figure(hypothesis.drawing(CellWeights.draw_weights, df=shown)),
        (tag("p.wb-warning" if note.weight == "warning" else "p.wb-legend", note.text) for note in weights.footnotes),
    )


def _components(page: Page, anova: Traced[Anova], effect: str) -> Html:
    components = anova.ask(Anova.components, effect)
    factors = components.value.factors
    by = page.view.row.regroup if page.view.row.regroup in factors else None
    options: dict[str | None, str] = {None: "none", **{name: f"by the parts of {name}" for name in factors}}
    return join(
        controls(len(factors) > 1 and page.select("Add up", options, by, takes(regroup))),
        page.document(components.ask(Components.regroup, by) if by else components),
    )
