"""Filling the front from a good plan, by adding or dropping the cheapest single visit.

A *rigid* customer's rules do not let one visit come or go alone, so all its days are chosen anew.
"""

import numpy as np

from solver.kernels.distances import distance_from
from solver.kernels.jit import helper, inline, whole
from solver.kernels.plus.anneal import anneal
from solver.kernels.plus.calendar import legal_counts, replan
from solver.kernels.plus.construction import take_everywhere
from solver.kernels.plus.insertion import Visit, cheapest_place, list_places
from solver.kernels.plus.journal import begin_step, measure_edited, put_at, regap, take, undo
from solver.kernels.plus.paths import Counts
from solver.kernels.plus.routes import load_change_price, load_terms, reprice
from solver.kernels.plus.state import ABSENT, State, days_since_visit, visit_load
from solver.kernels.plus.tours import offer, slot_of
from solver.kernels.plus.workspace import Workspace
from solver.kernels.problem import Problem
from solver.kernels.random import below
from solver.model.archive import Slots

PATIENCE = 20  # slots in a row that a sweep may fail to improve
POLISHED_CUSTOMERS = 8
SCANNED_ESTIMATES = 4096  # a larger plan's next move is the best of a sample


@helper
def sweep(
    problem: Problem, state: State, work: Workspace, slots: Slots, way: int, moves: int, polish: int
) -> int:
    """Add (`way` 1) or drop (-1) visits one by one, with so many steps of polish after each.

    Returns the moves made, which are fewer than asked once the sweep has stopped paying.
    """
    control, totals = work.control[0], state.totals[0]
    reprice(problem, state)
    for move in range(moves):
        day, customer = _cheapest(problem, state, work, way)
        if customer == 0 or control.misses >= PATIENCE:
            return move
        begin_step(state, work)
        if not problem.customers[customer].is_rigid:
            _toggle(problem, state, work, day, customer)
        elif not _recount(problem, state, work, way, customer):
            undo(problem, state, work)
        control.target = way * max(way * totals.score, way * control.target + control.grain / 4)
        wins = whole(offer(problem, state, work, slots))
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


@inline
def estimate(problem: Problem, state: State, work: Workspace, way: int) -> None:
    """Price every visit that a sweep could add, or drop."""
    reprice(problem, state)
    for day in range(problem.days):
        for customer in range(1, problem.size + 1):
            _reprice(problem, state, work, way, day, customer)


@inline
def _miss(state: State, work: Workspace, slots: Slots) -> float:
    """A failure counts for more, the further the plan is from the front."""
    control, totals = work.control[0], state.totals[0]
    slot = slot_of(slots, totals.score)
    held = slots.cost[slot] + control.price * (totals.score - slots.score[slot])
    slots_a_move = min(control.grain / slots.scores_per_slot, 1.0)
    return float((1 + max(totals.cost - held, 0.0) / control.edge) * slots_a_move)


@inline
def _cheapest(problem: Problem, state: State, work: Workspace, way: int) -> tuple[int, int]:
    """The visit with the lowest estimate that a fresh price confirms; customer 0 if none."""
    while True:
        best_day, best, lowest = 0, 0, np.inf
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
        if best == 0 or work.estimates[best, best_day] <= lowest + 1e-9 * abs(lowest):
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
    """Estimate the cost of a point of score. The place of a visit to add is left first."""
    limits, stop = problem.customers[customer], state.stops[day, customer]
    work.estimates[customer, day] = np.inf
    if limits.is_rigid:
        if day == 0:
            work.estimates[customer, day] = _try_recount(problem, state, work, way, customer)
        return
    visits = state.visit_count[customer] + way
    if (way > 0) != (stop.route == ABSENT) or not limits.min_visits <= visits <= limits.max_visits:
        return
    gap = days_since_visit(problem, state, day, customer)
    later, ahead = _next_visit(problem, state, day, customer)
    load, places = visit_load(problem, customer, gap), work.places[0]
    shifted = float(-way * limits.daily_load * gap)
    cost = load_change_price(load_terms(problem, state, later, customer), shifted)
    if way > 0 and min(gap, ahead) >= limits.min_gap and problem.allowed[customer, day]:
        count = list_places(problem, state, work, Visit(day, customer, load, load), places)
        best, detour = cheapest_place(problem, places, count, load)
        places[0] = places[best]
        work.estimates[customer, day] = (cost + detour) / max(limits.worth, 1e-9)
    elif way < 0 and gap + ahead <= limits.max_gap:
        work.estimates[customer, day] = (cost - _saving(problem, state, work, day, customer)) / max(
            limits.worth, 1e-9
        )


@inline
def _saving(problem: Problem, state: State, work: Workspace, day: int, customer: int) -> float:
    """What dropping a visit saves on its own route."""
    stop, totals = state.stops[day, customer], state.totals[0]
    if not problem.has_fleet:
        terms, load = (
            load_terms(problem, state, day, customer),
            visit_load(problem, customer, stop.gap),
        )
        detour = stop.leg_in + stop.leg_out - distance_from(problem, stop.before, stop.after)
        return float(detour - load_change_price(terms, -load))
    charge = totals.cost + totals.penalty
    begin_step(state, work)
    take(problem, state, work, day, customer)
    measure_edited(problem, state, work)
    charge -= totals.cost + totals.penalty
    undo(problem, state, work)
    return float(charge)


@helper
def _toggle(problem: Problem, state: State, work: Workspace, day: int, customer: int) -> None:
    """Add or drop the visit that was priced last."""
    gap = days_since_visit(problem, state, day, customer)
    later, ahead = _next_visit(problem, state, day, customer)
    if state.stops[day, customer].route == ABSENT:
        put_at(problem, state, work, day, customer, work.places[0, 0], gap)
    else:
        take(problem, state, work, day, customer)
        ahead += gap
    regap(problem, state, work, later, customer, ahead)
    measure_edited(problem, state, work)


@helper
def _recount(problem: Problem, state: State, work: Workspace, way: int, customer: int) -> bool:
    """Give a customer more visits, or fewer, on any days."""
    legal, visits = legal_counts(problem, customer), state.visit_count[customer]
    counts = Counts(visits + 1, legal.most) if way > 0 else Counts(legal.fewest, visits - 1)
    if counts.fewest > counts.most:
        return False
    take_everywhere(problem, state, work, customer)
    # This price keeps the new count near the old.
    price = work.control[0].price * (0.5 if way > 0 else 2.0)
    return replan(problem, state, work, customer, price, counts, visits + way)


@helper
def _try_recount(problem: Problem, state: State, work: Workspace, way: int, customer: int) -> float:
    control, totals, earlier = work.control[0], state.totals[0], work.earlier_totals[0]
    begin_step(state, work)
    is_legal = _recount(problem, state, work, way, customer)
    gain = way * (totals.score - earlier.score)
    cost = totals.cost + totals.penalty - earlier.cost - earlier.penalty
    is_legal &= totals.changes <= max(problem.max_changes, earlier.changes)
    cost += control.change_price * (totals.changes - earlier.changes)
    undo(problem, state, work)
    return cost / gain if is_legal and gain > 0 else np.inf
