"""Where compiled kernels are kept."""

import hashlib
from functools import cache
from pathlib import Path

import numba

from solver.caches import writable_cache


@cache
def cache_folder(package: str) -> Path:
    """A folder named for all the sources that a package's kernels may call; "" for any.

    numba notices a change only in a kernel's own file, not in the files of what it calls.
    """
    kernels = Path(__file__).parent
    own = sorted((kernels / package).glob("*.py")) if package else sorted(kernels.rglob("*.py"))
    borrowed = [kernels.parent / "model" / name for name in ("archive.py", "plan.py")]
    digest = hashlib.sha256(numba.__version__.encode())
    for path in own + sorted(kernels.glob("*.py")) + borrowed:
        digest.update(path.read_bytes())
    return writable_cache(f"kernels/{digest.hexdigest()[:16]}")
