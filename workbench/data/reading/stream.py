"""A text of any length, read a block at a time. What a later block overturns is read again."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np
import pandas as pd

from workbench.data.origin import RowNumbers, with_notes
from workbench.data.reading.cells import Block, Distinct
from workbench.data.reading.columns import Reading
from workbench.data.reading.not_data import RowsToSkip
from workbench.data.reading.table import joined
from workbench.data.reading.text_files import TextFile
from workbench.data.reading.values import Values
from workbench.errors import InputError
from workbench.notes import Note
from workbench.progress import checkpoint

_FIRST_CHARACTERS = 2**20
_CHARACTERS_AT_A_TIME = 2**22
_SAMPLE_ROWS = 10_000
"""As many as a formula looks at to tell a measurement with a slip in it from a factor."""


class TableStream:
    """Call `start`, take the `blocks`, and ask `is_confirmed`. Until it says yes, do the same again."""

    def __init__(self, text: TextFile) -> None:
        self._text = text
        self._as_text: frozenset[int] = frozenset()
        self._verdict = RowsToSkip()
        self._readings: dict[str, Reading] | None = None
        self._slips: dict[str, tuple[int, str]] = {}
        self._refusal: InputError | None = None
        self.notes: list[Note] = []

    def start(self) -> pd.DataFrame:
        """The first rows as they are now read, and any later cell that makes a column of numbers text."""
        self._table = self._text.table(self._as_text, (_FIRST_CHARACTERS, _CHARACTERS_AT_A_TIME))
        self._rest = self._surveyed()
        self._first: list[Block] = []
        for block in self._rest:
            self._first.append(block)
            if sum(len(block.rows) for block in self._first) >= _SAMPLE_ROWS:
                break
        if self._readings is None:
            try:
                self._readings = self._table.readings()[0]
            except InputError:  # the rows to come may settle it
                self._readings = {}
        self._values = Values(self._readings, self._table.codes)
        return self._sample() if self._first else pd.DataFrame()

    def blocks(self, names: Sequence[str]) -> Iterator[pd.DataFrame]:
        """These columns, indexed by row of the file."""
        for block in chain(self._first, self._rest):
            columns = {}
            for name, cells in zip(self._table.names, block.columns, strict=True):
                reading = self._values.readings.get(name)
                if reading and (name in names or reading.mark or self._table.codes[name].texts):
                    columns[name] = self._values.of(name, cells)
            yield pd.DataFrame({name: _compact(columns[name]) for name in names}, index=block.rows, copy=False)

    def is_confirmed(self) -> bool:
        """Whether the whole file bears out the way it was just read."""
        for _ in self._rest:
            pass
        if self._refusal:
            raise self._refusal
        verdict, table = self._table.verdict(), self._table
        if verdict != self._verdict:
            self._verdict = verdict
            return False
        readings, on_values = table.readings()
        mistaken = table.mistaken(readings)
        slips = {name: max(table.surveys[name].against.values()) for name in readings if not table.surveys[name].marks}
        late = {name: slip for name, slip in slips.items() if slip[0] > self._last_sampled}
        if mistaken or readings != self._readings or late != self._slips:
            self._as_text, self._readings, self._slips = self._as_text | mistaken, readings, late
            return False
        self.notes = [*table.notes(verdict), *on_values, *self._values.notes(table.options.missing)]
        return True

    @property
    def _last_sampled(self) -> int:
        return int(np.concatenate([block.rows for block in self._first])[:_SAMPLE_ROWS][-1])

    def _surveyed(self) -> Iterator[Block]:
        try:
            for block in map(self._verdict.apply, self._table.blocks(are_kept=False)):
                checkpoint("Reading the rows", self._text.progress)
                self._table.survey(block)
                if len(block.rows):
                    yield block
        except InputError as error:  # which no second reading would mend
            self._refusal = error

    def _sample(self) -> pd.DataFrame:
        values = Values(self._values.readings, self._table.codes)
        read = {name: j for j, name in enumerate(self._table.names) if name in values.readings}
        columns = {name: joined([values.of(name, b.columns[j]) for b in self._first]) for name, j in read.items()}
        rows = np.concatenate([block.rows for block in self._first])
        sample = pd.DataFrame(columns, index=range(len(rows))).set_axis(rows).iloc[:_SAMPLE_ROWS]
        for name, (row, cell) in sorted(self._slips.items(), key=lambda item: item[1]):
            sample = pd.concat([sample, sample.iloc[-1:].set_axis([row]).assign(**{name: cell})])
        return with_notes(sample, (), RowNumbers(0))


def _compact(column: Distinct | np.ndarray) -> pd.Categorical | np.ndarray:
    if not isinstance(column, Distinct):
        return column
    codes, levels = pd.factorize(np.array(column.cells, dtype=object))
    return pd.Categorical.from_codes(codes[column.codes], pd.Index(levels, dtype=object))
