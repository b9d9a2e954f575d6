"""Lenth's (1989) tests, which take the error from the small contrasts, with simulated critical values."""

from functools import lru_cache
from math import floor, sqrt

import numpy as np

from workbench.analyses.verdict.contrasts import TwoLevelContrasts
from workbench.analyses.verdict.hierarchy import Hierarchy, judged_terms
from workbench.analyses.verdict.judgement import Finding, Judgement, status_of
from workbench.analyses.verdict.scope import Scope
from workbench.binding.linear_model import LinearModel
from workbench.errors import InputError
from workbench.model.terms import Effect
from workbench.prose import quoted

_SEED = 1989
_MOST_DRAWS, _MOST_STUDIES, _FEWEST_STUDIES = 1_500_000, 100_000, 5_000
_SCALE, _TRIM = 1.5, 2.5
"""Lenth's constants: a median times the first estimates the error, and a contrast beyond the second is set aside."""
_TIE = 1e-9
"""Ratios this close are equal. A contrast that is itself the median has the same ratio in many studies."""


def pseudo_standard_errors(sizes: np.ndarray) -> np.ndarray:
    """Lenth's pseudo standard error of each row of sorted absolute contrasts."""
    rows = np.arange(len(sizes))

    def median_of_first(count: np.ndarray) -> np.ndarray:
        return (sizes[rows, np.maximum(count - 1, 0) // 2] + sizes[rows, count // 2]) / 2

    first = _SCALE * median_of_first(np.full(len(sizes), sizes.shape[1]))
    return _SCALE * median_of_first((sizes < (1 - _TIE) * _TRIM * first[:, None]).sum(axis=1))


@lru_cache(maxsize=8)
def _by_chance(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Simulates studies with no effect. Returns the sorted t ratios of single contrasts, and each study's largest."""
    studies = min(max(_MOST_DRAWS // count, _FEWEST_STUDIES), _MOST_STUDIES)
    sizes = np.sort(np.abs(np.random.default_rng(_SEED).standard_normal((studies, count))), axis=1)
    ratios = sizes / pseudo_standard_errors(sizes)[:, None]
    return np.sort(ratios, axis=None), np.sort(ratios[:, -1])


def _tail(simulated: np.ndarray, ratios: np.ndarray) -> np.ndarray:
    """The simulated p-value. The observed value counts as one more draw, so that no p is 0."""
    return (len(simulated) - simulated.searchsorted(ratios * (1 - _TIE)) + 1) / (len(simulated) + 1)


class Lenth:
    """The arrays have an entry for each contrast, which goes by the name in `terms`."""

    def __init__(self, model: LinearModel, contrasts: TwoLevelContrasts, target: int) -> None:
        self._model, self._chains = model, contrasts.chains
        rounding = 2 * sqrt(model.system().noise_ss[target] / model.n)
        self.sizes = np.where(np.abs(contrasts.estimates) > rounding, np.abs(contrasts.estimates), 0)
        self.error = float(pseudo_standard_errors(np.sort(self.sizes)[None])[0])
        if not self.error:
            raise InputError(
                f"So many contrasts of {quoted(model.target_name(target))} are exactly zero that they show no error "
                "to test against; record it with more digits, or repeat some runs."
            )
        self._single, self._largest = _by_chance(len(self.sizes))
        self.p, self.adjusted_p = (_tail(each, self.sizes / self.error) for each in (self._single, self._largest))
        self.terms = self._names()

    @property
    def studies(self) -> int:
        """How many were simulated."""
        return len(self._largest)

    def margins(self, alpha: float) -> tuple[float, float]:
        """The sizes that a contrast must pass to be significant alone, and among them all."""
        alone, among_all = (
            float(each[-max(floor(alpha * (len(each) + 1)), 1)]) * self.error for each in (self._single, self._largest)
        )
        return alone, among_all

    def judgement(self, alpha: float) -> Judgement:
        """A contrast that two effects of one order share cannot make either of them clear, only probable."""
        model = self._model
        hierarchy = Hierarchy(Scope(model), sorted({*self.terms, *judged_terms(model)}, key=model.variables.sequence))
        places = [hierarchy.position[term] for term in self.terms]
        is_shared = [len(chain) > 1 and chain[1].order == chain[0].order for chain in self._chains]
        p, own, certain = np.full((3, len(hierarchy.terms)), np.nan)
        p[places], own[places] = self.p, self.adjusted_p
        certain[places] = np.where(is_shared, np.nan, self.adjusted_p)
        certain, chosen = hierarchy.smallest_around(certain), hierarchy.smallest_around(own) <= alpha
        findings = {}
        for i, term in enumerate(hierarchy.terms):
            if np.isnan(p[i]):
                findings[term] = Finding("confounded")
            else:
                status = status_of(chosen[i], 1, p[i], certain[i], alpha)
                findings[term] = Finding(status, float(p[i]), float(np.fmin(own[i], certain[i])))
        aliases = {term: [e for e in chain if e != term] for chain in self._chains for term in chain}
        return Judgement("lenth", findings, aliases=aliases)

    def _names(self) -> list[Effect]:
        """The effect that names each contrast: among the lowest of its chain, one in the model, and then the one whose
        factors have the largest main effects.
        """
        asked, chains = set(self._model.terms), self._chains
        ratios = np.round(self.sizes / self.error, 6)  # so that rounding errors break no tie
        main = {e.factors[0]: ratio for chain, ratio in zip(chains, ratios, strict=True) for e in chain if e.order == 1}

        def preference(effect: Effect) -> tuple[int, bool, float]:
            return -effect.order, effect in asked, sum(main.get(f, 0.0) for f in effect.factors)

        return [max(chain, key=preference) for chain in chains]
