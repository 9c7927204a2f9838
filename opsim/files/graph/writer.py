"""A network as a graph.

Every attribute is a number, a flag or text, and a table is JSON text. So `graph.copy()` shares
nothing that can be changed, and networkx can save the graph in any of its formats.
"""

import json
from math import inf
from typing import TYPE_CHECKING

from opsim.files.dumping import Keys
from opsim.files.network.writer import explicit
from opsim.network.model import Block, Network
from opsim.network.profile import line_track
from opsim.units import KMH

if TYPE_CHECKING:
    from networkx import DiGraph


def graph_of(network: Network) -> "DiGraph[str]":
    """A node for each block and each station, told apart by their `kind`."""
    from networkx import DiGraph

    document = explicit(network)
    layout = document.pop("layout")
    del document["format"]
    located = _take_locations(document["lines"], network)
    single = [line.name for line in network.lines.values() if line.tracks == 1]
    graph: DiGraph[str] = DiGraph()
    graph.graph.update(
        _flat({"permissive": False, "visa": False} | document),
        sections=_text(layout["sections"]),
        directions=_text(layout.get("directions", [])),
        single_track_lines=_text(single),
    )

    signals = {signal["name"]: signal for signal in layout["signals"]}
    for order, (block, entry) in enumerate(
        zip(network.layout.blocks, layout["blocks"], strict=True)
    ):
        limit = highest_limit_kmh(block)
        optional = {
            "next_signal": entry.get("to"),
            "release_kmh": signals[block.signal].get("release_kmh"),
            "room_m": entry.get("room_m"),
        }
        graph.add_node(
            block.name,
            kind="block",
            **derived(network, block),
            signal=block.signal,
            route=block.route,
            speed_limit_kmh=limit,
            original_limit_kmh=limit,
            absolute=block.absolute,
            contrary=block.contrary,
            penalty_m=float(block.penalty),
            **_flat(optional),
            spans=_text(entry["spans"]),
            order=order,
        )

    platforms: dict[str, list[Keys]] = {}
    for order, row in enumerate(layout["platforms"]):
        platforms.setdefault(row.pop("station"), []).append(row | {"order": order})
    for station in network.berths:
        graph.add_node(
            f"station {station}",
            kind="station",
            name=station,
            platforms=_text(platforms[station]),
            turnback=station in network.layout.turnbacks,
            **located.get(station, {}),
        )
    graph.add_edges_from((*pair, data) for pair, data in edges(network).items())
    return graph


def _take_locations(lines: list[Keys], network: Network) -> dict[str, Keys]:
    """Move `lat` and `lon` to each station's node. A row keeps them only if it lies elsewhere."""
    located: dict[str, Keys] = {}
    for row in (row for line in lines for row in line["stations"]):
        if "lat" in row and row["name"] in network.berths:
            own = {"lat": row["lat"], "lon": row["lon"]}
            if located.setdefault(row["name"], own) == own:
                del row["lat"], row["lon"]
    return located


def derived(network: Network, block: Block) -> Keys:
    """The attributes of a block that follow from its spans."""
    sections = ", ".join(network.sections[i] for span in block.spans for i in span.sections)
    return {"line": block.line.name, "length_m": float(block.length), "sections": sections}


def edges(network: Network) -> dict[tuple[str, str], Keys]:
    """From a block to each that follows it, and from a station to each that has a track of it."""
    found: dict[tuple[str, str], Keys] = {}
    for name, block in network.blocks.items():
        for following in network.ahead(block):
            found[name, following.name] = {"weight": float(block.length + following.penalty)}
    for station in network.berths:
        for berth in network.tracks_at(station):
            found[f"station {station}", berth.block.name] = {"track": berth.track}
    return found


def highest_limit_kmh(block: Block) -> float:
    """Anywhere in a block, for a train of any category."""
    limits = (
        min(limit, span.limit)
        for span in block.spans
        for category in (None, *span.line.category_limits)
        for limit in line_track(span.line, span.direction, category, inf).limits.over(
            *sorted((span.start, span.end))
        )
    )
    return round(max(limits) / KMH, 9)


def _text(table: object) -> str:
    return json.dumps(table, ensure_ascii=False)


def _flat(keys: Keys) -> Keys:
    """Tables become text and figures floats, since GraphML takes one type for each attribute."""
    return {
        key: _text(value)
        if isinstance(value, list)
        else float(value)
        if type(value) is int
        else value
        for key, value in keys.items()
        if value is not None
    }
