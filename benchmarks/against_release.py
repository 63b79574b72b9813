"""This checkout beside an earlier commit: python benchmarks/against_release.py RELEASE OUTPUT

RELEASE is a folder that holds the commit, as from `git archive COMMIT | tar -x -C RELEASE`. Both
solve the same instance at the same time, on one worker each: p01 to p32 under rules=default, and
all 42 under rules=classic. It needs two idle cores, and takes 14 minutes a seed. The runs are kept
in OUTPUT/release and OUTPUT/checkout, and what these already hold is not run again.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd
from data import CORDEAU, ROOT, files_of
from pages import percent, table
from scoring import ALL, PAPERS, scores

SETS = {"default": PAPERS, "classic": ALL}
# Each side is one process throughout. It answers a line of keys with the id of the run.
SIDE = """
import json, sys, solver
for line in sys.stdin:
    print(solver.solve(**json.loads(line), workers=1, resume=True).run_id, flush=True)
"""

Sides = dict[str, subprocess.Popen[str]]


def start_side(tree: Path) -> subprocess.Popen[str]:
    environment = os.environ | {"PYTHONPATH": str(tree)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-c", SIDE], cwd=tree, env=environment, **pipes)


def solve_both(sides: Sides, output: Path, **keys: object) -> dict[str, str]:
    """The id of each side's run."""
    for name, side in sides.items():
        print(json.dumps(keys | {"output": str(output / name)}), file=side.stdin, flush=True)
    run_ids = {name: side.stdout.readline().strip() for name, side in sides.items()}
    for name, run_id in run_ids.items():
        if not run_id:
            sys.exit(f"The {name} failed on {keys}.")
    return run_ids


def measure(sides: Sides, rules: str, options: argparse.Namespace) -> list[str] | None:
    """A row of the table, if any instance of these rules is chosen."""
    instances = [name for name in SETS[rules] if name in options.only]
    if not instances:
        return None
    with tempfile.TemporaryDirectory() as scratch:  # neither may compile while the other searches
        solve_both(sides, Path(scratch), instance="p01", rules=rules, starts=1)
    run_ids = []
    for seed in range(1, options.seeds + 1):
        for name in instances:
            keys = {"instance": name, "rules": rules, "seed": seed, "time_limit": options.seconds}
            run_ids.append(solve_both(sides, options.output, **keys))
            print(f"{name} rules={rules} seed={seed}", flush=True)
    old, new = (
        scores(options.output / name, pd.DataFrame(run_ids)[name]).set_index("seed", append=True)
        for name in ("release", "checkout")
    )
    old_rate, new_rate = (runs["steps"] / runs["cpu_seconds"] for runs in (old, new))
    change = new["gap"] - old["gap"]
    return [
        rules,
        str(len(new)),
        f"{100 * np.exp(np.log(new_rate / old_rate).mean()):.0f}",
        percent(old["gap"].mean()),
        percent(new["gap"].mean()),
        f"{percent(change.mean())} ± {change.sem():.2f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("release", type=lambda path: Path(path).resolve())
    parser.add_argument("output", type=lambda path: Path(path).resolve())
    parser.add_argument("--rules", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--only", nargs="+", choices=ALL, default=ALL, metavar="INSTANCE")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    if not (options.release / "solver" / "__init__.py").is_file():
        parser.error(f"{options.release} does not hold a commit of this project")
    files_of(CORDEAU)  # fetched once, ahead of the race
    with ExitStack() as running:
        trees = {"release": options.release, "checkout": ROOT}
        sides = {name: running.enter_context(start_side(tree)) for name, tree in trees.items()}
        rows = [row for rules in options.rules if (row := measure(sides, rules, options))]
    headings = "Rules; Runs; Steps a second, % of the release's; Its mean gap, %; Ours"
    text = table(f"{headings}; Change ± its standard error", rows, range(1, 6))
    text += f"\nAfter {options.seconds:g} s on one core each. The steps are a geometric mean.\n"
    print(text)


if __name__ == "__main__":
    main()
