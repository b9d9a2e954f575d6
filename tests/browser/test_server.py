"""What the server allows, what it prints, and when a kernel ends."""

import json
import os
import signal
import subprocess
import sys
import urllib.error
import urllib.request
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect

from tests.browser.driver import dashboard, serving, wait_until

pytestmark = pytest.mark.xdist_group("browser")
_TRY_A_SOCKET = """address => new Promise((resolve) => {
  const socket = new WebSocket(address);
  socket.onopen = () => resolve("opened");
  socket.onerror = () => resolve("refused");
})"""


def fetch(address):
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address) as response:
            return response.status, response.read().decode()
    except urllib.error.HTTPError as error:
        return error.code, ""


def test_a_stranger_gets_our_page_and_nothing_else_and_a_closed_tab_ends_its_kernel(new_screen, browser, server):
    screen = new_screen
    base, token = server.address.split("/?")
    kernel_id = screen.kernel_id
    stranger = browser.new_page()
    stranger.goto(f"{base}/?token=0ld")
    expect(stranger.get_by_role("heading")).to_have_text("This link to Workbench is out of date")
    stranger.get_by_label("New address").fill("0lder")
    stranger.keyboard.press("Enter")
    expect(stranger.get_by_role("alert")).to_contain_text("out of date too")
    for path in (f"voila/query/{kernel_id}", f"api/kernels/{kernel_id}/channels"):
        assert stranger.evaluate(_TRY_A_SOCKET, f"{base.replace('http', 'ws')}/{path}") == "refused"
    stranger.close()
    # The folder's voila.json would allow both of these.
    assert fetch(f"{base}/api/kernels/{kernel_id}")[0] == 403
    assert fetch(f"{base}/voila/files/README.md?{token}")[0] in (403, 404)

    connection = next(Path(word) for word in server.kernel(kernel_id).cmdline() if word.endswith(".json"))
    assert json.loads(connection.read_text())["curve_secretkey"]
    screen.reload()
    assert wait_until(lambda: not server.kernel(kernel_id), 20)  # long before it would be culled
    tab = screen.context.new_page()
    tab.goto(server.address)
    kernel_id = json.loads(tab.locator("#jupyter-config-data").text_content())["kernelId"]
    assert server.kernel(kernel_id)
    tab.close()
    assert wait_until(lambda: not server.kernel(kernel_id), 20)
    assert server.log.read_text().splitlines() == [f"Workbench is at {server.address}", "Press Ctrl+C to stop."]


def test_a_port_in_use_gets_one_sentence(server):
    port = urlsplit(server.address).port
    done = subprocess.run(dashboard(port=port), capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == f"Port {port} is in use or not allowed; choose another with --port.\n"


def test_a_kernel_that_no_page_comes_for_is_ended_but_the_preheated_one_waits(tmp_path):
    program = (
        "import workbench.serve.kernels as kernels, workbench.serve.server as server;"
        "kernels.UNATTENDED_SECONDS = 2; server.serve(None, 0, False)"
    )
    with serving([sys.executable, "-c", program], cwd=tmp_path) as server:
        assert wait_until(lambda: server.kernel("ipykernel"))
        preheated = server.kernel("ipykernel")
        assert not wait_until(lambda: not preheated.is_running(), 5)
        assert fetch(server.address)[0] == 200
        assert wait_until(lambda: not preheated.is_running())


def test_the_browser_is_given_no_token_and_a_closed_terminal_leaves_nothing_behind(browser, tmp_path):
    temporary, told, opener = tmp_path / "temporary", tmp_path / "told", tmp_path / "opener"
    temporary.mkdir()
    opener.write_text(f'#!/bin/sh\necho "$@" > "{told}"\n')
    opener.chmod(0o700)
    command = [word for word in dashboard() if word != "--no-browser"]
    environment = os.environ | {"BROWSER": str(opener), "TMPDIR": str(temporary), "TEMP": str(temporary)}

    def as_in_a_terminal():  # even if the tests run under nohup
        signal.signal(signal.SIGHUP, signal.SIG_DFL)

    with serving(command, cwd=tmp_path, env=environment, preexec_fn=as_in_a_terminal) as server:
        assert wait_until(lambda: told.exists() and told.read_text())
        opened, token = told.read_text().strip(), server.address.partition("token=")[2]
        assert opened.startswith("file:") and token not in opened
        redirect = Path(urlsplit(opened).path)
        assert [path.stat().st_mode & 0o777 for path in (redirect, redirect.parent)] == [0o600, 0o700]
        page = browser.new_page()
        page.goto(opened, wait_until="commit")
        page.locator("#jupyter-config-data").wait_for(state="attached")  # only one who has the token gets this
        page.close()

        assert wait_until(lambda: list(temporary.rglob("kernel-*.json")))
        kernels = psutil.Process(server.process.pid).children()
        server.process.send_signal(signal.SIGHUP)
        assert server.process.wait(30) == 0
        assert list(temporary.iterdir()) == []
        assert wait_until(lambda: not any(kernel.is_running() for kernel in kernels))
