"""The coordinates of lines and stations, from the shape of each track."""

from collections.abc import Iterable
from itertools import pairwise
from math import cos, hypot, radians
from typing import NamedTuple

from opsim.files.dumping import Keys
from opsim.files.importing.notes import Notes
from opsim.files.railjson.profile import km
from opsim.files.railjson.schema import Track
from opsim.units import KM

_METRES_PER_DEGREE = 111_195
_TOLERANCE = 1.0
"""How far a point of a track may move when points that add little are dropped, in metres."""


class _Point(NamedTuple):
    position: float
    lat: float
    lon: float

    def apart(self, other: "_Point") -> float:
        east = _wrapped(other.lon - self.lon) * cos(radians(self.lat + other.lat) / 2)
        return hypot(east, other.lat - self.lat) * _METRES_PER_DEGREE

    def towards(self, other: "_Point", position: float) -> "_Point":
        share = (position - self.position) / (other.position - self.position)
        lon = _wrapped(self.lon + share * _wrapped(other.lon - self.lon))
        return _Point(position, self.lat + share * (other.lat - self.lat), lon)

    @property
    def keys(self) -> Keys:
        return {"lat": round(self.lat, 7), "lon": round(self.lon, 7)}


def with_coordinates(network: Keys, tracks: Iterable[Track], notes: Notes) -> Keys:
    """Each line gets its `geometry`, and each station its place on its first track with one."""
    lines = {line["name"]: dict(line) for line in network["lines"]}
    shapes: dict[str, list[_Point]] = {}
    for track in tracks:
        if track.id not in lines or not track.geo:
            continue
        if shape := _shape(track):
            shapes[track.id] = shape
            lines[track.id]["geometry"] = [{"km": km(p.position)} | p.keys for p in _thinned(shape)]
        else:
            notes.leave_out("Shapes of tracks that are no line in degrees (geo)", track.id)
    places: dict[str, Keys] = {}
    for platform in network["layout"]["platforms"]:
        if shape := shapes.get(platform["line"], []):
            at = platform["km"] * KM
            a, b = next((pair for pair in pairwise(shape) if at <= pair[1].position), shape[-2:])
            places.setdefault(platform["station"], a.towards(b, at).keys)
    for line in lines.values():
        line["stations"] = [each | places.get(each["name"], {}) for each in line["stations"]]
    return network | {"lines": list(lines.values())}


def _wrapped(degrees: float) -> float:
    return degrees if abs(degrees) <= 180 else (degrees + 180) % 360 - 180


def _shape(track: Track) -> list[_Point]:
    """The points of a GeoJSON line, spread over its track. Empty if it is no such line."""
    geo = track.geo
    try:
        points = [_Point(0, float(each[1]), float(each[0])) for each in geo["coordinates"]]
        sound = all(abs(each.lat) <= 90 and abs(each.lon) <= 180 for each in points)
    except (LookupError, TypeError, ValueError, OverflowError):
        return []
    if not sound or not all(isinstance(each, list) for each in geo["coordinates"]):
        return []
    steps = [a.apart(b) for a, b in pairwise(points)]
    if (total := sum(steps)) < 0.001:
        return []
    shape, along = points[:1], 0.0
    for point, step in zip(points[1:], steps, strict=True):
        along += step
        if (position := round(along / total * track.length, 3)) > shape[-1].position:
            shape.append(point._replace(position=position))
    return shape


def _thinned(shape: list[_Point]) -> list[_Point]:
    """By the method of Douglas and Peucker, comparing places at the same km."""
    kept, pending = {0, len(shape) - 1}, [(0, len(shape) - 1)]
    while pending:
        first, last = pending.pop()
        errors = (
            (shape[first].towards(shape[last], shape[i].position).apart(shape[i]), i)
            for i in range(first + 1, last)
        )
        error, worst = max(errors, default=(0.0, first))
        if error > _TOLERANCE:
            # A cut that is never near an end keeps a long zigzag from taking quadratic time.
            margin = (last - first) // 20
            cut = min(max(worst, first + margin), last - margin)
            kept.add(cut)
            pending += (first, cut), (cut, last)
    return [shape[i] for i in sorted(kept)]
