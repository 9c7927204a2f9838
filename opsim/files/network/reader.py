"""The network file: lines described by kilometre point, and perhaps their layout in full."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import AfterValidator, Field

from opsim.dynamics.stock import MAX_LENGTH
from opsim.errors import Place
from opsim.files.documents import Entries, GivenDocument, read_document
from opsim.files.keys import Percent, pointless
from opsim.files.network.curves import read_curve_resistance
from opsim.files.network.geography import Credit, VertexRow, read_geometry, share_locations
from opsim.files.network.layout import read_layout
from opsim.files.network.limits import LimitRow, read_limits
from opsim.files.network.lineside import (
    BaliseRow,
    Release,
    SignalRow,
    check_on_track,
    read_balises,
    read_signals,
)
from opsim.files.network.points import (
    WRONG_LINE_KMH,
    CrossoverRow,
    check_fit,
    check_stations,
    read_crossovers,
)
from opsim.files.network.stations import StationRow, join_stations, read_stations
from opsim.files.sources import Source
from opsim.files.validation import (
    FORMAT,
    Checker,
    Count,
    Flag,
    Format,
    Gradient,
    Km,
    Model,
    Name,
    Number,
    Row,
    Rows,
    Speed,
    Table,
    check_format,
    one_of,
)
from opsim.files.values import metres
from opsim.network.description import Description, Line, Rules, Step, Stretch
from opsim.network.model import ExplicitDescription
from opsim.signalling.systems import SYSTEMS
from opsim.units import KM, KMH, PERMILLE

MAX_SPREAD_BLOCKS = 200_000
"""In one direction, over all the lines with evenly spread signals or with moving block."""

Signalling = Annotated[str, one_of(*SYSTEMS)]
Seconds = Annotated[Number, Field(ge=0, le=600)]


def _running_tracks(count: int) -> int:
    if count not in (1, 2, 4):
        raise ValueError(f"must be 1, 2 or 4, not {count}")
    return count


class GradientRow(Model):
    km: Km
    permille: Gradient


class CurveRow(Model):
    km: Km
    to_km: Km
    radius_m: Annotated[Number, Field(ge=10, le=1_000_000)]
    cant_mm: Annotated[Number, Field(ge=0, le=200)] | None = None


class GapRow(Model):
    km: Km
    to_km: Km


class TunnelRow(Model):
    km: Km
    to_km: Km
    factor: Annotated[Number, Field(ge=1, le=20)]


class LineEntry(Model):
    name: Name
    stations: Table[StationRow]
    speed_limits: Table[LimitRow]
    tracks: Annotated[Count, AfterValidator(_running_tracks)] = 2
    crossovers: Table[CrossoverRow] | None = None
    wrong_line_kmh: Speed | None = None
    signalling: Signalling | None = None
    kvb: Flag | None = None
    kvb_infill: Flag | None = None
    release_kmh: Release | None = None
    block_length_m: Annotated[Number, Field(ge=10, le=100_000_000)] = 1500
    signals: Table[SignalRow] | None = None
    balises: Table[BaliseRow] | None = None
    gradients: Table[GradientRow] | None = None
    curves: Table[CurveRow] | None = None
    tunnels: Table[TunnelRow] | None = None
    gauge_mm: Annotated[Number, Field(ge=300, le=3000)] = 1435
    curve_resistance: object = None
    no_power: Table[GapRow] | None = None
    voltage_v: Annotated[Number, Field(ge=100, le=100_000)] | None = None
    receptivity_percent: Percent = 100
    geometry: Table[VertexRow] | None = None


class NetworkFile(Model):
    lines: Rows[LineEntry]
    layout: object = None
    format: Format = FORMAT
    name: Name | None = None
    credit: Credit = ""
    signalling: Signalling = "BAL"
    kvb: Flag = True
    sighting_s: Seconds = 12
    setup_s: Seconds = 6
    release_s: Seconds = 3
    approach_locking_s: Seconds = 120
    shunting_kmh: Speed = 30
    change_ends_s: Annotated[Number, Field(ge=0, le=3600)] = 60
    turnout_kmh: Speed = 60
    overlap_m: Annotated[Number, Field(ge=0, le=2000)] = 0
    permissive: Flag = False
    visa: Flag = False
    sight_kmh: Annotated[Number, Field(ge=1, le=40)] = 30
    kvb_infill: Flag = False
    release_kmh: Release = 30
    kvb_reset_s: Annotated[Number, Field(ge=0, le=3600)] = 120
    order_permissive_s: Annotated[Number, Field(ge=0, le=3600)] = 60
    order_absolute_s: Annotated[Number, Field(ge=0, le=3600)] = 300
    distant_m: Annotated[Number, Field(ge=10, le=10_000)] = 1500
    moving_block_margin_m: Annotated[Number, Field(ge=0, le=2000)] = 50
    moving_block_step_m: Annotated[Number, Field(ge=5, le=1000)] = 50


class _ReadLine(NamedTuple):
    """A line, and what was written for it."""

    line: Line
    node: Entries
    stations: list[Row[StationRow]]
    crossovers: dict[float, Place]
    balises: list[Row[BaliseRow]]
    """None are kept for a line that is faulty."""


@dataclass(frozen=True, eq=False)
class GivenNetwork(GivenDocument):
    """A network that has been read already."""

    description: Description


def read_network(path: str | Source) -> Description:
    """Read a network file and the tables that it names. Raises InputError with all their faults."""
    if isinstance(path, GivenNetwork):
        return path.description
    checker = Checker()
    return network_of(read_document(path, checker.faults), checker)


def network_of(document: Entries, checker: Checker, run_on: bool = False) -> Description:
    """With `run_on`, track of a layout that ends too near a station is lengthened, not refused."""
    check_format(document)
    network = checker.check(NetworkFile, document) or NetworkFile(lines=[])
    before = len(checker.faults)
    nodes = checker.entries(document, "lines", least=1)
    read = [each for node in nodes if (each := _line(checker, node, network))]
    lines = share_locations(tuple(each.line for each in read))
    checker.unique("line", ((line.name, line.place) for line in lines))
    layout = None
    if document.get("layout") is None:
        lines = _joined(checker, read, lines, sound=len(checker.faults) == before)
        _check_size(checker, lines, network.moving_block_step_m)
    else:
        _refuse_track_keys(checker, document, read)
        if lines and len(lines) == len(nodes):
            layout = read_layout(checker, document, lines, run_on)
    for each, line in zip(read, lines, strict=True):
        check_on_track(checker, each.balises, line, layout)
    checker.finish()
    rules = Rules(
        sighting=float(network.sighting_s),
        setup=float(network.setup_s),
        release=float(network.release_s),
        approach_locking=float(network.approach_locking_s),
        shunting_speed=network.shunting_kmh * KMH,
        change_ends=float(network.change_ends_s),
        overlap=float(network.overlap_m),
        permissive=network.permissive,
        visa=network.visa,
        sight_speed=network.sight_kmh * KMH,
        reset=float(network.kvb_reset_s),
        order_permissive=float(network.order_permissive_s),
        order_absolute=float(network.order_absolute_s),
        distant=float(network.distant_m),
        moving_block_margin=float(network.moving_block_margin_m),
        moving_block_step=float(network.moving_block_step_m),
    )
    name = network.name or Path(document.place.file).stem
    if layout is None:
        return Description(name, lines, rules, network.credit)
    return ExplicitDescription(name, lines, rules, network.credit, layout=layout)


def _refuse_track_keys(checker: Checker, document: Entries, read: list[_ReadLine]) -> None:
    """Note the keys from which a layout would be derived, in a file that gives its own."""
    why = "in a file with a layout, which gives the track itself"
    pointless(checker, document, ["turnout_kmh", "moving_block_step_m"], why)
    for each in read:
        keys = ["signals", "block_length_m", "crossovers", "wrong_line_kmh"]
        pointless(checker, each.node, keys + ["tracks"] * (each.line.tracks != 4), why)
        for row, place in each.stations:
            for key in sorted(row.model_fields_set - {"name", "km", "charger_kw", "lat", "lon"}):
                checker.fault(place, f"{key} has no effect {why}")


def _joined(
    checker: Checker, read: list[_ReadLine], lines: tuple[Line, ...], sound: bool
) -> tuple[Line, ...]:
    """Where a line is faulty, what its stations are is not known, so points are not checked."""
    before = len(checker.faults)
    written = {(each.line.name, row.name): row for each in read for row, _ in each.stations}
    lines = join_stations(checker, lines, written)
    if sound and len(checker.faults) == before:
        check_stations(checker, lines, written)
        nodes = {each.line.name: each.node for each in read}
        check_fit(checker, lines, nodes, {each.line.name: each.crossovers for each in read})
    return lines


def _line(checker: Checker, node: Entries, network: NetworkFile) -> _ReadLine | None:
    before = len(checker.faults)
    entry = checker.check(LineEntry, node)
    # The tables of a line that cannot be used are still checked, with the defaults.
    line = entry or LineEntry.model_construct(name="", stations=[], speed_limits=[])
    listed = node.get("signals") is not None
    if listed and node.get("block_length_m") is not None:
        cause = "block_length_m has no effect where signals are listed; keep one of the two"
        checker.fault(node.place_of("block_length_m"), cause)

    stations = checker.rows(node, "stations", StationRow, least=2)
    limits, category_limits = read_limits(checker, node)
    gradients = checker.rows(node, "gradients", GradientRow)
    curves = checker.rows(node, "curves", CurveRow)
    tunnels = checker.rows(node, "tunnels", TunnelRow)
    gaps = checker.rows(node, "no_power", GapRow)
    gauge = line.gauge_mm / 1000
    curve_resistance, least_radius = read_curve_resistance(checker, node, gauge)
    for curve, place in curves:
        if curve.radius_m <= least_radius:
            checker.fault(place, f"radius_m must be above {least_radius:g} for von Röckl's formula")
    placed = read_stations(checker, stations, network.turnout_kmh)
    crossovers = read_crossovers(checker, node, line.tracks, placed)
    wrong_line_kmh = line.wrong_line_kmh or (WRONG_LINE_KMH if crossovers else None)
    read = Line(
        name=line.name,
        stations=placed,
        speed_limits=limits,
        gradients=_steps(
            checker, "gradients", [(r.km, r.permille * PERMILLE, p) for r, p in gradients]
        ),
        curves=_stretches(checker, "curve", [(r.km, r.to_km, r.radius_m, p) for r, p in curves]),
        tunnels=_stretches(checker, "tunnel", [(r.km, r.to_km, r.factor, p) for r, p in tunnels]),
        signals=read_signals(checker, checker.rows(node, "signals", SignalRow)) if listed else None,
        block_length=float(line.block_length_m),
        signalling=line.signalling or network.signalling,
        kvb=network.kvb if line.kvb is None else line.kvb,
        place=node.place,
        category_limits=category_limits,
        cants=tuple(
            Stretch(metres(row.km), metres(row.to_km), row.cant_mm / 1000)
            for row, _ in sorted(curves, key=lambda curve: curve.value.km)
            if row.cant_mm is not None
        ),
        gauge=gauge,
        curve_resistance=curve_resistance,
        no_power=_stretches(
            checker, "section with no power", [(r.km, r.to_km, 0.0, p) for r, p in gaps]
        ),
        voltage=line.voltage_v,
        receptivity=line.receptivity_percent / 100,
        infill=network.kvb_infill if line.kvb_infill is None else line.kvb_infill,
        release_speed=(line.release_kmh or network.release_kmh) * KMH,
        tracks=line.tracks,
        crossovers=tuple(crossovers),
        turnout=network.turnout_kmh * KMH,
        wrong_line=wrong_line_kmh * KMH if wrong_line_kmh else None,
        geometry=read_geometry(checker, node),
    )
    sound = read if len(checker.faults) == before else None
    balises = checker.rows(node, "balises", BaliseRow)
    read = replace(read, balises=read_balises(checker, balises, sound))
    return _ReadLine(read, node, stations, crossovers, balises if sound else []) if entry else None


def _steps(checker: Checker, what: str, rows: list[tuple[float, float, Place]]) -> tuple[Step, ...]:
    checker.rising(what, "km", ((metres(km) / KM, place) for km, _, place in rows))
    return tuple(Step(metres(km), value) for km, value, _ in rows)


def _stretches(
    checker: Checker, what: str, rows: list[tuple[float, float, float, Place]]
) -> tuple[Stretch, ...]:
    stretches: list[Stretch] = []
    for km, to_km, value, place in sorted(rows, key=lambda row: row[0]):
        start, end = metres(km), metres(to_km)
        if end <= start:
            checker.fault(place, f"to_km must be above km, but {to_km:.12g} is not above {km:.12g}")
        elif stretches and start < stretches[-1].end:
            other = f"km {stretches[-1].start / KM:.12g} to {stretches[-1].end / KM:.12g}"
            checker.fault(place, f"the {what} from km {km:.12g} overlaps the one from {other}")
        else:
            stretches.append(Stretch(start, end, value))
    return tuple(stretches)


def _check_size(checker: Checker, lines: tuple[Line, ...], step: float) -> None:
    blocks = 0.0
    for line in lines:
        length = line.stations[-1].position - line.stations[0].position if line.stations else 0.0
        moving = line.signalling == "moving-block"
        if moving:
            blocks += (length + MAX_LENGTH) / step
        elif line.signals is None:
            blocks += length / line.block_length
        if blocks > MAX_SPREAD_BLOCKS:
            cause = f"the network has more than the limit of {MAX_SPREAD_BLOCKS:,} blocks"
            key = "moving_block_step_m" if moving else "block_length_m"
            checker.fault(line.place, f"{cause}; check km and {key}")
            return
