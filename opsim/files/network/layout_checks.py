"""Whether a layout hangs together, and is one on which deadlock can be prevented.

Deadlock is looked for only when a train enters the network or asks for a route. So a plain block
must be one that a train can take without getting in the way of any train but those behind it.
"""

from dataclasses import dataclass, field
from itertools import pairwise
from math import inf

from opsim.errors import Place
from opsim.files.validation import Checker
from opsim.network.corridors import RUN_OFF
from opsim.network.description import Line, Rules
from opsim.network.ends import GAP, lengthen, short_ends
from opsim.network.model import Block, Layout, Network, Span
from opsim.units import KM

_ROUTE = "give it route: true"

Uses = dict[int, list[tuple[Block, Span]]]


@dataclass
class Places:
    """Where each part of a layout is written. The lists are in the order of the layout's."""

    sections: list[Place]
    signals: dict[str, Place] = field(default_factory=dict)
    blocks: dict[Block, Place] = field(default_factory=dict)
    spans: dict[Block, list[Place]] = field(default_factory=dict)
    platforms: list[Place] = field(default_factory=list)


def check_layout(
    checker: Checker, layout: Layout, lines: tuple[Line, ...], places: Places, run_on: bool
) -> None:
    """Note all that is wrong between the parts of a layout whose names are all known.

    With `run_on`, track that ends too near a station is lengthened.
    """
    network = Network("", Rules(), {line.name: line for line in lines}, layout)
    uses: Uses = {}
    for block in layout.blocks:
        for span in block.spans:
            for number in span.sections + span.locks:
                uses.setdefault(number, []).append((block, span))
    for number, name in enumerate(layout.sections):
        if number not in uses:
            checker.fault(places.sections[number], f"section '{name}' is in no block")
    for name, place in places.signals.items():
        if name not in network.leaving:
            cause = f"no block begins at signal '{name}'; where the track ends, leave out 'to'"
            checker.fault(place, cause)
    _check_platforms(checker, network, uses, places)
    for block in layout.blocks:
        _check_joints(checker, network, block, places)
        if flaw := _unguarded(network, block) or _shared(network, block, uses):
            checker.fault(places.blocks[block], f"block '{block.name}' {flaw}")
    _check_rings(checker, network, places)
    if run_on:
        lengthen(network)
    else:
        _check_ends(checker, network, places)


def _check_platforms(checker: Checker, network: Network, uses: Uses, places: Places) -> None:
    seen: dict[tuple[str, int, Line], Place] = {}
    for platform, place in zip(network.layout.platforms, places.platforms, strict=True):
        name, at = network.sections[platform.section], platform.position
        if (key := (platform.station, platform.section, platform.line)) in seen:
            cause = f"station '{platform.station}' has a platform on section '{name}' already"
            checker.fault(place, f"{cause} (on {seen[key].where})")
        seen.setdefault(key, place)
        spans = (span for _, span in uses.get(platform.section, ()) if span.line is platform.line)
        if not any(min(span.start, span.end) <= at <= max(span.start, span.end) for span in spans):
            where = f"km {at / KM:.12g} of line '{platform.line.name}'"
            checker.fault(place, f"section '{name}' does not reach the platform at {where}")
    listed = {platform.station for platform in network.layout.platforms if not platform.stabling}
    for line in network.lines.values():
        for station in line.stations:
            if station.name not in network.berths:
                which = " that a block runs up to" * (station.name in listed)
                checker.fault(station.place, f"station '{station.name}' has no platform{which}")


def _check_ends(checker: Checker, network: Network, places: Places) -> None:
    for station, block, end in short_ends(network):
        must = "go on {} past" if end else "begin {} before"
        distance = f"at least {RUN_OFF / KM:g} km"
        cause = f"the track must {must.format(distance)} station '{station}', to hold any train"
        checker.fault(places.spans[block][end], cause)


def _break(before: Span, after: Span) -> str | None:
    """Why one span does not carry on from another. On another line, any km may follow."""
    if before.line is not after.line:
        return None
    if abs(before.end - after.start) > GAP:
        return f"begins at km {after.start / KM:.12g}, but must at km {before.end / KM:.12g}"
    return (
        "turns back, but must keep its direction" if before.direction != after.direction else None
    )


def _check_joints(checker: Checker, network: Network, block: Block, places: Places) -> None:
    for (before, after), place in zip(pairwise(block.spans), places.spans[block][1:], strict=True):
        if cause := _break(before, after):
            checker.fault(place, f"this span {cause} to follow the one before it")
    for other in network.behind(block):
        if cause := _break(other.spans[-1], block.spans[0]):
            cause = f"block '{block.name}' {cause} to follow block '{other.name}'"
            checker.fault(places.spans[block][0], cause)
            return


def _unguarded(network: Network, block: Block) -> str | None:
    """What is wrong with the way that a block parts from, joins or follows its neighbours."""
    locks = {lock for span in block.spans for lock in span.locks}
    if any(network.opposites[lock] in locks for lock in locks):
        return "locks both directions of one line"
    joining = [b for after in network.ahead(block)[:1] for b in network.behind(after)]
    if joining and not set(joining[0].spans[-1].sections) & set(block.spans[-1].sections):
        return (
            f"ends at the same signal as block '{joining[0].name}', so their last spans must "
            "share a section"
        )
    if block.route:
        return None
    if other := next((each for each in joining if each is not block), None):
        return f"merges with block '{other.name}' at signal '{block.exit}'; {_ROUTE}"
    if other := next((each for each in network.leaving[block.signal] if each is not block), None):
        return f"parts from block '{other.name}' at signal '{block.signal}'; {_ROUTE}"
    for other in network.behind(block):
        if fresh := locks.difference(other.spans[-1].locks):
            name = network.sections[min(fresh)]
            return f"locks direction '{name}', which block '{other.name}' before it lacks; {_ROUTE}"
    return None


def _shared(network: Network, block: Block, uses: Uses) -> str | None:
    """Why a plain block may not share its track as it does."""

    def origin(each: Block) -> bool:
        """A station track that trains only start from, which they ask for as they enter."""
        return each.room < inf and not network.behind(each)

    if block.route or origin(block):
        return None
    for span in block.spans:
        shut_out = {network.opposites[lock] for lock in span.locks}
        for number in span.sections:
            for other, theirs in uses[number]:
                leaves = origin(other) and not network.ahead(block)
                if other is block or leaves or shut_out.intersection(theirs.locks):
                    continue
                opposed = theirs.line is span.line and theirs.direction != span.direction
                verb, cure = "shares", _ROUTE
                if opposed:
                    verb, cure = "runs the other way on", f"lock a direction in each, or {_ROUTE}"
                return (
                    f"{verb} section '{network.sections[number]}' of block '{other.name}'; {cure}"
                )
    return None


def _check_rings(checker: Checker, network: Network, places: Places) -> None:
    import networkx as nx

    plain: nx.DiGraph[Block] = nx.DiGraph()
    for block in network.layout.blocks:
        if not block.route:
            plain.add_edges_from((block, after) for after in network.ahead(block)[:1])
    for ring in nx.strongly_connected_components(plain):
        first = min(ring, key=lambda block: (places.blocks[block].line or 0, block.name))
        if len(ring) > 1 or plain.has_edge(first, first):
            cause = f"block '{first.name}' is on a ring with no route, which trains could fill"
            checker.fault(places.blocks[first], f"{cause}; {_ROUTE}")
