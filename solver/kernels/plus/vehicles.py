"""Choosing which type of vehicle drives a route.

Types of one *family* give a route the same segments, so they are compared at no cost. Others are
tried by chance.
"""

import numpy as np

from solver.kernels.jit import helper, inline, whole
from solver.kernels.plus.journal import measure_edited, retype
from solver.kernels.plus.routes import quote, whole_route
from solver.kernels.plus.state import ABSENT, State, is_available, vehicle_of
from solver.kernels.plus.workspace import Workspace
from solver.kernels.problem import Problem
from solver.kernels.random import below
from solver.model.arrays import Record


@inline
def larger_vehicle(
    problem: Problem, state: State, day: int, route: Record, load: float
) -> tuple[int, float]:
    """The cheapest free type of the family that holds the load too, and about what it adds."""
    own, best, least = vehicle_of(problem, route), whole(route.vehicle), np.inf
    for kind in range(len(problem.vehicles) if own.is_outgrown else 0):
        vehicle = problem.vehicles[kind]
        extra = vehicle.route_cost - own.route_cost
        extra += (vehicle.distance_cost - own.distance_cost) * route.distance
        holds = vehicle.capacity >= route.load + load and vehicle.family == own.family
        if holds and extra < least and is_available(problem, state, day, kind):
            best, least = kind, extra
    return best, least


@helper
def retype_edited(problem: Problem, state: State, work: Workspace) -> None:
    """Give each route that the step has edited the cheapest free type of its family."""
    for edited in work.edited[: work.control[0].edited_count]:
        day, route = whole(edited.day), state.routes[edited.day, edited.route]
        own = vehicle_of(problem, route)
        if route.size == 0 or not own.is_one_of_several:
            continue
        segment, best, least = whole_route(problem, state, day, route), whole(route.vehicle), 0.0
        for kind in range(len(problem.vehicles)):
            vehicle = problem.vehicles[kind]
            is_rival = kind != route.vehicle and vehicle.family == own.family
            if is_rival and is_available(problem, state, day, kind):
                change = quote(problem, state, day, route, vehicle, segment)
                if change < least:
                    best, least = kind, change
        retype(problem, state, work, day, edited.route, best)
    measure_edited(problem, state, work)


@helper
def swap_vehicle(problem: Problem, state: State, work: Workspace, day: int, seed: int) -> int:
    """Give the seed's route another type, by trading with a route if none is free.

    Returns a customer of that other route, or 0.
    """
    index, types = state.stops[day, seed].route, len(problem.vehicles)
    own = whole(state.routes[day, index].vehicle)
    kind, partner = (own + 1 + below(work.generator, types - 1)) % types, 0
    if not is_available(problem, state, day, kind) or below(work.generator, 4) == 0:
        partner = _customer_on(problem, state, work, day, seed, kind)
    if partner != 0:
        retype(problem, state, work, day, state.stops[day, partner].route, own)
    if is_available(problem, state, day, kind):
        retype(problem, state, work, day, index, kind)
    return partner


@inline
def _customer_on(
    problem: Problem, state: State, work: Workspace, day: int, seed: int, kind: int
) -> int:
    """A customer whom this type serves: a near one or any, by chance; 0 if there is none."""
    for site in problem.neighbours[seed, : problem.neighbours.shape[1] * below(work.generator, 2)]:
        route = state.stops[day, site].route
        if route != ABSENT and state.routes[day, route].vehicle == kind:
            return whole(site)
    used = state.route_count[day]
    start = below(work.generator, used)
    for rank in range(start, start + used):
        record = state.routes[day, state.roster[day, rank % used]]
        if record.vehicle == kind:
            return whole(record.first if below(work.generator, 2) else record.last)
    return 0
