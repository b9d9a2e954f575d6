"""Identities: the relations among constants, written out with as few cells as can be found."""

import heapq
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import count
from math import gcd, lcm

import numpy as np

from workbench.display.text import for_output
from workbench.layout import modular
from workbench.layout.cells import Cells
from workbench.layout.columns import measured, nonzero_entries, powers_of
from workbench.layout.relations import Relations
from workbench.layout.two_level import are_two_level, column_key, signs
from workbench.model.terms import MEAN, Constant, Effect
from workbench.model.variables import Variables
from workbench.progress import checkpoint
from workbench.prose import listing

Terms = dict[Constant, Fraction]

_SEARCH_BUDGET = 20_000
"""Terms looked at while shortening all the identities of a layout."""
_MOST_TERMS_SHORTENED = 120
_LARGEST_WHOLE_WEIGHT = 10_000
_ROUNDING = 1e-13
"""What rounding can leave of a sum that is exactly zero, relative to its terms."""


@dataclass(frozen=True, repr=False)
class Identity:
    """An exact relation among constants. It prints as its reading."""

    equation: str
    """The exact form, among constants."""
    sentence: str
    """What it means, in words."""
    effects: tuple[str, ...]
    """The effects that share one df because of it."""
    terms: tuple[tuple[Constant, Fraction], ...] = field(compare=False)
    """Each constant with its weight; they add up to zero."""
    reading: str
    """As one would say it, such as `C = A:B`; the equation itself where there is no plainer way."""

    def __repr__(self) -> str:
        return for_output(self.reading)


