"""Frozen dataclasses as JSON values and back. What a file holds is checked against the fields' own types."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from workbench.frozen import freeze

T = TypeVar("T")


def as_json(value: Any) -> Any:
    if is_dataclass(value):
        return {field.name: as_json(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, Mapping):
        return {key: as_json(item) for key, item in value.items()}
    return [as_json(item) for item in value] if isinstance(value, tuple | list) else value


def restored(kind: type[T], stored: Any) -> T:
    """Names that are not known are ignored, and values of the wrong type take the default."""
    values: dict[str, Any] = {}
    hints = get_type_hints(kind)
    for field in fields(kind):  # type: ignore[arg-type]
        if isinstance(stored, Mapping) and field.name in stored:
            value = _with_records(hints[field.name], freeze(stored[field.name]))
            if _is_a(hints[field.name], value):
                values[field.name] = value
    return kind(**values)


def _with_records(hint: Any, value: Any) -> Any:
    """A dict becomes the dataclass that the hint asks for: alone, in place of None, or in a tuple."""
    records = [part for part in (hint, *get_args(hint)) if isinstance(part, type) and is_dataclass(part)]
    if records and get_origin(hint) is tuple and isinstance(value, tuple):
        return tuple(restored(records[0], item) for item in value)
    return restored(records[0], value) if records and isinstance(value, Mapping) else value


def _is_a(hint: Any, value: Any) -> bool:
    origin, parts = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return any(_is_a(part, value) for part in parts)
    if origin is Literal:
        return any(type(value) is type(part) and value == part for part in parts)
    if origin is tuple and isinstance(value, tuple):
        parts = (parts[0],) * len(value) if parts[-1] is ... else parts
        return len(parts) == len(value) and all(map(_is_a, parts, value))
    if origin is not None:
        return isinstance(value, origin)
    return hint is Any or type(value) is (hint or NoneType) or (hint is float and type(value) is int)
