defaults:
  - /msmls_plus_parameters@_here_  # the fields of the dataclass below; `--help` explains them
  - _self_

name: msmls_plus
_target_: solver.algorithms.msmls_plus.MsmlsPlus
