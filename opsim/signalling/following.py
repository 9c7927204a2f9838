"""One train behind another in a step of a moving block.

A train locks a whole step at once, but it needs each place in the step only when its reach comes
there: the place where it would come to rest if it braked now. The train ahead gives up each place
when its tail is the margin past it. So the follower may have the step as soon as it would come to
no place too early, and the step's length costs no headway.

Places are counted from the start of the step.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from math import inf
from typing import NamedTuple

from opsim.dynamics.motion import Motion
from opsim.dynamics.run import Run

FINE = 0.04
"""A trace keeps within about this many seconds of its run."""
LONGEST = 5.0
"""Its points are no more seconds apart than this."""
CACHED = 4096


class Step(NamedTuple):
    """A step as one train meets it. Each x is that of the head."""

    section: int
    towards: float
    """Where it ends on its line, which tells the two directions apart."""
    start: float
    length: float
    cleared: float
    """The x at which the tail leaves it."""
    begun: float
    """The x at which the tail is the margin past its start."""
    passed: float
    """The x at which the train releases it."""


class Trace(NamedTuple):
    """When, on a run, something comes to each place. Where it stands, a place has several times."""

    places: list[float]
    times: list[float]

    def earliest(self, place: float) -> float:
        return self._before(bisect_left(self.places, place), place)

    def latest(self, place: float) -> float:
        return self._before(bisect_right(self.places, place), place)

    def _before(self, i: int, place: float) -> float:
        places, times = self
        if not 0 < i < len(places):
            return times[-1 if i else 0]
        share = (place - places[i - 1]) / (places[i] - places[i - 1])
        return times[i - 1] + share * (times[i] - times[i - 1])


@dataclass(slots=True, eq=False)
class Claim:
    """A train asks for a step at `time`, on a run that began at `since`."""

    step: Step
    time: float
    since: float
    run: Run
    motion: Motion

    @property
    def trace(self) -> Trace:
        """That of its reach. It needs what lies beyond its stop no sooner than it arrives."""
        return _of_reach(self.run, self.step, self.motion, round(self.time - self.since, 9))


@dataclass(slots=True, eq=False)
class Wake:
    """A train has left a step, and says how it will give it up on a run that began at `since`."""

    step: Step
    opens: float
    """Before this time, the step is for no other train."""
    since: float
    run: Run
    gone: float
    """When the train leaves the network, if that is before it has passed the step."""
    earlier: "Wake | None"
    """What it said on its run before."""
    _trace: Trace | None = None

    @property
    def trace(self) -> Trace:
        """That of the place which is the margin behind its tail."""
        if self._trace is None:
            places, times = _of_tail(self.run, self.step)
            if self.run.xs[-1] < self.step.passed:
                places, times = [*places, places[-1]], [*times, self.gone - self.since]
            if self.earlier:
                old, before = self.earlier.trace, self.since - self.earlier.since
                kept = bisect_left(old.places, places[0])
                places = old.places[:kept] + places
                times = [time - before for time in old.times[:kept]] + times
            self._trace = Trace(places, times)
        return self._trace

    def gives_up(self, place: float) -> float:
        """The time at which the train no longer needs a place."""
        return self.since + self.trace.latest(min(place, self.step.passed - self.step.begun))


def too_early(claim: Claim, wake: Wake, release: float) -> float:
    """How many seconds later the follower would have to run, to keep behind all through a step.

    Each place is free a `release` time after the train ahead has given it up.
    """
    reached, left, length = claim.trace, wake.trace, claim.step.length
    last, worst = wake.step.passed - wake.step.begun, -inf
    for place in {0.0, last, length, *reached.places, *left.places}:
        if 0 <= place <= length:
            worst = max(worst, left.latest(min(place, last)) - reached.earliest(place))
    return max(worst + release + wake.since - claim.since, wake.opens - claim.time)


def reach(motion: Motion, x: float, speed: float) -> float:
    """Where a train would come to rest if its driver ordered the service brake now."""
    edges, rates = motion.braking.xs, motion.braking.values
    x, left = x + speed * motion.stock.brake_delay, speed * speed / 2
    i = bisect_right(edges, x)
    while i < len(edges) and left > (spent := rates[i - 1] * (edges[i] - x)):
        left, x, i = left - spent, edges[i], i + 1
    return x + left / rates[i - 1]


def is_steady(motion: Motion) -> bool:
    """Whether the reach is linear in x along each piece of a run."""
    return not motion.stock.brake_delay and len(motion.braking.values) == 1


def head_for(motion: Motion, run: Run, place: float) -> float | None:
    """Where the head is when a steady reach goes past a place, if it does on this run."""
    xs, vs, twice = run.xs, run.vs, 2 * motion.braking.values[0]

    def far(i: int) -> float:
        return xs[i] + vs[i] * vs[i] / twice

    if far(0) > place:
        return xs[0]
    if (i := bisect_right(range(len(xs)), place, key=far)) == len(xs):
        return None
    return xs[i] - (xs[i] - xs[i - 1]) * (far(i) - place) / (far(i) - far(i - 1))


@lru_cache(maxsize=CACHED)
def _of_reach(run: Run, step: Step, motion: Motion, time: float) -> Trace:
    stop = inf if run.vs[-1] else run.xs[-1]
    return _traced(run, time, lambda x, v: min(reach(motion, x, v), stop) - step.start, step.length)


@lru_cache(maxsize=CACHED)
def _of_tail(run: Run, step: Step) -> Trace:
    begun = step.begun
    return _traced(run, run.passing(begun)[0], lambda x, _: x - begun, step.passed - begun)


def _traced(run: Run, time: float, place: Callable[[float, float], float], last: float) -> Trace:
    """From a time of the run until the place, which follows from x and speed, comes to `last`."""
    ts = run.ts
    places, times = [place(*run.state(time))], [time]
    while places[-1] < last and (i := bisect_right(ts, time)) < len(ts):
        near, later = places[-1], min(ts[i], time + LONGEST)
        far = place(*run.state(later))
        while (lapse := later - time) > FINE:
            middle = place(*run.state(time + lapse / 2))
            if (abs(middle - (near + far) / 2) - 1e-6) * lapse <= FINE * abs(far - near):
                break
            far, later = middle, time + lapse / 2
        places.append(far)
        times.append(time := later)
    return Trace(list(accumulate(places, max)), times)
