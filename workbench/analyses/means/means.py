"""Marginal means, and the requests that follow from them."""

from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from workbench.analyses.means import contrasts, figures
from workbench.analyses.means.adjusted import as_legend
from workbench.analyses.means.contrast_weights import product_of
from workbench.analyses.means.contrasts import Contrasts
from workbench.analyses.means.margin import NOT_ESTIMABLE, Margin
from workbench.analyses.means.pairs import Comparisons
from workbench.analyses.means.scales import shown_as, shown_means
from workbench.analyses.request import Request, ResponseRequest, among
from workbench.analyses.tabulated import Tabulated
from workbench.binding.linear_model import LinearModel
from workbench.display.document import Document, Table
from workbench.display.result import Plottable
from workbench.display.theme import Figure
from workbench.errors import InputError
from workbench.frozen import FrozenDict, freeze, lazy, lazy_copy
from workbench.inference.multiplicity import Adjustment, as_adjustment
from workbench.model.spec import Names, as_names
from workbench.notes import Note
from workbench.prose import agree, listing


@dataclass(frozen=True)
class MeansRequest(ResponseRequest["Means"]):
    call = "means"
    positional = 1

    by: tuple[str, ...] = ()
    at: Mapping[str, Any] | None = None

    def run(self, model: LinearModel) -> "Means":
        return Means(Margin(model.tested, model.target(self.response), self.by, self.at), self)

    def suited_to(self, model: LinearModel) -> Self:
        at = freeze({name: value for name, value in (self.at or {}).items() if name in model.spec.covariates})
        return replace(self, by=among(self.by, model.spec.classifying), at=at or None)


@dataclass(frozen=True)
class PairsRequest(Request["Means", Comparisons]):
    call = "pairs"
    positional = 1

    adjust: Adjustment = "tukey"
    control: str | None = None
    within: tuple[str, ...] = ()

    def run(self, means: "Means") -> Comparisons:
        return means.pairs(self.adjust, control=self.control, within=self.within)

    def suited_to(self, means: "Means") -> Self:
        within = among(self.within, means.by)
        if len(within) == len(means.by):  # something must be left to compare: the factor that was chosen first
            within = within[1:]
        return replace(self, within=within, control=self.control if self.control in means.compared(within) else None)


@dataclass(frozen=True)
class ContrastRequest(Request["Means", Contrasts]):
    call = "contrast"
    positional = 1

    weights: Mapping[str, Any] = FrozenDict()

    def run(self, means: "Means") -> Contrasts:
        return means.contrast(self.weights)


