# A sweep as a SLURM job array: python -m solver -m hydra/launcher=slurm resume=true ...
# It needs the `slurm` extra. Change a value as in hydra.launcher.partition=long.
defaults:
  - submitit_slurm

cpus_per_task: 4  # `workers` follows it
timeout_min: 60
signal_delay_s: 60  # this long before the wall time, a job stores its front
max_num_timeout: 0  # times that such a job is queued again, to go on from its checkpoint
array_parallelism: 256  # jobs at once
