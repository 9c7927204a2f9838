"""Lines with kilometre points. Each is measured along one way, and has the tracks beside it."""

from collections import Counter, deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from opsim.files.osm.graph import Graph, Run, Track
from opsim.files.osm.plane import Curve
from opsim.files.osm.power import Supply, is_unwired, supply
from opsim.files.osm.stands import printable
from opsim.files.osm.tags import Tags, gauges

BESIDE, JOINED, WIDEST = 60.0, 300.0, 600.0
"""How far from a line the ends of its tracks may be, without and with a track of it that joins
them, and how far their middles may be."""
OVERHANG = 3000.0
STRETCH, SLIP = 0.01, 15.0
"""A track's length on its line may differ from the true one by this share and these metres."""


class Line:
    def __init__(self, spine: Sequence[Run]) -> None:
        self.spine, self.name = spine, ""
        self.kind, self.gauge = (
            spine[0].track.kind,
            _gauge(max((r.track for r in spine), key=lambda t: t.length)),
        )
        self.nodes, along, points = (
            [spine[0].first],
            [0.0],
            [spine[0].track.points[:: spine[0].sign][0]],
        )
        self.places = {spine[0].first: 0}
        """The position of each node at which one of its tracks ends, in metres."""
        for run in spine:
            start = self.places[run.first]
            self.places[run.last] = start + run.track.length
            self.nodes += run.track.nodes[:: run.sign][1:]
            points += run.track.points[:: run.sign][1:]
            along += [start + run.gone(each) for each in run.track.along[:: run.sign][1:]]
        self.axis = Curve(points, along)
        self.length = self.places[spine[-1].last]
        self.tracks = [run.track for run in spine]
        self.supply = Supply([], [])
        self.apart = set[Track]()
        """The tracks beside it that are not its own only because their power differs."""

    def position(self, track: Track, along: float) -> float:
        """Of a place on one of its tracks, or beyond an end of it."""
        start, end = self.places[track.nodes[0]], self.places[track.nodes[-1]]
        inside = min(max(along, 0), track.length)
        return start + (end - start) * inside / track.length + (along - inside) * self.sign(track)

    def sign(self, track: Track) -> int:
        """1 if the km rise along a track."""
        return 1 if self.places[track.nodes[-1]] > self.places[track.nodes[0]] else -1

    def parts(self, tracks: Iterable[Track]) -> Iterator[tuple[float, float, Tags, int]]:
        """The tags from position to position, and whether their way runs towards rising km."""
        for track in tracks:
            for start, end, tags, sign in track.parts():
                low, high = sorted((self.position(track, start), self.position(track, end)))
                yield low, high, tags, sign * self.sign(track)

    def lengths(self, key: str) -> Counter[str]:
        """For how many metres it has each value of a tag."""
        lengths = Counter[str]()
        for low, high, tags, _ in self.parts(run.track for run in self.spine):
            lengths[printable(tags.get(key, ""))] += round(high - low)
        return lengths


class _Ends(NamedTuple):
    start: int
    end: int


def lay_lines(
    graph: Graph, tracks: Collection[Track], ways: Sequence[Sequence[Run]]
) -> dict[Track, Line]:
    """The line of each track. The longest of the trains' `ways` come first, and then the rest."""
    lines: dict[Track, Line] = {}

    def lay(spine: Sequence[Run]) -> None:
        line = Line(spine)
        lines.update(dict.fromkeys(line.tracks, line))
        for track in line.tracks:
            start, end = (line.places[track.nodes[i]] for i in (0, -1))
            line.supply.add(supply(graph, track, start, end, measured=True))
        _widen(graph, line, tracks, lines)

    while spines := [part for way in ways for part in _free_parts(graph, way, lines)]:
        lay(max(spines, key=lambda spine: sum(run.track.length for run in spine)))
    for track in sorted(
        tracks, key=lambda t: (t.yard, not t.running, is_unwired(t), -t.length, t.number)
    ):
        if track not in lines:
            nodes = {track.nodes[0], track.nodes[-1]}
            back, on = (_straight_on(graph, Run(track, s), nodes, tracks, lines) for s in (-1, 1))
            lay([*(run.back for run in reversed(back)), Run(track, 1), *on])
    return lines


