"""Drives that were worked out before, kept in the user's cache."""

import hashlib
import os
import zipfile
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

import solver.model.streets
from solver.caches import writable_cache
from solver.model.arrays import Flags, Floats, Integers
from solver.model.streets import Streets

MAX_MEGABYTES = 2_000


@dataclass(frozen=True, eq=False)
class Drives:
    metres: Integers  # [origin, destination]
    milliseconds: Integers
    offsets: Floats  # metres from each site to its place on a street
    enclosed: Flags  # by site: served only through a pedestrian street
    streets: Streets


_OWN_ARRAYS = [part.name for part in fields(Drives) if part.name != "streets"]


def cache_file(map_checksum: str, profile: str, sites: Floats) -> Path:
    """Named for all that the drives depend on, this package's code included."""
    digest = hashlib.sha256(f"{map_checksum} {profile}".encode() + sites.tobytes())
    for source in [
        *sorted(Path(__file__).parent.glob("*.py")),
        Path(solver.model.streets.__file__),
    ]:
        digest.update(source.read_bytes())
    return writable_cache("streets") / f"{digest.hexdigest()[:32]}.npz"


def recall(file: Path) -> Drives | None:
    """None where the file is absent or damaged."""
    try:
        with file.open("rb") as opened, np.load(opened, allow_pickle=False) as arrays:
            streets = Streets(*(arrays[part.name] for part in fields(Streets)))
            drives = Drives(**{name: arrays[name] for name in _OWN_ARRAYS}, streets=streets)
        file.touch()
    except (OSError, ValueError, KeyError, EOFError, NotImplementedError, zipfile.BadZipFile):
        return None
    return drives


def remember(file: Path, drives: Drives) -> None:
    """Keep the drives and drop the longest unused. A full disk costs only the next run's time."""
    arrays = {part.name: getattr(drives.streets, part.name) for part in fields(Streets)}
    arrays |= {name: getattr(drives, name) for name in _OWN_ARRAYS}
    partial = file.with_suffix(f".{os.getpid()}.npz")
    with suppress(OSError):
        try:
            np.savez(partial, **arrays)
            partial.replace(file)
        finally:
            partial.unlink(missing_ok=True)
        total = 0
        for kept in sorted(file.parent.glob("*.npz"), key=os.path.getmtime, reverse=True):
            total += kept.stat().st_size
            if total > MAX_MEGABYTES * 1_000_000:
                kept.unlink()
