"""A control is often typed with no level of the factors that do not apply to it, and so is lost as missing values."""

import numpy as np

from workbench.binding.linear_model import LinearModel
from workbench.data.conversion import as_levels
from workbench.layout.controls import controls_among
from workbench.notes import Note, warning
from workbench.prose import listing


def of_blank_controls(model: LinearModel, target: int) -> list[Note]:
    """The caution on rows that would be a factorial's control if their blanks were a level. One row shows nothing."""
    data, response = model.data, (model.transform_of(target) or (None, model.target_name(target)))[1]
    names = [name for name in model.spec.factors if name in data]
    if len(names) < 2 or response not in data or not any(note.kind == "missing values" for note in model.data_notes):
        return []
    codes = np.column_stack([as_levels(data[name])[0] for name in names])[data[response].notna().to_numpy()]
    if not (codes < 0).any() or (found := controls_among(list(codes.T))) is None:
        return []
    blank = codes[found.rows] < 0
    lost = int(blank.any(axis=1).sum())
    if lost < 2:
        return []
    columns = listing(name for name, flag in zip(names, blank.any(axis=0), strict=True) if flag)
    text = (
        f"{lost:,} rows that are blank in {columns} are left out, but they stand apart from the factorial as a control "
        "would. If they are one, type a word such as 'control' in those cells, and it will be compared with the rest."
    )
    return [warning("missing values", text)]
