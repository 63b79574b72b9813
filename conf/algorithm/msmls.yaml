defaults:
  - /msmls_parameters@_here_  # the fields of the dataclass below; `--help` explains them
  - _self_

name: msmls
_target_: solver.algorithms.msmls.Msmls
