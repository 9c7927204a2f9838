"""Reading back the map that a run wrote."""

import json
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from opsim.files.saved_run.reader import MAX_BYTES, check_present, summary_value
from opsim.files.text import decode, read_bytes, refusal
from opsim.network.description import Location, Vertex
from opsim.network.geography import Geography, Shape
from opsim.units import KM

MAP_FILE = "map.geojson"


class SavedMap(NamedTuple):
    text: str
    geography: Geography
    counts: Counter[str]
    """Of each kind of feature."""


def has_map(run: Path) -> bool:
    """A map that the summary does not own to was left by an earlier run, of another network."""
    if (run / "summary.json").is_file():
        return bool(summary_value(run, "located_stations") is not None)
    return (run / MAP_FILE).is_file()


def read_map(run: Path) -> SavedMap:
    path = run / MAP_FILE
    check_present(path)
    text = decode(read_bytes(path, MAX_BYTES), path)
    try:
        features = [(each["properties"], each["geometry"]) for each in json.loads(text)["features"]]
        shapes = {own["name"]: _shape(own, at) for own, at in features if own["kind"] == "line"}
        points = [(own, at["coordinates"]) for own, at in features if own["kind"] == "station"]
        stations = {own["name"]: _location(at) for own, at in points}
        estimated = frozenset(own["name"] for own, _ in points if own["estimated"])
        counts = Counter(own["kind"] for own, _ in features)
    except (ValueError, LookupError, TypeError, RecursionError, OverflowError):
        raise refusal(path, "this is not the map as `opsim run` wrote it") from None
    return SavedMap(text, Geography(shapes, stations, estimated), counts)


def _location(position: Any) -> Location:
    lon, lat = map(float, position[:2])
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise ValueError(position)
    return Location(lat, lon)


def _shape(properties: Any, geometry: Any) -> Shape:
    parts = geometry["coordinates"]
    positions = parts if geometry["type"] == "LineString" else [p for part in parts for p in part]
    rows = zip(properties["kms"], positions, strict=True)
    vertices = (Vertex(float(km) * KM, *_location(at)) for km, at in rows)
    stations = {name: float(km) * KM for name, km in dict(properties["stations"]).items()}
    return Shape(vertices, bool(properties["surveyed"]), stations)
