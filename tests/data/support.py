"""Small tables written as text, with a bar for each line end."""

import io

import openpyxl
import pandas as pd

import workbench as wb
from workbench.data.origin import notes_of
from workbench.data.reading import delimited, grid, stream
from workbench.data.reading.options import ReadOptions
from workbench.data.reading.text_files import TextFile

SAND, LOAM = "sand,4.3|sand,5.1|sand,4.0|sand,5.6", "loam,6.2|loam,7.4|loam,6.8|loam,7.9"
SOILS = f"soil,y|{SAND}|{LOAM}"
Y = [4.3, 5.1, 4.0, 5.6, 6.2, 7.4, 6.8, 7.9]


def content(text, encoding="utf-8"):
    return (text.replace("|", "\n") + "\n").encode(encoding)


def read(text, **options):
    return wb.read_table(content(text), **options)


def cells(text):
    def typed(cell):
        try:
            return float(cell)
        except ValueError:
            return cell or None

    return [list(map(typed, line.split(","))) for line in text.split("|")]


def workbook(*sheets, merged=(), formats=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for i, text in enumerate(sheets):
        sheet = book.create_sheet(f"S{i}")
        for row in cells(text):
            sheet.append(row)
    for area in merged:
        sheet.merge_cells(area)
    for cell, style in formats:
        sheet[cell].number_format = style
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def use_tiny_blocks(monkeypatch):
    monkeypatch.setattr(grid, "HEAD_ROWS", 56)
    monkeypatch.setattr(delimited, "_SAMPLE_LINES", 30)
    monkeypatch.setattr(stream, "_SAMPLE_ROWS", 20)
    monkeypatch.setattr(stream, "_FIRST_CHARACTERS", 1)
    monkeypatch.setattr(stream, "_CHARACTERS_AT_A_TIME", 60)


def in_blocks(content, **options):
    with TextFile(io.BytesIO(content), ReadOptions(**options)).reading() as text:
        reader = stream.TableStream(text)
        while True:
            blocks = [block.astype(object) for block in reader.blocks(list(reader.start()))]
            if reader.is_confirmed():
                return pd.concat(blocks), reader.notes


def said(table):
    return " ".join(table.attrs["notes"])


def warnings(table):
    return [note for note in notes_of(table) if note.weight == "warning"]


def remedied(source, note):
    return wb.read_table(source, **{note.remedy.argument: note.remedy.value})
