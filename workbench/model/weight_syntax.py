"""Weights, matrices and groups as they are typed into a box.

The `parse_` functions also read the boxes of saved studies, so they stay lenient. The `require_` functions refuse,
as it is typed, whatever those would leave out.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from workbench.data.typed_numbers import words_of_numbers
from workbench.errors import InputError
from workbench.frozen import FrozenDict, freeze
from workbench.prose import quoted


def _named_numbers(text: str) -> dict[str, list[list[float]]]:
    """Lines such as 'A against B: 1 -1 0'. A semicolon starts another row, and 1/3 is a number."""
    found = {}
    for k, line in enumerate(filter(str.strip, text.splitlines()), start=1):
        name, _, numbers = line.rpartition(":")
        try:
            found[name.strip() or f"line {k}"] = [
                list(map(_number, words_of_numbers(row))) for row in numbers.split(";")
            ]
        except (ValueError, ZeroDivisionError):
            raise InputError(
                f"Line {k} has something that is not a number; write it like 'A against B: 1 -1 0'."
            ) from None
    return found


def _number(text: str) -> float:
    numerator, _, denominator = text.replace("−", "-").partition("/")
    if not math.isfinite(number := float(numerator) / float(denominator or 1)):
        raise ValueError(text)
    return number


def require_distinct_names(text: str) -> None:
    names = Counter(line.rpartition(":")[0].strip() for line in text.splitlines())
    if repeated := [name for name, count in names.items() if name and count > 1]:
        raise InputError(f"{quoted(repeated[0])} names more than one line; give each line a name of its own.")


def require_single_rows(text: str) -> None:
    require_distinct_names(text)
    for name, rows in _named_numbers(text).items():
        if any(rows[1:]):
            raise InputError(
                f"There is a semicolon among the weights of {quoted(name)}; "
                "put spaces between weights, and each set of them on a line of its own."
            )


def require_even_columns(text: str) -> None:
    require_distinct_names(text)
    for name, columns in _named_numbers(text).items():
        if len(set(map(len, columns))) > 1:
            raise InputError(f"The columns of {quoted(name)} differ in length; give each a number for every level.")


def parse_weights(text: str) -> FrozenDict[Any]:
    """One row of weights for each name."""
    return freeze({name: rows[0] for name, rows in _named_numbers(text).items()})


def written_weights(rows: Mapping[str, Sequence[float]]) -> str:
    """The text that `parse_weights` reads as these."""
    return "\n".join(f"{name}: {' '.join(map(_written, row))}" for name, row in rows.items())


def _written(weight: float) -> str:
    if float(short := f"{weight:.6g}") == weight:
        return short
    fraction = Fraction(weight).limit_denominator(1000)
    return str(fraction) if float(fraction) == weight else repr(weight)


def parse_codings(text: str) -> FrozenDict[Any]:
    """A matrix for each factor, typed column by column."""
    return freeze({name: list(zip(*columns, strict=False)) for name, columns in _named_numbers(text).items()})


def parse_numbers(text: str) -> tuple[float, ...]:
    """One row, such as '0.5 0.6 1/3'."""
    numbers = _numbers_or_none(text.replace(", ", " ").replace(";", " ").replace(",", ".").split())
    if numbers is None:
        raise InputError(f"{quoted(text)} is not a row of numbers; write them like '0.5 0.6 0.4'.")
    return numbers


def parse_groups(text: str) -> FrozenDict[Any]:
    """Lines such as 'verbal: v1, v2', 'verbal: v1, 0.5*v2' or, with a weight for every variable, 'verbal: 1 0.5 0'."""
    groups = {}
    for k, line in enumerate(filter(str.strip, text.splitlines()), start=1):
        name, _, members = line.rpartition(":")
        groups[name.strip() or f"group {k}"] = _members(members)
    return freeze(groups)


def _members(text: str) -> Any:
    if len(text.split()) > 1 and (row := _numbers_or_none(text.split())):
        return row
    members = [member.strip() for member in text.split(",")]
    weighted: dict[str, float] = {}
    for member in members:
        weight, _, name = member.partition("*")
        number = _numbers_or_none([weight]) if name else None
        weighted |= {name.strip(): number[0]} if number else {member: 1.0}
    return members if list(weighted) == list(dict.fromkeys(members)) else weighted


def _numbers_or_none(words: list[str]) -> tuple[float, ...] | None:
    try:
        return tuple(map(_number, words))
    except (ValueError, ZeroDivisionError):
        return None
