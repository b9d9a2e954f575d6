"""Judges which of a table's rows are summaries of others, notes or titles.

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

from workbench.data.reading.cells import Block, Column, Distinct, as_distinct
from workbench.data.reading.numbers import OTHER_MARK, is_missing, plain_numbers, to_number
from workbench.data.reading.profile import first_filled, shape_of
from workbench.data.reading.summaries import ALSO_A_LEVEL, SUMMARY_WORD, USUAL, chance_of, statistics_named

_PROOF, _WORTH_A_WARNING = {True: 5e-4, False: 1e-5}, {True: 0.05, False: 1e-3}
"""Chances of a coincidence, for rows with a word for a summary and for those without."""
MOST_TRIED = 200
NEARBY = 30
_SHORT_LOOK_BACK = 1_000
_LARGEST_GROUP = 5_000
_FAR_BELOW = 100
_LONGEST_LABEL = 60
LABEL_COLUMNS = 6
_SPREAD = re.compile(r"(?<=\d) ?(?:(?:±|\+/-) ?[\d.,]+|\([\d.,]+\))$")
"""As in a mean that is written "5.9 ± 1.4" or "5.9 (1.4)"."""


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


class JudgedRows:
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
                self._values[k, at], words = numbers_and_words(block.columns[j], mark)
                if words is not None:
                    self._labels[-1, at] = np.where(words == "", self._labels[-1, at], words)
                    self._filled[at] += words != ""
        self._measured = np.isfinite(self._values).sum(axis=0)
        self._filled += self._measured + (self._labels[:-1] != "").sum(axis=0)
        self._usual = median_high(self._filled[: NEARBY // 3].tolist())
        self._counts = [Counter(filter(None, labels)) for labels in self._labels]
        self._factors = [k for k, counts in enumerate(self._counts[:-1]) if len(counts) < 0.7 * counts.total()]
        self._id_shapes = {
            k: Counter(map(shape_of, islice(counts, NEARBY))).most_common(1)[0][0]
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
            if family.chance < inf and self._measured[i] and not (family.is_ordinary and family.tried > MOST_TRIED):
                family.tried += 1
                is_idle = family.tried > NEARBY and family.chance > _PROOF[False]  # as in a constant column
                chance = inf if is_idle else self._chance_of_row(i, family)
                family.chance = family.chance * chance if chance < inf else inf
                self._is_data[family.rows if chance == inf else i] = chance == inf and not family.is_odd
        found, doubtful = [], []
        for family in families:
            # A count or a minimum is easy to hit, but not in one run of rows with a mean that is hard to hit.
            run = {id(other): other for i in family.rows[-NEARBY:] for other in _adjoining(family_of, i)}.values()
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
            words = set(worded_labels([label for label in counts if label.count(" ") < 3] + list(counts)[-MOST_TRIED:]))
            rare = [label for label, count in counts.items() if count < max(2, usual) and self._may_stand_out(k, label)]
            places = defaultdict(list)
            for i in np.flatnonzero(np.frompyfunc({*words, *rare[-MOST_TRIED:]}.__contains__, 1, 1)(self._labels[k])):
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
        for family in [*worded.values(), *self._sections(), *others[-MOST_TRIED:], _Suspects(unlabelled), last]:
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
            if any(
                self._counts[other][label] == 1 and not worded_labels([label]) for label in self._labels[other, rows]
            ):
                return True
        if k not in self._factors or len(rows) < 2:
            return False
        for column in [*(self._labels[other] for other in self._factors if other != k), *self._values[:LABEL_COLUMNS]]:
            own, levels = set(column[rows]), set(np.delete(column, rows).tolist()) - {""}
            if len(own) > 1 and own <= levels and len(levels) <= (len(column) - len(rows)) / 2:
                return True
        return False

    def _sections(self) -> Iterator[_Suspects]:
        """The rows after a blank one, or under a title such as "Means"."""
        titles = {i: statistics_named(self._label(i))[0] for i in self._titles()}
        starts = sorted({*np.flatnonzero(self._gaps).tolist(), *(i for i in titles if titles[i])})[-MOST_TRIED:]
        starts = [i for i in starts if not titles.get(i - 1)]
        for start, stop in zip(starts, [*starts[1:], len(self._numbers)], strict=False):
            named = titles.get(start, ())
            rows = [i for i in range(start, stop) if self._measured[i] or (named and i == start)]
            is_short = len(rows) < start
            yield _Suspects(rows, named or USUAL, bool(named), bool(named) and is_short, is_ordinary=not is_short)

    def _chance_of_row(self, i: int, family: _Suspects) -> float:
        near = slice(max(0, i - NEARBY), i + NEARBY)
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
        for start in (max(0, i - _SHORT_LOOK_BACK), 0):  # a short look back mostly does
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
        top = slice(min(NEARBY, count // 4 + 2))
        usual, are_named = np.quantile(self._measured[top], 0.25), (self._labels[:, top] != "").any(axis=0).all()
        for i in range(count - 1, 0, -1):
            label, is_thin, is_new = self._label(i), self._measured[i] < usual, not self._has_ordinary_label(i)
            is_bare = self._measured[i] <= usual / 2 or (are_named and not label)
            is_copied_down = is_bare and not np.nansum(np.abs(self._values[:, i]))  # a formula
            stands_out = self._gaps[i] or (are_named and (not label or self._measured[i] < usual / 2))
            if self._numbers[i] in suspected or (is_thin and is_new and stands_out and self._measured[i]):
                first = i
            elif is_copied_down and self._measured[i]:
                first = i if i < count - 2 else first
            elif not (is_new and (is_thin or self._factors or worded_labels([label]))):
                break
        return self._by_number([i for i in range(first, count) if self._measured[i]])

    def footer(self, summaries: dict[int, str], surely: bool) -> dict[int, str]:
        """The run of summaries and notes that ends the table. Where each row has a name, wording is no proof."""
        may_be_a_name = bool(self._id_shapes) and not self._factors and "9" not in "".join(self._id_shapes.values())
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
            longest = max((text.count(" ") for text in self._labels[:, : min(i, NEARBY)].flat), default=0)
            is_note = is_thin and (label.count(" ") > longest + 1 or re.search(r"^[*†‡] ?\w|\w:( |$)", label))
            first = i if self._gaps[i] or (is_note and not (surely and may_be_a_name)) else first
        return self._by_number(list(range(first, count)))

    def headings(self) -> dict[int, str]:
        """The lone labels that are titles of the rows under them, and not subjects with no values."""
        titles = [i for i in self._titles() if i + 1 < len(self._numbers) and self._measured[i + 1]]
        is_wide = self._usual > 2 and (self._factors or any("9" in shape for shape in self._id_shapes.values()))
        return self._by_number([i for i in titles if self._gaps[i] or is_wide])

    def _titles(self) -> list[int]:
        lone = np.flatnonzero((self._filled == 1) & (self._measured == 0))[-MOST_TRIED:].tolist()
        return [i for i in lone if not self._has_ordinary_label(i)]

    def _has_ordinary_label(self, i: int) -> bool:
        """A level that comes again, or an ID that is numbered like the others."""
        return any(
            self._counts[k][label] > 1 or ("9" in shape_of(label) and shape_of(label) == self._id_shapes.get(k))
            for k, label in enumerate(self._labels[:-1, i])
        )

    def _label(self, i: int) -> str:
        labels = list(self._labels[:, i] if self._starts_with_label else np.roll(self._labels[:, i], 1))
        return first_filled([*worded_labels(labels), *labels])

    def _by_number(self, rows: list[int]) -> dict[int, str]:
        return {int(self._numbers[i]): self._label(i) for i in rows}


def _adjoining(family_of: dict[int, _Suspects], i: int) -> Iterator[_Suspects]:
    """Those whose numbers agree, in an unbroken run with this row, all with a word for a summary or all without."""
    for step in (1, -1):
        for k in range(i, i + step * NEARBY, step):
            if k not in family_of or family_of[k].chance == inf or family_of[k].is_worded != family_of[i].is_worded:
                break
            yield family_of[k]


def numbers_and_words(column: Column, mark: str) -> tuple[np.ndarray, np.ndarray | None]:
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


def worded_labels(labels: list[str]) -> list[str]:
    """Those with a word for a summary. IDs are the bulk of what there is to search, and mostly end in a digit."""
    if set(map(itemgetter(slice(-1, None)), labels)) <= set("0123456789"):
        return []
    short = (label for label in labels if not label[-1:].isdigit() and len(label) <= _LONGEST_LABEL)
    return [label for label in short if SUMMARY_WORD.search(label) and not is_missing(label)]
