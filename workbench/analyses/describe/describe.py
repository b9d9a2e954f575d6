"""Descriptives by cell, and plots of every observation. Neither needs a model that can be tested."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from workbench.analyses.describe import figures
from workbench.analyses.describe.centres import Centres, centres, kind_of_mean
from workbench.analyses.describe.sample import ResponseSample
from workbench.analyses.request import ResponseRequest, among
from workbench.binding.linear_model import LinearModel
from workbench.display.document import Document, Table
from workbench.display.result import Plottable
from workbench.display.theme import SYMBOLS, Figure
from workbench.errors import InputError, unknown_name
from workbench.frozen import lazy, lazy_copy
from workbench.inference.choice import assumptions_of
from workbench.notes import Note
from workbench.prose import counted, listing, percent

_MOST_FACTORS_AT_A_GLANCE = 3
_MOST_CELLS_AT_A_GLANCE = 48
_HEADINGS = {"mean": "mean", "sd": "SD"}
"""These means are plain ones, which the usual explanation of that column would deny."""


@dataclass(frozen=True)
class DescribeRequest(ResponseRequest["Description"]):
    call = "describe"
    positional = 1

    by: tuple[str, ...] | None = None
    """None for all the fixed factors."""

    def run(self, model: LinearModel) -> "Description":
        return Description(model.tested, self)

    def suited_to(self, model: LinearModel) -> Self:
        """By default, the few factors whose means differ most, since a page has room for only so many cells."""
        if self.by == ():
            return self
        if chosen := among(self.by or (), model.spec.classifying):
            return replace(self, by=chosen)
        few = _at_a_glance(model, model.target(self.response))
        return replace(self, by=None if few == fixed_factors(model) else few)

    def as_python(self) -> str:
        return super().as_python().replace("describe(None, ", "describe(").replace("describe(None)", "describe()")


class Description(Plottable):
    """The observations of `response` in each occupied cell of the factors in `by`.

    >>> wb.sample("weight_gain").describe("sex").table["n"].tolist()
    [23, 13]
    """

    kinds = ("observations", "subjects", "covariate")

    def __init__(self, model: LinearModel, request: DescribeRequest) -> None:
        self.request, self._model = request, model
        by = fixed_factors(model) if request.by is None else request.by
        self._sample = ResponseSample(model, model.target(request.response), by)
        self.response, self.by = self._sample.response, self._sample.by

    @lazy_copy
    def table(self) -> pd.DataFrame:
        """A row for each cell: `n`, `mean`, `sd`, `se`, `median`, `min` and `max`."""
        return self._sample.table

    @lazy_copy
    def original_scale(self) -> pd.DataFrame:
        """The same for the values as they were measured, where the response is a transformation of them."""
        sample = self._sample
        return sample.summarised(sample.values) if sample.transform and sample.rows is not None else sample.table

    @lazy
    def suited_kinds(self) -> tuple[str, ...]:
        """Those of the `kinds` of plot that this study has the data for, with the most telling first."""
        has_covariate = bool(self._model.spec.covariates) and self._sample.rows is not None
        further = (*(["subjects"] if self._within else []), *(["covariate"] if has_covariate else []))
        return (*further, "observations") if self._within or not self.by else ("observations", *further)

    @lazy
    def summary(self) -> str:
        sample, table = self._sample, self.original_scale
        n, means = table["n"], table["mean"].to_numpy()
        opening = f"There are {counted(int(n.sum()), 'observation')} of {sample.measured}"
        if len(table) == 1:
            spread = f" and a standard deviation of {table['sd'].iloc[0]:.5g}" if table["sd"].notna().all() else ""
            return f"{opening}, with a mean of {means[0]:.5g}{spread}."
        factors = [self._model.variables.factors[f] for f in sample.factors]
        low, high = (
            f"{means[i]:.5g} ({', '.join(f.labels[level] for f, level in zip(factors, sample.cells[i], strict=True))})"
            for i in (means.argmin(), means.argmax())
        )
        sizes = f"{n.min():,}" if n.min() == n.max() else f"{n.min():,} to {n.max():,}"
        return f"{opening}, {sizes} in each of {len(table):,} cells, whose plain means run from {low} to {high}."

    @lazy
    def footnotes(self) -> tuple[Note, ...]:
        sample, spec, notes = self._sample, self._model.spec, list(self._model.data_notes)
        if sample.rows is None:
            text = "The study has only the statistics of its cells, so there are no medians, extremes or single points."
            notes.append(Note("not estimable", text))
            if self._model.observations.statistics.within_cell is None:
                notes.append(Note("not estimable", "Only the pooled spread is known, so no cell has an SD of its own."))
        if sample.shared:
            text = (
                f"Some rows of one cell have the same {sample.shared}, "
                "so SD / √n is not their standard error, and is left out."
            )
            notes.append(Note("not estimable", text))
        if spec.weights:
            notes.append(Note("method", "The descriptives give every row the same weight."))
        if self._model.observations.averaged_away:
            notes.append(Note("method", "The descriptives and their plots are of the rows before they are averaged."))
        return (*notes, Note("method", self._about_intervals()))

    def document(self) -> Document:
        sample, by = self._sample, f" by {listing(self.by)}" if self.by else ""
        legend = "Plain statistics of the rows in each cell, adjusted for nothing."
        shown = self.original_scale
        plain = tuple(name for name in shown if shown[name].notna().any())
        tables = [Table(f"Descriptives of {sample.measured}{by}", shown, plain, legend=legend, headings=_HEADINGS)]
        if sample.transform and sample.rows is not None:
            tables.append(Table(f"Descriptives of {self.response}{by}", self.table, plain, headings=_HEADINGS))
        return Document(self.summary, tuple(tables), self.footnotes)

    def draw_observations(self) -> Figure:
        """Every observation by cell, under the cell's mean and its interval."""
        return figures.by_cell(self._sample, self._centres)

    def draw_subjects(self) -> Figure:
        """A line for each subject, across the factors that vary within subjects."""
        if not self._within:
            raise InputError("Lines for subjects need a `subject`, and in `by` a factor that varies within subjects.")
        return figures.by_subject(self._sample, self._centres, self._within)

    def draw_covariate(self, name: str | None = None) -> Figure:
        """The observations against a covariate, by default the first, with the model's line for each cell."""
        model, names = self._model, self._model.spec.covariates
        if not names or (name is not None and name not in names):
            raise unknown_name("covariate", name or "to plot", names)
        model.rows("Scatter plots")
        sample = self._sample
        while len(sample.cells) > len(SYMBOLS):  # more lines could not be told apart
            sample = ResponseSample(model, sample.target, sample.by[:-1])
        return figures.against_covariate(sample, names.index(name or names[0]))

    @lazy
    def _centres(self) -> Centres:
        return centres(self._sample)

    @lazy
    def _within(self) -> list[int]:
        """The positions in `by` of the factors that vary within subjects."""
        return [i for i, f in enumerate(self._sample.factors) if f in self._model.within_subjects]

    def _about_intervals(self) -> str:
        spec, means = self._model.spec, f"{kind_of_mean(self._sample)}s"
        level = percent(spec.confidence)
        if self._centres.source == "cells":
            return f"The plot's {level} intervals for the {means} are t intervals, each from its own cell's rows alone."
        if self._centres.source == "pooled":
            return (
                f"Some cells have only two rows, so the plot's {level} intervals use the spread pooled over all cells."
            )
        if self._centres.source == "model":
            allowing = ", which allow for the weights" if spec.weights else ""
            if assumptions_of(self._model).has_several_errors:
                allowing = ", which allow for rows that belong together"
            return f"The plot has the model's {means} and {level} intervals{allowing}."
        if (self.table["n"] == 1).all():
            return "The plot has no intervals, as no cell has more than one row."
        return "The plot has no intervals: plain ones would not hold for these rows, and the model gives none."


def fixed_factors(model: LinearModel) -> tuple[str, ...]:
    return tuple(factor.name for factor in model.variables.factors if not (factor.block or factor.random))


def _at_a_glance(model: LinearModel, target: int) -> tuple[str, ...]:
    """As many fixed factors as a plot can show: those within subjects, then by the spread of their plain means."""
    cells, variables, within = model.cells, model.variables, model.within_subjects

    def between(f: int) -> float:
        levels = cells.margin([f])[0]
        means, n = model.observed_means(target, [f], levels), cells.counts_in([f], levels)
        return float(n @ (means - np.average(means, weights=n)) ** 2 / (len(n) - 1))

    kept: list[int] = []
    for f in sorted(map(variables.factor_named, fixed_factors(model)), key=lambda f: (f not in within, -between(f))):
        wider = variables.with_parents([*kept, f])
        fits = len(wider) <= _MOST_FACTORS_AT_A_GLANCE and len(cells.margin(wider)[0]) <= _MOST_CELLS_AT_A_GLANCE
        if fits or not kept:
            kept.append(f)
    return tuple(variables.names(sorted(kept)))
