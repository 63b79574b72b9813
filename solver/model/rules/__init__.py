"""The rules that a plan must keep, a module each. A new rule is a module and a line in RULES."""

from solver.model.instance import Instance, Rules
from solver.model.rules import (
    access,
    capacity,
    changes,
    fleet,
    gaps,
    hours,
    once_a_day,
    patterns,
    rest,
    roads,
    shift,
    spacing,
    storage,
    unloading,
    visits,
    weekdays,
    weekly,
)
from solver.model.rules.rule import Rule

# In the order in which their breaches are listed.
RULES = [
    once_a_day.RULE,
    patterns.RULE,
    visits.RULE,
    gaps.RULE,
    storage.RULE,
    weekly.RULE,
    weekdays.RULE,
    spacing.RULE,
    changes.RULE,
    roads.RULE,
    access.RULE,
    capacity.RULE,
    unloading.RULE,
    hours.RULE,
    rest.RULE,
    shift.RULE,
    fleet.RULE,
]


def rules_of(instance: Instance, rules: Rules) -> list[Rule]:
    """Those that bind this instance."""
    return [rule for rule in RULES if rule.binds(instance, rules)]
