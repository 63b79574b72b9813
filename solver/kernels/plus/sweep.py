"""Filling the front from a good plan, by adding or dropping the cheapest single visit.

A *rigid* customer's rules do not let one visit come or go alone, so all its days are chosen anew.
One that is evenly spaced is rigid only while no single visit leaves it even.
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
from solver.kernels.plus.state import (
    ABSENT,
    State,
    days_since_visit,
    entry_site,
    exit_site,
    visit_load,
)
from solver.kernels.plus.stretches import is_spaced_freely
from solver.kernels.plus.tours import offer, slot_of
from solver.kernels.plus.workspace import Workspace
from solver.kernels.problem import Problem
from solver.kernels.random import below
from solver.model.archive import Slots

PATIENCE = 20  # slots in a row that a sweep may fail to improve
MISSES_BEFORE_MENDING = 3
PROMISING_MISS = 0.1  # the weight of a failure to mend a plan that is cheaper than the archive's
POLISHED_CUSTOMERS = 8
SCANNED_ESTIMATES = 4096  # a larger plan's next move is the best of a sample


@helper
def sweep(
    problem: Problem, state: State, work: Workspace, slots: Slots, way: int, moves: int, polish: int
) -> int:
    """Add (`way` 1) or drop (-1) visits one by one, with so many steps of polish after each.

    Returns the rounds of polish, which are fewer than `moves` once the sweep has stopped paying.
    """
    control, totals = work.control[0], state.totals[0]
    reprice(problem, state)
    for move in range(moves):
        if control.misses >= PATIENCE:
            return move
        if totals.broken_routes > 0 and control.misses >= MISSES_BEFORE_MENDING:
            _mend(problem, state, work, slots, polish)
            continue
        day, customer = _move_cheapest(problem, state, work, way)
        if customer == 0:
            return move
        control.target = way * max(way * totals.score, way * control.target + control.grain / 4)
        wins = whole(offer(problem, state, work, slots))
        control.focus_count = min(POLISHED_CUSTOMERS, problem.size)
        work.focus[0] = customer
        for rank in range(1, control.focus_count):
            work.focus[rank] = problem.neighbours[customer, rank - 1]
        wins += anneal(problem, state, work, slots, polish)
        control.misses = 0.0 if wins else control.misses + _miss(state, work, slots)

        for other in range(problem.days):
            _estimate(problem, state, work, way, other, customer)
            _estimate(problem, state, work, way, other, 1 + below(work.generator, problem.size))
        for rank in range(1, control.focus_count):
            _estimate(problem, state, work, way, day, work.focus[rank])
    return moves


@inline
def estimate(problem: Problem, state: State, work: Workspace, way: int) -> None:
    """Price every visit that a sweep could add, or drop."""
    reprice(problem, state)
    for day in range(problem.days):
        for customer in range(1, problem.size + 1):
            _estimate(problem, state, work, way, day, customer)


@inline
def _mend(problem: Problem, state: State, work: Workspace, slots: Slots, steps: int) -> None:
    """In place of a move, take steps on the routes that break a limit.

    Further visits would break more of them, and end a sweep that is still far ahead of the front.
    """
    control = work.control[0]
    chase_share, control.chase_share = control.chase_share, 1.0
    wins = anneal(problem, state, work, slots, steps)
    control.chase_share = chase_share
    weight = PROMISING_MISS if _surplus(state, work, slots) < 0 else 1.0
    control.misses = 0.0 if wins else control.misses + weight * _miss(state, work, slots)


@inline
def _surplus(state: State, work: Workspace, slots: Slots) -> float:
    """What the plan costs above the archive's of about its score."""
    control, totals = work.control[0], state.totals[0]
    score, cost = totals.score * control.repeats, totals.cost * control.repeats
    slot = slot_of(slots, score)
    surplus = cost - slots.cost[slot] - control.price * (score - slots.score[slot])
    return float(surplus / control.repeats)


