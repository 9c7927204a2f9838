"""The ways from signal to signal as the sections, signals and blocks of a network file."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from opsim.files.dumping import Keys
from opsim.files.importing.notes import Notes
from opsim.files.importing.plan import Piece, Point, TrackPlan, unused
from opsim.network.corridors import RUN_OFF


class Way(NamedTuple):
    """From a signal or an end of the track, to the next. It is part of each of `routes`."""

    pieces: tuple[Piece, ...]
    routes: frozenset[str] = frozenset()


def plain_ways(plan: TrackPlan, ways: list[Way]) -> set[Way]:
    """Those that need no route: from a permissive signal that a way leads to, over no switch."""
    reached = {way.pieces[-1].exit for way in ways}
    sizes = Counter(plan.sections.values())
    return {
        way
        for way in ways
        if (signal := plan.signals.get(way.pieces[0].entry))
        and way.pieces[0].entry in reached
        and not signal.absolute
        and all(sizes[plan.sections[piece.rising]] == 1 for piece in way.pieces)
    }


class Layout(ABC):
    """An importer says where its tracks lie on the lines, and what is particular to each way."""

    def __init__(self, plan: TrackPlan, notes: Notes) -> None:
        self._plan, self._notes = plan, notes
        self._signal_names, self._block_names = set[str](), set[str]()
        self._signals: dict[Point, Keys] = {}

    @abstractmethod
    def place(self, track: str, position: float) -> tuple[str, float]:
        """The line and the km of a place, which may be beyond the ends of its track."""

    @abstractmethod
    def limits(self, piece: Piece, way: Way) -> Iterable[tuple[float, float, float | None]]:
        """The parts of a piece in running order, each with any km/h of its own."""

    @abstractmethod
    def traits(self, way: Way) -> Keys:
        """More keys for a way's block."""

    def signalled(self, ways: list[Way]) -> Keys:
        """All the keys of a layout but its platforms."""
        plain = plain_ways(self._plan, ways)
        directions = self._directions(ways, plain)
        blocks = [self._block(way, way not in plain, directions) for way in ways]
        blocks += self._loose_ends(ways)
        sections = [span["sections"] for block in blocks for span in block["spans"]]
        sections += [name for pair in directions.values() for name in pair]
        for at, signal in self._plan.signals.items():
            if at not in self._signals:
                self._notes.leave_out("Signals that no route leads to or from", signal.id)
        return {
            "sections": list(dict.fromkeys(sections)),
            **({"directions": list(directions.values())} if directions else {}),
            "signals": list(self._signals.values()),
            "blocks": blocks,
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
            for low, high, kmh in self.limits(piece, way):
                span = self._span(piece.track, low, high, plan.sections[piece.rising])
                if piece.track in directions:
                    span["locks"] = directions[piece.track][self._falls(piece)]
                spans.append(span | ({} if kmh is None else {"kmh": kmh}))
        start, end = way.pieces[0].entry, way.pieces[-1].exit
        if start not in plan.signals:
            _, spans[0]["km"] = self.place(start.track, start.position - start.sign * RUN_OFF)
        if end not in plan.signals:
            _, spans[-1]["to_km"] = self.place(end.track, end.position + end.sign * RUN_OFF)
        block = self._entry(start, end if end in plan.signals else None, spans)
        if not route:
            del block["route"]
        return block | self.traits(way)

    def _falls(self, piece: Piece) -> bool:
        return self.place(piece.track, piece.end) < self.place(piece.track, piece.start)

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
                span = self._span(at.track, at.position, far, f"past {signal.id}")
                yield self._entry(at, None, [span])
            else:
                far = at.position - at.sign * RUN_OFF
                span = self._span(at.track, far, at.position, f"before {signal.id}")
                yield self._entry(Point(at.track, far, at.sign), at, [span])

    def _span(self, track: str, start: float, end: float, section: str) -> Keys:
        (line, km), (_, to_km) = self.place(track, start), self.place(track, end)
        return {"line": line, "km": km, "to_km": to_km, "sections": section}
