"""A run of steps at one temperature, with penalties that adapt to each route."""

from solver.kernels.jit import helper, inline, whole
from solver.kernels.plus.routes import reprice
from solver.kernels.plus.ruin import random_visit_day
from solver.kernels.plus.state import LIMITS, State, is_feasible
from solver.kernels.plus.step import step
from solver.kernels.plus.workspace import Workspace
from solver.kernels.problem import Problem
from solver.kernels.random import below, uniform
from solver.model.archive import Slots

FEASIBLE_SHARE = 0.45
STEERING = 0.02  # slow: a common penalty that swings wrecks a cooled plan
CHANGE_STEERING = 1.05
MOST_STRICTNESS = 1e4
# The distances of a wide focus do not fit the processor's cache, so steps linger in one place.
WIDE_FOCUS, LINGERING_STEPS, LINGERING_NEIGHBOURS = 512, 64, 16


@helper
def anneal(problem: Problem, state: State, work: Workspace, slots: Slots, steps: int) -> int:
    """Take so many steps, and more to mend a limit. Returns the plans that the archive took."""
    control, wins = work.control[0], 0
    for done in range(steps + control.mending_steps):
        if done >= steps and is_feasible(problem, state):
            break
        seed, day = _choose_visit(problem, state, work)
        wins += step(problem, state, work, slots, seed, day)
        control.steps_since_adapting += 1
        if control.steps_since_adapting >= control.period:
            control.steps_since_adapting = 0
            _adapt_penalties(problem, state, work)
    return wins


@inline
def _choose_visit(problem: Problem, state: State, work: Workspace) -> tuple[int, int]:
    """A visit in the focus or, now and then, on a route that breaks a limit."""
    control, generator = work.control[0], work.generator
    if control.troubled_count > 0 and uniform(generator) < control.chase_share:
        troubled = work.troubled[below(generator, control.troubled_count)]
        day, route = whole(troubled.day), state.routes[troubled.day, troubled.route]
        if route.is_broken:
            seed = whole(route.first)
            for _ in range(below(generator, route.size)):
                seed = whole(state.stops[day, seed].after)
            return seed, day
    seed = work.focus[below(generator, control.focus_count)]
    if control.focus_count > WIDE_FOCUS:
        if control.anchor == 0 or below(generator, LINGERING_STEPS) == 0:
            control.anchor = seed
        else:
            seed = whole(problem.neighbours[control.anchor, below(generator, LINGERING_NEIGHBOURS)])
    return seed, random_visit_day(problem, state, work, seed)


@helper
def _adapt_penalties(problem: Problem, state: State, work: Workspace) -> None:
    """A route that keeps breaking a limit pays more, so that the others can stay supple."""
    control, prices = work.control[0], state.prices[0].excess
    control.troubled_count = broken_limits = 0
    for day in range(problem.days):
        for index in state.roster[day, : state.route_count[day]]:
            route, is_troubled = state.routes[day, index], False
            for limit in range(LIMITS if route.is_broken else 0):
                broken_limits |= (route.excess[limit] > 0) << limit
                is_troubled |= route.excess[limit] > control.tolerated[limit]
            factor = control.rise if is_troubled else control.decay
            route.strictness = min(max(route.strictness * factor, 1.0), MOST_STRICTNESS)
            if is_troubled and control.troubled_count < len(work.troubled):
                troubled = work.troubled[control.troubled_count]
                troubled.day, troubled.route = day, index
                control.troubled_count += 1
    for limit in range(LIMITS):
        is_broken = control.steers & (broken_limits >> limit)
        price, floor = prices[limit], control.floors[limit]
        price *= 1 + STEERING * (is_broken - 1 + FEASIBLE_SHARE)
        prices[limit] = min(max(price, floor), MOST_STRICTNESS * floor)
    if problem.has_day_rules and control.change_price > 0:
        _steer_changes(problem, state, work)
    reprice(problem, state)


@inline
def _steer_changes(problem: Problem, state: State, work: Workspace) -> None:
    """Price a change of days so that about as many are made as are allowed."""
    control, spare = work.control[0], problem.max_changes - state.totals[0].changes
    price = control.change_price * (CHANGE_STEERING if spare < 0 else CHANGE_STEERING**-0.3)
    control.change_price = min(max(price, 1e-3 * control.edge), MOST_STRICTNESS * control.edge)
