# How Hydra puts the settings together. `--help` explains every key, and `--cfg job` shows them.
defaults:
  - settings  # every key and its default, from the dataclass solver.settings.Settings
  - algorithm: msmls_plus
  - _self_
  - experiment: null
  - override hydra/hydra_logging: none
  - override hydra/job_logging: none

hydra:
  job:
    name: solver
    chdir: false
  run:
    dir: ${new_hydra_folder:${output}}
  sweep:
    dir: ${new_hydra_folder:${output}}
    subdir: ${hydra.job.num}
  callbacks:
    announce:
      _target_: solver.cli.run.Announcement
