"""The sizes of things in the plan under search, from which heat and penalties take theirs."""

from typing import NamedTuple

import numpy as np

from solver.kernels.plus.segment import Excess
from solver.kernels.plus.state import State
from solver.kernels.problem import FULL_LOAD, Problem
from solver.model.arrays import Floats, Records

LEAST_RATE = 0.05  # of the dearest vehicle's, lest a plan that emits nothing freeze the search
EVEN_SKEW = 1.3  # the mean leg over the median, among evenly spread customers
LEAST_FINENESS, FINE_COOLING = 0.1, 1.5
# Guesses while the plan is empty or impossible, in short legs.
FIRST_LEG, FIRST_ROUTE = 2.0, 25.0


class Scales(NamedTuple):
    rate: float  # the cost of a unit of distance
    edge: float  # of the mean leg
    fineness: float  # a typical leg over the mean one: below 1 where a few long legs weigh much
    route: float  # of the mean route
    approach: float  # a trip to the median customer and back, over the mean route
    stops: float  # on the mean route
    tie_heat: float  # the cheapest vehicle's share of that rate, if it emits nothing
    limits: Floats  # the size of each limit, in the order of `Excess`

    def finer(self, heat: float) -> float:
        """A heat in mean legs. The cooler it is, the more it follows the short legs instead."""
        return float(heat * self.fineness ** (FINE_COOLING * max(1 - heat, 0.0)))


def routes_in_use(state: State) -> Records:
    """In the order of the plan's tour."""
    days, ranks = np.nonzero(np.arange(state.route_count.max()) < state.route_count[:, None])
    return np.asarray(state.routes.take(days * state.routes.shape[1] + state.roster[days, ranks]))


def scales_of(problem: Problem, state: State, short_leg: float, depot_leg: float) -> Scales:
    routes, vehicles = routes_in_use(state), problem.vehicles
    kinds, charges = vehicles["number"], vehicles["route_cost"]
    distance, rates = routes["distance"].sum(), vehicles["distance_cost"]
    if 1e-6 * short_leg < distance < problem.no_road:
        kinds = routes["vehicle"]
        rate = (routes["cost"].sum() - charges[kinds].sum()) / distance
        leg, length = distance / (routes["size"].sum() + len(routes)), distance / len(routes)
        duration = routes["duration"].sum() / len(routes)
        typical = np.median(state.stops["leg_out"][state.is_visited])
    else:
        rate, leg, length = rates.mean(), FIRST_LEG * short_leg, FIRST_ROUTE * short_leg
        duration, typical = length * problem.time_scale, leg
    rate = max(rate, LEAST_RATE * (rates.max() + charges.max() / length))
    shift = problem.shift if problem.shift < np.inf else max(duration, 1e-9)
    load = min(vehicles["capacity"][kinds].sum() / len(kinds), FULL_LOAD)
    return Scales(
        rate=rate,
        edge=rate * leg,
        fineness=float(np.clip(EVEN_SKEW * typical / leg, LEAST_FINENESS, 1.0)),
        route=rate * length + charges[kinds].sum() / len(kinds),
        approach=min(2 * depot_leg / length, 1.0),
        stops=length / leg,
        tie_heat=rates.min() / rate if rates.min() < 1e-3 * rate else 1.0,
        limits=np.array(Excess(load=load, overtime=shift, lateness=shift, barred=1.0)),
    )
