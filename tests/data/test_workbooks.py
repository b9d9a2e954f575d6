import io
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table, text

import workbench as wb
from tests.data.support import SOILS, Y, said, warnings, workbook


def test_merged_doses_fill_their_rows_and_rows_that_are_wholly_merged_count_once():
    doses = wb.read_table(workbook("dose,y|0.5,1|,2|2.5,3|,5", merged=["A2:A3", "A4:A5"]))
    assert doses.dose.tolist() == [0.5, 0.5, 2.5, 2.5]
    cages = wb.read_table(workbook("diet,food|a,52|,|b,61|,|b,66", merged=["A2:A3", "B2:B3", "A4:A5", "B4:B5"]))
    assert cages.food.tolist() == [52, 61, 66]
    mice = wb.read_table(workbook("mouse,food,y|a,52,1|b,,2|c,61,3|d,,5", merged=["B2:B3", "B4:B5"]))
    assert "food" in warnings(mice)[0].text


@pytest.mark.parametrize("lower", ["pre,post", "2023,2024"])
def test_merged_headings(lower):
    rows = "|".join(f"{row},{i}.5" for i, row in enumerate(SOILS.split("|")[1:]))
    found = wb.read_table(workbook(f"Trial,,|soil,Yield,|,{lower}|{rows}", merged=["A1:C1", "A2:A3", "B2:C2"]))
    assert list(found) == ["soil", *(f"Yield {name}" for name in lower.split(","))] and len(found) == 8


def test_percent_cells_are_read_as_they_are_shown():
    styles = [("B2", "0%"), ("B4", "0.0 %"), ("B5", "0.00%"), ("C2", '0"%"')]
    found = wb.read_table(workbook("cover", "g,y,z|a,0.07,5|a,15%,6|b,0.185,7|b,1.2,9", formats=styles))
    assert (found.y.tolist(), found.z.tolist()) == ([7, 15, 18.5, 120], [5, 6, 7, 9])
    book, sheet, file = opendocument.OpenDocumentSpreadsheet(), table.Table(name="S"), io.BytesIO()
    for value in ("y", 0.07, 0.5, 0.25):
        row, cell = table.TableRow(), table.TableCell(valuetype="string")
        if value != "y":
            cell = table.TableCell(valuetype="percentage", value=value)
        cell.addElement(text.P(text=str(value)))
        row.addElement(cell)
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    book.write(file)
    assert wb.read_table(file.getvalue()).y.tolist() == [7, 50, 25]


@pytest.mark.parametrize(
    "codebook",
    [
        "code,meaning|1,sand|2,loam|3,clay|9,unknown",
        "variable,code,label|soil,1,sand|,2,loam|sex,0,male|,1,female|,-99,not given",
        "variable,width,label|soil,12,Soil type|y,8,Yield|plot,3,Plot",
        "Read me|The data are on the next sheet",
    ],
)
def test_a_codebook_is_not_the_table(codebook):
    assert wb.read_table(workbook(codebook, SOILS)).y.tolist() == Y
    assert wb.read_table(workbook(SOILS, codebook)).y.tolist() == Y


@pytest.mark.parametrize(
    "second", ["soil,mean|sand,4.75|loam,7.1|clay,1", "y,sand,loam|1,4.3,6.2|2,5.1,7.4|3,4,6.8", SOILS + "|a,1" * 20]
)
def test_a_small_first_sheet_of_data_is(second):
    assert wb.read_table(workbook(SOILS, second)).y.tolist() == Y


@pytest.mark.parametrize("cell", ["A1048576", "B1048576", "F1048576"])
@pytest.mark.parametrize("value", ["x", 7])
def test_a_stray_cell_in_the_last_row_is_skipped(cell, value):
    book, file = openpyxl.load_workbook(io.BytesIO(workbook(SOILS))), io.BytesIO()
    book.active[cell] = value
    book.save(file)
    found = wb.read_table(file.getvalue())
    assert list(found) == ["soil", "y"] and found.y.tolist() == Y and "1,048,576" in said(found)


