"""Codes for a missing value, such as -999: those that the user names, and those that only look like one."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from workbench.data.levels import level_label
from workbench.data.origin import table_note
from workbench.data.reading.numbers import to_number
from workbench.errors import InputError, unknown_name
from workbench.notes import Note, Remedy, warning
from workbench.prose import counted, listing, quoted

Missing = str | float | Iterable[str | float] | Mapping[str, str | float | Iterable[str | float]]

_REPEATED = [int(digit * count) for digit in "6789" for count in range(2, 10)]
_NINES = [10**count - less for count in range(2, 7) for less in (2, 3)] + [99.9, 999.9, 9999.9, 99.99, 999.99]
_USUAL = frozenset({sign * code for code in _REPEATED + _NINES for sign in (1, -1)} | {-1, -7, -8, -9})
_FAR = 2
"""A code lies this many times the range of the other values away from them."""


def as_text(missing: Missing | None) -> str | None:
    """The form that a flag and a box in the panels can hold too."""
    if missing is None or isinstance(missing, str):
        return missing
    if isinstance(missing, Real):
        return level_label(missing)
    if isinstance(missing, Mapping):
        return "; ".join(f"{name}={code}" for name, codes in missing.items() for code in _split(as_text(codes)))
    if isinstance(missing, Iterable) and not isinstance(missing, bytes):
        return "; ".join(filter(None, map(as_text, missing)))
    raise InputError(f"missing cannot be {quoted(missing)}; give a code such as -999, or a list of them.")


def with_codes(missing: str | None, more: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys([*_split(missing), *more]))


def _split(missing: str | None) -> list[str]:
    return [code.strip() for code in (missing or "").replace(", ", ";").split(";") if code.strip()]


@dataclass(frozen=True)
class Codes:
    """Those that were named for one column."""

    texts: frozenset[str] = frozenset()

    @classmethod
    def by_column(cls, missing: str | None, names: Sequence[str]) -> list["Codes"]:
        stated = [(name.strip(), code.strip()) for name, _, code in (item.rpartition("=") for item in _split(missing))]
        for name, _ in stated:
            if name and name not in names:
                raise unknown_name("column", name, names)
        return [cls(frozenset(code for name, code in stated if name in ("", column))) for column in names]

    @property
    def numbers(self) -> list[float]:
        found = (to_number(text, "," if "," in text else ".") for text in self.texts)
        return [number for number in found if number is not None]


class Extremes:
    """The range of a column of numbers, apart from the usual codes at its ends."""

    def __init__(self) -> None:
        self.low, self.high = np.inf, -np.inf
        self._codes: Counter[float] = Counter()

    def add(self, values: np.ndarray) -> None:
        while True:
            low, high = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
            code = next((float(end) for end in (low, high) if end in _USUAL), None)
            if code is None:
                self.low, self.high = min(self.low, float(low)), max(self.high, float(high))
                return
            is_code = values == code
            self._codes[code] += int(np.count_nonzero(is_code))
            values = values[~is_code]

    def suspects(self) -> dict[float, int]:
        """The codes that stand far from the other values, or alone below zero, with how often they come."""
        if self.low >= self.high:
            return {}
        reach = _FAR * (self.high - self.low)

        def stands_apart(code: float) -> bool:
            if code == -1:  # also a level of a coded factor, and an ordinary small change
                return self.low >= 1 and (self._codes[code] > 1 or self.low - code > reach)
            is_alone_below_zero = code < 0 <= self.low and (code < -9 or self._codes[code] > 1)
            return is_alone_below_zero or not self.low - reach <= code <= self.high + reach

        return {code: count for code, count in sorted(self._codes.items()) if stands_apart(code)}


def notes_on_codes(extremes: Mapping[str, Extremes], blanked: Mapping[str, int], missing: str | None) -> list[Note]:
    notes = []
    if found := [f"{count:,} in {name}" for name, count in blanked.items() if count]:
        named = listing(map(quoted, _split(missing)), "or")
        notes.append(table_note(f"Cells with {named} count as missing: {listing(found)}."))
    suspects = {name: codes for name, column in extremes.items() if (codes := column.suspects())}
    if not suspects:
        return notes
    # A code that is an ordinary value elsewhere, as 99 is for an ID, is named for its own column only.
    wanted, places = [], []
    for name, code, count in ((name, *item) for name, codes in suspects.items() for item in codes.items()):
        is_a_value = any(other.low <= code <= other.high for other in extremes.values())
        wanted.append(f"{name}={level_label(code)}" if is_a_value else level_label(code))
        places.append(f"{level_label(code)} in {name} ({counted(count, 'row')})")
    value, where = with_codes(missing, wanted), listing(places)
    said = f"What looks like a code for a missing value is read as a number: {where}."
    return [*notes, warning("table", said, Remedy.of("missing", value, "Treat as missing", after=" leaves it out"))]
