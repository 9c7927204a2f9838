"""Moves from one track of a station to another: out over the points, and back.

A train goes out by the ordinary routes until its tail is clear of the points. It comes back over
mirrors of the same blocks, which take the same sections. They are made only for the stations at
which a train shunts, and no other path can lead into them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile
from math import inf
from typing import NamedTuple

from opsim.dynamics.stock import MAX_LENGTH
from opsim.network.corridors import reverse
from opsim.network.course import snap
from opsim.network.model import Berth, Block, Network, Span, berths_along
from opsim.network.paths import Hop, Reversal

CLEAR_OF_POINTS = 10.0
"""How far the tail goes past the points, so that the driver can see the signal to come back."""

FURTHEST = 3000.0
"""Points that are further than this from a track's signal are not the station's."""


class _Neck(NamedTuple):
    """A line on which the ways from several tracks have come together, before a signal."""

    shared: float
    """From the points to that signal."""
    beyond: list[Block]
    """The plain line after the signal."""
    mirrors: list[Block]
    """Of that line, from the points outwards."""
    margin: float
    ways_back: list[Berth]


class Shunts:
    """All the moves at one station."""

    def __init__(self, network: Network, station: str) -> None:
        self._network, self._station = network, station
        berths = network.tracks_at(station)
        exits = dict.fromkeys(berth.block.exit for berth in berths)
        self._ways = {signal: self._ways_from(signal) for signal in exits}
        self._necks: dict[str, _Neck] = {}
        for signal in dict.fromkeys(each for ways in self._ways.values() for each in ways):
            feeding = {b.track: b for b in reversed(berths) if signal in self._ways[b.block.exit]}
            if len({self._ways[b.block.exit][signal][-1] for b in feeding.values()}) > 1:
                self._necks[signal] = self._neck(signal, list(feeding.values())[::-1])

    def moves(self, start: Berth, length: float) -> Iterator[Hop]:
        """Those of a train of this length to each other track, whether or not it fits there."""
        ways = self._ways.get(start.block.exit, {})
        for signal, way in {start.block.exit: (), **ways}.items():
            for block in self._network.leaving.get(signal, ()):
                for berth in self._network.berths_in.get(block, ()):
                    if berth.station == self._station and berth.track != start.track:
                        yield Hop(berth, _cost((*way, block)), (*way, block))
            if not (way and (neck := self._necks.get(signal))):
                continue
            out, short = list(way), snap(neck.shared - neck.margin - length)
            for block in neck.beyond:
                if short < 0:
                    out.append(block)
                    short = snap(short + block.length)
            if short < 0:
                continue
            under = neck.mirrors[: len(out) - len(way) + bool(neck.shared)][::-1]
            reversal = Reversal(len(out) - 1, short, len(out) + len(under), neck.margin)
            for berth in neck.ways_back:
                if berth.track != start.track:
                    cost = _cost((*out, berth.block)) - short
                    yield Hop(berth, cost, (*out, *under, berth.block), reversal)

    def _ways_from(self, signal: str) -> dict[str, tuple[Block, ...]]:
        """The way to each signal that is near, short of any station track."""
        found: dict[str, tuple[Block, ...]] = {}
        queue: list[tuple[str, tuple[Block, ...], float]] = [(signal, (), 0.0)]
        for at, way, distance in queue:
            for block in self._network.leaving.get(at, ()) if distance < FURTHEST else ():
                if block.room == inf and block.exit not in found and block.exit != signal:
                    found[block.exit] = (*way, block)
                    queue.append((block.exit, found[block.exit], distance + block.length))
        return found

    def _neck(self, signal: str, feeding: Sequence[Berth]) -> _Neck:
        network = self._network
        # The first span of a route is its points, even where two routes describe them alike.
        backwards = (block.spans[block.route :][::-1] for block in network.reaching[signal])
        alike = takewhile(lambda spans: len(set(spans)) == 1, zip(*backwards, strict=False))
        shared = [spans[0] for spans in alike][::-1]
        beyond: list[Block] = []
        at, reach = signal, 0.0
        while reach < MAX_LENGTH + CLEAR_OF_POINTS and (ahead := network.leaving.get(at)):
            if ahead[0].room < inf:
                break
            beyond.append(ahead[0])
            at, reach = ahead[0].exit, reach + ahead[0].length
        parts = [(signal, shared)] * bool(shared) + [(b.exit, list(b.spans)) for b in beyond]
        entry = to = f"{self._station} shunt from {signal}"
        mirrors = []
        for end, spans in parts:
            name = f"{self._station} shunt, before {end}"
            mirrors.append(Block(name, _mirrored(spans), name, to, contrary=True, sets_back=True))
            to = name
        ways_back = [b for each in feeding for b in self._way_back(each, signal, shared, entry)]
        network.add_ways_back(mirrors, ways_back)
        margin = min([CLEAR_OF_POINTS, *(spans[0].length / 2 for _, spans in parts[:1])])
        return _Neck(sum(span.length for span in shared), beyond, mirrors, margin, ways_back)

    def _way_back(self, berth: Berth, neck: str, shared: list[Span], signal: str) -> list[Berth]:
        """Onto the track of a berth that faces the points, up to the signal at its other end."""
        way, section = self._ways[berth.block.exit][neck], berth.platform.section
        spans = [span for block in (berth.block, *way) for span in block.spans]
        spans = spans[: len(spans) - len(shared)]
        on_track = [i for i, span in enumerate(berth.block.spans) if section in span.sections]
        back = _mirrored(spans[on_track[-1] + 1 :])
        tracks = [b for b in self._network.tracks_at(self._station) if b.track == berth.track]
        if turned := [b for b in tracks if b.way != berth.way and b.platform.section == section]:
            usual = turned[0].block
            first = next(i for i, span in enumerate(usual.spans) if section in span.sections)
            back, end = back + usual.spans[first:], usual.exit
        else:
            back += _mirrored(spans[on_track[0] : on_track[-1] + 1])
            end = f"{self._station} {berth.track}, end of a shunt"
        block = Block(f"{signal} to {end}", back, signal, end, route=True, absolute=True)
        block = replace(
            block,
            release_speed=way[0].release_speed,
            penalty=sum(each.penalty for each in way),
            contrary=True,
            room=berth.length,
            sets_back=True,
        )
        return list(berths_along(block, {section: list(dict.fromkeys(b.platform for b in tracks))}))


def shunts_at(network: Network, station: str) -> Shunts:
    if station not in network.shunts:
        network.shunts[station] = Shunts(network, station)
    found = network.shunts[station]
    assert isinstance(found, Shunts)
    return found


def _mirrored(spans: Sequence[Span]) -> tuple[Span, ...]:
    """A single line stays locked in the direction in which the train went out."""
    return tuple(map(reverse, reversed(spans)))


def _cost(blocks: Sequence[Block]) -> float:
    return sum(block.length + block.penalty for block in blocks)
