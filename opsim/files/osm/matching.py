"""The way that a whole trip takes: one that a train can run, past all of its stations."""

from collections.abc import Iterator, Sequence
from functools import cache
from math import inf
from typing import NamedTuple

from opsim.files.gtfs.model import Mode
from opsim.files.osm.graph import Graph, Run, way_to
from opsim.files.osm.sides import Sides
from opsim.files.osm.stands import REACH, Stand, Stands, Station
from opsim.network.pathfinder import TURNING

FURTHER_REACH = 600.0
"""For a station that lies between two which are on the track."""
DETOUR, SLACK = 3.0, 3000.0
"""A way may cost so many times the straight distance, and so many metres more."""
NEAREST_EDGE = 500.0
"""A train begins or ends at its station if the extract's edge is nearer than this."""

OFF_TRACK, OTHER_KIND, OPPOSED = 1.5, 0.5, 0.2
"""The cost of a metre away from the track, on track for other trains, and against other trains."""
NO_PLATFORM, NO_ROOM, WRONG_SIDE, OTHER_STATION = 100.0, 150.0, 300.0, 500.0
"""The cost of a stop on a track with such a fault. Platforms are often mapped on one side only."""
POINTS, MOST_OPPOSED, ONE_WAY = 5.0, 200.0, 300.0
"""A one-way tag may be wrong, so a train runs against one rather than go far round."""

_TRACK_OF = {
    "rail": ({"rail", "narrow_gauge"}, {"light_rail", "subway", "monorail"}),
    "metro": ({"subway", "light_rail", "monorail"}, {"rail", "narrow_gauge"}),
    "tram": ({"tram", "light_rail"}, {"subway", "narrow_gauge", "rail", "monorail"}),
}
"""The track that is meant for each mode, and that which feeds and the map often mix up with it."""


class Stretch(NamedTuple):
    """Part of a run, by the distance from its start."""

    run: Run
    start: float
    end: float


Leg = list[Stretch]


class Halt(NamedTuple):
    stand: Stand
    sign: int

    @property
    def run(self) -> Run:
        return Run(self.stand.track, self.sign)

    @property
    def gone(self) -> float:
        return self.run.gone(self.stand.position)

    @property
    def turned(self) -> "Halt":
        return Halt(self.stand, -self.sign)


class Match(NamedTuple):
    """The way of a trip from its call number `first` on. `legs` lie between the `stands`, of which
    the first and the last may be edges of the extract."""

    first: int
    stands: list[Stand]
    legs: list[Leg]


class _Best(NamedTuple):
    """The cheapest way to a halt, and the halt before it."""

    cost: float
    before: Halt | None = None
    leg: Leg | None = None


