"""The speed limits of each run: mapped, or estimated from its curves and the timetable."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from math import ceil, inf, sqrt

from opsim.files.gtfs.model import Mode
from opsim.files.gtfs.trains import describe
from opsim.files.osm import tags as tagged
from opsim.files.osm.graph import Graph, Run, Track
from opsim.files.osm.matching import Leg
from opsim.files.osm.stands import Stand
from opsim.files.osm.turnouts import diverging
from opsim.units import KMH

CURVE_KMH = 4.5
"""Times the root of the radius: the speed with 240 mm of cant and cant deficiency together."""
HIGH_SPEED_KMH, YARD_KMH, LEAST_KMH = 250, 25, 15
MARGIN = 1.04
"""What the time of a leg is taken to be, as a multiple of our rough figure for it."""
CELL = 20.0


@dataclass(slots=True)
class Limit:
    """By the distance from the start of its run, in whole metres."""

    start: int
    end: int
    kmh: float
    mapped: bool
    raised: bool = False


class Speeds:
    def __init__(self, graph: Graph, runs: Iterable[Run], stands: Iterable[Stand]) -> None:
        self._graph, self._stops = graph, dict[Track, set[int]]()
        for stand in stands:
            self._stops.setdefault(stand.track, set()).add(int(stand.position))
        self.limits = {run: self._limits(run) for run in runs}
        """Of the track alone. The speed of points belongs to a move, and `capped` adds it."""
        self._turning = {
            (out, came.back): kmh
            for node, legs in graph.leaving.items()
            for toe, leg, kmh in diverging(graph.junctions, node)
            for came in legs
            for out in legs
            if (next(came.steps())[1], next(out.steps())[1]) == (toe, leg)
        }
        """By the run that turns off, and the run before it."""

    def _limits(self, run: Run) -> list[Limit]:
        track, stops = run.track, sorted(self._stops.get(run.track, ()))
        mapped = [(a, b, tagged.speed(tags, sign * run.sign)) for a, b, tags, sign in track.parts()]
        known = [(a, b, kmh) for a, b, kmh in mapped if kmh]
        cuts = {0, track.length, *stops}
        cuts.update(round(b[0]) for a, b in pairwise(mapped) if a[2] != b[2])
        if len(known) < len(mapped):
            cuts.update(range(0, track.length, 2 * track.kind.chord))
        cells = []
        for low, high in pairwise(sorted(cuts)):
            middle = (low + high) / 2
            given = mapped[track.index(middle)][2]
            kmh = given or _estimate(track, middle, known)
            cells.append((low, high, (kmh, bool(given), bisect_right(stops, middle))))
        limits = []
        for (kmh, is_mapped, _), same in groupby(cells, key=lambda cell: cell[2]):
            group = list(same)
            start, end = sorted(int(run.gone(at)) for at in (group[0][0], group[-1][1]))
            limits.append(Limit(start, end, kmh, is_mapped))
        return limits[:: run.sign]

    def capped(
        self, before: Run | None, run: Run, after: Run | None
    ) -> Iterator[tuple[int, int, Limit, float]]:
        """The parts of a run between two others, each with its limit and the speed of the points
        that it turns off at. A neighbour that is not known may be any."""
        length = run.track.length
        reach = min(run.track.kind.clearance, length // 2)
        first = self._over_points(run, before)
        last = self._over_points(run.back, after.back if after else None)
        zones = (0, reach, first), (reach, length - reach, inf), (length - reach, length, last)
        for limit in self.limits[run]:
            for cap, same in groupby(zones, key=lambda zone: zone[2]):
                group = list(same)
                low, high = max(group[0][0], limit.start), min(group[-1][1], limit.end)
                if low < high:
                    yield low, high, limit, cap

    def _over_points(self, run: Run, before: Run | None) -> float:
        possible = self._graph.before(run)
        came = [before] if before in possible else possible
        return max((self._turning.get((run, each), inf) for each in came if each), default=inf)

    def along(self, leg: Leg) -> Iterator[tuple[float, Limit, float]]:
        """Each limit on a leg, with the length for which it holds and the speed of its points."""
        runs = [None, *(run for run, _, _ in leg), None]
        for i, (run, start, end) in enumerate(leg):
            for low, high, limit, cap in self.capped(runs[i], run, runs[i + 2]):
                if (length := min(end, high) - max(start, low)) > 0:
                    yield length, limit, cap

    def time(
        self, leg: Leg, train: Mode, least: float = 0, flying: tuple[bool, bool] = (False, False)
    ) -> float:
        """Roughly the shortest time, with no estimated limit under `least`. A train is at rest at
        each end that is not `flying`."""
        sizes, tops = list[float](), list[float]()
        slower: list[tuple[float, float]] = []  # each limit that the tail is in, and to where
        gone = 0.0
        for length, limit, cap in self.along(leg):
            top = (
                min(limit.kmh if limit.mapped else max(limit.kmh, least), cap, train.top_kmh) * KMH
            )
            cells = ceil(length / CELL)
            for _ in range(cells):
                slower = [each for each in slower if each[1] > gone]
                tops.append(min([top, *(each[0] for each in slower)]))
                sizes.append(length / cells)
                gone += length / cells
            slower.append((top, gone + train.length_m / 2))
        return _flat_out(sizes, tops, train, flying)

    def make_room(self, leg: Leg, train: Mode, seconds: float, flying: tuple[bool, bool]) -> None:
        """Raise the estimated limits of a leg until it can be run in time, or as far as helps."""
        wanted = max(seconds / MARGIN, self.time(leg, train, inf, flying) + 0.05)
        speeds = range(0, train.top_kmh + 10, 10)
        first = bisect_right(
            speeds, False, key=lambda kmh: self.time(leg, train, kmh, flying) <= wanted
        )
        for _, limit, _ in self.along(leg):
            if not limit.mapped and limit.kmh < speeds[first]:
                limit.kmh, limit.raised = speeds[first], True


def _estimate(track: Track, position: float, known: list[tuple[float, float, float]]) -> float:
    tags, kind = track.ways[track.index(position)][0], track.kind
    if known:
        usual = min(known, key=lambda each: abs((each[0] + each[1]) / 2 - position))[2]
    elif tagged.is_running(tags):
        usual = HIGH_SPEED_KMH if tags.get("highspeed") == "yes" else kind.kmh
    else:
        usual = min(YARD_KMH, kind.siding_kmh) if tagged.is_yard(tags) else kind.siding_kmh
    radius = min(track.radius(position + step * kind.chord / 2, kind.chord) for step in (-1, 1))
    return (
        usual if radius == inf else min(usual, max(LEAST_KMH, CURVE_KMH * sqrt(radius) // 10 * 10))
    )


def _flat_out(
    sizes: list[float], tops: list[float], train: Mode, flying: tuple[bool, bool]
) -> float:
    stock = describe(train)
    power, braking = (float(str(stock[key])) for key in ("power_kw", "braking_ms2"))
    mass = 1.08 * train.mass_t
    speeds = [tops[0] * flying[0], *map(min, pairwise(tops)), tops[-1] * flying[1]]
    for i in reversed(range(len(sizes))):
        speeds[i] = min(speeds[i], sqrt(speeds[i + 1] ** 2 + 2 * braking * sizes[i]))
    time = 0.0
    for i, size in enumerate(sizes):
        speed, kmh = speeds[i], speeds[i] / KMH
        drag = (10 * train.mass_t + train.mass_t / 10 * kmh + 0.4 * kmh**2) / 1000 / mass
        pull = min(train.acceleration, power / mass / max(speed, 1)) - drag
        speeds[i + 1] = min(speeds[i + 1], sqrt(speed**2 + 2 * max(pull, 0) * size))
        time += 2 * size / max(speed + speeds[i + 1], 1)
    return time
