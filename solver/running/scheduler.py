"""What a launched job can learn of its own fate, from submitit and from SLURM."""

import os
import subprocess
from typing import Literal

ASK_SECONDS = 10.0
_RUNNING = ("RUNNING", "SIGNALING", "SUSPENDED", "RESIZING")


def is_from_submitit(handler_or_error: object) -> bool:
    return str(getattr(handler_or_error, "__module__", "")).startswith("submitit.")


def is_wall_time(error: Exception) -> bool:
    """Whether this is how submitit ends a job that has no time and no requeue left."""
    return is_from_submitit(error) and type(error).__name__ == "UncompletedJobError"


def times_requeued() -> int:
    count = os.environ.get("SLURM_RESTART_COUNT", "")
    return int(count) if count.isdecimal() else 0


def fate_after_sigterm() -> Literal["running", "requeued", "ended"]:
    """SLURM sends SIGTERM to cancel a job, to requeue it, and to warn it of a pre-emption."""
    job = os.environ.get("SLURM_JOB_ID")
    if "SLURM_ARRAY_TASK_ID" in os.environ:
        job = f"{os.environ.get('SLURM_ARRAY_JOB_ID')}_{os.environ['SLURM_ARRAY_TASK_ID']}"
    if job is None:
        return "running"
    command = ["squeue", "--noheader", "--states=all", f"--jobs={job}", "--Format=State,RestartCnt"]
    try:
        answer = subprocess.run(command, capture_output=True, text=True, timeout=ASK_SECONDS)
        state, restarts = answer.stdout.split()
        if int(restarts) > times_requeued():
            return "requeued"
    except (OSError, ValueError, subprocess.TimeoutExpired):
        return "running"  # as submitit assumes; if it is wrong, SIGKILL follows
    return "running" if state in _RUNNING else "ended"
