"""Interaction plots, and differences between means."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from workbench.analyses.means.margin import Margin
from workbench.analyses.means.scales import shown_as, shown_means
from workbench.display.axis_labels import with_unit
from workbench.display.intervals import MOST_INTERVALS, interval_plot
from workbench.display.theme import Figure, axis, figure, labelled_axis, numbers, style, text, trace
from workbench.prose import percent

_MOST_LETTERED = 40
"""Beyond so many means, letters would overprint, and are left to the table."""
_LETTERS_ACROSS = 45
"""What fits across a figure as wide as one column of a journal."""


def interaction(margin: Margin, letters: Sequence[str] = ()) -> Figure:
    """The first factor along the axis, and a line for each combination of the others. Missing means leave gaps."""
    levels, table, (kind, subject) = margin.levels, shown_means(margin), shown_as(margin)
    along = list(dict.fromkeys(cell[0] for cell in levels))
    lines = list(dict.fromkeys(cell[1:] for cell in levels))
    row_of = {cell: i for i, cell in enumerate(levels)}
    data, gaps, lettering = [], [], []
    spacing = min(_apart(len(along)) if letters else 0.06, (0.85 if letters else 0.4) / len(lines))
    # Where letters would reach the next mean's, they are shortened and turned upright.
    room = _LETTERS_ACROSS / len(along) * (spacing if len(lines) > 1 else 1)
    is_crowded = max(map(len, letters), default=0) > max(room, 1)
    for k, rest in enumerate(lines):
        rows = [row_of[(first, *rest)] for first in along if (first, *rest) in row_of]
        part = table.iloc[rows]
        x = np.array([along.index(levels[i][0]) + _step_aside(margin, lines, levels[i]) * spacing for i in rows])
        look = style(k)
        # An open marker is a mean that only the model supplies: its cell is empty.
        symbol = look["marker"]["symbol"]
        look["marker"]["symbol"] = [symbol if n else f"{symbol}-open" for n in part["n"]]
        hover = [
            f"{text(', '.join(levels[i]))}: {mean:.5g} (n = {n})"
            for i, mean, n in zip(rows, part["mean"], part["n"], strict=True)
        ]
        whiskers = {
            "array": numbers(part["upper"] - part["mean"]),
            "arrayminus": numbers(part["mean"] - part["lower"]),
            "color": look["line"]["color"],
            "thickness": 1,
            "width": 3,
        }
        named = (
            {"name": text(margin.model.variables.cell_label(margin.factors[1:], margin.cells[rows[0], 1:]))}
            if rest
            else {}
        )
        data.append(
            trace(x, part["mean"], "lines+markers", hover, error_y=whiskers, connectgaps=False, **look, **named)
        )
        gaps += [(place, look["line"]["color"]) for place in x[part["mean"].isna().to_numpy()]]
        if letters and len(table) <= _MOST_LETTERED:
            lettered = [
                (i, place) for i, place in zip(rows, x, strict=True) if letters[i] and table["mean"].notna().iloc[i]
            ]
            lettering += [
                _letter(letters[i], place, table.iloc[i], look["line"]["color"], is_crowded) for i, place in lettered
            ]
    upright = {"yref": "paper", "y": 0.5, "text": "not estimable", "textangle": -90, "showarrow": False}
    marks = [upright | {"x": float(x), "font": {"color": colour, "size": 11}} for x, colour in gaps]
    kind = f"adjusted {kind}" if margin.adjustment else kind
    title = f"{kind.capitalize()}s with {percent(margin.model.spec.confidence)} intervals"
    return figure(
        title,
        data,
        360,
        xaxis=labelled_axis(text(with_unit(margin.by[0], margin.model.data)), along),
        yaxis=axis(text(_measured(margin, subject))),
        annotations=marks + lettering,
    )


def differences(comparisons: pd.DataFrame, level: str, is_adjusted: bool, of: str = "") -> Figure:
    """`of` is what was compared, with its unit."""
    table = comparisons.head(MOST_INTERVALS)
    family = " (" + table["within"] + ")" if "within" in table else ""
    intervals = f"with {'adjusted ' if is_adjusted else ''}{level} intervals"
    if len(table) < len(comparisons):
        intervals += f" (the first {MOST_INTERVALS})"
    if "ratio" not in table:
        labels, limits = table["a"] + " − " + table["b"] + family, (table["lower"], table["upper"])
        measure = f"difference in {text(of)}" if of else "difference"
        return interval_plot(f"Differences, {intervals}", labels, table["difference"], *limits, measure)
    labels, limits = table["a"] + " / " + table["b"] + family, (table["ratio_lower"], table["ratio_upper"])
    return interval_plot(f"Ratios, {intervals}", labels, table["ratio"], *limits, "ratio", as_ratios=True)


def _step_aside(margin: Margin, lines: list[tuple[str, ...]], cell: tuple[str, ...]) -> float:
    """How many places a mean stands from the middle of its level. No room is kept for cells that cannot exist."""
    if margin.controls:
        lines = [other[1:] for other in margin.levels if other[0] == cell[0]]
    return lines.index(cell[1:]) - (len(lines) - 1) / 2


def _measured(margin: Margin, subject: str) -> str:
    data = margin.model.data
    if margin.slope_of:
        return f"{with_unit(margin.response, data)} on {with_unit(margin.slope_of, data)}"
    return with_unit(subject, data)


def _letter(letters: str, x: float, row: pd.Series, colour: str, is_crowded: bool) -> dict[str, Any]:
    """Above the interval, or above the mean where there is none."""
    y = row["upper"] if np.isfinite(row["upper"]) else row["mean"]
    place = {"x": float(x), "y": float(y), "yanchor": "bottom", "showarrow": False}
    if is_crowded:
        return place | {"text": _as_ranges(letters), "textangle": -90, "font": {"color": colour, "size": 10}}
    return place | {"text": letters, "font": {"color": colour, "size": 12}}


def _apart(places: int) -> float:
    """Room for two letters between the means at one place, as a share of the way to the next place."""
    return max(0.16, 2 * places / _LETTERS_ACROSS)


def _as_ranges(letters: str) -> str:
    """'abcdf' as 'a–df', the way in which tables of many varieties shorten it."""
    if not letters.isalpha():
        return letters
    runs = (
        "".join(letter for _, letter in run) for _, run in groupby(enumerate(letters), lambda at: ord(at[1]) - at[0])
    )
    return "".join(f"{run[0]}–{run[-1]}" if len(run) > 3 else run for run in runs)
