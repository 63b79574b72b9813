"""A schedule as a workbook. Its first sheet is the one to edit and to check."""

import io
from itertools import accumulate, groupby
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from solver.errors import InputError, SolverError
from solver.model.wording import site_id, weekday
from solver.report.cells import MAX_PAGE_BREAKS, TITLE, write_table, write_value
from solver.report.directions import about
from solver.report.driver_sheets import add_driver_sheets
from solver.report.overview import against_today, day_rows, overview
from solver.report.schedule import Row, Schedule
from solver.report.sheet_rows import ROUTES_SHEET
from solver.report.summary import days_text, plan_figures, run_caveats, units_note

_MAX_ROWS = 2**20 - 1
MAX_STOPS_IN_MEMORY = 20_000  # each takes 8 kB there, so more go through temporary files


def as_workbook(schedule: Schedule) -> bytes:
    stops = sum(len(route.calls) for route in schedule.routes)
    if stops > _MAX_ROWS:
        raise InputError(f"A workbook holds at most {_MAX_ROWS:,} stops. Export this plan as CSV.")
    try:
        return _written(
            schedule, "in_memory" if stops <= MAX_STOPS_IN_MEMORY else "constant_memory"
        )
    except (OSError, FileCreateError) as error:
        raise SolverError(
            f"The workbook's temporary files cannot be written ({error}). Set TMPDIR to a folder "
            "with room, or export this plan as CSV."
        ) from None


def _written(schedule: Schedule, mode: str) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {mode: True}) as book:
        # Dated by the run, so that exporting a plan again gives the same bytes.
        book.set_properties({"created": schedule.result.run["started"]})
        _routes(book, schedule)
        _summary(book, schedule)
        _calendar(book, schedule)
        add_driver_sheets(book, schedule)
        _days(book, schedule)
        if schedule.today:
            _changes(book, schedule)
    return content.getvalue()


def _routes(book: Any, schedule: Schedule) -> None:
    sheet = book.add_worksheet(ROUTES_SHEET)
    routes = [schedule.stop_rows(route) for route in schedule.routes]
    write_table(book, sheet, schedule.headings(), routes)
    pages = [len(rows) for rows in routes]
    if len(pages) > MAX_PAGE_BREAKS + 1:  # too many for a route a page, so each day starts one
        days = groupby(schedule.routes, lambda route: route.day)
        pages = [sum(len(route.calls) for route in routes) for _, routes in days]
    sheet.set_h_pagebreaks(list(accumulate(pages, initial=1))[1:-1])


def _summary(book: Any, schedule: Schedule) -> None:
    sheet = book.add_worksheet("Summary")
    instance, result = schedule.instance, schedule.result
    title = f"{instance.name}: {plan_figures(instance, schedule.figures)}"
    write_value(sheet, 0, 0, title, book.add_format(TITLE))
    lines = [
        f"From run {result.run_id}.",
        units_note(instance),
        *run_caveats(result),
        *overview(schedule),
        *against_today(schedule),
        "Print the sheet Drivers. To change the plan, edit day, vehicle, stop and id in Routes.",
        "No cell is recalculated: python -m solver check FILE --to NEW.xlsx makes all afresh.",
    ]
    for row, line in enumerate(lines, 1):
        write_value(sheet, row, 0, line, book.add_format({"align": "left"}))
    by_day = groupby(schedule.routes, lambda route: route.day)
    if days := [list(map(schedule.totals, routes)) for _, routes in by_day]:
        write_table(book, sheet, list(days[0][0]), days, top=len(lines) + 2)


def _calendar(book: Any, schedule: Schedule) -> None:
    sheet, instance = book.add_worksheet("Calendar"), schedule.instance
    headings = [f"day {day + 1} {weekday(instance, day)}".strip() for day in range(instance.days)]
    rows: list[Row] = [
        {"id": site_id(instance, site), **dict.fromkeys(headings)}
        for site in range(1, instance.customers + 1)
    ]
    for route in schedule.routes:
        for site in route.customers:
            rows[site - 1][headings[route.day]] = route.vehicle
    _titled_table(book, sheet, "The vehicle that calls on each day", rows)


def _days(book: Any, schedule: Schedule) -> None:
    _titled_table(book, book.add_worksheet("Days"), "Vehicles and hours by day", day_rows(schedule))


def _changes(book: Any, schedule: Schedule) -> None:
    instance = schedule.instance
    rows: list[Row] = [
        # Not headed "id", or `check` could take this sheet for the routes.
        {
            "who changes": site_id(instance, site),
            "about": about(schedule, site),
            "days today": days_text(instance, before),
            "days planned": days_text(instance, after),
        }
        for site, before, after in schedule.changes.values()
    ]
    title = "Customers whose days change" if rows else "No customer's days change"
    _titled_table(book, book.add_worksheet("Changes"), title, rows)


def _titled_table(book: Any, sheet: Any, title: str, rows: list[Row]) -> None:
    sheet.write_string(0, 0, title, book.add_format(TITLE))
    if rows:
        write_table(book, sheet, list(rows[0]), [[row] for row in rows], top=2)
