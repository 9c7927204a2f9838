"""A graph as the explicit form of its network, which the network's own reader then checks."""

import json
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from math import isclose
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from opsim.errors import InputError, Place
from opsim.files.documents import Entries, Items
from opsim.files.frames import type_name
from opsim.files.graph.writer import derived, edges, highest_limit_kmh
from opsim.files.keys import pointless, without
from opsim.files.network.geography import Latitude, Longitude, location_of
from opsim.files.network.layout import Label, Labels
from opsim.files.network.lineside import Release
from opsim.files.network.reader import network_of
from opsim.files.objects import Copier
from opsim.files.validation import Checker, Flag, Model, Name, Number, Speed, one_of
from opsim.network.build import build_network
from opsim.network.description import Description, Line, StationTrack
from opsim.network.model import Block, ExplicitDescription, Network
from opsim.units import KMH

if TYPE_CHECKING:
    from networkx import DiGraph

_TABLES = {"spans", "platforms"}
_GRAPH_TABLES = {"lines", "sections", "directions", "single_track_lines"}
_OF_A_LINE = ("signalling", "kvb", "kvb_infill", "release_kmh")
_ADDED_BY_GRAPHML = ("node_default", "edge_default")


class GraphEntry(Model):
    """The graph's attributes that a network file does not have at its top."""

    sections: Labels
    directions: list[tuple[Label, Label]] | None = None
    single_track_lines: Labels | None = None


class BlockNode(Model):
    """What is typed `object` is checked later, as a part of the layout."""

    kind: Annotated[str, one_of("block", "station")]
    signal: Label
    spans: object
    next_signal: Label | None = None
    absolute: Flag = False
    release_kmh: Release | None = None
    speed_limit_kmh: Speed | None = None
    original_limit_kmh: Speed | None = None
    order: Number | None = None
    route: object = None
    room_m: object = None
    contrary: object = None
    penalty_m: object = None
    line: Name | None = None
    length_m: Number | None = None
    sections: str | None = None


class StationNode(Model):
    kind: Name
    name: Name
    platforms: object
    turnback: Flag = False
    lat: Latitude | None = None
    lon: Longitude | None = None


class EdgeEntry(Model):
    weight: Number | None = None
    track: Name | None = None


class _Block(NamedTuple):
    name: str
    entry: BlockNode
    node: Entries


def read_graph(graph: "DiGraph[Any]") -> tuple[Description, Entries]:
    """The network, and all that was read for it. Raises InputError with the graph's faults."""
    from networkx import DiGraph

    if not isinstance(graph, DiGraph) or graph.is_multigraph():
        cause = "the graph must be a networkx DiGraph such as Railway.graph"
        raise InputError(f"{cause}, not {type_name(graph)}")
    return _Reader(graph).read()


