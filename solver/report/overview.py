"""A manager's questions of one plan: its days, its waits and its fullest customers."""

import numpy as np

from solver.model.instance import Instance
from solver.model.wording import amount, counted, site_id
from solver.report.axes import wait_weights
from solver.report.schedule import Call, Row, Schedule, rounded

FULLEST_SHOWN = 5


def day_rows(schedule: Schedule) -> list[Row]:
    """Each day's totals."""
    units, rows = schedule.units, []
    time, per = ("hours", 60) if units.time == "min" else (f"time ({units.time})", 1)
    for day in range(schedule.instance.days):
        routes = [route for route in schedule.routes if route.day == day]
        totals: Row = {
            "vehicles": len(routes),
            "stops": sum(len(route.customers) for route in routes),
            time: rounded(sum(route.duration for route in routes) / per),
            f"longest route, {time}": rounded(max((r.duration for r in routes), default=0) / per),
            f"distance ({units.distance})": rounded(sum(route.distance for route in routes)),
            f"emissions ({units.emissions})": rounded(sum(route.emissions for route in routes)),
        }
        rows.append(schedule.when(day) | totals)
    return rows


def overview(schedule: Schedule) -> list[str]:
    """Sentences on the waits, the fullest customers, and those with no visit."""
    instance = schedule.instance
    calls = [call for route in schedule.routes for call in route.calls if not call.is_tip]
    lines = [_waits(instance, calls)] if calls else []
    if schedule.result.rules != "classic":
        lines += _fullest(instance, calls)
    if unserved := instance.customers - len({call.site for call in calls}):
        lines.append(f"It leaves out {counted(unserved, 'optional customer')}.")
    return lines


def against_today(schedule: Schedule) -> list[str]:
    """Sentences on today's routes and what the plan saves; none if the run does not know them."""
    if (today := schedule.today) is None:
        return []
    return [today.described(), f"This plan {today.compared(schedule.tour, schedule.figures)}."]


def _waits(instance: Instance, calls: list[Call]) -> str:
    sites, gaps = np.array([(call.site, call.gap) for call in calls]).T
    weights = wait_weights(instance)[sites] * gaps
    mean = (weights * gaps).sum() / (2 * weights.sum() or 1)
    longest = f"{counted(gaps.max(), 'day')}, at {site_id(instance, sites[gaps.argmax()])}"
    days = "day" if amount(mean) == "1" else "days"
    return f"The mean wait is {amount(mean, days)}, and the longest {longest}."


def _fullest(instance: Instance, calls: list[Call]) -> list[str]:
    shares: dict[int, float] = {}
    for call in calls:
        if 0 < instance.storage[call.site] < np.inf:
            share = call.load / instance.storage[call.site]
            shares[call.site] = max(shares.get(call.site, 0.0), float(share))
    fullest = sorted(shares, key=lambda site: -shares[site])[:FULLEST_SHOWN]
    named = ", ".join(f"{site_id(instance, site)} ({100 * shares[site]:.0f} %)" for site in fullest)
    return [f"The fullest customers are {named}."] if fullest else []
