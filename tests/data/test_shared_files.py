"""The files of ../shared/inputs/files and lab_files, against the outcomes that come with them."""

import json

import pytest

import workbench as wb
from tests.data.support import said, warnings
from tests.support import SHARED, shared
from workbench.cli import main

LISTED = SHARED / "inputs" / "files" / "expected.json"
EXPECTED = json.loads(LISTED.read_text()) if LISTED.exists() else {}


@pytest.mark.parametrize("name", [name for name in EXPECTED if not name.startswith("stream_")])
def test_a_file_has_its_right_outcome(name):
    expected = EXPECTED[name]
    try:
        table = wb.read_table(shared("inputs", "files", name))
    except wb.InputError as error:
        assert all(word in str(error) for word in expected["message_contains"])
        return
    assert all(word in said(table) for word in expected.get("message_contains", ()))
    assert (len(table), list(table)) == (expected.get("rows", len(table)), expected.get("columns", list(table)))
    assert {key: table[key].sum() for key in expected.get("sum", {})} == pytest.approx(expected.get("sum", {}))
    assert {key: table[key].tolist() for key in expected.get("values", {})} == expected.get("values", {})
    assert {key: table[key].nunique() for key in expected.get("levels", {})} == expected.get("levels", {})


@pytest.mark.parametrize("name", [name for name in EXPECTED if name.startswith("stream_")])
def test_a_long_file_has_its_right_table(name, tmp_path, capsys):
    header, *rows = shared("inputs", "files", name).read_bytes().splitlines()
    separator = b";" if b";" in header else b","
    long = [row + separator + b"x" * 400 for row in rows[:8] * 1400 + rows[8:] * 1400]
    (tmp_path / name).write_bytes(b"\n".join([header + separator + b"padding", *long]))
    assert main(["anova", str(tmp_path / name), EXPECTED[name]["formula"], "--format", "json"]) == 0
    found = {row["effect"]: [row["df"], row["ss"]] for row in json.loads(capsys.readouterr().out)["table"]}
    for effect, row in EXPECTED[name]["type_2_table"].items():
        assert found[effect] == pytest.approx([row["df"], row["SS"]], abs=1e-4)


PLATE = list(map(str, range(1, 13)))
LAB_FILES = {  # rows, some of the names, words of a note, and whether that note is a warning
    "agg.rds": (2, ["len.m", "len.s"]),
    "control_blank.csv": (12, [], "blank cells count as missing", True),
    "dead_last_animal.csv": (12, []),
    "div0.xlsx": (12, [], "2 #DIV/0! cells count as missing", False),
    "dose_header.csv": (7, [], "may hold the column names", True),
    "durations.xlsx": (12, [], "in seconds", False),
    "eprime_statview.txt": (12, ["Subject", "Stim.RT"], "3 rows above", True),
    "ethovision.csv": (12, ["Distance moved", "Velocity"]),
    "gen5.xlsx": (8, PLATE),
    "hidden_rows.xlsx": (12, [], "Rows 4 and 5 are hidden", True),
    "level_all_dropped.csv": (6, []),
    "level_std_dropped.csv": (32, []),
    "lod_first_nd_slash.csv": (12, [], "row 2 holds 'N/D'", True),
    "lsd_below.csv": (7, [], "'LSD (5%)'", True),
    "merged.ods": (6, [], "merged", False),
    "minitab_c.txt": (12, ["Trt", "Y"], "'C1-T'", True),
    "notes_below.csv": (12, []),
    "paren_estimated.csv": (12, [], "'(8.71)' is read as 8.71", True),
    "pct_and_control.csv": (12, [], "'-' is a level", False),
    "pct_header.csv": (6, ["0%", "5%", "10%", "20%"]),
    "pct_mixed.xlsx": (12, [], "plain numbers below 1", True),
    "person_max.csv": (6, []),
    "prism_grouped.csv": (3, ["Control", "Control (3)", "Treated", "Treated (3)"]),
    "psychopy_list.csv": (12, [], "is read as 0.4228", False),
    "quantstudio.txt": (12, ["CT"], "'Undetermined'", True),
    "redcap_long.csv": (18, [], "In arm and sex", True),
    "scale.rds": (6, ["z"]),
    "softmax.txt": (8, PLATE, "2 rows above", True),
    "tz.rds": (6, ["t"]),
    "unit_mixed.csv": (12, [], "row 7 holds '1.2 g'", True),
    "zero_filled_down.xlsx": (42, [], "row 14", True),
}


@pytest.mark.parametrize("name", LAB_FILES)
def test_a_file_from_a_laboratory_has_its_right_outcome(name):
    rows, names, words, is_warning = (*LAB_FILES[name], "", False)[:4]
    table = wb.read_table(shared("inputs", "lab_files", name))
    assert len(table) == rows and set(names) <= set(table) and words in said(table)
    assert [words in note.text for note in warnings(table)] == [True] * is_warning
