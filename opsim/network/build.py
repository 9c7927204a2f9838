"""From a line description to sections, blocks and platforms."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from opsim.errors import Fault, InputError
from opsim.network.corridors import RUN_OFF, Piece, Running, lay, reverse
from opsim.network.description import DECREASING, INCREASING, Description, Line, Station, by_station
from opsim.network.model import Block, ExplicitDescription, Layout, Network, Platform, Span
from opsim.network.yards import LEAST_THROAT, Yard
from opsim.units import KM

CROSSOVER_LENGTH = 20.0


def build_network(description: Description) -> Network:
    """The graph of blocks and stations that a description stands for."""
    lines = {line.name: line for line in description.lines}
    layout = _layout(description)
    return Network(description.name, description.rules, lines, layout, description.credit)


def _layout(description: Description) -> Layout:
    if isinstance(description, ExplicitDescription):
        return description.layout
    rows = by_station(description.lines)
    yards = {name: Yard(found) for name, found in rows.items() if has_points(found)}
    while True:
        pieces = [piece for line in description.lines for piece in _pieces(line, yards)]
        corridors, ring = _corridors(pieces)
        if ring is None:
            break
        yards[ring] = Yard(rows[ring])
    _fit_throats(pieces)
    layout = Layout()
    leaving: dict[object, list[Running]] = {}
    arriving: dict[object, list[Running]] = {}
    for corridor in corridors:
        for start, end in lay(layout, corridor, description.rules):
            for ends, running in ((leaving, start), (arriving, end)):
                if running:
                    ends.setdefault(running.port, []).append(running)
    for yard in yards.values():
        for track in range(len(yard.tracks)):
            _add_track(layout, yard, track, leaving, arriving)
    layout.turnbacks = {
        station.name
        for line in description.lines
        for station in (line.stations[0], line.stations[-1])
        if line.tracks > 1 and station.name not in yards and len(rows[station.name]) == 1
    }
    return layout


def has_points(rows: list[tuple[Line, Station]]) -> bool:
    """All but a plain halt, on one line or where a line simply carries on as another."""
    for line, station in rows:
        special = station.sidings or any(track.closed or track.speed for track in station.tracks)
        if len(station.tracks) > line.tracks or station.crossover or station.dead_end or special:
            return True
    ends = all(at.name in (line.stations[0].name, line.stations[-1].name) for line, at in rows)
    return len(rows) > 1 and not (
        len(rows) == 2 and ends and rows[0][0].tracks == rows[1][0].tracks
    )


def _pieces(line: Line, yards: dict[str, Yard]) -> Iterator[Piece]:
    stations = list(line.stations)
    for position in line.crossovers:
        name = f"{line.name} crossover {position / KM:.3f}"
        stations.append(Station(name, position, CROSSOVER_LENGTH, line.place, turnout=line.turnout))
        yards[name] = Yard([(line, stations[-1])], public=False)
    stations.sort(key=lambda station: station.position)
    cuts = [
        i for i, each in enumerate(stations) if each.name in yards or i in (0, len(stations) - 1)
    ]
    for first, last in pairwise(cuts):
        ports = [
            next((p for p in yard.ports if p.line is line and p.away == away), None)
            if yard
            else None
            for yard, away in (
                (yards.get(stations[first].name), INCREASING),
                (yards.get(stations[last].name), DECREASING),
            )
        ]
        yield Piece(line, stations[first : last + 1], ports)


def _corridors(pieces: list[Piece]) -> tuple[list[list[tuple[Piece, int]]], str | None]:
    """Join the pieces that carry on from each other. Also names a halt on any ring of them."""
    loose: dict[str, tuple[Piece, int]] = {}
    for piece in pieces:
        for end in (0, 1):
            if piece.ports[end] is None:
                other, its_end = loose.setdefault(piece.stations[-end].name, (piece, end))
                if other is not piece:
                    piece.joined[end], other.joined[its_end] = other, piece
    corridors, seen = [], set[Piece]()
    for piece in pieces:
        if piece in seen or all(piece.joined):
            continue
        corridor = [(piece, DECREASING if piece.joined[0] else INCREASING)]
        while following := corridor[-1][0].joined[corridor[-1][1] > 0]:
            meeting = corridor[-1][0].stations[-(corridor[-1][1] > 0)].name
            starts_there = following.stations[0].name == meeting
            corridor.append((following, INCREASING if starts_there else DECREASING))
        corridors.append(corridor)
        seen.update(each for each, _ in corridor)
    return corridors, next((each.stations[0].name for each in pieces if each not in seen), None)


def _fit_throats(pieces: list[Piece]) -> None:
    """Shorten the points where a station is close to the next, and refuse where they cannot fit."""
    faults = []
    for piece in pieces:
        last = len(piece.stations) - 2
        for i, (low, high) in enumerate(pairwise(piece.stations)):
            ports = [
                port
                for port, here in zip(piece.ports, (i == 0, i == last), strict=True)
                if port and here
            ]
            throats = sum(port.station.throat for port in ports)
            lack = sum(port.reach for port in ports) + 10 - (high.position - low.position)
            if lack > throats - LEAST_THROAT * len(ports) and ports:
                cause = (
                    f"stations '{low.name}' and '{high.name}' are too close for the length of their"
                    " tracks and points; lower length_m"
                )
                faults.append(Fault(high.place, cause))
            elif lack > 0:
                for port in ports:
                    port.reach = round(port.reach - lack * port.station.throat / throats, 3)
    if faults:
        raise InputError(faults)


def _add_track(
    layout: Layout,
    yard: Yard,
    index: int,
    leaving: dict[object, list[Running]],
    arriving: dict[object, list[Running]],
) -> None:
    """The routes into one track of a station and out of it, each way."""
    track, half = yard.tracks[index], yard.half_length(index)
    section = yard.section(layout, f"track {track.name}")
    ends = {side: yard.along(side) for side in (INCREASING, DECREASING)}
    halves = {s: Span(p.line, p.at(0), p.at(half), (section,)) for s, p in ends.items()}
    ports = {side: [] if track.closed == side else yard.on(side) for side in ends}
    shut = {s: not ports[s] and (yard.dead_end or track.closed == s) for s in ends}
    for line, position in dict.fromkeys((span.line, span.start) for span in halves.values()):
        sizes = line, position, 2 * half, track.platform, any(shut.values()), track.stabling
        layout.platforms += [Platform(yard.name, track.name, section, *sizes)] * yard.public
    for heading, word in ((INCREASING, "rising"), (DECREASING, "falling")):
        signal = f"{yard.name} {track.name} {word}"
        through = reverse(halves[-heading]), halves[heading]
        release = ends[heading].line.release_speed
        for port in ports[-heading]:
            for _, running, before in arriving[port]:
                span, penalty, contrary = yard.move(
                    layout, port, -heading, running, index, out=False
                )
                name, spans = f"{before.exit} to {signal}", (reverse(span), *through)
                figures = True, True, port.line.release_speed, penalty, contrary, 2 * half
                layout.blocks.append(Block(name, spans, before.exit, signal, *figures))
        for port in ports[heading]:
            for _, running, first in leaving[port]:
                span, penalty, contrary = yard.move(layout, port, heading, running, index, out=True)
                layout.blocks.append(
                    replace(
                        first,
                        name=f"{signal} to {first.name}",
                        spans=(span, *first.spans),
                        signal=signal,
                        route=True,
                        absolute=True,
                        release_speed=release,
                        penalty=penalty + first.penalty,
                        contrary=contrary or first.contrary,
                    )
                )
        if not ports[-heading]:
            name = f"start to {signal}"
            spans = (reverse(_run_off(layout, yard, index, -heading)), *through)
            layout.blocks.append(
                Block(name, spans, name, signal, penalty=index * 1e-3, room=2 * half)
            )
        if not ports[heading]:
            spans_on, buffers = (_run_off(layout, yard, index, heading),), shut[heading]
            name = f"{signal} to the end"
            layout.blocks.append(
                Block(name, spans_on, signal, name + ".", buffers, buffers, release)
            )


def _run_off(layout: Layout, yard: Yard, index: int, side: int) -> Span:
    port, half = yard.along(side), yard.half_length(index)
    end = "rising" if side == INCREASING else "falling"
    section = yard.section(layout, f"track {yard.tracks[index].name} beyond the {end} end")
    return Span(port.line, port.at(half), port.at(half + RUN_OFF), (section,))
