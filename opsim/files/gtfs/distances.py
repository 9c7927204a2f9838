"""How far it is from one call to the next, where the feed has more to say than coordinates."""

from collections import defaultdict
from itertools import pairwise
from math import cos, log, radians
from statistics import median

import numpy as np

from opsim.files.gtfs.archive import Feed
from opsim.files.gtfs.calls import number
from opsim.files.gtfs.model import EARTH_RADIUS, Pair, Spot, Trip, pair

OFF_SHAPE = 500.0
"""A station further than this from a shape is not on it."""
_UNITS = (1.0, 1000.0, 1609.344, 0.3048)


def measure(feed: Feed, trips: list[Trip], spots: dict[str, Spot]) -> dict[Pair, float]:
    """Metres along the shapes, or else by `shape_dist_traveled`, for the legs that have either."""
    shapes = _read_shapes(feed, {trip.shape for trip in trips} - {""})
    found: dict[Pair, list[float]] = defaultdict(list)
    for shape, stations in {(trip.shape, trip.stations) for trip in trips if trip.shape in shapes}:
        along = _along(shapes[shape], [spots[name] for name in stations])
        for (a, start), (b, end) in pairwise(zip(stations, along, strict=True)):
            if (
                start is not None
                and end is not None
                and _likely(end - start, spots[a].to(spots[b]))
            ):
                found[pair(a, b)].append(end - start)
    return _travelled(trips, spots) | {leg: median(lengths) for leg, lengths in found.items()}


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


def _read_shapes(feed: Feed, wanted: set[str]) -> dict[str, list[Spot]]:
    points: dict[str, list[tuple[float, Spot]]] = defaultdict(list)
    columns = ("shape_id", "shape_pt_sequence", "shape_pt_lat", "shape_pt_lon")
    for line, (key, *cells) in feed.rows("shapes", columns) if wanted else ():
        if key in wanted:
            order, lat, lon = map(number, cells)
            if order is None or lat is None or lon is None or abs(lat) > 90 or abs(lon) > 180:
                feed.fault(
                    "shapes", line, "a point needs a sequence number, latitude and longitude"
                )
            else:
                points[key].append((order, Spot(lat, lon)))
    feed.check()
    return {key: [spot for _, spot in sorted(each)] for key, each in points.items() if each[1:]}


def _along(shape: list[Spot], stations: list[Spot]) -> list[float | None]:
    """Where each station lies on a shape: the nearest places that are in running order."""
    lat, lon = np.radians(np.array(shape)).T * EARTH_RADIUS
    north, east = np.diff(lat), np.diff(lon)
    lengths = np.hypot(north, east * np.cos(lat[:-1] / EARTH_RADIUS))
    starts = np.cumsum(lengths) - lengths
    totals, shares, offsets = [], [], []
    best = np.zeros(len(lengths))
    for spot in stations:
        narrowing = cos(radians(spot.lat))
        x = (radians(spot.lon) * EARTH_RADIUS - lon[:-1]) * narrowing
        y, wide = radians(spot.lat) * EARTH_RADIUS - lat[:-1], east * narrowing
        share = np.clip((x * wide + y * north) / np.maximum(wide**2 + north**2, 1e-9), 0, 1)
        offset = np.hypot(x - share * wide, y - share * north)
        totals.append(best + offset)
        shares.append(share)
        offsets.append(offset)
        best = np.minimum.accumulate(totals[-1])
    found: list[float | None] = []
    piece = len(lengths) - 1
    for total, share, offset in zip(totals[::-1], shares[::-1], offsets[::-1], strict=True):
        piece = int(np.argmin(total[: piece + 1]))
        at = float(starts[piece] + share[piece] * lengths[piece])
        found.append(at if offset[piece] <= OFF_SHAPE else None)
    return found[::-1]
