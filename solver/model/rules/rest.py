"""A route that is out for the whole span of the break begins one within it, at a call."""

from collections.abc import Iterator

import numpy as np

from solver.model.inspection import Broken, Inspection, share_over, where
from solver.model.instance import Instance, Rules
from solver.model.rules.rule import Rule
from solver.model.timetable import CLOCK_TOLERANCE
from solver.model.wording import (
    clock,
)


def binds(instance: Instance, rules: Rules) -> bool:
    return instance.rest is not None


def breaches(seen: Inspection) -> Iterator[Broken]:
    instance, routes, rest = seen.instance, seen.routes, seen.instance.rest
    assert rest is not None
    late = (routes.rest_start > rest.latest + CLOCK_TOLERANCE) & np.isfinite(routes.duration)
    for route in where(late):
        begins = routes.rest_start[route]
        then, opening = clock(begins, instance, up=True), clock(rest.earliest, instance)
        text = (
            f"the break must begin at a stop from {opening} to {clock(rest.latest, instance)}, "
            f"but fits in only at {then}"
        )
        excess = share_over(
            begins - rest.earliest + rest.minutes, rest.latest - rest.earliest + rest.minutes
        )
        remedy = f"a break that may begin as late as {then} (problem.break_between)"
        yield seen.on_route(route, "break", text, excess, remedy)


RULE = Rule(binds, breaches)
