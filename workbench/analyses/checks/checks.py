"""Checks of the assumptions: equal variances, normal residuals, equal slopes, and no row that decides alone."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from workbench.analyses.checks import figures
from workbench.analyses.checks.box_cox import BoxCox, box_cox
from workbench.analyses.checks.equal_slopes import SlopeTest, equal_slopes
from workbench.analyses.checks.influence import influence_of
from workbench.analyses.checks.outcomes import CannotCheck, Test
from workbench.analyses.checks.review import review_of
from workbench.analyses.checks.variances import Variances
from workbench.analyses.fits.fit import Fit
from workbench.analyses.request import ResponseRequest
from workbench.binding.linear_model import LinearModel
from workbench.display.document import Document, Table
from workbench.display.result import Plottable
from workbench.display.theme import Figure
from workbench.errors import InputError
from workbench.frozen import lazy, lazy_copy
from workbench.inference.choice import assumptions_of, with_equal_variances
from workbench.inference.distributions import t_tail
from workbench.inference.requirements import require_error
from workbench.notes import Note
from workbench.prose import agree, counted, listing, p_value

_DIGITS_OF_A_TIE = 10
"""Rows this alike in influence keep their order, whatever a machine's rounding."""
_MOST_ROWS_FOR_SHAPIRO = 5_000
_MOST_INFLUENTIAL = 20


@dataclass(frozen=True)
class ChecksRequest(ResponseRequest["Checks"]):
    call = "checks"

    def run(self, model: LinearModel) -> "Checks":
        return Checks(model.tested, self)


