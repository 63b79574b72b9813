"""Between the plan under search and tours: loading, writing, and offering to the archive."""

from solver.kernels.jit import helper, inline, whole
from solver.kernels.plus.journal import begin_step, measure_edited, put, regap, retip, retype
from solver.kernels.plus.rest import NO_REST
from solver.kernels.plus.state import (
    ABSENT,
    LIMITS,
    NO_TIP,
    State,
    days_since_visit,
    is_available,
    is_feasible,
    spare_route,
)
from solver.kernels.plus.workspace import Workspace
from solver.kernels.problem import Problem
from solver.model.archive import Slots
from solver.model.plan import END_OF_DAY, END_OF_ROUTE, FIRST_TIP, TYPED_END, Tour

# A running sum must win by more than its own rounding errors. A fleet's ties are broken finely.
MARGIN, FLEET_MARGIN = 1 + 1e-9, 1 + 1e-11
VISITS_A_STEP = 200  # storing a plan takes as long as a step for every so many visits


@helper
def load_tour(problem: Problem, state: State, work: Workspace, tour: Tour) -> None:
    """Replace the state by a plan, or by the first days of a longer one.

    A route for which no vehicle is left is passed over, as is a second visit on one day.
    """
    _clear(problem, state)
    begin_step(state, work)
    day = start = 0
    for position in range(len(tour)):
        if tour[position] == END_OF_DAY:
            day, start = day + 1, position + 1
            if day == problem.days:
                break
        elif tour[position] == END_OF_ROUTE or tour[position] < TYPED_END:
            kind = 0 if tour[position] == END_OF_ROUTE else TYPED_END - tour[position]
            _load_route(problem, state, work, day, kind, tour[start:position])
            start = position + 1
    for day in range(problem.days):
        for customer in range(1, problem.size + 1):
            if state.stops[day, customer].route != ABSENT:
                gap = days_since_visit(problem, state, day, customer)
                regap(problem, state, work, day, customer, gap)
    measure_edited(problem, state, work)


@inline
def _load_route(
    problem: Problem, state: State, work: Workspace, day: int, kind: int, calls: Tour
) -> None:
    route, before = spare_route(state, day), 0
    if route == ABSENT:
        return
    if problem.has_fleet:
        while not is_available(problem, state, day, kind):
            kind = (kind + 1) % len(problem.vehicles)
        retype(problem, state, work, day, route, kind)
    for call in calls:
        if call > 0 and state.stops[day, call].route == ABSENT:
            put(problem, state, work, day, call, route, before, 0)
            before = whole(call)
        elif problem.has_tips and call < 0 and before != 0:
            retip(problem, state, work, day, before, FIRST_TIP - call + 1)


@inline
def _clear(problem: Problem, state: State) -> None:
    totals = state.totals[0]
    totals.cost = totals.penalty = 0.0
    totals.visits = totals.score = totals.broken_routes = totals.changes = 0
    for day in range(problem.days):
        state.route_count[day] = 0
        for kind in range(len(problem.vehicles)):
            state.in_use[day, kind] = 0
        for site in range(problem.size + 1):
            stop, state.is_visited[day, site] = state.stops[day, site], False
            stop.route, stop.tip, stop.knows_head, stop.knows_tail = ABSENT, NO_TIP, False, False
        for index in range(problem.fleet):
            route = state.routes[day, index]
            route.first = route.last = route.size = route.vehicle = route.edited_at = 0
            route.load = route.busy = route.distance = route.duration = route.cost = (
                route.penalty
            ) = 0.0
            route.rank = state.roster[day, index] = index
            route.is_stale = route.is_broken = False
            route.strictness, route.rest_delay, route.rest_lateness = 1.0, NO_REST, 0.0
            route.step = -1
            for limit in range(LIMITS):
                route.excess[limit] = 0.0
    for site in range(problem.size + 1):
        state.visit_count[site] = state.differences[site] = 0
        if problem.has_day_rules and len(problem.today) > 0:
            for day in range(problem.days):
                state.differences[site] += problem.today[site, day]
            totals.changes += state.differences[site] > 0


@helper
def write_tour(problem: Problem, state: State, tour: Tour) -> tuple[int, float, float]:
    """Write the state as a tour. Returns its length, and its distance and cost summed afresh."""
    length, distance, cost = 0, 0.0, 0.0
    for day in range(problem.days):
        for index in state.roster[day, : state.route_count[day]]:
            route = state.routes[day, index]
            site = whole(route.first)
            legs = state.stops[day, site].leg_in
            while site != 0:
                stop = state.stops[day, site]
                tour[length], length, legs = site, length + 1, legs + stop.leg_out
                if problem.has_tips and stop.tip != NO_TIP:
                    tour[length], length = FIRST_TIP + 1 - whole(stop.tip), length + 1
                site = whole(stop.after)
            tour[length] = TYPED_END - whole(route.vehicle) if route.vehicle else END_OF_ROUTE
            length += 1
            distance += route.distance if problem.has_order else legs
            cost += route.cost if problem.has_fleet else legs
        tour[length] = END_OF_DAY
        length += 1
    return length, distance, cost


@inline
def slot_of(slots: Slots, score: int) -> int:
    offset = score - slots.lowest_score
    return offset if slots.scores_per_slot == 1 else offset // slots.scores_per_slot


@inline
def offer(problem: Problem, state: State, work: Workspace, slots: Slots) -> bool:
    """Offer the plan, repeated to fill the horizon, and say whether the archive took it."""
    control, totals = work.control[0], state.totals[0]
    if control.steps_before_offering > 0 or not is_feasible(problem, state):
        return False
    score, cost = totals.score * control.repeats, totals.cost * control.repeats
    slot, top = slot_of(slots, score), len(slots.score) - 1
    margin = FLEET_MARGIN if problem.has_fleet else MARGIN
    is_cheapest = cost * margin < slots.cost[slot]
    is_cheapest |= score > slots.score[slot] and cost <= slots.cost[slot] * margin
    is_highest = score > slots.score[top]
    is_highest |= score == slots.score[top] and cost * margin < slots.cost[top]
    if is_cheapest:
        _store(problem, state, slots, slot, control.repeats)
    if is_highest:
        _store(problem, state, slots, top, control.repeats)
    # Not so often that storing a large plan outweighs the search.
    won = is_cheapest or is_highest
    control.steps_before_offering = won * (totals.visits // VISITS_A_STEP - 10)
    return bool(won)


@helper
def _store(problem: Problem, state: State, slots: Slots, slot: int, repeats: int) -> None:
    tour, totals = slots.tours[slot], state.totals[0]
    length, distance, cost = write_tour(problem, state, tour)
    for index in range(length, length * repeats):
        tour[index] = tour[index - length]
    totals.cost = cost
    slots.score[slot], slots.cost[slot] = totals.score * repeats, cost * repeats
    slots.visits[slot], slots.distance[slot] = totals.visits * repeats, distance * repeats
    slots.length[slot], slots.fresh[slot] = length * repeats, 1
