import pytest

import workbench as wb
from tests.data.support import LOAM, SAND, SOILS, Y, content, read, said, warnings, workbook

BOTH = pytest.mark.parametrize("write", [content, workbook])
WIDE = "|".join(f"{row},{i + 1.5},{i * 2.25},{9.5 - i}" for i, row in enumerate(f"{SAND}|{LOAM}".split("|")))


@BOTH
@pytest.mark.parametrize(
    "text",
    [
        f"{SAND}|{LOAM}",
        f"clay,5.5|{SAND}|{LOAM}",
        f"clay,5|{SAND}|{LOAM}",
        f"sand,NA|{SAND}|{LOAM}",
        "P1,4.3|P2,5.1|P3,4.0|P4,5.6",
        "Ann,23,4.3|Bob,31,5.1|Cy,45,4.0|Di,28,5.6",
        "1,4.3|1,5.1|2,4.0|2,5.6",
        "1,2,3|2,2,5|3,1,4|4,1,2",
        "a,x|a,y|b,x|b,y",
        WIDE,
    ],
    ids=lambda text: text[:20],
)
def test_a_first_row_like_the_others_is_data(text, write):
    table = wb.read_table(write(text))
    assert len(table) == text.count("|") + 1 and table.columns[0] == "column 1"


@BOTH
@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("soil,0,50,100,200", "soil,0,50,100,200"),
        ("soil,1,2,3,4", "soil,1,2,3,4"),
        (",2020,2021,2022,2023", "column 1,2020,2021,2022,2023"),
        ("sand,a,b,c,d", "sand,a,b,c,d"),
        ("soil,base,10,20,30", "soil,base,10,20,30"),
        ("soil,H,,W,|,pre,post,pre,post", "soil,H pre,H post,W pre,W post"),
        (",H,,W,|soil,pre,post,pre,post", "soil,H pre,H post,W pre,W post"),
        ("soil,H,H,W,W|,pre,post,pre,post", "soil,H pre,H post,W pre,W post"),
        (",H,H,W,W|,pre,post,pre,post|soil,,,,", "soil,H pre,H post,W pre,W post"),
        ("soil,Yield,,,|,2020,2021,2022,2023", "soil,Yield 2020,Yield 2021,Yield 2022,Yield 2023"),
        (",Yield,,,|soil,2020,2021,2022,2023", "soil,Yield 2020,Yield 2021,Yield 2022,Yield 2023"),
        ("Trial,,,,||soil,H,,W,|,pre,post,pre,post|,cm,cm,kg,kg", "soil,H pre,H post,W pre,W post"),
        ("soil,2023,,2024,|,H,W,H,W", "soil,2023 H,2023 W,2024 H,2024 W"),
        ("soil,A,,,|,H,,W,|,1st,2nd,1st,2nd", "soil,A H 1st,A H 2nd,A W 1st,A W 2nd"),
        (
            "Where?,Rate these,,,Age|Response,Tea,Milk,Rum,Years",
            "Where? Response,Rate these Tea,Rate these Milk,Rate these Rum,Age Years",
        ),
        ("Q1,Q2,Q3,Q4,Q5|Which soil?,How tall?,How wide is it?,How heavy?,Your age", "Q1,Q2,Q3,Q4,Q5"),
        ("soil,a,b,c,d|Soil,Leaf length,Leaf width,Mass,Age|{1},{2},{3},{4},{5}", "soil,a,b,c,d"),
        (",,My trial,,|soil,a,b,c,d", "soil,a,b,c,d"),
        ("soil,a,b,c,|,cm,cm,kg,", "soil,a,b,c,column 5"),
        ("Site,North|Year,2024|Rain,512|Plots,8||soil,a,b,c,d", "soil,a,b,c,d"),
    ],
)
def test_the_rows_that_differ_from_the_data_give_the_names(header, names, write):
    table = wb.read_table(write(f"{header}|{WIDE}"))
    assert list(table) == names.split(",")
    assert table.iloc[:, 1].tolist() == Y


@BOTH
@pytest.mark.parametrize(
    "first", ["clay,dead,dead,dead,dead", "sand,lost,too dry,n.d.,none left", "clay,,,,", ",1,2,3,4"]
)
def test_an_odd_first_row_of_data_is_no_part_of_the_header(first, write):
    assert len(wb.read_table(write(f"soil,a,b,c,d|{first}|{WIDE}"))) == 9


