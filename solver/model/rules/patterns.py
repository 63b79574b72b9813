"""Under classic rules, a customer's days are one of its listed patterns."""

from collections.abc import Iterator

from solver.model.inspection import Broken, Inspection, where
from solver.model.instance import Instance, Rules
from solver.model.rules.rule import Rule
from solver.model.wording import (
    day_list,
)


def binds(instance: Instance, rules: Rules) -> bool:
    return rules == "classic"


def breaches(seen: Inspection) -> Iterator[Broken]:
    assert seen.instance.classic is not None
    for customer, patterns in enumerate(seen.instance.classic.patterns[1:], 1):
        visited = seen.visited[:, customer]
        listed = (visited[:, None] == patterns).all(axis=2).any(axis=1)
        for plan in where(~listed & seen.bound[:, customer]):
            text = f"is visited on {day_list(visited[plan])}, which is not one of its patterns"
            yield seen.of_customer(plan, customer, "pattern", text)


RULE = Rule(binds, breaches)
