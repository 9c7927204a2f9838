"""The places whose occupancy is measured, and each train's use of them."""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from math import inf
from typing import Literal, NamedTuple

from networkx.utils import UnionFind

from opsim.analysis.blocking import Hold, blocking_times, holds
from opsim.analysis.passings import Passing, extents, passings
from opsim.network.model import Network
from opsim.simulation.history import History

_STATION_END = re.compile(r"(.* (?:rising|falling)) (?:points|crossing|junction) ")


@dataclass(frozen=True, eq=False)
class Passage:
    """One train through one place, which it enters at `time`."""

    train: str
    time: float
    holds: Sequence[Hold]


@dataclass(eq=False)
class Place:
    """A line section or a station throat. `cuts` says why a section ends where it does."""

    name: str
    kind: Literal["line", "single track", "throat"]
    cuts: str = ""
    passages: list[Passage] = field(default_factory=list)


class _Link(NamedTuple):
    """The way between two neighbouring stations by one running track, in either direction."""

    stations: frozenset[str]
    track: Hashable


class _Run:
    """A train's stations, and its holds with where each lies."""

    def __init__(self, network: Network, history: History) -> None:
        self.name, self.stations = history.service.name, passings(network, history)
        places = extents(history)
        self.holds = [(each, *places[each.step, each.section]) for each in holds(network, history)]
        self.links: list[_Link] = []

    def between(self, low: float, high: float) -> list[Hold]:
        return [hold for hold, start, end in self.holds if start < high and end > low]


def line_sections(network: Network, histories: Sequence[History]) -> list[Place]:
    """Each running track, cut where trains can change order and where the set of trains changes.

    A single line is never cut at a halt, since one train shuts out the other direction on all of
    it. The tracks of a station with loops belong to no section.
    """
    runs = [_Run(network, history) for history in histories]
    loops = {
        station
        for station, berths in network.berths.items()
        if len({each.track for each in berths}) > max(each.line.tracks for each in berths)
    }
    spare = {each.platform.section for station in loops for each in network.berths[station]}
    joined = _joined(network, runs, loops)
    places: dict[Hashable, Place] = {}
    stations: dict[Place, list[list[Passing]]] = {}
    for run in runs:
        first, last = 0, len(run.links)
        for i in range(1, last + 1):
            section = joined[run.links[first]]
            if (
                i < last
                and joined[run.links[i]] == section
                and run.stations[i].station not in loops
            ):
                continue
            low = run.stations[first].distance if first else -inf
            held = run.between(low, run.stations[i].distance if i < last else inf)
            place = places.setdefault(section, Place("", "line"))
            kept = [hold for hold in held if hold.section not in spare]
            place.passages.append(Passage(run.name, run.stations[first].time, kept))
            stations.setdefault(place, []).append(run.stations[first : i + 1])
            first = i
    names: dict[str, int] = {}
    for place, ways in stations.items():
        _describe(network, place, ways, loops)
        names[place.name] = names.get(place.name, 0) + 1
        if names[place.name] > 1:
            place.name += f", track {ways[0][0].berth.track} ({names[place.name]})"
    return list(places.values())


def _joined(network: Network, runs: list[_Run], loops: set[str]) -> "UnionFind[_Link]":
    """Give each run its links, and gather the links into sections."""
    in_station = set(_points(network)) | {
        section
        for block in network.blocks.values()
        if block.room < inf
        for section in block.spans[-1].sections
    }
    skipped = in_station | network.opposites.keys()
    tracks: UnionFind[int] = UnionFind()
    plain: dict[tuple[_Run, int], int] = {}
    for run in runs:
        for i, (a, b) in enumerate(pairwise(run.stations)):
            held = run.between(a.distance, b.distance)
            if sections := [each.section for each in held if each.section not in skipped]:
                tracks.union(*sections)
                plain[run, i] = sections[0]
    users: dict[_Link, set[str]] = {}
    for run in runs:
        for i, (a, b) in enumerate(pairwise(run.stations)):
            track = tracks[plain[run, i]] if (run, i) in plain else a.station
            run.links.append(_Link(frozenset((a.station, b.station)), track))
            users.setdefault(run.links[-1], set()).add(run.name)
    joined: UnionFind[_Link] = UnionFind()
    for run in runs:
        for (before, after), at in zip(pairwise(run.links), run.stations[1:], strict=False):
            single = at.berth.line.tracks == 1 and before.track == after.track
            same = users[before] == users[after] and before.stations != after.stations
            if at.station not in loops and (single or same):
                joined.union(before, after)
    return joined


def _describe(network: Network, place: Place, ways: list[list[Passing]], loops: set[str]) -> None:
    links = dict.fromkeys((a.station, b.station) for way in ways for a, b in pairwise(way))
    neighbours: dict[str, set[str]] = {}
    for a, b in links:
        neighbours.setdefault(a, set()).add(b)
        neighbours.setdefault(b, set()).add(a)
    ends = [station for station, others in neighbours.items() if len(others) == 1]
    ends = ends or [ways[0][0].station] * 2
    single = all(any(each.berth.line.tracks == 1 for each in way) for way in ways) and any(
        hold.section in network.opposites for hold in place.passages[0].holds
    )
    if single or any((b, a) in links for a, b in links):
        place.kind = "single track"
    place.name = (" to " if place.kind == "line" else " – ").join(ends)
    place.cuts = "; ".join(f"{end}: {_why_cut(network, end, loops)}" for end in ends)


def _why_cut(network: Network, station: str, loops: set[str]) -> str:
    lines = {each.line for each in network.berths[station]}
    outer = {each.name for line in lines for each in line.stations[:1] + line.stations[-1:]}
    if len(lines) == 1 and station in outer:
        return "the line ends"
    return "trains can change order" if station in loops else "the set of trains changes"


def throats(network: Network, histories: Sequence[History]) -> list[Place]:
    """The points at each end of a station. Each move over them is a passage."""
    throat_of = _points(network)
    places: dict[str, Place] = {}
    for history in histories:
        moves = [hold for hold in holds(network, history) if hold.section in throat_of]
        times = blocking_times(network, history) if moves else []
        entered = {each.step: each.entered for each in times}
        for (step, name), held in groupby(moves, lambda hold: (hold.step, throat_of[hold.section])):
            move = Passage(history.service.name, entered[step], list(held))
            places.setdefault(name, Place(name, "throat")).passages.append(move)
    return list(places.values())


def _points(network: Network) -> dict[int, str]:
    """The name of the throat that each section of points is in."""
    groups: UnionFind[int] = UnionFind()
    for sections in _moves(network):
        groups.union(*sections)
    found: dict[int, str] = {}
    for group in groups.to_sets():
        names = sorted(network.sections[section] for section in group)
        end = _STATION_END.match(names[0])
        name = f"{end[1]} throat" if end else names[0]
        found |= dict.fromkeys(group, name)
    return found


def _moves(network: Network) -> Iterator[tuple[int, ...]]:
    for block in network.blocks.values():
        to_buffers = len(block.spans) == 1 and not network.ahead(block)
        if block.route and not to_buffers:
            yield block.spans[0].sections
