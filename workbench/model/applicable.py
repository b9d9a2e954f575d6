"""The part of a model that a table allows. Edits never tidy a model up; this decides, afresh, what is in force."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import Any, TypeVar

import pandas as pd

from workbench.data.conversion import as_levels
from workbench.data.levels import level_label
from workbench.data.transforms import named_in
from workbench.model.roles import unit_in_words
from workbench.model.spec import Spec
from workbench.model.units import unit_columns
from workbench.notes import SetAside
from workbench.prose import listing, quoted

T = TypeVar("T")
_ROLES = {"responses": "a response", "factors": "a factor", "blocks": "a block", "covariates": "a covariate"}


class Sieve:
    """Lets the choices that apply through, and keeps a list of the others."""

    def __init__(self) -> None:
        self.set_aside: list[SetAside] = []

    def passes(self, choice: str, objection: str | None) -> bool:
        if objection:
            self.set_aside.append(SetAside(choice, objection))
        return not objection

    def kept(
        self, items: Iterable[T], words: Callable[[T], str], objection: Callable[[T], str | None]
    ) -> tuple[T, ...]:
        return tuple(item for item in items if self.passes(words(item), objection(item)))


def applicable_roles(chosen: Spec, table: pd.DataFrame, unused: Collection[str], sieve: Sieve) -> Spec:
    """`unused` columns were switched off by the user, so the units that they help to name are set aside."""

    def lacking(name: str) -> str | None:
        if name in unused:
            return f"{name} is not in use."
        return None if name in table.columns or named_in(name, table.columns) else f"There is no column {quoted(name)}."

    roles: dict[str, Any] = {}
    for argument, role in _ROLES.items():
        names = getattr(chosen, argument)
        roles[argument] = tuple(name for name in names if sieve.passes(f"{name} as {role}", lacking(name)))
    spec = _with_groups(replace(chosen, **roles), lacking, sieve)
    spec = _with_kinds_of_factor(spec, table, sieve)
    return with_applicable_variances(_with_weights(spec, lacking, sieve), sieve)


def with_applicable_variances(spec: Spec, sieve: Sieve) -> Spec:
    if spec.robust and (spec.has_units or spec.random):
        groups = "units and subjects" if spec.has_units else "random factors"
        reason = f"HC3 and Welch's tests assume independent rows, which {groups} rule out."
        sieve.passes("Welch's tests" if spec.robust == "welch" else "HC3 tests", reason)
        return replace(spec, robust=False)
    return spec


def _with_groups(spec: Spec, lacking: Callable[[str], str | None], sieve: Sieve) -> Spec:
    def objection(label: str) -> str | None:
        for name in unit_columns(label):
            if reason := f"{name} is a response." if name in spec.responses else lacking(name):
                return reason
        return None

    units = sieve.kept(spec.units, lambda unit: f"the units {unit_in_words(unit)}", objection)
    subjects = sieve.kept(filter(None, [spec.subject]), lambda unit: f"the subjects {unit_in_words(unit)}", objection)
    spec = replace(spec, units=units, subject=next(iter(subjects), None))
    if spec.covariance and not spec.subject:
        sieve.passes(f"the {spec.covariance} covariance", "There are no subjects.")
        return replace(spec, covariance=None)
    return spec


def _with_kinds_of_factor(spec: Spec, table: pd.DataFrame, sieve: Sieve) -> Spec:
    quantitative = tuple(name for name in spec.quantitative if name in spec.classifying)

    def not_plain(*names: str) -> str | None:
        others = [name for name in names if name not in spec.classifying or name in quantitative]
        return f"{others[0]} is not an ordinary factor." if others else None

    def not_random(name: str) -> str | None:
        return "A study takes random factors or units, not both." if spec.has_units else not_plain(name)

    return replace(
        spec,
        quantitative=quantitative,
        random=sieve.kept(spec.random, lambda name: f"{name} as random", not_random),
        nested=sieve.kept(
            spec.nested,
            lambda pair: f"nesting {pair[0]} in {listing(pair[1])}",
            lambda pair: not_plain(pair[0], *pair[1]),
        ),
        levels=tuple((name, _completed(order, table, name)) for name, order in spec.levels if name in spec.classifying),
    )


def _completed(order: tuple[Any, ...], table: pd.DataFrame, name: str) -> tuple[Any, ...]:
    """Levels that are new since the order was chosen come last."""
    if list(table.columns).count(name) != 1:
        return order
    listed = set(map(level_label, order))
    found = map(level_label, as_levels(table[name].dropna().drop_duplicates().pipe(_only_used))[1])
    return (*order, *(label for label in found if label not in listed))


def _only_used(column: pd.Series) -> pd.Series:
    return column.cat.remove_unused_categories() if isinstance(column.dtype, pd.CategoricalDtype) else column


def _with_weights(spec: Spec, lacking: Callable[[str], str | None], sieve: Sieve) -> Spec:
    others = replace(spec, weights=None, counts=None).columns

    def objection(name: str) -> str | None:
        return f"{name} has another role." if name in others else lacking(name)

    weights, counts = spec.weights, spec.counts
    in_units = "Precision weights cannot be combined with units or subjects." if spec.has_units else None
    if weights and not sieve.passes(f"the weights in {weights}", objection(weights) or in_units):
        weights = None
    if counts and not sieve.passes(f"the counts in {counts}", objection(counts)):
        counts = None
    return replace(spec, weights=weights, counts=counts)
