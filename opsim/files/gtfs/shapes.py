"""The lines that shapes.txt draws, and where stations lie on them."""

from collections import defaultdict
from math import cos, radians

import numpy as np
from numpy.typing import NDArray

from opsim.files.gtfs.archive import Feed
from opsim.files.gtfs.calls import number
from opsim.files.gtfs.model import EARTH_RADIUS, Spot

OFF_SHAPE = 500.0
"""A station further than this from a shape is not on it."""

Figures = NDArray[np.float64]


class Shape:
    """Two points or more, each a latitude and a longitude. A place is metres from the first."""

    def __init__(self, points: Figures) -> None:
        self.points = points
        self._lat, self._lon = np.radians(points).T * EARTH_RADIUS
        self._north, self._east = np.diff(self._lat), np.diff(self._lon)
        self._lengths = np.hypot(self._north, self._east * np.cos(self._lat[:-1] / EARTH_RADIUS))
        self.places = np.concatenate(([0.0], np.cumsum(self._lengths)))
        self.length = float(self.places[-1])

    def spot(self, place: float) -> Spot:
        return Spot(*(float(np.interp(place, self.places, each)) for each in self.points.T))

    def piece(self, start: float, end: float) -> "Shape":
        between = self.points[(start < self.places) & (self.places < end)]
        return Shape(np.vstack([self.spot(start), between, self.spot(end)]))

    def _feet(self, spot: Spot) -> tuple[Figures, Figures]:
        """On each straight, the place that is nearest to a spot, and how far off that is."""
        narrowing = cos(radians(spot.lat))
        x = (radians(spot.lon) * EARTH_RADIUS - self._lon[:-1]) * narrowing
        y = radians(spot.lat) * EARTH_RADIUS - self._lat[:-1]
        wide, north = self._east * narrowing, self._north
        share = np.clip((x * wide + y * north) / np.maximum(wide**2 + north**2, 1e-9), 0, 1)
        offsets = np.hypot(x - share * wide, y - share * north)
        return self.places[:-1] + share * self._lengths, offsets

    def nearest(self, spot: Spot) -> tuple[float, float]:
        """The place that is nearest to a spot, and how far off it is."""
        places, offsets = self._feet(spot)
        best = int(np.argmin(offsets))
        return float(places[best]), float(offsets[best])

    def along(self, stations: list[Spot]) -> list[float | None]:
        """Where each station lies: the nearest places that are in running order."""
        feet, totals = list(map(self._feet, stations)), []
        best = np.zeros(len(self._lengths))
        for _, offsets in feet:
            totals.append(best + offsets)
            best = np.minimum.accumulate(totals[-1])
        found: list[float | None] = []
        piece = len(best) - 1
        for total, (places, offsets) in zip(totals[::-1], feet[::-1], strict=True):
            piece = int(np.argmin(total[: piece + 1]))
            found.append(float(places[piece]) if offsets[piece] <= OFF_SHAPE else None)
        return found[::-1]

    def corners(self, within: float) -> list[tuple[float, Spot]]:
        """The points between its ends that it takes to draw it, with their shares of the way."""
        flat = self._lon * cos(self._lat[0] / EARTH_RADIUS) + 1j * self._lat
        kept, spans = [], [(0, len(flat) - 1)]
        while spans:
            first, last = spans.pop()
            if last > first + 1:
                chord, others = (
                    flat[last] - flat[first] or 1e-9,
                    flat[first + 1 : last] - flat[first],
                )
                offsets = abs(others - np.clip((others / chord).real, 0, 1) * chord)
                if offsets.max() > within:
                    kept.append(far := first + 1 + int(offsets.argmax()))
                    spans += [(first, far), (far, last)]
        return [
            (float(self.places[i]) / self.length, Spot(*map(float, self.points[i])))
            for i in sorted(kept)
        ]


def read_shapes(feed: Feed, wanted: set[str]) -> dict[str, Shape]:
    points: dict[str, list[tuple[float, float, float]]] = defaultdict(list)
    columns = ("shape_id", "shape_pt_sequence", "shape_pt_lat", "shape_pt_lon")
    for line, (key, *cells) in feed.rows("shapes", columns) if wanted else ():
        if key in wanted:
            order, lat, lon = (number(cell.replace(",", ".")) for cell in cells)
            if order is None or lat is None or lon is None or abs(lat) > 90 or abs(lon) > 180:
                feed.fault(
                    "shapes", line, "a point needs a sequence number, latitude and longitude"
                )
            else:
                points[key].append((order, lat, lon))
    feed.check()
    return {key: Shape(np.array(sorted(each))[:, 1:]) for key, each in points.items() if each[1:]}