class Matcher:
    """Later trips keep off the tracks that earlier ones run the other way, if they easily can."""

    def __init__(self, graph: Graph, sides: Sides, stands: Stands) -> None:
        self._graph, self._sides, self._stands = graph, sides, stands
        self._reluctance, self._candidates = cache(sides.reluctance), cache(self._find_candidates)
        self._is_barred = cache(sides.is_barred)
        self.used: set[Run] = set()

    def match(self, stations: Sequence[Station], mode: Mode) -> tuple[list[Match], list[str]]:
        """Each part of a trip that is on the track, and where it has no way between stations."""
        options = [self._options(station, mode, REACH) for station in stations]
        for i in range(1, len(stations) - 1):
            if options[i - 1] and options[i + 1] and not options[i]:
                options[i] = self._options(stations[i], mode, FURTHER_REACH)
        matches, breaks, first = [], [], 0
        while first < len(stations) - 1:
            layers = [{halt: _Best(cost) for halt, cost in options[first].items()}]
            for i in range(first + 1, len(stations)):
                if not (layers[-1] and options[i]):
                    break
                apart = stations[i - 1].spot.to(stations[i].spot)
                if not (layer := self._hop(layers[-1], options[i], mode, apart, i > first + 1)):
                    breaks.append(f"from {stations[i - 1].name} to {stations[i].name}")
                    break
                layers.append(layer)
            if len(layers) > 1:
                matches.append(self._whole(first, layers, stations, mode))
            first += len(layers)
        for match in matches:
            self.used.update(stretch.run for leg in match.legs for stretch in leg)
        return matches, breaks

    def is_near(self, station: Station, mode: Mode) -> bool:
        return bool(self._candidates(station, mode, REACH))

    def _options(self, station: Station, mode: Mode, reach: float) -> dict[Halt, float]:
        return {
            halt: cost + WRONG_SIDE * (self._sides.is_wrong(halt.run) or self._is_opposed(halt.run))
            for halt, cost in self._candidates(station, mode, reach).items()
        }

    def _find_candidates(self, station: Station, mode: Mode, reach: float) -> dict[Halt, float]:
        own, other = _TRACK_OF[mode.name]
        stands = self._stands.of(station, mode.length_m, reach)
        return {
            Halt(stand, sign): OFF_TRACK * stand.distance
            + NO_PLATFORM * (stand.platform is None)
            + NO_ROOM * (not stand.fits)
            + OTHER_STATION * (stand.track.railway in other)
            for stand in stands
            if stand.track.railway in own | other
            for sign in (1, -1)
        }

    def _cost(self, run: Run, mode: Mode, length: float | None = None) -> float:
        """Of a whole run, or of some length of it."""
        own, other = _TRACK_OF[mode.name]
        if run.track.railway not in own and run.track.railway not in other:
            return inf
        length = run.track.length if length is None else length
        share = 1 + self._reluctance(run) + OTHER_KIND * (run.track.railway in other)
        fixed = POINTS + ONE_WAY * self._is_barred(run)
        return length * share + fixed + self._is_opposed(run) * min(OPPOSED * length, MOST_OPPOSED)

    def _is_opposed(self, run: Run) -> bool:
        return run.back in self.used and run not in self.used

    def _hop(
        self,
        layer: dict[Halt, _Best],
        ends: dict[Halt, float],
        mode: Mode,
        apart: float,
        may_turn: bool,
    ) -> dict[Halt, _Best]:
        starts = [(halt, halt, best.cost) for halt, best in layer.items()]
        starts += [(halt, halt.turned, cost + TURNING) for halt, _, cost in starts if may_turn]
        sources = [
            (out.run, cost + self._cost(out.run, mode, out.stand.track.length - out.gone))
            for _, out, cost in starts
        ]
        least = min(best.cost for best in layer.values())
        limit = least + DETOUR * apart + SLACK + TURNING * may_turn
        reached = self._graph.explore(sources, lambda run: self._cost(run, mode), limit)
        found = {}
        for end, extra in ends.items():
            ways = [
                _Best(
                    cost + self._cost(end.run, mode, end.gone - out.gone),
                    came,
                    [Stretch(end.run, out.gone, end.gone)],
                )
                for came, out, cost in starts
                if out.run == end.run and out.gone < end.gone
            ]
            if there := reached.get(end.run):
                came, out, _ = starts[there.source]
                leg = _leg(out, way_to(end.run, reached), end.gone)
                ways.append(_Best(there.cost + self._cost(end.run, mode, end.gone), came, leg))
            if ways and (best := min(ways, key=lambda way: way.cost)).cost <= limit:
                found[end] = best._replace(cost=best.cost + extra)
        return found

    def _whole(
        self, first: int, layers: list[dict[Halt, _Best]], stations: Sequence[Station], mode: Mode
    ) -> Match:
        halts, legs = [min(layers[-1], key=lambda halt: layers[-1][halt].cost)], list[Leg]()
        for layer in reversed(layers[1:]):
            _, before, leg = layer[halts[0]]
            assert before and leg
            halts.insert(0, before)
            legs.insert(0, leg)
        stands, after = [halt.stand for halt in halts], first + len(layers)
        if first and (way := self._to_edge(halts[0].turned, stations[first - 1], mode, -1)):
            stands.insert(0, way[0])
            legs.insert(0, list(_reversed(way[1])))
        if after < len(stations) and (way := self._to_edge(halts[-1], stations[after], mode, 1)):
            stands.append(way[0])
            legs.append(way[1])
        return Match(first, stands, legs)

    def _to_edge(
        self, start: Halt, beyond: Station, mode: Mode, sign: int
    ) -> tuple[Stand, Leg] | None:
        """The way out of the extract towards a station. With -1, the way in, traced backwards."""
        graph, here = self._graph, start.stand.station.spot

        def cost(run: Run, length: float | None = None) -> float:
            return self._cost(run if sign > 0 else run.back, mode, length)

        rest = cost(start.run, start.stand.track.length - start.gone)
        limit = OFF_TRACK * here.to(beyond.spot)
        reached = graph.explore([(start.run, rest)], cost, limit)
        ends = {run: there.cost + cost(run) for run, there in reached.items()} | {start.run: rest}
        totals = {
            run: spent + OFF_TRACK * graph.extract.spots[run.last].to(beyond.spot)
            for run, spent in ends.items()
            if run.track.running and graph.is_open(run)
        }
        if not totals or totals[end := min(totals, key=totals.__getitem__)] > limit + NEAREST_EDGE:
            return None
        length = end.track.length - 0.5
        own = [Stretch(end, start.gone, length)]
        leg = own if end == start.run else _leg(start, way_to(end, reached), length)
        if length_of(leg) < NEAREST_EDGE:
            return None
        return self._stands.at_end(end, f"edge towards {beyond.name}"), leg


def length_of(leg: Leg) -> float:
    return sum(stretch.end - stretch.start for stretch in leg)


def _leg(start: Halt, runs: list[Run], end: float) -> Leg:
    whole = [Stretch(run, 0, run.track.length) for run in runs[:-1]]
    first = Stretch(start.run, start.gone, start.stand.track.length)
    return [first, *whole, Stretch(runs[-1], 0, end)]


def _reversed(leg: Leg) -> Iterator[Stretch]:
    for run, start, end in reversed(leg):
        yield Stretch(run.back, run.track.length - end, run.track.length - start)
