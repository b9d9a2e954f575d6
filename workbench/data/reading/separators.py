"""Finds what separates the columns of a text."""

import csv
import re
from collections import Counter

from workbench.data.origin import table_note
from workbench.notes import Note

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_QUOTED = re.compile(r'(?<![^\s,;|])"(?![,;|\t\n])(?:[^"]|"")*"(?![^\s,;|])')


def find_separator(sample: list[str]) -> tuple[str, list[Note]]:
    """The separator of these first lines, which is a space for aligned text, and a note unless it is the usual one."""
    separator = _guess_separator(sample)
    if separator != "," and any(separator in line for line in sample):
        return separator, [table_note(f"Columns are separated by {SEPARATORS.get(separator, 'spaces')}.")]
    return separator, []


def _guess_separator(sample: list[str]) -> str:
    """The character that splits the most lines into equally many cells."""
    lines = [line[:100_000] for line in sample if line.strip() and not line.startswith("#")] or sample
    # Quoted text may hold anything, line ends included.
    lines = _QUOTED.sub("x", "".join(lines)).splitlines() or lines
    scores = {}
    for separator in SEPARATORS:
        try:
            counts = [len(row) for row in csv.reader(lines, delimiter=separator, quoting=csv.QUOTE_NONE)]
        except csv.Error:
            continue
        if split := [count for count in counts if count > 1]:
            if separator != ",":
                scores[separator] = len(split) / len(counts)
            elif not _commas_are_decimal(lines):
                scores[separator] = (max(Counter(split).values()) + len(split)) / 2 / len(counts)
    # Commas also occur in numbers and names, so any other character that does about as well wins.
    best = max(scores, key=lambda separator: scores[separator] - (0.15 if separator == "," else 0), default=",")
    spaced = [len(line.split()) > 1 for line in lines]
    aligned = sum("  " in line.strip() for line in lines) > len(lines) / 2
    if scores.get(best, 0) < 0.5 and (aligned or sum(spaced) > 0.8 * len(spaced)):
        return " "
    return best if scores else "\t"  # one column, in which any comma is a decimal mark


def _commas_are_decimal(lines: list[str]) -> bool:
    """Every comma sits between digits, and a line of names above them has none."""
    if any(re.search(r"(?<!\d),|,(?!\d)", line) for line in lines):
        return False
    return "," not in lines[0] and all(cell.count(",") <= 1 for line in lines for cell in line.split())
