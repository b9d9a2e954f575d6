"""The front door: a study is data plus a model, and never changes."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from workbench.analyses.cells.layout import Layout, LayoutRequest
from workbench.analyses.checks.checks import Checks, ChecksRequest
from workbench.analyses.describe.describe import DescribeRequest, Description
from workbench.analyses.fits.fit import Fit, FitRequest
from workbench.analyses.fits.polynomial import PolynomialRequest, StepwisePolynomial
from workbench.analyses.means.means import Means, MeansRequest
from workbench.analyses.means.slopes import Slopes, SlopesRequest
from workbench.analyses.multivariate.canonical import Canonical, CanonicalRequest
from workbench.analyses.multivariate.extraction import Extraction
from workbench.analyses.multivariate.factor_analysis import FactorAnalysis, FactorRequest
from workbench.analyses.multivariate.joint_ranking import JointRanking, JointRankRequest
from workbench.analyses.multivariate.manova import Manova, ManovaRequest
from workbench.analyses.multivariate.rotation import RotationName
from workbench.analyses.multivariate.rows import CovarianceAdjustment
from workbench.analyses.multivariate.variates import RotateBy
from workbench.analyses.ranking.one_response import Ranking, RankRequest
from workbench.analyses.ranking.options import Pooling, as_alpha, as_set_choice
from workbench.analyses.ranking.set_comparison import SetComparison, SetsRequest
from workbench.analyses.request import Request
from workbench.analyses.tables.anova import Anova, AnovaRequest
from workbench.analyses.tables.three_types import TypeComparison, TypesRequest
from workbench.analyses.verdict.verdict import Verdict, VerdictRequest
from workbench.binding.applicable_terms import with_pooling_that_applies, without_variances_that_cannot_apply
from workbench.binding.linear_model import LinearModel
from workbench.data.conversion import own_copy
from workbench.data.files import write_atomically
from workbench.data.reading.reader import opened
from workbench.display.document import Document
from workbench.display.html import as_notebook_html
from workbench.display.result import AnyResult, with_asides
from workbench.display.text import as_text
from workbench.frozen import Frozen, freeze
from workbench.guess.model import guessed_model
from workbench.inference.hypotheses import TableType
from workbench.model.admissibility import Admissibility
from workbench.model.cell_columns import CellColumns
from workbench.model.formula import formula_arguments
from workbench.model.spec import Convention, Covariance, Denominator, Names, Robust, Spec, as_names
from workbench.prose import counted, listing
from workbench.report.findings import Findings
from workbench.report.naming import findings_from_saved
from workbench.report.unused_requests import notes_on_unused
from workbench.report.writing import write_report
from workbench.saving.study_file import Saved, parse, serialise

Alpha = float | Sequence[float] | None


class Study(Frozen):
    """Data and the model to analyse them with.

    Args:
        data: a table with a row for each observation.
        responses: one column name or several. With none, only the layout can be studied.
        factors: the classifying columns, whatever their dtype.
        quantitative: those factors whose levels are numbers to take powers of.
        covariates: continuous columns.
        degree: all products of the covariates up to this total degree are in the model.
        order: the most factors in one effect. By default, the highest that leaves a df for error.
        blocks: further classifying columns, which enter as main effects only, before the factors.
        nested: `{"team": "group"}`, or a list for several parents.
        random: the factors whose levels are a sample.
        levels: `{"sex": ["M", "F"]}`, the order of the levels.
        add: labels of further effects, covariate terms, slopes by level or single constants.
        drop: labels to leave out.
        coded: take powers of (x − mean) / range; a number multiplies the range of each covariate.
        convention: "unrestricted" or "restricted", for the expected mean squares of random factors.
        robust: allow unequal variances, by HC3 standard errors (True) or by a variance for each cell ("welch").
        units: groups of rows that were treated or sampled together, such as `["block", "block:variety"]`.
        subject: for repeated measures, the column that names the subjects; `"feed:mouse"` where numbers restart.
        covariance: of a subject's measures, "unstructured" or "symmetric". By default it follows from the data.
        denominator: "kenward-roger" or "satterthwaite", for the df of unbalanced units and subjects.
        weights: a column of precisions, each inversely proportional to its row's variance.
        counts: a column that says how many times each row was seen.
        alpha: the level of every test, interval and sentence, unless a call gives its own.
        pooled: interactions to hand to the error, in every test. The layout and the rankings keep them.

    >>> data = wb.sample("weight_gain").data
    >>> wb.Study(data, "gain", ["sex", "wheat"], blocks="litter").rows_used
    36
    """

    def __init__(
        self,
        data: pd.DataFrame,
        responses: Names,
        factors: Names = (),
        *,
        quantitative: Names = (),
        covariates: Names = (),
        degree: int = 1,
        order: int | None = None,
        blocks: Names = (),
        nested: Mapping[str, Names] | None = None,
        random: Names = (),
        levels: Mapping[str, Iterable[Any]] | None = None,
        add: Names = (),
        drop: Names = (),
        coded: bool | float = False,
        convention: Convention = "unrestricted",
        robust: Robust = False,
        units: Names = (),
        subject: Names | None = None,
        covariance: Covariance | None = None,
        denominator: Denominator = "kenward-roger",
        weights: str | None = None,
        counts: str | None = None,
        alpha: float = 0.05,
        pooled: Names = (),
    ) -> None:
        roles = {"responses": responses, "factors": factors, "blocks": blocks, "covariates": covariates}
        kinds = {"quantitative": quantitative, "nested": nested, "random": random, "levels": levels}
        terms = {"degree": degree, "order": order, "add": add, "drop": drop, "coded": coded, "pooled": pooled}
        errors = {"convention": convention, "robust": robust, "covariance": covariance, "denominator": denominator}
        groups = {"units": units, "subject": subject, "weights": weights, "counts": counts}
        self._model = LinearModel(own_copy(data), Spec.of(**roles, **kinds, **terms, **groups, **errors, alpha=alpha))
        self._saved = Saved(self._model.data, self._model.spec)

    @classmethod
    def from_formula(cls, formula: str, data: pd.DataFrame, **arguments: Any) -> "Study":
        """A study from a formula such as `y ~ A * B + x`, with any further arguments of `Study`.

        Text columns are factors and numeric ones covariates. `C(x)` makes a factor, `C(x, Poly)` a quantitative one,
        `A / B` nests, `(1 | block/A)` or `Error(block/A)` names units, and backticks quote a name.

        >>> wb.Study.from_formula("gain ~ sex * wheat", wb.sample("weight_gain").data).fit().effects
        ['sex', 'wheat', 'sex:wheat']
        """
        data = own_copy(data)
        stated, notes = formula_arguments(formula, data)
        return cls._of(LinearModel(data, Spec.of(**stated | arguments), notes=notes))

    @classmethod
    def guess(cls, data: pd.DataFrame) -> "Study":
        """The study that the table's structure suggests, from which the panels start. Its `notes` say what was guessed.

        >>> wb.Study.guess(wb.sample("weight_gain").data).rows_used
        36
        """
        return cls._of(guessed_model(own_copy(data)))

    @classmethod
    def from_cells(
        cls,
        table: pd.DataFrame,
        responses: str | None = None,
        factors: Names | None = None,
        *,
        n: str = "n",
        variance: str | None = None,
        sd: str | None = None,
        se: str | None = None,
        error_ms: float | None = None,
        **arguments: Any,
    ) -> "Study":
        """A study from a table with a row for each cell, such as a published one. It takes `Study`'s arguments too.

        Args:
            responses: the column of means; "mean" if there is one. With none, the study is a planned layout.
            factors: by default, all the other columns.
            n: the column of counts.
            variance, sd: the column of each cell's spread; found by those names if not given.
            se, error_ms: instead of either, the column of the means' standard errors, or the mean square within cells.

        >>> cells = pd.DataFrame({"diet": ["a", "b"], "n": [4, 6], "mean": [1.0, 3.0], "sd": [2.0, 2.0]})
        >>> round(float(wb.Study.from_cells(cells).anova().table.loc["diet", "f"]), 2)
        2.4
        """
        table = own_copy(table)
        if responses is None and "mean" in table:
            responses = "mean"
        columns = CellColumns.found_in(table, n, variance, sd, error_ms, se)
        if factors is None:
            taken = (*as_names(responses), *as_names(arguments.get("blocks")), *columns.names)
            factors = [name for name in table.columns if name not in taken]
        return cls._of(LinearModel(table, Spec.of(responses=responses, factors=factors, **arguments), columns))

    @property
    def data(self) -> pd.DataFrame:
        """A copy of the table as it was given."""
        return own_copy(self._saved.data)

    @property
    def rows_used(self) -> int:
        """How many observations count: the rows that have a value in every column of the model."""
        return self._model.rows_used

    @property
    def notes(self) -> tuple[str, ...]:
        """What was left out, guessed or decided in making the study, a sentence each."""
        return tuple(note.worded_for("python") for note in self._model.tested.notes)

    @property
    def layout(self) -> Layout:
        """The `Layout`: which cells are empty, which constants are fitted, and what is confounded."""
        return LayoutRequest().run(self._model)

    def replace(self, **changes: Any) -> "Study":
        """Another study, with some arguments changed. It keeps those choices from the panels that still apply."""
        model = self._model.replaced(**changes)
        if "robust" not in changes:
            model = without_variances_that_cannot_apply(model)
        saved = self._saved.for_model(model.data, model.spec, changes)
        if saved.choices:
            plan = findings_of(self).chosen  # whose choices name their objects in this study, not in the new one
            plan = plan.at_level(model.spec.alpha) if "alpha" in changes else plan
            saved = replace(saved, choices=saved.choices | plan.to_saved())
        return self._of(model, saved)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes one JSON file with the data, the model and the choices made. `wb.load` opens it."""
        write_atomically(path, serialise(self._saved))

    def report(self, path: str | os.PathLike[str]) -> None:
        """Writes a report: an HTML page, a Word document (.docx) or an Excel workbook (.xlsx), by the name's ending."""
        write_report(findings_of(self), path)

    def describe(self, by: Names | None = None, response: str | None = None) -> Description:
        """A `Description`: its `table` has `n`, `mean`, `sd`, `se`, `median`, `min` and `max`, and `plot` every row.

        By default it is by the study's fixed factors. It needs no model that can be tested.

        >>> wb.sample("cell_means").describe("A").table["n"].tolist()
        [5, 6]
        """
        return self._run(DescribeRequest(None if by is None else as_names(by), response=response))

    def verdict(self, response: str | None = None, *, alpha: float | None = None) -> Verdict:
        """The `Verdict`: which terms matter, and how sure that is. Its `table` has `status`, `p` and `adjusted_p`.

        Args:
            response: by default, the first.
            alpha: the most that the chance of calling any absent term clear may be; by default, the study's level.

        >>> wb.sample("weight_gain").verdict().effects
        ['sex', 'wheat', 'litter']
        """
        return self._run(VerdictRequest(alpha, response=response))

    def rank(
        self,
        response: str | None = None,
        *,
        alpha: Alpha = None,
        admissibility: Admissibility = "restricted",
        pooling: Pooling = "exact",
        confounded_set: int | Iterable[str] | None = None,
    ) -> Ranking:
        """The `Ranking` from removing the least important effect again and again: its `effects` has a row a step.

        Args:
            response: by default, the first.
            alpha: up to three significance levels; the first selects the covariates. By default, the study's.
            admissibility: "restricted" keeps lower powers in while higher ones are; "relaxed" does not.
            pooling: "exact", or "classic" for the 1968 procedures below I(X) = 1e-8.
            confounded_set: the number of a set, or the constants to leave out. By default all are kept.

        >>> wb.sample("weight_gain").rank().significant_effects
        ['sex', 'wheat']
        """
        request = RankRequest(as_alpha(alpha), admissibility, pooling, as_set_choice(confounded_set), response=response)
        return self._run(request)

    def compare_sets(
        self,
        response: str | None = None,
        *,
        alpha: Alpha = None,
        admissibility: Admissibility = "restricted",
        pooling: Pooling = "exact",
    ) -> SetComparison:
        """A `SetComparison`: the ranking under each confounded set, and the most probable significant model."""
        return self._run(SetsRequest(as_alpha(alpha), admissibility, pooling, response=response))

    def fit(self, response: str | None = None, *, effects: Names | None = None, coding: Any = "last") -> Fit:
        """The `Fit` of the whole model, or of the listed terms, with `coefficients`, `residuals` and `predict`.

        `coding` is "last", "first", "sum", "helmert" or "polynomial", or a dict of names or matrices by factor.

        >>> list(wb.sample("weight_gain").fit(effects="sex").coefficients.index)
        ['Intercept', 'sex[M]']
        """
        listed = None if effects is None else as_names(effects)
        return self._run(FitRequest(listed, freeze(coding), response=response))

    def anova(
        self,
        response: str | None = None,
        *,
        type: TableType = 2,
        order: Iterable[str] | None = None,
        pool: Names = (),
        convention: Convention | None = None,
        robust: Robust | None = None,
    ) -> Anova:
        """The classical table, as an `Anova`: its `table` has `df`, `ss`, `ms`, `f`, `p` and effect sizes.

        Args:
            type: 1, 2, 3 or 4.
            order: for Type I, the terms that enter first; the others follow in their usual sequence.
            pool: interactions to hand to the error in this table, beside the study's own `pooled`.
            convention, robust: for this table alone, in place of the study's own.

        >>> wb.sample("weight_gain").anova(pool="sex:wheat:litter").table["df"].tolist()
        [1, 3, 3, 3, 3, 9, 13]
        """
        first = None if order is None else as_names(order)
        return self._run(AnovaRequest(type, first, as_names(pool), convention, robust, response=response))

    def compare_types(self, response: str | None = None, *, order: Names | None = None) -> TypeComparison:
        """A `TypeComparison`, whose `table` has the `df`, `ss` and `p` of Types I, II and III side by side.

        `order` is for Type I, as in `anova`.
        """
        return self._run(TypesRequest(None if order is None else as_names(order), response=response))

    def means(self, by: Names, response: str | None = None, *, at: Mapping[str, float] | None = None) -> Means:
        """The marginal `Means` by one factor or several, from which comparisons and contrasts follow.

        Covariates are at their means, unless `at` gives them values, as in `{"length": 20}`.

        >>> wb.sample("cell_means").means("B").table["n"].tolist()
        [5, 3, 3]
        """
        return self._run(MeansRequest(as_names(by), freeze(at), response=response))

    def slopes(self, covariate: str, by: Names, response: str | None = None) -> Slopes:
        """The `Slopes` of a covariate at each level of some factors, whose `pairs` compares them."""
        return self._run(SlopesRequest(str(covariate), as_names(by), response=response))

    def polynomial(
        self, variable: str, response: str | None = None, *, degree: int | None = None
    ) -> StepwisePolynomial:
        """A `StepwisePolynomial` in a covariate or a factor with numbers for levels, with an F for each degree."""
        return self._run(PolynomialRequest(variable, degree, response=response))

    def checks(self, response: str | None = None) -> Checks:
        """The `Checks` of equal variances, normal residuals, equal slopes, influential rows and the scale."""
        return self._run(ChecksRequest(response=response))

    def manova(
        self,
        *,
        type: TableType = 2,
        error: str | None = None,
        join: Names | Mapping[str, Names] = (),
        transform: Any = None,
        adjustment: CovarianceAdjustment = "classical",
        extend: Names = (),
        order: Names | None = None,
    ) -> Manova:
        """A `Manova`, whose `table` tests each term on all responses at once.

        Args:
            error: an effect to test against, instead of the residual.
            join: effects to pool into one further hypothesis, or a dict of several such.
            transform: "differences", "polynomial" or "mean", or a matrix with a row for each response.
            adjustment: for covariates, "classical", or "error" to use the slopes within cells alone.
            extend: columns to keep out of the analysis and correlate with its canonical variates.
            order: for Type I, the terms that enter first; the others follow in their usual sequence.
        """
        joined = freeze(join) if isinstance(join, Mapping) else as_names(join)
        first = None if order is None else as_names(order)
        request = ManovaRequest(type, error, joined, freeze(transform), adjustment, as_names(extend), first)
        return self._run(request)

    def canonical(
        self,
        *,
        partial: Names = (),
        extend: Names = (),
        n: int | None = None,
        rotation: RotationName | None = None,
        groups: Any = None,
        separate_slopes: bool = False,
        beyond: Names = (),
        rotate_by: RotateBy = "structure",
    ) -> Canonical:
        """The `Canonical` correlations of the responses with the covariates, within the factors' cells.

        Args:
            partial: covariates to hold constant instead.
            extend: columns to keep out of the analysis and correlate with its variates.
            n, rotation, groups: how many variates to describe, and how to rotate them.
            separate_slopes: take the error from a separate regression in each cell, as Hall and others (1972) do.
            beyond: covariates whose significant variates are left out of the responses, to test the others without.
            rotate_by: what the rotation makes simple: the "structure", or the weighted structure ("indirect").
        """
        request = CanonicalRequest(
            as_names(partial),
            as_names(extend),
            n,
            rotation,
            freeze(groups),
            separate_slopes,
            as_names(beyond),
            rotate_by,
        )
        return self._run(request)

    def factor_analysis(
        self,
        n: int,
        *,
        method: Extraction = "ml",
        rotation: RotationName | None = None,
        kaiser: bool = True,
        groups: Any = None,
        extend: Names = (),
        communalities: Any = None,
    ) -> FactorAnalysis:
        """A `FactorAnalysis`, with the `loadings` of `n` factors of what the responses have left after the model.

        Args:
            method: "ml", "pca", "pca_covariance", "principal_factors", "principal_axes", "image", "canonical",
                "alpha" or "minres".
            rotation: "quartimax", "varimax", "equamax", "promax", "oblimin", "multiple_groups" or "centroids".
            kaiser: whether to normalise the rows while rotating.
            groups: for the last two rotations, the responses that define each factor, or their weights.
            extend: columns to keep out of the analysis and find loadings for afterwards.
            communalities: for "principal_factors", "image" and "canonical": one for each response, or a dict of some.
        """
        request = FactorRequest(n, method, rotation, kaiser, freeze(groups), as_names(extend), freeze(communalities))
        return self._run(request)

    def rank_jointly(
        self,
        *,
        alpha: Alpha = None,
        admissibility: Admissibility = "restricted",
        confounded_set: int | Iterable[str] | None = None,
    ) -> JointRanking:
        """The `JointRanking` for all responses at once, by Wilks' Λ."""
        return self._run(JointRankRequest(as_alpha(alpha), admissibility, as_set_choice(confounded_set)))

    def __repr__(self) -> str:
        return as_text(self._document())

    def _repr_html_(self) -> str:
        return as_notebook_html(self._document())

    def _run(self, request: Request[LinearModel, AnyResult]) -> AnyResult:
        result = request.run(self._model)
        return with_asides(result, notes_on_unused(request, findings_of(self))) if self._saved.choices else result

    def _document(self) -> Document:
        model = self._model
        subject = f"A study of {listing(model.spec.responses)}" if model.spec.responses else "A planned layout"
        terms = listing(model.tested.term_labels, most=12) or "only the overall mean"
        return Document(
            f"{subject} on {counted(model.rows_used, 'row')}, with {terms} in the model.", notes=model.tested.notes
        )

    @classmethod
    def _of(cls, model: LinearModel, saved: Saved | None = None) -> "Study":
        study = cls.__new__(cls)
        study._model, study._saved = model, saved or Saved(model.data, model.spec, model.cell_columns)
        return study


def load(path: str | os.PathLike[str]) -> Study:
    """The `Study` in a file written by `Study.save`, or by Save in the panels. Nothing in the file is ever run."""
    with opened(path) as file:
        return study_from(parse(file.read()))


# What the panels and the command line need of a study, kept off the class so that its own interface stays small.


def study_from(saved: Saved, model: LinearModel | None = None) -> Study:
    """`model` is that of the saved data, where it has been built already."""
    if model is None:
        model = with_pooling_that_applies(own_copy(saved.data), saved.spec, saved.cell_columns)
    return Study._of(model, replace(saved, spec=model.spec))


def contents_of(study: Study) -> tuple[LinearModel, Saved]:
    return study._model, study._saved


def findings_of(study: Study) -> Findings:
    """With the choices that the study brings from the panels."""
    return findings_from_saved(study._model, study._saved.choices)
