"""The Multi-Start Multi-objective Local Search of López-Sánchez et al., as published."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from solver.algorithms.protocol import Search, Start, paced
from solver.kernels.problem import NEIGHBOURS, Problem
from solver.kernels.published.walk import EMISSIONS, VISITS, Goal, Walk
from solver.keys import checked_values, key
from solver.model.archive import Archive


@dataclass(frozen=True)
class Msmls:
    """docs/algorithms.md sets each parameter beside the paper."""

    patience: int = key(3, "failures a customer that end a neighbourhood", 1, 10**6)
    compromises: int = key(20, "compromise searches a start", 0, 10**9)
    descent: Literal["text", "pseudocode", "both"] = key(
        "both", "text: N1 to N9 once; pseudocode: back to N1 after each improvement; both: by turns"
    )
    offer_all: bool = key(True, "offer every plan priced to the archive")
    nearest: int = key(0, "draw a move's partner among so many nearest customers", 0, NEIGHBOURS)

    def __post_init__(self) -> None:
        checked_values(Msmls, vars(self), "algorithm.")

    def prepare(self, problem: Problem) -> Search:
        return _Search(self, Walk(problem, self.nearest, self.offer_all))


@dataclass(frozen=True)
class _Search:
    parameters: Msmls
    walk: Walk

    def run(self, start: Start, archive: Archive) -> Iterator[int]:
        self.walk.begin(archive, start.seed, start.number)
        return paced(self._start(start.number))

    def _start(self, number: int) -> Iterator[int]:
        """Construct; linked searches round the front; compromise searches along it."""
        walk, descent = self.walk, self.parameters.descent
        patience = self.parameters.patience * walk.problem.size
        # The text's single pass goes first: it spans even a large front quickly.
        back_to_first = descent == "pseudocode" or (descent == "both" and number % 4 >= 2)
        if not (yield from walk.construct(minimum=number % 2 == 0)):
            return
        for goal in (EMISSIONS, VISITS, EMISSIONS):
            yield from walk.descend(goal, patience, back_to_first)
        for _ in range(self.parameters.compromises):
            goal = compromise(walk.archive, walk.random.random())
            yield from walk.descend(goal, patience, back_to_first)


def compromise(archive: Archive, weight: float) -> Goal:
    """This weight on distance and the rest on visits, on the scale of the front so far."""
    low, high = archive.efficient_slots()[[0, -1]]
    distance, visits = archive.slots.distance, archive.slots.visits
    return Goal(
        distance_weight=weight / (distance[high] - distance[low] or 1.0),
        ideal_distance=distance[low],
        visits_weight=(1 - weight) / (visits[high] - visits[low] or 1),
        ideal_visits=visits[high],
    )
