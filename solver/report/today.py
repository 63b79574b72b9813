"""A plan against the routes that are driven today: who changes, and what is saved."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solver.model.arrays import Flags
from solver.model.checker import check
from solver.model.plan import Tour
from solver.model.routes import visited_days
from solver.model.wording import amount, counted
from solver.report.axes import SAME, Figures, as_good_as, emits_alike, figures_of, sheet_figures
from solver.report.summary import named_units, plan_figures, plan_name, service_figures
from solver.results import Result

DAYS_A_YEAR = 365


class Change(NamedTuple):
    site: int
    before: list[int]  # days, from 0
    after: list[int]


@dataclass(frozen=True, eq=False)
class Today:
    """The routes that a run began from, measured as its plans are."""

    result: Result
    figures: Figures
    days: Flags  # [site, day]
    vehicles: int  # the most routes on one day
    broken: int  # rules

    @property
    def drivable(self) -> bool:
        """False if one of its legs has no road, so that it has no cost."""
        return math.isfinite(self.figures.distance)

    def changes(self, tour: Tour) -> list[Change]:
        """The customers whose days differ in this plan."""
        planned = visited_days(self.result.instance, tour)
        return [
            Change(site, *(np.flatnonzero(days[site]).tolist() for days in (self.days, planned)))
            for site in np.flatnonzero((planned != self.days).any(1)).tolist()
        ]

    def described(self) -> str:
        """Such as "Today's routes: 28 visits, 69.62 kg CO2, 115.84 km; 3 broken rules."."""
        words = plan_figures if self.drivable else service_figures
        parts = [words(self.result.instance, self.figures)]
        if unvisited := int((~self.days[1:].any(1)).sum()):
            parts.append(f"{counted(unvisited, 'customer')} with no visit")
        if self.broken:
            parts.append(counted(self.broken, "broken rule"))
        return f"Today's routes: {'; '.join(parts)}."

    def compared(self, tour: Tour, figures: Figures) -> str:
        """Such as "changes the days of 4 customers, and saves 17 kg CO2 (24.6 %) in ..."."""
        changes = len(self.changes(tour))
        who = (
            f"changes the days of {counted(changes, 'customer')}" if changes else "changes no days"
        )
        if not self.drivable:
            return who
        instance, units = self.result.instance, named_units(self.result.instance)
        savings = [(self.figures.distance, figures.distance, units.distance)]
        if not emits_alike(self.result.front):
            savings = [(self.figures.emissions, figures.emissions, units.emissions), *savings]
        before, after, unit = savings[0]
        if abs(before - after) <= SAME * before:
            return f"{who}, and saves nothing"
        share = f" ({amount(100 * abs(1 - after / before), '%', decimals=1)})" if before else ""
        yearly = [
            amount(abs(old - new) * DAYS_A_YEAR / instance.days, name, decimals=0)
            for old, new, name in savings[: 2 if instance.units.distance else 1]
            if (old > new) == (before > after)
        ]
        return (
            f"{who}, and {'saves' if after < before else 'adds'} "
            f"{amount(abs(before - after), unit)}{share} in {counted(instance.days, 'day')}: "
            f"{' and '.join(yearly)} a year"
        )

    def best_match(self) -> str:
        """What the cheapest plan with today's service, or else the nearest, changes and saves."""
        result = self.result
        position = as_good_as(result, self.figures.service)
        how = "No plan serves as well. The nearest" if position is None else "As good or better"
        position = len(result.front) - 1 if position is None else position
        against = self.compared(result.plans()[position].tour, figures_of(result.front, position))
        return f"{how}: {plan_name(result, position)} {against}."


def today_of(result: Result) -> Today | None:
    """Today's routes, if the run began from them."""
    instance = result.instance
    if instance.today is None:
        return None
    checked = check(replace(instance, max_changes=None), result.rules, [instance.today])
    days, vehicles = visited_days(instance, instance.today), int(checked.vehicles[0])
    return Today(result, sheet_figures(instance, checked), days, vehicles, len(checked.broken))
