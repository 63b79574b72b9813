"""One run as one HTML file, which needs nothing else."""

import base64
import hashlib
import math
import shlex
from importlib import resources
from typing import Any

import numpy as np
from jinja2 import Environment, StrictUndefined

from solver.model.fleet import VehicleType
from solver.model.instance import Instance
from solver.model.streets import CREDIT, CREDIT_LINK
from solver.model.wording import amount, counted
from solver.report import packing
from solver.report.axes import as_good_as
from solver.report.choice import knee
from solver.report.packing import Packed, pack_plans
from solver.report.page_data import front_data, instance_data, today_data, typeset
from solver.report.street_packing import pack_streets
from solver.report.summary import best_service, least_cost, run_caveats, units_note
from solver.report.today import today_of
from solver.results import Result

SCRIPTS = ("common", "plans", "streets", "front", "map", "vehicles", "overview", "calendar", "main")
_TYPES_NAMED = 4


def webpage(result: Result, output: str) -> str:
    """The page of a run that has plans. `output` is its results folder, as the user names it."""
    instance, style = result.instance, _source("report.css")
    data = _data(result)
    data["command"] = shlex.join(
        ["python", "-m", "solver", "export", output, "--run", result.run_id]
    )
    notes = run_caveats(result)
    if (kept := len(data["front"]["plan"])) < len(result.front):
        notes.append(
            f"To stay small, this page holds {kept:,} of the run's {len(result.front):,} "
            "plans, evenly spread. Export reaches them all."
        )
    script = "\n".join(['"use strict";', *(_source(f"{name}.js") for name in SCRIPTS)])
    environment = Environment(autoescape=True, undefined=StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.from_string(_source("report.html")).render(
        name=instance.name,
        facts=_facts(result),
        notes=notes,
        left_out=instance.left_out,
        least_cost=least_cost(result.front),
        best_service=best_service(instance),
        map_note=_map_note(instance),
        credit=(CREDIT, CREDIT_LINK) if instance.network.streets else None,
        footer=f"{typeset(units_note(instance))} Run {result.run_id}: {result.algorithm}, "
        f"{result.rules} rules, seed {result.run['seed']}.",
        data=data,
        style=style,
        script=script,
        style_hash=_hash(style),
        script_hash=_hash(script),
    )


def _data(result: Result) -> dict[str, Any]:
    today = today_of(result)
    marked = {"knee": knee(result.front)}
    if today and (match := as_good_as(result, today.figures.service)) is not None:
        marked["asToday"] = match
    packed, streets = _packed(result, list(marked.values()))
    return instance_data(result) | {
        "front": front_data(result, packed.kept),
        "today": today_data(today) if today else None,
        **{name: int(np.searchsorted(packed.kept, at)) for name, at in marked.items()},
        "blocks": packed.blocks,
        "plansPerBlock": packing.PLANS_PER_BLOCK,
        "routeFigures": packing.ROUTE_FIGURES,
        "streets": streets,
    }


def _packed(result: Result, needed: list[int]) -> tuple[Packed, dict[str, Any] | None]:
    """As many plans as fit, and any streets with those plans' legs."""
    limit = packing.MAX_PACKED_BYTES
    if result.instance.network.streets is None:
        return pack_plans(result, needed, limit), None
    room, plans = limit / 2, result.plans()
    while True:
        packed = pack_plans(result, needed, room)
        streets = pack_streets(
            result.instance, result.rules, [plans[at].tour for at in packed.kept]
        )
        used = sum(map(len, packed.blocks))
        fits = used + len(streets["lines"]) + len(streets["legs"]) <= limit
        if fits or len(packed.kept) <= len(needed) + 2:
            return packed, streets
        room = used / 4  # most legs are in many plans, so they dwindle slowly


def _source(name: str) -> str:
    return (resources.files("solver.report") / "page" / name).read_text(encoding="utf-8")


def _hash(source: str) -> str:
    """Lets the browser run this source and nothing else."""
    return "sha256-" + base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()


def _facts(result: Result) -> list[str]:
    instance, types = result.instance, result.instance.types(result.rules)
    facts = [counted(instance.customers, "customer"), counted(instance.days, "day")]
    if len(types) <= _TYPES_NAMED:
        facts += [_vehicles(instance, kind, named=len(types) > 1) for kind in types]
    else:
        facts.append(counted(len(types), "vehicle type"))
    if len(shifts := {kind.shift for kind in types}) == 1 and (shift := shifts.pop()) is not None:
        facts.append(f"shifts of {amount(shift, instance.units.time)}")
    if instance.tips:
        facts.append(counted(len(instance.tips), "tip"))
    return [*facts, counted(len(result.front), "plan")]


def _vehicles(instance: Instance, kind: VehicleType, named: bool) -> str:
    """Such as "2 vehicles holding 21 m³"."""
    if named:
        text = f"{kind.name}: {'any number' if kind.count is None else kind.count}"
    else:
        text = counted(kind.count, "vehicle") if kind.count else "any number of vehicles"
    if math.isfinite(kind.capacity):
        text += f" holding {amount(kind.capacity, typeset(instance.units.load))}"
    return text


def _map_note(instance: Instance) -> str:
    if instance.network.coordinates is None:
        return "A sketch: there are no coordinates, so sites are placed by their distances."
    if instance.network.streets:
        return "Routes follow the streets, dashed from and to the depot."
    return "Lines show the order of stops, not the streets."
