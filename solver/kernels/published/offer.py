"""Offering the current plan to the archive: one comparison, unless it wins."""

from solver.kernels.jit import helper, inline
from solver.kernels.published.state import State, write_tour
from solver.model.archive import Slots

# A running sum must win by more than its own rounding errors.
MARGIN = 1 + 1e-9


@inline
def slot_of(slots: Slots, visits: int) -> int:
    offset = visits - slots.lowest_score
    return offset if slots.scores_per_slot == 1 else offset // slots.scores_per_slot


@inline
def improves(slots: Slots, visits: int, distance: float) -> bool:
    """Whether a feasible plan with these figures would be kept."""
    return _is_shortest(slots, visits, distance) or _is_fullest(slots, visits, distance)


@inline
def offer(slots: Slots, state: State, repeats: int) -> bool:
    """Offer a feasible state, driven `repeats` times over to fill the horizon."""
    visits, distance = state.totals[0].visits * repeats, state.totals[0].distance * repeats
    shortest, fullest = _is_shortest(slots, visits, distance), _is_fullest(slots, visits, distance)
    if shortest:
        _store(slots, slot_of(slots, visits), state, repeats)
    if fullest:
        _store(slots, len(slots.visits) - 1, state, repeats)
    return shortest or fullest


@inline
def _is_shortest(slots: Slots, visits: int, distance: float) -> bool:
    return bool(distance * MARGIN < slots.distance[slot_of(slots, visits)])


@inline
def _is_fullest(slots: Slots, visits: int, distance: float) -> bool:
    most = slots.visits[-1]
    return bool(visits > most or (visits == most and distance * MARGIN < slots.distance[-1]))


@helper
def _store(slots: Slots, slot: int, state: State, repeats: int) -> None:
    tour = slots.tours[slot]
    length, distance = write_tour(state, tour)
    for index in range(length, length * repeats):
        tour[index] = tour[index - length]
    state.totals[0].distance = distance
    slots.distance[slot], slots.length[slot] = distance * repeats, length * repeats
    slots.visits[slot], slots.fresh[slot] = state.totals[0].visits * repeats, 1
    slots.score[slot], slots.cost[slot] = slots.visits[slot], slots.distance[slot]
