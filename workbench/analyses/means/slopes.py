"""The slope of a covariate at each level of some factors."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from workbench.analyses.means import figures
from workbench.analyses.means.margin import Margin, factors_named
from workbench.analyses.means.pairs import Comparisons
from workbench.analyses.request import ResponseRequest, among
from workbench.binding.linear_model import LinearModel
from workbench.display.document import Document, Table
from workbench.display.result import Plottable
from workbench.display.theme import Figure
from workbench.errors import unknown_name
from workbench.frozen import freeze, lazy, lazy_copy
from workbench.inference.distributions import t_tail
from workbench.inference.multiplicity import as_adjustment
from workbench.inference.related_covariates import Covariates
from workbench.kernel.statistics import unit
from workbench.model.spec import Names, as_names
from workbench.model.terms import Effect
from workbench.notes import Note
from workbench.prose import agree, listing, p_value


@dataclass(frozen=True)
class SlopesRequest(ResponseRequest["Slopes"]):
    call = "slopes"
    positional = 2

    covariate: str = ""
    by: tuple[str, ...] = ()

    def run(self, model: LinearModel) -> "Slopes":
        if self.covariate not in model.spec.covariates:
            raise unknown_name("covariate", self.covariate, model.spec.covariates)
        return Slopes(model.tested, self)

    def suited_to(self, model: LinearModel) -> Self:
        """By default, of the first covariate."""
        covariates = model.spec.covariates
        covariate = self.covariate if self.covariate in covariates else next(iter(covariates), "")
        return replace(self, covariate=covariate, by=among(self.by, model.spec.classifying))


class Slopes(Plottable):
    """The slope of `response` on `covariate` in each cell of the factors in `by`.

    >>> list(wb.sample("covariance").replace(order=1).slopes("x1", "B").table.index)
    [1, 2, 3]
    """

    kinds = ("slopes",)

    def __init__(self, model: LinearModel, request: SlopesRequest) -> None:
        self.request, self.covariate = request, request.covariate
        lacking = _lacking_slopes(model, request.covariate, request.by)
        self._added = model.variables.labels(lacking)
        if lacking:
            joins = agree(len(lacking), "joins", "join")
            note = Note("model", f"To let the slopes differ, {listing(self._added)} {joins} the model here.")
            model = model.varied(note, **model.selection.edits_for(add=lacking))
        self._margin = Margin(model, model.target(request.response), request.by, slope_of=request.covariate)
        self.response, self.by = self._margin.response, self._margin.by

    @lazy_copy
    def table(self) -> pd.DataFrame:
        """A row for each cell: `slope`, `se`, `df`, `lower`, `upper` and `n`, and the `t` and `p` of no slope."""
        table = self._margin.table("slope")
        t = table["slope"] / table["se"]
        return table.assign(t=t, p=t_tail(t, table["df"]))

    def pairs(self, adjust: str = "tukey", *, control: Any = None, within: Names = ()) -> Comparisons:
        """The differences of the slopes, as `Comparisons`. The arguments are those of `Means.pairs`."""
        return Comparisons(self._margin, as_adjustment(adjust), freeze(control), as_names(within))

    @lazy
    def summary(self) -> str:
        slopes, levels = self.table["slope"].to_numpy(), self._margin.levels
        subject = f"slope of {self.response} on {self.covariate}"
        if np.isfinite(slopes).sum() < 2:
            return f"The {subject} can be estimated for {'one' if np.isfinite(slopes).any() else 'no'} level."
        low, high = (f"{slopes[i]:.5g} ({', '.join(levels[i])})" for i in (np.nanargmin(slopes), np.nanargmax(slopes)))
        identity = np.eye(len(slopes))
        p = self._margin.estimator.joint(identity[1:] - identity[0]).p
        equal = "" if np.isnan(p) else f"; that they are equal has p = {p_value(p)}"
        return f"The {subject} runs from {low} to {high}{equal}."

    @lazy
    def footnotes(self) -> tuple[Note, ...]:
        margin, model = self._margin, self._margin.model
        notes = [*model.data_notes, *margin.notes]
        covariates = Covariates.of(model)
        related = [model.spec.covariates.index(name) for name in covariates.relatives(self.covariate)]
        if related[1:]:
            together, column = listing(covariates.relatives(self.covariate)), covariates.sources[self.covariate].column
            text = f"{together} move together, so the fit is curved, and these are its slopes at the mean of {column}."
            notes.append(Note("method", text))
        elif any(term.exponents and term.exponents[related[0]] > 1 for term in model.terms):
            notes.append(
                Note("method", f"The fit is curved, and these are its slopes at the mean of {self.covariate}.")
            )
        if unknown := [" / ".join(margin.levels[i]) for i in np.flatnonzero(self.table["slope"].isna())]:
            text = f"The {agree(len(unknown), 'slope', 'slopes')} of {listing(unknown)} cannot be estimated"
            notes.append(Note("not estimable", f"{text}: the rows there are too few, or alike in {self.covariate}."))
        return tuple(notes)

    @property
    def methods(self) -> str:
        if not self._added:
            return ""
        return f"For the slopes on {self.covariate} by {listing(self.by)}, the model also held {listing(self._added)}."

    def document(self) -> Document:
        table = Table(f"Slopes of {self.response} on {self.covariate} by {listing(self.by)}", self.table)
        return Document(self.summary, (table,), self.footnotes)

    def draw_slopes(self) -> Figure:
        """The slopes with their intervals."""
        return figures.interaction(self._margin)


def _lacking_slopes(model: LinearModel, covariate: str, by: tuple[str, ...]) -> list[Effect]:
    """The terms that would give each cell of these factors a slope of its own.

    A slope on log(x) that differs between the cells already makes that on x differ.
    """
    variables = model.variables
    factors = set(variables.with_parents(factors_named(model, by)))
    plain = [effect for effect in model.effects if set(effect.factors) <= factors and not effect.exponents]

    def slope(effect: Effect, name: str) -> Effect:
        return effect._replace(exponents=unit(variables.covariates.index(name), len(variables.covariates)))

    related = Covariates.of(model).relatives(covariate)
    lacking = [each for each in (Effect(), *plain) if not any(slope(each, name) in model.terms for name in related)]
    return [slope(effect, covariate) for effect in lacking]
