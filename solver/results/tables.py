"""From a search's plans to the stored tables, by way of the checker."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from solver.model.archive import efficient
from solver.model.arrays import Floats, Integers
from solver.model.checker import Checked, verify
from solver.model.instance import Instance
from solver.model.objective import objective_of
from solver.model.plan import Plan
from solver.model.service import scoring_of
from solver.results.checkpoints import with_scores
from solver.results.paths import path_columns
from solver.results.result import Result, service_measure
from solver.results.schemas import SCHEMAS, TableName


def tabulate(
    run: dict[str, Any], instance: Instance, plans: Sequence[Plan], trace: Floats
) -> Result:
    """Check the plans, and state the efficient ones in the checker's own figures.

    `trace` has rows of seconds, visits, cost and score.
    """
    checked = verify(instance, run["rules"], plans)
    kept = _efficient(instance, checked)
    if not np.array_equal(kept, np.arange(len(plans))):
        return tabulate(run, instance, [plans[position] for position in kept], trace)
    run = run | {"plans": len(plans), "service_measure": service_measure(instance)}
    return Result(
        run,
        instance,
        fronts=_table("fronts", run, **_front_columns(checked)),
        routes=_table("routes", run, **route_columns(instance, checked)),
        trace=_table("traces", run, **_trace_columns(instance, trace)),
    )


def route_columns(instance: Instance, checked: Checked) -> dict[str, Any]:
    routes, offsets = checked.routes, pa.array(checked.routes.offsets, pa.int32())
    type_names = pa.array([kind.name for kind in instance.types()], pa.string())
    return {
        "visits": checked.visits[routes.plan],
        "day": routes.day + 1,
        "vehicle": routes.vehicle + 1,
        "stops": pa.ListArray.from_arrays(offsets, checked.stops.astype(np.int32)),
        "load": routes.load,
        "distance": routes.distance,
        "duration": routes.duration,
        "plan": routes.plan + 1,
        "vehicle_type": type_names.take(routes.vehicle_type),
        "emissions": routes.emissions,
        **path_columns(instance, checked),
    }


def _efficient(instance: Instance, checked: Checked) -> Integers:
    """Scores round their weights, so a plan must be efficient by the true service too."""
    kept = efficient(checked.score, checked.cost)
    better = -checked.service if instance.service == "waiting" else checked.service
    return kept[efficient(better[kept], checked.cost[kept])]


def _front_columns(checked: Checked) -> dict[str, Any]:
    plans = len(checked.visits)
    return {
        "visits": checked.visits,
        "emissions": checked.emissions,
        "distance": checked.distance,
        "routes": np.bincount(checked.routes.plan, minlength=plans),
        "plan": np.arange(1, plans + 1),
        "service": checked.service,
        "vehicles": checked.vehicles,
    }


def _trace_columns(instance: Instance, trace: Floats) -> dict[str, Any]:
    seconds, visits, cost, score = with_scores(trace).T
    return {
        "seconds": seconds,
        "visits": visits.astype(np.int64),
        "emissions": objective_of(instance).emissions(cost, instance),
        "service": scoring_of(instance).service(score),
    }


def _table(name: TableName, run: dict[str, Any], **columns: Any) -> pa.Table:
    """The columns that are not given repeat the run's value."""
    schema, rows = SCHEMAS[name], len(columns["visits"])
    arrays = [
        columns[field.name]
        if field.name in columns
        else pa.repeat(pa.scalar(run[field.name], field.type), rows)
        for field in schema
    ]
    return pa.table(arrays, schema=schema)
