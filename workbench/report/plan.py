"""What a user has asked of a study beyond its model. It picks among results, and changes no test."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from inspect import isabstract
from typing import Any, TypeVar

from workbench.analyses.ranking.one_response import RankRequest
from workbench.analyses.request import Request
from workbench.data.renaming import Cell
from workbench.display.figure_style import FigureStyle
from workbench.errors import InputError
from workbench.guess.design import AnsweredDesign
from workbench.report.own_contrasts import OwnContrasts
from workbench.saving.restoring import as_json, restored

Kind = TypeVar("Kind", bound=Request[Any, Any])


@dataclass(frozen=True)
class Control:
    """The mean that the others are compared with."""

    by: tuple[str, ...] = ()
    mean: str = ""


@dataclass(frozen=True)
class Plan:
    response: str | None = None
    requests: frozenset[Request[Any, Any]] = frozenset()
    """At most one of each kind, and only those that differ from their defaults."""
    styles: frozenset[tuple[str, FigureStyle]] = frozenset()
    """The edits to figures, each under the `figure_name` of its own."""
    control: Control | None = None
    contrasts: tuple[OwnContrasts, ...] = ()
    """At most one for each set of factors."""
    typed_for: tuple[tuple[str, Cell], ...] = ()
    """For each argument that was typed as rows of numbers, the responses or the levels that those went with."""
    design: AnsweredDesign | None = None

    def __getitem__(self, kind: type[Kind]) -> Kind:
        return next((request for request in self.requests if type(request) is kind), kind())

    def asking(self, *requests: Request[Any, Any]) -> "Plan":
        """With these in place of the earlier requests of their kinds."""
        by_kind = {type(request): request for request in (*self.requests, *requests)}
        return replace(self, requests=frozenset(request for request in by_kind.values() if request.arguments()))

    def at_level(self, alpha: float) -> "Plan":
        """For a study with a new α, which is the first of the ranking's levels. The further ones stay."""
        rank = self[RankRequest]
        further = rank.alpha[1:] if isinstance(rank.alpha, tuple) else ()
        return self.asking(replace(rank, alpha=(alpha, *further) if further else None))

    def contrasts_by(self, by: tuple[str, ...]) -> OwnContrasts | None:
        return next((own for own in self.contrasts if set(own.by) == set(by)), None)

    def with_contrasts(self, own: OwnContrasts) -> "Plan":
        """In place of those of the same factors."""
        by_factors = {frozenset(each.by): each for each in (*self.contrasts, own)}
        return replace(self, contrasts=tuple(each for each in by_factors.values() if each.text.strip()))

    def retyped(self, argument: str) -> "Plan":
        """The numbers of this argument are for the study as it stands now."""
        return replace(self, typed_for=tuple(each for each in self.typed_for if each[0] != argument))

    def style_of(self, figure: str) -> FigureStyle:
        return dict(self.styles).get(figure, FigureStyle())

    def styling(self, figure: str, style: FigureStyle) -> "Plan":
        styles = dict(self.styles) | {figure: style}
        return replace(self, styles=frozenset(each for each in styles.items() if each[1].arguments()))

    def to_saved(self) -> dict[str, Any]:
        requests = sorted(self.requests, key=lambda request: request.call)
        saved = {"response": self.response, "requests": {each.call: as_json(each.arguments()) for each in requests}}
        further = {
            "figures": {name: self.style_of(name).arguments() for name in sorted(dict(self.styles))},
            **{name: as_json(getattr(self, name)) for name in ("control", "contrasts", "typed_for", "design")},
        }
        return saved | {name: value for name, value in further.items() if value}

    @classmethod
    def from_saved(cls, choices: Mapping[str, Any]) -> "Plan":
        stored, figures = choices.get("requests"), choices.get("figures")
        stored = stored if isinstance(stored, Mapping) else {}
        requests = (restored(kind, stored[kind.call]) for kind in _kinds(Request) if kind.call in stored)
        plan = restored(cls, {**choices, "requests": None, "styles": None}).asking(*requests)
        for name, style in figures.items() if isinstance(figures, Mapping) else ():
            with suppress(InputError):  # a size that no figure can have costs that edit, not the study
                plan = plan.styling(name, restored(FigureStyle, style).checked())
        return plan


def _kinds(base: type) -> Iterator[type[Request[Any, Any]]]:
    """Every kind of request. `Study` has a method for each analysis, so all are loaded by now."""
    kind: type[Request[Any, Any]]
    for kind in base.__subclasses__():
        if not isabstract(kind):
            yield kind
        yield from _kinds(kind)
