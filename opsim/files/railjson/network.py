"""An infrastructure as a network file in the explicit form, with a line for each track."""

from collections import Counter
from collections.abc import Iterator
from math import inf

from opsim.files.dumping import Keys
from opsim.files.importing.notes import Notes
from opsim.files.railjson.blocks import Way, plain_ways
from opsim.files.railjson.plan import Plan, Point, unused
from opsim.files.railjson.profile import Profiles, km, kmh
from opsim.files.railjson.stations import Stations
from opsim.files.validation import FORMAT
from opsim.network.corridors import RUN_OFF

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


class _Layout:
    def __init__(self, plan: Plan, stations: Stations, profiles: Profiles, notes: Notes) -> None:
        self._plan, self._stations, self._profiles, self._notes = plan, stations, profiles, notes
        self._signal_names, self._block_names = set[str](), set[str]()
        self._signals: dict[Point, Keys] = {}

    def document(self, ways: list[Way]) -> Keys:
        plain = plain_ways(self._plan, ways)
        directions = self._directions(ways, plain)
        blocks = [self._block(way, way not in plain, directions) for way in ways]
        blocks += self._loose_ends(ways)
        sections = [span["sections"] for block in blocks for span in block["spans"]]
        sections += [name for pair in directions.values() for name in pair]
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
        for at, signal in self._plan.signals.items():
            if at not in self._signals:
                self._notes.leave_out("Signals that no route leads to or from", signal.id)
        return {
            "sections": list(dict.fromkeys(sections)),
            **({"directions": list(directions.values())} if directions else {}),
            "signals": list(self._signals.values()),
            "blocks": blocks,
            "platforms": platforms,
        }

    def _directions(self, ways: list[Way], plain: set[Way]) -> dict[str, list[str]]:
        """A pair of locks for each track that has plain blocks and is run over both ways."""
        used = {(piece.track, piece.entry.sign) for way in ways for piece in way.pieces}
        taken = {name.casefold() for name in self._plan.sections.values()}
        return {
            track: [unused(f"{track} {word}", taken) for word in ("increasing", "decreasing")]
            for track in sorted({way.pieces[0].track for way in plain})
            if {(track, 1), (track, -1)} <= used
        }

    def _signal(self, at: Point) -> str:
        """The name of the signal at a place. Where the track begins, one is made."""
        if at not in self._signals:
            signal = self._plan.signals.get(at)
            name = signal.id if signal else self._plan.buffers.get(at[:2], f"start of {at.track}")
            self._signals[at] = {"name": unused(name, self._signal_names)}
            if signal and signal.absolute:
                self._signals[at]["absolute"] = True
        return str(self._signals[at]["name"])

    def _entry(self, start: Point, end: Point | None, spans: list[Keys]) -> Keys:
        ends = {"from": self._signal(start)} | ({"to": self._signal(end)} if end else {})
        name = f"{ends['from']} to {ends.get('to', 'the end of ' + spans[-1]['line'])}"
        return {"name": unused(name, self._block_names), **ends, "route": True, "spans": spans}

    def _block(self, way: Way, route: bool, directions: dict[str, list[str]]) -> Keys:
        plan, spans = self._plan, list[Keys]()
        for piece in way.pieces:
            for low, high, limit in self._profiles.spans(piece, way.routes):
                span = _span(piece.track, low, high, plan.sections[piece.rising])
                if piece.track in directions:
                    span["locks"] = directions[piece.track][high < low]
                spans.append(span | ({"kmh": kmh(limit)} if limit < inf else {}))
        start, end = way.pieces[0].entry, way.pieces[-1].exit
        if start not in plan.signals:
            spans[0]["km"] = km(start.position - start.sign * RUN_OFF)
        if end not in plan.signals:
            spans[-1]["to_km"] = km(end.position + end.sign * RUN_OFF)
        block = self._entry(start, end if end in plan.signals else None, spans)
        if not route:
            del block["route"]
        if end in plan.signals and (room := self._room(way)):
            block["room_m"] = room
        return block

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

    def _loose_ends(self, ways: list[Way]) -> Iterator[Keys]:
        """Track to hold a train, on the side of a signal where the routes give it none."""
        starts = {way.pieces[0].entry for way in ways}
        ends = {way.pieces[-1].exit for way in ways}
        for at, signal in self._plan.signals.items():
            if (at in starts) == (at in ends):
                continue
            self._notes.assume("Routes lead only to or only from these signals", signal.id)
            if at in ends:
                far = at.position + at.sign * RUN_OFF
                yield self._entry(
                    at, None, [_span(at.track, at.position, far, f"past {signal.id}")]
                )
            else:
                far = at.position - at.sign * RUN_OFF
                span = _span(at.track, far, at.position, f"before {signal.id}")
                yield self._entry(Point(at.track, far, at.sign), at, [span])


def _span(track: str, start: float, end: float, section: str) -> Keys:
    return {"line": track, "km": km(start), "to_km": km(end), "sections": section}
