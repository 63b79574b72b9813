"""From `min_gap` to `max_gap` days pass between a customer's visits."""

from collections.abc import Iterator

from solver.model.inspection import Broken, Inspection, where
from solver.model.rules.rule import Rule, unless_classic
from solver.model.wording import (
    counted,
)


def breaches(seen: Inspection) -> Iterator[Broken]:
    instance, gap = seen.instance, seen.calls.gap
    if (instance.min_gap[1:] <= 1).all() and (instance.max_gap[1:] >= instance.days).all():
        return
    least, most = instance.min_gap[seen.customer], instance.max_gap[seen.customer]
    for rule, wrong, bound, words in (
        ("min_gap", gap < least, least, "at least"),
        ("max_gap", gap > most, most, "at most"),
    ):
        for call in where(wrong & (gap > 0)):
            text = (
                f"is visited {counted(gap[call], 'day')} after its previous visit, "
                f"but the gap must be {words} {counted(bound[call], 'day')}"
            )
            yield seen.at_call(call, rule, text)


RULE = Rule(unless_classic, breaches)
