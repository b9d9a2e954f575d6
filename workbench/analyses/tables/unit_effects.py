"""The plot of the predicted effects of a unit's levels."""

import numpy as np
import pandas as pd

from workbench.display.intervals import MOST_INTERVALS, interval_plot
from workbench.display.theme import Figure
from workbench.errors import InputError, unknown_name


def draw_unit_effects(effects: pd.DataFrame, unit: str | None, response: str) -> Figure:
    """From the lowest to the highest. Of very many levels, evenly spaced ones are drawn, with both extremes."""
    units = list(effects.index.unique("unit"))
    if not units:
        raise InputError("No unit has a variance of its own here, so there are no predicted effects to plot.")
    if unit is not None and unit not in units:
        raise unknown_name("unit", unit, units)
    unit = units[0] if unit is None else unit
    table = effects.xs(unit, level="unit").sort_values("estimate", kind="stable")
    title = f"Predicted effects of {unit}"
    if len(table) > MOST_INTERVALS:
        title += f" ({MOST_INTERVALS} of {len(table):,}, from the lowest to the highest)"
        table = table.iloc[np.linspace(0, len(table) - 1, MOST_INTERVALS).round().astype(int)]
    return interval_plot(title, table.index, table["estimate"], table["lower"], table["upper"], response)
