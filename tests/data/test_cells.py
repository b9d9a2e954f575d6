import io

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from tests.data.support import SOILS, Y, content, read, remedied, said, warnings, workbook
from workbench.cli import main

BOTH = pytest.mark.parametrize("write", [content, workbook])


def column(cells, name="g"):
    return f"{name},y|" + "|".join(f"{cell},{i * 7 % 11}.5" for i, cell in enumerate(cells))


@pytest.mark.parametrize(
    "levels",
    [
        ["1.1", "1.10", "1.2"],
        [f"{a}.{b}" for a in range(1, 6) for b in range(1, 13)],
        ["1E1", "1E2", "2E1", "10E1"],
        ["1E1", "10", "11"],
        ["01", "02", "1"],
        ["9007199254740993", "9007199254740992"],
        ["None", *map(str, range(1, 12))],
    ],
    ids=lambda levels: levels[1],
)
def test_codes_that_look_like_numbers_stay_as_they_are_written(levels):
    assert read(column(levels * 2)).g.tolist() == levels * 2


@pytest.mark.parametrize(
    "cells",
    [
        ["1.1", "1.10", "2.35", "7.8", "3.62", "4.4"],
        ["0.5", "0.50", "1", "1.0"] * 3,
        ["1E-3", "2.5E2", "1E1", "4.75"],
        ["1e3", "1e4"] * 3,
        ["3E5", "2E6", "7E4", "1E6"],
    ],
    ids=lambda cells: cells[1],
)
def test_numbers_that_look_like_codes_are_numbers(cells):
    assert read(column(cells)).g.tolist() == list(map(float, cells))


@BOTH
@pytest.mark.parametrize("code", ["-999", "-99", "999", "9999", "-9999", "99", "-99.9", "-9", "888"])
def test_a_code_for_missing_is_pointed_out_and_a_button_leaves_it_out(code, write):
    source = write(f"{SOILS}|loam,{code}|sand,{code}")
    table = wb.read_table(source)
    (note,) = warnings(table)
    assert table.y.tolist() == [*Y, float(code), float(code)] and code in note.text
    mended = remedied(source, note)
    assert mended.y.dropna().tolist() == Y and len(mended) == 10 and not warnings(mended)


@pytest.mark.parametrize("cells", [[71, 85, 99, 60], [-1, 0, 1, -1], [-99, -80, -120, -101], [650, 999, 870, 1200]])
def test_an_ordinary_99_is_not(cells):
    assert not warnings(read(column(cells)))


def test_a_code_is_left_out_of_its_own_column_only_where_it_is_a_value_elsewhere():
    source = content("id,y|" + "|".join(f"{i},{99 if i == 5 else i % 7}" for i in range(1, 120)))
    table = remedied(source, warnings(wb.read_table(source))[0])
    assert table.isna().sum().tolist() == [0, 1]


def test_the_ways_to_name_missing_codes(tmp_path, capsys):
    text = f"{SOILS}|unknown,-999.0|sand,lost|sand,-9"
    for missing in (
        [-999, -9, "lost", "unknown"],
        {"y": [-999, -9, "lost"], "soil": "unknown"},
        "-999;-9; lost, unknown",
    ):
        table = read(text, missing=missing)
        assert table.y.dropna().tolist() == Y and table.soil.isna().sum() == 1
    with pytest.raises(wb.InputError, match="no column 'z'"):
        read(text, missing={"z": 1})
    (tmp_path / "a.csv").write_bytes(content(f"{SOILS}|sand,-999"))
    assert main(["anova", str(tmp_path / "a.csv"), "y ~ soil", "--missing", "-999"]) == 0
    assert "1 in y" in capsys.readouterr().err


@pytest.mark.parametrize("mark", ['""""', '"', "''", "〃", "ditto", "”"])
@pytest.mark.parametrize("separator", [",", "\t"])
def test_ditto_marks(mark, separator):
    text = "soil,dose,y|sand,1,4.3|~,~,5.1|~,2,4.0|~,2,5.6|loam,1,6.2|loam,~,7.4|~,2,6.8|~,~,7.9"
    table = read(text.replace("~", mark).replace(",", separator))
    assert table.to_dict("list") == {"soil": ["sand"] * 4 + ["loam"] * 4, "dose": [1, 1, 2, 2] * 2, "y": Y}


def test_bare_ditto_marks_in_the_last_column():
    assert read('y,g|4.3,a|5.1,"|6.2,b|7.4,"').g.tolist() == list("aabb")


@BOTH
def test_blanks_under_the_leading_labels_mean_as_above(write):
    source = write("soil,dose,y|sand,0.5,4.3|,,5.1|,1,4.0|,,5.6|loam,0.5,6.2|,,7.4|,1,6.8|,,7.9")
    table = wb.read_table(source)
    assert table.to_dict("list") == {"soil": ["sand"] * 4 + ["loam"] * 4, "dose": [0.5, 0.5, 1, 1] * 2, "y": Y}
    assert remedied(source, warnings(table)[0]).soil.isna().sum() == 6


@pytest.mark.parametrize(
    "text",
    [
        "g,y,remark|a,1.5,wilted|a,2.5,|b,3.5,late|b,4.5,|b,1.0,",
        "flag,y|x,1.5|,2.5|x,3.5|,4.5|,1.0",
        "g,y|a,1.5|a,2.5|,3.5|b,4.5|b,1.0|,2.0",
        "g,base,y|a,7.5,1.5|a,,2.5|b,8.25,3.5|b,,4.5",
        "y,x|1.5,1|,2|2.25,3|3.5,4|,5|4.75,6|1.25,7",
    ],
)
def test_other_blanks_stay_blank(text):
    pd.testing.assert_frame_equal(read(text), pd.read_csv(io.BytesIO(content(text))))


