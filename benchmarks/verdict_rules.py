"""How often each rule names the true model, in seeded simulated studies. It prints the tables of docs/verdict.md."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import combinations, product
from math import log, sqrt
from typing import Any

import numpy as np
import pandas as pd

import workbench as wb

ALPHA = 0.05
STUDIES = 1_000
"""For each layout."""
_SIZES = (1.5, 3, 6, 30)
"""The spread of a real effect's cell means, in units of σ √(cells / rows): from barely visible to huge."""
_MOST_REAL = 3
_STANDARD_ERRORS_ALLOWED = 2.6


@dataclass(frozen=True)
class Design:
    """`noise` names the groups of rows that share a random effect, and `spread` a factor that the variance follows."""

    rows: pd.DataFrame
    factors: str
    order: int
    arguments: dict[str, Any] = field(default_factory=dict)
    noise: tuple[str, ...] = ()
    spread: str | None = None
    highest_real: int = 4
    control: str | None = None
    """A column that marks the rows of a control. In half the studies it has an effect of its own."""

    def studies(self, count: int, seed: int) -> Iterator[tuple[wb.Study, set[str]]]:
        """Each with its true model: up to three terms drawn at random, and all that they contain."""
        random, n = np.random.default_rng(seed), len(self.rows)
        sizes = range(1, min(self.order, self.highest_real) + 1)
        terms = ["".join(term) for size in sizes for term in combinations(self.factors, size)]
        cells = {term: self.rows.groupby(list(term)).ngroup().to_numpy() for term in (*terms, *self.noise)}
        arguments: dict[str, Any] = {"factors": list(self.factors), "order": self.order} | self.arguments
        for _ in range(count):
            y = random.normal(size=n) * (3.0 ** self.rows[self.spread].to_numpy() if self.spread else 1)
            for group in self.noise:
                y += random.normal(size=cells[group].max() + 1)[cells[group]]
            real = random.permutation(terms)[: random.integers(_MOST_REAL + 1)].tolist()
            for term in real:
                levels = cells[term].max() + 1
                y += random.normal(0, random.choice(_SIZES) * sqrt(levels / n), levels)[cells[term]]
            true = _with_contained(":".join(term) for term in real)
            if self.control:
                differs = random.random() < 0.5
                y += differs * random.normal(0, random.choice(_SIZES)) * self.rows[self.control].to_numpy()
                true |= {"control vs rest"} if differs or real else set()
            yield wb.Study(self.rows.assign(y=y), "y", **arguments), true


def _with_contained(labels: Any) -> set[str]:
    terms = [label.split(":") for label in labels]
    return {":".join(part) for term in terms for size in range(len(term)) for part in combinations(term, size + 1)}


def _grid(names: str, *levels: int, times: int = 1) -> pd.DataFrame:
    return pd.DataFrame(list(product(*map(range, levels))) * times, columns=list(names))


def _uneven(names: str, *levels: int, rows: int, empty: int = 0) -> pd.DataFrame:
    """Some cells are empty, and the others have a row each and an uneven share of the rest."""
    random, grid = np.random.default_rng(0), _grid(names, *levels)
    occupied = random.permutation(len(grid))[empty:]
    weights = random.gamma(2, size=len(occupied))
    more = random.choice(occupied, rows - len(occupied), p=weights / weights.sum())
    return grid.iloc[[*occupied, *more]].reset_index(drop=True)


ORDINARY = {
    "2⁴, pairs": Design(_grid("ABCD", 2, 2, 2, 2), "ABCD", 2),
    "2⁴ twice": Design(_grid("ABCD", 2, 2, 2, 2, times=2), "ABCD", 4),
    "3 × 4": Design(_uneven("AB", 3, 4, rows=30, empty=2), "AB", 2),
    "2 × 4 × 4": Design(_uneven("ABC", 2, 4, 4, rows=36, empty=5), "ABC", 3),
    "3 × 3 × 2": Design(_uneven("ABC", 3, 3, 2, rows=24, empty=5), "ABC", 3),
    "3 × 3 × 3": Design(_uneven("ABC", 3, 3, 3, rows=90), "ABC", 3),
    "2 × 3 × 3 × 2": Design(_uneven("ABCD", 2, 3, 3, 2, rows=120, empty=8), "ABCD", 3),
    "5 × 4 × 6": Design(_uneven("ABC", 5, 4, 6, rows=470, empty=20), "ABC", 2),
}

