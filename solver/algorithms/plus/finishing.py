"""Taking what is free: evener gaps, and then a lower peak of vehicles, for each plan of a front."""

from collections.abc import Sequence

from solver.algorithms.plus.annealer import Annealer
from solver.model.plan import Plan

# The effort for a front, of which a step of the search is worth about fifty.
EFFORT_A_STEP, LEAST_EFFORT, MOST_EFFORT = 1.5, 10**6, 3 * 10**7
EAGERNESS = 4  # a plan may take so many fair shares, since most need far less than one


def tidied(annealer: Annealer, plans: Sequence[Plan], steps: int) -> list[Plan]:
    """The plans with routes moved between days, in a small share of the search's time."""
    effort, found = min(max(EFFORT_A_STEP * steps, LEAST_EFFORT), MOST_EFFORT), []
    for done, plan in enumerate(plans):
        annealer.load(plan.tour)
        if annealer.is_feasible and annealer.totals["visits"] == plan.visits:
            effort -= annealer.tidy(int(min(effort, EAGERNESS * effort / (len(plans) - done))))
            plan = annealer.plan()
        found.append(plan)
    return found
