"""The model as the user states it: the arguments of `Study`, checked and frozen."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from numbers import Real
from typing import Any, Literal, get_args

from workbench.errors import InputError, require_choice, require_probability, require_whole, unknown_name
from workbench.model.labels import MOST_DEGREE
from workbench.model.units import standard_units, unit_columns, unit_label
from workbench.prose import quoted

Names = str | Iterable[str]
Convention = Literal["unrestricted", "restricted"]
"""Whether a random interaction sums to zero over its fixed factors (restricted) or not."""
Robust = bool | Literal["welch"]
"""How unequal variances are allowed for: by HC3 standard errors (True), or by a variance for each cell."""
Covariance = Literal["unstructured", "symmetric"]
Denominator = Literal["kenward-roger", "satterthwaite"]
_LEAST_CODING_CONSTANT = 1e-3
"""The constant only keeps coded values near 1, and is raised to every power of a covariate."""


@dataclass(frozen=True)
class Spec:
    responses: tuple[str, ...] = ()
    factors: tuple[str, ...] = ()
    quantitative: tuple[str, ...] = ()
    covariates: tuple[str, ...] = ()
    degree: int = 1
    order: int | None = None
    blocks: tuple[str, ...] = ()
    nested: tuple[tuple[str, tuple[str, ...]], ...] = ()
    random: tuple[str, ...] = ()
    levels: tuple[tuple[str, tuple[Any, ...]], ...] = ()
    add: tuple[str, ...] = ()
    drop: tuple[str, ...] = ()
    coded: bool | float = False
    """A number is Abt's constant C: a covariate is then divided by C times its range."""
    convention: Convention = "unrestricted"
    robust: Robust = False
    units: tuple[str, ...] = ()
    subject: str | None = None
    covariance: Covariance | None = None
    denominator: Denominator = "kenward-roger"
    weights: str | None = None
    counts: str | None = None
    alpha: float = 0.05
    pooled: tuple[str, ...] = ()
    """The labels of terms that stay in the layout and the ranking, and count as error in every test."""

    @classmethod
    def of(cls, **arguments: Any) -> "Spec":
        """Accepts the loose forms that people type: a name for a list of one, any sequence, None for nothing."""
        known = [field.name for field in fields(cls)]
        values: dict[str, Any] = {}
        for name, value in arguments.items():
            if name not in known:
                raise unknown_name("argument of Study called", name, known)
            if name == "degree":
                values[name] = require_whole(name, value, 1, MOST_DEGREE)
            elif name == "order":
                values[name] = None if value is None else require_whole(name, value, 0)
            elif name == "coded":
                values[name] = as_coded(value)
            elif name == "robust":
                values[name] = as_robust(value)
            elif name == "alpha":
                values[name] = require_probability(name, value)
            elif name in ("weights", "counts"):
                values[name] = _one_column(name, value)
            elif name == "convention":
                values[name] = require_choice(name, value, get_args(Convention))
            elif name == "covariance":
                values[name] = require_choice(name, value, (None, *get_args(Covariance)))
            elif name == "denominator":
                values[name] = require_choice(name, value, get_args(Denominator))
            elif name == "subject":
                values[name] = value if isinstance(value, str) else unit_label(as_names(value)) or None
            elif name == "nested":
                values[name] = tuple((key, as_names(parents)) for key, parents in _pairs(name, value))
            elif name == "levels":
                values[name] = tuple((key, _as_tuple(levels)) for key, levels in _pairs(name, value))
            else:
                values[name] = as_names(value)
        return cls(**values)

    def arguments(self) -> dict[str, Any]:
        """The arguments of `Study` that differ from its defaults, as plain lists and dicts."""
        stated: dict[str, Any] = {}
        for field in fields(self):
            value = getattr(self, field.name)
            if value != field.default or field.name == "responses":
                if field.name in ("nested", "levels"):
                    value = {key: list(items) for key, items in value}
                stated[field.name] = list(value) if isinstance(value, tuple) else value
        return stated

    @property
    def classifying(self) -> tuple[str, ...]:
        return self.blocks + self.factors

    @property
    def columns(self) -> tuple[str, ...]:
        return self.responses + self.classifying + self.covariates + self.grouping + self.weighing

    @property
    def weighing(self) -> tuple[str, ...]:
        """The columns that say how much each row counts."""
        return tuple(filter(None, (self.weights, self.counts)))

    @property
    def confidence(self) -> float:
        return 1 - self.alpha

    @property
    def has_units(self) -> bool:
        """Whether rows come in groups that were treated or sampled together; a subject is such a group."""
        return bool(self.units or self.subject)

    @property
    def units_and_subject(self) -> tuple[str, ...]:
        """Their labels, with the subject's last."""
        return (*self.units, self.subject) if self.subject else self.units

    @property
    def grouping(self) -> tuple[str, ...]:
        """The columns that are there only to say which unit or subject a row belongs to."""
        named = dict.fromkeys(name for label in self.units_and_subject for name in unit_columns(label))
        return tuple(name for name in named if name not in self.classifying + self.covariates)

    def for_columns(self, columns: Collection[str]) -> "Spec":
        """Checked against a table's columns, and with its units and its subject written in the standard way."""
        subject = standard_units([self.subject], columns)[-1] if self.subject else None
        spec = replace(self, units=standard_units(self.units, columns), subject=subject)
        spec.check(columns)
        return spec

    def nesting(self, child: str, parents: tuple[str, ...]) -> tuple[tuple[str, tuple[str, ...]], ...]:
        """`nested`, with a factor nested in these, or in none."""
        others = tuple((name, its_parents) for name, its_parents in self.nested if name != child)
        return (*others, (child, parents)) if parents else others

    def ancestors(self, factor: str) -> set[str]:
        parents = dict(self.nested)
        found: set[str] = set()
        waiting = list(parents.get(factor, ()))
        while waiting:
            if (parent := waiting.pop()) not in found:
                found.add(parent)
                waiting.extend(parents.get(parent, ()))
        return found

    def check(self, columns: Iterable[str]) -> None:
        """Refuses unknown columns and roles that contradict each other."""
        available = Counter(columns)
        nesting = [name for child, parents in self.nested for name in (child, *parents)]
        described = {
            "quantitative": self.quantitative,
            "random": self.random,
            "nested": nesting,
            "levels": [name for name, _ in self.levels],
        }
        for name in (*self.columns, *(name for names in described.values() for name in names)):
            if name not in available:
                raise unknown_name("column", name, available)
            if available[name] > 1:
                raise InputError(f"{available[name]} columns are called {quoted(name)}; rename all but one.")
        self._check_one_role_each()
        for argument, names in described.items():
            for name in names:
                if name not in self.classifying:
                    raise InputError(
                        f"Column {quoted(name)} is in `{argument}` but is not a factor; add it to `factors`."
                    )
        for name in self.quantitative:
            if name in self.random or name in nesting:
                raise InputError(
                    f"Factor {quoted(name)} cannot be quantitative and also random or part of a nesting; "
                    "make it an ordinary factor."
                )
        for name, _ in self.nested:
            if name in self.ancestors(name):
                raise InputError(f"Factor {quoted(name)} would be nested in itself; name only its parents.")
        if self.has_units and self.random:
            raise InputError(
                f"A study takes random factors or units, not both; make {quoted(self.random[0])} a unit instead."
            )
        if self.has_units and self.weights:
            raise InputError("Precision weights cannot be combined with units or subjects; use one or the other.")
        if self.covariance and not self.subject:
            raise InputError(
                "`covariance` is that of a subject's repeated measures; name the `subject`, or leave it out."
            )
        if not self.columns:
            raise InputError("The study uses no column; name a response and some factors or covariates.")

    def _check_one_role_each(self) -> None:
        roles = {"response": self.responses, "factor": self.factors, "block": self.blocks, "covariate": self.covariates}
        roles |= {"unit": self.grouping, "weight": self.weighing}
        seen: dict[str, str] = {}
        for role, names in roles.items():
            for name in names:
                if name in seen:
                    uses = f"twice as a {role}" if seen[name] == role else f"both as a {seen[name]} and as a {role}"
                    raise InputError(f"Column {quoted(name)} is used {uses}; give each column one role.")
                seen[name] = role


