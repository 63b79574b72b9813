"""The random draws of the search's schedule."""

import numpy as np


class Chance:
    def __init__(self, *key: int) -> None:
        self.generator = np.random.default_rng(key)

    def share(self) -> float:
        """A number from 0 to 1."""
        return float(self.generator.random())

    def hits(self, share: float) -> bool:
        return self.share() < share

    def between(self, limits: tuple[float, float]) -> float:
        """A number between two limits, evenly on a log scale."""
        return float(limits[0] * (limits[1] / limits[0]) ** self.share())
