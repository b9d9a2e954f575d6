import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench as wb

CLEAN = (
    "soil,crop,yield\nsand,rye,43.25\nloam,rye,1037.5\nsand,orge d'été,44.0\nloam,orge "
    "d'été,0.5\nsand,rye,41.0\nloam,rye,39.75\n"
)
LINES = CLEAN.splitlines()


def read(text, encoding="utf-8", **options):
    return wb.read_table(text.encode(encoding), **options)


def notes(table):
    return " ".join(table.attrs["notes"])


def lines(*rows):
    return "\n".join(rows) + "\n"


@pytest.mark.parametrize(
    ("text", "encoding", "note"),
    [
        (CLEAN, "utf-8-sig", ""),
        (CLEAN, "utf-16", ""),
        (CLEAN, "utf-16-le", "UTF-16"),
        (CLEAN, "cp1252", "cp1252"),
        (CLEAN, "mac_roman", "mac_roman"),
        (CLEAN.replace("\n", "\r"), "utf-8", ""),
        (CLEAN.replace(",", "\t"), "utf-8", "tabs"),
        (CLEAN.replace(",", ";").replace(".", ","), "utf-8", "decimal mark is a comma"),
        (CLEAN.replace(",", ";").replace(".", ",").replace("1037", "1.037"), "utf-8", "thousands"),
        (CLEAN.replace("1037.5", '"1,037.5"'), "utf-8", "thousands"),
        (CLEAN.replace("1037.5", "1\u202f037.5"), "utf-8", "thousands"),
        ("sep=;\n" + CLEAN.replace(",", ";"), "utf-8", ""),
        (lines("Field trial, spring", "", *LINES), "utf-8", "above the table"),
        (lines("Trial,,", "Year:,2024,", ",,", *LINES), "utf-8", "2 rows above"),
        (lines("# exported, by hand, today", *LINES[:3], "# second day", *LINES[3:]), "utf-8", "comment"),
        (lines(LINES[0], ",,t/ha", *LINES[1:]), "utf-8", "units"),
        (lines(LINES[0], "type,name,(kg)", *LINES[1:]), "utf-8", "units"),
        (lines(LINES[0], "-,-,-", *LINES[1:]), "utf-8", "units"),
        (lines("```csv", *LINES, "```"), "utf-8", "comment"),
        (CLEAN.replace("43.25", "４３．２５").replace("sand,rye,41", "ｓａｎｄ,rye,41"), "utf-8", "Unicode form"),
        (lines(*LINES, "Total,,1206"), "utf-8", "total"),
        (lines(*LINES, "", "Mean,,201", "Source: our own records,,"), "utf-8", "footnote"),
        (lines(*LINES[:3], ",,", "", *LINES[3:]), "utf-8", "2 blank rows"),
        (lines(*LINES[:4], *LINES[:1], *LINES[4:]), "utf-8", "repeated header"),
        (lines(*(f",{line}," for line in LINES)), "utf-8", "2 blank columns"),
        (CLEAN.replace(",", " , "), "utf-8", "spaces"),
        (
            lines(*("".join(cell.ljust(14) for cell in line.split(",")) for line in LINES)),
            "utf-8",
            "separated by spaces",
        ),
        (
            lines(*(f"| {line.replace(',', ' | ')} |" for line in [LINES[0], "---,---,---", *LINES[1:]])),
            "utf-8",
            "bars",
        ),
    ],
)
def test_an_ordinary_file_reads_like_a_clean_one_and_says_what_was_guessed(text, encoding, note):
    table = read(text, encoding)
    pd.testing.assert_frame_equal(table, pd.read_csv(io.StringIO(CLEAN)))
    assert note in notes(table)
    assert set(table.attrs["notes"]) <= set(wb.Study(table, "yield", "soil").rank().notes)


def test_one_stray_byte_does_not_garble_a_utf8_file():
    assert set(wb.read_table(CLEAN.encode() + b"sand,ma\xefs,1\n").crop) == {"rye", "orge d'été", "maïs"}


