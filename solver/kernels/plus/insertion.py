"""Where a customer could go on one day, and at what price."""

from typing import NamedTuple

import numpy as np

from solver.kernels.distances import distance_from, distance_to
from solver.kernels.jit import helper, inline, whole
from solver.kernels.plus.candidates import list_candidates
from solver.kernels.plus.ends import then_tip, tip_then
from solver.kernels.plus.routes import cut_between, quote, room_left, strain
from solver.kernels.plus.segment import (
    BARRED,
    LOAD,
    OVERTIME,
    at_customer,
    at_depot,
    last_load,
    load_slope,
    merge,
)
from solver.kernels.plus.state import (
    ABSENT,
    NO_TIP,
    State,
    entry_site,
    following,
    is_available,
    spare_route,
    vehicle_of,
)
from solver.kernels.plus.tips import tip_between
from solver.kernels.plus.vehicles import larger_vehicle
from solver.kernels.plus.workspace import MAX_PLACES, Workspace
from solver.kernels.problem import Problem
from solver.kernels.random import below
from solver.model.arrays import Record, Records

BLINK = 64  # one place in so many is overlooked, which varies an otherwise greedy insertion
MOST_NEW_ROUTES = 12  # vehicle types tried for a new route


class Visit(NamedTuple):
    """A visit that seeks a place. Its load lies in a range, since its gap may still be open."""

    day: int
    customer: int
    lightest: float
    heaviest: float


class Spot(NamedTuple):
    """A place before it is priced."""

    route: int
    before: int
    vehicle: int
    tip_before: int
    tip_after: int


class Found(NamedTuple):
    """The places listed so far, and the least that one costs with any penalty for the load."""

    places: int
    bound: float


@inline
def list_places(
    problem: Problem, state: State, work: Workspace, visit: Visit, places: Records
) -> int:
    """Fill `places` with spots beside near stops, at the depot and on a new route."""
    if not problem.has_fleet and not problem.is_timed:
        return _list_by_distance(problem, state, work, visit, places)
    return _list_by_segments(problem, state, work, visit, places)


@helper
def _list_by_segments(
    problem: Problem, state: State, work: Workspace, visit: Visit, places: Records
) -> int:
    count = list_candidates(problem, state, work, visit.day, visit.customer, work.candidates)
    _bound_candidates(problem, state, work, visit, count)
    found = Found(0, np.inf)
    for candidate in work.candidates[:count]:
        if candidate.cost < found.bound:
            found = _add_ways(problem, state, work, visit, candidate, places, found)
    return _add_new_routes(problem, state, work, visit, places, found).places


@inline
def _bound_candidates(
    problem: Problem, state: State, work: Workspace, visit: Visit, count: int
) -> None:
    """Turn each detour into about the least that it can cost, and put the most promising first."""
    candidates, prices, best, least = work.candidates, state.prices[0].excess, 0, np.inf
    overlooked = below(work.generator, max(BLINK, count)) if count > 1 else -1
    service = problem.customers[visit.customer].service_time
    for index in range(count):
        candidate = candidates[index]
        route = state.routes[visit.day, candidate.route]
        vehicle = vehicle_of(problem, route)
        busy = (
            route.busy
            + service
            + (0.0 if problem.times_differ else candidate.cost * problem.time_scale)
        )
        penalty = prices[OVERTIME] * max(busy - vehicle.shift - route.excess[OVERTIME], 0.0)
        if problem.has_access:
            penalty += prices[BARRED] * problem.barred[visit.customer, route.vehicle]
        cost = candidate.cost * vehicle.distance_cost + penalty * route.strictness
        candidate.cost = cost = np.inf if index == overlooked else cost
        best, least = index if cost < least else best, min(cost, least)
    candidates[count] = candidates[0]
    candidates[0] = candidates[best]
    candidates[best] = candidates[count]


