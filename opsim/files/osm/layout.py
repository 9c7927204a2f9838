"""The tracks and their signals as the `layout` of a network file."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import groupby
from typing import NamedTuple

from opsim.files.dumping import Keys
from opsim.files.importing.layout import Layout, Way
from opsim.files.importing.notes import Notes
from opsim.files.importing.plan import Move, Piece, Point, TrackPlan, unused
from opsim.files.network.layout import block_name
from opsim.files.osm.graph import Graph, Run, Track
from opsim.files.osm.lines import Line
from opsim.files.osm.profile import Profile, km
from opsim.files.osm.sides import Sides
from opsim.files.osm.signals import Signal
from opsim.files.osm.speeds import Speeds
from opsim.files.osm.stands import USUAL_PLATFORM, Stand, Station

UNUSED, DIVERGING = 0.2, 30.0
"""The penalty for a metre that no train of the feed takes, and for turning off at points."""
LONGEST_STATION = 2000
NEAR_BUFFERS = 4
"""In lengths of the usual train. Buffers that are further from a station make no dead end."""


@dataclass
class Railway:
    """All that is known of the track that is kept."""

    graph: Graph
    sides: Sides
    runs: set[Run]
    used: set[Run]
    """Those that the trains of the feed take."""
    contrary: set[Run]
    lines: dict[Track, Line]
    stands: list[Stand]
    called_at: dict[Stand, int]
    """With the length of the longest train of the feed that calls there."""
    speeds: Speeds
    signals: dict[Run, list[Signal]]


class _Post(NamedTuple):
    id: str
    absolute: bool


class Plan(TrackPlan):
    """A track's name begins with its line and its number there, as scenarios expect."""

    def __init__(self, railway: Railway) -> None:
        self._railway, graph, taken = railway, railway.graph, set[str]()
        self._labels = {
            track: f"{line.name}/{self._number(track)}" for track, line in railway.lines.items()
        }
        self.names = {
            track: unused(
                f"{self._labels[track]} from {min(self._kms(track, 0, track.length)):.3f}", taken
            )
            for track in railway.lines
        }
        self.tracks = {name: track for track, name in self.names.items()}
        self.lengths = {name: track.length for name, track in self.tracks.items()}
        self.signals = dict(self._posts())
        cuts = {n: {0.0, t.length, *graph.clear_range(Run(t, 1))} for n, t in self.tracks.items()}
        for at in self.signals:
            cuts[at.track].add(at.position)
        self.cuts, self.buffers = {name: sorted(each) for name, each in cuts.items()}, {}
        self.links = {
            self.point(run, run.track.length): [
                Move(piece)
                for then in graph.onward[run]
                if then in railway.runs and (piece := self.piece(self.point(then, 0)))
            ]
            for run in graph.runs
            if run in railway.runs
        }
        switches = [
            (
                f"{graph.junctions.kinds.get(node, 'joint')} {node}",
                [self.point(run, 0).turned() for run in runs if run.track in self.names],
            )
            for node, runs in graph.leaving.items()
            if any(graph.at_junction(run.back) for run in runs)
        ]
        self.divide(switches, self._section)

    def point(self, run: Run, gone: float) -> Point:
        return Point(self.names[run.track], run.gone(gone), run.sign)

    def run(self, piece: Piece) -> Run:
        return Run(self.tracks[piece.track], piece.entry.sign)

    def _kms(self, track: Track, *positions: float) -> list[float]:
        return [km(self._railway.lines[track].position(track, at)) for at in positions]

    def _number(self, track: Track) -> int:
        """1 towards rising km or both ways, 2 towards falling km, and 3 off the running lines."""
        railway = self._railway
        rising = Run(track, railway.lines[track].sign(track))
        if not (track.running or rising in railway.used or rising.back in railway.used):
            return 3
        return 1 if rising in railway.runs and rising not in railway.contrary else 2

    def _section(self, piece: Piece) -> str:
        track = self.tracks[piece.track]
        low, high = sorted(self._kms(track, piece.start, piece.end))
        return f"{self._labels[track]} {low:.3f}-{high:.3f}"

    def _posts(self) -> Iterator[tuple[Point, _Post]]:
        for run, signals in self._railway.signals.items():
            rising = run.sign == self._railway.lines[run.track].sign(run.track)
            for signal in signals:
                at = self.point(run, signal.gone)
                (where,) = self._kms(run.track, at.position)
                place = f"{self._labels[run.track]} {where:.3f}{'+' if rising else '-'}"
                name = f"{place} {signal.ref if signal.mapped else 'est.'}".strip()
                yield (
                    at,
                    _Post(name, signal is signals[-1] and self._railway.graph.at_junction(run)),
                )


