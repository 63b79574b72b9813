"""Choosing where and when a route unloads."""

import numpy as np

from solver.kernels.distances import distance_from, distance_to
from solver.kernels.jit import helper, inline, whole
from solver.kernels.plus.journal import measure_edited, retip
from solver.kernels.plus.state import NO_TIP, State, entry_site, vehicle_of, visit_load
from solver.kernels.plus.workspace import Workspace
from solver.kernels.problem import Problem
from solver.kernels.random import below
from solver.model.arrays import Record

SHUNNING = 8  # one step in so many does without one of the tips, which may be shut by then
REVIEWED_STOPS = (
    16  # a longer route that keeps its limits has its unloadings chosen anew less often
)


@inline
def draw_tip_habits(problem: Problem, work: Workspace) -> None:
    """Vary, from step to step, which tip is chosen."""
    control, tips = work.control[0], len(problem.tips) - 1
    shuns = tips > 1 and below(work.generator, SHUNNING) == 0
    control.shunned_tip = 1 + below(work.generator, tips) if shuns else NO_TIP
    control.keeps_tips = problem.has_hours and below(work.generator, 2) == 0


@inline
def tip_between(
    problem: Problem, work: Workspace, vehicle: Record, day: int, ends: tuple[int, int], held: int
) -> int:
    """The usable tip that is least out of the way between two sites; NO_TIP if there is none."""
    control = work.control[0]
    if held != NO_TIP and control.keeps_tips:
        return held
    best, shortest = held, np.inf
    for tip in range(1, len(problem.tips)):
        site = problem.tips[tip]
        length = distance_to(problem, site, ends[0]) + distance_from(problem, site, ends[1])
        length += problem.no_road * (tip == control.shunned_tip)
        if length < shortest and _is_usable(problem, vehicle, day, site):
            best, shortest = tip, length
    return best


@inline
def _is_usable(problem: Problem, vehicle: Record, day: int, site: int) -> bool:
    if problem.has_access and problem.barred[site, vehicle.number]:
        return False
    return not (problem.has_hours and problem.hours[day, site].is_shut)


@helper
def replan_edited_tips(problem: Problem, state: State, work: Workspace) -> None:
    """Give each route that the step has edited the shortest unloadings, where that pays."""
    for edited in work.edited[: work.control[0].edited_count]:
        day, route = whole(edited.day), state.routes[edited.day, edited.route]
        is_due = route.is_broken or below(work.generator, route.size) < REVIEWED_STOPS
        if route.size == 0 or not is_due:
            continue
        last, price = _shortest_unloadings(problem, state, work, day, route), route.cost
        price += route.penalty
        for position in range(route.size, 0, -1):
            entry = work.unloadings[position]
            retip(problem, state, work, day, entry.site, entry.tip if position == last else NO_TIP)
            last = entry.previous if position == last else last
        measure_edited(problem, state, work)
        if route.cost + route.penalty > price:
            for entry in work.unloadings[1 : route.size + 1]:
                retip(problem, state, work, day, entry.site, entry.earlier_tip)
            measure_edited(problem, state, work)


@inline
def _shortest_unloadings(
    problem: Problem, state: State, work: Workspace, day: int, route: Record
) -> int:
    """Cut a route into trips that fit, at the least detour, and return the last stop's position.

    The stops that a trip could begin after wait in a queue of rising cost, so this takes one pass.
    """
    entries, vehicle, site = work.unloadings, vehicle_of(problem, route), whole(route.first)
    entries[0].cost = entries[0].load = 0.0
    entries[0].queued = front = back = 0
    for position in range(1, route.size + 1):
        entry, stop = entries[position], state.stops[day, site]
        entry.site, entry.earlier_tip = site, stop.tip
        entry.load = entries[position - 1].load + visit_load(problem, site, stop.gap)
        while front < back and entry.load - entries[entries[front].queued].load > vehicle.capacity:
            front += 1
        entry.previous, end = entries[front].queued, entry_site(problem, route, stop.after)
        entry.cost, entry.tip = entries[entry.previous].cost, NO_TIP
        if stop.after != 0 or vehicle.unloads_last:
            entry.tip = tip_between(problem, work, vehicle, day, (site, end), stop.tip)
            tip = problem.tips[entry.tip]
            entry.cost += distance_to(problem, tip, site) + distance_from(problem, tip, end)
            # A call that adds no distance still takes time.
            entry.cost += 1e-9 * problem.no_road - distance_from(problem, site, end)
        while back >= front and entries[entries[back].queued].cost >= entry.cost:
            back -= 1
        back += 1
        entries[back].queued, site = position, whole(stop.after)
    return whole(route.size)


@helper
def move_tip(problem: Problem, state: State, work: Workspace, day: int, seed: int) -> None:
    """Unload after the seed, at any tip or none, and perhaps no longer at a near call."""
    stops, forward = state.stops[day], below(work.generator, 2) == 0
    if stops[seed].tip == NO_TIP and below(work.generator, 3) > 0:
        site = seed
        while site != 0 and stops[site].tip == NO_TIP:
            site = whole(stops[site].after if forward else stops[site].before)
        if site != 0 and (stops[site].after == 0 or below(work.generator, 3) == 0):
            seed = site
        elif site != 0:
            retip(problem, state, work, day, site, NO_TIP)
    retip(problem, state, work, day, seed, below(work.generator, len(problem.tips)))
