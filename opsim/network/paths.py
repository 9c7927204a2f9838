"""The way through the graph from station to station."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from opsim.network.course import Course, snap
from opsim.network.description import Line
from opsim.network.model import Berth, Block, Network


class Stand(NamedTuple):
    """Where a train ends or begins on a track that it shares with others, to split or to join."""

    track: str
    way: tuple[Line, int]
    shift: float
    """How far its centre is beyond the station's km."""
    called_on: bool = False
    """Whether it comes in at sight, since other vehicles are there."""


class Change(NamedTuple):
    """Other locomotives for a train at a stop."""

    length: float
    """That with which it leaves."""
    before: float
    after: float
    """How far the vehicles that stay are ahead of its centre, as it arrives and as it leaves."""


class Visit(NamedTuple):
    """A station that a path must go through."""

    station: str
    stop: bool = True
    track: str | None = None
    turns: bool | None = None
    """Whether the train must turn back there, or must not. With None, it does if that is best."""
    stand: Stand | None = None
    shunted: bool = False
    """Whether the train comes from another track of this station."""
    between: bool = False
    """Whether it does so between two of its services."""
    change: Change | None = None

    @property
    def shift(self) -> float:
        return self.stand.shift if self.stand else 0.0


def lengths(visits: Sequence[Visit], length: float) -> list[float]:
    """That with which a train comes to each visit, and then that with which it ends."""
    found = [length]
    for visit in visits:
        found.append(visit.change.length if visit.change else found[-1])
    return found


class Reversal(NamedTuple):
    """Where a train that shunts changes ends. Its head stops `short` of the end of block number
    `out`, and its other end is then `gap` before block number `back`."""

    out: int
    short: float
    back: int
    gap: float


class Point(NamedTuple):
    """A berth, in block number `block` of a path."""

    block: int
    berth: Berth
    shift: float = 0.0
    """How far beyond the berth the train's centre stands."""


class Hop(NamedTuple):
    """From one berth to another: the blocks after the first one's. `reversal` counts in those."""

    destination: Berth
    cost: float
    blocks: tuple[Block, ...]
    reversal: Reversal | None = None


class Begun(NamedTuple):
    """A train that is under way. It keeps the first `steps` blocks of its path."""

    path: "Path"
    steps: int
    visit: int
    """The last visit whose berth is in those blocks."""


class Path:
    """Blocks in running order, from the one under the tail to the last that the head enters.

    A train that turns back, or changes its length, makes a new trip, which begins at one of
    `turns`. Each visit has a point in `arrivals` and one in `departures`; they differ only where a
    trip begins. `reversals` are by the visit that the train is shunted to.
    """

    def __init__(
        self,
        blocks: tuple[Block, ...],
        turns: tuple[int, ...],
        arrivals: tuple[Point, ...],
        departures: tuple[Point, ...],
        stays: bool = False,
        reversals: Mapping[int, Reversal] | None = None,
    ) -> None:
        self.blocks, self.turns = blocks, turns
        self.arrivals, self.departures = arrivals, departures
        self.reversals = reversals or {}
        self.stays = stays
        """Whether the vehicles stay on the track at its end, to become other trains."""

    @property
    def ends_reversed(self) -> bool:
        """Whether the train's head at the end is what was its tail at the start."""
        points = zip(self.arrivals, self.departures, strict=True)
        return (sum(a.berth.way != b.berth.way for a, b in points) + len(self.reversals)) % 2 == 1

    def grows_back(self, visit: int, before: float, after: float) -> float:
        """How far behind the tail of a train that comes to a visit its new vehicles will stand."""
        arrival, departure = self.arrivals[visit], self.departures[visit]
        way = 1 if arrival.berth.way == departure.berth.way else -1
        return max(0.0, snap((after - before) / 2 - way * departure.shift))

    @cached_property
    def starts(self) -> tuple[float, ...]:
        return tuple(accumulate((block.length for block in self.blocks), initial=0.0))

    def distance(self, point: Point) -> float:
        return self.starts[point.block] + point.berth.offset + point.shift

    def trip(self, block: int) -> range:
        """The blocks of the trip that one block belongs to."""
        if not self.turns:
            return range(len(self.blocks))
        edges, i = (0, *self.turns, len(self.blocks)), bisect_right(self.turns, block)
        return range(edges[i], edges[i + 1])

    def begun(self, steps: int) -> Begun | None:
        """None for a train that has taken no step, and so is bound to nothing."""
        visits = bisect_left(self.arrivals, steps, key=lambda point: point.block)
        return Begun(self, steps, visits - 1) if visits else None

    def window(
        self, network: Network, point: Point, start: float, end: float, before: int, after: int
    ) -> tuple[int, tuple[Block, ...], float]:
        """The blocks of a point's trip from `start` to `end`, and so many more at each side.

        Past the trip's ends the track is taken straight on. Returns the number of the first block,
        which may be before the trip's first; the blocks; and the distance at which they begin.
        """
        trip, starts = self.trip(point.block), self.starts
        low = max(trip.start, bisect_left(starts, start) - 1)
        high = min(trip.stop, bisect_right(starts, end))
        blocks, begins, ends = list(self.blocks[low:high]), starts[low], starts[high]
        while begins >= start or (before := before - 1) >= 0:
            more = [self.blocks[low - 1]] if low > trip.start else network.behind(blocks[0])
            if not more:
                break
            blocks.insert(0, more[0])
            low, begins = low - 1, begins - more[0].length
        while ends <= end or (after := after - 1) >= 0:
            more = [self.blocks[high]] if high < trip.stop else network.ahead(blocks[-1])
            if not more:
                break
            blocks.append(more[0])
            high, ends = high + 1, ends + more[0].length
        return low, tuple(blocks), begins

    def course(self, network: Network, head: float, behind: float, ahead: float) -> Course:
        """The first trip around a head that is at this distance."""
        _, blocks, begins = self.window(
            network, self.arrivals[0], head - behind, head + ahead, 0, 0
        )
        return Course(blocks, snap(head - begins))

    def replacing(self, network: Network, first: int, others: tuple[Block, ...]) -> "Path":
        """The same way by other tracks of a station: as many blocks from number `first` on."""
        last = first + len(others)

        def moved(point: Point) -> Point:
            berths = network.berths_in[others[point.block - first]]
            return point._replace(berth=next(b for b in berths if b.station == point.berth.station))

        blocks = (*self.blocks[:first], *others, *self.blocks[last:])
        arrivals, departures = (
            tuple([moved(point) if first <= point.block < last else point for point in each])
            for each in (self.arrivals, self.departures)
        )
        return Path(blocks, self.turns, arrivals, departures, self.stays, self.reversals)
