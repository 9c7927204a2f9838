"""Where a line has power. All its tracks share that, so a track that differs cannot be one."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from opsim.files.osm.graph import Graph, Run, Track
from opsim.files.osm.tags import Tags
from opsim.network.corridors import RUN_OFF

Range = tuple[float, float]

STAGGER = 50.0
"""The wires of two tracks of a line may end so far apart, or a tenth of a track if that is less."""


def wired(tags: Tags) -> bool | None:
    """None if the map does not say."""
    return tags["electrified"] != "no" if "electrified" in tags else None


def is_unwired(track: Track) -> bool:
    return track.mostly(wired) is False


class Supply(NamedTuple):
    """The positions on a line at which tracks must have power, and those where they have none."""

    live: list[Range]
    dead: list[Range]

    def add(self, other: "Supply") -> None:
        self.live[:] = joined(sorted(self.live + other.live))
        self.dead[:] = joined(sorted(self.dead + other.dead))

    def suits(self, other: "Supply", length: float) -> bool:
        differs = overlap(self.live, other.dead) + overlap(self.dead, other.live)
        return differs <= min(STAGGER, length / 10)

    def gaps(self) -> list[Range]:
        """Where two tracks differ, there is power."""
        return joined(part for each in self.dead for part in _outside(each, self.live))


def supply(graph: Graph, track: Track, start: float, end: float, measured: bool) -> Supply:
    """Of a track that lies between two positions. Where the map is silent it has power if its line
    is `measured` along it or it links two wired tracks, and otherwise asks for nothing."""
    ends = Run(track, -1), Run(track, 1)
    links = all(any(_begins_wired(then) for then in graph.onward[run]) for run in ends)
    live, dead, scale = list[Range](), list[Range](), (end - start) / track.length
    for low, high, tags, _ in track.parts():
        a, b = sorted((start + low * scale, start + high * scale))
        if wired(tags) is False:
            dead.append((a, b))
        elif wired(tags) or measured or links:
            live.append((a, b))
    # The last block of a track goes on beyond its end, and a gap there would shut it to trains.
    for run, at, other in zip(ends, (start, end), (end, start), strict=True):
        if not graph.onward[run] and _begins_wired(run.back):
            live.append((at, at + RUN_OFF) if at > other else (at - RUN_OFF, at))
    return Supply(joined(sorted(live)), joined(sorted(dead)))


def _begins_wired(run: Run) -> bool:
    return bool(wired(run.track.ways[0 if run.sign > 0 else -1][0]))


def overlap(first: Iterable[Range], second: list[Range]) -> float:
    return sum(max(min(b, d) - max(a, c), 0) for a, b in first for c, d in second)


def _outside(whole: Range, others: list[Range]) -> Iterator[Range]:
    low, high = whole
    for start, end in others:
        if start < high and end > low:
            yield low, max(start, low)
            low = end
    yield low, max(high, low)


def joined(ranges: Iterable[Range]) -> list[Range]:
    """Ranges in rising order, in whole metres, with those that touch made one."""
    found: list[Range] = []
    for low, high in ((round(low), round(high)) for low, high in ranges):
        if found and low <= found[-1][1]:
            found[-1] = found[-1][0], max(high, found[-1][1])
        elif high > low:
            found.append((low, high))
    return found
