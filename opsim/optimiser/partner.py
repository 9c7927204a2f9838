"""A second process that anneals with other random numbers. It is used only under a time limit."""

import signal
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager, suppress
from time import time
from typing import Any

from opsim.optimiser.annealing import Annealer, Heat
from opsim.optimiser.budget import Budget
from opsim.optimiser.problem import Limit, Plan, Problem
from opsim.optimiser.state import State
from opsim.optimiser.tables import Tables

LEAST_SECONDS = 3.0
"""With less time left, a second process is not worth starting."""
_IDLE = 10.0
"""It ends after so many seconds without a task, so it does not outlive a parent that is killed."""
_own: list[Annealer] = []


class Partner:
    def __init__(self, state: State, pool: Any = None) -> None:
        self._state, self._pool = state, pool
        self._task: Future[Plan | None] | None = None

    def begin(self, seconds: float, heat: Heat) -> None:
        """Let it anneal the best plan, unless it is still busy."""
        if self._pool is not None and self._task is None:
            with suppress(BrokenExecutor, OSError):
                self._task = self._pool.submit(_anneal, self._state.plan, time() + seconds, heat)

    def collect(self) -> None:
        """Take its plan if that is better. If it is late or has died, the search goes on."""
        if self._task is None or self._state.proved:
            return
        with suppress(TimeoutError):
            if self._task.exception(0.2) is None and (plan := self._task.result()):
                self._state.offer(plan)
            self._task = None


@contextmanager
def partner_of(state: State) -> Iterator[Partner]:
    pool = None
    if state.budget.timed and state.budget.left >= LEAST_SECONDS and not state.proved:
        import loky

        if loky.cpu_count() > 1:
            problem = (state.tables.problem,)
            pool = loky.ProcessPoolExecutor(1, timeout=_IDLE, initializer=_start, initargs=problem)
    try:
        yield Partner(state, pool)
    finally:
        if pool is not None:
            pool.shutdown(kill_workers=True)


def _start(problem: Problem) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _own.append(Annealer(State(Tables(problem), Budget(Limit(seconds=0.0)), seed=1)))


def _anneal(plan: Plan, until: float, heat: Heat) -> Plan | None:
    state, seconds = _own[0].state, until - time()
    state.budget.total = state.budget.spent + seconds
    state.offer(plan)
    _own[0].run(seconds, heat)
    return state.plan
