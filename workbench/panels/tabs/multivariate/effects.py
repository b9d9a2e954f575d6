"""MANOVA, and the discriminant analysis of one of its effects."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Literal

from workbench.analyses.multivariate.discriminant import Discriminant
from workbench.analyses.multivariate.manova import (
    BeyondRequest,
    DiscriminantRequest,
    Manova,
    ManovaRequest,
)
from workbench.analyses.multivariate.rows import CovarianceAdjustment
from workbench.analyses.multivariate.transforms import TransformName
from workbench.display.markup import Html, join, tag
from workbench.display.result import Result
from workbench.inference.hypotheses import TableType
from workbench.model.weight_syntax import parse_weights, require_single_rows
from workbench.panels.actions import toggled
from workbench.panels.commands import takes
from workbench.panels.controls import as_written, controls, or_else, row
from workbench.panels.page import Page
from workbench.panels.state import State, action
from workbench.panels.tabs.multivariate.shared import battery_fold, details_fold, hold_aside_control, rotation_controls
from workbench.panels.tabs.tables import TYPES
from workbench.report.findings import Findings
from workbench.report.open_folds import cell_statistics, design_correlations

Transform = TransformName | Literal["custom"] | None
_TRANSFORMS: dict[Transform, str] = {
    None: "none",
    "differences": "successive differences",
    "polynomial": "polynomial trends",
    "mean": "their mean",
    "custom": "custom",
}
_ADJUSTMENTS: dict[CovarianceAdjustment, str] = {"classical": "classical ANCOVA", "error": "error slopes"}


@action
def set_manova_type(state: State, type: TableType) -> None:
    state.ask(replace(state.plan[ManovaRequest], type=type))


@action
def set_error_term(state: State, label: str | None) -> None:
    state.ask(replace(state.plan[ManovaRequest], error=label))


@action
def set_transform(state: State, name: Transform) -> None:
    transform = parse_weights(state.view.boxes.combinations) if name == "custom" else name
    state.ask(replace(state.plan[ManovaRequest], transform=transform))


@action
def type_combinations(state: State, text: str) -> None:
    require_single_rows(text)
    state.ask_as_typed("transform", replace(state.plan[ManovaRequest], transform=parse_weights(text)))
    state.look(replace(state.view, boxes=replace(state.view.boxes, combinations=text)))


@action
def set_beyond(state: State, label: str | None) -> None:
    state.ask(BeyondRequest(label or ""))


@action
def set_covariance_adjustment(state: State, adjustment: CovarianceAdjustment) -> None:
    state.ask(replace(state.plan[ManovaRequest], adjustment=adjustment))


@action
def join_effect(state: State, label: str) -> None:
    request = state.plan[ManovaRequest]
    state.ask(replace(request, join=toggled(tuple(request.join), label)))


@action
def enter_first_jointly(state: State, label: str) -> None:
    request = state.plan[ManovaRequest]
    state.ask(replace(request, order=toggled(request.order or (), label) or None))


@action
def select_effect(state: State, label: str) -> None:
    state.look(state.view, replace(state.plan[DiscriminantRequest], effect=label))


def draw_manova(page: Page) -> Html:
    def of_one_effect(findings: Findings, method: Callable[[Manova, str], Result]) -> Html:
        return join(
            controls(_effect_picker(page, findings)),
            page.attempt(lambda: page.document(findings.manova().ask(method, findings.multivariate_effect()))),
        )

    def content(findings: Findings) -> Html:
        manova = findings.manova()

        def costs() -> Html:
            page.code.append(f"{manova.code}.variance_reduction")
            correlations = page.attempt(lambda: page.document(design_correlations(findings)))
            return join(page.table(manova.value.imbalance_table()), correlations)

        def checks() -> Html:
            found = manova.ask(Manova.checks)
            page.code.append(found.code)
            document = found.value.document().without(manova.value.footnotes)
            tables = [page.table(table) for table in document.tables]
            return join(tag("p.wb-opening", document.opening), row(tables), page.notes(document.notes))

        def cells() -> Html:
            return page.document(cell_statistics(findings))

        return join(
            page.document(manova),
            page.attempt(checks),
            page.fold(
                "partition", "An effect partitioned into single df", lambda: of_one_effect(findings, Manova.components)
            ),
            page.fold(
                "interaction",
                "Interaction table: the means of every response",
                lambda: of_one_effect(findings, Manova.interaction_table),
            ),
            page.fold("costs", "Variance reduction: what imbalance costs each effect", costs),
            page.fold("matrices", "Hypothesis and error matrices", lambda: of_one_effect(findings, Manova.matrices)),
            page.fold("cell variances", "Each cell's means and variances", lambda: page.attempt(cells)),
        )

    return join(_model_controls(page), page.result(content, "manova"))


def draw_discriminant(page: Page) -> Html:
    def content(findings: Findings) -> Html:
        found = findings.after(findings.manova(), DiscriminantRequest)
        drawings = found.drawing(Discriminant.draw_groups), found.drawing(Discriminant.draw_structure)
        return join(
            page.document(found, *map(page.figure, drawings)),
            battery_fold(page, findings.battery),
            details_fold(page, "weighted structure, rotation matrix", found),
        )

    effect = page.attempt(lambda: _effect_picker(page, page.settings.findings()), quiet=True)
    rotation = rotation_controls(page, page.plan[DiscriminantRequest])
    return join(_model_controls(page, effect, rotation), page.result(content, "discriminant"))


def _model_controls(page: Page, *more: Any) -> Html:
    types = page.choice("Table", TYPES, page.plan[ManovaRequest].type, takes(set_manova_type), hidden=True)
    title = "More options: error term, profiles, pooled effects, dimension reduction"
    return join(
        controls(types, more), page.fold("manova options", title, lambda: page.attempt(lambda: _more_options(page)))
    )


def _more_options(page: Page) -> Html:
    model, request = page.recipe.model, page.plan[ManovaRequest]
    terms, typed = model.tested.term_labels, page.view.boxes.combinations
    chosen = page.state.plan[ManovaRequest].transform  # its box stays, to be mended, while it is set aside
    transform = "custom" if isinstance(chosen, Mapping) else chosen
    return join(
        controls(
            page.select("Error term", or_else("automatic", terms), request.error, takes(set_error_term)),
            page.select("Transform", _TRANSFORMS, transform, takes(set_transform)),
            page.select(
                "Beyond", or_else("nothing", terms), page.plan[BeyondRequest].effect or None, takes(set_beyond)
            ),
            bool(model.spec.covariates)
            and page.select(
                "Covariance adjustment", _ADJUSTMENTS, request.adjustment, takes(set_covariance_adjustment)
            ),
        ),
        transform == "custom"
        and controls(
            page.text("Combinations", typed, takes(type_combinations), rows=2, cols=60, placeholder="change: -1 0 1")
        ),
        request.type == 1
        and controls(page.chips("Enter first", terms, request.order or (), takes(enter_first_jointly))),
        controls(page.chips("Test jointly", terms, request.join, takes(join_effect))),
        controls(hold_aside_control(page)),
    )


def _effect_picker(page: Page, findings: Findings) -> Html:
    effect = findings.multivariate_effect()
    return page.select("Effect", as_written(findings.manova().value.tested), effect, takes(select_effect))
