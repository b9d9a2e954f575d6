"""The folds under the table: coefficients and polynomials."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from workbench.analyses.fits.fit import FitRequest
from workbench.analyses.fits.polynomial import PolynomialRequest
from workbench.data.conversion import is_numeric
from workbench.display.markup import Html, join, tag
from workbench.model.codings import MEANINGS, CodingName
from workbench.model.weight_syntax import parse_codings, require_even_columns
from workbench.panels.commands import takes
from workbench.panels.controls import controls, hint, or_else
from workbench.panels.page import Page
from workbench.panels.state import State, action
from workbench.panels.tabs import checks
from workbench.panels.tabs.matrices import fit_fold, polynomial_fold
from workbench.report.findings import Findings
from workbench.report.open_folds import empty_cells, lists_empty_cells

_CODINGS: dict[CodingName | Literal["custom"], str] = {
    "last": "last level",
    "first": "first level",
    "sum": "sum to zero",
    "helmert": "Helmert",
    "polynomial": "polynomial",
    "custom": "custom",
}
_CHECKS = "Checks: equal variances, normality, equal slopes, influential rows"
_LONGEST_EQUATION = 2_000


@action
def set_coding(state: State, coding: CodingName | Literal["custom"]) -> None:
    state.ask(FitRequest(coding=parse_codings(state.view.boxes.custom_coding) if coding == "custom" else coding))


@action
def type_codings(state: State, text: str) -> None:
    require_even_columns(text)
    state.ask_as_typed("coding", FitRequest(coding=parse_codings(text)))
    state.look(replace(state.view, boxes=replace(state.view.boxes, custom_coding=text)))


@action
def set_polynomial(state: State, variable: str | None) -> None:
    state.ask(PolynomialRequest(variable or ""))


@action
def set_polynomial_degree(state: State, degree: int | None) -> None:
    state.ask(replace(state.plan[PolynomialRequest], degree=degree))


def draw(page: Page) -> Html:
    return join(
        page.fold(
            "coefficients", "Coefficients, fitted equation and estimates for empty cells", lambda: _coefficients(page)
        ),
        page.fold("polynomial", "Polynomial fit, degree by degree", lambda: _polynomial(page)),
        # The checks have a tab of their own. This is for a study that was saved with them open here.
        "checks" in page.view.opened and page.fold("checks", _CHECKS, lambda: checks.results(page)),
    )


def _coefficients(page: Page) -> Html:
    def content(findings: Findings) -> Html:
        fit = findings.fit()
        return join(
            page.document(fit),
            tag("p", tag("code", fit.value.equation[:_LONGEST_EQUATION])),
            lists_empty_cells(findings.model) and page.attempt(lambda: page.document(empty_cells(fit))),
            fit_fold(page, fit),
        )

    coding = page.state.plan[FitRequest].coding  # its box stays, to be mended, while it is set aside
    name = "custom" if isinstance(coding, Mapping) else coding
    example = "A line for each factor, with a semicolon after each column of its matrix. Such as  A: 1 -1 0; 1 1 -2"
    typed = page.view.boxes.custom_coding
    return join(
        controls(
            page.select("Coding", _CODINGS, name, takes(set_coding)), tag("span", MEANINGS[name].capitalize() + ".")
        ),
        name == "custom"
        and controls(page.text("Matrices", typed, takes(type_codings), rows=2, cols=80, placeholder=example)),
        page.result(content, "fit"),
    )


def _polynomial(page: Page) -> Html:
    def content(findings: Findings) -> Html:
        found = findings.of(PolynomialRequest)
        return join(page.document(found, everything=True), polynomial_fold(page, found))

    recipe, request = page.recipe, page.plan[PolynomialRequest]
    candidates = (*recipe.spec.covariates, *recipe.spec.factors)
    numeric = [name for name in candidates if recipe.source and is_numeric(recipe.table[name])]
    if not numeric:
        return hint("This needs a covariate, or a factor whose levels are numbers.")
    variable = request.variable if request.variable in numeric else None
    return join(
        controls(
            page.select("Variable", or_else("choose…", numeric), variable, takes(set_polynomial)),
            page.select(
                "Up to degree", or_else("automatic", range(1, 11)), request.degree, takes(set_polynomial_degree)
            ),
        ),
        variable and page.result(content, "polynomial", look_back=False),
    )
