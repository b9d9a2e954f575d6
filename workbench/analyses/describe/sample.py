"""The observations of one response, sorted into the cells of some factors."""

import numpy as np
import pandas as pd

from workbench.binding.encoding import NamedRows, encode
from workbench.binding.groupings import Grouping, grouping_of
from workbench.binding.linear_model import LinearModel
from workbench.binding.weights import as_often_as_seen
from workbench.data.transforms import with_transformed
from workbench.display.noise import without_noise
from workbench.frozen import lazy
from workbench.layout.frames import cell_index

COLUMNS = ["n", "mean", "sd", "se", "median", "min", "max"]


class ResponseSample:
    """`cells` are the occupied cells of the `factors`. A nested factor brings its parents, which come first."""

    def __init__(self, model: LinearModel, target: int, names: tuple[str, ...]) -> None:
        variables = model.variables
        named = list(dict.fromkeys(map(variables.factor_named, names)))
        self.model, self.target, self.response = model, target, model.target_name(target)
        self.factors = variables.after_parents(named)
        self.by = tuple(variables.names(self.factors))
        self.cells, self._place = model.cells.margin(self.factors)
        scale = model.transform_of(target)
        self.transform = scale[0] if scale else None
        self.measured = scale[1] if scale else self.response

    @lazy
    def rows(self) -> NamedRows | None:
        """As they were given, before any averaging within subjects; None for a table of cells."""
        model, spec = self.model, self.model.spec
        if not model.observations.averaged_away:
            return model.observations.rows
        table = with_transformed(model.data, spec.columns)
        return encode(as_often_as_seen(table, spec)[0] if spec.weighing else table, spec)[2]

    @lazy
    def group(self) -> np.ndarray:
        """Each row's place in `cells`."""
        assert self.rows is not None
        return self._place[self.rows.cell]

    @lazy
    def values(self) -> np.ndarray:
        """Each row's response, in the units in which it was measured."""
        assert self.rows is not None
        return self.as_measured(self.rows.responses[self.target])

    def as_measured(self, values: np.ndarray) -> np.ndarray:
        return self.transform.back(values) if self.transform else values

    @lazy
    def index(self) -> pd.Index:
        if not self.factors:
            return pd.Index(["all"], name="rows")
        return cell_index(self.model.variables, self.factors, self.cells)

    @lazy
    def table(self) -> pd.DataFrame:
        """Of the response as it is analysed."""
        return self._from_cells() if self.rows is None else self.summarised(self.rows.responses[self.target])

    def summarised(self, values: np.ndarray) -> pd.DataFrame:
        groups = pd.Categorical.from_codes(self.group, pd.RangeIndex(len(self.cells)))
        found = pd.Series(values).groupby(groups, observed=False).agg(["size", "mean", "std", "median", "min", "max"])
        found["mean"] = without_noise(found["mean"].to_numpy(), found[["min", "max"]].abs().max(axis=1).to_numpy())
        return self._completed(found.rename(columns={"size": "n", "std": "sd"}))

    @lazy
    def shared(self) -> str | None:
        """A unit, subject or random factor that several rows of one cell have in common, if there is one."""
        spec, variables = self.model.spec, self.model.variables
        for name in (factor.name for factor in variables.factors if factor.random):
            factors = variables.with_parents([*self.factors, variables.factor_named(name)])
            if name not in self.by and len(self.model.cells.margin(factors)[0]) < self.model.n:
                return name
        for label in filter(None, (spec.subject, *spec.units)):
            pairs = self.grouping(label).codes * len(self.cells) + self.group
            if len(pd.unique(pairs)) < len(pairs):
                return label
        return None

    def grouping(self, label: str) -> Grouping:
        assert self.rows is not None
        return grouping_of(label, self.model.variables, self.model.cells.codes, self.rows)

    def _from_cells(self) -> pd.DataFrame:
        """The descriptives of a table of cells. Their SDs are missing where only a pooled mean square was given."""
        measures, size = self.model.observations.measures, len(self.cells)
        merged = self.model.observations.statistics.regroup(self._place, size)
        column, n = len(measures.monomials) + self.target, np.bincount(self._place, self.model.cells.counts)
        ss = np.full(size, np.nan)
        if merged.within_cell is not None:
            ss = np.bincount(merged.within_cell, merged.within[:, column] ** 2, size)
        mean, sd = measures.shifts[self.target] + merged.means[:, column], np.sqrt(ss / np.where(n > 1, n - 1, np.nan))
        return self._completed(pd.DataFrame({"n": n.astype(int), "mean": mean, "sd": sd}))

    def _completed(self, table: pd.DataFrame) -> pd.DataFrame:
        se = np.nan if self.shared else table["sd"] / np.sqrt(table["n"])
        return table.assign(se=se).reindex(columns=COLUMNS).set_axis(self.index)
