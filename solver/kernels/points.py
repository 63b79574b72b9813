"""Sites as points in space, from which a large town's distances are worked out when needed."""

from typing import NamedTuple

import numpy as np

from solver.model.arrays import Floats, Records
from solver.model.network import EARTH_RADIUS_KM, Network

POINT = np.dtype([(axis, np.float64) for axis in "xyz"])


class Ruler(NamedTuple):
    """How the straight line between two points becomes a distance."""

    bend: float  # one over the diameter of the globe; 0 on a plane
    detour_factor: float
    marks: float  # in a unit of distance, to which it is rounded; 0 for no rounding
    mark: float  # one over that


def ruler_of(network: Network) -> Ruler:
    marks = 0.0 if network.decimals is None else 10.0**network.decimals
    bend = network.geographic / (2 * EARTH_RADIUS_KM)
    return Ruler(bend, float(network.detour_factor), marks, 1 / marks if marks else 0.0)


def points_of(network: Network) -> Records:
    """By site: on the plane z = 0, or on the globe."""
    assert network.coordinates is not None
    points = np.zeros(len(network.coordinates), POINT)
    if network.geographic:
        longitude, latitude = np.radians(network.coordinates).T
        points["x"] = EARTH_RADIUS_KM * np.cos(latitude) * np.cos(longitude)
        points["y"] = EARTH_RADIUS_KM * np.cos(latitude) * np.sin(longitude)
        points["z"] = EARTH_RADIUS_KM * np.sin(latitude)
    else:
        points["x"], points["y"] = network.coordinates.T
    return points


def as_rows(points: Records) -> Floats:
    """[site, axis]"""
    return points.view(np.float64).reshape(len(points), -1)


def longest_leg(points: Records, ruler: Ruler) -> float:
    """A length that no leg exceeds."""
    diagonal = float(np.linalg.norm(np.ptp(as_rows(points), axis=0)))
    return diagonal * (np.pi / 2 if ruler.bend else 1.0) * ruler.detour_factor + ruler.mark
