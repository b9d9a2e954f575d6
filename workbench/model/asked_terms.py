"""The effects that a study asks for, before the layout has its say."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement
from math import comb, prod

from workbench.errors import InputError
from workbench.model.labels import resolve
from workbench.model.spec import Spec
from workbench.model.taking_up import TakenUp
from workbench.model.terms import Constant, Effect
from workbench.model.variables import Variables

MOST_CONSTANTS = 10_000
MOST_EFFECTS = 10_000
MOST_COVARIATE_TERMS = 1_000


@dataclass(frozen=True)
class Edits:
    """`add` and `drop`, resolved."""

    add_effects: tuple[Effect, ...] = ()
    drop_effects: frozenset[Effect] = frozenset()
    add_constants: tuple[Constant, ...] = ()
    drop_constants: frozenset[Constant] = frozenset()

    @property
    def has_constants(self) -> bool:
        """Whether single constants were added or dropped."""
        return bool(self.add_constants or self.drop_constants)

    @classmethod
    def of(cls, spec: Spec, variables: Variables) -> "Edits":
        added = dict.fromkeys(term for label in spec.add for term in resolve(label, variables))
        dropped = {term for label in spec.drop for term in resolve(label, variables)}
        for term in added:
            if term in dropped:
                raise InputError(f"{variables.label(term)} is in both `add` and `drop`; keep it in one of them.")
        return cls(
            tuple(term for term in added if isinstance(term, Effect)),
            frozenset(term for term in dropped if isinstance(term, Effect)),
            tuple(term for term in added if isinstance(term, Constant)),
            frozenset(term for term in dropped if isinstance(term, Constant)),
        )

    @property
    def slopes(self) -> list[Effect]:
        added = (*self.add_effects, *(constant.effect for constant in self.add_constants))
        return [effect for effect in added if effect.is_slope]


def covariate_terms(variables: Variables, degree: int, edits: Edits) -> list[Effect]:
    count = len(variables.covariates)
    if (terms := comb(count + degree, degree) - 1) > MOST_COVARIATE_TERMS:
        raise InputError(
            f"Degree {degree} in {count} covariates makes {terms:,} terms, beyond the limit of "
            f"{MOST_COVARIATE_TERMS:,} (and {MOST_CONSTANTS:,} constants in all); "
            "lower `degree` or use fewer covariates."
        )
    wanted = {
        Effect(exponents=tuple(chosen.count(i) for i in range(count)))
        for total in range(1, degree + 1)
        for chosen in combinations_with_replacement(range(count), total)
    }
    wanted |= {effect for effect in edits.add_effects if effect.is_covariate_term}
    for slope in edits.slopes:
        # Slopes by level are differences from a common slope, which must therefore be there.
        common = Effect(exponents=slope.exponents)
        if common in edits.drop_effects:
            raise InputError(f"{variables.label(slope)} needs {variables.label(common)} in the model; do not drop it.")
        wanted.add(common)
    return sorted(wanted - edits.drop_effects, key=variables.sequence)


def factor_sets(variables: Variables, order: int) -> Iterator[tuple[int, ...]]:
    """The sets of factors that an order generates. A nested factor's parents do not count towards it."""
    crossed = [f for f, factor in enumerate(variables.factors) if not factor.block]
    blocks = [f for f, factor in enumerate(variables.factors) if factor.block]
    for size in range(1, max(1, min(order, len(crossed))) + 1):
        for own in combinations((blocks if size == 1 else []) + (crossed if order else []), size):
            factors = variables.with_parents(own)
            if variables.own(factors) == own:
                yield factors
                if size == 1 and len(parents := variables.factors[own[0]].parents) > 1:
                    yield parents


def factor_effects(variables: Variables, order: int, edits: Edits, n_cells: int) -> list[Effect]:
    """Every effect asked for, in sequence. The size is judged by counting alone, before anything is built."""
    wanted: set[Effect] = set()
    at_most = 0
    for factors in factor_sets(variables, order):
        at_most += _most_constants(variables, factors, n_cells)
        powers = prod(variables.factors[f].size - 1 for f in factors if variables.factors[f].quantitative)
        _require_size(at_most, len(wanted) + powers, order)
        wanted.update(variables.effects_on(factors))
    for effect in edits.add_effects:
        if effect.factors and effect not in wanted:
            wanted.add(effect)
            at_most += _most_constants(variables, effect.qualitative, n_cells)
            _require_size(at_most, len(wanted), order)
    return sorted(wanted - edits.drop_effects, key=variables.sequence)


def require_room_for(variables: Variables, taken: TakenUp, n_cells: int) -> None:
    """The effects that terms take up count towards the limits too."""
    effects = [effect for within in taken.values() for effect in within]
    _require_size(sum(_most_constants(variables, effect.qualitative, n_cells) for effect in effects), len(effects), 1)


def _most_constants(variables: Variables, factors: tuple[int, ...], n_cells: int) -> int:
    own = variables.own(factors)
    if n_cells < 2 ** len(own):  # the smallest contrast of this order needs that many cells
        return 0
    return min(prod(variables.factors[f].size - 1 for f in own), n_cells)


def _require_size(constants: int, effects: int, order: int) -> None:
    way_out = "lower `order`, or use fewer factors or levels" if order > 1 else "use fewer factors or levels"
    if constants > MOST_CONSTANTS:
        raise InputError(
            f"This model could need more than {MOST_CONSTANTS:,} constants, which is the limit; {way_out}."
        )
    if effects > MOST_EFFECTS:
        raise InputError(
            f"This model has more than {MOST_EFFECTS:,} effects, "
            f"beyond the limit of {MOST_CONSTANTS:,} constants; {way_out}."
        )
