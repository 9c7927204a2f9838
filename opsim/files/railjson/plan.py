"""The track as pieces between signals, detectors and ends, and the moves from one to the next."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from opsim.errors import Fault, Place
from opsim.files.importing.notes import Notes
from opsim.files.importing.plan import Move, Piece, Point, TrackPlan
from opsim.files.railjson.schema import SIGNS, Infrastructure, Port, Route, Signal, Spot
from opsim.files.text import raise_faults

INSET = 0.002
"""What stands on the very end of a track is moved this far along it, in metres."""

_STRAIGHT = [("A1", "B1"), ("A2", "B2")]
_SWITCH_TYPES = {
    "link": {"STATIC": [("A", "B")]},
    "point_switch": {"A_B1": [("A", "B1")], "A_B2": [("A", "B2")]},
    "crossing": {"STATIC": _STRAIGHT},
    "single_slip_switch": {"STATIC": _STRAIGHT, "A1_B2": [("A1", "B2")]},
    "double_slip_switch": {f"{a}_{b}": [(a, b)] for a in ("A1", "A2") for b in ("B1", "B2")},
}


class Plan(TrackPlan):
    """Raises InputError with all that the infrastructure names and does not have."""

    def __init__(self, infra: Infrastructure, path: Path, notes: Notes) -> None:
        self.infra, self.path, self._notes = infra, path, notes
        self.lengths = {track.id: track.length for track in infra.track_sections}
        self._types = _SWITCH_TYPES | {
            kind.id: {name: [(c.src, c.dst) for c in ways] for name, ways in kind.groups.items()}
            for kind in infra.extended_switch_types
        }
        raise_faults([Fault(Place(str(path)), cause) for cause in self._faults()])
        self.signals: dict[Point, Signal] = {}
        for signal in infra.signals:
            self._add_signal(signal)
        self._marks = {("Detector", d.id): (d.track, self._inside(d)) for d in infra.detectors}
        self._marks |= {("BufferStop", b.id): (b.track, b.position) for b in infra.buffer_stops}
        self.buffers = {(b.track, b.position): b.id for b in infra.buffer_stops}
        cuts = {track: {0.0, length} for track, length in self.lengths.items()}
        for track, position in (*self._marks.values(), *(at[:2] for at in self.signals)):
            cuts[track].add(position)
        self.cuts = {track: sorted(positions) for track, positions in cuts.items()}
        self.links = {}
        self._connect()
        switches = [(s.id, map(self._outwards, s.ports.values())) for s in infra.switches]
        self.divide(switches, lambda piece: f"{piece.track} {piece.start:.10g}-{piece.end:.10g}")

    def _faults(self) -> Iterator[str]:
        infra = self.infra
        for key in ("track_sections", "switches", "signals", "detectors", "buffer_stops", "routes"):
            counts = Counter(each.id for each in getattr(infra, key))
            yield from (f"{key}: the id '{id}' is used twice" for id, n in counts.items() if n > 1)
        spots = [(m.id, m.track, m.position) for m in (*infra.signals, *infra.detectors)]
        spots += [(m.id, m.track, m.position) for m in infra.buffer_stops]
        spots += [(o.id, p.track, p.position) for o in infra.operational_points for p in o.parts]
        spots += [(s.id, port.track, 0.0) for s in infra.switches for port in s.ports.values()]
        for group in (infra.speed_sections, infra.electrifications, infra.neutral_sections):
            spots += [(each.id, r.track, 0.0) for each in group for r in each.track_ranges]
        for id, track, position in spots:
            if track not in self.lengths:
                yield f"'{id}' is on track '{track}', which is not in track_sections"
            elif position > (length := self.lengths[track]):
                yield f"'{id}' is at {position:g} m on track '{track}', which is {length:g} m long"
        joined: dict[Point, str] = {}
        for switch in infra.switches:
            if (groups := self._types.get(switch.switch_type)) is None:
                yield f"switch '{switch.id}' has the unknown type '{switch.switch_type}'"
                continue
            needed = {port for ways in groups.values() for way in ways for port in way}
            if needed != switch.ports.keys():
                yield f"switch '{switch.id}' must have the ports {', '.join(sorted(needed))}"
            for port in switch.ports.values():
                if port.track in self.lengths:
                    if other := joined.get(end := self._outwards(port)):
                        yield f"switches '{other}' and '{switch.id}' share an end of '{port.track}'"
                    joined[end] = switch.id

    def _inside(self, spot: Spot) -> float:
        return round(min(max(spot.position, INSET), self.lengths[spot.track] - INSET), 3)

    def _add_signal(self, signal: Signal) -> None:
        at = Point(signal.track, self._inside(signal), SIGNS[signal.direction][0])
        if all(each.has("distant") for each in signal.logical_signals):
            self._notes.leave_out("Distant signals and others that begin no block", signal.id)
        elif self.signals.setdefault(at, signal) is not signal:
            self._notes.leave_out("Signals at the very place of another", signal.id)

    def _outwards(self, port: Port) -> Point:
        if port.endpoint == "BEGIN":
            return Point(port.track, 0.0, -1)
        return Point(port.track, self.lengths[port.track], 1)

    def _connect(self) -> None:
        for switch in self.infra.switches:
            for group, ways in self._types[switch.switch_type].items():
                for way in ways:
                    a, b = (self._outwards(switch.ports[port]) for port in way)
                    for out, into in ((a, b), (b, a)):
                        if (piece := self.piece(into.turned())) and into[:2] not in self.buffers:
                            self.links.setdefault(out, []).append(Move(piece, switch.id, group))

    def trace(self, route: Route) -> list[Piece] | None:
        """The pieces of a route, or None if it does not lead from its entry to its exit."""
        start, end = (
            self._marks.get((w.type, w.id)) for w in (route.entry_point, route.exit_point)
        )
        piece = start and self.piece(Point(*start, SIGNS[route.entry_point_direction][0]))
        pieces: dict[Piece, None] = {}
        while piece and piece not in pieces:
            pieces[piece] = None
            if piece.exit[:2] == end:
                return list(pieces)
            given = route.switches_directions
            ways = {
                m.onto for m in self.moves(piece.exit) if given.get(m.switch, m.group) == m.group
            }
            piece = ways.pop() if len(ways) == 1 else None
        return None
