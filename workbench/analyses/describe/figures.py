"""Every observation: by cell, joined by subject, or against a covariate."""

from textwrap import wrap
from typing import Any

import numpy as np

from workbench.analyses.describe.arrangement import Arrangement, beside, legend_of
from workbench.analyses.describe.centres import Centres, fitted_lines, kind_of_mean
from workbench.analyses.describe.sample import ResponseSample
from workbench.analyses.fits.points import leading_to_rows, row_tips, thinned, thinning_remark
from workbench.display.axis_labels import with_unit
from workbench.display.log_axis import log_axis
from workbench.display.theme import COLOURS, MOST_POINTS, Figure, axis, figure, numbers, style, text, texts, trace
from workbench.errors import InputError
from workbench.inference.related_covariates import Covariates
from workbench.prose import listing, percent

MOST_CELLS = 2_000
_MOST_SUBJECTS = 200
_WIDTH = 0.8
"""How much of the room between two ticks the series fill."""
_INK = "#24292f"
"""The panels give a trace whose `meta` is "ink" the colour of their text instead, which suits a dark theme."""
_GOLDEN_RATIO = (1 + 5**0.5) / 2
_HEIGHT = 380
_LETTERS_IN_A_LINE = 85
_LINE_OF_TEXT = 0.055
"""As a share of the plot's height."""


def by_cell(sample: ResponseSample, centres: Centres) -> Figure:
    _require_room(sample)
    plan = Arrangement.of(sample.model.variables, sample.factors, sample.cells)
    x, data, remark = plan.dodged(_WIDTH), [], ""
    if sample.rows is not None:
        shown = thinned(sample.values, sample.group)
        cell, reach = sample.group[shown], 0.3 * _WIDTH / max(len(plan.names), 1.5)
        # Steps of the golden ratio, in the order of the values, keep points of like value well apart.
        ranks = np.argsort(np.lexsort((sample.values[shown], cell)))
        jitter = reach * (2 * (ranks * _GOLDEN_RATIO % 1) - 1)
        is_alone = sample.table["n"].to_numpy()[cell] == 1
        data = _points(sample, shown, x[cell] + np.where(is_alone, 0, jitter), plan.series[cell], plan.names)
        remark = thinning_remark(len(shown), len(sample.values))
    # The mean of one row would only hide it.
    drawn = (sample.table["n"].to_numpy() > 1) | (centres.source == "model") | (sample.rows is None)
    for k, name in enumerate(plan.names):
        if len(cells := np.flatnonzero((plan.series == k) & drawn)):
            marker = {"symbol": "line-ew", "size": 14 if len(x) <= 16 else 7, "line": {"color": _INK, "width": 2}}
            look = {"marker": marker, "meta": "ink"} if sample.rows is not None else style(k) | _named(name)
            data.append(_means(sample, centres, cells, x[cells], "markers", _INK, **look))
    title = f"{sample.measured} by {listing(sample.by)}" if sample.by else sample.measured
    what = [] if sample.rows is None else [remark or "every observation"]
    return _figure(sample, title, [*what, *([_over(sample, centres)] if drawn.any() else [])], data, plan.layout())


