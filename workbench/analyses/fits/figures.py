"""Residuals, coefficients and covariates of one fit."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from workbench.analyses.fits.histogram import ChiSquareCheck, bars
from workbench.analyses.fits.points import leading_to_rows, row_tips, thinned
from workbench.binding.linear_model import LinearModel
from workbench.display.axis_labels import with_unit
from workbench.display.intervals import interval_plot
from workbench.display.theme import (
    BLUE,
    GREY,
    SKY,
    VERMILION,
    Figure,
    axis,
    figure,
    level_line,
    numbers,
    text,
    trace,
)
from workbench.errors import unknown_name
from workbench.prose import p_value, percent

_MOST_COEFFICIENTS = 40


def residual_bars(check: ChiSquareCheck) -> Figure:
    table = check.bars
    width = table["upper"].iloc[0] - table["lower"].iloc[0]
    x = np.linspace(min(table["lower"].iloc[0], -2.5 * check.s), max(table["upper"].iloc[-1], 2.5 * check.s), 80)
    density = table["observed"].sum() * width * np.exp(-0.5 * (x / check.s) ** 2) / (check.s * np.sqrt(2 * np.pi))
    outcome = (
        f"too few {'' if len(check.groups) < 4 else 'df '}for the χ² check"
        if np.isnan(check.p)
        else f"χ² = {check.statistic:.3g} on {check.df} df, p = {p_value(check.p)}"
    )
    data = [
        _bars(table, "residuals"),
        trace(x, density, "lines", name="normal curve", line={"color": VERMILION, "width": 2}),
    ]
    return figure(
        f"Residuals: {outcome}", data, xaxis=axis("residual", showgrid=False), yaxis=axis("rows"), bargap=0.05
    )


def residuals_against_fitted(model: LinearModel, residuals: np.ndarray, fitted: np.ndarray, response: str) -> Figure:
    shown, points, title = row_points(model, residuals)
    data = [trace(fitted[shown], residuals[shown], **points)]
    xaxis = axis(f"fitted {text(with_unit(response, model.data))}")
    return figure(
        f"Residuals against fitted values{title}", data, xaxis=xaxis, yaxis=axis("residual"), shapes=[level_line(0)]
    )


def normal_quantiles(model: LinearModel, residuals: np.ndarray, counts: np.ndarray) -> Figure:
    """Of the rows for which `counts` is true."""
    shown, points, title = row_points(model, residuals, among=np.flatnonzero(counts))
    ranks = np.argsort(np.argsort(np.where(counts, residuals, np.inf), kind="stable"))
    expected = special.ndtri((ranks[shown] + 0.625) / (counts.sum() + 0.25))
    ends = np.array([expected.min(), expected.max()])
    data = [
        trace(ends, ends * residuals[counts].std(), "lines", line={"color": GREY, "dash": "dash", "width": 1}),
        trace(expected, residuals[shown], **points),
    ]
    return figure(f"Normal quantile plot{title}", data, xaxis=axis("normal quantile"), yaxis=axis("residual"))


def coefficient_intervals(coefficients: pd.DataFrame, response: str, confidence: float) -> Figure:
    table = coefficients.iloc[1:] if len(coefficients) > 1 else coefficients
    title = f"Coefficients, with {percent(confidence)} intervals"
    if len(table) > _MOST_COEFFICIENTS:
        table = table.iloc[
            np.sort(np.argsort(-table["t"].abs().fillna(0).to_numpy(), kind="stable")[:_MOST_COEFFICIENTS])
        ]
        title = f"The {_MOST_COEFFICIENTS} clearest coefficients, with {percent(confidence)} intervals"
    return interval_plot(
        title, table.index, table["estimate"], table["lower"], table["upper"], f"effect on {text(response)}"
    )


def covariate_bars(model: LinearModel, name: str | None) -> Figure:
    names = model.spec.covariates
    if not names or (name is not None and name not in names):
        raise unknown_name("covariate", name or "to plot", names)
    values = model.rows("Bar charts").covariates[names.index(name or names[0])]
    shown = text(with_unit(name or names[0], model.data))
    data = [_bars(bars(values), "") | {"showlegend": False}]
    return figure(f"Covariate {shown}", data, xaxis=axis(shown, showgrid=False), yaxis=axis("rows"), bargap=0.05)


def _bars(table: pd.DataFrame, name: str) -> dict[str, Any]:
    hover = [f"{row.lower:.4g} to {row.upper:.4g}: {row.observed}" for row in table.itertuples()]
    centres = numbers((table["lower"] + table["upper"]) / 2)
    marks = {"hovertext": hover, "hoverinfo": "text", "marker": {"color": SKY}}
    return {"type": "bar", "name": name, "x": centres, "y": numbers(table["observed"])} | marks


def row_points(
    model: LinearModel, values: np.ndarray, what: str = "residual", among: np.ndarray | None = None
) -> tuple[np.ndarray, dict[str, Any], str]:
    """The rows to draw, the settings of their trace, and a remark for the title where they are not all."""
    rows, shown = model.rows("Residuals"), thinned(values) if among is None else among[thinned(values[among])]
    tips = row_tips(model, rows, shown, [f"{what} {value:.4g}" for value in values[shown]])
    settings = {"hover": tips, "marker": {"color": BLUE, "size": 6, "opacity": 0.7}}
    if not model.observations.averaged_away:  # else a point is the mean of several rows
        settings |= leading_to_rows(rows, shown)
    return shown, settings, f" ({len(shown):,} of {len(values):,} rows)" if len(shown) < len(values) else ""
