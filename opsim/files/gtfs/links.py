"""Which stations are neighbours on the track, and which way each train goes."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from heapq import heappop, heappush
from itertools import pairwise
from math import inf

from opsim.files.gtfs.model import Call, Pair, Trip, pair
from opsim.files.gtfs.survey import Survey
from opsim.units import KMH

WINDING = 1.08
"""Track is taken to be this much longer than a straight line."""
DETOUR = 1.3
SERVED_DETOUR = 2.0
"""How much longer than the direct way an express's way through other stations may be: in
general, and where some train calls at both its ends and on the way."""
FASTEST_MEAN = 150 * KMH
ROOM = 80
"""The least distance between two stations, beyond the length of a train."""


class Links:
    """Legs are taken from the shortest up. Each is new track unless the track so far will do."""

    def __init__(self, trips: list[Trip], survey: Survey) -> None:
        self.next_to: dict[str, dict[str, float]] = defaultdict(dict)
        self.stretched: list[Pair] = []
        self.survey, spots = survey, survey.spots
        self._ways: dict[Pair, list[str]] = {}
        self._least: dict[str, int] = defaultdict(int)
        quickest: dict[Pair, float] = {}
        for trip in trips:
            for start, end in pairwise(trip.calls):
                ends = start.station, end.station
                for a, b in pairwise(survey.passed.get((trip.shape, *ends), ends)):
                    leg = pair(a, b)
                    quickest[leg] = min(quickest.get(leg, inf), end.arrival - start.departure)
                    for name in leg:
                        self._least[name] = max(self._least[name], trip.length_m + ROOM)
        served = {
            leg
            for stations in {trip.stations for trip in trips}
            for i, a in enumerate(stations)
            for b in stations[i + 2 :]
            if (leg := pair(a, b)) in quickest
        }
        direct = {
            (a, b): survey.lengths.get((a, b), WINDING * spots[a].to(spots[b])) for a, b in quickest
        }
        taken: dict[Pair, list[str]] = {}
        for leg in sorted(direct, key=lambda leg: (direct[leg], leg)):
            (a, b), length = leg, direct[leg]
            longest = length * (SERVED_DETOUR if leg in served else DETOUR)
            longest = min(longest, max(1.15 * length, FASTEST_MEAN * (quickest[leg] + 60)))
            if (way := self._search(a, b, longest, partial(survey.avoids, leg))) is None:
                way = [a, b]
                self.stretched += [leg] * (length < self._lay(a, b, length) - 1)
            taken[a, b], taken[b, a] = way, way[::-1]
        for trip in trips:
            for start, end in pairwise(trip.calls):
                end.via = ()
                if passed := survey.passed.get((trip.shape, start.station, end.station)):
                    way = [name for step in pairwise(passed) for name in taken[step][1:]]
                    if way != self.way(start.station, end.station)[1:]:
                        end.via = tuple(way[:-1])
                        run = self.run(start, end)
                        if len(set(run)) < len(run):  # it would have to turn back on the way
                            end.via = ()

    def _lay(self, a: str, b: str, length: float) -> float:
        laid = round(max(length, self._least[a], self._least[b]))
        self.next_to[a][b] = self.next_to[b][a] = laid
        return laid

    def straight(self, a: str, b: str) -> float:
        """The least that a link may be: as the feed has it, or else a straight line."""
        spots = self.survey.spots
        return self.survey.lengths.get(pair(a, b), spots[a].to(spots[b]))

    def straighten(self, way: list[str]) -> None:
        for a, b in pairwise(way):
            self._lay(a, b, self.straight(a, b))

    def run(self, start: Call, end: Call) -> list[str]:
        """The stations from one call to the next, both included."""
        if not end.via:
            return self.way(start.station, end.station)
        steps = pairwise((start.station, *end.via, end.station))
        return [start.station, *(name for step in steps for name in self.way(*step)[1:])]

    def way(self, start: str, end: str) -> list[str]:
        """The stations of the shortest way, both ends included."""
        if (start, end) not in self._ways:
            found = self._search(start, end, inf) or []
            self._ways[start, end], self._ways[end, start] = found, found[::-1]
        return self._ways[start, end]

    def length(self, way: list[str]) -> float:
        return sum(self.next_to[a][b] for a, b in pairwise(way))

    def _search(
        self, start: str, end: str, longest: float, avoids: Callable[[str], bool] = lambda _: False
    ) -> list[str] | None:
        before: dict[str, str] = {}
        queue = [(0.0, start, start)]
        while queue:
            distance, station, origin = heappop(queue)
            if station in before:
                continue
            before[station] = origin
            if station == end:
                way = [end]
                while way[-1] != start:
                    way.append(before[way[-1]])
                return way[::-1]
            if station != start and avoids(station):
                continue
            for other, length in self.next_to[station].items():
                if other not in before and distance + length <= longest:
                    heappush(queue, (distance + length, other, station))
        return None
