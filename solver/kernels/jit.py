"""How kernels are compiled and cached."""

import re
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from solver.kernels.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# numba compiles a function again for every integer type and every literal that it is passed.
whole = cast(Callable[[Any], int], np.int64)


def _compile(function: Function, **options: Any) -> Function:
    # Without numba's runtime there is no reference counting, and a kernel cannot allocate.
    options |= {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    decorate = numba.njit(**options)
    inner = re.fullmatch(r"solver\.kernels\.(\w+)\.\w+", function.__module__)
    folder = cache_folder(inner[1] if inner else "")
    # The folder is read when a function is decorated; other users of numba keep their own.
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)  # type: ignore[attr-defined]
    try:
        return cast(Function, decorate(function))
    finally:
        numba.config.CACHE_DIR = previous  # type: ignore[attr-defined]


def kernel(function: Function) -> Function:
    """A kernel that Python calls. It is cached on disk, with all that it calls."""
    return _compile(function, cache=True, nogil=True)


def helper(function: Function) -> Function:
    """A function that only kernels may call. Leaving out Python's entry halves its compilation."""
    return _compile(function, no_cpython_wrapper=True)


def inline(function: Function) -> Function:
    """A small hot helper. A real call would copy every array of every tuple that it is passed."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)
