"""A run of steps at one temperature, with penalties that adapt to each route."""

from solver.kernels.jit import inline, kernel, whole
from solver.kernels.plus.ruin import random_visit_day
from solver.kernels.plus.step import step
from solver.kernels.plus.workspace import Workspace
from solver.kernels.problem import Problem
from solver.kernels.published.pricing import fits
from solver.kernels.published.state import State
from solver.kernels.random import below, uniform
from solver.model.archive import Slots

FEASIBLE_SHARE = 0.45
STEERING = 0.02  # slow: a common penalty that swings wrecks a cooled plan
MOST_STRICTNESS = 1e4
# The distances of a wide focus do not fit the processor's cache, so steps linger in one place.
WIDE_FOCUS, LINGERING_STEPS, LINGERING_NEIGHBOURS = 512, 64, 16


@kernel
def anneal(problem: Problem, state: State, work: Workspace, slots: Slots, steps: int) -> int:
    """Take so many steps, and return the number of plans that the archive took."""
    control, wins = work.control[0], 0
    for _ in range(steps):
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
        index = below(generator, control.troubled_count)
        day = work.troubled[index, 0]
        route = state.routes[day, work.troubled[index, 1]]
        if not fits(problem, route.load, route.duration):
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


@inline
def _adapt_penalties(problem: Problem, state: State, work: Workspace) -> None:
    """A route that keeps breaking a limit pays more, so that the others can stay supple."""
    control, totals = work.control[0], state.totals[0]
    control.troubled_count, discount = 0, 1 / (1 + control.tolerance)
    for day in range(problem.days):
        for route in state.roster[day, : state.route_count[day]]:
            record, strictness = state.routes[day, route], work.strictness[day, route]
            if fits(problem, whole(record.load * discount), record.duration * discount):
                work.strictness[day, route] = max(strictness * control.decay, 1.0)
                continue
            work.strictness[day, route] = min(strictness * control.rise, MOST_STRICTNESS)
            if control.troubled_count < len(work.troubled):
                work.troubled[control.troubled_count, 0] = day
                work.troubled[control.troubled_count, 1] = route
                control.troubled_count += 1
    overloaded = control.steers and totals.overload > 0
    late = control.steers and totals.late_routes > 0
    control.load_penalty = _steered(control.load_penalty, overloaded, control.load_floor)
    control.time_penalty = _steered(control.time_penalty, late, control.time_floor)


@inline
def _steered(penalty: float, broken: bool, floor: float) -> float:
    penalty *= 1 + STEERING * (broken - 1 + FEASIBLE_SHARE)
    return min(max(penalty, floor), MOST_STRICTNESS * floor)
