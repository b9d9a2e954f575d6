"""Arguments that are typed as rows of numbers, each of which goes with a response or a level by its position."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from workbench.analyses.fits.fit import FitRequest
from workbench.analyses.multivariate.canonical import CanonicalRequest
from workbench.analyses.multivariate.factor_analysis import FactorRequest
from workbench.analyses.multivariate.manova import DiscriminantRequest, ManovaRequest
from workbench.binding.linear_model import LinearModel
from workbench.data.renaming import Cell
from workbench.report.plan import Plan


class TypedRows(NamedTuple):
    words: str
    objection: str
    go_with: Callable[[Plan, LinearModel], Cell]
    """The responses or the levels, in order; empty where the plan has no such numbers."""
    without: Callable[[Plan], Plan]


def _levels(names: Iterable[str], model: LinearModel) -> Cell:
    factors = [factor for factor in model.variables.factors if factor.name in names]
    return tuple((factor.name, label) for factor in factors for label in factor.labels)


def _responses(plan: Plan, model: LinearModel) -> Cell:
    return tuple((name, "") for name in model.spec.responses if name not in plan[ManovaRequest].extend)


def _of_codings(plan: Plan, model: LinearModel) -> Cell:
    coding = plan[FitRequest].coding
    return _levels(coding, model) if isinstance(coding, Mapping) else ()


def _of_combinations(plan: Plan, model: LinearModel) -> Cell:
    transform = plan[ManovaRequest].transform
    return _responses(plan, model) if transform and isinstance(transform, Mapping) else ()


def _of_groups(plan: Plan, model: LinearModel) -> Cell:
    rotated = plan[DiscriminantRequest], plan[CanonicalRequest], plan[FactorRequest]
    rows = [row for each in rotated if isinstance(each.groups, Mapping) for row in each.groups.values()]
    if all(isinstance(member, str) for row in rows for member in row):
        return ()
    is_by_levels = plan[DiscriminantRequest].rotate_by == "groups"
    return _levels(model.spec.classifying, model) if is_by_levels else _responses(plan, model)


def _without_groups(plan: Plan) -> Plan:
    return plan.asking(
        replace(plan[DiscriminantRequest], groups=None),
        replace(plan[CanonicalRequest], groups=None),
        replace(plan[FactorRequest], groups=None),
    )


TYPED_ROWS = {
    "coding": TypedRows(
        "the custom coding",
        "The levels have changed since its matrices were typed.",
        _of_codings,
        lambda plan: plan.asking(FitRequest()),
    ),
    "transform": TypedRows(
        "the combinations of the responses",
        "The responses have changed since those weights were typed.",
        _of_combinations,
        lambda plan: plan.asking(replace(plan[ManovaRequest], transform=None)),
    ),
    "groups": TypedRows(
        "the groups to rotate towards",
        "What they weigh has changed since those weights were typed.",
        _of_groups,
        _without_groups,
    ),
}
