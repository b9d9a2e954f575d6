"""Finds where a value differs from its record. A table may gain columns, a result notes, and a page controls."""

import re
from collections import Counter
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

GONE = "<gone>"
_MAY_GROW = ("notes", "pressed", "typed")
_PROSE = ("notes", "summary", "answer", "opening")
_A_TRACE = Decimal("1e-12")
# These come from a search that stops at about six digits: of likelihood, of REML, or for the limits of Box-Cox.
_ITERATED = ("factor_analysis(1)", "split.", "lost_visits", "visits.csv", "box_cox")


class Difference(NamedTuple):
    at: list
    """The keys and positions that lead to the part."""
    was: Any
    now: Any


def differences(name, was, now, at=()):
    """A column of a table, or any other list of plain values, is one part."""
    if isinstance(was, dict) and isinstance(now, dict):
        for key in was:
            yield from differences(name, was[key], now.get(key, GONE), (*at, key))
        if was.keys() - now.keys():  # it may have been renamed, and must be held under its new name
            yield from (Difference([*at, key], GONE, now[key]) for key in now if key not in was)
    elif _are_as_long(was, now) and any(isinstance(item, dict) for item in was):
        for i, pair in enumerate(zip(was, now, strict=True)):
            yield from differences(name, *pair, (*at, i))
    elif _label(name, at) in _MAY_GROW and isinstance(was, list) and isinstance(now, list):
        if any(item not in now for item in was):
            yield Difference(list(at), was, now)
    elif not _is_same(name, was, now):
        yield Difference(list(at), was, now)


def is_rewording(name, difference):
    """Whether only sentences changed, and every number in them is still there."""
    at, was, now = difference
    is_prose = _label(name, at) in _PROSE or (name.startswith(("refusal(", "shell(")) and len(at) < 2)
    if not is_prose or type(was) is not type(now) or not isinstance(was, str | list) or now == GONE:
        return False
    has_lost_a_note = isinstance(was, list) and len(now) < len(was)
    return not has_lost_a_note and not _numbers_in(was) - _numbers_in(now)


def _numbers_in(text):
    return Counter(
        re.findall(r"[-−]?\d+(?:\.\d+)?(?:e[-−+]?\d+)?", text if isinstance(text, str) else " ".join(map(str, text)))
    )


def _label(name, at):
    return at[-1] if at else name.rpartition(".")[2]


def _are_as_long(was, now):
    return isinstance(was, list) and isinstance(now, list) and len(was) == len(now)


def _is_same(name, was, now):
    if isinstance(was, list):
        return _are_as_long(was, now) and all(_is_same(name, *pair) for pair in zip(was, now, strict=True))
    if isinstance(was, float) and isinstance(now, float | int):
        tolerance = 1e-5 if any(word in name for word in _ITERATED) else 1e-8
        return abs(now - was) <= max(tolerance * abs(was), 1e-10)
    if isinstance(was, str) and isinstance(now, str):
        return _is_same_cell(was, now)
    return now == was


def _is_same_cell(was, now):
    """Machines differ in rounding: a half may go either way, and an exact zero may show as a trace."""
    if was == now:
        return True
    try:
        found, recorded = Decimal(now), Decimal(was)
        last_digit = Decimal(10) ** recorded.as_tuple().exponent if "." in was else 0
        return abs(found - recorded) <= last_digit or max(abs(found), abs(recorded)) < _A_TRACE
    except InvalidOperation:
        return False
