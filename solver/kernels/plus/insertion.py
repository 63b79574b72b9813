"""Where a customer could go on one day, and at what price."""

import numpy as np

from solver.kernels.jit import inline
from solver.kernels.plus.workspace import Workspace
from solver.kernels.problem import CAPACITY, Problem
from solver.kernels.published.pricing import added_time, has_shift, overload, overtime
from solver.kernels.published.state import ABSENT, State, spare_route
from solver.kernels.random import below

NEAR_STOPS = 8
# Of a day with many routes only a few are tried at the depot: nearly all lead elsewhere.
MANY_ROUTES, SAMPLED_ROUTES = 16, 3
BLINK = 64  # one place in so many is overlooked, which varies an otherwise greedy insertion


@inline
def list_places(problem: Problem, state: State, work: Workspace, day: int, customer: int) -> int:
    """Fill `work.places` with spots beside near stops, at the depot and on a new route."""
    stops, places = state.stops[day], work.places
    outward, inward = problem.distance[customer], problem.distance_to[customer]
    count = _near_stops(problem, state, work, day, customer)
    for index in range(count):
        site = np.uint64(work.near[index])
        stop = stops[site]
        behind = inward[site] + outward[np.uint32(stop.after)] - stop.leg_out
        ahead = inward[np.uint32(stop.before)] + outward[site] - stop.leg_in
        place = places[index]
        place.cost, place.route = min(behind, ahead), stop.route
        place.before = np.int32(site) if behind < ahead else stop.before

    used = state.route_count[day]
    rank = below(work.generator, used) if used > MANY_ROUTES else 0
    for _ in range(SAMPLED_ROUTES if used > MANY_ROUTES else used):
        place = places[count]
        place.route = state.roster[day, rank]
        route = state.routes[day, place.route]
        first, last = np.uint32(route.first), np.uint32(route.last)
        ahead = inward[0] + outward[first] - stops[first].leg_in
        behind = inward[last] + outward[0] - stops[last].leg_out
        place.cost = min(behind, ahead)
        place.before = last if behind < ahead else np.uint32(0)
        count += 1
        rank = rank + 1 if rank + 1 < used else 0

    if spare_route(state, day) != ABSENT:
        place = places[count]
        place.cost, place.route, place.before = inward[0] + outward[0], spare_route(state, day), 0
        count += 1
    overlooked = below(work.generator, BLINK)
    if overlooked < count and count > 1:
        count -= 1
        places[overlooked] = places[count]
    _add_route_limits(problem, state, work, day, customer, count)
    return count


@inline
def _near_stops(problem: Problem, state: State, work: Workspace, day: int, customer: int) -> int:
    stops, count = state.stops[day], 0
    for site in problem.neighbours[customer]:
        # Without a branch on presence, which no processor could predict.
        work.near[np.uint64(count)] = site
        count += stops[np.uint16(site)].route != ABSENT
        if count == NEAR_STOPS:
            break
    return count


@inline
def _add_route_limits(
    problem: Problem, state: State, work: Workspace, day: int, customer: int, count: int
) -> None:
    routes, strictness = state.routes[day], work.strictness[day]
    load_penalty = work.control[0].load_penalty
    for index in range(count):
        place = work.places[index]
        place.room = max(CAPACITY - routes[np.uint32(place.route)].load, 0)
        place.penalty = load_penalty * strictness[np.uint32(place.route)]
    if has_shift(problem):
        for index in range(count):
            place = work.places[index]
            route = routes[place.route]
            after = route.first if place.before == 0 else state.stops[day, place.before].after
            longer = route.duration + added_time(problem, place.before, customer, after)
            late = overtime(problem, longer) - overtime(problem, route.duration)
            place.cost += work.control[0].time_penalty * strictness[place.route] * late


@inline
def cheapest_place(work: Workspace, count: int, load: float) -> tuple[int, float]:
    """The best of the listed places for this load, and its price with penalties."""
    best, best_cost = 0, np.inf
    for index in range(count):
        place = work.places[index]
        cost = place.cost + place.penalty * max(load - place.room, 0.0)
        best = index if cost < best_cost else best
        best_cost = min(cost, best_cost)
    return best, best_cost


@inline
def load_change_price(state: State, work: Workspace, day: int, customer: int, change: int) -> float:
    """The price of a change in the load of the route that makes this visit."""
    route = state.stops[day, customer].route
    load = state.routes[day, route].load
    price: float = work.control[0].load_penalty * work.strictness[day, route]
    return price * (overload(load + change) - overload(load))
