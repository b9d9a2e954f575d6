"""Numbers as people type them into a box: with a decimal point or comma, and with marks between thousands."""

import math
import re
from contextlib import suppress

from workbench.errors import InputError
from workbench.prose import quoted

_POINT_AFTER_COMMAS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+\.\d*", re.ASCII)
_COMMA_AFTER_POINTS = re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+,\d+", re.ASCII)
_ONE_COMMA = re.compile(r"[+-]?\d+,\d+", re.ASCII)
_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}", re.ASCII)


def typed_number(text: str, way_out: str) -> float:
    """It must be finite, or it could not be saved."""
    word = without_thousands(text.strip().replace("−", "-"))
    if _EITHER_MARK.fullmatch(word):
        readings = f"{word.replace(',', '')} or {word.replace(',', '.')}"
        raise InputError(f"{quoted(text)} could be {readings}; type the one that you mean.")
    with suppress(ValueError):
        if math.isfinite(number := float(word.replace(",", "."))):
            return number
    raise InputError(f"{quoted(text)} is not a number; {way_out}.")


def without_thousands(word: str) -> str:
    """'1,234.5' and '1.234,5' become '1234.5'. With both marks in it, a number shows which is which."""
    if _POINT_AFTER_COMMAS.fullmatch(word):
        return word.replace(",", "")
    return word.replace(".", "").replace(",", ".") if _COMMA_AFTER_POINTS.fullmatch(word) else word


def has_decimal_comma(word: str) -> bool:
    return bool(_ONE_COMMA.fullmatch(word.replace("−", "-")))


def words_of_numbers(text: str) -> list[str]:
    """Each with a decimal point. Where spaces part the numbers, a comma inside one is its decimal mark."""
    words = [without_thousands(word.strip(",")) for word in text.replace("−", "-").split()]
    if len(words) > 1 and "." not in text:
        words = [word.replace(",", ".") if has_decimal_comma(word) else word for word in words]
    return [part for word in words for part in word.split(",") if part]
