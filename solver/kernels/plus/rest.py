"""The driver's break: whether a route needs one, and what it adds at the best stop for it."""

import numpy as np

from solver.kernels.distances import distance_from
from solver.kernels.jit import helper, inline, whole
from solver.kernels.plus.ends import head_of, tail_of, then_tip, tip_then
from solver.kernels.plus.segment import Segment, travel_time
from solver.kernels.plus.state import NO_TIP, State, following, vehicle_of
from solver.kernels.plus.timing import earliest_end, merge_timing
from solver.kernels.problem import Problem, Timing
from solver.model.arrays import Record

NO_REST = -1.0
CLOCK_TOLERANCE = 2e-6  # a route that is out for the span to within this must rest


@inline
def needs_rest(problem: Problem, route: Segment) -> bool:
    """Whether the route, timed without a break, is out for the whole span."""
    rest, timing = problem.rest, route.timing
    leaves_before = timing.earliest <= rest.earliest + CLOCK_TOLERANCE
    returns_after = earliest_end(timing) >= rest.latest - CLOCK_TOLERANCE
    return rest.duration > 0 and leaves_before and returns_after


@helper
def best_rest(
    problem: Problem, state: State, day: int, route: Record, timing: Timing, busy: float
) -> tuple[float, float]:
    """What the break adds to the duration and the lateness of a route with this timing."""
    vehicle, stops = vehicle_of(problem, route), state.stops[day]
    # A route that could leave a break's length later has no waits, and can rest at any stop.
    if problem.stops_are_close and timing.latest - timing.earliest >= problem.rest.duration:
        return problem.rest.duration, 0.0
    # No stop is better than one at which the route keeps its shift, or takes the least possible.
    enough = max(vehicle.shift, timing.duration, busy + problem.rest.duration) + 1e-9
    best, least_excess = timing, np.inf
    site = _last_stop_in_time(problem, state, day, route)
    while True:
        after, tip = following(state, day, route, site), stops[site].tip
        head, tail = (
            head_of(problem, state, day, route, site),
            tail_of(problem, state, day, route, after),
        )
        for past_tip in range(2 if tip != NO_TIP else 1):
            ahead = then_tip(problem, vehicle, day, head, tip * past_tip)
            behind = tip_then(problem, vehicle, day, tip * (1 - past_tip), tail)
            leg = distance_from(problem, ahead.last, behind.first)
            travel = travel_time(problem, ahead.last, leg, behind.first)
            ends_at_stop = after != 0 or (tip != NO_TIP and past_tip == 0)
            for on_arrival in range(0 if site != 0 else 1, 2 if ends_at_stop else 1):
                rested = merge_timing(ahead.timing, travel * on_arrival, problem.rest)
                rested = merge_timing(rested, travel * (1 - on_arrival), behind.timing)
                excess = rested.lateness - timing.lateness + max(rested.duration - enough, 0.0)
                if excess < least_excess:
                    best, least_excess = rested, excess
        if least_excess <= 0 or site == 0:
            return max(best.duration - timing.duration, 0.0), best.lateness - timing.lateness
        site = whole(stops[site].before)


@inline
def _last_stop_in_time(problem: Problem, state: State, day: int, route: Record) -> int:
    """The last stop that can be done before the break must begin, or else the depot."""
    site, after = 0, whole(route.first)
    while after != 0:
        if earliest_end(head_of(problem, state, day, route, after).timing) > problem.rest.latest:
            break
        site, after = after, whole(state.stops[day, after].after)
    return site
