"""Ends of the front that are one-day problems in disguise, and are far easier as such."""

from collections.abc import Generator

import numpy as np

from solver.algorithms.plus.aim import Aim, tour_in
from solver.algorithms.plus.annealer import NO_PLAN, Annealer
from solver.algorithms.plus.run import Run
from solver.algorithms.plus.tuning import Tuning
from solver.kernels.problem import NO_LIMIT, Problem, frozen, new_archive
from solver.model.plan import Itinerary, Tour, itineraries, tour_from

Searching = Generator[int, None, Tour | None]


class OneDay:
    """Finds routes that call once on everyone, for `gap` days of demand, with `fleets` fleets."""

    def __init__(self, problem: Problem, day: int, gap: int, fleets: int, tuning: Tuning) -> None:
        self._problem = _single_day(problem, day, gap, fleets)
        self._annealer = Annealer(self._problem, 1, tuning)
        self._archive, self._mix = new_archive(self._problem), tuning.end_mix

    def search(
        self,
        routes: list[Itinerary],
        seconds: float,
        heat: float,
        run: Run,
    ) -> Generator[int, None, list[Itinerary]]:
        """Anneal from these routes, and return the best found: none if all break a limit."""
        self._archive.clear()
        self._annealer.begin(self._archive, run.budget, run.chance)
        self._annealer.load(tour_from([route._replace(day=0) for route in routes], 1))
        if (yield from self._annealer.complete(Aim())):
            yield from self._annealer.anneal(Aim(), seconds, heat, self._mix)
        return list(itineraries(tour_in(self._archive.slots, -1)))


class LowEnd:
    """Where one visit each is enough, the routes are found together and dealt out to the days.

    Spread over days, neighbouring routes could not trade stops by the cheap steps.
    """

    def __init__(self, problem: Problem, open_days: list[int], tuning: Tuning) -> None:
        self._days, self._open_days = problem.days, open_days
        self._day = OneDay(problem, open_days[0], problem.days, len(open_days), tuning)

    def search(self, tour: Tour, seconds: float, heat: float, run: Run) -> Searching:
        routes = yield from self._day.search(list(itineraries(tour)), seconds, heat, run)
        routes.sort(key=lambda route: route.vehicle_type)
        dealt = [
            route._replace(day=self._open_days[turn % len(self._open_days)])
            for turn, route in enumerate(routes)
        ]
        return tour_from(dealt, self._days) if dealt else None


class Top:
    """Where all are served on each open day, days with the same gap before them are alike."""

    def __init__(self, problem: Problem, open_days: list[int], tuning: Tuning) -> None:
        gaps = np.diff([open_days[-1] - problem.days, *open_days])
        self._days = problem.days
        self._kinds = [
            (
                OneDay(problem, open_days[0], gap, 1, tuning),
                np.compress(gaps == gap, open_days).tolist(),
            )
            for gap in np.unique(gaps).tolist()
        ]

    def search(self, tour: Tour, seconds: float, heat: float, run: Run) -> Searching:
        known, found = list(itineraries(tour)), []
        weight = sum(len(days) ** 0.5 for _, days in self._kinds)
        for one_day, days in self._kinds:
            routes = [route for route in known if route.day == days[0]]
            share = len(days) ** 0.5 / weight
            if not (routes := (yield from one_day.search(routes, share * seconds, heat, run))):
                return None
            found += [route._replace(day=day) for day in days for route in routes]
        return tour_from(found, self._days)


def one_day_ends(problem: Problem, tuning: Tuning) -> tuple[LowEnd | None, Top | None]:
    """The ends that single days can solve. With no day closed, the top is a period of one."""
    own, allowed = problem.customers[1 : problem.size + 1], problem.allowed[1 : problem.size + 1]
    open_days = np.flatnonzero(allowed[0]).tolist()
    are_alike = len(open_days) > 1 and (allowed == allowed[0]).all()
    if not are_alike or problem.is_classic or problem.max_changes < NO_LIMIT:
        return None, None
    if problem.has_hours and (problem.hours[open_days] != problem.hours[open_days[0]]).any():
        return None, None
    is_once = problem.fewest_visits == problem.size and not own["is_optional"].any()
    is_daily = len(open_days) < problem.days and (own["max_visits"] == len(open_days)).all()
    return (
        LowEnd(problem, open_days, tuning) if is_once else None,
        Top(problem, open_days, tuning) if is_daily else None,
    )


def _single_day(problem: Problem, day: int, gap: int, fleets: int) -> Problem:
    table, vehicles, size = problem.customers.copy(), problem.vehicles.copy(), problem.size
    own = table[1 : size + 1]
    own["daily_load"] *= gap
    for name in ("worth", "min_visits", "max_visits", "min_gap", "max_gap"):
        own[name] = 1
    for name in ("impatience", "pattern_count", "per_week", "is_optional", "is_rigid"):
        own[name] = 0
    own["spacing"] = -1
    vehicles["count"] = np.minimum(fleets * vehicles["count"].astype(int), size)
    single = problem._replace(
        days=1,
        fleet=min(fleets * problem.fleet, size),
        fewest_visits=size,
        most_visits=size,
        lowest_score=size,
        highest_score=size,
        customers=frozen(table),
        allowed=frozen(problem.allowed[:, day : day + 1]),
        patterns=frozen(np.zeros((0, 1), bool)),
        first_tour=frozen(NO_PLAN),
        vehicles=frozen(vehicles),
    )
    return (
        single._replace(hours=frozen(problem.hours[day : day + 1])) if problem.has_hours else single
    )
