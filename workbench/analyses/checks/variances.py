"""The check of equal variances: which test to believe with cells of these sizes, and what to do if it fails."""

import numpy as np
import pandas as pd

from workbench.analyses.checks.outcomes import CannotCheck, Test
from workbench.analyses.checks.review import review_of
from workbench.analyses.checks.spread import FEWEST_FOR_LEVENE
from workbench.binding.linear_model import LinearModel
from workbench.frozen import lazy
from workbench.inference.choice import assumptions_of, for_unequal_variances
from workbench.inference.distributions import f_tail
from workbench.notes import Note, warning
from workbench.prose import listing

_NO_SPREAD = 1e-24
"""The share of a sum of squares that rounding alone can leave."""
_WORTH_A_NOTE, _BLIND = 3, 10
"""Ratios of standard deviations. A check that would miss the first says so, and one that would miss the second
cannot tell."""
_COLUMNS = ["statistic", "df1", "df2", "p", "sd_ratio"]


class Variances:
    """`values` are what Levene's test takes: the response, or residuals that are scaled to one variance."""

    def __init__(self, model: LinearModel, target: int, values: np.ndarray) -> None:
        self._model, self._target, self._values, self._alpha = model, target, values, model.spec.alpha
        self._assumptions = assumptions_of(model)
        self._review = review_of(model, target)
        others, whole = self._review.spread, self._review.with_outlier
        self._hangs_on_one_row = bool(
            others and whole and whole.differs_at(self._alpha) and not others.differs_at(self._alpha)
        )
        self._spread = whole if self._hangs_on_one_row else others
        place = model.cells.margin([f for f, factor in enumerate(model.variables.factors) if not factor.block])[1]
        self._group = place[model.rows("The checks").cell]
        self._counts = np.bincount(self._group)

    @property
    def table(self) -> pd.DataFrame:
        tests = self._spread.tests if self._spread else {}
        return pd.DataFrame(list(tests.values()), pd.Index(list(tests), name="test"), _COLUMNS, dtype=float)

    @lazy
    def levene(self) -> Test | CannotCheck:
        """Levene's test, or the reason for withholding it: cells of one or two rows give it false alarms."""
        if self._is_levene_overruled and self._counts.min() <= 2:
            return CannotCheck("it cannot tell, since cells of one or two rows give it false alarms.")
        return self._levene

    @lazy
    def differ(self) -> bool:
        """Whether the variances differ: by Levene's test where that is sound, and otherwise by the small-cell tests."""
        if self._spread is None:
            return False
        if self._is_levene_sound:
            return self._is_levene_alarmed or self._spread.clear_ratio is not None
        return self._spread.differs_at(self._alpha)

    @property
    def shows_false_alarm(self) -> bool:
        """Whether the table has a small p for Levene's test that is not believed."""
        return self._is_levene_overruled and isinstance(self.levene, Test)

    @property
    def doubt(self) -> str:
        """A clause for the checks' sentence."""
        allowed = " (which the tests allow for)" if self._assumptions.robust else ""
        return f"the variances differ between cells{allowed}" if self.differ else ""

    @property
    def proviso(self) -> str:
        """A sentence to follow it."""
        is_blind = self._ratio_seen > _BLIND
        return "The checks cannot tell whether the variances differ: the cells are too small." if is_blind else ""

    @property
    def notes(self) -> list[Note]:
        notes = [self._finding()] if self.differ else []
        if self._spread is None:
            notes.append(Note("method", "Equal variances are not needed: the tests allow each occasion its own."))
        elif self.shows_false_alarm:
            why = "cells of under five rows" if self._counts.min() < FEWEST_FOR_LEVENE else "what else is in the model"
            notes.append(Note("method", f"Levene's small p is not believed: it can be misled by {why}."))
        if _WORTH_A_NOTE < self._ratio_seen < np.inf:
            text = (
                "With so few rows, the checks cannot tell that a cell varies more than the others "
                f"until its standard deviation is about {self._ratio_seen:.0f} times theirs."
            )
            notes.append(Note("few df", text))
        if self._review.set_aside and len(self.table) and not self._hangs_on_one_row:
            notes.append(Note("method", f"The spread is tested without {listing(self._review.set_aside)}."))
        return notes

    @property
    def methods(self) -> str:
        if self._spread is None or not (self._is_levene_sound or self._spread.tests):
            return ""
        if self._is_levene_sound:
            return "equal variances by Levene's test, centred on medians"
        return "equal variances by tests of the residuals' spread that suit the cells' sizes, adjusted by Bonferroni"

    def _finding(self) -> Note:
        if self._assumptions.robust:
            text = f"The variances differ, and {self._assumptions.standard_errors} allow for that."
            return Note("unequal variances", text)
        remedy = for_unequal_variances(self._model, self._target)
        text = "The variances differ clearly, by enough to change p-values."
        if self._hangs_on_one_row:
            text = (
                f"The variances differ, unless {self._review.set_aside[0]} is a mistake; its cell is too small to tell."
            )
        elif not self._review.variances:
            text = "The variances seem to differ, though not surely or widely enough for a caution beside the verdict."
        if remedy is None:
            text += " With rows that belong together, only a transformation can allow for that."
        elif remedy.value == "welch":
            text += " Welch's tests, with Games-Howell's comparisons, do not assume that they are equal."
        else:
            text += " HC3 standard errors do not assume that they are equal."
        return warning("unequal variances", text, remedy)

    @lazy
    def _ratio_seen(self) -> float:
        """How wide a cell must be to be noticed; 1 where there is nothing left to notice."""
        return 1.0 if self.differ or self._spread is None else self._spread.ratio_seen_at(self._alpha)

    @property
    def _is_levene_alarmed(self) -> bool:
        return isinstance(self._levene, Test) and self._levene.p <= self._alpha

    @property
    def _is_levene_overruled(self) -> bool:
        return self._is_levene_alarmed and not self.differ

    @property
    def _is_levene_sound(self) -> bool:
        """Whether Levene's test can be trusted.

        It takes the raw response, so variation due to blocks, covariates or units would look like error.
        """
        spec = self._model.spec
        is_plain = self._assumptions.fits_by_least_squares and not (spec.blocks or spec.covariates)
        return is_plain and isinstance(self._levene, Test) and bool(self._counts.min() >= FEWEST_FOR_LEVENE)

    @lazy
    def _levene(self) -> Test | CannotCheck:
        """Median-centred (Brown and Forsythe), over the cells of the factors; blocks and covariates play no part."""
        y, group, counts = pd.Series(self._values), self._group, self._counts
        if len(counts) < 2 or counts.max() < 3:
            return CannotCheck("it needs two or more cells, and one with at least three rows.")
        deviations = (y - y.groupby(group).transform("median")).abs().to_numpy()
        means = np.bincount(group, deviations) / counts
        within, df1, df2 = ((deviations - means[group]) ** 2).sum(), len(counts) - 1, len(y) - len(counts)
        if within <= _NO_SPREAD * (deviations**2).sum():
            return CannotCheck("the deviations do not vary within any cell.")
        f = (counts * (means - deviations.mean()) ** 2).sum() / df1 / (within / df2)
        return Test(f, df1, df2, float(f_tail(f, df1, df2)[0]))
