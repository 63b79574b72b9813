"""Refusing, before the search, an instance that plainly has no plan."""

from collections.abc import Iterator

from solver.errors import InputError
from solver.model.day_sets import required
from solver.model.faults import customer_faults
from solver.model.instance import MAX_CUSTOMERS, MAX_DAYS, MAX_MATRIX_CUSTOMERS, Instance, Rules
from solver.model.plan import MAX_TIPS, MAX_VEHICLE_TYPES
from solver.model.rules import rules_of
from solver.model.wording import site_name

MAX_LISTED = 10


def validate(instance: Instance, rules: Rules) -> None:
    """Raise InputError with every cause found. Passing does not prove that a plan exists."""
    causes = (
        list(_scope_causes(instance, rules))
        or [
            f"{site_name(instance, fault.site)} {fault.cause}"
            for fault in customer_faults(instance, rules)
        ]
        or [
            cause for rule in rules_of(instance, rules) for cause in rule.obstacles(instance, rules)
        ]
    )
    if len(causes) == 1:
        raise InputError(f"{instance.name} cannot be solved: {causes[0]}.")
    if causes:
        lines = [f"  {cause}" for cause in causes[:MAX_LISTED]]
        if len(causes) > MAX_LISTED:
            lines.append(f"  and {len(causes) - MAX_LISTED:,} more")
        raise InputError("\n".join([f"{instance.name} cannot be solved:", *lines]))


def _scope_causes(instance: Instance, rules: Rules) -> Iterator[str]:
    if not 1 <= instance.customers <= MAX_CUSTOMERS:
        yield f"it has {instance.customers:,} customers, outside 1 to {MAX_CUSTOMERS:,}"
    elif instance.network.has_matrix and instance.customers > MAX_MATRIX_CUSTOMERS:
        yield (
            f"it has {instance.customers:,} customers, and the limit with a matrix of distances "
            f"or times is {MAX_MATRIX_CUSTOMERS:,}"
        )
    if not 1 <= instance.days <= MAX_DAYS:
        yield f"it has {instance.days:,} days, outside 1 to {MAX_DAYS}"
    if rules == "classic" and instance.classic is None:
        yield "rules=classic needs the visit patterns that only a public benchmark file lists"
    for things, count, most in (
        ("tips", len(instance.tips), MAX_TIPS),
        ("vehicle types", len(instance.vehicle_types), MAX_VEHICLE_TYPES),
    ):
        if count > most:
            yield f"it has {count:,} {things}, and the limit is {most:,}"
    if instance.service == "waiting" and not required(instance)[1:].all():
        yield (
            f"{site_name(instance, int(required(instance)[1:].argmin()) + 1)} is optional, but "
            "service=waiting cannot measure the wait of what is never collected. "
            "Use service=visits, or problem.ignore=optional"
        )
    if instance.max_changes is not None and instance.today is None:
        yield "max_changes needs today's plan: give its route sheet as warm_start"
