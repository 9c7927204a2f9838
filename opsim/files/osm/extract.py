"""Reading the railway out of an extract, which is streamed: ways first, and then their nodes."""

import bz2
import gzip
import json
import zlib
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from opsim.files.gtfs.model import Spot
from opsim.files.gtfs.reader import Area
from opsim.files.importing.notes import Notes
from opsim.files.osm.tags import Tags, is_platform, is_stop, is_track
from opsim.files.text import MEGABYTE, decode, refusal

MAX_JSON = 200 * MEGABYTE
MAX_NODES = 300_000
"""On the track within the area."""
SMALL = 20 * MEGABYTE
"""In a larger file osmium picks out the nodes, which is quicker but takes up to 1.5 GB."""

_KEYS = "railway", "public_transport"
_NOT_IN_USE = {"disused", "abandoned", "razed", "dismantled", "construction", "proposed"}
_PACKINGS: dict[bytes, tuple[str, Any]] = {
    b"\x1f\x8b": (".gz", gzip.open),
    b"BZ": (".bz2", bz2.open),
}


class Way(NamedTuple):
    id: int
    nodes: list[int]
    tags: Tags


@dataclass
class Extract:
    ways: list[Way] = field(default_factory=list)
    """The track. A way that leaves the area and comes back is here once for each part."""
    spots: dict[int, Spot] = field(default_factory=dict)
    tags: dict[int, Tags] = field(default_factory=dict)
    """Of the nodes that have any to do with railways."""
    platforms: list[Way] = field(default_factory=list)
    stops: list[tuple[Tags, Spot]] = field(default_factory=list)


def read_extract(path: Path, area: Area | None, notes: Notes) -> Extract:
    try:
        source = _open(path)
        ways, unused = [], Counter[str]()
        for way in source.ways():
            if is_track(way.tags) or is_platform(way.tags) or is_stop(way.tags):
                ways.append(way)
            elif (state := way.tags.get("railway", "")) in _NOT_IN_USE:
                unused[state] += 1
        extract = Extract()
        for node, spot, tags in source.nodes({node for way in ways for node in way.nodes}):
            if area is None or area.holds(spot):
                extract.spots[node] = spot
                if tags:
                    extract.tags[node] = tags
    except (OSError, EOFError, RuntimeError, ValueError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or ascii(str(error))[1:-1]
        raise refusal(path, f"it cannot be read as an OpenStreetMap extract: {cause}") from None
    _sort(extract, sorted(ways, key=lambda way: way.id))
    if unused:
        kinds = (f"{count:,} {state}" for state, count in sorted(unused.items()))
        notes.leave_out("Ways that are not in use", *kinds)
    if not extract.ways:
        where = " in the area" if area else ", or lacks the nodes of its ways"
        raise refusal(path, f"it has no railway track{where}")
    if (count := sum(len(way.nodes) for way in extract.ways)) > MAX_NODES:
        cause = f"its track has {count:,} nodes, and the limit is {MAX_NODES:,}"
        raise refusal(path, f"{cause}; choose a smaller part with --area")
    return extract


def _sort(extract: Extract, ways: list[Way]) -> None:
    spots = extract.spots
    extract.stops = [(t, spots[node]) for node, t in sorted(extract.tags.items()) if is_stop(t)]
    for way in ways:
        nodes = [node for node, _ in groupby(way.nodes)]
        parts = [list(part) for known, part in groupby(nodes, spots.__contains__) if known]
        kept = [way._replace(nodes=part) for part in parts if len(part) > 1]
        if is_track(way.tags):
            extract.ways += kept
        elif is_platform(way.tags):
            extract.platforms += kept
        elif kept:
            lats, lons = zip(*(spots[node] for node in kept[0].nodes), strict=True)
            extract.stops.append((way.tags, Spot(fmean(lats), fmean(lons))))


def _open(path: Path) -> "_Osmium | _Overpass":
    """The format is told by the content, since a download often has no telling name."""
    with open(path, "rb") as file:
        suffix, opener = _PACKINGS.get(file.read(2), ("", open))
    with opener(path, "rb") as file:
        head = file.read(4096)
        first = head.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1]
        if b"OSMHeader" in head[:32] and not suffix:
            return _Osmium(path, "pbf")
        if first == b"<":
            return _Osmium(path, f"osm{suffix}")
        if first != b"{":
            raise ValueError("it is not PBF, XML or Overpass JSON")
        data = head + file.read(MAX_JSON)
    if len(data) > MAX_JSON:
        raise ValueError(f"JSON has a limit of {MAX_JSON // MEGABYTE} MB; use PBF")
    return _Overpass(decode(data, path))


