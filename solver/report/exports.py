"""A schedule as the bytes of a file."""

import csv
import io
from collections.abc import Callable

from solver.analysis.spreadsheet_text import protect
from solver.report.map_files import as_geojson, as_gpx
from solver.report.schedule import Schedule
from solver.report.workbook import as_workbook


def as_csv(schedule: Schedule) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(protect, schedule.headings()))
    for route in schedule.routes:
        for row in schedule.stop_rows(route):
            writer.writerow(protect(c) if isinstance(c, str) else c for c in row.values())
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel garbles accents


FORMATS: dict[str, Callable[[Schedule], bytes]] = {
    "xlsx": as_workbook,
    "csv": as_csv,
    "geojson": as_geojson,
    "gpx": as_gpx,
}
