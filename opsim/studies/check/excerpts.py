"""The part of a train's run in which it comes near another, as a short service of its own.

Two trains that cross on a long line act on each other at one place only, so that what a delay does
to them can be tried on a few stations.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from opsim.analysis.blocking import TOUCHING, Hold, by_place
from opsim.analysis.planned import ended_holds
from opsim.simulation.history import History
from opsim.simulation.simulator import Simulator
from opsim.timetable.model import Service

DRIFT = 120.0
"""An excerpt is good while the other train changes its times by less than this many seconds."""


class Excerpt(NamedTuple):
    """`arrival` is when it ends if it runs alone. It is None for a train that was left whole."""

    service: Service
    arrival: float | None = None

    def stands_for_the_whole(self, ran: History, delay: float) -> bool:
        """Whether a run beside another train leaves the rest of this one's way as it was."""
        came = ran.arrivals[-1]
        if self.arrival is None or came is None:
            return self.arrival is None
        return abs(came - delay - self.arrival) < DRIFT


class Solo:
    """One service with the network to itself."""

    def __init__(self, simulator: Simulator, service: Service) -> None:
        self._simulator, self._network = simulator, simulator.duties.network
        self.service = service = service.apart()
        self._history, self._holds = self._alone(service)
        self._by_place = by_place(self._network, self._holds)
        self._stops = [i for i, call in enumerate(service.calls) if call.stop]
        self._excerpts: dict[tuple[int, int], Excerpt] = {}

    def _alone(self, service: Service) -> tuple[History, list[Hold]]:
        (history,) = self._simulator.run_unhindered([self._simulator.duties.alone(service)])
        return history, ended_holds(self._network, history)

    def near(self, other: "Solo", reach: float) -> Iterator[tuple[Hold, Hold]]:
        """Each two holds that could overlap if the other train ran up to `reach` later."""
        for place in self._by_place.keys() & other._by_place.keys():
            for ours in self._by_place[place]:
                for theirs in other._by_place[place]:
                    if ours.start - reach - 2 * DRIFT < theirs.end and (
                        theirs.start < ours.end + 2 * DRIFT
                    ):
                        yield ours, theirs

    def heeds(self, other: "Solo") -> bool:
        """Whether the other train can change this one's times from afar."""
        return any(
            call.dwell_growth or any(each.train == other.service.name for each in call.connections)
            for call in self.service.calls
        )

    def excerpt(self, start: float, end: float) -> Excerpt:
        """A service that holds just what this one does between two times."""
        ran, stops = self._history, self._stops
        if ran.left is None or not stops:
            return Excerpt(self.service)
        first = bisect_right(stops, start, key=lambda i: ran.departures[i] or 0.0) - 2
        last = bisect_left(stops, end, key=lambda i: ran.arrivals[i] or 0.0)
        key = stops[first] if first > 0 else 0, stops[last] if last < len(stops) - 1 else -1
        if key not in self._excerpts:
            self._excerpts[key] = self._cut(*key)
        return self._excerpts[key]

    def _cut(self, first: int, last: int) -> Excerpt:
        """The first leg is a run-up, which leaves the train in the state that it would be in."""
        whole, ran = self.service, self._history
        last %= len(whole.calls)
        if last - first + 1 == len(whole.calls):
            return Excerpt(whole)
        calls, start = list(whole.calls[first : last + 1]), -inf
        if first:
            track, settled = ran.itinerary.berths[first].track, self._stops.index(first) + 1
            calls[0] = calls[0]._replace(arrival=None, departure=ran.departures[first], track=track)
            row = self._stops[settled]
            start = ran.departures[row] or 0.0
            if calls[row - first].reached is None and calls[row - first].departure is None:
                calls[row - first] = calls[row - first]._replace(departure=start)
        service = whole.part(calls, starts=not first, ends=last + 1 == len(whole.calls))
        history, holds = self._alone(service)
        end = inf if last + 1 == len(whole.calls) else ran.arrivals[last] or 0.0
        if not _same(*(_between(each, start, end) for each in (holds, self._holds))):
            return Excerpt(whole)
        return Excerpt(service, history.arrivals[-1])


def _between(holds: list[Hold], start: float, end: float) -> list[Hold]:
    return [hold for hold in holds if start <= hold.start and hold.end <= end]


def _same(ours: list[Hold], theirs: list[Hold]) -> bool:
    return len(ours) == len(theirs) and all(
        a.section == b.section and abs(a.start - b.start) + abs(a.end - b.end) < TOUCHING
        for a, b in zip(ours, theirs, strict=True)
    )


def excerpts(fixed: Solo, moved: Solo, reach: float) -> tuple[Excerpt, Excerpt]:
    """All of two trains that matters while the second runs from 0 to `reach` later."""
    pairs = list(fixed.near(moved, reach))
    if not pairs or fixed.heeds(moved) or moved.heeds(fixed):
        return Excerpt(fixed.service), Excerpt(moved.service)
    ours, theirs = (
        solo.excerpt(min(hold.start for hold in holds), max(hold.end for hold in holds))
        for solo, holds in zip((fixed, moved), zip(*pairs, strict=True), strict=True)
    )
    return ours, theirs
