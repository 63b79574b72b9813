"""The segments from a route's depot to each stop (heads), and from each stop back (tails).

They are worked out when asked for, from the nearest one known, so that edits which lie close
together cost the same on a route of any length.
"""

from solver.kernels.distances import distance_from, distance_to
from solver.kernels.jit import helper, inline, whole
from solver.kernels.plus.memory import fetch, store
from solver.kernels.plus.segment import Segment, at_customer, at_depot, at_tip, merge, stretch
from solver.kernels.plus.state import NO_TIP, State, following, vehicle_of, visit_load
from solver.kernels.problem import Problem
from solver.model.arrays import Record


@inline
def head_of(problem: Problem, state: State, day: int, route: Record, stop: int) -> Segment:
    """From the depot up to a stop, without its tip."""
    if stop == 0:
        return at_depot(problem, vehicle_of(problem, route), day)
    if not state.stops[day, stop].knows_head:
        _extend_heads(problem, state, day, route, stop)
    like = stretch(problem, 0, 0.0, 0.0, 0.0)
    head: Segment = fetch(state.heads, day * (problem.size + 1) + stop, like)
    return head


@inline
def tail_of(problem: Problem, state: State, day: int, route: Record, stop: int) -> Segment:
    """From a stop to the depot."""
    if stop == 0:
        return at_depot(problem, vehicle_of(problem, route), day)
    if not state.stops[day, stop].knows_tail:
        _extend_tails(problem, state, day, route, stop)
    like = stretch(problem, 0, 0.0, 0.0, 0.0)
    tail: Segment = fetch(state.tails, day * (problem.size + 1) + stop, like)
    return tail


@inline
def then_tip(problem: Problem, vehicle: Record, day: int, ahead: Segment, tip: int) -> Segment:
    """A segment, followed by a call at the tip if there is one."""
    if problem.has_tips and tip != NO_TIP:
        site = problem.tips[tip]
        leg = distance_to(problem, site, ahead.last)
        return merge(problem, vehicle, ahead, leg, at_tip(problem, vehicle, day, site))
    return ahead


@inline
def tip_then(problem: Problem, vehicle: Record, day: int, tip: int, behind: Segment) -> Segment:
    """A call at the tip if there is one, followed by a segment."""
    if problem.has_tips and tip != NO_TIP:
        site = problem.tips[tip]
        leg = distance_from(problem, site, behind.first)
        return merge(problem, vehicle, at_tip(problem, vehicle, day, site), leg, behind)
    return behind


@helper
def _extend_heads(problem: Problem, state: State, day: int, route: Record, until: int) -> None:
    stops, vehicle, row = state.stops[day], vehicle_of(problem, route), day * (problem.size + 1)
    site = until
    while site != 0 and not stops[site].knows_head:
        site = whole(stops[site].before)
    head = at_depot(problem, vehicle, day)
    head = fetch(state.heads, row + site, head) if site != 0 else head
    while site != until:
        head = then_tip(problem, vehicle, day, head, stops[site].tip)
        site = following(state, day, route, site)
        stop = stops[site]
        visit = at_customer(problem, vehicle, day, site, visit_load(problem, site, stop.gap))
        head = merge(problem, vehicle, head, stop.leg_in, visit)
        store(state.heads, row + site, head)
        stop.knows_head = True


@helper
def _extend_tails(problem: Problem, state: State, day: int, route: Record, until: int) -> None:
    stops, vehicle, row = state.stops[day], vehicle_of(problem, route), day * (problem.size + 1)
    site = until
    while site != 0 and not stops[site].knows_tail:
        site = whole(stops[site].after)
    tail = at_depot(problem, vehicle, day)
    tail = fetch(state.tails, row + site, tail) if site != 0 else tail
    while site != until:
        site = whole(route.last if site == 0 else stops[site].before)
        stop = stops[site]
        visit = at_customer(problem, vehicle, day, site, visit_load(problem, site, stop.gap))
        visit = then_tip(problem, vehicle, day, visit, stop.tip)
        tail = merge(problem, vehicle, visit, stop.leg_out, tail)
        store(state.tails, row + site, tail)
        stop.knows_tail = True
