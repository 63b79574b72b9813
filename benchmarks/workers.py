"""Two workers for 10 s against one for 20 s: python benchmarks/workers.py

It needs two idle cores, and takes 12 minutes a seed.
"""

import argparse
import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd
from pages import table
from scoring import PAPERS, scores

import solver

CORE_SECONDS = 20


def run(folder: Path, workers: int, seed: int, instance: str) -> None:
    keys = {"seed": seed, "workers": workers, "time_limit": CORE_SECONDS / workers}
    solver.solve(instance, output=folder / str(workers), **keys)


def measure(folder: Path, instances: list[str], seeds: int) -> None:
    """The two sides take turns on both cores, so that a slow minute weighs on them alike."""
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for seed in range(1, seeds + 1):
            for first in range(0, len(instances), 2):
                pair = instances[first : first + 2]
                list(pool.map(partial(run, folder, 1, seed), pair))
                for instance in pair:
                    run(folder, 2, seed, instance)


def summary(folder: Path) -> str:
    one, two = (scores(folder / name).set_index("seed", append=True)["gap"] for name in "12")
    gaps = {"1 worker, 20 s": one, "2 workers, 10 s": two, "difference": two - one}
    rows = [[label, str(len(gap)), mean_and_error(gap)] for label, gap in gaps.items()]
    return table("Run; Runs; Mean gap, % ± its standard error", rows, range(1, 3))


def mean_and_error(values: pd.Series) -> str:
    return f"{values.mean():+.2f} ± {values.sem():.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--instances", nargs="+", default=PAPERS)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        measure(Path(folder), options.instances, options.seeds)
        text = summary(Path(folder))
    print(text)


if __name__ == "__main__":
    main()
