"""Time as the search sees it."""

from solver.algorithms.protocol import Start

STEPS_A_SECOND = 100_000


class Budget:
    """The run's clock or, without one, a clock that only steps move, which is reproducible."""

    SHORTEST = 0.002  # seconds of a search
    USABLE = 0.9  # of the time left, so that a search's sweeps too end in time
    DEEPEST = 4  # processes whose time adds to the length of each search

    def __init__(self, start: Start, steps_a_start: int) -> None:
        self._clock, self.is_timed, self.steps = start.clock, start.clock is not None, 0
        if start.clock is not None:
            self.process, self.processes = start.clock.process, start.clock.processes
            self._end = self.run = start.clock.limit
            self._earlier = 0.0
        else:
            self.processes = min(start.workers, start.starts or 1)
            rounds, self.process = divmod(start.number, start.workers)
            self._end = steps_a_start / STEPS_A_SECOND
            self.run = self._end * -(-(start.starts or 1) // start.workers)
            self._earlier = self._end * rounds
        # More processes go deeper as well as wider, but each still has time for several searches.
        self._total = self.run * min(self.processes, self.DEEPEST)

    def elapsed(self) -> float:
        return self._clock.elapsed() if self._clock else self.steps / STEPS_A_SECOND

    def spent(self) -> float:
        """The seconds of the run so far, with those of earlier rounds of starts."""
        return self._earlier + self.elapsed()

    def left(self) -> float:
        return self._end - self.elapsed()

    def done(self) -> float:
        return self.elapsed() / self._end

    def share(self, seconds: float) -> float:
        return seconds / self._total

    def seconds(self, share: float) -> float:
        """A share of the run, cut short where the run ends."""
        return max(min(share * self._total, self.USABLE * self.left()), self.SHORTEST)
