"""Runs a line of `calls.py`, and gives what it returns as plain JSON values."""

import contextlib
import inspect
import io
import json
import math
import re
import shlex
import shutil
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import workbench as wb
from tests.promises.calls import VALUES
from tests.support import ROOT
from workbench.cli import main

UNTIDY = b"Trial of 2019\nkind;mass\n;kg\nlow;1,5\nlow ;2,5\nhigh;3,5\nhigh;4,5\nTotal;12\n"
GAPPY = b"kind,mass\nlow,1.5\nlow,2.5\n,2.1\n,-9\nhigh,3.5\nhigh,4.4\n,5.2\n"


def reloaded(study):
    with tempfile.TemporaryDirectory() as folder:
        study.save(Path(folder, "study.json"))
        return wb.load(Path(folder, "study.json"))


def refusal(call):
    try:
        call()
    except wb.InputError as error:
        return str(error)
    return None


@contextlib.contextmanager
def _among_files():
    """In a folder of its own, with the files that the commands name."""
    names = _names()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(ROOT / "sample_data", "sample_data")
        names["plots"].to_csv("plots.csv", index=False)
        names["lost_visits"].data.to_csv("visits.csv", index=False)
        names["welch"].save("saved.json")
        for name, content in {"plots.xlsx": workbook(), "untidy.csv": UNTIDY, "gappy.csv": GAPPY}.items():
            Path(name).write_bytes(content)
        yield Path(folder)


def _run(command):
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.redirect_stderr(io.StringIO()):
        return main(shlex.split(command)), output.getvalue()


def shell(command):
    """The exit status, and what the command prints: parsed where it is JSON or CSV, which keep every digit."""
    with _among_files():
        status, output = _run(command)
    if command.endswith("csv"):
        return [status, pd.read_csv(io.StringIO(output))]
    return [status, json.loads(output) if command.endswith("json") else output]


def written(command):
    """The exit status, and the first bytes of each new file, which tell its format."""
    with _among_files() as folder:
        before = set(folder.rglob("*.*"))
        status, _ = _run(command)
        new = set(folder.rglob("*.*")) - before
        return [status, {path.relative_to(folder).as_posix(): _beginning(path) for path in sorted(new)}]


def reported(study, ending):
    with tempfile.TemporaryDirectory() as folder:
        study.report(Path(folder, f"report{ending}"))
        return _beginning(Path(folder, f"report{ending}"))


def _beginning(path):
    return path.read_bytes()[:2].decode()


@cache
def workbook():
    with pd.ExcelWriter(content := io.BytesIO()) as writer:
        _plots().to_excel(writer, sheet_name="first", index=False)
        _plots()[["A", "y"]].head(8).to_excel(writer, sheet_name="second", index=False)
    return content.getvalue()


def tested(formula, data=None):
    """The df and F of each term. The other columns of a table follow from those."""
    study = wb.Study.from_formula(formula, _plots() if data is None else data)
    return study.anova().table[["df", "f"]]


def look(figure):
    layout = figure.layout
    title = layout.title.text.partition("<br>")[0]
    return [title, layout.xaxis.title.text, layout.yaxis.title.text, layout.width, layout.height]


def is_grey(figure):
    drawn = str(figure["data"])
    colours = re.findall(r"#(\w\w)(\w\w)(\w\w)", drawn) + re.findall(r"rgba?\((\d+), ?(\d+), ?(\d+)", drawn)
    return all(red == green == blue for red, green, blue in colours)


def drawn(figure):
    """The points of each trace, by its position."""
    return {i: {axis: trace[axis] for axis in "xyz" if axis in trace} for i, trace in enumerate(figure.data)}


def parameters(call):
    """Each parameter's position, or "keyword" where it has none."""
    listed = enumerate(inspect.signature(call).parameters.values())
    return {each.name: i if each.kind == each.POSITIONAL_OR_KEYWORD else "keyword" for i, each in listed}


@cache
def _plots():
    """Invented: four blocks of a 2 × 3 factorial, whose spread grows with B."""
    return pd.read_csv(Path(__file__).with_name("plots.csv"))


@cache
def _names():
    plots, split, visits = _plots(), wb.sample("split_plot"), wb.sample("repeated_measures")
    trial, confounded = wb.Study(plots.drop([2, 9]), "y", ["A", "B"]), wb.sample("confounded")
    fraction = wb.sample("fraction")
    guns, six = wb.sample("gun_loading"), wb.sample("six_responses")
    published = {"diet": ["a", "b", "c"], "n": [8, 5, 9], "mean": [12.1, 15.0, 11.4], "sd": [2.0, 2.4, 1.7]}
    return globals() | {
        "gain": wb.sample("weight_gain"),
        "confounded": confounded,
        "two_responses": confounded.data.assign(z=lambda data: data.index * 7 % 5),
        "ancova": wb.sample("covariance"),
        "cells": wb.sample("cell_means"),
        "doses": wb.sample("unequal_spacing").replace(quantitative=()),
        "guns": guns,
        "lost_guns": guns.replace(data=guns.data.drop([0, 7, 20])),
        "six": six,
        "halves": six.replace(responses=["v1", "v2", "v3"], covariates=["v4", "v5", "v6"]),
        "published": pd.DataFrame(published),
        "summarised": pd.DataFrame(published).set_axis(["diet", "size", "m", "v"], axis="columns"),
        "untidy": UNTIDY,
        "gappy": GAPPY,
        "plots": plots,
        "trial": trial,
        "welch": trial.replace(robust="welch"),
        "hc3": trial.replace(robust=True),
        "weighted": trial.replace(weights="w"),
        "counted": trial.replace(counts="w"),
        "pair": trial.replace(responses=["y1", "y2"]),
        "logged": wb.Study.from_formula("log(y) ~ A * B", trial.data),
        "sloped": wb.Study.from_formula("y ~ x * A + x * B", trial.data),
        "fraction": fraction,
        "saturated": fraction.replace(drop=()),
        "split": split,
        "balanced": wb.Study(plots, "y", ["A", "B"], units=["block", "block:A"]),
        "visits": visits,
        "lost_visits": visits.replace(data=visits.data.drop([3, 18, 19, 50, 77])),
    }


@cache
def _result(line):
    return eval(line, _names())


def answer(line):
    if line in VALUES:
        return plain(_result(line))
    result, _, name = line.rpartition(".")
    return plain(getattr(_result(result), name))


def plain(value):
    if isinstance(value, pd.Series):
        value = value.to_frame()
    if isinstance(value, pd.DataFrame):
        columns = {str(name): plain(value[name].tolist()) for name in value}
        return {"index": plain(value.index.tolist()), "index names": list(value.index.names), "columns": columns}
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return float(f"{value:.11g}") if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else repr(value)
