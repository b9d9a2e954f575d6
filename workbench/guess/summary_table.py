"""A table that has a row for each cell, as a paper prints it."""

import pandas as pd

from workbench.data.conversion import is_numeric
from workbench.guess.names import words_of
from workbench.model.cell_columns import CellColumns
from workbench.model.spec import Spec

_HEADINGS = {
    "n": "n count samplesize",
    "mean": "mean average avg m",
    "variance": "variance var",
    "sd": "sd std stdev stddev standarddeviation stddeviation",
    "se": "se sem stderr stderror standarderror semean",
    "other": "median min max minimum maximum range cv sum",
}
_STATISTICS = {heading: statistic for statistic, headings in _HEADINGS.items() for heading in headings.split()}
_SPREADS = ("variance", "sd", "se")


def as_table_of_cells(data: pd.DataFrame) -> tuple[Spec, CellColumns] | None:
    """Columns called n and mean settle it. Other spellings need a spread too, since N may be nitrogen."""
    if data.columns.has_duplicates:
        return None
    statistics = {name: _STATISTICS.get("".join(words_of(name))) for name in data.columns if is_numeric(data[name])}
    called = {statistic: name for name, statistic in reversed(statistics.items())}
    spread = next((statistic for statistic in _SPREADS if statistic in called), None)
    factors = [name for name in data.columns if not statistics.get(name)]
    if {"n", "mean"} <= set(data.columns):
        called |= {"n": "n", "mean": "mean"}
        factors = [name for name in factors if name not in ("n", "mean")]
        if not factors or data.duplicated(factors).any():  # then 'min' or 'count' tells the cells apart
            factors = [name for name in data.columns if name not in ("n", "mean", called.get(spread))]
    elif not (spread and {"n", "mean"} <= set(called) and _counts_cells(data, called["n"], factors)):
        return None
    variance, sd, se = (called[statistic] if statistic == spread else None for statistic in _SPREADS)
    return Spec.of(responses=called["mean"], factors=factors), CellColumns(called["n"], variance, sd, se=se)


def _counts_cells(data: pd.DataFrame, n: str, factors: list[str]) -> bool:
    counts = data[n].dropna()
    return bool(factors) and bool(((counts >= 1) & (counts % 1 == 0)).all()) and not data.duplicated(factors).any()
