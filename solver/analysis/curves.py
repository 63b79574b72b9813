"""What the figures draw: attainment over seeds, and hypervolume against time."""

from collections.abc import Sequence

import numpy as np

from solver.analysis.grouping import Trace
from solver.analysis.indicators import Points, Scale, front_of, hypervolume, merged
from solver.model.arrays import Floats


def attainment(fronts: Sequence[Points], service: Floats) -> Floats:
    """[3, level]: the emissions that one run, half of the runs and all of them attain."""
    ranked = np.sort([front.cheapest(service) for front in fronts], axis=0)
    return ranked[[0, (len(fronts) - 1) // 2, -1]]


def progress(trace: Trace, scale: Scale) -> tuple[Floats, Floats]:
    """The moments of a trace, and the hypervolume of all that was found up to each."""
    seconds, service, emissions = trace
    moments = np.unique(seconds)
    front = front_of([], [])
    volumes = []
    for moment in moments:
        new = seconds == moment
        front = merged([front, Points(service[new], emissions[new])])
        volumes.append(hypervolume(front, scale))
    return moments, np.array(volumes)


def progress_band(traces: Sequence[Trace], scale: Scale) -> tuple[Floats, Floats]:
    """Moments, and [3, moment]: the least, median and greatest hypervolume among the runs.

    It begins once every run has recorded a front: what a run held before that is not known.
    """
    curves = [progress(trace, scale) for trace in traces]
    moments = np.unique(np.concatenate([seconds for seconds, _ in curves]))
    moments = moments[moments >= max(seconds[0] for seconds, _ in curves)]
    held = [volumes[np.searchsorted(seconds, moments, "right") - 1] for seconds, volumes in curves]
    return moments, np.percentile(held, [0, 50, 100], axis=0)