@inline
def cheapest_place(problem: Problem, places: Records, count: int, load: float) -> tuple[int, float]:
    """The best of the listed places for this load, and its price with penalties."""
    best, best_cost, softness = 0, np.inf, places[0].softness
    for index in range(count):
        place = places[index]
        cost = place.cost + place.penalty * strain(load - place.room, softness)
        if problem.has_haul:
            cost += place.slope * load
        best = index if cost < best_cost else best
        best_cost = min(cost, best_cost)
    return best, best_cost


@inline
def _list_by_distance(
    problem: Problem, state: State, work: Workspace, visit: Visit, places: Records
) -> int:
    """Where only the load can break a limit, a place costs its detour, and needs no segments."""
    day, customer = visit.day, visit.customer
    count = list_candidates(problem, state, work, day, customer, places)
    if spare_route(state, day) != ABSENT:
        place = places[count]
        place.cost = distance_to(problem, customer, 0) + distance_from(problem, customer, 0)
        place.route, place.before = spare_route(state, day), 0
        count += 1
    overlooked = below(work.generator, BLINK)
    if overlooked < count and count > 1:
        count -= 1
        places[overlooked] = places[count]
    routes, vehicle, prices = state.routes[day], problem.vehicles[0], state.prices[0]
    penalty, softness = prices.excess[LOAD], prices.softness
    places[0].softness = softness  # the same for all, and read from the first
    for index in range(count):
        place = places[index]
        route = routes[place.route]
        place.room = room_left(state, vehicle, route.load)
        place.penalty = penalty * route.strictness
        place.cost -= place.penalty * strain(-place.room, softness)
    return count


@inline
def _add_new_routes(
    problem: Problem, state: State, work: Workspace, visit: Visit, places: Records, found: Found
) -> Found:
    route, types = spare_route(state, visit.day), len(problem.vehicles)
    kind = below(work.generator, types) if types > MOST_NEW_ROUTES else 0
    enough = found.places + MOST_NEW_ROUTES
    for _ in range(types if route != ABSENT else 0):
        vehicle, tip = problem.vehicles[kind], NO_TIP
        least = distance_to(problem, visit.customer, vehicle.depot)
        least += distance_from(problem, visit.customer, vehicle.depot)
        least = vehicle.route_cost + vehicle.distance_cost * least
        if least < found.bound and is_available(problem, state, visit.day, kind):
            if problem.has_tips and vehicle.unloads_last:
                ends = visit.customer, whole(vehicle.depot)
                tip = tip_between(problem, work, vehicle, visit.day, ends, NO_TIP)
            spot = Spot(route, whole(0), kind, whole(NO_TIP), tip)
            found = _add(problem, state, visit, spot, places, found)
            if found.places == enough:
                break
        kind = kind + 1 if kind + 1 < types else 0
    return found


@inline
def _add_ways(
    problem: Problem,
    state: State,
    work: Workspace,
    visit: Visit,
    candidate: Record,
    places: Records,
    found: Found,
) -> Found:
    """Add the ways of putting a visit into one leg: as it is, by a tip, or on a larger vehicle."""
    route = state.routes[visit.day, candidate.route]
    vehicle, none = vehicle_of(problem, route), whole(NO_TIP)
    spot = Spot(whole(candidate.route), whole(candidate.before), whole(route.vehicle), none, none)
    least, prices = candidate.cost, state.prices[0].excess
    if problem.has_tips and len(problem.tips) > 1:
        return _add_by_tips(problem, state, work, visit, spot, places, found)
    room = max(vehicle.capacity - route.load, 0.0)
    free, softness = room_left(state, vehicle, route.load), state.prices[0].softness
    added = strain(visit.lightest - free, softness) - strain(-free, softness)
    if least + prices[LOAD] * route.strictness * added < found.bound:
        found = _add(problem, state, visit, spot, places, found)
    if problem.has_fleet and visit.heaviest > room:
        larger, extra = larger_vehicle(problem, state, visit.day, route, visit.heaviest)
        if least + extra - route.penalty < found.bound:
            spot = Spot(spot.route, spot.before, larger, none, none)
            found = _add(problem, state, visit, spot, places, found)
    return found


