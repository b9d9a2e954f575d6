"""A remedy is an argument in Python, a flag in the shell and a button in the panels, and is absent from a report."""

import openpyxl
import pytest

import workbench as wb
from tests.designs import crossed
from tests.panels.test_state import act
from workbench.cli import main
from workbench.panels.recipe import Upload
from workbench.panels.sources import starting_with
from workbench.panels.state import State

TABLE = b"kind,mass\n,kg\nlow,1.5\nlow,2.5\nhigh,3.5\nhigh,4.5\nTotal,12\n"


def test_in_python_and_in_reports(tmp_path):
    study = wb.Study(wb.read_table(TABLE), "mass", "kind")
    assert "Row 2 is taken for units ('kg') and skipped; units_row=False keeps it." in study.anova().notes
    study.report(tmp_path / "report.html")
    study.report(tmp_path / "report.xlsx")
    cells = [row[0] for row in openpyxl.load_workbook(tmp_path / "report.xlsx")["Notes on the data"].values]
    for text in ((tmp_path / "report.html").read_text(encoding="utf-8"), " ".join(filter(None, cells))):
        assert "('kg') and skipped." in text and "units_row" not in text and "totals=" not in text


def test_in_the_shell(tmp_path, capsys):
    (tmp_path / "table.csv").write_bytes(TABLE)
    assert main(["anova", str(tmp_path / "table.csv"), "mass ~ kind"]) == 0
    assert "skipped; --no-units-row keeps it." in capsys.readouterr().err


def test_in_the_panels():
    state = State(starting_with(None))
    drawn = act(state, "open_file", Upload("table.csv", TABLE))
    assert "Keep those rows" in drawn.text and "totals=" not in drawn.text
    assert '["apply_remedy", "totals", false]' in dict(drawn.controls)
    act(state, "apply_remedy", "totals", False)
    assert state.recipe.model.n == 5


def test_a_button_nests_a_factor():
    data = wb.simulate({"team": 6}, n=2).assign(group=lambda table: (table["team"] + 1) // 2)
    state = State(starting_with(wb.Study(data, "y", ["group", "team"])))
    assert "Nest team in group" in act(state, "show_tab", "cells").text
    act(state, "apply_remedy", "nested", ["team", "group"])
    assert state.recipe.model.term_labels == ["group", "team(group)"]


def test_a_reader_gets_words_for_the_name_of_an_argument():
    with pytest.raises(wb.InputError, match="lower `order`") as refusal:
        wb.Study(crossed(A=3, B=3), "gain", ["A", "B"], order=2).anova()
    assert refusal.value.worded_for("reader").endswith("lower the order, drop an effect, or add rows.")