class Checks(Plottable):
    """Whether the model's assumptions hold, as far as the data can tell.

    >>> list(wb.sample("unequal_groups").checks().table.index)
    ['Levene', 'Shapiro-Wilk']
    """

    kinds = ("fitted", "quantiles", "influence", "box_cox", "residuals")

    def __init__(self, model: LinearModel, request: ChecksRequest) -> None:
        target = model.target(request.response)
        self.request, self._model, self._target = request, model, target
        self._rows = model.rows("The checks")
        self._system = model.system()
        require_error(model, self._system, self._system.full, target)
        self._fit = Fit(model, target, model.constants)
        self._residuals = with_equal_variances(model, target).residuals

    @lazy_copy
    def table(self) -> pd.DataFrame:
        """A row for each check: `statistic`, `df1`, `df2` and `p`; missing where it cannot be made."""
        tests = [Test() if isinstance(test, CannotCheck) else test for test in self._tests.values()]
        return pd.DataFrame(tests, index=pd.Index(list(self._tests), name="check"), dtype=float)

    @lazy_copy
    def spread(self) -> pd.DataFrame:
        """The tests of equal variances that small cells cannot fool, with `sd_ratio` and an adjusted `p`."""
        return self._variances.table

    @lazy_copy
    def box_cox(self) -> pd.Series:
        """The best power `lambda` of the response as measured, with `lower` and `upper`; missing if it cannot tell."""
        found = self._box_cox
        values = (found.estimate, found.lower, found.upper) if isinstance(found, BoxCox) else np.nan
        return pd.Series(values, index=["lambda", "lower", "upper"], name="Box-Cox")

    @lazy_copy
    def influence(self) -> pd.DataFrame:
        """For every row used: its `residual`, `leverage`, externally `studentised` residual and `cooks_distance`."""
        return influence_of(self._model, self._target)

    @lazy_copy
    def influential(self) -> pd.DataFrame:
        """The same for the rows with Cook's distance above 4 / n, largest first, with the `p` of an outlier test."""
        distance = self.influence["cooks_distance"].to_numpy()
        flagged = np.flatnonzero(distance > 4 / len(distance))
        flagged = flagged[np.argsort(-distance[flagged].round(_DIGITS_OF_A_TIE), kind="stable")][:_MOST_INFLUENTIAL]
        table = self.influence.iloc[flagged]
        p = np.minimum(len(distance) * t_tail(table["studentised"], self._residuals.df - 1), 1)
        return table.assign(p=p).set_axis(pd.Index(self._rows.names(flagged), name="row"))

    @lazy
    def drawable(self) -> tuple[str, ...]:
        """Those of the `kinds` of plot that these data allow."""
        return tuple(kind for kind in self.kinds if kind != "box_cox" or isinstance(self._box_cox, BoxCox))

    @lazy
    def summary(self) -> str:
        if self.table["p"].isna().all() and self.influential["p"].isna().all() and not self._doubts:
            return "The data allow none of the checks."
        overruled = {"Levene": self._variances.shows_false_alarm, "Shapiro-Wilk": bool(self._normality_overruled)}
        unsuited = [name for name, is_overruled in overruled.items() if is_overruled]
        no_check = "No check that suits these data" if unsuited else "No check"
        finding = f"{no_check} finds a departure at p ≤ {self._model.spec.alpha:g}."
        finding = f"The checks suggest that {listing(self._doubts)}." if self._doubts else finding
        if unsuited:
            finding += f" The small p of {listing(unsuited)} is not believed here; the notes say why."
        return f"{finding} {self._variances.proviso}".strip()

    @lazy
    def footnotes(self) -> tuple[Note, ...]:
        tests = self._tests | {"Box-Cox": self._box_cox}
        texts = [f"{name}: {test.reason}" for name, test in tests.items() if isinstance(test, CannotCheck)]
        if len(self._rows.cell) > _MOST_ROWS_FOR_SHAPIRO:
            texts.append(
                f"Shapiro-Wilk has no reliable p beyond {_MOST_ROWS_FOR_SHAPIRO:,} rows; look at the quantile plot."
            )
        if alone := int(self._is_fitted_exactly.sum()):
            texts.append(
                f"The model fits {counted(alone, 'row')} exactly, whatever the value, "
                "so that influence cannot be measured."
            )
        notes = [*review_of(self._model, self._target).outlier, *self._variances.notes]
        notes += [self._box_cox.note] if isinstance(self._box_cox, BoxCox) else []
        notes += [Note("no test", text) for text in texts]
        if self._normality_overruled:
            notes.append(Note("method", self._normality_overruled))
        if self._residuals.caveat:
            notes.append(Note("method", self._residuals.caveat))
        notes += dict.fromkeys(note for _, caveats in self._slope_tests.values() for note in caveats)
        return (*self._model.data_notes, *notes)

    @property
    def methods(self) -> str:
        made = [self._variances.methods] if self._variances.methods else []
        if np.isfinite(self.table.loc["Shapiro-Wilk", "p"]):
            made.append("normality by the Shapiro-Wilk test of the residuals")
        if self.table["p"].iloc[2:].notna().any():
            made.append("equal slopes by adding each covariate's interaction with each factor")
        if isinstance(self._box_cox, BoxCox):
            made.append(f"the scale by the Box-Cox {self._residuals.likelihood_name}")
        if self._fit.residual_df > 1:
            made.append("outliers by studentised residuals with Bonferroni's adjustment")
        return f"The assumptions were checked: {'; '.join(made)}." if made else ""

    def document(self) -> Document:
        legend = "Levene's F asks if variances differ; Shapiro-Wilk's W if residuals are not normal."
        tables = [Table("Checks", self.table, legend=legend)]
        if len(self.spread):
            legend = "Tests that small cells cannot fool. Each p is multiplied by their number."
            tables.append(
                Table("Spread of the residuals", self.spread, legend=legend, headings={"sd_ratio": "SD ratio"})
            )
        if len(self.influential):
            legend = "Rows with Cook's distance above 4 / n. p tests each as an outlier, with Bonferroni's adjustment."
            tables.append(Table("Influential rows", self.influential, legend=legend))
        return Document(self.summary, tuple(tables), self.footnotes)

    def draw_fitted(self) -> Figure:
        """The residuals against the fitted values."""
        return self._fit.draw_fitted()

    def draw_quantiles(self) -> Figure:
        """The residuals against normal quantiles."""
        return self._fit.draw_quantiles()

    def draw_influence(self) -> Figure:
        """Each row's Cook's distance."""
        return figures.cooks_distances(self._model, self.influence["cooks_distance"].to_numpy())

    def draw_box_cox(self) -> Figure:
        """The likelihood of each power of the response, with the interval shaded."""
        if isinstance(self._box_cox, CannotCheck):
            raise InputError(f"Box-Cox: {self._box_cox.reason}")
        return figures.box_cox_profile(self._box_cox)

    def draw_residuals(self) -> Figure:
        """A bar chart of the residuals, under a normal curve."""
        return self._fit.draw_residuals()

    @lazy
    def _doubts(self) -> list[str]:
        """A clause for each check that fails."""
        alpha, review = self._model.spec.alpha, review_of(self._model, self._target)
        failed = list(self.table.index[self.table["p"] <= alpha])
        doubts = [self._variances.doubt]
        if "Shapiro-Wilk" in failed and not self._normality_overruled:
            doubts.append("the residuals are not normal")
        doubts += [f"the slopes {label} differ" for label in self._slope_tests if f"Equal slopes {label}" in failed]
        outliers = list(self.influential.index[self.influential["p"] <= alpha])
        if outliers := outliers or (list(review.set_aside[:1]) if review.outlier else []):
            doubts.append(f"{listing(outliers)} {agree(len(outliers), 'is an outlier', 'are outliers')}")
        doubts.append(self._box_cox.doubt if isinstance(self._box_cox, BoxCox) else "")
        return list(filter(None, doubts))

    @lazy
    def _box_cox(self) -> BoxCox | CannotCheck:
        try:
            return box_cox(self._model, self._target)
        except InputError as error:
            return CannotCheck(f"it cannot tell, as {error.sentence}")

    @lazy
    def _variances(self) -> Variances:
        if not assumptions_of(self._model).fits_by_least_squares or self._model.spec.weights:
            return Variances(self._model, self._target, self._residuals.scaled)
        return Variances(self._model, self._target, self._rows.responses[self._target])

    @lazy
    def _is_fitted_exactly(self) -> np.ndarray:
        return self.influence["cooks_distance"].isna().to_numpy()

    @lazy
    def _normality_overruled(self) -> str:
        """The reason to distrust a small Shapiro-Wilk p, or "".

        Rows that are fitted exactly have residuals of 0, and the test takes that spike for non-normality.
        """
        alpha = self._model.spec.alpha
        if not (self._is_fitted_exactly.any() and self.table.loc["Shapiro-Wilk", "p"] <= alpha):
            return ""
        test = self._shapiro(self._residuals.scaled[~self._is_fitted_exactly])
        if isinstance(test, Test) and test.p <= alpha:
            return ""
        without = f" Without them, p = {p_value(test.p)}." if isinstance(test, Test) else ""
        return (
            f"Shapiro-Wilk's small p comes from the rows that are fitted exactly, whose residuals must be 0.{without}"
        )

    @lazy
    def _tests(self) -> dict[str, Test | CannotCheck]:
        """Each check's statistic, df and p, or the reason why it cannot be made."""
        tests = {"Levene": self._variances.levene, "Shapiro-Wilk": self._shapiro(self._residuals.scaled)}
        return tests | {f"Equal slopes {label}": found.outcome for label, found in self._slope_tests.items()}

    @lazy
    def _slope_tests(self) -> dict[str, SlopeTest]:
        return equal_slopes(self._model, self._target)

    def _shapiro(self, residuals: np.ndarray) -> Test | CannotCheck:
        from scipy import stats

        if len(residuals) < 3 or self._fit.residual_df < 2:
            return CannotCheck("it needs at least two df for error.")
        if len(residuals) > _MOST_ROWS_FOR_SHAPIRO:
            return Test()
        w, p = stats.shapiro(residuals)
        return Test(w, p=p)


USUAL_PLOTS = (Checks.draw_fitted, Checks.draw_quantiles, Checks.draw_influence, Checks.draw_box_cox)
"""Those of the panel and the report. The quantile plot shows the shape of the residuals better than their own does."""
