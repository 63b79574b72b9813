"""The load between two unloadings fits into the vehicle."""

from collections.abc import Iterator

import numpy as np

from solver.model.day_sets import (
    FULL,
    largest_vehicles,
    least_loads,
)
from solver.model.inspection import Broken, Inspection, exceeds, share_over, where
from solver.model.instance import Instance, Rules
from solver.model.routes import trips_of
from solver.model.rules.rule import Fault, Rule, always
from solver.model.stretches import Stretches
from solver.model.wording import (
    amount,
    apart,
    at_least,
    load_text,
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


def faults(instance: Instance, rules: Rules) -> Iterator[Fault]:
    least, room = least_loads(instance, rules), largest_vehicles(instance)
    for site in where(least > room * FULL):
        vehicle = "the largest vehicle" if len(instance.vehicle_types) > 1 else "a vehicle"
        if room[site] < instance.vehicle_capacity:
            vehicle += " that can reach it"
        has = load_text(instance, least[site], site, rules == "classic")
        cause = f"{has}, but {vehicle} holds only {amount(room[site], instance.units.load, 4)}"
        yield Fault(
            site, "daily_demand" if instance.daily_demand[site] else "load_per_visit", cause
        )


RULE = Rule(always, breaches, faults)
