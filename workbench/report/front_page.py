"""The page that a report leads with. What is too long for it is shortened there, and stands whole further on."""

import math
from dataclasses import replace

import pandas as pd

from workbench.data.levels import level_label
from workbench.display.document import Document, Section, Table
from workbench.display.figure_style import for_print
from workbench.display.journal import decimals_for
from workbench.display.theme import Figure
from workbench.notes import Note
from workbench.report.parts import WHOLE_WIDTH_MM, Front, Headline

_LINES = 37
"""What a sheet of Letter or A4 holds under its title and beside the plot, in lines as high as the row of a table."""
_LETTERS_A_LINE = 115
_AROUND_A_TABLE = 3
_FEWEST_ROWS = 4
_PLOT_HEIGHT, _TALLEST_PLOT, _LINE_HEIGHT = 255, 380, 15
"""In pixels. The plot grows into the lines that the tables leave."""
_MOST_ACROSS = 7
_MOST_CAUTIONS = 4


def front_page(headline: Headline, design: str, plot: Figure | None, sources: list[Section], taken: int = 0) -> Front:
    """`sources` are the sections of the table, the means and any comparisons. `taken` lines are in other use."""
    sources = [section for section in sources if section.document.tables]
    tables = [section.document.tables[0] for section in sources]
    headline = replace(headline, cautions=headline.cautions[:_MOST_CAUTIONS])
    warnings = [
        tuple(note for note in section.document.notes if _must_lead(note) and note not in headline.cautions)
        for section in sources
    ]
    texts = [f"{headline.answer} {headline.details}", design, *(table.foot for table in tables)]
    texts += [note.text for notes in (headline.cautions, *warnings) for note in notes]
    room = _LINES - taken - sum(math.ceil(len(text) / _LETTERS_A_LINE) for text in texts)
    room -= _AROUND_A_TABLE * len(tables) + len(headline.cautions) // 2
    if sum(len(table.frame) for table in tables) > room:
        tables = [_crossed(table) or table for table in tables]
    if sum(len(table.frame) for table in tables) > room:
        room -= len(tables)  # for the line that says what is left out
    allowed = _shared_out([len(table.frame) for table in tables], room)
    excerpts = [
        Section(section.title, Document(tables=(_cut(table, rows),), notes=notes))
        for section, table, rows, notes in zip(sources, tables, allowed, warnings, strict=True)
    ]
    height = min(_PLOT_HEIGHT + _LINE_HEIGHT * max(room - sum(allowed), 0), _TALLEST_PLOT)
    return Front(headline, design, (_fitted(plot, height),) if plot else (), tuple(excerpts))


def _must_lead(note: Note) -> bool:
    return note.weight == "warning" or note.kind in ("interaction", "not estimable")


def _shared_out(wanted: list[int], room: int) -> list[int]:
    """The longest give way first."""
    most = max(wanted, default=0)
    while most > _FEWEST_ROWS and sum(min(rows, most) for rows in wanted) > room:
        most = min(most - 1, max(room, _FEWEST_ROWS))
    return [min(rows, most) for rows in wanted]


def _fitted(plot: Figure, height: int) -> Figure:
    if "height_mm" not in plot["layout"].get("meta", {}):
        plot = plot | {"layout": plot["layout"] | {"height": height}}
    return for_print(plot, WHOLE_WIDTH_MM)


def _cut(table: Table, rows: int) -> Table:
    frame = table.frame
    if len(frame) <= rows:
        return table
    kept, which = frame.iloc[:rows], f"The first {rows} of {len(frame):,} rows"
    if "p" in table.columns() and "p" not in table.user_columns:
        places = frame["p"].reset_index(drop=True).sort_values(kind="stable").index[:rows]
        kept, which = frame.iloc[sorted(places)], f"The {rows} of {len(frame):,} rows with the smallest p"
    legend = f"{which}; the table is given again in the details. {table.legend}".strip()
    return replace(table, title=f"{table.title}, in part", frame=kept, legend=legend)


def _crossed(table: Table) -> Table | None:
    """Means by several factors, with the levels of one across the page; None for any other table."""
    frame = table.frame
    if frame.index.nlevels < 2 or not {"mean", "se"} <= set(frame) or (decimals := decimals_for(frame["se"])) is None:
        return None
    levels = [frame.index.unique(i) for i in range(frame.index.nlevels)]
    narrow = [i for i, each in enumerate(levels) if len(each) <= _MOST_ACROSS]
    if not narrow:
        return None
    across = max(narrow, key=lambda i: len(levels[i]))
    letters = frame["letters"] if "letters" in frame else [""] * len(frame)
    cells = [
        "" if math.isnan(mean) else f"{mean:z.{decimals}f}{'' if math.isnan(se) else f' ({se:.{decimals}f})'} {letter}"
        for mean, se, letter in zip(frame["mean"], frame["se"], letters, strict=True)
    ]
    names = {each: f"{frame.index.names[across]} {level_label(each)}" for each in levels[across]}
    grid = pd.Series(cells, frame.index).str.strip().unstack(across)
    grid = grid.reindex(index=frame.index.droplevel(across).unique(), columns=list(names)).rename(columns=names)
    key = "Standard errors are in brackets."
    return Table(f"{table.title}, in brief", grid, legend=table.legend, user_columns=frozenset(grid), key=key)
