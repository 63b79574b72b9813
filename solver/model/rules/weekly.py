"""A customer with `visits_per_week` has so many in days 1 to 7, in 8 to 14, and so on."""

from collections.abc import Iterator

import numpy as np

from solver.model.day_sets import WEEK
from solver.model.inspection import Broken, Inspection
from solver.model.instance import Instance, Rules
from solver.model.rules.rule import Rule
from solver.model.wording import (
    counted,
)


def binds(instance: Instance, rules: Rules) -> bool:
    return rules != "classic" and instance.visits_per_week is not None


def breaches(seen: Inspection) -> Iterator[Broken]:
    wanted, days = seen.instance.visits_per_week, seen.instance.days
    assert wanted is not None
    visits = np.add.reduceat(seen.visited, np.arange(0, days, WEEK), axis=2, dtype=np.int8)
    wrong = (visits != wanted[:, None]) & (seen.bound & (wanted > 0))[:, :, None]
    for plan, customer, week in np.argwhere(wrong).tolist():
        text = (
            f"has {counted(visits[plan, customer, week], 'visit')} in week {week + 1}, "
            f"but its visits_per_week is {wanted[customer]}"
        )
        yield seen.of_customer(plan, customer, "visits_per_week", text)


RULE = Rule(binds, breaches)
