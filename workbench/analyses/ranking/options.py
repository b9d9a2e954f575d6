"""How a ranking is to be made, whichever test judges its steps."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, get_args

from workbench.binding.linear_model import LinearModel
from workbench.errors import InputError, require_choice, require_probability
from workbench.inference.choice import assumptions_of
from workbench.layout.structure import ConfoundedSet
from workbench.model.admissibility import Admissibility
from workbench.model.spec import Spec, as_names
from workbench.model.terms import Constant

Pooling = Literal["exact", "classic"]
Alpha = float | tuple[float, ...] | None
"""None for the study's own level."""
SetChoice = int | tuple[str, ...] | None
"""The number of a confounded set, or the constants to leave out, or None to keep them all."""
MOST_ALPHAS = 3


@dataclass(frozen=True)
class RankingOptions:
    """A request's arguments, checked and resolved against a model."""

    alphas: tuple[float, ...]
    admissibility: Admissibility
    pooling: Pooling
    left_out: tuple[Constant, ...]

    @classmethod
    def of(
        cls, model: LinearModel, alpha: Alpha, admissibility: Admissibility, pooling: Pooling, confounded_set: SetChoice
    ) -> "RankingOptions":
        alphas = levels_of(alpha, model.spec)
        if not 1 <= len(alphas) <= MOST_ALPHAS:
            raise InputError(f"alpha has {len(alphas)} significance levels; give one, two or three.")
        if pooling == "classic" and not assumptions_of(model).fits_by_least_squares:
            raise InputError("Classic pooling redefines a single error, and units have several; use exact pooling.")
        return cls(
            tuple(dict.fromkeys(require_probability("alpha", value) for value in alphas)),
            require_choice("admissibility", admissibility, get_args(Admissibility)),
            require_choice("pooling", pooling, get_args(Pooling)),
            model.structure.left_out_by(confounded_set),
        )


def levels_of(alpha: Alpha, spec: Spec) -> tuple[float, ...]:
    if alpha is None:
        return (spec.alpha,)
    return alpha if isinstance(alpha, tuple) else (alpha,)


def as_alpha(alpha: Any) -> Alpha:
    return tuple(alpha) if isinstance(alpha, Iterable) and not isinstance(alpha, str) else alpha


def as_set_choice(choice: Any) -> SetChoice:
    if isinstance(choice, ConfoundedSet):
        return choice.labels
    return as_names(choice) if isinstance(choice, Iterable) else choice
