"""Plans of one instance as plans of another, with the same customers but other tips or vehicles."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from solver.model.instance import Instance
from solver.model.plan import FIRST_TIP, Itinerary, Tour, itineraries, tour_from
from solver.model.wording import site_id


def transferred(tours: Sequence[Tour], source: Instance, target: Instance) -> list[Tour]:
    """The tours in the target's terms. Whether they keep its rules is for the checker to say.

    Tips and types are matched by name. A tip that is gone gives way to the one of least detour, as
    does a last unloading that is missing, and a type that is gone to the largest that is free.
    """
    if _outfit(source) == _outfit(target):
        return list(tours)
    return [_transferred(tour, source, target) for tour in tours]


def _outfit(instance: Instance) -> tuple[list[str], list[str], list[bool]]:
    """The names of its tips and types, and which types must unload last."""
    types = instance.types()
    tips = [site_id(instance, site) for site in instance.tips]
    return tips, [kind.name for kind in types], list(map(instance.must_unload_last, types))


def _transferred(tour: Tour, source: Instance, target: Instance) -> Tour:
    (old_tips, old_types, _), (tips, types, _) = _outfit(source), _outfit(target)
    old = list(itineraries(tour))
    names = [old_types[route.vehicle_type] for route in old]
    used = Counter((route.day, name) for route, name in zip(old, names, strict=True))
    same_tip = {
        FIRST_TIP - position: FIRST_TIP - tips.index(name)
        for position, name in enumerate(old_tips)
        if name in tips
    }
    routes = []
    for route, name in zip(old, names, strict=True):
        if name not in types:
            name = _free_type(target, route, used)
            used[route.day, name] += 1
        calls = [call if call > 0 else same_tip.get(call) for call in route.calls]
        if filled := _with_tips(target, types.index(name), calls):
            routes.append(Itinerary(route.day, types.index(name), filled))
    return tour_from(routes, target.days)


def _free_type(target: Instance, route: Itinerary, used: Counter[tuple[int, str]]) -> str:
    customers = [call for call in route.calls if call > 0]

    def merit(position: int) -> tuple[bool, bool, float]:
        kind = target.types()[position]
        reaches = target.access is None or bool(target.access[customers, position].all())
        return reaches, kind.count is None or used[route.day, kind.name] < kind.count, kind.capacity

    return target.types()[max(range(len(target.types())), key=merit)].name


def _with_tips(target: Instance, vehicle_type: int, calls: list[int | None]) -> list[int]:
    """The calls, with a tip for each None that follows a customer, where the target has one."""
    kind, tips = target.types()[vehicle_type], np.array(target.tips, np.intp)
    barred = (
        np.zeros(len(tips), bool) if target.access is None else ~target.access[tips, vehicle_type]
    )
    if calls[-1] is None:
        calls = calls[:-1]
    if target.must_unload_last(kind):
        calls = [*calls, None]
    filled: list[int] = []
    for call, following in zip(calls, [*calls[1:], None], strict=False):
        if call is not None:
            filled.append(call)
        elif filled and filled[-1] > 0 and not barred.all():
            onward = following if following and following > 0 else kind.depot
            detour = target.network.distance(np.array(filled[-1]), tips)
            detour = detour + target.network.distance(tips, np.array(onward))
            filled.append(FIRST_TIP - int(np.where(barred, np.inf, detour).argmin()))
    return filled
