"""From format version 1, whose choices were one flat record and whose notes were bare sentences, to version 2."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from workbench.errors import InputError
from workbench.model.weight_syntax import parse_codings, parse_groups, parse_weights
from workbench.notes import Note, Remedy
from workbench.saving.restoring import as_json

# Version 1 is closed, so its English can be read here, and nowhere else.
_ADVICE = re.compile(
    r"(?P<text>.*); (?P<before>[^;]*?)(?:`(?P<name>\w+)`|(?P<set>\w+)=(?P<value>True|False|'.'))(?P<after>[^;]*)\."
)
_BETWEEN_WEIGHTS = re.compile(r",(?=[^:\n]*$)", re.MULTILINE)
"""In version 1 a comma among weights was never a decimal mark."""
_EXCLUSIONS = ("Only rows where ", "Treated as empty: ")


def to_version_2(stored: dict[str, Any]) -> dict[str, Any]:
    tables = {name: _with_note_records(stored[name]) for name in ("data", "source")}
    old = dict(stored["choices"])
    choices = {name: old[name] for name in ("name", "entry", "preparation") if name in old}
    if old:
        choices |= {"response": old.get("response"), "requests": _requests(old), "view": _view(old)}
    return stored | tables | {"version": 2, "choices": choices}


def _requests(old: dict[str, Any]) -> dict[str, Any]:
    def taken(*same: str, **renamed: str) -> dict[str, Any]:
        names = dict(zip(same, same, strict=True)) | renamed
        return {new: old[name] for new, name in names.items() if old.get(name) is not None}

    def parsed(parse: Callable[[str], Any], name: str) -> Any:
        text = str(old.get(name, ""))
        with suppress(InputError):  # text that was left half typed stays in its box
            return as_json(parse(text if parse is parse_groups else _BETWEEN_WEIGHTS.sub(" ", text)))
        return {}

    rotation = taken("rotation") | {"groups": parsed(parse_groups, "groups")}
    coding, transform = old.get("coding"), old.get("transform")
    return {
        "rank": taken("alpha", "admissibility", "pooling", "confounded_set"),
        "step": taken(k="step", covariates="covariate_pass"),
        "anova": taken("type", "pool", order="entry_order")
        | {"convention": "restricted" if old.get("convention") == "restricted" else None}
        | {"robust": old.get("robust") or None},
        "hypothesis": taken("effect"),
        "fit": {"coding": parsed(parse_codings, "custom_coding") if coding == "custom" else coding},
        "polynomial": taken(variable="polynomial", degree="polynomial_degree"),
        "means": taken(by="means_by"),
        "pairs": taken("adjust", "control", "within"),
        "contrast": {"weights": parsed(parse_weights, "contrasts")},
        "manova": taken("type", "adjustment", error="error_effect", join="joined", extend="extended")
        | {"transform": parsed(parse_weights, "combinations") if transform == "custom" else transform},
        "beyond": taken(effect="beyond"),
        "discriminant": taken("effect") | rotation,
        "reduce": taken(method="reduction"),
        "canonical": taken("partial", "separate_slopes", extend="extended") | rotation,
        "factor_analysis": taken("method", n="n_factors", extend="extended") | rotation,
    }


def _view(old: dict[str, Any]) -> dict[str, Any]:
    kept = ("tab", "opened", "single_dropping", "every_column", "companion", "identity", "side_by_side", "analysis")
    return {name: old.get(name) for name in kept} | {
        "map": {part: old.get(f"map_{part}") for part in ("factors", "down", "across", "means")},
        "marks": {"effect": old.get("marked_effect"), "shown": old.get("marks_shown")},
        "row": {"df": old.get("weights_df"), "regroup": old.get("regroup")},
        "boxes": {name: old.get(name) for name in ("contrasts", "custom_coding", "combinations", "groups")},
    }


def _with_note_records(table: dict[str, Any] | None) -> dict[str, Any] | None:
    if table is None:
        return None
    records = [asdict(note) for note in map(_note, table["attributes"].get("notes", ())) if note]
    return table | {"attributes": table["attributes"] | {"note_records": records}}


def _note(sentence: str) -> Note | None:
    if sentence.startswith(_EXCLUSIONS):
        return Note("exclusion", sentence)
    if not (found := _ADVICE.fullmatch(sentence)):
        return None
    written = found["value"]
    value = written and {"True": True, "False": False}.get(written, written.strip("'"))
    remedy = Remedy.of(found["name"] or found["set"], value, "Change that", found["before"], found["after"])
    return Note("table", f"{found['text']}.", remedy)