def test_zip_headers_that_disagree_about_the_time_do_no_harm():
    content = bytearray(workbook(SOILS))
    for member in zipfile.ZipFile(io.BytesIO(content)).infolist():
        content[member.header_offset + 10] ^= 1
    assert wb.read_table(bytes(content)).y.tolist() == Y


def test_a_carriage_return_in_a_cell_is_not_left_as_its_escape():
    """The lower bound of python-calamine."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        for i, row in enumerate([["soil", "dry\r\nmass"], ["wet\r\nsand", 1.5], ["loam", 2.5]]):
            sheet.write_row(i, 0, row)
    assert wb.read_table(file.getvalue()).to_dict("list") == {"soil": ["wet sand", "loam"], "dry mass": [1.5, 2.5]}


def test_a_level_that_looks_like_rich_text_does_not_corrupt_a_report(tmp_path):
    """The lower bound of xlsxwriter."""
    level = "<r>a & b</r>"
    wb.Study(pd.DataFrame({"g": [level, "c"] * 4, "y": Y}), "y", "g").report(tmp_path / "report.xlsx")
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    assert level in {cell for sheet in book for row in sheet.values for cell in row}


def test_an_unformatted_fraction_among_percent_cells_gets_a_warning():
    found = wb.read_table(workbook("g,y|a,0.64|a,0.34|b,0.81|b,0.5", formats=[(f"B{i}", "0%") for i in (2, 3, 5)]))
    assert found.y.tolist() == [64, 34, 0.81, 50] and "below 1" in warnings(found)[0].text


def test_hidden_rows_errors_and_durations_in_xlsx():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet, minutes = book.add_worksheet(), book.add_format({"num_format": "mm:ss"})
        sheet.write_row(0, 0, ["g", "y", "wait", "clock"])
        for i, y in enumerate(Y, start=1):
            sheet.write_row(i, 0, ["ab"[i % 2], y])
            sheet.write(i, 2, 45 * i / 86400, minutes)
            sheet.write(i, 3, i / 24, book.add_format({"num_format": "hh:mm"}))
        sheet.write_formula("B3", "=1/0", None, "#DIV/0!")
        sheet.set_row(3, options={"hidden": True})
    found = wb.read_table(file.getvalue())
    assert found.wait.tolist() == [45 * i for i in range(1, 9)] and found.clock[0] == "01:00:00"
    assert found.y.count() == 7 and "In y, 1 #DIV/0! cell counts as missing: B3." in said(found)
    assert "Row 4 is hidden" in warnings(found)[0].text
    assert said(wb.read_table(file.getvalue(), cells="A5:B9", header=0)).count("hidden") == 0


def test_hidden_rows_and_errors_in_xls():
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for i, row in enumerate([["g", "y"], ["a", 1.5], ["a", 2.5], ["b"], ["b", 4.5]]):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    sheet.row(3).set_cell_error(1, "#DIV/0!")
    sheet.row(2).hidden = True
    book.save(file)
    found = wb.read_table(file.getvalue())
    assert "#DIV/0! cell counts as missing: B4" in said(found) and "Row 3 is hidden" in warnings(found)[0].text


def test_merged_cells_and_hidden_rows_in_ods():
    book, sheet, file = opendocument.OpenDocumentSpreadsheet(), table.Table(name="S"), io.BytesIO()
    for i, (y, label) in enumerate([("y", "g"), (1.5, "a"), (2.5, None), (3.5, "b"), (4.5, None)]):
        row = table.TableRow(visibility="collapse" if i == 3 else "visible")
        cells = [table.TableCell(valuetype="float", value=y) if i else table.TableCell(valuetype="string")]
        cells.append(table.TableCell(valuetype="string", numberrowsspanned=2 if i else 1))
        for cell, value in zip(cells, (y, label), strict=True):
            cell.addElement(text.P(text=str(value)))
            row.addElement(cell if value else table.CoveredTableCell())
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    book.write(file)
    found = wb.read_table(file.getvalue())
    assert found.g.tolist() == list("aabb") and [note.text[:15] for note in warnings(found)] == ["Row 4 is hidden"]
