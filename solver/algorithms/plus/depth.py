"""The search for one plan, or for a focus, in which every anneal has the same aim."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver.algorithms.plus.aim import Aim
from solver.algorithms.plus.annealer import NO_PLAN
from solver.algorithms.plus.explorer import Explorer
from solver.model.plan import Tour

LEAST_GAIN = 1e-9  # relative: the same legs, added in another order, are no gain


class Depth:
    """Anneals the best plan again and again and, when that is stuck, a rival that begins afresh.

    A rival is annealed until it is stuck too, or until any worker has beaten the best plan.
    """

    def __init__(self, explorer: Explorer) -> None:
        self._explorer, self._tuning = explorer, explorer.tuning
        self.forget()

    def forget(self) -> None:
        self._stalls = 0  # rises with each anneal that gains nothing
        self._drop_rival()

    def _drop_rival(self) -> None:
        self._has_rival, self._rival, self._rival_cost = False, NO_PLAN, np.inf

    def next_search(self, share: float) -> Iterator[int]:
        """The next anneal; in the time left over at the end, a short one of this share."""
        explorer, tuning, chance = self._explorer, self._tuning, self._explorer.chance
        problem, budget = explorer.problem, explorer.budget
        low, high = np.clip(problem.focus, problem.lowest_score, problem.highest_score)
        aim = explorer.aim_at(chance.generator.uniform(low, high))
        best = aim.best(explorer.slots)
        if budget.done() > 1 - tuning.single_end:
            if low < high:
                return explorer.refine(share)
            return explorer.around(explorer.whole, best, aim, share)
        if self._stalls >= tuning.restart_stalls:
            self.forget()
            if explorer.is_one_plan and chance.hits(tuning.restart_share):
                self._has_rival = True
                return self._anneal(aim, problem.first_tour, tuning.rival_steps, tuning.first_heat)
        if budget.spent() < tuning.first_part * budget.run and not self._has_rival:
            return self._anneal(aim, best, tuning.first_steps, tuning.first_heat)
        steps = tuning.single_steps * tuning.single_growth**self._stalls
        return self._anneal(
            aim, self._rival if self._has_rival else best, steps, tuning.single_heat
        )

    def _anneal(
        self, aim: Aim, tour: Tour, steps: float, heats: tuple[float, float]
    ) -> Iterator[int]:
        """Take about so many steps a visit, and note whether that gained anything."""
        explorer, tuning, chance = self._explorer, self._tuning, self._explorer.chance
        budget, before = explorer.budget, explorer.slots.cost.copy()
        visits = np.count_nonzero(aim.best(explorer.slots) > 0)
        # At the measured rate, since hours or tips make a step several times as slow.
        seconds = max(steps * visits / explorer.whole.rate, budget.SHORTEST)
        anneals = max(1, budget.left() // seconds)
        heat, mix = chance.between(heats), tuning.single_mix
        if anneals > tuning.fine_anneals and self._stalls:
            if chance.hits(tuning.fine_share):
                heat, mix = chance.between(tuning.fine_heat), tuning.fine_mix
            elif not chance.hits(tuning.soft_share):
                mix = {}
        aim = replace(aim, keeps_routes=chance.hits(tuning.firm_share))
        share = budget.share(budget.USABLE * budget.left() / anneals)
        yield from explorer.search(explorer.whole, tour, aim, share, heat, mix)
        has_record = not np.array_equal(before, explorer.slots.cost)
        if has_record:
            self._drop_rival()
        has_gained = has_record or (self._has_rival and self._keep_rival())
        self._stalls = self._stalls // 2 if has_gained else self._stalls + 1

    def _keep_rival(self) -> bool:
        """Let the plan just annealed be the rival if it is better, and say whether it is."""
        whole = self._explorer.whole
        cost = float(whole.totals["cost"])
        is_better = whole.is_feasible and cost < self._rival_cost * (1 - LEAST_GAIN)
        if is_better:
            self._rival, self._rival_cost = whole.tour(), cost
        self._has_rival = len(self._rival) > 0
        return is_better
