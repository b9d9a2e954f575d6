"""Notes on terms that lack sub-effects, and on results that depend on an origin, a last level, or rounding."""

from collections.abc import Sequence

import numpy as np

from workbench.kernel.submodel import Submodel
from workbench.kernel.system import System
from workbench.model.taking_up import TakenUp
from workbench.model.terms import MEAN, Effect
from workbench.model.variables import Variables
from workbench.notes import Note, warning
from workbench.prose import agree, counted, listing

_DOUBTFUL_CONDITION = 1e8
_DIGITS_OF_A_FLOAT = 16
_MOST_NAMED = 6


def basis_notes(system: System, submodel: Submodel) -> list[Note]:
    notes, variables = [], system.basis.variables
    names = [
        variables.factors[i].name if kind == "factor" else variables.covariates[i]
        for kind, i in sorted(system.basis.bound)
    ]
    if names:
        powers = "powers of the coded values" if system.basis.coded else "raw powers"
        text = (
            "A power may be in the model without its lower ones, so centring would fit another model: "
            f"the result depends on the origin of {listing(names)}, and {powers} are used."
        )
        notes.append(Note("model", text))
    if (condition := submodel.condition()) > _DOUBTFUL_CONDITION:
        digits = counted(max(0, int(_DIGITS_OF_A_FLOAT - np.log10(condition))), "digit")
        text = (
            f"The design is ill-conditioned (condition number {condition:.0e}), so only about "
            f"{digits} of the sums of squares can be trusted."
        )
        notes.append(warning("precision", text))
    return notes


def missing_margin_notes(variables: Variables, terms: Sequence[Effect], taken: TakenUp) -> list[Note]:
    return [*_taken_up_notes(variables, taken), *_last_level_notes(variables, terms, taken)]


def _taken_up_notes(variables: Variables, taken: TakenUp) -> list[Note]:
    if not taken:
        return []
    takers: dict[Effect, list[Effect]] = {}
    for term, within in taken.items():
        for effect in within:
            takers.setdefault(effect, []).append(term)
    clauses = [
        f"{variables.label(term)} takes up the df of {listing(variables.labels(within), most=_MOST_NAMED)}"
        for term, within in taken.items()
    ]
    if len(clauses) > _MOST_NAMED:
        clauses[_MOST_NAMED:] = ["and so on"]
    texts = [f"{'; '.join(clauses)}, which the model lacks."]
    if shared := [effect for effect, terms in takers.items() if len(terms) > 1]:
        texts.append(
            f"More than one term takes up {listing(variables.labels(shared))}. Those df go to the first of them in a "
            "sequential table, and to none while another of them is adjusted for."
        )
    return [Note("model", text) for text in texts]


def _last_level_notes(variables: Variables, terms: Sequence[Effect], taken: TakenUp) -> list[Note]:
    """A warning on terms that lack a margin and take nothing up, which only single added constants can cause."""
    present = {MEAN, *terms}
    orphans = [
        " without ".join(variables.labels([effect, margin]))
        for effect in terms
        if effect not in taken
        for margin in variables.margins(effect)
        if margin not in present
    ]
    if not orphans:
        return []
    text = (
        f"The model has {listing(orphans, most=4)}, so {agree(len(orphans), 'that effect is', 'those effects are')} "
        "measured against the last level, and results change with the order of the levels."
    )
    return [warning("model", text)]
