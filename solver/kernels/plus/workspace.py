"""The settings and scratch space of one annealing search."""

from typing import NamedTuple

import numpy as np

from solver.kernels.customers import CUSTOMER
from solver.kernels.plus.state import LIMITS, ROUTE, TOTALS
from solver.kernels.problem import Problem
from solver.kernels.random import Generator, new_generator
from solver.model.arrays import Flags, Floats, Integers, Records

MAX_PLACES = 128
MAX_TROUBLED = 64

CONTROL = np.dtype(
    [
        # The search minimises cost + penalties - price * score + pull * (score - target) ** 2.
        ("price", np.float64),
        ("pull", np.float64),
        ("target", np.float64),
        ("temperature", np.float64),
        ("edge", np.float64),  # the cost of the plan's mean leg, which is the scale of all noise
        ("rate", np.float64),  # the mean cost of a unit of distance
        ("grain", np.float64),  # what a visit typically adds to the score
        ("tie_heat", np.float64),  # the share of the temperature for steps that emit the same
        ("hope", np.float64),  # what a half-done step may yet save, by unloadings or level hours
        ("repeats", np.int64),  # of the searched period in the horizon
        ("focus_count", np.int64),
        # The course of an anneal. Its heat is in mean legs, and its progress runs from 0 to 1.
        *((name, np.float64) for name in ("heat", "cold", "done", "until", "urgency")),
        ("first_floors", np.float64, LIMITS),
        ("limits", np.float64, LIMITS),  # the size of each, which scales what is tolerated
        ("softness", np.float64),  # at first, as a share of the smallest capacity
        ("smallest_capacity", np.float64),  # 0 where loads have no soft limit
        ("loose_share", np.float64),  # the chance that it begins loose
        ("is_loose", np.bool_),
        ("holds", np.bool_),  # whether the price moves until the plan has the target's score
        # The mix of steps.
        ("reorder_share", np.float64),
        ("reconnect_share", np.float64),
        ("retype_share", np.float64),
        ("retip_share", np.float64),
        ("window_share", np.float64),
        ("horizon_share", np.float64),
        ("bias_share", np.float64),
        ("chase_share", np.float64),
        ("reorder_size", np.int64),
        ("replan_size", np.int64),
        ("near_stops", np.int64),
        ("mending_steps", np.int64),  # added to a run of steps while a limit is broken
        ("tries_both_sides", np.bool_),  # of each near stop
        # How penalties adapt.
        ("floors", np.float64, LIMITS),  # the least price of each excess
        ("tolerated", np.float64, LIMITS),  # the excess that a route may have at its old rate
        ("steers", np.bool_),  # whether the common prices rise while any route breaks a limit
        ("rise", np.float64),
        ("decay", np.float64),
        ("period", np.int64),  # steps between adaptations
        ("change_price", np.float64),  # of a customer whose days differ from today's
        # What the kernels keep track of.
        ("step", np.int64),
        ("anchor", np.int64),  # the customer near whom steps linger
        ("shunned_tip", np.int64),  # one that this step does not choose
        ("keeps_tips", np.bool_),  # whether this step moves a tip's call without changing the tip
        ("journal_length", np.int64),
        ("edited_count", np.int64),
        ("pending_count", np.int64),
        ("troubled_count", np.int64),
        ("steps_since_adapting", np.int64),
        ("steps_before_offering", np.int64),
        ("misses", np.float64),
    ],
    align=True,
)
CHANGE = np.dtype(
    [
        *((name, np.uint16) for name in ("kind", "day", "route", "customer", "before", "after")),
        ("value", np.uint16),  # the earlier gap, tip or vehicle type
        ("leg_in", np.float64),
        ("leg_out", np.float64),
    ],
    align=True,
)
ROUTE_NAME = np.dtype([("day", np.uint16), ("route", np.uint16)])
PENDING = np.dtype(
    [("customer", np.uint16), ("gap", np.uint16), ("visits", np.uint16), ("order", np.float64)],
    align=True,
)
# A visit with a load costs `cost + slope * load + penalty * strain(load - room, softness)` there.
PLACE = np.dtype(
    [
        *((name, np.float64) for name in ("cost", "room", "softness", "penalty", "slope")),
        *((name, np.uint16) for name in ("route", "before", "vehicle", "tip_before", "tip_after")),
    ],
    align=True,
)
# A day on which the customer being placed could be visited.
OPTION = np.dtype([(name, np.uint16) for name in ("day", "offset", "kept", "gap")])
QUOTE = np.dtype([("cost", np.float64), ("place", np.uint32)], align=True)
PATH = np.dtype([("cost", np.float64), ("option", np.uint32), ("level", np.uint32)])
# A stop of the route whose unloadings are being chosen.
UNLOADING = np.dtype(
    [
        ("cost", np.float64),  # the least for the route so far, unloading here
        ("load", np.float64),  # of the route so far
        *((name, np.uint16) for name in ("site", "tip", "previous", "queued", "earlier_tip")),
    ],
    align=True,
)


