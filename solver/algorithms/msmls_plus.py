"""MSMLS's skeleton around ruin and recreate under simulated annealing. See docs/search.md."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

from solver.algorithms.plus.aim import Aim
from solver.algorithms.plus.budget import Budget
from solver.algorithms.plus.chance import Chance
from solver.algorithms.plus.depth import Depth
from solver.algorithms.plus.ends import Ends
from solver.algorithms.plus.explorer import Explorer
from solver.algorithms.plus.finishing import tidied
from solver.algorithms.plus.survey import Survey
from solver.algorithms.plus.sweeps import Spread
from solver.algorithms.plus.tuning import Tuning
from solver.algorithms.protocol import Search, Start, paced
from solver.kernels.problem import Problem
from solver.keys import checked_values, key
from solver.model.archive import Archive
from solver.model.plan import Plan, Tour


@dataclass(frozen=True)
class MsmlsPlus:
    steps: int = key(100_000, "steps in one start, when the budget is starts=", 1000, 10**12)

    knows_every_rule: ClassVar[bool] = True
    needs_matrix: ClassVar[bool] = False

    def __post_init__(self) -> None:
        checked_values(MsmlsPlus, vars(self), "algorithm.")

    def prepare(self, problem: Problem, tuning: Tuning | None = None) -> Search:
        return _Schedule(problem, self.steps, tuning or Tuning())


class _Schedule:
    """Decides which search comes next, and for how long."""

    def __init__(self, problem: Problem, steps: int, tuning: Tuning) -> None:
        self.problem, self.steps, self.tuning = problem, steps, tuning
        self.explorer = Explorer(problem, tuning)
        self.ends = Ends(self.explorer)
        self.depth = Depth(self.explorer)

    @property
    def attempts(self) -> Sequence[Tour]:
        """The latest plans that broke a limit, while none has kept them all."""
        return self.explorer.attempts

    def run(self, start: Start, archive: Archive) -> Iterator[int]:
        self.budget, self.chance = Budget(start, self.steps), Chance(start.seed, start.number)
        if not self.budget.is_timed:  # a start depends on none before it
            self.depth.forget()
            self.ends.forget()
        self.explorer.begin(archive, self.budget, self.chance)
        return paced(self._start())

    def finish(self, plans: Sequence[Plan], seed: int, steps: int) -> list[Plan]:
        """The front's plans, tidied."""
        self.explorer.whole.reseed(seed)
        return tidied(self.explorer.whole, plans, steps) if self.problem.days > 1 else list(plans)

    def _start(self) -> Iterator[int]:
        """Open an empty front, and then search along it.

        Under a clock a start is one search, so that the streams of a process take turns.
        """
        if not self.explorer.has_plan:
            yield from self._opening()
        while self.budget.left() > 0:
            yield from self._next_search()
            if self.budget.is_timed and self.explorer.has_plan:
                return

    def _opening(self) -> Iterator[int]:
        """Glance at both ends and at places between them, so that the front is whole at once."""
        explorer, tuning, problem = self.explorer, self.tuning, self.problem
        run = self.budget.share(self.budget.run)
        glance = run * tuning.glance
        explorer.spread = Spread(run * tuning.opening_sweeps, tuning.polish, tuning.hole)
        if len(problem.first_tour):
            yield from explorer.search(
                explorer.whole, problem.first_tour, Aim(), glance / 4, tuning.mending_heat
            )
        if not explorer.is_one_plan:
            yield from self.ends.top(glance, tuning.top_end_heat)
        yield from self.ends.first_low(glance)
        if explorer.has_plan and not (explorer.is_one_plan or explorer.is_focused):
            yield from Survey(explorer, self.ends).fill_holes(run * tuning.filling)

    def _next_search(self) -> Iterator[int]:
        explorer, tuning, chance = self.explorer, self.tuning, self.chance
        explorer.spread_as_usual()
        share, draw = chance.between(tuning.length), chance.share()
        if not explorer.has_plan:
            # The limits are tight: go on from the plan that nearly fits.
            heat = chance.between(tuning.heat)
            return explorer.search(explorer.whole, None, Aim(), tuning.fitting_share, heat)
        if not explorer.is_one_plan and (due := Survey(explorer, self.ends).next_search()):
            return due
        if explorer.is_one_plan or explorer.is_focused:
            return self.depth.next_search(share)
        if self.budget.done() > 1 - tuning.refining_end or chance.hits(tuning.refining_share):
            return explorer.refine(share)
        if draw < tuning.bottom_share:
            return self.ends.low(share, chance.between(tuning.heat))
        if draw < tuning.bottom_share + self.ends.top_share():
            return self.ends.top(share, chance.between(tuning.top_heat))
        return explorer.compromise(share)
