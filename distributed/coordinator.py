"""Directs one job's workers, and keeps the driver's ledger up to date."""

import contextlib
import itertools
import time
from collections import Counter
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError

from solver.algorithms.protocol import Start
from solver.errors import InputError, SolverError
from solver.model.batch import Batch, batch_of, pack
from solver.running.ledger import Ledger
from solver.running.searcher import Outcome, Shift

from .actors import Greeting, caller, shareable
from .crew import Crew, Seat
from .exchange import Link, Offer
from .session import is_private
from .version import Version, installed_version

POLL_SECONDS = 0.1
SURVEY_SECONDS = 2.0
STRAGGLER_SECONDS = 5.0  # how long the others wait for a worker that is late to begin or to end
ATTEMPTS = 3  # at one start, and early deaths for each core, before the run is given up
EARLY_SECONDS = 60.0
FINISHING_SECONDS = 30.0


class Coordinator:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._job = ledger, ledger.job
        self._problem = ray.put(shareable(self._job.problem()))
        self._crew = Crew(self._job)
        self._link = Link(caller(self._crew.root), wants_work=True)
        # The first answer also shows that the archive actor is up, and done with its imports.
        self._board_is_up = False
        self._names = itertools.count()
        self._attempts: Counter[int] = Counter()
        self._early_deaths = 0
        self._fault = ""  # why a worker was last parked
        self._begun = False
        self._ready_at = self._ended_at = float("inf")
        self._known: tuple[Batch, Any] | None = None

    def run(self) -> None:
        ledger, surveyed = self._ledger, time.monotonic()
        with ledger.lock:
            ledger.archive.slots.fresh[:] = 1
        try:
            while not ledger.stop.is_set() and not self._is_over():
                ledger.pulse = (ledger.pulse or 0) + 1
                if time.monotonic() > surveyed + SURVEY_SECONDS and not is_private():
                    self._crew.survey()
                    surveyed = time.monotonic()
                if not ledger.spent:
                    self._crew.hire(self._wanted())
                    self._dispatch()
                self._listen()
                self._trade()
                self._update_phase()
        finally:
            ledger.set_searching(0)
            self._last_trade()
            if ledger.spent:
                self._finish_front()
            self._link.close()
            self._crew.disband()

    def _seats(self, *states: str) -> list[Seat]:
        return [seat for seat in self._crew.seats if seat.state in states]

    def _wanted(self) -> int:
        share = self._crew.share
        streams = self._job.workers or (self._ledger.rounds and self._ledger.workers) or share
        if is_private() or self._job.parallel > 1:
            return min(streams, share, self._job.starts or share)
        # One more than fits, so that an autoscaler sees the demand.
        return min(streams, share + 1, self._job.starts or streams)

    def _is_over(self) -> bool:
        if self._seats("parked") and not self._seats("checking", "preparing", "ready", "searching"):
            waited = min(
                (time.monotonic() - seat.since for seat in self._seats("placing")), default=99
            )
            if len(self._seats("parked")) >= min(self._wanted(), self._crew.share) or waited > 15:
                raise SolverError(self._fault)
        if not self._ledger.spent:
            return False
        return not self._seats("searching") or time.monotonic() > self._ended_at + STRAGGLER_SECONDS

    def _dispatch(self) -> None:
        ledger, ready = self._ledger, self._seats("ready")
        if not ready or not (self._begun or self._may_begin(len(ready))):
            return
        if not ledger.workers:
            ledger.settle_workers(self._crew.share)
        if not self._begun:
            self._begun = True
            self._link.hurry()
            if not is_private() and ledger.workers > self._crew.share:
                ledger.note(f"{ledger.workers} workers share the cluster's cores, taking turns.")
        if ledger.rounds is None:
            self._hand_out_shifts(ready)
        else:
            while ready and (start := ledger.rounds.take()):
                self._assign(ready.pop(), start, ledger.rounds.known)
        ledger.set_searching(len(self._seats("searching")))

    def _may_begin(self, ready: int) -> bool:
        """The clock waits for every worker that has a core, and a little for those without."""
        self._ready_at = min(self._ready_at, time.monotonic())
        if self._seats("checking", "preparing"):
            return False
        if ready >= min(self._wanted(), self._crew.share) and self._board_is_up:
            return True
        patience = 6 * STRAGGLER_SECONDS if is_private() else STRAGGLER_SECONDS
        return time.monotonic() > self._ready_at + patience

    def _hand_out_shifts(self, ready: list[Seat]) -> None:
        ledger, job = self._ledger, self._job
        assert job.time_limit is not None
        taken = {seat.task.process for seat in self._seats("searching")}
        free = (process for process in itertools.count() if process not in taken)
        processes = max(len(taken) + len(ready), max(taken, default=0) + 1)
        block, used = ledger.new_block(), ledger.elapsed
        ledger.workers = max(ledger.workers, processes)  # which grows only where it was left open
        with ledger.lock:
            known = pack(ledger.archive)
        for seat, process in zip(ready, free, strict=False):
            shift = Shift(job.seed, ledger.workers, job.time_limit, used, block, process, processes)
            self._assign(seat, shift, known)

    def _assign(self, seat: Seat, task: Shift | Start, known: Batch) -> None:
        if self._known is None or self._known[0] is not known:
            self._known = known, ray.put(known)
        seat.state, seat.task = "searching", task
        seat.call = seat.actor.search.remote(task, self._known[1])

    def _listen(self) -> None:
        calls = {seat.call: seat for seat in self._crew.seats if seat.call is not None}
        if not calls:
            time.sleep(POLL_SECONDS / 4)
            return
        answered, _ = ray.wait(list(calls), timeout=POLL_SECONDS)
        if answered and len(calls) > 1:
            answered, _ = ray.wait(list(calls), num_returns=len(calls), timeout=0)
        for call in answered:
            seat = calls[call]
            seat.call = None
            try:
                answer = ray.get(call)
            except RayTaskError as error:
                self._park(seat, f"A worker could not load the job: {_last_line(error)}")
            except RayError as error:
                self._bury(seat, error)
            else:
                self._advance(seat, answer)

    def _advance(self, seat: Seat, answer: Any) -> None:
        algorithm = self._job.algorithm
        if seat.state == "placing":
            self._admit(seat, Greeting(answer[0], answer[1], Version(*answer[2])))
        elif seat.state == "checking":
            seat.state, seat.compiling = "preparing", not answer
            board = self._crew.board_for(seat.node)
            seat.call = seat.actor.prepare.remote(self._problem, algorithm, board, seat.name)
        elif seat.state == "preparing":
            seat.state, seat.compiling = "ready", False
            if answer is not None:
                self._park(seat, answer)
        else:
            self._collect(seat, answer)

    def _admit(self, seat: Seat, greeting: Greeting) -> None:
        seat.node, seat.name = greeting.node, f"{greeting.node}/{next(self._names)}"
        if not is_private() and greeting.version != installed_version():
            self._refuse(
                seat,
                f"The node at {greeting.address} has version {greeting.version} of the solver, "
                f"and this one has {installed_version()}. Install the same on every node.",
            )
            return
        seat.state = "checking"
        seat.call = seat.actor.is_compiled.remote(self._job.algorithm, self._problem)

    def _refuse(self, seat: Seat, reason: str) -> None:
        if not self._begun:
            raise InputError(reason)
        self._park(seat, reason)

    def _collect(self, seat: Seat, outcome: Outcome) -> None:
        ledger, seat.state = self._ledger, "ready"
        ledger.post(outcome.plans, {seat.name: outcome.work})
        ledger.attempts += outcome.attempts
        if outcome.error is None:
            self._early_deaths = 0
            if isinstance(seat.task, Start):
                ledger.finish_start(seat.task, outcome.plans)
            if ledger.spent:
                self._ended_at = min(self._ended_at, time.monotonic())
            return
        seat.errors += 1
        ledger.failures += 1
        self._hand_back(seat, outcome.error)
        if seat.errors > 1:
            self._park(seat, outcome.error)
        else:
            ledger.note(f"A worker failed, and tries again: {outcome.error}.")

    def _hand_back(self, seat: Seat, cause: str) -> None:
        if isinstance(seat.task, Start) and self._ledger.rounds:
            self._attempts[seat.task.number] += 1
            if self._attempts[seat.task.number] >= ATTEMPTS:
                raise SolverError(cause)
            self._ledger.rounds.give_back(seat.task)

    def _park(self, seat: Seat, reason: str) -> None:
        if seat.state == "searching":
            self._hand_back(seat, reason)
        seat.state, self._fault = "parked", reason
        if self._seats("searching"):
            self._ledger.note(f"A worker is left out. {reason.rstrip('.')}.")

    def _bury(self, seat: Seat, error: RayError) -> None:
        ledger = self._ledger
        self._crew.dismiss(seat)
        if seat.state == "placing" and ("ImportError" in str(error) or "No module" in str(error)):
            reason = (
                f"A node cannot load this version of the solver ({_last_line(error)}). "
                "Install the same on every node."
            )
            if not self._begun:
                raise InputError(reason)
            ledger.note(reason)
            return
        cause = "the workers keep dying, from a crash or from lack of memory"
        ledger.failures += 1
        ledger.note("A worker died. Its plans are kept, and it is replaced when a core is free.")
        if seat.state == "searching":
            self._hand_back(seat, cause)
        self._early_deaths += time.monotonic() < seat.since + EARLY_SECONDS
        if self._early_deaths > ATTEMPTS * max(self._wanted(), ledger.most_processes):
            raise SolverError(cause) from error

    def _trade(self) -> None:
        """The driver is one more party to the board, and so always holds the front itself."""
        ledger = self._ledger
        with ledger.lock:
            if (reply := self._link.receive(ledger.archive)) and not ledger.settled:
                self._board_is_up = True
                ledger.post(reply.plans, reply.work)
            if self._link.due and not ledger.spent:
                self._link.send(ledger.archive, {})

    def _last_trade(self) -> None:
        """Fetch what workers that did not report back had sent."""
        if self._ledger.stop.is_set() and not is_private():
            return  # the signal may have ended this node, and then Ray would end the driver
        if self._board_is_up and not self._ledger.settled:
            try:
                offer = Offer(batch_of(), {}, self._link.life, self._link.version, wants_work=True)
                reply = ray.get(self._crew.root.exchange.remote(offer), timeout=1.0)
            except RayError:
                return
            self._ledger.post(reply.plans, reply.work)

    def _finish_front(self) -> None:
        """Have a worker put the last touches to the front. If none can, it is good as it is."""
        for seat in self._seats("ready"):
            with contextlib.suppress(RayError):
                call = seat.actor.finish.remote
                self._ledger.finish_front(
                    lambda *given, call=call: ray.get(call(*given), timeout=FINISHING_SECONDS)
                )
                return

    def _update_phase(self) -> None:
        ledger, seats = self._ledger, self._crew.seats
        searching = len(self._seats("searching"))
        if searching != ledger.processes:
            ledger.set_searching(searching)
        if searching or (self._begun and self._seats("ready")):
            return
        if any(seat.compiling for seat in seats):
            ledger.phase = "compiling"
        elif all(s.state == "placing" and time.monotonic() > s.since + 15 for s in seats):
            ledger.phase = "waiting"
        else:
            ledger.phase = "starting"


def _last_line(error: Exception) -> str:
    lines = [line for line in str(error).splitlines() if "Error: " in line] or [str(error)]
    return lines[-1].strip()
