"""A file of text, which can be read from the top as often as it takes."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import IO

from workbench.data.reading.decoding import codec, find_encoding, undecodable
from workbench.data.reading.delimited import Text
from workbench.data.reading.grid import Grid
from workbench.data.reading.options import ReadOptions
from workbench.data.reading.table import TableReader
from workbench.notes import Note

# Small pieces stay in the processor's cache, but each costs something for every column.
_FEWEST_CHARACTERS, _CHARACTERS_A_COLUMN, _MOST_CHARACTERS = 3 * 2**19, 2**16, 2**22


class TextFile:
    def __init__(self, file: IO[bytes], options: ReadOptions, notes: Sequence[Note] = ()) -> None:
        self._file, self._options = file, options
        self._encoding, on_encoding = find_encoding(file, options.encoding)
        self._notes = [*notes, *on_encoding]
        self._size = file.seek(0, io.SEEK_END)
        self._decoded: io.TextIOWrapper | None = None

    @property
    def progress(self) -> float:
        return self._file.tell() / max(self._size, 1)

    def text(self) -> Text:
        self._let_go()
        self._file.seek(0)
        self._decoded = io.TextIOWrapper(self._file, *codec(self._encoding))
        return Text(self._decoded, self._options.separator, self._options.area)

    def table(self, as_text: frozenset[int], characters: tuple[int, int] | None = None) -> TableReader:
        """`characters` are how many to read for the first block, and for each later one."""
        text = self.text()
        grid = Grid(text.rows(), self._options, text.separator, text.quotes_first_cells)
        size = min(max(_FEWEST_CHARACTERS, grid.width * _CHARACTERS_A_COLUMN), _MOST_CHARACTERS)
        first, later = characters or (size, size)
        rest = partial(text.blocks, grid.width, first, later)
        return TableReader(grid, rest, self._options, text.separator, self._notes + text.notes, as_text)

    @contextmanager
    def reading(self) -> Iterator["TextFile"]:
        try:
            yield self
        except UnicodeError:
            raise undecodable(self._encoding) from None
        finally:
            self._let_go()

    def _let_go(self) -> None:
        if self._decoded is not None:  # which would close the file when it is thrown away
            self._decoded.detach()
            self._decoded = None
