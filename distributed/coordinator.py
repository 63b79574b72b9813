"""Directs one job's workers, and keeps the driver's record up to date."""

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
from solver.running.record import RunRecord
from solver.running.searcher import Outcome, TimedTask

from .actors import Greeting, caller, shareable
from .exchange import Link, Offer
from .pool import WorkerPool, WorkerState
from .session import is_private
from .version import Version, installed_version

POLL_SECONDS = 0.1
SURVEY_SECONDS = 2.0
STRAGGLER_SECONDS = 5.0  # how long the others wait for a worker that is late to begin or to end
ATTEMPTS = 3  # at one start, and early deaths for each core, before the run is given up
EARLY_SECONDS = 60.0
FINISHING_SECONDS = 30.0


class Coordinator:
    def __init__(self, record: RunRecord) -> None:
        self._record, self._job = record, record.job
        self._problem = ray.put(shareable(self._job.problem()))
        self._pool = WorkerPool(self._job)
        self._link = Link(caller(self._pool.root), wants_work=True)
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
        record, surveyed = self._record, time.monotonic()
        with record.lock:
            record.archive.slots.fresh[:] = 1
        try:
            while not record.stop.is_set() and not self._is_over():
                record.pulse = (record.pulse or 0) + 1
                if time.monotonic() > surveyed + SURVEY_SECONDS and not is_private():
                    self._pool.survey()
                    surveyed = time.monotonic()
                if not record.spent:
                    self._pool.grow_to(self._wanted())
                    self._dispatch()
                self._listen()
                self._trade()
                self._update_phase()
        finally:
            record.set_searching(0)
            self._last_trade()
            if record.spent:
                self._finish_front()
            self._link.close()
            self._pool.close()

    def _workers(self, *states: str) -> list[WorkerState]:
        return [worker for worker in self._pool.workers if worker.state in states]

    def _wanted(self) -> int:
        share = self._pool.share
        streams = self._job.workers or (self._record.rounds and self._record.workers) or share
        if is_private() or self._job.parallel > 1:
            return min(streams, share, self._job.starts or share)
        # One more than fits, so that an autoscaler sees the demand.
        return min(streams, share + 1, self._job.starts or streams)

    def _is_over(self) -> bool:
        if self._workers("parked") and not self._workers(
            "checking", "preparing", "ready", "searching"
        ):
            waited = min(
                (time.monotonic() - worker.since for worker in self._workers("placing")), default=99
            )
            if len(self._workers("parked")) >= min(self._wanted(), self._pool.share) or waited > 15:
                raise SolverError(self._fault)
        if not self._record.spent:
            return False
        return (
            not self._workers("searching") or time.monotonic() > self._ended_at + STRAGGLER_SECONDS
        )

    def _dispatch(self) -> None:
        record, ready = self._record, self._workers("ready")
        if not ready or not (self._begun or self._may_begin(len(ready))):
            return
        if not record.workers:
            record.settle_workers(self._pool.share)
        if not self._begun:
            self._begun = True
            self._link.hurry()
            if not is_private() and record.workers > self._pool.share:
                record.note(f"{record.workers} workers share the cluster's cores, taking turns.")
        if record.rounds is None:
            self._hand_out_timed_tasks(ready)
        else:
            while ready and (start := record.rounds.take()):
                self._assign(ready.pop(), start, record.rounds.known)
        record.set_searching(len(self._workers("searching")))

    def _may_begin(self, ready: int) -> bool:
        """The clock waits for every worker that has a core, and a little for those without."""
        self._ready_at = min(self._ready_at, time.monotonic())
        if self._workers("checking", "preparing"):
            return False
        if ready >= min(self._wanted(), self._pool.share) and self._board_is_up:
            return True
        patience = 6 * STRAGGLER_SECONDS if is_private() else STRAGGLER_SECONDS
        return time.monotonic() > self._ready_at + patience

    def _hand_out_timed_tasks(self, ready: list[WorkerState]) -> None:
        record, job = self._record, self._job
        assert job.time_limit is not None
        taken = {worker.task.process for worker in self._workers("searching")}
        free = (process for process in itertools.count() if process not in taken)
        processes = max(len(taken) + len(ready), max(taken, default=0) + 1)
        block, used = record.new_block(), record.elapsed
        record.workers = max(record.workers, processes)  # which grows only where it was left open
        with record.lock:
            known = pack(record.archive)
        for worker, process in zip(ready, free, strict=False):
            task = TimedTask(
                job.seed, record.workers, job.time_limit, used, block, process, processes
            )
            self._assign(worker, task, known)

    def _assign(self, worker: WorkerState, task: TimedTask | Start, known: Batch) -> None:
        if self._known is None or self._known[0] is not known:
            self._known = known, ray.put(known)
        worker.state, worker.task = "searching", task
        worker.call = worker.actor.search.remote(task, self._known[1])

    def _listen(self) -> None:
        calls = {worker.call: worker for worker in self._pool.workers if worker.call is not None}
        if not calls:
            time.sleep(POLL_SECONDS / 4)
            return
        answered, _ = ray.wait(list(calls), timeout=POLL_SECONDS)
        if answered and len(calls) > 1:
            answered, _ = ray.wait(list(calls), num_returns=len(calls), timeout=0)
        for call in answered:
            worker = calls[call]
            worker.call = None
            try:
                answer = ray.get(call)
            except RayTaskError as error:
                self._park(worker, f"A worker could not load the job: {_last_line(error)}")
            except RayError as error:
                self._note_death(worker, error)
            else:
                self._advance(worker, answer)

    def _advance(self, worker: WorkerState, answer: Any) -> None:
        algorithm = self._job.algorithm
        if worker.state == "placing":
            self._admit(worker, Greeting(answer[0], answer[1], Version(*answer[2])))
        elif worker.state == "checking":
            worker.state, worker.compiling = "preparing", not answer
            board = self._pool.board_for(worker.node)
            worker.call = worker.actor.prepare.remote(self._problem, algorithm, board, worker.name)
        elif worker.state == "preparing":
            worker.state, worker.compiling = "ready", False
            if answer is not None:
                self._park(worker, answer)
        else:
            self._collect(worker, answer)

    def _admit(self, worker: WorkerState, greeting: Greeting) -> None:
        worker.node, worker.name = greeting.node, f"{greeting.node}/{next(self._names)}"
        if not is_private() and greeting.version != installed_version():
            self._refuse(
                worker,
                f"The node at {greeting.address} has version {greeting.version} of the solver, "
                f"and this one has {installed_version()}. Install the same on every node.",
            )
            return
        worker.state = "checking"
        worker.call = worker.actor.is_compiled.remote(self._job.algorithm, self._problem)

    def _refuse(self, worker: WorkerState, reason: str) -> None:
        if not self._begun:
            raise InputError(reason)
        self._park(worker, reason)

    def _collect(self, worker: WorkerState, outcome: Outcome) -> None:
        record, worker.state = self._record, "ready"
        record.post(outcome.plans, {worker.name: outcome.work})
        record.attempts += outcome.attempts
        if outcome.error is None:
            self._early_deaths = 0
            if isinstance(worker.task, Start):
                record.finish_start(worker.task, outcome.plans)
            if record.spent:
                self._ended_at = min(self._ended_at, time.monotonic())
            return
        worker.errors += 1
        record.failures += 1
        self._hand_back(worker, outcome.error)
        if worker.errors > 1:
            self._park(worker, outcome.error)
        else:
            record.note(f"A worker failed, and tries again: {outcome.error}.")

    def _hand_back(self, worker: WorkerState, cause: str) -> None:
        if isinstance(worker.task, Start) and self._record.rounds:
            self._attempts[worker.task.number] += 1
            if self._attempts[worker.task.number] >= ATTEMPTS:
                raise SolverError(cause)
            self._record.rounds.give_back(worker.task)

    def _park(self, worker: WorkerState, reason: str) -> None:
        if worker.state == "searching":
            self._hand_back(worker, reason)
        worker.state, self._fault = "parked", reason
        if self._workers("searching"):
            self._record.note(f"A worker is left out. {reason.rstrip('.')}.")

    def _note_death(self, worker: WorkerState, error: RayError) -> None:
        record = self._record
        self._pool.remove(worker)
        if worker.state == "placing" and (
            "ImportError" in str(error)
            or "No module" in str(error)
            or "failed to import" in str(error)
        ):
            reason = (
                f"A node cannot load this version of the solver ({_last_line(error)}). "
                "Install the same on every node."
            )
            if not self._begun:
                raise InputError(reason)
            record.note(reason)
            return
        cause = "the workers keep dying, from a crash or from lack of memory"
        record.failures += 1
        record.note("A worker died. Its plans are kept, and it is replaced when a core is free.")
        if worker.state == "searching":
            self._hand_back(worker, cause)
        self._early_deaths += time.monotonic() < worker.since + EARLY_SECONDS
        if self._early_deaths > ATTEMPTS * max(self._wanted(), record.most_processes):
            raise SolverError(cause) from error

    def _trade(self) -> None:
        """The driver is one more party to the board, and so always holds the front itself."""
        record = self._record
        with record.lock:
            if (reply := self._link.receive(record.archive)) and not record.settled:
                self._board_is_up = True
                record.post(reply.plans, reply.work)
            if self._link.due and not record.spent:
                self._link.send(record.archive, {})

    def _last_trade(self) -> None:
        """Fetch what workers that did not report back had sent."""
        if self._record.stop.is_set() and not is_private():
            return  # the signal may have ended this node, and then Ray would end the driver
        if self._board_is_up and not self._record.settled:
            try:
                offer = Offer(batch_of(), {}, self._link.life, self._link.version, wants_work=True)
                reply = ray.get(self._pool.root.exchange.remote(offer), timeout=1.0)
            except RayError:
                return
            self._record.post(reply.plans, reply.work)

    def _finish_front(self) -> None:
        """Have a worker put the last touches to the front. If none can, it is good as it is."""
        for worker in self._workers("ready"):
            with contextlib.suppress(RayError):
                call = worker.actor.finish.remote
                self._record.finish_front(
                    lambda *given, call=call: ray.get(call(*given), timeout=FINISHING_SECONDS)
                )
                return

    def _update_phase(self) -> None:
        record, workers = self._record, self._pool.workers
        searching = len(self._workers("searching"))
        if searching != record.processes:
            record.set_searching(searching)
        if searching or (self._begun and self._workers("ready")):
            return
        if any(worker.compiling for worker in workers):
            record.phase = "compiling"
        elif all(s.state == "placing" and time.monotonic() > s.since + 15 for s in workers):
            record.phase = "waiting"
        else:
            record.phase = "starting"


def _last_line(error: Exception) -> str:
    lines = [line for line in str(error).splitlines() if "Error: " in line] or [str(error)]
    return lines[-1].strip()
