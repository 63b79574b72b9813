"""NSGA-II (Deb et al., 2002) as López-Sánchez et al. adapt it, on MSMLS's own moves."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from solver.algorithms.protocol import Search, Start, paced
from solver.kernels.problem import NEIGHBOURS, Problem
from solver.kernels.published.encoding import Encoding, new_encoding
from solver.kernels.published.walk import EMISSIONS, VISITS, Walk
from solver.keys import checked_values, key
from solver.model.archive import Archive, efficient
from solver.model.arrays import Floats, Integers

SMALLEST_POPULATION = 4
POPULATION_BYTES = 256 * 2**20
# The first population is cut short after this share of a start's time, or so many misfits.
CONSTRUCTION_SHARE = 0.1
FAILED_CONSTRUCTIONS = 8


@dataclass(frozen=True)
class Nsga2:
    """docs/algorithms.md sets each parameter beside the paper."""

    population: int | None = key(None, "most plans in a population", SMALLEST_POPULATION)
    generations: int | None = key(None, "generations a start", 1)
    crossover: float = key(0.5, "share of children with two parents", 0, 1)
    tries: int = key(20, "draws for each of a mutation's moves", 1, 10**6)
    nearest: int = key(0, "draw a move's partner among so many nearest customers", 0, NEIGHBOURS)
    report: Literal["archive", "population"] = key(
        "archive", "archive: the best of every plan priced; population: of the last population"
    )

    def __post_init__(self) -> None:
        checked_values(Nsga2, vars(self), "algorithm.")

    def prepare(self, problem: Problem) -> Search:
        by_rank_and_crowding(np.eye(2))  # loads moocore before the clock starts
        return _Search(self, Walk(problem, self.nearest, silent=self.report == "population"))


class _Share:
    """A start's share of the clock, since the streams of a process run one after another."""

    def __init__(self, start: Start) -> None:
        self._clock = clock = start.clock
        self.timed = clock is not None
        if clock is not None:
            self._began = clock.elapsed()
            seconds = clock.limit / math.ceil(start.workers / clock.processes)
            self._seconds = max(min(seconds, clock.limit - self._began), 1e-3)

    def spent(self) -> float:
        """From 0 to 1; always 0 without a clock."""
        return (self._clock.elapsed() - self._began) / self._seconds if self._clock else 0.0


class _Search:
    def __init__(self, parameters: Nsga2, walk: Walk) -> None:
        self.parameters, self.walk = parameters, walk
        problem = walk.problem
        affordable = POPULATION_BYTES // sum(genes.nbytes for genes in walk.encoding)
        wanted = parameters.population or problem.size * problem.days
        self.room = max(min(wanted, affordable), SMALLEST_POPULATION)
        self.genes = new_encoding(problem, self.room)
        self.points = np.zeros((self.room, 2))  # distance and minus visits: both are minimised
        self.alive = np.zeros(self.room, bool)  # the population, also in mid-generation

    def run(self, start: Start, archive: Archive) -> Iterator[int]:
        self.walk.begin(archive, start.seed, start.number)
        self.alive[:] = False
        share = _Share(start)
        work = paced(self._evolve(share))
        return work if self.parameters.report == "archive" else self._then_report(work, share)

    def _then_report(self, work: Iterator[int], share: _Share) -> Iterator[int]:
        """Do the work, and offer the population before the yield at which time is up."""
        last_steps = 0
        for steps in work:
            if share.spent() >= 1:
                last_steps = steps
                break
            yield steps
        members = np.flatnonzero(self.alive)
        distance, minus_visits = self.points[members].T
        for member in members[efficient(-minus_visits, distance)]:
            list(self.walk.load(cross(self.genes, member, member), split=False))
            self.walk.offer()
        yield last_steps

    def _evolve(self, share: _Share) -> Iterator[int]:
        """In each generation the better half breeds, and its children replace the rest."""
        members = yield from self._first_population(share)
        generations = self.parameters.generations or self.walk.problem.size
        open_ended = share.timed and self.parameters.generations is None
        size = len(members) if share.timed else self.room
        done, born, began = 0, 0, share.spent()
        while len(members) and share.spent() < 1 and (done < generations or open_ended):
            parents = members[by_rank_and_crowding(self.points[members])[: max(size // 2, 2)]]
            free = np.setdiff1d(np.arange(self.room), parents, assume_unique=True)
            children = free[: max(size - len(parents), 2)]
            yield from self._breed(parents, children)
            members = np.concatenate((parents, children))
            self.alive[free[len(children) :]] = False
            done, born = done + 1, born + len(children)
            if share.timed and 2 * done <= generations:
                # Short of time, keep the number of generations and let the population shrink.
                # Later estimates would rest on too little time left, and leave it to chance.
                to_come = born * (1 - share.spent()) / max(share.spent() - began, 1e-12)
                size = int(min(2 * to_come / (generations - done), self.room))

    def _first_population(self, share: _Share) -> Generator[int, None, Integers]:
        count = failures = 0
        while count < self.room and failures < FAILED_CONSTRUCTIONS:
            if (yield from self.walk.construct(minimum=(count + failures) % 2 == 0)):
                if count == 0:  # for a run that is stopped early; a survivor will dominate it
                    self.walk.offer()
                self._keep(count)
                count += 1
            else:
                failures += 1
            if count >= 2 and share.spent() > CONSTRUCTION_SHARE:
                break
        return np.arange(count)

    def _breed(self, parents: Integers, children: Integers) -> Iterator[int]:
        """Each couple has twins: one is mutated for emissions, and the other for visits."""
        walk, count = self.walk, (len(children) + 1) // 2
        moves = self.parameters.tries * walk.problem.size
        # Binary tournaments: the parents come best first.
        couples = parents[walk.random.integers(len(parents), size=(count, 2, 2)).min(axis=2)]
        alone = walk.random.random(count) >= self.parameters.crossover
        couples[alone, 1] = couples[alone, 0]
        for index, child in enumerate(children):
            days_from, order_from = couples[index // 2]
            crossed = bool(days_from != order_from)
            yield from walk.load(cross(self.genes, days_from, order_from), split=crossed)
            if not walk.feasible and not (yield from walk.repair(moves)):
                yield from walk.load(cross(self.genes, days_from, days_from), split=False)
            yield from walk.mutate(VISITS if index % 2 else EMISSIONS, moves)
            self._keep(child)

    def _keep(self, member: int) -> None:
        """Make the walk's plan a member, in one go, so that no member is ever half written."""
        distance, visits = self.walk.point
        self.points[member], self.alive[member] = (distance, -visits), True
        list(self.walk.save(cross(self.genes, member, member)))


def cross(genes: Encoding, days_from: int, order_from: int) -> Encoding:
    """A child of two members: the days of one, and the order and route starts of the other."""
    return Encoding(genes.visited[days_from], genes.order[order_from], genes.opens[order_from])


def by_rank_and_crowding(points: Floats) -> Integers:
    """Indices of points in two minimised objectives: by front, and the least crowded first."""
    import moocore  # slow to load, and only this algorithm needs it

    ranks = moocore.pareto_rank(points)
    order = np.lexsort((points[:, 0], ranks))
    ranks, scaled = ranks[order], points[order] / np.maximum(np.ptp(points, axis=0), 1e-300)
    crowding = np.full(len(points), np.inf)
    inner = ranks[2:] == ranks[:-2]
    crowding[1:-1][inner] = np.abs(scaled[2:] - scaled[:-2]).sum(axis=1)[inner]
    return order[np.lexsort((-crowding, ranks))]
