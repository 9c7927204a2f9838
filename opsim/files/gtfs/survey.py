"""What a feed tells of the track: how long each leg is, where it runs, and what it passes."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import log
from statistics import median

import numpy as np

from opsim.files.gtfs.model import Pair, Spot, Trip, groups, pair
from opsim.files.gtfs.shapes import Shape

SAME_TRACK = 50.0
"""Two shapes that stay this close are drawn along one line."""
ALONGSIDE = 300.0
"""They must do so for this far from a station, or else they only cross there."""
APART = 100.0
"""A station that is passed lies at least this far from the stops before and after."""
ELSEWHERE = 200.0
"""A train whose shape stays this far from a station does not pass it."""
_UNITS = (1.0, 1000.0, 1609.344, 0.3048)


class Survey:
    def __init__(self, trips: list[Trip], spots: dict[str, Spot], shapes: dict[str, Shape]) -> None:
        self.spots = spots
        self.passed: dict[tuple[str, str, str], list[str]] = {}
        """By a shape's id and the two ends of a leg: the stations on it, with those ends."""
        self.courses: dict[Pair, Shape] = {}
        """From each of those stations to the next, in the order of their pair."""
        patterns = sorted({(t.shape, t.stations) for t in trips if t.shape in shapes})
        # Some feeds only join the stops of each trip, which says nothing of where it does not go.
        self._detailed = any(len(shapes[key].points) > len(names) for key, names in patterns)
        self._places: dict[str, dict[Shape, float]] = defaultdict(dict)
        legs = {}
        for key, names in patterns:
            along = zip(names, shapes[key].along([spots[name] for name in names]), strict=True)
            for (a, start), (b, end) in pairwise(along):
                if start is None or end is None or not _likely(end - start, spots[a].to(spots[b])):
                    continue
                legs[key, a, b] = start, end
                self._places[a][shapes[key]], self._places[b][shapes[key]] = start, end
        self._names = list(self._places)
        self._feet = np.array([self._foot(name) for name in self._names])
        ties: list[tuple[object, object]] = [
            ((t.shape, t.mode), t.stations[0]) for t in trips if t.shape in shapes
        ]
        ties += [leg for names in {trip.stations for trip in trips} for leg in pairwise(names)]
        self._railway = {name: i for i, group in enumerate(groups(ties)) for name in group}
        found: dict[Pair, list[float]] = defaultdict(list)
        for (key, a, b), (start, end) in legs.items():
            course = shapes[key].piece(start, end)
            places = [(0.0, a), *sorted(self._on(course, shapes[key], a, b)), (course.length, b)]
            self.passed[key, a, b] = [name for _, name in places]
            for (first, x), (last, y) in pairwise(places):
                found[pair(x, y)].append(last - first)
                if pair(x, y) not in self.courses:
                    self.courses[pair(x, y)] = Shape(
                        course.piece(first, last).points[:: 1 if x < y else -1]
                    )
        self.lengths = _travelled(trips, spots) | {leg: median(each) for leg, each in found.items()}
        """Metres along the shapes, or else by `shape_dist_traveled`, where there is either."""

    def avoids(self, leg: Pair, station: str) -> bool:
        """Whether the shape of a leg shows that its trains do not pass a station."""
        course = self.courses.get(leg) if self._detailed else None
        return course is not None and course.nearest(self._foot(station))[1] > ELSEWHERE

    def _foot(self, station: str) -> Spot:
        """Where its own trains stop, which may be some way from its building."""
        places = self._places.get(station, {}).items()
        return next((shape.spot(place) for shape, place in places), self.spots[station])

    def _on(self, course: Shape, whole: Shape, a: str, b: str) -> Iterator[tuple[float, str]]:
        """The other stations of the same railway whose own trains run along a course."""
        low, high = course.points.min(axis=0) - 0.005, course.points.max(axis=0) + 0.005
        for i in np.flatnonzero(((low < self._feet) & (self._feet < high)).all(axis=1)):
            name = self._names[i]
            if name in (a, b) or self._railway[name] != self._railway[a]:
                continue
            place, off = course.nearest(Spot(*self._feet[i]))
            if off > ELSEWHERE or not APART < place < course.length - APART:
                continue
            if any(_alongside(whole, own, at) for own, at in self._places[name].items()):
                yield place, name


def _alongside(shape: Shape, other: Shape, place: float) -> bool:
    def close(at: float) -> bool:
        return 0 <= at <= other.length and shape.nearest(other.spot(at))[1] <= SAME_TRACK

    return close(place) and (close(place - ALONGSIDE) or close(place + ALONGSIDE))


def _likely(length: float, straight: float) -> bool:
    return 0.9 * straight - 100 <= length <= 5 * straight + 1000 and length > 0


def _travelled(trips: list[Trip], spots: dict[str, Spot]) -> dict[Pair, float]:
    """GTFS leaves the unit open, so it is the one that best agrees with the coordinates."""
    given = {
        pair(a.station, b.station): b.travelled - a.travelled
        for trip in trips
        for a, b in pairwise(trip.calls)
        if a.travelled is not None and b.travelled is not None
        if 1e-6 < b.travelled - a.travelled < 1e9
    }
    if not given:
        return {}
    straight = {(a, b): max(1.0, spots[a].to(spots[b])) for a, b in given}
    scale = median(1.1 * straight[leg] / given[leg] for leg in given)
    unit = min(_UNITS, key=lambda unit: abs(log(unit / scale)))
    return {leg: size * unit for leg, size in given.items() if _likely(size * unit, straight[leg])}
