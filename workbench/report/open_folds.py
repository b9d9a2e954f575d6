"""What the panels keep in folds. A report takes up each fold that is open, so that it has all that was on show."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

import pandas as pd

from workbench.analyses.cells.alias_tables import pairs_table
from workbench.analyses.fits.fit import Fit
from workbench.analyses.fits.polynomial import PolynomialRequest, StepwisePolynomial
from workbench.analyses.multivariate.canonical import Canonical, CanonicalRequest
from workbench.analyses.multivariate.factor_analysis import FactorAnalysis, FactorRequest
from workbench.analyses.multivariate.manova import DiscriminantRequest, Manova, ReductionRequest
from workbench.analyses.multivariate.variates import Variates
from workbench.analyses.ranking.passes import BackwardRanking, StepRequest
from workbench.analyses.tables.anova import Anova, HypothesisRequest
from workbench.analyses.tabulated import Tabulated
from workbench.analyses.traced import Traced
from workbench.analyses.verdict.verdict import Verdict
from workbench.binding.linear_model import LinearModel
from workbench.display.document import Document, Table
from workbench.display.result import Result
from workbench.errors import InputError
from workbench.prose import listing
from workbench.report.binder import Binder
from workbench.report.findings import Findings

T = TypeVar("T")
_MOST_COLUMNS = 60
_MOST_ENTRIES = 2_000_000
_MOST_EMPTY_CELLS = 2_000


def table_of(found: Traced[T], attribute: str, table: Callable[[T], Table]) -> Traced[Tabulated]:
    """An attribute of a result, as a result of its own."""
    return found.part(attribute, lambda value: Tabulated("", table(value)))


def empty_cells(fit: Traced[Fit]) -> Traced[Tabulated]:
    def table(fit: Fit) -> Table:
        legend = "Blank where the model cannot estimate the cell. Pooling or dropping interactions may allow it."
        factors = frozenset(fit.missing_cells.columns) - {"estimate", "se", "lower", "upper"}
        return Table("Estimates for empty cells", fit.missing_cells, legend=legend, user_columns=factors)

    return table_of(fit, "missing_cells", table)


def lists_empty_cells(model: LinearModel) -> bool:
    return 0 < model.structure.n_empty <= _MOST_EMPTY_CELLS


def coefficient_covariance(fit: Traced[Fit]) -> Traced[Tabulated]:
    _require_narrow(len(fit.value.coefficients), "covariance")
    return table_of(fit, "covariance", lambda fit: _matrix("Covariance of the coefficients", fit.covariance))


def design_matrix(fit: Traced[Fit], model: LinearModel) -> Traced[Tabulated]:
    rows, columns = model.rows("The design's columns"), len(fit.value.coefficients)
    _require_narrow(columns, "design")
    if len(rows.cell) * columns > _MOST_ENTRIES:
        raise InputError("The design matrix is too long for the page. In Python it is .design.")
    return table_of(
        fit,
        "design",
        lambda fit: _matrix("Design matrix", fit.design.rename(index=rows.numbers.name).rename_axis("row")),
    )


def orthogonal_polynomials(found: Traced[StepwisePolynomial]) -> Traced[Tabulated]:
    legend = "Orthonormal over the rows used."
    return table_of(
        found,
        "orthogonal_polynomials",
        lambda fit: Table("Orthogonal polynomials", fit.orthogonal_polynomials, legend=legend),
    )


def conversion_to_powers(found: Traced[StepwisePolynomial]) -> Traced[Tabulated]:
    legend = "Each polynomial as a sum of powers."
    return table_of(found, "conversion", lambda fit: Table("Conversion to powers", fit.conversion, legend=legend))


def design_correlations(findings: Findings) -> Traced[Tabulated]:
    _require_narrow(len(findings.model.constants), "design_correlations()")
    return findings.manova().ask(Manova.design_correlations)


def cell_statistics(findings: Findings) -> Traced[Tabulated]:
    title = "Each cell's means and variances"
    return table_of(findings.manova(), "cell_statistics", lambda manova: Table(title, manova.cell_statistics))


def factor_scores(findings: Findings) -> Traced[Tabulated]:
    def table(found: FactorAnalysis) -> Table:
        scores = found.scores.rename(index=findings.model.rows("Scores").numbers.name).rename_axis("row")
        return _matrix("Factor scores", scores)

    return table_of(findings.of(FactorRequest), "scores", table)


def details_of(found: Traced[Variates | FactorAnalysis]) -> list[Traced[Tabulated]]:
    """The tables that a result has beyond those of its document."""
    return [table_of(found, name, partial(_given, table)) for name, table in found.value.details().items()]


def _given(table: Table, _result: object) -> Table:
    return table


def _matrix(title: str, frame: Any) -> Table:
    return Table(title, frame, user_columns=frozenset(frame.columns))


def _require_narrow(columns: int, attribute: str) -> None:
    if columns > _MOST_COLUMNS:
        raise InputError(
            f"With {columns:,} columns this matrix is too wide for the page. In Python it is .{attribute}."
        )


def _adequate_models(findings: Findings) -> Traced[Tabulated]:
    def table(verdict: Verdict) -> Table:
        terms = [listing(model, most=20) or "no term" for model in verdict.adequate_models]
        return Table("Models that the data do not reject", pd.DataFrame({"terms": terms}), legend="Smallest first.")

    return table_of(findings.verdict(), "adequate_models", table)


def _aliases(findings: Findings) -> Traced[Tabulated]:
    structure = findings.model.structure
    return table_of(
        findings.layout(), "aliases", lambda _: pairs_table(structure.variables, structure.aliasing.found or [])
    )


def _components(findings: Findings) -> Traced[Result]:
    anova = findings.anova()
    return anova.ask(Anova.components, findings.plan[HypothesisRequest].suited_to(anova.value).effect)


def _candidates(findings: Findings) -> Traced[Result]:
    ranking = findings.ranking()
    covariates = findings.plan[StepRequest].suited_to(ranking.value).covariates
    return ranking.ask(BackwardRanking.candidates, covariates=covariates)


def _details(findings: Findings) -> list[Traced[Tabulated]]:
    spec, found = findings.model.spec, list[Traced[Variates | FactorAnalysis]]()
    if findings.model.effects:
        found.append(findings.after(findings.manova(), DiscriminantRequest))
    if spec.covariates:
        found.append(findings.of(CanonicalRequest))
    if len(spec.responses) > 2:
        found.append(findings.of(FactorRequest))
    return [table for each in found for table in details_of(each)]


class Fold(NamedTuple):
    key: str
    title: str
    applies: Callable[[Findings], object]
    results: Callable[[Findings], Sequence[Traced[Result]]]


def _has_manova(findings: Findings) -> bool:
    return len(findings.model.spec.responses) > 1 and not findings.model.spec.has_units


def _has_manova_of_effects(findings: Findings) -> bool:
    return _has_manova(findings) and bool(findings.model.effects)


def _has_canonical(findings: Findings) -> bool:
    return _has_manova(findings) and bool(findings.model.spec.covariates)


FOLDS = (
    Fold("adequate", "Adequate models", lambda f: f.verdict().value.adequate_models, lambda f: [_adequate_models(f)]),
    Fold("aliases", "Every pair of aliases", lambda f: f.model.structure.aliasing.found, lambda f: [_aliases(f)]),
    Fold("components", "Components", lambda f: not f.plan[HypothesisRequest].effect, lambda f: [_components(f)]),
    Fold(
        "units",
        "Predicted effects of the units",
        lambda f: f.model.spec.has_units,
        lambda f: [
            table_of(f.anova(), "unit_effects", lambda anova: Table("Effects of the units", anova.unit_effects))
        ],
    ),
    Fold("coefficients", "Empty cells", lambda f: lists_empty_cells(f.model), lambda f: [empty_cells(f.fit())]),
    Fold(
        "fit matrices",
        "Matrices of the fit",
        lambda f: True,
        lambda f: [coefficient_covariance(f.fit()), design_matrix(f.fit(), f.model)],
    ),
    Fold(
        "orthogonal",
        "Orthogonal polynomials",
        lambda f: f.plan[PolynomialRequest].variable,
        lambda f: [orthogonal_polynomials(f.of(PolynomialRequest)), conversion_to_powers(f.of(PolynomialRequest))],
    ),
    Fold("candidates", "Admissible effects at each step", lambda f: f.model.terms, lambda f: [_candidates(f)]),
    Fold(
        "partition",
        "An effect in single df, for all responses",
        _has_manova_of_effects,
        lambda f: [f.manova().ask(Manova.components, f.multivariate_effect())],
    ),
    Fold("costs", "Correlations in the design", _has_manova_of_effects, lambda f: [design_correlations(f)]),
    Fold(
        "matrices",
        "Hypothesis and error matrices",
        _has_manova_of_effects,
        lambda f: [f.manova().ask(Manova.matrices, f.multivariate_effect())],
    ),
    Fold(
        "matrices",
        "Matrices of the canonical correlation",
        _has_canonical,
        lambda f: [f.of(CanonicalRequest).part("matrices", lambda canonical: canonical.matrices)],
    ),
    Fold("cell variances", "Cells of all responses", _has_manova_of_effects, lambda f: [cell_statistics(f)]),
    Fold(
        "battery",
        "Battery reduction for the covariates",
        _has_canonical,
        lambda f: [f.of(CanonicalRequest).ask(Canonical.reduce, f.plan[ReductionRequest].method)],
    ),
    Fold("scores", "Factor scores", _has_manova, lambda f: [factor_scores(f)]),
    Fold("details", "More tables of the responses together", _has_manova, _details),
)
"""Those whose contents are in no report otherwise."""


def add_open_folds(binder: Binder, findings: Findings) -> None:
    for fold in FOLDS:
        if fold.key not in findings.opened:
            continue
        try:
            documents = [each.value.document() for each in fold.results(findings)] if fold.applies(findings) else []
        except InputError as error:
            documents = [Document(error.worded_for("reader"))]
        if documents:
            binder.join(fold.title, documents)
