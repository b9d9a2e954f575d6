"""What the cells of one column say about it, gathered block by block."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import filterfalse, islice
from typing import Any

import numpy as np

from workbench.data.reading.as_above import is_ditto
from workbench.data.reading.cells import Column, Distinct
from workbench.data.reading.delimited import LARGEST_EXACT
from workbench.data.reading.missing_codes import Codes
from workbench.data.reading.numbers import OTHER_MARK, PLAIN, SIGNS, bare, is_grouped, is_missing, is_number, marks_of

MOST_SPELLINGS = 12_000
"""A column with more cannot be a factor, so its spellings are not compared."""
_FEWEST_MEASUREMENTS = 10
_WITH_UNIT = re.compile(r"[-+−]?[\d.,]+\s?((?:[^\W\d_]|[°/²³]){1,8})")
_WHOLE = re.compile(r"^-?\d+$", re.ASCII | re.MULTILINE)
_EITHER_WAY = r"-?[1-9]\d{{0,2}}[{mark}]\d{{3}}$"
_DOUBTFUL = {mark: re.compile("^" + _EITHER_WAY.format(mark=mark), re.MULTILINE) for mark in ".,"}
_PROOF = {mark: re.compile(rf"^(?!{_EITHER_WAY.format(mark=mark)})-?\d+[{mark}]", re.MULTILINE) for mark in ".,"}


class Survey:
    def __init__(self, head: Column, missing: Codes) -> None:
        self.missing = missing
        self._plain: str | None = None
        self.counts: Counter[Any] | None = Counter()
        self.marks = {".", ","}
        """The decimal marks under which every cell is a number."""
        self.against: dict[str, tuple[int, str]] = {}
        """For each of the others, the first row that is no number under it, and its cell."""
        self.written: set[str] = set()
        self.markers: set[str] = set()
        self.signs: set[str] = set()
        self.bracketed: set[str] = set()
        """A few of the numbers that are in brackets, or have their minus after them."""
        self.grouped: dict[str, str] = {}
        self.doubtful = ""
        """An example that is a different number under each mark."""
        self.integers = (np.inf, 0.0)
        """The least and the greatest size of the whole numbers but zero."""
        self.has_numbers = self.has_cells = self.has_dittos = self.has_long_integers = self.has_fractions = False
        self._first_cells = head.cells if isinstance(head, Distinct) else []
        self.unit = _unit(filterfalse(self.is_absent, self._first_cells))

    def take_as_plain(self, mark: str) -> None:
        """From here on, ordinary numbers with this decimal mark may come already converted. So they count for nothing,
        however they come, and how they are spelled is not kept. With no mark, that goes for whole numbers only.
        """
        self._plain, self.counts = mark, None

    @property
    def starts_with_numbers(self) -> bool:
        kinds = Counter(self.is_number(cell) for cell in self._first_cells if not self.is_absent(cell))
        return kinds[True] > max(3, 3 * kinds[False])

    def is_number(self, cell: Any) -> bool:
        return is_number(str(cell).strip().removesuffix(self.unit))

    def is_absent(self, cell: Any) -> bool:
        return isinstance(cell, str) and (is_missing(cell) or is_ditto(cell) or cell.strip() in self.missing.texts)

    def add(self, column: Column, rows: np.ndarray) -> None:
        if not isinstance(column, Distinct):
            if not self.has_numbers and not np.isnan(column).all():
                self.has_numbers = self.has_cells = True
            if column.dtype.kind == "i" and not self._plain:
                self._add_integers(np.abs(column))
            return
        new = column.cells
        if self.counts is not None:
            if len(new) <= MOST_SPELLINGS:
                new = [cell for cell in new if cell not in self.counts]
                self.counts.update(dict(zip(column.cells, np.bincount(column.codes).tolist(), strict=True)))
            if max(len(self.counts), len(column.cells)) > MOST_SPELLINGS:
                self.counts = None
        self.has_cells = self.has_cells or any(str(cell).strip() for cell in new)
        if not self.marks:
            return
        texts = [cell for cell in new if isinstance(cell, str)]
        if len(texts) < len(new):
            self.has_numbers = True
            self.has_fractions |= any(0 < abs(cell) < 1 for cell in new if not isinstance(cell, str))
        misfits: dict[str, list[str]] = {".": [], ",": []}
        for mark in sorted(self.marks, reverse=True):
            is_plain = PLAIN[mark].fullmatch
            plain = [text for text in texts if is_plain(text)]
            texts = [text for text in texts if not is_plain(text)] if len(plain) < len(texts) else []
            self._add_plain(plain, mark, misfits, mark != self._plain)
        for text in texts:
            self._add_unusual(text, misfits)
        for mark, cells in misfits.items():
            if cells and mark in self.marks:
                first = int(np.argmax(column.each(set(cells).__contains__, bool)))
                self.against[mark] = int(rows[first]), column.cells[column.codes[first]]
                self.marks.remove(mark)

    def _add_plain(self, texts: list[str], mark: str, misfits: dict[str, list[str]], is_evidence: bool) -> None:
        if not texts:
            return
        self.has_numbers, lines = True, "\n".join(texts)
        if not self._plain and (integers := _WHOLE.findall(lines)):
            sizes = np.abs(np.array(integers, dtype=float))
            self._add_integers(sizes)
            if sizes.max() >= LARGEST_EXACT:
                self.has_long_integers |= any(len(text) > 300 or int(text) != float(text) for text in integers)
        if mark in lines and is_evidence:
            self.written.add(mark)
            self.has_fractions |= lines.startswith(f"0{mark}") or f"\n0{mark}" in lines
            if len(self.marks) == 2 and _PROOF[mark].search(lines):
                misfits[OTHER_MARK[mark]] += filter(_PROOF[mark].match, texts)
            elif len(self.marks) == 2:
                self.doubtful = max([self.doubtful, *_DOUBTFUL[mark].findall(lines)])
                other = OTHER_MARK[mark]
                self.grouped[other] = max(self.grouped.get(other, ""), self.doubtful)

    def _add_integers(self, sizes: np.ndarray) -> None:
        if len(sizes := sizes[sizes > 0]):
            self.integers = min(self.integers[0], sizes.min()), max(self.integers[1], sizes.max())

    def _add_unusual(self, text: str, misfits: dict[str, list[str]]) -> None:
        if self.is_absent(text):
            self.has_dittos |= is_ditto(text)
            if text.strip() and is_missing(text):
                self.markers.add(text.strip())
            return
        written = text.strip().removesuffix(self.unit)
        marks = marks_of(written)
        for mark in self.marks - marks:
            misfits[mark].append(text)
        if not marks:
            return
        number = bare(written)
        self.has_numbers = True
        self.signs.update(sign for sign in SIGNS if sign in text)
        if written.endswith((")", "]", "-")):
            self.bracketed = set(sorted({*self.bracketed, written})[:3])
        self.written.update(mark for mark in ".," if mark in number)
        for mark in marks:
            if is_grouped(written, mark):
                self.grouped[mark] = max(self.grouped.get(mark, ""), written.strip())
        if len(marks) == 2 and ("." in number or "," in number):
            self.doubtful = max(self.doubtful, written.strip())
        elif number.lstrip("+-").isdecimal():
            self._add_integers(np.array([abs(float(number))]))


def _unit(present: Iterator[Any]) -> str:
    """Many different numbers with one unit typed after each are measurements. A few, such as doses, are levels."""
    cells = [_WITH_UNIT.fullmatch(str(cell).strip()) for cell in islice(present, 2)]
    if any(cells):
        cells += [_WITH_UNIT.fullmatch(str(cell).strip()) for cell in islice(present, 4 * _FEWEST_MEASUREMENTS)]
    ((unit, count),) = Counter(found[1] if found else "" for found in cells or [None]).most_common(1)
    is_mixed = count < len(cells) and all(cells)  # so the column stays text, and a note names the odd one
    return unit if len(cells) >= _FEWEST_MEASUREMENTS / (1 + is_mixed) and count >= 0.6 * len(cells) else ""
