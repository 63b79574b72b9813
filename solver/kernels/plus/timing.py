"""The clock times of a stretch of a route, after Vidal, Crainic, Gendreau and Prins (2013)."""

from solver.kernels.jit import inline
from solver.kernels.problem import Timing


@inline
def merge_timing(ahead: Timing, travel: float, behind: Timing) -> Timing:
    elapsed = ahead.duration - ahead.lateness + travel
    wait = max(behind.earliest - elapsed - ahead.latest, 0.0)
    late = max(ahead.earliest + elapsed - behind.latest, 0.0)
    return Timing(
        ahead.duration + travel + wait + behind.duration,
        ahead.lateness + late + behind.lateness,
        max(behind.earliest - elapsed, ahead.earliest) - wait,
        min(behind.latest - elapsed, ahead.latest) + late,
    )


@inline
def earliest_end(timing: Timing) -> float:
    return timing.earliest + timing.duration - timing.lateness
