"""What OpenStreetMap's tags mean for a vehicle: where it may drive, which way, and how fast."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from solver.formats.planner.units import KILOMETRES
from solver.model.streets import MAIN_ROAD, SIDE_WAY, STREET

Tags: TypeAlias = Mapping[str, str]

# A way is for any drive, only for reaching a site, or only for one that nothing else reaches.
THROUGH, LOCAL, LAST_RESORT = range(3)

SHARE_OF_LIMIT = 0.8  # of the speed limit, for junctions, bends and traffic
TUNNEL_METRES = 50.0
NO_STOPPING_METRES = 500.0


class _RoadClass(NamedTuple):
    rank: int
    usual_kmh: float  # where no limit is mapped
    top_kmh: float = math.inf  # whatever the limit


ROAD_CLASSES = {
    "motorway": _RoadClass(MAIN_ROAD, 95),
    "trunk": _RoadClass(MAIN_ROAD, 70),
    "primary": _RoadClass(MAIN_ROAD, 50),
    "secondary": _RoadClass(MAIN_ROAD, 45),
    "tertiary": _RoadClass(MAIN_ROAD, 40, 60),
    **{
        f"{name}_link": _RoadClass(MAIN_ROAD, 35, 50)
        for name in ("motorway", "trunk", "primary", "secondary", "tertiary")
    },
    "unclassified": _RoadClass(STREET, 30, 50),
    "residential": _RoadClass(STREET, 25, 30),
    "road": _RoadClass(STREET, 25, 30),
    "living_street": _RoadClass(STREET, 10, 15),
    "service": _RoadClass(SIDE_WAY, 15, 20),
    "track": _RoadClass(SIDE_WAY, 10, 20),
    "pedestrian": _RoadClass(SIDE_WAY, 5, 10),
}

_OPEN = {"yes", "permissive", "designated", "official"}
_LOCAL = {"destination", "delivery", "customers", "discouraged"}
_CLOSED = {
    *("no", "private", "agricultural", "forestry", "emergency", "military", "permit"),
    *("psv", "bus", "residents", "restricted"),
}
_LOCAL_SERVICES = {"driveway", "parking_aisle", "drive-through"}
_PASSABLE_BARRIERS = {
    *("no", "gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "entrance", "arch"),
    *("toll_booth", "border_control", "cattle_grid", "height_restrictor", "sally_port", "kerb"),
}
_NAMED_LIMITS_KMH = {"urban": 50, "rural": 80, "living_street": 10, "walk": 7}
_TONNES_OR_METRES = {"kg": 0.001, "lbs": 0.000453592, "st": 0.907185, "ft": 0.3048, "cm": 0.01}
_MEASURE = re.compile(r"\s*(\d+(?:[.,]\d+)?)\s*([a-z']*)\s*(\d+(?=\"))?")


class Passage(NamedTuple):
    """How a vehicle may use a way."""

    forward_kmh: float  # 0 where it may not drive
    backward_kmh: float
    rank: int
    use: int  # THROUGH, LOCAL or LAST_RESORT
    aloofness: float  # metres by which it seems to lie below a site, when sites are placed


@dataclass(frozen=True)
class Profile:
    """A kind of vehicle."""

    modes: tuple[str, ...]  # OpenStreetMap's names for it, the narrowest first
    top_kmh: float
    sizes: Mapping[str, float] = field(default_factory=dict)  # by the tag that limits each

    def passage(self, tags: Tags) -> Passage | None:
        """None for a way that is closed to it."""
        highway, access = tags["highway"], self._access(tags)
        if _is_impassable(tags):
            return None
        exceeded = list(self._exceeded(tags))
        if not all(_exempts_local_traffic(tags.get(f"{key}:conditional", "")) for key in exceeded):
            return None
        forward, backward = (
            self._speed(tags, way) if self._may_drive(tags, way) else 0.0
            for way in ("forward", "backward")
        )
        if not forward and not backward:
            return None
        local = bool(exceeded) or access == "local" or highway in ("track", "pedestrian")
        local = local or tags.get("service") in _LOCAL_SERVICES
        use = LAST_RESORT if highway == "pedestrian" and not access else LOCAL if local else THROUGH
        return Passage(forward, backward, ROAD_CLASSES[highway].rank, use, _aloofness(tags, use))

    def is_stopped_by(self, tags: Tags) -> bool:
        """Whether it cannot pass a node with these tags."""
        if any(self._exceeded(tags)):
            return True
        if "barrier" not in tags:
            return False
        if access := self._access(tags):
            return access == "closed"
        return tags["barrier"] not in _PASSABLE_BARRIERS or tags.get("locked") == "yes"

    def restriction(self, tags: Tags) -> str:
        """Such as "no_left_turn"; empty where the relation does not bind it."""
        if set(self.modes) & {mode.strip() for mode in tags.get("except", "").split(";")}:
            return ""
        if tags.get("type", "").partition(":")[2] not in ("", *self.modes):
            return ""
        kind = self._narrowest(tags, "restriction")
        return kind if kind.startswith(("no_", "only_")) and not kind.endswith("_on_red") else ""

    def _narrowest(self, tags: Tags, key: str, ending: str = "") -> str:
        """The value of a tag, or of its variant for this kind of vehicle."""
        names = (*(f"{key}:{mode}{ending}" for mode in self.modes), key + ending)
        return next((tags[name] for name in names if name in tags), "")

    def _access(self, tags: Tags, ending: str = "") -> str:
        """One of "open", "local" and "closed"; empty where the tags do not say."""
        for mode in (*self.modes, "access"):
            if value := tags.get(mode + ending) or tags.get(mode):
                values = {part.strip() for part in value.split(";")}
                for meaning, words in (("open", _OPEN), ("local", _LOCAL), ("closed", _CLOSED)):
                    if values & words:
                        return meaning
        return ""

    def _may_drive(self, tags: Tags, way: str) -> bool:
        if self._access(tags, f":{way}") == "closed":
            return False
        implied = (
            tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
        )
        oneway = self._narrowest(tags, "oneway") or ("yes" if implied else "no")
        against = ("-1", "reverse") if way == "forward" else ("yes", "true", "1")
        return oneway not in (*against, "reversible")

    def _speed(self, tags: Tags, way: str) -> float:
        road = ROAD_CLASSES[tags["highway"]]
        text = self._narrowest(tags, "maxspeed", f":{way}") or self._narrowest(tags, "maxspeed")
        limit = _speed_limit(text)
        speed = SHARE_OF_LIMIT * limit if limit else road.usual_kmh
        return min(speed, road.top_kmh, self.top_kmh)

    def _exceeded(self, tags: Tags) -> Iterator[str]:
        """The limits for which it is too heavy or too large."""
        for key, size in self.sizes.items():
            if key in tags and size > _tonnes_or_metres(tags[key]):
                yield key


_TRUCK_SIZES = {
    **dict.fromkeys(["maxweight", "maxweight:hgv", "maxweightrating", "maxweightrating:hgv"], 18.0),
    **dict.fromkeys(["maxheight", "maxheight:physical"], 3.5),
    **dict.fromkeys(["maxwidth", "maxwidth:physical"], 2.5),
    "maxlength": 9.0,
}
PROFILES = {
    "truck": Profile(("hgv", "motor_vehicle", "vehicle"), 80, _TRUCK_SIZES),
    "car": Profile(("motorcar", "motor_vehicle", "vehicle"), 120),
}


def _is_impassable(tags: Tags) -> bool:
    return (
        (tags.get("area") == "yes" and tags["highway"] != "pedestrian")
        or tags.get("service") == "emergency_access"
        or tags.get("smoothness") == "impassable"
        or tags.get("tracktype") in ("grade4", "grade5")
    )


def _aloofness(tags: Tags, use: int) -> float:
    """A bin above a tunnel, or beside a motorway, is served from another street if there is one."""
    if use == LAST_RESORT or "motorway" in tags["highway"] or tags.get("motorroad") == "yes":
        return NO_STOPPING_METRES
    return 0.0 if tags.get("tunnel", "no") in ("no", "building_passage") else TUNNEL_METRES


def _exempts_local_traffic(condition: str) -> bool:
    return re.search(r"\bnone\s*@[^;]*\b(destination|delivery)", condition) is not None


def _speed_limit(text: str) -> float:
    """In km/h, from "50", "30 mph", "DE:urban" or "DE:zone30"; 0 where there is no figure."""
    if number := re.search(r"\d+", text):
        return int(number[0]) * (KILOMETRES["mi"] if "mph" in text else 1.0)
    return _NAMED_LIMITS_KMH.get(text.rpartition(":")[2], 0.0)


def _tonnes_or_metres(text: str) -> float:
    """From 7.5, 3500 kg or 12'6"; infinity for a word such as "none"."""
    if not (found := _MEASURE.match(text.lower())):
        return math.inf
    number = float(found[1].replace(",", "."))
    if found[2] == "'":
        return (number + int(found[3] or 0) / 12) * _TONNES_OR_METRES["ft"]
    return number * _TONNES_OR_METRES.get(found[2], 1.0)
