"""A kind of vehicle: what it holds, what it emits, and where it is based."""

from dataclasses import dataclass


@dataclass(frozen=True)
class VehicleType:
    """A route of this type emits `route_emissions`, and on each leg its length times
    `emission_factor + load_emissions * load on board`."""

    name: str
    capacity: float  # between two unloadings; infinity for no limit
    count: int | None = None  # routes a day; None for no limit
    shift: float | None = None  # from leaving to returning; None for no limit
    emission_factor: float = 1.0  # for a unit of distance, when empty
    full_emission_factor: float | None = None  # the same when full; None if the load has no effect
    route_emissions: float = 0.0
    depot: int = 0  # a site

    @property
    def load_emissions(self) -> float:
        """What a unit of load adds to the emissions of a unit of distance."""
        if self.full_emission_factor is None:
            return 0.0
        return (self.full_emission_factor - self.emission_factor) / self.capacity
