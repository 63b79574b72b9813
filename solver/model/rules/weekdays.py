"""A customer seen weekly or more keeps its weekdays, and one seen less keeps one weekday."""

from collections.abc import Iterator

import numpy as np

from solver.model.day_sets import WEEK, keeps_weekdays
from solver.model.inspection import Broken, Inspection
from solver.model.instance import Instance, Rules
from solver.model.rules.rule import Rule
from solver.model.wording import (
    day_list,
)


def binds(instance: Instance, rules: Rules) -> bool:
    return rules != "classic" and keeps_weekdays(instance)


def breaches(seen: Inspection) -> Iterator[Broken]:
    weeks = seen.instance.days // WEEK
    weekdays = seen.visited.reshape(*seen.visits.shape, weeks, WEEK).any(axis=2).sum(axis=2)
    often = seen.visits >= weeks
    wrong = np.where(often, weekdays * weeks != seen.visits, weekdays > 1)
    for plan, customer in np.argwhere(wrong).tolist():
        keep = "the same weekdays every week" if often[plan, customer] else "one weekday"
        text = f"is visited on {day_list(seen.visited[plan, customer])}, but must keep {keep}"
        yield seen.of_customer(plan, customer, "same_weekdays", text)


RULE = Rule(binds, breaches)
