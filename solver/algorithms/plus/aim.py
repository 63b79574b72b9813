"""What a search is after, and where on the front it begins."""

import copy
from dataclasses import dataclass

import numpy as np

from solver.model.archive import Archive, Slots
from solver.model.arrays import Floats
from solver.model.plan import Tour

HULL_POINTS = 48  # at which the front is held against its hull


@dataclass(frozen=True)
class Aim:
    """Minimise cost - price * score + pull * (score - target) ** 2."""

    price: float = 0.0
    pull: float = 0.0
    target: float = 0.0
    holds: bool = False  # whether the price moves until the plan has the target's score
    keeps_routes: bool = False  # whether overloads are too dear to pay for emptying a route

    def best(self, slots: Slots) -> Tour:
        """The archive's best plan by this measure; an empty tour if it has none."""
        away = slots.score - self.target
        return tour_in(slots, int(np.argmin(slots.cost + away * (self.pull * away - self.price))))


def tour_in(slots: Slots, slot: int) -> Tour:
    return slots.tours[slot, : slots.length[slot]].copy()


class Curve:
    """The archive's front, as cost against score.

    Distances along it are measured in visits, since a score may change fast at one end and hardly
    at the other.
    """

    def __init__(self, archive: Archive) -> None:
        efficient = archive.efficient_slots()
        self.score, self.cost = archive.slots.score[efficient], archive.slots.cost[efficient]
        self.visits: Floats = archive.slots.visits[efficient].astype(float)
        if not np.array_equal(self.visits, self.score):
            self.visits = np.maximum.accumulate(self.visits) + np.linspace(0, 1, len(efficient))

    def convex(self) -> "Curve":
        """The front's lower hull, whose slopes hold even while few of its plans are good."""
        hull, count = copy.copy(self), len(self.score)
        if count > 2:
            trend = np.interp(self.score, self.score[[0, -1]], self.cost[[0, -1]])
            # Only the lowest plan of each part is a candidate, since Python finds the hull.
            parts = np.arange(count) * HULL_POINTS // count
            lowest = np.lexsort((self.cost - trend, parts))[np.diff(parts, prepend=-1) > 0]
            kept = np.array(sorted({0, *lowest.tolist(), count - 1}))
            heights = _hull(self.score[kept].astype(float), self.cost[kept])
            hull.cost = np.interp(self.score, self.score[kept], heights)
        return hull

    def score_at(self, visits: float) -> float:
        return float(np.interp(visits, self.visits, self.score))

    def slope(self, score: float, width: float) -> float:
        """What a point costs near a score, over a share of the front; 0 if the front is a point."""
        if len(self.score) < 2:
            return 0.0
        ends = self._around(score, width)[1]
        cheaper, dearer = np.interp(ends, self.score, self.cost)
        return float((dearer - cheaper) / (ends[1] - ends[0]))

    def grain(self, score: float) -> float:
        """What a visit adds to the score there; 0 if the front is a point."""
        if len(self.score) < 2:
            return 0.0
        visits, scores = self._around(score, 0.05)
        return float((scores[1] - scores[0]) / (visits[1] - visits[0]))

    def bump(self, random: np.random.Generator) -> float:
        """A score drawn by how far the front lies above its convex hull, where it may be poor."""
        scores = np.interp(
            np.linspace(self.visits[0], self.visits[-1], HULL_POINTS), self.visits, self.score
        )
        cost = self.cost[np.searchsorted(self.score, scores).clip(max=len(self.cost) - 1)]
        excess = np.maximum(1 - _hull(scores, cost) / (cost + 1e-300), 0) + 1e-9
        weight = excess * np.linspace(2, 1, len(scores))
        return float(random.choice(scores, p=weight / weight.sum()))

    def _around(self, score: float, width: float) -> tuple[tuple[float, float], Floats]:
        """The visits and the scores at the two ends of a stretch."""
        low, high = self.visits[0], self.visits[-1]
        reach, middle = max(1.0, width * (high - low)), np.interp(score, self.score, self.visits)
        ends = max(low, middle - reach), min(high, middle + reach)
        return ends, np.interp(ends, self.visits, self.score)


def _hull(places: Floats, values: Floats) -> Floats:
    """The lower convex hull of points in order, at each of their places."""
    corners: list[tuple[float, float]] = []
    for x, y in zip(places.tolist(), values.tolist(), strict=True):
        while len(corners) > 1:
            (left, low), (middle, height) = corners[-2:]
            if (height - low) * (x - left) < (y - low) * (middle - left):
                break
            corners.pop()
        corners.append((x, y))
    corner_places, heights = np.array(corners).T
    return np.asarray(np.interp(places, corner_places, heights))
