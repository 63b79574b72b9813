"""What each part of `msmls_plus` is worth: python benchmarks/ablation.py

Each run is one worker, and two run at a time.
"""

import argparse
import itertools
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from pages import table
from scoring import scores

import solver
from solver.algorithms.msmls_plus import MsmlsPlus
from solver.algorithms.plus.tuning import Tuning
from solver.algorithms.protocol import Search
from solver.kernels.problem import Problem
from solver.model.instance import MAX_DAYS

INSTANCES = ["p03", "p05", "p06", "p10", "p11", "p12", "p13", "p22", "p27", "p30"]
MIX = Tuning().mix
MIXES = {name: mix for name, mix in vars(Tuning()).items() if name.endswith("_mix")}
SHARP = {name: mix | {"softness": 0} for name, mix in MIXES.items() if "softness" in mix}
WITHOUT = {
    "nothing": Tuning(),
    "sweeps": Tuning(sweeps=False),
    "refining": Tuning(refining_share=0, refining_end=0),
    "the survey": Tuning(survey_share=1e-9),
    "soft capacities": Tuning(**SHARP),
    "territories": Tuning(territory_visits=0),
    "the ends as one day": Tuning(ends_as_one_day=False),
    "shorter periods": Tuning(periodic_share=0, shortest_period=MAX_DAYS),
    "penalties by route": Tuning(mix=MIX | {"rise": 1, "chase_share": 0}),
    "the loose beginning": Tuning(mix=MIX | {"loose_share": 0}),
    "2-opt and 2-opt*": Tuning(mix=MIX | {"reconnect_share": 0}),
    "the bonus or toll on a day": Tuning(mix=MIX | {"bias_share": 0}),
    "the pull toward a count": Tuning(pulled_share=0),
    "aiming where the front is not convex": Tuning(bump_share=0),
}


@dataclass(frozen=True)
class Ablated:
    without: str

    def prepare(self, problem: Problem) -> Search:
        return MsmlsPlus().prepare(problem, WITHOUT[self.without])


def run(folder: Path, without: str, instance: str, seed: int, seconds: float) -> None:
    keys = {"seed": seed, "workers": 1, "time_limit": seconds, "output": folder}
    solver.solve(instance, algorithm=Ablated(without), **keys)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--only", nargs="+", help="a word from each part to switch off")
    options = parser.parse_args()
    words = ["nothing", *(options.only or WITHOUT)]
    parts = [part for part in WITHOUT if any(word in part for word in words)]
    with tempfile.TemporaryDirectory() as output, ProcessPoolExecutor(2) as pool:
        folders = {part: Path(output, str(index)) for index, part in enumerate(parts)}
        # Parts vary fastest, so that a slow minute of the machine weighs on all alike.
        jobs = itertools.product(range(1, options.seeds + 1), INSTANCES, parts)
        runs = [
            pool.submit(run, folders[part], part, instance, seed, options.seconds)
            for seed, instance, part in jobs
        ]
        for each in runs:
            each.result()
        gaps = {
            part: scores(folder).set_index("seed", append=True)["gap"]
            for part, folder in folders.items()
        }
    rows = []
    for part, gap in gaps.items():
        loss = gap - gaps["nothing"]
        worth = f"{loss.mean():+.2f} ± {loss.sem():.2f}" if part != "nothing" else ""
        rows.append([part, f"{gap.mean():.2f}", worth])
    text = table("Switched off; Mean gap, %; Change ± its standard error", rows, range(1, 3))
    print(text)


if __name__ == "__main__":
    main()
