"""Requests to stop, from a keyboard or a scheduler."""

import contextlib
import ctypes
import signal
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from solver.results import Result
from solver.running.scheduler import is_from_submitit

_NAMES = ("SIGINT", "SIGTERM", "SIGUSR1", "SIGHUP")
STOP_SIGNALS = [each for each in signal.Signals if each.name in _NAMES]


class Interrupted(KeyboardInterrupt):
    """A signal ended the run. `result` is what was stored, if it had found a plan."""

    def __init__(self, signal_number: int, result: Result | None) -> None:
        super().__init__(signal_number, result)
        self.signal, self.result = signal_number, result

    def __str__(self) -> str:
        kept = f"the front is stored as run {self.result.run_id}" if self.result else "no plan yet"
        return f"stopped by {signal.Signals(self.signal).name}; {kept}"


@dataclass
class StopRequest:
    BY_THE_CALLER: ClassVar[int] = signal.SIGINT

    signal: int = 0  # the first that came


@contextlib.contextmanager
def signals_noted() -> Iterator[StopRequest]:
    """Note signals instead of acting on them, so that none cuts a write short.

    Those that submitit was waiting for are passed to it afterwards, and it may requeue the job.
    """
    request, noted = StopRequest(), dict[int, None]()

    def note(number: int, _frame: object) -> None:
        request.signal = request.signal or number
        noted[number] = None

    previous = {int(number): signal.signal(number, note) for number in _signals_to_note()}
    try:
        yield request
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
        for number in noted:
            if is_from_submitit(previous[number]):
                signal.raise_signal(number)


def _signals_to_note() -> Iterator[signal.Signals]:
    if threading.current_thread() is not threading.main_thread():
        return
    for number in signal.Signals:
        if number not in STOP_SIGNALS and number.name != "SIGUSR2":
            continue
        handler = signal.getsignal(number)
        if handler is None:
            continue  # handled outside Python
        if number.name == "SIGHUP" and handler == signal.SIG_IGN:
            continue  # under nohup
        if number in STOP_SIGNALS or is_from_submitit(handler):
            yield number


def exit_without_native_cleanup() -> None:
    """For when a thread is stuck inside Ray or the compiler and has to be left there.

    At exit their C++ destructors would pull the ground from under it, and the process would abort.
    glibc calls this handler with the exit status, before those and after Python has finished.
    """
    with contextlib.suppress(AttributeError, OSError, TypeError):
        library = ctypes.CDLL(None)
        library.on_exit(library._exit, None)
