"""At most `max_changes` customers have other days than today."""

from collections.abc import Iterator

from solver.model.inspection import Broken, Inspection, share_over, where
from solver.model.instance import Instance, Rules
from solver.model.rules.rule import Rule
from solver.model.wording import (
    counted,
)


def binds(instance: Instance, rules: Rules) -> bool:
    return instance.max_changes is not None and instance.today is not None


def breaches(seen: Inspection) -> Iterator[Broken]:
    most = seen.instance.max_changes or 0
    for plan in where(seen.changes > most):
        changes = int(seen.changes[plan])
        customers = counted(changes, "customer")
        text = f"the plan changes the days of {customers}, but max_changes is {most}"
        excess = share_over(changes, most)
        yield seen.of_plan(plan, "max_changes", text, excess, f"max_changes={changes}")


RULE = Rule(binds, breaches)
