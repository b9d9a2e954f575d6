"""The raw grid shows what was read, and marking it gives what `read_table(cells=)` gives."""

import gzip
import io
import re

import pandas as pd
import pytest

import workbench as wb
from tests.data.support import LOAM, SAND, SOILS, Y, content, read, workbook
from tests.panels.user import User
from workbench.panels.recipe import Upload

BOTH = pytest.mark.parametrize("write", [content, workbook, lambda text: gzip.compress(content(text))])
TWO = "Trial,,,,|,,,,|soil,y,,run,z|" + "|".join(
    f"{row},,r{i % 2},{i * i}.5" for i, row in enumerate(f"{SAND}|{LOAM}".split("|"))
)


def opened(source):
    return User.opening(source).does("apply_remedy", "cells", None)


def shaded(user, role):
    cells = re.findall(r"<td ([^>]*><button [^>]*)>", user.html())
    return [re.search(r'title="([A-Z]+\d+)', cell)[1] for cell in cells if f'data-role="{role}"' in cell]


def table_of(user):
    return user.state.recipe.source.data


@BOTH
def test_names_data_and_the_rest_have_their_own_shades(write):
    user = opened(write(f"Trial,||{SOILS}|Total,47.3"))
    assert shaded(user, "names") == ["A3", "B3"]
    assert shaded(user, "data") == [f"{column}{row}" for row in range(4, 12) for column in "AB"]
    assert shaded(user, "neither") == ["A1", "B1", "A2", "B2", "A12", "B12"]


@BOTH
@pytest.mark.parametrize("corners", [("D3", "E11"), ("E3", "D11"), ("E11", "D3")])
def test_mark_corner_twice_reads_those_cells(corners, write):
    user = opened(write(TWO)).clicks("data", "mark_corner", corners[0])
    assert "opposite corner of the table" in user.text() and table_of(user).shape == (8, 4)
    user.clicks("data", "mark_corner", corners[1])
    pd.testing.assert_frame_equal(table_of(user), wb.read_table(write(TWO), cells="D3:E11"))
    assert list(table_of(user)) == ["run", "z"] and shaded(user, "names") == ["D3", "E3"]
    assert "cells='D3:E11'" in user.state.recipe.source.code and not user.state.view.corner


def test_the_mark_survives_other_edits_and_can_be_undone_or_cleared():
    user = opened(content(TWO)).does("mark_corner", "A3").does("mark_corner", "B10").does("read_as", "missing", "4.3")
    pd.testing.assert_frame_equal(table_of(user), read(TWO, cells="A3:B10", missing=4.3))
    assert table_of(user.clicks("data", "read_as", "cells", None)).shape == (8, 4)
    assert table_of(user.does("undo")).shape == (7, 2)
    user.does("undo").does("undo")
    assert table_of(user).shape == (8, 4) and not user.state.view.corner


def test_the_same_corner_twice_gives_up_and_empty_cells_lose_nothing():
    user = opened(content(TWO)).does("mark_corner", "A3").does("mark_corner", "A3")
    assert not user.state.view.corner and user.state.recipe.source.upload.options.cells is None
    user.does("mark_corner", "C1").tries("mark_corner", "C9")
    assert "are empty" in user.text() and table_of(user).shape == (8, 4)
    user.clicks("data", "mark_corner", "A3").clicks("data", "mark_corner", "B11")
    assert table_of(user).y.tolist() == Y


def test_a_header_row_that_was_chosen_before_gives_way():
    user = opened(content(f"{SOILS}||crop,mass|rye,1.5|rye,2.5|oat,3.5|oat,4.5")).does("read_as", "header", 11)
    assert table_of(user.does("mark_corner", "A1").does("mark_corner", "B9")).y.tolist() == Y


def test_a_file_that_was_refused_can_be_marked():
    user = User().tries("open_file", Upload("a.csv", content(f"soil,y|{SAND}|loam,6.2,late,wet|{LOAM}")))
    assert shaded(user, "data") == [] and "D6" in shaded(user, "neither")
    user.tries("mark_corner", "A1").does("mark_corner", "B10")
    assert len(table_of(user)) == 9


def test_a_pasted_table_can_be_marked_and_its_text_stays_text():
    user = User().does("paste", f"<b>x</b>,|{SOILS}".replace("|", "\n")).does("fold", "reading")
    assert "<b>x" not in user.html("data")
    assert len(table_of(user.does("mark_corner", "A2").does("mark_corner", "B9"))) == 7


def test_of_a_large_table_the_ends_are_shown(monkeypatch):
    rows = [",".join(f"{(i * j) % 7}.5" for j in range(1, 41)) for i in range(300)]
    source = content("|".join([",".join(f"c{j}" for j in range(40)), *rows]))
    data = shaded(opened(source), "data")
    assert len(data) == 99 * 32 and data[-1] == "AN301"
    monkeypatch.setattr("workbench.panels.tabs.raw_cells._MOST_ROWS_SEARCHED", 50)
    user = opened(source + b"\n").does("mark_corner", "B1").clicks("data", "mark_corner", "C")
    pd.testing.assert_frame_equal(table_of(user), wb.read_table(source, cells="B1:C301"))


def test_a_file_that_names_its_own_columns_has_no_grid():
    read(SOILS).to_parquet(file := io.BytesIO())
    assert "opposite corners" not in opened(file.getvalue()).text("data")


def test_brackets_become_a_minus_by_a_button_and_the_fold_takes_that_back():
    user = opened(content(f"{SOILS}|loam,(8.71)")).clicks("data", "apply_remedy", "accounting", True)
    assert table_of(user).y.tolist() == [*Y, -8.71] and "are negative" in user.html()
    assert table_of(user.does("read_as", "accounting", None)).y.tolist() == [*Y, 8.71]
