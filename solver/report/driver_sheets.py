"""The sheets to print: each route on an upright page of its own, step by step."""

import math
from typing import Any

from solver.report.cells import MAX_PAGE_BREAKS, RULED, SHADED, TITLE, write_text
from solver.report.directions import (
    Step,
    directions,
    opening_hours,
    place,
    route_facts,
    route_title,
)
from solver.report.schedule import Route, Schedule, Value

ROWS_BESIDE_CALLS = 7  # a title, facts and headings; leaving, the break, a wait and returning

_WHERE_WIDTH, _TASK_WIDTH = 42, 15  # in characters
_LINE_HEIGHT, _PADDING = 14, 5  # in points


def add_driver_sheets(book: Any, schedule: Schedule) -> None:
    """Add the sheet Drivers, and further ones where it cannot hold a page break for each route."""
    size = MAX_PAGE_BREAKS + 1
    for start in range(0, len(schedule.routes), size):
        sheet = book.add_worksheet(f"Drivers {start // size + 1}" if start else "Drivers")
        pages = _Pages(book, sheet, schedule)
        tops = [pages.add(route) for route in schedule.routes[start : start + size]]
        sheet.set_h_pagebreaks(tops[1:])


class _Pages:
    """Writes routes one below the other."""

    def __init__(self, book: Any, sheet: Any, schedule: Schedule) -> None:
        self.sheet, self.schedule, self.row = sheet, schedule, 0
        units, instance = schedule.units, schedule.instance
        # No heading is one that `check` looks for, or it could take this sheet for the routes.
        columns = {
            "No.": (5, True),
            "Time": (8, True),
            "Where": (_WHERE_WIDTH, True),
            "What": (_TASK_WIDTH, True),
            "Open": (14, instance.opens is not None),
            f"Load ({units.load})": (9, schedule.has_loads),
            f"On board ({units.load})": (9, schedule.has_loads),
            f"Drive ({units.distance})": (7, True),
            "Done": (6, True),
        }
        self.shown = [shown for _, shown in columns.values()]
        self.widths = {heading: width for heading, (width, shown) in columns.items() if shown}
        for column, width in enumerate(self.widths.values()):
            sheet.set_column(column, column, width)
        text = RULED | {"valign": "vcenter", "text_wrap": True, "align": "left"}
        figure = RULED | {"valign": "vcenter", "align": "right", "num_format": "#,##0.0"}
        self.styles = {
            (is_figure, marked): book.add_format(
                style | (SHADED | {"bold": True} if marked else {})
            )
            for is_figure, style in ((False, text), (True, figure))
            for marked in (False, True)
        }
        self.title, self.plain = book.add_format(TITLE), book.add_format()
        heading = {"bold": True, "bottom": 2, "text_wrap": True}
        self.headings = [book.add_format(heading | {"align": side}) for side in ("left", "right")]
        sheet.hide_gridlines(2)
        sheet.set_margins(left=0.5, right=0.5)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&CPage &P of &N")
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def add(self, route: Route) -> int:
        """Write a route, and give its first row."""
        sheet, schedule, top = self.sheet, self.schedule, self.row
        write_text(sheet, top, 0, route_title(schedule, route), self.title)
        write_text(sheet, top + 1, 0, route_facts(schedule, route), self.plain)
        sheet.set_row(top, 24)
        sheet.set_row(top + 2, 2 * _LINE_HEIGHT + _PADDING)
        for column, heading in enumerate(self.widths):
            write_text(sheet, top + 2, column, heading, self.headings[heading.endswith(")")])
        self.row += 3
        for step in directions(schedule, route):
            self._write(self._cells(step, route.day), marked=step.call is None or step.call.is_tip)
        return top

    def _cells(self, step: Step, day: int) -> list[Value]:
        schedule, call = self.schedule, step.call
        cells: list[Value] = [str(step.number or ""), step.time]
        if step.site is None:
            cells += [step.task, "", ""]
        else:
            hours = opening_hours(schedule, step.site, day)
            cells += [place(schedule, step.site), step.task, hours]
        cells += [call.load, call.on_board] if call else ["", ""]
        cells += [step.distance, "☐" if call else ""]
        return [cell for cell, shown in zip(cells, self.shown, strict=True) if shown]

    def _write(self, cells: list[Value], marked: bool) -> None:
        lines = 1
        for column, (cell, width) in enumerate(zip(cells, self.widths.values(), strict=True)):
            if isinstance(cell, float):
                self.sheet.write_number(self.row, column, cell, self.styles[True, marked])
            elif cell:
                write_text(self.sheet, self.row, column, str(cell), self.styles[False, marked])
                lines = max(lines, math.ceil(len(str(cell)) / width))
            else:
                self.sheet.write_blank(self.row, column, None, self.styles[False, marked])
        self.sheet.set_row(self.row, lines * _LINE_HEIGHT + _PADDING)
        self.row += 1
