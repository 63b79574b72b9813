"""Parts of a town, for searches too short to anneal all of it."""

import numpy as np

from solver.algorithms.plus.chance import Chance
from solver.kernels.problem import Problem, rough_distances
from solver.model.arrays import Integers

FEWEST_CUSTOMERS = 20


def draw_region(problem: Problem, reach: float, chance: Chance) -> Integers:
    """About this share of the customers: the nearest to one, or to its bearing from the depot."""
    size, customers = problem.size, np.arange(1, problem.size + 1)
    centre = chance.generator.integers(1, size + 1)
    apart = rough_distances(problem, int(centre), customers)
    if chance.hits(0.5):
        radius = rough_distances(problem, 0, customers)
        apart = (apart**2 - (radius - radius[centre - 1]) ** 2) / (radius + 1e-9)
    most = max(size * min(reach, 0.5), min(FEWEST_CUSTOMERS, size / 2))
    count = 1 + int(chance.between((max(min(FEWEST_CUSTOMERS, size / 4), most / 4), most)))
    return np.argsort(apart, kind="stable")[:count] + 1
