"""Turns blocks of cells into values, as was decided for each column."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from workbench.data.levels import level_label
from workbench.data.reading.as_above import filled_down, meaning_above
from workbench.data.reading.cells import Column, Distinct, as_distinct
from workbench.data.reading.columns import Reading
from workbench.data.reading.missing_codes import Codes, Extremes, notes_on_codes
from workbench.data.reading.numbers import plain_numbers, to_number
from workbench.notes import Note


class Values:
    """Each column must be given its blocks in order."""

    def __init__(self, readings: Mapping[str, Reading], codes: Mapping[str, Codes]) -> None:
        self.readings, self._codes = readings, codes
        self._above: dict[str, Any] = dict.fromkeys(readings)
        self._extremes = {name: Extremes() for name, reading in readings.items() if reading.mark}
        self._blanked: Counter[str] = Counter(dict.fromkeys(readings, 0))

    def of(self, name: str, column: Column) -> Column:
        """Floats, or levels with None for a blank."""
        reading, values = self.readings[name], self._converted(name, column)
        if reading.fills_dittos or reading.fills_blanks:
            gaps = meaning_above(column, reading.fills_blanks)
            values, self._above[name] = filled_down(values, gaps, self._above[name])
        return values

    def _converted(self, name: str, column: Column) -> Column:
        reading, codes = self.readings[name], self._codes[name]
        if codes.texts and isinstance(column, Distinct):
            cells = ["" if level_label(cell).strip() in codes.texts else cell for cell in column.cells]
            self._blanked[name] += int(column.each(lambda cell: level_label(cell).strip() in codes.texts, bool).sum())
            column = Distinct(column.codes, cells)
        if reading.mark is None:
            return _levels(column, reading.respelled)
        numbers = as_floats(column, reading.mark, reading.unit)
        if codes.texts:
            is_code = np.isin(numbers, codes.numbers)
            self._blanked[name] += int(is_code.sum())
            numbers = np.where(is_code, np.nan, numbers)
        self._extremes[name].add(numbers)
        return numbers

    def notes(self, missing: str | None) -> list[Note]:
        return notes_on_codes(self._extremes, self._blanked, missing)


def as_floats(column: Column, mark: str, unit: str = "") -> np.ndarray:
    """NaN for whatever is no number."""
    if not isinstance(column, Distinct):
        return column.astype(float, copy=False)
    if (numbers := plain_numbers(column.cells, mark)) is not None:
        return numbers[column.codes]
    return column.each(lambda x: to_number(x.strip().removesuffix(unit), mark) if isinstance(x, str) else x, float)


def _levels(column: Column, respelled: Mapping[str, object] | None) -> Distinct:
    column = as_distinct(column)
    levels: list[Any] = column.stripped if respelled is None else column.texts
    if respelled or "" in levels:
        levels = [(respelled or {}).get(text, text) if text else None for text in levels]
    return Distinct(column.codes, levels)
