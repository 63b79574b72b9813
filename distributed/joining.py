"""Why a cluster cannot be joined, in the user's terms."""

import json
import os
import platform
import re
import socket
import subprocess
import sys
from importlib import metadata
from pathlib import Path

from solver.errors import InputError

JOIN_SECONDS = 20.0
KNOCK_SECONDS = 5.0
ASK_SECONDS = 15.0
LONGEST_CAUSE = 400  # characters


def check_address(cluster: str) -> None:
    """Raise InputError unless something answers there. Ray would retry for minutes."""
    if cluster == "auto":
        return
    host, _, port = cluster.rpartition(":")
    if "://" in cluster or not host or not port.isdecimal() or int(port) > 65535:
        raise InputError(
            f"cluster={cluster}: give the head node's host:port, such as head:6379, or auto. "
            "From outside the cluster, use `ray job submit`."
        )
    try:
        socket.create_connection((host.strip("[]"), int(port)), timeout=KNOCK_SECONDS).close()
    except OSError as error:
        raise InputError(
            f"cluster={cluster}: nothing answers there ({error.strerror or error}). "
            "Give the address that `ray start --head` printed."
        ) from None


def why_not_joined(cluster: str, error: Exception) -> str:
    if named := re.search(r"Version mismatch.*?Ray: (\S+)\s+Python: (\S+)", str(error), re.DOTALL):
        return _mismatch(named[1], named[2])
    if isinstance(error, TimeoutError):
        return (
            f"could not join within {JOIN_SECONDS:.0f} s. Check that this is the head node's port "
            "(6379 by default) and that this machine is a node of the cluster; from outside it, "
            "use `ray job submit`."
        )
    # Ray asks for a token before it compares versions, and an older cluster has no token.
    is_refused = "Authentication" in type(error).__name__
    theirs = _ask_versions(cluster, {"RAY_AUTH_MODE": "disabled"} if is_refused else {})
    if theirs and theirs != _own_versions():
        return _mismatch(*theirs)
    if theirs and is_refused:
        return "the cluster runs without a token. To join it so, set RAY_AUTH_MODE=disabled."
    if is_refused:
        return (
            "the cluster's token is missing or wrong. Put it in RAY_AUTH_TOKEN, or name its file "
            "in RAY_AUTH_TOKEN_PATH (on the head node it is ~/.ray/auth_token)."
        )
    return f"could not join: {on_one_line(error)}"


def on_one_line(error: Exception) -> str:
    return " ".join(str(error).split())[:LONGEST_CAUSE] or type(error).__name__


def _own_versions() -> list[str]:
    return [metadata.version("ray"), platform.python_version()]


def _mismatch(ray: str, python: str) -> str:
    own_ray, own_python = _own_versions()
    return (
        f"the cluster runs Ray {ray} on Python {python}, and this is Ray {own_ray} on Python "
        f"{own_python}. Both must match to the last digit: start the cluster and the solver "
        "from the same environment."
    )


def _ask_versions(cluster: str, variables: dict[str, str]) -> list[str] | None:
    """The cluster's Ray and Python. It takes a process, since Ray reads its variables only once."""
    script = Path(__file__).with_name("ray_internals.py")
    try:
        answer = subprocess.run(
            [sys.executable, "-P", script, cluster],
            env=os.environ | variables,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=ASK_SECONDS,
        )
        return list(json.loads(answer.stdout.splitlines()[-1]))
    except (OSError, ValueError, IndexError, subprocess.TimeoutExpired):
        return None
