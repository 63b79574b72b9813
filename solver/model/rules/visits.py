"""A customer has from `min_visits` to `max_visits` visits, on days that it allows."""

from collections.abc import Iterator

import numpy as np

from solver.model.inspection import Broken, Inspection, where
from solver.model.rules.rule import Rule, unless_classic
from solver.model.wording import (
    counted,
)


def breaches(seen: Inspection) -> Iterator[Broken]:
    least, most = seen.instance.min_visits, seen.instance.max_visits
    for rule, wrong, bound, words in (
        ("min_visits", seen.visits < least, least, "needs at least"),
        ("max_visits", seen.visits > most, most, "may have at most"),
    ):
        for plan, customer in np.argwhere(wrong & seen.bound).tolist():
            has = counted(seen.visits[plan, customer], "visit")
            text = f"has {has}, but {words} {bound[customer]}"
            yield seen.of_customer(plan, customer, rule, text)
    allowed = seen.instance.allowed_days
    if allowed[1:].all():
        return
    for call in where(~allowed[seen.customer, seen.day] & ~seen.calls.is_tip):
        why = (
            "a day that it does not allow" if allowed[1:, seen.day[call]].any() else "a closed day"
        )
        yield seen.at_call(call, "allowed_days", f"is visited on {why}")


RULE = Rule(unless_classic, breaches)
