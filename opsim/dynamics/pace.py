"""Spending time in hand: the capped speed that reaches a place at a given time."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from math import inf

from opsim.dynamics.ceiling import Ceiling, level, lowered
from opsim.dynamics.drive import drive
from opsim.dynamics.motion import Motion
from opsim.dynamics.roots import root
from opsim.dynamics.run import Run
from opsim.units import KMH

LEAST_SPEED = 30 * KMH
"""However much time it has, a train is held no slower than this, or half its flat-out speed."""

PUNCTUAL = 4e-5
"""A paced train is at most this early, in seconds, and never late."""

Deadline = tuple[float, float]
"""A place, and the time from the start of the run at which it is due."""


class Pacing:
    """The runs under a family of ceilings, and how late each is.

    The family's parameter is a pace, in seconds a metre, because the time is nearly linear in it.
    A run that meets the first deadline, but too slowly to meet the second, counts as late.
    """

    def __init__(
        self,
        motion: Motion,
        fastest: Run,
        flying: bool,
        deadlines: Sequence[Deadline],
        shape: Callable[[float], Ceiling],
        quick: Callable[[float], Run | None] = lambda _: None,
    ) -> None:
        self._motion, self._shape, self._quick = motion, shape, quick
        self._state = fastest.xs[0], None if flying else fastest.vs[0]
        end, due = deadlines[0]
        spare = due - fastest.passing(end)[0]
        self._checks = [(x, max(t, fastest.passing(x)[0] + spare)) for x, t in deadlines[:2]]
        self._tried: dict[float, tuple[Ceiling, Run]] = {}
        self.pieces = list(fastest.pieces(fastest.xs[0], end))
        self.top = max([v0 if v0 > v1 else v1 for _, _, v0, v1 in self.pieces])
        self.slowest = 1 / min(LEAST_SPEED, self.top / 2)

    def run(self, pace: float) -> tuple[Ceiling, Run]:
        if pace not in self._tried:
            ceiling = self._shape(pace)
            self._tried[pace] = (
                ceiling,
                self._quick(pace) or drive(self._motion, ceiling, *self._state),
            )
        return self._tried[pace]

    def lateness(self, pace: float) -> float:
        run = self.run(pace)[1]
        return inf if run.stall else max(run.passing(x)[0] - t for x, t in self._checks)


def paced(
    motion: Motion, ceiling: Ceiling, fastest: Run, flying: bool, deadlines: Sequence[Deadline]
) -> tuple[Ceiling, Run]:
    """Cap the speed up to the first deadline so as to meet it, and return the ceiling and its run.

    `fastest` is the run with no cap; `flying` says that it may start at any speed.
    """
    start, (end, due) = fastest.xs[0], deadlines[0]
    spare = due - fastest.passing(end)[0]
    if spare <= PUNCTUAL or fastest.stall or min(end, fastest.xs[-1]) - start < 1.0:
        return ceiling, fastest
    pacing = Pacing(
        motion,
        fastest,
        flying,
        deadlines,
        lambda p: lowered(ceiling, level(1 / p, start, end)),
        lambda p: _cut_off(motion, fastest, 1 / p) if end >= fastest.xs[-1] else None,
    )
    lateness, quickest, slowest = pacing.lateness, 1 / pacing.top, pacing.slowest

    def estimate(pace: float) -> float:
        return _time_lost(pacing.pieces, 1 / pace) - spare + PUNCTUAL / 4

    pace = slowest if estimate(slowest) <= 0 else root(estimate, quickest, slowest, PUNCTUAL / 2)
    if lateness(pace) > 0:
        pace = root(lateness, quickest, pace, PUNCTUAL)
    elif lateness(pace) < -PUNCTUAL:
        pace = slowest if lateness(slowest) <= 0 else root(lateness, pace, slowest, PUNCTUAL)
    return pacing.run(pace) if lateness(pace) <= 0 else (ceiling, fastest)


def _cut_off(motion: Motion, run: Run, cap: float) -> Run | None:
    """A run with every speed above `cap` cut off. It is the capped run itself, with no integrating,
    if the train starts under the cap and can hold it everywhere; otherwise there is none."""
    stock, xs, vs = motion.stock, run.xs, run.vs
    if vs[0] > cap or stock.brake_delay or stock.max_jerk < inf:
        return None
    edges = motion.edges
    for i in range(bisect_right(edges, xs[0]) - 1, bisect_left(edges, xs[-1])):
        ends = max(edges[i], xs[0]), min(edges[i + 1], xs[-1])
        if any(motion.acceleration(motion.cells[i], x, cap) < 0 for x in ends):
            return None
    cut = Run(xs[0], vs[0])
    for x0, x1, v0, v1 in zip(xs, xs[1:], vs, vs[1:], strict=False):
        if v0 < cap < v1 or v1 < cap < v0:
            cut.extend(x0 + (x1 - x0) * (cap * cap - v0 * v0) / (v1 * v1 - v0 * v0), cap)
        if v1 <= cap or x1 == xs[-1]:
            cut.extend(x1, v1 if v1 < cap else cap)
    return cut


def _time_lost(pieces: list[tuple[float, float, float, float]], cap: float) -> float:
    """What cutting off every speed above `cap` adds to a run. Exact if the train can hold it."""
    lost, floor = 0.0, cap * cap
    for x0, x1, v0, v1 in pieces:
        if v0 > cap or v1 > cap:
            low, high = (v0, v1) if v0 < v1 else (v1, v0)
            length = x1 - x0
            if low < cap:
                length *= (high * high - floor) / (high * high - low * low)
                low = cap
            lost += length / cap - 2 * length / (low + high)
    return lost
