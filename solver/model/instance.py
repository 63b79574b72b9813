"""One problem to solve, whatever file it came from."""

from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from solver.model.arrays import Flags, Floats, Integers
from solver.model.fleet import VehicleType
from solver.model.network import Network
from solver.model.plan import Tour

# With the most tips, and a depot for each vehicle type, sites still have 16-bit numbers.
MAX_CUSTOMERS = 30_000
MAX_MATRIX_CUSTOMERS = 10_000  # where all distances are held, which then take 800 MB
MAX_DAYS = 128

Rules: TypeAlias = Literal["default", "paper", "classic"]
Flow: TypeAlias = Literal["collect", "deliver"]
Service: TypeAlias = Literal["visits", "waiting"]


@dataclass(frozen=True)
class Units:
    """What the numbers mean. Empty where the source does not say, as in the benchmarks."""

    distance: str = ""
    time: str = ""
    load: str = ""
    emissions: str = ""


@dataclass(frozen=True, eq=False)
class ClassicRules:
    """What Cordeau's PVRP needs beyond the service-choice model. Entry 0 is the depot."""

    visit_load: Floats
    patterns: tuple[Flags, ...]  # for each site, [pattern, day]


@dataclass(frozen=True)
class Break:
    """The rest of a route that is out from `earliest` to `latest`. It begins between the two."""

    minutes: float
    earliest: float
    latest: float


@dataclass(frozen=True, eq=False)
class Instance:
    """Depots, customers, tips, a fleet and a repeating horizon.

    Site 0 is a depot. The customers follow in input order, and then any tips and further depots.
    `network`, `service_time`, `ids`, `details`, `opens`, `closes` and `access` cover all sites.
    The other arrays end with the last customer, and their entry 0 means nothing.

    A gap is the number of days since the previous visit, cyclically. Clock times are minutes after
    the midnight that begins a route's day, so those of a night round pass 1,440.
    """

    name: str
    days: int
    network: Network
    vehicle_capacity: float  # infinity for no limit
    daily_demand: Floats
    storage: Floats  # what a customer can hold; infinity for no limit
    service_time: Floats
    min_visits: Integers  # at least 1
    max_visits: Integers
    min_gap: Integers
    max_gap: Integers
    allowed_days: Flags  # [site, day]; a closed day is false for everyone
    vehicles: int | None = None  # routes a day; None for no limit
    shift: float | None = None  # travel plus service time of a route; None for no limit
    emission_factor: float = 1.0  # emissions for a unit of distance
    classic: ClassicRules | None = None
    units: Units = Units()
    ids: tuple[str, ...] = ()  # a site's name as typed; empty where sites are only numbered
    details: dict[str, tuple[str, ...]] = field(default_factory=dict)  # other columns, by site
    first_day: str = ""  # an ISO date or an English weekday; empty where days are only numbered
    notes: tuple[str, ...] = ()  # what the reader understood, for people; no part of the problem
    # The rules of a real collection. At their defaults, this is the paper's model.
    tips: tuple[int, ...] = ()  # the sites at which a vehicle unloads or refills; depots may be
    return_loaded: bool = False  # whether a collecting vehicle may come home without unloading
    flow: Flow = "collect"
    # [site, day]: when service may start; at a depot, when routes may leave and must be back.
    # Both are given or neither. A site is shut on a day on which it closes before it opens.
    opens: Floats | None = None
    closes: Floats | None = None  # infinity for no limit
    day_start: float = 0.0  # the earliest departure
    rest: Break | None = None
    vehicle_types: tuple[VehicleType, ...] = ()  # set them through `with_vehicle_types`
    access: Flags | None = None  # [site, type]: who may serve a customer, or unload at a tip
    load_per_visit: Floats | None = None  # moved by each visit, beside what has gathered
    visits_per_week: Integers | None = None  # exactly so many in days 1-7, 8-14, ...; 0 for no rule
    optional: Flags | None = None  # may have no visit at all; if it has one, all its rules bind
    # What counts as service, and what a dispatcher asks of the days.
    service: Service = "visits"
    priority: Floats | None = None  # a customer's weight in the service measure
    even_spacing: bool = False  # gaps have the least sum of squares that the other rules permit
    same_weekdays: bool = False
    today: Tour | None = None  # the plan that is driven now, which may break rules
    max_changes: int | None = None  # customers whose days may differ from today's
    left_out: tuple[str, ...] = ()  # rows with a mistake, and why; no part of the problem

    @property
    def customers(self) -> int:
        return len(self.daily_demand) - 1

    @property
    def sites(self) -> int:
        """The number of depots, customers and tips."""
        return len(self.service_time)

    def fleet(self, rules: Rules) -> int | None:
        """The most routes a day under these rules; None for no limit."""
        return None if rules == "paper" else self.vehicles

    def types(self, rules: Rules = "default") -> tuple[VehicleType, ...]:
        """The vehicle types under these rules: those listed, or else the one that the keys give."""
        short = VehicleType(
            "1", self.vehicle_capacity, self.vehicles, self.shift, self.emission_factor
        )
        listed = self.vehicle_types or (short,)
        return tuple(replace(kind, count=None) for kind in listed) if rules == "paper" else listed

    def with_vehicle_types(self, types: tuple[VehicleType, ...]) -> "Instance":
        """The instance with this fleet. The fields for one type then hold its bounds."""
        counts = [kind.count for kind in types if kind.count is not None]
        shifts = [kind.shift for kind in types if kind.shift is not None]
        return replace(
            self,
            vehicle_types=types,
            vehicle_capacity=max(kind.capacity for kind in types),
            vehicles=sum(counts) if len(counts) == len(types) else None,
            shift=max(shifts) if len(shifts) == len(types) else None,
            emission_factor=max(kind.emission_factor for kind in types),
        )

    def must_unload_last(self, kind: VehicleType) -> bool:
        """Whether its last call is a tip. Where its own depot is one, coming home is unloading."""
        if not self.tips or self.flow != "collect" or self.return_loaded:
            return False
        return kind.depot not in self.tips

    def newer_rules(self) -> list[str]:
        """The names of its rules that lie beyond the paper's model."""
        types, first = self.types(), self.types()[0]
        present = {
            "tips": bool(self.tips),
            "opening hours": self.opens is not None,
            "a break": self.rest is not None,
            "several vehicle types": len(types) > 1 or first.depot != 0,
            "sites that only some vehicles reach": self.access is not None,
            "emissions that depend on the load": any(kind.load_emissions for kind in types),
            "emissions for each route": any(kind.route_emissions for kind in types),
            "a load for each visit": self.load_per_visit is not None,
            "visits per week": self.visits_per_week is not None,
            "optional customers": self.optional is not None,
            "priorities": self.priority is not None,
            "service=waiting": self.service == "waiting",
            "even spacing": self.even_spacing,
            "the same weekdays": self.same_weekdays,
            "a limit on changes": self.max_changes is not None,
        }
        return [name for name, has in present.items() if has]
