"""The folds with the matrices behind a fit."""

from workbench.analyses.fits.fit import Fit
from workbench.analyses.fits.polynomial import StepwisePolynomial
from workbench.analyses.traced import Traced
from workbench.display.markup import Html, join
from workbench.panels.controls import row
from workbench.panels.page import Page
from workbench.report.open_folds import (
    coefficient_covariance,
    conversion_to_powers,
    design_matrix,
    orthogonal_polynomials,
)


def fit_fold(page: Page, fit: Traced[Fit]) -> Html:
    def content() -> Html:
        return join(
            page.attempt(lambda: page.document(coefficient_covariance(fit))),
            page.attempt(lambda: page.document(design_matrix(fit, page.recipe.model))),
        )

    return page.fold("fit matrices", "Covariance of the coefficients, and the design matrix", content)


def polynomial_fold(page: Page, polynomial: Traced[StepwisePolynomial]) -> Html:
    def content() -> Html:
        return row(page.document(orthogonal_polynomials(polynomial)), page.document(conversion_to_powers(polynomial)))

    return page.fold(
        "orthogonal", "The orthogonal polynomials, and their conversion to powers", lambda: page.attempt(content)
    )
