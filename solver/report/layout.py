"""Where to draw each site."""

import numpy as np

from solver.model.arrays import Floats
from solver.model.network import EARTH_RADIUS_KM, Network

LANDMARKS = 200


def positions(network: Network) -> Floats:
    """A row (across, up) a site, with the depot at the origin; in km for places on Earth."""
    if network.coordinates is not None:
        return on_the_map(network, network.coordinates)
    assert network.distances is not None
    points = _from_distances(network.distances)
    return np.asarray(points - points[0])


def on_the_map(network: Network, points: Floats) -> Floats:
    """Where points lie among the `positions` of a network with coordinates of their kind."""
    assert network.coordinates is not None
    across, up = (points - network.coordinates[0]).T
    if not network.geographic:
        return np.column_stack((across, up))
    east = (across + 180) % 360 - 180  # the date line is no edge
    east *= np.cos(np.radians(network.coordinates[:, 1].mean()))
    return np.asarray(EARTH_RADIUS_KM * np.radians(np.column_stack((east, up))))


def _from_distances(distances: Floats) -> Floats:
    """Multidimensional scaling of some landmarks, among which the rest are then placed."""
    sites = np.arange(len(distances))
    marks = sites[:: -(-len(sites) // LANDMARKS)]
    apart = np.minimum(distances[marks], distances[:, marks].T)
    apart[np.arange(len(marks)), marks] = 0
    # A pair with no road is drawn as far apart as the shortest way round by a landmark.
    for row in np.flatnonzero(np.isinf(apart).any(1)):
        around = (apart[row, marks, None] + apart).min(0)
        apart[row] = np.where(np.isinf(apart[row]), around, apart[row])
    squares = np.minimum(apart, apart.max(where=np.isfinite(apart), initial=0)) ** 2

    among = squares[:, marks]
    centred = among - among.mean(0) - among.mean(1)[:, None] + among.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    values, vectors = values[:-3:-1], vectors[:, :-3:-1]
    spread = np.sqrt(np.where(values > 1e-9 * values[0], values, np.inf))
    return np.asarray((among.mean(1) - squares.T) @ (vectors / spread) / 2)
