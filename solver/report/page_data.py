"""The run as the page's scripts read it, but for its packed plans and streets."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from solver.model.arrays import Floats, Integers
from solver.model.instance import Instance
from solver.model.plan import END_OF_DAY, FIRST_TIP, TYPED_END
from solver.model.timetable import REST_AFTER, REST_BEFORE
from solver.model.wording import day_date, day_name, is_list, site_id, weekday
from solver.report.axes import costs, emits_alike, wait_weights
from solver.report.layout import positions
from solver.report.overview import FULLEST_SHOWN
from solver.report.summary import has_clock, has_loads
from solver.report.today import DAYS_A_YEAR, Today
from solver.results import Result


def typeset(text: str) -> str:
    return {"m3": "m³"}.get(text, text.replace("CO2", "CO₂"))


def front_data(result: Result, kept: Integers) -> dict[str, Any]:
    """The figures of the plans at these positions, and the step from each to the next of all."""
    front = result.front
    steps = np.abs(np.diff(front.service))[kept[:-1]], np.diff(costs(front))[kept[:-1]]
    return {
        "measure": result.service_measure,
        "byDistance": emits_alike(front),
        "plans": len(front),
        "plan": (kept + 1).tolist(),
        "visits": front.visits[kept].tolist(),
        "service": front.service[kept].tolist(),
        "emissions": front.emissions[kept].tolist(),
        "distance": front.distance[kept].tolist(),
        "next": list(zip(*map(_short, steps), strict=True)),
    }


def today_data(today: Today) -> dict[str, Any]:
    figures = {name: _finite(value) for name, value in today.figures._asdict().items()}
    return figures | {
        "vehicles": today.vehicles,
        "broken": today.broken,
        "days": [np.flatnonzero(days).tolist() for days in today.days],
        "perYear": DAYS_A_YEAR / today.days.shape[1],
    }


def instance_data(result: Result) -> dict[str, Any]:
    instance = result.instance
    allowed, kinds = np.unique(instance.allowed_days[1:], axis=0, return_inverse=True)
    return {
        "units": {kind: typeset(unit) for kind, unit in asdict(instance.units).items()},
        "mapUnit": "" if instance.network.coordinates is None else instance.units.distance,
        "codes": {
            "endOfDay": END_OF_DAY,
            "firstTip": FIRST_TIP,
            "typedEnd": TYPED_END,
            "restBefore": REST_BEFORE,
            "restAfter": REST_AFTER,
        },
        "types": [
            {"name": k.name, "capacity": _finite(k.capacity), "shift": k.shift, "depot": k.depot}
            for k in instance.types()
        ],
        "customers": instance.customers,
        "tips": instance.tips,
        "collects": instance.flow == "collect",
        "hasLoads": has_loads(instance),
        "hasClock": has_clock(instance),
        "clockTimes": is_list(instance),
        "restMinutes": instance.rest.minutes if instance.rest else 0,
        "fullestShown": FULLEST_SHOWN,
        "days": [_day_data(instance, day) for day in range(instance.days)],
        "allowed": ["".join(map(str, days)) for days in allowed.astype(int).tolist()],
        "sites": _site_data(result) | {"allowed": [0, *kinds.ravel().tolist()]},
    }


def _site_data(result: Result) -> dict[str, Any]:
    instance, nothing = result.instance, np.zeros(result.instance.customers + 1)
    across, up = positions(instance.network).T
    demand, storage = (
        instance.daily_demand,
        np.where(np.isfinite(instance.storage), instance.storage, 0),
    )
    fixed = nothing if instance.load_per_visit is None else instance.load_per_visit
    if result.rules == "classic" and instance.classic:
        demand, storage, fixed = nothing, nothing, instance.classic.visit_load
    # A storage of 0 is no limit.
    by_customer = {
        "demand": demand,
        "storage": storage,
        "visitLoad": fixed,
        "weight": wait_weights(instance),
    }
    return {
        "ids": [site_id(instance, site) for site in range(instance.sites)],
        "details": list(instance.details.values()),
        "x": _short(across),
        "y": _short(up),
        **{name: [0, *_short(values[1:])] for name, values in by_customer.items()},
    }


def _day_data(instance: Instance, day: int) -> dict[str, Any]:
    name, date = weekday(instance, day), day_date(instance, day)
    if date:
        short, column = f"{name} {date.day} {date:%b}", f"{name}\n{date.day}"
    elif name and instance.days <= 7:
        short, column = name, name
    else:
        short, column = f"{name or 'Day'} {day + 1}", f"{name}\n{day + 1}".strip()
    return {
        "name": "D" + day_name(instance, day)[1:],
        "short": short,
        "column": column,
        "closed": not instance.allowed_days[1:, day].any(),
    }


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _short(values: Floats) -> list[float]:
    return [float(f"{value:.8g}") for value in values.tolist()]
