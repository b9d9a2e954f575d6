"""Every name in docs/reference.md is used by a recorded call, or is listed here with the reason why it is not."""

import ast
import json
import re

from tests.promises.calls import LINES
from tests.promises.records import ANSWERS
from tests.support import ROOT

REFERENCE = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")

NOT_RECORDED = {
    "It starts a server; tests/browser/test_server.py runs it.": ["serve", "--port", "--no-browser"],
    "It needs a browser to draw; tests/browser runs it.": ["result.save_plot(path, kind)", ".docx"],
    "It stands for others that are recorded.": ["result.plot(kind)", "A:dose^2"],
    "The recorded formula calls these columns block and A.": ["(1 | a) + (1 | a:b)"],
    "The reference names them as what a canonical analysis lacks.": [".groups", ".weighted_structure"],
}

_CODE = re.compile(r"`` (.+?) ``|`([^`]+)`")
_CALL = re.compile(r"(?:study|wb|wb\.Study)?\.(\w+)(?:\((.*)\))?")
_HELPERS = (ROOT / "tests" / "promises" / "running.py").read_text(encoding="utf-8").splitlines()
_SOURCE = [*LINES, *_HELPERS]
_ANSWERED = json.dumps(ANSWERS)


def spans(text):
    return [(long or short).replace("\\|", "|") for long, short in _CODE.findall(text)]


def has_word(word, texts):
    return any(re.search(rf"(?<![\w-]){re.escape(word)}(?![\w-])", text) for text in texts)


def parsed(line):
    try:
        return list(ast.walk(ast.parse(line.strip().removeprefix("return ").removesuffix(","))))
    except SyntaxError:
        try:
            return list(ast.walk(ast.parse(f"{{{line}}}")))  # an entry of a dict
        except SyntaxError:
            return []


_NODES = {line: parsed(line) for line in _SOURCE}


def uses(name, line):
    return any(isinstance(node, ast.Attribute) and node.attr == name for node in _NODES[line])


def arguments_not_given(name, signature, lines):
    listed = [each.strip().partition("=")[0] for each in signature.split(",")]
    positional = listed[: listed.index("*")] if "*" in listed else listed
    given = set()
    for node in (node for line in lines for node in _NODES[line]):
        if isinstance(node, ast.Call) and getattr(node.func, "attr", None) == name:
            given |= {*positional[: len(node.args)], *(keyword.arg for keyword in node.keywords)}
    return [each for each in listed if each.isidentifier() and each not in given]


def gaps_in(span, lines, command=None):
    """What these lines leave unused of one piece of code in the reference."""
    if call := _CALL.fullmatch(span):
        name, signature = call[1], call[2] or ""
        if any(uses(name, line) for line in lines):
            return [f"{name}({argument}=)" for argument in arguments_not_given(name, signature, lines)]
        return [] if span[0] == "." and any(f"'{span}'" in line for line in lines) else [span]  # a file's ending
    if span.startswith("--"):
        run = [line for line in LINES if re.match(rf"(shell|written)\(.{command or ''}", line)]
        flags = dict.fromkeys([span.replace("[no-]", ""), span.replace("[no-]", "no-")])
        return [flag for flag in flags if not has_word(flag, run)]
    if span.endswith("="):
        return [] if any(span in line for line in lines) else [span]
    is_used = has_word(span, lines) if span.isidentifier() else any(span.strip('"') in line for line in lines)
    return [] if is_used or f'"{span}"' in _ANSWERED else [span]


def gaps_in_row(section, row):
    """The names after a call, a plot's result or a command must be used with it, and not merely somewhere."""
    first, rest = (spans(cell) for cell in re.split(r"(?<!\\)\|", row, maxsplit=2)[1:])
    if section == "The command line":
        command = first[0].split()[0] if first else None
        is_run = command is None or any(re.match(rf"(shell|written)\(.{command} ", line) for line in LINES)
        return [command] * (not is_run) + [gap for span in rest for gap in gaps_in(span, _SOURCE, command)]
    if section == "Plots":
        plots = [line for line in LINES if uses("plot", line)]
        return [span for span in rest if not any((span if "=" in span else f"'{span}'") in line for line in plots)]
    if section == "Making a study" and first and all(span.isidentifier() for span in first):
        given = [line for line in _SOURCE if uses("Study", line) or uses("replace", line)]
        unused = [name for name in first if not any(f"{name}=" in line for line in given)]
        return unused + [gap for span in rest if not span.startswith("{") for gap in gaps_in(span, _SOURCE)]
    call = section == "Analyses" and len(first) == 1 and _CALL.fullmatch(first[0])
    with_call = [line for line in _SOURCE if uses(call[1], line)] if call else _SOURCE
    found = [gap for span in first for gap in gaps_in(span, _SOURCE)]
    return found + [gap for span in rest for gap in gaps_in(span, with_call)]


def gaps(reference):
    found, section = [], ""
    for line in re.sub(r"```.*?```", "", reference, flags=re.DOTALL).splitlines():
        if line.startswith("## "):
            section = line.removeprefix("## ")
        elif line.startswith("|"):
            found += gaps_in_row(section, line)
        else:
            found += [gap for span in spans(line) for gap in gaps_in(span, _SOURCE)]
    return set(found)


def test_every_name_in_the_reference_has_a_recorded_call_or_a_reason():
    """For a new name, add a line to calls.py and run `python -m tests.promises.records`."""
    assert gaps(REFERENCE) == {name for names in NOT_RECORDED.values() for name in names}


def test_a_name_that_no_call_uses_is_found():
    edits = {
        "study.verdict(response, *, alpha)": "study.verdict(response, *, alpha, rule)",
        "`.adequate_models`": "`.adequate_models`, `.loadings`",
        "| `covariates`, `degree` |": "| `covariates`, `degree`, `knots` |",
        "| `verdict FILE FORMULA` |": "| `verdict FILE FORMULA` | `--pooling`,",
        "| factor analysis |": "| factor analysis | `biplot`,",
    }
    grown = "## Making a study\n| `covariates`, `degree` | |\n## Analyses\n"
    grown += "| `study.verdict(response, *, alpha)` | `.adequate_models` |\n## Plots\n| factor analysis | `scree` |\n"
    grown += "## The command line\n| `verdict FILE FORMULA` | `--alpha` |"
    assert gaps(grown) == set()
    for old, new in edits.items():
        grown = grown.replace(old, new)
    assert gaps(grown) == {"verdict(rule=)", ".loadings", "knots", "--pooling", "biplot"}
