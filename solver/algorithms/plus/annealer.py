"""One plan under search, as `msmls_plus` steers it from Python.

Every method that works is a generator, which yields its steps after a few milliseconds.
"""

from collections.abc import Generator, Iterator

import numpy as np

from solver.algorithms.plus.aim import Aim, Curve
from solver.algorithms.plus.budget import STEPS_A_SECOND, Budget
from solver.algorithms.plus.chance import Chance
from solver.algorithms.plus.scales import Scales, routes_in_use, scales_of
from solver.algorithms.plus.tuning import Mix, Tuning
from solver.kernels.plus import entry
from solver.kernels.plus.segment import LOAD
from solver.kernels.plus.state import new_state
from solver.kernels.plus.tips import REVIEWED_STOPS
from solver.kernels.plus.workspace import new_workspace
from solver.kernels.problem import (
    FULL_LOAD,
    NO_LIMIT,
    Problem,
    new_archive,
    rough_distances,
    short_leg,
    spans,
)
from solver.kernels.random import new_generator
from solver.model.archive import Archive
from solver.model.arrays import Floats, Integers
from solver.model.plan import Plan, Tour

NO_PLAN: Tour = np.zeros(0, np.int16)
LONGEST_CALL = 0.03  # seconds, after which Python looks at the clock
FEWEST_STEPS = 200  # of an anneal
KEEPING = 1e3  # the factor on the price of a change, while a plan is completed
ALIKE = 0.03  # plans that differ by less than this share have the same scales
MENDING_ROUNDS, MENDING_CHASE = 8, 0.9  # each round doubles the penalties
SWEEP_MOVES = 40  # between two looks at the clock