def by_subject(sample: ResponseSample, centres: Centres, within: list[int]) -> Figure:
    """`within` are the positions of the factors that vary within subjects; the last of them runs along the axis."""
    _require_room(sample)
    assert sample.model.spec.subject is not None
    variables, subject = sample.model.variables, sample.grouping(sample.model.spec.subject).codes
    between = [i for i in range(len(sample.factors)) if i not in within]
    while np.prod([variables.factors[sample.factors[i]].size for i in between]) > len(COLOURS):
        between.pop()
    along = max(reversed(within), key=lambda i: variables.factors[sample.factors[i]].size)
    plan = Arrangement(variables, sample.factors, sample.cells, along, between)
    x, (shown, remark) = plan.dodged(_WIDTH / 2), _some_subjects(subject, sample.values)
    cell, data = sample.group[shown], []
    # A line passes through the subject's mean wherever it has several rows.
    visits, visit = np.unique(np.column_stack([subject[shown], plan.band[cell], cell]), axis=0, return_inverse=True)
    assert sample.rows is not None
    analysed = sample.rows.responses[sample.target][shown]
    heights = sample.as_measured(np.bincount(visit.ravel(), analysed) / np.bincount(visit.ravel()))
    for k in range(len(plan.names)):
        own = plan.series[visits[:, 2]] == k
        breaks = np.flatnonzero(np.diff(visits[own, :2], axis=0).any(axis=1)) + 1
        xs, ys = (np.insert(values, breaks, np.nan) for values in (x[visits[own, 2]], heights[own]))
        data.append(trace(xs, ys, "lines", line=style(k)["line"] | {"width": 1}, opacity=0.35, legendgroup=str(k)))
    data += _points(sample, shown, x[cell], plan.series[cell], plan.names, size=5)
    for k, band in sorted(set(zip(plan.series.tolist(), plan.band.tolist(), strict=True))):
        cells, look = np.flatnonzero((plan.series == k) & (plan.band == band)), style(k)
        look["line"]["width"], look["marker"]["line"] = 3, {"color": _INK, "width": 1}
        data.append(_means(sample, centres, cells, x[cells], "lines+markers", look["line"]["color"], **look))
    remarks = [remark or "a thin line for each subject", _over(sample, centres)]
    return _figure(sample, f"{sample.measured} within subjects", remarks, data, plan.layout())


def against_covariate(sample: ResponseSample, covariate: int) -> Figure:
    assert sample.rows is not None
    model, x = sample.model, sample.rows.covariates[covariate]
    name, variables = model.spec.covariates[covariate], model.variables
    shown = np.union1d(thinned(sample.values, sample.group), [x.argmin(), x.argmax()])
    legend, names = legend_of(variables, sample.factors, sample.cells)
    data, lines = _points(sample, shown, x[shown], sample.group[shown], names, name), fitted_lines(sample, covariate)
    for k, line in enumerate(lines):
        if line is not None:
            slope = "fitted curve" if line.slope is None else f"slope {line.slope:.4g}"
            tip = f"{names[k]}<br>{slope}{text(f' in {sample.response}') if sample.transform else ''}"
            look = {"line": style(k)["line"] | {"width": 2}, "legendgroup": str(k)}
            data.append(trace(line.x, sample.as_measured(line.y), "lines", [tip] * len(line.x), **look))
    fitted = "the model's lines" + (", where they can be estimated" if any(line is None for line in lines) else "")
    remarks = [thinning_remark(len(shown), len(x)) or "every observation", fitted]
    if Covariates.of(model).at_the_mean({}, name):
        remarks.append("other covariates are at their means")
    layout = {"xaxis": axis(text(with_unit(name, model.data))), "legend": beside(legend)}
    return _figure(sample, f"{sample.measured} against {name}", remarks, data, layout)


def _require_room(sample: ResponseSample) -> None:
    if len(sample.cells) > MOST_CELLS:
        raise InputError(f"{len(sample.cells):,} cells are too many to plot; describe the data by fewer factors.")


