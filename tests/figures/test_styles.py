"""The options that every plot takes, and their way from the panels to the saved study and the report."""

import json
import re

import pytest

import workbench as wb
from workbench.display.axis_labels import with_unit
from workbench.display.figure_style import caption_of
from workbench.panels import frame
from workbench.panels.page import Page
from workbench.panels.sources import starting_with
from workbench.panels.state import State


@pytest.fixture
def means():
    return wb.sample("weight_gain").means(["wheat", "sex"])


def test_a_plot_takes_words_and_a_size(means):
    layout = means.plot(title="<b>$5", x_label="", y_label="gain (g)", width_mm=127, height_mm=63.5).layout
    assert (layout.width, layout.height) == (480, 240)
    assert layout.title.text == "&lt;b&gt;&#36;5"
    assert (layout.xaxis.title.text, layout.yaxis.title.text) == ("", "gain (g)")


def test_greyscale_leaves_no_colour_and_renames_no_level():
    study = wb.Study(wb.simulate({"A": ["#ff0000", "b"], "B": 2}, n=3), "y", ["A", "B"])
    for result in (study.means(["A", "B"]), study.layout, study.rank(), study.verdict()):
        drawn = result.plot(greyscale=True).to_json()
        assert set(re.findall(r"#[0-9a-fA-F]{6}", drawn)) <= {"#ff0000"}
        assert all(r == g == b for r, g, b in re.findall(r"rgba?\((\d+),(\d+),(\d+)", drawn))
    assert "#ff0000" in study.means("A").plot(greyscale=True).layout.xaxis.ticktext


@pytest.mark.parametrize("options", [{"width_mm": 8.5}, {"height_mm": "tall"}, {"greyscale": "no"}, {"widht_mm": 85}])
def test_a_bad_option_gets_a_sentence(means, options):
    with pytest.raises(wb.InputError):
        means.plot(**options)


def test_a_file_needs_a_known_ending_and_a_browser(means, tmp_path, monkeypatch):
    with pytest.raises(wb.InputError, match=r"\.png or \.svg"):
        means.save_plot(tmp_path / "means.bmp")
    monkeypatch.setenv("CHROMIUM", str(tmp_path / "absent"))
    with pytest.raises(wb.InputError, match="CHROMIUM"):
        means.save_plot(tmp_path / "means.png")
    assert not list(tmp_path.iterdir())


def test_a_row_of_units_reaches_the_axes():
    data = wb.read_table(b"kind,mass\n,kg\nlow,1.5\nlow,2.5\nhigh,3.5\nhigh,4.5\n")
    assert wb.Study(data, "mass", "kind").means("kind").plot().layout.yaxis.title.text == "mass (kg)"
    assert with_unit("log(mass)", data) == "log(mass (kg))"
    data.attrs["units"]["length (cm)"] = "cm"
    assert with_unit("length (cm)", data) == "length (cm)"


def edited_figure(state):
    state.act("show_tab", "means")
    state.act("fold", "figure means 1")
    html = frame.draw(Page(state), None).replace("&quot;", '"').replace("&#x27;", "'")
    return json.loads(re.search(r'data-does="(\["grey_figure".*?"\])" ?[>a-z]', html)[1])[1]


def test_edits_are_saved_and_reach_python_and_the_report(tmp_path):
    state = State(starting_with(wb.sample("weight_gain")))
    name = edited_figure(state)
    state.act("word_figure", name, "y_label", "gain", "Gain (g)")
    state.act("size_figure", name, "width_mm", "85 mm")
    state.act("size_figure", name, "height_mm", "tall")
    assert "not a size" in state.problem.message
    state.settings.study().save(tmp_path / "study.json")

    page = Page(State(starting_with(wb.load(tmp_path / "study.json"))))
    frame.draw(page, None)
    assert any(code.endswith(".plot('means', y_label='Gain (g)', width_mm=85)") for code in page.code)
    wb.load(tmp_path / "study.json").report(tmp_path / "report.html")
    figures = re.search(r'<script id="figures"[^>]*>(.*?)</script>', (tmp_path / "report.html").read_text("utf-8"))[1]
    assert [each["layout"]["width"] for each in json.loads(figures) if "Gain (g)" in json.dumps(each)] == [321]
    state.act("undo")
    assert state.plan.style_of(name).arguments() == {"y_label": "Gain (g)"}


def test_an_edit_stays_off_the_plot_of_another_response():
    state = State(starting_with(wb.sample("six_responses")))
    state.act("word_figure", edited_figure(state), "title", "", "First")
    state.act("set_response", "v2")
    page = Page(state)
    frame.draw(page, None)
    assert page.figures["means 1"]["layout"]["title"]["text"] != "First"


def test_the_ticks_of_ratios_are_written_out():
    data = wb.simulate({"dose": 3}, n=6).assign(y=lambda rows: (rows["y"].abs() + 20) * 5 ** (rows.index // 6))
    axis = wb.Study.from_formula("log(y) ~ C(dose)", data).means("dose").pairs().plot().layout.xaxis
    assert {"0.02", "0.05", "0.2", "0.5"} <= set(axis.ticktext)
    assert list(map(float, axis.ticktext)) == list(axis.tickvals)


def test_a_remark_that_is_wrapped_is_one_sentence_of_the_caption():
    drawn = {"layout": {"title": {"text": "Mass by feed<br><span>Each cell's own</span><br><span>spread</span>"}}}
    assert caption_of(drawn) == "Mass by feed. Each cell's own spread."
