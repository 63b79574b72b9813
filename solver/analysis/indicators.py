"""Quality indicators of fronts that minimise emissions and maximise service.

A mean wait, of which less is better, is held here with a minus sign.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import moocore
import numpy as np
from numpy.typing import ArrayLike

from solver.model.archive import efficient
from solver.model.arrays import Floats

REFERENCE_POINT = 1.1  # on both normalised axes; beyond 1, so that the ends of a front count
TOLERANCE = 1e-9  # relative: sums of the same legs in another order differ in their last digits
_DIGITS = 11  # of a service that is no whole number


class Points(NamedTuple):
    """A front: its efficient points, by rising service and so by rising emissions."""

    service: Floats
    emissions: Floats

    def cheapest(self, service: Floats) -> Floats:
        """The lowest emissions with at least this service; infinity beyond the front's top."""
        return np.append(self.emissions, np.inf)[np.searchsorted(self.service, service)]


def front_of(service: ArrayLike, emissions: ArrayLike) -> Points:
    """The efficient ones among any points."""
    levels, costs = np.asarray(service, np.float64), np.asarray(emissions, np.float64)
    kept = efficient(levels, costs)
    return Points(levels[kept], costs[kept])


def levels_of(service: ArrayLike, measure: str) -> Floats:
    """Stored service as fronts hold it: more is better, and rounding errors make no difference."""
    values = np.asarray(service, np.float64)
    if measure == "visits":
        return values
    unit = 10 ** (_DIGITS - np.ceil(np.log10(np.where(values > 0, values, 1.0))))
    return np.asarray(np.rint(values * unit) / (-unit if measure == "waiting" else unit))


def merged(fronts: Sequence[Points]) -> Points:
    return front_of(
        np.concatenate([front.service for front in fronts]),
        np.concatenate([front.emissions for front in fronts]),
    )


@dataclass(frozen=True)
class Scale:
    """One normalisation for all runs on an instance: 0 is the best value seen, 1 the worst."""

    lowest_emissions: float
    highest_emissions: float
    lowest_service: float
    highest_service: float

    @classmethod
    def spanning(cls, fronts: Sequence[Points]) -> "Scale":
        return cls(
            min(float(front.emissions[0]) for front in fronts),
            max(float(front.emissions[-1]) for front in fronts),
            min(float(front.service[0]) for front in fronts),
            max(float(front.service[-1]) for front in fronts),
        )

    def normalise(self, front: Points) -> Floats:
        """[point, objective], both to be minimised."""
        span = self.highest_emissions - self.lowest_emissions
        if span <= TOLERANCE * self.highest_emissions:
            # All runs agree, and stretching their rounding errors would rank them.
            span = self.highest_emissions or 1.0
        gain = self.highest_service - self.lowest_service or 1.0
        emissions = (front.emissions - self.lowest_emissions) / span
        return np.column_stack((emissions, (self.highest_service - front.service) / gain))


def coverage(front: Points, other: Points) -> float:
    """C(front, other): the share of the other's points that the front weakly dominates."""
    covered = front.cheapest(other.service) <= other.emissions * (1 + TOLERANCE)
    return float(covered.mean())


def hypervolume(front: Points, scale: Scale) -> float:
    """The normalised area that the front dominates, up to the reference point."""
    return float(moocore.hypervolume(scale.normalise(front), ref=[REFERENCE_POINT] * 2))


def epsilon(front: Points, reference: Points, scale: Scale) -> float:
    """The smallest normalised shift after which the front weakly dominates the reference."""
    shift = moocore.epsilon_additive(scale.normalise(front), ref=scale.normalise(reference))
    return max(0.0, float(shift))


def r2(front: Points, scale: Scale) -> float:
    """The best weighted Tchebycheff distance to the ideal point, averaged over all weights."""
    points = scale.normalise(front)
    if not points.any(axis=1).all():
        return 0.0  # the front holds the ideal point itself
    return float(moocore.r2_exact(points, ref=[0.0, 0.0]))


def extremes(front: Points) -> dict[str, float]:
    """Both ends of a front, as in the paper's Table 6."""
    return {
        "low_emissions": float(front.emissions[0]),
        "low_service": abs(float(front.service[0])),
        "high_emissions": float(front.emissions[-1]),
        "high_service": abs(float(front.service[-1])),
    }


def increments(front: Points) -> dict[str, float]:
    """The percentages of the paper's Table 7: from end to end, and from one plan to the next."""
    service, emissions = front
    steps = _growth(emissions[:-1], emissions[1:])
    return {
        "emissions_increment": growth(emissions[0], emissions[-1]),
        "service_increment": growth(abs(service[0]), abs(service[-1])),
        "step_increment": float(steps.mean()) if len(steps) else 0.0,
    }


def growth(before: float, after: float) -> float:
    """In percent."""
    return float(_growth(np.array([before]), np.array([after]))[0])


def _growth(before: Floats, after: Floats) -> Floats:
    unbounded = np.where(after > before, np.inf, 0.0)  # what is left where `before` is 0
    return np.divide(100.0 * (after - before), before, out=unbounded, where=before > 0)
