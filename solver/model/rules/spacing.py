"""A customer's gaps are as even as its other rules permit for its number of visits."""

from collections.abc import Iterator

import numpy as np

from solver.model.day_sets import day_rules, least_squared_gaps
from solver.model.inspection import Broken, Inspection, where
from solver.model.instance import Instance, Rules
from solver.model.rules.rule import Rule
from solver.model.wording import (
    day_list,
)


def binds(instance: Instance, rules: Rules) -> bool:
    return rules != "classic" and instance.even_spacing


def breaches(seen: Inspection) -> Iterator[Broken]:
    visits, squares, days = seen.visits, seen.squared_gaps, seen.instance.days
    gap, longer = np.divmod(days, np.maximum(visits, 1))
    uneven = squares > visits * gap**2 + longer * (2 * gap + 1)
    if not uneven.any():
        return
    own_rules = day_rules(seen.instance)
    for customer in where(uneven.any(axis=0)):
        own, has = own_rules[customer], visits[:, customer]
        # Many customers share the answer with no limits on gaps, and it mostly settles the matter.
        wrong = (
            squares[:, customer] > least_squared_gaps(own._replace(shortest=1, longest=days))[has]
        )
        if not wrong.any():
            continue
        for plan in where(squares[:, customer] > least_squared_gaps(own)[has]):
            text = (
                f"is visited on {day_list(seen.visited[plan, customer])}, "
                f"but its {has[plan]} visits could be spaced more evenly"
            )
            yield seen.of_customer(plan, customer, "spacing", text)


RULE = Rule(binds, breaches)
