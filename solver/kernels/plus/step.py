"""One step of the search: ruin, recreate, and keep or undo."""

import numpy as np

from solver.kernels.jit import inline, whole
from solver.kernels.plus.calendar import replan
from solver.kernels.plus.insertion import cheapest_place, list_places
from solver.kernels.plus.journal import put, undo
from solver.kernels.plus.reconnect import reconnect
from solver.kernels.plus.ruin import mark_neighbours, mark_strings, take_marked
from solver.kernels.plus.workspace import Workspace
from solver.kernels.problem import Problem
from solver.kernels.published.offer import offer
from solver.kernels.published.pricing import visit_load
from solver.kernels.published.state import State, is_feasible
from solver.kernels.random import below, uniform
from solver.model.archive import Slots

WIDEST_WINDOW = 10  # days that one step reopens, which keeps long horizons cheap
NARROW_WINDOW = 3
PRICE_NOISE = 0.1
VISITS_A_STEP = 200  # storing a plan takes as long as a step for every so many visits


@inline
def step(
    problem: Problem, state: State, work: Workspace, slots: Slots, seed: int, day: int
) -> bool:
    """Try a change around a visit, and say whether the archive took the result."""
    control, totals = work.control[0], state.totals[0]
    distance, overtime = totals.distance, totals.overtime
    control.journal_length = control.pending_count = control.penalty_change = 0
    # Drawn beforehand, so that a hopeless step can be given up half done.
    ceiling = _energy(state, work) - control.temperature * np.log(uniform(work.generator))
    if problem.days == 1 or uniform(work.generator) < control.reorder_share:
        finished = _reorder_day(problem, state, work, seed, day, ceiling)
    else:
        finished = _replan_customers(problem, state, work, seed, day, ceiling)
    # A plan too dear to go on from may still be the best for its own visit count.
    won = offer_in_turn(problem, state, work, slots) if finished else False
    control.steps_before_offering -= 1
    if not finished or _energy(state, work) > ceiling:
        undo(problem, state, work)
        totals.distance, totals.overtime = distance, overtime
    return won


@inline
def offer_in_turn(problem: Problem, state: State, work: Workspace, slots: Slots) -> bool:
    """Offer the plan, but not so often that storing a large one outweighs the search."""
    control = work.control[0]
    if control.steps_before_offering > 0 or not is_feasible(problem, state):
        return False
    won = offer(slots, state, control.repeats)
    control.steps_before_offering = won * (state.totals[0].visits // VISITS_A_STEP - 10)
    return won


@inline
def _energy(state: State, work: Workspace) -> float:
    """What the search minimises, leaving out the penalties from before this step."""
    control, totals = work.control[0], state.totals[0]
    reward = control.visit_price * totals.visits
    reward -= control.pull * (totals.visits - control.target) ** 2
    return float(totals.distance + control.penalty_change - reward)


@inline
def _reorder_day(
    problem: Problem, state: State, work: Workspace, seed: int, day: int, ceiling: float
) -> bool:
    """Change the routes of one day, and nobody's days."""
    control, totals = work.control[0], state.totals[0]
    most = totals.distance + ceiling - _energy(state, work)
    if uniform(work.generator) < control.reconnect_share:
        if not reconnect(problem, state, work, seed, day, most - totals.distance + control.edge):
            return False
        # Otherwise ruin and recreate may yet mend the loads of the two new routes.
        if totals.distance + control.penalty_change <= most:
            return True
    _open_window(problem, work, day, whole(1))
    mark_strings(problem, state, work, day, seed, control.reorder_size)
    take_marked(problem, state, work)
    for index in range(control.pending_count):
        customer, gap = whole(work.pending[index].customer), whole(work.pending[index].gap)
        count = list_places(problem, state, work, day, customer)
        best, cost = cheapest_place(work, count, float(visit_load(problem, customer, gap)))
        if totals.distance + control.penalty_change + cost > most:
            return False
        place = work.places[best]
        put(problem, state, work, day, customer, place.route, place.before, gap)
    return True


@inline
def _replan_customers(
    problem: Problem, state: State, work: Workspace, seed: int, day: int, ceiling: float
) -> bool:
    """Take some customers out of a run of days, and choose their days there anew."""
    control, totals, generator = work.control[0], state.totals[0], work.generator
    price = control.visit_price - 2 * control.pull * (totals.visits - control.target)
    price *= 1 + PRICE_NOISE * (2 * uniform(generator) - 1)
    most = totals.distance - price * totals.visits + ceiling - _energy(state, work)
    width = _mark_customers(problem, state, work, seed, day)
    take_marked(problem, state, work)
    biased_day, biased = _bias_a_day(problem, work, seed, day)
    finished = True
    for index in range(control.pending_count):
        if index == biased:
            work.day_bias[biased_day] = 0.0
        hope = (control.pending_count - index) * max(price, 0.0) * width
        finished = totals.distance + control.penalty_change - price * totals.visits - hope <= most
        if not (
            finished and replan(problem, state, work, whole(work.pending[index].customer), price)
        ):
            finished = False
            break
    work.day_bias[biased_day] = 0.0
    return finished


@inline
def _mark_customers(problem: Problem, state: State, work: Workspace, seed: int, day: int) -> int:
    """Choose the customers and the open days, and return the number of those."""
    control, generator, width = work.control[0], work.generator, problem.days
    if len(problem.patterns) == 0:
        width = min(width, WIDEST_WINDOW)
        if uniform(generator) < control.window_share:
            width = 1 + below(generator, min(width, NARROW_WINDOW))
    _open_window(problem, work, day, width)
    if below(generator, 2):
        mark_neighbours(problem, work, seed, 1 + below(generator, 2 * control.replan_size))
    else:
        mark_strings(problem, state, work, day, seed, control.replan_size)
    return width


@inline
def _bias_a_day(problem: Problem, work: Workspace, seed: int, day: int) -> tuple[int, int]:
    """Now and then, set a bonus or a toll that lets a trip open or move to another day.

    Returns its day, and the number of customers for whom it holds.
    """
    control, generator = work.control[0], work.generator
    if uniform(generator) >= control.bias_share:
        return day, 0
    reach = problem.distance[0, seed] if below(generator, 2) else control.edge
    bias = 2 * reach * uniform(generator)
    if below(generator, 3):
        day, bias = below(generator, problem.days), -bias
    work.day_bias[day] = bias
    return day, 1 + below(generator, control.pending_count)


@inline
def _open_window(problem: Problem, work: Workspace, day: int, width: int) -> None:
    """Open a run of days that holds `day`, and no others."""
    offset = below(work.generator, width) - day
    offset += problem.days if offset < 0 else 0
    for other in range(problem.days):
        work.open_days[other] = offset < width
        offset = offset + 1 if offset + 1 < problem.days else 0
