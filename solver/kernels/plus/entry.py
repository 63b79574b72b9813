"""The one kernel that Python calls. Several would each compile the whole search again."""

from solver.kernels.jit import kernel
from solver.kernels.plus.construction import complete
from solver.kernels.plus.cooling import cool
from solver.kernels.plus.state import State
from solver.kernels.plus.sweep import estimate, sweep
from solver.kernels.plus.tidying import tidy
from solver.kernels.plus.tours import load_tour, write_tour
from solver.kernels.plus.workspace import Workspace
from solver.kernels.problem import Problem
from solver.kernels.specialising import by_reference
from solver.model.archive import Slots
from solver.model.plan import Tour

LOAD, WRITE, COMPLETE, ANNEAL, ESTIMATE, SWEEP, TIDY = range(7)


@kernel
def run_task(
    parts: tuple[Problem, State, Workspace, Slots],
    task: int,
    entries: Tour,
    numbers: tuple[int, int, int],
) -> int:
    """Call the function that `task` names. `entries` is its tour or its customers."""
    problem, state = by_reference(parts[0]), by_reference(parts[1])
    work, slots = by_reference(parts[2]), by_reference(parts[3])
    if task == LOAD:
        load_tour(problem, state, work, entries)
    elif task == WRITE:
        return write_tour(problem, state, entries)[0]
    elif task == COMPLETE:
        return int(complete(problem, state, work, entries, numbers[0] > 0))
    elif task == ANNEAL:
        return cool(problem, state, work, slots, numbers[0])
    elif task == ESTIMATE:
        estimate(problem, state, work, numbers[0])
    elif task == SWEEP:
        return sweep(problem, state, work, slots, numbers[0], numbers[1], numbers[2])
    elif task == TIDY:
        return tidy(problem, state, work, numbers[0])
    return 0
