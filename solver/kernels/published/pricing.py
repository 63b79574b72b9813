"""What a change to a route costs, and whether a route is feasible. Every search asks here."""

from typing import Any, TypeAlias

import numpy as np

from solver.kernels.jit import inline
from solver.kernels.problem import CAPACITY, Problem

Record: TypeAlias = Any  # one element of a structured array


@inline
def visit_load(problem: Problem, customer: int, gap: int) -> int:
    limits = problem.customers[customer]
    load: int = limits.fixed_load + limits.daily_load * gap
    return load


@inline
def has_shift(problem: Problem) -> bool:
    return problem.shift < np.inf


@inline
def leg_time(problem: Problem, origin: int, destination: int) -> float:
    time: float = problem.time_scale * problem.time[origin, destination]
    return time


@inline
def added_time(problem: Problem, before: int, customer: int, after: int) -> float:
    """The time that serving a customer between two sites adds; 0 where shifts have no limit."""
    if not has_shift(problem):
        return 0.0
    travel = leg_time(problem, before, customer) + leg_time(problem, customer, after)
    service: float = problem.customers[customer].service_time
    return travel - leg_time(problem, before, after) + service


@inline
def overload(load: int) -> int:
    return max(load - CAPACITY, 0)


@inline
def overtime(problem: Problem, duration: float) -> float:
    return max(duration - problem.shift, 0.0)


@inline
def fits(problem: Problem, load: int, duration: float) -> bool:
    return (load <= CAPACITY) & (duration <= problem.shift)
