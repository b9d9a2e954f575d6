"""`cells` reads one rectangle of a sheet or text, and nothing around it."""

import io
import json

import pandas as pd
import pytest

import workbench as wb
from tests.data.support import LOAM, SAND, SOILS, Y, content, in_blocks, read, said, use_tiny_blocks, warnings, workbook
from workbench.cli import main
from workbench.data.origin import row_numbers_of

BOTH = pytest.mark.parametrize("write", [content, workbook])
AMID = "|".join(["a,b,c,d", "1,2,3,4", "", *(f"x,{row},9,more" for row in SOILS.split("|")), "7,7,7,7", "8,8,8,8"])


@BOTH
@pytest.mark.parametrize("cells", ["B4:C12", "c12:b4", "$B$4:$C$12", " B12 : C4 "])
def test_only_the_marked_cells_are_read_and_rows_keep_their_numbers(cells, write):
    table = wb.read_table(write(AMID), cells=cells)
    pd.testing.assert_frame_equal(table, read(SOILS))
    assert said(table) == f"Only the cells {cells} are read." and row_numbers_of(table).number(0) == 5


@BOTH
def test_the_names_may_be_left_out_or_be_numbers(write):
    assert wb.read_table(write(AMID), cells="B5:C12")["column 2"].tolist() == Y
    doses = write("0,10,20,40|30,36,20,32|27,40,30,35|29,38,43,20")
    table = wb.read_table(doses, cells="A1:D4")
    assert list(table) == ["0", "10", "20", "40"] and not warnings(table)
    assert len(wb.read_table(doses, cells="A1:D4", header=0)) == 4


@BOTH
def test_the_area_may_reach_beyond_the_table(write):
    for cells in ("A1:Z99", "A1:B"):
        pd.testing.assert_frame_equal(wb.read_table(write(SOILS), cells=cells), read(SOILS))


def test_within_the_area_only_proved_summaries_go():
    table = read(f"soil,y|{SAND}|Total,19|{LOAM}||left out by JS", cells="A1:B")
    assert table.y.dropna().tolist() == Y and table.soil.iloc[-1] == "left out by JS"


def test_in_blocks_and_from_the_shell(monkeypatch, tmp_path, capsys):
    use_tiny_blocks(monkeypatch)
    source = content("|".join(["x,soil,y", *[f"x,{row}" for row in f"{SAND}|{LOAM}".split("|")] * 20, "x,sand,1,2,3"]))
    assert in_blocks(source, cells="B1:C161")[0].y.tolist() == Y * 20
    (tmp_path / "a.csv").write_bytes(content(AMID))
    assert main(["anova", str(tmp_path / "a.csv"), "y ~ soil", "--cells", "B4:C12", "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["table"][0]["ss"] == pytest.approx(2 * (7.075 - 4.75) ** 2)


@pytest.mark.parametrize(
    ("cells", "message"), [("B4", "two corners"), ("A0:B2", "two corners"), ("K1:M9", "empty"), ("A1:ZZZ9", "limit")]
)
def test_a_bad_range_gets_a_sentence(cells, message):
    with pytest.raises(wb.InputError, match=message):
        read(SOILS, cells=cells)


def test_a_file_that_names_its_own_columns_has_no_cells():
    read(SOILS).to_parquet(file := io.BytesIO())
    with pytest.raises(wb.InputError, match="for sheets and text"):
        wb.read_table(file.getvalue(), cells="A1:B3")