class _Reader:
    def __init__(self, graph: "DiGraph[Any]") -> None:
        self._graph = graph
        self._checker, self._copier = Checker(), Copier("graph")
        self._checker.faults = self._copier.faults
        self._blocks: list[_Block] = []
        self._stations: list[tuple[StationNode, Entries]] = []
        self._names: dict[Hashable, str] = {}
        """What the network's own graph would call each node."""

    def read(self) -> tuple[Description, Entries]:
        checker = self._checker
        given = {k: v for k, v in self._graph.graph.items() if k not in _ADDED_BY_GRAPHML or v}
        top = self._attributes(given, "", _GRAPH_TABLES)
        entry = checker.check(GraphEntry, _only(top, GraphEntry.model_fields))
        if "layout" in top:
            checker.fault(top.place_of("layout"), "unknown key 'layout'; the nodes are the layout")
        pointless(checker, top, _OF_A_LINE, "here; give it to each of lines")
        for key, attributes in self._graph.nodes.items():
            self._add_node(key, attributes)
        if not self._blocks and not checker.faults:
            checker.fault(top.place, "the graph has no blocks")
        checker.finish()
        assert entry is not None

        self._locate(top)
        document = without(top, GraphEntry.model_fields)
        document["layout"] = self._layout(top)
        description = network_of(document, checker, run_on=True)
        network = build_network(description)
        self._check_derived(network)
        self._check_edges(network)
        for name in entry.single_track_lines or ():
            checker.known("line", name, network.lines, top.place_of("single_track_lines"))
        limits = {each.name: self._limit(each, network.blocks[each.name]) for each in self._blocks}
        checker.finish()

        read = Entries(top.place)
        read.update(network=document, limits=limits, single=entry.single_track_lines)
        return _finished(description, limits, entry.single_track_lines or []), read

    def _attributes(self, given: Mapping[str, Any], path: str, tables: set[str]) -> Entries:
        """A table may be JSON text, as it is in a railway's graph, or a list."""
        attributes = dict(given)
        for key in sorted(tables):
            if isinstance(text := given.get(key), str):
                try:
                    attributes[key] = json.loads(text)
                except (ValueError, RecursionError) as error:
                    cause = f"{key} must be a list, or the JSON text of one: {error}"
                    self._checker.fault(self._copier.place(path), cause)
        return self._copier.entries(attributes, path)

    def _add_node(self, key: Hashable, attributes: Mapping[str, Any]) -> None:
        checker = self._checker
        node = self._attributes(attributes, f"nodes[{key!r}]", _TABLES)
        if not node:
            checker.fault(
                node.place, "this node has no attributes; was its name mistyped in an edge?"
            )
        elif node.get("kind") == "station":
            if station := checker.check(StationNode, node):
                location_of(checker, station.lat, station.lon, node.place)
                self._stations.append((station, node))
                self._names[key] = f"station {station.name}"
        elif block := checker.check(BlockNode, node):
            if block.kind == "station":
                checker.fault(node.place_of("kind"), "kind must be written in lower case")
            self._blocks.append(_Block(str(key), block, node))
            self._names[key] = str(key)

    def _locate(self, top: Entries) -> None:
        """Give a station's location to each of its rows that has none of its own."""
        nodes = {station.name: node for station, node in self._stations if station.lat is not None}
        # The network's reader reports what is wrong with these tables.
        unheard = Checker()
        for line in unheard.entries(top, "lines"):
            for row in unheard.entries(line, "stations"):
                if (node := nodes.get(str(row.get("name")))) and not (
                    row.get("lat") or row.get("lon")
                ):
                    row.update(lat=node["lat"], lon=node["lon"])

    def _layout(self, top: Entries) -> Entries:
        """What only the removed blocks used is left out: sections, directions and platforms."""
        self._blocks.sort(key=lambda each: (each.entry.order is None, each.entry.order or 0))
        spans = [
            span for each in self._blocks for span in self._checker.entries(each.node, "spans")
        ]
        used = {
            name for span in spans for key in ("sections", "locks") for name in _listed(span, key)
        }
        unused = set(_listed(top, "sections")) - used
        pairs = top.get("directions") or Items("")
        # A line that is left with one direction needs no lock against the other.
        unused.update(name for pair in pairs if unused.intersection(pair) for name in pair)
        for span in spans:
            if unused.intersection(_listed(span, "locks")):
                span["locks"] = [name for name in _listed(span, "locks") if name not in unused]

        signals = self._signals()
        layout = Entries(top.place)
        layout["sections"] = _items(
            (name, top.place_of("sections"))
            for name in _listed(top, "sections")
            if name not in unused
        )
        layout["directions"] = _items(
            (pair, pairs.place_of(i)) for i, pair in enumerate(pairs) if unused.isdisjoint(pair)
        )
        layout["signals"] = _rows(signals.values())
        layout["blocks"] = _rows(_block_entry(each, signals) for each in self._blocks)
        layout["platforms"] = _rows(
            row for row in self._platforms() if str(row.get("section")) not in unused
        )
        layout["turnbacks"] = _items(
            (station.name, node.place) for station, node in self._stations if station.turnback
        )
        return layout

    def _signals(self) -> dict[str, Entries]:
        """Each block tells of the signal at its start, so those that share one must agree."""
        firsts: dict[str, _Block] = {}
        signals = {}
        for block in self._blocks:
            first = firsts.setdefault(block.entry.signal, block)
            for key in ("absolute", "release_kmh"):
                if getattr(block.entry, key) != getattr(first.entry, key):
                    cause = f"{key} must be as in block '{first.name}', which has the same signal"
                    self._checker.fault(block.node.place_of(key), cause)
            signal = _only(first.node, ["absolute", "release_kmh"])
            signal["name"] = first.entry.signal
            signals[first.entry.signal] = signal
        return signals

    def _platforms(self) -> Iterator[Entries]:
        rows: list[tuple[float, Entries]] = []
        for station, node in self._stations:
            for row in self._checker.entries(node, "platforms"):
                ranked = self._checker.check(_Ranked, _only(row, ["order"]))
                if row.setdefault("station", station.name) != station.name:
                    self._checker.fault(row.place_of("station"), "station must be that of its node")
                rows.append((ranked.order if ranked else 0, without(row, ["order"])))
        return (row for _, row in sorted(rows, key=lambda each: each[0]))

    def _check_derived(self, network: Network) -> None:
        for name, entry, node in self._blocks:
            self._compare(entry, node, derived(network, network.blocks[name]), "the block's spans")

    def _check_edges(self, network: Network) -> None:
        keys = {name: key for key, name in self._names.items()}
        expected = {pair: data for pair, data in edges(network).items() if keys.keys() >= set(pair)}
        for start, end, attributes in self._graph.edges(data=True):
            node = self._copier.entries(attributes, f"edges[{start!r}, {end!r}]")
            data = expected.pop((self._names[start], self._names[end]), None)
            if data is None:
                self._checker.fault(node.place, f"there can be no such edge: {_EDGES}")
            elif entry := self._checker.check(EdgeEntry, node):
                basis = "spans and penalty_m" if "weight" in data else "the station's platforms"
                self._compare(entry, node, dict.fromkeys(EdgeEntry.model_fields) | data, basis)
        for first, second in expected:
            place = self._copier.place(f"edges[{keys[first]!r}, {keys[second]!r}]")
            cause = f"this edge is missing: {_EDGES}; to close the way, remove a block"
            self._checker.fault(place, cause)

    def _compare(self, entry: Model, node: Entries, values: Mapping[str, Any], basis: str) -> None:
        """Refuse a change to an attribute that only describes others."""
        for key, value in values.items():
            given = getattr(entry, key)
            same = isclose(given, value) if given and isinstance(value, float) else given == value
            if given is not None and not same:
                cause = f"{key} follows from {basis}, which give {value!r}"
                self._checker.fault(node.place_of(key), f"{cause}; change those, and delete {key}")

    def _limit(self, given: _Block, block: Block) -> float | None:
        """The limit in m/s that a block has been lowered to."""
        kmh = given.entry.speed_limit_kmh
        if kmh is None or kmh == given.entry.original_limit_kmh:
            return None
        if kmh >= (highest := highest_limit_kmh(block)):
            cause = (
                f"speed_limit_kmh can only lower a limit, and {kmh:g} is not below the {highest:g}"
                " of the block's line and spans; raise those, and leave original_limit_kmh as it is"
            )
            self._checker.fault(given.node.place_of("speed_limit_kmh"), cause)
        return kmh * KMH


