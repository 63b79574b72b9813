"""One plan under search, as `msmls_plus` steers it from Python.

Every method that works is a generator, which yields its steps after a few milliseconds.
"""

from collections.abc import Generator, Iterator

import numpy as np

from solver.algorithms.plus.aim import Aim, Curve
from solver.algorithms.plus.budget import STEPS_A_SECOND, Budget
from solver.algorithms.plus.tuning import Tuning
from solver.kernels.plus.anneal import anneal
from solver.kernels.plus.construction import complete
from solver.kernels.plus.sweep import estimate, sweep
from solver.kernels.plus.workspace import new_workspace
from solver.kernels.problem import FULL_LOAD, Problem, new_archive, short_leg, spans
from solver.kernels.published.state import load_tour, new_state, write_tour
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


class Annealer:
    """Searches the plans that repeat `repeats` times in the horizon."""

    def __init__(self, problem: Problem, repeats: int, tuning: Tuning) -> None:
        self.problem, self.repeats, self._tuning = problem, repeats, tuning
        self.state, self._work = new_state(problem, problem.fleet), new_workspace(problem)
        self._control, self._totals = self._work.control[0], self.state.totals[0]
        self._short_leg = short_leg(problem)
        self.rate = float(STEPS_A_SECOND)

    def compile(self) -> None:
        arguments, slots = (self.problem, self.state, self._work), new_archive(self.problem).slots
        complete(*arguments, np.arange(0))
        anneal(*arguments, slots, 0)
        estimate(*arguments, -1, 0)
        sweep(*arguments, slots, 1, 0, 0)
        self.tour()

    def begin(self, archive: Archive, budget: Budget, random: np.random.Generator) -> None:
        """Forget all that could make one start depend on the one before."""
        self._slots, self._budget, self._random = archive.slots, budget, random
        self._work.generator[:] = new_generator(int(random.integers(2**63)))
        self._work.control[:] = 0
        self._control["repeats"] = self.repeats
        self.rate = self.rate if budget.is_timed else STEPS_A_SECOND
        self.improved = np.zeros(len(archive.slots.visits), bool)  # by anneals, since it was reset

    def tour(self) -> Tour:
        tour = np.empty(2 * self._totals["visits"] + self.problem.days, np.int16)
        return tour[: write_tour(self.state, tour)[0]]

    def load(self, tour: Tour) -> None:
        load_tour(self.problem, self.state, tour)

    def complete(self, aim: Aim) -> Generator[int, None, bool]:
        """Give legal days to all who lack them, and say whether that could be done."""
        # From nothing, soft limits would never pay for a second route, and spoil every scale.
        self._reset(aim, penalty=4.0 if self._totals["visits"] else 1e4)
        customers = self._random.permutation(self.problem.size) + 1
        for first, last in spans(len(customers), 500_000 // self.problem.days**2):
            if not complete(self.problem, self.state, self._work, customers[first:last]):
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
        region = np.arange(1, self.problem.size + 1) if region is None else region
        self._reset(aim, penalty=1.0)
        self._work.focus[: len(region)], control["focus_count"] = region, len(region)
        # Penalties adapt about as often as a route is touched, and many times in any anneal.
        routes = self.state.route_count.sum() * len(region) / self.problem.size
        control["period"] = max(16, routes / 8, min(1.5 * routes, seconds * self.rate / 100))
        floors, urgency = (control["load_floor"], control["time_floor"]), 1.0
        loose = not gentle and self._random.random() < tuning.loose_share
        if gentle:
            control["reorder_share"], control["bias_share"] = 0.2, 0.1
            control["reorder_size"], control["replan_size"] = 6, 3
        began = now = budget.elapsed()
        while (done := (now - began) / seconds) < 1:
            control["temperature"] = control["edge"] * _temperature(heat, tuning.cold, done)
            if done > 1 - QUENCH and self._totals["overload"] + self._totals["late_routes"]:
                urgency = min(2 * urgency, 1000)
            # Overloads that are cheap at first let routes merge, which hot steps alone do not.
            looseness = loose * max(1 - done / LOOSE, 0.0)
            factor = 0.5**looseness if looseness else urgency * 2**done
            control["load_floor"], control["time_floor"] = factor * floors[0], factor * floors[1]
            control["tolerance"], control["steers"] = TOLERANCE * looseness, done > 1 - STEERED
            if looseness:
                self._lower_penalties()
            steps = 8 + int(self.rate * min(LONGEST_STAGE, seconds / STAGES))
            before = self._slots.distance.copy()
            control["steps_before_offering"] = 0
            if anneal(self.problem, self.state, self._work, self._slots, steps):
                self.improved |= self._slots.distance < before
            budget.steps += steps
            if budget.is_timed:
                self.rate = (self.rate + steps / max(budget.elapsed() - now, 1e-6)) / 2
            yield steps
            now = budget.elapsed()

    def sweep(self, way: int, curve: Curve, polish: int, seconds: float) -> Iterator[int]:
        """Add (`way` 1) or drop (-1) visits for as long as the archive gains."""
        control, arguments = self._control, (self.problem, self.state, self._work)
        self._reset(Aim(target=self._totals["visits"]), penalty=5.0)
        control["pull"], control["temperature"] = 0.1 * control["edge"], 0.03 * control["edge"]
        control["reorder_share"], control["window_share"], control["replan_size"] = 0.5, 0.6, 2
        control["period"], control["chase_share"] = max(8, self.state.route_count.sum() // 8), 0.5
        control["rise"], control["decay"], control["misses"] = 1.3, 0.98, 0.0
        for day in range(self.problem.days):
            estimate(*arguments, way, day)
        moves = made = 40
        end = self._budget.elapsed() + seconds
        while made == moves and self._budget.elapsed() < end:
            control["visit_price"] = curve.slope(self._totals["visits"], 0.05)
            made = sweep(*arguments, self._slots, way, moves, polish)
            self._budget.steps += made * (polish + 1)
            yield made * polish

    def _reset(self, aim: Aim, penalty: float) -> None:
        control, tuning = self._control, self._tuning
        control["visit_price"] = aim.price
        control["pull"], control["target"] = aim.pull * self.repeats, aim.target / self.repeats
        for name in control.dtype.names:
            if hasattr(tuning, name):
                control[name] = getattr(tuning, name)
        if len(self.problem.patterns):
            control["reorder_share"] = tuning.classic_reorder_share
        control["tolerance"], control["steers"] = 0.0, True
        control["decay"], control["troubled_count"] = tuning.rise**-0.15, 0
        control["edge"], route_length = self._scales()
        # Overloading a vehicle by its whole capacity costs as much as another route.
        control["load_floor"] = penalty * route_length / FULL_LOAD
        control["time_floor"] = 2 * penalty * route_length / self.problem.shift
        self._lower_penalties()
        self._work.strictness[:] = 1.0

    def _lower_penalties(self) -> None:
        control = self._control
        control["load_penalty"], control["time_penalty"] = (
            control["load_floor"],
            control["time_floor"],
        )

    def _scales(self) -> tuple[float, float]:
        """The mean leg and the mean route, or guesses while the plan is empty or impossible."""
        distance, routes = self._totals["distance"], self.state.route_count.sum()
        if 1e-6 * self._short_leg < distance < self.problem.no_road:
            return distance / (self._totals["visits"] + routes), distance / routes
        return 2 * self._short_leg, 25 * self._short_leg


def _temperature(hot: float, cold: float, done: float) -> float:
    """Geometric cooling, and then a quench: below `cold`, only the nearest minimum is found."""
    cold = min(cold, 0.7 * hot)
    if done < 1 - QUENCH:
        return float(hot * (cold / hot) ** (done / (1 - QUENCH)))
    return float(cold * 0.1 ** ((done - 1 + QUENCH) / QUENCH))
