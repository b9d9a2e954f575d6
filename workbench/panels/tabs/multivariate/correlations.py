"""Canonical correlation and factor analysis."""

from collections.abc import Mapping
from dataclasses import replace

from workbench.analyses.multivariate.canonical import Canonical, CanonicalRequest
from workbench.analyses.multivariate.communalities import by_name
from workbench.analyses.multivariate.extraction import FROM_COMMUNALITIES, METHODS, Extraction
from workbench.analyses.multivariate.factor_analysis import FactorAnalysis, FactorRequest
from workbench.analyses.multivariate.manova import (
    ReductionRequest,
)
from workbench.display.markup import Html, join
from workbench.frozen import freeze
from workbench.model.weight_syntax import parse_numbers
from workbench.panels.actions import toggled
from workbench.panels.commands import takes
from workbench.panels.controls import as_written, controls, hint
from workbench.panels.page import Page
from workbench.panels.state import State, action
from workbench.panels.tabs.multivariate.shared import battery_fold, details_fold, hold_aside_control, rotation_controls
from workbench.report.findings import Findings
from workbench.report.open_folds import factor_scores


@action
def partial_out(state: State, covariate: str) -> None:
    request = state.plan[CanonicalRequest]
    state.ask(replace(request, partial=toggled(request.partial, covariate)))


@action
def go_beyond(state: State, covariate: str) -> None:
    request = state.plan[CanonicalRequest]
    state.ask(replace(request, beyond=toggled(request.beyond, covariate)))


@action
def set_separate_slopes(state: State, separate: bool) -> None:
    state.ask(replace(state.plan[CanonicalRequest], separate_slopes=separate))


@action
def set_factor_count(state: State, n: int) -> None:
    state.ask(replace(state.plan[FactorRequest], n=n))


@action
def set_extraction(state: State, method: Extraction) -> None:
    state.ask(replace(state.plan[FactorRequest], method=method))


@action
def type_communalities(state: State, text: str) -> None:
    """They are kept by name, so that each stays with its response when the responses change."""
    request, numbers = state.plan[FactorRequest], parse_numbers(text)
    names = [name for name in state.recipe.model.spec.responses if name not in request.extend]
    state.ask(replace(request, communalities=freeze(by_name(numbers, names)) if numbers else None))


def draw_canonical(page: Page) -> Html:
    spec, request = page.recipe.spec, page.plan[CanonicalRequest]
    if not spec.covariates:
        return hint(
            "This relates the responses to a second set of columns. Give those the role of covariate in the Data tab."
        )

    def content(findings: Findings) -> Html:
        found = findings.of(CanonicalRequest)

        def homogeneity() -> Html:
            return page.attempt(lambda: page.document(findings.homogeneity()))

        return join(
            page.document(found, page.figure(found.drawing(Canonical.draw_structure))),
            bool(findings.model.spec.classifying)
            and page.fold("slopes", "Homogeneity of regression among cells", homogeneity),
            battery_fold(page, lambda: found.ask(Canonical.reduce, findings.plan[ReductionRequest].method)),
            details_fold(page, "slopes, the covariates' side, all correlations", found),
            page.fold(
                "matrices",
                "Hypothesis and error matrices",
                lambda: page.document(found.part("matrices", lambda canonical: canonical.matrices)),
            ),
        )

    def reduction() -> Html:
        return join(
            controls(page.chips("Go beyond", spec.covariates, request.beyond, takes(go_beyond))),
            hint("Tests the other covariates without the dimensions of the responses that these are correlated with."),
        )

    options = controls(
        page.chips("Partial out", spec.covariates, request.partial, takes(partial_out)),
        hold_aside_control(page),
        rotation_controls(page, request),
        bool(spec.classifying)
        and page.checkbox("Separate slopes", request.separate_slopes, takes(set_separate_slopes)),
    )
    return join(
        options,
        (len(spec.covariates) > 1 or bool(request.beyond)) and page.fold("beyond", "Dimension reduction", reduction),
        page.result(content, "canonical"),
    )


def draw_factors(page: Page) -> Html:
    def content(findings: Findings) -> Html:
        found = findings.of(FactorRequest)

        drawings = found.drawing(FactorAnalysis.draw_scree), found.drawing(FactorAnalysis.draw_loadings)
        return join(
            page.document(found, *map(page.figure, drawings)),
            page.fold("scores", "Scores", lambda: page.attempt(lambda: page.document(factor_scores(findings)))),
            details_fold(page, "communalities, score weights, correlations", found),
        )

    request, counts = page.plan[FactorRequest], as_written(range(1, len(page.recipe.spec.responses) + 1))
    methods = {method: name for method, (name, _) in METHODS.items()}
    options = controls(
        page.select("Number of factors", counts, request.n, takes(set_factor_count)),
        page.select("Extraction", methods, request.method, takes(set_extraction)),
        rotation_controls(page, request),
    )
    supplied = request.method in FROM_COMMUNALITIES and _communalities_control(page, request)
    return join(options, controls(hold_aside_control(page), supplied), page.result(content, "factors"))


def _communalities_control(page: Page, request: FactorRequest) -> Html:
    supplied = request.communalities or ()
    text = " ".join(map(str, supplied.values() if isinstance(supplied, Mapping) else supplied))
    return page.text(
        "Communalities", text, takes(type_communalities), size=36, placeholder="automatic, or one for each response"
    )
