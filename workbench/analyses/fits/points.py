"""Rows as points of a plot: which are drawn when there are too many, and how a point leads back to its row."""

from typing import Any

import numpy as np

from workbench.binding.encoding import NamedRows
from workbench.binding.linear_model import LinearModel
from workbench.display.theme import MOST_POINTS, text

ROWS = "rows"
"""The `meta` of a trace whose `customdata` are the labels of rows in the table's index."""
_SHARE_AT_EACH_END = 0.05
_MOST_FACTORS_IN_A_TIP = 6


def thinned(values: np.ndarray, group: np.ndarray | None = None) -> np.ndarray:
    """The positions to draw: all, or of each large group the most extreme and the rest at evenly spaced ranks."""
    if len(values) <= MOST_POINTS:
        return np.arange(len(values))
    order, counts = np.argsort(values), np.array([len(values)])
    if group is not None:
        counts = np.bincount(group)
        narrow = group.astype(np.min_scalar_type(len(counts)))  # numpy sorts small integers in linear time
        order = order[np.argsort(narrow[order], kind="stable")]
    most = _most_of_a_group(counts)
    ends = int(most * _SHARE_AT_EACH_END)
    kept = []
    for ranked in np.split(order, np.cumsum(counts)[:-1]):
        if len(ranked) > most:
            middle = np.linspace(ends, len(ranked) - 1 - ends, most - 2 * ends).round().astype(int)
            kept += [ranked[:ends], ranked[middle], ranked[len(ranked) - ends :]]
        else:
            kept.append(ranked)
    return np.sort(np.concatenate(kept))


def thinning_remark(shown: int, total: int) -> str:
    return f"{shown:,} of {total:,} rows: the extremes, and the rest evenly by rank" if shown < total else ""


def row_tips(model: LinearModel, rows: NamedRows, shown: np.ndarray, values: list[str]) -> list[str]:
    """Each point's row, what is plotted of it, and its cell."""
    factors, codes = model.cells.all_factors[:_MOST_FACTORS_IN_A_TIP], model.cells.codes[:, :_MOST_FACTORS_IN_A_TIP]
    cells = rows.cell[shown].tolist()
    places = {cell: text(model.variables.cell_label(factors, codes[cell])) for cell in set(cells)}
    return [
        f"{text(name)}: {text(value)}<br>{places[cell]}".removesuffix("<br>")
        for name, value, cell in zip(rows.names(shown), values, cells, strict=True)
    ]


def leading_to_rows(rows: NamedRows, shown: np.ndarray) -> dict[str, Any]:
    """The settings of a trace that let a click find the row. Labels such as dates and tuples cannot be sent."""
    labels = rows.index[shown].tolist()
    if all(isinstance(label, int | str) or (isinstance(label, float) and np.isfinite(label)) for label in labels):
        return {"meta": ROWS, "customdata": labels}
    return {}


def _most_of_a_group(counts: np.ndarray) -> int:
    """The most points to draw of any one group. Small groups are drawn whole, and the others share the rest."""
    room, sizes = MOST_POINTS, np.sort(counts).tolist()
    for i, size in enumerate(sizes):
        if size > (share := room // (len(sizes) - i)):
            return max(share, 2)
        room -= size
    return int(sizes[-1])
