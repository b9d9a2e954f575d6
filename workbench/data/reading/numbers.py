"""Numbers as people write them: either decimal mark, grouped thousands, currency and percent signs."""

import re
from collections.abc import Sequence

import numpy as np

from workbench.data.conversion import MISSING_MARKERS
from workbench.data.levels import FULL_WIDTH

CURRENCIES = "$€£¥₹"
SIGNS = "%" + CURRENCIES
BRACKETED = re.compile(r"\(-?\d*[.,][\d.,]+ ?%?\)")
"""An estimated value in one trade, and a negative one in another. Without a decimal mark it is a label: (1)."""
BEYOND_A_LIMIT = re.compile(r"[<>≤≥].*|n[./]?[dq]\.?|b?(?:lod|loq|dl|lq)|undetermined|not detected", re.IGNORECASE)
_AMOUNT = rf"[{SIGNS} ]*[\d.,][\d.,' ]*[{SIGNS} ]*"
_NEGATIVE_IN_ACCOUNTS = re.compile(rf"[{SIGNS} ]*\(({_AMOUNT})\)|({_AMOUNT})[-−]")
_SPACES = re.compile(r"(?<=\d)[ \xa0\u202f\u2009'’](?=\d{3}(?!\d))")
PLAIN = {mark: re.compile(rf"-?\d+(?:[{mark}]\d+)?(?:e[+-]\d+)?", re.ASCII) for mark in ".,"}
"""Numbers as programs write them, which need none of the slow tidying."""
_NOT_PLAIN = {mark: re.compile(rf"[^0-9{mark}eE+\-\n]") for mark in ".,"}
_BODY = r"[+-]?(?:(?:[1-9]\d{{0,2}}(?:{group}\d{{2,3}})*{group}\d{{3}}|\d+)(?:{mark}\d*)?|{mark}\d+)(?:[eE][+-]?\d+)?"
_PATTERNS = {
    ".": re.compile(_BODY.format(group=",", mark=r"\.") + r"|[+-]?(?i:inf|infinity)", re.ASCII),
    ",": re.compile(_BODY.format(group=r"\.", mark=",") + r"|[+-]?(?i:inf|infinity)", re.ASCII),
}
OTHER_MARK = {".": ",", ",": "."}


def bare(text: str) -> str:
    """Without spaces, brackets, signs of unit, or unusual ways to write a minus."""
    text = _SPACES.sub("", text.translate(FULL_WIDTH).strip().removeprefix("'")).replace("−", "-").replace("–", "-")
    if text.startswith("[") and text.endswith("]") and "," not in text:  # a list of one, as a program prints it
        text = text[1:-1]
    elif text.endswith((")", "-")) and any(sign in text for sign in CURRENCIES):
        text = as_in_accounts(text)
    elif BRACKETED.fullmatch(text):
        text = text[1:-1]
    sign = "-" if text.startswith("-") else ""
    return sign + text.removeprefix("-").strip(SIGNS + " \xa0\u202f")


def as_in_accounts(text: str) -> str:
    """With a minus in front of a number that is in round brackets, or has its minus after it."""
    found = _NEGATIVE_IN_ACCOUNTS.fullmatch(text.strip())
    return f"-{found[1] or found[2]}" if found else text


def is_missing(text: str) -> bool:
    return text.strip().casefold() in MISSING_MARKERS


def is_number(text: str) -> bool:
    return bool(PLAIN["."].fullmatch(text) or marks_of(text))


def marks_of(text: str) -> set[str]:
    """The decimal marks under which this is a number."""
    if text[:1].isalpha() and text[:3].casefold() != "inf":
        return set()
    number = bare(text)
    return {mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(number)}


def is_grouped(text: str, decimal: str) -> bool:
    return OTHER_MARK[decimal] in text or bool(_SPACES.search(text))


def to_number(text: str, decimal: str) -> float | None:
    """NaN for a missing value, and None for what is not a number with this decimal mark."""
    if PLAIN[decimal].fullmatch(text):
        return float(text.replace(",", "."))
    if is_missing(text):
        return np.nan
    if text[:1].isalpha() and not marks_of(text):
        return None
    text = bare(text)
    plain = text.replace(OTHER_MARK[decimal], "").replace(",", ".")
    return float(plain) if _PATTERNS[decimal].fullmatch(text) else None


def plain_numbers(cells: Sequence[object], decimal: str) -> np.ndarray | None:
    """The fast way, for cells that are all plain numbers or blank."""
    if set(map(type, cells)) != {str}:
        return None
    lines = "\n".join(map(str, cells))
    if _NOT_PLAIN[decimal].search(lines):
        return None
    try:
        numbers = np.array([line or "nan" for line in lines.replace(",", ".").split("\n")], dtype=float)
    except ValueError:
        return None
    return numbers if len(numbers) == len(cells) else None
