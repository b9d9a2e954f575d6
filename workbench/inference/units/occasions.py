"""The visits of repeated measures, laid out as subjects by occasions."""

from dataclasses import dataclass
from math import prod

import numpy as np
import pandas as pd

from workbench.binding.groupings import Grouping, grouping_of
from workbench.display.document import Table
from workbench.inference.units.fixed_part import FixedPart
from workbench.inference.units.screening import named_grouping
from workbench.model.units import unit_label

_NEW = 1e-8
"""The share of a combination of cells that must lie outside the model to count."""


@dataclass(frozen=True, eq=False)
class Visits:
    subjects: Grouping
    occasions: Grouping
    cells: Grouping
    """The occasions within each group of subjects."""
    is_complete: bool
    """Whether each subject has every combination of the within factors once, and nothing else varies within it."""


def varying_within(fixed: FixedPart, subjects: Grouping) -> tuple[list[str], list[str]]:
    """The factors, and the covariates, that vary within some subject."""
    variables = fixed.model.variables
    factors = variables.names(fixed.model.within_subjects)
    covariates = zip(variables.covariates, fixed.rows.covariates, strict=True)
    return factors, [name for name, values in covariates if not subjects.holds_constant(values)]


def visits_of(fixed: FixedPart, subject: str) -> Visits | None:
    """Occasions are the cells of the within factors, divided further by covariates, such as a day, where need be.

    None where nothing varies within subjects, or a subject has an occasion twice.
    """
    model, subjects = fixed.model, named_grouping(fixed, subject)
    factors, covariates = varying_within(fixed, subjects)
    for names in filter(None, (factors, [*factors, *covariates])):
        occasions = grouping_of(unit_label(names), model.variables, model.cells.codes, fixed.rows, by_label=True)
        if len(np.unique(subjects.codes * occasions.size + occasions.codes)) == model.n:
            every = prod(len(np.unique(levels)) for levels in occasions.combinations.T)
            cells = named_grouping(fixed, unit_label(dict.fromkeys([*model.spec.factors, *names])))
            return Visits(subjects, occasions, cells, not covariates and model.n == subjects.size * every)
    return None


def may_lack_sphericity(fixed: FixedPart, subject: str) -> bool:
    """Whether sphericity could fail. It cannot with two measures, or where each within effect has one df."""
    subjects = named_grouping(fixed, subject)
    factors, covariates = varying_within(fixed, subjects)
    sizes = (len(set(factor.labels)) for factor in fixed.model.variables.factors if factor.name in factors)
    return bool(subjects.counts.max() > 2) and (bool(covariates) or max(sizes, default=0) > 2)


def unfitted_means(fixed: FixedPart, visits: Visits) -> np.ndarray:
    """Columns for what the model leaves out of each group's mean on each occasion, orthogonal to the model's own."""
    cells, fitted = visits.cells, fixed.unit_basis(visits.cells)
    shares, combinations = np.linalg.eigh(np.eye(cells.size) - fitted @ fitted.T)
    lacking = combinations[:, shares > _NEW] / np.sqrt(shares[shares > _NEW])
    return (lacking / np.sqrt(cells.counts)[:, None])[cells.codes] - fixed.on_rows(fitted.T @ lacking)


def covariance_table(visits: Visits, covariance: np.ndarray) -> Table:
    names = visits.occasions.level_names()
    frame = pd.DataFrame(covariance, pd.Index(names, name=visits.occasions.label), names)
    return Table("Covariance of the occasions", frame, user_columns=frozenset(names))
