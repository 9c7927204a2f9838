"""Trains that split or join on one track: where their vehicles stand, and who must go first.

Places are metres from the station's km along the track. A heading of 1 is the way that the first
train to arrive is planned to face, and -1 is the other.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from opsim.network.course import snap
from opsim.network.paths import Stand

SAME_LENGTH = 0.05
"""Lengths that differ by no more than this many metres are equal."""


class Portion(NamedTuple):
    """Vehicles that go on as the train that is named. With no name, they leave the network."""

    train: str
    length: float


class Arrival(NamedTuple):
    """A train that ends in a coupling, with its portions from the head."""

    train: str
    heading: int
    portions: tuple[Portion, ...]


class Piece(NamedTuple):
    """One portion where it stands."""

    arriving: str
    leaving: str
    low: float
    high: float


class ApartError(Exception):
    """The front of an arriving train finds no vehicles of the train that it is to be part of."""


def laid(pieces: Sequence[Piece], arrival: Arrival) -> list[Piece]:
    """Where a train stands when it has drawn up to the vehicles that it couples to.

    With no `pieces` on the track its head is at 0. Raises ApartError.
    """
    name, heading, portions = arrival
    own = [each for each in pieces if each.leaving == portions[0].train != ""]
    if pieces and not own:
        raise ApartError(name)
    head, found = ends(own)[heading < 0] if own else 0.0, []
    for train, length in portions:
        tail = snap(head - heading * length)
        found.append(Piece(name, train, min(head, tail), max(head, tail)))
        head = tail
    return found


def arranged(arrivals: Iterable[Arrival]) -> list[Piece]:
    """Trains that come in this order, with all their vehicles together centred on the station."""
    pieces: list[Piece] = []
    for arrival in arrivals:
        pieces += laid(pieces, arrival)
    by = -centre(pieces)
    return [p._replace(low=snap(p.low + by), high=snap(p.high + by)) for p in pieces]


def ends(pieces: Sequence[Piece]) -> tuple[float, float]:
    return min(each.low for each in pieces), max(each.high for each in pieces)


def centre(pieces: Sequence[Piece]) -> float:
    return snap(sum(ends(pieces)) / 2)


def behind_head(piece: Piece, whole: Sequence[Piece], heading: int) -> float:
    """How far behind the head of an arriving train, which is the `whole`, a portion begins."""
    low, high = ends(whole)
    return high - piece.high if heading > 0 else piece.low - low


@dataclass(frozen=True)
class Coupling:
    """All the trains that exchange vehicles at one stop."""

    arrivals: tuple[Arrival, ...]
    """In their planned order."""
    departures: tuple[tuple[str, int], ...]
    """Each train that leaves, with its heading."""
    any_order: bool
    """Whether the trains may arrive in another order, since that changes nothing later."""

    @property
    def name(self) -> str:
        return self.arrivals[0].train

    @cached_property
    def pieces(self) -> list[Piece]:
        return arranged(self.arrivals)

    @cached_property
    def length(self) -> float:
        """Of the track that they need."""
        return 2 * ends(self.pieces)[1]

    @cached_property
    def headings(self) -> dict[str, int]:
        return dict(self.departures)

    def arrival(self, train: str) -> Arrival:
        return next(each for each in self.arrivals if each.train == train)

    def brought_by(self, arriving: str) -> list[Piece]:
        return [each for each in self.pieces if each.arriving == arriving]

    def taken_by(self, leaving: str) -> list[Piece]:
        return [each for each in self.pieces if each.leaving == leaving]

    def from_the_head(self, leaving: str) -> list[Piece]:
        """What a train takes, in its order as it leaves."""
        heading = self.headings[leaving]
        return sorted(self.taken_by(leaving), key=lambda each: -heading * centre([each]))

    def before(self, arriving: str) -> list[str]:
        """The trains that must be in before this one comes."""
        names = [each.train for each in self.arrivals]
        return [] if self.any_order else names[: names.index(arriving)]

    def displaced_by(self, arriving: str) -> list[str]:
        """The trains that must have left before this one comes, since they stand on its way in."""
        _, heading, portions = self.arrival(arriving)
        there = [each for name in self.before(arriving) for each in self.brought_by(name)]
        own = [each for each in there if each.leaving == portions[0].train]
        return self._beyond(own, there, -heading) if own else []

    def ahead_of(self, leaving: str) -> list[str]:
        """The trains that stand on this one's way out."""
        return self._beyond(self.taken_by(leaving), self.pieces, self.headings[leaving])

    def _beyond(self, own: list[Piece], pieces: list[Piece], side: int) -> list[str]:
        edge = ends(own)[side > 0]
        found = (p.leaving for p in pieces if side * (centre([p]) - edge) > 0)
        return [name for name in dict.fromkeys(found) if name in self.headings]


class Berthing(NamedTuple):
    """One train's part in a coupling."""

    coupling: Coupling
    stand: Stand
