"""Both coordinates in one cell: "52.07, 5.09", with or without brackets, WKT or GeoJSON."""

import math
import re
from collections.abc import Collection
from typing import NamedTuple

from solver.formats.planner.cells import Cell
from solver.formats.planner.findings import quoted
from solver.formats.planner.header import Header
from solver.formats.planner.headings import simplified
from solver.formats.planner.numbers import parse_degrees

SAMPLED_ROWS = 200
LONGEST_POINT = 300  # in characters; a line or an area is far longer

_NUMBER = r"[+-]?\d+(?:\.\d*)?(?:e[+-]?\d+)?"
_EAST_FIRST = re.compile(
    rf"(?:srid=\d+;)? ?(?:multi)?point ?[zm]* ?\(\(? ?({_NUMBER}) ({_NUMBER})(?: {_NUMBER})* ?\)\)?"
    rf"|\{{.*coordinates['\"]? ?: ?[\[(]+ ?({_NUMBER}) ?, ?({_NUMBER})(?: ?, ?{_NUMBER})?"
    r" ?[\])]+ ?[,}].*",
    re.IGNORECASE,
)
_BRACKETS = re.compile(r"(?:.*[ ,])?[(\[]([^()\[\]]*)[)\]]")  # perhaps after an address
_BETWEEN = (r" ?[;|/] ?", r" ?, ", r",", r"(?<=[NS]) ", r" ")


class Point(NamedTuple):
    east: float
    north: float

    @property
    def is_in_degrees(self) -> bool:
        return abs(self.east) <= 180 and abs(self.north) <= 180


def parse_point(cell: Cell, east_first: bool = False) -> Point:
    """A bare pair has the latitude first, unless `east_first`, or unless it cannot be degrees."""
    text = " ".join(str(cell).split())[: LONGEST_POINT + 1]
    if isinstance(cell, str) and len(text) <= LONGEST_POINT:
        if marked := _EAST_FIRST.fullmatch(text):
            return Point(*(float(number) for number in marked.groups() if number))
        inner = brackets[1].strip() if (brackets := _BRACKETS.fullmatch(text)) else text
        for between in _BETWEEN:
            if len(pair := re.split(between, inner)) == 2 and (point := _pair(pair, east_first)):
                return point
    if not text:
        raise ValueError("the position is empty")
    raise ValueError(f"{quoted(cell)} is not a position such as 52.07, 5.09")


def is_east_first(heading: str) -> bool:
    """Whether a heading such as "lon, lat" or "XY" puts the east before the north."""
    return re.search(r"(lon|lng).*lat|xy", simplified(heading)) is not None


def order_of(cell: str, heading: str) -> str:
    """What is read first in such a cell: latitude, longitude or x."""
    if (point := _certain_point(cell)) and not point.is_in_degrees:
        return "x"
    return "longitude" if is_east_first(heading) or _EAST_FIRST.fullmatch(cell) else "latitude"


def find_position(header: Header, free: Collection[int]) -> int | None:
    """The first of the `free` columns whose cells are mostly points, degrees before others."""
    rows = header.grid.rows[header.start :][:SAMPLED_ROWS]
    found = []
    for at in free:
        cells = [row[at] for row in rows if at < len(row) and row[at] != ""]
        points = [point for cell in cells if (point := _certain_point(cell))]
        if 2 * len(points) > len(cells):
            found.append((not points[0].is_in_degrees, at))
    return min(found)[1] if found else None


def _pair(pair: list[str], east_first: bool) -> Point | None:
    east, north = pair if east_first else pair[::-1]
    try:
        point = Point(parse_degrees(east, "EW"), parse_degrees(north, "NS"))
    except ValueError:
        return None
    if any(map(math.isnan, point)):
        return None
    return point if east_first or point.is_in_degrees else Point(point.north, point.east)


def _certain_point(cell: Cell) -> Point | None:
    """Not the days 1,4, the number 52,07 or a telephone number."""
    text = " ".join(str(cell)[:LONGEST_POINT].split())
    if not (_EAST_FIRST.fullmatch(text) or len(re.findall(r"\d[.,]\d\d|\d°", text)) > 1):
        return None
    try:
        return parse_point(cell)
    except ValueError:
        return None
