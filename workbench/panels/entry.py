"""A layout that is typed in: factors, levels, and the text of each cell."""

import math
import re
from dataclasses import dataclass
from itertools import product

import pandas as pd

from workbench.data.levels import level_label
from workbench.data.origin import with_notes
from workbench.data.typed_numbers import has_decimal_comma, without_thousands
from workbench.errors import InputError
from workbench.frozen import lazy
from workbench.model.cell_columns import CellColumns
from workbench.notes import warning
from workbench.prose import counted, quoted

MOST_CELLS = 1_024
KINDS = {
    "observations": ("observations", "Type each cell's values with spaces between them. Leave empty cells blank."),
    "counts": ("counts only, for planning", "Type how many observations each cell will have."),
    "variance": ("n, mean and variance", "Type three numbers in each cell: n, the mean and the variance."),
    "sd": ("n, mean and SD", "Type three numbers in each cell: n, the mean and the standard deviation."),
}
_MOST_CELLS_NAMED = 3
Levels = tuple[str, ...]


@dataclass(frozen=True)
class Entry:
    factors: tuple[tuple[str, Levels], ...] = (("A", ("1", "2", "3")), ("B", ("1", "2")))
    response: str = "y"
    kind: str = "observations"
    cells: tuple[tuple[Levels, str], ...] = ()
    """The levels of a cell and what was typed there. Text for a cell that has gone is kept, in case it comes back."""

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self.factors]

    @property
    def responses(self) -> tuple[str, ...]:
        return () if self.kind == "counts" else (self.response,)

    @property
    def unread(self) -> dict[Levels, str]:
        """The cells whose text cannot be read, each with the reason. They are left out until they are mended."""
        return {cell: found.sentence for cell, found in self._read.items() if isinstance(found, InputError)}

    def table(self) -> tuple[pd.DataFrame, CellColumns | None]:
        extra = {"observations": [self.response], "counts": ["n"]}.get(self.kind, ["n", self.response, self.kind])
        columns = [*self.names, *extra]
        if len(set(columns)) < len(columns) or not all(columns):
            raise InputError(
                "Two columns would share a name, or one has none; "
                f"give names that differ from each other and from {quoted(extra[0])}."
            )
        if math.prod(len(levels) for _, levels in self.factors) > MOST_CELLS:
            raise InputError(f"That grid would have more than {MOST_CELLS:,} cells; paste or open a table instead.")
        rows = []
        for cell, values in self._read.items():
            if isinstance(values, list) and self.kind == "observations":
                rows += [[*cell, value] for value in values]
            elif isinstance(values, list) and values:
                rows.append([*cell, *values])
        data = pd.DataFrame(rows, columns=columns)
        for name, levels in self.factors:
            if all(
                re.fullmatch(r"-?\d+(\.\d+)?", level, re.ASCII) and level_label(float(level)) == level
                for level in levels
            ):
                data[name] = pd.to_numeric(data[name])
        if self.unread:
            with_notes(data, [warning("missing values", sentence) for sentence in self.complaints()])
        spread = {self.kind: self.kind} if self.kind in ("variance", "sd") else {}
        return data, None if self.kind == "observations" else CellColumns("n", **spread)  # type: ignore[arg-type]

    def complaints(self) -> list[str]:
        sentences = [f"{reason} Until then it is left out." for reason in self.unread.values()]
        if (more := len(sentences) - _MOST_CELLS_NAMED) > 1:
            return [*sentences[:_MOST_CELLS_NAMED], f"{more:,} more cells cannot be read, and are left out too."]
        return sentences

    @lazy
    def _read(self) -> dict[Levels, list[float] | InputError]:
        typed, found = dict(self.cells), dict[Levels, list[float] | InputError]()
        for cell in product(*(levels for _, levels in self.factors)):
            try:
                found[cell] = self._values(cell, typed.get(cell, ""))
            except InputError as error:
                found[cell] = error
        return found

    def _values(self, cell: Levels, text: str) -> list[float]:
        place = f"The cell ({', '.join(cell)})"
        words = [without_thousands(word.strip(",")) for word in re.split(r"[\s;]+", text.replace("−", "-"))]
        if any("." not in word and re.search(r"\d,\d", word) for word in words):  # one value, or two?
            raise InputError(
                f"{place} has a comma between digits; use a point for decimals, and spaces between values."
            )
        try:
            values = [float(part) for word in words for part in word.split(",") if part]
        except ValueError:
            values = [math.nan]
        if not all(map(math.isfinite, values)):
            raise InputError(f"{place} has {quoted(text)}; type only numbers, with spaces between them.")
        if self.kind == "observations" or not values:
            return values
        if self.kind != "counts" and len(values) == 2 and values[0] == 1:
            values.append(0)
        if len(values) != (1 if self.kind == "counts" else 3):
            raise InputError(f"{place} has {counted(len(values), 'number')}. {KINDS[self.kind][1]}")
        return values


def typed_levels(text: str) -> Levels:
    """Semicolons part the levels if there are any, and otherwise commas, or else spaces. '0,5 1,2' is two numbers."""
    words = [word.strip(",;") for word in text.split()]
    if ";" in text:
        words = text.split(";")
    elif len(words) < 2 or not all(has_decimal_comma(word) or word.isdecimal() for word in words):
        words = text.split("," if "," in text else None)
    levels = [word.strip() for word in words if word.strip()]
    return tuple(level.replace(",", ".") if has_decimal_comma(level) else level for level in levels)


def levels_as_text(levels: Levels) -> str:
    return ("; " if any("," in level for level in levels) else ", ").join(levels)
