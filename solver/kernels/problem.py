"""An instance under a set of rules, laid out for the kernels."""

from typing import NamedTuple, TypeVar

import numpy as np

from solver.model.archive import Archive
from solver.model.arrays import Flags, Floats, Integers, Records
from solver.model.instance import Instance, Rules

# Loads are whole numbers on a scale where a vehicle holds FULL_LOAD, so that sums never drift.
# CAPACITY forgives the rounding onto that scale: a route that is exactly full fits.
FULL_LOAD = 2**46
CAPACITY = FULL_LOAD + FULL_LOAD // 10**10
NEIGHBOURS = 160

CUSTOMER = np.dtype(
    [
        ("daily_load", np.int64),  # a visit moves fixed_load + daily_load * gap
        ("fixed_load", np.int64),
        ("service_time", np.float64),
        ("min_visits", np.int32),
        ("max_visits", np.int32),
        ("min_gap", np.int32),
        ("max_gap", np.int32),  # also keeps within the customer's storage and the vehicle
        ("first_pattern", np.int32),
        ("pattern_count", np.int32),  # 0 unless the rules are classic
    ],
    align=True,
)


class Problem(NamedTuple):
    """Read-only. Sites are numbered as in the instance; days from 0."""

    size: int  # customers
    days: int
    fleet: int  # routes a day; `size` where there is no limit
    shift: float  # infinity where there is no limit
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


def build_problem(instance: Instance, rules: Rules) -> Problem:
    customers, patterns = _customers(instance, rules)
    fewest, most = visit_range(instance, rules)
    network = instance.network
    distance = network.distance_matrix()
    longest = float(distance.max(initial=1e-9, where=np.isfinite(distance)))
    no_road = 4.0 * most * longest
    distance = _capped(distance, no_road)
    symmetric = network.distances is None or np.array_equal(distance, distance.T)
    distance_to = distance if symmetric else distance.T
    time, time_scale = distance, network.time_per_distance
    if instance.shift is not None and network.times is not None:
        time, time_scale = _capped(network.times, 2 * instance.shift), 1.0
    return Problem(
        size=instance.customers,
        days=int(instance.days),
        fleet=int(min(instance.fleet(rules) or instance.customers, instance.customers)),
        shift=np.inf if instance.shift is None else instance.shift * (1 + 1e-10),
        time_scale=float(time_scale),
        no_road=no_road,
        fewest_visits=fewest,
        most_visits=most,
        distance=frozen(distance),
        distance_to=frozen(distance_to),
        time=frozen(time),
        neighbours=frozen(_neighbours(distance, distance_to)),
        customers=frozen(customers),
        allowed=frozen(_allowed_days(instance, rules)),
        patterns=frozen(patterns),
    )


def build_name(problem: Problem) -> str:
    """Names the build of the kernels that this problem needs."""
    return "plain"


def visit_range(instance: Instance, rules: Rules) -> tuple[int, int]:
    """Bounds on the visits of any plan."""
    customers = _customers(instance, rules)[0][1:]
    return int(customers["min_visits"].sum()), int(customers["max_visits"].sum())


def archive_shape(instance: Instance, rules: Rules) -> tuple[int, int, int, int]:
    """The arguments of an `Archive` for this instance."""
    fewest, most = visit_range(instance, rules)
    return fewest, most, int(instance.days), most


def new_archive(problem: Problem) -> Archive:
    return Archive(problem.fewest_visits, problem.most_visits, problem.days)


def short_leg(problem: Problem) -> float:
    """The scale of a move's price: the mean distance to a site's few nearest customers."""
    legs = np.take_along_axis(problem.distance, problem.neighbours[:, :8].astype(int), axis=1)
    real = legs[(legs > 0) & (legs < problem.no_road)]
    return float(real.mean()) if real.size else problem.no_road / (4 * problem.most_visits)


def spans(count: int, width: int) -> list[tuple[int, int]]:
    """Cut long work into pieces, between which Python can see the clock and Ctrl-C."""
    width = max(width, 1)
    return [(first, min(first + width, count)) for first in range(0, count, width)]


