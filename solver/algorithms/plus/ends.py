"""The searches for the two ends of the front, and for the territories near the low one."""

from collections.abc import Iterator

import numpy as np

from solver.algorithms.plus.aim import Aim, tour_in
from solver.algorithms.plus.annealer import NO_PLAN, Annealer
from solver.algorithms.plus.explorer import Explorer
from solver.algorithms.plus.one_day import Searching, Territories, Top, territories_of, top_of
from solver.kernels.problem import FULL_LOAD
from solver.model.plan import END_OF_ROUTE, TYPED_END, Tour


class Ends:
    def __init__(self, explorer: Explorer) -> None:
        self._explorer, self._tuning = explorer, explorer.tuning
        self._territories = {
            each: found
            for each in explorer.periods.ample
            if self._tuning.ends_as_one_day
            and (found := territories_of(each.problem, self._tuning))
        }
        self._top_days = top_of(explorer.problem, self._tuning)
        self._daily = explorer.periods.annealers.get(1)
        if not self._tuning.ends_as_one_day:
            self._top_days = self._daily = None
        self._low_day = self._territories.get(explorer.whole)
        if self._low_day and not self._low_day.are_low_end:
            self._low_day = None
        problem = explorer.problem
        daily_load = problem.customers["daily_load"].sum(dtype=float)
        self._loads = daily_load * problem.days / FULL_LOAD  # of the largest vehicle
        self.forget()

    def forget(self) -> None:
        # Searches in a row that did not improve the top at all, and that did not raise its score.
        self._failures = self._stalls = 0

    @property
    def is_low_one_day(self) -> bool:
        return self._low_day is not None

    def has_territories(self, annealer: Annealer) -> bool:
        """Whether they are a good beginning: not where the top needs far more routes than loads."""
        if annealer not in self._territories:
            return False
        top = tour_in(self._explorer.slots, -1)
        routes = np.count_nonzero((top == END_OF_ROUTE) | (top < TYPED_END))
        return bool(self._loads >= self._tuning.territory_fullness * routes)

    def top_share(self) -> float:
        """Less for a top that has stopped improving, and more for one that is still rising."""
        tuning = self._tuning
        patience = max(tuning.top_fading**self._failures, tuning.least_top_patience)
        urge = 1 if self._explorer.has_top else max(tuning.starved_urge - self._stalls, 1)
        return tuning.top_share * patience * urge

    def low(self, share: float, heat: float) -> Iterator[int]:
        """Search for the least cost."""
        explorer, tuning = self._explorer, self._tuning
        tour = Aim().best(explorer.slots) if explorer.has_plan else explorer.problem.first_tour
        if self._low_day:
            return self._by_single_days(self._low_day, tour, share, heat)
        mix = tuning.fresh_mix | tuning.end_mix
        is_short = explorer.has_plan and explorer.chance.hits(explorer.periodic_share())
        annealer = explorer.periods.reaching(int(np.count_nonzero(tour > 0)) if is_short else 0)
        return explorer.search(annealer, tour, Aim(), share, heat, mix)

    def first_low(self, share: float) -> Iterator[int]:
        """Find a first plan of few visits, from territories if there are any."""
        explorer, tuning = self._explorer, self._tuning
        annealer = explorer.periods.reaching(0)
        if self._low_day:
            yield from self._by_single_days(self._low_day, NO_PLAN, share, tuning.low_end_heat)
        elif len(tour := (yield from self.territories(annealer, share / 2))):
            aim, heat = Aim(keeps_routes=True), tuning.walk_heat
            yield from explorer.search(annealer, tour, aim, share / 2, heat, tuning.walk_mix)
        else:
            yield from self.low(share, tuning.low_end_heat)

    def territories(self, annealer: Annealer, share: float) -> Searching:
        """New territories for the annealer's period; an empty tour where they do not serve."""
        explorer, heat = self._explorer, self._tuning.low_end_heat
        if not self.has_territories(annealer):
            return NO_PLAN
        seconds = explorer.budget.seconds(share)
        return (yield from self._territories[annealer].search(NO_PLAN, seconds, heat, explorer.run))

    def top(self, share: float, heat: float) -> Iterator[int]:
        """Search for the best service."""
        slots = self._explorer.slots
        before = slots.score[-1], slots.cost[-1]
        yield from self._top(share, heat)
        self._stalls = (self._stalls + 1) * (before[0] == slots.score[-1])
        self._failures = (self._failures + 1) * (before == (slots.score[-1], slots.cost[-1]))

    def _top(self, share: float, heat: float) -> Iterator[int]:
        """If the best service is daily, days that are alike are solved once and copied."""
        explorer, tuning, daily = self._explorer, self._tuning, self._daily
        aim = Aim(explorer.dearest_visit * explorer.chance.between(tuning.top_price))
        best = tour_in(explorer.slots, -1)
        if explorer.has_top or self._failures % 2 == 0:
            tour = best if explorer.has_top else NO_PLAN
            if daily:
                is_fixed = daily.problem.fewest_visits == daily.problem.most_visits
                aim = Aim() if is_fixed else aim
                return explorer.search(daily, tour, aim, share, heat, tuning.end_mix)
            if self._top_days:
                return self._by_single_days(self._top_days, tour, share, heat)
        tour = best if explorer.has_plan else explorer.problem.first_tour
        mix = tuning.top_mix if explorer.has_top else {}
        return explorer.search(explorer.whole, tour, aim, share, heat * tuning.whole_top_heat, mix)

    def _by_single_days(
        self, end: Territories | Top, tour: Tour, share: float, heat: float
    ) -> Iterator[int]:
        explorer, tuning = self._explorer, self._tuning
        found = yield from end.search(tour, explorer.budget.seconds(share), heat, explorer.run)
        if len(found):
            # The briefest of anneals offers the plan, and sweeps from it.
            heat = min(tuning.refining_heat)
            yield from explorer.search(explorer.whole, found, Aim(), 0.0, heat, tuning.gentle_mix)
