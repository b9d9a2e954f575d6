import json
import os
import re
import sys

import nbformat
import pytest
from nbclient import NotebookClient
from nbconvert import HTMLExporter
from playwright.sync_api import expect

from tests.browser.driver import Screen, running, wait_until

pytestmark = pytest.mark.xdist_group("browser")


def brightness(colour):
    return sum(map(float, colour.partition("(")[2].rstrip(")").split(",")[:3])) / 3


def save(page, path, awaited):
    page.get_by_role("button", name=re.compile("^Save and create checkpoint")).click()
    assert wait_until(lambda: awaited in path.read_text(encoding="utf-8"))


def test_an_exported_notebook_shows_the_last_answer():
    cell = nbformat.v4.new_code_cell('import workbench as wb\nwb.Workbench(wb.sample("weight_gain"))')
    notebook = NotebookClient(nbformat.v4.new_notebook(cells=[cell]), store_widget_state=False).execute()
    exported, _ = HTMLExporter(template_name="basic").from_notebook_node(notebook)
    assert "wb-answer" in exported and "for weight_gain" in exported and "widget-view" not in exported


def test_the_main_path_in_the_dark_theme_a_busy_kernel_and_the_snapshot(browser, tmp_path):
    cells = [
        'import workbench as wb\nbench = wb.Workbench(wb.sample("weight_gain"))\nbench',
        'print("used", bench.study.rows_used)',
        "import pathlib, time\nwhile not pathlib.Path('done').exists(): time.sleep(0.1)",
    ]
    metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(
        nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)), metadata=metadata),
        tmp_path / "work.ipynb",
    )
    settings = tmp_path / "settings" / "@jupyterlab" / "apputils-extension"
    settings.mkdir(parents=True)
    (settings / "themes.jupyterlab-settings").write_text(json.dumps({"theme": "JupyterLab Dark"}))
    (settings / "notification.jupyterlab-settings").write_text(
        json.dumps({"fetchNews": "false", "checkForUpdates": False})
    )
    folders = {"JUPYTERLAB_SETTINGS_DIR": "settings", "JUPYTERLAB_WORKSPACES_DIR": "spaces", "JUPYTER_DATA_DIR": "data"}
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--LabApp.extension_manager=readonly",
    ]
    with running(
        command, cwd=tmp_path, env=os.environ | {name: str(tmp_path / folder) for name, folder in folders.items()}
    ) as address:
        screen = Screen(browser, address.replace("/lab?", "/lab/tree/work.ipynb?"), 1500, 1100)
        page = screen.page
        page.get_by_text("| Idle").wait_for()
        page.locator(".jp-Cell .cm-content").first.click()
        page.keyboard.press("Control+Enter")
        assert screen.settle().tab("Ranking").column("Effect ranking", "I(X)")[0] == "0.5381"
        assert brightness(screen.root.evaluate("root => getComputedStyle(root).backgroundColor")) < 60
        assert (
            brightness(screen.plot("path").locator(".gtitle").evaluate("title => getComputedStyle(title).fill")) > 200
        )

        screen.root.locator(".wb-cell").first.focus()
        for key in ("ArrowDown", "Enter"):
            page.keyboard.press(key)
        assert "34 rows used" in screen.settle().text
        assert screen.tab("Tables").column("Type II analysis", "df")[-1] == "8"
        page.locator(".jp-Cell .cm-content").nth(1).click()
        page.keyboard.press("Control+Enter")
        expect(page.locator(".jp-OutputArea-output").last).to_contain_text("used 34")

        alarm, snapshot = page.locator(".wb-alarms"), page.locator(".wb-snapshot")
        page.locator(".jp-Cell .cm-content").nth(2).click()
        page.keyboard.press("Control+Enter")
        screen.root.get_by_role("tab", name="Cells").click()
        expect(alarm).to_contain_text("Waiting for another cell")
        (tmp_path / "done").touch()
        expect(alarm).to_be_empty()
        expect(snapshot).to_be_hidden()

        # After a reload, JupyterLab no longer passes the kernel's updates on to the snapshot.
        save(page, tmp_path / "work.ipynb", "used 34")
        screen.reload().select("Sample", "confounded")
        answer = screen.answer
        expect(snapshot).to_contain_text("for confounded")
        page.locator(".lm-MenuBar-itemLabel", has_text="Kernel").click()
        page.locator(".lm-Menu").get_by_text("Shut Down Kernel", exact=True).click()
        expect(alarm).to_contain_text("Run the cell again")
        save(page, tmp_path / "work.ipynb", "for confounded")
        page.reload()
        expect(snapshot).to_be_visible()
        expect(snapshot).to_contain_text(answer)
        expect(page.get_by_text("model not found")).to_be_attached()
        expect(page.get_by_text("model not found")).to_be_hidden()
        assert screen.outside == []
        screen.context.close()
