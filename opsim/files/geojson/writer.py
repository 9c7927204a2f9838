"""A network, and perhaps a run's figures along it, as one collection of features."""

import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from math import floor
from typing import Any

from opsim.network.description import Vertex
from opsim.network.geography import Geography
from opsim.network.model import Network
from opsim.network.reaches import Reach
from opsim.units import KM

DECIMALS = 6
"""Of a degree, which is about 10 cm."""

Feature = dict[str, Any]
Figures = Sequence[tuple[Reach, Mapping[str, object]]]


def geojson(network: Network, geography: Geography, figures: Figures = ()) -> str:
    """`figures` are those of each reach, if there has been a run. A feature takes one line."""
    head = {"type": "FeatureCollection", "name": network.name}
    credit = {"credit": network.credit} if network.credit else {}
    features = (
        {"type": "Feature", "properties": properties | credit, "geometry": geometry}
        for properties, geometry in _features(geography, figures)
    )
    rows = ",\n".join(map(_json, features))
    return f'{_json(head | credit)[:-1]},"features":[\n{rows}\n]}}\n'


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), allow_nan=False)


def _features(geography: Geography, figures: Figures) -> Iterator[tuple[Feature, Feature]]:
    for name, shape in geography.shapes.items():
        parts = _cut(shape.vertices)
        kms = [_km(each.position) for part in parts for each in part]
        stations = {station: _km(at) for station, at in shape.stations.items()}
        own = {"name": name, "surveyed": shape.surveyed, "kms": kms, "stations": stations}
        yield {"kind": "line", **own}, _string(parts)
    for reach, traffic in figures:
        where = {"line": reach.line, "from": reach.origin or None, "to": reach.destination or None}
        span = {"km": _km(reach.start), "to_km": _km(reach.end)}
        course = geography.shapes[reach.line].between(reach.start, reach.end)
        yield {"kind": "traffic", **where, **span, **traffic}, _string(_cut(course))
    for name, (lat, lon) in geography.stations.items():
        yield (
            {"kind": "station", "name": name, "estimated": name in geography.estimated},
            {"type": "Point", "coordinates": _position(lat, lon)},
        )


def _km(position: float) -> float:
    return round(position / KM, 6)


def _position(lat: float, lon: float) -> list[float]:
    return [round(lon, DECIMALS), round(lat, DECIMALS)]


def _string(parts: list[list[Vertex]]) -> Feature:
    strings = [[_position(each.lat, each.lon) for each in part] for part in parts]
    if len(strings) == 1:
        return {"type": "LineString", "coordinates": strings[0]}
    return {"type": "MultiLineString", "coordinates": strings}


def _cut(vertices: Sequence[Vertex]) -> list[list[Vertex]]:
    """In parts that do not cross the antimeridian, with longitudes within ±180°."""
    if all(abs(each.lon) <= 180 for each in vertices):
        return [list(vertices)]
    points = [vertices[0]]
    for a, b in pairwise(vertices):
        meridian = 360 * floor((max(a.lon, b.lon) + 180) / 360) - 180
        if min(a.lon, b.lon) < meridian < max(a.lon, b.lon):
            share = (meridian - a.lon) / (b.lon - a.lon)
            position, lat = (x + share * (y - x) for x, y in zip(a[:2], b[:2], strict=True))
            points.append(Vertex(position, lat, meridian))
        points.append(b)
    parts: list[list[Vertex]] = []
    before = None
    for a, b in pairwise(points):
        turns = 360 * round((a.lon + b.lon) / 720)
        if turns != before:
            parts.append([a._replace(lon=a.lon - turns)])
        parts[-1].append(b._replace(lon=b.lon - turns))
        before = turns
    return parts
