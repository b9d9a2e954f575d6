"""A Word document, with tables that have a journal's three rules. Whatever is written goes in as text."""

import io
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from workbench.display.document import Table
from workbench.display.journal import journal_cells
from workbench.display.wide_tables import column_widths, in_parts

TEXT_WIDTH_MM, _TALLEST_PICTURE_MM = 174, 225
MOST_ROWS = 100
_FONT = "Arial"
_LETTERS_ACROSS = 108
_MM_A_LETTER = 2.0
"""With some air, where the page has room for it."""
_MOST_ROWS_KEPT_TOGETHER = 40
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_SYMBOL = re.compile(r"\b([Fp])(?=\(| [=<>])")
_ITALIC_HEADINGS = frozenset({"F", "p", "t", "n", "df", "r", "s", "SS", "MS", "SE", "SD"})
# Points: the size of the font, and the space before and after.
_STYLES = {
    "Normal": (10, 0, 5),
    "Title": (16, 0, 6),
    "Heading 1": (13, 14, 4),
    "Heading 2": (11, 12, 3),
    "Caption": (9, 7, 2),
    "List Bullet": (9, 0, 2),
    "Answer": (11.5, 0, 4),
    "Caution": (9, 0, 3),
    "Entry": (10, 0, 2),
    "Table Text": (8.5, 0.8, 0.8),
    "Table Words": (8.5, 0.8, 0.8),
    "Table Number": (8.5, 0.8, 0.8),
    "Table Note": (8, 2, 5),
    "Footer": (8, 0, 0),
}


