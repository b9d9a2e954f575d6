"""Leaving a row out from a plot, and taking the checks' advice, without a browser."""

import pytest

import workbench as wb
from tests.describe.examples import skewed
from workbench.panels import frame, sources
from workbench.panels.page import Page
from workbench.panels.python import python_for
from workbench.panels.state import State


def opened(study):
    return State(sources.from_study(study))


def drawn(state):
    page = Page(state)
    return str(frame.draw(page, None)), page


def test_a_reason_is_required_and_reaches_the_report_and_the_saved_file(tmp_path):
    state = opened(wb.Study(skewed(), "y", "group"))
    state.act("pick_numbered_row", " row 7 ")
    state.act("leave_out_row")
    assert "Give a reason" in state.problem.message and "Leave out row 7?" in drawn(state)[0]
    state.act("give_reason", "<b>spilt")
    state.act("leave_out_row")
    assert state.recipe.model.n == 39 and "wb-pick" not in drawn(state)[0]
    state.settings.study().save(tmp_path / "study.json")
    wb.load(tmp_path / "study.json").report(tmp_path / "report.html")
    assert "Row 7 is left out: &lt;b&gt;spilt." in (tmp_path / "report.html").read_text(encoding="utf-8")
    state.act("pick_row", 7)
    assert "left out already" in state.problem.message
    state.act("undo")
    assert state.recipe.model.n == 40 and "wb-pick" not in drawn(state)[0]


def test_a_row_that_cannot_go_is_refused_and_nothing_is_lost():
    state = opened(wb.Study(skewed()[9:20], "y", "group"))
    state.act("pick_numbered_row", "99")
    assert "There is no row '99'" in state.problem.message
    for step in (("pick_row", 9), ("give_reason", "odd"), ("leave_out_row",)):
        state.act(*step)
    assert "cannot do without this row" in state.problem.message and state.recipe.model.n == 11


@pytest.mark.parametrize("response", ["y", "sqrt(y)", "1/y"])
def test_box_coxs_advice_is_one_click_from_any_scale(response):
    state = opened(wb.Study(skewed(), response, "group"))
    state.act("show_tab", "checks")
    assert "transform&quot;, [&quot;y&quot;, &quot;log&quot;]" in drawn(state)[0]
    state.act("apply_remedy", "transform", ["y", "log"])
    html, page = drawn(state)
    assert state.recipe.model.spec.responses == ("log(y)",) and "the logarithm suits the data" in html
    exec(python_for(state.recipe, page.code), {})


def test_the_checks_follow_the_tables_pooling():
    state = opened(wb.sample("weight_gain"))
    state.act("pool", "sex:wheat:litter")
    state.act("show_tab", "checks")
    residuals = drawn(state)[1].figures["fitted 1"]["data"][0]["y"]
    assert residuals == pytest.approx(wb.sample("weight_gain").replace(order=2).fit().residuals.tolist(), abs=1e-9)


def test_the_data_are_shown_where_the_model_cannot_be_tested_and_by_the_chosen_factors():
    state = opened(wb.Study(skewed().assign(y=lambda data: data.index // 10), "y", "group"))
    assert "observations 1" in drawn(state)[1].figures
    state = opened(wb.sample("weight_gain"))
    for step in (("fold", "describe"), ("describe_by", "litter")):
        state.act(*step)
    assert "Descriptives of gain by sex and wheat" in drawn(state)[0]
