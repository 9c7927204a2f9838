"""What the trains ask of the track: where they turn, stand, follow and pass each other."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from opsim.files.gtfs.links import Links
from opsim.files.gtfs.model import TRAM, Pair, Trip, pair
from opsim.units import KMH

CLEARING = 20
"""A train holds a station track for this many seconds before and after its times there."""
ENTERING = 90
"""And for this many before it starts from there."""
SLOWEST = 30 * KMH
"""A train with much time in hand runs no slower than this, and so arrives early."""


class Timing(NamedTuple):
    """A train at a station. Where it only passes, the time is worked out by distance."""

    station: str
    arrival: float
    departure: float
    stop: bool
    early: float = 0.0
    """How long before its arrival it may be there."""


class Traffic:
    def __init__(self, trips: list[Trip], links: Links) -> None:
        self.through: dict[str, Counter[Pair]] = defaultdict(Counter)
        """At each station, the trains that run between each two of its neighbours."""
        self.turning = set[str]()
        self.runs: dict[Pair, list[tuple[float, float, Trip]]] = defaultdict(list)
        """From each station to a neighbour: when trains leave, and when they arrive."""
        self._stays: dict[str, dict[str, list[tuple[float, float]]]] = defaultdict(dict)
        for trip in trips:
            for before, call, after in zip(
                trip.calls, trip.calls[1:], trip.calls[2:], strict=False
            ):
                if not call.stop:
                    behind = links.run(before, call)[-2]
                    call.stop = behind == links.run(call, after)[1]
        later = {after for trip in trips for after in trip.becomes}
        self.timings = {trip: list(_timings(trip, links)) for trip in trips}
        for trip, timings in self.timings.items():
            self._add(trip, timings, trip in later)
        self.overtakes = list(self._overtakes())
        self._joining: dict[Pair, float] = {}
        """On the link by which a portion comes to join others, how soon it follows the last."""
        arrived: dict[Trip, float] = {}
        for trip in sorted(trips, key=lambda trip: trip.calls[-1].arrival):
            before_last, last = self.timings[trip][-2:]
            for joined in trip.portions:
                if joined in arrived:
                    link = pair(before_last.station, last.station)
                    gap = last.arrival - arrived[joined]
                    self._joining[link] = min(gap, self._joining.get(link, gap))
                arrived[joined] = last.arrival

    def _add(self, trip: Trip, timings: list[Timing], continues: bool) -> None:
        for a, b in pairwise(timings):
            self.runs[a.station, b.station].append((a.departure, b.arrival, trip))
        for before, here, after in zip(timings, timings[1:], timings[2:], strict=False):
            if before.station == after.station:
                self.turning.add(here.station)
            else:
                self.through[here.station][pair(before.station, after.station)] += 1
            self._stay(here, f"from {before.station}")
        if not continues:
            self._stay(timings[0], f"to {timings[1].station}")
        last = timings[-1]
        if trip.becomes:
            self.turning.add(last.station)
            last = last._replace(departure=max(each.calls[0].departure for each in trip.becomes))
        self._stay(last, f"from {timings[-2].station}")

    def _stay(self, timing: Timing, way: str) -> None:
        stays = self._stays[timing.station].setdefault(way, [])
        stays.append((timing.arrival - max(CLEARING, timing.early), timing.departure + CLEARING))

    def at_once(self, station: str) -> int:
        """The most trains that are at a station together."""
        return _most(stay for stays in self._stays[station].values() for stay in stays)

    def one_way(self, station: str, behind: str, ahead: str) -> int:
        """The most that are there together, running from one neighbour or towards another."""
        stays = self._stays[station]
        return _most([*stays.get(f"from {behind}", ()), *stays.get(f"to {ahead}", ())])

    def headway(self, a: str, b: str) -> float | None:
        """The interval between trains on a link that only a tenth of them come under."""
        gaps = sorted(
            second - first
            for way in ((a, b), (b, a))
            for first, second in pairwise(sorted(run[0] for run in self.runs.get(way, ())))
        )
        usual = gaps[len(gaps) // 10] if gaps else None
        both = (each for each in (usual, self._joining.get(pair(a, b))) if each is not None)
        return min(both, default=None)

    def _overtakes(self) -> Iterator[tuple[Pair, Trip, Trip]]:
        """Each link on which a train passes another, with the slow train and the fast one."""
        for link, runs in self.runs.items():
            running: list[tuple[float, float, Trip]] = []
            if runs[0][2].mode is TRAM:  # they keep their order, whatever their times say
                continue
            for run in sorted(runs, key=lambda run: run[:2]):
                running = [other for other in running[-8:] if other[1] > run[0]]
                yield from ((link, other[2], run[2]) for other in running if other[1] > run[1])
                running.append(run)


def _timings(trip: Trip, links: Links) -> Iterator[Timing]:
    first = trip.calls[0]
    yield Timing(first.station, first.arrival, first.departure, True, ENTERING)
    for start, end in pairwise(trip.calls):
        way = links.run(start, end)
        along = list(accumulate(links.next_to[a][b] for a, b in pairwise(way)))
        for station, distance in zip(way[1:-1], along, strict=False):
            time = start.departure + (end.arrival - start.departure) * distance / along[-1]
            yield Timing(station, time, time, False)
        early = end.arrival - start.departure - along[-1] / SLOWEST
        yield Timing(end.station, end.arrival, end.departure, end.stop, early)


def _most(stays: Iterable[tuple[float, float]]) -> int:
    changes = sorted(change for start, end in stays for change in ((start, 1), (end, -1)))
    return max(accumulate(step for _, step in changes), default=0)
