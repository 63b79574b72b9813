"""A search in the driver's own process, which needs no Ray."""

import time

from solver.errors import SolverError
from solver.model.archive import Archive
from solver.model.batch import Batch, pack, take_fresh_slots
from solver.running.compiling import is_compiled
from solver.running.record import RunRecord
from solver.running.searcher import Searcher, TimedTask
from solver.running.work import Work

POST_SECONDS = 0.1


class _Direct:
    """A channel straight to the record. There is nobody to hear from."""

    def __init__(self, record: RunRecord) -> None:
        self._record, self._due = record, 0.0
        self.earlier = Work()

    def sync(self, archive: Archive, work: Work) -> bool:
        if time.monotonic() >= self._due:
            self.post(self.found(archive), work)
            self._due = time.monotonic() + POST_SECONDS
        return not self._record.stop.is_set()

    def found(self, archive: Archive) -> Batch:
        return pack(archive, take_fresh_slots(archive))

    def post(self, plans: Batch, work: Work) -> None:
        self._record.post(plans, {"driver": self.earlier + work})


def search_alone(record: RunRecord) -> None:
    job, channel = record.job, _Direct(record)
    problem = job.problem()
    if not is_compiled(job.algorithm, problem):
        record.phase = "compiling"
    searcher = Searcher(problem, job.algorithm)
    if record.stop.is_set():
        return
    record.set_searching(1)
    if job.time_limit is not None:
        task = TimedTask(
            job.seed, record.workers, job.time_limit, record.elapsed, record.new_block()
        )
        plans, work, error, attempts = searcher.run(task, pack(record.archive), channel)
        channel.post(plans, work)
        record.attempts += attempts
        if error:
            raise SolverError(error)
    while record.rounds and (start := record.rounds.take()):
        plans, work, error, attempts = searcher.run(start, record.rounds.known, channel)
        channel.post(plans, work)
        record.attempts += attempts
        channel.earlier += work
        if error:
            raise SolverError(error)
        if record.stop.is_set():
            return
        record.finish_start(start, plans)
    record.set_searching(0)
    record.finish_front(searcher.finish)
