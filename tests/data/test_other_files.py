import base64
import datetime as dt
import io
import sys
import zipfile

import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt

import workbench as wb
from tests.support import example

DATA = example("weight_gain").assign(gain=lambda d: d.gain / 7)
FROM_R = (
    "H4sIAAAAAAAAA4vgYmBgYGZgYWJiYGYFMhlYQ0PcdC2AYsIgDhDzgRTYf2AAAwcGKC0BZTAwgeX3vzCY+Gz592f7b0Bo+08quTl/f75lAJoMlGdk"
    "YGHgBKlLycwFUrwgfWB7QVKoSniLkxNzUlOsklPzSlKLoPYzOnDA7ENRzANVDKbgalm16lde+vEKyP4HdR8bLvfD+QJQWgPZHsb/aI5lQrOfA+if"
    "vMTc1GIgWxiqDmgngwCYDVHDlJMPY2VkQuSZwWHmeHPaJJAzkOhnFZh+ZE3OSSwuRjOUPcA/2DMiuQTKZQNzS9B1llTl56VCdcIEuV1Li/ILUvX9"
    "i4HuQnXNTAUHsCtmKjRAaMUGmGtY/xPpAJCBqI6AhY8AOD1BBBkrYYwqGCMXymDJL4YHGGtOPjBi0QzkLMov14MZCo4ckCv/////F82pMA1cKYkl"
    "iXppRUAtIPcBAJPFpKHyAgAA"
)


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_workbooks_with_a_cover_sheet_and_a_title(tmp_path, suffix):
    path = tmp_path / f"trial.{suffix}"
    with pd.ExcelWriter(path) as writer:
        pd.DataFrame(
            {"About": ["Title", "Author", "Year", "Site"], "this file": ["Feeding", "us", 2024, "barn"]}
        ).to_excel(writer, sheet_name="Cover", index=False)
        DATA.to_excel(writer, sheet_name="Data", index=False, startrow=2, startcol=1)
        DATA.head(5).to_excel(writer, sheet_name="Pilot", index=False)
    table = wb.read_table(path)
    pd.testing.assert_frame_equal(table, DATA)
    assert "The sheet 'Data' is read" in table.attrs["notes"][0]
    assert len(wb.read_table(path, sheet="Pilot")) == len(wb.read_table(path, sheet=2)) == 5
    with pytest.raises(wb.InputError, match="did you mean 'Pilot'"):
        wb.read_table(path, sheet="pilots")


