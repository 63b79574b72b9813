"""Putting a customer back on the best days, by a shortest path around the cycle of days.

A visit's load depends on the gap before it, so each day is quoted for each gap. Visits that the
step has left in place are points that the path must pass.
"""

import numpy as np

from solver.kernels.jit import inline, whole
from solver.kernels.plus.insertion import cheapest_place, list_places, load_change_price
from solver.kernels.plus.journal import put, regap
from solver.kernels.plus.workspace import Workspace
from solver.kernels.problem import Problem
from solver.kernels.published.pricing import Record, visit_load
from solver.kernels.published.state import ABSENT, State
from solver.kernels.random import below

ENOUGH_FIRST_DAYS = 10  # on a long horizon, not every day is tried as the path's first


@inline
def replan(problem: Problem, state: State, work: Workspace, customer: int, price: float) -> bool:
    """Visit the customer on the open days that minimise cost - price * visits, if any are legal."""
    limits = problem.customers[customer]
    count = _quote_days(problem, state, work, customer, price)
    if limits.pattern_count > 0:
        found = _choose_pattern(problem, work, limits, count)
    else:
        # Counting visits along the path is dear and seldom needed: try without first.
        visits = _choose_days(problem.days, work, limits, count, whole(1))
        if visits > 0 and not limits.min_visits <= visits <= limits.max_visits:
            capped = limits.max_visits < count
            levels = limits.max_visits + 2 if capped else limits.min_visits + 1
            visits = _choose_days(problem.days, work, limits, count, levels)
        found = visits > 0
    for index in range(count if found else 0):
        option = work.options[index]
        day, gap = whole(option.day), whole(option.gap)
        if option.kept:
            regap(problem, state, work, day, customer, gap)
        elif gap > 0:
            quote = work.quotes[index, gap]
            put(problem, state, work, day, customer, quote.route, quote.before, gap)
    return found


@inline
def _quote_days(
    problem: Problem, state: State, work: Workspace, customer: int, price: float
) -> int:
    """List the days that could be used, from a kept visit on if there is one, and quote them."""
    limits, count, last_kept = problem.customers[customer], 0, -problem.days
    day = below(work.generator, problem.days)
    while state.visit_count[customer] > 0 and state.stops[day, customer].route == ABSENT:
        day = day + 1 if day + 1 < problem.days else 0
    for offset in range(problem.days):
        stop, option, quotes = state.stops[day, customer], work.options[count], work.quotes[count]
        option.day, option.offset, option.kept, option.gap = day, offset, stop.route != ABSENT, 0
        widest = 1 if limits.pattern_count > 0 else min(limits.max_gap, offset - last_kept)
        if option.kept:
            for gap in range(limits.min_gap, widest + 1):
                change = limits.daily_load * (gap - stop.gap)
                quotes[gap].cost = load_change_price(state, work, day, customer, change)
            count, last_kept = count + 1, offset
        elif work.open_days[day] and problem.allowed[customer, day]:
            places = list_places(problem, state, work, day, customer)
            place, cost = work.places[0], 0.0
            for gap in range(limits.min_gap, widest + 1):
                load = float(visit_load(problem, customer, gap))
                # The best place stays the best for as long as it has room.
                if gap == limits.min_gap or load > place.room:
                    best, cost = cheapest_place(work, places, load)
                    place = work.places[best]
                quote = quotes[gap]
                quote.cost = cost + work.day_bias[day] - price
                quote.route, quote.before = place.route, place.before
            count += 1
        day = day + 1 if day + 1 < problem.days else 0
    return count


@inline
def _choose_pattern(problem: Problem, work: Workspace, limits: Record, count: int) -> bool:
    """Classic rules: the cheapest listed pattern. Every day is open, and no visit is kept."""
    best, best_cost = -1, np.inf
    for pattern in range(limits.first_pattern, limits.first_pattern + limits.pattern_count):
        cost = 0.0
        for index in range(count):
            cost += work.quotes[index, 1].cost * problem.patterns[pattern, work.options[index].day]
        if cost < best_cost:
            best, best_cost = pattern, cost
    for index in range(count):
        work.options[index].gap = problem.patterns[best, work.options[index].day]
    return best >= 0


@inline
def _choose_days(days: int, work: Workspace, limits: Record, count: int, levels: int) -> int:
    """Set each option's gap, 0 where it is not used, and return the visits: 0 if none is legal.

    A path's level is its number of visits, up to `levels` - 1.
    """
    options, best_cost, visits, tried = work.options, np.inf, 0, 0
    for first in range(count):
        if options[first].offset >= limits.max_gap or tried == ENOUGH_FIRST_DAYS:
            break
        _extend_paths(work, limits, first, count, levels)
        end, end_level = -1, 0
        for last in range(count - 1, first - 1, -1):
            gap = options[first].offset + days - options[last].offset
            if gap > limits.max_gap:
                break
            if gap >= limits.min_gap:
                lowest, highest = limits.min_visits, min(limits.max_visits, levels - 1)
                for level in range(0 if levels == 1 else lowest, highest + 1):
                    cost = work.paths[last, level].cost + work.quotes[first, gap].cost
                    if cost < best_cost:
                        best_cost, end, end_level = cost, last, level
            if options[last].kept:
                break
        if end >= 0:
            visits = _trace_path(days, work, first, count, end, end_level)
        tried += visits > 0
        if options[first].kept:
            break
    return visits


@inline
def _extend_paths(work: Workspace, limits: Record, first: int, count: int, levels: int) -> None:
    options, paths = work.options, work.paths
    for level in range(levels):
        paths[first, level].cost = 0.0 if level == min(1, levels - 1) else np.inf
    for option in range(first + 1, count):
        for level in range(levels):
            paths[option, level].cost = np.inf
        for earlier in range(option - 1, first - 1, -1):
            gap = options[option].offset - options[earlier].offset
            if gap > limits.max_gap:
                break
            for level in range(levels if gap >= limits.min_gap else 0):
                cost = paths[earlier, level].cost + work.quotes[option, gap].cost
                path = paths[option, min(level + 1, levels - 1)]
                better = cost < path.cost
                path.cost = min(cost, path.cost)
                path.option = earlier if better else path.option
                path.level = level if better else path.level
            if options[earlier].kept:
                break


@inline
def _trace_path(days: int, work: Workspace, first: int, count: int, last: int, level: int) -> int:
    options, visits = work.options, 1
    for index in range(count):
        options[index].gap = 0
    options[first].gap = options[first].offset + days - options[last].offset
    while last != first:
        path = work.paths[last, level]
        options[last].gap = options[last].offset - options[path.option].offset
        last, level, visits = path.option, path.level, visits + 1
    return visits
