"""One plan, laid out as the routes and rows that every export shares."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple, TypeAlias

from solver.formats.planner.headings import heading_forms
from solver.model.checker import check
from solver.model.fleet import VehicleType
from solver.model.plan import Tour
from solver.model.routes import measure
from solver.model.timetable import REST_BEFORE
from solver.model.wording import day_date, site_id, weekday
from solver.report.axes import figures_of
from solver.report.sheet_rows import REFILL, UNLOAD
from solver.report.summary import days_text, has_clock, has_loads, named_units, time_of_day
from solver.report.today import today_of
from solver.results import Result

Value: TypeAlias = str | int | float | None
Row: TypeAlias = dict[str, Value]

# Simplified headings that a customer's own column must not have: always, and with these columns.
_OURS = "day weekday date vehicle stop id lat lon x y load onboard leg legtodepot arrival kind"
_OURS += " visits days dayssincelastvisit"
_OURS_WITH_A_CLOCK = "leavedepot arrive wait start break backatdepot"


class Call(NamedTuple):
    """A stop at a customer or a tip. The fields are those of `routes.Calls`."""

    site: int
    is_tip: bool
    gap: int
    load: float
    on_board: float
    leg_distance: float
    arrival: float
    wait: float
    start: float
    rest: int


@dataclass(frozen=True)
class Route:
    day: int  # from 0
    vehicle: int | str
    kind: VehicleType
    calls: list[Call]
    load: float
    distance: float
    emissions: float
    duration: float
    departure: float
    back: float
    rest_start: float  # NaN with no break
    home_distance: float

    @property
    def customers(self) -> list[int]:
        return [call.site for call in self.calls if not call.is_tip]

    @property
    def path(self) -> list[int]:
        """Its sites, from depot to depot."""
        return [self.kind.depot, *(call.site for call in self.calls), self.kind.depot]


class Schedule:
    """A plan's routes under headings that name their units.

    Vehicles are numbered within each day, unless `vehicle_names` has an entry a route.
    """

    def __init__(self, result: Result, tour: Tour, vehicle_names: Sequence[str] = ()) -> None:
        self.result, self.tour, self.instance = result, tour, result.instance
        self.units = named_units(self.instance)
        self.figures = figures_of(check(self.instance, result.rules, [tour]))
        self.routes = _routes(result, tour, vehicle_names)
        self.today = today_of(result)
        self.changes = {c.site: c for c in self.today.changes(tour)} if self.today else {}
        self.has_clock, self.has_loads = has_clock(self.instance), has_loads(self.instance)
        self.has_types = len(self.instance.types()) > 1
        self.has_depots = len({kind.depot for kind in self.instance.types()}) > 1
        self._details = {
            self._heading(name): cells for name, cells in self.instance.details.items()
        }

    def headings(self) -> list[str]:
        """Those of `stop_rows`, which a plan with no routes has too."""
        call = Call(1, False, *[0] * 8)
        return list(self.stop_rows(Route(0, 1, self.instance.types()[0], [call], *[0.0] * 8))[0])

    def site_row(self, site: int) -> Row:
        details = {heading: cells[site] for heading, cells in self._details.items()}
        return {"id": site_id(self.instance, site), **details}

    def when(self, day: int) -> Row:
        name, date = weekday(self.instance, day), day_date(self.instance, day)
        known: Row = {"weekday": name, "date": date.isoformat() if date else ""}
        return {"day": day + 1} | {heading: text for heading, text in known.items() if text}

    def totals(self, route: Route) -> Row:
        units, stops = self.units, len(route.customers)
        row = self._which(route) | {
            "stops": stops,
            f"load ({units.load})": rounded(route.load),
            f"distance ({units.distance})": rounded(route.distance),
            f"time ({units.time})": rounded(route.duration),
            f"emissions ({units.emissions})": rounded(route.emissions),
        }
        if self.instance.tips:
            row["calls at a tip"] = len(route.calls) - stops
        if self.has_clock:
            row["leave depot"] = time_of_day(self.instance, route.departure)
            row["back at depot"] = time_of_day(self.instance, route.back)
        return row | self._vehicle(route)

    def stop_rows(self, route: Route) -> list[Row]:
        """A row for each call. A column that only some rules need follows those of all."""
        which, vehicle, units = self._which(route), self._vehicle(route), self.units
        rows = []
        for number, call in enumerate(route.calls, 1):
            last = number == len(route.calls)
            row = which | {"stop": number} | self.site_row(call.site) | self._where(call.site)
            row |= {
                "days since last visit": None if call.is_tip else call.gap,
                f"load ({units.load})": rounded(call.load),
                f"on board ({units.load})": rounded(call.on_board),
                f"arrival ({units.time} after start)": rounded(call.arrival - route.departure),
                f"leg ({units.distance})": rounded(call.leg_distance),
                f"leg to depot ({units.distance})": rounded(route.home_distance) if last else None,
            }
            if self.instance.tips:
                row["action"] = self.action(call)
            if self.has_clock:
                row |= self._times(route, call, number == 1, last)
            if self.today:
                change = self.changes.get(call.site)
                row["changed from"] = days_text(self.instance, change.before) if change else ""
            rows.append(row | vehicle)
        return rows

    def action(self, call: Call) -> str:
        if call.is_tip:
            return UNLOAD if self.instance.flow == "collect" else REFILL
        return self.instance.flow if self.has_loads else "visit"

    def _heading(self, detail: str) -> str:
        """The user's heading, unless `check` or a reader could take it for one of ours."""
        further = {
            _OURS_WITH_A_CLOCK: self.has_clock,
            "action": self.instance.tips,
            "vehicletype": self.has_types,
            "depot": self.has_depots,
            "changedfrom daystoday daysplanned": self.today,
        }
        ours = " ".join([_OURS, *(words for words, present in further.items() if present)])
        return f"customer's {detail}" if heading_forms(detail) & set(ours.split()) else detail

    def _which(self, route: Route) -> Row:
        return self.when(route.day) | {"vehicle": route.vehicle}

    def _vehicle(self, route: Route) -> Row:
        row: Row = {"vehicle type": route.kind.name} if self.has_types else {}
        return row | (
            {"depot": site_id(self.instance, route.kind.depot)} if self.has_depots else {}
        )

    def _where(self, site: int) -> Row:
        """A site's position, in the list's own numbers."""
        network = self.instance.network
        if network.listed_coordinates is not None:
            return dict(zip("xy", network.listed_coordinates[site].tolist(), strict=True))
        if network.coordinates is None:
            return {}
        x, y = network.coordinates[site].tolist()
        return {"lat": y, "lon": x} if network.geographic else {"x": x, "y": y}

    def _times(self, route: Route, call: Call, first: bool, last: bool) -> Row:
        instance = self.instance
        row: Row = {
            "leave depot": time_of_day(instance, route.departure) if first else None,
            "arrive": time_of_day(instance, call.arrival),
            f"wait ({self.units.time})": rounded(call.wait) or None,
            "start": time_of_day(instance, call.start),
        }
        if instance.rest is not None:
            row["break"] = ""
        if instance.rest is not None and call.rest:
            ends = route.rest_start, route.rest_start + instance.rest.minutes
            span = " to ".join(str(time_of_day(instance, time)) for time in ends)
            row["break"] = f"{span}, {'before' if call.rest == REST_BEFORE else 'after'} this stop"
        return row | {"back at depot": time_of_day(instance, route.back) if last else None}


def _routes(result: Result, tour: Tour, vehicle_names: Sequence[str]) -> list[Route]:
    routes, calls = measure(result.instance, result.rules, [tour])
    all_calls = list(map(Call, *(getattr(calls, name).tolist() for name in Call._fields)))
    offsets, types = routes.call_offsets, result.instance.types()
    figures = [field.name for field in fields(Route) if field.type is float]
    return [
        Route(
            int(routes.day[route]),
            vehicle_names[route] if vehicle_names else int(routes.vehicle[route]) + 1,
            types[routes.vehicle_type[route]],
            all_calls[offsets[route] : offsets[route + 1]],
            *(float(getattr(routes, name)[route]) for name in figures),
        )
        for route in range(len(routes.day))
    ]


def rounded(value: float) -> float:
    return round(float(value), 6) + 0.0  # the sum turns -0.0 into 0.0
