"""Stations, and the place on each of their tracks where a train stands."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import floor
from statistics import fmean
from typing import NamedTuple

from opsim.files.gtfs.gathering import SAME_STATION
from opsim.files.gtfs.model import Spot, label
from opsim.files.gtfs.stations import words
from opsim.files.osm.graph import Graph, Run, Track
from opsim.files.osm.plane import Curve, Grid, flat
from opsim.files.osm.tags import Tags, is_stop

REACH = 200.0
"""How far a track may be from its station."""
SHIFT = 100.0
"""How far a train is moved along its track, to stand clear of points and buffers."""
MARGIN = 5
USUAL_PLATFORM = 400
PLATFORM_GAP = 5.0
PLATFORM_REACH = 300.0
EDGE = 400.0
"""Ends of track that are within this distance are one edge of the extract."""


@dataclass(eq=False)
class Station:
    name: str
    spot: Spot
    edge: bool = False
    """Whether it is only where trains enter and leave the extract."""


class Stand(NamedTuple):
    station: Station
    track: Track
    position: float
    distance: float = 0.0
    fits: bool = True
    platform: float | None = None
    """The length of its mapped platform: 0 if only a stop is mapped, and None if neither is."""
    ref: str = ""


def printable(text: str) -> str:
    return "".join(c for c in label(text) if c.isprintable())[:100].strip()


def mapped_stations(graph: Graph) -> list[Station]:
    """Named stations and stops. Those of one name that lie together are one station."""
    groups: dict[tuple[str, ...], list[list[tuple[Tags, Spot]]]] = {}
    for tags, spot in graph.extract.stops:
        if name := printable(tags.get("name", "")):
            alike = groups.setdefault(words(name), [])
            if not (group := next((g for g in alike if g[0][1].to(spot) <= SAME_STATION), [])):
                alike.append(group)
            group.append((tags, spot))
    return [
        Station(
            printable(group[0][0]["name"]),
            Spot(fmean(spot.lat for _, spot in group), fmean(spot.lon for _, spot in group)),
        )
        for alike in groups.values()
        for group in alike
    ]


class Stands:
    def __init__(self, graph: Graph) -> None:
        self._graph, self._centre = graph, graph.junctions.centre
        self._edges: list[tuple[Station, str]] = []
        self._platforms = Grid[Curve]()
        for way in graph.extract.platforms:
            points = [flat(graph.extract.spots[node], self._centre) for node in way.nodes]
            self._platforms.add(Curve(points, range(len(points))), points)

    def of(self, station: Station, train: int = 0, reach: float = REACH) -> list[Stand]:
        """On each track that passes a station or ends at it, the nearest first. Without the length
        of a `train`, the usual one for the track is taken."""
        graph, place, found = self._graph, flat(station.spot, self._centre), []
        for track in graph.grid.near([place], reach):
            foot = track.foot(place)
            past = Run(track, 1 if foot.position > track.length / 2 else -1)
            if foot.distance > reach or (foot.beyond > MARGIN and graph.onward[past]):
                continue
            half = (train or track.kind.train) / 2 + MARGIN
            first, last = graph.clear_range(Run(track, 1))
            low, high = first + half, last - half
            position = min(max(foot.position, low), high)
            fits = low <= high and abs(position - foot.position) <= SHIFT + half
            position = _between_metres(track, position if fits else foot.position)
            platform, ref = self._platform(track, position)
            position = self._off_buffers(track, position, max(platform or 0, 2 * half))
            distance = abs(track.at(position) - place)
            found.append(Stand(station, track, position, distance, fits, platform, ref))
        return sorted(found, key=lambda stand: stand.distance)

    def _off_buffers(self, track: Track, position: float, length: float) -> float:
        """A train stands with its middle at the position, so that must leave room for a `length`
        before any buffers. A railway's short bay is used whole."""
        graph = self._graph
        for run in filter(graph.has_buffers, (Run(track, 1), Run(track, -1))):
            clear = track.length - graph.clear_range(run)[0]
            bay = track.kind.name == "rail" and graph.at_junction(run.back)
            room = clear if bay and clear <= USUAL_PLATFORM else min(length, clear)
            position = run.gone(min(run.gone(position), track.length - room / 2))
        return _between_metres(track, position)

    def _platform(self, track: Track, position: float) -> tuple[float | None, str]:
        stops = [
            tags
            for node, along in zip(track.nodes, track.along, strict=True)
            if abs(along - position) < PLATFORM_REACH
            and is_stop(tags := self._graph.extract.tags.get(node, {}))
        ]
        ref = track.ways[track.index(position)][0].get("railway:track_ref", "")
        ref = ref or next((tags["local_ref"] for tags in stops if "local_ref" in tags), "")
        return max(self._beside(track, position), default=0.0 if stops else None), printable(ref)

    def _beside(self, track: Track, position: float) -> Iterator[float]:
        """The length of each platform that runs along a track near a position."""
        for platform in self._platforms.near([track.at(position)], SHIFT):
            feet = [track.foot(point) for point in platform.points]
            near = [foot.position for foot in feet if foot.distance <= PLATFORM_GAP]
            if (
                near
                and (length := max(f.position for f in feet) - min(f.position for f in feet)) > 10
            ):
                yield length

    def at_end(self, run: Run, name: str) -> Stand:
        """Where a run leaves the extract. Tracks that leave together share the first name."""
        spot, kind = self._graph.extract.spots[run.last], run.track.kind.name
        near = (each for each, its in self._edges if its == kind and each.spot.to(spot) <= EDGE)
        if not (station := next(near, None)):
            self._edges.append((station := Station(name, spot, edge=True), kind))
        return Stand(station, run.track, _between_metres(run.track, run.gone(run.track.length)))


def _between_metres(track: Track, position: float) -> float:
    """Track is cut at whole metres, and a platform must lie inside one piece."""
    return min(max(floor(position), 0), track.length - 1) + 0.5
