"""The files of ../shared/inputs/answers, each with its right values."""

import json

import pandas as pd

from tests.support import shared


def answered(name):
    right = json.loads(shared("inputs", "answers", "expected.json").read_text())[f"{name}.csv"]["right"]
    return pd.read_csv(shared("inputs", "answers", f"{name}.csv")), right
