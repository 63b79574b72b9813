"""The main part of a short run, in which each process works through its own stretch of the front.

One long anneal and a walk from it beat many short ones. What is due depends on the clock alone,
so a process that joins late, or a start, falls in with the others.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver.algorithms.plus.aim import Aim, Curve
from solver.algorithms.plus.annealer import NO_PLAN, Annealer
from solver.algorithms.plus.budget import STEPS_A_SECOND
from solver.algorithms.plus.ends import Ends
from solver.algorithms.plus.explorer import Explorer
from solver.algorithms.plus.sweeps import Spread
from solver.model.arrays import Floats

BEGUN = 0.3  # a long anneal is not begun with more than this share of its time gone
NEARLY = 0.1  # a stage with less than this share left is over
AHEAD = 0.75  # of a stride: how far beyond the clock's own place a walk aims
HASTY_COOLING = 0.7  # the power of a walk's shortage of steps, by which its heat falls


class Survey:
    """Plans one search. Places run from 0 at the fewest visits to 1 at the most that were found."""

    def __init__(self, explorer: Explorer, ends: Ends) -> None:
        self._explorer, self._ends = explorer, ends
        problem, budget, tuning = explorer.problem, explorer.budget, explorer.tuning
        process, processes = budget.process, budget.processes
        visits = (problem.fewest_visits + problem.most_visits) / 2
        visits /= explorer.periods.reaching(visits).repeats
        ample = tuning.survey_steps * visits**2 / STEPS_A_SECOND / min(processes, 2)
        share = tuning.survey_share + tuning.crowded_survey * max(1 - 2 / processes, 0)
        self._seconds = min(ample, share * budget.run)
        low, high = self._focus() if explorer.is_focused else (0.0, 1.0)
        self._width = (high - low) / processes
        self._low = low + process * self._width
        self._anchor = self._low + self._width / 2
        # Territories that lack some visits make a poor low end, which is better walked to.
        is_solved = ends.is_low_one_day or not ends.has_territories(explorer.periods.reaching(0))
        self._has_low = process == 0 and not explorer.is_focused and is_solved
        self._has_top = process == processes - 1 and not explorer.is_focused
        # With little to walk, there is more time for the long anneal.
        self._anchored = tuning.anchored + tuning.narrow_anchor * max(1 - 2 * self._width, 0)
        ended = tuning.survey_ends if processes < tuning.crowd else self._anchored
        self._ended = ended * (self._has_low or self._has_top)
        walking = (1 - self._anchored) * self._seconds * STEPS_A_SECOND
        affordable = max(walking / (tuning.stride_steps * max(visits, 1)), 1)
        self._strides = min(max(self._width / tuning.stride, tuning.fewest_strides), affordable)

    def next_search(self) -> Iterator[int] | None:
        """The search that is due; None once the survey is over."""
        done, tuning = self._done(), self._explorer.tuning
        if done >= 1:
            return None
        stride = self._share((1 - self._anchored) / self._strides)
        reach = tuning.stride_reach * max(tuning.stride, self._width / self._strides)
        self._explorer.spread = Spread(tuning.survey_sweeps * stride, tuning.survey_polish, reach)
        if done < self._ended * (1 - NEARLY):
            return self._own_ends()
        hot = self._anchored - self._ended
        if done < self._ended + hot * (1 - NEARLY):
            is_fresh = done < max(self._ended, tuning.survey_ends) + BEGUN * hot
            search = self._afresh if is_fresh else self._walk
            return search(self._anchor, self._share(self._anchored - done))
        return self._walk(self._next_place(done), stride * (1 - 2 * tuning.survey_sweeps))

    def fill_holes(self, share: float) -> Iterator[int]:
        """Walk briefly into the widest stretch without a plan, again and again."""
        explorer, tuning, budget = self._explorer, self._explorer.tuning, self._explorer.budget
        for _ in range(tuning.most_holes):
            visits = np.append(explorer.problem.fewest_visits, Curve(explorer.archive).visits)
            widest = int(np.diff(visits).argmax())
            low, high = self._places(visits[widest : widest + 2])
            is_late = budget.spent() > tuning.opening * budget.run
            if is_late or widest == 0 or high - low < tuning.hole:
                return
            yield from self._walk((low + high) / 2, share)

    def _own_ends(self) -> Iterator[int]:
        tuning = self._explorer.tuning
        if self._has_low:
            left = (self._ended - self._done()) / (1 + self._has_top)
            yield from self._ends.low(self._share(left), tuning.low_end_heat)
        if self._has_top:
            yield from self._ends.top(self._share(self._ended - self._done()), tuning.top_end_heat)

    def _next_place(self, done: float) -> float:
        """A walk goes down from the anchor, and then up, to meet one from the top."""
        walked = (done - self._anchored) / (1 - self._anchored) + AHEAD / self._strides
        away, high = self._width * float(np.clip(walked, 0, 1)), self._low + self._width
        meeting = high - self._has_top * self._explorer.tuning.from_top * (high - self._anchor)
        if away < self._anchor - self._low:
            return self._anchor - away
        place = self._low + away
        return place if place <= meeting else high - (place - meeting)

    def _afresh(self, place: float, share: float) -> Iterator[int]:
        """A hot anneal from territories or, without them, from a new plan with every visit."""
        explorer, tuning, budget = self._explorer, self._explorer.tuning, self._explorer.budget
        aim, annealer = self._aim_at(place)
        end = budget.elapsed() + budget.seconds(share)
        if self._has_low and self._ends.is_low_one_day and self._ends.has_territories(annealer):
            tour = Aim().best(explorer.slots)
        else:
            tour = yield from self._ends.territories(annealer, tuning.territory_share * share)
        share = budget.share(end - budget.elapsed())
        if len(tour):
            aim, heat = replace(aim, keeps_routes=True), tuning.anchor_heat
            yield from explorer.search(annealer, tour, aim, share, heat, tuning.anchor_mix)
            return
        # With every visit, the days start level, and so they stay.
        annealer.load(NO_PLAN)
        is_free = explorer.problem.max_changes >= explorer.problem.size
        if is_free and (yield from annealer.complete(Aim(explorer.dearest_visit))):
            heat = tuning.fresh_heat
            yield from explorer.search(annealer, None, aim, share, heat, tuning.fresh_mix)
        else:
            yield from self._walk(place, share)

    def _walk(self, place: float, share: float) -> Iterator[int]:
        """A warm anneal that carries the best plan near a place to it."""
        explorer, tuning = self._explorer, self._explorer.tuning
        aim, annealer = self._aim_at(place)
        tour, aim = aim.best(explorer.slots), replace(aim, keeps_routes=True)
        steps = explorer.budget.seconds(share) * STEPS_A_SECOND * annealer.repeats / len(tour)
        heat = tuning.walk_heat * min(steps / tuning.walk_steps, 1.0) ** HASTY_COOLING
        return explorer.search(annealer, tour, aim, share, heat, tuning.walk_mix)

    def _aim_at(self, place: float) -> tuple[Aim, Annealer]:
        explorer, tuning = self._explorer, self._explorer.tuning
        curve, fewest = Curve(explorer.archive).convex(), explorer.problem.fewest_visits
        visits = fewest + place * (curve.visits[-1] - fewest)
        target = curve.score_at(visits)
        price = curve.slope(target, tuning.walk_slope_width) or explorer.mean_price()
        width = tuning.held_width if explorer.is_focused else tuning.walk_width
        aim = Aim(price, explorer.pull(curve, target, price, width), target, holds=True)
        return aim, explorer.periods.reaching(visits)

    def _focus(self) -> list[float]:
        curve = Curve(self._explorer.archive)
        return self._places(np.interp(self._explorer.problem.focus, curve.score, curve.visits))

    def _places(self, visits: Floats) -> list[float]:
        fewest, most = (
            self._explorer.problem.fewest_visits,
            Curve(self._explorer.archive).visits[-1],
        )
        return [float(count - fewest) / max(most - fewest, 1) for count in visits]

    def _done(self) -> float:
        return self._explorer.budget.spent() / self._seconds

    def _share(self, part: float) -> float:
        """A part of the survey, as a share of the budget."""
        return self._explorer.budget.share(part * self._seconds)
