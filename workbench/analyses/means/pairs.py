"""Differences between pairs of means, adjusted for their number."""

from typing import Any

import numpy as np
import pandas as pd

from workbench.analyses.means import figures
from workbench.analyses.means.adjusted import as_legend
from workbench.analyses.means.cohens_d import cohens_d
from workbench.analyses.means.families import Family
from workbench.analyses.means.margin import NOT_ESTIMABLE, Margin
from workbench.analyses.means.precision import Precision, precision_of
from workbench.analyses.means.scales import shown_means
from workbench.display.axis_labels import with_unit
from workbench.display.document import Document, Table
from workbench.display.result import Plottable
from workbench.display.theme import Figure
from workbench.errors import InputError, require_choice
from workbench.frozen import lazy, lazy_copy
from workbench.inference.choice import error_model
from workbench.inference.multiplicity import ADJUSTMENTS, Adjustment
from workbench.notes import Note
from workbench.prose import agree, counted, listing, percent

MOST_COMPARISONS = 250_000
_MOST_SHOWN = 5_000
_MOST_UNTESTED_NAMED = 4
LETTERS_MEAN = "Means that share a letter are not shown to differ, which does not show that they are equal."
_DIFFERENCES = ("within", "a", "b", "difference", "se", "df", "t", "p", "p_unadjusted", "lower", "upper")
_RATIOS = ("within", "a", "b", "ratio", "ratio_lower", "ratio_upper", "df", "t", "p")


def applied(method: Adjustment, has_control: bool, robust: object) -> Adjustment:
    """Tukey's method is Dunnett's against a control, and Games and Howell's where each cell has its own variance."""
    if method not in ("tukey", "games-howell"):
        return method
    if has_control:
        return "dunnett"
    return "games-howell" if robust == "welch" else method


