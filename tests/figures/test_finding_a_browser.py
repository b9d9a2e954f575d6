import shutil

import pytest

from workbench.display.pictures import find_browser


@pytest.mark.parametrize(
    "variable, program",
    [
        ("HOME", "Applications/Google Chrome.app/Contents/MacOS/Google Chrome"),
        ("HOME", "Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge"),
        ("LOCALAPPDATA", "Google/Chrome/Application/chrome.exe"),
        ("PROGRAMFILES", "Google/Chrome/Application/chrome.exe"),
        ("PROGRAMFILES(X86)", "Microsoft/Edge/Application/msedge.exe"),
    ],
)
def test_a_browser_is_found_where_its_installer_puts_it(variable, program, tmp_path, monkeypatch):
    installed, which = tmp_path / program, shutil.which
    installed.parent.mkdir(parents=True)
    installed.touch(mode=0o700)
    monkeypatch.delenv("CHROMIUM", raising=False)
    monkeypatch.setenv(variable, str(tmp_path))
    # This machine's own browsers must not be found first.
    monkeypatch.setattr(shutil, "which", lambda name: which(name) if name.startswith(str(tmp_path)) else None)
    assert find_browser() == str(installed)
