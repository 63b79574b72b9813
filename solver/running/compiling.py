"""Compiling an algorithm's kernels once a machine."""

import contextlib
import sys
import zlib
from pathlib import Path

from filelock import FileLock
from llvmlite import binding

from solver.algorithms.protocol import Algorithm, Search
from solver.kernels.cache import cache_folder
from solver.kernels.problem import Problem, build_name


def is_compiled(algorithm: Algorithm, problem: Problem) -> bool:
    return _marker(algorithm, problem).exists()


def prepare(algorithm: Algorithm, problem: Problem) -> Search:
    """On a cold cache one process of the machine compiles, and the others wait and then load."""
    marker = _marker(algorithm, problem)
    if not marker.exists():
        with FileLock(marker.with_suffix(".lock")):
            if not marker.exists():
                search = algorithm.prepare(problem)
                with contextlib.suppress(OSError):
                    marker.touch()
                return search
    return algorithm.prepare(problem)


def _marker(algorithm: Algorithm, problem: Problem) -> Path:
    """A file that says that this algorithm's kernels are cached for this kind of machine."""
    # numba keeps a cache apart for each installation, Python and processor; a home may be shared.
    machine = f"{__file__} {sys.version_info[:2]} {binding.get_host_cpu_name()}"
    name = f"{type(algorithm).__name__}-{build_name(problem)}"
    return cache_folder("") / f"{name}-{zlib.crc32(machine.encode()):08x}.ready"
