"""Levels that are written in more than one way."""

import datetime as dt
import re
import unicodedata
from collections.abc import Collection, Mapping

from workbench.data.conversion import MISSING_MARKERS
from workbench.data.levels import FULL_WIDTH
from workbench.data.origin import table_note
from workbench.notes import Note, Remedy
from workbench.prose import agree, listing, quoted

_INVISIBLE = re.compile("[\u200b\u2060\ufeff\u00ad]")
_GENOTYPE = re.compile(r"(?:([a-z])[/|]?\1[ /;]?)+")
_IDS = re.compile(r"(?:[a-z][a-z0-9_-]*+(?<=[0-9])\n)*+")
_LIKE_MISSING = MISSING_MARKERS | {"-9", "-99", "-999", "-9999", "999", "9999"}
_DATE = re.compile(r"(\d{1,2})([./-])(\d{1,2})\2(\d{4})", re.ASCII)
_KEEP_APART = Remedy.of("merge_levels", False, "Keep them apart", after=" keeps them apart")
_MERGE = Remedy.of("merge_levels", True, "Merge them", after=" merges them")


def tidy(text: str) -> str:
    if not text.isascii():
        text = _INVISIBLE.sub("", unicodedata.normalize("NFC", text))
    return " ".join(text.split())


def are_plain_levels(cells: Collection[object]) -> bool:
    """A quick look at many IDs: each is letters and digits with a digit last, and no two differ only in case."""
    lines = "\n".join(map(str, cells)).lower() + "\n"
    is_text = set(map(type, cells)) == {str}
    return is_text and bool(_IDS.fullmatch(lines)) and lines.count("\n") == len(set(lines.split())) == len(cells)


def merge_spellings(name: str, counts: Mapping[str, float], merge: bool | None) -> tuple[dict[str, str], list[Note]]:
    """The level that each spelling stands for. `merge` forces all or none; None judges letter case by the evidence."""
    levels = {text: text if merge is False and text.strip() else tidy(text) for text in counts}
    if merge is not False and not "".join(counts).isascii():
        written = set(levels.values())
        narrow = {text: level.translate(FULL_WIDTH) for text, level in levels.items()}
        levels |= {text: level for text, level in narrow.items() if level in written}
    notes = []
    if changed := [text for text, level in levels.items() if level and level != text and "\n" not in text.strip()]:
        said = f"In {name}, levels that differ only by spaces or Unicode form are merged"
        notes.append(table_note(f"{said}, such as {changed[0]!r} with {quoted(levels[changed[0]])}.", _KEEP_APART))
    by_fold: dict[str, dict[str, float]] = {}
    for text, level in levels.items():
        if level:
            spellings = by_fold.setdefault(level.casefold(), {})
            spellings[level] = spellings.get(level, 0) + counts[text]
    strays, distinct = {}, []
    for folded, spellings in by_fold.items() if merge is not False else ():
        usual = max(spellings, key=spellings.__getitem__)
        for other in spellings.keys() - {usual}:
            if merge or (len(by_fold) > 1 and _is_stray(folded, spellings[other] / spellings[usual])):
                strays[other] = usual
            else:
                distinct += [usual, other]
    if strays:
        pairs = listing(f"{quoted(stray)} as {quoted(usual)}" for stray, usual in sorted(strays.items()))
        notes.append(table_note(f"In {name}, letter case is merged, reading {pairs}.", _KEEP_APART))
    if distinct:
        said = f"In {name}, {listing(map(quoted, sorted(set(distinct))))} differ only in letter case"
        notes.append(table_note(f"{said} and stay separate levels.", _MERGE))
    levels = {text: strays.get(level, level) for text, level in levels.items()}
    found = set(levels.values()) - {""}
    if markers := sorted(level for level in found if level.casefold() in _LIKE_MISSING):
        said = f"In {name}, {listing(map(quoted, markers))} {agree(len(markers), 'is a level', 'are levels')}"
        notes.append(table_note(f"{said}: in a text column only blanks are missing."))
    if slips := sorted(level for level in found if level[-1] in ".,;" and level[:-1] in found):
        said = f"In {name}, {quoted(slips[0])} and {quoted(slips[0][:-1])} are separate levels"
        notes.append(table_note(f"{said}; correct the file if they are one."))
    dates, date_notes = _as_dates(name, found)
    return {text: dates.get(level, level) for text, level in levels.items()}, notes + date_notes


def _is_stray(folded: str, ratio: float) -> bool:
    """Case carries meaning in genotypes, and often in very short codes."""
    return not _GENOTYPE.fullmatch(folded) and ratio <= (0.2 if len(folded) <= 2 else 0.5)


def _as_dates(name: str, levels: set[str]) -> tuple[dict[str, str], list[Note]]:
    """Dates become year-month-day, so that they sort in time."""
    matches = [match for level in levels if (match := _DATE.fullmatch(level))]
    if not matches or len(matches) < len(levels):
        return {}, []
    readings = {}
    for order, (day, month) in {"day first": (1, 3), "month first": (3, 1)}.items():
        try:
            readings[order] = {m[0]: dt.date(int(m[4]), int(m[month]), int(m[day])).isoformat() for m in matches}
        except ValueError:
            continue
    if "day first" in readings and matches[0][2] == ".":
        readings.pop("month first", None)
    if len(readings) == 1:
        ((order, dates),) = readings.items()
        return dates, [table_note(f"{name} holds dates, read {order} and written as year-month-day.")]
    advice = "set their order with `levels`", "write them as year-month-day to order them"
    remedy = Remedy("levels", None, "Order the levels", *advice)
    unclear = table_note(f"The dates in {name} could be day first or month first, so they stay text.", remedy)
    return {}, [unclear] if readings else []