class Means(Plottable):
    """The means of `response` by the factors in `by`.

    Each gives equal weight to the levels of the other factors, with covariates at their means.

    >>> wb.sample("cell_means").means("A").table["mean"].round(1).tolist()
    [16.0, 24.0]
    """

    kinds = ("means",)

    def __init__(self, margin: Margin, request: MeansRequest, lettered_by: Comparisons | None = None) -> None:
        self.request, self._margin = request, margin
        self.response, self.by = self._margin.response, self._margin.by
        self._lettered_by = lettered_by
        self._compared: dict[Hashable, Comparisons] = {}

    @lazy_copy
    def table(self) -> pd.DataFrame:
        """A row for each cell of the factors: `mean`, `se`, `df`, `lower`, `upper` and `n`."""
        return self._with_letters(self._margin.table("mean"))

    @lazy_copy
    def original_scale(self) -> pd.DataFrame:
        """The same after a transformation is undone, such as the geometric means after a logarithm."""
        return self._with_letters(shown_means(self._margin))

    def compared(self, within: Names = ()) -> list[str]:
        """The names of the means that `pairs` compares within these factors; any of them can be its `control`."""
        free = [i for i, name in enumerate(self.by) if name not in as_names(within)]
        return list(dict.fromkeys(", ".join(levels[i] for i in free) for levels in self._margin.levels))

    def pairs(self, adjust: str = "tukey", *, control: Any = None, within: Names = ()) -> Comparisons:
        """The differences `a - b` of the means, as `Comparisons`.

        Args:
            adjust: "tukey", "games-howell" (for unequal variances), "holm", "bonferroni", "scheffe" or "none".
            control: compare only with this level; Tukey's method then gives way to Dunnett's.
            within: compare only at the same levels of these factors, each a family of its own.
        """
        asked = as_adjustment(adjust), freeze(control), as_names(within)
        if asked not in self._compared:
            self._compared[asked] = Comparisons(self._margin, *asked)
        return self._compared[asked]

    def with_letters(self, adjust: str = "tukey", *, within: Names = ()) -> "Means":
        """The same `Means`, with the letters of these `pairs` in the table and on the plot."""
        return Means(self._margin, self.request, self.pairs(adjust, within=within))

    def contrast(self, weights: Any) -> Contrasts:
        """Weighted sums of these means, each checked for estimability, and their joint test, as `Contrasts`.

        Give a weight for each mean in table order, or `{level: weight}`; for several, a list or `{name: weights}`.
        """
        try:
            return Contrasts(self._margin, weights)
        except InputError:
            if self._margin.controls:  # the weights may be for the cells that cannot exist, too
                with suppress(InputError):
                    return Contrasts(self._margin.whole_grid, weights)
            raise

    def interaction_contrast(self, weights: Mapping[str, Any]) -> Contrasts:
        """The product of a contrast for each factor, such as `{"sex": [1, -1], "diet": {"A": 1, "B": -1}}`."""
        margin = self._margin.whole_grid
        return Contrasts(margin, {"interaction": product_of(weights, self.by, margin.levels)})

    def simple_effects(self, of: str) -> Tabulated:
        """The F test of one factor at each combination of the others: `df`, `ss`, `ms`, `f`, `error_df` and `p`."""
        return contrasts.simple_effects(self._margin, str(of))

    @lazy
    def summary(self) -> str:
        means = self.original_scale["mean"].to_numpy()
        subject = f"{' of '.join(shown_as(self._margin))} by {listing(self.by)}"
        if np.isnan(means).all():
            return f"No {subject} can be estimated."
        low, high = (
            f"{means[i]:.5g} ({', '.join(self._margin.levels[i])})" for i in (np.nanargmin(means), np.nanargmax(means))
        )
        if np.isfinite(means).sum() == 1:
            return f"Only one {subject} can be estimated: {low}."
        unknown = f", apart from {np.isnan(means).sum()} that cannot be estimated" if np.isnan(means).any() else ""
        how = f", {self._margin.adjustment}," if self._margin.adjustment else ""
        return f"The {subject}{how} runs from {low} to {high}{unknown}."

    @lazy
    def footnotes(self) -> tuple[Note, ...]:
        margin, table = self._margin, self.table
        notes = [*margin.model.notes, *margin.notes]
        if margin.model.transform_of(margin.target):
            text = f"Tests are made on {self.response}. Taken back, its means estimate medians more nearly than means."
            notes.append(Note("method", text))
        if unknown := [" / ".join(margin.levels[i]) for i in np.flatnonzero(table["mean"].isna())]:
            text = (
                f"The {agree(len(unknown), 'mean', 'means')} of {listing(unknown)} cannot be estimated: "
                f"{NOT_ESTIMABLE}. A model with fewer interactions may allow it."
            )
            notes.append(Note("not estimable", text))
        if (table["se"].isna() & table["mean"].notna()).any():
            notes.append(Note("no test", f"A mean has no interval where {margin.estimator.errors.why_no_test}."))
        return tuple(notes)

    @property
    def methods(self) -> str:
        if not (scale := self._margin.model.transform_of(self._margin.target)):
            return ""
        return f"{scale[1]} was analysed as its {scale[0].described}, and its means were transformed back."

    def document(self) -> Document:
        by, legend = listing(self.by), self._lettered_by.legend if self._lettered_by else ""
        legend = f"{as_legend(self._margin.adjustment)} {legend}".strip()
        kind, subject = shown_as(self._margin)
        tables = [Table(f"{kind.capitalize()}s of {subject} by {by}", self.original_scale, legend=legend)]
        if subject != self.response:
            tables.append(Table(f"Means of {self.response} by {by}", self._margin.table("mean")))
        return Document(self.summary, tuple(tables), self.footnotes)

    def draw_means(self) -> Figure:
        """The means with their intervals: the first factor along the axis, and a line for each level of the others."""
        return self._lettered_by.draw_letters() if self._lettered_by else figures.interaction(self._margin)

    def _with_letters(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(letters=self._lettered_by.letters) if self._lettered_by else table