class TrackLayout(Layout):
    def __init__(self, railway: Railway, profiles: dict[Line, Profile], notes: Notes) -> None:
        self._own = Plan(railway)
        super().__init__(self._own, notes)
        self._railway, self._profiles, self._assume = railway, profiles, notes.assume
        self._stands: dict[Track, list[Stand]] = {}
        for stand in railway.stands:
            self._stands.setdefault(stand.track, []).append(stand)

    def document(self, turnbacks: Collection[str]) -> Keys:
        railway, plan = self._railway, self._own
        starts = list(plan.signals)
        for run in railway.signals:
            if railway.runs.isdisjoint(railway.graph.before(run)):
                starts.append(plan.point(run, 0))
        ways = [way for at in starts if (first := plan.piece(at)) for way in self._ways(first)]
        served = {piece.rising for way in ways for piece in way.pieces}
        layout = self.signalled(ways) | {"platforms": list(self._platforms(served))}
        for block in layout["blocks"]:
            if "to" in block and block["name"] == block_name(block["from"], block["to"]):
                del block["name"]
        return layout | ({"turnbacks": sorted(turnbacks)} if turnbacks else {})

    def _ways(self, first: Piece) -> Iterator[Way]:
        """The best way to each signal or end of track that comes next."""
        plan, seen = self._own, set[Piece]()
        queue: list[tuple[float, tuple[Piece, ...]]] = [(0.0, (first,))]
        while queue:
            cost, pieces = heappop(queue)
            if (last := pieces[-1]) in seen:
                continue
            seen.add(last)
            if last.exit in plan.signals or not (moves := plan.moves(last.exit)):
                yield Way(pieces)
                continue
            for onto, _, _ in moves:
                step = abs(onto.end - onto.start) + self._penalty(last, onto)
                heappush(queue, (cost + step, (*pieces, onto)))

    def _penalty(self, before: Piece, piece: Piece) -> float:
        railway, came, run = self._railway, self._own.run(before), self._own.run(piece)
        share = railway.sides.reluctance(run) + UNUSED * (
            bool(railway.used) and run not in railway.used
        )
        diverges = run != came and run != railway.graph.onward[came][0] and run not in railway.used
        return share * abs(piece.end - piece.start) + DIVERGING * diverges

    def place(self, track: str, position: float) -> tuple[str, float]:
        line = self._railway.lines[own := self._own.tracks[track]]
        return line.name, km(line.position(own, position))

    def limits(self, piece: Piece, way: Way) -> Iterator[tuple[float, float, float | None]]:
        run = self._own.run(piece)
        line, parts = self._railway.lines[run.track], list[tuple[float, float, float | None]]()
        runs = [None, *(each for each, _ in groupby(map(self._own.run, way.pieces))), None]
        index = runs.index(run)
        for first, last, limit, cap in self._railway.speeds.capped(
            runs[index - 1], run, runs[index + 1]
        ):
            low, high = max(first, run.gone(piece.start)), min(last, run.gone(piece.end))
            if low < high:
                start, end = run.gone(low), run.gone(high)
                top = self._profiles[line].highest(
                    *(line.position(run.track, at) for at in (start, end))
                )
                own = kmh if (kmh := min(limit.kmh, cap)) < top else None
                if parts and parts[-1][2] == own:
                    start = parts.pop()[0]
                parts.append((start, end, own))
        return iter(parts)

    def traits(self, way: Way) -> Keys:
        pieces = way.pieces
        befores = (pieces[0], *pieces[:-1])
        traits = {
            "room_m": self._room(way),
            "penalty_m": round(sum(map(self._penalty, befores, pieces)) + self._spare_bay(way)),
            "contrary": any(self._own.run(piece) in self._railway.contrary for piece in pieces),
        }
        return {key: value for key, value in traits.items() if value}

    def _spare_bay(self, way: Way) -> float:
        """A stand clear of the buffers makes a shorter journey, which must not draw the feed's
        trains from the tracks that they were matched to."""
        railway = self._railway
        first, last = self._own.run(way.pieces[0]), self._own.run(way.pieces[-1])
        ends = (first, first.back), (last, last)
        spare = any(run not in railway.used and railway.graph.has_buffers(to) for run, to in ends)
        return USUAL_PLATFORM * bool(railway.used and spare)

    def _room(self, way: Way) -> float:
        """The length clear of the points, if a way leads over them to a station's track or begins
        at the end of one."""
        first, last = way.pieces[0], way.pieces[-1]
        run = self._own.run(last)
        if first.track == last.track and first.entry in self._own.signals:
            return 0
        low, end = self._railway.graph.clear_range(run)[0], run.gone(last.end)
        stands = (each for each in self._stands.get(run.track, ()) if not each.station.edge)
        calls = sum(low < run.gone(stand.position) < end for stand in stands)
        return end - low if calls == 1 and end - low <= LONGEST_STATION else 0

    def _dead_end(self, stand: Stand) -> int | None:
        """The longest train that has room, if buffers come soon after a stand."""
        graph, track = self._railway.graph, stand.track
        others = [each.position for each in self._stands[track] if each.station != stand.station]
        gaps = [
            track.length - run.gone(stand.position)
            for run in (Run(track, 1), Run(track, -1))
            if graph.has_buffers(run)
            if all(run.gone(at) <= run.gone(stand.position) for at in others)
        ]
        if not gaps or min(gaps) > max(NEAR_BUFFERS * track.kind.train, stand.platform or 0):
            return None
        low, high = graph.clear_range(Run(track, 1))
        return min(max(int(min(2 * min(gaps), high - low)), 1), 10_000)

    def _platforms(self, served: set[Piece]) -> Iterator[Keys]:
        railway, plan = self._railway, self._own
        mapped = Counter(each.station for each in railway.stands if each.platform is not None)
        taken: dict[Station, set[str]] = {}
        seen = set[tuple[Station, str, Line]]()
        for stand in sorted(railway.stands, key=lambda each: not each.ref):
            station, track, line = stand.station, stand.track, railway.lines[stand.track]
            cuts = plan.cuts[name := plan.names[track]]
            piece = plan.piece(Point(name, max(at for at in cuts if at < stand.position), 1))
            if piece not in served or (key := (station, plan.sections[piece], line)) in seen:
                continue
            seen.add(key)
            names = taken.setdefault(station, set())
            number = next(str(n) for n in range(1, len(names) + 2) if str(n) not in names)
            low, high = railway.graph.clear_range(Run(track, 1))
            length = round(stand.platform or min(high - low, USUAL_PLATFORM))
            called = stand in railway.called_at
            row = {
                "station": station.name,
                "track": unused(stand.ref or number, names),
                "section": plan.sections[piece],
                "line": line.name,
                "km": self.place(name, stand.position)[1],
                "length_m": min(max(length, track.kind.train * called, 1), 10_000),
            }
            if room := self._dead_end(stand):
                if (train := railway.called_at.get(stand, 0)) > room:
                    cause = "Dead ends that are too short for the estimated trains are lengthened"
                    self._assume(cause, f"{station.name} {row['track']} from {room} to {train} m")
                row |= {"length_m": max(room, train), "dead_end": True}
            # One platform on a double track more likely means that the other is not mapped.
            if stand.platform is None and mapped[station] > track.running and not called:
                row["passengers"] = False
            yield row
