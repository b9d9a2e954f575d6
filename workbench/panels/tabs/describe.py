"""The data beside the verdict: a plot of every observation, and the descriptives one click away."""

from typing import Any

from workbench.analyses.describe.describe import DescribeRequest, Description
from workbench.analyses.traced import Drawing, Traced
from workbench.display.markup import Html, join, tag
from workbench.panels import picking
from workbench.panels.actions import toggled
from workbench.panels.commands import takes
from workbench.panels.controls import controls, hint
from workbench.panels.page import Page
from workbench.panels.state import State, action
from workbench.report.findings import Findings

_MOST_COVARIATES = 6


@action
def describe_by(state: State, factor: str) -> None:
    state.ask(DescribeRequest(toggled(_described(state.settings.findings()).value.by, factor)))


def plot(page: Page) -> Any:
    """It needs no test, so it stands even where the verdict cannot."""

    def content() -> Html:
        findings = page.settings.findings()
        has_rows = findings.model.observations.rows is not None
        figure = page.figure(_drawings(findings)[0])
        return tag("div.wb-data-plot", figure, has_rows and hint(picking.INVITATION))

    return page.attempt(content, quiet=True)


def details(page: Page) -> Any:
    def content(findings: Findings) -> Html:
        described, model = _described(findings), findings.model
        others = [page.figure(drawing) for drawing in _drawings(findings)[1:]]
        factors = model.spec.classifying
        return join(
            controls(
                factors and page.chips("By", factors, described.value.by, takes(describe_by)),
                model.observations.rows is not None and picking.by_number(page),
            ),
            page.document(described, *others),
        )

    title = "Descriptives: n, mean, SD and more, by the factors you choose"
    return bool(page.recipe.spec.responses) and page.fold("describe", title, lambda: page.result(content, "describe"))


def _described(findings: Findings) -> Traced[Description]:
    return findings.of(DescribeRequest)


def _drawings(findings: Findings) -> list[Drawing]:
    described, covariates = _described(findings), findings.model.spec.covariates[:_MOST_COVARIATES]
    by_kind = {
        "observations": [described.drawing(Description.draw_observations)],
        "subjects": [described.drawing(Description.draw_subjects)],
        "covariate": [described.drawing(Description.draw_covariate, name=name) for name in covariates],
    }
    return [drawing for kind in described.value.suited_kinds for drawing in by_kind[kind]]
