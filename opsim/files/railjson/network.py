"""An infrastructure as a network file in the explicit form, with a line for each track."""

from collections import Counter
from collections.abc import Iterator
from math import inf

from opsim.files.dumping import Keys
from opsim.files.importing.layout import Layout, Way
from opsim.files.importing.notes import Notes
from opsim.files.importing.plan import Piece
from opsim.files.railjson.plan import Plan
from opsim.files.railjson.profile import Profiles, km, kmh
from opsim.files.railjson.stations import Stations
from opsim.files.validation import FORMAT

_SYSTEMS = {name: name for name in ("BAL", "BAPR", "TVM300", "TVM430")} | {"ETCS_LEVEL2": "ETCS-L2"}
_LONGEST_TRACK = 10_000


def network_document(
    plan: Plan, ways: list[Way], stations: Stations, profiles: Profiles, notes: Notes
) -> Keys:
    systems, usual = _systems(plan, notes)
    used = {piece.track for way in ways for piece in way.pieces}
    lines = []
    for track in plan.infra.track_sections:
        if track.id not in used:
            notes.leave_out("Tracks that are in no block", track.id)
            continue
        line: Keys = {"name": track.id}
        if systems.get(track.id, usual) != usual:
            line["signalling"] = systems[track.id]
        line["stations"] = [{"name": n, "km": km(at)} for n, at in stations.along(track.id)]
        lines.append(line | profiles.line(track))
    delays = {each.group_change_delay for each in plan.infra.switches if len(each.ports) > 2}
    setup = max(delays, default=0)
    notes.assume(f"Every route is set in {setup:g} s: the longest delay of any switch")
    notes.assume("Track is freed at each signal as well as at each detector")
    notes.assume(
        "There is no KVB; the times to sight a signal and to free a block are our defaults"
    )
    notes.assume("A train stops centred on an operational point, whose platform is its whole track")
    return {
        "format": FORMAT,
        "name": plan.path.stem,
        "signalling": usual,
        "kvb": False,
        "setup_s": setup,
        "lines": lines,
        "layout": _Layout(plan, stations, profiles, notes).document(ways),
    }


def _systems(plan: Plan, notes: Notes) -> tuple[dict[str, str], str]:
    """The signalling of each track that has signals, and the most usual."""
    counts: dict[str, Counter[str]] = {}
    for signal in plan.signals.values():
        for logical in signal.logical_signals:
            if system := _SYSTEMS.get(logical.signaling_system):
                counts.setdefault(signal.track, Counter())[system] += 1
            else:
                notes.leave_out("Unknown signalling systems", logical.signaling_system)
            for key in sorted(logical.settings.keys() - {"Nf", "distant"}):
                notes.leave_out("Settings of signals", ascii(key)[1:-1])
    for track, found in counts.items():
        if len(found) > 1:
            notes.assume("A track with several signalling systems has its most usual one", track)
    systems = {track: found.most_common(1)[0][0] for track, found in counts.items()}
    everywhere = sum(counts.values(), Counter[str]())
    return systems, everywhere.most_common(1)[0][0] if everywhere else "BAL"


class _Layout(Layout):
    def __init__(self, plan: Plan, stations: Stations, profiles: Profiles, notes: Notes) -> None:
        super().__init__(plan, notes)
        self._stations, self._profiles = stations, profiles

    def document(self, ways: list[Way]) -> Keys:
        platforms = [
            {
                "station": stand.station,
                "track": track,
                "section": self._plan.sections[stand.piece],
                "line": track,
                "km": km(stand.position),
                "length_m": min(max(self._plan.lengths[track], 1), _LONGEST_TRACK),
            }
            | ({} if stand.passengers else {"passengers": False})
            for track, stands in self._stations.stands.items()
            for stand in stands
        ]
        return self.signalled(ways) | {"platforms": platforms}

    def place(self, track: str, position: float) -> tuple[str, float]:
        return track, km(position)

    def limits(self, piece: Piece, way: Way) -> Iterator[tuple[float, float, float | None]]:
        for low, high, limit in self._profiles.spans(piece, way.routes):
            yield low, high, kmh(limit) if limit < inf else None

    def traits(self, way: Way) -> Keys:
        room = way.pieces[-1].exit in self._plan.signals and self._room(way)
        return {"room_m": room} if room else {}

    def _room(self, way: Way) -> float | None:
        """The length clear of the switches, if a way leads over them to a station's track."""
        last = way.pieces[-1].track
        on_it = [piece for piece in way.pieces if piece.track == last]
        stands = self._stations.stands.get(last, ())
        calls = any(s.passengers and s.piece == p.rising for s in stands for p in on_it)
        room = round(sum(abs(piece.end - piece.start) for piece in on_it[1:]), 3)
        if calls and len(on_it) < len(way.pieces) and room >= 1:
            return min(room, _LONGEST_TRACK)
        return None
