"""The `layout` of a network file: its sections, signals, blocks and platforms, one by one."""

from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from math import inf
from typing import Annotated

from pydantic import BeforeValidator, Field

from opsim.errors import Place
from opsim.files.documents import Entries
from opsim.files.keys import section
from opsim.files.network.layout_checks import Places, check_layout
from opsim.files.network.lineside import Release
from opsim.files.network.stations import Length
from opsim.files.validation import (
    MAX_KM,
    Checker,
    Flag,
    Model,
    Name,
    Number,
    Rows,
    Speed,
    Table,
    one_of,
)
from opsim.files.values import metres, parse_km, quoted
from opsim.network.corridors import RUN_OFF
from opsim.network.description import DEPOT, SIDING, Line, by_station
from opsim.network.model import Block, Layout, Platform, Span
from opsim.units import KM, KMH

MAX_LABEL = 2000
"""Longer than other names, since those of a saved network are made of several."""

_FARTHEST = MAX_KM + 4 * RUN_OFF / KM


def _label(value: object) -> str:
    if not isinstance(value, str) or not 0 < len(value) <= MAX_LABEL:
        raise ValueError(f"must be a name of 1 to {MAX_LABEL:,} characters")
    if not value.replace("\u200c", "").replace("\u200d", "").isprintable():
        raise ValueError(f"must be printable, not {quoted(value)}")
    return value


def _position(value: object) -> float:
    """Metres from a km, with every digit kept, so that a saved network reads back exactly."""
    if not isinstance(value, str):
        raise ValueError("must be a number")
    if abs(km := parse_km(value)) > _FARTHEST:
        raise ValueError(f"must be within ±{_FARTHEST:,.0f}, not {quoted(value)}")
    try:
        return float(Decimal(value).scaleb(3)) + 0.0
    except InvalidOperation:
        return metres(km)


Label = Annotated[str, BeforeValidator(_label)]
Labels = Annotated[list[Label], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)]
Position = Annotated[float, BeforeValidator(_position)]


class SignalEntry(Model):
    name: Label
    absolute: Flag = False
    release_kmh: Release | None = None


class SpanEntry(Model):
    line: Name | None = None
    km: Position
    to_km: Position
    sections: Annotated[Labels, Field(min_length=1)]
    kmh: Speed | None = None
    locks: Labels = Field(default_factory=list)


class BlockEntry(Model):
    name: Label | None = None
    start: Label = Field(alias="from")
    to: Label | None = None
    spans: Rows[SpanEntry]
    route: Flag = False
    room_m: Length | None = None
    contrary: Flag = False
    penalty_m: Annotated[Number, Field(ge=0, le=1e9)] = 0


class PlatformEntry(Model):
    station: Name
    track: Name
    section: Label
    line: Name | None = None
    km: Position | None = None
    length_m: Length = 400
    passengers: Flag = True
    dead_end: Flag = False
    stabling: Annotated[str, one_of(SIDING, DEPOT)] | None = None


class LayoutEntry(Model):
    sections: Labels
    directions: list[tuple[Label, Label]] = Field(default_factory=list)
    signals: Table[SignalEntry]
    blocks: Rows[BlockEntry]
    platforms: Table[PlatformEntry]
    turnbacks: Labels = Field(default_factory=list)


def read_layout(
    checker: Checker, document: Entries, lines: tuple[Line, ...], run_on: bool
) -> Layout | None:
    """The layout on these lines, or None if it is faulty."""
    before = len(checker.faults)
    entry = section(checker, document, "layout", LayoutEntry)
    if entry is None or len(checker.faults) > before:
        return None
    reader = _Reader(checker, document["layout"], entry, lines)
    if len(checker.faults) == before:
        check_layout(checker, reader.layout, lines, reader.places, run_on)
    return reader.layout if len(checker.faults) == before else None