@inline
def _miss(state: State, work: Workspace, slots: Slots) -> float:
    """A failure counts for more, the further the plan is from the front."""
    control = work.control[0]
    slots_a_move = min(control.grain * control.repeats / slots.scores_per_slot, 1.0)
    return float((1 + max(_surplus(state, work, slots), 0.0) / control.edge) * slots_a_move)


@inline
def _move_cheapest(problem: Problem, state: State, work: Workspace, way: int) -> tuple[int, int]:
    """Make the move of the lowest estimate that a fresh price confirms; customer 0 if none."""
    while True:
        day, customer = _lowest_estimate(problem, work)
        if customer == 0:
            return 0, 0
        most = work.estimates[customer, day] + 1e-9 * abs(work.estimates[customer, day])
        if day == 0 and _is_rigid(problem, state, way, customer):
            work.estimates[customer, day] = _recount(problem, state, work, way, customer)
            if work.estimates[customer, day] <= most:
                return day, customer
            undo(problem, state, work)
        else:
            work.estimates[customer, day] = _price_toggle(problem, state, work, way, day, customer)
            if work.estimates[customer, day] <= most:
                _toggle(problem, state, work, day, customer)
                return day, customer


@inline
def _lowest_estimate(problem: Problem, work: Workspace) -> tuple[int, int]:
    best_day, best, lowest = 0, 0, np.inf
    customer = below(work.generator, problem.size)
    for scanned in range(problem.size):
        customer = customer + 1 if customer < problem.size else 1
        for day in range(problem.days):
            if work.estimates[customer, day] < lowest:
                best_day, best, lowest = day, customer, work.estimates[customer, day]
        if best != 0 and scanned * problem.days > SCANNED_ESTIMATES:
            break
    return best_day, best


@helper
def _estimate(
    problem: Problem, state: State, work: Workspace, way: int, day: int, customer: int
) -> None:
    """Note the cost of a point of score. A rigid customer's stands at day 0."""
    if day > 0 or not _is_rigid(problem, state, way, customer):
        cost = _price_toggle(problem, state, work, way, day, customer)
    elif problem.has_day_rules and _is_guessed(problem, customer):
        cost = _guess_recount(problem, state, work, way, customer)
    else:
        cost = _recount(problem, state, work, way, customer)
        undo(problem, state, work)
    work.estimates[customer, day] = cost


@inline
def _is_guessed(problem: Problem, customer: int) -> bool:
    """Whether a rigid customer is always served, and rigid only by its even spacing."""
    return _may_toggle(problem, customer) and not problem.customers[customer].is_optional


@inline
def _guess_recount(
    problem: Problem, state: State, work: Workspace, way: int, customer: int
) -> float:
    """Take an evenly spaced customer's next visit to cost as much as its mean one.

    That is hopeful, and so only the promising are ever replanned.
    """
    limits, visits, detours = problem.customers[customer], state.visit_count[customer], 0.0
    if not limits.min_visits <= visits + way <= limits.max_visits:
        return np.inf
    for day in range(problem.days):
        if state.is_visited[day, customer]:
            stop = state.stops[day, customer]
            route = state.routes[day, stop.route]
            origin = exit_site(problem, state, day, route, whole(stop.before))
            end = entry_site(problem, route, whole(stop.after))
            detours += stop.leg_in + stop.leg_out - distance_from(problem, origin, end)
    least = problem.least_squares[limits.spacing]
    saved = min(abs(least[visits] - least[visits + way]), problem.days**2)
    points = limits.worth + limits.impatience * saved
    return float(way * work.control[0].rate * detours / visits / max(points, 1e-9))


@inline
def _next_visit(problem: Problem, state: State, day: int, customer: int) -> tuple[int, int]:
    """The day of the customer's next visit, and how far ahead that is."""
    for ahead in range(1, problem.days):
        later = day + ahead - (problem.days if day + ahead >= problem.days else 0)
        if state.stops[later, customer].route != ABSENT:
            return later, ahead
    return day, problem.days


