"""The circles and checkmarks that explain an effect's constants (Abt 1968, Appendix A)."""

from collections.abc import Collection
from typing import NamedTuple

from workbench.layout.cells import Cells

CIRCLE = "circle"
LEFT_OUT = "left out"
MEANINGS = {
    CIRCLE: "A constant rests on this cell: it adds a comparison that the other constants do not make.",
    "I": "Every other occupied cell of one of its rows is circled, so this one is their baseline.",
    "II": "The other marks leave this cell nothing new to compare.",
    "III": "It is the only occupied cell of one of its rows, so it has nothing to be compared with.",
    LEFT_OUT: "A constant could rest on this cell, but it was left out, and so is taken to be zero.",
}


class Mark(NamedTuple):
    levels: tuple[int, ...]
    kind: str
    reason: str


def mark_cells(
    cells: Cells, factors: tuple[int, ...], circled: Collection[tuple[int, ...]], left_out: Collection[tuple[int, ...]]
) -> list[Mark]:
    """One mark for each occupied marginal cell, in the order in which a pencil would make them.

    A circle that was `left_out` still explains the checkmarks around it.
    """
    could_be_circled = {*circled, *left_out}
    variables = cells.variables
    occupied = [tuple(cell) for cell in cells.margin(factors)[0].tolist()]
    axes = [factors.index(f) for f in variables.own(factors)]
    rows: dict[tuple[int, tuple[int, ...]], list[tuple[int, ...]]] = {}
    for cell in occupied:
        for axis in axes:
            rows.setdefault((axis, _without(cell, axis)), []).append(cell)

    def row_name(cell: tuple[int, ...], axis: int) -> str:
        fixed = variables.cell_label(_without(factors, axis), _without(cell, axis))
        return f"the row where {fixed}" if fixed else "the table"

    position = {cell: i for i, cell in enumerate(occupied)}
    timed: list[tuple[tuple[int, int], Mark]] = []
    for cell in occupied:
        others = {axis: [other for other in rows[axis, _without(cell, axis)] if other != cell] for axis in axes}
        alone = [axis for axis in axes if not others[axis]]
        closed = {position[row[-1]]: axis for axis, row in others.items() if row and could_be_circled.issuperset(row)}
        if cell in circled:
            timed.append(((position[cell], 0), Mark(cell, CIRCLE, MEANINGS[CIRCLE])))
        elif cell in left_out:
            timed.append(((position[cell], 0), Mark(cell, LEFT_OUT, MEANINGS[LEFT_OUT])))
        elif alone:
            timed.append(((-1, 0), Mark(cell, "III", f"It is the only occupied cell of {row_name(cell, alone[0])}.")))
        elif closed:
            axis = closed[min(closed)]
            marked = "circled" if all(other in circled for other in others[axis]) else "circled or left out"
            reason = f"Every other occupied cell of {row_name(cell, axis)} is {marked}."
            timed.append(((min(closed), 1), Mark(cell, "I", reason)))
        else:
            timed.append(((len(occupied), 0), Mark(cell, "II", MEANINGS["II"])))
    return [mark for _, mark in sorted(timed)]


def _without(values: tuple[int, ...], axis: int) -> tuple[int, ...]:
    return values[:axis] + values[axis + 1 :]
