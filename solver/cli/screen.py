"""Progress as a live bar on a terminal, and as plain lines in a log."""

import contextlib
import math
import os
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING

from solver.model.wording import counted
from solver.running.progress import Progress

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.live import Live

_PHASES = {
    "starting": "starting",
    "waiting": "waiting for a free core",
    "compiling": "compiling the search, which happens once on a machine",
    "saving": "checking and saving the plans",
}
_SERVICE_WORDS = {
    "waiting": "a mean wait of {:,.2f} days",
    "weighted_visits": "{:,.10g} weighted visits",
}
# A log hears of a phase that outlasts this, and of a search at growing intervals.
_WORTH_A_LINE_SECONDS = 2.0
_LONGEST_SILENCE_SECONDS = 300.0
_MOST_BARS = 8


class Screen:
    """Standard output, which the jobs that run at once share."""

    def __init__(self) -> None:
        self.is_terminal = sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
        self._bars: dict[str, Progress] = {}
        self._live: Live | None = None

    def print(self, text: str, *, error: bool = False) -> None:
        self.clear()
        # A closed pipe or terminal must not cost the front.
        with contextlib.suppress(OSError):
            print(text, file=sys.stderr if error else sys.stdout)

    def show(self, label: str, progress: Progress) -> None:
        from rich.console import Group
        from rich.live import Live

        self._bars[label] = progress
        bars = [_bar(*entry) for entry in list(self._bars.items())[:_MOST_BARS]]
        with contextlib.suppress(OSError):
            if self._live is None:
                self._live = Live(
                    auto_refresh=False, transient=True, redirect_stdout=False, redirect_stderr=False
                )
                self._live.start()
            self._live.update(Group(*bars), refresh=True)

    def remove(self, label: str) -> None:
        self._bars.pop(label, None)
        self.clear()

    def clear(self) -> None:
        live, self._live = self._live, None
        if live is not None:
            with contextlib.suppress(OSError):
                live.stop()


class Narrator:
    """Tells one job's story to the screen and to the job's log file."""

    def __init__(self, screen: Screen, log: Path, label: str = "") -> None:
        self.screen, self.log, self.label = screen, log, label
        self._phase = ""
        self._next_line = math.inf

    def say(self, text: str, *, error: bool = False) -> None:
        self.record(text)
        self.screen.print(f"{self.label}: {text}" if self.label else text, error=error)

    def record(self, text: str) -> None:
        # On a full disk, the failure to store the results is the one to report.
        with contextlib.suppress(OSError), self.log.open("ab") as file:
            stamp = time.strftime("%Y-%m-%d %H:%M:%S")
            file.write(f"{stamp} {text}\n".encode(errors="backslashreplace"))

    def __call__(self, progress: Progress) -> None:
        if not self._phase and not self.label:
            hint = " Ctrl-C stops early and keeps the front." if self.screen.is_terminal else ""
            self.say(f"Solving {progress.instance}.{hint}")
        for note in progress.notes:
            self.say(note)
        if self._line_is_due(progress):
            line = ", ".join(filter(None, (activity(progress), front_so_far(progress))))
            (self.record if self.screen.is_terminal else self.say)(line)
        if self.screen.is_terminal:
            self.screen.show(self.label, progress)

    def _line_is_due(self, progress: Progress) -> bool:
        now = time.monotonic()
        if progress.phase != self._phase:
            self._phase, self._next_line = progress.phase, now + _WORTH_A_LINE_SECONDS
        if now < self._next_line:
            return False
        silence = min(max(10.0, progress.elapsed / 2), _LONGEST_SILENCE_SECONDS)
        self._next_line = now + silence if progress.phase == "searching" else math.inf
        return True


def activity(progress: Progress) -> str:
    if progress.phase != "searching":
        return _PHASES[progress.phase]
    if progress.time_limit is None:
        return f"searching, {progress.starts_done:,} of {progress.starts:,} starts done"
    return f"searching, {duration(max(0.0, progress.time_limit - progress.elapsed))} left"


def front_so_far(progress: Progress) -> str:
    if progress.low is None or progress.high is None:
        return "no feasible plan yet" if progress.phase == "searching" else ""
    found = progress.plans, progress.low, progress.high, progress.emissions_unit
    return describe_front(*found, progress.service_measure, progress.service)


def describe_front(
    plans: int,
    low: tuple[int, float],
    high: tuple[int, float],
    unit: str,
    measure: str = "visits",
    service: tuple[float, float] | None = None,
) -> str:
    """The size of a front and its ends, each given as (visits, emissions) and by its `service`."""
    if service is None or measure == "visits":
        served = [counted(visits, "visit") for visits, _ in (low, high)]
    else:
        served = [_SERVICE_WORDS[measure].format(value) for value in service]
    ends = [
        f"{words} at {emissions:,.2f} {unit}".rstrip()
        for words, (_, emissions) in zip(served, (low, high), strict=True)
    ]
    if plans == 1:
        return f"1 plan, {ends[0]}"
    return f"{plans:,} plans, from {ends[0]} to {ends[1]}"


def duration(seconds: float) -> str:
    minutes, seconds = divmod(math.ceil(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    if hours:
        return f"{hours} h {minutes} min"
    return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"


def _bar(label: str, progress: Progress) -> "RenderableType":
    from rich.console import Group
    from rich.progress_bar import ProgressBar
    from rich.table import Table
    from rich.text import Text

    total = progress.time_limit or progress.starts
    done = progress.elapsed if progress.time_limit else progress.starts_done
    row = Table.grid(padding=(0, 1))
    bar = ProgressBar(total, done, width=20, pulse=progress.phase != "searching")
    row.add_row(bar, Text(activity(progress)))
    # As Text, a name with brackets is not taken for markup.
    above, below = Text(label, "bold"), Text(front_so_far(progress))
    return Group(*([above] if label else []), row, *([below] if below else []))
