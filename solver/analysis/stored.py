"""Stored runs as entries of a comparison. The routes are never opened."""

import json
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from solver.analysis.grouping import Entry, Trace, listed
from solver.analysis.indicators import front_of
from solver.errors import InputError
from solver.results import Store
from solver.results.store import HEADER

Run = dict[str, Any]

# These place a run in the comparison, or cannot change what it finds.
_NOT_A_VARIANT = {"instance", "rules", "algorithm", "seed", "output", "resume", "download_url"}


def read_stored(
    stores: Sequence[Store], wanted: dict[str, Sequence[str]], notes: list[str]
) -> list[Entry]:
    """The runs with a front whose columns hold one of the wanted values, where any is given."""
    runs = [(store, run) for store in stores for run in _runs(store, notes)]
    for column, values in wanted.items():
        present = {run[column] for _, run in runs}
        if runs and (absent := set(values) - present):
            raise InputError(
                f"No run has {column}={listed(absent)}. The runs have {listed(present, 40)}."
            )
        runs = [(store, run) for store, run in runs if not values or run[column] in values]
    if empty := [run["run_id"] for _, run in runs if not run["plans"]]:
        notes.append(f"Left out of every mean, since they found no plan: {listed(empty)}.")
    entries = []
    for store, run in runs:
        if run["plans"]:
            try:
                entries.append(_entry(store, run, notes))
            except InputError as error:
                notes.append(f"{error} Its run is left out.")
    if not entries:
        places = ", ".join(store.folder.where() for store in stores)
        raise InputError("\n".join([f"{places}: no run has a front to compare.", *notes[:10]]))
    return entries


def _runs(store: Store, notes: list[str]) -> list[Run]:
    folder = store.folder
    if folder.local is not None and not folder.local.is_dir():
        raise InputError(f"{folder.where()}: no such results folder.")
    run_ids = store.run_ids()
    if not run_ids:
        raise InputError(
            f"{folder.where()} holds no runs. Give the folder that has runs/ and fronts/ in it, "
            "or first run a sweep, such as: python -m solver -m algorithm=msmls,nsga2 seed=1,2,3"
        )
    fronts = {name.removesuffix(".parquet") for name in folder.names("fronts")}
    if orphans := [folder.where(f"fronts/{name}.parquet") for name in fronts - {*run_ids, HEADER}]:
        notes.append(f"Left out, with no record in runs/: {listed(orphans)}.")
    table = store.read(
        "runs", run_ids, on_damage=lambda cause: notes.append(f"{cause} Its run is left out.")
    )
    return list(table.to_pylist())


def _entry(store: Store, run: Run, notes: list[str]) -> Entry:
    run_id = run["run_id"]
    table = store.read("fronts", [run_id])
    visits, emissions = table["visits"].to_numpy(), table["emissions"].to_numpy()
    if not (len(table) and np.isfinite(visits).all() and np.isfinite(emissions).all()):
        raise InputError(f"{store.folder.where(f'fronts/{run_id}.parquet')} holds no whole front.")
    settings = json.loads(run["settings"])
    settings["version"] = json.loads(run["versions"] or "{}").get("pvrp-solver")
    return Entry(
        run_id=run_id,
        instance=run["instance"],
        checksum=run["instance_checksum"],
        rules=run["rules"],
        algorithm=run["algorithm"],
        seed=run["seed"],
        front=front_of(visits, emissions),
        status=run["status"],
        cpu_seconds=run["cpu_seconds"],
        settings={key: value for key, value in settings.items() if key not in _NOT_A_VARIANT},
        trace=partial(_trace, store, run_id, run["seconds"] or 0.0, notes),
    )


def _trace(store: Store, run_id: str, ended: float, notes: list[str]) -> Trace | None:
    try:
        table = store.read("traces", [run_id])
    except InputError as error:
        if (note := f"{error} Its run is left out of hypervolume against time.") not in notes:
            notes.append(note)
        return None
    if not len(table):
        return None
    seconds, visits, emissions = (
        table[key].to_numpy() for key in ("seconds", "visits", "emissions")
    )
    # The last plan once more, so that the curve runs on from the last improvement to the end.
    return (
        np.append(seconds, max(ended, seconds.max())),
        np.append(visits, visits[-1]),
        np.append(emissions, emissions[-1]),
    )
