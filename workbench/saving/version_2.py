"""From format version 2 to version 3, in which the model has all that changes a test, and preparation is a list.

A control, a contrast, a confounded set and a row that is left out stay as version 2 had them, by position. They come
to name their objects when the study is opened, since that takes the model.
"""

from contextlib import suppress
from typing import Any

from workbench.errors import InputError
from workbench.model.weight_syntax import parse_weights, written_weights


def to_version_3(stored: dict[str, Any]) -> dict[str, Any]:
    choices = dict(stored["choices"])
    requests = {call: _record(arguments) for call, arguments in _record(choices.get("requests")).items()}
    model = _with_the_tables_error(stored["model"], requests.get("anova", {}))
    if text := _contrasts(requests.pop("contrast", {}), _record(_record(choices.get("view")).get("boxes"))):
        choices["contrasts"] = [{"text": text}]
    if steps := _steps(_record(choices.pop("preparation", None))):
        choices["steps"] = steps
    if guess := _record(choices.get("guess")):
        is_lowered = any(said[:1] == ["order lowered"] for said in _items(guess.get("said")))
        choices["guess"] = guess | {"order": is_lowered or bool(guess.get("unchecked"))}
    return stored | {"version": 3, "model": model, "choices": choices and choices | {"requests": requests}}


def _with_the_tables_error(model: dict[str, Any], table: dict[str, Any]) -> dict[str, Any]:
    """It is taken out of the table's request. What the screen passed over is not taken up."""
    pool, convention, robust = (table.pop(name, None) for name in ("pool", "convention", "robust"))
    model = dict(model)
    if pooled := [label for label in _items(pool) if isinstance(label, str)]:
        model["pooled"] = pooled
    if model.get("units") or model.get("subject"):
        return model
    if model.get("random") and convention in ("restricted", "unrestricted"):
        model["convention"] = convention
    elif not model.get("random") and (isinstance(robust, bool) or robust == "welch"):
        model["robust"] = robust
    return model


def _contrasts(request: dict[str, Any], boxes: dict[str, Any]) -> str:
    """The text that was typed, if it still reads as the weights that were shown."""
    text, weights = str(boxes.get("contrasts") or ""), _record(request.get("weights"))
    with suppress(InputError):
        if not weights or {name: list(row) for name, row in parse_weights(text).items()} == weights:
            return text
    return written_weights(weights)


def _steps(old: dict[str, Any]) -> list[dict[str, Any]]:
    steps: list[dict[str, Any]] = []
    if old.get("stacked"):
        about: dict[str, Any] = {
            name: old[name] for name in ("split", "measure", "paired", "identifier") if name in old
        }
        steps.append({"kind": "stack", "columns": old["stacked"]} | about)
    steps += [{"kind": "exclude", **_record(each)} for each in _items(old.get("excluded"))]
    for column, relation, value in _items(old.get("filters")):
        steps.append({"kind": "filter", "column": column, "relation": relation, "value": value})
    steps += [{"kind": "empty", "cell": cell} for cell in _items(old.get("emptied"))]
    for column, scale in _items(old.get("transforms")):
        steps.append({"kind": "transform", "column": column, "scale": scale})
    return steps


def _record(value: Any) -> dict[str, Any]:
    return dict(value) if isinstance(value, dict) else {}


def _items(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []
