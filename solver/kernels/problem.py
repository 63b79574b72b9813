"""An instance under a set of rules, laid out for the kernels."""

from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np

from solver.kernels.customers import (
    FULL_LOAD,
    load_scale,
    score_range,
    tabulate_customers,
    visit_bounds,
)
from solver.kernels.neighbours import NEIGHBOURS, nearest_customers, nearest_points
from solver.kernels.points import Ruler, as_rows, longest_leg, points_of, ruler_of
from solver.model.archive import Archive
from solver.model.arrays import Flags, Floats, Integers, Records
from solver.model.instance import Instance, Rules
from solver.model.objective import objective_of
from solver.model.plan import Tour

__all__ = ["CAPACITY", "FULL_LOAD", "NEIGHBOURS", "Problem", "build_problem"]

# Limits forgive the rounding of loads and times: a route that is exactly full fits.
SLACK = 1e-10
CAPACITY = FULL_LOAD + int(FULL_LOAD * SLACK)
CLOCK_SLACK = 1e-7
LONGEST_TIME = 1e6  # stands for the time of a leg with no road, where shifts have no limit
NO_LIMIT = 2**31
# With more customers, working a distance out is as fast as fetching it from a matrix.
MATRIX_CUSTOMERS = 2000

# True or None. numba compiles a build for each mix, without the code of those that are off.
Switch: TypeAlias = Literal[True] | None
UNUSED: Any = None  # in place of an array whose switch is off
# A problem gets the first build that has all it needs. Few builds mean that few are compiled.
BUILDS = {
    "plain": "",
    "days": "day_rules",
    "fleet": "day_rules fleet",
    "hours": "day_rules fleet order access hours",
    "tips": "day_rules fleet order access tips",
    "every": "day_rules fleet order access hours tips haul rest",
}

VEHICLE = np.dtype(
    [
        ("capacity", np.float64),
        ("shift", np.float64),
        ("route_cost", np.float64),
        ("distance_cost", np.float64),
        ("haul_cost", np.float64),  # for a unit of load over a unit of distance
        ("count", np.uint16),
        ("number", np.uint16),  # its own position
        ("depot", np.uint16),
        ("family", np.uint16),  # shared by the types that give a route the same segments
        ("is_one_of_several", np.bool_),  # in its family
        ("is_outgrown", np.bool_),  # by a larger type of its family
        ("unloads_last", np.bool_),
    ],
    align=True,
)
HOURS = np.dtype([("opens", np.float64), ("closes", np.float64), ("is_shut", np.bool_)], align=True)


class Timing(NamedTuple):
    """The clock times of a call or a stretch. Who is late counts as on time, with `lateness`."""

    duration: float  # the least, with waits
    lateness: float
    earliest: float  # the starts that give that duration and lateness
    latest: float


class Problem(NamedTuple):
    """Read-only. Sites are numbered as in the instance; days from 0."""

    size: int  # customers
    days: int
    fleet: int  # routes a day; `size` where there is no limit
    shift: float  # the longest; infinity where there is no limit
    time_scale: float  # a leg takes time_scale * time[origin, destination]
    no_road: float  # the length of an impossible leg, which is more than any real plan's
    fewest_visits: int
    most_visits: int
    distance: Floats  # [origin, destination]
    distance_to: Floats  # [destination, origin], so that both directions are read along a row
    time: Floats
    neighbours: Integers  # [site, rank]: other customers, nearest first
    customers: Records  # CUSTOMER, by site
    allowed: Flags  # [site, day]
    patterns: Flags  # [pattern, day]
    # The published algorithms read nothing below.
    has_points: Switch  # distances are worked out, and the matrices of them are empty
    points: Records  # POINT, by site
    ruler: Ruler
    is_classic: bool
    lowest_score: int
    highest_score: int
    focus: tuple[float, float]  # the scores to which the budget goes
    first_tour: Tour  # a plan to begin with, which may break rules; or empty
    vehicles: Records  # VEHICLE
    is_timed: bool  # whether any rule reads the clock
    times_differ: bool  # whether `time` is a matrix of its own, and not `distance`
    has_day_rules: Switch  # optional, weekly or even visits, or a limit on changes
    least_squares: Floats
    today: Flags
    max_changes: int
    has_fleet: Switch  # a route's cost is not its distance
    has_order: Switch  # a route's limits depend on the order of its stops, or on its depot
    has_access: Switch
    barred: Flags  # [site, vehicle type]
    has_hours: Switch
    hours: Records  # HOURS, [day, site]
    day_start: float
    has_rest: Switch
    rest: Timing
    stops_are_close: bool  # whether no leg or service outlasts the span in which a break begins
    has_tips: Switch
    tips: Integers  # their sites, from entry 1 on
    has_haul: Switch  # the load emits
    delivers: bool


def build_problem(
    instance: Instance,
    rules: Rules,
    focus: tuple[float, float] | None = None,
    build: str | None = None,
    is_timed: bool = False,
    needs_matrix: bool = True,
) -> Problem:
    """Lay out an instance. Unless a matrix is needed, a large one by coordinates gets none.

    `build` may name a larger one than the instance needs; `is_timed` asks for true durations.
    """
    customers, network = tabulate_customers(instance, rules), instance.network
    own = customers.table[1 : instance.customers + 1]
    fewest, most = (int(bound.sum()) for bound in visit_bounds(own))
    switches = BUILDS[build or _smallest_build(instance, own)].split()
    on: dict[str, Any] = {name: name in switches or None for name in BUILDS["every"].split()}
    by_points = not needs_matrix and instance.customers > MATRIX_CUSTOMERS
    by_points &= not network.has_matrix
    legs = (_legs_by_points if by_points else _legs_by_matrix)(instance, 4.0 * max(most, 1))
    vehicles, hours, rest = _vehicles(instance, rules), _hours(instance), instance.rest
    is_timed |= bool(on["hours"] or np.isfinite(vehicles["shift"]).any())
    time, time_scale = legs.distance, network.time_per_distance
    if times_differ := is_timed and network.times is not None:
        too_long = min(2 * float(vehicles["shift"].max()), LONGEST_TIME)
        time, time_scale = _capped(np.asarray(network.times), too_long), 1.0
    lowest, highest = score_range(own, instance.days)
    return Problem(
        size=instance.customers,
        days=int(instance.days),
        fleet=min(int(vehicles["count"].sum()), instance.customers),
        shift=float(vehicles["shift"].max()),
        time_scale=float(time_scale),
        no_road=legs.no_road,
        fewest_visits=fewest,
        most_visits=most,
        distance=frozen(legs.distance),
        distance_to=frozen(legs.distance_to),
        time=frozen(time),
        neighbours=frozen(legs.neighbours),
        customers=frozen(customers.table),
        allowed=frozen(customers.allowed),
        patterns=frozen(customers.patterns),
        has_points=by_points or None,
        points=frozen(points_of(network)) if by_points else UNUSED,
        ruler=ruler_of(network),
        is_classic=rules == "classic",
        lowest_score=lowest,
        highest_score=highest,
        focus=(-np.inf, np.inf) if focus is None else (float(focus[0]), float(focus[1])),
        first_tour=frozen(np.asarray(() if instance.today is None else instance.today, np.int16)),
        vehicles=frozen(vehicles),
        is_timed=is_timed,
        times_differ=times_differ,
        least_squares=frozen(customers.least_squares) if on["day_rules"] else UNUSED,
        today=frozen(customers.today) if on["day_rules"] else UNUSED,
        max_changes=NO_LIMIT if instance.max_changes is None else int(instance.max_changes),
        barred=frozen(_barred(instance)) if on["access"] else UNUSED,
        hours=frozen(hours) if on["hours"] else UNUSED,
        day_start=float(instance.day_start),
        rest=Timing(
            *map(float, (rest.minutes, 0, rest.earliest, rest.latest) if rest else [0] * 4)
        ),
        stops_are_close=rest is not None
        and bool(
            max(
                time.max(initial=legs.longest * by_points) * time_scale, instance.service_time.max()
            )
            < rest.latest - rest.earliest - 1e-3
        ),
        tips=frozen(np.array([0, *instance.tips], np.uint16)) if on["tips"] else UNUSED,
        delivers=instance.flow == "deliver",
        **{f"has_{name}": is_on for name, is_on in on.items()},
    )


def build_name(problem: Problem) -> str:
    """Names the build of the kernels that this problem needs."""
    on = {name for name in BUILDS["every"].split() if getattr(problem, f"has_{name}")}
    name = next(name for name, switches in BUILDS.items() if set(switches.split()) == on)
    return f"{name}-points" if problem.has_points else name


def archive_shape(instance: Instance, rules: Rules) -> tuple[int, int, int, int]:
    """The arguments of an `Archive` for this instance."""
    own = tabulate_customers(instance, rules).table[1 : instance.customers + 1]
    return *score_range(own, instance.days), int(instance.days), int(visit_bounds(own)[1].sum())


def new_archive(problem: Problem) -> Archive:
    return Archive(problem.lowest_score, problem.highest_score, problem.days, problem.most_visits)


def short_leg(problem: Problem) -> float:
    """The scale of a move's price: the mean distance to a site's few nearest customers."""
    legs = rough_distances(problem, np.arange(problem.size + 1)[:, None], problem.neighbours[:, :8])
    real = legs[(legs > 0) & (legs < problem.no_road)]
    return float(real.mean()) if real.size else problem.no_road / (4 * max(problem.most_visits, 1))


def rough_distances(problem: Problem, origins: Integers | int, ends: Integers | int) -> Floats:
    """The lengths of legs, though between points neither bent nor rounded. The sites broadcast."""
    if not problem.has_points:
        return np.asarray(problem.distance[origins, ends])
    rows = as_rows(problem.points)
    return np.asarray(
        np.linalg.norm(rows[origins] - rows[ends], axis=-1) * problem.ruler.detour_factor
    )


