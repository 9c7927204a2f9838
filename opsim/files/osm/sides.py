"""The usual running direction of each track, and what it costs a train to take a run."""

from collections import Counter
from functools import cache
from itertools import pairwise

from opsim.files.osm.graph import Graph, Run, Step, Track
from opsim.files.osm.plane import turn
from opsim.files.osm.tags import only_way, usual_way

BESIDE = 30.0
"""Tracks that are no further apart than this, and parallel, make a double track."""
MOST_SAMPLES = 12

SIDING, YARD, WRONG_WAY, BARRED = 0.1, 0.5, 0.3, 3.0
"""What a train would rather go further by, as a share of the length, than take such a track."""


class Sides:
    """Where the map gives no direction, trains keep to the `side` that is given, or else to that
    which they keep elsewhere on such track, or else to the right."""

    def __init__(self, graph: Graph, side: str | None) -> None:
        self._wrong, self._barred = set[Step](), set[Step]()
        self.share = cache(self._share)
        self.guessed: dict[Step, str] = {}
        """The side that was assumed, for each step whose usual direction is not mapped."""
        lies = {track: _lie(graph, track) for track in graph.tracks if track.running}
        votes, untold = Counter[str](), []
        for track in graph.tracks:
            told = False
            for (a, b), (start, end, tags, sign) in zip(
                pairwise(track.nodes), track.parts(), strict=True
            ):
                told |= (usual := usual_way(tags)) is not None
                if usual:
                    self._wrong.add(against := (b, a) if usual == sign else (a, b))
                    votes[track.kind.name] += round(end - start) * usual * sign * lies.get(track, 0)
                    if only_way(tags):
                        self._barred.add(against)
            if not told and lies.get(track):
                untold.append(track)
        for track in untold:
            hand = side or ("left" if votes[track.kind.name] < 0 else "right")
            against_usual = Run(track, lies[track] * (1 if hand == "left" else -1))
            self._wrong.update(against_usual.steps())
            self.guessed |= dict.fromkeys(against_usual.steps(), hand)

    def _share(self, run: Run) -> float:
        """How much of a run is against the usual direction."""
        sizes = [b - a for a, b in pairwise(run.track.along)][:: run.sign]
        steps = zip(run.steps(), sizes, strict=True)
        return sum(size for step, size in steps if step in self._wrong) / run.track.length

    def is_wrong(self, run: Run) -> bool:
        return self.share(run) > self.share(run.back)

    def is_barred(self, run: Run) -> bool:
        return not self._barred.isdisjoint(run.steps())

    def reluctance(self, run: Run) -> float:
        """The share of its length that a run costs besides that length."""
        kind = YARD if run.track.yard else 0 if run.track.running else SIDING
        return kind + WRONG_WAY * self.is_wrong(run) + BARRED * self.is_barred(run)


def _lie(graph: Graph, track: Track) -> int:
    """1 if a track is mostly the right-hand one of several, seen along it; -1 if the left; or 0."""
    samples, votes = min(MOST_SAMPLES, track.length // 100 + 1), 0
    for i in range(samples):
        position = track.length * (i + 0.5) / samples
        here, heading, sides = track.at(position), track.heading(position), set[int]()
        for other in graph.grid.near([here], BESIDE):
            if other is not track and other.running and other.railway == track.railway:
                foot = other.foot(here)
                parallel = abs(abs(turn(heading, other.heading(foot.position))) - 90) > 75
                if parallel and 1 < foot.distance < BESIDE and not foot.beyond:
                    sides.add(1 if turn(heading, other.at(foot.position) - here) > 0 else -1)
        votes += sum(sides)
    return (votes > samples / 2) - (votes < -samples / 2)
