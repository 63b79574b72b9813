"""The course of one anneal: how its heat falls, and its penalties rise."""

from solver.kernels.jit import inline
from solver.kernels.plus.anneal import anneal
from solver.kernels.plus.routes import reprice
from solver.kernels.plus.segment import LOAD
from solver.kernels.plus.state import LIMITS, State, is_feasible
from solver.kernels.plus.tours import offer
from solver.kernels.plus.workspace import Workspace
from solver.kernels.problem import Problem
from solver.model.archive import Slots

STAGES = 24  # temperatures in an anneal, at least
LOOSE, QUENCH = 0.15, 0.2  # the first and the last part of an anneal
QUENCHED = 0.1  # the share of the cold temperature at which it ends
TOLERANCE = 0.1  # at the beginning of the loose part; with no bound, far routes merge into one
STEERED = 0.3  # the last part, in which the whole plan is pressed to be feasible
MOST_URGENCY = 1000.0  # the factor on penalties at the end of a quench that stays infeasible
SOFT, SHARP = 0.3, 0.85  # the capacity is at its softest until the one, and sharp from the other
SOFT_FLOOR = 0.45  # the factor on the least price of load, while its limit is soft
HOLDING = 0.3  # the share of the pull's force that passes into the price at each stage


@inline
def cool(problem: Problem, state: State, work: Workspace, slots: Slots, steps: int) -> int:
    """Take the anneal from `control.done` to `control.until`, and return the archive's gains."""
    control = work.control[0]
    stages, wins = 1 + int((control.until - control.done) * STAGES), 0
    for stage in range(stages):
        done = control.done + (control.until - control.done) * stage / stages
        control.temperature = control.edge * _temperature(control.heat, control.cold, done)
        _set_prices(problem, state, work, done)
        reprice(problem, state)
        control.steps_before_offering = 0
        wins += offer(problem, state, work, slots)
        wins += anneal(problem, state, work, slots, (steps + stage) // stages)
    return wins


@inline
def _temperature(hot: float, cold: float, done: float) -> float:
    """Geometric cooling, and then a quench: below `cold`, only the nearest minimum is found."""
    cold = min(cold, 0.7 * hot)
    if done < 1 - QUENCH:
        return float(hot * (cold / hot) ** (done / (1 - QUENCH)))
    return float(cold * QUENCHED ** ((done - 1 + QUENCH) / QUENCH))


@inline
def _set_prices(problem: Problem, state: State, work: Workspace, done: float) -> None:
    control, totals = work.control[0], state.totals[0]
    if done > 1 - QUENCH and not is_feasible(problem, state):
        control.urgency = min(2 * control.urgency, MOST_URGENCY)
        control.change_price *= 1 + (totals.changes > problem.max_changes)
    # Overloads that are cheap at first let routes merge, which hot steps alone do not.
    looseness = control.is_loose * max(1 - done / LOOSE, 0.0)
    factor = 0.5**looseness if looseness > 0 else control.urgency * 2.0**done
    for limit in range(LIMITS):
        control.floors[limit] = factor * control.first_floors[limit]
        control.tolerated[limit] = TOLERANCE * looseness * control.limits[limit]
        if looseness > 0:
            state.prices[0].excess[limit] = control.floors[limit]
    _soften(state, work, done)
    control.steers = done > 1 - STEERED
    if control.holds:
        force = 2 * control.pull * (control.target - totals.score)
        control.price = max(control.price + HOLDING * force, 0.0)


@inline
def _soften(state: State, work: Workspace, done: float) -> None:
    """Round off the corner of the penalty at the capacity, and sharpen it as the plan cools."""
    control, prices = work.control[0], state.prices[0]
    soft = min(max((SHARP - done) / (SHARP - SOFT), 0.0), 1.0)
    prices.softness = soft * control.softness * control.smallest_capacity
    if prices.softness > 0:
        control.floors[LOAD] *= SOFT_FLOOR**soft
        if soft > 0.5:
            prices.excess[LOAD] = control.floors[LOAD]