def spans(count: int, width: int) -> list[tuple[int, int]]:
    """Cut long work into pieces, between which Python can see the clock and Ctrl-C."""
    width = max(width, 1)
    return [(first, min(first + width, count)) for first in range(0, count, width)]


Array = TypeVar("Array", bound=Records)


def frozen(array: Array) -> Array:
    """numba compiles again for read-only arrays, which Ray hands out; so all are read-only."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view  # type: ignore[return-value]


class _Legs(NamedTuple):
    distance: Floats
    distance_to: Floats
    neighbours: Integers
    longest: float
    no_road: float


def _legs_by_matrix(instance: Instance, most_legs: float) -> _Legs:
    distance = instance.network.distance_matrix()
    longest = float(distance.max(initial=1e-9, where=np.isfinite(distance)))
    distance = _capped(distance, most_legs * longest)
    is_symmetric = instance.network.distances is None or np.array_equal(distance, distance.T)
    distance_to = distance if is_symmetric else distance.T
    neighbours = nearest_customers(instance, distance, distance_to)
    return _Legs(distance, distance_to, neighbours, longest, most_legs * longest)


def _legs_by_points(instance: Instance, most_legs: float) -> _Legs:
    points, empty = points_of(instance.network), np.zeros((0, 0))
    longest = max(longest_leg(points, ruler_of(instance.network)), 1e-9)
    neighbours = nearest_points(instance, as_rows(points))
    return _Legs(empty, empty, neighbours, longest, most_legs * longest)


def _capped(matrix: Floats, cap: float) -> Floats:
    """Finite, with a zero diagonal: an empty route is a leg from the depot to itself."""
    if matrix.max() > cap or matrix.diagonal().any():
        matrix = np.minimum(matrix, cap)
        np.fill_diagonal(matrix, 0.0)
    return np.asarray(matrix, np.float64)


def _smallest_build(instance: Instance, own: Records) -> str:
    types = instance.types()
    needs = {
        "day_rules": own["is_optional"].any()
        or own["per_week"].any()
        or own["impatience"].any()
        or instance.even_spacing
        or instance.same_weekdays
        or instance.max_changes is not None,
        "fleet": len(types) > 1 or objective_of(instance).per_emission > 0,
        "order": any(kind.depot for kind in types),
        "access": instance.access is not None,
        "hours": instance.opens is not None or instance.rest is not None,
        "tips": bool(instance.tips),
        "haul": any(kind.load_emissions for kind in types),
        "rest": instance.rest is not None,
    }
    needed = {name for name, is_needed in needs.items() if is_needed}
    return next(name for name, switches in BUILDS.items() if needed <= set(switches.split()))


def _vehicles(instance: Instance, rules: Rules) -> Records:
    types, objective, scale = instance.types(rules), objective_of(instance), load_scale(instance)
    table, barred = np.zeros(len(types), VEHICLE), _barred(instance)
    families: dict[object, int] = {}
    for number, (kind, row) in enumerate(zip(types, table, strict=True)):
        is_limited = kind.capacity < np.inf
        row["capacity"] = np.floor(kind.capacity * scale * (1 + SLACK)) if is_limited else 1e300
        row["shift"] = np.inf if kind.shift is None else kind.shift * (1 + SLACK)
        row["route_cost"] = objective.cost(kind.route_emissions, 0.0)
        row["distance_cost"] = objective.cost(kind.emission_factor, 1.0)
        row["haul_cost"] = objective.cost(kind.load_emissions, 0.0) / scale if is_limited else 0.0
        row["count"] = min(NO_LIMIT if kind.count is None else kind.count, instance.customers)
        row["number"], row["depot"] = number, kind.depot
        row["unloads_last"] = instance.must_unload_last(kind)
        traits = kind.depot, barred[:, number].tobytes(), bool(instance.tips) and kind.capacity
        row["family"] = families.setdefault(traits, len(families))
    are_kin = table["family"][:, None] == table["family"]
    table["is_one_of_several"] = are_kin.sum(1) > 1
    table["is_outgrown"] = (are_kin & (table["capacity"][:, None] < table["capacity"])).any(1)
    return table


def _barred(instance: Instance) -> Flags:
    if instance.access is None:
        return np.zeros((instance.sites, len(instance.types())), bool)
    return ~instance.access


def _hours(instance: Instance) -> Records:
    hours = np.zeros((instance.days, instance.sites), HOURS)
    hours["closes"] = np.inf
    if instance.opens is not None and instance.closes is not None:
        hours["is_shut"] = is_shut = instance.closes.T < instance.opens.T
        hours["opens"] = np.where(is_shut, 0.0, instance.opens.T)
        hours["closes"] = np.where(is_shut, np.inf, instance.closes.T + CLOCK_SLACK)
    return hours
