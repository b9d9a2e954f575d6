"""Starts real servers and drives their pages in Chromium."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import nbformat
import psutil

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def chromium_path():
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


class Server:
    """A process that a test has started, and what it has printed."""

    def __init__(self, process, log):
        self.process, self.log = process, log

    @property
    def address(self):
        found = re.search(r"http://127\.0\.0\.1:\d+/\S*token=\w+", self.log.read_text())
        return found and found[0]

    def kernel(self, kernel_id):
        """The process of one of this server's kernels, or None once it has ended."""
        for child in psutil.Process(self.process.pid).children(recursive=True):
            with suppress(psutil.Error):
                if kernel_id in " ".join(child.cmdline()):
                    return child
        return None

    def stop(self):
        if self.process.returncode is not None:
            return
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGTERM)
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(15)
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)


@contextmanager
def serving(command, wait=120, **options):
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log, start_new_session=True, **options)
        server = Server(process, Path(log.name))
        try:
            wait_until(lambda: server.address or process.poll() is not None, wait)
            assert server.address, server.log.read_text()
            yield server
        finally:
            server.stop()


@contextmanager
def running(command, wait=120, **options):
    """Yields the address that a server prints."""
    with serving(command, wait, **options) as server:
        yield server.address


def dashboard(*arguments, port=0):
    return [sys.executable, "-m", "workbench", "serve", *map(str, arguments), "--port", str(port), "--no-browser"]


@contextmanager
def jupyterlab(folder, *cells):
    """Yields the address of a notebook of these cells, in a JupyterLab that keeps its settings in the folder."""
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)), metadata=kernel)
    nbformat.write(notebook, folder / "work.ipynb")
    settings = folder / "settings" / "@jupyterlab" / "apputils-extension"
    settings.mkdir(parents=True, exist_ok=True)
    (settings / "notification.jupyterlab-settings").write_text('{"fetchNews": "false", "checkForUpdates": false}')
    places = {"JUPYTERLAB_SETTINGS_DIR": "settings", "JUPYTERLAB_WORKSPACES_DIR": "spaces", "JUPYTER_DATA_DIR": "data"}
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--LabApp.extension_manager=readonly"]
    environment = os.environ | {name: str(folder / place) for name, place in places.items()}
    with running([sys.executable, "-m", "jupyterlab", *options], cwd=folder, env=environment) as address:
        yield address.replace("/lab?", "/lab/tree/work.ipynb?")


def wait_until(condition, seconds=30):
    """Whether it came true in time."""
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.1)
    return True


class Screen:
    """One page of the workbench, used by the labels that a person sees. No request may leave the machine."""

    def __init__(self, browser, address, width=1280, height=720, context=None):
        """With the `context` of another screen, it is another tab of the same browser."""
        self.context = context or browser.new_context(
            viewport={"width": width, "height": height}, permissions=["clipboard-read", "clipboard-write"]
        )
        self.context.set_default_timeout(60_000)
        self.outside, self.errors = [], []
        self.context.route(
            re.compile(r"^https?://(?!127\.0\.0\.1)"),
            lambda route: (self.outside.append(route.request.url), route.abort()),
        )
        self.page, self._devtools = self.context.new_page(), None
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.goto(address)
        self.root = self.page.locator(".wb").first

    def settle(self):
        self.page.locator('.wb[aria-busy="false"]').first.wait_for()
        return self

    def slow_down(self, times):
        """The page's processor, through the DevTools protocol."""
        self._devtools = self._devtools or self.context.new_cdp_session(self.page)
        self._devtools.send("Emulation.setCPUThrottlingRate", {"rate": times})

    def click(self, name, within=None, role="button"):
        (within or self.root).get_by_role(role, name=name, exact=isinstance(name, str)).first.click()
        return self.settle()

    def tab(self, name):
        return self.click(name, role="tab")

    def select(self, label, option):
        self.root.get_by_label(label, exact=True).first.select_option(label=option)
        return self.settle()

    def fill(self, label, text):
        box = self.root.get_by_label(label, exact=True).first
        box.fill(text)
        box.blur()
        return self.settle()

    def upload(self, path):
        with self.page.expect_file_chooser() as chooser:
            self.root.get_by_role("button", name="Open file…").click()
        chooser.value.set_files(path)
        self.root.locator(".wb-rows", has_text=Path(path).stem).or_(self.root.get_by_role("alert")).first.wait_for(
            timeout=180_000
        )
        return self.settle()

    def download(self, trigger, folder):
        with self.page.expect_download() as started:
            trigger()
        path = Path(folder, started.value.suggested_filename)
        started.value.save_as(path)
        self.settle()
        return path

    def table(self, caption):
        return self.root.locator("table", has=self.page.locator("caption", has_text=caption)).first

    def column(self, caption, heading):
        rows = self.table(caption).evaluate(
            "table => [...table.rows].map(row => [...row.cells].map(cell => cell.textContent))"
        )
        return [row[rows[0].index(heading)] for row in rows[1:]]

    def plot(self, kind):
        return self.root.locator(f'[data-figure^="{kind}"]').first

    def reload(self):
        self.page.reload()
        return self.settle()

    def kept(self):
        self.page.locator('.wb[aria-busy="false"][data-kept="true"]').first.wait_for()
        return self

    @property
    def kernel_id(self):
        return json.loads(self.page.locator("#jupyter-config-data").text_content())["kernelId"]

    @property
    def answer(self):
        return self.root.locator(".wb-answer").inner_text()

    @property
    def text(self):
        return self.root.inner_text()
