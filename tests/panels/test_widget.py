"""`Workbench` composes as any ipywidget does."""

import json

import ipywidgets
import pytest
import traitlets

import workbench as wb


def click(bench, *command):
    bench._receive(bench, {"kind": "action", "does": json.dumps(command), "serial": 1}, [])
    return bench.study


def page(bench):
    _ = bench.study  # which waits for the drawing
    return json.loads(bench._page)["html"]


def test_setting_the_study_shows_it_and_can_be_undone():
    bench, other = wb.Workbench(wb.sample("weight_gain")), wb.sample("cell_means")
    bench.study = other
    assert bench.study is other and other.verdict().answer in page(bench)
    assert click(bench, "undo").rows_used == 36
    bench.study = other.data
    assert bench.study.rows_used == 11
    with pytest.raises(wb.InputError, match="cannot show a int"):
        bench.study = 3


def test_an_observer_hears_of_each_change_and_of_nothing_else():
    bench, heard = wb.Workbench(wb.sample("weight_gain")), []
    bench.observe(
        lambda change: heard.append((change.old.rows_used, change.new.rows_used, bench.study.rows_used)), "study"
    )
    click(bench, "show_tab", "cells")
    click(bench, "empty_cell", [["litter", "I"]])
    bench.study = wb.sample("cell_means")
    click(bench, "show_tab", "tables")
    left = len(wb.sample("weight_gain").data.query("litter != 'I'"))
    assert heard == [(36, left, left), (left, 11, 11)]


def test_an_observer_that_fails_undoes_nothing():
    bench = wb.Workbench(wb.sample("weight_gain"))
    bench.observe(lambda change: 1 / 0, "study")
    assert "sex:wheat" not in click(bench, "set_order", 1).fit().effects and "failed" not in page(bench)


def test_two_linked_panels_follow_each_other():
    cells, tables = wb.Workbench(wb.sample("weight_gain"), panels="cells"), wb.Workbench(panels="tables")
    traitlets.link((cells, "study"), (tables, "study"))
    emptied = click(cells, "empty_cell", [["litter", "I"]])
    assert tables.study is emptied and "litter = I" in " ".join(emptied.notes)
    pooled = click(tables, "pool", "sex:wheat:litter")
    assert cells.study is pooled and pooled.rows_used == emptied.rows_used < 36
    assert "sex:wheat:litter" not in pooled.anova().table.index and tables.study is pooled


def test_other_arguments_go_to_the_widget():
    bench = wb.Workbench(wb.sample("cell_means"), layout={"width": "50%"})
    assert ipywidgets.HBox([bench]).children[0].layout.width == "50%"
    with pytest.raises(wb.InputError, match="did you mean 'panels'"):
        wb.Workbench(panel="cells")