class Comparisons(Plottable):
    """Differences between pairs of means, or of slopes. `adjustment` is the method that was applied.

    >>> wb.sample("cell_means").means("A").pairs().table["difference"].round(1).tolist()
    [-8.0]
    """

    kinds = ("differences", "letters")

    def __init__(self, margin: Margin, method: Adjustment, control: Any, within: tuple[str, ...]) -> None:
        if require_choice("adjust", method, list(ADJUSTMENTS)) == "dunnett" and control is None:
            raise InputError("Dunnett's method compares with a control; name that level in `control`.")
        self.adjustment = applied(method, control is not None, margin.estimator.errors.assumptions.robust)
        self._margin, self._control, self._fixed = margin, control, margin.positions(within)
        if len(set(self._fixed)) == len(margin.by):
            raise InputError("Nothing is left to compare within all the factors; take one out of `within`.")
        families = margin.families(self._fixed)
        sizes = [len(rows) for rows in families.values()]
        count = sum(sizes) if control is not None else sum(size * (size - 1) // 2 for size in sizes)
        if count > MOST_COMPARISONS:
            raise InputError(
                f"That is {count:,} comparisons, beyond the limit of {MOST_COMPARISONS:,}; use `control` or `within`."
            )
        estimator = margin.estimator
        if method == "games-howell":
            estimator = margin.estimator_with(error_model(margin.model, margin.target, robust="welch"))
        self._errors = estimator.errors
        self._families = [
            Family(name, margin, estimator, rows, self._fixed, control, self.adjustment)
            for name, rows in families.items()
        ]

    @lazy_copy
    def table(self) -> pd.DataFrame:
        """A row for each pair `a`, `b`: `difference`, `se`, `df`, `t`, `p`, `p_unadjusted`, `lower` and `upper`.

        With `within`, a first column of that name says which family the pair belongs to. After a logarithm there are
        also `ratio`, `ratio_lower` and `ratio_upper`. Where one observation has one standard deviation, `cohens_d`
        follows, with its interval from `d_lower` to `d_upper`.
        """
        if self._margin.slope_of:
            return self._tests
        sizes = [pd.DataFrame(cohens_d(family.found, self._errors)) for family in self._families]
        return self._tests.assign(**pd.concat(sizes, ignore_index=True))

    @lazy_copy
    def letters(self) -> pd.Series:
        """The letters of each level. Two share one if a test fails to tell them apart. Each family starts at a."""
        if self._control is not None:
            raise InputError("Letters need every pair to be compared; leave `control` out.")
        letters = np.full(len(self._margin.cells), "", dtype=object)
        means = shown_means(self._margin)["mean"].to_numpy()
        for family in self._families:
            letters[family.rows] = family.letters(means[family.rows])
        return pd.Series(letters, index=self._margin.index, name="letters", dtype=str)

    @property
    def sed(self) -> float:
        """The standard error of a difference; their mean where they differ."""
        return self._precision.sed

    @property
    def lsd(self) -> float:
        """The least significant difference at the study's α, with no adjustment; their mean where they differ."""
        return self._precision.lsd

    @property
    def cv(self) -> float:
        """The residual standard deviation as a percentage of the mean. Missing where that ratio means nothing."""
        return self._precision.cv

    @property
    def legend(self) -> str:
        """What the letters mean, and the SED, LSD and CV, for the foot of a table."""
        if self._control is not None:
            return self._precision.sentence
        apart = " Each family of comparisons has letters of its own." if self._fixed else ""
        method = f"{ADJUSTMENTS[self.adjustment]} adjustment, α = {self._margin.model.spec.alpha:g}"
        if untested := [pair for family in self._families for pair in family.untested]:
            apart += (
                f" There is no test of {listing(untested, 'or', _MOST_UNTESTED_NAMED)}, "
                "so their having no letter in common does not show that they differ."
            )
        return f"{LETTERS_MEAN.removesuffix('.')} ({method}).{apart} {self._precision.sentence}".strip()

    @lazy
    def summary(self) -> str:
        p, margin = self._tests["p"], self._margin
        if not (tested := int(p.notna().sum())):
            return "No difference can be tested."
        others = f"; {len(p) - tested} more cannot be tested" if tested < len(p) else ""
        subject = f"the slope of {margin.slope_of}" if margin.slope_of else margin.response
        count = int((p <= margin.model.spec.alpha).sum())
        found = f"{count} of {counted(tested, 'difference')} in {subject}"
        return f"{found} {agree(count or tested, 'has', 'have')} p ≤ {margin.model.spec.alpha:g}{others}."

    @lazy
    def footnotes(self) -> tuple[Note, ...]:
        margin, table = self._margin, self._tests
        where = " within each family" if self._fixed else ""
        notes = [Note("method", f"p-values and intervals have {ADJUSTMENTS[self.adjustment]} adjustment{where}.")]
        if self.adjustment == "holm":
            notes.append(Note("method", "Holm's method has no intervals of its own, so these are Bonferroni's."))
        if self.adjustment == "dunnett":
            text = "Dunnett's p-values come from numerical integration, and are good to three digits or more."
            notes.append(Note("precision", text))
        if unknown := int(table["difference"].isna().sum()):
            text = f"{counted(unknown, 'difference')} cannot be estimated: {NOT_ESTIMABLE}."
            notes.append(Note("not estimable", text))
        if table["p"].isna().sum() > unknown:
            notes.append(Note("no test", f"A difference has no test where {self._errors.why_no_test}."))
        if self._errors.total_variance is not None and not (self._errors.assumptions.is_plain or margin.slope_of):
            one = "one observation"
            if margin.model.observations.averaged_away:
                one = "one subject's mean in a cell, and not of one row"
            text = f"Cohen's d takes the variance of {one}, units included; its interval is approximate."
            notes.append(Note("method", text))
        if len(table) > _MOST_SHOWN:
            notes.append(Note("method", f"The {_MOST_SHOWN:,} clearest of {len(table):,} comparisons are shown."))
        return (*margin.model.data_notes, *margin.meaning, *self._errors.estimate_notes(), *notes)

    @property
    def methods(self) -> str:
        compared = "Slopes" if self._margin.slope_of else "Means"
        against = " with a control" if self._control is not None else " in pairs"
        within = f" at each {listing(self._margin.by[i] for i in self._fixed)}" if self._fixed else ""
        adjustment = "no" if self.adjustment == "none" else f"the {ADJUSTMENTS[self.adjustment]}"
        return f"{compared} were compared{against}, with {adjustment} adjustment for their number{within}."

    def document(self) -> Document:
        table = self.table
        if len(table) > _MOST_SHOWN:
            table = table.loc[table["p_unadjusted"].nsmallest(_MOST_SHOWN).index].sort_index()
        shown = (*(_RATIOS if "ratio" in table else _DIFFERENCES), "cohens_d")
        tables = [Table("Comparisons", table, shown, legend="" if self._control is None else self.legend)]
        if self._control is None and not self._margin.slope_of:
            lettered = shown_means(self._margin)[["mean"]].assign(letters=self.letters)
            legend = f"{as_legend(self._margin.adjustment)} {self.legend}".strip()
            tables.append(Table("Letters", lettered, legend=legend))
        return Document(self.summary, tuple(tables), self.footnotes)

    def draw_differences(self) -> Figure:
        """The differences, or after a logarithm the ratios, with their adjusted intervals."""
        model = self._margin.model
        compared = "" if self._margin.slope_of else with_unit(self._margin.response, model.data)
        return figures.differences(self._tests, percent(model.spec.confidence), self.adjustment != "none", compared)

    def draw_letters(self) -> Figure:
        """The means with their intervals and their letters."""
        return figures.interaction(self._margin, self.letters.tolist())

    @lazy
    def _tests(self) -> pd.DataFrame:
        table = pd.concat([family.table for family in self._families], ignore_index=True)
        if not self._fixed:
            del table["within"]
        scale = None if self._margin.slope_of else self._margin.model.transform_of(self._margin.target)
        if scale and scale[0].is_logarithm:
            ratios = {"ratio": "difference", "ratio_lower": "lower", "ratio_upper": "upper"}
            table = table.assign(**{name: scale[0].back(table[column].to_numpy()) for name, column in ratios.items()})
        return table

    @lazy
    def _precision(self) -> Precision:
        return precision_of(self._tests, np.vstack([each.pairs for each in self._families]), self._margin, self._errors)
