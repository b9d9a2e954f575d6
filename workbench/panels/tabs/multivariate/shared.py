"""The controls that several multivariate analyses share. One choice holds for all of them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, get_args

from workbench.analyses.multivariate.battery import Reduction, ReductionMethod
from workbench.analyses.multivariate.canonical import CanonicalRequest
from workbench.analyses.multivariate.factor_analysis import FactorAnalysis, FactorRequest
from workbench.analyses.multivariate.manova import (
    DiscriminantRequest,
    ManovaRequest,
    ReductionRequest,
)
from workbench.analyses.multivariate.rotation import BY_GROUPS, ROTATIONS, RotationName
from workbench.analyses.multivariate.variates import RotateBy, Variates
from workbench.analyses.traced import Traced
from workbench.display.markup import Html, join
from workbench.model.weight_syntax import parse_groups, require_distinct_names
from workbench.panels.actions import toggled
from workbench.panels.commands import takes
from workbench.panels.controls import as_written, controls, row
from workbench.panels.page import Page
from workbench.panels.state import State, action
from workbench.report.open_folds import details_of

_ROTATIONS: dict[RotationName | None, str] = {None: "none", **{name: name.replace("_", " ") for name in ROTATIONS}}
Rotated = DiscriminantRequest | CanonicalRequest | FactorRequest
_ROTATED: dict[str, type[Rotated]] = {kind.call: kind for kind in get_args(Rotated)}
_SIMPLIFIED: dict[RotateBy, str] = {"structure": "structure (direct)", "indirect": "weighted structure (indirect)"}


@action
def hold_aside(state: State, response: str) -> None:
    plan = state.plan
    extend = toggled(plan[ManovaRequest].extend, response)
    state.ask(
        replace(plan[ManovaRequest], extend=extend),
        replace(plan[CanonicalRequest], extend=extend),
        replace(plan[FactorRequest], extend=extend),
    )


@action
def set_rotation(state: State, analysis: str, rotation: RotationName | None) -> None:
    request = state.plan[_ROTATED[analysis]]
    state.ask(replace(request, rotation=rotation, groups=parse_groups(state.view.boxes.groups)))


@action
def set_rotate_by(state: State, of_effect: bool, by: RotateBy) -> None:
    plan = state.plan
    state.ask(
        replace(plan[DiscriminantRequest], rotate_by=by) if of_effect else replace(plan[CanonicalRequest], rotate_by=by)
    )


@action
def type_groups(state: State, text: str) -> None:
    require_distinct_names(text)
    state.ask_as_typed("groups", *(replace(state.plan[kind], groups=parse_groups(text)) for kind in _ROTATED.values()))
    state.look(replace(state.view, boxes=replace(state.view.boxes, groups=text)))


@action
def set_reduction(state: State, method: ReductionMethod) -> None:
    state.ask(ReductionRequest(method=method))


def hold_aside_control(page: Page) -> Html:
    return page.chips("Hold aside", page.recipe.responses, page.plan[ManovaRequest].extend, takes(hold_aside))


def rotation_controls(page: Page, request: Rotated) -> list[Any]:
    example = "verbal: v1, v2\nspatial: v3, 0.5*v4"
    if isinstance(request, DiscriminantRequest) and request.rotate_by == "groups":
        example = "ends: 1 0 -1\nmiddle: 0 1 0"  # a weight for each group, since their labels may hold commas
    return [
        page.select("Rotation", _ROTATIONS, request.rotation, takes(set_rotation, request.call)),
        bool(request.rotation) and not isinstance(request, FactorRequest) and _rotate_by_control(page, request),
        request.rotation in BY_GROUPS
        and page.text("Groups", page.view.boxes.groups, takes(type_groups), rows=2, cols=30, placeholder=example),
    ]


def _rotate_by_control(page: Page, request: DiscriminantRequest | CanonicalRequest) -> Html:
    of_effect, options = isinstance(request, DiscriminantRequest), dict(_SIMPLIFIED)
    if of_effect:
        options["groups"] = "groups' means"
    return page.select("Rotate by", options, request.rotate_by, takes(set_rotate_by, of_effect))


def details_fold(page: Page, title: str, found: Traced[Variates | FactorAnalysis]) -> Html:
    return page.fold(
        "details", f"More tables: {title}", lambda: row([page.document(each) for each in details_of(found)])
    )


def battery_fold(page: Page, reduce: Callable[[], Traced[Reduction]]) -> Html:
    def content() -> Html:
        methods, method = as_written(get_args(ReductionMethod)), page.plan[ReductionRequest].method
        picker = page.choice("Battery reduction", methods, method, takes(set_reduction))
        return join(controls(picker), page.attempt(lambda: page.document(reduce())))

    return page.fold("battery", "Battery reduction: which responses are needed", content)
