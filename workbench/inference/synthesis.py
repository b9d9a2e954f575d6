"""Expected mean squares by synthesis (Hartley 1967), and the error terms that follow from them."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.binding.linear_model import LinearModel
from workbench.inference.hypotheses import Hypotheses
from workbench.layout.cells import grid, group_rows
from workbench.model.spec import Convention
from workbench.model.taking_up import zero_sum_margins
from workbench.model.terms import Effect

_NEGLIGIBLE = 1e-9
"""An overlap or a weight this small, relative to the others, is rounding error."""
_SOLVED = 1e-7
"""How closely a combination of mean squares must have the expectation that is wanted."""
_NOT_POSITIVE = 1e-20
"""The share of the residual mean square below which a combination counts as zero."""


@dataclass(frozen=True)
class ErrorTerm:
    """A combination of mean squares. `ms` and `df` are missing where there is a `problem`."""

    ms: float = np.nan
    df: float = np.nan
    name: str = ""
    problem: str = ""
    sources: tuple[Effect | None, ...] = ()
    """The terms whose mean squares it takes; None is the residual."""
    is_one_mean_square: bool = False


class Synthesis:
    """The mean squares of one table, their expectations, and the combination to test any direction against."""

    def __init__(self, hypotheses: Hypotheses, target: int, convention: Convention) -> None:
        self.model, self.hypotheses, self.system = hypotheses.model, hypotheses, hypotheses.system
        self.restricted = convention == "restricted"
        self.random = [term for term in hypotheses.terms if self.model.variables.is_random(term)]
        self._spreads: dict[Effect, np.ndarray] = {}
        self.borrowed = any(map(self.holds_fixed_effects, self.random))
        source = Hypotheses(self.model, 2) if self.borrowed else hypotheses
        terms = [term for term in self.random if len(source.spaces[term])]
        self.sources = [*terms, None]
        self.names = [*self.model.variables.labels(terms), "Residual"]
        self.df = np.array([*(len(source.spaces[term]) for term in terms), source.residual_df], dtype=float)
        ss = [(source.scores(term)[:, target] ** 2).sum() for term in terms]
        self.ms = np.array([*ss, self.system.full.residual_ss[target]]) / self.df
        rows = [self.expectation(source.spaces[term]) for term in terms]
        self.expected = np.array([*rows, np.eye(len(self.random) + 1)[-1]])

    def holds_fixed_effects(self, term: Effect) -> bool:
        """In Type I, a random term's mean square can contain fixed effects that enter after it."""
        if self.hypotheses.type != 1:
            return False
        fixed = self.system.columns_of(other for other in self.hypotheses.terms if other not in self.random)
        overlap = self.hypotheses.spaces[term] @ self.system.factorisation.coordinates[:, fixed]
        return bool(np.abs(overlap).max(initial=0) > _NEGLIGIBLE)

    def multiplier(self, directions: np.ndarray, term: Effect) -> float:
        """How many times a term's variance the mean square of these directions is expected to hold."""
        if term not in self._spreads:
            self._spreads[term] = self._spread(term)
        spread = self._spreads[term]
        value = float(((directions @ spread) ** 2).sum()) / len(directions)
        return value if value > _NEGLIGIBLE**2 * (spread**2).sum() * (directions**2).sum() else 0.0

    def expectation(self, directions: np.ndarray) -> np.ndarray:
        """The multiplier of each random term's variance, then that of the error variance."""
        own = (directions**2).sum() / len(directions)
        return np.array([*(self.multiplier(directions, term) for term in self.random), own])

    def error_of(self, term: Effect) -> ErrorTerm:
        """For a row of the table that has df."""
        if term in self.random and self.holds_fixed_effects(term):
            return ErrorTerm(problem="in this order its mean square holds fixed effects too; use Type II")
        return self.matching(self.hypotheses.spaces[term], [term])

    def matching(self, directions: np.ndarray, tested: Container[Effect | None] = ()) -> ErrorTerm:
        """The combination of mean squares that these directions would match, but for the effects that are `tested`."""
        wanted = self.expectation(directions)
        wanted[[i for i, term in enumerate(self.random) if term in tested]] = 0
        weights = self._weights_for(wanted)
        if weights is None:
            return ErrorTerm(problem="no combination of mean squares has the right expectation")
        used, parts, name = np.flatnonzero(weights), weights * self.ms, self._name_of(weights)
        found = ErrorTerm(
            name=name,
            sources=tuple(self.sources[i] for i in used),
            is_one_mean_square=len(used) == 1 and abs(weights[used[0]] - 1) < _NEGLIGIBLE,
        )
        if parts.sum() <= _NOT_POSITIVE * self.ms[-1] * wanted[-1]:
            return replace(found, problem=f"its error mean square, {name}, is not positive")
        df = parts.sum() ** 2 / (parts**2 / self.df).sum()  # Satterthwaite's; exact for a single mean square
        return replace(found, ms=float(parts.sum()), df=round(float(df), 10))

    def variances(self) -> np.ndarray:
        """Of each random term and the residual; missing where the mean squares cannot tell one from the others."""
        found = [self._weights_for(row) for row in np.eye(len(self.random) + 1)]
        return np.array([np.nan if weights is None else weights @ self.ms for weights in found])

    def scales(self) -> np.ndarray:
        """What turns each variance into that of an observation: 1, or for slopes the covariate's mean square."""
        slopes = (centred_spread(self.model, term, ()) if term.exponents else None for term in self.random)
        return np.array([*(1.0 if spread is None else (spread**2).sum() / self.model.n for spread in slopes), 1.0])

    def multipliers(self) -> np.ndarray:
        """A row for each mean square and a column for each variance, the residual's last in both."""
        terms = self.hypotheses.terms
        table = np.zeros((len(terms) + 1, len(terms) + 1))
        table[:, -1] = 1
        for i, term in enumerate(terms):
            space = self.hypotheses.spaces[term]
            if not len(space):
                table[i] = np.nan
                continue
            for j, other in enumerate(terms):
                if other == term or other in self.random:
                    table[i, j] = self.multiplier(space, other)
        return table.round(10)

    def _weights_for(self, wanted: np.ndarray) -> np.ndarray | None:
        """The weights on the mean squares whose expectations add up to `wanted`, if there are any."""
        weights = np.linalg.lstsq(self.expected.T, wanted)[0]
        weights[np.abs(weights) < _NEGLIGIBLE * np.abs(weights).max()] = 0
        return weights if np.abs(weights @ self.expected - wanted).max() <= _SOLVED * np.abs(wanted).max() else None

    def _name_of(self, weights: np.ndarray) -> str:
        written = ""
        for weight, name in zip(weights, self.names, strict=True):
            if not weight:
                continue
            piece = name if abs(abs(weight) - 1) < _NEGLIGIBLE else f"{abs(weight):.4g} {name}"
            if written:
                written += f" {'−' if weight < 0 else '+'} {piece}"
            else:
                written = f"-{piece}" if weight < 0 else piece
        return written

    def _spread(self, term: Effect) -> np.ndarray:
        """A fixed term sums to zero over its factors; a random one does so over its fixed factors if restricted."""
        variables, factors = self.model.variables, term.qualitative
        summed = [f for f in factors if not variables.factors[f].random]
        if term in self.random and not self.restricted:
            summed = []
        return centred_spread(self.model, term, summed)


def centred_spread(model: LinearModel, term: Effect, summed: Sequence[int]) -> np.ndarray:
    """The coordinates of a column for each cell of the term, with the mean over each `summed` factor taken out."""
    cells, factors = model.cells, term.qualitative
    margins = zero_sum_margins(model.variables, term, model.selection.taken_up.get(term, ()), summed)
    table = grid(cells.variables, factors) if margins else cells.margin(factors)[0]
    spread = model.system().spread_of(term, table)
    for others in margins:
        rows, row = group_rows([table[:, factors.index(g)] for g in others], cells.sizes(others), len(table))
        totals = np.zeros((len(rows), len(spread)))
        np.add.at(totals, row, spread.T)
        spread = spread - (totals / np.bincount(row)[:, None])[row].T
    return spread
