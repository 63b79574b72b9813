"""The legs of a day's routes into which a customer might go, and the detour of each."""

import numpy as np

from solver.kernels.jit import inline, whole
from solver.kernels.plus.state import ABSENT, NO_TIP, State, entry_site, following, leg_between
from solver.kernels.plus.workspace import Workspace
from solver.kernels.problem import Problem
from solver.kernels.random import below
from solver.model.arrays import Records

# Of a day with many routes only a few are tried at the depot: nearly all lead elsewhere.
MANY_ROUTES, SAMPLED_ROUTES = 16, 3


@inline
def list_candidates(
    problem: Problem, state: State, work: Workspace, day: int, customer: int, found: Records
) -> int:
    """Fill `found` with legs beside near stops and at the depot, and return their number."""
    near = _near_stops(problem, state, work, day, customer)
    if problem.has_order:
        return _on_both_sides(problem, state, work, day, customer, near, found)
    return _on_the_better_side(problem, state, work, day, customer, near, found)


@inline
def _near_stops(problem: Problem, state: State, work: Workspace, day: int, customer: int) -> int:
    stops, count, wanted = state.stops[day], 0, work.control[0].near_stops
    for site in problem.neighbours[customer]:
        # Without a branch on presence, which no processor could predict.
        work.near[np.uint64(count)] = site
        count += stops[np.uint16(site)].route != ABSENT
        if count == wanted:
            break
    return count


@inline
def _sampled_routes(state: State, work: Workspace, day: int) -> tuple[int, int]:
    """The rank of the first route to try at the depot, and how many."""
    used = state.route_count[day]
    return (below(work.generator, used), SAMPLED_ROUTES) if used > MANY_ROUTES else (0, used)


@inline
def _on_the_better_side(
    problem: Problem,
    state: State,
    work: Workspace,
    day: int,
    customer: int,
    count: int,
    found: Records,
) -> int:
    """Where order does not matter, only the shorter detour at a stop can be the best."""
    stops = state.stops[day]
    outward, inward = problem.distance[customer], problem.distance_to[customer]
    for index in range(count):
        site = work.near[index]
        stop, place = stops[site], found[index]
        behind = inward[site] + outward[stop.after] - stop.leg_out
        ahead = inward[stop.before] + outward[site] - stop.leg_in
        place.cost, place.route = min(behind, ahead), stop.route
        place.before = site if behind < ahead else stop.before
    rank, tried = _sampled_routes(state, work, day)
    for _ in range(tried):
        place = found[np.uint64(count)]
        place.route = state.roster[day, rank]
        route = state.routes[day, place.route]
        ahead = inward[0] + outward[route.first] - stops[route.first].leg_in
        behind = inward[route.last] + outward[0] - stops[route.last].leg_out
        place.cost, place.before = min(behind, ahead), route.last * (behind < ahead)
        count += 1
        rank = rank + 1 if rank + 1 < state.route_count[day] else 0
    return count


@inline
def _on_both_sides(
    problem: Problem,
    state: State,
    work: Workspace,
    day: int,
    customer: int,
    near: int,
    found: Records,
) -> int:
    stops, count = state.stops[day], 0
    for site in work.near[:near]:
        stop = stops[site]
        for before in (whole(site), whole(stop.before)):
            found[count].route, found[count].before = stop.route, before
            count += not work.seen[before]
            work.seen[before] = before != 0
    rank, tried = _sampled_routes(state, work, day)
    for _ in range(tried):
        index = state.roster[day, rank]
        for before in (whole(0), whole(state.routes[day, index].last)):
            found[count].route, found[count].before = index, before
            count += not work.seen[before]
        rank = rank + 1 if rank + 1 < state.route_count[day] else 0
    for place in found[:count]:
        work.seen[place.before], route = False, state.routes[day, place.route]
        after = following(state, day, route, place.before)
        place.cost = problem.distance_to[customer, entry_site(problem, route, place.before)]
        place.cost += problem.distance[customer, entry_site(problem, route, after)]
        place.cost -= leg_between(state, day, place.before, after)
        if problem.has_tips and stops[place.before].tip != NO_TIP:
            place.cost = 0.0  # it depends on the side of the tip
    return count
