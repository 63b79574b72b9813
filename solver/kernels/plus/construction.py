"""Making a whole plan from nothing, or from the first days of a longer one."""

from solver.kernels.jit import inline, kernel
from solver.kernels.plus.calendar import replan
from solver.kernels.plus.workspace import Workspace
from solver.kernels.problem import Problem
from solver.kernels.published.state import ABSENT, State, days_since_visit, remove_stop, set_gap
from solver.model.arrays import Integers


@kernel
def complete(problem: Problem, state: State, work: Workspace, customers: Integers) -> bool:
    """Plan those of the customers whose days are missing or illegal. False if one has none."""
    control = work.control[0]
    for day in range(problem.days):
        work.open_days[day] = True
    for customer in customers:
        control.journal_length = 0
        if not _settle(problem, state, customer):
            for day in range(problem.days):
                if state.stops[day, customer].route != ABSENT:
                    remove_stop(problem, state, day, customer)
            if not replan(problem, state, work, customer, control.visit_price):
                return False
    return True


@inline
def _settle(problem: Problem, state: State, customer: int) -> bool:
    """Give a customer's visits their true gaps, and say whether its days are legal."""
    limits = problem.customers[customer]
    legal = limits.min_visits <= state.visit_count[customer] <= limits.max_visits
    for day in range(problem.days):
        if legal and state.stops[day, customer].route != ABSENT:
            gap = days_since_visit(problem, state, day, customer)
            legal = limits.min_gap <= gap <= limits.max_gap and problem.allowed[customer, day]
            set_gap(problem, state, day, customer, gap)
    if limits.pattern_count > 0:
        return _has_listed_pattern(problem, state, customer)
    return bool(legal)


@inline
def _has_listed_pattern(problem: Problem, state: State, customer: int) -> bool:
    limits = problem.customers[customer]
    for pattern in range(limits.first_pattern, limits.first_pattern + limits.pattern_count):
        same = True
        for day in range(problem.days):
            same &= problem.patterns[pattern, day] == (state.stops[day, customer].route != ABSENT)
        if same:
            return True
    return False
