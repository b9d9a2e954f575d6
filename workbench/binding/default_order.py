"""The order of a model that states none: the highest that keeps within some limits, but never less than 1."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from math import comb, prod

from workbench.binding.factorising import factorised
from workbench.binding.observations import Observed
from workbench.binding.selection import TermSelection
from workbench.binding.skeleton import skeleton_of
from workbench.errors import InputError
from workbench.layout.constants import ConstantFinder, count_candidates
from workbench.model.admissibility import origin_bound
from workbench.model.asked_terms import MOST_EFFECTS, Edits, factor_effects
from workbench.model.spec import Spec
from workbench.notes import Note

_MOST_CONSTANTS = 1_000
_MOST_FACTORS_FULLY_CROSSED = 4
_MANY_CANDIDATES = 100
"""Of one effect. With more, a quick lower bound on its constants is tried before they are found."""


@dataclass(frozen=True)
class OrderLimits:
    least_error_df: int
    most_effects: int
    """Beyond order 2."""
    is_cautious: bool
    """Whether to count the constants of empty cells too, stop a sparse layout at order 2, and judge each stratum."""


FOR_STATED_FACTORS = OrderLimits(1, MOST_EFFECTS, is_cautious=False)
FOR_A_GUESS = OrderLimits(4, 63, is_cautious=True)


def default_order(
    observations: Observed, finder: ConstantFinder, spec: Spec, limits: OrderLimits
) -> tuple[int, tuple[Note, ...]]:
    """With a note on why, if it is less than the number of factors."""
    highest, trial = len(spec.factors), _OrderTrial(observations, finder, spec, limits)
    for order in range(2, highest + 1):
        if reason := trial.objection_to(order):
            text = f"The model stops at order {order - 1} of {highest}, since order {order} would {reason}."
            return order - 1, (Note("order lowered", text),)
    return max(highest, 1), ()


def orders_short_of_error(observations: Observed, selection: TermSelection, spec: Spec) -> Iterator[TermSelection]:
    """The models above the default order, as long as nothing but a lack of error df stands against them."""
    if spec.order is not None:
        return
    trial = _OrderTrial(observations, selection.finder, spec, FOR_STATED_FACTORS)
    for order in range(selection.order + 1, len(spec.factors) + 1):
        if trial.objection_to_size(order):
            return
        yield TermSelection(selection.finder, spec, order)


class _OrderTrial:
    def __init__(self, observations: Observed, finder: ConstantFinder, spec: Spec, limits: OrderLimits) -> None:
        self.observations, self.finder, self.spec, self.limits = observations, finder, spec, limits
        self.cells, self.variables = observations.cells, observations.cells.variables
        self.n = int(self.cells.counts.sum())
        self.sizes = [max(map(len, factor.siblings)) for factor in self.variables.factors if not factor.block]

    def objection_to(self, order: int) -> str:
        """The end of the sentence "This order would…", or nothing. What is quickest to judge comes first."""
        if objection := self.objection_to_size(order):
            return objection
        if self._leaves_enough_error(order):
            return ""
        if self.limits.least_error_df == 1:
            return "leave no degrees of freedom for error"
        return f"leave fewer than {self.limits.least_error_df} df for error"

    def objection_to_size(self, order: int) -> str:
        limits, sizes = self.limits, self.sizes
        is_sparse = len(sizes) > _MOST_FACTORS_FULLY_CROSSED and len(self.cells) < prod(sizes)
        if order > 2 and limits.is_cautious and is_sparse:
            return "rest on too few of the cells"
        if order > 2 and sum(comb(len(sizes), k) for k in range(1, order + 1)) > limits.most_effects:
            return f"have more than {limits.most_effects:,} effects"
        if self._has_too_many_constants(order):
            return f"have more than {_MOST_CONSTANTS:,} constants"
        return ""

    def _has_too_many_constants(self, order: int) -> bool:
        if self.limits.is_cautious:
            return self._constants_with_no_empty_cell(order) > _MOST_CONSTANTS
        edits = Edits.of(self.spec, self.variables)
        try:
            effects = factor_effects(self.variables, order, edits, len(self.cells))
        except InputError:
            return True
        room = _MOST_CONSTANTS + len(edits.drop_constants) - len(edits.add_constants)
        for effect in effects:
            is_large = not any(effect.powers) and count_candidates(self.variables, effect) > _MANY_CANDIDATES
            if is_large and self.finder.at_least(effect.factors) > room:
                return True
            room -= len(self.finder.of(effect))
            if room < 0:
                return True
        return False

    def _constants_with_no_empty_cell(self, order: int) -> int:
        return sum(prod(size - 1 for size in some) for k in range(order + 1) for some in combinations(self.sizes, k))

    def _leaves_enough_error(self, order: int) -> bool:
        least, spec = self.limits.least_error_df, self.spec
        if self.limits.is_cautious:
            return self._leaves_enough_in_each_stratum(order)
        selection = TermSelection(self.finder, spec, order)
        constants = selection.constants
        varying = sum(bool(constant.effect.exponents) for constant in constants)
        if self.n - min(len(constants), len(self.cells) + varying) >= least:  # the rank is no more than either
            return True
        return self.n - factorised(self.observations, selection, constants, origin_bound(constants)).full.rank >= least

    def _leaves_enough_in_each_stratum(self, order: int) -> bool:
        least, spec = self.limits.least_error_df, self.spec
        if not (spec.has_units or spec.nested):
            additive = TermSelection(self.finder, spec, 1)
            if self.n > self._constants_with_no_empty_cell(order) + len(additive.constants) + least:
                return True
        lower = set(TermSelection(self.finder, spec, order - 1).terms)
        for stratum in skeleton_of(self.observations, TermSelection(self.finder, spec, order), spec) or ():
            # Leaving a term out helps only the other tests of its own stratum.
            needed = least if lower.intersection(stratum.terms) else 1
            if not lower.issuperset(stratum.terms) and stratum.error_df < needed:
                return False
        return True