class _Ranked(Model):
    order: Number = 1e18


_EDGES = (
    "a block leads to each block whose signal is its next_signal, and a station to each block "
    "that comes to one of its platforms"
)


def _block_entry(block: _Block, signals: Mapping[str, Entries]) -> Entries:
    """Where no block begins at its next signal, the track ends."""
    entry = _only(block.node, ["spans", "route", "room_m", "contrary", "penalty_m"])
    entry.update({"name": block.name, "from": block.entry.signal})
    if block.entry.next_signal in signals:
        entry["to"] = block.entry.next_signal
    return entry


def _finished(
    description: Description, limits: Mapping[str, float | None], single: list[str]
) -> Description:
    """With the lowered limits, and the numbers of tracks, which a file's layout does not give."""
    assert isinstance(description, ExplicitDescription)
    layout = description.layout
    tracks: dict[str, dict[str, StationTrack]] = {}
    for platform in layout.platforms:
        tracks.setdefault(platform.station, {})[platform.track] = StationTrack(platform.track)
    lines: dict[Line, Line] = {}
    for line in description.lines:
        stations = tuple(replace(s, tracks=tuple(tracks[s.name].values())) for s in line.stations)
        width = 1 if line.name in single else line.tracks
        lines[line] = replace(line, stations=stations, tracks=width)
    blocks = []
    for block in layout.blocks:
        spans = tuple(
            replace(
                span,
                line=lines[span.line],
                limit=min(span.limit, limits.get(block.name) or span.limit),
            )
            for span in block.spans
        )
        blocks.append(replace(block, spans=spans))
    platforms = [replace(each, line=lines[each.line]) for each in layout.platforms]
    layout = replace(layout, blocks=blocks, platforms=platforms)
    return replace(description, lines=tuple(lines.values()), layout=layout)


def _only(node: Entries, keys: Iterable[str]) -> Entries:
    return without(node, node.keys() - keys)


def _listed(node: Entries, key: str) -> list[str]:
    """The names under a key that takes one or a list. Whatever else is there is refused later."""
    value = node.get(key)
    return [
        name for name in (value if isinstance(value, list) else [value]) if isinstance(name, str)
    ]


def _items(values: Iterable[tuple[object, Place]]) -> Items:
    items = Items("graph")
    for value, place in values:
        items.append(value)
        items.lines.append(place.line or 0)
    return items


def _rows(rows: Iterable[Entries]) -> Items:
    return _items((row, row.place) for row in rows)
