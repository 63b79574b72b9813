"""The rows of a route sheet, gathered into each vehicle's day."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from solver.analysis.spreadsheet_text import restore
from solver.formats.planner.days import Calendar
from solver.formats.planner.findings import Findings, listed, quoted
from solver.formats.planner.table import Table
from solver.model.day_sets import WEEK
from solver.model.instance import Instance
from solver.model.wording import counted, site_id

ROUTES_SHEET = "Routes"  # of an exported workbook
DAY_COLUMNS = ("day", "date", "weekday")
HOME = -1  # the word "depot", where several depots leave it to the vehicle's type
UNLOAD, REFILL = "unload", "refill"  # as the column `action` marks a call at a tip

_TIP_WORDS = ("tip", UNLOAD, REFILL, "reload", "dump")
_BREAK_WORDS = ("break", "lunch", "rest")


class Stop(NamedTuple):
    number: float
    row: int
    site: int
    unloads: bool  # the sheet says so, which tells a call at a depot from the route's end


@dataclass
class Duty:
    """What one vehicle does on one day."""

    day: int
    vehicle: str
    stops: list[Stop] = field(default_factory=list)
    vehicle_type: int | None = None  # where the sheet states it


class SheetRows:
    """Reads a table's cells, and keeps what was wrong and what was left open."""

    def __init__(self, table: Table, instance: Instance) -> None:
        self.table, self.instance = table, instance
        self.findings = Findings(table.label)
        self.calendar = Calendar(instance.days, instance.first_day)
        self._noted: dict[str, list[int]] = defaultdict(list)

    def note(self, row: int, text: str) -> None:
        self._noted[text].append(row)

    def notes(self) -> list[str]:
        lines = [] if "vehicle" in self.table else ["With no column 'vehicle', a day is one route."]
        for text, rows in self._noted.items():
            others = f" and {len(set(rows)) - 1:,} more" if len(set(rows)) > 1 else ""
            lines.append(f"Row {min(rows)}{others}: {text}.")
        return lines

    def duties(self, by_rows: bool) -> list[Duty]:
        """Each vehicle's day with its stops in order, day by day."""
        table = self.table
        numbers = [math.nan] * len(table) if by_rows else table.numbers("stop", self.findings)
        unloads = [loosely(text) in _TIP_WORDS for text in table.texts("action")]
        whose = zip(self._days(), self._vehicles(), self._types(), strict=True)
        what = zip(numbers, table.row_numbers, self._sites(), unloads, strict=True)
        self.findings.raise_any()
        duties: dict[tuple[int, str], Duty] = {}
        for (days, vehicle, kind), (number, row, site, marked) in zip(whose, what, strict=True):
            if site is None:
                continue
            for day in days:
                duty = duties.setdefault((day, vehicle), Duty(day, vehicle))
                above = duty.stops[-1].number if duty.stops else -math.inf
                duty.stops.append(Stop(above if math.isnan(number) else number, row, site, marked))
                self._set_type(duty, kind, row)
        self.findings.raise_any()
        for duty in duties.values():
            self._put_in_order(duty.stops)
        return sorted(duties.values(), key=lambda duty: duty.day)

    def _set_type(self, duty: Duty, kind: int | None, row: int) -> None:
        if duty.vehicle_type is None:
            duty.vehicle_type = kind
        elif kind is not None and kind != duty.vehicle_type:
            first, second = (
                quoted(self.instance.types()[t].name) for t in (duty.vehicle_type, kind)
            )
            vehicle = f"vehicle {quoted(duty.vehicle)} on day {duty.day + 1}"
            self.findings.add(
                f"row {row}", f"{vehicle} is of type {second} here, but {first} above"
            )

    def _put_in_order(self, stops: list[Stop]) -> None:
        written = stops.copy()
        stops.sort()
        if len({stop.number for stop in stops}) < len(stops) and not math.isinf(stops[-1].number):
            self.note(stops[0].row, "stops with the same number, or none, follow the rows")
        if moved := [new.row for old, new in zip(written, stops, strict=True) if old != new]:
            text = "stops follow their numbers, not the rows (--order=rows does the opposite)"
            self.note(min(moved), text)

    def _filled_down(self, name: str) -> list[str]:
        """A column in which, as under merged cells, an empty cell repeats the one above."""
        texts = self.table.texts(name)
        for index, text in enumerate(texts):
            if not text and index:
                texts[index] = texts[index - 1]
                self.note(self.table.row_numbers[index], f"an empty {name} repeats the one above")
            elif not text:
                self.findings.add(self.table.place(index, name), f"the {name} is missing")
        return texts

    def _vehicles(self) -> list[str]:
        if "vehicle" not in self.table:
            return ["1"] * len(self.table)
        spellings: dict[str, str] = {}
        names = map(restore, self._filled_down("vehicle"))
        return [spellings.setdefault(loosely(name), name) for name in names]

    def _days(self) -> list[set[int]]:
        table = self.table
        deciding, *others = (name for name in DAY_COLUMNS if name in table)
        days = [set[int]() for _ in range(len(table))]
        texts = self._filled_down(deciding)
        self.calendar.learn(texts)
        for index, text in enumerate(texts):
            try:
                days[index] = self._parse(text)
            except ValueError as error:
                self.findings.add(table.place(index, deciding), str(error))
        if "week" in table:
            self._keep_to_weeks(days)
        for name in others:
            for row, text, named in zip(table.row_numbers, table.texts(name), days, strict=True):
                try:
                    agrees = not text or named <= self._parse(text)
                except ValueError:
                    continue  # a spreadsheet has rewritten it, and it decides nothing
                if not agrees:
                    self.note(row, f"the {name} disagrees with the {deciding}, which decides")
        return days

    def _keep_to_weeks(self, days: list[set[int]]) -> None:
        """Narrow each row's weekdays to the weeks that it names. An empty cell is every week."""
        table, weeks = self.table, Calendar(math.ceil(self.instance.days / WEEK), None)
        for index, text in enumerate(table.texts("week")):
            try:
                named = weeks.parse(text) if not any(map(str.isalpha, text)) else None
            except ValueError:
                named = None
            if kept := {day for day in days[index] if named and day // WEEK in named}:
                days[index] = kept
            elif text:
                cause = "the week fits no day of the row, so the day alone decides"
                self.note(table.row_numbers[index], cause)

    def _parse(self, text: str) -> set[int]:
        if not self.instance.first_day and any(map(str.isalpha, text.lower().replace("day", ""))):
            raise ValueError(f"{quoted(text)} is no number, and this instance has no weekdays")
        days = self.calendar.parse(text)
        if text and not days:
            horizon = counted(self.instance.days, "day")
            raise ValueError(f"{quoted(text)} is not among the plan's {horizon}")
        return days

    def _types(self) -> list[int | None]:
        """Each row's vehicle type; None where it states none."""
        table, names = self.table, [kind.name for kind in self.instance.types()]
        known = {loosely(name): kind for kind, name in enumerate(names)}
        known |= {name: kind for kind, name in enumerate(names)}
        texts = [restore(text) for text in table.texts("vehicle type")]
        kinds = [known.get(text, known.get(loosely(text))) for text in texts]
        unknown = [index for index, text in enumerate(texts) if text and kinds[index] is None]
        if unknown and loosely(table.heading("vehicle type")) == "type" and set(kinds) == {None}:
            return kinds  # the customers' type, such as glass
        for index in unknown:
            cause = f"the fleet has no type {quoted(texts[index])}, only {listed(names)}"
            self.findings.add(table.place(index, "vehicle type"), cause)
        return kinds

    def _sites(self) -> list[int | None]:
        """Each row's site; None for a row that is no call."""
        table, instance = self.table, self.instance
        # A depot or tip that shares its id with a customer yields to the customer.
        order = [*range(instance.sites - 1, instance.customers, -1), *range(instance.customers + 1)]
        exact = {site_id(instance, site): site for site in order}
        loose: dict[str, list[str]] = defaultdict(list)
        for name in exact:
            loose[loosely(name)].append(name)
        # Only our own text files put an apostrophe before what looks like a formula.
        protected = table.grid.kind == "text"
        sites: list[int | None] = []
        for index, text in enumerate(table.texts("id")):
            spellings = (restore(text), text) if protected else (text, restore(text))
            fits = [name for name in spellings if name in exact][:1]
            near = loose.get(loosely(restore(text)), [])
            if not fits and len(near) == 1:
                fits = near
                if exact[near[0]]:
                    self.note(table.row_numbers[index], "the id fits but for case or leading zeros")
            sites.append(exact[fits[0]] if fits else self._by_word(index, text, near))
        return sites

    def _by_word(self, index: int, text: str, near: list[str]) -> int | None:
        """The site that a word such as "depot" or "tip" stands for. Any other is a finding."""
        instance, row, word = self.instance, self.table.row_numbers[index], loosely(text)
        if not near and (word == "depot" or (word == "0" and not instance.ids)):
            return HOME
        if not near and word in _BREAK_WORDS:
            self.note(row, "a row for the break is passed over, as all times are worked out afresh")
            return None
        if not near and word in _TIP_WORDS:
            near = [site_id(instance, tip) for tip in instance.tips]
            if len(near) == 1:
                self.note(row, f"{quoted(text)} is taken for the only tip, {quoted(near[0])}")
                return instance.tips[0]
        self.findings.add(self.table.place(index, "id"), _unknown(text, near, instance))
        return None


def loosely(name: str) -> str:
    """What is left of a name when a spreadsheet or a typist has been careless."""
    return name.lstrip("0") or "0" if name.isdecimal() else " ".join(name.casefold().split())


def _unknown(text: str, near: list[str], instance: Instance) -> str:
    if not text:
        return "the id is missing"
    if near:
        return f"{quoted(text)} could be {' or '.join(map(quoted, near))}"
    return f"{instance.name} has no customer {quoted(text)}"
