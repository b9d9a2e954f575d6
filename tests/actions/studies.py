"""Invented data on which every choice makes a difference, and their studies written out by hand."""

from itertools import product

import numpy as np
import pandas as pd

import workbench as wb


def crossed(**levels):
    return pd.DataFrame(product(*levels.values()), columns=list(levels))


def noise_by(data, columns, chance):
    groups = data.groupby(columns).ngroup().to_numpy()
    return chance.normal(size=groups.max() + 1)[groups]


def _trial():
    """Unbalanced, with unequal variances and with slopes that differ."""
    chance = np.random.default_rng(3)
    data = crossed(A=["a1", "a2", "a3"], B=["b1", "b2"], C=["c1", "c2"], copy=range(4)).drop(columns="copy")
    data = data.drop([0, 1, 9, 14, 22, 23, 37]).reset_index(drop=True)
    a, b, size = data.A.str[1].astype(int), data.B.str[1].astype(int), len(data)
    data["x"] = chance.uniform(1, 9, size) + a
    data["z"] = chance.uniform(10, 20, size)
    data["y"] = 20 + 2 * a + 5 * b + 0.3 * a * data.x + chance.normal(size=size) * a
    data["other"] = 30 - 3 * b + 0.4 * data.z + chance.normal(size=size)
    data["times"] = chance.integers(1, 4, size)
    return data.round(3)


def _field():
    """Blocks, with variation among the plots of every factor."""
    chance = np.random.default_rng(4)
    data = crossed(block=["I", "II", "III"], A=["a1", "a2", "a3"], B=["b1", "b2"], C=["c1", "c2"])
    plots = (["block"], ["block", "A"], ["block", "B"], ["block", "C"], ["block", "A", "B"])
    data["y"] = 50 + sum(2 * noise_by(data, columns, chance) for columns in plots) + chance.normal(size=len(data))
    return data.round(3)


def _visits():
    chance = np.random.default_rng(5)
    data = crossed(drug=["new", "old"], patient=["p1", "p2", "p3", "p4", "p5"], week=["w1", "w2", "w3"])
    spread = data.week.str[1].astype(int)
    data["y"] = 20 + spread + 3 * noise_by(data, ["drug", "patient"], chance) + spread * chance.normal(size=len(data))
    return data.round(3)


def _battery():
    """Six responses that share two factors, on the layout of the trial."""
    chance, data = np.random.default_rng(6), TRIAL[["A", "B", "x", "z"]].copy()
    a, b = data.A.str[1].astype(int), data.B.str[1].astype(int)
    first, second = chance.normal(size=(2, len(data)))
    for i, name in enumerate(SCORES):
        common = first + 0.8 * a + 0.2 * data.x if i < 3 else second + (a == 2) + b + 0.2 * data.z
        data[name] = 10 + common + 0.7 * chance.normal(size=len(data))
    return data.round(3)


SCORES = ["v1", "v2", "v3", "v4", "v5", "v6"]
TRIAL, FIELD, VISITS = _trial(), _field(), _visits()
BATTERY = _battery()


def trial(data=TRIAL, responses="y", factors=("A", "B"), **arguments):
    return wb.Study(data, responses, factors, **arguments)


def field(data=FIELD, factors=("A", "B"), **arguments):
    return wb.Study(data, "y", factors, **arguments)


def visits(**arguments):
    return wb.Study(VISITS, "y", ["drug", "week"], **arguments)


def battery(**arguments):
    return wb.Study(BATTERY, SCORES, ["A", "B"], **arguments)