def test_a_unit_is_taken_off_measurements_but_not_off_a_few_doses():
    table = read(lines("dose,mass", *(f"{10 * (i % 3)} mg,{i}.5 g" for i in range(12))))
    assert (table.dose[1], table.mass[1]) == ("10 mg", 1.5)
    assert "the unit 'g'" in notes(table)


def test_a_clean_file_needs_no_note():
    assert notes(read(CLEAN)) == ""


@pytest.mark.parametrize(("word", "encoding"), [("пшеница озимая", "cp1251"), ("小麦と大麦の品種", "cp932")])
def test_other_scripts_in_legacy_encodings(word, encoding):
    assert word in set(read(CLEAN.replace("orge d'été", word), encoding).crop)


def test_a_truly_ambiguous_number_is_settled_by_an_option():
    text = "g\ty\na\t1,234\nb\t2,500\na\t7,125\n"
    with pytest.raises(wb.InputError, match=r"'y' is ambiguous.*decimal="):
        read(text)
    assert read(text, decimal=",").y.tolist() == [1.234, 2.5, 7.125]
    assert read(text, decimal=".").y.tolist() == [1234, 2500, 7125]
    guessed = read(text.replace("\t", ";"))
    assert guessed.y[0] == 1.234 and "ambiguous" in notes(guessed)


def test_only_blanks_are_missing_in_text_and_the_usual_markers_in_numbers():
    table = read(lines("drug,y", "None,1.5", "NA,NA", ",2", "aspirin,#N/A", "None,.", "NA,4"))
    assert table.drug.fillna("?").tolist() == ["None", "NA", "?", "aspirin", "None", "NA"]
    assert table.y.isna().tolist() == [False, True, False, True, True, False]
    assert "'NA' and 'None' are levels" in notes(table)


def test_stray_spellings_merge_but_genotypes_do_not():
    rows = [
        f"{sex},{gene},{i}"
        for i, (sex, gene) in enumerate(
            zip(["Male"] * 5 + ["male", "Male ", "Fe\u0301m", "Fém"], ["AA"] * 7 + ["Aa", "aa"], strict=True)
        )
    ]
    text = lines("sex,gene,y", *rows)
    assert read(text).nunique()[["sex", "gene"]].tolist() == [2, 3]
    assert "reading 'male' as 'Male'" in notes(read(text)) and "stay separate levels" in notes(read(text))
    assert read(text, merge_levels=False).nunique()[["sex", "gene"]].tolist() == [5, 3]
    assert read(text, merge_levels=True).nunique()[["sex", "gene"]].tolist() == [2, 1]


def test_dates_and_booleans_are_factors():
    table = read(
        lines(
            "day,wet,y",
            *(
                f"{day},{wet},{i % 5}"
                for i, (day, wet) in enumerate(
                    [("30/01/2024", "TRUE"), ("02/02/2024", "FALSE"), ("02/02/2024", "TRUE")] * 2
                )
            ),
        )
    )
    assert wb.Study.from_formula("y ~ day + wet", table).layout.constants == ["day[2024-01-30]", "wet[False]"]


def test_duplicate_empty_and_absent_headers():
    assert list(read(lines("a,,a,y", "p,1,u,2", "q,3,v,4")).columns) == ["a", "column 2", "a (2)", "y"]
    assert read(lines(*LINES[1:])).shape == (6, 3)
    assert list(read(lines("plot,2019,2020", "p,1.5,2.5", "q,3.5,4.5", "r,3,4")).columns) == ["plot", "2019", "2020"]


def test_a_slip_in_a_number_is_never_dropped_and_is_named_by_its_row_in_the_file():
    for position in (1, 4, 6):
        rows = list(LINES)
        rows[position] = "sand,rye,4x"
        with pytest.raises(wb.InputError, match=f"row {position + 3} has '4x'"):
            wb.Study(read(lines("Title", rows[0], "", *rows[1:])), "yield", "soil")


