"""Picks the error model for a study's units or subjects, and says in a sentence when there is none."""

import numpy as np

from workbench.binding.linear_model import LinearModel
from workbench.errors import InputError
from workbench.inference.error_model import ModelPart
from workbench.inference.hypotheses import Hypotheses
from workbench.inference.reml import NotConverged, Unidentified, fit_units, fit_unstructured
from workbench.inference.reml.algebra import Matrix, gram
from workbench.inference.requirements import require_error
from workbench.inference.units.balanced import Balanced
from workbench.inference.units.base import UnitsErrors
from workbench.inference.units.fixed_part import FixedPart
from workbench.inference.units.occasions import Visits, may_lack_sphericity, unfitted_means, visits_of
from workbench.inference.units.repeated import Repeated
from workbench.inference.units.screening import Screened, screened_units
from workbench.inference.units.strata import Stratum, find_strata, stratum_of
from workbench.inference.units.unbalanced import UnitVariances, Unstructured
from workbench.layout.columns import dense
from workbench.notes import warning
from workbench.prose import listing, quoted

MOST_EQUATIONS = 6_000
"""The constants, and the levels of all units but the one with most, make a dense square matrix."""
MOST_OCCASIONS = 30
_MOST_UNSTRUCTURED_ENTRIES = 60_000_000
"""Of the design by subject and occasion, or of the coefficients' covariance for each parameter."""
_MOST_CELLS = 1_000
_NEW_MEAN = 1e-10
"""A smaller share of the cross-products on one occasion is rounding error, and adds nothing to their rank."""
_SPHERICITY_ASSUMED = (
    "A free covariance of the subjects' measures cannot be fitted here, so the tests assume "
    "sphericity. Where measures close in time are more alike than others, p-values within subjects are too small."
)


def units_error_model(model: LinearModel, target: int, part: ModelPart | None = None) -> UnitsErrors:
    """Of the whole model, or of a part of it, whose variances are then estimated afresh."""
    part = part or ModelPart.whole(model)
    system, submodel = part.system, part.submodel

    def build() -> UnitsErrors:
        require_error(model, system, submodel, target)
        return _chosen(FixedPart(model, target, system, submodel))

    return model.memory.keep((UnitsErrors, target, system, submodel.columns.tobytes()), build)


def _chosen(fixed: FixedPart) -> UnitsErrors:
    spec, units = fixed.model.spec, screened_units(fixed)
    visits = visits_of(fixed, spec.subject) if spec.subject and not spec.units and not units.spanned else None
    if spec.covariance == "unstructured":
        return _unstructured(fixed, units, visits, fixed.design)
    strata = find_strata(fixed, units.kept)
    if strata and visits and visits.is_complete:
        return Repeated(fixed, units, strata, visits)
    if spec.subject and not spec.covariance and units.kept:
        if visits and (errors := _unstructured_if_it_can_be(fixed, units, visits)):
            return errors
        if may_lack_sphericity(fixed, spec.subject):
            units.notes.append(warning("assumption", _SPHERICITY_ASSUMED))
    if strata and (not units.kept or _terms_keep_to_strata(fixed, strata)):
        return Balanced(fixed, units, strata)
    return _unit_variances(fixed, units)


def _terms_keep_to_strata(fixed: FixedPart, strata: list[Stratum]) -> bool:
    """Whether each term lies in a single stratum. That is taken for granted for a part of the model."""
    if fixed.submodel is not fixed.model.system().full:
        return True
    return all(stratum_of(strata, space) for space in Hypotheses(fixed.model, 1).spaces.values() if len(space))


def _unstructured_if_it_can_be(fixed: FixedPart, units: Screened, visits: Visits) -> Unstructured | None:
    """Each group gets its own mean on each occasion while the covariance is fitted, whatever the model has.

    A free covariance would otherwise take a model's lack of fit for variation, and weigh the occasions by it: a
    straight line through growth curves would follow the first days alone.
    """
    subjects, occasions = visits.subjects, visits.occasions
    if occasions.size > MOST_OCCASIONS or visits.cells.size > _MOST_CELLS:
        return None
    if fixed.model.n * visits.cells.size > _MOST_UNSTRUCTURED_ENTRIES:
        return None
    lacking = unfitted_means(fixed, visits)
    design = np.hstack([dense(fixed.design), lacking]) if lacking.size else fixed.design
    seen = np.zeros((subjects.size, occasions.size))
    seen[subjects.codes, occasions.codes] = 1
    on_each = (gram(design[np.flatnonzero(occasions.codes == t)]) for t in range(occasions.size))
    means = max(np.linalg.matrix_rank(products, _NEW_MEAN * np.trace(products)) for products in on_each)
    # Each pair of occasions must leave as many df as Hotelling's test would need of complete data.
    if (seen.T @ seen).min() - means < occasions.size:
        return None
    try:
        return _unstructured(fixed, units, visits, design)
    except InputError:
        return None  # the strata's variances ask less of the data, and a note says that they were used


def _unstructured(fixed: FixedPart, units: Screened, visits: Visits | None, design: Matrix) -> Unstructured:
    instead = 'use covariance="symmetric"'
    if visits is None:
        raise InputError(
            "An unstructured covariance needs occasions that each subject has at most once, no other units, and "
            f"subjects to spare; {instead}."
        )
    occasions, constants = visits.occasions.size, design.shape[1]
    entries = constants * occasions * max(visits.subjects.size, constants * occasions // 2)
    if occasions > MOST_OCCASIONS or entries > _MOST_UNSTRUCTURED_ENTRIES:
        raise InputError(f"An unstructured covariance of {occasions:,} occasions is too large to fit here; {instead}.")
    try:
        fit = fit_unstructured(design, fixed.residuals, visits.subjects.codes, visits.occasions.codes)
    except Unidentified:
        raise InputError(
            f"Too few subjects share each pair of occasions for an unstructured covariance; {instead}."
        ) from None
    except NotConverged:
        raise InputError(
            f"The unstructured covariance of {quoted(fixed.response)} does not converge; {instead}."
        ) from None
    return Unstructured(fixed, units, fit, visits)


def _unit_variances(fixed: FixedPart, units: Screened) -> UnitVariances:
    sizes = [unit.size for unit in units.kept]
    if (equations := sum(sizes) - max(sizes) + fixed.submodel.rank) > MOST_EQUATIONS:
        raise InputError(
            f"REML would need {equations:,} equations for these units, beyond the limit of {MOST_EQUATIONS:,}; "
            "use fewer units, or fewer of their levels."
        )
    try:
        fit = fit_units(fixed.design, fixed.residuals, [unit.codes for unit in units.kept])
    except Unidentified as failure:
        labels = [*(unit.label for unit in units.kept), "the residual"]
        raise InputError(
            f"This design cannot tell apart the variances of {listing(labels[i] for i in failure.parameters)}; "
            "leave out a unit or a fixed term, or add rows."
        ) from None
    except NotConverged as failure:
        if failure.singular:
            raise InputError(
                f"{quoted(fixed.response)} does not vary within the units once the model is fitted, so no residual "
                "variance is left; analyse one row for each unit instead."
            ) from None
        raise InputError(
            f"The REML fit of {quoted(fixed.response)} does not converge, so there are no tests; "
            "leave out a unit, or look for a gross outlier."
        ) from None
    return UnitVariances(fixed, units, fit)
