"""Giving columns and levels new names, in every choice that speaks of them."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from workbench.data.levels import level_label
from workbench.data.preparation.steps import Preparation
from workbench.data.renaming import Renaming
from workbench.frozen import freeze
from workbench.model.spec import Spec
from workbench.model.units import unit_columns, unit_label
from workbench.panels.settings import Settings
from workbench.report.figure_names import name_from, parts_of
from workbench.report.plan import Control, Plan

_NAMING = frozenset(
    {"response", "responses", "factors", "quantitative", "covariates", "blocks", "random", "weights", "counts"}
    | {"variable", "covariate", "by", "within", "at", "down", "across", "regroup", "coding", "name", "unit"}
    | {"extend", "partial", "beyond", "communalities", "column", "whole", "second", "restarts"}
    | {"n", "variance", "sd", "se"}
    | {"effect", "effects", "order", "pooled", "add", "drop", "error", "join", "confounded_set", "nested"}
)
"""The fields of models, requests, designs and views that hold columns or effects. The others hold options."""


def renamed(settings: Settings, names: Renaming) -> Settings:
    """The table itself is left to the caller."""
    if not names:
        return settings
    recipe, view = settings.recipe, settings.view
    cells = recipe.cell_columns and _record(recipe.cell_columns, names)
    recipe = recipe.edited(
        preparation=Preparation(tuple(step.renamed(names) for step in recipe.preparation.steps)),
        chosen=_spec(recipe.chosen, names),
        cell_columns=cells,
        unused=frozenset(map(names.column, recipe.unused)),
    )
    view = replace(view, map=_record(view.map, names), marks=_record(view.marks, names), row=_record(view.row, names))
    return Settings(recipe, _plan(settings.plan, names), view)


def _spec(spec: Spec, names: Renaming) -> Spec:
    levels = (
        (names.column(name), tuple(names.level(name, level_label(level)) for level in order))
        for name, order in spec.levels
    )
    return replace(_with_units(_record(spec, names), names), levels=tuple(levels))


def _with_units(record: Any, names: Renaming) -> Any:
    def unit(label: str) -> str:
        return unit_label(map(names.column, unit_columns(label)))

    return replace(record, units=tuple(map(unit, record.units)), subject=record.subject and unit(record.subject))


def _plan(plan: Plan, names: Renaming) -> Plan:
    control, answered = plan.control, plan.design
    return Plan(
        plan.response and names.label(plan.response),
        frozenset(_record(request, names) for request in plan.requests),
        frozenset((_figure(name, names), style) for name, style in plan.styles),
        control and Control(tuple(map(names.column, control.by)), names.mean(control.by, control.mean)),
        tuple(own.renamed(names) for own in plan.contrasts),
        tuple(
            (argument, tuple((names.label(a), names.level(a, b)) for a, b in cell)) for argument, cell in plan.typed_for
        ),
        answered and replace(_with_units(_record(answered, names), names), design=_record(answered.design, names)),
    )


def _figure(name: str, names: Renaming) -> str:
    if not (parts := parts_of(name)):
        return name
    requests = {call: _arguments(arguments, names) for call, arguments in parts["requests"].items()}
    if "control" in (pairs := parts["requests"].get("pairs", {})):
        compared = [factor for factor in parts["by"] if factor not in pairs.get("within", ())]
        requests["pairs"]["control"] = names.mean(compared, pairs["control"])
    return name_from(_arguments(parts, names) | {"requests": requests, "options": _arguments(parts["options"], names)})


def _record(record: Any, names: Renaming) -> Any:
    return replace(record, **_arguments({field.name: getattr(record, field.name) for field in fields(record)}, names))


def _arguments(arguments: Mapping[str, Any], names: Renaming) -> dict[str, Any]:
    return {name: _within(value, names) if name in _NAMING else value for name, value in arguments.items()}


def _within(value: Any, names: Renaming) -> Any:
    if isinstance(value, str):
        return names.label(value)
    if isinstance(value, Mapping):  # from a column to its numbers
        return freeze({_within(key, names): item for key, item in value.items()})
    return tuple(_within(item, names) for item in value) if isinstance(value, tuple | list) else value
