"""The work or the time that a fix may spend in the optimiser, and the progress that it shows."""

from time import monotonic

from opsim.optimiser.problem import Answer, Limit, Plan, Problem
from opsim.progress import watcher
from opsim.studies.check.fix.model import Model

FIRST = 0.25
"""The share of a search that keeps tracks and stops as they are given."""
LEAST = 0.3
"""No call of the optimiser has less work, or fewer seconds."""


class Effort:
    def __init__(self, work: float, seconds: float | None) -> None:
        self._work, self._seconds, self._watch = work, seconds, watcher.get()
        self._began, self._spent = monotonic(), 0.0

    def solve(self, model: Model, share: float, start: Plan | None) -> Answer:
        """With this share of the whole. The orders of trains are found far sooner while tracks and
        stops are as given, so a search with no start begins with those."""
        if not model.possible:
            return Answer(None, 0, 0, True)
        if start is None and (simpler := model.with_times_alone()):
            start = self._solve(simpler, FIRST * share, _opened(model, simpler, None)).plan
            if start:
                return self._solve(model.problem, share * (1 - FIRST), start)
            share *= 1 - FIRST
        return self._solve(model.problem, share, _opened(model, model.problem, start))

    def _solve(self, problem: Problem, share: float, start: Plan | None) -> Answer:
        from opsim.optimiser.solver import solve  # a check with no fix does not pay for it

        def tell(done: float, _: int | None) -> None:
            if self._watch:
                self._watch(min(99, round(100 * (self._spent + share * done))), 100)

        limit = Limit(max(LEAST, self._work * share))
        if self._seconds is not None:
            left = self._seconds - (monotonic() - self._began)
            limit = Limit(seconds=max(LEAST, min(left, self._seconds * share)))
        answer = solve(problem, limit, start, tell)
        self._spent += share
        return answer


def _opened(model: Model, problem: Problem, start: Plan | None) -> Plan | None:
    if not model.ties:
        return start
    from opsim.studies.check.fix.opening import opening

    return opening(problem, model.ties, model.groups(), start)
