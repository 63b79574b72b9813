"""The coordinate system that `problem.crs` names."""

import numpy as np

from solver.errors import InputError
from solver.formats.planner.findings import quoted
from solver.model.arrays import Floats

AREA_MARGIN_DEGREES = 2.0  # a national grid is used somewhat beyond its stated area


class Projection:
    """Converts between x and y, east first, and longitude and latitude."""

    def __init__(self, name: str) -> None:
        try:
            import pyproj
        except ImportError:
            raise InputError(
                'problem.crs needs the extra "roads": pip install "pvrp-solver[roads]"'
            ) from None
        self.name = f"EPSG:{name}" if name.isdecimal() else name
        try:
            self._system = pyproj.CRS.from_user_input(self.name)
            self._transformer = pyproj.Transformer.from_crs(self._system, 4326, always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(
                f"problem.crs: {quoted(name)} is no known coordinate system. Give its code, such "
                "as EPSG:28992."
            ) from None

    @property
    def title(self) -> str:
        return str(self._system.name)

    @property
    def is_in_degrees(self) -> bool:
        return bool(self._system.is_geographic)

    def to_degrees(self, points: Floats) -> Floats:
        return np.column_stack(self._transformer.transform(*points.T))

    def from_degrees(self, points: Floats) -> Floats:
        return np.column_stack(
            self._transformer.transform(points[:, 0], points[:, 1], direction="INVERSE")
        )

    def covers(self, longitude: float, latitude: float) -> bool:
        """Whether a point lies in or near the area that the system is made for."""
        area, margin = self._system.area_of_use, AREA_MARGIN_DEGREES
        if area is None or area.west > area.east:
            return True
        across = area.west - margin <= longitude <= area.east + margin
        return bool(across and area.south - margin <= latitude <= area.north + margin)
