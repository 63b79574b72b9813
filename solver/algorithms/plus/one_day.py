"""Ends of the front that are one-day problems in disguise, and are far easier as such."""

from collections.abc import Generator

import numpy as np

from solver.algorithms.plus.aim import Aim, tour_in
from solver.algorithms.plus.annealer import NO_PLAN, Annealer
from solver.algorithms.plus.run import Run
from solver.algorithms.plus.tuning import Tuning
from solver.kernels.problem import (
    FULL_LOAD,
    NO_LIMIT,
    Problem,
    frozen,
    new_archive,
    rough_distances,
)
from solver.model.plan import Itinerary, Tour, itineraries, tour_from

Searching = Generator[int, None, Tour]  # the tour is empty if nothing was found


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


class Territories:
    """Routes that each take all that their customers gather, found together and dealt out to days.

    Spread over days, neighbouring routes could not trade stops by the cheap steps. Where one visit
    each is enough, this is the low end. Elsewhere it is a beginning, to which visits are added.
    """

    def __init__(self, problem: Problem, open_days: list[int], tuning: Tuning) -> None:
        self._problem, self._open_days = problem, open_days
        self._day = OneDay(problem, open_days[0], problem.days, len(open_days), tuning)
        is_once = problem.fewest_visits == problem.size and _availability(problem) == 1
        self.are_low_end: bool = is_once and not problem.customers["is_optional"].any()

    def search(self, tour: Tour, seconds: float, heat: float, run: Run) -> Searching:
        routes = yield from self._day.search(list(itineraries(tour)), seconds, heat, run)
        return tour_from(self._dealt(routes), self._problem.days) if routes else NO_PLAN

    def _dealt(self, routes: list[Itinerary]) -> list[Itinerary]:
        """Give each route, the furthest first, the day on which no other goes its way.

        A customer is then passed on many days, and further visits are cheap.
        """
        problem, days = self._problem, self._open_days
        stops = [[call for call in route.calls if call > 0] for route in routes]
        middles = np.array([own[len(own) // 2] for own in stops], np.int64)
        outward = rough_distances(problem, 0, middles)
        shared_way, dealt = np.zeros((len(days), len(routes))), []
        used = np.zeros((len(days), len(problem.vehicles)), int)
        for index in np.argsort(-outward, kind="stable").tolist():
            route = routes[index]
            day = np.lexsort((shared_way[:, index], used.sum(1), used[:, route.vehicle_type]))[0]
            saving = outward + outward[index] - rough_distances(problem, middles[index], middles)
            shared_way[day] = np.maximum(shared_way[day], saving)
            used[day, route.vehicle_type] += 1
            dealt.append(route._replace(day=days[day]))
        return dealt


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
                return NO_PLAN
            found += [route._replace(day=day) for day in days for route in routes]
        return tour_from(found, self._days)


def territories_of(problem: Problem, tuning: Tuning) -> Territories | None:
    """None unless most customers could do with a visit or two, on nearly any day."""
    open_days = _alike_days(problem)
    is_near = problem.fewest_visits <= tuning.territory_visits * problem.size
    is_near &= _availability(problem) >= tuning.territory_availability
    return Territories(problem, open_days, tuning) if open_days and is_near else None


def top_of(problem: Problem, tuning: Tuning) -> Top | None:
    """None unless all can be served on each open day. With none closed, that is a period of one."""
    open_days, own = _alike_days(problem), problem.customers[1 : problem.size + 1]
    is_daily = 0 < len(open_days) < problem.days and (own["max_visits"] == len(open_days)).all()
    return Top(problem, open_days, tuning) if is_daily and _availability(problem) == 1 else None


def _availability(problem: Problem) -> float:
    """The share of the open days on which the mean customer may be visited."""
    allowed = problem.allowed[1 : problem.size + 1]
    return int(allowed.sum()) / max(problem.size * int(allowed.any(0).sum()), 1)


def _alike_days(problem: Problem) -> list[int]:
    """The open days, if there are several, with the same hours, and routes may move among them."""
    open_days: list[int] = np.flatnonzero(problem.allowed[1 : problem.size + 1].any(0)).tolist()
    if len(open_days) < 2 or problem.is_classic or problem.max_changes < NO_LIMIT:
        return []
    if problem.has_hours and (problem.hours[open_days] != problem.hours[open_days[0]]).any():
        return []
    return open_days


def _single_day(problem: Problem, day: int, gap: int, fleets: int) -> Problem:
    table, vehicles, size = problem.customers.copy(), problem.vehicles.copy(), problem.size
    own = table[1 : size + 1]
    own["daily_load"] = np.minimum(own["daily_load"] * gap, FULL_LOAD)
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
        allowed=frozen(np.ones_like(problem.allowed[:, :1])),
        patterns=frozen(np.zeros((0, 1), bool)),
        first_tour=frozen(NO_PLAN),
        vehicles=frozen(vehicles),
    )
    return (
        single._replace(hours=frozen(problem.hours[day : day + 1])) if problem.has_hours else single
    )