class Workspace(NamedTuple):
    control: Records  # one CONTROL
    generator: Generator
    focus: Integers  # the customers around whom steps may begin
    journal: Records  # CHANGE: what the current step has done
    edited: Records  # ROUTE_NAME: the routes that it has edited
    earlier_routes: Records  # ROUTE: those, as they were before it
    earlier_totals: Records  # one TOTALS
    pending: Records  # PENDING: customers taken out and not yet put back
    marked: Flags  # by site: whether pending
    open_days: Flags  # the days on which the current step may place visits
    day_bias: Floats
    troubled: Records  # ROUTE_NAME: routes last seen breaking a limit
    near: Integers
    lifted_tips: Integers  # of the stops in `near`, while a route is moved to another day
    seen: Flags  # by site: whether the leg out of it is already a candidate
    candidates: Records  # PLACE, with only its route, its stop before, and the detour as cost
    places: Records  # PLACE, [option, place]: where one customer could go on each day
    options: Records  # OPTION
    even_limits: Records  # one CUSTOMER: the limits of the one being placed, under even spacing
    quotes: Records  # QUOTE, [option, gap]: the best place for a visit with that gap's load
    paths: Records  # PATH, [option, visits so far]
    unloadings: Records  # UNLOADING
    estimates: Floats  # [site, day]: a sweep's last known price of adding or dropping a visit


def new_workspace(problem: Problem) -> Workspace:
    sites, days = problem.size + 1, problem.days
    return Workspace(
        control=np.zeros(1, CONTROL),
        generator=new_generator(0),
        focus=np.arange(1, sites),
        journal=np.zeros(24 * sites * days, CHANGE),
        edited=np.zeros(days * problem.fleet, ROUTE_NAME),
        earlier_routes=np.zeros(days * problem.fleet, ROUTE),
        earlier_totals=np.zeros(1, TOTALS),
        pending=np.zeros(sites, PENDING),
        marked=np.zeros(sites, bool),
        open_days=np.zeros(days, bool),
        day_bias=np.zeros(days),
        troubled=np.zeros(MAX_TROUBLED, ROUTE_NAME),
        near=np.zeros(max(2 * sites, MAX_PLACES), np.uint16),
        lifted_tips=np.zeros(2 * sites, np.uint16),
        seen=np.zeros(sites, bool),
        candidates=np.zeros(MAX_PLACES, PLACE),
        places=np.zeros((days, MAX_PLACES), PLACE),
        even_limits=np.zeros(1, CUSTOMER),
        options=np.zeros(days, OPTION),
        quotes=np.zeros((days, days + 1), QUOTE),
        paths=np.zeros((days, days + 2), PATH),
        unloadings=np.zeros(sites + 1, UNLOADING),
        estimates=np.full((sites, days), np.inf),
    )
