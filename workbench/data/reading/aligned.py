"""Text whose columns are set apart by spaces."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain

RULE = re.compile(r"[\s|+:]*(?:[-=_─]{2}[-=_─\s|+:]*)")
_WORD = re.compile(r'"((?:[^"\\]|\\.)*)"|(\S+)')


def aligned_rows(lines: list[str]) -> Iterator[list[str]]:
    """Splits at runs of spaces where every line then agrees; else at the gaps that run down the whole table."""
    lines = ["" if RULE.fullmatch(line) else line.rstrip().expandtabs() for line in lines]
    if not any(lines):
        return iter(())
    starts = []
    for split in (_words, _phrases):
        widths = [len(split(line)) for line in lines]
        width = Counter(filter(None, widths)).most_common(1)[0][0]
        start = widths.index(width)
        starts.append(start)
        if width > 1 and set(widths[start:]) <= {0, width}:
            if not _names_just_above(lines, start, split):
                return _rows(lines, start, split)
            if widths[start - 1] == width - 1 and _has_row_names(lines[start - 1 :], split):
                return _rows(lines, start - 1, split)
    start = min(starts)
    if _names_just_above(lines, start, _words):
        start -= 1
    borders = _borders(lines[start:])
    if len(borders) < 2:
        return _rows(lines, 0, _words)
    spans = list(zip(borders, [*borders[1:], None], strict=True))
    return _rows(lines, start, lambda line: [line[a:b].strip() for a, b in spans])


def _words(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [word or quoted.replace('\\"', '"') for quoted, word in _WORD.findall(line)]


def _phrases(line: str) -> list[str]:
    return re.split(r"\s{2,}", line.strip()) if line else []


def _rows(lines: list[str], start: int, split: Callable[[str], list[str]]) -> Iterator[list[str]]:
    return chain(([line] for line in lines[:start]), map(split, lines[start:]))


def _borders(table: list[str]) -> list[int]:
    filled = {i for line in table for i, letter in enumerate(line) if letter != " "}
    starts = [i for i in sorted(filled) if i - 1 not in filled]
    # A space inside a name or a level is no border: a column has something both in the header and under it.
    spans = list(zip(starts, [*starts[1:], None], strict=True))[1:]
    later = [a for a, b in spans if table[0][a:b].strip() and any(line[a:b].strip() for line in table[1:])]
    are_tight = {a for a in later if all(line[a - 2 : a + 1].count(" ") < 3 for line in table if line)}
    return [*starts[:1], *(a for a in later if a - 2 not in filled or a in are_tight)]


def _names_just_above(lines: list[str], start: int, split: Callable[[str], list[str]]) -> bool:
    """Whether the table seems to start with data, which means that its header split differently."""
    has_number = any(re.fullmatch(r"[-+]?[\d.,]+", cell) for cell in split(lines[start]))
    return start > 0 and bool(lines[start - 1]) and has_number


def _has_row_names(table: list[str], split: Callable[[str], list[str]]) -> bool:
    """As R writes and prints a table: each row starts with a name of its own, under no heading."""
    names = [split(line)[0] for line in table[1:] if line]
    return len(set(names)) == len(names)
