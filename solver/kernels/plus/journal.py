"""Changes to the plan that can be taken back, with a running sum of their penalties."""

from solver.kernels.jit import inline, whole
from solver.kernels.plus.workspace import Workspace
from solver.kernels.problem import Problem
from solver.kernels.published.pricing import overload, overtime
from solver.kernels.published.state import State, insert_stop, remove_stop, set_gap

PUT, TAKEN, REGAPPED = whole(0), whole(1), whole(2)


@inline
def _penalty(problem: Problem, state: State, work: Workspace, day: int, route: int) -> float:
    control, record = work.control[0], state.routes[day, route]
    plain = control.load_penalty * overload(record.load)
    plain += control.time_penalty * overtime(problem, record.duration)
    return float(work.strictness[day, route] * plain)


@inline
def _note(state: State, work: Workspace, kind: int, day: int, customer: int) -> None:
    control, stop = work.control[0], state.stops[day, customer]
    change = work.journal[control.journal_length]
    control.journal_length += 1
    change.kind, change.day, change.customer = kind, day, customer
    change.route, change.before, change.gap = stop.route, stop.before, stop.gap


@inline
def put(
    problem: Problem,
    state: State,
    work: Workspace,
    day: int,
    customer: int,
    route: int,
    before: int,
    gap: int,
) -> None:
    old = _penalty(problem, state, work, day, route)
    insert_stop(problem, state, day, customer, route, before, gap)
    work.control[0].penalty_change += _penalty(problem, state, work, day, route) - old
    _note(state, work, PUT, day, customer)


@inline
def take(problem: Problem, state: State, work: Workspace, day: int, customer: int) -> None:
    _note(state, work, TAKEN, day, customer)
    route = state.stops[day, customer].route
    old = _penalty(problem, state, work, day, route)
    remove_stop(problem, state, day, customer)
    work.control[0].penalty_change += _penalty(problem, state, work, day, route) - old


@inline
def regap(
    problem: Problem, state: State, work: Workspace, day: int, customer: int, gap: int
) -> None:
    if state.stops[day, customer].gap != gap:
        _note(state, work, REGAPPED, day, customer)
        route = state.stops[day, customer].route
        old = _penalty(problem, state, work, day, route)
        set_gap(problem, state, day, customer, gap)
        work.control[0].penalty_change += _penalty(problem, state, work, day, route) - old


@inline
def undo(problem: Problem, state: State, work: Workspace) -> None:
    for index in range(work.control[0].journal_length - 1, -1, -1):
        change = work.journal[index]
        if change.kind == PUT:
            remove_stop(problem, state, change.day, change.customer)
        elif change.kind == TAKEN:
            insert_stop(
                problem, state, change.day, change.customer, change.route, change.before, change.gap
            )
        else:
            set_gap(problem, state, change.day, change.customer, change.gap)
