"""Sections as an Excel workbook: a sheet for each, with every digit in its cells and a format that shows a few."""

import datetime as dt
import io
import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from workbench.data.levels import level_label
from workbench.data.origin import row_numbers_of
from workbench.display.axis_labels import with_unit
from workbench.display.document import Section, Table
from workbench.display.headings import PROBABILITIES, SPELLED_OUT
from workbench.display.journal import SHARES, STATISTICS, decimals_for
from workbench.display.sheet_names import sheet_names
from workbench.progress import checkpoint

MOST_DATA_CELLS = 1_000_000
_MOST_COLUMNS, _MOST_LETTERS = 16_000, 32_000
"""A little under what a sheet and a cell can hold."""
_NARROWEST, _WIDEST, _WIDTH_OF_TEXT = 15, 44, 100
_POINTS_A_LINE, _TALLEST_ROW = 15, 409
_DATA = "The table that was analysed."
_MOST_LETTERS_IN_CONTENTS = 200
_SMALL_P = "[<0.0001]0.0E+00;0.0000"


def as_workbook(sections: Sequence[Section], data: pd.DataFrame | None = None) -> bytes:
    """The first section, then the contents, the other sections and the data."""
    from xlsxwriter import Workbook

    first, *others = (section.title for section in sections)
    titles = [first, "Contents", *others, *([] if data is None else ["Data"])]
    names, content = sheet_names(titles), io.BytesIO()
    with Workbook(content, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}) as workbook:
        formats: dict[str, Any] = {}
        sheets = [_Sheet(workbook, name, formats) for name in names]
        sheets.pop(1).contents(list(zip([names[0], *names[2:]], [*map(_holding, sections), _DATA], strict=False)))
        for sheet, section in zip(sheets, sections, strict=False):
            sheet.section(section)
        if data is not None:
            sheets[-1].data(data)
    return content.getvalue()


def number_format(values: pd.Series) -> str:
    """About five significant digits for the largest, and at least two for the smallest."""
    sizes = np.abs(values.to_numpy(dtype=float, na_value=np.nan))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if not len(sizes) or ((sizes % 1 == 0).all() and sizes.max() < 1e15):
        return "0"
    if sizes.max() >= 1e10 or sizes.max() < 1e-3:
        return "0.000E+00"
    decimals = min(max(4 - math.floor(math.log10(sizes.max())), 2), 6)
    fixed, least = f"0.{'0' * decimals}", 10.0 ** (1 - decimals)
    if sizes.min() >= least:
        return fixed
    return f"[>={least:.{decimals}f}]{fixed};[<=-{least:.{decimals}f}]-{fixed};0.0E+00"


def _holding(section: Section) -> str:
    opening = section.document.opening
    return f"{section.title}. {opening}" if 0 < len(opening) <= _MOST_LETTERS_IN_CONTENTS else f"{section.title}."


def _format_of(table: Table, column: str) -> str:
    if not table.is_numeric(column):
        return "General"
    if column not in table.user_columns:
        if column in PROBABILITIES:
            return _SMALL_P
        if column in STATISTICS or column in SHARES:
            return "0.00" if column in STATISTICS else "0.000"
        if column in ("mean", "se", "lower", "upper") and "se" in table.frame:
            decimals = decimals_for(table.frame["se"])
            if decimals is not None:
                return f"0.{'0' * decimals}".removesuffix(".")
    return number_format(table.frame[column])


def _heading(table: Table, column: str) -> str:
    if column in table.user_columns or column in table.headings:
        return table.heading(column)[0]
    return SPELLED_OUT.get(column) or table.heading(column)[0].replace("_", " ")


