"""Battery reduction: the few responses that carry an effect, or a correlation."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from workbench.analyses.multivariate.criteria import JointTest
from workbench.analyses.tabulated import Tabulated
from workbench.display.document import Table
from workbench.errors import require_choice, require_probability
from workbench.inference.distributions import f_tail
from workbench.notes import Note
from workbench.progress import checkpoint
from workbench.prose import listing

ReductionMethod = Literal["stepwise", "addition", "elimination"]
METHODS: dict[ReductionMethod, str] = {
    "stepwise": "Stepwise (Efroymson): add the best response, then drop any that has become needless.",
    "addition": "Addition (Wherry-Doolittle): add the best response for as long as it helps.",
    "elimination": "Elimination: start with all, and drop the weakest for as long as it does not help.",
}


class Reduction(Tabulated):
    """Its `table` has a row for each step: the `response`, the `move`, `f`, `df1`, `df2`, `p` and `wilks`."""

    def __init__(self, subject: str, kept: list[str], table: pd.DataFrame, notes: list[Note]) -> None:
        summary = f"For {subject}, the battery reduces to {listing(kept) or 'no response'}."
        super().__init__(summary, Table("Battery reduction", table), notes)
        self._kept = kept

    @property
    def kept(self) -> list[str]:
        """The responses that are left."""
        return list(self._kept)


class PartialF(NamedTuple):
    f: float
    df1: int
    df2: int
    p: float


def reduce_battery(
    test: JointTest, subject: str, method: ReductionMethod, alpha: float, caveats: list[Note]
) -> Reduction:
    require_choice("method", method, list(METHODS))
    alpha = require_probability("alpha", alpha)
    kept = list(range(test.size)) if method == "elimination" else []
    steps, visited = [], {frozenset(kept)}

    def partial_f(response: int) -> PartialF:
        """The test of one response with the others that are kept as its covariates."""
        others = [j for j in kept if j != response]
        gain = (test.of(others).log_lambda if others else 0) - test.of([*others, response]).log_lambda
        error_df = test.error_df - len(others)
        f = max(0.0, float(np.expm1(gain))) * error_df / test.df
        return PartialF(f, test.df, error_df, float(f_tail(f, test.df, error_df)[0]))

    while True:
        checkpoint("Reducing the battery")
        inside = {j: partial_f(j) for j in kept} if method != "addition" else {}
        outside = {j: partial_f(j) for j in range(test.size) if j not in kept} if method != "elimination" else {}
        weakest, best = (
            min(inside, key=inside.__getitem__, default=None),
            max(outside, key=outside.__getitem__, default=None),
        )
        if weakest is not None and inside[weakest].p > alpha:
            response, move, found, after = weakest, "dropped", inside[weakest], [j for j in kept if j != weakest]
        elif best is not None and outside[best].p <= alpha:
            response, move, found, after = best, "added", outside[best], [*kept, best]
        else:
            break
        if frozenset(after) in visited:
            break
        kept = after
        visited.add(frozenset(kept))
        steps.append((test.names[response], move, *found, np.exp(test.of(kept).log_lambda) if kept else 1.0))
    table = pd.DataFrame(
        steps,
        columns=["response", "move", "f", "df1", "df2", "p", "wilks"],
        index=pd.RangeIndex(1, len(steps) + 1, name="step"),
    )
    caveat = (
        f"Each F tests one response given the others kept, at α = {alpha:g}. After selection, "
        "the p-values are optimistic."
    )
    notes = [Note("method", METHODS[method]), Note("selection", caveat), *caveats]
    return Reduction(subject, [test.names[j] for j in kept], table, notes)
