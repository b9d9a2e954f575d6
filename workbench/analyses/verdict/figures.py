"""Each term with its status; the path with the adequacy of each step; the half-normal plot."""

from collections.abc import Sequence
from math import log, log10
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from workbench.analyses.ranking.figures import probability_axis, squeezed
from workbench.analyses.verdict.lenth import Lenth
from workbench.analyses.verdict.path import Path
from workbench.analyses.verdict.single_models import SingleModels
from workbench.analyses.verdict.wording import short_p
from workbench.display.theme import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    SHADE,
    SKY,
    VERMILION,
    Figure,
    axis,
    figure,
    labelled_axis,
    level_line,
    text,
    texts,
    trace,
)
from workbench.prose import probability

_LOOKS = {
    "clear": {"color": BLUE, "symbol": "circle", "size": 12},
    "probable": {"color": SKY, "symbol": "square", "size": 10},
    "possible": {"color": ORANGE, "symbol": "diamond", "size": 10},
    "confounded": {"color": PURPLE, "symbol": "x", "size": 9},
    "untested": {"color": PURPLE, "symbol": "x-open", "size": 9},
    "no sign": {"color": GREY, "symbol": "circle-open", "size": 8},
}
_MOST_TERMS = 24
_MOST_STEPS = 24
"""Of a path whose models are weighed one by one."""
_MOST_STEPS_NAMED = 16
_MOST_POINTS_NAMED = 12
_SMALLEST_P = 1e-300


def terms(table: pd.DataFrame, alpha: float) -> Figure:
    """The longer a term's bar, the stronger the evidence. Of many terms, those with most to say are shown."""
    standing = table.assign(standing=table["status"].map(list(_LOOKS).index))
    shown = table[table.index.isin(standing.sort_values(["standing", "adjusted_p", "p"]).index[:_MOST_TERMS])]
    logs = np.log10(np.maximum(shown["adjusted_p"].fillna(1).to_numpy(), _SMALLEST_P))
    reach, rows = squeezed(logs), np.arange(len(shown))
    captions = [
        status + (f", through {through}" if through else f", {short_p(p, alpha)}" if p >= 0 else "")
        for status, p, through in zip(shown["status"], shown["adjusted_p"], shown["through"], strict=True)
    ]
    data = []
    for status, look in _LOOKS.items():
        if len(at := rows[shown["status"] == status]):
            x, y = [v for i in at for v in (0, reach[i], np.nan)], [v for i in at for v in (i, i, np.nan)]
            data.append(trace(x, y, "lines", line={"color": look["color"], "width": 3}))
            hover = [f"{text(shown.index[i])}: {text(captions[i])}" for i in at]
            data.append(trace(reach[at], at, hover=hover, marker=look, cliponaxis=False))
    # Plotly draws an axis only if a trace uses it.
    data.append(trace([0], [0], marker={"opacity": 0}, yaxis="y2"))
    xaxis = probability_axis("adjusted p: stronger evidence →", min(logs.min(), log10(alpha) - 1))
    downward, edge = [len(shown) - 0.5, -0.5], float(squeezed(log10(alpha)))
    line = {"type": "line", "x0": edge, "x1": edge, "yref": "paper", "y0": 0, "y1": 1}
    return figure(
        "What matters" + (f": {len(shown)} of {len(table):,} terms" if len(shown) < len(table) else ""),
        data,
        height=max(180, 120 + 24 * len(shown)),
        xaxis=xaxis | {"range": xaxis["range"][::-1]},
        yaxis=labelled_axis("", shown.index, range=downward),
        yaxis2=labelled_axis("", captions, range=downward, overlaying="y", side="right", showline=False),
        shapes=[line | {"line": {"color": VERMILION, "dash": "dash", "width": 1}}],
        annotations=[_label(f"α = {alpha:g}", x=edge, yref="paper", y=1, yanchor="bottom")],
    )