def _some_subjects(subject: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, str]:
    """The rows of all subjects, or of those with the two extreme values and others evenly by the rank of their mean."""
    counts = np.bincount(subject)
    most = int(np.clip(MOST_POINTS // counts.max(), 2, _MOST_SUBJECTS))
    if len(counts) <= most:
        return np.arange(len(values)), ""
    ranked = np.argsort(np.bincount(subject, values) / counts)
    chosen = np.union1d(
        ranked[np.linspace(0, len(ranked) - 1, most).astype(int)], subject[[values.argmin(), values.argmax()]]
    )
    remark = f"{len(chosen)} of {len(counts):,} subjects: the extremes, and the rest evenly by rank"
    return np.flatnonzero(np.isin(subject, chosen)), remark


def _points(
    sample: ResponseSample,
    shown: np.ndarray,
    x: np.ndarray,
    series: np.ndarray,
    names: list[str],
    x_name: str = "",
    size: int = 7,
) -> list[dict[str, Any]]:
    assert sample.rows is not None
    y, is_dense = sample.values[shown], len(shown) > MOST_POINTS // 8
    values = [f"{sample.measured} {value:.6g}" for value in y]
    if x_name:
        values = [f"{value}, {x_name} {at:.6g}" for value, at in zip(values, x, strict=True)]
    tips, data = row_tips(sample.model, sample.rows, shown, values), []
    for k, name in enumerate(names):
        own = np.flatnonzero(series == k)
        marker = style(k)["marker"] | ({"size": 4, "opacity": 0.4} if is_dense else {"size": size, "opacity": 0.7})
        settings = {"marker": marker, "legendgroup": str(k)} | _named(name) | leading_to_rows(sample.rows, shown[own])
        data.append(trace(x[own], y[own], hover=[tips[i] for i in own], **settings))
    return data


def _named(name: str) -> dict[str, Any]:
    return {"name": name} if name else {}


def _means(
    sample: ResponseSample, centres: Centres, cells: np.ndarray, x: np.ndarray, mode: str, colour: str, **look: Any
) -> dict[str, Any]:
    mean, lower, upper = centres.mean[cells], centres.lower[cells], centres.upper[cells]
    tips = []
    for cell, n, centre, low, high in zip(cells, sample.table["n"].iloc[cells], mean, lower, upper, strict=True):
        place = text(sample.model.variables.cell_label(sample.factors, sample.cells[cell]))
        interval = f" ({low:.5g} to {high:.5g})" if np.isfinite(high - low) else ""
        tips.append(f"{kind_of_mean(sample)} {centre:.5g}{interval}, n = {n:,}<br>{place}".removesuffix("<br>"))
    whiskers = {"array": numbers(upper - mean), "arrayminus": numbers(mean - lower), "color": colour}
    return trace(x, mean, mode, tips, error_y=whiskers | {"thickness": 1.2, "width": 3}, **look)


def _over(sample: ResponseSample, centres: Centres) -> str:
    """What is drawn over the points."""
    means, level = f"{kind_of_mean(sample)}s", percent(sample.model.spec.confidence)
    if centres.source == "none":
        return f"plain {means}, without intervals"
    if centres.source == "model":
        return f"the model's {means} and {level} intervals"
    spread = "the pooled spread" if centres.source == "pooled" else "each cell's own spread"
    return f"plain {means} with {level} intervals from {spread}"


def _figure(
    sample: ResponseSample, title: str, remarks: list[str], data: list[dict[str, Any]], layout: dict[str, Any]
) -> Figure:
    said = "; ".join(remarks)
    lines = texts(wrap(said[:1].upper() + said[1:], _LETTERS_IN_A_LINE))
    heading = "<br>".join([text(title), *(f'<span style="font-size:11px">{line}</span>' for line in lines)])
    measured = text(with_unit(sample.measured, sample.model.data))
    yaxis = axis(measured)
    if sample.transform and sample.transform.is_logarithm and sample.rows is not None:
        yaxis = log_axis(f"{measured}, log scale", sample.values)
    if names := layout.get("annotations"):  # they stand above the points
        yaxis["domain"] = [0, max(1 - _LINE_OF_TEXT * max(name["text"].count("<br>") + 1 for name in names), 0.5)]
    drawn = figure(heading, data, _HEIGHT, yaxis=yaxis, **layout)
    drawn["layout"]["title"] |= {"pad": {"t": 22}}
    drawn["layout"]["margin"] |= {"t": 40 + 18 * len(lines)}
    return drawn