class WordDocument:
    """Written from top to bottom. Tables and figures are numbered as they come."""

    def __init__(self, title: str, alpha: float) -> None:
        self._document: Any = docx.Document()
        self._alpha, self._tables, self._figures, self._bookmarks = alpha, 0, 0, 0
        properties = self._document.core_properties
        properties.title, properties.author, properties.comments = _clean(title)[:250], "", ""
        properties.created = properties.modified = datetime.now(UTC)
        self._set_styles()
        self._set_page()
        self.paragraph(title, "Title")

    def paragraph(self, words: str, style: str = "Normal", bold: str = "", keep: bool = False) -> Any:
        """`bold` comes before the words. With `keep`, it stays on the page of what follows."""
        paragraph = self._document.add_paragraph(style=style)
        if bold:
            paragraph.add_run(_clean(bold) + (" " if words else "")).bold = True
        paragraph.add_run(_clean(words))
        if keep:
            paragraph.paragraph_format.keep_with_next = True
        return paragraph

    def heading(self, words: str, level: int, anchor: str = "", new_page: bool = False) -> None:
        paragraph = self.paragraph(words, f"Heading {level}")
        if new_page:
            paragraph.paragraph_format.page_break_before = True
        if anchor:
            self._bookmarks += 1
            paragraph.runs[0].element.addprevious(_element("bookmarkStart", id=self._bookmarks, name=anchor))
            paragraph.runs[-1].element.addnext(_element("bookmarkEnd", id=self._bookmarks))

    def links(self, targets: Sequence[tuple[str, str]]) -> None:
        """A line of the contents: the words and the anchor of a heading, and then those of the ones under it."""
        paragraph = self.paragraph("", "Entry")
        for i, (words, anchor) in enumerate(targets):
            paragraph.add_run("" if i == 0 else ": " if i == 1 else " · ")
            run, link = paragraph.add_run(_clean(words)), _element("hyperlink", anchor=anchor)
            run.bold = i == 0
            run.font.color.rgb = RGBColor(0, 0x55, 0x88)
            run.element.addprevious(link)
            link.append(run.element)

    def test(self, label: str, written: str) -> None:
        paragraph = self.paragraph(f"{label}: ", "Entry")
        for i, piece in enumerate(_SYMBOL.split(written)):
            paragraph.add_run(piece).italic = bool(i % 2) or None

    def table(self, table: Table) -> None:
        self._tables += 1
        for part in in_parts(table, _LETTERS_ACROSS):
            self.paragraph(part.title, "Caption", bold=f"Table {self._tables}.", keep=True)
            legend = part.foot
            if len(part.frame) > MOST_ROWS:
                legend += f" Only the first {MOST_ROWS} of {len(part.frame):,} rows are shown; the workbook has more."
            self._grid(part, has_legend=bool(legend))
            note = self.paragraph(legend.strip(), "Table Note")
            if not legend:  # Word joins two tables that have no paragraph between them
                note.paragraph_format.line_spacing, note.paragraph_format.space_after = Pt(2), Pt(2)

    def pictures(self, pictures: Sequence[tuple[bytes, tuple[float, float], str]]) -> None:
        """Side by side: each is a PNG, its size in millimetres and its caption."""
        paragraph = self.paragraph("", keep=True)
        paragraph.paragraph_format.space_after = Pt(0)
        caption = self.paragraph("", "Caption")
        caption.paragraph_format.space_before = Pt(0)
        for png, (width, height), words in pictures:
            self._figures += 1
            scale = min(1, TEXT_WIDTH_MM / width, _TALLEST_PICTURE_MM / height)
            paragraph.add_run().add_picture(io.BytesIO(png), Mm(width * scale), Mm(height * scale))
            next(paragraph.runs[-1].element.iter(qn("wp:docPr"))).set("descr", _clean(words))
            # Unless these are stated, LibreOffice leaves margins, and two pictures no longer fit on a line.
            next(paragraph.runs[-1].element.iter(qn("wp:inline"))).attrib.update(
                {f"dist{side}": "0" for side in "TBLR"}
            )
            caption.add_run(f"Figure {self._figures}. ").bold = True
            caption.add_run(f"{_clean(words)} ")

    def content(self) -> bytes:
        file = io.BytesIO()
        self._document.save(file)
        return file.getvalue()

    def _grid(self, table: Table, has_legend: bool) -> None:
        headings, rows, numeric = journal_cells(table, MOST_ROWS, self._alpha)
        for row, label in zip(rows, table.frame.index, strict=False):
            if label in table.emphasis:
                row[0] += " *"
        letters = column_widths(headings, rows)
        roomy = [
            max(width, len(heading) + 2, *(len(row[j]) for row in rows))
            for j, (width, heading) in enumerate(zip(letters, headings, strict=True))
        ]
        if sum(roomy) <= _LETTERS_ACROSS or len(letters) < 3:
            letters = roomy
        scale = min(_MM_A_LETTER, (TEXT_WIDTH_MM - 2 * len(letters)) / sum(letters))
        grid = self._document.add_table(0, len(headings))
        grid.autofit = False
        for column, width in zip(grid.columns, letters, strict=True):
            column.width = Mm(2 + width * scale)
        margins = _element("tblCellMar", *(_element(side, w=55, type="dxa") for side in ("left", "right")))
        next(grid._tbl.iter(qn("w:tblLayout"))).addnext(margins)
        names = [
            "Table Number" if right else "Table Words" if after_number else "Table Text"
            for right, after_number in zip(numeric, [False, *numeric], strict=False)
        ]
        styles = [self._document.styles[name].style_id for name in names]
        for number, cells in enumerate([headings, *rows]):
            is_last = number == len(rows)
            is_kept = has_legend if is_last else len(rows) <= _MOST_ROWS_KEPT_TOGETHER or number < 3
            rules = {"top": 10, "bottom": 5} if number == 0 else {"bottom": 10} if is_last else {}
            _fill(grid.add_row(), cells, styles, rules, is_kept, is_heading=number == 0)

    def _set_styles(self) -> None:
        styles = self._document.styles
        for name, (size, before, after) in _STYLES.items():
            if name not in styles:
                styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
            style = styles[name]
            # The template's own fonts and rules come from its theme, which a name would not override.
            for themed in [*style.element.iter(qn("w:rFonts")), *style.element.iter(qn("w:pBdr"))]:
                themed.getparent().remove(themed)
            style.font.name, style.font.size, style.font.color.rgb = _FONT, Pt(size), RGBColor(0, 0, 0)
            style.font.bold = name.startswith(("Title", "Heading"))
            spacing = style.paragraph_format
            spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.05
        styles["Table Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        styles["Table Words"].paragraph_format.left_indent = Mm(3)  # clear of the number before them

    def _set_page(self) -> None:
        page = self._document.sections[0]
        page.page_width, page.page_height = Mm(210), Mm(297)
        page.left_margin = page.right_margin = Mm((210 - TEXT_WIDTH_MM) / 2)
        page.top_margin, page.bottom_margin, page.footer_distance = Mm(16), Mm(17), Mm(9)
        footer = page.footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
        run, field = footer.add_run("1"), _element("fldSimple", instr="PAGE")
        run.element.addprevious(field)
        field.append(run.element)


def _fill(row: Any, cells: list[str], styles: list[str], rules: dict[str, int], keep: bool, is_heading: bool) -> None:
    """As XML, since python-docx looks a style up anew for every cell. A rule is in eighths of a point."""
    marks = [_element("cantSplit"), *([_element("tblHeader")] if is_heading else [])]
    row._tr.insert(0, _element("trPr", *marks))
    for cell, words, style in zip(row._tr.tc_lst, cells, styles, strict=True):
        if rules:
            lines = (_element(side, val="single", sz=size, color="000000") for side, size in rules.items())
            cell.tcPr.append(_element("tcBorders", *lines))
        if is_heading:
            cell.tcPr.append(_element("vAlign", val="bottom"))
        paragraph = cell.p_lst[0]
        paragraph.append(_element("pPr", _element("pStyle", val=style), *([_element("keepNext")] if keep else [])))
        run = paragraph.add_r()
        if is_heading and words in _ITALIC_HEADINGS:
            run.append(_element("rPr", _element("i")))
        run.add_t(_clean(words))


def _element(kind: str, /, *children: Any, **attributes: object) -> Any:
    element = OxmlElement(f"w:{kind}", {qn(f"w:{key}"): str(value) for key, value in attributes.items()})
    element.extend(children)
    return element


def _clean(words: str) -> str:
    return _NOT_IN_XML.sub(" ", words)
