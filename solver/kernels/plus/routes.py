"""Measuring and pricing whole routes, and keeping the plan's totals in step."""

from typing import NamedTuple

from solver.kernels.distances import distance_from
from solver.kernels.jit import helper, inline
from solver.kernels.plus.ends import head_of, tail_of, then_tip, tip_then
from solver.kernels.plus.rest import NO_REST, best_rest, needs_rest
from solver.kernels.plus.segment import (
    LOAD,
    Excess,
    Segment,
    assess,
    duration_of,
    last_load,
    load_slope,
    merge,
    stretch,
)
from solver.kernels.plus.state import (
    LIMITS,
    State,
    following,
    leg_between,
    vehicle_of,
)
from solver.kernels.problem import Problem
from solver.model.arrays import Record


class LoadTerms(NamedTuple):
    room: float
    softness: float
    penalty: float  # for a unit of overload
    slope: float  # the cost of a unit of load


@inline
def remainder(problem: Problem, route: Record, part: Segment) -> Segment:
    """A route without a part of it, where order does not matter: it ends where the part began."""
    distance, busy = route.distance - part.distance, route.duration - part.busy
    return stretch(problem, part.first, distance, busy, route.load - part.load)


@inline
def bare(problem: Problem, site: int) -> Segment:
    return stretch(problem, site, 0.0, 0.0, 0.0)


@inline
def cut_between(
    problem: Problem, state: State, day: int, route: Record, before: int, after: int
) -> tuple[Segment, Segment]:
    """What a route amounts to on each side of a leg, leaving out any tip on it."""
    if problem.has_order:
        return head_of(problem, state, day, route, before), tail_of(
            problem, state, day, route, after
        )
    leg, end = leg_between(state, day, before, after), bare(problem, after)
    part = merge(problem, vehicle_of(problem, route), bare(problem, before), leg, end)
    return remainder(problem, route, part), end


@inline
def whole_route(problem: Problem, state: State, day: int, route: Record) -> Segment:
    if not problem.has_order:
        return stretch(problem, 0, route.distance, route.duration, route.load)
    vehicle, before = vehicle_of(problem, route), route.edited_at
    after = following(state, day, route, before)
    head, tail = cut_between(problem, state, day, route, before, after)
    head = then_tip(problem, vehicle, day, head, state.stops[day, before].tip)
    return merge(problem, vehicle, head, leg_between(state, day, before, after), tail)


@inline
def strain(amount: float, softness: float) -> float:
    """The excess that is charged for an amount, counted from `softness` below its limit.

    The price sets in gradually around the limit, so that full routes can still trade visits.
    """
    amount = max(amount, 0.0)
    gentle = min(amount, 2 * softness)
    return amount - gentle + gentle * gentle * (0.25 / (softness + 1e-300))


@inline
def room_left(state: State, vehicle: Record, load: float) -> float:
    """What a vehicle can take on at no charge; below 0 if it is charged already."""
    return float(vehicle.capacity - state.prices[0].softness - load)


@inline
def penalty_of(
    state: State,
    day: int,
    route: Record,
    vehicle: Record,
    excess: Excess,
    load: float,
    duration: float,
) -> float:
    """The one penalty rule: each excess at its price, times the route's strictness."""
    prices, penalty = state.prices[0], 0.0
    if prices.softness > 0:
        overload = strain(-room_left(state, vehicle, load), prices.softness)
        penalty += prices.excess[LOAD] * (overload - excess[LOAD])
    for limit in range(LIMITS):
        penalty += prices.excess[limit] * excess[limit]
    penalty *= route.strictness
    if prices.levelling > 0:
        penalty += duration * (prices.levelling * duration + state.hour_prices[day])
    return float(penalty)


@inline
def quote(
    problem: Problem, state: State, day: int, route: Record, vehicle: Record, changed: Segment
) -> float:
    """What it would add to cost and penalties if the route became `changed`.

    The break is taken to stay as dear as it is.
    """
    delay = lateness = 0.0
    if problem.has_rest and needs_rest(problem, changed):
        delay = problem.rest.duration if route.rest_delay == NO_REST else route.rest_delay
        lateness = route.rest_lateness
    cost, excess = assess(problem, vehicle, changed, delay, lateness)
    duration = duration_of(problem, changed) + delay
    penalty = penalty_of(state, day, route, vehicle, excess, changed.load, duration)
    return float(cost + penalty - route.cost - route.penalty)


@inline
def settle(problem: Problem, state: State, day: int, route: Record, segment: Segment) -> None:
    """Record what an edited route now amounts to."""
    totals, delay, lateness = state.totals[0], 0.0, 0.0
    if route.size == 0:
        segment = bare(problem, 0)
    if problem.has_rest:
        route.rest_delay, route.rest_lateness = NO_REST, 0.0
        if route.size > 0 and needs_rest(problem, segment):
            delay, lateness = best_rest(problem, state, day, route, segment.timing, segment.busy)
            route.rest_delay, route.rest_lateness = delay, lateness
    vehicle = vehicle_of(problem, route)
    cost, excess = assess(problem, vehicle, segment, delay, lateness)
    if problem.has_fleet and route.size == 0:
        cost = 0.0
    duration, is_broken = duration_of(problem, segment) + delay, False
    for limit in range(LIMITS):
        route.excess[limit] = excess[limit]
        is_broken |= excess[limit] > 0
    penalty = penalty_of(state, day, route, vehicle, excess, segment.load, duration)
    totals.cost += cost - route.cost
    totals.penalty += penalty - route.penalty
    totals.broken_routes += is_broken - route.is_broken
    route.distance, route.duration, route.load = segment.distance, duration, segment.load
    route.busy = segment.busy
    route.cost, route.penalty, route.is_broken, route.is_stale = cost, penalty, is_broken, False


@helper
def measure(problem: Problem, state: State, day: int, route: Record) -> None:
    settle(problem, state, day, route, whole_route(problem, state, day, route))


@helper
def reprice(problem: Problem, state: State) -> None:
    """Work out the totals afresh, as is needed whenever prices or strictness have changed."""
    totals = state.totals[0]
    totals.cost = totals.penalty = 0.0
    for day in range(problem.days):
        for index in state.roster[day, : state.route_count[day]]:
            route = state.routes[day, index]
            vehicle, load = vehicle_of(problem, route), route.load
            route.penalty = penalty_of(
                state, day, route, vehicle, route.excess, load, route.duration
            )
            totals.cost += route.cost
            totals.penalty += route.penalty


@inline
def load_terms(problem: Problem, state: State, day: int, customer: int) -> LoadTerms:
    """The terms on which the trip that makes a visit takes more load, or less."""
    stop = state.stops[day, customer]
    route = state.routes[day, stop.route]
    vehicle, load, slope = vehicle_of(problem, route), route.load, 0.0
    if problem.has_tips or problem.has_haul:
        head, tail = cut_between(problem, state, day, route, customer, stop.after)
        tail = tip_then(problem, vehicle, day, stop.tip, tail)
        load = last_load(problem, head) + tail.load
        slope = load_slope(
            problem, vehicle, head, distance_from(problem, customer, tail.first), tail
        )
    prices, room = state.prices[0], room_left(state, vehicle, load)
    return LoadTerms(room, prices.softness, prices.excess[LOAD] * route.strictness, slope)


@inline
def load_change_price(terms: LoadTerms, change: float) -> float:
    """The price of a change in the load of a visit, given its `load_terms`."""
    room, softness, penalty, slope = terms
    return penalty * (strain(change - room, softness) - strain(-room, softness)) + slope * change