def _free_parts(graph: Graph, way: Sequence[Run], lines: Collection[Track]) -> Iterator[list[Run]]:
    """The parts of a way that are on no line yet, and that neither turn back nor close a ring."""
    part, nodes = list[Run](), set[int]()
    for run in way:
        if part and (run.track in lines or run.last in nodes or run not in graph.onward[part[-1]]):
            yield part
            part, nodes = [], set()
        if run.track not in lines:
            part.append(run)
            nodes |= {run.first, run.last}
    if part:
        yield part


def _straight_on(
    graph: Graph, run: Run, nodes: set[int], tracks: Collection[Track], lines: Collection[Track]
) -> list[Run]:
    found, own = [], run.track
    while options := [
        each
        for each in graph.onward[run]
        if each.track in tracks and each.track not in lines and each.last not in nodes
        if _alike(each.track, own.kind.name, _gauge(own))
    ]:
        run = min(options, key=lambda each: _unlike(each.track, own))
        found.append(run)
        nodes.add(run.last)
    return found


def _unlike(track: Track, own: Track) -> tuple[bool, bool, bool]:
    return track.yard, not track.running, is_unwired(track) != is_unwired(own)


def _gauge(track: Track) -> int:
    return track.mostly(lambda tags: max(gauges(tags), default=0))


def _alike(track: Track, kind: str, gauge: int) -> bool:
    own = _gauge(track)
    return track.kind.name == kind and (not (own and gauge) or abs(own - gauge) <= 15)


def _widen(graph: Graph, line: Line, tracks: Collection[Track], lines: dict[Track, Line]) -> None:
    """Give a line the tracks that run beside it, and those that join them and keep near."""
    axis, reach = line.axis, min(50.0, line.length)
    points = list(axis.points)
    outwards = points[0] - axis.at(reach), points[-1] - axis.at(line.length - reach)
    before, after = (OVERHANG * each / (abs(each) or 1) for each in outwards)
    longer = Curve(
        [points[0] + before, *points, points[-1] + after],
        [-OVERHANG, *axis.along, line.length + OVERHANG],
    )
    pending = deque(graph.grid.near(points, BESIDE))
    while pending:
        track = pending.popleft()
        if track in lines or track not in tracks or not _alike(track, line.kind.name, line.gauge):
            continue
        if ends := _fit(graph, line, longer, track, lines):
            own = supply(graph, track, *ends, measured=False)
            if not line.supply.suits(own, track.length):
                line.apart.add(track)
                continue
            line.supply.add(own)
            line.places |= {track.nodes[0]: ends.start, track.nodes[-1]: ends.end}
            line.tracks.append(track)
            lines[track] = line
            pending += (run.track for i in (0, -1) for run in graph.leaving[track.nodes[i]])


def _fit(
    graph: Graph, line: Line, axis: Curve, track: Track, lines: dict[Track, Line]
) -> _Ends | None:
    """The positions of a track's ends on a line, if it can be one of that line's."""
    nodes, feet = (track.nodes[0], track.nodes[-1]), [axis.foot(track.points[i]) for i in (0, -1)]
    joined = any(node in line.places for node in nodes)
    start, end = (line.places.get(n, round(f.position)) for n, f in zip(nodes, feet, strict=True))
    if max(foot.distance for foot in feet) > (JOINED if joined else BESIDE):
        return None
    if not joined and (max(start, end) < 0 or min(start, end) > line.length):
        return None
    sign, size = 1 if end > start else -1, abs(end - start)
    if size < track.length / 2:
        return None
    if len(graph.leaving[nodes[1]]) == 1 and size > 0.8 * track.length:
        end = start + sign * track.length
    elif len(graph.leaving[nodes[0]]) == 1 and size > 0.8 * track.length:
        start = end - sign * track.length
    elif abs(size - track.length) > STRETCH * track.length + SLIP:
        return None
    if any(axis.foot(track.at(at)).distance > WIDEST for at in range(0, track.length, 500)):
        return None
    for run in (Run(track, 1), Run(track, -1)):
        for then in graph.onward[run]:
            if (
                lines.get(then.track) is line
                and then.sign * line.sign(then.track) != run.sign * sign
            ):
                return None
    return _Ends(start, end)
