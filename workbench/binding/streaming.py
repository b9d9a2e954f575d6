"""Cell statistics from a file too long to hold: each block is summed, merged into the rest, and forgotten."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pandas as pd

from workbench.binding.encoding import (
    MOST_QUANTITATIVE_LEVELS,
    classify,
    complete_rows,
    require_variation,
    rows_left_out,
)
from workbench.binding.observations import Observed
from workbench.errors import InputError
from workbench.kernel.statistics import CellStatistics, Measures, summarise
from workbench.layout.cells import Cells, group_rows
from workbench.model.asked_terms import MOST_CONSTANTS, Edits, covariate_terms
from workbench.model.spec import Spec
from workbench.model.variables import Factor, Variables
from workbench.prose import quoted


def observe_blocks(blocks: Iterable[pd.DataFrame], spec: Spec) -> Observed:
    totals = _Totals(spec)
    for block in blocks:
        totals.add(block)
    left_out = rows_left_out(totals.rows, totals.used, totals.missing)
    assert totals.statistics is not None and totals.measures is not None
    table = {
        name: pd.Series(list(totals.levels[name])).to_numpy()[codes]
        for name, codes in zip(spec.classifying, totals.cells.T, strict=True)
    }
    classified = replace(spec, responses=(), covariates=())
    complete = complete_rows(pd.DataFrame(table, index=range(len(totals.cells))), classified)
    # The levels of the incomplete rows too, and what those lack, explain a factor that is left with one level.
    complete = replace(complete, missing=totals.missing)
    for name, (_, found) in complete.levels.items():
        found += [level for level in totals.levels[name] if len(found) == 1 and level not in found]
    variables, codes, cell, more = classify(complete, spec, totals.used)
    for name, (lowest, highest) in totals.extremes.items():
        require_variation(name, lowest, highest, spec)
    statistics = totals.statistics.regroup(cell, len(codes))
    ranges = np.array([np.ptp(totals.extremes[name]) for name in spec.covariates])
    cells = Cells(variables, codes, statistics.counts)
    return Observed(cells, totals.measures, statistics, ranges, None, (*left_out, *more))


class _Totals:
    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.rows = self.used = 0
        self._missing = dict.fromkeys(spec.columns, 0)
        self.levels: dict[str, dict[object, int]] = {name: {} for name in spec.classifying}
        self.extremes: dict[str, tuple[float, float]] = {}
        self.cells = np.zeros((0, len(spec.classifying)), dtype=np.intp)
        self.measures: Measures | None = None
        self.statistics: CellStatistics | None = None
        # The levels are not known yet, and which covariate terms to sum does not depend on them.
        many = tuple(map(Fraction, range(MOST_QUANTITATIVE_LEVELS)))
        factors = tuple(
            Factor(name, many[:2]) if name not in spec.quantitative else Factor(name, many, many)
            for name in spec.classifying
        )
        variables = Variables(factors, spec.covariates)
        involved = tuple(label for label in spec.add if any(name in label for name in spec.covariates))
        self.edits = Edits.of(replace(spec, add=involved), variables)
        self.terms = covariate_terms(variables, spec.degree, self.edits)

    @property
    def missing(self) -> dict[str, int]:
        return {name: count for name, count in self._missing.items() if count}

    def add(self, block: pd.DataFrame) -> None:
        complete = complete_rows(block, self.spec)
        self.rows, self.used = self.rows + len(block), self.used + complete.count
        for name, count in complete.missing.items():
            self._missing[name] += count
        codes = [self._lasting_codes(name, *complete.levels[name]) for name in self.spec.classifying]
        if not complete.count:
            return
        for name, values in complete.numbers.items():
            lowest, highest = self.extremes.get(name, (np.inf, -np.inf))
            self.extremes[name] = min(lowest, values.min()), max(highest, values.max())
        covariates, responses = (
            [complete.numbers[name] for name in names] for names in (self.spec.covariates, self.spec.responses)
        )
        self.measures = self.measures or Measures.of(self.terms, covariates, responses)
        sizes = [len(levels) for levels in self.levels.values()]
        cells, cell = group_rows(codes, sizes, complete.count)
        statistics = summarise(cell, len(cells), self.measures.columns(covariates, responses), bool(self.edits.slopes))
        if self.statistics is not None:
            cells, statistics = np.vstack([self.cells, cells]), statistics.stacked_on(self.statistics)
        self.cells, merged = group_rows(list(cells.T), sizes, len(cells))
        self.statistics = statistics.regroup(merged, len(self.cells))

    def _lasting_codes(self, name: str, codes: np.ndarray, found: list[object]) -> np.ndarray:
        known = self.levels[name]
        lasting = np.array([known.setdefault(level, len(known)) for level in found], dtype=np.intp)
        if len(known) > MOST_CONSTANTS:
            raise InputError(
                f"Factor {quoted(name)} has more than {MOST_CONSTANTS:,} levels, so it looks like an ID; leave it out."
            )
        return lasting[codes]
