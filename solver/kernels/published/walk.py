"""One plan under search, as the published algorithms steer it from Python.

Every method that works is a generator, which yields its moves after a few milliseconds.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from solver.kernels.problem import Problem, new_archive, short_leg, spans
from solver.kernels.published.encoding import (
    Encoding,
    decode,
    draw_profiles,
    encode,
    new_encoding,
    order_by_nearest,
)
from solver.kernels.published.move import new_scratch
from solver.kernels.published.search import COURSE, DESCEND, MUTATE, REPAIR, explore
from solver.kernels.published.state import new_state
from solver.kernels.random import new_generator
from solver.model.archive import Archive

Attempt: TypeAlias = Generator[int, None, bool]

# Each round of a repair has so many moves a customer and day.
REPAIR_ROUNDS = (20, 100, 500, 2500)
REPAIR_NEAREST = 8
# In a repair's units of temperature: the cost of a short leg at first, the share of that which is
# left at the end of a round, and the cost of exceeding a limit by an average stop's share of it.
LEG_COST, LEG_COST_LEFT, EXCESS_COST = 6.0, 0.1, 50.0


class Goal(NamedTuple):
    """Minimise the larger of the two weighted distances to an ideal point."""

    distance_weight: float
    ideal_distance: float
    visits_weight: float
    ideal_visits: float


EMISSIONS = Goal(1.0, 0.0, 0.0, 0.0)
VISITS = Goal(0.0, 0.0, 1.0, 1e9)


class Walk:
    def __init__(
        self, problem: Problem, nearest: int, offer_all: bool = True, silent: bool = False
    ) -> None:
        """Allocate, and compile or load the kernels. A `silent` walk offers only in `offer`."""
        self.problem = problem
        self.state = new_state(problem, problem.fleet)
        self.scratch = new_scratch(problem)
        self._nearest = nearest
        self.encoding = new_encoding(problem)
        self.lists = np.zeros((3, problem.size + 1), np.int64)
        self.day_spans = spans(problem.days, 20_000 // problem.size)
        self._courses = np.zeros(1, COURSE)
        self._course = self._courses[0]
        self._course["offer_all"], self._course["silent"] = offer_all, silent
        self._short_leg = short_leg(problem)
        self.begin(new_archive(problem), 0)
        draw_profiles(problem, self.scratch, self.encoding.visited, True, (0, 0))
        order_by_nearest(problem, self.encoding, self.lists, (0, 0))
        decode(problem, self.state, self.scratch, self.encoding, (0, 0), True)
        encode(problem, self.state, self.encoding, self.lists, (0, 0))
        self.state.totals["distance"] = np.inf  # so that the empty plan is not offered
        explore(problem, self.state, self.scratch, self.archive.slots, self._courses)

    def begin(self, archive: Archive, *key: int) -> None:
        """Offer plans to this archive from now on, with random numbers from this key alone."""
        self.archive = archive
        self._course["storing_delay"] = 0
        self.scratch.generator[:] = new_generator(*key)
        self.random = np.random.default_rng([*key, 1])

    @property
    def point(self) -> tuple[float, int]:
        """The plan's distance and visits."""
        totals = self.state.totals[0]
        return float(totals["distance"]), int(totals["visits"])

    @property
    def feasible(self) -> bool:
        totals = self.state.totals[0]
        broken = totals["overload"] or totals["late_routes"]
        return not broken and bool(totals["distance"] < self.problem.no_road)

    def construct(self, minimum: bool) -> Attempt:
        """Phase 1, at the `minimum` frequencies or random ones. Returns whether the plan fits."""
        problem, encoding = self.problem, self.encoding
        for span in spans(problem.size, 1_000_000 // problem.days**2):
            if not draw_profiles(problem, self.scratch, encoding.visited, minimum, span):
                return False
            yield 0
        for span in self.day_spans:
            order_by_nearest(problem, encoding, self.lists, span)
            yield 0
        yield from self.load(encoding)
        for effort in REPAIR_ROUNDS:
            if (yield from self.repair(effort * problem.size * problem.days)):
                return True
        return False

    def load(self, encoding: Encoding, split: bool = True) -> Iterator[int]:
        """Decode a plan. A saved one needs no `split`, and might be changed by it.

        Where roads are one-way, the way home from halfway along a route may outlast the shift.
        """
        for span in self.day_spans:
            decode(self.problem, self.state, self.scratch, encoding, span, split)
            yield 0

    def save(self, encoding: Encoding) -> Iterator[int]:
        for span in self.day_spans:
            encode(self.problem, self.state, encoding, self.lists, span)
            yield 0

    def repair(self, moves: int) -> Attempt:
        """Anneal overload, overtime and impossible legs away. Returns whether the plan fits.

        Distance counts for less and less, so that a tight plan is bought as cheaply as may be.
        """
        course = self._course
        course["distance_weight"] = LEG_COST / self._short_leg
        course["fading"] = LEG_COST_LEFT ** (1 / moves)
        stops_a_route = self.point[1] / self.state.route_count.sum()
        course["excess_weight"] = EXCESS_COST * stops_a_route
        yield from self._follow(REPAIR, 0 if self.feasible else moves)
        return self.feasible

    def descend(self, goal: Goal, patience: int, back_to_first: bool) -> Iterator[int]:
        """One local search: N1 to N9, each until `patience` moves in a row have failed."""
        course = self._aim(goal)
        course["neighbourhood"], course["failures"], course["draws"] = 1, 0, 0
        course["patience"], course["back_to_first"] = patience, back_to_first
        return self._follow(DESCEND, np.iinfo(np.int64).max)

    def mutate(self, goal: Goal, moves: int) -> Iterator[int]:
        """Try so many moves from random neighbourhoods, and keep those that serve the goal."""
        self._aim(goal)
        return self._follow(MUTATE, moves)

    def offer(self) -> None:
        """Offer the plan as it stands to the archive."""
        course = self._course
        silent, course["silent"], course["moves_left"] = course["silent"], False, 0
        explore(self.problem, self.state, self.scratch, self.archive.slots, self._courses)
        course["silent"] = silent

    def _aim(self, goal: Goal) -> np.void:
        course: np.void = self._course
        for name, value in zip(Goal._fields, goal, strict=True):
            course[name] = value
        return course

    def _follow(self, mode: int, moves: int) -> Iterator[int]:
        self._course["mode"], self._course["moves_left"] = mode, moves
        nearest = REPAIR_NEAREST if mode == REPAIR else self._nearest
        self.scratch.move["nearest"] = min(nearest, self.problem.neighbours.shape[1])
        while True:
            yield explore(self.problem, self.state, self.scratch, self.archive.slots, self._courses)
            if self._course["moves_left"] == 0:
                return
