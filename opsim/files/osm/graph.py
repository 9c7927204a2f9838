"""The tracks from junction to junction, and the ways that a train can take over them."""

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from functools import cached_property
from heapq import heappop, heappush
from itertools import accumulate, count, pairwise
from typing import NamedTuple, TypeVar

from opsim.files.osm.junctions import Junctions
from opsim.files.osm.plane import Curve, Grid, metres
from opsim.files.osm.tags import KINDS, Tags, is_running, is_yard

T = TypeVar("T", bound=Hashable)
Step = tuple[int, int]
"""From one node to the next."""


class Track(Curve):
    """Its length is in whole metres."""

    def __init__(self, number: int, nodes: list[int], junctions: Junctions) -> None:
        self.number, self.nodes, spots = number, nodes, junctions.extract.spots
        sizes = [max(metres(spots[a], spots[b]), 0.01) for a, b in pairwise(nodes)]
        self.length = max(2, round(sum(sizes)))
        scale = self.length / sum(sizes)
        along = [each * scale for each in accumulate(sizes, initial=0.0)]
        super().__init__([junctions.places[node] for node in nodes], along)
        legs = (junctions.legs[a][b] for a, b in pairwise(nodes))
        self.ways = [(way.tags, sign) for way, sign in legs]
        """The tags from each node to the next, and whether their way runs as the track does."""
        self.railway = self.mostly(lambda tags: tags["railway"])
        self.kind = KINDS[self.railway]
        self.running, self.yard = self.mostly(is_running), self.mostly(is_yard)

    def __hash__(self) -> int:
        return self.number

    def parts(self) -> Iterator[tuple[float, float, Tags, int]]:
        for (start, end), (tags, sign) in zip(pairwise(self.along), self.ways, strict=True):
            yield start, end, tags, sign

    def mostly(self, read: Callable[[Tags], T]) -> T:
        lengths: Counter[T] = Counter()
        for start, end, tags, _ in self.parts():
            lengths[read(tags)] += round(100 * (end - start))
        return lengths.most_common(1)[0][0]


class Run(NamedTuple):
    """A track, run towards its end (1) or its beginning (-1)."""

    track: Track
    sign: int

    @property
    def back(self) -> "Run":
        return Run(self.track, -self.sign)

    @property
    def first(self) -> int:
        return self.track.nodes[0 if self.sign > 0 else -1]

    @property
    def last(self) -> int:
        return self.track.nodes[-1 if self.sign > 0 else 0]

    def steps(self) -> Iterator[Step]:
        return pairwise(self.track.nodes[:: self.sign])

    def gone(self, position: float) -> float:
        """How far a position on the track is from where the run begins, and the reverse."""
        return position if self.sign > 0 else self.track.length - position


class Reached(NamedTuple):
    """The cost of coming to the start of a run, and the run before it, unless that is a source."""

    cost: float
    before: Run | None
    source: int


class Graph:
    """Of all the track, or of the `kept` steps, which are given both ways."""

    def __init__(self, junctions: Junctions, kept: Collection[Step] | None = None) -> None:
        self.junctions, self.extract = junctions, junctions.extract
        self._legs = {
            node: found
            for node, legs in junctions.legs.items()
            if (found := [each for each in legs if kept is None or (node, each) in kept])
        }
        self.tracks = [Track(i, nodes, junctions) for i, nodes in enumerate(self._chains())]
        self.runs = [Run(track, sign) for track in self.tracks for sign in (1, -1)]
        self.leaving: dict[int, list[Run]] = {}
        for run in self.runs:
            self.leaving.setdefault(run.first, []).append(run)
        self.onward: dict[Run, list[Run]] = {}
        """The straightest first."""
        for run in self.runs:
            turns = {each: self.turn(run, each) for each in self.leaving[run.last]}
            sizes = {each: abs(angle) for each, angle in turns.items() if angle is not None}
            self.onward[run] = sorted(sizes, key=sizes.__getitem__)

    def turn(self, run: Run, then: Run) -> float | None:
        before = run.track.nodes[-2 if run.sign > 0 else 1]
        after = then.track.nodes[1 if then.sign > 0 else -2]
        return self.junctions.turns.get((before, run.last, after))

    def before(self, run: Run) -> list[Run]:
        return [each.back for each in self.onward[run.back]]

    def at_junction(self, run: Run) -> bool:
        """Whether a run ends where other trains may come."""
        return len(self.leaving[run.last]) > 2 or bool(self.onward[run])

    def clear_range(self, run: Run) -> tuple[int, int]:
        """The part of a run that is clear of the junctions at its ends. It may be a point."""
        track = run.track
        low, high = (track.kind.clearance * self.at_junction(Run(track, sign)) for sign in (-1, 1))
        middle = min(max(track.length * low // (low + high or 1), 1), track.length - 1)
        ends = min(low, middle), max(track.length - high, middle)
        first, last = sorted(
            int(run.gone(end)) for end in (ends if low or high else (0, track.length))
        )
        return first, last

    def is_open(self, run: Run) -> bool:
        """Whether the map's track ends with a run, and has no buffer stop there."""
        return len(self.junctions.legs[run.last]) == 1 and not self.has_buffers(run)

    def has_buffers(self, run: Run) -> bool:
        """Whether a run ends at a mapped buffer stop."""
        tags = self.extract.tags.get(run.last, {})
        return tags.get("railway") == "buffer_stop" and not self.onward[run]

    @cached_property
    def grid(self) -> Grid[Track]:
        grid = Grid[Track]()
        for track in self.tracks:
            grid.add(track, track.points)
        return grid

    def _chains(self) -> Iterator[list[int]]:
        legs, turns, seen = self._legs, self.junctions.turns, set[Step]()
        ends = {n for n, to in legs.items() if len(to) != 2 or (to[0], n, to[1]) not in turns}
        for node in sorted(legs, key=lambda each: each not in ends):  # what is left are rings
            for other in legs[node]:
                if (node, other) in seen:
                    continue
                nodes = [node, other]
                while nodes[-1] not in ends and nodes[-1] != node:
                    nodes.append(next(each for each in legs[nodes[-1]] if each != nodes[-2]))
                seen.update(pairwise(nodes), pairwise(reversed(nodes)))
                if nodes[-1] == node:
                    half = len(nodes) // 2
                    yield from (nodes[: half + 1], nodes[half:])
                else:
                    yield nodes

    def explore(
        self, sources: Iterable[tuple[Run, float]], cost: Callable[[Run], float], limit: float
    ) -> dict[Run, Reached]:
        """The cheapest way to each run, from the ends of some runs, each with its cost so far."""
        queue: list[tuple[float, int, Run, Run | None, int]] = []
        order, reached = count(), dict[Run, Reached]()
        for source, (run, spent) in enumerate(sources):
            for then in self.onward[run]:
                heappush(queue, (spent, next(order), then, None, source))
        while queue and queue[0][0] <= limit:
            spent, _, run, before, source = heappop(queue)
            if run not in reached:
                reached[run] = Reached(spent, before, source)
                spent += cost(run)
                for then in self.onward[run]:
                    heappush(queue, (spent, next(order), then, run, source))
        return reached


def way_to(run: Run, reached: dict[Run, Reached]) -> list[Run]:
    """The runs after the source, up to and with this one."""
    runs = [run]
    while before := reached[runs[-1]].before:
        runs.append(before)
    return runs[::-1]
