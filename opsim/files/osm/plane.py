"""The map as a plane. A place is a complex number: metres east, and metres north."""

from bisect import bisect_right
from cmath import phase
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import asinh, atanh, ceil, cos, degrees, floor, hypot, inf, radians, sin, sqrt, tan
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from opsim.files.gtfs.model import Spot

T = TypeVar("T")
EQUATOR_RADIUS, ECCENTRICITY = 6_378_137.0, 0.081819190843
"""Of WGS 84, the ellipsoid that the map's degrees are on."""


def flat(spot: Spot, centre: Spot) -> complex:
    """Mercator's projection, which keeps angles, at the true scale of the centre."""
    east = radians((spot.lon - centre.lon + 180) % 360 - 180)
    return complex(east, _northing(spot.lat) - _northing(centre.lat)) * _parallel(centre.lat)


def metres(a: Spot, b: Spot) -> float:
    """Between two nodes of a track, on the ellipsoid."""
    lat = (a.lat + b.lat) / 2
    squeeze = 1 - (ECCENTRICITY * sin(radians(lat))) ** 2
    meridian = EQUATOR_RADIUS * (1 - ECCENTRICITY**2) / squeeze**1.5
    east = radians((b.lon - a.lon + 180) % 360 - 180)
    return hypot(east * _parallel(lat), radians(b.lat - a.lat) * meridian)


def _parallel(lat: float) -> float:
    """The radius of a circle of latitude."""
    return EQUATOR_RADIUS * cos(radians(lat)) / sqrt(1 - (ECCENTRICITY * sin(radians(lat))) ** 2)


def _northing(lat: float) -> float:
    angle = radians(min(max(lat, -89), 89))
    return asinh(tan(angle)) - ECCENTRICITY * atanh(ECCENTRICITY * sin(angle))


def turn(heading: complex, onward: complex) -> float:
    """In degrees, positive to the left."""
    return degrees(phase(onward * heading.conjugate()))


class Foot(NamedTuple):
    """The place on a curve that is nearest to a point."""

    position: float
    distance: float
    beyond: float
    """How far the point lies past the end of the curve."""


class Curve:
    """Points joined by straight lines, each with its distance `along` them."""

    def __init__(self, points: Sequence[complex], along: Sequence[float]) -> None:
        self.points, self.along = points, along
        array = np.array(points)
        self._starts, self._steps = array[:-1], np.diff(array)
        self._squares = np.maximum(np.abs(self._steps) ** 2, 1e-9)

    def index(self, position: float) -> int:
        """The number of the straight line that a position is on."""
        return min(max(bisect_right(self.along, position) - 1, 0), len(self.along) - 2)

    def at(self, position: float) -> complex:
        i = self.index(position)
        share = (position - self.along[i]) / (self.along[i + 1] - self.along[i])
        return self.points[i] + share * (self.points[i + 1] - self.points[i])

    def heading(self, position: float) -> complex:
        return complex(self._steps[self.index(position)])

    def foot(self, point: complex) -> Foot:
        raw = ((point - self._starts) * self._steps.conj()).real / self._squares
        shares = raw.clip(0, 1)
        gaps = np.abs(self._starts + shares * self._steps - point)
        i = int(gaps.argmin())
        size = self.along[i + 1] - self.along[i]
        past = max(-raw[i] * (i == 0), (raw[i] - 1) * (i == len(raw) - 1), 0)
        return Foot(self.along[i] + float(shares[i]) * size, float(gaps[i]), float(past) * size)

    def radius(self, position: float, chord: float) -> float:
        """From the angle between two chords that meet there, or as near as they fit."""
        first, last = self.along[0], self.along[-1]
        if last - first < 2 * chord:
            return inf
        position = min(max(position, first + chord), last - chord)
        a, b, c = (self.at(position + step) for step in (-chord, 0, chord))
        angle = abs(radians(turn(b - a, c - b)))
        return chord / angle if angle else inf

    def outline(self, tolerance: float) -> list[int]:
        """The numbers of the points that draw it to within a distance (Douglas and Peucker)."""
        points = np.array(self.points)
        kept, pending = {0, len(points) - 1}, [(0, len(points) - 1)]
        while pending:
            first, last = pending.pop()
            chord, inner = points[last] - points[first], points[first + 1 : last] - points[first]
            gaps = np.abs((inner * chord.conjugate()).imag / abs(chord) if chord else inner)
            if len(gaps) and gaps.max() > tolerance:
                kept.add(worst := first + 1 + int(gaps.argmax()))
                pending += [(first, worst), (worst, last)]
        return sorted(kept)


class Grid(Generic[T]):
    """Finds the things that may be near a place."""

    CELL = 100.0

    def __init__(self) -> None:
        self._cells: dict[tuple[int, int], dict[T, None]] = {}

    def add(self, thing: T, points: Sequence[complex]) -> None:
        for point in self._along(points):
            cell = floor(point.real / self.CELL), floor(point.imag / self.CELL)
            self._cells.setdefault(cell, {})[thing] = None

    def near(self, points: Sequence[complex], reach: float) -> list[T]:
        """All within reach of a point or a line, and some that are further."""
        reach += self.CELL / 4
        cells = {
            (x, y): None
            for point in self._along(points)
            for x in self._range(point.real, reach)
            for y in self._range(point.imag, reach)
        }
        return list({thing: None for cell in cells for thing in self._cells.get(cell, ())})

    def _range(self, middle: float, reach: float) -> range:
        return range(floor((middle - reach) / self.CELL), floor((middle + reach) / self.CELL) + 1)

    def _along(self, points: Sequence[complex]) -> Iterator[complex]:
        yield points[0]
        for a, b in pairwise(points):
            steps = ceil(2 * abs(b - a) / self.CELL)
            yield from (a + (b - a) * (i + 1) / steps for i in range(steps))