class _Reader:
    def __init__(
        self, checker: Checker, node: Entries, entry: LayoutEntry, lines: tuple[Line, ...]
    ) -> None:
        self._checker, self._node = checker, node
        self.layout = layout = Layout(sections=list(entry.sections))
        self.places = Places(sections=self._item_places("sections"))
        checker.unique("section", zip(layout.sections, self.places.sections, strict=True))
        self._sections = {name: i for i, name in enumerate(layout.sections)}
        self._lines = {line.name: line for line in lines}
        self._stations = by_station(lines)
        signals = checker.rows(node, "signals", SignalEntry, least=1)
        checker.unique("signal", ((row.name, place) for row, place in signals))
        self._signals = {row.name: row for row, _ in signals}
        self.places.signals = {row.name: place for row, place in signals}
        self._releases: dict[str, float] = {}

        self._pair(zip(entry.directions, self._item_places("directions"), strict=True))
        for each in checker.entries(node, "blocks", least=1):
            self._add_block(each)
        checker.unique("block", ((b.name, at) for b, at in self.places.blocks.items()))
        for row, place in checker.rows(node, "platforms", PlatformEntry):
            self._add_platform(row, place)
        for name, place in zip(entry.turnbacks, self._item_places("turnbacks"), strict=True):
            if checker.known("station", name, self._stations, place):
                layout.turnbacks.add(name)

    def _item_places(self, key: str) -> list[Place]:
        items = self._node.get(key)
        if isinstance(items, str):
            return [self._node.place_of(key)]
        return [items.place_of(i) for i in range(len(items))] if items else []

    def _pair(self, pairs: Iterable[tuple[tuple[str, str], Place]]) -> None:
        named = []
        for pair, place in pairs:
            there, back = (
                self._checker.find("section", name, self._sections, place) for name in pair
            )
            named += [(name, place) for name in pair]
            if there is not None and back is not None:
                self.layout.opposites |= {there: back, back: there}
        self._checker.unique("direction", named)

    def _numbers(self, names: list[str], place: Place, locks: bool = False) -> tuple[int, ...]:
        found = []
        for name in dict.fromkeys(names):
            if (number := self._checker.find("section", name, self._sections, place)) is None:
                continue
            found.append(number)
            if locks and number not in self.layout.opposites:
                self._checker.fault(
                    place, f"locks names {quoted(name)}, which is not in directions"
                )
            elif not locks and number in self.layout.opposites:
                cause = f"{quoted(name)} is a direction, not track; only locks can name it"
                self._checker.fault(place, cause)
        return tuple(found)

    def _line(self, name: str | None, among: Iterable[Line], place: Place) -> Line | None:
        if name is not None:
            return self._checker.find("line", name, self._lines, place)
        only, *others = among
        if others:
            self._checker.fault(place, "line is missing, and could be one of several")
        return None if others else only

    def _span(self, row: SpanEntry, place: Place) -> Span | None:
        line = self._line(row.line, self._lines.values(), place)
        sections = self._numbers(row.sections, place)
        locks = self._numbers(row.locks, place, locks=True)
        if abs(row.to_km - row.km) < 1e-4:
            cause = f"the span at km {row.km / KM:.12g} has no length; to_km must differ from km"
            self._checker.fault(place, cause)
        limit = row.kmh * KMH if row.kmh else inf
        return Span(line, row.km, row.to_km, sections, limit, locks) if line else None

    def _add_block(self, node: Entries) -> None:
        checker, before = self._checker, len(self._checker.faults)
        entry = checker.check(BlockEntry, node)
        rows = [
            (row, each.place)
            for each in checker.entries(node, "spans", least=1)
            if (row := checker.check(SpanEntry, each))
        ]
        spans = tuple(filter(None, (self._span(*row) for row in rows)))
        if entry is None:
            return
        signal = checker.find("signal", entry.start, self._signals, node.place_of("from"))
        if entry.to is not None:
            checker.known("signal", entry.to, self._signals, node.place_of("to"))
        if signal is None or len(checker.faults) > before:
            return
        own = signal.release_kmh * KMH if signal.release_kmh else spans[0].line.release_speed
        block = Block(
            name=entry.name or block_name(signal.name, entry.to),
            spans=spans,
            signal=signal.name,
            exit=entry.to or self._end_of(spans[-1]),
            route=entry.route,
            absolute=signal.absolute,
            release_speed=self._releases.setdefault(signal.name, own),
            penalty=float(entry.penalty_m),
            contrary=entry.contrary,
            room=entry.room_m or inf,
        )
        self.layout.blocks.append(block)
        self.places.blocks[block] = node.place
        self.places.spans[block] = [place for _, place in rows]

    def _end_of(self, span: Span) -> str:
        """A name that no signal has, and that all the blocks which run out at one place share."""
        track = self.layout.sections[span.sections[0]]
        name = f"the end of {track} at km {span.end / KM:.3f}"
        while name in self._signals:
            name += "."
        return name

    def _add_platform(self, row: PlatformEntry, place: Place) -> None:
        rows = self._checker.find("station", row.station, self._stations, place)
        positions = {line: station.position for line, station in rows or ()}
        numbers = self._numbers([row.section], place)
        line = self._line(row.line, positions, place) if positions else None
        if not (positions and numbers and line):
            return
        if line not in positions:
            self._checker.fault(place, f"station '{row.station}' is not on line '{line.name}'")
            return
        position = positions[line] if row.km is None else row.km
        figures = position, float(row.length_m), row.passengers, row.dead_end, row.stabling or ""
        self.layout.platforms.append(Platform(row.station, row.track, numbers[0], line, *figures))
        self.places.platforms.append(place)


def block_name(signal: str, to: str | None) -> str:
    """The name of a block that is given none."""
    return f"{signal} to {to or 'the end'}"