def test_xls(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for r, row in enumerate([list(DATA), *DATA.to_numpy().tolist()]):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
    book.save(tmp_path / "old.xls")
    pd.testing.assert_frame_equal(wb.read_table(tmp_path / "old.xls"), DATA, check_exact=True)


def xls_with_percentages():
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for c, name in enumerate("gyz"):
        sheet.write(1, c + 1, name)
    for r, (y, number_format) in enumerate([(0.07, "0%"), (0.185, "0.0 %"), (1.2, "0.00%"), (0.5, "0%")], start=2):
        sheet.write(r, 1, "ab"[r % 2])
        sheet.write(r, 2, y, xlwt.easyxf(num_format_str=number_format))
        sheet.write(r, 3, r * r, xlwt.easyxf(num_format_str='0"%"'))
    book.save(file)
    return file.getvalue()


def test_percent_cells_of_xls_are_read_as_they_are_shown():
    table = wb.read_table(xls_with_percentages())
    assert (table.y.tolist(), table.z.tolist()) == ([7, 18.5, 120, 50], [4, 9, 16, 25])
    assert "In y, percent cells are read as they are shown: 12% is 12." in table.attrs["notes"]


def test_an_xls_whose_styles_cannot_be_read_keeps_its_values(monkeypatch):
    def fail(**arguments):
        raise AssertionError

    monkeypatch.setattr("xlrd.open_workbook", fail)
    table = wb.read_table(xls_with_percentages())
    assert table.y.tolist() == [0.07, 0.185, 1.2, 0.5] and "12% is read as 0.12" in table.attrs["notes"][0]


def test_merged_labels_dates_and_numbers_stored_as_text(tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ["pen", "day", "y"],
        ["north", dt.date(2024, 5, 1), 1.5],
        [None, dt.date(2024, 5, 2), "2.5"],
        ["south", dt.date(2024, 5, 1), 3],
    ]:
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(tmp_path / "a.xlsx")
    expected = {
        "pen": ["north", "north", "south"],
        "day": ["2024-05-01", "2024-05-02", "2024-05-01"],
        "y": [1.5, 2.5, 3],
    }
    assert wb.read_table(tmp_path / "a.xlsx").to_dict("list") == expected


def test_a_small_workbook_that_would_fill_the_memory_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "a", 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(wb.InputError, match="beyond the limit of 30,000,000 cells"):
        wb.read_table(tmp_path / "far.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as member,
    ):
        for _ in range(64):
            member.write(b" " * 2**24)
    with pytest.raises(wb.InputError, match="unpacks to 1,024 MB"):
        wb.read_table(tmp_path / "packed.xlsx")
    row = (
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value="1" '
        'table:number-columns-repeated="999"/></table:table-row>'
    )
    with zipfile.ZipFile(tmp_path / "repeats.ods", "w") as archive:
        archive.writestr("content.xml", f"<table:table>{row}</table:table>")
    with pytest.raises(wb.InputError, match="beyond the limit"):
        wb.read_table(tmp_path / "repeats.ods")


@pytest.mark.parametrize("suffix", ["sav", "dta"])
def test_value_labels_become_levels_in_the_order_of_their_codes(tmp_path, suffix):
    path = tmp_path / f"trial.{suffix}"
    coded = DATA.assign(sex=DATA.sex.map({"M": 1, "F": 2}))
    getattr(pyreadstat, f"write_{suffix}")(coded, path, variable_value_labels={"sex": {1: "male", 2: "female"}})
    study = wb.Study.from_formula("gain ~ sex", wb.read_table(path))
    assert study.layout.constants == ["sex[male]"]
    assert study.data.gain.tolist() == DATA.gain.tolist()


def test_sas_and_parquet(tmp_path):
    pyreadstat.write_xport(DATA, tmp_path / "trial.xpt")
    DATA.to_parquet(tmp_path / "trial.parquet")
    for name in ("trial.xpt", "trial.parquet"):
        pd.testing.assert_frame_equal(wb.read_table(tmp_path / name), DATA)
    (tmp_path / "cut.parquet").write_bytes((tmp_path / "trial.parquet").read_bytes()[:99])
    with pytest.raises(wb.InputError, match="damaged"):
        wb.read_table(tmp_path / "cut.parquet")


@pytest.mark.parametrize(
    ("suffix", "module", "extra"), [("sav", "pyreadstat", "stats"), ("parquet", "pyarrow.parquet", "parquet")]
)
def test_a_missing_extra_is_named(tmp_path, monkeypatch, suffix, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    (tmp_path / f"a.{suffix}").write_bytes(b"anything")
    with pytest.raises(wb.InputError, match=f"need the '{extra}' extra"):
        wb.read_table(tmp_path / f"a.{suffix}")


@pytest.mark.parametrize(
    ("kind", "shown", "stored", "first"),
    [
        ("dta", "%tm", 770, "2024-03"),  # Stata: tm(2024m3) is 770, tq(2024q2) 257, tw(2024w5) 3332, th(2024h2) 129
        ("dta", "%tq", 257, "2024-Q2"),
        ("dta", "%tw", 3332, "2024-W05"),
        ("dta", "%th", 129, "2024-H2"),
        ("xport", "MONYY7.", 23436, "2024-03"),  # days since 1960
        ("xport", "YYQ6.", 23436, "2024-Q1"),
        ("xport", "WEEKU5.", 23436, "2024-03-01"),
        ("sav", "MOYR8", (dt.date(2024, 3, 1) - dt.date(1582, 10, 14)).days * 86400, "2024-03-01"),
    ],
)
def test_dates_that_are_stored_as_counts_are_named(tmp_path, kind, shown, stored, first):
    data = pd.DataFrame({"t": [stored, stored * 1.02 // 1, None, stored], "y": [1.5, 2.5, 3.5, 4.5]})
    getattr(pyreadstat, f"write_{kind}")(data, tmp_path / "a", variable_format={"t": shown})
    table = wb.read_table(tmp_path / "a")
    assert (table.t[0], float(table.t[0]), table.t.count()) == (first, stored, 3)
    assert f"t ({first})" in table.attrs["notes"][0]


def test_matrix_columns_and_time_zones_of_r(tmp_path):
    """Written by saveRDS from y = c(1, 2, 6): z = scale(y), m = cbind(lo = y, hi = 2 * y), and two times."""
    table = wb.read_table(base64.b64decode(FROM_R))
    assert list(table) == ["y", "z", "m.lo", "m.hi", "oslo", "local"] and table["m.hi"].tolist() == [2, 4, 12]
    assert table.z.tolist() == pytest.approx([-2 / 7**0.5, -1 / 7**0.5, 3 / 7**0.5])
    assert str(table.oslo[0]) == "2024-06-01 00:00:00+02:00" and "given in UTC" in " ".join(table.attrs["notes"])
    wb.Study(table, "y", "oslo").save(tmp_path / "study.json")
    assert wb.load(tmp_path / "study.json").data.oslo.tolist() == table.oslo.tolist()