def test_blanks_that_may_mean_as_above_get_a_warning_and_a_button():
    source = content("id,day,soil,y|1,1,sand,4.3|2,2,,5.1|3,1,loam,4.0|4,2,,5.6")
    assert remedied(source, warnings(wb.read_table(source))[0]).soil.tolist() == ["sand", "sand", "loam", "loam"]


@pytest.mark.parametrize(
    "remark", ["one\ntwo", "a, b, c\nd, e, f", "1, 2\n\n3; 4; 5; 6\n", 'say ""no""\n# never', "\nx"]
)
@pytest.mark.parametrize("first", [True, False])
def test_quoted_text_may_run_over_several_lines(remark, first):
    rows = [[f'"{remark}"' if i % 3 == 0 else "", *row.split(",")] for i, row in enumerate(SOILS.split("|")[1:])]
    rows = [['"any\nremarks"', "soil", "y"], *rows]
    table = read("|".join(",".join(row if first else row[::-1]) for row in rows))
    assert table.y.tolist() == Y and table["any remarks"].notna().sum() == 3


def test_a_null_character_is_dropped():
    assert read("g,y|sa\0nd,1|sand\0,2|loam,3|loam,5").g.tolist() == ["sand", "sand", "loam", "loam"]


def test_two_stray_quotation_marks_do_not_swallow_the_rows_between():
    with pytest.raises(wb.InputError, match="Line 3 opens"):
        read('g,y|a,1|"b,2|a,3|b",4|a,5')


def test_a_decimal_is_read_as_the_nearest_float_on_every_path():
    values = np.random.default_rng(1).normal(size=3000) * 10.0 ** np.resize(np.arange(-30, 30), 3000)
    text = "g;y|" + "|".join(f"a;{value!r}" for value in values.tolist())
    for variant in (text, text.replace(".", ","), text + "|# the end"):
        assert read(variant).y.tolist() == values.tolist()


def test_percentages_beside_fractions_get_a_warning():
    assert "'15%'" in warnings(read("g,y|a,0.12|a,15%|b,0.18|b,0.2"))[0].text
    table = read("g,y|a,0.5%|a,15%|b,18|b,20%")
    assert table.y.tolist() == [0.5, 15, 18, 20] and not warnings(table) and "%" in said(table)


@BOTH
@pytest.mark.parametrize(
    "text", ["id,drug,y|1,A,1.5|2,,2.5|3,B,3.5|4,,1.0|5,A,2.0|6,,4.5", "drug,y|A,1.5|,2.5|,3.5|B,1.0|,2.0|,4.5"]
)
def test_blanks_that_may_mean_untreated_are_filled_only_on_request(text, write):
    table = wb.read_table(write(text))
    assert table.drug.count() < 4 and remedied(write(text), warnings(table)[0]).drug.count() == 6


def test_columns_that_are_blank_in_the_same_rows_are_named_together():
    source = content("id,arm,sex,y|" + "|".join(f"{i},{i % 2},{i // 3},{i}.5|{i},,,{i}.25" for i in range(6)))
    (note,) = warnings(wb.read_table(source))
    assert "arm and sex" in note.text and remedied(source, note).sex.tolist() == [0] * 6 + [1] * 6


@BOTH
@pytest.mark.parametrize(("cell", "plain"), [("(8.71)", 8.71), ("8.71-", "8.71-")])
def test_a_number_becomes_negative_only_on_request(cell, plain, write):
    source = write(f"{SOILS}|loam,{cell}")
    table = wb.read_table(source)
    (note,) = warnings(table)
    assert table.y.iloc[-1] == plain and remedied(source, note).y.tolist() == [*Y, -8.71]
    assert "accounting" not in said(wb.read_table(source, accounting=False))


def test_brackets_around_money_are_a_minus_and_a_grade_has_none():
    table = read("g,y|a,($1.50)|a,$2.40|b,$1.70|b,$3.90")
    assert table.y.tolist() == [-1.5, 2.4, 1.7, 3.9] and "is read as -1.5" in said(table)
    assert read(column(["2-", "2", "1", "3"] * 3)).g.tolist() == ["2-", "2", "1", "3"] * 3
    assert read(column(['"(1,2)"', '"(1,3)"'] * 2)).g.tolist() == ["(1,2)", "(1,3)"] * 2
    assert read(column(["[0.61]", "[0.5]", "[]"])).g.fillna(0).tolist() == [0.61, 0.5, 0]


def test_a_dash_is_a_level_beside_a_few_doses_and_a_gap_among_ratings():
    assert read(column(["-", "5%", "10%"] * 4)).g.tolist() == ["-", "5%", "10%"] * 4
    assert read(column(["-", "1", "2", "3", "2", "1"] * 2)).g.isna().sum() == 2


@pytest.mark.parametrize("rows", [6, 12])
def test_a_second_unit_is_named_and_nothing_is_scaled(rows):
    table = read(column([*(f"1{i}.5 mg" for i in range(rows)), "1.2 g"]))
    assert table.g.iloc[-1] == "1.2 g" and f"row {rows + 2} holds '1.2 g'" in warnings(table)[0].text


def test_times_stay_text_with_the_reason():
    assert "time of day" in said(read(column(["4:28", "2:37", "3:30", "0:22"])))
