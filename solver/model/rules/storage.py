"""A visit moves no more than the customer can hold."""

from collections.abc import Iterator

import numpy as np

from solver.model.day_sets import (
    FULL,
    least_loads,
)
from solver.model.inspection import Broken, Inspection, exceeds, share_over, where
from solver.model.instance import Instance, Rules
from solver.model.rules.rule import Fault, Rule
from solver.model.wording import (
    amount,
    apart,
    counted,
    load_text,
)


def binds(instance: Instance, rules: Rules) -> bool:
    return rules != "classic" and bool(np.isfinite(instance.storage[1:]).any())


def breaches(seen: Inspection) -> Iterator[Broken]:
    calls, storage = seen.calls, seen.instance.storage[seen.customer]
    for call in where(exceeds(calls.load, storage) & ~calls.is_tip):
        has, holds = apart(calls.load[call], storage[call], seen.instance.units.load)
        since = counted(calls.gap[call], "day")
        text = f"overflows: {has} gathers in the {since} before this visit, and it holds {holds}"
        yield seen.at_call(call, "storage", text, share_over(calls.load[call], storage[call]))


def faults(instance: Instance, rules: Rules) -> Iterator[Fault]:
    least = least_loads(instance, rules)
    for site in where(least > instance.storage * FULL):
        holds = amount(instance.storage[site], instance.units.load, 4)
        cause = f"{load_text(instance, least[site], site)}, but it holds only {holds}"
        yield Fault(site, "capacity", cause)


RULE = Rule(binds, breaches, faults)
