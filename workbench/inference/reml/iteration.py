"""Finds the maximum of the restricted likelihood, by average information with step halving."""

from dataclasses import dataclass
from typing import Generic

import numpy as np

from workbench.inference.reml.algebra import inverse
from workbench.inference.reml.failures import NotConverged, Unidentified
from workbench.inference.reml.likelihood import CovarianceStructure, Likelihood, Point, observed_information
from workbench.progress import checkpoint

TASK = "Estimating the variances"
_MOST_ITERATIONS = 200
_MOST_HALVINGS = 30
# The fall in deviance that a step promises is about its squared length in standard errors.
_CONVERGED_FALL = 1e-15
_GOOD_PROGRESS = 0.03  # a promised fall, as a share of the one before
_NEAR_FALL = 0.5  # within this the deviance is close to a quadratic
_ROUNDING_MARGIN = 10
_NO_INFORMATION = 1e-9  # a single informative row in a million leaves 1e-6; rounding leaves about 1e-14
_INVOLVED = 1e-4  # a parameter's share in a direction that has no information


def require_identified(information: np.ndarray, sizes: np.ndarray) -> None:
    """Checks the rank of the expected information at V = I. `sizes` are tr(G_i²), to which it is compared."""
    scale = np.sqrt(np.maximum(sizes, 1))
    values, directions = np.linalg.eigh(information / np.outer(scale, scale))
    shares = np.linalg.norm(directions[:, values < _NO_INFORMATION], axis=1)
    if shares.any():
        raise Unidentified(tuple(np.flatnonzero(shares > _INVOLVED).tolist()))


@dataclass(frozen=True)
class Climb(Generic[Point]):
    """Where one run of the iteration ended."""

    point: Point
    converged: bool

    def maximum(self) -> Point:
        if not self.converged:
            raise NotConverged(singular=self.point.is_singular)
        return self.point


def climb(
    structure: CovarianceStructure[Point], point: Point, held: int | None = None, enough: float = 0
) -> Climb[Point]:
    """Iterates from `point` until a step promises less than `enough`. Parameter `held` keeps its value."""
    previous_fall = np.inf
    for _ in range(_MOST_ITERATIONS):
        checkpoint(TASK, None)
        if point.is_singular:
            break
        free = ~(structure.may_be_zero & (point.parameters == 0) & (point.score <= 0))
        if held is not None:
            free[held] = False
        room = structure.lowest_next(point.parameters) - point.parameters
        steps = _steps(point, free, room, previous_fall)
        if not steps:
            break
        fall = float(point.score @ steps[0])
        if fall <= max(_CONVERGED_FALL, _noise(point) ** 2, enough):
            return Climb(_settle_on_zero(structure, point, steps[0]), converged=True)
        reached = [found for step in steps if (found := _halve_until_better(structure, point, step))]
        if not reached:
            break
        point, previous_fall = min(reached, key=lambda found: found.deviance), fall
    return Climb(point, converged=False)


def _noise(point: Likelihood) -> float:
    return _ROUNDING_MARGIN * point.rounding


def _steps(point: Likelihood, free: np.ndarray, room: np.ndarray, previous_fall: float) -> list[np.ndarray]:
    """The steps worth trying. Average information is the cheapest, and serves alone for as long as it does well.

    In small designs it can crawl. Newton's step then finishes quickly from nearby, and Fisher's does best from afar.
    """
    average = _bounded_step(point.average_information, point.score, free, room)
    if average is not None and point.score @ average <= _GOOD_PROGRESS * previous_fall:
        return [average]
    newton = _bounded_step(observed_information(point), point.score, free, room)
    if newton is not None and point.score @ newton <= _NEAR_FALL:
        return [newton]
    fisher = _bounded_step(point.expected_information, point.score, free, room)
    return [step for step in (fisher, average) if step is not None]


def _bounded_step(information: np.ndarray, score: np.ndarray, free: np.ndarray, room: np.ndarray) -> np.ndarray | None:
    """Maximises score's − s'(information)s / 2 over steps s ≥ room, by active sets. None if there is no maximum."""
    step, moving = np.zeros(len(score)), free.copy()
    for _ in range(4 * len(score)):  # each bound is met and left about once; the limit stops rounding from cycling
        change = np.zeros(len(score))
        change[moving] = inverse(information[moving][:, moving]) @ (score - information @ step)[moving]
        if not np.isfinite(change).all():
            return None
        blocked = np.flatnonzero(step + change < room)
        if len(blocked):
            shares = (room - step)[blocked] / change[blocked]
            first = blocked[shares.argmin()]
            step = np.maximum(step + shares.min() * change, room)
            step[first], moving[first] = room[first], False
            continue
        step += change
        pulled_inside = np.flatnonzero(free & ~moving & (score > information @ step))
        if not len(pulled_inside):
            break
        moving[pulled_inside[0]] = True
    return step


def _halve_until_better(structure: CovarianceStructure[Point], point: Point, step: np.ndarray) -> Point | None:
    for halvings in range(_MOST_HALVINGS):
        try:
            trial = structure.at(point.parameters + step / 2**halvings)
        except np.linalg.LinAlgError:
            continue
        # The score stays accurate after changes in the deviance have sunk into its rounding.
        if trial.deviance <= point.deviance + _noise(point):
            return trial
    return None


def _settle_on_zero(structure: CovarianceStructure[Point], point: Point, last_step: np.ndarray) -> Point:
    """Makes a variance exactly zero if it is no further from zero than about the negligible last step."""
    vanishing = structure.may_be_zero & (point.parameters > 0) & (point.parameters <= 2 * np.abs(last_step))
    if not vanishing.any():
        return point
    return structure.at(np.where(vanishing, 0.0, point.parameters))
