"""Figures as PNG and SVG files. Only a browser can draw them, so one on this machine is run on a local page."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from base64 import b64decode
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any

from workbench.data.files import write_atomically
from workbench.display.figure_style import for_print, size_in_mm
from workbench.display.markup import Html, json_text, tag
from workbench.display.theme import Figure
from workbench.errors import InputError
from workbench.prose import quoted

_ON_THE_PATH = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
_ON_THE_PATH_TOO = ("microsoft-edge", "microsoft-edge-stable", "msedge")
# Installers on macOS and Windows leave the PATH alone. They install for all users, or in one user's own folder.
_ON_MACOS = ("Google Chrome", "Microsoft Edge", "Chromium")
_ON_WINDOWS = (("Google/Chrome", "chrome.exe"), ("Microsoft/Edge", "msedge.exe"), ("Chromium", "chrome.exe"))
_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--no-first-run",
    "--disable-extensions",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--virtual-time-budget=600000",
    "--dump-dom",
)
_SECONDS_TO_START, _SECONDS_A_FIGURE = 60, 5
_DRAW_ALL = """
const { jobs, format } = JSON.parse(document.getElementById("jobs").textContent);
workbenchDrawing.asFiles(Plotly, jobs, format).then((files) => {
  document.documentElement.replaceChildren(`FILES${JSON.stringify(files)}`);
});
"""
_NO_BROWSER = "No Chrome, Chromium or Edge was found to draw figures; install one, or set CHROMIUM to its path."


def drawing_script() -> str:
    """Plotly, and then our own script, which sets `workbenchDrawing`."""
    from plotly.offline import get_plotlyjs

    return f"{get_plotlyjs()};\n{Path(__file__).with_name('drawing.js').read_text(encoding='utf-8')}"


def job_for(figure: Figure) -> dict[str, Any]:
    """What `workbenchDrawing.asFiles` takes."""
    sized = for_print(figure)
    return {"figure": sized, "size": size_in_mm(sized)}


def _installed() -> list[str]:
    applications = ("/Applications", os.path.expanduser("~/Applications"))
    programs = filter(None, map(os.environ.get, ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA")))
    return [
        *(f"{folder}/{name}.app/Contents/MacOS/{name}" for name, folder in product(_ON_MACOS, applications)),
        *(str(Path(folder, maker, "Application", file)) for (maker, file), folder in product(_ON_WINDOWS, programs)),
    ]


def find_browser() -> str:
    if named := os.environ.get("CHROMIUM"):
        if found := shutil.which(named):
            return found
        raise InputError(f"CHROMIUM is {quoted(named)}, which is no program; set it to the path of Chrome or Edge.")
    if found := next(filter(None, map(shutil.which, (*_ON_THE_PATH, *_ON_THE_PATH_TOO, *_installed()))), None):
        return found
    raise InputError(_NO_BROWSER)


def drawn(figures: Sequence[Figure], kind: str = "png") -> list[bytes]:
    """The file of each figure, from one run of the browser."""
    if not figures:
        return []
    browser = find_browser()
    jobs = json_text({"jobs": [job_for(figure) for figure in figures], "format": kind})
    scripts = [tag("script", Html(script)) for script in (drawing_script(), _DRAW_ALL)]
    body = tag("body", tag("script", Html(jobs), id="jobs", type="application/json"), scripts)
    page = f"<!DOCTYPE html>{tag('html', tag('head', tag('meta', charset='utf-8')), body)}"
    # Chromium refuses to start as root with its sandbox, as in a container. The page is our own.
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    with tempfile.TemporaryDirectory(prefix="workbench-", ignore_cleanup_errors=True) as folder:
        path = Path(folder, "figures.html")
        path.write_bytes(page.encode(errors="replace"))
        command = [browser, *_FLAGS, *as_root, f"--user-data-dir={Path(folder, 'profile')}", path.as_uri()]
        seconds = _SECONDS_TO_START + _SECONDS_A_FIGURE * len(figures)
        try:
            printed = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=seconds).stdout
        except (OSError, subprocess.TimeoutExpired):
            printed = b""
    if not (found := re.search(rb"<html>FILES(\[.*\])</html>", printed)):
        raise InputError(
            f"The browser {quoted(Path(browser).name)} did not draw the figures; "
            "set CHROMIUM to the path of another Chrome, Chromium or Edge."
        )
    return [b64decode(file) for file in json.loads(found[1])]


def write_picture(figure: Figure, path: str | os.PathLike[str]) -> None:
    kind = Path(path).suffix.casefold().lstrip(".")
    if kind not in ("png", "svg"):
        raise InputError(f"A figure cannot be written as {quoted(Path(path).name)}; end the name with .png or .svg.")
    write_atomically(path, drawn([figure], kind)[0])
