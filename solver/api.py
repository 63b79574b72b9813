"""`solve()`, and the one path to a stored result that the command line takes too."""

import contextlib
import os
import queue
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from solver.distributed import asked_to_join, search_on_ray
from solver.errors import InputError
from solver.formats import load_instance
from solver.model.instance import MAX_MATRIX_CUSTOMERS, Instance
from solver.model.validation import validate
from solver.model.wording import counted
from solver.results import Result, Store
from solver.results.claims import claim
from solver.results.instances import identify
from solver.running.alone import search_alone
from solver.running.cores import usable_cores
from solver.running.origins import earlier_run, job_key, new_run, warmed
from solver.running.progress import Progress
from solver.running.record import Job, RunRecord
from solver.running.run import Run
from solver.running.signals import Interrupted, StopRequest, signals_noted
from solver.running.watch import TICK_SECONDS
from solver.settings import DEFAULT_ALGORITHM, Settings

if TYPE_CHECKING:
    import pandas

__all__ = ["Interrupted", "Progress", "Result", "run", "run_all", "solve"]

Callback = Callable[[Progress], object]
# Keys that say where and how a job is run, and not what it is.
_CIRCUMSTANCES = ("output", "cluster", "parallel", "checkpoint_seconds", "resume", "download_url")


def solve(
    instance: "str | os.PathLike[str] | pandas.DataFrame | Instance" = "town",
    *,
    progress: Callback | None = None,
    **keys: Any,
) -> Result:
    """Find the front of an instance, store it under `output`, and return it.

    `instance` is a name, a path, a data frame of customers or an Instance. `keys` are those of
    the command line: `solve("p01", algorithm="msmls", time_limit=5)`, or
    `solve(frame, problem={"days": 7, "vehicle_capacity": 21})`.

    Nothing is printed; `progress` is called a few times a second. Bad input raises InputError,
    and a failed run SolverError. After Ctrl-C the front is stored and Interrupted is raised.
    """
    if isinstance(instance, str | os.PathLike):
        return run(Settings.from_mapping(keys | {"instance": os.fspath(instance)}), progress)
    if not isinstance(instance, Instance):
        if not hasattr(instance, "columns"):
            kind = type(instance).__name__
            raise InputError(f"instance must be a name, a path or a data frame, and not a {kind}.")
        from solver.formats.planner import read_planner

        instance = read_planner(instance, Settings.from_mapping(keys).problem)
    return _run(Settings.from_mapping(keys | {"instance": instance.name}), progress, instance)


def run(settings: Settings, progress: Callback | None = None) -> Result:
    """`solve()` for settings that are already checked."""
    return _run(settings, progress)


def run_all(
    jobs: Sequence[Settings], progress: Callable[[int, Progress], object] | None = None
) -> Iterator[tuple[int, Result | Exception]]:
    """Run a sweep, `parallel` jobs at a time, and give each job's index and outcome as it ends.

    A failed job does not stop the others; a signal does, and raises Interrupted.
    """
    if max((settings.parallel for settings in jobs), default=1) > 1:
        yield from _run_side_by_side(jobs, progress)
        return
    for index, settings in enumerate(jobs):
        outcome: Result | Exception
        try:
            outcome = run(settings, progress and partial(progress, index))
        except Exception as error:
            outcome = error
        yield index, outcome


def default_time_limit(instance: Instance) -> float:
    """In fives of seconds: 10 for p01, 60 for p13, and 600 at most."""
    seconds = 10 * (instance.customers * instance.days / 100) ** 0.53
    return float(min(max(5, 5 * round(seconds / 5)), 600))


def _run(
    settings: Settings,
    progress: Callback | None,
    instance: Instance | None = None,
    request: StopRequest | None = None,
    parallel: int = 1,
) -> Result:
    if instance is None:
        instance = load_instance(settings.instance, settings.problem, settings.download_url)
    instance = _with_run_keys(instance, settings)
    validate(instance, settings.rules)
    _refuse_unknown_rules(instance, settings)
    _refuse_large_matrix(instance, settings)
    store, job = Store(settings.output), _job(settings, instance, parallel)
    store.ensure_writable()
    checksum, instance_file = identify(instance)
    defining = {key: value for key, value in settings.flat().items() if key not in _CIRCUMSTANCES}
    key, notes = job_key(defining, _defaults(settings)), list(instance.notes)

    with contextlib.ExitStack() as held:
        origin = None
        if settings.resume:
            origin = earlier_run(store, key, settings.instance, checksum, held, notes.append)
        if isinstance(origin, Result):
            return origin
        if origin is None:
            origin = new_run(instance.name, key, checksum, job.workers or 0)
            if (source := settings.warm_start) and not settings.route_sheet:
                origin = warmed(origin, source, store, instance, job.rules, notes.append)
            held.enter_context(claim(store.folder, origin.run_id, "The run's id is in use."))
        store.save_instance(instance_file, instance)
        record = RunRecord(job, origin)
        for note in notes:
            record.note(note)
        return Run(
            store, record, origin, defining, instance_file, settings.checkpoint_seconds
        ).carry_out(_search(record), progress, request or held.enter_context(signals_noted()))


