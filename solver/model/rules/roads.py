"""Every leg has a road."""

from collections.abc import Iterator

import numpy as np

from solver.model.inspection import Broken, Inspection, where
from solver.model.rules.rule import Rule, always
from solver.model.wording import (
    site_name,
)


def breaches(seen: Inspection) -> Iterator[Broken]:
    routes, calls = seen.routes, seen.calls
    if np.isfinite(routes.distance + routes.duration).all():
        return
    for call in where(~np.isfinite(calls.leg_distance + calls.leg_time)):
        origin = site_name(seen.instance, int(calls.origin[call]))
        remedy = f"a road from {origin} to {site_name(seen.instance, int(calls.site[call]))}"
        yield seen.at_call(call, "road", f"cannot be reached by road from {origin}", remedy=remedy)
    last = routes.call_offsets[1:] - 1
    for route in where(~np.isfinite(routes.home_distance + routes.home_time)):
        call, depot = int(last[route]), site_name(seen.instance, int(routes.depot[route]))
        remedy = f"a road from {site_name(seen.instance, int(calls.site[call]))} to {depot}"
        yield seen.at_call(call, "road", f"has no road back to {depot}", remedy=remedy)


RULE = Rule(always, breaches)
