"""The name under which a figure's edits are kept: all that was asked for to get it, so that they land on no other."""

import json
from typing import Any

from workbench.analyses.request import Request, ResponseRequest
from workbench.analyses.traced import Traced
from workbench.display.figure_style import words_of
from workbench.display.theme import Figure
from workbench.saving.restoring import as_json

_SAME_FIGURE = frozenset({"adjust", "alpha", "k", "step", "response", "by"})
"""The first four move the limits or a marker and leave the axes alone. The last two are named by the result."""


def figure_name(of: Traced[Any], response: str | None, kind: str, options: dict[str, Any]) -> str:
    """`response` is the one that the study is turned to. A figure of all the responses takes no notice of it."""
    requests = [step for step in of.key if isinstance(step, Request)]
    is_of_one = any(isinstance(request, ResponseRequest) for request in requests)
    chosen_by = (getattr(each, "by", None) for each in (of.value, *requests))
    return name_from(
        {
            "response": getattr(of.value, "response", response if is_of_one else None),
            "by": next(filter(None, chosen_by), ()),
            "requests": {request.call: _telling(request.arguments()) for request in requests},
            "parts": [step for step in of.key if isinstance(step, str)],
            "kind": kind,
            "options": _telling(options),
        }
    )


def name_from(parts: dict[str, Any]) -> str:
    return json.dumps(as_json(parts), sort_keys=True, ensure_ascii=False)


def parts_of(name: str) -> dict[str, Any]:
    """Empty for a name of another form."""
    try:
        parts = json.loads(name)
    except ValueError:
        return {}
    return parts if isinstance(parts, dict) and {"response", "by", "kind", "options"} <= parts.keys() else {}


def name_by_words(response: str | None, kind: str, plain: Figure) -> str:
    """Format version 2 knew a figure by its unedited words, and the studies saved in it still do."""
    return json.dumps([response or "", kind, *words_of(plain)], ensure_ascii=False)


def _telling(arguments: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if name not in _SAME_FIGURE}
