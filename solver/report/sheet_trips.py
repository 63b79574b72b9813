"""From a sheet's vehicles to routes: which type each is, and what a row for a depot means."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from solver.formats.planner.findings import quoted
from solver.model.arrays import Floats
from solver.model.checker import check
from solver.model.instance import Instance, Rules
from solver.model.objective import objective_of
from solver.model.plan import FIRST_TIP, Itinerary, Tour, tour_from
from solver.model.wording import site_id
from solver.report.sheet_rows import HOME, Duty, SheetRows, Stop, loosely

# In choosing a type, a broken rule weighs 1, and all emissions together weigh less.
_EMISSIONS_WEIGHT = 1e-9
_WRONG_DEPOT = 1e6
_NAMES_SHOWN = 8


class Trip(NamedTuple):
    """One route of a sheet."""

    day: int
    name: str
    vehicle_type: int
    stops: list[Stop]  # customers and tips


def trips_of(duties: list[Duty], reader: SheetRows, rules: Rules) -> tuple[list[Trip], list[str]]:
    """The routes of these duties, and notes on the types that the sheet did not state."""
    instance = reader.instance
    notes = _settle_types(instance, rules, duties)
    trips = []
    for duty in duties:
        assert duty.vehicle_type is not None
        kind = instance.types()[duty.vehicle_type]
        for stop in _at_other_depots(instance, duty, duty.vehicle_type):
            there, home = (quoted(site_id(instance, site)) for site in (stop.site, kind.depot))
            cause = f"{there} is no tip, and type {quoted(kind.name)} is based at {home}"
            reader.findings.add(f"row {stop.row}", cause)
        own = _trips(instance, duty, duty.vehicle_type)
        if len(own) > 1:
            reader.note(duty.stops[0].row, "a call at the depot starts another route")
        elif not own:
            reader.note(duty.stops[0].row, "a route with no customer is passed over")
        trips += own
    reader.findings.raise_any()
    return trips, notes


def tour_of_trips(instance: Instance, trips: Sequence[Trip]) -> Tour:
    tips = {site: FIRST_TIP - position for position, site in enumerate(instance.tips)}
    routes = [
        Itinerary(day, kind, [tips.get(stop.site, stop.site) for stop in stops])
        for day, _, kind, stops in trips
    ]
    return tour_from(routes, instance.days)


def _trips(instance: Instance, duty: Duty, kind: int) -> list[Trip]:
    """A duty's routes, if it is of this type. A call at a depot that is no tip ends one."""
    home = instance.types()[kind].depot
    stops = [stop._replace(site=home) if stop.site == HOME else stop for stop in duty.stops]
    for end in 0, -1:
        if stops and stops[end].site == home and not stops[end].unloads:
            del stops[end]
    parts = groupby(stops, lambda stop: _is_call(instance, stop.site))
    routes = [list(part) for is_call, part in parts if is_call]
    routes = [route for route in routes if any(0 < s.site <= instance.customers for s in route)]
    names = [f"{duty.vehicle}, trip {number + 1}" for number in range(len(routes))]
    return [
        Trip(duty.day, name if len(routes) > 1 else duty.vehicle, kind, route)
        for name, route in zip(names, routes, strict=True)
    ]


def _is_call(instance: Instance, site: int) -> bool:
    return 0 < site <= instance.customers or site in instance.tips


def _at_other_depots(instance: Instance, duty: Duty, kind: int) -> list[Stop]:
    own = HOME, instance.types()[kind].depot
    return [s for s in duty.stops if s.site not in own and not _is_call(instance, s.site)]


def _settle_types(instance: Instance, rules: Rules, duties: list[Duty]) -> list[str]:
    """Give a type to each duty that has none, and say which."""
    types = instance.types()
    untyped = [duty for duty in duties if duty.vehicle_type is None]
    for duty in untyped:
        duty.vehicle_type = _type_in_name(instance, duty.vehicle) if len(types) > 1 else 0
    if len(types) == 1 or not untyped:
        return []
    named = [duty for duty in untyped if duty.vehicle_type is not None]
    unnamed = [duty for duty in untyped if duty.vehicle_type is None]
    if unnamed:
        _assign_types(instance, rules, duties, unnamed)
    ways = ("the type in its name", named), ("the type that suits its route best", unnamed)
    return [
        f"A vehicle with no 'vehicle type' gets {way}: {_who_is_what(instance, some)}."
        for way, some in ways
        if some
    ]


def _type_in_name(instance: Instance, vehicle: str) -> int | None:
    """The one type whose name stands in a vehicle's, as in "Small 2"."""
    fitting = [
        position
        for position, kind in enumerate(instance.types())
        if not kind.name.isdecimal()  # "1" is more likely the first truck than one of type 1
        and re.search(
            rf"(?<![^\W\d_]){re.escape(loosely(kind.name))}(?![^\W\d_])", loosely(vehicle)
        )
    ]
    return fitting[0] if len(fitting) == 1 else None


def _assign_types(instance: Instance, rules: Rules, duties: list[Duty], open_: list[Duty]) -> None:
    """Share out each day's free vehicles, for the fewest broken rules and then least emissions."""
    from scipy.optimize import linear_sum_assignment

    types = instance.types(rules)
    unfitness = np.column_stack([_unfitness(instance, rules, duties, t) for t in range(len(types))])
    for day in {duty.day for duty in open_}:
        of_day = [position for position, duty in enumerate(duties) if duty.day == day]
        waiting = [position for position in of_day if duties[position].vehicle_type is None]
        taken = [duties[position].vehicle_type for position in of_day]
        free = [
            np.inf if k.count is None else k.count - taken.count(t) for t, k in enumerate(types)
        ]
        # Each type has a place for every duty; one beyond its count breaks a rule.
        kind, place = np.divmod(np.arange(len(types) * len(waiting)), len(waiting))
        prices = unfitness[waiting][:, kind] + (place >= np.array(free)[kind])
        for row, column in zip(*linear_sum_assignment(prices), strict=True):
            duties[waiting[row]].vehicle_type = int(kind[column])


def _unfitness(instance: Instance, rules: Rules, duties: list[Duty], kind: int) -> Floats:
    """For each duty, how many rules it breaks as this type, and a little for its emissions."""
    trips = [_trips(instance, duty, kind) for duty in duties]
    owner = np.repeat(np.arange(len(duties)), [len(own) for own in trips])
    checked = check(instance, rules, [tour_of_trips(instance, [t for own in trips for t in own])])
    routes = checked.routes
    cost = objective_of(instance).cost(routes.emissions, routes.distance)
    weights = np.nan_to_num(cost, nan=0.0, posinf=0.0) * _EMISSIONS_WEIGHT
    for fault in checked.broken:
        if fault.route is not None:
            weights[fault.route] += 1
    strays = [len(_at_other_depots(instance, duty, kind)) for duty in duties]
    return np.asarray(np.bincount(owner, weights, len(duties)) + _WRONG_DEPOT * np.array(strays))


def _who_is_what(instance: Instance, duties: list[Duty]) -> str:
    days: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for duty in duties:
        days[duty.vehicle][instance.types()[duty.vehicle_type or 0].name].append(duty.day + 1)
    phrases = [
        f"{vehicle} is {quoted(kind)}"
        + (f" on day {', '.join(map(str, when))}" if len(kinds) > 1 else "")
        for vehicle, kinds in days.items()
        for kind, when in kinds.items()
    ]
    more = [f"and {len(phrases) - _NAMES_SHOWN:,} more"] if len(phrases) > _NAMES_SHOWN else []
    return "; ".join(phrases[:_NAMES_SHOWN] + more)
