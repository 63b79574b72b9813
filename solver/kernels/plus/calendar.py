"""Putting a customer back on the best days.

A visit's load depends on the gap before it, so each day is quoted for each gap.
"""

import numpy as np

from solver.kernels.jit import helper, inline, whole
from solver.kernels.plus.day_rules import choose_pattern, choose_under_rules
from solver.kernels.plus.insertion import Visit, cheapest_place, list_places
from solver.kernels.plus.journal import measure_edited, put_at, regap
from solver.kernels.plus.paths import Counts, choose_days
from solver.kernels.plus.routes import load_change_price, load_terms
from solver.kernels.plus.state import ABSENT, State, visit_load, visit_score
from solver.kernels.plus.stretches import (
    Gaps,
    Stretch,
    can_be_filled,
    is_spaced_freely,
    open_stretch,
    whole_cycle,
)
from solver.kernels.plus.workspace import Workspace
from solver.kernels.problem import Problem
from solver.kernels.random import below


@inline
def legal_counts(problem: Problem, customer: int) -> Counts:
    limits = problem.customers[customer]
    return Counts(0 if limits.is_optional else whole(limits.min_visits), whole(limits.max_visits))


@helper
def replan(
    problem: Problem,
    state: State,
    work: Workspace,
    customer: int,
    price: float,
    counts: Counts,
    former: int,
) -> bool:
    """Visit the customer on the open days that minimise cost - price * score, if any are legal.

    `former` is the number of visits that it had.
    """
    limits = problem.customers[customer]
    if problem.has_day_rules:
        if is_spaced_freely(limits):
            stretch = open_stretch(problem, state, work, customer, counts, former)
            options = _quote_stretch(problem, state, work, customer, price, stretch)
        else:
            stretch = whole_cycle(problem, limits, counts, 0)
            options = _quote_days(problem, state, work, customer, price)
        found = choose_under_rules(problem, state, work, customer, options, counts, stretch, former)
    else:
        options = _quote_days(problem, state, work, customer, price)
        if limits.pattern_count > 0:
            found = choose_pattern(problem, work, limits, options)
        else:
            found = choose_days(problem, work, limits, options, counts) > 0
    for index in range(options if found else 0):
        option = work.options[index]
        if option.kept:
            regap(problem, state, work, option.day, customer, option.gap)
        elif option.gap > 0:
            place = work.places[index, work.quotes[index, option.gap].place]
            put_at(problem, state, work, option.day, customer, place, option.gap)
    measure_edited(problem, state, work)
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
    if problem.has_day_rules and limits.per_week > 0:
        day = 0
    for offset in range(problem.days):
        stop, option = state.stops[day, customer], work.options[count]
        option.day, option.offset, option.kept, option.gap = day, offset, stop.route != ABSENT, 0
        widest = min(limits.max_gap, offset - last_kept)
        if not problem.has_day_rules and limits.pattern_count > 0:
            widest = 1
        gaps = Gaps(whole(limits.min_gap), whole(widest))
        if option.kept:
            _quote_kept_visit(problem, state, work, customer, price, count, gaps)
            count, last_kept = count + 1, offset
        elif work.open_days[day] and problem.allowed[customer, day] and widest >= limits.min_gap:
            _quote_new_visit(problem, state, work, customer, price, count, gaps)
            count += 1
        day = day + 1 if day + 1 < problem.days else 0
    return count


@inline
def _quote_stretch(
    problem: Problem, state: State, work: Workspace, customer: int, price: float, stretch: Stretch
) -> int:
    """List every day of the stretch, and quote those that even gaps can reach."""
    day, gaps = stretch.first_day, stretch.gaps
    for index in range(stretch.length):
        option, left = work.options[index], stretch.length - index - 1
        option.day, option.offset, option.gap = day, index, 0
        option.kept = stretch.is_part and left == 0
        is_usable = work.open_days[day] and problem.allowed[customer, day]
        if is_usable and stretch.is_part:
            is_usable = can_be_filled(index + 1, gaps) and can_be_filled(left, gaps)
        if option.kept:
            _quote_kept_visit(problem, state, work, customer, price, index, gaps)
        elif is_usable:
            _quote_new_visit(problem, state, work, customer, price, index, gaps)
        else:
            for gap in range(gaps.shortest, gaps.longest + 1):
                work.quotes[index, gap].cost = np.inf
        day = day + 1 if day + 1 < problem.days else 0
    return stretch.length


@inline
def _quote_kept_visit(
    problem: Problem,
    state: State,
    work: Workspace,
    customer: int,
    price: float,
    option: int,
    gaps: Gaps,
) -> None:
    day, daily_load = whole(work.options[option].day), problem.customers[customer].daily_load
    terms, former = load_terms(problem, state, day, customer), state.stops[day, customer].gap
    for gap in range(gaps.shortest, gaps.longest + 1):
        cost = load_change_price(terms, float(daily_load * (gap - former)))
        work.quotes[option, gap].cost = cost - price * visit_score(problem, customer, gap)


@inline
def _quote_new_visit(
    problem: Problem,
    state: State,
    work: Workspace,
    customer: int,
    price: float,
    option: int,
    gaps: Gaps,
) -> None:
    day, (narrowest, widest) = whole(work.options[option].day), gaps
    lightest, heaviest = (
        visit_load(problem, customer, narrowest),
        visit_load(problem, customer, widest),
    )
    places, best, cost = work.places[option], 0, 0.0
    count = list_places(problem, state, work, Visit(day, customer, lightest, heaviest), places)
    for gap in range(narrowest, widest + 1):
        load = visit_load(problem, customer, gap)
        # Unless the load emits, the best place stays the best for as long as it has room.
        if gap == narrowest or load > places[best].room or problem.has_haul:
            best, cost = cheapest_place(problem, places, count, load)
        quote = work.quotes[option, gap]
        quote.cost = cost + work.day_bias[day] - price * visit_score(problem, customer, gap)
        quote.place = best
