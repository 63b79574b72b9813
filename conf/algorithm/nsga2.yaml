defaults:
  - /nsga2_parameters@_here_  # the fields of the dataclass below; `--help` explains them
  - _self_
  - optional /experiment/by_algorithm@_here_: ${experiment}_nsga2  # an experiment's own values

name: nsga2
_target_: solver.algorithms.nsga2.Nsga2
