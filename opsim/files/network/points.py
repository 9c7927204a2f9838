"""Whether the points that a network file describes fit in, and whether its keys for them matter."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from opsim.errors import InputError, Place
from opsim.files.documents import Entries
from opsim.files.keys import pointless
from opsim.files.network.stations import StationRow, Written
from opsim.files.validation import Checker, Km, Model, Row
from opsim.files.values import metres
from opsim.network.build import build_network, has_points
from opsim.network.description import DIRECTIONS, Description, Line, Station, by_station
from opsim.network.yards import Yard
from opsim.units import KM

WRONG_LINE_KMH = 100.0
"""On a line that lists crossovers and gives no speed."""


class CrossoverRow(Model):
    km: Km


def read_crossovers(
    checker: Checker, node: Entries, tracks: int, stations: tuple[Station, ...]
) -> dict[float, Place]:
    """Where each crossover of a line is, in rising km, and where it is written."""
    rows: list[Row[CrossoverRow]] = checker.rows(node, "crossovers", CrossoverRow)
    if tracks == 1:
        pointless(
            checker, node, ["crossovers"] * bool(rows) + ["wrong_line_kmh"], "on single track"
        )
        return {}
    checker.unique("the crossover at km", ((f"{row.km:.3f}", place) for row, place in rows))
    for row, place in rows:
        if len(stations) > 1 and not stations[0].position < metres(row.km) < stations[-1].position:
            ends = f"km {stations[0].position / KM:.12g} and {stations[-1].position / KM:.12g}"
            cause = f"the crossover at km {row.km:.12g} is off the line; it must be between {ends}"
            checker.fault(place, cause)
    return {metres(row.km): place for row, place in sorted(rows, key=lambda row: row.value.km)}


def check_stations(checker: Checker, lines: tuple[Line, ...], written: Written) -> None:
    """Note each key of a station that changes nothing, and buffers that cut a line off."""
    for name, rows in by_station(lines).items():
        yard = Yard(rows) if has_points(rows) else None
        for line, station in rows:
            row = written[line.name, name]
            for key, why in _idle_keys(row, line, station, rows, yard):
                if getattr(row, key):
                    checker.fault(station.place, f"{key} has no effect at '{name}', {why}")
        for word, side in DIRECTIONS.items():
            if (
                yard
                and yard.on(side)
                and all(t.closed == side for t in yard.tracks if not t.stabling)
            ):
                place = next(at.place for on, at in rows if written[on.name, name].tracks)
                cause = f"every track of '{name}' has buffers: {word}"
                checker.fault(place, f"{cause}, which cuts off line '{yard.on(side)[0].line.name}'")


def _idle_keys(
    row: StationRow,
    line: Line,
    station: Station,
    rows: list[tuple[Line, Station]],
    yard: Yard | None,
) -> Iterator[tuple[str, str]]:
    """The keys that could change nothing on this row, and why."""
    if station.tracks and all(track.length for track in (*station.tracks, *station.sidings)):
        yield "length_m", "where every track has its own"
    if len(rows) == 1:
        yield from ((key, "which is not a junction") for key in ("flyover", "side"))
    if yard is None:
        keys = ["turnout_kmh", "throat_m"] + ["flyover", "side"] * (len(rows) > 1)
        yield from ((key, "a plain halt with no points") for key in keys)
        return
    ends = [yard.on(side) for side in DIRECTIONS.values()]
    if all(track.speed for track in yard.tracks):
        yield "turnout_kmh", "where every track has its own kmh"
    elif len(yard.tracks) == 1 and max(map(len, ends)) == 1:
        yield "turnout_kmh", "where every move is straight on"
    if all(ends):
        yield "dead_end", "where a line goes on from both ends; give a track buffers instead"
    if yard.width == 1:
        yield "crossover", "on single track"
    elif row.crossover and has_points([(on, replace(at, crossover=False)) for on, at in rows]):
        yield "crossover", "which has points between all its tracks anyway"
    if len(rows) == 1:
        return
    shared = any(len(ports) > 1 and any(port.line is line for port in ports) for ports in ends)
    if yard.width == 1 or not shared:
        yield "flyover", f"where line '{line.name}' crosses no other"
    if line is yard.line:
        yield "side", f"on line '{line.name}', the main line there; give it on the branch"
    elif station.name not in (line.stations[0].name, line.stations[-1].name):
        yield "side", f"on line '{line.name}', which does not end there"


def check_fit(
    checker: Checker,
    lines: tuple[Line, ...],
    nodes: Mapping[str, Entries],
    crossovers: Mapping[str, Mapping[float, Place]],
) -> None:
    """Lay the track without its signals, which is quick, to see whether it can be laid."""
    bare = tuple(replace(line, signals=(), signalling="BAL") for line in lines)
    try:
        layout = build_network(Description("", bare)).layout
    except InputError as error:
        places = {
            f"'{line} crossover {position / KM:.3f}'": (place, position)
            for line, listed in crossovers.items()
            for position, place in listed.items()
        }
        for fault in error.faults:
            place, cause = fault.place, fault.cause
            for name in (name for name in places if name in fault.cause):
                place, position = places[name]
                cause = f"the crossover at km {position / KM:.12g} is too close to the station or "
                cause += "crossover next to it; move it"
            checker.fault(place, cause)
        return
    both_ways = {span.line.name for block in layout.blocks for span in block.spans if span.locks}
    for line in lines:
        if line.wrong_line and line.name not in both_ways:
            keys = ["wrong_line_kmh"] + ["crossovers"] * (
                line.tracks == 2 and bool(line.crossovers)
            )
            why = "here: wrong-line working needs a crossover or a station with points at each end"
            pointless(checker, nodes[line.name], keys, why)
