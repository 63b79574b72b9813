"""The searches that `msmls_plus` chooses among. Each is a generator that yields its steps."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.algorithms.plus.aim import Aim, Curve, tour_in
from solver.algorithms.plus.annealer import NO_PLAN, Annealer, typical_grain
from solver.algorithms.plus.budget import STEPS_A_SECOND, Budget
from solver.algorithms.plus.chance import Chance
from solver.algorithms.plus.one_day import LowEnd, Top, one_day_ends
from solver.algorithms.plus.periods import is_repeated, shortened
from solver.algorithms.plus.regions import draw_region
from solver.algorithms.plus.tuning import Mix, Tuning
from solver.kernels.problem import NO_LIMIT, Problem, rough_distances
from solver.model.archive import Archive
from solver.model.arrays import Integers
from solver.model.plan import Tour

KEPT_ATTEMPTS = 8


class Spread(NamedTuple):
    """What each sweep after an anneal may take."""

    share: float  # of the budget, though one that still gains may overrun it
    reach: float  # as a share of the front


class Explorer:
    """Searches one problem's front. A `share` is a part of the run's budget."""

    def __init__(self, problem: Problem, tuning: Tuning) -> None:
        self.problem, self.tuning = problem, tuning
        periods = (period for period in range(1, problem.days + 1) if problem.days % period == 0)
        self.annealers = {
            period: Annealer(short, problem.days // period, tuning)
            for period in periods
            if (short := shortened(problem, period)) is not None
        }
        self.whole = self.annealers[problem.days]
        self.whole.compile()
        self._low_day, self._top_days = one_day_ends(problem, tuning)
        self.is_one_plan = problem.lowest_score == problem.highest_score
        self.span = max(problem.most_visits - problem.fewest_visits, 1)  # in visits
        # Searches in a row that did not improve the top at all, and that did not raise its score.
        self.top_failures = self.top_stalls = 0
        self.attempts: deque[Tour] = deque(maxlen=KEPT_ATTEMPTS)  # while no plan is feasible

    def begin(self, archive: Archive, budget: Budget, chance: Chance) -> None:
        self.archive, self.slots, self.budget, self.chance = archive, archive.slots, budget, chance
        for annealer in self.annealers.values():
            annealer.begin(archive, budget, chance)
        self.spread = Spread(self.tuning.sweep_share, 1.0)
        self.top_failures *= budget.is_timed
        self.top_stalls *= budget.is_timed

    @property
    def has_plan(self) -> bool:
        return bool(self.slots.length[-1])

    @property
    def has_top(self) -> bool:
        """Whether a plan has as many visits as the customers' rules allow."""
        return bool(self.slots.visits[-1] == self.problem.most_visits)

    def low_end(self, share: float, heat: float) -> Iterator[int]:
        """Search for the least cost."""
        tour = Aim().best(self.slots) if self.has_plan else self.problem.first_tour
        if self._low_day and self.chance.hits(self.tuning.one_day_share):
            return self._by_single_days(self._low_day, tour, share, heat)
        mix = self.tuning.survey_mix | self.tuning.end_mix
        return self.search(self._annealer_for(0), tour, Aim(), share, heat, mix)

    def afresh(self, position: float, share: float) -> Iterator[int]:
        """A hot anneal from a new plan with all the visits that fit, whose days are level."""
        aim, annealer = self._aim_along(position)
        annealer.load(NO_PLAN)
        if (yield from annealer.complete(Aim(self._dearest_visit()))):
            heat, mix = self.tuning.anchor_heat, self.tuning.survey_mix
            aim = replace(aim, holds=self.tuning.holds)
            yield from self.search(annealer, None, aim, share, heat, mix)

    def walk(self, position: float, share: float) -> Iterator[int]:
        """A warm anneal that carries the best plan near a position to it."""
        (aim, annealer), tuning = self._aim_along(position), self.tuning
        mix, aim = tuning.survey_mix | tuning.walk_mix, replace(aim, holds=tuning.walk_holds)
        return self.search(annealer, aim.best(self.slots), aim, share, tuning.walk_heat, mix)

    def _aim_along(self, position: float) -> tuple[Aim, Annealer]:
        curve, fewest = Curve(self.archive), self.problem.fewest_visits
        visits = fewest + position * (curve.visits[-1] - fewest)
        target = curve.score_at(visits)
        price = curve.slope(target, self.tuning.slope_width[1] / 2) or self._mean_price()
        aim = Aim(price, self.pull(curve, target, price, self.tuning.walk_width), target)
        return aim, self._annealer_for(visits)

    def _annealer_for(self, visits: float) -> Annealer:
        """That of the shortest period whose plans, repeated, can well have so few visits."""
        fewest = self.problem.fewest_visits
        for period, annealer in self.annealers.items():
            least = annealer.problem.fewest_visits * annealer.repeats
            if period >= self.tuning.shortest_period and (least == fewest or least <= visits):
                return annealer
        return self.whole

    def _annealer_of(self, tour: Tour) -> Annealer:
        """That of the plan's own period."""
        periods = (each for period, each in self.annealers.items() if period >= self.tuning.shortest_period)
        return next((each for each in periods if is_repeated(tour, each.repeats)), self.whole)

    def _by_single_days(
        self, end: LowEnd | Top, tour: Tour, share: float, heat: float
    ) -> Iterator[int]:
        seconds, run = self.budget.seconds(share), (self.budget, self.chance)
        found = yield from end.search(tour, seconds, heat, self.tuning.end_mix, run)
        if found is not None:
            mix = self.tuning.gentle_mix
            yield from self.search(self.whole, found, Aim(), 0.0, 0.0, mix)

    def _dearest_visit(self) -> float:
        """A price that makes any visit worth its detour."""
        problem, sites = self.problem, np.arange(len(self.problem.customers))
        trips = rough_distances(problem, 0, sites) + rough_distances(problem, sites, 0)
        dearest = trips.max(where=trips < problem.no_road, initial=0)
        return float(dearest + problem.vehicles["route_cost"].max()) / self._least_gain()

    def top(self, share: float, heat: float) -> Iterator[int]:
        """Search for the best service. If that is daily, one day is solved and copied."""
        slots, problem, tuning = self.slots, self.problem, self.tuning
        before = slots.score[-1], slots.cost[-1]
        daily = self.annealers.get(1) if tuning.top_as_one_day else None
        aim = Aim(self._dearest_visit() * self.chance.between(tuning.top_price))
        if daily and (self.has_top or self.top_failures % 2 == 0):
            is_fixed = daily.problem.fewest_visits == daily.problem.most_visits
            tour = tour_in(slots, -1) if self.has_top else NO_PLAN
            yield from self.search(
                daily, tour, Aim() if is_fixed else aim, share, heat, tuning.end_mix
            )
        elif self._top_days and (self.has_top or self.top_failures % 2 == 0):
            tour = tour_in(slots, -1) if self.has_top else NO_PLAN
            yield from self._by_single_days(self._top_days, tour, share, heat)
        else:
            tour = tour_in(slots, -1) if self.has_plan else problem.first_tour
            mix = tuning.top_mix if self.has_top else {}
            yield from self.search(self.whole, tour, aim, share, heat * tuning.whole_top_heat, mix)
        self.top_stalls = (self.top_stalls + 1) * (before[0] == slots.score[-1])
        self.top_failures = (self.top_failures + 1) * (before == (slots.score[-1], slots.cost[-1]))

    def compromise(self, share: float) -> Iterator[int]:
        """Search near a random level of service, which is priced at the front's slope there."""
        tuning, chance, curve = self.tuning, self.chance, Curve(self.archive)
        fewest = self.problem.fewest_visits
        visits = fewest + (curve.visits[-1] + 1 - fewest) * chance.share() ** tuning.low_bias
        target = curve.bump(chance.generator) if chance.hits(tuning.bump_share) else None
        target = curve.score_at(visits) if target is None else target
        price = curve.slope(target, chance.between(tuning.slope_width))
        price *= chance.between(tuning.price_noise)
        pull = self.pull(curve, target, price, chance.between(tuning.pull_width))
        aim = Aim(price, pull * chance.hits(tuning.pulled_share), target)
        visits = float(np.interp(target, curve.score, curve.visits))
        periodic = [
            annealer
            for annealer in self.annealers.values()
            if 1 < annealer.repeats < self.problem.days
            and annealer.problem.fewest_visits * annealer.repeats <= visits
        ]
        # Where the whole horizon is too much for the time, short periods get more of it.
        urge = tuning.starved_urge if self._reach(share, visits) < 1 else 1
        if periodic and chance.hits(tuning.periodic_share * urge):
            annealer = periodic[int(len(periodic) * chance.share() ** urge)]
            heat = chance.between(tuning.heat)
            yield from self.search(annealer, aim.best(self.slots), aim, share, heat)
        else:
            yield from self.around(aim, aim.best(self.slots), share)

    def aim_at(self, target: float) -> Aim:
        """The aim of a search that is to end at this score."""
        if self.is_one_plan:
            return Aim()
        curve = Curve(self.archive)
        price = curve.slope(target, self.tuning.slope_width[1]) or self._mean_price()
        return Aim(price, self.pull(curve, target, price, self.tuning.held_width), target, True)

    def pull(self, curve: Curve, target: float, price: float, width: float) -> float:
        """A pull that matches the price at this share of the front away from the target."""
        return price / (width * self.span * (curve.grain(target) or typical_grain(self.problem)))

    def refine(self, share: float) -> Iterator[int]:
        """Many brief, cool anneals: a sweep leaves most plans a little short of their best."""
        tuning, budget, whole, chance = self.tuning, self.budget, self.whole, self.chance
        end = budget.elapsed() + budget.seconds(share)
        while (left := end - budget.elapsed()) > 0:
            curve = Curve(self.archive)
            low, high = np.interp(self.problem.focus, curve.score, curve.visits)
            target = curve.score_at(chance.generator.uniform(low - 1, high + 1))
            if not np.isfinite(self.problem.focus).any() and chance.hits(tuning.refining_bumps):
                target = curve.bump(chance.generator)
            price = curve.slope(target, tuning.refining_width)
            aim = Aim(price, self.pull(curve, target, price, tuning.refining_width), target)
            seconds = chance.between(tuning.refining_steps) * self.problem.size / whole.rate
            tour = aim.best(self.slots)
            annealer = self._annealer_of(tour) if chance.hits(tuning.refining_periods) else whole
            annealer.load(tour)
            annealer.improved[:] = False
            aim, heat = self._varied(aim, chance.between(tuning.refining_heat))
            yield from annealer.anneal(
                aim, min(seconds, left + budget.SHORTEST), heat, tuning.gentle_mix
            )
            yield from self._sweeps(annealer)

    def around(self, aim: Aim, tour: Tour, share: float) -> Iterator[int]:
        """Anneal a plan or, if the share is too short for that, one region of it."""
        reach = self._reach(share, len(tour))
        region = draw_region(self.problem, reach, self.chance) if reach < 1 else None
        return self.search(
            self.whole, tour, aim, share, self.chance.between(self.tuning.heat), region=region
        )

    def search(
        self,
        annealer: Annealer,
        tour: Tour | None,
        aim: Aim,
        share: float,
        heat: float,
        mix: Mix | None = None,
        region: Integers | None = None,
    ) -> Iterator[int]:
        """Anneal from a tour, or from the annealer's own plan, and spread what was gained."""
        if tour is not None:
            annealer.load(tour)
        if not (yield from annealer.complete(aim)):
            self.budget.steps += self.problem.size
            return
        if region is not None:
            reach = self._reach(share, annealer.totals["visits"])
            share *= len(region) / self.problem.size / min(reach, 1)
        aim, heat = self._varied(aim, heat)
        annealer.improved[:] = False
        yield from annealer.anneal(aim, self.budget.seconds(share), heat, mix, region)
        if self.has_plan:
            yield from self._sweeps(annealer)
        elif annealer is self.whole and not aim.price:
            self.attempts.append(annealer.tour())

    def _sweeps(self, annealer: Annealer) -> Iterator[int]:
        """Sweep outward from each stretch that the anneal improved, or else from its last plan."""
        if self.is_one_plan or not self.tuning.sweeps:
            return
        slots, curve, tuning = self.slots, Curve(self.archive), self.tuning
        share, reach = self.spread
        seconds = self.budget.seconds(share)
        sweeper = annealer if annealer.problem.days >= tuning.shortest_period else self.whole
        moves = max(reach * self.span / sweeper.repeats, 1)
        polish = int(np.clip(seconds * annealer.rate / moves - tuning.move_steps, *tuning.polish))
        limits = polish, moves, tuning.sweep_overrun * seconds
        if len(improved := np.flatnonzero(annealer.improved[:-1])):
            slots_a_visit = max(sweeper.repeats * typical_grain(self.problem) / slots.scores_per_slot, 1)
            apart = np.diff(improved) > 2 * slots_a_visit
            ends = [(slot, 1) for slot in improved[np.append(apart, True)]]
            ends += [(slot, -1) for slot in improved[np.append(True, apart)]]
            before = slots.cost.copy()
            for slot, way in self.chance.generator.permutation(ends).tolist():
                # A sweep that has just passed here has done this one's work.
                if slots.cost[slot] == before[slot]:
                    tour = tour_in(slots, slot)
                    # Another worker's plan may have taken the slot.
                    own = sweeper if is_repeated(tour, sweeper.repeats) else self.whole
                    own.load(tour)
                    own.tidy(tuning.tidying_effort)
                    yield from own.sweep(way, curve, *limits)
        else:
            tour = np.tile(annealer.tour(), annealer.repeats)
            for way in (1, -1):
                sweeper.load(tour)
                yield from sweeper.sweep(way, curve, *limits)

    def _varied(self, aim: Aim, heat: float) -> tuple[Aim, float]:
        """On a tiny instance, often a wild heat, or a pull that holds the plan at its target."""
        tuning, chance, problem = self.tuning, self.chance, self.problem
        if problem.size > tuning.tiny_size:
            return aim, heat
        if aim.pull and chance.hits(0.5):
            pull = chance.between(tuning.wild_pull) * self._mean_price() / typical_grain(problem)
            aim = replace(aim, pull=pull)
        return aim, heat * (chance.between(tuning.wild_heat) if chance.hits(0.5) else 1.0)

    def _reach(self, share: float, visits: float) -> float:
        """The part of a plan that a search this long can anneal; on more, heat does only harm."""
        return self.budget.seconds(share) * STEPS_A_SECOND / (self.tuning.fewest_steps * visits + 1)

    def _least_gain(self) -> float:
        """The least that any visit adds to the score."""
        own = self.problem.customers
        gains = own["worth"] + 2 * own["impatience"]
        return float(gains.min(where=gains > 0, initial=NO_LIMIT))

    def _mean_price(self) -> float:
        """Stands in for the front's slope while the front is a point."""
        visit = self.slots.cost[-1] / max(self.slots.visits[-1], 1) if self.has_plan else 0.0
        return float(visit / typical_grain(self.problem) / 2)
