"""Choosing among a customer's quoted days under patterns, even spacing, and a limit on changes."""

import numpy as np

from solver.kernels.jit import helper, inline, whole
from solver.kernels.plus.paths import Counts, choose_counted, choose_days, choose_freely
from solver.kernels.plus.state import State
from solver.kernels.plus.workspace import Workspace
from solver.kernels.problem import Problem
from solver.kernels.random import below
from solver.model.arrays import Flags, Floats, Record

STIFFNESS = 1e8  # in mean legs: the weight of uneven gaps, which no saving may outweigh


@inline
def choose_pattern(problem: Problem, work: Workspace, limits: Record, options: int) -> bool:
    """The cheapest listed pattern, where gaps have no price. Every day is open."""
    best, best_cost = -1, np.inf
    for pattern in range(limits.first_pattern, limits.first_pattern + limits.pattern_count):
        cost = 0.0
        for index in range(options):
            cost += work.quotes[index, 1].cost * problem.patterns[pattern, work.options[index].day]
        if cost < best_cost:
            best, best_cost = pattern, cost
    for index in range(options):
        work.options[index].gap = problem.patterns[best, work.options[index].day]
    return best >= 0


@helper
def choose_under_rules(
    problem: Problem,
    state: State,
    work: Workspace,
    customer: int,
    options: int,
    counts: Counts,
    former: int,
) -> bool:
    """Set each option's gap. The choice is between the best days, none at all, and today's."""
    limits, control = problem.customers[customer], work.control[0]
    as_today = np.inf
    if limits.keeps_today:
        as_today = _use_days(problem, work, problem.today[customer], options, counts)
    served = Counts(max(counts.fewest, limits.min_visits), counts.most)
    if served.fewest > served.most:
        cost = np.inf
    elif limits.pattern_count > 0:
        cost = _use_best_pattern(problem, work, limits, options, served)
    elif limits.spacing >= 0:
        cost = _use_even_days(problem, work, limits, options, served, former)
    else:
        is_legal = choose_days(problem, work, limits, options, served) > 0
        cost = _chosen_cost(work, options) if is_legal else np.inf
    if counts.fewest == 0 and state.visit_count[customer] == 0 and cost > 0:
        cost = 0.0
        for option in work.options[:options]:
            option.gap = 0
    # The customer is counted as changed while it is out of the plan.
    others = state.totals[0].changes - (limits.keeps_today and state.differences[customer] > 0)
    if as_today < cost + control.change_price * (1 + (others >= problem.max_changes)):
        cost = _use_days(problem, work, problem.today[customer], options, counts)
    return bool(cost < np.inf)


@inline
def _chosen_cost(work: Workspace, options: int) -> float:
    cost = 0.0
    for index in range(options):
        gap = work.options[index].gap
        cost += work.quotes[index, gap].cost if gap > 0 else 0.0
    return cost


@helper
def _use_days(
    problem: Problem, work: Workspace, days: Flags, options: int, counts: Counts
) -> float:
    """Choose these legal days, and return their cost. Every day is open."""
    previous = visits = 0
    for option in work.options[:options]:
        previous = whole(option.offset) - problem.days if days[option.day] else previous
    for option in work.options[:options]:
        option.gap = whole(option.offset) - previous if days[option.day] else 0
        previous = whole(option.offset) if days[option.day] else previous
        visits += days[option.day]
    return _chosen_cost(work, options) if counts.fewest <= visits <= counts.most else np.inf


@inline
def _use_best_pattern(
    problem: Problem, work: Workspace, limits: Record, options: int, counts: Counts
) -> float:
    best, best_cost = whole(limits.first_pattern), np.inf
    for pattern in range(limits.first_pattern, limits.first_pattern + limits.pattern_count):
        cost = _use_days(problem, work, problem.patterns[pattern], options, counts)
        if cost < best_cost:
            best, best_cost = pattern, cost
    return _use_days(problem, work, problem.patterns[best], options, counts)


@inline
def _use_even_days(
    problem: Problem, work: Workspace, limits: Record, options: int, counts: Counts, former: int
) -> float:
    """Choose the cheapest even days for about as many visits as before, and return their cost.

    A toll on each visit makes two neighbouring counts tie in their sums of squared gaps. With a
    great weight on those, the plain shortest path is even, and no visits need counting.
    """
    least, way = problem.least_squares[limits.spacing], 2 * below(work.generator, 2) - 1
    anchor = _legal_count(least, counts, min(max(former, counts.fewest), counts.most), way)
    if anchor == 0:
        return np.inf
    other = _legal_count(least, counts, anchor + way, way)
    other = other if other != anchor else _legal_count(least, counts, anchor - way, -way)
    toll = (least[anchor] - least[other]) / (other - anchor) if other != anchor else 0.0
    narrowed = _narrowed(problem, work, limits, least, (anchor, other))
    weight, visits = STIFFNESS * work.control[0].edge, 0
    for index in range(options):
        for gap in range(narrowed.min_gap, narrowed.max_gap + 1):
            work.quotes[index, gap].cost += weight * (gap * gap + toll)
    if other != anchor and narrowed.per_week == 0:
        visits = choose_freely(problem, work, narrowed, options)
    if not (counts.fewest <= visits <= counts.most and _squares(work, options) == least[visits]):
        wanted = anchor if below(work.generator, 2) else other
        visits = choose_counted(problem, work, narrowed, options, Counts(wanted, wanted))
    if visits == 0 or _squares(work, options) != least[visits]:
        return np.inf
    return float(_chosen_cost(work, options) - weight * (least[visits] + toll * visits))


@inline
def _narrowed(
    problem: Problem, work: Workspace, limits: Record, least: Floats, counts: tuple[int, int]
) -> Record:
    """A copy of the limits, with only the gaps that even days of these counts can have.

    No gap lies further from the mean than the root of all their squared deviations.
    """
    shortest, longest = problem.days, 1
    for count in counts:
        mean = problem.days / count
        reach = np.sqrt(max(least[count] - problem.days * mean, 0.0)) + 1e-6
        shortest = min(shortest, int(np.ceil(mean - reach)))
        longest = max(longest, int(mean + reach))
    work.even_limits[0] = limits
    narrowed = work.even_limits[0]
    narrowed.min_gap, narrowed.max_gap = max(limits.min_gap, shortest), min(limits.max_gap, longest)
    return narrowed


@inline
def _legal_count(least: Floats, counts: Counts, start: int, way: int) -> int:
    """The first count from `start` on that has even days, or else the first back; 0 if none."""
    for direction in (way, -way):
        count = min(max(start, counts.fewest), counts.most)
        while counts.fewest <= count <= counts.most:
            if least[count] < np.inf:
                return count
            count += direction
    return 0


@inline
def _squares(work: Workspace, options: int) -> int:
    total = 0
    for option in work.options[:options]:
        total += whole(option.gap) ** 2
    return total
