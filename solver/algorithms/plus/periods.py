"""Shorter periods, whose plans fill the horizon when they are repeated."""

import numpy as np

from solver.algorithms.plus.annealer import Annealer
from solver.algorithms.plus.tuning import Tuning
from solver.kernels.customers import WEEK, score_range, visit_bounds
from solver.kernels.problem import NO_LIMIT, Problem, frozen
from solver.model.plan import Tour


class Periods:
    """An annealer for each period that can repeat, by rising length."""

    def __init__(self, problem: Problem, tuning: Tuning) -> None:
        lengths = (period for period in range(1, problem.days + 1) if problem.days % period == 0)
        self.annealers = {
            period: Annealer(short, problem.days // period, tuning)
            for period in lengths
            if (short := shortened(problem, period)) is not None
        }
        self.whole = self.annealers[problem.days]
        # A period of a few days leaves too little choice to stand in for the horizon.
        enough = min(tuning.shortest_period, problem.days)
        self.ample = [each for period, each in self.annealers.items() if period >= enough]

    def reaching(self, visits: float) -> Annealer:
        """That of the shortest ample period whose plans, repeated, can have so few visits."""
        visits = max(visits, self.whole.problem.fewest_visits)
        return next(
            each for each in self.ample if each.problem.fewest_visits * each.repeats <= visits
        )

    def of(self, tour: Tour) -> Annealer:
        """That of the shortest ample period with which a plan repeats."""
        return next(each for each in self.ample if _is_repeated(tour, each.repeats))


def _is_repeated(tour: Tour, repeats: int) -> bool:
    return np.array_equal(tour, np.tile(tour[: len(tour) // repeats], repeats))


def shortened(problem: Problem, period: int) -> Problem | None:
    """The problem over a period that divides the horizon; None if some rule cannot repeat."""
    repeats = problem.days // period
    if repeats == 1:
        return problem
    if not _can_repeat(problem, period):
        return None
    allowed = np.logical_and.reduce(problem.allowed.reshape(-1, repeats, period), axis=1)
    table = problem.customers.copy()
    own = table[1 : problem.size + 1]
    max_gap = np.minimum(own["max_gap"], period).astype(int)
    fewest = np.maximum(-(-own["min_visits"].astype(int) // repeats), -(-period // max_gap))
    most = np.minimum.reduce(
        [own["max_visits"] // repeats, period // own["min_gap"], allowed[1:].sum(1)]
    )
    if np.any((fewest > most) & ~own["is_optional"]):
        return None
    own["min_visits"], own["max_visits"] = np.minimum(fewest, period), most * (most >= fewest)
    own["max_gap"], own["pattern_count"] = max_gap, 0
    lowest, highest = score_range(own, period)
    short = problem._replace(
        days=period,
        fewest_visits=int(visit_bounds(own)[0].sum()),
        most_visits=int(visit_bounds(own)[1].sum()),
        lowest_score=lowest,
        highest_score=highest,
        customers=frozen(table),
        allowed=frozen(allowed),
        patterns=frozen(np.zeros((0, period), bool)),
    )
    if problem.has_day_rules:
        short = short._replace(least_squares=frozen(problem.least_squares[:, ::repeats] / repeats))
    return short._replace(hours=frozen(problem.hours[:period])) if problem.has_hours else short


def _can_repeat(problem: Problem, period: int) -> bool:
    if problem.max_changes < NO_LIMIT:
        return False
    if problem.customers["per_week"].any() and period % WEEK:
        return False
    # Patterns that only keep the weekdays hold whatever repeats each week.
    if len(problem.patterns) and (problem.is_classic or WEEK % period):
        return False
    return not problem.has_hours or bool((problem.hours[period:] == problem.hours[:-period]).all())
