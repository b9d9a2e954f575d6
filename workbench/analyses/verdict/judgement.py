"""What a rule has decided, before any of it is put into words."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import nan
from typing import Literal, NamedTuple

from workbench.model.terms import Effect

Status = Literal["clear", "probable", "possible", "confounded", "untested", "no sign"]
Rule = Literal["closed test", "many models", "table", "lenth"]

FEWEST_ERROR_DF = 4
"""With fewer, an F test can show little."""


@dataclass(frozen=True)
class Finding:
    """Of one term. `p` is its test alone, with no allowance for the search."""

    status: Status
    p: float = nan
    adjusted_p: float = nan

    @property
    def is_chosen(self) -> bool:
        """Whether the term is in the chosen model."""
        return self.status in ("clear", "probable")


class Together(NamedTuple):
    """Terms of which at least one matters, with their joint p."""

    terms: tuple[Effect, ...]
    p: float


@dataclass(frozen=True)
class Judgement:
    """The findings of one rule, in the sequence of the terms."""

    rule: Rule
    findings: Mapping[Effect, Finding]
    table_p: Mapping[Effect, float] = field(default_factory=dict)
    """What the Type II table gives the same terms."""
    error_df: Mapping[Effect, float] = field(default_factory=dict)
    """Where each term has an error of its own."""
    adequate: tuple[tuple[Effect, ...], ...] = ()
    """Smallest first. Only the closed test lists the models."""
    models: int = 0
    aliases: Mapping[Effect, list[Effect]] = field(default_factory=dict)
    """Under Lenth's method, the other effects that are the same column."""
    together: Together | None = None

    def having(self, *statuses: Status) -> list[Effect]:
        """The terms of these statuses."""
        return [term for term, finding in self.findings.items() if finding.status in statuses]

    @property
    def chosen(self) -> list[Effect]:
        """The terms of the chosen model."""
        return self.having("clear", "probable")

    def beside(self, table_p: Mapping[Effect, float], alpha: float) -> "Judgement":
        """With the p of the Type II table. A term that is significant there is at least possible."""
        findings = {
            term: replace(finding, status="possible")
            if finding.status == "no sign" and table_p.get(term, nan) <= alpha
            else finding
            for term, finding in self.findings.items()
        }
        return replace(self, findings=findings, table_p=table_p)

    def telling_table_p(self, term: Effect, alpha: float) -> float:
        """The table's p of a possible term, where it says much more than the p alone; otherwise missing."""
        finding, p = self.findings[term], self.table_p.get(term, nan)
        says_more = p <= alpha < finding.p or p < finding.p / 2
        return p if finding.status == "possible" and says_more else nan

    def smallest_without(self, term: Effect) -> tuple[Effect, ...] | None:
        """The smallest adequate model that lacks a term, if one is listed."""
        return next((model for model in self.adequate if term not in model), None)


def status_of(is_chosen: bool, df: int, p: float, adjusted_p: float, alpha: float) -> Status:
    """`df` and `p` are those of the term alone."""
    if adjusted_p <= alpha:
        return "clear"
    if is_chosen:
        return "probable"
    if not df:
        return "confounded"
    if p <= alpha:
        return "possible"
    return "no sign" if p > alpha else "untested"
