"""Compiling an algorithm's kernels once a machine."""

import contextlib
import sys
import time
import zlib
from collections.abc import Iterator
from pathlib import Path

from llvmlite import binding
from numba.core.codegen import get_host_cpu_features

from solver.algorithms.protocol import Algorithm, Search
from solver.kernels.cache import cache_folder
from solver.kernels.problem import Problem, build_name

LONGEST_WAIT_SECONDS = 900.0  # for a process that is suspended or stuck while it compiles
LOOK_SECONDS = 1.0


def is_compiled(algorithm: Algorithm, problem: Problem) -> bool:
    try:
        return _marker(algorithm, problem).exists()
    except OSError:
        return False


def prepare(algorithm: Algorithm, problem: Problem) -> Search:
    """On a cold cache one process of the machine compiles, and the others wait and then load."""
    with contextlib.ExitStack() as held:
        with contextlib.suppress(OSError):  # with no room for a cache, each compiles for itself
            held.enter_context(_turn_to_compile(_marker(algorithm, problem)))
        return algorithm.prepare(problem)


@contextlib.contextmanager
def _turn_to_compile(marker: Path) -> Iterator[None]:
    """Wait until the marker is there or no other process is compiling, and leave the marker."""
    with contextlib.ExitStack() as held:
        deadline = time.monotonic() + LONGEST_WAIT_SECONDS
        while not (marker.exists() or time.monotonic() > deadline or _take_turn(marker, held)):
            time.sleep(LOOK_SECONDS)
        yield
        with contextlib.suppress(OSError):
            marker.touch()


def _take_turn(marker: Path, held: contextlib.ExitStack) -> bool:
    # Imported late, since a worker on a warm cache has no use for pyarrow.
    from solver.results.claims import NameTakenError, claim
    from solver.results.folder import Folder, StorageError

    try:
        with contextlib.suppress(StorageError):  # a full disk, on which waiting gains nothing
            held.enter_context(claim(Folder(marker.parent), marker.stem, "", "claims"))
    except NameTakenError:
        return False
    return True


def _marker(algorithm: Algorithm, problem: Problem) -> Path:
    """A file that says that this algorithm's kernels are cached for this kind of machine."""
    processor = binding.get_host_cpu_name(), get_host_cpu_features()  # type: ignore[no-untyped-call]
    machine = f"{sys.implementation.cache_tag} {sys.platform} {processor}"
    name = f"{type(algorithm).__name__}-{build_name(problem)}"
    return cache_folder("") / f"{name}-{zlib.crc32(machine.encode()):08x}.ready"
