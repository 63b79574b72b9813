"""The numbers of `msmls_plus`: one set for all instances. They are not settings.

docs/search.md explains them, and benchmarks/ablation.py switches parts off through them.
"""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

from solver.kernels.plus.segment import Excess

Mix: TypeAlias = dict[str, float]


def _values(**values: float) -> Any:
    return field(default_factory=values.copy)


@dataclass(frozen=True)
class Tuning:
    # Shares of the searches.
    top_share: float = 0.1
    bottom_share: float = 0.05
    periodic_share: float = 0.15
    pulled_share: float = 1.0
    bump_share: float = 0.7
    refining_share: float = 0.18
    refining_end: float = 0.2  # the last part of a run, which does nothing else
    single_end: float = 0.08  # the same for one plan, which then gets short anneals
    fitting_share: float = 0.05  # of the budget, for each try while no plan is feasible
    sweep_share: float = 0.05  # of the budget, for each
    low_bias: float = 1.3  # plans with few visits are the hardest to pack, so aims lean low
    starved_urge: int = 4  # the factor on the share of a search that is short of time
    top_fading: float = 0.85  # the factor on the top's share, each time that it has not improved
    least_top_patience: float = 0.25
    soft_share: float = 0.7  # of the compromises, and of the anneals for one plan
    own_period_share: float = 0.8  # of the anneals and sweeps of a plan that repeats
    # At first all keep to it: for at most this part of the run, and so many steps for the square
    # of the period's visits. The part shrinks where the horizon's fewest visits are below this
    # share of the period's.
    periodic_part: float = 0.9
    periodic_likeness: float = 0.85
    periodic_steps: float = 6.0
    # The opening, in shares of the run: a glance at each end, one into each hole between them,
    # the sweeps after each of these, and the time after which no hole is filled.
    glance: float = 0.01
    filling: float = 0.002
    opening_sweeps: float = 0.001
    opening: float = 0.07
    hole: float = 0.1  # the share of the front that it may leave without a plan
    most_holes: int = 16
    # The survey: the most that it takes of the run, with more for many processes, and in steps for
    # the square of a plan's visits, since a small instance soon gains more from variety. Then, as
    # shares of it, when the ends are solved and when the long anneal is over, which is later on a
    # narrow stretch.
    survey_share: float = 0.75
    crowded_survey: float = 0.17
    survey_steps: float = 2.0
    survey_ends: float = 0.2
    anchored: float = 0.53
    narrow_anchor: float = 0.27
    crowd: int = 4  # with so many processes, two give all that time to the ends
    territory_share: float = 0.24  # of the long anneal's time, for the routes that it begins with
    # They serve while the mean customer needs so few visits and allows this share of the days, and
    # while the top's routes are so full.
    territory_visits: float = 2.5
    territory_availability: float = 0.8
    territory_fullness: float = 0.55
    from_top: float = 0.6  # the share of the way between anchor and top that is walked downward
    stride: float = 0.04  # of a walk, as a share of the front
    stride_steps: float = 6  # a visit, at least; a walk that lacks them takes longer strides
    walk_steps: float = 10  # a visit; a stride with fewer is cooler
    fewest_strides: int = 3  # if there is time for them
    stride_reach: float = 1.5  # of its sweeps, in strides
    survey_sweeps: float = 0.08  # the share of its time for each of them
    shortest_period: int = 7  # days, of those that stand in for the horizon
    mending_share: float = 0.15  # the most by which an anneal that ends infeasible is drawn out
    # First temperatures, in mean legs.
    low_end_heat: float = 1.5
    top_end_heat: float = 2.5
    anchor_heat: float = 1.5  # of the long anneal
    fresh_heat: float = 2.2  # the same, where it has no territories
    walk_heat: float = 0.42
    sweep_heat: float = 0.02
    mending_heat: float = 0.05  # for a plan that the user brings
    # Ranges, drawn on a log scale: a search's share of the budget, and its first temperature
    # in mean legs.
    length: tuple[float, float] = (0.003, 0.03)
    heat: tuple[float, float] = (0.08, 1.0)
    first_heat: tuple[float, float] = (0.7, 1.8)  # where the front is one plan
    single_heat: tuple[float, float] = (0.25, 0.9)  # and in its later anneals
    top_heat: tuple[float, float] = (0.3, 6.0)
    refining_heat: tuple[float, float] = (0.03, 0.12)
    refining_steps: tuple[float, float] = (5, 25)  # for each customer
    price_noise: tuple[float, float] = (0.85, 1.18)
    top_price: tuple[float, float] = (0.2, 4.0)  # in trips to the furthest customer
    change_price: tuple[float, float] = (0.05, 3.0)  # at first, in mean legs
    whole_top_heat: float = 0.25  # the factor where the top is not one day
    # Shares of the front: over which its slope is taken, and at which the pull equals the price.
    slope_width: tuple[float, float] = (0.03, 0.12)
    pull_width: tuple[float, float] = (0.02, 0.4)
    refining_width: float = 0.08
    held_width: float = 0.03
    walk_slope_width: float = 0.06
    walk_width: float = 0.15
    # Steps for each visit of the plan.
    fewest_steps: float = 20  # of the budget's clock; with fewer, only a region is annealed
    first_steps: float = 1750  # for one plan: of the anneals that begin in the first part of a run
    rival_steps: float = 625  # of those that begin afresh
    first_part: float = 0.1
    single_steps: float = 180  # of the later ones, which grow by a factor while they gain nothing
    single_growth: float = 1.2
    # Of the anneals for one plan: those that begin a rival after so many have gained nothing, those
    # that keep their routes, and the cool ones of small steps, while more than so many are left.
    restart_share: float = 0.7
    restart_stalls: int = 6
    firm_share: float = 0.6
    fine_share: float = 0.25
    fine_anneals: int = 3
    fine_heat: tuple[float, float] = (0.12, 0.4)
    fine_mix: Mix = _values(reorder_share=0.7, replan_size=3)  # noqa: RUF009
    # Fields of the kernels' CONTROL: shares of the steps, the mean number of customers that they
    # take out, and how a route's penalties change each time that it is looked at.
    mix: Mix = _values(  # noqa: RUF009
        reorder_share=0.35,
        reconnect_share=0.3,
        retype_share=0.1,
        retip_share=0.1,
        window_share=0.5,
        horizon_share=0.15,
        bias_share=0.3,
        chase_share=0.25,
        reorder_size=8,
        replan_size=5,
        cold=0.05,
        near_stops=8,
        mending_steps=0,
        softness=0,
        loose_share=0.8,
        rise=1.12,
        decay=0.983,
    )
    gentle_mix: Mix = _values(  # noqa: RUF009
        reorder_share=0.12,
        bias_share=0.1,
        reorder_size=6,
        replan_size=2,
        loose_share=0,
        softness=0,
    )
    fresh_mix: Mix = _values(  # noqa: RUF009
        softness=0.2,
        replan_size=7,
        loose_share=0,
        reorder_share=0.4,
        window_share=0.9,
        reconnect_share=0.65,
        bias_share=0.1,
        chase_share=0.15,
        rise=1.1,
        decay=0.96,
    )
    anchor_mix: Mix = _values(  # noqa: RUF009
        softness=0.24,
        replan_size=6,
        loose_share=0,
        reorder_share=0.2,
        window_share=0.85,
        reconnect_share=0.4,
        bias_share=0.06,
        chase_share=0.3,
        cold=0.08,
        rise=1.1,
        decay=0.96,
    )
    walk_mix: Mix = _values(  # noqa: RUF009
        softness=0.17,
        replan_size=3,
        reorder_size=6,
        loose_share=0,
        reorder_share=0.17,
        window_share=0.88,
        reconnect_share=0.4,
        bias_share=0.15,
        chase_share=0.35,
        rise=1.1,
        decay=0.97,
    )
    end_mix: Mix = _values(softness=0.15, loose_share=0.8)  # noqa: RUF009
    single_mix: Mix = _values(  # noqa: RUF009
        softness=0.2,
        chase_share=0.35,
        rise=1.08,
        decay=0.95,
        cold=0.07,
        replan_size=4,
        bias_share=0.12,
    )
    sweep_mix: Mix = _values(  # noqa: RUF009
        reorder_share=0.5,
        window_share=0.6,
        chase_share=0.5,
        replan_size=2,
        mending_steps=20,
        rise=1.3,
        decay=0.98,
    )
    tip_hope: float = 1.5  # in mean legs: what better unloadings may save on a finished step
    tidying_effort: int = 1000  # before a sweep, so that the plans along it are tidy too
    small_size: int = 64  # with fewer customers, both sides of each near stop are always tried
    # With so few customers a step remakes the whole plan greedily, and only wild anneals vary it.
    tiny_size: int = 10
    wild_heat: tuple[float, float] = (1.0, 50.0)  # a factor
    wild_pull: tuple[float, float] = (0.1, 30.0)  # in the cost of a mean visit
    classic_reorder_share: float = 0.55  # there, every other step reopens all days
    top_mix: Mix = _values(reorder_share=0.85)  # noqa: RUF009
    # Added in step with the squared share of the day for which customers are closed.
    timed_mix: Mix = _values(near_stops=36, reorder_size=9)  # noqa: RUF009
    penalties: Excess = Excess(load=1.0, overtime=2.0, lateness=0.7, barred=2.0)  # noqa: RUF009
    # The factor on the price of load in a walk, where routes are all approach. With less, a
    # route is emptied into the others, and too late a new one must be made.
    firmness: float = 4.2
    # Sweeps: the most steps after each move, and what a move costs without them.
    polish: int = 16
    survey_polish: int = 60
    move_steps: float = 4
    sweep_overrun: float = 3.0  # times the share of one: the most for all those after an anneal
    sweeps: bool = True
    ends_as_one_day: bool = True