class _Osmium:
    def __init__(self, path: Path, form: str) -> None:
        self._path, self._form = path, form

    def _read(self, kind: str, *filters: Any) -> Iterator[Any]:
        import osmium

        # An absolute path, because osmium would fetch one that looks like an address.
        file = osmium.io.File(str(self._path.absolute()), self._form)
        reader = osmium.FileProcessor(file, getattr(osmium.osm, kind))
        for each in filters:
            reader.with_filter(each)
        try:
            yield from reader
        except osmium.InvalidLocationError as error:
            raise ValueError(error) from None

    def ways(self) -> Iterator[Way]:
        from osmium.filter import KeyFilter

        for way in self._read("WAY", KeyFilter(*_KEYS)):
            yield Way(way.id, [node.ref for node in way.nodes], dict(way.tags))

    def nodes(self, wanted: Collection[int]) -> Iterator[tuple[int, Spot, Tags]]:
        """The wanted nodes, and then with their tags all that have to do with railways."""
        from osmium.filter import IdFilter, KeyFilter

        large = self._path.stat().st_size > SMALL and min(wanted, default=0) > 0
        for node in self._read("NODE", *([IdFilter(wanted)] if large else [])):
            if node.id in wanted and node.location.valid():
                yield node.id, Spot(node.lat, node.lon), {}
        for node in self._read("NODE", KeyFilter(*_KEYS)):
            if node.location.valid():
                tags = dict(node.tags)
                if node.id in wanted or is_stop(tags):
                    yield node.id, Spot(node.lat, node.lon), tags


class _Overpass:
    """An answer to `out body` or `out geom`, in any order. An element may come twice."""

    def __init__(self, text: str) -> None:
        document = json.loads(text)
        if "error" in str(remark := document.get("remark", "")):
            raise ValueError(f"Overpass did not finish it: {remark}")
        if not isinstance(elements := document.get("elements"), list):
            raise ValueError("it is JSON with no list of 'elements', so not from Overpass")
        self._ways: dict[int, Way] = {}
        self._spots: dict[int, Spot] = {}
        self._tags: dict[int, Tags] = {}
        for number, element in enumerate(elements, start=1):
            try:
                self._add(element)
            except KeyError as error:
                raise ValueError(f"element {number} has no {error.args[0]}") from None
            except (TypeError, ValueError, AttributeError, OverflowError):
                raise ValueError(f"element {number} is not a sound node or way") from None

    def _add(self, element: Any) -> None:
        tags = {key: str(value) for key, value in element.get("tags", {}).items() if value}
        known = any(key in tags for key in _KEYS)
        if element["type"] not in ("node", "way", "relation", "area", "count"):
            raise ValueError
        if element["type"] == "node":
            self._place(int(element["id"]), element)
            if known:
                self._tags[int(element["id"])] = tags
        elif element["type"] == "way" and known:
            way = Way(int(element["id"]), [int(node) for node in element["nodes"]], tags)
            self._ways[way.id] = way
            for node, place in zip(way.nodes, element.get("geometry", ()), strict=False):
                if place:
                    self._place(node, place)

    def _place(self, node: int, place: Any) -> None:
        self._spots[node] = spot = Spot(float(place["lat"]), float(place["lon"]))
        if not (abs(spot.lat) <= 90 and abs(spot.lon) <= 180):
            raise ValueError

    def ways(self) -> Iterator[Way]:
        return iter(self._ways.values())

    def nodes(self, wanted: Collection[int]) -> Iterator[tuple[int, Spot, Tags]]:
        for node, spot in self._spots.items():
            tags = self._tags.get(node, {})
            if node in wanted or is_stop(tags):
                yield node, spot, tags
