"""Plans, packed small for the page. page/plans.js unpacks them.

A block is some neighbouring plans, which share most routes, deflated together. Each plan is, in
little-endian order:

- its length in bytes, its number of routes, and its number of timed calls (int32);
- for each route its ROUTE_FIGURES (float32);
- for each timed call its arrival, wait, start and kind of break (float32). All calls are timed
  where the time of day matters, and else none;
- its tour (int16), padded to a multiple of four bytes.
"""

import base64
import zlib
from typing import NamedTuple

import numpy as np

from solver.model.arrays import Integers
from solver.model.checker import BATCH_ENTRIES
from solver.model.plan import Tour
from solver.model.routes import measure
from solver.report.summary import has_clock
from solver.results import Result

PLANS_PER_BLOCK = 16
MAX_PACKED_BYTES = 8_500_000
ROUTE_FIGURES = ("load", "distance", "duration", "emissions", "departure", "back", "rest_start")


class Packed(NamedTuple):
    kept: Integers  # positions in the front
    blocks: list[str]  # in base64


def deflated(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content)).decode()


def pack_plans(result: Result, needed: list[int], room: float) -> Packed:
    """All plans; or, if they do not fit, those needed and an even choice from end to end."""
    tours = [plan.tour for plan in result.plans()]
    count = len(tours)
    while True:
        kept = np.union1d(np.linspace(0, len(tours) - 1, count).round().astype(int), needed)
        blocks, size = list[str](), 0
        for block in np.split(kept, range(PLANS_PER_BLOCK, len(kept), PLANS_PER_BLOCK)):
            blocks.append(deflated(_records(result, [tours[position] for position in block])))
            size += len(blocks[-1])
            if size > room and count > 2:
                break
        else:
            return Packed(kept, blocks)
        count = max(2, int(0.9 * min(count, len(blocks) * PLANS_PER_BLOCK) * room / size))


def _records(result: Result, tours: list[Tour]) -> bytes:
    if len(tours) > 1 and sum(map(len, tours)) > BATCH_ENTRIES:
        return b"".join(_records(result, [tour]) for tour in tours)
    routes, calls = measure(result.instance, result.rules, tours)
    figures = np.column_stack([getattr(routes, name) for name in ROUTE_FIGURES]).astype("<f4")
    times = np.zeros((0, 4), "<f4")
    if has_clock(result.instance):
        # Whole minutes are all that the page shows, and they deflate far better.
        decimals = 0 if result.instance.units.time == "min" else 1
        times = np.column_stack((calls.arrival, calls.wait, calls.start, calls.rest))
        times = times.round(decimals).astype("<f4")
    starts = np.searchsorted(routes.plan, np.arange(1, len(tours)))
    parts = np.split(figures, starts), np.split(times, routes.call_offsets[starts]), tours
    records = []
    for own_figures, own_times, tour in zip(*parts, strict=True):
        body = own_figures.tobytes() + own_times.tobytes() + tour.astype("<i2").tobytes()
        body += bytes(-len(body) % 4)
        counts = np.array([len(body) + 12, len(own_figures), len(own_times)], "<i4")
        records.append(counts.tobytes() + body)
    return b"".join(records)
