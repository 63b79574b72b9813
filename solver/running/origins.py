"""Where a run begins: afresh, at its checkpoint, or with an earlier run's front."""

import contextlib
import hashlib
import json
import re
import secrets
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from solver.errors import InputError
from solver.model.batch import batch_of, parts_of
from solver.model.checker import check
from solver.model.instance import Instance, Rules
from solver.model.plan import Plan, Tour
from solver.model.transfer import transferred
from solver.results import Result, Store
from solver.results.checkpoints import Checkpoint, Checkpoints
from solver.results.claims import claim, retire_claim

Note = Callable[[str], object]


def job_key(settings: dict[str, Any], defaults: dict[str, Any]) -> str:
    """What the runs of one command have in common. It is a part of their ids.

    Defaults are left out, so that a release with more keys still finds the earlier runs.
    """
    given = {name: value for name, value in settings.items() if value != defaults.get(name)}
    return hashlib.sha256(json.dumps(given, sort_keys=True, default=str).encode()).hexdigest()[:10]


def new_run(name: str, key: str, checksum: str, workers: int) -> Checkpoint:
    """Ids sort by the time that their runs began, in UTC."""
    started = time.time()
    moment = f"{datetime.fromtimestamp(started, UTC):%Y%m%d-%H%M%S%f}"[:-3]
    slug = re.sub("[^A-Za-z0-9]+", "_", name)[:24].strip("_") or "run"
    return Checkpoint(f"{moment}-{slug}-{key}{secrets.token_hex(2)}", checksum, started, workers)


def earlier_run(
    store: Store, key: str, name: str, checksum: str, claims: contextlib.ExitStack, note: Note
) -> Result | Checkpoint | None:
    """The same command's latest run: its result if it finished, and otherwise its checkpoint."""
    folder = store.folder
    refusal = f"Another process is running this job on {name} under {folder.where()}."
    claims.enter_context(claim(folder, key, f"{refusal} Wait for it, or leave out resume=true."))
    stored = store.run_ids()
    known = [*stored, *folder.names("checkpoints")]
    run_id = max((each for each in known if each[:-4].endswith(f"-{key}")), default=None)
    if run_id is None:
        return None
    claims.enter_context(claim(folder, run_id, f"Run {run_id} is still going in another process."))

    def refuse_changes(solved: str) -> None:
        if solved != checksum:
            raise InputError(
                f"{name} has changed since run {run_id} began, so that run cannot be resumed. "
                "Restore the instance, or leave out resume=true to start a new run."
            )

    checkpoints = Checkpoints(folder, run_id)
    rows = store.read("runs", [run_id], on_damage=note) if run_id in store.run_ids() else None
    for run in rows.to_pylist() if rows else ():
        if run["status"] == "finished":
            checkpoints.discard()
            retire_claim(folder, run_id)
            refuse_changes(run["instance_checksum"])
            return replace(store.load(run_id), skipped=True)
    checkpoint = checkpoints.latest(note)
    if checkpoint is None:
        note(f"Run {run_id} left no checkpoint to resume from. This is a new run.")
        return None
    refuse_changes(checkpoint.instance_checksum)
    note(f"Resuming run {run_id} after {checkpoint.seconds:.1f} s of search.")
    return replace(checkpoint, resumes=checkpoint.resumes + 1)


def warmed(
    origin: Checkpoint, source: str, store: Store, instance: Instance, rules: Rules, note: Note
) -> Checkpoint:
    """Begin with those of an earlier run's plans that keep today's rules, at today's distances."""
    earlier = _warm_source(source, store, instance)
    if (earlier.instance.customers, earlier.instance.days) != (instance.customers, instance.days):
        raise InputError(
            f"warm_start={source}: that run has {earlier.instance.customers} customers over "
            f"{earlier.instance.days} days, and {instance.name} has {instance.customers} over "
            f"{instance.days}."
        )
    tours = transferred([plan.tour for plan in earlier.plans()], earlier.instance, instance)
    plans, fault = _valid(instance, rules, tours)
    if not plans:
        cause = f"none of its plans keeps these rules. {fault}" if fault else "it has no plans."
        raise InputError(f"warm_start={source}: {cause}")
    note(f"Starting from {len(plans)} of the {len(earlier.front)} plans of run {earlier.run_id}.")
    return replace(
        origin, warm_start=earlier.run_id, plans=batch_of(plans), settled=batch_of(plans)
    )


def valid_plans(instance: Instance, rules: Rules, plans: list[Plan]) -> tuple[list[Plan], str]:
    """The plans that pass the checker, in its figures, and one rule that another breaks."""
    return _valid(instance, rules, [plan.tour for plan in plans])


def _valid(instance: Instance, rules: Rules, tours: list[Tour]) -> tuple[list[Plan], str]:
    def is_sound(plan: Plan) -> bool:
        return not check(instance, rules, [plan.tour], limit=1).broken

    sound, fault = list[Plan](), ""
    for part in parts_of(tours):
        checked = check(instance, rules, tours[part], limit=1)
        measured = checked.plans(tours[part])
        if checked.broken:
            # One at a time, since wording every fault of thousands of plans would take minutes.
            measured, fault = list(filter(is_sound, measured)), fault or checked.broken[0].message
        sound += measured
    return sound, fault


def _warm_source(source: str, store: Store, instance: Instance) -> Result:
    try:
        if found := re.fullmatch(r"(?:(.*)/)?(?:runs|fronts)/([^/]+)\.parquet", source):
            return Store(found[1] or ".").load(found[2])
        if source != "latest":
            return store.load(source)
        runs = store.read("runs", on_damage=lambda _: None).to_pylist()
        fitting = [run for run in runs if run["instance"] == instance.name and run["plans"]]
        if not fitting:
            raise InputError(f"{store.folder.where()} holds no front for {instance.name}.")
        return store.load(fitting[-1]["run_id"])
    except InputError as error:
        raise InputError(f"warm_start={source}: {error}") from None
