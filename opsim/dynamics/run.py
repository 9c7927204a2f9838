"""A run: the motion of one train as pieces of constant acceleration."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from math import inf, sqrt

from opsim.dynamics.ceiling import TINY
from opsim.dynamics.motion import Shortfall


class Run:
    """The head is at `xs[i]` with speed `vs[i]` at time `ts[i]`, counted from the run's start.

    The train never stands during a run. Once built, a run does not change, so trains share it.
    """

    __slots__ = ("exact_to", "stall", "ts", "vs", "xs")

    def __init__(self, x: float, speed: float) -> None:
        self.xs = [x]
        self.vs = [speed]
        self.ts = [0.0]
        self.stall: Shortfall | None = None
        """Why it ends short of its target."""
        self.exact_to = inf
        """Where its own first stride at full effort begins. Strides depend on those before them."""

    @property
    def duration(self) -> float:
        return self.ts[-1]

    def extend(self, x: float, speed: float) -> None:
        """Add a piece. One of no length, or no new acceleration, lengthens the piece before it."""
        xs, vs, ts = self.xs, self.vs, self.ts
        if len(xs) > 1:
            length, before, w = x - xs[-1], xs[-1] - xs[-2], vs[-1] * vs[-1]
            bend = (speed * speed - w) * before - (w - vs[-2] * vs[-2]) * length
            if length <= TINY or abs(bend) <= 1e-11 * length * before:
                del xs[-1], vs[-1], ts[-1]
        total = vs[-1] + speed
        ts.append(ts[-1] + (2 * (x - xs[-1]) / total if total else 0.0))
        xs.append(x)
        vs.append(speed)

    def follow(self, other: "Run") -> None:
        """Go on as `other` does from the place where this run has met it."""
        first = bisect_right(other.xs, self.xs[-1] + TINY, 0, len(other.xs) - 1)
        self.extend(other.xs[first], other.vs[first])
        shift = self.ts[-1] - other.ts[first]
        self.xs += other.xs[first + 1 :]
        self.vs += other.vs[first + 1 :]
        self.ts += [t + shift for t in other.ts[first + 1 :]]
        self.stall = other.stall

    def passing(self, x: float) -> tuple[float, float]:
        """The time and speed at a place. Outside the run, those of its nearer end."""
        xs, vs = self.xs, self.vs
        i = bisect_left(xs, x)
        if i == len(xs):
            return self.ts[-1], vs[-1]
        if i == 0 or xs[i] == x:
            return self.ts[i], vs[i]
        along, v0, v1 = x - xs[i - 1], vs[i - 1], vs[i]
        speed = (
            v0 if v0 == v1 else sqrt(v0 * v0 + (v1 * v1 - v0 * v0) * along / (xs[i] - xs[i - 1]))
        )
        return self.ts[i - 1] + 2 * along / (v0 + speed), speed

    def pieces(self, start: float, end: float) -> Iterator[tuple[float, float, float, float]]:
        """Each piece (x0, x1, v0, v1) between two places, the first and last cut to fit."""
        xs, vs = self.xs, self.vs
        x, end = max(start, xs[0]), min(end, xs[-1])
        speed, i = self.passing(x)[1], bisect_right(xs, x)
        while x < end:
            to, reached = (xs[i], vs[i]) if xs[i] <= end else (end, self.passing(end)[1])
            if to - x > TINY:
                yield x, to, speed, reached
            x, speed, i = to, reached, i + 1

    def state(self, time: float) -> tuple[float, float]:
        """The place and speed at a time. Outside the run, those of its nearer end."""
        ts, vs = self.ts, self.vs
        i = bisect_right(ts, time)
        if i == len(ts):
            return self.xs[-1], vs[-1]
        if i == 0:
            return self.xs[0], vs[0]
        since = time - ts[i - 1]
        speed = vs[i - 1] + (vs[i] - vs[i - 1]) * since / (ts[i] - ts[i - 1])
        x, end = self.xs[i - 1] + since * (vs[i - 1] + speed) / 2, self.xs[i]
        return x if x < end else end, speed
