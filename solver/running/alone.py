"""A search in the driver's own process, which needs no Ray."""

import time

from solver.errors import SolverError
from solver.model.archive import Archive
from solver.model.batch import Batch, pack, take_fresh_slots
from solver.running.compiling import is_compiled
from solver.running.ledger import Ledger
from solver.running.searcher import Searcher, Shift
from solver.running.work import Work

POST_SECONDS = 0.1


class _Direct:
    """A channel straight to the ledger. There is nobody to hear from."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._due = ledger, 0.0
        self.earlier = Work()

    def sync(self, archive: Archive, work: Work) -> bool:
        if time.monotonic() >= self._due:
            self.post(self.found(archive), work)
            self._due = time.monotonic() + POST_SECONDS
        return not self._ledger.stop.is_set()

    def found(self, archive: Archive) -> Batch:
        return pack(archive, take_fresh_slots(archive))

    def post(self, plans: Batch, work: Work) -> None:
        self._ledger.post(plans, {"driver": self.earlier + work})


def search_alone(ledger: Ledger) -> None:
    job, channel = ledger.job, _Direct(ledger)
    problem = job.problem()
    if not is_compiled(job.algorithm, problem):
        ledger.phase = "compiling"
    searcher = Searcher(problem, job.algorithm)
    if ledger.stop.is_set():
        return
    ledger.set_searching(1)
    if job.time_limit is not None:
        shift = Shift(job.seed, ledger.workers, job.time_limit, ledger.elapsed, ledger.new_block())
        plans, work, error, attempts = searcher.run(shift, pack(ledger.archive), channel)
        channel.post(plans, work)
        ledger.attempts += attempts
        if error:
            raise SolverError(error)
    while ledger.rounds and (start := ledger.rounds.take()):
        plans, work, error, attempts = searcher.run(start, ledger.rounds.known, channel)
        channel.post(plans, work)
        ledger.attempts += attempts
        channel.earlier += work
        if error:
            raise SolverError(error)
        if ledger.stop.is_set():
            return
        ledger.finish_start(start, plans)
    ledger.set_searching(0)
    ledger.finish_front(searcher.finish)
