"""One plan under search, as `msmls_plus` steers it from Python.

Every method that works is a generator, which yields its steps after a few milliseconds.
"""

from collections.abc import Generator, Iterator

import numpy as np

from solver.algorithms.plus.aim import Aim, Curve
from solver.algorithms.plus.budget import STEPS_A_SECOND, Budget
from solver.algorithms.plus.scales import routes_in_use, scales_of
from solver.algorithms.plus.tuning import Tuning
from solver.kernels.plus import entry
from solver.kernels.plus.state import new_state
from solver.kernels.plus.workspace import new_workspace
from solver.kernels.problem import NO_LIMIT, Problem, new_archive, short_leg, spans
from solver.kernels.random import new_generator
from solver.model.archive import Archive
from solver.model.arrays import Integers
from solver.model.plan import Tour

NO_PLAN: Tour = np.zeros(0, np.int16)
STAGES = 24  # temperatures in an anneal, at least
LONGEST_STAGE = 0.03  # seconds
LOOSE, QUENCH = 0.15, 0.2  # the first and the last part of an anneal
TOLERANCE = 0.1  # at the beginning of the loose part; with no bound, far routes merge into one
STEERED = 0.3  # the last part, in which the whole plan is pressed to be feasible
MOST_URGENCY = 1000.0  # the factor on penalties at the end of a quench that stays infeasible
HOLDING = 0.3  # the share of the pull's force that passes into the price at each stage
SWEEP_MOVES = 40  # between two looks at the clock


