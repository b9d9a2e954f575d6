import re
from pathlib import Path

import workbench.panels.workbench  # noqa: F401, as it brings in every action
from workbench.panels.state import ACTIONS


def test_every_action_is_named_in_a_test():
    tests = Path(__file__).parents[1].rglob("test_*.py")
    named = {name for path in tests for name in re.findall(r'"(\w+)(?=")', path.read_text(encoding="utf-8"))}
    untested = sorted(ACTIONS.keys() - named)
    assert not untested, f"Send each of these by name, and compare the page with its call in Python: {untested}"
