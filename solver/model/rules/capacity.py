"""The load between two unloadings fits into the vehicle."""

from collections.abc import Iterator

import numpy as np

from solver.model.inspection import Broken, Inspection, exceeds, share_over, where
from solver.model.routes import trips_of
from solver.model.rules.rule import Rule, always
from solver.model.stretches import Stretches
from solver.model.wording import (
    apart,
    at_least,
    vehicle_name,
    vehicle_setting,
)


def breaches(seen: Inspection) -> Iterator[Broken]:
    instance, routes, calls = seen.instance, seen.routes, seen.calls
    trips = trips_of(Stretches(routes.calls), calls.is_tip)
    load = trips.total(calls.load * ~calls.is_tip) if instance.tips else routes.load
    route_of = calls.route[trips.first]
    capacity = np.array([kind.capacity for kind in seen.types])[routes.vehicle_type[route_of]]
    for trip in where(exceeds(load, capacity)):
        route = int(route_of[trip])
        kind, unit = seen.types[routes.vehicle_type[route]], instance.units.load
        has, holds = apart(load[trip], kind.capacity, unit)
        which = ""
        if np.count_nonzero(route_of == route) > 1:
            which = f" of trip {trip - np.searchsorted(route_of, route) + 1}"
        text = f"the load{which} is {has}, but {vehicle_name(instance, kind)} holds {holds}"
        remedy = f"a capacity of {at_least(load[trip], unit)}"
        remedy += vehicle_setting(instance, kind, "capacity")
        excess = share_over(load[trip], kind.capacity)
        yield seen.on_route(route, "vehicle_capacity", text, excess, remedy)


RULE = Rule(always, breaches)