@inline
def _add_by_tips(
    problem: Problem,
    state: State,
    work: Workspace,
    visit: Visit,
    spot: Spot,
    places: Records,
    found: Found,
) -> Found:
    """On a leg with a tip the visit goes on either side. A full trip may be cut on either side."""
    day, customer, none = visit.day, visit.customer, whole(NO_TIP)
    route, held = state.routes[day, spot.route], whole(state.stops[day, spot.before].tip)
    if held == NO_TIP:
        count = found.places
        found = _add(problem, state, visit, spot, places, found)
        if found.places == count or places[count].room >= visit.heaviest:
            return found
    vehicle, after = vehicle_of(problem, route), following(state, day, route, spot.before)
    origin, end = entry_site(problem, route, spot.before), entry_site(problem, route, after)
    leg = _leg_by(problem, origin, held, end)
    relief = state.prices[0].excess[LOAD] * route.strictness * route.excess[LOAD]
    later = tip_between(problem, work, vehicle, day, (customer, end), held)
    detour = distance_to(problem, customer, origin) + _leg_by(problem, customer, later, end) - leg
    if detour * vehicle.distance_cost - relief < found.bound:
        way = Spot(spot.route, spot.before, spot.vehicle, none, later)
        found = _add(problem, state, visit, way, places, found)
    if spot.before != 0:
        earlier = tip_between(problem, work, vehicle, day, (origin, customer), held)
        later = later if after == 0 and vehicle.unloads_last else none
        detour = _leg_by(problem, origin, earlier, customer) + _leg_by(
            problem, customer, later, end
        )
        if (detour - leg) * vehicle.distance_cost - relief < found.bound:
            way = Spot(spot.route, spot.before, spot.vehicle, earlier, later)
            found = _add(problem, state, visit, way, places, found)
    return found


@inline
def _leg_by(problem: Problem, origin: int, tip: int, destination: int) -> float:
    if tip == NO_TIP:
        return float(distance_from(problem, origin, destination))
    site = problem.tips[tip]
    return float(distance_to(problem, site, origin) + distance_from(problem, site, destination))


@helper
def _add(
    problem: Problem, state: State, visit: Visit, spot: Spot, places: Records, found: Found
) -> Found:
    """Price a spot by joining its segments, and list it unless another is better for any load."""
    day, customer, vehicle = visit.day, visit.customer, problem.vehicles[spot.vehicle]
    route = state.routes[day, spot.route]
    if route.size == 0:
        head = tail = at_depot(problem, vehicle, day)
    else:
        after = following(state, day, route, spot.before)
        head, tail = cut_between(problem, state, day, route, spot.before, after)
    head = then_tip(problem, vehicle, day, head, spot.tip_before)
    tail = tip_then(problem, vehicle, day, spot.tip_after, tail)
    call = at_customer(problem, vehicle, day, customer, 0.0)
    head = merge(problem, vehicle, head, distance_to(problem, customer, head.last), call)
    leg = distance_from(problem, customer, tail.first)
    cost = quote(problem, state, day, route, vehicle, merge(problem, vehicle, head, leg, tail))
    if (cost >= found.bound and not problem.has_haul) or found.places == MAX_PLACES:
        return found
    place = places[found.places]
    place.route, place.before, place.vehicle, place.tip_before, place.tip_after = spot
    place.cost, place.slope = cost, load_slope(problem, vehicle, head, leg, tail)
    place.room = room_left(state, vehicle, last_load(problem, head) + tail.load)
    place.penalty = state.prices[0].excess[LOAD] * route.strictness
    place.softness = state.prices[0].softness
    place.cost -= place.penalty * strain(-place.room, place.softness)
    cost = place.cost + place.penalty * strain(visit.heaviest - place.room, place.softness)
    return Found(found.places + 1, min(cost, found.bound))
