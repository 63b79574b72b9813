"""What all the searches of one start share."""

from typing import NamedTuple

from solver.algorithms.plus.budget import Budget
from solver.algorithms.plus.chance import Chance
from solver.model.archive import Archive


class Run(NamedTuple):
    archive: Archive
    budget: Budget
    chance: Chance
