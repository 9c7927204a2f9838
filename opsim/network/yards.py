"""Stations with points: where their tracks lie, and what each move through the throat takes.

Across a station the tracks lie in lanes. Each running track that comes in has a lane of its own,
and a move takes the lanes between that and its platform track, as on a ladder. Running tracks that
must cross each other to reach their lanes share a diamond. Sidings lie outside all other tracks.
"""

from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from opsim.network.description import (
    BOTH,
    DECREASING,
    DEPOT,
    INCREASING,
    Line,
    Station,
    StationTrack,
)
from opsim.network.model import Layout, Span

LEAST_THROAT = 5.0

DIVERGING = 50.0
CROSSING = 200.0
"""Penalties in metres for a move that is not straight on, and one onto the other direction."""

_LANES = {1: [0], 2: [0, 1], 4: [2, 0, 1, 3]}
"""A line's tracks from left to right, seen towards rising km. Even ones run that way."""


@dataclass(eq=False)
class Port:
    """Where a line leaves a station, towards rising (`away` is 1) or falling km."""

    line: Line
    station: Station
    away: int
    sides: list[int] = field(default_factory=list)
    reach: float = 0.0
    """From the station's km to its entry signal."""

    def at(self, distance: float) -> float:
        return round(self.station.position + self.away * distance, 4)


class Move(NamedTuple):
    """A way through a throat, seen from the station outwards."""

    span: Span
    penalty: float
    contrary: bool


class Yard:
    """A station with points. Its INCREASING side is that of rising km on its main line."""

    def __init__(self, rows: list[tuple[Line, Station]], public: bool = True) -> None:
        through = [row for row in rows if row[1] not in (row[0].stations[0], row[0].stations[-1])]
        self.line, self.station = (through or rows)[0]
        self.name, self.public = self.station.name, public
        self.width = max(line.tracks for line, _ in rows)
        self.plan = max((station for _, station in rows), key=lambda station: len(station.tracks))
        """The row that describes its tracks."""
        count = max(self.width, len(self.plan.tracks))
        unnamed = (StationTrack(str(i + 1)) for i in range(len(self.plan.tracks), count))
        self.tracks = [*self.plan.tracks, *unnamed, *self.plan.sidings]
        self.half = max(map(self.half_length, range(len(self.tracks))))
        self.dead_end = any(station.dead_end for _, station in rows)
        kinds = [track.stabling for track in self.tracks]
        self._lane_of = [kinds.index(kind) if kind == DEPOT else i for i, kind in enumerate(kinds)]
        """The track in whose lane each lies. One lead serves all the tracks of a depot."""
        self.lanes = [*lane_order(self.width, count), *dict.fromkeys(self._lane_of[count:])]
        self.ports = [
            Port(line, station, away, reach=self.half + station.throat)
            for line, station in sorted(rows, key=lambda row: row[0] is not self.line)
            for away, end in ((DECREASING, 0), (INCREASING, -1))
            if station is not line.stations[end]
        ]
        self._choose_sides()
        self._sections: dict[str, int] = {}

    def half_length(self, track: int) -> float:
        return (self.tracks[track].length or self.plan.length) / 2

    def _choose_sides(self) -> None:
        for port in self.ports:
            side = port.station.side if port.line is not self.line else None
            port.sides = [INCREASING, DECREASING] if side == BOTH else [side or port.away]
        if len({side for port in self.ports for side in port.sides}) == 1:
            for port in self.ports:
                if port.line is not self.line and port.station.side is None:
                    port.sides = [-port.away]

    def on(self, side: int) -> list[Port]:
        """The lines at one end, the one that goes straight on first."""
        return [port for port in self.ports if side in port.sides]

    def along(self, side: int) -> Port:
        """The line, and the way along it, by which one half of the station is measured."""
        if ports := self.on(side):
            return ports[0]
        other = self.on(-side)[0]
        return Port(other.line, other.station, -other.away)

    def section(self, layout: Layout, part: str) -> int:
        if part not in self._sections:
            self._sections[part] = layout.add_section(f"{self.name} {part}")
        return self._sections[part]

    def move(
        self, layout: Layout, port: Port, side: int, running: int, track: int, out: bool
    ) -> Move:
        """Between a running track of a line and a track of the station, leaving it if `out`."""
        own = self._own_track(port, side, running, out)
        lane, to = self.lanes.index(own), self.lanes.index(self._lane_of[track])
        end = "rising" if side == INCREASING else "falling"
        crossed = self.lanes[min(lane, to) : max(lane, to) + 1]
        parts = [f"{end} points {self.tracks[each].name}" for each in crossed]
        parts += [f"{end} crossing {name}" for name in self._diamonds(port, side, own)]
        if port.line.tracks == 1 and self.width > 1:
            parts.append(f"{end} junction {port.line.name}")
        heading = side if out else -side
        others = [each for each in crossed if each < self.width > 1]
        contrary = any((each % 2 == 0) != (heading == INCREASING) for each in others)
        straight = track == own and port is self.on(side)[0]
        speed = self.tracks[track].speed or (inf if straight else self.plan.turnout)
        sections = tuple(self.section(layout, part) for part in parts)
        span = Span(
            port.line, port.at(self.half_length(track)), port.at(port.reach), sections, speed
        )
        return Move(
            span, DIVERGING * (track != own) + CROSSING * contrary + abs(lane - to), contrary
        )

    def _own_track(self, port: Port, side: int, running: int, out: bool) -> int:
        """The station track that a running track leads straight to."""
        if self.width == 1:
            return 0
        if port.line.tracks == 1:
            return int((side if out else -side) == DECREASING)
        return running if port.away == side else running ^ 1

    def _diamonds(self, port: Port, side: int, own: int) -> list[str]:
        """Branches lie left of the main line, and cross what is between them and their lane."""
        found, ports = [], self.on(side)
        for other in ports:
            if other is port or other.station.flyover or port.station.flyover:
                continue
            left = ports.index(port) > ports.index(other)
            for each in range(max(2, other.line.tracks) if self.width > 1 else 0):
                ours, theirs = self.lanes.index(own), self.lanes.index(each)
                if ours != theirs and (ours > theirs) == left:
                    pair = [(port.line.name, own + 1), (other.line.name, each + 1)]
                    found.append(" × ".join(f"{line}/{track}" for line, track in sorted(pair)))
        return found


def lane_order(width: int, count: int) -> list[int]:
    """Loops go outside the running tracks in pairs, and an odd one between the two directions."""
    lanes, loops = list(_LANES[width]), list(range(width, count))
    if width == 1:
        return lanes + loops
    if len(loops) % 2:
        lanes.insert(len(lanes) // 2, loops.pop())
    return [*loops[::2][::-1], *lanes, *loops[1::2]]