def test_guesses_about_rows_can_be_reversed():
    text = lines(LINES[0], ",,t/ha", *LINES[1:], "Total,,1206")
    assert len(read(text, units_row=False, totals=False)) == 8


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"a,b\n", "no rows"),
        (bytes(range(256)) * 4, "neither text nor"),
        (b"<!DOCTYPE html><html>", "web page"),
        (b"a,y\np,1\nq,2,5\np,3\nq,4\n", "Row 3 has 3 cells"),
        (b'a,y\np,1\n"q,2\np,3\nq,4\np,5\n', "Line 3 opens a quotation mark"),
        (b"PK\x03\x04 broken", "damaged"),
        (b"a," * 20_000 + b"\n" + b"1," * 20_000, "limit of 16,384"),
    ],
    ids=range(8),
)
def test_what_cannot_be_read_gets_a_sentence(content, message):
    with pytest.raises(wb.InputError, match=message):
        wb.read_table(content)


WORDS = st.sampled_from(
    ["sand", "loam; wet", "clay, dry", 'the "best"', "été", "x-1", "a|b", "two words", "=1+1", "None"]
)


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(
    levels=st.lists(WORDS, min_size=2, max_size=4, unique=True),
    seed=st.integers(0, 10**6),
    separator=st.sampled_from(",;\t|"),
    comma=st.booleans(),
    grouped=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    extras=st.sets(st.sampled_from(["title", "units", "blank", "total"])),
)
def test_random_tables_in_random_dialects_come_back(
    levels, seed, separator, comma, grouped, encoding, ending, quoting, extras
):
    random = np.random.default_rng(seed)
    size = int(random.integers(4, 12)) * len(levels)
    table = pd.DataFrame({"group": np.resize(levels, size), "count": random.integers(0, 99, size)})
    table["mass"] = (random.normal(size=size) * 10.0 ** random.integers(0, 6)).round(2)
    table = table[random.permutation(table.columns)] if "total" not in extras else table

    def written(value):
        text = (f"{value:,.2f}" if grouped else repr(value)) if isinstance(value, float) else str(value)
        return text.translate(str.maketrans(",.", ".,")) if comma and isinstance(value, float) else text

    rows = [list(map(written, row)) for row in table.astype(object).to_numpy()]
    rows[2:2] = [[]] * ("blank" in extras)
    rows = (
        [["Results of the trial"]] * ("title" in extras)
        + [list(table)]
        + [["kg" * (name == "mass") for name in table]] * ("units" in extras)
        + rows
    )
    file = io.StringIO()
    csv.writer(file, delimiter=separator, lineterminator=ending, quoting=quoting).writerows(
        rows + [["Total", str(table["count"].sum()), written(round(float(table.mass.sum()), 2))]] * ("total" in extras)
    )
    pd.testing.assert_frame_equal(read(file.getvalue(), encoding), table, check_exact=True)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("y\n1,5\n2,25\n3,1\n", {"y": [1.5, 2.25, 3.1]}),
        ('"g" "y"\n"1" "x" 1.5\n"2" "z" 2\n"3" "x" 3\n', {"column 1": [1, 2, 3], "g": list("xzx"), "y": [1.5, 2, 3]}),
        ("g,y\nq,NA\na,1\nb,2\na,3\n", {"g": list("qaba"), "y": [-1, 1, 2, 3]}),
        ("g,y\nq,dead\na,1\nb,2\na,3\n", {"g": list("qaba"), "y": ["dead", "1", "2", "3"]}),
        ("Trial 3, May\ng,y\na,1\nb,2\na,3\n", {"g": list("aba"), "y": [1, 2, 3]}),
        ("g,y\nLow,1\nMid,2\nMax,3\n", {"g": ["Low", "Mid", "Max"], "y": [1, 2, 3]}),
        ("g,y\n01,1\n02,2\n01,3\n", {"g": ["01", "02", "01"], "y": [1, 2, 3]}),
        (
            "soil type   dry weight\nsandy loam  1.5\nclay        2.5\nsandy loam  3.0\nclay\n",
            {"soil type": ["sandy loam", "clay"] * 2, "dry weight": [1.5, 2.5, 3, -1]},
        ),
    ],
    ids=range(8),
)
def test_small_tables_where_the_header_or_the_columns_are_easy_to_mistake(text, expected):
    assert read(text).fillna(-1).to_dict("list") == expected