class _Sheet:
    """Written from the top down."""

    def __init__(self, workbook: Any, name: str, formats: dict[str, Any]) -> None:
        self._workbook, self._sheet, self._formats = workbook, workbook.add_worksheet(name), formats
        self._row, self._widths = 0, [_NARROWEST]
        self._sheet.set_landscape()
        self._sheet.set_paper(9)  # A4
        self._sheet.fit_to_pages(1, 0)

    def section(self, section: Section) -> None:
        document = section.document
        self._sheet.hide_gridlines(2)
        self._set_widths([table.flat() for table in document.tables])
        self._text(section.title, bold=True, font_size=13)
        self._text(document.opening)
        for note in document.notes:
            if note.weight == "warning":
                self._text(note.worded_for("reader"), font_color="#9a3b00")
        for table in document.tables:
            self._row += 1
            self._table(table)
        self._row += 1
        for label, written in section.tests:
            self._text(f"{label}: {written}")
        for note in document.notes:
            if note.weight != "warning":
                self._text(note.worded_for("reader"))

    def contents(self, sheets: list[tuple[str, str]]) -> None:
        self._sheet.hide_gridlines(2)
        self._widths = [34, 110]
        self._apply_widths()
        self._headings(["Sheet", "What it holds"], [False, False])
        link, wrapped = self._format(font_color="#005588", underline=1, valign="top"), self._format(text_wrap=True)
        for row, (name, title) in enumerate(sheets, start=1):
            self._sheet.write_url(row, 0, f"internal:'{name}'!A1", link, name)
            self._write(row, 1, title, wrapped)

    def data(self, data: pd.DataFrame) -> None:
        """The table that was analysed, with each row's number as the notes give it."""
        shown = data.iloc[: MOST_DATA_CELLS // (min(data.shape[1], _MOST_COLUMNS) + 1), :_MOST_COLUMNS]
        self._set_widths([shown.head(200).reset_index(drop=True).reset_index(allow_duplicates=True)])
        if shown.shape != data.shape:
            self._text(
                f"Only the first {len(shown):,} of {len(data):,} rows are here, with {shown.shape[1]:,} columns; "
                "a saved study holds them all.",
                bold=True,
            )
        is_numeric = [False, *(dtype.kind in "iuf" for dtype in shown.dtypes)]
        self._headings(["Row", *(with_unit(str(name), data) for name in shown.columns)], is_numeric)
        self._sheet.freeze_panes(self._row, 1)
        self._sheet.repeat_rows(self._row - 1)
        self._sheet.autofilter(self._row - 1, 0, self._row - 1 + len(shown), shown.shape[1])
        numbers, left = row_numbers_of(data), self._format(align="left")
        for row, label in enumerate(shown.index, start=self._row):
            self._write(row, 0, numbers.number(label), left)
        for column in range(shown.shape[1]):
            checkpoint("Writing the data", column / shown.shape[1])
            for row, value in enumerate(shown.iloc[:, column].tolist(), start=self._row):
                self._write(row, column + 1, value, None)

    def _table(self, table: Table) -> None:
        columns, indexed = table.columns(everything=True), len(table.index_names)
        # A probability too small for a float is there as its logarithm.
        columns += [name for name in table.frame if name not in columns and (table.frame[name] < -300).any()]
        self._text(table.title, bold=True)
        is_numeric = [False] * indexed + [table.is_numeric(column) for column in columns]
        self._headings(table.index_names + [_heading(table, column) for column in columns], is_numeric)
        codes = ["General"] * indexed + [_format_of(table, column) for column in columns]
        places = [*range(indexed), *(indexed + list(table.frame.columns).index(column) for column in columns)]
        looks = [
            {"num_format": code, "valign": "top"} | ({} if right else {"align": "left", "text_wrap": True, "indent": 1})
            for code, right in zip(codes, is_numeric, strict=True)
        ]
        plain, marked = ([self._format(bold=bold, **look) for look in looks] for bold in (False, True))
        for label, values in zip(table.frame.index, table.flat().iloc[:, places].itertuples(False, None), strict=True):
            for column, (value, look) in enumerate(
                zip(values, marked if label in table.emphasis else plain, strict=True)
            ):
                self._write(self._row, column, value, look)
            if label in table.emphasis:
                self._write(self._row, len(values), "*", None)
            self._row += 1
        self._text(table.foot, font_color="#57606a")

    def _headings(self, headings: list[str], is_numeric: list[bool]) -> None:
        for column, (heading, right) in enumerate(zip(headings, is_numeric, strict=True)):
            side = {"align": "right"} if right else {"align": "left", "indent": 1}
            look = self._format(bold=True, text_wrap=True, top=1, bottom=1, bg_color="#eef1f4", **side)
            self._sheet.write_string(self._row, column, heading[:_MOST_LETTERS], look)
        lines = (math.ceil(1.15 * len(heading) / width) for heading, width in zip(headings, self._widths, strict=False))
        self._sheet.set_row(self._row, _POINTS_A_LINE * min(max(1, *lines), 6) + 2)
        self._row += 1

    def _text(self, words: str, **look: Any) -> None:
        """Across the first columns. Excel does not fit a row's height to merged cells, so it is set here."""
        if not words:
            return
        last = next(j for j in range(len(self._widths)) if sum(self._widths[: j + 1]) >= _WIDTH_OF_TEXT)
        wrapped = self._format(text_wrap=True, valign="top", **look)
        self._sheet.merge_range(self._row, 0, self._row, last, "", wrapped)
        self._write(self._row, 0, words, wrapped)
        lines = math.ceil(len(words) / sum(self._widths[: last + 1]))
        self._sheet.set_row(self._row, min(_POINTS_A_LINE * lines + 4, _TALLEST_ROW))
        self._row += 1

    def _set_widths(self, frames: list[pd.DataFrame]) -> None:
        count = max([math.ceil(_WIDTH_OF_TEXT / _NARROWEST), *(frame.shape[1] for frame in frames)])
        self._widths = [_NARROWEST] * count
        for frame in frames:
            for j in range(frame.shape[1]):
                words = [value for value in frame.iloc[:, j].tolist() if isinstance(value, str)]
                longest = max(map(len, [*words, *str(frame.columns[j]).replace("_", " ").split(), ""]))
                self._widths[j] = max(self._widths[j], min(longest + 4, _WIDEST))
        self._apply_widths()

    def _apply_widths(self) -> None:
        for j, width in enumerate(self._widths):
            self._sheet.set_column(j, j, width)

    def _format(self, **look: Any) -> Any:
        key = repr(look)
        if key not in self._formats:
            self._formats[key] = self._workbook.add_format(look)
        return self._formats[key]

    def _write(self, row: int, column: int, value: Any, look: Any) -> None:
        """Each kind is written explicitly, because the general `write` takes text such as {=A1} for a formula."""
        if isinstance(value, bool | np.bool_):
            self._sheet.write_boolean(row, column, bool(value), look)
        elif isinstance(value, Real):
            if math.isfinite(value):
                self._sheet.write_number(row, column, value, look)
            elif math.isinf(value):
                self._sheet.write_string(row, column, "∞" if float(value) > 0 else "−∞", look)
        elif value is None or value is pd.NA or value is pd.NaT:
            return
        elif isinstance(value, dt.datetime) and value.tzinfo is None and value.year >= 1900:
            code = "yyyy-mm-dd" if value.time() == dt.time() else "yyyy-mm-dd hh:mm"
            self._sheet.write_datetime(row, column, value, self._format(num_format=code, shrink=True))
        elif text := level_label(value):
            self._sheet.write_string(row, column, text[:_MOST_LETTERS].encode(errors="replace").decode(), look)