@pytest.mark.parametrize("separator", [" ", "\t", ",", ";"])
@pytest.mark.parametrize("quote", ['"', ""])
@pytest.mark.parametrize("names", [range(1, 9), [3, 5, 8, 13, 21, 34, 55, 89], [f"car{i}" for i in range(8)]])
def test_row_names_as_r_writes_them(separator, quote, names):
    rows = [
        [f"{quote}{name}{quote}", str(y), f"{quote}s{i // 4}{quote}"]
        for i, (name, y) in enumerate(zip(names, Y, strict=True))
    ]
    table = read("|".join(separator.join(row) for row in [[f"{quote}y{quote}", f"{quote}soil{quote}"], *rows]))
    assert list(table) == ["column 1", "y", "soil"] and table.y.tolist() == Y


def test_a_column_may_be_named_like_one_of_its_levels():
    assert read("treatment,y|control,1|control,2|treatment,3|treatment,5").y.tolist() == [1, 2, 3, 5]


def test_a_cell_too_many_is_not_always_a_row_name():
    table = read("|".join(["soil,y", *(f"{row},ok" for row in SOILS.split("|")[1:])]))
    assert table.y.tolist() == Y and warnings(table)
    with pytest.raises(wb.InputError, match="Row 2 has 3 cells but the header has 2"):
        read("plant,y|" + "|".join(f"p{i},{y}".replace(".", ",") for i, y in enumerate(Y)))


def test_a_label_may_start_like_a_comment():
    table = read("tank,y,feed|# 1,4.0,a|# 1,,b|# checked, twice|# 2,4.9,b|# 2,5.2,a")
    assert table.tank.tolist() == ["# 1", "# 1", "# 2", "# 2"] and "1 comment row" in said(table)


def test_a_header_far_down_can_be_named():
    assert read("|".join(["a,b", *["x,1"] * 1000, "", SOILS]), header=1003).y.tolist() == Y


NUMBERS = "|".join(row.partition(",")[2] for row in WIDE.split("|"))


@BOTH
@pytest.mark.parametrize(
    ("text", "names"),
    [
        (f",Ctrl,,Drug,|{WIDE}", "column 1,Ctrl,Ctrl (2),Drug,Drug (2)"),
        (f"Ctrl,,Drug,|{NUMBERS}", "Ctrl,Ctrl (2),Drug,Drug (2)"),
        (f"0%,5%,10%,20%|{NUMBERS}", "0%,5%,10%,20%"),
        (f",Path,Speed,Turns,Rests|,Nose,Nose,Nose,Nose|,cm,cm/s,,s|{WIDE}", "column 1,Path,Speed,Turns,Rests"),
        (f"C1-T,C2,C3,C4,C5|Soil,a,b,c,d|{WIDE}", "Soil,a,b,c,d"),
        (f"Plate:,first,1.3,450,96|,1,2,3,4|{WIDE}", "column 1,1,2,3,4"),
    ],
    ids=lambda text: text[:20],
)
def test_names_as_instruments_and_programs_write_them(text, names, write):
    table = wb.read_table(write(text))
    assert list(table) == names.split(",") and len(table) == 8


@BOTH
@pytest.mark.parametrize("word", ["ND", "N/D", "n/t", "lost"])
@pytest.mark.parametrize("labels", [["M0", "M1", "M2", "M3", "M4"], ["Ann", "Bo", "Cy", "Di", "Ed"]])
def test_a_first_row_of_words_with_an_id_is_not_taken_for_units(word, labels, write):
    rows = [f"{label},{y},{y + 1:.1f}" for label, y in zip(labels[1:], Y, strict=False)]
    assert wb.read_table(write("|".join(["id,a,b", f"{labels[0]},{word},{word}", *rows]))).id.tolist() == labels


@pytest.mark.parametrize("text", ["0,10,20,40|30,36,20,32|27,40,30,35|29,38,43,20", f"Trial of May|{SAND}|{LOAM}"])
def test_rows_that_may_be_names_get_a_warning_that_leads_to_marking_the_table(text):
    (note,) = warnings(read(text))
    assert (note.remedy.argument, note.remedy.value) == ("cells", None)
