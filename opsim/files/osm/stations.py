"""The stations of the network: which tracks each has, and which of them each line lists."""

from collections import Counter
from collections.abc import Collection, Iterator

from opsim.files.dumping import Keys
from opsim.files.gtfs.gathering import SAME_STATION
from opsim.files.importing.notes import Notes
from opsim.files.importing.plan import unused
from opsim.files.osm.graph import Graph, Run, Track
from opsim.files.osm.lines import Line
from opsim.files.osm.plane import flat
from opsim.files.osm.profile import degrees, km
from opsim.files.osm.stands import Stand, Stands, Station, mapped_stations

FURTHEST = 50_000.0
"""How far beyond its ends a line looks for the next station."""
SHORT_NAME = 30
OWN_TRACK = 60.0
"""A station of the map is on the lines that pass within this much more than its nearest track."""


def all_stands(
    graph: Graph, finder: Stands, lines: dict[Track, Line], called_at: Collection[Stand]
) -> list[Stand]:
    """Those that the feed's trains use and those beside them, and those of the map's stations."""
    stands = list(called_at)
    served: dict[Station, set[Line]] = {}
    for stand in called_at:
        served.setdefault(stand.station, set()).add(lines[stand.track])
    taken = {(stand.station, stand.track) for stand in stands}
    for station, own in served.items():
        if not station.edge:
            others = (each for each in finder.of(station) if (station, each.track) not in taken)
            beside = {track for line in own for track in (*line.tracks, *line.apart)}
            stands += [each for each in others if each.track in beside and _will_do(each)]
    for station in mapped_stations(graph):
        if any(not each.edge and each.spot.to(station.spot) <= SAME_STATION for each in served):
            continue
        near = [each for each in finder.of(station) if each.track in lines]
        near = [each for each in near if _will_do(each)] or near
        if near and (not served or any(each.platform is not None for each in near)):
            kinds = {each.track.kind.name for each in near if each.platform is not None}
            near = [
                each
                for each in near
                if each.track.kind.name in (kinds or {near[0].track.kind.name})
            ]
            reach = near[0].distance + OWN_TRACK
            own = {
                lines[each.track]
                for each in near
                if each.distance <= reach or each.platform is not None
            }
            stands += [each for each in near if lines[each.track] in own]
    if not served:
        stands += _ends(graph, finder, lines, stands)
    return stands


def _will_do(stand: Stand) -> bool:
    has_platform = stand.platform is not None
    return stand.track.running or (stand.fits and (has_platform or not stand.track.yard))


def _ends(
    graph: Graph, finder: Stands, lines: dict[Track, Line], stands: list[Stand]
) -> list[Stand]:
    """Where running lines leave the extract. With too few stations, any end of track will do."""
    places: dict[Track, list[float]] = {}
    for stand in stands:
        places.setdefault(stand.track, []).append(stand.position)
    ends = [run for run in graph.runs if run.track in lines and not graph.at_junction(run)]
    chosen = [
        run
        for run in ends
        if run.track.running and graph.is_open(run)
        if all(
            run.track.length - run.gone(at) > SAME_STATION / 2 for at in places.get(run.track, ())
        )
    ]
    if len({stand.station for stand in stands}) + len(chosen) < 2:
        chosen = ends
    centre, found = graph.junctions.centre, []
    middle = sum(run.track.points[0] for run in ends) / max(len(ends), 1)
    for run in chosen:
        way = flat(graph.extract.spots[run.last], centre) - middle
        across = abs(way.real) > abs(way.imag)
        side = (
            ("east" if way.real > 0 else "west") if across else "north" if way.imag > 0 else "south"
        )
        found.append(finder.at_end(run, f"{side} edge"))
    return found


def give_names(graph: Graph, by_track: dict[Track, Line], stands: list[Stand]) -> None:
    """Make the stations' names differ. A line takes the map's name for it, if that is short and
    hardly any other line has it, or else the names of its end stations, or else its number."""
    taken = set[str]()
    for station in sorted({each.station: None for each in stands}, key=lambda each: each.edge):
        station.name = unused(station.name, taken)
    lines, listing, taken = dict.fromkeys(by_track.values()), Listing(graph, stands), set()
    everywhere = sum((line.lengths("name") for line in lines), Counter[str]())
    for line in lines:
        names = [each.name[:80] for each in listing.along(line) if not each.edge]
        ends = f"{names[0]} - {names[-1]}" if len(names) > 1 else ""
        (name, named), (ref, numbered) = (
            line.lengths(k).most_common(1)[0] for k in ("name", "ref")
        )
        name, ref = name * (named > line.length / 2), ref * (numbered > line.length / 2)
        if ends and (named < 0.8 * everywhere[name] or len(name) > max(SHORT_NAME, len(ends))):
            name = ""
        line.name = unused(
            name or ends or ref or (f"{names[0]} branch" if names else "line"), taken
        )


class Listing:
    """A line lists its own stations and the next beyond each end, so that it can be drawn."""

    def __init__(self, graph: Graph, stands: list[Stand]) -> None:
        self._graph, self._stands = graph, dict[Track, list[Stand]]()
        for stand in stands:
            self._stands.setdefault(stand.track, []).append(stand)
        self._all = list({stand.station: None for stand in stands})

    def along(self, line: Line) -> dict[Station, float]:
        """With their positions, in rising order."""
        found: dict[Station, float] = {}
        for track in line.tracks:
            for stand in self._stands.get(track, ()):
                found.setdefault(stand.station, line.position(track, stand.position))
        ends = (line.spine[0].back, 0, -1), (line.spine[-1], line.length, 1)
        for run, position, sign in ends:
            if beyond := self._next(run, found):
                found[beyond[0]] = position + sign * beyond[1]
        return dict(sorted(found.items(), key=lambda each: each[1]))

    def rows(self, line: Line, notes: Notes) -> Iterator[Keys]:
        found = self.along(line)
        if len(found) < 2:
            cause = "Lines that lead to fewer than two stations name the nearest, at a nominal km"
            notes.assume(cause, line.name)
            spot = self._graph.extract.spots[line.nodes[-1]]
            others = {each: spot.to(each.spot) for each in self._all if each not in found}
            for each in sorted(others, key=others.__getitem__)[: 2 - len(found)]:
                found[each] = line.length + others[each]
        last = None
        for station, at in found.items():
            last = round(at) if last is None else max(round(at), last + 1)
            yield {"name": station.name, "km": km(last)} | degrees(station.spot)

    def _next(self, end: Run, known: Collection[Station]) -> tuple[Station, float] | None:
        reached = self._graph.explore([(end, 0.0)], lambda run: run.track.length, FURTHEST)
        found = [
            (stand.station, there.cost + run.gone(stand.position))
            for run, there in reached.items()
            for stand in self._stands.get(run.track, ())
            if stand.station not in known
        ]
        return min(found, key=lambda each: each[1], default=None)
