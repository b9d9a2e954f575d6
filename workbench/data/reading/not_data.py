"""Finds the rows that are not data: a second table, summaries of other rows, and notes under the table.

A row goes only if it is no ordinary row of the layout, and either its numbers sum up others too well for chance or
it has none. Words only put a row forward. A row that is in doubt stays, and a warning names it.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from math import inf, prod
from operator import itemgetter
from statistics import median, median_high

import numpy as np

from workbench.data.origin import table_note
from workbench.data.reading.cells import Block, Column, Distinct, as_distinct
from workbench.data.reading.grid import Grid
from workbench.data.reading.numbers import OTHER_MARK, is_missing, is_number, plain_numbers, to_number
from workbench.data.reading.options import MARK_THE_TABLE, ReadOptions
from workbench.data.reading.profile import count_filled, first_filled, shape_of
from workbench.data.reading.summaries import ALSO_A_LEVEL, SUMMARY_WORD, USUAL, chance_of, statistics_named
from workbench.notes import Note, Remedy, warning
from workbench.prose import agree, counted, listing, quoted

_CELLS_HELD, _FEWEST_ROWS_HELD = 500_000, 1_000
"""Of a longer table only the last rows are judged, however it is read, so that reading in blocks gives the same."""
_PROOF, _WORTH_A_WARNING = {True: 5e-4, False: 1e-5}, {True: 0.05, False: 1e-3}
"""Chances of a coincidence, for rows with a word for a summary and for those without."""
_MOST_TRIED = 200
_NEARBY = 30
_LARGEST_GROUP = 5_000
_FAR_BELOW = 100
_LONGEST_LABEL = 60
_LABEL_COLUMNS = 6
_SPREAD = re.compile(r"(?<=\d) ?(?:(?:±|\+/-) ?[\d.,]+|\([\d.,]+\))$")
"""As in a mean that is written "5.9 ± 1.4" or "5.9 (1.4)"."""
_KEEP = Remedy.of("totals", False, "Keep those rows", after=" keeps them")
_SKIP = Remedy.of("totals", True, "Skip those rows", after=" skips them")


@dataclass(frozen=True)
class Verdict:
    skipped: frozenset[int] = frozenset()
    end: float = inf
    """The number of the first row after the table."""
    notes: tuple[Note, ...] = field(default=(), compare=False)

    def apply(self, block: Block) -> Block:
        if not self.skipped and self.end == inf:
            return block
        return block.only((block.rows < self.end) & ~np.isin(block.rows, list(self.skipped)))


class NotData:
    """Is given every block in turn, and then gives its verdict. `marks` has the decimal mark of each numeric column."""

    def __init__(self, grid: Grid, marks: dict[int, str], options: ReadOptions) -> None:
        self._grid, self._profile, self._marks, self._options = grid, grid.header.profile, marks, options
        columns = self._profile.columns[: grid.width]
        blank = (j for j, cells in enumerate(columns) if not any(cells) and not grid.header.names[j])
        edge = next((j for j in blank if j > min(marks, default=0)), len(columns))  # of anything beside the table
        self._labelled = [j for j in range(edge) if j not in marks and any(columns[j])][:_LABEL_COLUMNS]
        self._rows_held = max(_FEWEST_ROWS_HELD, _CELLS_HELD // grid.width)
        self._held: list[Block] = []
        self._earlier = np.zeros((len(marks), 2))
        self._earlier_words: dict[str, list[int]] = defaultdict(list)
        self._before_breaks: list[int] = []
        self._breaks_examined = 0
        self._end: float = inf
        self._notes: list[Note] = []

    def add(self, block: Block) -> None:
        if self._options.totals is False or self._end < inf:
            return
        rows = np.concatenate([self._held[-1].rows[-1:], block.rows]) if self._held else block.rows
        if rows[-1] - rows[0] >= len(rows):
            self._before_breaks += rows[:-1][np.diff(rows) > 1][: _MOST_TRIED - len(self._before_breaks)].tolist()
        self._held.append(block)
        self._look_for_another_table(is_last=False)

    def forget(self, spare: int = _NEARBY) -> None:
        """Lets go of the rows that will not be judged, but for their counts, sums and words for a summary."""
        excess = sum(int(np.searchsorted(block.rows, self._end)) for block in self._held) - self._rows_held - spare
        while excess > 0 and (excess >= len(self._held[0].rows) or not spare):
            block = self._held.pop(0)
            if excess < len(block.rows):
                is_kept = np.arange(len(block.rows)) >= excess
                self._held.insert(0, block.only(is_kept))
                block = block.only(~is_kept)
            excess -= len(block.rows)
            for k, (j, mark) in enumerate(self._marks.items()):
                values = _numbers(block.columns[j], mark)[0]
                self._earlier[k] += np.count_nonzero(present := np.isfinite(values)), values.sum(where=present)
            for column in self._text_columns(block):
                for label in (label for label in _worded(column.stripped) if _worded(label.split()[-1:])):
                    rows = self._earlier_words[label]
                    rows += block.rows[(np.array(column.stripped) == label)[column.codes]].tolist()
                    del rows[_MOST_TRIED:]

    def verdict(self) -> Verdict:
        self._look_for_another_table(is_last=True)
        if not self._held or self._is_long_and_plain():
            return Verdict()
        self._held = [block for block in map(Verdict(end=self._end).apply, self._held) if len(block.rows)]
        self.forget(spare=0)
        rows = _Rows(self._held, self._marks, self._labelled, self._earlier)
        found, doubtful = rows.summaries(self._grid.header.names)
        doubtful |= rows.odd_end(found | doubtful)
        for label, numbers in self._earlier_words.items():
            if not ALSO_A_LEVEL.fullmatch(label) and len(numbers) < _MOST_TRIED and 1 not in np.diff(numbers):
                doubtful |= dict.fromkeys(numbers, label)
        if self._options.totals:
            found |= doubtful
        footer = {} if self._options.cells else rows.footer(found)
        end, notes = min(footer, default=self._end), []
        if among := {row: label for row, label in found.items() if row < end}:
            said = f"{counted(len(among), 'row')} that {agree(len(among), 'sums up others is', 'sum up others are')}"
            notes.append(table_note(f"{said} skipped: {_named(among)}.", _KEEP))
        if footer:
            labels = listing(quoted(label) if label else "no label" for label in dict.fromkeys(footer.values()))
            said = f"From row {end:,}, totals and footnotes under the data are skipped ({labels})."
            notes.append(table_note(said, _KEEP))
        if kept := {row: label for row, label in doubtful.items() if row < end and row not in found}:
            said = "Rows that may be totals or notes are kept as data, since nothing proves it"
            notes.append(warning("table", f"{said}: {_named(kept)}.", _SKIP))
        if titles := {row: label for row, label in rows.headings().items() if row < end and row not in found | kept}:
            said = f"The rows under {_named(titles)} are read with all the others"
            notes.append(warning("table", f"{said}; if such titles name groups, put them in a column of their own."))
        return Verdict(frozenset(among), end, (*notes, *self._notes))

    def _text_columns(self, block: Block) -> list[Distinct]:
        columns = (block.columns[j] for j in (*self._labelled, *islice(self._marks, 1)))
        return [column for column in columns if isinstance(column, Distinct)]

    def _is_long_and_plain(self) -> bool:
        """Saves the search where there is no break and no word for a summary, and the last row is like the others."""
        if self._before_breaks or self._earlier_words or self._held[-1].rows[-1] < _FEWEST_ROWS_HELD:
            return False
        last = self._held[-1].texts(-1)
        if not all(last[j] for j in self._marks) or self._profile.words(last):
            return False
        head = self._text_columns(self._grid.head)  # in which only a level comes twice running
        levels = {column.texts[code] for column in head for code in column.codes[1:][np.diff(column.codes) == 0]}
        words = (word for block in self._held for column in self._text_columns(block) for word in _worded(column.texts))
        return (self._profile.is_ordinary(last) or not self._labelled) and all(word in levels for word in words)

    def _look_for_another_table(self, is_last: bool) -> None:
        for number in self._before_breaks[self._breaks_examined :]:
            places = ((b, i) for b in self._held for i in range(np.searchsorted(b.rows, number), len(b.rows)))
            rows = [(int(block.rows[i]), block.texts(i)) for block, i in islice(places, 4)]
            if self._end < inf or self._options.cells or (len(rows) < 4 and not is_last):
                return
            self._breaks_examined += 1
            self._examine_break(rows)

    def _examine_break(self, rows: list[tuple[int, list[str]]]) -> None:
        """`rows` are the one before a break and a few after it. A table starts with new names, or with a new title."""
        is_data = [self._profile.has_number(row) or self._profile.is_ordinary(row) for _, row in rows]
        titles = [count_filled(row) == 1 and not is_data[i] for i, (_, row) in enumerate(rows)]
        if heading := next((n for n in self._grid.repeated_headers if rows[0][0] < n < rows[1][0]), 0):
            first = rows[0]
            if not titles[0] and heading > first[0] + 1 and not self._notes:
                said = f"A second table with the same columns starts in row {heading:,}; the two are read as one."
                self._notes.append(warning("table", said, MARK_THE_TABLE))
            is_new = first_filled(first[1]) not in self._grid.header.titles
            if not (titles[0] and is_new and first[0] > self._grid.head.rows[0]):
                return
        else:
            first, at = rows[1], 1 + titles[1]
            if at + 1 >= len(rows) or not self._is_heading(rows[at][1], rows[0][1], rows[at + 1][1]):
                return
            heading = rows[at][0]
        self._end = first[0]
        remedy = Remedy.of("header", heading, "Read that table instead", after=" reads that one instead")
        said = f"Another table ({quoted(first_filled(first[1]))}) starts in row {first[0]:,}"
        self._notes.append(warning("table", f"{said}, and only the one above it is read.", remedy))

    def _is_heading(self, row: list[str], above: list[str], below: list[str]) -> bool:
        """Words that come nowhere else, with numbers under them."""
        profile = self._profile
        recurs = any(cell and cell in pair for cell, *pair in zip(row, above, below, strict=True))
        if count_filled(row) < 2 or recurs or profile.is_ordinary(row) or not any(map(is_number, below)):
            return False
        if profile.has_number(row):  # years or doses, beside a name that the first table has too
            return any(cell in self._grid.header.names for cell in row if cell and not is_number(cell))
        return bool(profile.words(row)) or not profile.has_number(below)


@dataclass
class _Suspects:
    """Rows that share a label, or follow one break. They are summaries together or not at all."""

    rows: list[int] = field(default_factory=list)
    statistics: tuple[str, ...] = USUAL
    is_worded: bool = False
    is_odd: bool = False
    """Whether the label is so unlike a level that the rows deserve a warning, whatever their numbers."""
    is_ordinary: bool = False
    chance: float = 1.0
    tried: int = 0


class _Rows:
    """The rows that are judged. Within the class a row is named by its position; what it returns is by row number."""

    def __init__(self, blocks: list[Block], marks: dict[int, str], labelled: list[int], earlier: np.ndarray) -> None:
        self._earlier, self._starts_with_label = earlier, 0 not in marks
        self._numbers = np.concatenate([block.rows for block in blocks])
        self._values = np.empty((len(marks), len(self._numbers)))
        # The last row of labels has the first word that stands in place of a number.
        self._labels = np.full((len(labelled) + 1, len(self._numbers)), "", dtype=object)
        self._filled = np.zeros(len(self._numbers), dtype=int)
        for block in blocks:
            at = slice(start := np.searchsorted(self._numbers, block.rows[0]), start + len(block.rows))
            for k, column in enumerate(as_distinct(block.columns[j]) for j in labelled):
                self._labels[k, at] = np.array(column.stripped, dtype=object)[column.codes]
            for k, (j, mark) in reversed(list(enumerate(marks.items()))):
                self._values[k, at], words = _numbers(block.columns[j], mark)
                if words is not None:
                    self._labels[-1, at] = np.where(words == "", self._labels[-1, at], words)
                    self._filled[at] += words != ""
        self._measured = np.isfinite(self._values).sum(axis=0)
        self._filled += self._measured + (self._labels[:-1] != "").sum(axis=0)
        self._usual = median_high(self._filled[: _NEARBY // 3].tolist())
        self._counts = [Counter(filter(None, labels)) for labels in self._labels]
        self._factors = [k for k, counts in enumerate(self._counts[:-1]) if len(counts) < 0.7 * counts.total()]
        self._id_shapes = {
            k: Counter(map(shape_of, islice(counts, _NEARBY))).most_common(1)[0][0]
            for k, counts in enumerate(self._counts[:-1])
            if k not in self._factors and counts.total() > len(self._numbers) / 2
        }
        self._gaps = np.diff(self._numbers, prepend=self._numbers[0] - 1) - 1
        self._is_data = np.ones(len(self._numbers), dtype=bool)
        self._levels: dict[int, str] = {}

    def summaries(self, names: list[str]) -> tuple[dict[int, str], dict[int, str]]:
        """Those that are proved, and those in doubt."""
        families = self._put_forward(names)
        family_of = {i: family for family in families for i in family.rows}
        self._is_data[[i for i, family in family_of.items() if family.is_odd]] = False
        for i, family in sorted(family_of.items(), key=lambda item: (item[1].is_ordinary, item[0])):
            if family.chance < inf and self._measured[i] and not (family.is_ordinary and family.tried > _MOST_TRIED):
                family.tried += 1
                is_idle = family.tried > _NEARBY and family.chance > _PROOF[False]  # as in a constant column
                chance = inf if is_idle else self._chance_of_row(i, family)
                family.chance = family.chance * chance if chance < inf else inf
                self._is_data[family.rows if chance == inf else i] = chance == inf and not family.is_odd
        found, doubtful = [], []
        for family in families:
            # A count or a minimum is easy to hit, but not in one run of rows with a mean that is hard to hit.
            run = {id(other): other for i in family.rows[-_NEARBY:] for other in _adjoining(family_of, i)}.values()
            chance = prod(other.chance for other in run) if run and 1 not in np.diff(family.rows) else family.chance
            if chance < _PROOF[family.is_worded] and not family.is_ordinary:
                found += family.rows
            elif family.is_odd or chance < _WORTH_A_WARNING[family.is_worded and len(family.rows) == 1]:
                doubtful += family.rows
        return self._by_number(found), self._by_number(doubtful)

    def _put_forward(self, names: list[str]) -> list[_Suspects]:
        worded: dict[object, _Suspects] = {}
        others: list[_Suspects] = []
        for k, counts in enumerate(self._counts):
            usual, most = median(counts.values() or [0]), max(counts.values() or [0])
            words = set(_worded([label for label in counts if label.count(" ") < 3] + list(counts)[-_MOST_TRIED:]))
            rare = [label for label, count in counts.items() if count < max(2, usual) and self._may_stand_out(k, label)]
            places = defaultdict(list)
            for i in np.flatnonzero(np.frompyfunc({*words, *rare[-_MOST_TRIED:]}.__contains__, 1, 1)(self._labels[k])):
                places[self._labels[k, i]].append(int(i))
            for label, rows in places.items():
                named, rest = statistics_named(label) if label in words else ((), "")
                is_level = any(rest in seen for seen in self._counts) or (rest.isdecimal() and label[0].isdigit())
                if not named or (rest and not is_level and rest not in names):
                    others.append(_Suspects(rows, named or USUAL, is_ordinary=self._are_ordinary(rows, k)))
                    continue
                family = worded.setdefault(named if is_level else label, _Suspects([], named, is_worded=True))
                family.rows += rows
                family.is_ordinary |= not is_level and self._are_ordinary(rows, k)
                is_rare = len(rows) < max(2, most * 0.7) and 1 not in np.diff(rows)
                lacks_a_cell = self._filled[rows[0]] < self._filled[: rows[0] or 1].min()
                stands_out = lacks_a_cell or not ALSO_A_LEVEL.fullmatch(label)
                family.is_odd |= bool(is_level and k in self._factors) or bool(is_rare and stands_out)
                self._levels |= dict.fromkeys(rows, rest if is_level else "")
        unlabelled = np.flatnonzero((self._labels == "").all(axis=0)).tolist() if len(self._labels) > 1 else []
        last = _Suspects([len(self._numbers) - 1], is_ordinary=True)
        families, taken = [], set[int]()
        for family in [*worded.values(), *self._sections(), *others[-_MOST_TRIED:], _Suspects(unlabelled), last]:
            family.rows = sorted(set(family.rows) - taken)
            if self._measured[family.rows].any():
                taken.update(family.rows)
                families.append(family)
        return families

    def _may_stand_out(self, k: int, label: str) -> bool:
        """Among IDs every label is new, so it takes one without the number that they have."""
        return k not in self._id_shapes or ("9" in self._id_shapes[k] and not re.search(r"\d", label))

    def _are_ordinary(self, rows: list[int], k: int) -> bool:
        """Whether rows with one label in column `k` have an ID, or that label is a level crossed with another's."""
        for other in self._id_shapes.keys() - {k}:
            if any(self._counts[other][label] == 1 and not _worded([label]) for label in self._labels[other, rows]):
                return True
        if k not in self._factors or len(rows) < 2:
            return False
        for column in [*(self._labels[other] for other in self._factors if other != k), *self._values[:_LABEL_COLUMNS]]:
            own, levels = set(column[rows]), set(np.delete(column, rows).tolist()) - {""}
            if len(own) > 1 and own <= levels and len(levels) <= (len(column) - len(rows)) / 2:
                return True
        return False

    def _sections(self) -> Iterator[_Suspects]:
        """The rows after a blank one, or under a title such as "Means"."""
        titles = {i: statistics_named(self._label(i))[0] for i in self._titles()}
        starts = sorted({*np.flatnonzero(self._gaps).tolist(), *(i for i in titles if titles[i])})[-_MOST_TRIED:]
        starts = [i for i in starts if not titles.get(i - 1)]
        for start, stop in zip(starts, [*starts[1:], len(self._numbers)], strict=False):
            named = titles.get(start, ())
            rows = [i for i in range(start, stop) if self._measured[i] or (named and i == start)]
            is_short = len(rows) < start
            yield _Suspects(rows, named or USUAL, bool(named), bool(named) and is_short, is_ordinary=not is_short)

    def _chance_of_row(self, i: int, family: _Suspects) -> float:
        near = slice(max(0, i - _NEARBY), i + _NEARBY)
        is_ordinary = self._is_data[near] & (self._numbers[near] != self._numbers[i])
        best, tried, filled = inf, set(), np.flatnonzero(np.isfinite(self._values[:, i]))
        for rows, is_all in self._scopes(i):
            if len(rows) >= (1 if family.is_worded and len(family.rows) > 1 else 3):
                tried.add((rows[0], len(rows)))
                earlier = self._earlier * is_all
                columns = ((x[i], x[rows], earlier[j], x[near][is_ordinary]) for j in filled for x in [self._values[j]])
                if (best := min(best, chance_of(columns, family.statistics))) < 1:
                    break
        return min(1, best * len(tried)) if best < inf else inf

    def _scopes(self, i: int) -> Iterator[tuple[np.ndarray, bool]]:
        """The sets of rows that a row may sum up, each with whether the rows that are no longer held belong to it."""
        for start in (max(0, i - _FEWEST_ROWS_HELD), 0):  # a short look back mostly does
            above = start + np.flatnonzero(self._is_data[start:i])
            if len(cuts := np.flatnonzero(np.diff(self._numbers[above]) > 1)):  # at a summary, or at a blank row
                yield above[cuts[-1] + 1 :], False
        data = np.setdiff1d(np.flatnonzero(self._is_data), [i], assume_unique=True)
        yield (above, True) if len(above) else (data, False)
        if level := self._levels.get(i):
            has_level = (self._labels[:, data] == level).any(axis=0)
            yield data[has_level | (self._values[0, data] == to_number(level, "."))], False
        above = above[-_LARGEST_GROUP:]
        alike = np.ones(len(above), dtype=bool)
        for labels in self._labels[:-1]:
            written = above[labels[above] != ""]
            others = written[labels[written] != labels[written[-1:]]]
            if len(others):  # the group that has just ended, whose label may be written only once
                yield above[above >= written[written > others[-1]][0]], False
            if labels[i] and (same := labels[above] == labels[i]).any():
                alike &= same
        yield above[alike], False
        if len(self._values) > 1:  # of which the first may be a dose
            yield above[alike & (self._values[0, above] == self._values[0, i])], False

    def odd_end(self, suspected: dict[int, str]) -> dict[int, str]:
        """The last rows, if they follow a summary or lack numbers that the others have, and have no ordinary label."""
        first = count = len(self._numbers)
        top = slice(min(_NEARBY, count // 4 + 2))
        usual, are_named = np.quantile(self._measured[top], 0.25), (self._labels[:, top] != "").any(axis=0).all()
        for i in range(count - 1, 0, -1):
            label, is_thin, is_new = self._label(i), self._measured[i] < usual, not self._has_ordinary_label(i)
            is_copied_down = self._measured[i] <= usual / 2 and not np.nansum(np.abs(self._values[:, i]))  # a formula
            stands_out = self._gaps[i] or (are_named and (not label or self._measured[i] < usual / 2))
            if self._numbers[i] in suspected or (is_thin and is_new and stands_out and self._measured[i]):
                first = i
            elif is_copied_down and self._measured[i]:
                first = i if i < count - 2 else first
            elif not (is_new and (is_thin or self._factors or _worded([label]))):
                break
        return self._by_number([i for i in range(first, count) if self._measured[i]])

    def footer(self, summaries: dict[int, str]) -> dict[int, str]:
        """The run of summaries and notes that ends the table, from the first that is plainly no row of it."""
        first = count = len(self._numbers)
        for i in range(count - 1, 0, -1):
            is_thin = self._filled[i] <= self._usual / 2
            if self._numbers[i] in summaries or (self._gaps[i] > _FAR_BELOW and self._filled[i] <= 1 < self._usual):
                first = i
                continue
            label = self._label(i)
            is_prose = len(self._values) > 0 and bool(re.search(r"[ :]", label + self._labels[-1, i]))
            if self._measured[i] or is_missing(label) or self._has_ordinary_label(i) or not (is_thin or is_prose):
                break
            longest = max((text.count(" ") for text in self._labels[:, : min(i, _NEARBY)].flat), default=0)
            is_note = is_thin and (label.count(" ") > longest + 1 or re.search(r"^[*†‡] ?\w|\w:( |$)", label))
            first = i if self._gaps[i] or is_note else first
        return self._by_number(list(range(first, count)))

    def headings(self) -> dict[int, str]:
        """The lone labels that are titles of the rows under them, and not subjects with no values."""
        titles = [i for i in self._titles() if i + 1 < len(self._numbers) and self._measured[i + 1]]
        is_wide = self._usual > 2 and (self._factors or any("9" in shape for shape in self._id_shapes.values()))
        return self._by_number([i for i in titles if self._gaps[i] or is_wide])

    def _titles(self) -> list[int]:
        lone = np.flatnonzero((self._filled == 1) & (self._measured == 0))[-_MOST_TRIED:].tolist()
        return [i for i in lone if not self._has_ordinary_label(i)]

    def _has_ordinary_label(self, i: int) -> bool:
        """A level that comes again, or an ID that is numbered like the others."""
        return any(
            self._counts[k][label] > 1 or ("9" in shape_of(label) and shape_of(label) == self._id_shapes.get(k))
            for k, label in enumerate(self._labels[:-1, i])
        )

    def _label(self, i: int) -> str:
        labels = list(self._labels[:, i] if self._starts_with_label else np.roll(self._labels[:, i], 1))
        return first_filled([*_worded(labels), *labels])

    def _by_number(self, rows: list[int]) -> dict[int, str]:
        return {int(self._numbers[i]): self._label(i) for i in rows}


def _adjoining(family_of: dict[int, _Suspects], i: int) -> Iterator[_Suspects]:
    """Those whose numbers agree, in an unbroken run with this row, all with a word for a summary or all without."""
    for step in (1, -1):
        for k in range(i, i + step * _NEARBY, step):
            if k not in family_of or family_of[k].chance == inf or family_of[k].is_worded != family_of[i].is_worded:
                break
            yield family_of[k]


def _numbers(column: Column, mark: str) -> tuple[np.ndarray, np.ndarray | None]:
    """The numbers of a column, and any words that stand in their place."""
    if not isinstance(column, Distinct):
        return column, None
    if (plain := plain_numbers(column.cells, mark)) is not None:
        return plain[column.codes], None
    numbers = [_number(cell, mark) if isinstance(cell, str) else cell for cell in column.cells]
    words = [text if number is None else "" for text, number in zip(column.stripped, numbers, strict=True)]
    return np.array(numbers, dtype=float)[column.codes], np.array(words, dtype=object)[column.codes]


def _number(cell: str, mark: str) -> float | None:
    cell = _SPREAD.sub("", cell)
    return to_number(cell, OTHER_MARK[mark]) if (number := to_number(cell, mark)) is None else number


def _worded(labels: list[str]) -> list[str]:
    """Those with a word for a summary. IDs are the bulk of what there is to search, and mostly end in a digit."""
    if set(map(itemgetter(slice(-1, None)), labels)) <= set("0123456789"):
        return []
    short = (label for label in labels if not label[-1:].isdigit() and len(label) <= _LONGEST_LABEL)
    return [label for label in short if SUMMARY_WORD.search(label) and not is_missing(label)]


def _named(rows: dict[int, str]) -> str:
    names = (f"row {row:,} ({quoted(label)})" if label else f"row {row:,}" for row, label in sorted(rows.items()))
    return listing(names, most=6)
