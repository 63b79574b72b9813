"""Reading a route sheet that a person wrote or edited."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from solver.errors import InputError
from solver.formats.planner.table import TableOptions, read_table
from solver.model.day_sets import WEEK
from solver.model.instance import Instance, Rules
from solver.model.plan import FIRST_TIP, TYPED_END, Tour
from solver.report.sheet_rows import DAY_COLUMNS, ROUTES_SHEET, SheetRows
from solver.report.sheet_trips import tour_of_trips, trips_of

COLUMNS = {
    "day": ["days", "day number", "day no", "visit day", "collection day", "delivery day"],
    "date": [],
    "weekday": ["day of week", "day of the week"],
    "vehicle": ["truck", "van", "lorry", "route", "driver", "vehicle id", "route id", "tour"],
    "stop": ["order", "sequence", "seq", "position", "stop number", "stop no", "stop order"],
    "id": ["customer", "customer id", "site", "site id", "bin", "bin id", "client", "location id"],
}
_ADVICE = "A route sheet has a row for each stop, with the columns day, vehicle, stop and id."


@dataclass(frozen=True)
class RouteSheet:
    tour: Tour
    vehicle_names: list[str]  # by route
    rows: list[int]  # by call, as a spreadsheet numbers them
    notes: list[str]  # what the sheet left open, and how it was read


def read_today(path: Path, instance: Instance) -> tuple[Tour, list[str]]:
    """The plan that is driven now, which may break rules, and notes on how it was read."""
    try:
        sheet = read_route_sheet(path.expanduser(), instance, TableOptions(prefix="--"))
    except InputError as error:
        if not re.search("--(sheet|encoding|decimal)", str(error)):
            raise
        raise InputError(
            f"{error} Only `check` has that option: for warm_start, save the routes alone as "
            "CSV in UTF-8, with whole numbers for the stops."
        ) from None
    return sheet.tour, [f"{path.name}: {note}" for note in sheet.notes]


def read_route_sheet(
    path: Path,
    instance: Instance,
    options: TableOptions,
    by_rows: bool = False,
    rules: Rules = "default",
) -> RouteSheet:
    """Read a sheet as a tour. Stops follow their numbers; or the rows, if `by_rows`."""
    vague = {"vehicle type": ["type"]} if len(instance.types()) > 1 else {}
    options = replace(options, usual_sheet=ROUTES_SHEET)
    table = read_table(
        path, _columns(instance), ["id"], options, last_resorts=vague, advice=_ADVICE
    )
    if not any(name in table for name in DAY_COLUMNS):
        raise InputError(f"{table.label}: there is no column 'day'. {_ADVICE}")
    reader = SheetRows(table, instance)
    trips, type_notes = trips_of(reader.duties(by_rows), reader, rules)
    if not trips and (instance.optional is None or not instance.optional[1:].all()):
        raise InputError(f"{table.label}: there are no stops. {_ADVICE}")
    tour = tour_of_trips(instance, trips)
    notes = reader.notes() + type_notes
    needs_tip = any(instance.must_unload_last(instance.types()[t.vehicle_type]) for t in trips)
    if needs_tip and not ((tour <= FIRST_TIP) & (tour > TYPED_END)).any():
        notes.append("No row names a tip, so the sheet's figures leave out the drives to unload.")
    rows = [stop.row for trip in trips for stop in trip.stops]
    return RouteSheet(tour, [trip.name for trip in trips], rows, notes)


def _columns(instance: Instance) -> dict[str, list[str]]:
    """The headings that mean something for this instance, and their synonyms."""
    columns = dict(COLUMNS)
    if len(instance.types()) > 1:
        columns["vehicle type"] = ["truck type", "van type", "lorry type", "type of vehicle"]
    if instance.tips:
        columns["action"] = []
    if instance.days > WEEK:
        columns["week"] = ["week number", "week no"]
    return columns
