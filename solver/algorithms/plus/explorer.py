"""The searches that `msmls_plus` chooses among. Each is a generator that yields its steps."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver.algorithms.plus.aim import Aim, Curve
from solver.algorithms.plus.annealer import Annealer, typical_grain
from solver.algorithms.plus.budget import STEPS_A_SECOND, Budget
from solver.algorithms.plus.chance import Chance
from solver.algorithms.plus.periods import Periods
from solver.algorithms.plus.regions import draw_region
from solver.algorithms.plus.run import Run
from solver.algorithms.plus.sweeps import Spread, sweep_from
from solver.algorithms.plus.tuning import Mix, Tuning
from solver.kernels.problem import NO_LIMIT, Problem, rough_distances
from solver.model.archive import Archive
from solver.model.arrays import Integers
from solver.model.plan import Tour

KEPT_ATTEMPTS = 8


class Explorer:
    """Searches one problem's front. A `share` is a part of the run's budget."""

    def __init__(self, problem: Problem, tuning: Tuning) -> None:
        self.problem, self.tuning = problem, tuning
        self.periods = Periods(problem, tuning)
        self.whole = self.periods.whole
        self.whole.compile()
        self.is_one_plan = problem.lowest_score == problem.highest_score
        self.is_focused = bool(np.isfinite(problem.focus).any()) and not self.is_one_plan
        self.span = max(problem.most_visits - problem.fewest_visits, 1)  # in visits
        self.dearest_visit = _dearest_visit(problem)
        self.attempts: deque[Tour] = deque(maxlen=KEPT_ATTEMPTS)  # while no plan is feasible

    def begin(self, archive: Archive, budget: Budget, chance: Chance) -> None:
        self.archive, self.slots, self.budget, self.chance = archive, archive.slots, budget, chance
        self.run = Run(archive, budget, chance)
        for annealer in self.periods.annealers.values():
            annealer.begin(archive, budget, chance)
        self.spread_as_usual()

    def spread_as_usual(self) -> None:
        tuning = self.tuning
        self.spread = Spread(tuning.sweep_share, tuning.polish, 1.0, self.periodic_share())

    def periodic_share(self) -> float:
        """The share of the searches that keep to a short period: at first, all.

        A plan that has ceased to repeat is slow to search, and shuts out repeating ones that would
        soon beat it. The whole horizon comes sooner if it allows far fewer visits.
        """
        tuning, budget, short = self.tuning, self.budget, self.periods.ample[0]
        fewest, most = short.problem.fewest_visits, short.problem.most_visits
        likeness = self.problem.fewest_visits / max(fewest * short.repeats, 1)
        ample = tuning.periodic_steps * ((fewest + most) / 2) ** 2 / STEPS_A_SECOND
        part = tuning.periodic_part * min(likeness / tuning.periodic_likeness, 1) ** 2
        return 1.0 if budget.spent() < min(ample, part * budget.run) else tuning.own_period_share

    @property
    def has_plan(self) -> bool:
        return bool(self.slots.length[-1])

    @property
    def has_top(self) -> bool:
        """Whether a plan has as many visits as the customers' rules allow."""
        return bool(self.slots.visits[-1] == self.problem.most_visits)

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
        usual = self.periods.reaching(visits)
        # Where the usual period is too much for the time, shorter ones get more of it.
        is_starved = self._reach(share, visits / usual.repeats) < 1
        urge = tuning.starved_urge if is_starved else 1
        periodic = [
            annealer
            for annealer in self.periods.annealers.values()
            if usual.repeats < annealer.repeats < self.problem.days
            and annealer.problem.fewest_visits * annealer.repeats <= visits
            # A period that does not divide the usual one cannot build on its plans.
            and (is_starved or annealer.repeats % usual.repeats == 0)
        ]
        if periodic and chance.hits(tuning.periodic_share * urge):
            annealer = periodic[int(len(periodic) * chance.share() ** urge)]
            heat = chance.between(tuning.heat)
            yield from self.search(annealer, aim.best(self.slots), aim, share, heat)
            return
        annealer = usual if chance.hits(self.periodic_share()) else self.whole
        tour = aim.best(self.slots)
        if chance.hits(tuning.soft_share):
            aim, heat = replace(aim, keeps_routes=True), chance.between(tuning.heat)
            yield from self.search(annealer, tour, aim, share, heat, tuning.walk_mix)
        else:
            yield from self.around(annealer, tour, aim, share)

    def aim_at(self, target: float) -> Aim:
        """The aim of a search that is to end at this score."""
        if self.is_one_plan:
            return Aim()
        curve = Curve(self.archive)
        price = curve.slope(target, self.tuning.slope_width[1]) or self.mean_price()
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
            if not self.is_focused and chance.hits(tuning.bump_share):
                target = curve.bump(chance.generator)
            price = curve.slope(target, tuning.refining_width)
            aim = Aim(price, self.pull(curve, target, price, tuning.refining_width), target)
            seconds = chance.between(tuning.refining_steps) * self.problem.size / whole.rate
            tour = aim.best(self.slots)
            annealer = self._own_annealer(tour)
            annealer.load(tour)
            annealer.improved[:] = False
            aim, heat = self._varied(aim, chance.between(tuning.refining_heat))
            yield from annealer.anneal(
                aim, min(seconds, left + budget.SHORTEST), heat, tuning.gentle_mix
            )
            yield from self._sweeps(annealer)

    def around(self, annealer: Annealer, tour: Tour, aim: Aim, share: float) -> Iterator[int]:
        """Anneal a plan or, if the share is too short for that, one region of it."""
        reach = self._reach(share, len(tour) / annealer.repeats)
        region = draw_region(self.problem, reach, self.chance) if reach < 1 else None
        heat = self.chance.between(self.tuning.heat)
        return self.search(annealer, tour, aim, share, heat, region=region)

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

    def _own_annealer(self, tour: Tour) -> Annealer:
        """Mostly that of the plan's own period, in which a step counts for several."""
        is_periodic = self.chance.hits(self.periodic_share())
        return self.periods.of(tour) if is_periodic else self.whole

    def _sweeps(self, annealer: Annealer) -> Iterator[int]:
        if self.tuning.sweeps and not self.is_one_plan:
            yield from sweep_from(annealer, self.periods, self.spread, self.run, self.tuning)

    def _varied(self, aim: Aim, heat: float) -> tuple[Aim, float]:
        """On a tiny instance, often a wild heat, or a pull that holds the plan at its target."""
        tuning, chance, problem = self.tuning, self.chance, self.problem
        if problem.size > tuning.tiny_size:
            return aim, heat
        if aim.pull and chance.hits(0.5):
            pull = chance.between(tuning.wild_pull) * self.mean_price() / typical_grain(problem)
            aim = replace(aim, pull=pull)
        return aim, heat * (chance.between(tuning.wild_heat) if chance.hits(0.5) else 1.0)

    def _reach(self, share: float, visits: float) -> float:
        """The part of a plan that a search this long can anneal; on more, heat does only harm."""
        return self.budget.seconds(share) * STEPS_A_SECOND / (self.tuning.fewest_steps * visits + 1)

    def mean_price(self) -> float:
        """Stands in for the front's slope while the front is a point."""
        visit = self.slots.cost[-1] / max(self.slots.visits[-1], 1) if self.has_plan else 0.0
        return float(visit / typical_grain(self.problem) / 2)


def _dearest_visit(problem: Problem) -> float:
    """A price that makes any visit worth its detour."""
    sites, own = np.arange(len(problem.customers)), problem.customers
    trips = rough_distances(problem, 0, sites) + rough_distances(problem, sites, 0)
    dearest = trips.max(where=trips < problem.no_road, initial=0)
    gains = own["worth"] + 2 * own["impatience"]
    least_gain = gains.min(where=gains > 0, initial=NO_LIMIT)
    return float((dearest + problem.vehicles["route_cost"].max()) / least_gain)
