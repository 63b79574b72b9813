"""The home of every route rule: what a stretch of a route amounts to, and what a route costs.

A rule is a field of `Segment`, a line in `merge`, and an entry of `Excess` that `assess` fills.
Moves only say which segments they join. A part that a build does not need is `UNUSED`.
"""

from typing import Any, NamedTuple

from solver.kernels.jit import inline, whole
from solver.kernels.plus.timing import merge_timing
from solver.kernels.problem import Problem, Timing
from solver.model.arrays import Record

UNUSED: Any = ()


class Trips(NamedTuple):
    """The loads of a stretch that may unload."""

    unloads: bool
    last_load: float  # moved since the last unloading
    last_stops: float  # customers since then
    overload: float  # of the trips between the first unloading and the last


class Haul(NamedTuple):
    """Load times distance, which is what the load adds to the emissions."""

    total: float
    carry: float  # how far the stretch carries a load of the part before it or, delivering, after


class Segment(NamedTuple):
    first: int  # sites
    last: int
    distance: float
    busy: float  # travel and service, without waits
    load: float  # moved before the first unloading
    barred: float  # calls that this vehicle cannot make on this day
    trips: Trips
    haul: Haul
    timing: Timing


class Excess(NamedTuple):
    """By how much a route breaks each limit."""

    load: float
    overtime: float
    lateness: float
    barred: float


LOAD, OVERTIME, LATENESS, BARRED = range(4)  # positions in `Excess`


@inline
def stretch(problem: Problem, site: int, distance: float, busy: float, load: float) -> Segment:
    """A segment that ends at a site, and that no rule but these three amounts binds."""
    return Segment(
        site,
        site,
        distance,
        busy,
        load,
        0.0,
        Trips(False, load, 0.0, 0.0) if problem.has_tips else UNUSED,
        Haul(0.0, 0.0) if problem.has_haul else UNUSED,
        Timing(busy, 0.0, 0.0, 0.0) if problem.has_hours else UNUSED,
    )


@inline
def _call(
    problem: Problem, vehicle: Record, day: int, site: int, busy: float, load: float, trips: Trips
) -> Segment:
    barred, timing = 0.0, UNUSED
    if problem.has_access:
        barred += problem.barred[site, vehicle.number]
    if problem.has_hours:
        hours = problem.hours[day, site]
        timing = Timing(busy, 0.0, hours.opens, hours.closes)
        barred += hours.is_shut
    haul = Haul(0.0, 0.0) if problem.has_haul else UNUSED
    return Segment(site, site, 0.0, busy, load, barred, trips, haul, timing)


@inline
def at_customer(problem: Problem, vehicle: Record, day: int, site: int, load: float) -> Segment:
    trips = Trips(False, load, 1.0, 0.0) if problem.has_tips else UNUSED
    return _call(problem, vehicle, day, site, problem.customers[site].service_time, load, trips)


@inline
def at_tip(problem: Problem, vehicle: Record, day: int, site: int) -> Segment:
    trips = Trips(True, 0.0, 0.0, 0.0)
    return _call(problem, vehicle, day, site, problem.customers[site].service_time, 0.0, trips)


@inline
def at_depot(problem: Problem, vehicle: Record, day: int) -> Segment:
    """A route's departure, or its return."""
    site, barred, timing = whole(vehicle.depot), 0.0, UNUSED
    if problem.has_hours:
        hours = problem.hours[day, site]
        timing = Timing(0.0, 0.0, max(hours.opens, problem.day_start), hours.closes)
        barred += hours.is_shut
    bare = stretch(problem, site, 0.0, 0.0, 0.0)
    return Segment(site, site, 0.0, 0.0, 0.0, barred, bare.trips, bare.haul, timing)


@inline
def travel_time(problem: Problem, origin: int, leg: float, destination: int) -> float:
    """The time of a leg whose length is known."""
    if problem.times_differ:
        return float(problem.time[origin, destination])
    return leg * problem.time_scale


@inline
def last_load(problem: Problem, segment: Segment) -> float:
    """What the segment moves after its last unloading."""
    return segment.trips.last_load if problem.has_tips else segment.load


@inline
def _unloads(problem: Problem, segment: Segment) -> bool:
    return segment.trips.unloads if problem.has_tips else False


@inline
def merge(
    problem: Problem, vehicle: Record, ahead: Segment, leg: float, behind: Segment
) -> Segment:
    """One segment after another, with a leg of this length between them."""
    travel = travel_time(problem, ahead.last, leg, behind.first)
    return Segment(
        ahead.first,
        behind.last,
        ahead.distance + leg + behind.distance,
        ahead.busy + travel + behind.busy,
        ahead.load if _unloads(problem, ahead) else ahead.load + behind.load,
        ahead.barred + behind.barred,
        _merge_trips(vehicle, ahead, behind) if problem.has_tips else UNUSED,
        _merge_haul(problem, ahead, leg, behind) if problem.has_haul else UNUSED,
        merge_timing(ahead.timing, travel, behind.timing) if problem.has_hours else UNUSED,
    )


@inline
def _merge_trips(vehicle: Record, ahead: Segment, behind: Segment) -> Trips:
    early, late = ahead.trips, behind.trips
    between = max(early.last_load + behind.load - vehicle.capacity, 0.0)
    return Trips(
        early.unloads | late.unloads,
        late.last_load + (0.0 if late.unloads else early.last_load),
        late.last_stops + (0.0 if late.unloads else early.last_stops),
        early.overload + late.overload + (between if early.unloads & late.unloads else 0.0),
    )


@inline
def _merge_haul(problem: Problem, ahead: Segment, leg: float, behind: Segment) -> Haul:
    total, both = ahead.haul.total + behind.haul.total, ahead.haul.carry + leg + behind.haul.carry
    if problem.delivers:
        total += behind.load * (ahead.haul.carry + leg)
        return Haul(total, behind.haul.carry if _unloads(problem, behind) else both)
    total += last_load(problem, ahead) * (leg + behind.haul.carry)
    return Haul(total, ahead.haul.carry if _unloads(problem, ahead) else both)


@inline
def load_slope(
    problem: Problem, vehicle: Record, ahead: Segment, leg: float, behind: Segment
) -> float:
    """The cost of a unit of load at the last site of `ahead`, in the route that the two make."""
    if not problem.has_haul:
        return 0.0
    carried = ahead.haul.carry if problem.delivers else leg + behind.haul.carry
    return float(vehicle.haul_cost * carried)


@inline
def duration_of(problem: Problem, route: Segment) -> float:
    return route.timing.duration if problem.has_hours else route.busy


@inline
def assess(
    problem: Problem, vehicle: Record, route: Segment, delay: float, lateness: float
) -> tuple[float, Excess]:
    """The cost of a whole route, and its excesses. Its break adds `delay` and `lateness`."""
    cost = route.distance
    overload = max(route.load - vehicle.capacity, 0.0)
    barred = route.barred + (route.distance >= problem.no_road)
    if problem.has_fleet:
        cost = vehicle.route_cost + vehicle.distance_cost * route.distance
    if problem.has_haul:
        cost += vehicle.haul_cost * route.haul.total
    if problem.has_tips:
        trips = route.trips
        overload += trips.overload + max(trips.last_load - vehicle.capacity, 0.0) * trips.unloads
        barred += vehicle.unloads_last & (trips.last_stops > 0)
    if problem.has_hours:
        lateness += route.timing.lateness
    overtime = max(duration_of(problem, route) + delay - vehicle.shift, 0.0)
    return cost, Excess(overload, overtime, lateness, barred)
