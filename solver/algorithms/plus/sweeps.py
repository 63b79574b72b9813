"""Spreading what an anneal has gained to the scores around it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.algorithms.plus.aim import Curve, tour_in
from solver.algorithms.plus.annealer import Annealer, typical_grain
from solver.algorithms.plus.periods import Periods
from solver.algorithms.plus.run import Run
from solver.algorithms.plus.tuning import Tuning
from solver.model.plan import Tour


class Spread(NamedTuple):
    """What each sweep after an anneal may take."""

    share: float  # of the budget, though one that still gains may overrun it
    polish: int  # the most steps after each move
    reach: float = 1.0  # as a share of the front
    periodic_share: float = 1.0  # the chance that a plan that repeats is swept in its own period


def sweep_from(
    annealer: Annealer, periods: Periods, spread: Spread, run: Run, tuning: Tuning
) -> Iterator[int]:
    """Sweep outward from each stretch that an anneal improved, or else from its last plan."""
    curve, seconds = Curve(run.archive), run.budget.seconds(spread.share)
    curve = curve.convex() if spread.reach < 1 else curve  # a survey's front is still patchy
    problem, is_periodic = periods.whole.problem, run.chance.hits(spread.periodic_share)
    end = run.budget.elapsed() + tuning.sweep_overrun * seconds
    for tour, way in _origins(annealer, run, typical_grain(problem)):
        if (left := end - run.budget.elapsed()) <= 0:
            return
        sweeper = periods.of(tour) if is_periodic else periods.whole
        moves = spread.reach * (problem.most_visits - problem.fewest_visits) / sweeper.repeats
        polish = seconds * annealer.rate / max(moves, 1) - tuning.move_steps
        sweeper.load(tour)
        sweeper.tidy(tuning.tidying_effort)
        limits = int(np.clip(polish, 1, spread.polish)), moves, min(left, (left + seconds) / 2)
        yield from sweeper.sweep(way, curve, *limits)


def _origins(annealer: Annealer, run: Run, grain: float) -> Iterator[tuple[Tour, int]]:
    """The plans to sweep from, each with its way: 1 to add visits, and -1 to drop them."""
    slots, improved = run.archive.slots, np.flatnonzero(annealer.improved[:-1])
    if not len(improved):
        tour = np.tile(annealer.tour(), annealer.repeats)
        yield from ((tour, 1), (tour, -1))
        return
    apart = np.diff(improved) > 2 * max(annealer.repeats * grain / slots.scores_per_slot, 1)
    ends = [(slot, 1) for slot in improved[np.append(apart, True)]]
    ends += [(slot, -1) for slot in improved[np.append(True, apart)]]
    before = slots.cost.copy()
    for slot, way in run.chance.generator.permutation(ends).tolist():
        # A sweep that has just passed here has done this one's work.
        if slots.cost[slot] == before[slot]:
            yield tour_in(slots, slot), way
