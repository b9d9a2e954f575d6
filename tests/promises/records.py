"""What the releases gave, with the corrections made since, and what is given today.

A record's name is a line of `calls.py`, or a file's path from this folder.

`python -m tests.promises.records` records new lines of `calls.py`, and new columns of the old ones. It never rewrites
an answer: `correct.py` says what to do when one has to change.
"""

import copy
import json
from functools import cache
from pathlib import Path

from tests.promises.calls import LINES
from tests.promises.comparing import GONE, differences
from tests.promises.order_free import order_free
from tests.promises.running import answer
from tests.promises.screens import screen_of
from tests.promises.shown import shown

HERE = Path(__file__).parent
CORRECTIONS = HERE / "corrections"


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


ANSWERS = read(HERE / "answers.json")
SAVED = {f"saved/{name}": value for name, value in read(HERE / "shown.json").items()}
SCREENS = read(HERE / "screens.json")
KEPT = {f"kept/{name}.{form}.json": each["showed"] for name, each in SCREENS.items() for form in ("study", "draft")}
RECORDED = ANSWERS | SAVED | KEPT


@cache
def corrections():
    return {path.stem: read(path) for path in sorted(CORRECTIONS.glob("*.json"))}


def pins_of(name, files):
    """In the order of their turns, since a value may be corrected twice."""
    pins = (pin for file in files.values() for pin in file["pins"] if pin["name"] == name)
    return sorted(pins, key=lambda pin: pin["turn"])


def promised(name, files):
    root = {"value": order_free(name, copy.deepcopy(RECORDED[name]))}
    for pin in pins_of(name, files):
        *path, last = "value", *pin["at"]
        part = root
        for key in path:
            part = part.setdefault(key, {}) if isinstance(part, dict) else part[key]
        if pin["now"] == GONE:
            part.pop(last, None)
        else:
            part[last] = copy.deepcopy(pin["now"])
    return root["value"]


def today(name):
    if name in KEPT:
        return screen_of(HERE / name, KEPT[name])
    return order_free(name, shown(HERE / name) if name in SAVED else answer(name))


def assert_kept(name):
    found = list(differences(name, promised(name, corrections()), today(name)))
    parts = "".join(f"\n  at {at}\n    was {was!r}\n    now {now!r}" for at, was, now in found)
    assert not found, f"{name} has changed. If it should have, see tests/promises/correct.py.{parts}"


def _with_new_keys(recorded, now):
    if not (isinstance(recorded, dict) and isinstance(now, dict)):
        return recorded
    kept = {key: _with_new_keys(value, now.get(key)) for key, value in recorded.items()}
    return kept | {key: value for key, value in now.items() if key not in recorded}


def _record(line):
    if line not in ANSWERS:
        return answer(line)
    is_as_recorded = not pins_of(line, corrections()) and not line.startswith("drawn(")
    return _with_new_keys(ANSWERS[line], answer(line)) if is_as_recorded else ANSWERS[line]


if __name__ == "__main__":
    answers = ANSWERS | {line: _record(line) for line in LINES}
    entries = (f"{json.dumps(line)}: {json.dumps(value, separators=(',', ':'))}" for line, value in answers.items())
    (HERE / "answers.json").write_text("{\n" + ",\n".join(entries) + "\n}\n", encoding="utf-8")
