"""Filling the front from a good plan, by adding or dropping the cheapest single visit."""

import numpy as np

from solver.kernels.jit import helper, inline, kernel, whole
from solver.kernels.plus.anneal import anneal
from solver.kernels.plus.insertion import cheapest_place, list_places, load_change_price
from solver.kernels.plus.step import offer_in_turn
from solver.kernels.plus.workspace import Workspace
from solver.kernels.problem import Problem
from solver.kernels.published.offer import slot_of
from solver.kernels.published.pricing import visit_load
from solver.kernels.published.state import (
    ABSENT,
    State,
    days_since_visit,
    insert_stop,
    remove_stop,
    set_gap,
)
from solver.kernels.random import below
from solver.model.archive import Slots

PATIENCE = 20  # slots in a row that a sweep may fail to improve
POLISHED_CUSTOMERS = 8
SCANNED_ESTIMATES = 4096  # a larger plan's next move is the best of a sample


@kernel
def sweep(
    problem: Problem, state: State, work: Workspace, slots: Slots, way: int, moves: int, polish: int
) -> int:
    """Add (`way` 1) or drop (-1) visits one by one, with so many steps of polish after each.

    Returns the moves made, which are fewer than asked once the sweep has stopped paying.
    """
    control, totals = work.control[0], state.totals[0]
    for move in range(moves):
        day, customer = _cheapest(problem, state, work, way)
        if customer == 0 or control.misses >= PATIENCE:
            return move
        _toggle(problem, state, work, day, customer)
        control.target = way * max(way * totals.visits, way * control.target + 1)
        wins = whole(offer_in_turn(problem, state, work, slots))
        control.focus_count = min(POLISHED_CUSTOMERS, problem.size)
        work.focus[0] = customer
        for rank in range(1, control.focus_count):
            work.focus[rank] = problem.neighbours[customer, rank - 1]
        wins += anneal(problem, state, work, slots, polish)
        control.misses = 0.0 if wins else control.misses + _miss(state, work, slots)

        for other in range(problem.days):
            _reprice(problem, state, work, way, other, customer)
            _reprice(problem, state, work, way, other, 1 + below(work.generator, problem.size))
        for rank in range(1, control.focus_count):
            _reprice(problem, state, work, way, day, work.focus[rank])
    return moves


@kernel
def estimate(problem: Problem, state: State, work: Workspace, way: int, day: int) -> None:
    """Price every visit of a day that a sweep could add, or drop."""
    for customer in range(1, problem.size + 1):
        _reprice(problem, state, work, way, day, customer)


@inline
def _miss(state: State, work: Workspace, slots: Slots) -> float:
    """A failure counts for more, the further the plan is from the front."""
    control, totals = work.control[0], state.totals[0]
    slot = slot_of(slots, totals.visits)
    held = slots.distance[slot] + control.visit_price * (totals.visits - slots.visits[slot])
    return float(1 + max(totals.distance - held, 0.0) / control.edge) / slots.scores_per_slot


@inline
def _cheapest(problem: Problem, state: State, work: Workspace, way: int) -> tuple[int, int]:
    """The visit with the lowest estimate that a fresh price confirms; customer 0 if none."""
    while True:
        best_day, best, lowest = whole(0), whole(0), np.inf
        customer = below(work.generator, problem.size)
        for scanned in range(problem.size):
            customer = customer + 1 if customer < problem.size else 1
            for day in range(problem.days):
                if work.estimates[customer, day] < lowest:
                    best_day, best, lowest = day, customer, work.estimates[customer, day]
            if best != 0 and scanned * problem.days > SCANNED_ESTIMATES:
                break
        if best != 0:
            _reprice(problem, state, work, way, best_day, best)
        if best == 0 or work.estimates[best, best_day] <= lowest:
            return best_day, best


@inline
def _next_visit(problem: Problem, state: State, day: int, customer: int) -> tuple[int, int]:
    """The day of the customer's next visit, and how far ahead that is."""
    for ahead in range(1, problem.days):
        later = day + ahead - (problem.days if day + ahead >= problem.days else 0)
        if state.stops[later, customer].route != ABSENT:
            return later, ahead
    return day, problem.days


@helper
def _reprice(
    problem: Problem, state: State, work: Workspace, way: int, day: int, customer: int
) -> None:
    """Estimate adding or dropping a visit. The place for one to add is left in `places[0]`."""
    limits, stop = problem.customers[customer], state.stops[day, customer]
    work.estimates[customer, day] = np.inf
    visits = state.visit_count[customer] + way
    if (way > 0) != (stop.route == ABSENT) or not limits.min_visits <= visits <= limits.max_visits:
        return
    gap = days_since_visit(problem, state, day, customer)
    later, ahead = _next_visit(problem, state, day, customer)
    load = visit_load(problem, customer, gap)
    cost = load_change_price(state, work, later, customer, -way * load)
    if way > 0 and min(gap, ahead) >= limits.min_gap and problem.allowed[customer, day]:
        count = list_places(problem, state, work, day, customer)
        best, detour = cheapest_place(work, count, float(load))
        work.places[0] = work.places[best]
        work.estimates[customer, day] = cost + detour
    elif way < 0 and gap + ahead <= limits.max_gap:
        cost += problem.distance[stop.before, stop.after] - stop.leg_in - stop.leg_out
        work.estimates[customer, day] = cost + load_change_price(state, work, day, customer, -load)


@inline
def _toggle(problem: Problem, state: State, work: Workspace, day: int, customer: int) -> None:
    """Add or drop the visit that was priced last."""
    gap = days_since_visit(problem, state, day, customer)
    later, ahead = _next_visit(problem, state, day, customer)
    if state.stops[day, customer].route == ABSENT:
        insert_stop(problem, state, day, customer, work.places[0].route, work.places[0].before, gap)
    else:
        remove_stop(problem, state, day, customer)
        ahead += gap
    set_gap(problem, state, later, customer, ahead)
