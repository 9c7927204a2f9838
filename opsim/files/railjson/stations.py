"""Operational points as stations, and the stations that each track lies between."""

from collections import Counter
from heapq import heappop, heappush
from itertools import chain
from typing import NamedTuple

from opsim.files.importing.notes import Notes
from opsim.files.importing.plan import Piece, Point, unused
from opsim.files.railjson.plan import Plan
from opsim.files.railjson.schema import PathItem, Spot
from opsim.files.text import refusal


class Stand(NamedTuple):
    """A station's place on one track."""

    station: str
    piece: Piece
    position: float
    passengers: bool


class Stations:
    """`served` are the rising pieces that lie in a block."""

    def __init__(self, plan: Plan, served: set[Piece], notes: Notes) -> None:
        self._plan, self._served, self._notes = plan, served, notes
        self.stands: dict[str, list[Stand]] = {}
        """By track."""
        self.tracks: dict[str, list[str]] = {}
        """By station."""
        self._taken: set[str] = set()
        self._known: dict[tuple[str, str | None], list[tuple[str, str | None]]] = {}
        self._spots: dict[tuple[str, float], str | None] = {}
        points = plan.infra.operational_points
        counts = Counter(point.identifier.name for point in points)
        for point in points:
            name, codes = point.identifier.name or point.id, point.codes
            if counts[name] > 1 and codes.ch:
                name = f"{name} {codes.ch}"
            if made := self._add(name, point.parts, passengers=True):
                keys = ("id", point.id), ("uic", point.identifier.uic), ("trigram", codes.trigram)
                for key in keys:
                    self._known.setdefault(key, []).append((made, codes.ch))
            else:
                notes.leave_out("Operational points that no block reaches", name)

    def _add(self, name: str, spots: list[Spot], passengers: bool) -> str | None:
        name = unused(name, self._taken)
        for spot in spots:
            at = Point(spot.track, spot.position, 1)
            cuts = self._plan.cuts[spot.track]
            low = max(cut for cut in cuts[:-1] if cut <= at.position)
            piece = Piece(spot.track, low, cuts[cuts.index(low) + 1])
            if piece not in self._served or spot.track in self.tracks.get(name, ()):
                cause = "Parts of operational points that are in no block, or repeat a track"
                self._notes.leave_out(cause, f"{name} on {spot.track}")
                continue
            # On a cut, the place would be in a different section for each direction.
            inset = min(0.001, (piece.end - piece.start) / 2)
            position = min(max(at.position, piece.start + inset), piece.end - inset)
            self.stands.setdefault(spot.track, []).append(Stand(name, piece, position, passengers))
            self.tracks.setdefault(name, []).append(spot.track)
        return name if name in self.tracks else None

    def find(self, item: PathItem) -> str | None:
        """The station that an item of a train's path means. A place on a track becomes one."""
        if item.track is not None and item.offset is not None:
            return self._timing_point(item.track, round(item.offset / 1000, 3))
        for key in (("id", item.operational_point), ("uic", item.uic), ("trigram", item.trigram)):
            if key[1] is not None:
                found = [e for e in self._known.get(key, ()) if item.secondary_code in (None, e[1])]
                found.sort(key=lambda each: each[1] not in ("BV", "00"))
                if len(found) > 1:
                    cause = "Where a path's code fits several operational points, it means"
                    self._notes.assume(cause, found[0][0])
                return found[0][0] if found else None
        return None

    def _timing_point(self, track: str, position: float) -> str | None:
        if position > self._plan.lengths.get(track, -1):
            return None
        if (track, position) not in self._spots:
            spot = Spot(track=track, position=position)
            name = self._add(f"{track} at {position:.10g} m", [spot], passengers=False)
            self._spots[track, position] = name
            if name:
                self._notes.assume("Places on a track became stations with no platform", name)
        return self._spots[track, position]

    def complete(self) -> None:
        """A network needs two stations, so the ends of the track stand in for missing ones."""
        if len(self.tracks) < 2:
            for piece in sorted(self._served):
                for at in (piece.entry.turned(), piece.exit):
                    if not self._plan.moves(at):
                        self._timing_point(at.track, at.position)
        if len(self.tracks) < 2:
            raise refusal(self._plan.path, "fewer than two operational points can be reached")

    def along(self, track: str) -> list[tuple[str, float]]:
        """The stations on a track and the next beyond each end, by their distance along it."""
        found = {stand.station: stand.position for stand in self.stands.get(track, ())}
        ends = Point(track, 0.0, -1), Point(track, self._plan.lengths[track], 1)
        for end in chain(ends, ends):
            if nearest := self._nearest(end, found):
                found[nearest[0]] = end.position + end.sign * nearest[1]
            if end.sign > 0 and len(found) > 1:
                break
        others = (name for name in self.tracks if name not in found)
        while len(found) < 2:
            cause = "Tracks that lead to fewer than two stations name others, at a nominal km"
            self._notes.assume(cause, track)
            found[next(others)] = ends[1].position + 1000 * (1 + len(found))
        rows: list[tuple[str, float]] = []
        for name, position in sorted(found.items(), key=lambda each: each[1]):
            rows.append((name, max(position, rows[-1][1] + 0.002) if rows else position))
        return rows

    def _nearest(self, end: Point, but: dict[str, float]) -> tuple[str, float] | None:
        queue, seen = [(0.0, "", end)], set[Point]()
        while queue:
            distance, station, at = heappop(queue)
            if station:
                return station, distance
            if at not in seen:
                seen.add(at)
                for move in self._plan.links.get(at, ()):
                    track, start, sign = move.onto.entry
                    for stand in self.stands.get(track, ()):
                        if stand.station not in but:
                            heappush(queue, (distance + abs(stand.position - start), stand[0], at))
                    length = self._plan.lengths[track]
                    heappush(queue, (distance + length, "", Point(track, length - start, sign)))
        return None
