"""One backward pass of the ranking (Abt 1968, §2.1.2 and §2.3)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import log
from typing import NamedTuple

import numpy as np

from workbench.kernel.submodel import Submodel
from workbench.kernel.system import System
from workbench.model.admissibility import Admissibility, sub_effects
from workbench.model.terms import MEAN, Effect
from workbench.progress import checkpoint

TIE = 1e-9
"""Logarithms of I(X) that differ by less than this share are equal."""


class Decision(NamedTuple):
    """Which of the admissible effects goes."""

    winner: int
    log_ix: float
    rivals: Callable[[], np.ndarray]
    """The logarithm of I(X) for every effect tested. It waits to be asked: tail areas are most of a step's cost."""
    statistics: dict[str, float]
    procedure: str = ""
    rival_tests: Callable[[], dict[str, np.ndarray]] = dict
    """What those values of I(X) come from, where the judge says."""


@dataclass(frozen=True)
class RankingStep:
    effect: Effect
    df: int
    columns: np.ndarray
    """The constants of the model before the effect goes."""
    log_ix: float = np.nan
    statistics: dict[str, float] = field(default_factory=dict)
    procedure: str = ""
    tested: Sequence[Effect] = ()
    rivals: Callable[[], np.ndarray] = np.zeros(0).copy
    rival_tests: Callable[[], dict[str, np.ndarray]] = dict
    partners: tuple[Effect, ...] = ()
    """For an effect that goes untested, what it is confounded with."""


Judge = Callable[[Submodel, list[list[int]]], Decision]


@dataclass(frozen=True, eq=False)
class Pass:
    """The steps of one pass, and the residual sums of squares and the rank of the model that it leaves."""

    steps: list[RankingStep]
    end_ss: np.ndarray
    end_rank: int

    def significant(self, alpha: float) -> list[Effect]:
        return self.from_first([step.log_ix <= log(alpha) or bool(step.procedure) for step in self.steps])

    def significant_steps(self, alpha: float) -> list[int]:
        """Their numbers, from 1."""
        significant = self.significant(alpha)
        return [k for k, step in enumerate(self.steps, start=1) if step.effect in significant]

    def from_first(self, reached: Sequence[bool] | np.ndarray) -> list[Effect]:
        """The effect of the first step that is flagged, and all that follow it."""
        first = next((i for i, flag in enumerate(reached) if flag), len(self.steps))
        return [step.effect for step in self.steps[first:] if step.df]

    def column(self, statistic: str) -> np.ndarray:
        return np.array([step.statistics.get(statistic, np.nan) for step in self.steps], dtype=float)


def eliminate(
    system: System,
    start: Submodel,
    ranked: Sequence[Effect],
    judge: Judge,
    rule: Admissibility,
    partly_fitted: set[tuple[int, ...]],
) -> tuple[list[RankingStep], Submodel]:
    """Removes the `ranked` effects one by one, and returns the steps and the model that is left."""
    if not ranked:
        return [], start
    present: dict[Effect, list[int]] = {}
    for j in start.columns.tolist():
        present.setdefault(system.constants[j].effect, []).append(j)
    effects = [effect for effect in present if effect != MEAN]
    holds = sub_effects(effects, rule, partly_fitted)
    holders = holds.sum(axis=1)
    to_rank = set(ranked)
    waiting = np.array([effect in to_rank for effect in effects], dtype=bool)
    total, model = int(waiting.sum()), start
    steps: list[RankingStep] = []

    while admissible := (waiting & (holders == 0)).nonzero()[0].tolist():
        checkpoint("Ranking", len(steps) / total)
        testable = [i for i in admissible if model.df(present[effects[i]])] if model.dependencies else admissible
        spare = None
        if len(testable) < len(admissible):
            remaining = [effects[i] for i in np.flatnonzero(waiting)]
            untestable = [i for i in reversed(admissible) if i not in testable]
            spare = _first_spanned(system, model, [(i, effects[i]) for i in untestable], remaining, present)
        if spare:
            leaver, step = spare
        else:
            decision = judge(model, [present[effects[i]] for i in testable])
            leaver = testable[decision.winner]
            df, tested = int(decision.statistics["df"]), [effects[i] for i in testable]
            step = RankingStep(
                effects[leaver],
                df,
                model.columns,
                decision.log_ix,
                decision.statistics,
                decision.procedure,
                tested,
                decision.rivals,
                decision.rival_tests,
            )
        steps.append(step)
        model = model.without(present[effects[leaver]])
        waiting[leaver] = False
        holders -= holds[:, leaver]
    return steps, model


def _first_spanned(
    system: System,
    model: Submodel,
    untestable: list[tuple[int, Effect]],
    remaining: list[Effect],
    present: dict[Effect, list[int]],
) -> tuple[int, RankingStep] | None:
    """The first of these effects that the others of its own or a lower order span."""

    def height(effect: Effect) -> int:
        return sum(effect.exponents) if effect.is_covariate_term else effect.order

    for i, effect in untestable:
        higher = [j for other in remaining if height(other) > height(effect) for j in present[other]]
        dependencies = model.dependencies.without(higher)
        if dependencies.shared(present[effect]) == len(present[effect]):
            partners = dict.fromkeys(system.constants[j].effect for j in dependencies.partners(present[effect]))
            return i, RankingStep(
                effect, 0, model.columns, partners=tuple(other for other in partners if other != MEAN)
            )
    return None


def least_significant(log_ix: np.ndarray) -> int:
    """The largest I(X); on a tie, the latest."""
    best = log_ix.max()
    return int(np.flatnonzero(log_ix >= best - TIE * abs(best))[-1])
