"""What is left of a limit. Work is counted in steps, which do not depend on the clock."""

from time import monotonic

from opsim.optimiser.problem import Limit, Progress

STEPS = 1_200_000
"""The steps in a unit of work. A step takes about half a microsecond."""


class Budget:
    def __init__(self, limit: Limit, progress: Progress | None = None) -> None:
        self.timed = limit.seconds is not None
        self.total = limit.work if limit.seconds is None else limit.seconds
        self.steps = 0
        self.cost: int | None = None
        self._began = monotonic()
        self._progress = progress
        self._told = -1.0

    @property
    def spent(self) -> float:
        """In seconds or in units of work, as the limit is."""
        return monotonic() - self._began if self.timed else self.steps / STEPS

    @property
    def left(self) -> float:
        return self.total - self.spent

    @property
    def share(self) -> float:
        return min(1.0, self.spent / self.total) if self.total > 0 else 1.0

    def report(self, last: bool = False) -> None:
        if self._progress is not None and (last or self.share >= self._told + 0.01):
            self._told = 1.0 if last else self.share
            self._progress(self._told, self.cost)
