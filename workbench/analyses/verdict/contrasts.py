"""The orthogonal contrasts of an unreplicated two-level factorial or regular fraction."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from itertools import combinations
from math import comb
from operator import xor

import numpy as np

from workbench.analyses.verdict.hierarchy import judged_terms
from workbench.binding.linear_model import LinearModel
from workbench.inference.choice import assumptions_of
from workbench.layout.two_level import are_two_level, signs
from workbench.model.terms import Effect

_FEWEST_CONTRASTS = 3
"""With fewer, none can stand out from the median."""
_MOST_ALIASES_SOUGHT = 5_000


@dataclass(frozen=True, eq=False)
class TwoLevelContrasts:
    """Those that the blocks leave free."""

    chains: list[list[Effect]]
    """For each, the effects that are that column, lowest first."""
    estimates: np.ndarray
    """The mean of half the runs less that of the other half, for the first effect of each chain."""


def find_contrasts(model: LinearModel, target: int) -> TwoLevelContrasts | None:
    """The design's contrasts; None unless they are uncorrelated and equally precise, as Lenth's method needs."""
    cells, variables = model.cells, model.variables
    blocks = [f for f in cells.all_factors if variables.factors[f].block]
    factors = [f for f in cells.all_factors if f not in blocks]
    if (
        not assumptions_of(model).fits_by_least_squares
        or model.spec.weights
        or any(term.exponents for term in model.terms)
    ):
        return None
    if not factors or not are_two_level(variables, factors) or any(variables.factors[f].random for f in factors):
        return None
    if len(cells.margin(factors)[0]) < model.n or any(set(blocks) & set(t.factors) for t in judged_terms(model)):
        return None
    if model.n == 2 ** len(factors):
        columns = {f: 1 << i for i, f in enumerate(factors)}
    elif fraction := model.structure.aliasing.fraction:
        columns = fraction.columns
    else:
        return None

    chains = _chains(model, columns)
    firsts = [chain[0] for chain in chains]
    table = signs(cells, firsts) * [(-1) ** effect.order for effect in firsts]  # so that the last levels count as +
    free, taken = np.ones(len(chains), dtype=bool), np.zeros(len(chains), dtype=bool)
    for block in blocks:
        indicators = cells.codes[:, block, None] == np.arange(variables.factors[block].size)
        totals = indicators.T @ table
        free &= ~totals.any(axis=0)
        taken |= (np.abs(totals) == indicators.sum(axis=0)[:, None]).all(axis=0)
    if not (free | taken).all() or free.sum() < _FEWEST_CONTRASTS:
        return None
    values = model.observations.statistics.means[:, len(model.observations.measures.monomials) + target]
    return TwoLevelContrasts([chains[j] for j in np.flatnonzero(free)], values @ table[:, free] * 2 / model.n)


def _chains(model: LinearModel, columns: dict[int, int]) -> list[list[Effect]]:
    """The lowest effects of each column, its nearest aliases while the search is short, and those in the model."""
    variables = model.variables
    chains: dict[int, list[Effect]] = {}

    def column_of(factors: Iterable[int]) -> int:
        return reduce(xor, (columns[f] for f in factors))

    for order in range(1, len(columns) + 1):
        is_enough = all(len(chain) > 1 and order > chain[0].order + 1 for chain in chains.values())
        if len(chains) == model.n - 1 and (is_enough or comb(len(columns), order) > _MOST_ALIASES_SOUGHT):
            break
        for factors in combinations(columns, order):
            column = column_of(factors)
            if column and (len(chains.get(column, ())) < 2 or order <= chains[column][0].order + 1):
                chains.setdefault(column, []).append(next(variables.effects_on(factors)))
    for term in judged_terms(model):
        if (column := column_of(term.factors)) and term not in chains[column]:
            chains[column].append(term)
    return list(chains.values())
