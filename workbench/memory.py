"""The one cache. Each model has one, for everything that follows from that model alone."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from workbench.errors import InputError

T = TypeVar("T")

MOST_RECENT = 40


class Memory:
    """A refusal is stored like a result and raised again, since a fit that fails has often taken longest."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Any] = {}
        self._recent: dict[Hashable, Any] = {}

    def __contains__(self, key: Hashable) -> bool:
        return key in self._kept or key in self._recent

    def keep(self, key: Hashable, compute: Callable[[], T]) -> T:
        """For what analyses share, such as a factorisation. It stays as long as the model does."""
        if key not in self._kept:
            self._kept[key] = _attempted(compute)
        return _returned(self._kept[key])

    def recent(self, key: Hashable, compute: Callable[[], T]) -> T:
        """For the results of requests, which a user can ask for without end. Only the latest used stay."""
        found = self._recent.pop(key) if key in self._recent else _attempted(compute)
        self._recent[key] = found
        if len(self._recent) > MOST_RECENT:
            del self._recent[next(iter(self._recent))]
        return _returned(found)


def _attempted(compute: Callable[[], T]) -> T | InputError:
    try:
        return compute()
    except InputError as error:
        return InputError(error.sentence, error.remedy)  # without its traceback, which holds every array in use


def _returned(found: T | InputError) -> T:
    if isinstance(found, InputError):
        raise InputError(found.sentence, found.remedy)
    return found
