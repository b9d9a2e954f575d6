"""One invented experiment, as a study under each error model, and a walk through every analysis of a study."""

import inspect
from functools import cache
from typing import get_type_hints

import numpy as np
import pandas as pd

import workbench as wb
from workbench.display.result import Result

# The name of the error model's class, the study's arguments, and whether some rows are lost.
STUDIES = {
    "least squares": ("LeastSquares", {}, True),
    "weights": ("LeastSquares", {"weights": "precision"}, True),
    "HC3": ("Hc3", {"robust": True}, True),
    "weighted HC3": ("Hc3", {"robust": True, "weights": "precision"}, True),
    "Welch": ("Welch", {"robust": "welch", "covariates": ()}, True),
    "random, unrestricted": ("ExpectedMeanSquares", {"random": "stage"}, False),
    "random, restricted": ("ExpectedMeanSquares", {"random": "stage", "convention": "restricted"}, False),
    "balanced strata": ("Balanced", {"units": "plot"}, False),
    "repeated measures": ("Repeated", {"subject": "plot"}, False),
    "REML units": ("UnitVariances", {"units": "plot"}, True),
    "unstructured": ("Unstructured", {"subject": "plot", "covariance": "unstructured"}, True),
}
INTERACTION = "treatment:stage"
# For the parameters of analyses that have no default, by name.
ARGUMENTS = {
    "by": "treatment",
    "covariate": "x",
    "variable": "treatment",
    "effect": "treatment",
    "of": "treatment",
    "weights": {"treatment": [1, -1]},
    "n": 1,
    "k": 1,
    "covariates": False,
    "target": 0,
    "degree": 1,
}


@cache
def experiment():
    """Sixteen plots under two treatments, seen at three stages. `x` is measured once for each plot."""
    rng = np.random.default_rng(20)
    plot, stage = np.repeat(np.arange(16), 3), np.tile([1, 2, 3], 16)
    treatment, x = (plot >= 6).astype(int), rng.normal(size=16)[plot]
    noise = rng.normal(size=48) * (2 - treatment) * (0.5 + stage / 3) + rng.normal(size=16)[plot]
    y = 20 + treatment + 0.6 * stage + treatment * (stage == 2) + 0.5 * x + noise
    columns = {"plot": plot, "treatment": treatment, "stage": stage, "x": x, "precision": rng.uniform(1, 4, 48)}
    return pd.DataFrame(columns | {"y": y, "z": y + rng.normal(size=48) * 2, "w": y + rng.normal(size=48) * 3})


@cache
def study_under(name, pooled=(), plain=False):
    """`plain` gives the same rows and terms under least squares."""
    _, arguments, loses_rows = STUDIES[name]
    if plain:
        arguments = {key: value for key, value in arguments.items() if key == "covariates"}
    data = experiment().drop(index=[2, 19, 40] if loses_rows else [])
    arguments = {"covariates": "x"} | arguments | ({"pooled": pooled} if pooled else {})
    return wb.Study(data, ["y", "z", "w"], ["treatment", "stage"], **arguments)


def descendants(kind):
    return [each for child in kind.__subclasses__() for each in (child, *descendants(child))]


def analyses_of(kind):
    """The public methods whose annotation says that they give a result."""
    methods = inspect.getmembers(kind, inspect.isfunction)
    gives = {name: get_type_hints(method).get("return") for name, method in methods if not name.startswith("_")}
    return [name for name, result in gives.items() if inspect.isclass(result) and issubclass(result, Result)]


def results_of(subject, path="study", seen=()):
    """Every analysis and every follow-up, by its path: a result, or the refusal."""
    found = {}
    for name in analyses_of(type(subject)):
        method = getattr(subject, name)
        parameters = inspect.signature(method).parameters.values()
        needed = {each.name: ARGUMENTS[each.name] for each in parameters if each.default is each.empty}
        try:
            result = found[f"{path}.{name}"] = method(**needed)
        except wb.InputError as refusal:
            found[f"{path}.{name}"] = refusal
            continue
        if type(result) not in (*seen, type(subject)):
            found |= results_of(result, f"{path}.{name}", (*seen, type(subject)))
    return found