class Annealer:
    """Searches the plans that repeat `repeats` times in the horizon."""

    def __init__(self, problem: Problem, repeats: int, tuning: Tuning) -> None:
        self.problem, self.repeats, self._tuning = problem, repeats, tuning
        self.state, self._work = new_state(problem), new_workspace(problem)
        self._control, self.totals = self._work.control[0], self.state.totals[0]
        self._short_leg, self._mix = short_leg(problem), _mix_of_steps(problem, tuning)
        self.rate = float(STEPS_A_SECOND)

    def compile(self) -> None:
        self._slots = new_archive(self.problem).slots
        self.load(NO_PLAN)

    def begin(self, archive: Archive, budget: Budget, random: np.random.Generator) -> None:
        """Forget all that could make one start depend on the one before."""
        self._slots, self._budget, self._random = archive.slots, budget, random
        self._work.generator[:] = new_generator(int(random.integers(2**63)))
        step = self._control["step"]  # only has to keep rising
        self._work.control[:] = 0
        self._control["repeats"], self._control["step"] = self.repeats, step
        self.rate = self.rate if budget.is_timed else STEPS_A_SECOND
        self.improved = np.zeros(len(archive.slots.score), bool)  # by anneals, since it was reset

    @property
    def is_feasible(self) -> bool:
        return (
            not self.totals["broken_routes"] and self.totals["changes"] <= self.problem.max_changes
        )

    def tour(self) -> Tour:
        tour = np.empty(3 * self.totals["visits"] + self.problem.days, np.int16)
        return tour[: self._run(entry.WRITE, tour)]

    def load(self, tour: Tour) -> None:
        self._run(entry.LOAD, np.require(tour, np.int16, "CW"))

    def complete(self, aim: Aim) -> Generator[int, None, bool]:
        """Give legal days to all who lack them, and say whether that could be done."""
        # From nothing, soft limits would never pay for a second route, and spoil every scale.
        is_empty = not self.totals["visits"]
        self._reset(aim, penalty=1e4 if is_empty else 4.0)
        self._control["change_price"] *= 100
        customers = (self._random.permutation(self.problem.size) + 1).astype(np.int16)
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
        region: Integers | None = None,
        gentle: bool = False,
    ) -> Iterator[int]:
        """Cool from `heat` mean legs, beginning every step in the region.

        A gentle anneal takes small steps, and keeps the plan's pattern of routes.
        """
        control, budget, tuning = self._control, self._budget, self._tuning
        self._reset(aim, penalty=1.0)
        self._look_at(np.arange(1, self.problem.size + 1) if region is None else region, seconds)
        loose = not gentle and self._random.random() < tuning.loose_share
        if gentle:
            self._set(tuning.gentle_mix)
        urgency, steps = 1.0, 0
        began = now = budget.elapsed()
        while (done := (now - began) / seconds) < 1:
            control["temperature"] = control["edge"] * _temperature(heat, tuning.cold, done)
            if done > 1 - QUENCH and not self.is_feasible:
                urgency = min(2 * urgency, MOST_URGENCY)
                control["change_price"] *= 1 + (self.totals["changes"] > self.problem.max_changes)
            self._press(loose * max(1 - done / LOOSE, 0.0), urgency * 2**done)
            control["steers"] = done > 1 - STEERED
            if aim.holds:
                force = 2 * control["pull"] * (control["target"] - self.totals["score"])
                control["price"] = max(control["price"] + HOLDING * force, 0.0)
            steps = 8 + int(self.rate * min(LONGEST_STAGE, seconds / STAGES))
            before = self._slots.cost.copy()
            control["steps_before_offering"] = 0
            if self._run(entry.ANNEAL, NO_PLAN, steps):
                self.improved |= self._slots.cost < before
            budget.steps += steps
            if budget.is_timed:
                self.rate = (self.rate + steps / max(budget.elapsed() - now, 1e-6)) / 2
            yield steps
            now = budget.elapsed()

    def sweep(self, way: int, curve: Curve, polish: int, seconds: float) -> Iterator[int]:
        """Add (`way` 1) or drop (-1) visits for as long as the archive gains."""
        control, score = self._control, self.totals["score"]
        self._reset(Aim(curve.slope(score, 0.05), target=score), penalty=5.0)
        self._set(self._tuning.sweep_mix)
        control["temperature"], control["misses"] = 0.03 * control["edge"], 0.0
        control["period"] = max(8, self.state.route_count.sum() // 8)
        for day in range(self.problem.days):
            self._run(entry.ESTIMATE, NO_PLAN, way, day)
        made, end = SWEEP_MOVES, self._budget.elapsed() + seconds
        low, high = self.problem.focus
        while made == SWEEP_MOVES and self._budget.elapsed() < end:
            score = self.totals["score"]
            if score > high if way > 0 else score < low:
                return
            control["price"] = curve.slope(score, 0.05)
            control["grain"] = curve.grain(score) or typical_grain(self.problem)
            control["pull"] = 0.1 * control["edge"] / control["grain"] ** 2
            made = self._run(entry.SWEEP, NO_PLAN, way, SWEEP_MOVES, polish)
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
        if self.problem.days == 1 and not self.problem.customers["is_optional"].any():
            self._control["reorder_share"] = 1.0

    def _reset(self, aim: Aim, penalty: float) -> None:
        control, scales = self._control, scales_of(self.problem, self.state, self._short_leg)
        control["price"] = aim.price
        control["pull"], control["target"] = aim.pull * self.repeats, aim.target / self.repeats
        self._set(self._mix)
        control["tolerated"], control["steers"], control["troubled_count"] = 0.0, True, 0
        control["edge"], control["rate"] = scales.edge, scales.rate
        control["tie_heat"] = scales.tie_heat
        control["change_price"] = scales.edge * (self.problem.max_changes < NO_LIMIT)
        self._limits = scales.limits
        # Breaking a limit by all of itself costs about as much as another route.
        self._floors = penalty * scales.route * np.array(self._tuning.penalties) / scales.limits
        control["floors"] = self.state.prices["excess"] = self._floors
        self.state.routes["strictness"] = 1.0

    def _look_at(self, region: Integers, seconds: float) -> None:
        control = self._control
        self._work.focus[: len(region)], control["focus_count"] = region, len(region)
        # Penalties adapt about as often as a route is touched, and many times in any anneal.
        routes = self.state.route_count.sum() * len(region) / self.problem.size
        control["period"] = max(16, routes / 8, min(1.5 * routes, seconds * self.rate / 100))

    def _press(self, looseness: float, urgency: float) -> None:
        """Set the least penalties. Cheap overloads let routes merge, which heat alone does not."""
        control = self._control
        control["floors"] = self._floors * (0.5**looseness if looseness else urgency)
        control["tolerated"] = TOLERANCE * looseness * self._limits
        if looseness:
            self.state.prices["excess"] = control["floors"]

    def durations(self) -> list[list[float]]:
        """Each day's routes' durations."""
        return [routes["duration"].tolist() for routes in routes_in_use(self.state)]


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
    if problem.has_hours and np.isfinite(problem.hours["closes"][:, 1 : problem.size + 1]).any():
        mix["near_stops"] = tuning.timed_near_stops
    is_bound = own["is_optional"] | (own["min_gap"] > 1) | (own["spacing"] >= 0)
    mix["horizon_share"] *= is_bound.any()
    if len(problem.patterns) or problem.max_changes < NO_LIMIT:
        mix["horizon_share"] = 1.0
    return mix


def _temperature(hot: float, cold: float, done: float) -> float:
    """Geometric cooling, and then a quench: below `cold`, only the nearest minimum is found."""
    cold = min(cold, 0.7 * hot)
    if done < 1 - QUENCH:
        return float(hot * (cold / hot) ** (done / (1 - QUENCH)))
    return float(cold * 0.1 ** ((done - 1 + QUENCH) / QUENCH))