def write_identities(
    cells: Cells, constants: Sequence[Constant], relations: Relations, coded: bool | float
) -> list[Identity]:
    if not len(relations):
        return []
    solved = [_weights(cells, constants, row, coded) for row in relations.rows]
    found = [terms for terms, _ in solved]
    twins = same_columns(cells, constants, relations)
    repeated = [constants[j].effect for j in relations.last_columns().tolist()]
    blocks = [_block_holding(cells, constants, effect) for effect in repeated]
    shortener = _Shortener(cells, set(constants))
    for i in sorted(range(len(found)), key=lambda i: len(found[i])):
        checkpoint("Writing the identities")
        if solved[i][1] and len(found[i]) <= _MOST_TERMS_SHORTENED:
            # Mixed with others, an identity between two effects would no longer be about those two.
            plain = twins[i] or blocks[i]
            others = [] if plain else [terms for j, terms in enumerate(found) if j != i and solved[j][1]]
            found[i] = shortener.shorten(found[i], others, _SEARCH_BUDGET // len(found))
    written = [_describe(cells.variables, terms, exact) for terms, (_, exact) in zip(found, solved, strict=True)]
    for i, (pair, block) in enumerate(zip(twins, blocks, strict=True)):
        if pair:
            written[i] = _as_one_column(written[i], *cells.variables.labels(pair))
        elif block:
            written[i] = _as_part_of_blocks(written[i], *cells.variables.labels([block, repeated[i]]))
    return written


def fitted_equations(
    cells: Cells, constants: Sequence[Constant], relations: Relations, coded: bool | float
) -> list[str]:
    """The identities before they are shortened, which hold exactly the constants that can be left out."""
    return [_describe(cells.variables, *_weights(cells, constants, row, coded)).equation for row in relations.rows]


def same_columns(
    cells: Cells, constants: Sequence[Constant], relations: Relations
) -> list[tuple[Effect, Effect] | None]:
    """For each relation, the two effects that it shows to be one column, the earlier first; None for any other."""
    fitted = dict.fromkeys(constant.effect for constant in constants)
    first: dict[bytes, Effect] = {}
    earlier: dict[Effect, Effect] = {}
    whole = {MEAN}  # a constant stands for its effect's contrast only if all the margins are fitted too
    for effect in fitted:
        key = column_key(cells, effect) if effect != MEAN else None
        if key is not None and all(margin in whole for margin in _two_level_margins(effect)):
            whole.add(effect)
            if first.setdefault(key, effect) != effect:
                earlier[effect] = first[key]
    repeated = [constants[j].effect for j in relations.last_columns().tolist()]
    return [(earlier[effect], effect) if effect in earlier else None for effect in repeated]


def _two_level_margins(effect: Effect) -> Iterator[Effect]:
    factors, powers, _ = effect
    return (Effect(factors[:i] + factors[i + 1 :], powers[:i] + powers[i + 1 :]) for i in range(len(factors)))


def _block_holding(cells: Cells, constants: Sequence[Constant], effect: Effect) -> Effect | None:
    """The blocks within each of which an interaction of two-level factors keeps one sign."""
    variables = cells.variables
    if effect.order < 2 or not are_two_level(variables, effect.factors):
        return None
    fitted = {constant.effect for constant in constants}
    contrast = signs(cells, [effect])[:, 0]
    for f, factor in enumerate(variables.factors):
        block = Effect((f,), (0,))
        if factor.block and block in fitted and f not in effect.factors:
            totals = np.bincount(cells.codes[:, f], contrast)
            if np.abs(totals).sum() == len(cells) and fitted.issuperset(_two_level_margins(effect)):
                return block
    return None


def _as_one_column(identity: Identity, earlier: str, later: str) -> Identity:
    sentence = f"{earlier} cannot be told from {later}."
    return replace(identity, reading=f"{earlier} = {later}", sentence=sentence, effects=(earlier, later))


def _as_part_of_blocks(identity: Identity, block: str, effect: str) -> Identity:
    sentence = f"{effect} cannot be told from differences between the levels of {block}."
    return replace(identity, reading=f"{effect} lies within {block}", sentence=sentence, effects=(block, effect))


def _weights(cells: Cells, constants: Sequence[Constant], row: np.ndarray, coded: bool | float) -> tuple[Terms, bool]:
    """The relation's weights as small fractions where they are, and otherwise to the precision of a float."""
    involved = [constants[j] for j in np.flatnonzero(row).tolist()]
    factors = sorted({f for constant in involved for f in constant.effect.factors})
    codes = cells.widen(factors, cells.margin(factors)[0])
    design = np.zeros((len(codes), len(involved)))
    design[nonzero_entries(cells.variables, involved, codes)] = 1
    for f in factors:
        if cells.variables.factors[f].quantitative:
            design *= np.array(measured(cells.variables.factors[f], coded), dtype=float)[
                codes[:, f], None
            ] ** powers_of(involved, f)
    fractions = [modular.small_fraction(int(value)) or Fraction() for value in row[row != 0]]
    weights = np.array(fractions, dtype=float)
    if all(fractions) and (np.abs(design @ weights) <= _ROUNDING * (np.abs(design) @ np.abs(weights))).all():
        return dict(zip(involved, fractions, strict=True)), True
    norms = np.linalg.norm(design[:, :-1], axis=0)
    weights = np.append(np.linalg.lstsq(design[:, :-1] / norms, -design[:, -1])[0] / norms, 1)
    return dict(zip(involved, map(Fraction, weights.tolist()), strict=True)), False


class _Shortener:
    """Rewrites an identity using the other identities, and the fact that a row of cells adds up to its margin."""

    def __init__(self, cells: Cells, fitted: set[Constant]) -> None:
        self.cells = cells
        self.fitted = fitted
        self.effects = {constant.effect for constant in fitted}
        self._rows: dict[tuple[Effect, int], dict[tuple[int, ...], Terms]] = {}

    def shorten(self, terms: Terms, others: list[Terms], budget: int) -> Terms:
        """Best-first search, since the shortest form may lie beyond a longer one."""
        tiebreak = count()
        queue = [(self._cost(terms), next(tiebreak), terms)]
        best, seen = queue[0], {frozenset(terms)}
        while queue and budget > 0 and len(best[2]) > 2:
            current = heapq.heappop(queue)[2]
            overlapping = (other for other in others if not other.keys().isdisjoint(current))
            for zero in (*overlapping, *self._trivial(current)):
                ratios = Counter(current[c] / weight for c, weight in zero.items() if c in current)
                ratio = ratios.most_common(1)[0][0]
                changed = current | {c: current.get(c, 0) - ratio * weight for c, weight in zero.items()}
                changed = {c: weight for c, weight in changed.items() if weight}
                budget -= len(zero)
                if len(changed) <= len(best[2]) + 2 and frozenset(changed) not in seen:
                    seen.add(frozenset(changed))
                    entry = (self._cost(changed), next(tiebreak), changed)
                    heapq.heappush(queue, entry)
                    best = min(best, entry)
            budget -= len(current)
        return best[2]

    def _cost(self, terms: Terms) -> tuple[int, int, int]:
        return len(terms), sum(c.effect.order for c in terms), sum(c not in self.fitted for c in terms)

    def _trivial(self, terms: Terms) -> Iterator[Terms]:
        """Each row that holds one of the terms."""
        for effect, levels in terms:
            for f in self.cells.variables.own(effect.factors):
                at = effect.factors.index(f)
                if not effect.powers[at] and (row := self._rows_of(effect, at).get(levels[:at] + levels[at + 1 :])):
                    yield row

    def _rows_of(self, effect: Effect, at: int) -> dict[tuple[int, ...], Terms]:
        if (effect, at) not in self._rows:
            factors, powers, _ = effect
            margin = Effect(factors[:at] + factors[at + 1 :], powers[:at] + powers[at + 1 :])
            rows = self._rows[effect, at] = {}
            for cell in self.cells.margin(factors)[0].tolist() if margin in self.effects else ():
                levels = tuple(-1 if power else level for level, power in zip(cell, powers, strict=True))
                rest = levels[:at] + levels[at + 1 :]
                rows.setdefault(rest, {Constant(margin, rest): Fraction(-1)})[Constant(effect, levels)] = Fraction(1)
        return self._rows[effect, at]


def _describe(variables: Variables, terms: Terms, exact: bool) -> Identity:
    ordered = sorted(terms, key=lambda c: (c.effect == MEAN, variables.sequence(c.effect), c.levels))
    scale = 1 / terms[ordered[0]]
    if exact:
        weights = [terms[c] * scale for c in ordered]
        whole = Fraction(lcm(*(w.denominator for w in weights)), gcd(*(w.numerator for w in weights)))
        if max(abs(w) * whole for w in weights) <= _LARGEST_WHOLE_WEIGHT:
            scale *= whole
    scaled = [(c, terms[c] * scale) for c in ordered]
    left = [(c, weight) for c, weight in scaled if weight > 0]
    right = [(c, -weight) for c, weight in scaled if weight < 0]
    effects = tuple(dict.fromkeys(variables.label(c.effect) for c in ordered if c.effect != MEAN))
    sentence = f"This confounds 1 df among {listing(effects)}."
    if all(abs(weight) == 1 and not any(c.effect.powers) for c, weight in scaled) and min(len(left), len(right)) == 1:
        whole_side, parts = (left, right) if len(left) == 1 else (right, left)
        where = [_rows_with(variables, c) for c, _ in (*whole_side, *parts)]
        sentence = f"The rows with {where[0]} are exactly those with {listing(where[1:], 'or')}. {sentence}"
    equation = f"{_side(variables, left)} = {_side(variables, right)}"
    return Identity(equation, sentence, effects, tuple(scaled), reading=equation)


def _side(variables: Variables, terms: list[tuple[Constant, Fraction]]) -> str:
    pieces = []
    for constant, weight in terms:
        number = f"{float(weight):.10g}"
        label = "" if constant.effect == MEAN else variables.label(constant)
        pieces.append(label if label and number == "1" else f"{number} {label}".strip())
    return " + ".join(pieces) or "0"


def _rows_with(variables: Variables, constant: Constant) -> str:
    return f"({variables.cell_label(constant.effect.factors, constant.levels) or 'any levels'})"
