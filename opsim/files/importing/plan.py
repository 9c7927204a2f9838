"""Track as pieces between cuts, and the moves from one piece to the next."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple, Protocol


class Point(NamedTuple):
    """A place on a track, facing towards its end (1) or its beginning (-1)."""

    track: str
    position: float
    sign: int

    def turned(self) -> "Point":
        return Point(self.track, self.position, -self.sign)


class Piece(NamedTuple):
    """Track between two neighbouring cuts, in the direction of travel."""

    track: str
    start: float
    end: float

    @property
    def entry(self) -> Point:
        return Point(self.track, self.start, 1 if self.end > self.start else -1)

    @property
    def exit(self) -> Point:
        return Point(self.track, self.end, self.entry.sign)

    @property
    def rising(self) -> "Piece":
        return Piece(self.track, min(self.start, self.end), max(self.start, self.end))


class Move(NamedTuple):
    """Onto a piece, over a switch in one of its positions if there is a `switch`."""

    onto: Piece
    switch: str = ""
    group: str = ""


class Post(Protocol):
    """A signal that begins blocks."""

    @property
    def id(self) -> str: ...

    @property
    def absolute(self) -> bool: ...


class TrackPlan:
    """An importer fills in the tracks, their cuts, links and signals, and then calls `divide`."""

    lengths: dict[str, float]
    cuts: dict[str, list[float]]
    """The places that divide each track into pieces, with both of its ends."""
    links: dict[Point, list[Move]]
    """Where a train can go on from the end of a track."""
    signals: Mapping[Point, Post]
    buffers: dict[tuple[str, float], str]
    sections: dict[Piece, str]
    """The name of each rising piece's section. Those that meet at a switch share one."""

    def divide(
        self, switches: Iterable[tuple[str, Iterable[Point]]], plain: Callable[[Piece], str]
    ) -> None:
        """Make the sections. Each switch has a name, and the ends of track that face it. `plain`
        names a section with no switch."""
        import networkx as nx

        graph: nx.Graph[Piece] = nx.Graph()
        for track, cuts in self.cuts.items():
            graph.add_nodes_from(Piece(track, a, b) for a, b in pairwise(cuts))
        touched: dict[Piece, str] = {}
        for switch, ends in switches:
            pieces = [piece.rising for end in ends if (piece := self.piece(end.turned()))]
            graph.add_edges_from(pairwise(pieces))
            touched |= dict.fromkeys(pieces, switch)
        self.sections, taken = {}, set[str]()
        for zone in nx.connected_components(graph):
            ids = sorted({touched[piece] for piece in zone if piece in touched})
            name = "+".join(ids[:3]) or plain(min(zone))
            self.sections |= dict.fromkeys(zone, unused(name, taken))

    def piece(self, at: Point) -> Piece | None:
        """From a place to the next cut on its track."""
        cuts = self.cuts[at.track]
        i = bisect_right(cuts, at.position) if at.sign > 0 else bisect_left(cuts, at.position) - 1
        return Piece(at.track, at.position, cuts[i]) if 0 <= i < len(cuts) else None

    def moves(self, at: Point) -> list[Move]:
        """Where a train that arrives at a cut can go on."""
        if at[:2] in self.buffers:
            return []
        return [Move(piece)] if (piece := self.piece(at)) else self.links.get(at, [])

    def starts(self) -> list[Piece]:
        """The first piece after each signal, and from each place where the track begins."""
        starts = dict.fromkeys(self.signals)
        for track, cuts in self.cuts.items():
            for position in cuts:
                for at in (Point(track, position, 1), Point(track, position, -1)):
                    if not self.moves(at.turned()):
                        starts[at] = None
        return [first for at in starts if (first := self.piece(at))]


def unused(name: str, taken: set[str]) -> str:
    """The name, with a number if it is `taken` already. It is then taken."""
    free, number = name, 1
    while free.casefold() in taken:
        number += 1
        free = f"{name} ({number})"
    taken.add(free.casefold())
    return free
