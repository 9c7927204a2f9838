"""Where lines and stations lie on the Earth, as far as a network says."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping
from math import asin, cos, radians, sin, sqrt
from typing import NamedTuple

from opsim.network.description import Line, Location, Vertex

EARTH_RADIUS = 6_371_008.8


def distance(a: Location, b: Location) -> float:
    """Along a great circle."""
    north, east = radians(b.lat - a.lat), radians(b.lon - a.lon)
    across = cos(radians(a.lat)) * cos(radians(b.lat))
    return (
        2 * EARTH_RADIUS * asin(min(1.0, sqrt(sin(north / 2) ** 2 + across * sin(east / 2) ** 2)))
    )


def near(lon: float, other: float) -> float:
    """The same longitude, within half a turn of another."""
    return lon + 360 * round((other - lon) / 360)


class Shape:
    """A line's course, straight between its vertices. Its longitudes go on past ±180°."""

    def __init__(
        self, vertices: Iterable[Vertex], surveyed: bool, stations: Mapping[str, float]
    ) -> None:
        self.stations = stations
        """The position of each of the line's."""
        self.surveyed = surveyed
        """Whether the line has a geometry, and does not just join its stations."""
        self.vertices: list[Vertex] = []
        for each in vertices:
            lon = near(each.lon, self.vertices[-1].lon) if self.vertices else each.lon
            self.vertices.append(Vertex(each.position, each.lat, lon))
        self._positions = [each.position for each in self.vertices]
        self.start, self.end = self._positions[0], self._positions[-1]

    def at(self, position: float) -> Location:
        """Beyond either end, that end."""
        i = bisect_right(self._positions, position)
        a, b = self.vertices[max(0, i - 1)], self.vertices[min(i, len(self.vertices) - 1)]
        share = 0.0 if a is b else (position - a.position) / (b.position - a.position)
        return Location(a.lat + share * (b.lat - a.lat), a.lon + share * (b.lon - a.lon))

    def between(self, start: float, end: float) -> list[Vertex]:
        """From one position to another, either way."""
        low, high = sorted((start, end))
        inside = self.vertices[
            bisect_right(self._positions, low) : bisect_left(self._positions, high)
        ]
        found = [Vertex(low, *self.at(low)), *inside, Vertex(high, *self.at(high))]
        return found if start <= end else found[::-1]


class Geography(NamedTuple):
    shapes: Mapping[str, Shape]
    """Of each line that has two known places or more."""
    stations: Mapping[str, Location]
    estimated: frozenset[str]
    """The stations that are only put on the straight line between two others."""


def has_coordinates(lines: Iterable[Line]) -> bool:
    return any(line.geometry or any(s.location for s in line.stations) for line in lines)


def geography_of(lines: Iterable[Line]) -> Geography:
    """A station with no location takes the place of its km, and may so place another line."""
    waiting = every = list(lines)
    stations = {s.name: s.location for line in every[::-1] for s in line.stations if s.location}
    shapes: dict[str, Shape] = {}
    estimated: set[str] = set()
    while waiting:
        # Lines with a geometry go first, since what they say of a station is not a guess.
        for line in sorted(waiting, key=lambda line: not line.geometry):
            if shape := _shape(line, stations):
                shapes[line.name] = shape
                for each in line.stations:
                    if each.name not in stations and shape.start <= each.position <= shape.end:
                        lat, lon = shape.at(each.position)
                        stations[each.name] = Location(lat, near(lon, 0.0))
                        ends = line.geometry[:1] + line.geometry[-1:]
                        if not (ends and ends[0].position <= each.position <= ends[1].position):
                            estimated.add(each.name)
        left = [line for line in waiting if line.name not in shapes]
        waiting = left if len(left) < len(waiting) else []
    drawn = [line for line in every if line.name in shapes]
    return Geography(
        {line.name: shapes[line.name] for line in drawn},
        {s.name: stations[s.name] for line in every for s in line.stations if s.name in stations},
        frozenset(estimated),
    )


def _shape(line: Line, stations: Mapping[str, Location]) -> Shape | None:
    """Its geometry, carried on straight through any stations that lie beyond it."""
    vertices, geometry = list(line.geometry), line.geometry
    for each in line.stations:
        covered = geometry and geometry[0].position <= each.position <= geometry[-1].position
        if not covered and (location := each.location or stations.get(each.name)):
            vertices.append(Vertex(each.position, *location))
    positions = {each.name: each.position for each in line.stations}
    return Shape(sorted(vertices), bool(geometry), positions) if len(vertices) > 1 else None
