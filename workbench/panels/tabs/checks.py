"""The checks with their plots, for the model that the table and the verdict use."""

from workbench.analyses.checks.checks import USUAL_PLOTS, ChecksRequest
from workbench.display.markup import Html, join, tag
from workbench.display.result import kind_drawn_by
from workbench.panels import picking
from workbench.panels.controls import controls, hint, row
from workbench.panels.page import Page
from workbench.panels.tabs.ranking import response_control
from workbench.report.findings import Findings

_PLOT_HEIGHT = 280


def draw(page: Page) -> Html:
    return join(controls(response_control(page)), results(page))


def results(page: Page) -> Html:
    return page.result(lambda findings: _content(page, findings), "checks")


def _content(page: Page, findings: Findings) -> Html:
    traced = findings.of(ChecksRequest)
    page.code.append(traced.code)
    document = traced.value.document().without(findings.model.tested.notes)
    warnings = [note for note in document.notes if note.weight == "warning"]
    # A gross outlier stands above every tab already.
    advice = [tag("li.wb-warning", page.note(note)) for note in warnings if note.kind != "outlier"]
    drawings = [traced.drawing(draw) for draw in USUAL_PLOTS if kind_drawn_by(draw) in traced.value.drawable]
    return join(
        tag("p.wb-opening", document.opening),
        advice and tag("ul.wb-cautions", advice, aria_label="What to do"),
        tag("div.wb-plots.wb-check-plots", [page.figure(drawing, height=_PLOT_HEIGHT) for drawing in drawings]),
        controls(hint(picking.INVITATION), picking.by_number(page)),
        row(tag("div", page.table(table)) for table in document.tables),
        page.notes(document.without(warnings).notes, fold=False),
    )
