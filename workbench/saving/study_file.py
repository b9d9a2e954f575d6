"""The saved form of a study: one JSON file with the data, the model and the choices made.

A file written by any release must open in every later one. To change the format, raise `VERSION` and add the way
from the last version to `_MIGRATIONS`.
"""

import json
from collections.abc import Collection
from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

from workbench.data.levels import level_label
from workbench.data.storage import table_from_json, table_to_json
from workbench.errors import InputError
from workbench.model.cell_columns import CellColumns
from workbench.model.spec import Spec
from workbench.saving.version_1 import to_version_2
from workbench.saving.version_2 import to_version_3
from workbench.version import __version__

FORMAT = "workbench-study"
VERSION = 3
_MIGRATIONS = {1: to_version_2, 2: to_version_3}
_BESIDE_THE_GUESS = {"alpha", "robust", "convention", "covariance", "denominator", "pooled", "levels", "coded"}
"""The arguments of a study that settle none of a guess's doubts."""
_DAMAGED = "This is not a saved study, or the file is damaged; open another copy, or read the data again."


@dataclass(frozen=True, eq=False)
class Saved:
    data: pd.DataFrame
    spec: Spec
    cell_columns: CellColumns | None = None
    choices: dict[str, Any] = field(default_factory=dict)
    """What was chosen in the panels, as plain JSON values: the plan, the view, the steps and the table's name."""
    source: pd.DataFrame | None = None
    """The table before the panels stacked, filtered or transformed it."""

    def for_model(self, data: pd.DataFrame, spec: Spec, changed: Collection[str]) -> "Saved":
        """With the choices that still apply after these arguments of the study were changed in Python."""
        outdated = {"chosen"}
        if not set(changed) <= _BESIDE_THE_GUESS:
            outdated.add("guess")
        if "data" in changed:
            outdated |= {"steps", "entry", "name"}
        choices = {name: value for name, value in self.choices.items() if name not in outdated}
        return Saved(data, spec, self.cell_columns, choices, None if "data" in changed else self.source)


def model_as_json(spec: Spec) -> dict[str, Any]:
    model = spec.arguments()
    if "levels" in model:
        model["levels"] = {name: list(map(level_label, levels)) for name, levels in model["levels"].items()}
    return model


def serialise(saved: Saved) -> bytes:
    content = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": __version__,
        "model": model_as_json(saved.spec),
        "cell_columns": saved.cell_columns and asdict(saved.cell_columns),
        "choices": saved.choices,
        "data": table_to_json(saved.data),
        "source": None if saved.source is None else table_to_json(saved.source),
    }
    return json.dumps(content, allow_nan=False, separators=(",", ":")).encode("ascii")


def looks_saved(start: bytes, name: str) -> bool:
    return name.casefold().endswith(".json") or (start.lstrip().startswith(b"{") and FORMAT.encode() in start[:200])


def parse(content: bytes) -> Saved:
    try:
        stored = json.loads(content)
        version = stored["version"]
        readable = stored["format"] == FORMAT and type(version) is int and version >= 1
    except (ValueError, KeyError, TypeError, RecursionError):
        readable = False
    if not readable:
        raise InputError(_DAMAGED)
    if version > VERSION:
        raise InputError(
            f"This study was saved by a newer Workbench, in format version {version}, and this one reads up to "
            f"version {VERSION}; upgrade Workbench to open it."
        )
    try:
        for older in range(version, VERSION):
            stored = _MIGRATIONS[older](stored)
        cells, source = stored["cell_columns"], stored["source"]
        return Saved(
            table_from_json(stored["data"]),
            Spec.of(**stored["model"]),
            CellColumns(**cells) if cells else None,
            dict(stored["choices"]),
            None if source is None else table_from_json(source),
        )
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, ArithmeticError, RecursionError, ImportError):
        raise InputError(_DAMAGED) from None
