"""Which stations are neighbours on the track, and which way each train goes."""

from collections import defaultdict
from heapq import heappop, heappush
from itertools import pairwise
from math import inf

from opsim.files.gtfs.model import Pair, Spot, Trip, pair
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

    def __init__(self, trips: list[Trip], spots: dict[str, Spot], measured: dict[Pair, float]):
        self.next_to: dict[str, dict[str, float]] = defaultdict(dict)
        self.stretched: list[Pair] = []
        self._ways: dict[Pair, list[str]] = {}
        quickest: dict[Pair, float] = {}
        least: dict[Pair, float] = {}
        for trip in trips:
            for start, end in pairwise(trip.calls):
                leg = pair(start.station, end.station)
                quickest[leg] = min(quickest.get(leg, inf), end.arrival - start.departure)
                least[leg] = trip.mode.length_m + ROOM
        served = {
            leg
            for stations in {trip.stations for trip in trips}
            for i, a in enumerate(stations)
            for b in stations[i + 2 :]
            if (leg := pair(a, b)) in quickest
        }
        direct = {
            (a, b): measured.get((a, b), WINDING * spots[a].to(spots[b])) for a, b in quickest
        }
        for leg in sorted(direct, key=lambda leg: (direct[leg], leg)):
            (a, b), length = leg, direct[leg]
            longest = length * (SERVED_DETOUR if leg in served else DETOUR)
            longest = min(longest, max(1.15 * length, FASTEST_MEAN * (quickest[leg] + 60)))
            if self._search(a, b, longest) is None:
                self.next_to[a][b] = self.next_to[b][a] = round(max(length, least[leg]))
                self.stretched += [leg] * (length < least[leg])

    def way(self, start: str, end: str) -> list[str]:
        """The stations of the shortest way, both ends included."""
        if (start, end) not in self._ways:
            found = self._search(start, end, inf) or []
            self._ways[start, end], self._ways[end, start] = found, found[::-1]
        return self._ways[start, end]

    def length(self, way: list[str]) -> float:
        return sum(self.next_to[a][b] for a, b in pairwise(way))

    def _search(self, start: str, end: str, longest: float) -> list[str] | None:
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
            for other, length in self.next_to[station].items():
                if other not in before and distance + length <= longest:
                    heappush(queue, (distance + length, other, station))
        return None
