"""The quickest free path for every second of departure, found backwards from the destination."""

from collections.abc import Iterable, Iterator
from math import ceil, floor, inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opsim.analysis.blocking import TOUCHING, Hold, holds, shutting
from opsim.analysis.hops.ways import Hop, Stand, Ways
from opsim.analysis.works import Works
from opsim.network.model import Network
from opsim.simulation.history import History

Floats = NDArray[np.float64]

ADDED_STOP = 1e-2
OTHER_TRACK = 1e-4
"""Added to an arrival time, these only part paths that arrive together."""


class Obstacle(NamedTuple):
    """Another train's hold shuts the departures strictly between two times."""

    hold: Hold
    start: float
    end: float


class Traffic:
    """What the other trains and the works hold."""

    def __init__(
        self, network: Network, trains: Iterable[History], works: Works, buffer: float
    ) -> None:
        self.buffer = buffer
        held = (hold for history in trains for hold in holds(network, history))
        wider = (h._replace(start=h.start - buffer, end=h.end + buffer) for h in held)
        self._shutting = shutting(network, [*wider, *(each.hold for each in works.closures)])

    def obstacles(self, held: Iterable[Hold], low: float, high: float) -> Iterator[Obstacle]:
        """For a run with these holds that leaves between two times."""
        for own in held:
            for other in self._shutting.get(own.section, ()):
                start, end = other.start - own.end + TOUCHING, other.end - own.start - TOUCHING
                if start < high and end > low:
                    yield Obstacle(other, start, end)

    def free(self, held: Iterable[Hold], first: int, count: int) -> NDArray[np.bool_]:
        """For each of so many seconds from `first`, whether such a run may leave then."""
        free = np.ones(count, dtype=bool)
        for _, start, end in self.obstacles(held, first, first + count):
            free[max(0, floor(start) + 1 - first) : ceil(min(end - first, count))] = False
        return free


def _within(hop: Hop, times: NDArray[np.int64]) -> NDArray[np.bool_]:
    return (hop.opens <= times) & (times < hop.closes)


class Search:
    """Arrays have an item for each second from `first`. A cost is the time of the last arrival."""

    def __init__(self, ways: Ways, traffic: Traffic, first: int, last: int, most: float) -> None:
        """A path may take `most` seconds longer than the model's."""
        self._ways, self._traffic, self._first = ways, traffic, first
        *before, final = ways.direct
        self.journey = sum(hop.onward for hop in before) + final.running
        self._seconds = np.arange(last - first + ceil(self.journey + most) + 2)
        self._width = last - first + 1
        self._hops: dict[Stand, list[tuple[Hop, NDArray[np.bool_]]]] = {}
        self._costs: dict[Stand, Floats] = {}
        self.direct = np.ones(self._width, dtype=bool)
        """Whether the train can leave then and run just as its model does."""
        for hop, held, since in self._direct_holds():
            self.direct &= traffic.free(held, first + since, self._width)
            for other in ways.by_time(hop):
                if other.holds != hop.holds:
                    self.direct &= ~_within(other, first + since + self._seconds[: self._width])
        arrivals = self._seconds[: self._width] + self.journey
        if not self.direct.all():
            self._reach()
            for stand in sorted(self._hops, key=lambda each: -each.row):
                ways_on = [self._cost(hop, free) for hop, free in self._hops[stand]]
                self._costs[stand] = np.min([self._never(), *ways_on], axis=0)
            quickest = np.min([self._leaving(each) for each in ways.stands(0)], axis=0)
            arrivals = np.where(self.direct, arrivals, quickest[: self._width])
        self.durations: Floats = arrivals - self._seconds[: self._width]
        """The journey time of the best path at each departure; infinite where there is none."""
        self.durations[self.durations > self.journey + most + 0.5] = inf

    def _direct_holds(self) -> Iterator[tuple[Hop, list[Hold], int]]:
        since = 0
        for hop in self._ways.direct:
            stood = [each._replace(start=hop.running, end=hop.onward) for each in hop.standing]
            yield hop, hop.holds + stood, since
            since += hop.onward

    def obstacles(self) -> Iterator[Obstacle]:
        """What shuts departures in the window to a train that runs just as its model does."""
        for _, held, since in self._direct_holds():
            low = self._first + since
            for hold, start, end in self._traffic.obstacles(held, low, low + self._width - 1):
                yield Obstacle(hold, start - since, end - since)

    def _never(self) -> Floats:
        return np.full(len(self._seconds), inf)

    def _reach(self) -> None:
        """Find the hops that are free at some time when the train could be there."""
        ways = self._ways
        earliest = dict.fromkeys(ways.stands(0), 0)
        for row in range(ways.last):
            for stand in [each for each in earliest if each.row == row]:
                self._hops[stand] = []
                for hop in ways.hops_from(stand):
                    free = self._traffic.free(hop.holds, self._first, len(self._seconds))
                    free &= _within(hop, self._first + self._seconds)
                    free[: earliest[stand]] = False
                    if not row:
                        free[self._width :] = False
                    if free.any():
                        self._hops[stand].append((hop, free))
                        ready = int(free.argmax()) + hop.onward
                        earliest[hop.end] = min(ready, earliest.get(hop.end, ready))

    def _leaving(self, stand: Stand) -> Floats:
        return self._costs[stand] + OTHER_TRACK * (stand != self._ways.usual(stand.row))

    def _limits(self, hop: Hop) -> NDArray[np.int64]:
        """For each departure, the last second at which the train can leave the hop's end."""
        count = len(self._seconds)
        standing = [each._replace(start=hop.running, end=hop.running) for each in hop.standing]
        limits = np.full(count, count - 1)
        for hold, _, end in self._traffic.obstacles(standing, self._first, self._first + count):
            before = limits[: ceil(min(end - self._first, count))]
            np.minimum(before, floor(hold.start + TOUCHING) - self._first, out=before)
        if not self._ways.may_wait(hop.end):
            np.minimum(limits, self._seconds + hop.onward, out=limits)
        return limits

    def _cost(self, hop: Hop, free: NDArray[np.bool_]) -> Floats:
        ways = self._ways
        if hop.end.row == ways.last:
            other = OTHER_TRACK * (hop.end != ways.usual(ways.last))
            return np.where(free, self._seconds + hop.running + other, inf)
        onward = self._leaving(hop.end) + ADDED_STOP * (hop.end.row not in ways.booked)
        limits, costs = self._limits(hop), self._never()
        able = np.flatnonzero(free & (self._seconds + hop.onward <= limits))
        if not ways.may_wait(hop.end):
            costs[able] = onward[able + hop.onward]
        elif len(able):
            for times in np.split(able, np.flatnonzero(np.diff(limits[able])) + 1):
                choices = onward[times[0] + hop.onward : limits[times[0]] + 1]
                costs[times] = np.minimum.accumulate(choices[::-1])[::-1][times - times[0]]
        return costs

    def hops(self, second: int) -> list[tuple[Hop, int]]:
        """The best path that leaves so many seconds after `first`: each hop with its time."""
        ways, found = self._ways, []
        if self.direct[second]:
            starts = (self._first + second + since for *_, since in self._direct_holds())
            return list(zip(ways.direct, starts, strict=True))
        stand = min(ways.stands(0), key=lambda each: self._leaving(each)[second])
        while stand.row < ways.last:
            hop, _ = min(self._hops[stand], key=lambda each: self._cost(*each)[second])
            found.append((hop, self._first + second))
            stand = hop.end
            if stand.row < ways.last:
                ready, limit = second + hop.onward, self._limits(hop)[second]
                second = ready + int(self._costs[stand][ready : limit + 1].argmin())
        return found
