"""What the browser keeps, and the snapshot that a notebook keeps, without a browser."""

import json
import random
from dataclasses import replace

import pandas as pd
import pytest

import workbench as wb
from tests.panels.test_state import Drawn
from workbench.panels import drafts, frame, headline
from workbench.panels.page import Page
from workbench.panels.recipe import Upload
from workbench.panels.snapshot import snapshot_of
from workbench.panels.sources import starting_with
from workbench.panels.state import State
from workbench.saving.study_file import serialise

DATA = wb.simulate({"soil": ["sand", "loam"], "seed": ["a", "b", "c"]}, {"soil": [0, 4]}, n=3, seed=2)
FILE = Upload("trial.csv", DATA.to_csv(index=False, sep=";", decimal=",").encode())


def opened(upload=FILE):
    state = State(starting_with(None))
    state.act("open_file", upload)
    return state


def kept(state):
    """Put together as the script does it."""
    draft = drafts.draft_of(state, None)
    members = b"".join(b',"%s":%s' % (name.encode(), part.content()) for name, part in draft.parts.items())
    return draft.head.encode()[:-1] + members + b"}"


def reloaded(content):
    state = State(starting_with(wb.sample()))
    state.act("come_back", content, cause='["come_back"]')
    return state


def page(state):
    """Without what is not kept: the steps to undo, and the last click's message."""
    return frame.draw(Page(State(replace(state.settings, view=replace(state.view, opened=("python",))))), None)


@pytest.mark.parametrize("start", ["file", "pasted", "weight_gain", "cell_means", "gun_loading", "six_responses"])
def test_whatever_is_clicked_comes_back(start):
    uploads = {"file": FILE, "pasted": Upload("a pasted table", DATA.to_csv(index=False, sep="\t"))}
    state = opened(uploads[start]) if start in uploads else State(starting_with(wb.sample(start)))
    chance = random.Random(start)
    for step in range(12):
        state.act("show_tab", "data" if step % 2 else chance.choice(list(frame.TABS)))
        does, values = chance.choice([each for each in Drawn(state).controls if each[1]])
        does = json.loads(does)
        if does[0] not in ("download", "open_sample"):
            state.act(*does, *chance.choice(values))
        again = reloaded(kept(state))
        assert page(again) == page(state) and again.view == state.view and again.past == []
        draft = drafts.draft_of(again, None)
        assert draft.resumed and draft.work == drafts.draft_of(state, None).work


def test_a_draft_is_a_saved_study_unless_that_could_be_misread(tmp_path):
    state = opened()
    (tmp_path / "kept.json").write_bytes(kept(state))
    pd.testing.assert_frame_equal(wb.load(tmp_path / "kept.json").anova().table, state.settings.study().anova().table)

    before = drafts.draft_of(state, None)
    state.commit(state.settings.with_scale("y", "reciprocal").excluding(2, "spilt"))
    assert drafts.draft_of(state, None).for_page()["parts"] == before.for_page()["parts"]
    assert serialise(reloaded(kept(state)).settings.saved()) == serialise(state.settings.saved())
    (tmp_path / "kept.json").write_bytes(kept(state))
    with pytest.raises(wb.InputError, match="not a saved study"):
        wb.load(tmp_path / "kept.json")


def with_a_refused_model():
    state = opened(Upload("one.csv", b"g,y\na,1\na,2\na,4\n"))
    state.change_model(responses=("y",), factors=("g",))
    return state


def test_a_refused_model_and_an_unread_file_come_back():
    state = with_a_refused_model()
    with pytest.raises(wb.InputError):
        state.settings.saved()
    assert page(reloaded(kept(state))) == page(state)

    state = opened(Upload("doubt.tsv", b"g\ty\na\t1,234\na\t2,345\nb\t3,456\nb\t4,567\n"))
    again = reloaded(kept(state))
    assert again.problem.message == state.problem.message
    again.act("read_as", "decimal", ",")
    assert again.recipe.source.data.y.tolist() == [1.234, 2.345, 3.456, 4.567]


def test_a_typed_layout_comes_back_while_it_is_still_empty():
    state = State(starting_with(None))
    state.act("type_response", "height")
    again = reloaded(kept(state))
    assert again.recipe.source.entry.response == "height" and page(again) == page(state)


def test_a_large_table_is_kept_as_its_file(monkeypatch):
    monkeypatch.setattr(drafts, "_MOST_CELLS_BESIDE_A_FILE", 10)
    state = opened()
    state.act("read_as", "separator", ";")
    assert list(drafts.draft_of(state, None).parts) == ["file"]
    again = reloaded(kept(state))
    assert page(again) == page(state) and again.recipe.source.upload.options.separator == ";"


def test_only_a_sample_that_was_changed_counts_as_work():
    state = State(starting_with(wb.sample()))
    state.act("show_tab", "cells")
    state.act("open_sample", "confounded")
    assert not drafts.draft_of(state, None).edited
    state.act("set_order", 1)
    assert drafts.draft_of(state, None).edited and drafts.draft_of(opened(), None).edited
    assert drafts.draft_of(State(starting_with(None)), None) is None


@pytest.mark.parametrize(
    "damage, message",
    [
        (lambda content: content[:-9], "damaged"),
        (lambda content: content.replace(b'"files":', b'"filez":'), "damaged"),
        (lambda content: content.replace(b'"version":', b'"version":9'), "newer Workbench"),
    ],
)
def test_a_damaged_draft_changes_nothing(damage, message):
    state = reloaded(damage(kept(opened())))
    assert message in state.problem.message and state.recipe.source.name == "weight_gain"
    assert not drafts.draft_of(state, None).resumed  # or the sample could be written over what was kept


def test_a_draft_cannot_put_code_into_show_python():
    content = kept(opened()).replace(b"wb.read_table('trial.csv'", b"wb.read_table(print('planted')")
    assert b"planted" in content and "planted" not in page(reloaded(content))


def test_the_snapshot_has_the_answer_and_no_controls(monkeypatch):
    settings = opened(Upload("<i>.csv", FILE.content)).settings
    snapshot = snapshot_of(settings, None, "key")
    assert (
        "soil" in snapshot["text/plain"] and "<i>.csv" in snapshot["text/plain"] and "<i>" not in snapshot["text/html"]
    )
    assert "soil" not in snapshot_of(settings, ["cells"], "key")["text/html"]
    monkeypatch.setattr(headline, "draw", lambda page, doubts: frame.TABS["ranking"](page))
    busy = snapshot_of(settings, None, "key")["text/html"]
    assert "soil" in busy and not any(f"<{name}" in busy for name in ("button", "select", "input", "figure"))


def test_a_host_that_takes_one_output_gets_the_snapshot_with_the_widget():
    bench = wb.Workbench(wb.sample("weight_gain"))
    assert bench.study.rows_used == 36  # which waits for the drawing
    bundle, _ = bench._repr_mimebundle_()
    assert "wb-answer" in bundle["text/html"] and "for weight_gain" in bundle["text/html"]
    assert "application/vnd.jupyter.widget-view+json" in bundle