def shortened(problem: Problem, period: int) -> Problem | None:
    """The problem whose plans, repeated, fill the horizon; None if some customer cannot repeat."""
    repeats = problem.days // period
    if repeats == 1:
        return problem
    if len(problem.patterns):
        return None
    allowed = np.logical_and.reduce(problem.allowed.reshape(-1, repeats, period), axis=1)
    table = problem.customers.copy()
    customers = table[1:]
    customers["max_gap"] = np.minimum(customers["max_gap"], period)
    fewest = np.maximum(-(-customers["min_visits"] // repeats), -(-period // customers["max_gap"]))
    most = np.minimum(customers["max_visits"] // repeats, period // customers["min_gap"])
    most = np.minimum(most, allowed[1:].sum(1))
    if np.any(fewest > most):
        return None
    customers["min_visits"], customers["max_visits"] = fewest, most
    return problem._replace(
        days=period,
        fewest_visits=int(fewest.sum()),
        most_visits=int(most.sum()),
        customers=frozen(table),
        allowed=frozen(allowed),
    )


Array = TypeVar("Array", bound=Records)


def frozen(array: Array) -> Array:
    """numba compiles again for read-only arrays, which Ray hands out; so all are read-only."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view  # type: ignore[return-value]


def _capped(matrix: Floats, cap: float) -> Floats:
    """Finite, with a zero diagonal: an empty route is a leg from the depot to itself."""
    if matrix.max() > cap or matrix.diagonal().any():
        matrix = np.minimum(matrix, cap)
        np.fill_diagonal(matrix, 0.0)
    return np.asarray(matrix, np.float64)


def _customers(instance: Instance, rules: Rules) -> tuple[Records, Flags]:
    days, scale = instance.days, FULL_LOAD / instance.vehicle_capacity
    table = np.zeros(instance.customers + 1, CUSTOMER)
    customers = table[1:]
    customers["service_time"] = instance.service_time[1:]
    if rules == "classic":
        assert instance.classic is not None
        listed = instance.classic.patterns[1:]
        customers["fixed_load"] = np.rint(instance.classic.visit_load[1:] * scale)
        customers["pattern_count"] = counts = [len(patterns) for patterns in listed]
        customers["first_pattern"] = np.cumsum(counts) - counts
        customers["min_visits"] = [patterns.sum(1).min() for patterns in listed]
        customers["max_visits"] = [patterns.sum(1).max() for patterns in listed]
        customers["min_gap"], customers["max_gap"] = 1, days
        return table, np.concatenate(listed)

    demand = instance.daily_demand[1:]
    room = np.minimum(instance.storage[1:], instance.vehicle_capacity) * (1 + 1e-11)
    days_to_fill = np.divide(room, demand, out=np.full(len(demand), np.inf), where=demand > 0)
    max_gap = np.minimum(instance.max_gap[1:], days_to_fill).clip(1, days).astype(int)
    min_gap = instance.min_gap[1:].clip(1, days)
    open_days = instance.allowed_days[1:].sum(1)
    customers["daily_load"] = np.rint(demand * scale)
    customers["min_gap"], customers["max_gap"] = min_gap, max_gap
    customers["min_visits"] = np.maximum(instance.min_visits[1:], -(-days // max_gap))
    most = np.minimum.reduce([instance.max_visits[1:], days // min_gap, open_days])
    customers["max_visits"] = np.maximum(most, customers["min_visits"])
    return table, np.zeros((0, days), bool)


def _allowed_days(instance: Instance, rules: Rules) -> Flags:
    """Under classic rules the patterns alone bind the days."""
    if rules != "classic":
        return instance.allowed_days
    assert instance.classic is not None
    listed = (patterns.any(0) for patterns in instance.classic.patterns[1:])
    return np.array([instance.allowed_days[0], *listed])


def _neighbours(distance: Floats, distance_to: Floats) -> Integers:
    sites = np.arange(len(distance))
    count = min(NEIGHBOURS, len(sites) - 2)
    nearest = np.empty((len(sites), count), np.int16)
    for block in np.array_split(sites, len(sites) // 256 + 1):
        apart = np.minimum(distance[block], distance_to[block])
        apart[:, 0] = apart[np.arange(len(block)), block] = np.inf
        # Ties go to the lower number, so that the order is the same on every processor.
        reach = np.partition(apart, count, axis=1)[:, count]
        for row, site in enumerate(block):
            near = np.flatnonzero(apart[row] <= reach[row])
            nearest[site] = near[np.argsort(apart[row, near], kind="stable")[:count]]
    return nearest
