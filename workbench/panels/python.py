"""Show Python: the code that gives what is on the screen."""

import re
from collections.abc import Iterable
from dataclasses import asdict

from workbench.data.literals import literal, table_literal
from workbench.panels.recipe import Recipe

_MOST_CELLS_WRITTEN_OUT = 20_000


def python_for(recipe: Recipe, results: Iterable[str]) -> str:
    arguments = recipe.model.spec.arguments()
    source, steps = recipe.source, recipe.prepared.code
    assert source is not None
    loading = f"data = {source.code or ''}"
    if not source.code and source.data.size <= _MOST_CELLS_WRITTEN_OUT:
        loading += table_literal(source.data)
    elif not source.code:
        loading += "wb.load('study.json').data  # too long to write out: press Save, and give the file this name"
        steps = []
    maker = "wb.Study"
    if recipe.cell_columns:
        maker += ".from_cells"
        arguments |= {key: value for key, value in asdict(recipe.cell_columns).items() if value is not None}
    study = (
        f"study = {maker}(\n    data,\n"
        + "".join(f"    {key}={literal(value)},\n" for key, value in arguments.items())
        + ")"
    )
    body = "\n".join([loading, *steps, study, "", *_named(list(dict.fromkeys(results)))])
    imports = [
        f"import {module} as {alias}" for module, alias in (("numpy", "np"), ("pandas", "pd")) if f"{alias}." in body
    ]
    return "\n".join([*imports, "import workbench as wb", "", body]).rstrip() + "\n"


def _named(results: list[str]) -> list[str]:
    """Prints each result and shows each figure, giving a name to a result that later lines build on."""
    lines: list[str] = []
    names: dict[str, str] = {}
    for code in sorted(results, key=lambda code: ".plot(" in code):
        shown = next(
            (
                names[known] + code[len(known) :]
                for known in sorted(names, key=len, reverse=True)
                if code.startswith(known + ".")
            ),
            code,
        )
        if ".plot(" in code:
            lines.append(f"{shown}.show()")
        elif any(other.startswith(code + ".") for other in results):
            method = re.split(r"[(\[]", shown.partition(".")[2])[0]
            name = {"rank": "ranking", "step": "fit"}.get(method, method)
            names[code] = name if name.isidentifier() and name not in names.values() else f"result_{len(names) + 1}"
            lines += [f"{names[code]} = {shown}", f"print({names[code]})"]
        else:
            lines.append(f"print({shown})")
    return lines
