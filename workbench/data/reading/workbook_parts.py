"""What calamine does not tell of a workbook: how large its sheets are, and how their cells are shown."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat

from workbench.data.reading.options import MOST_SHEET_CELLS, column_position, require_size
from workbench.errors import InputError

MOST_UNPACKED_BYTES = 800 * 2**20
_CELL_REFERENCE = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d+)""")
_FAR_DOWN = re.compile(rb"""r=["'][A-Z]+\d{5}""")
_FAR_RIGHT = re.compile(rb"""r=["'][A-Z]{2}""")
_VERY_FAR = re.compile(rb"""r=["'](?:[A-Z]{3}|[A-Z]+\d{7})""")
_ERROR = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\bt=["']e["'][^>]*>(?:[^#]{0,300}?v>(#[^<]{1,20}))?""")
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row\s(?=[^>]*\bhidden=["'][1t])[^>]*?\br=["'](\d{1,9})""")
_BUILT_IN = {"9": "0%", "10": "0.00%", "45": "mm:ss", "46": "[h]:mm:ss", "47": "mm:ss.0"}
_DURATION = re.compile(r"\[(h+|m+|s+)\]|^m+:?s", re.IGNORECASE)
_LITERAL_TEXT = re.compile(r'"[^"]*"|\\.|_.')

Place = tuple[int, int]
"""A row and a column, from 0."""


@dataclass
class Formats:
    percentages: list[Place] = field(default_factory=list)
    durations: list[Place] = field(default_factory=list)
    errors: dict[Place, str] = field(default_factory=dict)
    hidden: list[int] = field(default_factory=list)
    merged: list[tuple[Place, Place]] = field(default_factory=list)

    def kind(self, number_format: str) -> list[Place] | None:
        """The list for cells of this format, unless it is an ordinary one."""
        shown = _LITERAL_TEXT.sub("", number_format)
        return self.percentages if "%" in shown else self.durations if _DURATION.search(shown) else None


def refuse_oversized(archive: zipfile.ZipFile) -> None:
    """A small file can unpack to gigabytes, or name one cell so far away that the grid up to it fills the memory."""
    if (size := sum(member.file_size for member in archive.infolist())) > MOST_UNPACKED_BYTES:
        said = f"The workbook unpacks to {size >> 20:,} MB, beyond the limit of {MOST_UNPACKED_BYTES >> 20} MB"
        raise InputError(f"{said}; save the sheet you need as CSV.")
    for member in archive.infolist():  # reading to the end also proves that the stated size is true
        if member.filename == "content.xml":
            _walk_ods(archive.open(member))
        elif _may_be_large(archive.open(member)):
            _measure_xlsx(archive.open(member))


def repacked(archive: zipfile.ZipFile) -> bytes:
    """Some programs write zip headers that disagree in trifles, which calamine refuses."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as fresh:
        for name in dict.fromkeys(archive.namelist()):
            fresh.writestr(name, archive.read(name))
    return content.getvalue()


def formats_of(archive: zipfile.ZipFile, sheet: str) -> Formats:
    members, found = archive.namelist(), Formats()
    if "content.xml" in members:
        return _walk_ods(archive.open("content.xml")).get(sheet, found)
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(members):
        return found
    styles = ElementTree.fromstring(archive.read("xl/styles.xml") if "xl/styles.xml" in members else "<none/>")
    stated = styles.iterfind("{*}numFmts/{*}numFmt")
    codes = _BUILT_IN | {each.get("numFmtId", ""): each.get("formatCode", "") for each in stated}
    kinds = (found.kind(codes.get(style.get("numFmtId", ""), "")) for style in styles.iterfind("{*}cellXfs/{*}xf"))
    used = {str(i).encode(): cells for i, cells in enumerate(kinds) if cells is not None}
    styled = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\bs=["'](%b)["'][^>]*>""" % b"|".join(used))
    for piece in _pieces(archive.open(path)) if (path := _path_of(archive, sheet)) in members else ():
        for tag in styled.finditer(piece) if used else ():
            used[tag[1]] += _place(tag[0])
        for tag in _ERROR.finditer(piece) if b'"e"' in piece or b"'e'" in piece else ():
            found.errors |= dict.fromkeys(_place(tag[0]), (tag[1] or b"").decode(errors="replace"))
        if b"hidden=" in piece:
            found.hidden += [int(row) - 1 for row in _HIDDEN_ROW.findall(piece)]
    return found


def formats_of_xls(content: bytes, sheet: str) -> Formats | None:
    """The same for Excel's older format, or None where its styles cannot be read."""
    import xlrd

    found, log = Formats(), io.StringIO()
    try:
        with xlrd.open_workbook(None, log, file_contents=content, formatting_info=True, on_demand=True) as book:
            codes = {key: each.format_str or "" for key, each in book.format_map.items()}
            kinds, cells = [found.kind(codes.get(xf.format_key, "")) for xf in book.xf_list], book.sheet_by_name(sheet)
            for i, j in product(range(cells.nrows), range(cells.ncols)):
                if cells.cell_type(i, j) == xlrd.XL_CELL_ERROR:
                    found.errors[i, j] = xlrd.error_text_from_code[cells.cell_value(i, j)]
                elif (kind := kinds[cells.cell_xf_index(i, j)]) is not None:
                    kind.append((i, j))
            found.hidden += sorted(i for i, row in cells.rowinfo_map.items() if row.hidden)
    except Exception:  # xlrd fails in many ways on files that calamine reads, and the values must not be lost for it
        return None
    return found


def _place(tag: bytes) -> list[Place]:
    found = _CELL_REFERENCE.match(tag)
    return [(int(found[2]) - 1, column_position(found[1].decode()))] if found else []


def _path_of(archive: zipfile.ZipFile, sheet: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
    keys = [value for each in sheets if each.get("name") == sheet for key, value in each.items() if key.endswith("}id")]
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next((link.get("Target", "") for link in links if link.get("Id") in keys), "")
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _pieces(stream: IO[bytes]) -> Iterator[bytes]:
    """Each ends with a whole tag."""
    carried = b""
    with stream:
        while piece := stream.read(2**22):
            text = carried + piece
            end = text.rfind(b">") + 1
            yield text[:end]
            carried = text[end:][-1000:]


def _may_be_large(stream: IO[bytes]) -> bool:
    """A quick look, which clears the sheets within 26 columns by 999,999 rows, or 702 by 9,999."""
    is_wide = is_long = False
    for piece in _pieces(stream):
        is_wide, is_long = is_wide or bool(_FAR_RIGHT.search(piece)), is_long or bool(_FAR_DOWN.search(piece))
        if (is_wide and is_long) or _VERY_FAR.search(piece):
            return True
    return False


def _measure_xlsx(stream: IO[bytes]) -> None:
    height = width = 0
    for piece in _pieces(stream):
        text = re.sub(rb"<(?:\w+:)?c\s[^>]*/>", b"", piece)  # a cell with a style and no value costs nothing
        if references := _CELL_REFERENCE.findall(text):
            letters, digits = zip(*references, strict=True)
            width = max(width, column_position(max(set(letters), key=lambda name: (len(name), name)).decode()) + 1)
            height = max(height, *(int(number[:12]) for number in set(digits)))
            require_size(height, width, MOST_SHEET_CELLS)


def _walk_ods(stream: IO[bytes]) -> dict[str, Formats]:
    """Refuses a sheet that is too large, and gives the formats of each."""
    at = {"row": 0, "rows": 1, "column": 0, "width": 0, "hidden": False}
    sheets = {"": Formats()}

    def start(tag: str, attributes: dict[str, str]) -> None:
        name, found = tag.partition(":")[2], sheets[next(reversed(sheets))]
        repeats = next((int(v) for k, v in attributes.items() if k.endswith("-repeated") and v.isdecimal()), 1)
        if name == "table":
            at.update(row=0, width=0)
            sheets[attributes.get("table:name", "")] = Formats()
        elif name == "table-row":
            is_hidden = attributes.get("table:visibility", "visible") != "visible"
            at.update(row=at["row"] + repeats, rows=repeats, column=0, hidden=is_hidden)
        elif name.endswith("table-cell"):
            at["column"] += repeats
            if not any("value" in key for key in attributes):
                return
            at["width"] = max(at["width"], at["column"])
            require_size(at["row"], at["width"], MOST_SHEET_CELLS)
            rows, columns = range(at["row"] - at["rows"], at["row"]), range(at["column"] - repeats, at["column"])
            if attributes.get("calcext:value-type") == "error":
                found.errors |= dict.fromkeys(product(rows, columns), "")
            elif attributes.get("office:value-type") == "percentage":
                found.percentages += product(rows, columns)
            if (span := attributes.get("table:number-rows-spanned", "")).isdecimal():
                found.merged.append(((rows[0], columns[0]), (rows[0] + int(span) - 1, columns[0])))
            found.hidden += rows if at["hidden"] else ()
            at["hidden"] = False

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with stream:
        parser.ParseFile(stream)
    return sheets
