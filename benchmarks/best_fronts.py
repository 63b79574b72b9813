"""Improve our best-known fronts of p01 to p32: python benchmarks/best_fronts.py OUTPUT ...

Takes the runs under rules=default in these folders, has the referee check them, and keeps in
reference/fronts/ the cheapest emissions known for each count of visits.
"""

import argparse
from collections import defaultdict
from pathlib import Path

import pandas as pd
from data import front_file
from scoring import PAPERS, checked_front, finish, public_runs, start_sweep

DECIMALS = 4


def merged(fronts: list[pd.Series]) -> pd.Series:
    """The points, as emissions by visits, that no other dominates."""
    cheapest = pd.concat(fronts).round(DECIMALS).groupby("visits").min()
    with_more_visits = cheapest[::-1].cummin().shift(fill_value=float("inf"))[::-1]
    return cheapest[cheapest < with_more_visits]


def improve(instance: str, found: list[pd.Series], afresh: bool) -> str:
    file = front_file(instance)
    known = []
    if file.exists() and not afresh:
        known = [pd.read_csv(file, index_col="visits")["emissions"]]
    front = merged(known + found)
    file.parent.mkdir(exist_ok=True)
    front.to_csv(file, lineterminator="\n")
    new = set(front.items()).difference(*(each.items() for each in known))
    return f"{instance}: {len(front)} plans, {len(new)} new"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("outputs", nargs="+", type=Path, metavar="OUTPUT")
    parser.add_argument(
        "--solve", metavar="SECONDS", help="first solve each, into the first OUTPUT"
    )
    parser.add_argument("--afresh", action="store_true", help="forget the fronts known so far")
    options = parser.parse_args()
    if options.solve:
        finish(start_sweep(options.outputs[0].resolve(), PAPERS, f"time_limit={options.solve}"))
    found = defaultdict(list)
    for output in options.outputs:
        runs = public_runs(output)
        for run in runs[runs["instance"].isin(PAPERS) & (runs["rules"] == "default")].itertuples():
            found[run.instance].append(checked_front(output, run.run_id, run.instance, run.rules))
    if not found:
        parser.exit(1, "No finished run is on p01 to p32 under rules=default.\n")
    for instance in sorted(found):
        print(improve(instance, found[instance], options.afresh))


if __name__ == "__main__":
    main()