def _with_run_keys(instance: Instance, settings: Settings) -> Instance:
    """The instance with the service measure, and today's routes, that the run's keys give."""
    if settings.service != "visits":
        instance = replace(instance, service=settings.service)
    if sheet := settings.route_sheet:
        from solver.report.route_sheet import read_today  # few runs need the planners' readers

        today, notes = read_today(Path(sheet), instance)
        notes = [*instance.notes, *notes]
        return replace(instance, today=today, max_changes=settings.max_changes, notes=tuple(notes))
    return instance


def _refuse_unknown_rules(instance: Instance, settings: Settings) -> None:
    algorithm = settings.algorithm
    if getattr(algorithm.parameters, "knows_every_rule", False):
        return
    unknown = instance.newer_rules()
    unknown += ["focus"] * bool(settings.focus)
    unknown += ["a route sheet as warm_start"] * bool(settings.route_sheet)
    if unknown:
        raise InputError(
            f"algorithm={algorithm.name} solves only the paper's model, and this run of "
            f"{instance.name} has {', '.join(unknown)}. Use algorithm={DEFAULT_ALGORITHM}."
        )


def _refuse_large_matrix(instance: Instance, settings: Settings) -> None:
    algorithm = settings.algorithm
    needs_matrix = getattr(algorithm.parameters, "needs_matrix", True)
    if needs_matrix and instance.customers > MAX_MATRIX_CUSTOMERS:
        raise InputError(
            f"algorithm={algorithm.name} holds all distances in a matrix, which limits it to "
            f"{MAX_MATRIX_CUSTOMERS:,} customers, and {instance.name} has "
            f"{instance.customers:,}. Use algorithm={DEFAULT_ALGORITHM}."
        )


def _defaults(settings: Settings) -> dict[str, Any]:
    groups = {"": settings, "algorithm.": settings.algorithm.parameters}
    return {f"{name}{key.name}": key.default for name in groups for key in fields(groups[name])}


def _job(settings: Settings, instance: Instance, parallel: int) -> Job:
    cluster, workers = settings.cluster or asked_to_join(), settings.workers
    if workers is None and cluster is None:
        workers = max(1, usable_cores() // parallel)
    return Job(
        instance,
        settings.rules,
        settings.algorithm.parameters,
        settings.seed,
        workers,
        time_limit=None if settings.starts else settings.time_limit or default_time_limit(instance),
        starts=settings.starts,
        cluster=cluster,
        parallel=parallel,
        focus=settings.focus_range,
    )


def _search(record: RunRecord) -> Callable[[RunRecord], None]:
    if record.job.cluster is not None:
        return search_on_ray
    cores = max(1, usable_cores() // record.job.parallel)
    if record.workers > cores:
        record.note(f"{record.workers} workers share {counted(cores, 'core')}, taking turns.")
    alone = min(record.workers, cores) == 1 and record.job.parallel == 1
    return search_alone if alone else search_on_ray


def _run_side_by_side(
    jobs: Sequence[Settings], progress: Callable[[int, Progress], object] | None
) -> Iterator[tuple[int, Result | Exception]]:
    """A thread a job, each directing its own actors; the caller's thread hears from them all."""
    parallel = min(len(jobs), max(settings.parallel for settings in jobs))
    reports: queue.SimpleQueue[tuple[int, Progress]] = queue.SimpleQueue()
    stopped: list[tuple[int, Result]] = []

    def run_job(index: int) -> Result:
        if request.signal:
            raise Interrupted(request.signal, None)
        return _run(jobs[index], lambda now: reports.put((index, now)), None, request, parallel)

    with signals_noted() as request, ThreadPoolExecutor(parallel) as pool:
        running = {pool.submit(run_job, index): index for index in range(len(jobs))}
        try:
            while running:
                ended = wait(running, TICK_SECONDS, "FIRST_COMPLETED").done
                while not reports.empty():
                    report = reports.get()
                    if progress is not None:
                        progress(*report)
                for future in sorted(ended, key=running.__getitem__):
                    index, error = running.pop(future), future.exception()
                    if isinstance(error, Interrupted):
                        stopped += [(index, error.result)] if error.result else []
                    else:
                        yield index, error if isinstance(error, Exception) else future.result()
        except BaseException:
            request.signal = request.signal or StopRequest.BY_THE_CALLER
            raise
    if request.signal:
        yield from stopped[:-1]
        raise Interrupted(request.signal, stopped[-1][1] if stopped else None)
