"""The strata of a balanced design (Nelder 1965), and whether a design has them.

Where the units are orthogonal and those of a kind alike in size, the rows' covariance has one eigenspace, or stratum,
for each way of grouping them. If the fixed effects respect the strata too, least squares is already the best estimate.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from workbench.binding.groupings import Grouping
from workbench.inference.units.fixed_part import FixedPart

ROUNDING = 1e-8
"""A trace, or a share of a direction, is a whole number if it is this near to one."""


@dataclass(frozen=True, eq=False)
class Stratum:
    label: str
    projector: np.ndarray
    """Takes a direction to its part in this stratum."""
    df: int
    """What the fixed effects leave, as is `ss`."""
    ss: float
    multipliers: np.ndarray
    """Of each unit's variance, and last of the residual's, in this stratum's expected mean square."""


def find_strata(fixed: FixedPart, units: list[Grouping]) -> list[Stratum] | None:
    """From the coarsest, which is the overall mean's, to the residual's. None unless the design is balanced."""
    n = fixed.model.n
    groupings = _closed([_grouping("the overall mean", np.zeros(n, dtype=np.intp)), *units])
    if groupings is None:
        return None
    strata: list[Stratum] = []
    dimensions: list[int] = []
    left = fixed.residuals
    for grouping in groupings:
        basis = fixed.unit_basis(grouping)
        projector, dimension = basis.T @ basis, grouping.size
        if abs(np.trace(projector) - np.vdot(projector, projector)) > ROUNDING:
            return None  # some fixed effect is partly between these groups and partly within them
        for coarser, stratum, its_dimension in zip(groupings, strata, dimensions, strict=False):
            if grouping.lies_within(coarser):
                projector, dimension = projector - stratum.projector, dimension - its_dimension
        swept = grouping.means(left)[grouping.codes]
        left = left - swept
        multipliers = np.array([*(n / unit.size if unit.lies_within(grouping) else 0 for unit in units), 1.0])
        df = dimension - round(np.trace(projector))
        strata.append(Stratum(grouping.label, projector, df, float(swept @ swept), multipliers))
        dimensions.append(dimension)
    projector = fixed.coordinates @ fixed.inverse - sum(stratum.projector for stratum in strata)
    df = n - sum(dimensions) - round(np.trace(projector))
    strata.append(Stratum("Residual", projector, df, float(left @ left), np.eye(len(units) + 1)[-1]))
    return strata if _determine_the_variances(strata) else None


def shares(strata: list[Stratum], space: np.ndarray) -> np.ndarray:
    """How much of these orthonormal directions lies in each stratum, as parts of 1."""
    return np.array([np.vdot(space @ stratum.projector, space) for stratum in strata]) / len(space)


def stratum_of(strata: list[Stratum], space: np.ndarray) -> Stratum | None:
    """The one that holds all these orthonormal directions, if one does."""
    parts = shares(strata, space)
    return strata[int(parts.argmax())] if parts.max() > 1 - ROUNDING else None


def _determine_the_variances(strata: list[Stratum]) -> bool:
    """Whether there is exactly one mean square for each variance. With more, REML must weigh them."""
    expected = np.array([stratum.multipliers for stratum in strata if stratum.df])
    return len(expected) == len(strata[0].multipliers) == np.linalg.matrix_rank(expected)


def _grouping(label: str, codes: np.ndarray) -> Grouping:
    levels, codes = np.unique(codes, return_inverse=True)
    return Grouping(label, codes, levels[:, None], ())


def _closed(groupings: list[Grouping]) -> list[Grouping] | None:
    """The groupings, with the one that each two have in common, coarsest first.

    None unless all have groups of equal size and are orthogonal.
    """
    if any(np.ptp(grouping.counts) for grouping in groupings):
        return None
    for first, second in combinations(groupings, 2):
        if first.lies_within(second) or second.lies_within(first):
            continue
        common = _in_common(first, second)
        if common is None:
            return None
        if not any(known.size == common.size and known.lies_within(common) for known in groupings):
            return _closed([*groupings, common])
    return sorted(groupings, key=lambda grouping: grouping.size)


def _in_common(first: Grouping, second: Grouping) -> Grouping | None:
    """The groups within which the two are crossed in proportion, such as the blocks of a strip plot."""
    lowest = np.full(first.size, second.size)
    np.minimum.at(lowest, first.codes, second.codes)
    common = _grouping(f"{first.label} and {second.label}", lowest[first.codes])
    both = _grouping("", first.codes * second.size + second.codes)
    sizes = [grouping.counts[grouping.codes] for grouping in (both, common, first, second)]
    return common if second.lies_within(common) and (sizes[0] * sizes[1] == sizes[2] * sizes[3]).all() else None
