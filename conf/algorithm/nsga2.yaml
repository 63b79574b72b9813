defaults:
  - /nsga2_parameters@_here_  # the fields of the dataclass below; `--help` explains them
  - _self_

name: nsga2
_target_: solver.algorithms.nsga2.Nsga2