def ix(path: Path, labels: Sequence[str], chosen: Sequence[bool], alpha: float) -> Figure:
    """A step's values are those of the model that it leaves. `chosen` says which steps take out a chosen term."""
    count = len(path.steps)
    steps = weighed = range(1, count + 1)
    if isinstance(path.weigher, SingleModels):
        last = min(count, max(path.last_adequate(alpha) + _MOST_STEPS // 2, _MOST_STEPS))
        weighed = range(max(1, last - _MOST_STEPS + 1), last + 1)
    series = [
        ("I(X)", steps, [path.log_ix[k] for k in steps], BLUE, "circle-open", "dot"),
        ("adequacy", weighed, [path.log_adequacy(k) for k in weighed], GREEN, "square", "solid"),
    ]
    data, lowest = [], log10(alpha) - 0.3
    for name, at, values, colour, symbol, dash in series:
        logs = np.array(values) / log(10)
        lowest = min(lowest, logs.min())
        hover = [
            f"Step {k}: {text(labels[k - 1])} goes<br>{name} = {text(probability(value))}"
            for k, value in zip(at, logs, strict=True)
        ]
        marker = {"color": colour, "symbol": symbol, "size": 4 if count > _MOST_STEPS else 8}
        line = {"color": colour, "dash": dash, "width": 1.5}
        data.append(trace(at, squeezed(logs), "lines+markers", hover, name=name, marker=marker, line=line))
    edge = float(squeezed(log10(alpha)))
    band = {
        "type": "rect",
        "layer": "below",
        "fillcolor": SHADE,
        "line": {"width": 0},
        "yref": "paper",
        "y0": 0,
        "y1": 1,
    }
    bands = [band | {"x0": k - 0.5, "x1": k + 0.5} for k in steps if chosen[k - 1]]
    caption = "shaded: the chosen model" if bands else "the chosen model has no term"
    xaxis = axis("step", range=[0.5, count + 0.5], showgrid=False)
    if count <= _MOST_STEPS_NAMED:
        xaxis = labelled_axis("the term that goes", labels, 1)
    return figure(
        "Taking terms out, least important first",
        data,
        xaxis=xaxis,
        yaxis=probability_axis("I(X) and adequacy", lowest),
        shapes=[*bands, level_line(edge, "dash", VERMILION)],
        annotations=[
            _label(f"α = {alpha:g}", xref="paper", x=0, y=edge, xanchor="left", yanchor="top"),
            _label(caption, xref="paper", x=1, yref="paper", y=1, xanchor="right", yanchor="bottom"),
        ],
    )


def half_normal(lenth: Lenth, labels: Sequence[str], statuses: Sequence[str], alpha: float) -> Figure:
    """Contrasts that are only noise lie along the line, whose slope is the pseudo standard error."""
    count, sizes = len(labels), lenth.sizes
    order = np.argsort(sizes, kind="stable")
    quantiles = np.empty(count)
    quantiles[order] = special.ndtri(0.5 + (np.arange(count) + 0.5) / (2 * count))
    end = float(quantiles.max()) * 1.1
    data = [trace([0, end], [0, end * lenth.error], "lines", name="noise", line={"color": GREY, "width": 1})]
    named = {j for j in order[-_MOST_POINTS_NAMED:].tolist() if statuses[j] != "no sign"}
    for status, look in _LOOKS.items():
        if at := [j for j in range(count) if statuses[j] == status]:
            hover = [f"{text(labels[j])}: {sizes[j]:.4g}" for j in at]
            names = {"text": texts(f"{labels[j]} " if j in named else "" for j in at), "textposition": "middle left"}
            data.append(trace(quantiles[at], sizes[at], "markers+text", hover, name=status, marker=look, **names))
    margins = dict(zip(("significant alone", "significant among all"), lenth.margins(alpha), strict=True))
    return figure(
        "Half-normal plot of the contrasts",
        data,
        xaxis=axis("half-normal quantile", range=[0, end]),
        yaxis=axis("size of the effect", range=[0, 1.1 * max(sizes.max(), *margins.values())]),
        shapes=[level_line(y, dash, VERMILION) for y, dash in zip(margins.values(), ("dot", "dash"), strict=True)],
        annotations=[
            _label(name, xref="paper", x=0, y=y, xanchor="left", yanchor="bottom") for name, y in margins.items()
        ],
    )


def _label(words: str, **place: Any) -> dict[str, Any]:
    return {"text": words, "showarrow": False, "font": {"size": 11}, **place}
