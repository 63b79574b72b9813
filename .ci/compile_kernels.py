"""Fills the cache of kernels, with every build of each algorithm: compile_kernels.py"""

from solver import load_instance
from solver.algorithms.msmls import Msmls
from solver.algorithms.msmls_plus import MsmlsPlus
from solver.algorithms.nsga2 import Nsga2
from solver.kernels.problem import BUILDS, build_problem
from solver.running.compiling import prepare

town = load_instance("town")
for build in BUILDS:
    prepare(MsmlsPlus(), build_problem(town, "default", build=build))
for algorithm in (Msmls(), Nsga2()):
    prepare(algorithm, build_problem(town, "default"))
