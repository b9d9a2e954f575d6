"""What the headings of a wide table are made of: parts, stems and occasions."""

import re
from collections.abc import Iterator, Sequence
from math import prod

from workbench.data.levels import is_control, scale_of
from workbench.guess.names import TIME_WORDS, words_of

_PART = re.compile(r"(?i:follow[ _.-]?up)|\d+(?:\.\d+(?![\d.]))?|[A-Z][a-z]+|[A-Z]+(?![a-z])|[^\W\d_]+")
_SEPARATOR = re.compile(r"(?:[ _:-]|(?<!\d)\.|\.(?!\d))+")
_TIME_STEMS = dict.fromkeys(("t", "d", "w", "h"), "time") | {word: word for word in (*TIME_WORDS.split(), "dose")}
_TIME_STEMS |= dict.fromkeys(("mo", "mth"), "month")
_BLOCK_STEMS = dict.fromkeys(("r", "rep", "replicate", "replication"), "replicate") | {"block": "block"}
_SHORT_TIMES = frozenset({"m", "y", "v"})
"""These pass for times only after a stem, as in pain_6m."""
_QUANTITY_WORDS = (
    "length len width height ht depth diameter girth thickness area volume weight mass bmi waist count density "
    "pulse sbp dbp systolic diastolic temperature temp ph glucose insulin hdl ldl rt accuracy acc latency speed "
    "anxiety depression stress pain fatigue mean avg average median sd se sem min max total sum change diff delta"
)
_QUANTITIES = frozenset(_QUANTITY_WORDS.split())
_OF_A_ROW = frozenset({"age", "weight", "height", "bmi", "total", "mean", "average", "change", "diff", "difference"})
_ALSO_ABBREVIATIONS = frozenset({"wt", "con", "cont", "check"})
_MUTANTS = frozenset({"ko", "het", "hom", "mut", "mutant", "null", "tg", "kd", "oe"})


def parts_of(name: str) -> list[str]:
    return _PART.findall(name)


def time_named(part: str) -> str | None:
    """'Weeks' are counted by week, and 't' by time."""
    return _TIME_STEMS.get(part.casefold().removesuffix("s"))


def block_named(part: str) -> str | None:
    """As in 'Rep II', 'R2' or 'Block 3'."""
    return _BLOCK_STEMS.get(part.casefold())


def varying_parts(names: Sequence[str]) -> list[tuple[str, ...]]:
    """For pre.1, pre.2, post.1 and post.2, the phases and the numbers. None unless they make a full grid."""
    parts = [parts_of(name) for name in names]
    if len({len(each) for each in parts}) > 1:
        return []
    varying = [levels for levels in zip(*parts, strict=True) if len(set(levels)) > 1]
    is_grid = prod(len(set(levels)) for levels in varying) == len(set(zip(*varying, strict=True))) == len(names)
    return varying if is_grid else []


def cuts_of(name: str) -> Iterator[tuple[bool, str, str]]:
    """Each way to read it as a stem and the rest, after whether the stem comes first."""
    for cut in _SEPARATOR.finditer(name):
        before, after = name[: cut.start()], name[cut.end() :]
        for leads, stem, rest in ((True, before, after), (False, after, before)):
            is_a_word = len(stem) > 1 and not all(are_numbers([part]) or time_named(part) for part in parts_of(stem))
            if rest and is_a_word and not is_an_occasion(stem):
                yield leads, stem, rest


def stem_of(names: Sequence[str]) -> tuple[str, tuple[str, ...]]:
    """The longest stem that all share, and the rest of each; 'BDI' for BDI_post and BDI_3mo."""
    rests = [{(leads, stem): rest for leads, stem, rest in cuts_of(name)} for name in names]
    shared = [key for key in rests[0] if all(key in each for each in rests)]
    if len(names) < 2 or not shared:
        return "", ()
    key = max(shared, key=lambda key: len(key[1]))
    return key[1], tuple(each[key] for each in rests)


def are_numbers(levels: Sequence[str]) -> bool:
    return all(level[:1].isdigit() for level in levels)


def is_a_time(name: str) -> bool:
    """Such as 'baseline', 'week 4' or '2019'."""
    words = [part for part in parts_of(name) if not are_numbers([part])]
    is_numbered = len(words) < len(parts_of(name))
    return scale_of([name]) in ("phase", "month", "weekday") or (is_numbered and all(map(time_named, words)))


def is_an_occasion(text: str) -> bool:
    """Such as 'post', '3mo', 'FU2' or '6 month follow-up'. A bare number is not."""
    parts = parts_of(text)
    words = [part for part in parts if not are_numbers([part])]
    units = [word for word in words if time_named(word) or word.casefold() in _SHORT_TIMES]
    phases = [word for word in words if scale_of([word]) in ("phase", "month", "weekday")]
    numbers = len(parts) - len(words)
    if numbers > 1 or not set(words) <= {*units, *phases}:
        return False
    return bool(units and numbers) or bool(phases and parts[0] == phases[0])


def are_conditions(names: Sequence[str]) -> bool:
    """Numbers alone do not show it, since q1 and q2 may be different questions."""
    rests = stem_of(names)[1]
    if all(map(is_a_time, names)) or sum(map(is_an_occasion, rests)) >= max(2, len(names) / 2):
        return True
    parts = varying_parts(names)
    if not parts or not all(are_numbers(levels) or scale_of(levels) for levels in parts):
        return False
    return any(map(time_named, parts_of(names[0]))) or any(map(scale_of, parts))


def are_replicates(names: Sequence[str]) -> bool:
    """Such as 'Rep 1' to 'Rep 4'. R1 and R2 may as well be two responses."""
    parts = varying_parts(names)
    is_called_so = any(len(part) > 1 and block_named(part) for part in parts_of(names[0]))
    return is_called_so and len(parts) == 1 and (are_numbers(parts[0]) or scale_of(parts[0]) == "number")


def names_a_quantity(text: str) -> bool:
    """Whether it says what was measured or worked out, and not under which condition."""
    return any(part.casefold() in _QUANTITIES for part in parts_of(text))


def describes_a_row(name: str) -> bool:
    """Such as 'Age (years)' or 'BDI change', which no group is called."""
    return not _OF_A_ROW.isdisjoint(words_of(name))


def has_a_control(names: Sequence[str]) -> bool:
    """Beyond doubt: 'wt' is more often a weight, and 'locus of control' a scale."""
    words = {part.casefold() for name in names for part in parts_of(name)}
    doubtful = frozenset() if words & _MUTANTS else _ALSO_ABBREVIATIONS
    return any(is_control(name) and name.casefold() not in doubtful and len(parts_of(name)) < 3 for name in names)
