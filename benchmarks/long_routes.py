"""What 2-opt and 2-opt* are worth where routes are long: python benchmarks/long_routes.py

Each run is one worker, and two run at a time.
"""

import itertools
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
from ablation import Ablated

import solver

TOWNS = [(200, 6, 1), (300, 4, 2), (600, 6, 4)]  # customers, days, vehicles
SEEDS, SECONDS = range(1, 5), 3


def emissions_by_count(town: tuple[int, int, int], seed: int, without: str) -> np.ndarray:
    """The cheapest plan with at least so many visits, for every count up to daily service."""
    customers, days, vehicles = town
    usual = solver.generate(customers, days)
    capacity = usual.vehicle_capacity * usual.vehicles / vehicles
    instance = replace(usual, vehicles=vehicles, vehicle_capacity=capacity)
    with tempfile.TemporaryDirectory() as output:
        keys = {"seed": seed, "workers": 1, "time_limit": SECONDS, "output": output}
        solver.solve(instance, algorithm=Ablated(without), **keys)
        front = pd.read_parquet(f"{output}/fronts").sort_values("visits")
    counts = np.arange(instance.min_visits[1:].sum(), customers * days + 1)
    return front["emissions"].to_numpy()[np.searchsorted(front["visits"], counts)]


def loss(town: tuple[int, int, int], seed: int) -> float:
    whole, cut = (emissions_by_count(town, seed, part) for part in ("nothing", "2-opt and 2-opt*"))
    return 100 * np.mean(cut / whole - 1)


def main() -> None:
    with ProcessPoolExecutor(2) as pool:
        runs = [pool.submit(loss, *job) for job in itertools.product(TOWNS, SEEDS)]
        losses = pd.Series([run.result() for run in runs])
    text = (
        f"Without them a front's emissions change by {losses.mean():+.1f} % on average, "
        f"with a standard error of {losses.sem():.1f}.\n"
    )
    print(text)


if __name__ == "__main__":
    main()
