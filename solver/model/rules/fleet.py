"""A day has no more routes of a type than there are vehicles of it."""

from collections.abc import Iterator

import numpy as np

from solver.model.inspection import Broken, Inspection, share_over, where
from solver.model.instance import Instance, Rules
from solver.model.rules.rule import Rule
from solver.model.wording import (
    counted,
    day_name,
    vehicle_setting,
)


def binds(instance: Instance, rules: Rules) -> bool:
    return any(kind.count is not None for kind in instance.types(rules))


def breaches(seen: Inspection) -> Iterator[Broken]:
    instance, routes, types = seen.instance, seen.routes, seen.types
    shape = seen.plans, instance.days, len(types)
    cells, used = np.unique(
        np.ravel_multi_index((routes.plan, routes.day, routes.vehicle_type), shape),
        return_counts=True,
    )
    plan, day, vehicle_type = np.unravel_index(cells, shape)
    counts = np.array([np.inf if kind.count is None else kind.count for kind in types])
    for cell in where(used > counts[vehicle_type]):
        kind = types[vehicle_type[cell]]
        has, needs = kind.count or 0, int(used[cell])
        of_type = f" of type {kind.name}" if len(types) > 1 else ""
        text = (
            f"{day_name(instance, int(day[cell]))} has {counted(needs, 'route')}{of_type}, "
            f"but the fleet has {counted(has, 'vehicle')}{of_type}"
        )
        remedy = counted(needs, "vehicle") + vehicle_setting(instance, kind, "count")
        yield seen.of_plan(int(plan[cell]), "fleet", text, share_over(needs, has), remedy)


RULE = Rule(binds, breaches)
