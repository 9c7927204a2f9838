"""The stations of a network file, each as the rows of all its lines describe it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Annotated

from pydantic import Field, PlainValidator

from opsim.errors import Place
from opsim.files.documents import Entries, Items
from opsim.files.network.geography import Latitude, Longitude, location_of
from opsim.files.validation import Checker, Flag, Km, Model, Name, Number, Row, Speed, one_of
from opsim.files.values import metres, parse_number, quoted
from opsim.network.description import (
    BOTH,
    DEPOT,
    DIRECTIONS,
    SIDING,
    Line,
    Station,
    StationTrack,
    by_station,
)
from opsim.network.yards import LEAST_THROAT
from opsim.units import KM, KMH, KW

MAX_TRACKS = 100
_SIDES = DIRECTIONS | {"both": BOTH}

Length = Annotated[Number, Field(ge=1, le=10_000)]


def _count_or_list(value: object) -> object:
    expected = f"must be a whole number from 1 to {MAX_TRACKS}, or a list of that many tracks"
    if isinstance(value, Items) and 1 <= len(value) <= MAX_TRACKS:
        return value
    if not isinstance(value, str):
        raise ValueError(expected)
    with suppress(ValueError):
        if (count := parse_number(value)).is_integer() and 1 <= count <= MAX_TRACKS:
            return int(count)
    raise ValueError(f"{expected}, not {quoted(value)}")


class TrackRow(Model):
    name: Name | None = None
    length_m: Length | None = None
    kmh: Speed | None = None
    platform: Flag = True
    buffers: Annotated[str, one_of(*DIRECTIONS)] | None = None


class SidingRow(Model):
    name: Name | None = None
    length_m: Length | None = None


class StationRow(Model):
    name: Name
    km: Km
    tracks: Annotated[object, PlainValidator(_count_or_list)] = None
    length_m: Length | None = None
    turnout_kmh: Speed | None = None
    throat_m: Annotated[Number, Field(ge=LEAST_THROAT, le=5000)] | None = None
    crossover: Flag = False
    dead_end: Flag = False
    flyover: Flag = False
    side: Annotated[str, one_of(*_SIDES)] | None = None
    charger_kw: Annotated[Number, Field(ge=1, le=100_000)] | None = None
    sidings: Annotated[object, PlainValidator(_count_or_list)] = None
    depot: Annotated[object, PlainValidator(_count_or_list)] = None
    lat: Latitude | None = None
    lon: Longitude | None = None


Written = dict[tuple[str, str], StationRow]
"""The row of each station on each line, by the line's name and the station's."""


def read_stations(
    checker: Checker, rows: list[Row[StationRow]], turnout_kmh: float
) -> tuple[Station, ...]:
    """The stations of one line, in rising km."""
    stations = [_station(checker, row, place, turnout_kmh) for row, place in rows]
    checker.unique("station", ((station.name, station.place) for station in stations))
    # The way that most steps go is the one meant, so the fault lands on the odd station out.
    falls = sum(b.position < a.position for a, b in pairwise(stations))
    if 2 * falls > len(stations) - 1:
        stations.reverse()
    for a, b in pairwise(stations):
        if b.position <= a.position:
            first, second = (b, a) if (b.place.line or 0) < (a.place.line or 0) else (a, b)
            checker.fault(
                second.place,
                f"stations out of order: '{second.name}' at km {second.position / KM:.12g} is next "
                f"to '{first.name}' at km {first.position / KM:.12g}; km must all rise or all fall",
            )
    return tuple(stations)


def _station(checker: Checker, row: StationRow, place: Place, turnout_kmh: float) -> Station:
    usual = Station(row.name, metres(row.km), place=place)
    return replace(
        usual,
        length=row.length_m or usual.length,
        tracks=_tracks(checker, row.tracks, place),
        turnout=(row.turnout_kmh or turnout_kmh) * KMH,
        throat=row.throat_m or usual.throat,
        crossover=row.crossover,
        dead_end=row.dead_end,
        flyover=row.flyover,
        side=_SIDES[row.side] if row.side else None,
        charger=(row.charger_kw or 0.0) * KW,
        location=location_of(checker, row.lat, row.lon, place),
        sidings=(
            *_sidings(checker, row.sidings, SIDING, place),
            *_sidings(checker, row.depot, DEPOT, place),
        ),
    )


def _sidings(checker: Checker, written: object, kind: str, place: Place) -> list[StationTrack]:
    """With no names they are S1, S2 and so on, or in a depot D1, D2."""
    rows = [SidingRow()] * written if isinstance(written, int) else []
    if isinstance(written, Items):
        parent, key = Entries(place), "sidings" if kind == SIDING else kind
        parent[key] = written
        rows = [row for row, _ in checker.rows(parent, key, SidingRow)]
    return [
        StationTrack(row.name or f"{kind[0].upper()}{i}", row.length_m, None, False, None, kind)
        for i, row in enumerate(rows, 1)
    ]


def _tracks(checker: Checker, written: object, place: Place) -> tuple[StationTrack, ...]:
    if not isinstance(written, Items):
        count = written if isinstance(written, int) else 0
        return tuple(StationTrack(str(i + 1)) for i in range(count))
    parent = Entries(place)
    parent["tracks"] = written
    rows = checker.rows(parent, "tracks", TrackRow)
    tracks = tuple(
        StationTrack(
            row.name or str(number),
            row.length_m,
            row.kmh and row.kmh * KMH,
            row.platform,
            DIRECTIONS.get(row.buffers or ""),
        )
        for number, (row, _) in enumerate(rows, 1)
    )
    if len(rows) < len(written):
        return ()
    checker.unique("track", ((each.name, at) for each, (_, at) in zip(tracks, rows, strict=True)))
    return tracks


def join_stations(checker: Checker, lines: tuple[Line, ...], written: Written) -> tuple[Line, ...]:
    """Give every row of a station what any of them says of the station as a whole."""
    whole = {name: _whole(checker, rows, written) for name, rows in by_station(lines).items()}
    return tuple(
        replace(
            line,
            stations=tuple(
                replace(
                    station,
                    tracks=tracks,
                    length=length,
                    turnout=turnout,
                    charger=charger,
                    sidings=sidings,
                )
                for station in line.stations
                for tracks, length, turnout, charger, sidings in [whole[station.name]]
            ),
        )
        for line in lines
    )


def _whole(
    checker: Checker, rows: list[tuple[Line, Station]], written: Written
) -> tuple[tuple[StationTrack, ...], float, float, float, tuple[StationTrack, ...]]:
    def listed(row: tuple[Line, Station]) -> bool:
        return isinstance(written[row[0].name, row[1].name].tracks, Items)

    def agreed(key: str, field: str) -> Station:
        giving = [row for row in rows if getattr(written[row[0].name, row[1].name], key)]
        line, first = max(giving, key=listed) if giving else rows[0]
        for row in giving:
            ours, theirs = getattr(row[1], field), getattr(first, field)
            if field == "tracks" and not listed(row):  # a number says only how many
                ours, theirs = len(ours), len(theirs)
            if ours != theirs:
                cause = f"station '{first.name}' has a different value of {key} on line"
                checker.fault(row[1].place, f"{cause} '{line.name}' ({first.place}); give it once")
        return first

    plan = agreed("tracks", "tracks")
    widest = max((line for line, _ in rows), key=lambda line: line.tracks)
    if 0 < len(plan.tracks) < widest.tracks:
        whose = "its line's" if len(rows) == 1 else f"those of line '{widest.name}',"
        cause = f"station '{plan.name}' has tracks: {len(plan.tracks)}"
        checker.fault(plan.place, f"{cause}, fewer than {whose} {widest.tracks}")
    sidings = _all_sidings(
        checker, rows, plan.tracks or [StationTrack(str(i + 1)) for i in range(widest.tracks)]
    )
    return (
        plan.tracks,
        agreed("length_m", "length").length,
        agreed("turnout_kmh", "turnout").turnout,
        agreed("charger_kw", "charger").charger,
        sidings,
    )


def _all_sidings(
    checker: Checker, rows: list[tuple[Line, Station]], tracks: Sequence[StationTrack]
) -> tuple[StationTrack, ...]:
    """Those that any row of a station gives. Each name must stand for one track, or one kind."""
    found: dict[str, list[StationTrack]] = {}
    for _, station in rows:
        for kind in (SIDING, DEPOT):
            own = [each for each in station.sidings if each.stabling == kind]
            if own and found.setdefault(kind, own) != own:
                cause = f"station '{station.name}' has other {kind} tracks on another line"
                checker.fault(station.place, f"{cause}; give them once")
    sidings = (*found.get(SIDING, ()), *found.get(DEPOT, ()))
    if sidings:
        place = next(station.place for _, station in rows if station.sidings)
        names = [*found, *(each.name for each in (*tracks, *sidings))]
        for name in dict.fromkeys(name for name in names if names.count(name) > 1):
            checker.fault(
                place, f"the track name {quoted(name)} is used twice at '{rows[0][1].name}'"
            )
    return sidings