class Annealer:
    """Searches the plans that repeat `repeats` times in the horizon."""

    def __init__(self, problem: Problem, repeats: int, tuning: Tuning) -> None:
        self.problem, self.repeats, self._tuning = problem, repeats, tuning
        self.state, self._work = new_state(problem), new_workspace(problem)
        self._control, self.totals = self._work.control[0], self.state.totals[0]
        self._short_leg, self._mix = short_leg(problem), _mix_of_steps(problem, tuning)
        self._depot_leg = float(np.median(rough_distances(problem, 0, np.arange(problem.size) + 1)))
        self.rate = float(STEPS_A_SECOND)
        # Only a route's first trip is known when it is priced, so trips keep sharp limits.
        has_trips = problem.has_tips and len(problem.tips) > 1
        smallest = min(problem.vehicles["capacity"].min(), FULL_LOAD)
        self._smallest_capacity = 0.0 if has_trips else smallest
        self._measured = 0.0, 0.0  # the cost and visits at which the scales were taken
        self.looks = 1  # the fewest times that an anneal yields

    def compile(self) -> None:
        self._slots = new_archive(self.problem).slots
        self.load(NO_PLAN)

    def begin(self, archive: Archive, budget: Budget, chance: Chance) -> None:
        """Forget all that could make one start depend on the one before."""
        self._slots, self._budget, self._chance = archive.slots, budget, chance
        self._measured = 0.0, 0.0
        self.reseed(int(chance.generator.integers(2**63)))
        step = self._control["step"]  # only has to keep rising
        self._work.control[:] = 0
        self._control["repeats"], self._control["step"] = self.repeats, step
        self.rate = self.rate if budget.is_timed else STEPS_A_SECOND
        self.improved = np.zeros(len(archive.slots.score), bool)  # by anneals, since it was reset

    def reseed(self, seed: int) -> None:
        self._work.generator[:] = new_generator(seed)

    @property
    def is_feasible(self) -> bool:
        return (
            not self.totals["broken_routes"] and self.totals["changes"] <= self.problem.max_changes
        )

    def tour(self) -> Tour:
        tour = np.empty(3 * self.totals["visits"] + self.problem.days, np.int16)
        return tour[: self._run(entry.WRITE, tour)]

    def plan(self) -> Plan:
        """The plan under search, which must be feasible and span the horizon."""
        routes = routes_in_use(self.state)
        rank = int(self.totals["score"]), float(routes["cost"].sum())
        return Plan(
            int(self.totals["visits"]), float(routes["distance"].sum()), self.tour(), rank=rank
        )

    def tidy(self, effort: int) -> int:
        """Move routes between days where that is free and evens things out. Returns the effort."""
        return effort - self._run(entry.TIDY, NO_PLAN, effort)

    def level(self, weight: float, hour_prices: Floats) -> None:
        """Charge each route its duration times (`weight` times it, plus its day's price)."""
        self.state.prices["levelling"], self.state.hour_prices[:] = weight, hour_prices

    def load(self, tour: Tour) -> None:
        self._run(entry.LOAD, np.require(tour, np.int16, ["C", "W"]))

    def complete(self, aim: Aim) -> Generator[int, None, bool]:
        """Give legal days to all who lack them, and say whether that could be done."""
        # From nothing, soft limits would never pay for a second route, and spoil every scale.
        is_empty = not self.totals["visits"]
        self._reset(aim, penalty=1e4 if is_empty else 4.0)
        self._control["change_price"] *= KEEPING
        customers = (self._chance.generator.permutation(self.problem.size) + 1).astype(np.int16)
        for first, last in spans(len(customers), 500_000 // self.problem.days**2):
            if not self._run(entry.COMPLETE, customers[first:last], is_empty):
                return False
            yield 0
        return True

    def anneal(
        self,
        aim: Aim,
        seconds: float,
        heat: float,
        mix: Mix | None = None,
        region: Integers | None = None,
    ) -> Iterator[int]:
        """Cool from `heat` mean legs, beginning every step in the region.

        `mix` holds changes to the tuning's own.
        """
        control, budget = self._control, self._budget
        self._reset(aim, penalty=1.0)
        self._look_at(np.arange(1, self.problem.size + 1) if region is None else region, seconds)
        self._set(mix or {})
        control["is_loose"] = self._chance.hits(control["loose_share"])
        control["heat"], control["urgency"] = self._scales.finer(heat), 1.0
        control["cold"] = self._scales.finer(control["cold"])
        began = now = budget.elapsed()
        until, stride = 0.0, min(LONGEST_CALL, seconds / self.looks)
        while until < 1:
            # The clock may have run ahead, but no part of the cooling is ever left out.
            done, until = until, min(max(until, (now - began) / seconds) + stride / seconds, 1.0)
            left = min(stride, began + seconds - now)
            steps = 1 + int(max(self.rate * left, FEWEST_STEPS * (until - done)))
            self._cool(done, until, steps)
            if budget.is_timed:
                self.rate = (self.rate + steps / max(budget.elapsed() - now, 1e-6)) / 2
            yield steps
            now = budget.elapsed()
        if self._slots.length[-1]:
            yield from self._mend(self._tuning.mending_share * seconds * self.rate)

    def _mend(self, most_steps: float) -> Iterator[int]:
        """Draw out the end of an anneal that still breaks a limit, on the routes that do."""
        self._control["chase_share"] = MENDING_CHASE
        for _ in range(MENDING_ROUNDS):
            if self.is_feasible:
                return
            self._cool(1.0, 1.0, steps := 1 + int(most_steps / MENDING_ROUNDS))
            yield steps

    def _cool(self, done: float, until: float, steps: int) -> None:
        before = self._slots.cost.copy()
        self._control["done"], self._control["until"] = done, until
        if self._run(entry.ANNEAL, NO_PLAN, steps):
            self.improved |= self._slots.cost < before
        self._budget.steps += steps

    def sweep(
        self, way: int, curve: Curve, polish: int, moves: float, seconds: float
    ) -> Iterator[int]:
        """Add (`way` 1) or drop (-1) up to `moves` visits, for as long as the archive gains."""
        control, score = self._control, self.totals["score"] * self.repeats
        self._reset(Aim(curve.slope(score, 0.05), target=score), penalty=5.0)
        self._set(self._tuning.sweep_mix)
        control["temperature"] = self._scales.finer(self._tuning.sweep_heat) * control["edge"]
        control["misses"] = 0.0
        control["period"] = max(8, self.state.route_count.sum() // 8)
        self._run(entry.ESTIMATE, NO_PLAN, way)
        made, end = SWEEP_MOVES, self._budget.elapsed() + seconds
        low, high = self.problem.focus
        while made == SWEEP_MOVES and moves > 0 and self._budget.elapsed() < end:
            score = self.totals["score"] * self.repeats
            if score > high if way > 0 else score < low:
                return
            control["price"] = curve.slope(score, 0.05)
            control["grain"] = curve.grain(score) or typical_grain(self.problem)
            control["pull"] = 0.1 * control["edge"] / control["grain"] ** 2
            made = self._run(entry.SWEEP, NO_PLAN, way, SWEEP_MOVES, polish)
            moves -= made
            self._budget.steps += made * (polish + 1)
            yield made * polish

    def _run(
        self, task: int, entries: Tour, first: int = 0, second: int = 0, third: int = 0
    ) -> int:
        parts = self.problem, self.state, self._work, self._slots
        return entry.run_task(parts, task, entries, (int(first), int(second), int(third)))

    def _set(self, values: dict[str, float]) -> None:
        for name, value in values.items():
            self._control[name] = value
        if self.problem.days == 1 and self.problem.fewest_visits == self.problem.size:
            self._control["reorder_share"] = 1.0

    def _reset(self, aim: Aim, penalty: float) -> None:
        control, scales = self._control, self._current_scales()
        control["price"] = aim.price
        control["pull"], control["target"] = aim.pull * self.repeats, aim.target / self.repeats
        self._set(self._mix)
        self.state.prices["softness"] = 0.0
        control["smallest_capacity"] = self._smallest_capacity
        control["tolerated"], control["steers"], control["troubled_count"] = 0.0, True, 0
        control["edge"], control["rate"] = scales.edge, scales.rate
        control["tie_heat"] = scales.tie_heat
        if self.problem.max_changes < NO_LIMIT:
            control["change_price"] = scales.edge * self._chance.between(self._tuning.change_price)
        control["hope"] = scales.edge * self._tuning.tip_hope * bool(self._mix["retip_share"])
        control["hope"] *= min(1.0, (REVIEWED_STOPS / scales.stops) ** 2)
        control["hope"] += scales.route * bool(self.state.prices["levelling"])
        control["limits"], control["holds"] = scales.limits, aim.holds
        # Breaking a limit by all of itself costs about as much as another route.
        floors = penalty * scales.route * np.array(self._tuning.penalties) / scales.limits
        if aim.keeps_routes:
            floors[LOAD] *= max(1.0, self._tuning.firmness * scales.approach**2)
        control["floors"] = control["first_floors"] = self.state.prices["excess"] = floors
        self.state.routes["strictness"] = 1.0

    def _current_scales(self) -> Scales:
        """The plan's scales, which are measured again only once its size has changed."""
        size = float(self.totals["cost"]), float(self.totals["visits"])
        if not all(
            abs(new - old) < ALIKE * old for new, old in zip(size, self._measured, strict=True)
        ):
            self._scales, self._measured = (
                scales_of(self.problem, self.state, self._short_leg, self._depot_leg),
                size,
            )
        return self._scales

    def _look_at(self, region: Integers, seconds: float) -> None:
        control = self._control
        self._work.focus[: len(region)], control["focus_count"] = region, len(region)
        # Penalties adapt about as often as a route is touched, and many times in any anneal.
        routes = self.state.route_count.sum() * len(region) / self.problem.size
        control["period"] = max(16, routes / 8, min(1.5 * routes, seconds * self.rate / 100))

    def durations(self) -> list[list[float]]:
        """Each day's routes' durations."""
        durations = routes_in_use(self.state)["duration"]
        return [part.tolist() for part in np.split(durations, self.state.route_count.cumsum()[:-1])]


def typical_grain(problem: Problem) -> float:
    """What a visit adds to the score, on average over all that is possible."""
    visits = problem.most_visits - problem.fewest_visits
    return max((problem.highest_score - problem.lowest_score) / max(visits, 1), 1.0)


def _mix_of_steps(problem: Problem, tuning: Tuning) -> dict[str, float]:
    """The tuning's shares and sizes, without the steps that this problem has no use for."""
    mix, own = dict(tuning.mix), problem.customers[1 : problem.size + 1]
    if problem.is_classic:
        mix["reorder_share"] = tuning.classic_reorder_share
    if len(problem.vehicles) == 1:
        mix["retype_share"] = 0.0
    if not problem.has_tips or len(problem.tips) == 1:
        mix["retip_share"] = 0.0
    if problem.has_hours:
        tightness = _tightness(problem) ** 2
        mix |= {name: mix[name] + int(more * tightness) for name, more in tuning.timed_mix.items()}
    mix["tries_both_sides"] = (
        mix["near_stops"] > tuning.mix["near_stops"] or problem.size < tuning.small_size
    )
    is_bound = own["is_optional"] | (own["min_gap"] > 1) | (own["spacing"] >= 0)
    mix["horizon_share"] *= is_bound.any()
    if len(problem.patterns) or problem.max_changes < NO_LIMIT:
        mix["horizon_share"] = 1.0
    return mix


def _tightness(problem: Problem) -> float:
    """The mean share of the working day for which a customer is closed."""
    hours = problem.hours[:, 1 : problem.size + 1]
    opens, closes = np.maximum(hours["opens"], problem.day_start), hours["closes"]
    start = opens.min()
    end = max(closes.max(where=closes < np.inf, initial=0), opens.max()) + 1e-9
    return float(1 - (np.minimum(closes, end) - opens).clip(0).mean() / max(end - start, 1e-9))
