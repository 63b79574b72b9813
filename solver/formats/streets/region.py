"""Boxes of longitude and latitude, and points in space, for asking what is near."""

from typing import NamedTuple

import numpy as np

from solver.model.arrays import Flags, Floats
from solver.model.network import EARTH_RADIUS_KM

KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, points: Floats) -> "Box":
        return cls(*points.min(axis=0).tolist(), *points.max(axis=0).tolist())

    def widened(self, km: float) -> "Box":
        up = km / KM_PER_DEGREE
        across = up / float(np.cos(np.radians(max(abs(self.south), abs(self.north)))))
        return Box(self.west - across, self.south - up, self.east + across, self.north + up)

    def holds(self, points: Floats) -> Flags:
        return np.asarray(((points >= self[:2]) & (points <= self[2:])).all(axis=1))

    def diagonal_km(self) -> float:
        corners = in_space(np.reshape(self, (2, 2)))
        return float(np.linalg.norm(corners[0] - corners[1])) / 1000

    def __str__(self) -> str:
        return (
            f"latitude {self.south:.3f} to {self.north:.3f}, "
            f"longitude {self.west:.3f} to {self.east:.3f}"
        )


def in_space(points: Floats) -> Floats:
    """Metres from the Earth's centre along three axes: no projection, so no distortion."""
    longitude, latitude = np.radians(points).T
    ring = np.cos(latitude)
    axes = ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)
    return np.asarray(1000 * EARTH_RADIUS_KM * np.column_stack(axes))
