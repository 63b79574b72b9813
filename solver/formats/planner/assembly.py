"""The instance that the columns, the fleet and the keys make together."""

import numpy as np

from solver.errors import InputError
from solver.formats.planner.customers import CustomerList
from solver.formats.planner.fleet import FLEET, Fleet
from solver.formats.planner.hours import read_hours
from solver.formats.planner.loads import load_unit, read_loads
from solver.formats.planner.units import usual_unit
from solver.formats.planner.values import CellReader, day_flags, parsed_key
from solver.formats.planner.vehicles import with_fleet
from solver.formats.planner.visits import read_visit_rules
from solver.model.arrays import Flags, Floats
from solver.model.day_sets import WEEK
from solver.model.instance import Instance, Units
from solver.model.network import Network


def assemble(name: str, cells: CellReader, fleet: Fleet, network: Network) -> Instance:
    """Where a cell was reported, the instance holds a stand-in, so that the checks can go on."""
    sites, problem, calendar = cells.sites, cells.problem, cells.calendar
    loads, hours = read_loads(cells), read_hours(cells)
    is_open = hours.is_open[: sites.customers + 1].copy()
    is_open[0] = True
    instance = Instance(
        name=name,
        days=calendar.days,
        network=network,
        vehicle_capacity=np.inf,
        **vars(loads),
        **vars(read_visit_rules(cells, is_open & _working_days(cells, hours.is_open))),
        service_time=_service_times(cells),
        units=Units("km", "min", _load_unit(cells, fleet), "kg CO2"),
        ids=sites.ids,
        details=_details(sites),
        first_day=calendar.first_day,
        tips=sites.tips,
        return_loaded=bool(problem.return_loaded and sites.tips),
        flow=problem.flow or "collect",
        opens=hours.opens,
        closes=hours.closes,
        day_start=hours.day_start,
        rest=hours.rest,
        priority=_priorities(cells),
        even_spacing=problem.spacing == "even",
        same_weekdays=_same_weekdays(cells),
    )
    return with_fleet(instance, fleet, cells)


def _working_days(cells: CellReader, is_open: Flags) -> Flags:
    """The days that are not closed, and on which some depot is open."""
    calendar, text = cells.calendar, cells.problem.closed_days
    closed = parsed_key("closed_days", text, lambda text: day_flags(calendar, text))
    if closed is not None and closed.all():
        raise InputError("problem.closed_days closes every day of the plan.")
    working = np.asarray(is_open[list(cells.sites.depots)].any(axis=0))
    return working if closed is None else working & ~closed


def _service_times(cells: CellReader) -> Floats:
    minutes = cells.values("service_minutes") | cells.own("service_minutes", cells.sites.tips)
    return np.array([minutes.get(site, 0.0) for site in range(len(cells.sites.ids))], float)


def _priorities(cells: CellReader) -> Floats | None:
    priorities = cells.array(cells.values("priority"), 1.0)
    if cells.customers and not priorities.any():
        cells.findings.add("", "every priority is 0, so no visit would count", column="priority")
    return None if (priorities[1:] == 1).all() else priorities


def _same_weekdays(cells: CellReader) -> bool:
    """Within one week the rule always holds, and is left out."""
    days = cells.calendar.days
    if cells.problem.same_weekdays and days > WEEK and days % WEEK:
        raise InputError(f"problem.same_weekdays needs whole weeks, but problem.days is {days}.")
    return bool(cells.problem.same_weekdays) and days > WEEK


def _load_unit(cells: CellReader, fleet: Fleet) -> str:
    unit = load_unit(cells.sites.table, cells.problem, cells.findings)
    if fleet.table is None or not (own := fleet.table.unit("capacity")):
        return unit
    if usual_unit(own) and usual_unit(unit) and usual_unit(own) != usual_unit(unit):
        place = f"{fleet.table.label}, {fleet.table.column_place('capacity')}"
        cause = f"vehicles hold {own}, but demands are in {unit}; use one unit for both"
        cells.findings.add(place, cause, column=FLEET)
    return own if unit == "units" else unit


def _details(sites: CustomerList) -> dict[str, tuple[str, ...]]:
    """The list's other columns, by site. A depot outside the list may have some of them too."""
    outside = [(table.others(), len(table)) for table in sites.tables[1:]]
    details = {}
    for heading, texts in sites.table.others().items():
        texts += [text for others, size in outside for text in others.get(heading, [""] * size)]
        details[heading] = tuple(texts[index] for index in sites.order)
    return details
