"""The one number by which searches and archives rank plans of equal service."""

from typing import NamedTuple, TypeVar

from solver.model.arrays import Floats
from solver.model.instance import Instance

Amount = TypeVar("Amount", float, Floats)

# The weight of distance beside emissions, where vehicles differ: enough to break ties, no more.
TIE_BREAK = 1e-6


class Objective(NamedTuple):
    """A plan's *cost* is its emissions as a distance. In the paper's model it is the distance."""

    per_emission: float
    per_distance: float

    def cost(self, emissions: Amount, distance: Amount) -> Amount:
        return self.per_emission * emissions + self.per_distance * distance

    def emissions(self, cost: Amount, instance: Instance) -> Amount:
        """The emissions of a plan that is known only by its cost, to within the tie-break."""
        return cost / self.per_emission if self.per_emission else cost * instance.emission_factor


def objective_of(instance: Instance) -> Objective:
    types = instance.types()
    rates = {kind.emission_factor for kind in types}
    if len(rates) == 1 and not any(kind.load_emissions or kind.route_emissions for kind in types):
        return Objective(0.0, 1.0)
    full = (kind.full_emission_factor or 0.0 for kind in types)
    return Objective(1 / (max(*rates, *full) or 1.0), TIE_BREAK)
