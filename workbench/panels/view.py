"""What is only looked at, and changes no result. A saved study keeps it under these names.

A position is stored with the thing that it is a position in, such as the marks shown with their effect, so that
choosing another effect resets it.
"""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class MapView:
    factors: tuple[str, ...] = ()
    down: str | None = None
    across: str | None = None
    means: bool = False


@dataclass(frozen=True)
class MarksView:
    effect: str | None = None
    shown: int | None = None
    """How many of its marks have been stepped through; None for all at once."""


@dataclass(frozen=True)
class RowView:
    """Of the selected row of the table."""

    df: int = 1
    regroup: str | None = None


@dataclass(frozen=True)
class Boxes:
    """Weights and groups as they were typed. The requests hold what that text means."""

    custom_coding: str = ""
    combinations: str = ""
    groups: str = ""


@dataclass(frozen=True)
class Pick:
    """The label of a row that the user is asked about, and the reason typed so far for leaving it out."""

    row: Any = None
    reason: str = ""


@dataclass(frozen=True)
class View:
    tab: str = "verdict"
    opened: tuple[str, ...] = ()
    every_column: bool = False
    single_dropping: bool = False
    companion: str | None = None
    identity: int = 0
    side_by_side: bool = False
    analysis: str = "manova"
    map: MapView = MapView()
    marks: MarksView = MarksView()
    row: RowView = RowView()
    boxes: Boxes = Boxes()
    column_search: str = ""
    pick: Pick = Pick()
    corner: str = ""
    """The cell of the raw grid that was clicked first, such as 'B4', while the second is awaited."""
