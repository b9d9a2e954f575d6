"""Labels that only look like numbers, and would be changed or confused if read as such."""

import re
from collections import Counter
from collections.abc import Mapping

from workbench.data.reading.numbers import to_number

FEW_LEVELS = 6
_MOST_PADDED = 50
_MOST_DOSES = 30
_SECTION = re.compile(r"\d+\.([1-9]\d*)", re.ASCII)
_WELL = re.compile(r"\d+[Ee]\d\d?", re.ASCII)


def why_codes(counts: Mapping[str, int]) -> str:
    """The evidence that the cells of a column, all of them numbers, are labels; or nothing."""
    if all(text.startswith("(") and "," in text and "." not in text for text in counts):
        return f"{min(counts)} may be a pair"
    if all(text.isdecimal() for text in counts):
        padded = any(text[0] == "0" and text[1:] for text in counts)
        if padded and (len(counts) <= _MOST_PADDED or one_number_twice(counts, ".")):
            return "they have leading zeros, or too many digits"
        return ""
    if all(_WELL.fullmatch(text) or text.isdecimal() for text in counts) and _recur(counts):
        if all("E" in text for text in counts):
            return f"{min(counts)} is no usual way to write one"
        if pair := one_number_twice(counts, "."):
            return f"{pair[0]} and {pair[1]} would be one"
    if all(map(_SECTION.fullmatch, counts)):
        # Numbering reaches 1.10 by way of 1.1, and leaves no gaps; measurements scatter.
        minors = sorted({int(text.partition(".")[2]) for text in counts})
        first = min((text for text in counts if text.endswith(".1") and f"{text}0" in counts), default="")
        if first and (_recur(counts) or minors == list(range(1, len(minors) + 1))):
            return f"{first} and {first}0 would be one"
    return ""


def one_number_twice(counts: Mapping[str, int], mark: str) -> list[str]:
    """Two spellings of one number, if there are any."""
    spellings: dict[float | None, list[str]] = {}
    for text in sorted(counts):
        spellings.setdefault(to_number(text, mark), []).append(text)
    return next((texts for texts in spellings.values() if len(texts) > 1), [])


def are_doses(counts: Mapping[str, int]) -> bool:
    """Whether the numbers are the few levels of a design, beside which "None" is one more and not a gap."""
    if len(counts) <= FEW_LEVELS:
        return True
    usual, agreeing = Counter(counts.values()).most_common(1)[0]
    is_even = (usual > 1 and agreeing > len(counts) / 2) or min(counts.values()) >= max(2, max(counts.values()) / 2)
    return len(counts) <= _MOST_DOSES and is_even


def is_one_more_dose(counts: Mapping[str, int], dashes: int) -> bool:
    """Whether a dash stands for no treatment: beside a few doses, in as many rows as each of them."""
    sizes = [*counts.values(), dashes]
    are_ratings = all(len(text) == 1 for text in counts)
    return len(counts) <= FEW_LEVELS and min(sizes) >= max(2, max(sizes) * (1 if are_ratings else 0.7))


def _recur(counts: Mapping[str, int]) -> bool:
    return sum(counts.values()) >= 2 * len(counts)
