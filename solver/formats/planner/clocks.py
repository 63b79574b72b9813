"""Times of day as people write them, in minutes after midnight."""

import math
import re
from typing import NamedTuple

from solver.formats.planner.cells import Cell, text_of
from solver.formats.planner.days import Calendar
from solver.formats.planner.findings import quoted
from solver.model.wording import MINUTES_A_DAY

_TIME = (
    r"(\d{1,2})(?: ?[:.hu] ?(\d\d)(?::(\d\d(?:\.\d+)?))?)? ?(?:([ap])\.? ?m\b\.?|(h|uhr|uur)\b)?"
)
_CLOCK = re.compile(rf"(?:(?:1899|1900|1904|1970)-\d\d-\d\d[ t])?{_TIME}")  # a spreadsheet's day 0
_TO = r" ?(?:[-\u2013\u2014]|\.\.|\b(?:to|until|and|a|à|às|bis|tot)\b) ?"
# What follows tells the hours 8-17 from the days 1-5.
_ENTRY = re.compile(
    rf"(?<![\d:.-])(?P<span>(?P<start>{_TIME}){_TO}(?P<end>{_TIME}))(?= ?(?:[;,|/]|$)| [^\W\d])"
    r"|\b(?P<shut>off|closed|cerrado|fechado|fermé|chiuso|geschlossen|gesloten)\b"
)
_ALWAYS = ("24/7", "24h", "24 h", "24 hours", "always")


class Window(NamedTuple):
    opens: float
    closes: float


ANY_TIME = Window(0.0, math.inf)
SHUT = Window(0.0, -1.0)


def parse_time(cell: Cell, bare_hours: bool = False) -> float:
    """Such as 7:30, 07:30:00, 7:30 am or 7h30. A bare 7 or 7.30 counts only with `bare_hours`."""
    if isinstance(cell, float) and 0 < cell < 1:  # a time cell that lost its format
        return round(cell * MINUTES_A_DAY * 60) / 60
    text = " ".join(text_of(cell).lower().split())
    clock = _CLOCK.fullmatch(text)
    if clock and (bare_hours or not re.fullmatch(r"[\d.]+", text)):
        hours, minutes, seconds = (float(part or 0) for part in clock.group(1, 2, 3))
        if minutes < 60 and seconds < 60 and hours < (13 if clock[4] else 48):
            hours = hours % 12 + 12 * (clock[4] == "p") if clock[4] else hours
            return 60 * hours + minutes + seconds / 60
    raise ValueError(f"{quoted(cell)} is not a time of day such as 7:30")


def parse_span(text: str) -> Window:
    """Such as 11:00-13:00."""
    entry = _ENTRY.fullmatch(_plain(text))
    if not entry or not entry["span"]:
        raise ValueError(f"{quoted(text)} is not a span of time such as 11:00-13:00")
    return _window(entry)


def parse_hours(text: str, calendar: Calendar) -> list[Window]:
    """A window for each day, from such text as "Mon-Fri 08:00-17:00; Sat 09:00-12:00"."""
    plain = _plain(text)
    if plain in _ALWAYS:
        return [ANY_TIME] * calendar.days
    windows: dict[int, Window] = {}
    shut: set[int] = set()
    done = 0
    for entry in _ENTRY.finditer(plain):
        named = plain[done : entry.start()].strip(" ;,|/:")
        if not named and done:
            raise ValueError(f"{quoted(text)} has two spans on a day, and one is the most")
        if not named and re.fullmatch(r"[\d. -]+", plain):
            break  # 2-3 may as well be the length of a job
        days = calendar.parse(named) if named else set(range(calendar.days))
        if entry["shut"]:
            shut |= days
        elif days & windows.keys():
            raise ValueError(f"{quoted(text)} has two spans on a day, and one is the most")
        else:
            windows |= dict.fromkeys(days, _window(entry))
        done = entry.end()
    if not done or plain[done:].strip(" ;,|/."):
        raise ValueError(f"{quoted(text)} is not like Mon-Fri 08:00-17:00; Sat 09:00-12:00")
    return [SHUT if day in shut else windows.get(day, SHUT) for day in range(calendar.days)]


def window_of(opens: float, closes: float) -> Window:
    """One that closes before it opens runs into the next day. All 24 hours are no limit."""
    if opens == 0 and closes in (0, MINUTES_A_DAY):
        return ANY_TIME
    return Window(opens, closes + MINUTES_A_DAY * (closes < opens))


def _plain(text: str) -> str:
    return " ".join(text.lower().replace("\n", ";").split())


def _window(entry: re.Match[str]) -> Window:
    start, end = (parse_time(entry[part].strip(), bare_hours=True) for part in ("start", "end"))
    if re.search("[ap]", entry["end"]) and not re.search("[ap]", entry["start"]):
        start += MINUTES_A_DAY / 2 * (start + MINUTES_A_DAY / 2 < end)  # 1-5 pm begins after noon
    return window_of(start, end)
