"""The rules of docs/architecture.md that import-linter and mypy cannot check."""

import ast
import doctest
import inspect
import re
import subprocess
import sys
from collections import defaultdict
from importlib import import_module

import pandas as pd
import pytest

import workbench as wb
from tests.analyses.error_models import descendants
from tests.support import ROOT
from workbench.display.result import Result
from workbench.frozen import lazy
from workbench.inference.error_model import ErrorModel

SOURCES = {path: ast.parse(path.read_text(encoding="utf-8")) for path in (ROOT / "workbench").rglob("*.py")}
CLASSES = [getattr(wb, name) for name in wb.__all__ if inspect.isclass(getattr(wb, name))]
OF_THE_ERROR_MODEL = {"random", "robust", "convention", "covariance", "denominator"}
OF_NAMED_TUPLES = {"_replace", "_asdict"}


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name not in OF_NAMED_TUPLES


def test_no_private_name_crosses_a_package():
    defined, used = defaultdict(set), []
    for path, tree in SOURCES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                defined[path.parent].add(node.name)
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                defined[path.parent].add(node.id)
            elif isinstance(node, ast.Attribute):
                if isinstance(node.ctx, ast.Store):
                    defined[path.parent].add(node.attr)
                used.append((path, node.attr))
            elif isinstance(node, ast.ImportFrom):
                used += [(path, alias.name) for alias in node.names]
    of_python_docx = {"_tbl", "_tr"}  # its usual way to the XML that it has no interface for
    foreign = [(path.name, name) for path, name in used if is_private(name) and name not in defined[path.parent]]
    assert [(file, name) for file, name in foreign if name not in of_python_docx] == []


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for path, tree in SOURCES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(path.relative_to(ROOT).as_posix())
    shared = {name: paths for name, paths in homes.items() if len(paths) > 1}
    assert not shared


def test_no_analysis_asks_what_kind_of_study_it_has():
    """It asks the error model, or its `Assumptions`, so that a new error model needs no change to any analysis."""
    error_models = {kind.__name__ for kind in (ErrorModel, *descendants(ErrorModel))}

    def asks(node):
        if isinstance(node, ast.Attribute):
            is_of_spec = ast.unparse(node.value).endswith("spec")
            return node.attr == "has_units" or (is_of_spec and node.attr in OF_THE_ERROR_MODEL)
        tests_a_type = isinstance(node, ast.Compare | ast.MatchClass) or (
            isinstance(node, ast.Call) and ast.unparse(node.func) in ("isinstance", "issubclass")
        )
        return tests_a_type and any(getattr(inner, "id", "") in error_models for inner in ast.walk(node))

    analyses = {path: tree for path, tree in SOURCES.items() if ROOT / "workbench" / "analyses" in path.parents}
    assert analyses and len(error_models) > 1
    assert [(path.name, node.lineno) for path, tree in analyses.items() for node in ast.walk(tree) if asks(node)] == []


def test_the_scripts_use_no_private_field_of_plotly():
    scripts = list((ROOT / "workbench").rglob("*.js"))
    private = re.compile(r"""(?:\.|\[["'`])(_\w+)""")
    found = {(path.name, name) for path in scripts for name in private.findall(path.read_text("utf-8"))}
    # ipywidgets has no other way to hear the kernel once anywidget has given up; a browser test holds that it works.
    assert scripts and found == {("late_start.js", "_handle_comm_msg")}


def test_nothing_is_multiplied_by_a_truth_value():
    def is_truth(node):
        is_conversion = isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("bool", "any", "isinstance")
        return is_conversion or isinstance(node, ast.Compare) or isinstance(getattr(node, "op", None), ast.Not)

    products = [
        (path.name, node.lineno)
        for path, tree in SOURCES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.BinOp)
        and isinstance(node.op, ast.Mult)
        and (is_truth(node.left) or is_truth(node.right))
    ]
    assert products == []


@pytest.mark.parametrize("public", CLASSES, ids=lambda public: public.__name__)
def test_every_public_class_method_and_property_has_a_docstring(public):
    ours = [base for base in public.__mro__ if base.__module__.startswith("workbench")]
    members = {
        name
        for base in ours
        for name, member in vars(base).items()
        if callable(member) or isinstance(member, property | lazy | classmethod)
    }
    documented = {name for base in ours for name, member in vars(base).items() if member.__doc__}
    assert public.__doc__ and {name for name in members - documented if not name.startswith("_")} == set()


@pytest.mark.parametrize("result", [each for each in CLASSES if issubclass(each, Result)], ids=lambda c: c.__name__)
def test_help_explains_everything_that_a_result_has(result):
    members = {name: getattr(result, name) for name in dir(result) if not name.startswith("_")}
    explained = {name for name, member in members.items() if isinstance(member, property | lazy) or callable(member)}
    assert {"summary", "footnotes"} <= explained
    assert [name for name in explained if not inspect.getdoc(members[name])] == []


def test_the_examples_in_docstrings_are_right():
    modules = {import_module(getattr(wb, name).__module__) for name in wb.__all__ if not name.startswith("_")}
    outcomes = [doctest.testmod(module, extraglobs={"wb": wb, "pd": pd}) for module in modules]
    assert sum(outcome.failed for outcome in outcomes) == 0
    for call in (wb.Study, wb.Study.from_formula, wb.Study.rank, wb.Study.anova, wb.Study.means, wb.Study.fit):
        assert ">>>" in call.__doc__


def test_computing_and_printing_load_neither_plotly_nor_the_widgets():
    program = (
        "import sys, workbench as wb; repr(wb.sample().rank()); print({'plotly', 'ipywidgets'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, cwd=ROOT).stdout == "set()\n"
