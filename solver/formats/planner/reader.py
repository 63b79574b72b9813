"""From a customer list and the `problem.*` keys to an instance."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from solver.errors import InputError
from solver.formats.planner.customers import (
    CustomerList,
    RuleReader,
    days_of_key,
    identify,
    load_unit,
    read_customers,
)
from solver.formats.planner.days import Calendar
from solver.formats.planner.description import read_description
from solver.formats.planner.findings import Findings, quoted
from solver.formats.planner.notes import describe
from solver.formats.planner.positions import coordinate_columns, read_positions
from solver.formats.planner.roads import read_roads
from solver.formats.planner.settings import DEFAULT_DAYS, DEFAULT_KG_CO2_PER_KM, ProblemSettings
from solver.model.arrays import Integers
from solver.model.faults import customer_faults
from solver.model.instance import MAX_DAYS, Instance, Units
from solver.model.network import Network

if TYPE_CHECKING:
    from pandas import DataFrame


def read_instance(source: Path | DataFrame, problem: ProblemSettings) -> Instance:
    problem = ProblemSettings.from_mapping(problem.given())
    name = source.stem if isinstance(source, Path) else "customers"
    if isinstance(source, Path) and source.suffix.lower() in (".yaml", ".yml"):
        description = read_description(source, problem)
        source, problem = description.customers, description.problem
    if (problem.days or 0) > MAX_DAYS:
        raise InputError(f"problem.days is {problem.days}, and the limit is {MAX_DAYS}.")
    table = read_customers(source, problem)
    findings = Findings(table.label)
    if problem.vehicle_capacity is None:
        findings.add("", "say what a vehicle holds, such as problem.vehicle_capacity=21")
    sites = identify(table, problem.depot, findings)
    straight = read_positions(sites, problem, findings)
    if coordinate_columns(table, problem):
        _release_spare_coordinates(sites, straight.geographic)
    rules = RuleReader(sites, problem, findings)
    try:
        network, roads = read_roads(sites, straight, problem)
    except InputError as error:
        if not findings:
            raise
        findings.add("", str(error).replace("\n", "\n  "))
        network, roads = Network(), []
    instance = _assembled(name, rules, network, problem)
    _report_faults(instance, rules)
    findings.raise_any()
    return replace(instance, notes=describe(instance, sites, problem, roads))


def _release_spare_coordinates(sites: CustomerList, geographic: bool) -> None:
    """A second pair of coordinates travels like any other column."""
    for name in ("x", "y") if geographic else ("lat", "lon"):
        sites.table.positions.pop(name, None)


def _assembled(
    name: str, rules: RuleReader, network: Network, problem: ProblemSettings
) -> Instance:
    """Where a cell was reported, the instance holds a stand-in, so that the checks can go on."""
    sites, days = rules.sites, problem.days or DEFAULT_DAYS
    calendar = Calendar(days, problem.first_day)
    closed = days_of_key(calendar, "closed_days", problem.closed_days, False)
    if closed.all():
        raise InputError("problem.closed_days closes every day of the plan.")

    def counts(column: str, absent: int, least: int, most: int) -> Integers:
        return rules.amounts(column, absent, least, whole=True).clip(1, most).astype(np.int64)

    return Instance(
        name=name,
        days=days,
        network=network,
        vehicle_capacity=problem.vehicle_capacity or math.inf,
        daily_demand=rules.amounts("daily_demand", math.nan),
        storage=rules.amounts("capacity", math.inf),
        min_visits=counts("min_visits", 1, 0, 10**15),
        max_visits=counts("max_visits", days, 1, days),
        allowed_days=rules.allowed_days(calendar) & ~closed,
        min_gap=counts("min_gap", 1, 0, 10**15),
        max_gap=counts("max_gap", days, 1, days),
        service_time=rules.amounts("service_minutes", 0.0),
        vehicles=problem.vehicles,
        shift=problem.shift_minutes,
        emission_factor=DEFAULT_KG_CO2_PER_KM
        if problem.kg_co2_per_km is None
        else problem.kg_co2_per_km,
        units=Units("km", "min", load_unit(sites.table, problem, rules.findings), "kg CO2"),
        ids=sites.ids,
        details={
            heading: tuple(texts[index] for index in sites.order)
            for heading, texts in sites.table.others().items()
        },
        first_day=calendar.first_day,
    )


def _report_faults(instance: Instance, rules: RuleReader) -> None:
    if instance.network.coordinates is None and instance.network.distances is None:
        # The roads were reported. Unknown distances break no rule, so the rest is still checked.
        unknown = np.full((instance.customers + 1, 2), np.nan)
        instance = replace(instance, network=Network(unknown))
    for site, column, cause in customer_faults(instance, "default"):
        if site not in rules.unsound:
            who = f"customer {quoted(instance.ids[site])}"
            rules.findings.add(rules.sites.place(site, column), f"{who} {cause}")
