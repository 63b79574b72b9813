"""One step of the search: ruin, recreate, and keep or undo."""

import numpy as np

from solver.kernels.distances import distance_from
from solver.kernels.jit import helper, inline, whole
from solver.kernels.plus.calendar import legal_counts, replan
from solver.kernels.plus.insertion import Visit, cheapest_place, list_places
from solver.kernels.plus.journal import begin_step, measure_edited, put_at, undo
from solver.kernels.plus.reconnect import reconnect, reverse_route
from solver.kernels.plus.ruin import mark_neighbours, mark_strings, take_marked
from solver.kernels.plus.state import State, visit_load
from solver.kernels.plus.tips import draw_tip_habits, move_tip, replan_edited_tips
from solver.kernels.plus.tours import offer
from solver.kernels.plus.vehicles import retype_edited, swap_vehicle
from solver.kernels.plus.workspace import Workspace
from solver.kernels.problem import Problem
from solver.kernels.random import below, uniform
from solver.model.archive import Slots

WIDEST_WINDOW = 10  # days that most steps reopen at most, which keeps long horizons cheap
NARROW_WINDOW = 3
FREQUENT_HORIZON = 0.1  # a factor on the share of steps that open every day
PRICE_NOISE = 0.1
REVERSING = 16  # where order matters, one reconnection in so many reverses the whole route
# In mean legs: what ruin and recreate may yet mend, and what counts as a tie.
MENDING_HOPE, TIE = 8.0, 1e-3


@inline
def step(
    problem: Problem, state: State, work: Workspace, slots: Slots, seed: int, day: int
) -> bool:
    """Try a change around a visit, and say whether the archive took the result."""
    control = work.control[0]
    begin_step(state, work)
    if problem.has_tips:
        draw_tip_habits(problem, work)
    # Drawn beforehand, so that a hopeless step can be given up half done.
    energy, leeway = (
        _energy(problem, state, work),
        -control.temperature * np.log(uniform(work.generator)),
    )
    is_served = state.visit_count[seed] > 0
    if is_served and uniform(work.generator) < control.reorder_share:
        finished = _reorder_day(problem, state, work, seed, day, _charge(state) + leeway)
    else:
        finished = _replan_customers(problem, state, work, seed, day, energy + leeway)
    if finished and problem.has_fleet:
        _review_routes(problem, state, work, _energy(problem, state, work) - energy - leeway)
    # A plan too dear to go on from may still be the best for its own score.
    won = offer(problem, state, work, slots) if finished else False
    control.steps_before_offering -= 1
    change = _energy(problem, state, work) - energy
    if problem.has_fleet and change < TIE * control.edge:
        leeway *= control.tie_heat
    if not finished or change > leeway:
        undo(problem, state, work)
    return won


@inline
def _charge(state: State) -> float:
    """The cost of the routes, with their penalties."""
    return float(state.totals[0].cost + state.totals[0].penalty)


@inline
def _energy(problem: Problem, state: State, work: Workspace) -> float:
    """What the search minimises, less a constant."""
    control, totals = work.control[0], state.totals[0]
    away = totals.score - control.target
    energy = _charge(state) + away * (control.pull * away - control.price)
    if problem.has_day_rules:
        too_many = max(totals.changes - problem.max_changes, 0)
        energy += control.change_price * (totals.changes + too_many)
    return float(energy)


@inline
def _review_routes(problem: Problem, state: State, work: Workspace, shortfall: float) -> None:
    """Choose the vehicles and unloadings of the edited routes anew, if the step might be kept."""
    retype_edited(problem, state, work)
    if problem.has_tips and len(problem.tips) > 1 and shortfall < work.control[0].hope:
        replan_edited_tips(problem, state, work)


