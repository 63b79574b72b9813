"""The first part of a run, in which each process works through its own stretch of the front.

One long anneal and a walk from it beat many short ones. What is due depends on the clock alone,
so a process that joins late, or a start, falls in with the others.
"""

from collections.abc import Iterator

import numpy as np

from solver.algorithms.plus.budget import STEPS_A_SECOND, Budget
from solver.algorithms.plus.explorer import Explorer, Spread
from solver.algorithms.plus.tuning import Tuning

BEGUN = 0.3  # a long anneal is not begun with more than this share of its time gone
NEARLY = 0.1  # a stage with less than this share left is over


class Survey:
    def __init__(self, explorer: Explorer, budget: Budget, tuning: Tuning) -> None:
        self._explorer, self._budget, self._tuning = explorer, budget, tuning
        problem, process, processes = explorer.problem, budget.process, budget.processes
        visits = (problem.fewest_visits + problem.most_visits) / 2
        ample = tuning.survey_steps * visits / STEPS_A_SECOND / min(processes, 2)
        self._seconds = min(ample, tuning.survey_share * budget.run)
        # Positions on the front run from 0 at the low end to 1 at the top.
        self._low, self._high = process / processes, (process + 1) / processes
        self._anchor = self._low + tuning.anchor * (self._high - self._low)
        has_end = process in (0, processes - 1)
        # With many processes each has little to walk, and more time for its long anneal.
        anchored = tuning.anchored + tuning.crowded_anchor * max(1 - 2 / processes, 0)
        ends = tuning.survey_ends if processes < tuning.crowd else anchored
        self._ends, self._anchored = ends * has_end, anchored
        self._strides = max(1 / processes / tuning.stride, tuning.fewest_strides)
        self._stride = self._share((1 - anchored) / self._strides)  # of the budget

    def next_search(self) -> Iterator[int] | None:
        """The search that is due; None once the survey is over."""
        done = self._budget.spent() / self._seconds
        if done >= 1:
            return None
        reach = self._tuning.stride_reach * self._tuning.stride
        self._explorer.spread = Spread(self._tuning.survey_sweeps * self._stride, reach)
        if done < self._ends * (1 - NEARLY):
            return self._an_end(done)
        explorer, hot = self._explorer, self._anchored - self._ends
        if done < self._ends + hot * (1 - NEARLY):
            is_fresh = done < max(self._ends, self._tuning.survey_ends) + BEGUN * hot
            search = explorer.afresh if is_fresh else explorer.walk
            return search(self._anchor, self._share(self._anchored - done))
        return self._a_stride(done)

    def _an_end(self, done: float) -> Iterator[int]:
        explorer, tuning, left = self._explorer, self._tuning, self._ends - done
        if self._low == 0:
            share = self._share(left / 2 if self._high == 1 else left)
            yield from explorer.low_end(share, tuning.low_heat)
        if self._high == 1:
            share = self._share(self._ends - self._budget.spent() / self._seconds)
            yield from explorer.top(share, tuning.opening_top_heat)

    def _a_stride(self, done: float) -> Iterator[int]:
        """Walk down from the anchor, and then up from it."""
        tuning, width = self._tuning, self._high - self._low
        walked = np.clip(
            (done - self._anchored) / (1 - self._anchored) + 0.75 / self._strides, 0, 1
        )
        away, below = walked * width, self._anchor - self._low
        position = self._anchor - away if away < below else self._low + away
        return self._explorer.walk(position, self._stride * (1 - 2 * tuning.survey_sweeps))

    def _share(self, part: float) -> float:
        return self._budget.share(part * self._seconds)