def as_names(value: Any) -> tuple[str, ...]:
    return tuple(map(str, _as_tuple(value)))


def as_robust(value: Any) -> Robust:
    if not isinstance(value, str):
        return bool(value)
    return "welch" if require_choice("robust", value.casefold(), ("hc3", "welch")) == "welch" else True


def as_coded(value: Any) -> bool | float:
    if not isinstance(value, Real) or value in (0, 1):
        return bool(value)
    if not _LEAST_CODING_CONSTANT <= float(value) <= 1 / _LEAST_CODING_CONSTANT:
        raise InputError(
            f"`coded` cannot be {quoted(value)}; give True, False or a coding constant from "
            f"{_LEAST_CODING_CONSTANT:g} to {1 / _LEAST_CODING_CONSTANT:g}, such as 0.5."
        )
    return float(value)


def _one_column(argument: str, value: Any) -> str | None:
    if value is None or isinstance(value, str):
        return value or None
    raise InputError(f"`{argument}` takes the name of one column; put the numbers in the table, and name them.")


def _as_tuple(value: Any) -> tuple[Any, ...]:
    if value is None:
        return ()
    if isinstance(value, set | frozenset):
        return tuple(sorted(value, key=str))
    return tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)


def _pairs(argument: str, value: Any) -> list[tuple[str, Any]]:
    if value is None or (isinstance(value, tuple | list) and not value):
        return []
    if not isinstance(value, Mapping):
        example = '{"team": "group"}' if argument == "nested" else '{"sex": ["M", "F"]}'
        raise InputError(f"`{argument}` cannot be {quoted(value)}; give a dict such as {example}.")
    return [(str(key), item) for key, item in value.items()]
