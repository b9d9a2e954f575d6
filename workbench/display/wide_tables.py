"""A table that is wider than a page, as several that fit."""

from dataclasses import replace

from workbench.display.document import Table

_BETWEEN_COLUMNS = 2
_ROWS_MEASURED = 200
_LONGEST_UNWRAPPED = 24
"""Longer text goes on to a second line of its cell."""


def column_widths(headings: list[str], rows: list[list[str]]) -> list[int]:
    """In letters. A heading may break between its words."""
    widths = []
    for heading, *cells in zip(headings, *rows, strict=True):
        longest = max(map(len, [*heading.split(), *cells, ""]))
        widths.append(min(longest, _LONGEST_UNWRAPPED) + _BETWEEN_COLUMNS)
    return widths


def in_parts(table: Table, letters: int) -> list[Table]:
    """Each part repeats the columns that name the rows, and the last has the legend."""
    headings, rows, numeric = table.shown(most=_ROWS_MEASURED)
    widths, columns, indexed = column_widths(headings, rows), table.columns(), len(table.index_names)
    if sum(widths) <= letters:
        return [table]
    naming = indexed or (numeric.index(True) if True in numeric else 1)
    repeated, room = columns[: naming - indexed], letters - sum(widths[:naming])
    groups: list[list[str]] = [[]]
    used = 0
    width_of = dict(zip(columns[naming - indexed :], widths[naming:], strict=True))
    for column, width in width_of.items():
        if groups[-1] and used + width > room:
            # The two limits of an interval stay in one part.
            is_second_limit = str(column).endswith("upper") and len(groups[-1]) > 1
            groups.append([groups[-1].pop()] if is_second_limit else [])
            used = sum(width_of[name] for name in groups[-1])
        groups[-1].append(column)
        used += width
    return [
        replace(
            table,
            title=f"{table.title} (continued)" if number > 1 else table.title,
            plain=(*repeated, *group),
            legend=table.foot if number == len(groups) else "",
            key="",
        )
        for number, group in enumerate(groups, start=1)
    ]