_QUARTER = _grid("ABCD", 2, 2, 2, 2).eval("E = (A + B + C) % 2").eval("F = (B + C + D) % 2")
_SPLIT_PLOT = _grid("RAB", 4, 3, 4)
_SUBJECTS = _grid("ASB", 2, 6, 4).eval("S = S + 6 * A")
_WITH_CONTROL = pd.concat([_grid("AB", 2, 3).assign(K=0), pd.DataFrame({"A": [2], "B": [3], "K": [1]})] * 4)
_LOST = [3, 17, 30, 41]
_PLOTS = {"units": ["R", "R:A"]}
SPECIAL = {
    "over 2,000 models: 2⁶, pairs, 100 rows": Design(_uneven("ABCDEF", *[2] * 6, rows=100, empty=10), "ABCDEF", 2),
    "a random factor crossed with two fixed": Design(
        _grid("ABR", 2, 3, 6, times=2),
        "AB",
        3,
        {"factors": ["A", "B", "R"], "random": "R"},
        ("R", "AR", "BR", "ABR"),
    ),
    "units: a split plot": Design(_SPLIT_PLOT, "AB", 2, _PLOTS, ("R", "RA")),
    "the same with 4 of 48 rows lost": Design(_SPLIT_PLOT.drop(_LOST), "AB", 2, _PLOTS, ("R", "RA")),
    "12 subjects, 4 visits": Design(_SUBJECTS, "AB", 2, {"subject": "S"}, ("S",)),
    "the same with 4 visits missed": Design(_SUBJECTS.drop(_LOST), "AB", 2, {"subject": "S"}, ("S",)),
    "Lenth: an unreplicated 2⁴": Design(_grid("ABCD", 2, 2, 2, 2), "ABCD", 4, highest_real=2),
    "Lenth: a 2⁶⁻² fraction": Design(_QUARTER, "ABCDEF", 2, highest_real=2),
    "2 df for error: 3 × 3, 11 rows": Design(_uneven("AB", 3, 3, rows=11), "AB", 2),
    "`robust=True`: 2 × 3, 60 rows, σ of 1 and 3": Design(
        _grid("AB", 2, 3, times=10), "AB", 2, {"robust": True}, spread="A"
    ),
    "a 2 × 3 factorial plus a control, under the closed test": Design(
        _WITH_CONTROL.reset_index(drop=True), "AB", 2, control="K"
    ),
}


def _clear(verdict: wb.Verdict) -> set[str]:
    return set(verdict.table.index[verdict.table["status"] == "clear"])


def _lowest_bic(study: wb.Study, ranking: wb.Ranking) -> set[str]:
    steps, n = ranking.effects.query("df > 0"), study.rows_used
    of_the_mean = n * log(float(np.var(study.data["y"]))) + log(n)
    return set(steps["effect"].iloc[int(np.argmin([*steps["bic"], of_the_mean])) :])


def _by_each_rule(study: wb.Study, verdict: wb.Verdict) -> dict[str, set[str]]:
    ranking, p = study.rank(alpha=ALPHA), study.anova().tests["p"]
    return {
        "the verdict's chosen model": set(verdict.effects),
        "its clear terms alone": _clear(verdict),
        "lowest BIC along the ranking": _lowest_bic(study, ranking),
        "the 1968 cumulative rule": set(ranking.significant_effects),
        f"p ≤ {ALPHA} in the Type II table, with what those terms contain": _with_contained(p.index[p <= ALPHA]),
        "single dropping": set(ranking.single_dropping[ALPHA]),
    }


def _outcome(found: set[str], true: set[str]) -> tuple[bool, bool, bool]:
    return found == true, bool(found - true), bool(true - found)


def _line(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True
    )


def _simulate(
    designs: dict[str, Design], rules: Callable[[wb.Study, wb.Verdict], dict[str, set[str]]], count: int
) -> dict[str, list[tuple[bool, bool, bool]]]:
    """Prints a line for each design, and gives each rule's outcomes in all of them."""
    _line("layout", "rows", "a false clear term", "clear terms exactly right", "a false caution", "at most α")
    outcomes: dict[str, list[tuple[bool, bool, bool]]] = {}
    limit = ALPHA + _STANDARD_ERRORS_ALLOWED * sqrt(ALPHA * (1 - ALPHA) / count)
    for seed, (name, design) in enumerate(designs.items()):
        own, alarms = [], []
        for study, true in design.studies(count, seed):
            verdict = study.verdict(alpha=ALPHA)
            true &= set(verdict.table.index)  # a term with no constants is beyond every rule
            own.append(_outcome(_clear(verdict), true))
            alarms.append(any(note.kind in ("outlier", "unequal variances") for note in verdict.cautions))
            for rule, found in rules(study, verdict).items():
                outcomes.setdefault(rule, []).append(_outcome(found & set(verdict.table.index), true))
        right, false, _ = np.mean(own, axis=0).tolist()
        _line(name, len(design.rows), false, right, float(np.mean(alarms)), "yes" if false <= limit else "NO")
    return outcomes


def ordinary(count: int = STUDIES) -> None:
    outcomes = _simulate(ORDINARY, _by_each_rule, count)
    _line("rule", "names exactly the true model", "keeps a false term", "misses a true one")
    for rule, each in outcomes.items():
        _line(rule, *np.mean(each, axis=0).tolist())


def special(count: int = STUDIES) -> None:
    _simulate(SPECIAL, lambda study, verdict: {}, count)
