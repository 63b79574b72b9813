"""Fills the cache of kernels by a short run of each kind: compile_kernels.py OUTPUT"""

import sys

from solver import solve

RUNS = [("town", "msmls_plus"), ("town", "msmls"), ("town", "nsga2"), ("collection", "msmls_plus")]

for instance, algorithm in RUNS:
    solve(instance, algorithm=algorithm, workers=1, time_limit=1, output=sys.argv[1])
