"""How long trains keep each station track, and each group of tracks that can replace it."""

from collections.abc import Collection, Iterator
from math import floor, inf
from typing import NamedTuple

from networkx.utils import UnionFind

from opsim.analysis.blocking import TOUCHING, Hold
from opsim.analysis.occupancy.cuts import cuts, tracks_apart
from opsim.analysis.planned import PlannedDay
from opsim.network.choices import passing_tracks, track_of
from opsim.network.description import DEPOT, SIDING
from opsim.network.model import Network, Platform
from opsim.network.places import station_tracks


class Tracks(NamedTuple):
    """One or more tracks of a station, and what trains hold of them.

    They are `apart` if no line section's figure covers them: trains have a choice of tracks there,
    or lay over.
    """

    platforms: tuple[Platform, ...]
    holds: list[Hold]
    apart: bool

    @property
    def station(self) -> str:
        return self.platforms[0].station

    @property
    def stabling(self) -> bool:
        return bool(self.platforms[0].stabling)

    @property
    def listed(self) -> str:
        return ", ".join(each.track for each in self.platforms)

    @property
    def name(self) -> str:
        return f"{self.station} track{'s' * (len(self.platforms) > 1)} {self.listed}"

    def trains(self, start: float, end: float) -> int:
        return sum(min(hold.end, end) > max(hold.start, start) for hold in self.holds)

    def busy(self, start: float, end: float) -> float:
        """The seconds of a window that are held, added up over the tracks and the trains."""
        return sum(max(0.0, min(hold.end, end) - max(hold.start, start)) for hold in self.holds)

    def percent(self, start: float, end: float) -> float:
        return round(100 * self.busy(start, end) / (end - start) / len(self.platforms), 3)

    def only(self, sections: Collection[int]) -> "Tracks":
        platforms = tuple(each for each in self.platforms if each.section in sections)
        return Tracks(
            platforms, [each for each in self.holds if each.section in sections], self.apart
        )

    def room(self, each: float, start: float, end: float, ceiling: float) -> int:
        """How many more trains that stay `each` seconds fit under a ceiling in percent."""
        allowed = ceiling / 100 * (end - start) * len(self.platforms)
        return max(0, floor((allowed - self.busy(start, end)) / each + TOUCHING))


class Group(NamedTuple):
    whole: Tracks
    tracks: list[Tracks]


def groups(day: PlannedDay) -> Iterator[Group]:
    """Every track of every station, in the order of the network, with the trains that get it."""
    network = day.network
    held: dict[int, list[Hold]] = {
        b.platform.section: [] for at in network.berths for b in network.tracks_at(at)
    }
    for hold in day.kept:
        if hold.section in held and day.histories[hold.train].left is not None:
            held[hold.section].append(hold)
    apart = tracks_apart(network, cuts(network)) | {each.section for each in day.layovers}
    stations = (station.name for line in network.lines.values() for station in line.stations)
    for station in dict.fromkeys(at for at in (*stations, *network.berths) if at in network.berths):
        for platforms in _alternatives(network, station):
            alone = any(each.section in apart or each.stabling for each in platforms)
            tracks = [Tracks((each,), held[each.section], alone) for each in platforms]
            holds = [hold for each in tracks for hold in each.holds]
            yield Group(Tracks(tuple(platforms), holds, alone), tracks)


def stays_of(day: PlannedDay, train: str) -> dict[int, tuple[float, set[int]]]:
    """By station track: how long a train's stock keeps it, layovers at both ends included, and the
    tracks that it could have in its place."""
    found: dict[int, tuple[float, set[int]]] = {}
    for stay in day.stays:
        ran = day.histories[stay.hold.train]
        ends = (ran.service.name, len(ran.service.calls) - 1) in stay.rows
        if train in stay.trains or (ends and ran.service.turns_into == train):
            choices = day.simulator.duties.holdings(ran.duty).choices if ran.duty else {}
            others = {track_of(each[0]) for each in choices.get(stay.hold.step, ())}
            seconds, known = found.get(section := stay.platform.section, (0.0, {section}))
            found[section] = seconds + stay.hold.end - stay.hold.start, known | others
    return found


def _alternatives(network: Network, station: str) -> list[list[Platform]]:
    """The tracks that a train on its own side of the line can take in place of each other."""
    sets: UnionFind[int] = UnionFind()
    for berth in network.tracks_at(station):
        if berth.block.room < inf and (berth.platform.dead_end or not berth.block.contrary):
            sets.union(berth.platform.section, *passing_tracks(network, berth.block))
    for kind in (SIDING, DEPOT):
        sets.union(*(p.section for p in station_tracks(network, station) if p.stabling == kind))
    found: dict[int, list[Platform]] = {}
    for platform in station_tracks(network, station):
        found.setdefault(sets[platform.section], []).append(platform)
    return list(found.values())
