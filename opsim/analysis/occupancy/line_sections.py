"""The line sections whose occupancy is measured, and each trip's passage through them."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from networkx.utils import UnionFind

from opsim.analysis.blocking import Hold, holds
from opsim.analysis.occupancy.cuts import Cut, cuts, tracks_apart
from opsim.analysis.occupancy.ordering import Visitor, in_order
from opsim.analysis.occupancy.passages import Passage, Place, Shape
from opsim.analysis.occupancy.throats import points
from opsim.analysis.occupancy.trips import Trip
from opsim.analysis.passings import extents, passings
from opsim.network.model import Berth, Network
from opsim.simulation.history import History


class _Link(NamedTuple):
    """The way between two neighbouring stations by one running track, in either direction."""

    stations: frozenset[str]
    track: Hashable


class _Run:
    """A trip's stations, and its holds with where each lies."""

    def __init__(self, network: Network, history: History) -> None:
        self.stations = passings(network, history)
        places = extents(history)
        self.holds = [(each, *places[each.step, each.section]) for each in holds(network, history)]
        self.links: list[_Link] = []

    def between(self, low: float, high: float) -> list[Hold]:
        return [hold for hold, start, end in self.holds if start < high and end > low]


class _Stretch(NamedTuple):
    """A run's way through one section, and when it comes to each link of it."""

    section: Hashable
    shape: Shape
    times: dict[Hashable, float]


def line_sections(network: Network, trips: Sequence[Trip]) -> list[Place]:
    """Each running track that trains use, from one cut to the next.

    A single line is cut only at loops, since one train shuts out the other direction on all of it.
    """
    runs = {each: _Run(network, each) for each in dict.fromkeys(trip.history for trip in trips)}
    ends = cuts(network)
    joined, apart = _joined(network, list(runs.values()), ends), tracks_apart(network, ends)
    stretches = {each: list(_stretches(run, joined, ends, apart)) for each, run in runs.items()}
    visitors: dict[Hashable, list[Visitor]] = {}
    for train, history, later in sorted(trips, key=lambda each: (each.later, each.train)):
        for section, shape, times in stretches[history]:
            passage = Passage(train, later + next(iter(times.values())), shape)
            visitors.setdefault(section, []).append(Visitor(passage, times, later))
    places, names = [], dict[str, int]()
    for each in visitors.values():
        places.append(place := _described(network, each, ends))
        names[place.name] = names.get(place.name, 0) + 1
        if names[place.name] > 1:
            track = each[0].passage.shape.stations[0].track
            place.name += f", track {track} ({names[place.name]})"
    return places


def _stretches(
    run: _Run, joined: "UnionFind[_Link]", ends: dict[str, Cut], apart: set[int]
) -> Iterator[_Stretch]:
    first, last = 0, len(run.links)
    for i in range(1, last + 1):
        section, cut = joined[run.links[first]], ends.get(run.stations[i].station)
        if i < last and joined[run.links[i]] == section and not (cut and cut.apart):
            continue
        way = run.stations[first : i + 1]
        held = run.between(
            way[0].distance if first else -inf, way[-1].distance if i < last else inf
        )
        kept = (hold for hold in held if hold.section not in apart)
        shape = Shape.of(kept, way[0].time, (each.berth for each in way))
        times: dict[Hashable, float] = {}
        for link, at in zip(run.links[first:i], way, strict=False):
            times.setdefault(link, at.time)
        yield _Stretch(section, shape, times)
        first = i


def _joined(network: Network, runs: list[_Run], ends: dict[str, Cut]) -> "UnionFind[_Link]":
    """Give each run its links, and gather the links into sections."""
    in_station = set(points(network)) | {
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
    joined: UnionFind[_Link] = UnionFind()
    for run in runs:
        for i, (a, b) in enumerate(pairwise(run.stations)):
            track = tracks[plain[run, i]] if (run, i) in plain else a.station
            run.links.append(_Link(frozenset((a.station, b.station)), track))
    # A shunting move is on the link whose track it goes out on.
    links = [link for run in runs for link in run.links if len(link.stations) > 1]
    beside = {_Link(frozenset([at]), link.track): link for link in links for at in link.stations}
    for run in runs:
        run.links = [beside.get(link, link) for link in run.links]
        for (before, after), at in zip(pairwise(run.links), run.stations[1:], strict=False):
            cut, same = ends.get(at.station), before.track == after.track
            single = same and at.berth.line.tracks == 1
            if not cut.apart and single if cut else same or _goes_straight(run, at.berth):
                joined.union(before, after)
    return joined


def _goes_straight(run: _Run, berth: Berth) -> bool:
    """Whether a train keeps to its running track through a station."""
    blocks = list(dict.fromkeys(hold.block for hold, _, _ in run.holds))
    at = blocks.index(berth.block)
    return len({each.contrary for each in blocks[max(0, at - 1) : at + 3]}) == 1


def _described(network: Network, visitors: list[Visitor], found: dict[str, Cut]) -> Place:
    shapes, passages = list(dict.fromkeys(e.passage.shape for e in visitors)), in_order(visitors)
    links = dict.fromkeys((a.station, b.station) for s in shapes for a, b in pairwise(s.stations))
    ends = _ends((a, b) for a, b in links if a != b) or [shapes[0].stations[0].station] * 2
    single = all(any(each.line.tracks == 1 for each in s.stations) for s in shapes) and any(
        hold.section in network.opposites for each in shapes for hold in each.holds
    )
    if all(a == b for a, b in links):
        return Place(
            f"{ends[0]} shunting", "single track" if single else "line", _SHUNTING, passages
        )
    single = single or any((b, a) in links for a, b in links if a != b)
    ends.sort(key=lambda end: not single and all(a != end for a, b in links if a != b))
    why = "; ".join(f"{end}: {found.get(end, _NO_TRAIN).why}" for end in ends)
    if single:
        return Place(" – ".join(ends), "single track", why, passages)
    return Place(" to ".join(ends), "line", why, passages)


_SHUNTING = "only shunting moves use this track"
_NO_TRAIN = Cut("no train keeps to this track beyond it")


def _ends(links: Iterable[tuple[str, str]]) -> list[str]:
    neighbours: dict[str, set[str]] = {}
    for a, b in links:
        neighbours.setdefault(a, set()).add(b)
        neighbours.setdefault(b, set()).add(a)
    return [station for station, others in neighbours.items() if len(others) == 1]
