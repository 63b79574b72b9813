"""Large instances, compilation and start-up: python benchmarks/sizes.py [large] [compile]

It needs two idle cores. Every front that is stored has passed the checker.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil
from data import ROOT
from pages import table

from solver.formats import load_instance
from solver.formats.generator import Town
from solver.kernels.problem import archive_shape


def timed(output: Path, *keys: str, cache: Path | None = None) -> tuple[float, int]:
    """The seconds that a command takes, and the most memory that any one of its processes holds."""
    environment = os.environ | ({"SOLVER_CACHE": str(cache)} if cache else {})
    command = [sys.executable, "-m", "solver", f"output={output}", *keys]
    began, peak = time.perf_counter(), 0
    process = psutil.Popen(command, cwd=ROOT, env=environment, stdout=subprocess.DEVNULL)
    while True:
        with suppress(psutil.TimeoutExpired):
            if process.wait(0.5):
                sys.exit("A run failed.")
            return time.perf_counter() - began, peak
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, *(each.memory_info().rss for each in family))


def large(folder: Path) -> str:
    # The time limits leave room for reading, starting Ray, checking and writing within a minute.
    cases = {"p13": ("p13", 60)}
    for customers, days in ((4170, 7), (400, 28)):
        path = folder / f"{customers}x{days}.txt"
        path.write_text(Town(customers, days).cordeau_text())
        cases[f"{customers:,} customers, {days} days"] = str(path), 40
    rows = []
    for index, (label, (instance, limit)) in enumerate(cases.items()):
        output = folder / str(index)
        seconds, peak = timed(output, f"instance={instance}", "workers=2", f"time_limit={limit}")
        run, front = pd.read_parquet(output / "runs").iloc[0], pd.read_parquet(output / "fronts")
        fewest, most, *_ = archive_shape(load_instance(instance), "default")
        rows.append(
            [
                label,
                f"{fewest:,} to {most:,}",
                f"{front['visits'].min():,} to {front['visits'].max():,}",
                f"{len(front):,}",
                f"{1e6 * run['cpu_seconds'] / run['steps']:.1f}",
                f"{peak / 1e9:.2f}",
                str(limit),
                f"{seconds - limit:.1f}",
            ]
        )
    headings = "Instance; Possible visits; The front's; Plans; µs a step; GB a process"
    headings += "; Search, s; All else, s"
    return table(headings, rows, range(1, 8))


def compilation(folder: Path) -> str:
    path = folder / "town.txt"
    path.write_text(Town().cordeau_text())
    keys = "workers=1", "time_limit=1"
    cold = timed(folder / "cold", f"instance={path}", *keys, cache=folder / "cache")[0]
    warm = [timed(folder / "warm", "instance=p01", *keys)[0] for _ in range(3)]
    return (
        f"With an empty cache, `workers=1 time_limit=1` returns after {cold:.0f} s. "
        f"Once compiled, it returns on p01 after {sorted(warm)[1]:.1f} s (the median of three).\n"
    )


def main() -> None:
    parts = {"large": large, "compile": compilation}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="large, compile; by default both")
    for name in parser.parse_args().parts or parts:
        with tempfile.TemporaryDirectory() as folder:
            text = parts[name](Path(folder))
        print(text)


if __name__ == "__main__":
    main()
