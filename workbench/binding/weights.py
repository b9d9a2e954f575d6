"""Rows that count for more or less than one: precision weights, and counts of how often each was seen."""

import numpy as np
import pandas as pd

from workbench.data.conversion import as_numbers
from workbench.data.origin import row_numbers_of
from workbench.errors import InputError
from workbench.model.spec import Spec
from workbench.notes import Note
from workbench.prose import agree, counted, quoted

MOST_OBSERVATIONS = 20_000_000
_WIDEST_WEIGHTS = 1e12
"""With weights further apart than this, the lightest rows are lost in the rounding of the heaviest."""


def as_often_as_seen(data: pd.DataFrame, spec: Spec) -> tuple[pd.DataFrame, list[Note]]:
    """Each row as many times as its count says, under its own label; a row of no weight, never."""
    times, notes = np.ones(len(data)), []
    if spec.weights:
        weights = _checked(data, spec.weights, "weight")
        positive = weights[weights > 0]
        if len(positive) and positive.max() > _WIDEST_WEIGHTS * positive.min():
            raise InputError(f"The weights in {quoted(spec.weights)} span over 12 powers of ten; bring them closer.")
        times[weights == 0] = 0
        text = f"Rows are weighted by {spec.weights}: the variance of each is taken as inversely proportional to it."
        if nil := int((weights == 0).sum()):
            text += f" {counted(nil, 'row')} of no weight {agree(nil, 'is', 'are')} left out."
        notes.append(Note("weights", text))
    if spec.counts:
        counts = _checked(data, spec.counts, "count")
        times *= np.nan_to_num(counts, nan=1)  # a blank stays, to be counted among the missing values
        text = f"Each row stands for as many observations as its {spec.counts} says"
        nil = int((counts == 0).sum())
        notes.append(Note("weights", f"{text}, which for {counted(nil, 'row')} is none." if nil else f"{text}."))
    if times.sum() > MOST_OBSERVATIONS:
        raise InputError(
            f"The counts add up to {times.sum():,.0f}, beyond the limit of {MOST_OBSERVATIONS:,}; "
            "give each cell's n, mean and sd as a table of cells instead."
        )
    if len(data) and not times.any():
        raise InputError(f"Every row has 0 in {quoted(spec.weighing[-1])}, so none is left; choose another column.")
    return data[list(spec.columns)].iloc[np.repeat(np.arange(len(data)), times.astype(int))], notes


def rows_of_no_weight(data: pd.DataFrame, spec: Spec) -> int:
    """How many have a weight or a count of 0. Nothing is missing from them, though they are not used."""
    return int(np.count_nonzero(np.logical_or.reduce([as_numbers(data, name) == 0 for name in spec.weighing])))


def _checked(data: pd.DataFrame, column: str, kind: str) -> np.ndarray:
    values = as_numbers(data, column)
    wrong = values < 0 if kind == "weight" else (values < 0) | (values % 1 > 0)
    if wrong.any():
        row = row_numbers_of(data).name(data.index[np.argmax(wrong)])
        way_out = "use numbers from 0 up" if kind == "weight" else "use whole numbers from 0 up, or make them weights"
        raise InputError(f"The {kind} {quoted(column)} is {values[wrong][0]:g} in {row}; {way_out}.")
    return values