@inline
def _may_toggle(problem: Problem, customer: int) -> bool:
    """Whether the customer's rules ever let one visit come or go alone."""
    limits = problem.customers[customer]
    return not limits.is_rigid or (is_spaced_freely(limits) and not limits.keeps_today)


@helper
def _is_rigid(problem: Problem, state: State, way: int, customer: int) -> bool:
    """Whether the customer's other visits must move for one to come (`way` 1) or go (-1)."""
    if not problem.has_day_rules or problem.customers[customer].spacing < 0:
        return bool(problem.customers[customer].is_rigid)
    for day in range(problem.days if _may_toggle(problem, customer) else 0):
        if _toggled_gaps(problem, state, way, day, customer)[0] > 0:
            return False
    return True


@inline
def _toggled_gaps(
    problem: Problem, state: State, way: int, day: int, customer: int
) -> tuple[int, int]:
    """The gaps before and after a visit that may come or go alone; zeros if it may not."""
    limits, visits = problem.customers[customer], state.visit_count[customer]
    if (way > 0) == state.is_visited[day, customer] or visits == 0:
        return 0, 0
    if not limits.min_visits <= visits + way <= limits.max_visits:
        return 0, 0
    gap = days_since_visit(problem, state, day, customer)
    ahead = _next_visit(problem, state, day, customer)[1]
    if way > 0:
        is_legal = min(gap, ahead) >= limits.min_gap and problem.allowed[customer, day]
    else:
        is_legal = gap + ahead <= limits.max_gap
    if problem.has_day_rules and limits.spacing >= 0:
        least = problem.least_squares[limits.spacing]
        is_legal &= least[visits] - least[visits + way] == 2 * way * gap * ahead
    return (gap, ahead) if is_legal else (0, 0)


@helper
def _price_toggle(
    problem: Problem, state: State, work: Workspace, way: int, day: int, customer: int
) -> float:
    """The cost of a point of score by one visit. The place of a visit to add is left first."""
    if not _may_toggle(problem, customer):
        return np.inf
    limits = problem.customers[customer]
    gap, ahead = _toggled_gaps(problem, state, way, day, customer)
    if gap == 0:
        return np.inf
    later = day + ahead - (problem.days if day + ahead >= problem.days else 0)
    load, places = visit_load(problem, customer, gap), work.places[0]
    shifted = float(-way * limits.daily_load * gap)
    cost = load_change_price(load_terms(problem, state, later, customer), shifted)
    if way > 0:
        count = list_places(problem, state, work, Visit(day, customer, load, load), places)
        best, detour = cheapest_place(problem, places, count, load)
        places[0] = places[best]
        cost += detour
    else:
        cost -= _saving(problem, state, work, day, customer)
    points = limits.worth + 2 * limits.impatience * gap * ahead
    return float(cost / max(points, 1e-9))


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
    begin_step(state, work)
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
def _recount(problem: Problem, state: State, work: Workspace, way: int, customer: int) -> float:
    """As a step, give a customer more visits, or fewer. Returns the cost of a point of score."""
    control, totals, earlier = work.control[0], state.totals[0], work.earlier_totals[0]
    begin_step(state, work)
    legal, visits = legal_counts(problem, customer), state.visit_count[customer]
    counts = Counts(visits + 1, legal.most) if way > 0 else Counts(legal.fewest, visits - 1)
    if counts.fewest > counts.most:
        return np.inf
    take_everywhere(problem, state, work, customer)
    # This price keeps the new count near the old.
    price = control.price * (0.5 if way > 0 else 2.0)
    is_legal = replan(problem, state, work, customer, price, counts, visits + way)
    gain = way * (totals.score - earlier.score)
    cost = totals.cost + totals.penalty - earlier.cost - earlier.penalty
    is_legal &= totals.changes <= max(problem.max_changes, earlier.changes)
    cost += control.change_price * (totals.changes - earlier.changes)
    return cost / gain if is_legal and gain > 0 else np.inf
