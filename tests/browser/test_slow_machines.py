"""The widget libraries have two waits of two seconds, either of which could leave a dead page on a slow machine.

A throttled processor runs into them only now and then, so each test also makes sure that its wait runs out.
"""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Screen, jupyterlab

pytestmark = pytest.mark.xdist_group("browser")

# anywidget's wait for our module.
_NO_TIME_TO_LOAD = """{
  const timeout = AbortSignal.timeout.bind(AbortSignal);
  AbortSignal.timeout = (ms) => (ms === 2000 ? (window.cutShort = timeout(0)) : timeout(ms));
}"""
# ipywidgets' wait for a model: its first pause outlasts both the wait and the model's arrival.
_ONE_LONG_PAUSE = """{
  const later = setTimeout.bind(window);
  window.setTimeout = (act, ms, ...more) => {
    if (ms !== 100 || !new Error().stack.includes("get_model")) return later(act, ms, ...more);
    window.hasPaused = true;
    const wake = () => (window.jupyterapp?.widgetManager.restoredStatus ? act() : later(wake, 50));
    return later(wake, 2000);
  };
}"""


def test_the_dashboard_starts_though_its_model_comes_late(browser, address):
    screen = Screen(browser, "about:blank")
    screen.page.add_init_script(_ONE_LONG_PAUSE)
    screen.slow_down(2)
    screen.page.goto(address)
    expect(screen.root.or_(screen.page.get_by_role("alert")).or_(screen.page.get_by_text("Error"))).to_be_visible()
    screen.slow_down(1)
    assert screen.page.evaluate("window.hasPaused") and screen.root.is_visible()
    assert screen.settle().answer.startswith("Gain depends on")
    screen.page.goto("about:blank")
    screen.context.close()


def test_a_dashboard_whose_panels_cannot_be_shown_offers_to_reload(browser, address):
    screen = Screen(browser, "about:blank")
    screen.page.route("**/labextensions/anywidget/**", lambda route: route.abort())
    screen.page.goto(address)
    expect(screen.page.get_by_role("alert")).to_contain_text("did not finish loading")
    with screen.page.expect_navigation(wait_until="commit"):
        screen.page.get_by_role("button", name="Reload").click()
    screen.context.close()


def test_panels_that_load_late_in_a_notebook_answer_and_leave_it_its_own_undo(browser, tmp_path):
    with jupyterlab(tmp_path, 'import workbench as wb\nwb.Workbench(wb.sample("weight_gain"))', "") as address:
        screen = Screen(browser, address, 1500, 1400)
        page, editors = screen.page, screen.page.locator(".jp-Cell .cm-content")
        page.get_by_text("| Idle").wait_for()
        page.evaluate(_NO_TIME_TO_LOAD)
        editors.first.click()
        screen.slow_down(4)
        page.keyboard.press("Control+Enter")
        screen.root.wait_for()
        screen.slow_down(1)
        screen.settle().tab("Cells").root.locator(".wb-cell").first.click()
        assert page.evaluate("window.cutShort.aborted")

        def has_all_rows_after(keys):
            page.keyboard.press(keys)
            return "36 rows used" in screen.settle().text

        screen.settle().root.locator(".wb-answer").click()
        assert has_all_rows_after("Control+z") and not has_all_rows_after("Control+y")
        editors.last.click()
        page.keyboard.type("typed")
        assert not has_all_rows_after("Control+z")
        expect(editors.last).not_to_contain_text("typed")
        page.locator(".jp-InputPrompt").first.click()  # the cell that holds the panels, but not the panels
        assert not has_all_rows_after("Control+z")
        screen.context.close()
