"""Aliases in words."""

from collections.abc import Iterable, Sequence
from itertools import accumulate

from workbench.layout.aliases import Alias
from workbench.model.terms import Effect
from workbench.model.variables import Variables
from workbench.notes import Note
from workbench.prose import agree, counted, listing

TOGETHER = "several left-out effects together"
_MOST_CHARACTERS_LISTED = 170
_MOST_ALIASES_OF_ONE = 3


def by_effect(aliases: Iterable[Alias]) -> dict[Effect, list[Alias]]:
    grouped: dict[Effect, list[Alias]] = {}
    for alias in aliases:
        grouped.setdefault(alias.effect, []).append(alias)
    return grouped


def partner(variables: Variables, alias: Alias) -> str:
    return TOGETHER if alias.other is None else variables.label(alias.other)


def same_column_note(chains: Sequence[Sequence[str]]) -> Note:
    """On effects that are all in the model."""
    equations = _some([_chain(labels) for labels in chains])
    return Note("confounding", f"Some effects in the model cannot be told apart: {equations}.")


def whole_alias_notes(variables: Variables, whole: Sequence[Alias]) -> list[Note]:
    """One note for all the effects that are wholly aliased with something left out, or none."""
    clauses = [_clause(variables, aliases) for aliases in by_effect(whole).values()]
    if not clauses:
        return []
    subject = agree(len(clauses), "An effect", "Some effects")
    return [Note("confounding", f"{subject} cannot be told from what the model leaves out: {_some(clauses)}.")]


def sentence(variables: Variables, aliases: Sequence[Alias]) -> str:
    """What there is to say of one effect, such as 'C cannot be told from A:B.'"""
    whole = [partner(variables, alias) for alias in aliases if alias.whole]
    partial = [partner(variables, alias) for alias in aliases if not alias.whole]
    clauses = []
    if whole:
        clauses.append(f"cannot be told from {listing(whole, 'or', _MOST_ALIASES_OF_ONE)}")
    if partial:
        largest = max(alias.correlation or 0 for alias in aliases if not alias.whole)
        size = f" (correlations of up to {largest:.2f})" if largest else ""
        clauses.append(f"is partly aliased with {listing(partial, most=_MOST_ALIASES_OF_ONE)}{size}")
    return f"{variables.label(aliases[0].effect)} {', and '.join(clauses)}."


def overview(aliases: Sequence[Alias]) -> str:
    """How many effects are aliased, and how far."""
    whole = {alias.effect for alias in aliases if alias.whole}
    partial = {alias.effect for alias in aliases} - whole
    count = len(whole or partial)
    extent = "wholly" if whole else "partly"
    also = f", and {len(partial):,} more partly" if whole and partial else ""
    return (
        f"{counted(count, 'effect')} in the model {agree(count, 'is', 'are')} {extent} aliased "
        f"with effects that it leaves out{also}."
    )


def _clause(variables: Variables, aliases: Sequence[Alias]) -> str:
    label = variables.label(aliases[0].effect)
    others = [partner(variables, alias) for alias in aliases]
    if not all(alias.same_column for alias in aliases):
        return f"{label} lies within {listing(others, most=_MOST_ALIASES_OF_ONE)}"
    return _chain([label, *others])


def _chain(labels: Sequence[str]) -> str:
    shown = labels[: 1 + _MOST_ALIASES_OF_ONE]
    return " = ".join(shown) + (f" and {len(labels) - len(shown):,} more" if len(labels) > len(shown) else "")


def _some(clauses: Sequence[str]) -> str:
    """The first few aliases, as many as keep a note short, and at least one."""
    count = sum(length <= _MOST_CHARACTERS_LISTED for length in accumulate(map(len, clauses)))
    shown = clauses[: max(count, 1)]
    return "; ".join(shown) + (f"; and so on for {len(clauses) - len(shown):,} more" if shown != clauses else "")
