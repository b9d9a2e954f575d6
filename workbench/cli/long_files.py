"""A long text file is read in blocks, and never held whole."""

import os
from typing import Any

import pandas as pd

from workbench.binding.linear_model import LinearModel
from workbench.binding.observations import Observed
from workbench.binding.streaming import observe_blocks
from workbench.data.reading.options import ReadOptions
from workbench.data.reading.packing import unpacked
from workbench.data.reading.reader import opened
from workbench.data.reading.stream import TableStream
from workbench.data.reading.text_files import TextFile
from workbench.errors import InputError
from workbench.model.formula import formula_arguments
from workbench.model.spec import Spec
from workbench.notes import Note

STREAM_ABOVE_BYTES = 8 * 2**20
_USUAL_COMPRESSION = 8


def is_long_text(path: str, start: bytes) -> bool:
    if not start:
        return False
    with opened(path) as file, unpacked(file, path, None) as found:
        limit = STREAM_ABOVE_BYTES / _USUAL_COMPRESSION if found.is_packed else STREAM_ABOVE_BYTES
        return found.kind == "text" and not found.members and os.path.getsize(path) > limit


def streamed(
    path: str, formula: str, options: ReadOptions, more: dict[str, Any]
) -> tuple[LinearModel, tuple[Note, ...]] | None:
    """None for a model that needs the rows: one with units, weights, or columns worked out from others."""
    with (
        opened(path) as file,
        unpacked(file, path, None) as found,
        TextFile(found.file, options, found.notes).reading() as text,
    ):
        stream = TableStream(text)
        while True:
            sample = stream.start()
            try:
                observed = _observed(stream, sample, formula, more)
            except InputError:
                if stream.is_confirmed():  # else it may have come from a guess that is now overturned
                    raise
                continue
            if observed is None:
                return None
            if stream.is_confirmed():
                break
    spec, on_names, observations = observed
    return LinearModel(sample, spec, None, [*stream.notes, *on_names], observations), tuple(stream.notes)


def _observed(
    stream: TableStream, sample: pd.DataFrame, formula: str, more: dict[str, Any]
) -> tuple[Spec, list[Note], Observed] | None:
    stated, on_names = formula_arguments(formula, sample)
    spec = Spec.of(**stated | more)
    if spec.has_units or spec.weighing or any(name not in sample for name in spec.columns):
        return None
    spec.check(sample.columns)
    return spec, on_names, observe_blocks(stream.blocks(spec.columns), spec)