@helper
def _reorder_day(
    problem: Problem, state: State, work: Workspace, seed: int, day: int, most: float
) -> bool:
    """Change the routes of one day, and nobody's days, for a charge of `most` at most."""
    control, draw, partner = work.control[0], uniform(work.generator), 0
    is_reshaped = draw < control.reconnect_share + control.retype_share + control.retip_share
    if draw < control.reconnect_share:
        if not _reconnect(problem, state, work, seed, day, most):
            return False
    elif problem.has_fleet and draw < control.reconnect_share + control.retype_share:
        partner = swap_vehicle(problem, state, work, day, seed)
    elif problem.has_tips and is_reshaped:
        move_tip(problem, state, work, day, seed)
    if is_reshaped:
        measure_edited(problem, state, work)
        if problem.has_tips and draw < control.reconnect_share + control.retype_share:
            _review_routes(problem, state, work, 0.0)
        # Otherwise ruin and recreate may yet mend the new routes.
        if _charge(state) <= most:
            return True
        is_hopeless = _charge(state) > most + MENDING_HOPE * control.edge
        if problem.has_order and is_hopeless and draw < control.reconnect_share:
            return False
    _open_window(problem, work, day, 1)
    mark_strings(problem, state, work, day, seed, control.reorder_size)
    if partner != 0:
        mark_strings(problem, state, work, day, partner, control.reorder_size // 2)
    take_marked(problem, state, work)
    if problem.has_fleet and not is_reshaped and below(work.generator, 3) == 0:
        retype_edited(problem, state, work)
    return _put_back(problem, state, work, day, most + work.control[0].hope)


@inline
def _reconnect(
    problem: Problem, state: State, work: Workspace, seed: int, day: int, most: float
) -> bool:
    if problem.has_order and below(work.generator, REVERSING) == 0:
        reverse_route(problem, state, work, seed, day)
        return True
    control = work.control[0]
    limit = (most - _charge(state) + control.edge) / control.rate
    return reconnect(problem, state, work, seed, day, limit)


@inline
def _put_back(problem: Problem, state: State, work: Workspace, day: int, most: float) -> bool:
    places = work.places[0]
    for pending in work.pending[: work.control[0].pending_count]:
        customer = whole(pending.customer)
        load = visit_load(problem, customer, pending.gap)
        count = list_places(problem, state, work, Visit(day, customer, load, load), places)
        best, cost = cheapest_place(problem, places, count, load)
        if _charge(state) + cost > most:
            return False
        put_at(problem, state, work, day, customer, places[best], pending.gap)
        measure_edited(problem, state, work)
    return True


@helper
def _replan_customers(
    problem: Problem, state: State, work: Workspace, seed: int, day: int, ceiling: float
) -> bool:
    """Take some customers out of a run of days, and choose their days there anew."""
    control, totals, generator = work.control[0], state.totals[0], work.generator
    price = control.price - 2 * control.pull * (totals.score - control.target)
    price *= 1 + PRICE_NOISE * (2 * uniform(generator) - 1)
    score = totals.score
    most = _charge(state) + ceiling - _energy(problem, state, work) + work.control[0].hope
    width = _mark_customers(problem, state, work, seed, day)
    take_marked(problem, state, work)
    biased_day, biased = _bias_a_day(problem, work, seed, day)
    hope = control.change_price * 2 * control.pending_count
    for pending in work.pending[: control.pending_count]:
        hope += _hope(problem, pending.customer, price, width)
    finished = True
    for index in range(control.pending_count):
        if index == biased:
            work.day_bias[biased_day] = 0.0
        customer, former = whole(work.pending[index].customer), whole(work.pending[index].visits)
        counts = legal_counts(problem, customer)
        finished = _charge(state) - price * (totals.score - score) - hope <= most
        finished = finished and replan(problem, state, work, customer, price, counts, former)
        if not finished:
            break
        hope -= _hope(problem, customer, price, width)
    work.day_bias[biased_day] = 0.0
    return finished


@inline
def _hope(problem: Problem, customer: int, price: float, width: int) -> float:
    """The most that putting a customer back on so many open days could earn."""
    limits = problem.customers[customer]
    shorter_wait = limits.impatience * limits.max_gap**2 if width < problem.days else 0
    return max(price, 0.0) * float(limits.worth * width + shorter_wait)


@inline
def _mark_customers(problem: Problem, state: State, work: Workspace, seed: int, day: int) -> int:
    """Choose the customers and the open days, and return the number of those."""
    control, generator, width = work.control[0], work.generator, problem.days
    is_served = state.visit_count[seed] > 0
    if is_served and uniform(generator) >= _horizon_share(problem, state, work, seed):
        width = min(width, WIDEST_WINDOW)
        if uniform(generator) < control.window_share:
            width = 1 + below(generator, min(width, NARROW_WINDOW))
    _open_window(problem, work, day, width)
    if below(generator, 2) or not is_served:
        mark_neighbours(problem, work, seed, 1 + below(generator, 2 * control.replan_size))
    else:
        mark_strings(problem, state, work, day, seed, control.replan_size)
    return width


@inline
def _horizon_share(problem: Problem, state: State, work: Workspace, seed: int) -> float:
    """How often every day is opened: seldom for even gaps of 1 and 2, which windows can move."""
    share = float(work.control[0].horizon_share)
    if problem.has_day_rules and share < 1 and problem.customers[seed].spacing >= 0:
        share *= FREQUENT_HORIZON if 2 * state.visit_count[seed] > problem.days else 1.0
    return share


@inline
def _bias_a_day(problem: Problem, work: Workspace, seed: int, day: int) -> tuple[int, int]:
    """Now and then, set a bonus or a toll that lets a trip open or move to another day.

    Returns its day, and the number of customers for whom it holds.
    """
    control, generator = work.control[0], work.generator
    if uniform(generator) >= control.bias_share:
        return day, 0
    vehicle = problem.vehicles[below(generator, len(problem.vehicles))]
    trip = distance_from(problem, vehicle.depot, seed) * control.rate + vehicle.route_cost
    bias = 2 * (trip if below(generator, 2) else control.edge) * uniform(generator)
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
