"""The panels without a browser: act as a click would, draw, and read the page."""

import contextlib
import io
import json
import random
import threading
from dataclasses import replace
from html.parser import HTMLParser

import pandas as pd
import pytest

import workbench as wb
from workbench.display.markup import json_text
from workbench.panels import frame
from workbench.panels.page import Page
from workbench.panels.recipe import Upload
from workbench.panels.sources import starting_with
from workbench.panels.state import State
from workbench.panels.worker import Task, Worker
from workbench.progress import checkpoint
from workbench.samples import SAMPLES

TYPED = ["", "0.1", "1 2 3", "3 5 1.5", "a, b", "A:B", "y ~ A", "x: 1 -1", "<b>", "A: 1 -1 0; 1 1 -2"]


class Drawn(HTMLParser):
    def __init__(self, state):
        super().__init__()
        self.controls, self.texts, self.code, self.inside = [], [], "", ""
        self.page = Page(state)
        self.feed(frame.draw(self.page, None))
        state.tables = self.page.tables
        json_text(self.page.figures)

    def handle_starttag(self, tag, attributes):
        attributes, self.inside = dict(attributes), tag
        if tag == "option":
            self.controls[-1][1].append([json.loads(attributes["value"])])
        elif "data-does" in attributes:
            is_text = tag == "textarea" or attributes.get("type") == "text"
            if is_text:
                values = [[text] for text in TYPED]
            elif tag == "input":
                values = [["checked" not in attributes]]
            else:
                values = [] if tag == "select" else [[]]
            self.controls.append((attributes["data-does"], values))

    def handle_data(self, data):
        self.texts.append(data)
        if self.inside == "pre":
            self.code += data

    @property
    def text(self):
        return "".join(self.texts)


def act(state, *does):
    state.act(*does, cause=json.dumps(list(does[:-1]), default=str))
    return Drawn(state)


@pytest.mark.parametrize("name", [*SAMPLES, None])
def test_clicking_at_random_never_fails_and_show_python_always_runs(name, monkeypatch):
    monkeypatch.setattr("plotly.basedatatypes.BaseFigure.show", lambda self: None)
    state, chance = State(starting_with(name and wb.sample(name))), random.Random(name or "")
    for turn in range(48):
        if turn % 6 == 0:
            state.act("show_tab", list(frame.TABS)[(turn // 6 + 1) % len(frame.TABS)])
        by_action = {}
        for does, values in Drawn(state).controls:
            if not does.startswith(('["download"', '["open_sample"', '["show_tab"')):
                by_action.setdefault(tuple(json.loads(does)[: 2 if '"fold' in does else 1]), []).append((does, values))
        does, values = chance.choice(chance.choice(list(by_action.values())))
        state.act(*json.loads(does), *chance.choice(values), cause=does)
        if turn % 12 == 11:
            state.look(replace(state.view, opened=(*state.view.opened, "python")))
            if code := Drawn(state).code:
                names = {}
                with contextlib.redirect_stdout(io.StringIO()):
                    exec(code, names)
                assert names["study"].layout.constants == state.settings.study().layout.constants
                assert names["study"].rows_used == state.settings.study().rows_used


def test_an_error_leaves_the_last_good_result_marked_out_of_date():
    state = State(starting_with(wb.sample("weight_gain")))
    text = act(state, "set_role", "wheat", "covariate").text
    assert text.count("'wheat' must hold numbers") == 1
    assert "Out of date" in text and "depends on sex, wheat and litter" in text
    assert "Out of date" not in act(state, "set_role", "wheat", "block").text


def test_a_planned_layout_has_a_map_marks_and_identities():
    state = State(starting_with(None))
    act(state, "type_kind", "counts")
    act(state, "type_levels", 1, "1 2 3")
    for cell in ("11", "13", "22", "31", "33"):
        act(state, "type_cell", list(cell), "2")
    assert "4 of the 9 cells" in act(state, "show_tab", "cells").text
    assert "so there is 1 identity" in act(state, "show_tab", "constants").text
    assert "A[2] = B[2]" in act(state, "show_tab", "confounding").text


def test_a_published_table_can_be_typed_or_pasted():
    state = State(starting_with(None))
    act(state, "remove_factor", 1)
    act(state, "type_kind", "sd")
    for level, text in (("1", "4 1 2"), ("2", "6 3 2")):
        act(state, "type_cell", [level], text)
    assert state.settings.study().anova().table.f["A"] == pytest.approx(2.4)
    act(state, "paste", "A\tn\tmean\tvariance\np\t4\t1\t4\nq\t6\t3\t4\n")
    assert state.settings.study().anova().table.f["A"] == pytest.approx(2.4)


def test_a_level_emptied_whole_can_be_restored_but_a_factor_cannot_be_lost():
    state = State(starting_with(wb.sample("cell_means")))
    assert "✕" in act(state, "empty_cell", [["B", "2"]]).text
    assert "only one level" in act(state, "empty_cell", [["B", "3"]]).text
    act(state, "empty_cell", [["A", "1"], ["B", "2"]])
    assert state.settings.study().rows_used == 9  # that cell alone is back
    act(state, "empty_cell", [["A", "2"], ["B", "2"]])
    assert state.settings.study().rows_used == 11


def test_levels_and_effects_can_be_edited():
    state = State(starting_with(wb.sample("weight_gain")))
    act(state, "move_level", "sex", "F")
    act(state, "toggle_effect", "sex:wheat:litter")
    study = state.settings.study()
    assert study.layout.constants[0] == "sex[F]" and len(study.rank().effects) == 6
    act(state, "toggle_effect", "sex:wheat:litter")
    assert state.settings.recipe.spec.drop == ()


def test_a_file_that_cannot_be_read_loses_nothing():
    state = State(starting_with(wb.sample("weight_gain")))
    assert "neither text nor" in act(state, "open_file", Upload("photo.png", bytes(range(256)))).text
    assert state.settings.study().rows_used == 36


def test_a_slow_drawing_never_overwrites_a_newer_one():
    state, started, shown = State(starting_with(wb.sample("confounded"))), threading.Event(), []

    def draw():
        while state.recipe.spec.alpha == 0.2:
            started.set()
            checkpoint("Slow work")
        return state.recipe.spec.alpha

    worker = Worker(state, draw, lambda page, serial: shown.append((page, serial)), lambda *_: None)
    worker.submit(Task("set_alpha", ("0.2",), serial=1))
    assert started.wait(30)
    worker.submit(Task("set_alpha", ("0.3",), serial=2))
    worker.wait(30)
    assert shown == [(0.3, 2)]


def test_the_widget_hands_its_study_back_and_can_show_one_panel():
    study = wb.sample("confounded")
    bench = wb.Workbench(study, panels="constants")
    pd.testing.assert_frame_equal(bench.study.rank().effects, study.rank().effects)
    assert "The account" in bench._page and 'role=\\"tab\\"' not in bench._page
    with pytest.raises(wb.InputError, match="no data yet"):
        _ = wb.Workbench().study


def test_some_of_the_panels_have_no_button_to_the_others():
    state = State(starting_with(wb.sample("split_plot")))
    html = frame.draw(Page(state), ["design", "tables"]).replace("&quot;", '"')
    assert '["accept_design", "tables"]' in html and "More controls" not in html
    state.act("accept_design", "tables")
    assert "Type II analysis of variance" in frame.draw(Page(state), ["design", "tables"])
    assert "Show the results" not in frame.draw(Page(state), ["design"])
