"""The least time in which each vehicle type can serve each customer: a bound, for refusals."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np

from solver.model.arrays import Flags, Floats
from solver.model.day_sets import FULL, least_loads
from solver.model.fleet import VehicleType
from solver.model.instance import Instance, Rules

Finding = TypeVar("Finding")


class Unloading(NamedTuple):
    """A way home by a tip."""

    tip: int
    there: Floats  # by customer: from it to the tip
    onward: float  # the tip's service and the drive to the depot


class RoundTrips(NamedTuple):
    """Of one vehicle type, by customer. No time is spent waiting."""

    kind: VehicleType
    able: Flags  # it may serve the customer, and holds its least load
    out: Floats
    back: Floats  # by the best tip, if it must unload last
    duration: Floats
    unloadings: list[Unloading]  # empty unless it must unload last

    @property
    def in_shift(self) -> Flags:
        """Whether it is able to, and has the roads and the time."""
        limit = np.finfo(float).max if self.kind.shift is None else self.kind.shift * FULL
        return self.able & ~(self.duration > limit)


def proven(
    instance: Instance, rules: Rules, find: Callable[[list[RoundTrips]], Iterable[Finding]]
) -> list[Finding]:
    """What `find` finds even when vehicles take the quickest ways, through other sites too."""
    network, direct = instance.network, list(_round_trips(instance, rules, None))
    found = list(find(direct))
    if network.distances is None and network.times is None and network.decimals is None:
        return found  # no way is quicker than a straight line
    if not found and not any((each.able & ~each.in_shift).any() for each in direct):
        return found
    matrix = network.times
    if matrix is None:
        matrix = network.distance_matrix() * network.time_per_distance
    return list(find(list(_round_trips(instance, rules, matrix))))


def _round_trips(instance: Instance, rules: Rules, matrix: Floats | None) -> Iterator[RoundTrips]:
    sites, service, count = np.arange(instance.sites), instance.service_time, instance.customers + 1

    @cache
    def drives(end: int, outward: bool) -> Floats:
        """From this site to each other, or from each to it."""
        if matrix is not None:
            return _quickest(matrix if outward else matrix.T, service, end)
        ends = np.full_like(sites, end)
        return instance.network.time(*((ends, sites) if outward else (sites, ends)))

    least = least_loads(instance, rules)
    for position, kind in enumerate(instance.types(rules)):
        reaches = (
            np.ones(len(sites), bool) if instance.access is None else instance.access[:, position]
        )
        able = reaches[:count] & (least <= kind.capacity * FULL) & (sites[:count] > 0)
        out, home = drives(kind.depot, True)[:count], drives(kind.depot, False)
        back, unloadings = home[:count], []
        if instance.must_unload_last(kind):
            unloadings = [
                Unloading(tip, drives(tip, False)[:count], float(service[tip] + home[tip]))
                for tip in instance.tips
                if reaches[tip]
            ]
            ways = [np.full(count, np.inf), *(way.there + way.onward for way in unloadings)]
            back = np.min(ways, axis=0)
        if kind.count != 0:
            yield RoundTrips(kind, able, out, back, out + service[:count] + back, unloadings)


def _quickest(matrix: Floats, service: Floats, source: int) -> Floats:
    """Dijkstra's times from a site, serving every site on the way."""
    best, done = np.array(matrix[source], np.float64), np.zeros(len(matrix), bool)
    best[source], done[source] = 0.0, True
    for _ in range(len(matrix)):
        site = int(np.where(done, np.inf, best).argmin())
        if done[site]:
            break
        done[site] = True
        np.minimum(best, best[site] + service[site] + matrix[site], out=best)
    return best
