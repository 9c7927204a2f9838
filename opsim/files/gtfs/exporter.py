"""The times of a saved run as a GTFS feed."""

import csv
import io
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date
from pathlib import Path
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from opsim.errors import InputError
from opsim.files.geojson.reader import MAP_FILE, has_map, read_map
from opsim.files.gtfs.exporting.days import Dated, dated
from opsim.files.gtfs.exporting.places import read_places, schematic
from opsim.files.gtfs.exporting.shapes import Course, courses
from opsim.files.gtfs.exporting.workings import blocks, linked
from opsim.files.saved_run.reader import SavedRow, saved_table, summary_value
from opsim.files.sources import Source
from opsim.files.text import refusal
from opsim.files.values import folded, quoted
from opsim.network.description import Location
from opsim.network.geography import Geography
from opsim.units import clock

_ROUTE_TYPES = {"tram": 0, "metro": 1, "rail": 2}
_SHORT_NAME = 12
"""The most characters that GTFS advises for a route's short name."""
_NO_PASSENGERS = frozenset(("freight", "fret", "goods", "empty", "vide"))
"""The categories of trains that nobody may board."""
_NOT_OFFERED = 1
_IN_SEAT = 4

_Record = dict[str, object]
"""A row of a feed. A column that is None in every row is not written."""


class Agency(NamedTuple):
    name: str
    url: str
    timezone: str


class _Trip(NamedTuple):
    train: SavedRow
    calls: list[SavedRow]
    times: list[tuple[float, float]]
    when: Dated

    @property
    def route(self) -> tuple[str, str, str]:
        """Its public name or else its category, and its mode."""
        name = self.train.get("route") or ""
        return name, "" if name else self.train["category"], self.train.get("mode") or "rail"

    @property
    def spell(self) -> tuple[float, float]:
        zero = self.when.origin + self.when.shift
        return zero + self.times[0][1], zero + self.times[-1][0]


def gtfs_feed(
    run: Path, day: date, agency: Agency, coordinates: Source | None
) -> tuple[bytes, dict[str, Any]]:
    """The zip file, and what it holds and leaves out."""
    trips, left_out = _trips(run, day, agency.timezone)
    calls = {name: trip.calls for name, trip in trips.items()}
    geography = Geography({}, {}, frozenset())
    if (run / MAP_FILE).is_file() and has_map(run):
        geography = read_map(run).geography
    places, basis = _places([c for own in calls.values() for c in own], geography, coordinates)
    shaped = {} if basis == "schematic" else courses(run, calls, geography.shapes)
    shapes = {course.name: course for course in shaped.values()}
    stop_ids = {name: f"S{number}" for number, name in enumerate(places, 1)}
    routes = dict.fromkeys(trip.route for trip in trips.values())
    route_ids = {route: f"R{number}" for number, route in enumerate(routes, 1)}
    days = sorted({trip.when.day for trip in trips.values()}, reverse=True)
    services = {each: "day" if each == day else f"day{(each - day).days}" for each in days}
    spells = {name: trip.spell for name, trip in trips.items()}
    block_ids, links = blocks(run, spells), linked(run, spells)
    credit = summary_value(run, "credit")
    tables: dict[str, Sequence[_Record]] = {
        "agency": [
            {"agency_id": "A"} | {f"agency_{key}": value for key, value in agency._asdict().items()}
        ],
        "calendar_dates": [
            {"service_id": name, "date": each.isoformat().replace("-", ""), "exception_type": 1}
            for each, name in services.items()
        ],
        "stops": [
            {"stop_id": stop_ids[name], "stop_name": name} | _degrees("stop", place)
            for name, place in places.items()
        ],
        "routes": [_route(run, key, *route) for route, key in route_ids.items()],
        "trips": [
            {
                "route_id": route_ids[trip.route],
                "service_id": services[trip.when.day],
                "trip_id": name,
                "trip_short_name": name,
                "trip_headsign": trip.calls[-1]["station"],
                "block_id": block_ids.get(name),
                "shape_id": shaped[name].name if name in shaped else None,
            }
            for name, trip in trips.items()
        ],
        "stop_times": [
            row
            for name, trip in trips.items()
            for row in _stop_times(trip, stop_ids, shaped.get(name))
        ],
        "transfers": [
            {
                "from_stop_id": stop_ids[calls[a][-1]["station"]],
                "to_stop_id": stop_ids[calls[b][0]["station"]],
                "from_trip_id": a,
                "to_trip_id": b,
                "transfer_type": _IN_SEAT,
            }
            for a, b in links
        ],
        "shapes": [row for course in shapes.values() for row in _shape(course)],
        "attributions": [{"organization_name": credit, "is_producer": 1}] if credit else [],
    }
    own = [name for name, place in places.items() if place is geography.stations.get(name)]
    return _zipped(tables), {
        "trips": len(trips),
        "linked_trips": len(links),
        "stops": len(places),
        "date": day.isoformat(),
        "timezone": agency.timezone,
        "coordinates": basis,
        "left_out": left_out,
        "routes": len(routes),
        "blocks": len(set(block_ids.values())),
        "shapes": len(shapes),
        "estimated_stops": [name for name in own if name in geography.estimated],
        "unlisted_stops": own if basis == "given" else [],
    }


def _trips(run: Path, day: date, timezone: str) -> tuple[dict[str, _Trip], list[dict[str, str]]]:
    """The trips by their names, and the trains that are left out."""
    try:
        zone = UTC if timezone == "UTC" else ZoneInfo(timezone)
    except (ZoneInfoNotFoundError, ValueError):
        cause = f"this system does not know --timezone {quoted(timezone)}"
        raise InputError(f"{cause}; `pip install tzdata` adds every zone") from None
    trains = saved_table(run / "trains.csv", ("train", "category", "arrived"))
    rows = saved_table(
        run / "stops.csv", ("train", "station", "arrival_s", "departure_s", "line", "km", "stop")
    )
    calls: dict[str, list[SavedRow]] = {}
    for row in rows:
        if row["stop"] and (row["arrival_s"], row["departure_s"]) != (None, None):
            _add_call(calls.setdefault(row["train"], []), row)
    trips, left_out = {}, []
    for train in trains:
        name = train["train"]
        if train["arrived"] and len(own := calls.get(name, [])) > 1:
            times = _times(own)
            try:
                trips[name] = _Trip(train, own, times, dated(times[0][1], day, zone))
            except (OverflowError, ValueError):
                raise refusal(run, f"train {quoted(name)} would run outside the calendar") from None
        else:
            why = "it makes fewer than two stops" if train["arrived"] else "it did not arrive"
            left_out.append({"train": name, "reason": why})
    if not trips:
        raise refusal(run, "no train of this run arrived with two stops, so there is no trip")
    return trips, left_out


def _add_call(calls: list[SavedRow], row: SavedRow) -> None:
    """A train that shunts to another track of a station still makes one stop there."""
    if calls and calls[-1]["station"] == row["station"]:
        calls[-1] = calls[-1] | {"departure_s": row["departure_s"]}
    else:
        calls.append(row)


def _times(calls: Sequence[SavedRow]) -> list[tuple[float, float]]:
    """The first stop has only its departure, and the last its arrival."""
    known = [[t for t in (c["arrival_s"], c["departure_s"]) if t is not None] for c in calls]
    known[0], known[-1] = known[0][-1:], known[-1][:1]
    return [(times[0], times[-1]) for times in known]


def _places(
    calls: Sequence[SavedRow], geography: Geography, coordinates: Source | None
) -> tuple[dict[str, Location], str]:
    """Each stop's, and where they are from."""
    names = dict.fromkeys(call["station"] for call in calls)
    if coordinates is not None:
        return read_places(coordinates, names, geography.stations), "given"
    if names.keys() <= geography.stations.keys():
        return {name: geography.stations[name] for name in names}, "network"
    return schematic(calls), "schematic"


def _degrees(prefix: str, place: Location) -> _Record:
    return {f"{prefix}_lat": f"{place.lat:.6f}", f"{prefix}_lon": f"{place.lon:.6f}"}


def _route(run: Path, key: str, name: str, category: str, mode: str) -> _Record:
    if mode not in _ROUTE_TYPES:
        raise refusal(run / "trains.csv", f"mode must be rail, metro or tram, not {quoted(mode)}")
    short = name if 0 < len(name) <= _SHORT_NAME else None
    return {
        "route_id": key,
        "agency_id": "A",
        "route_long_name": None if short else name or category,
        "route_type": _ROUTE_TYPES[mode],
        "route_short_name": short,
    }


def _stop_times(
    trip: _Trip, stop_ids: Mapping[str, str], course: Course | None
) -> Iterator[_Record]:
    closed = _NOT_OFFERED if folded(trip.train["category"]) in _NO_PASSENGERS else None
    for i, (call, (arrival, departure)) in enumerate(zip(trip.calls, trip.times, strict=True)):
        yield {
            "trip_id": trip.train["train"],
            "arrival_time": clock(arrival + trip.when.shift),
            "departure_time": clock(departure + trip.when.shift),
            "stop_id": stop_ids[call["station"]],
            "stop_sequence": i + 1,
            "pickup_type": closed,
            "drop_off_type": closed,
            "shape_dist_traveled": f"{course.stops[i]:.1f}" if course else None,
        }


def _shape(course: Course) -> Iterator[_Record]:
    for number, (place, along) in enumerate(course.points, 1):
        yield {
            "shape_id": course.name,
            **_degrees("shape_pt", place),
            "shape_pt_sequence": number,
            "shape_dist_traveled": f"{along:.1f}",
        }


def _zipped(tables: Mapping[str, Sequence[_Record]]) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, rows in tables.items():
            if not rows:
                continue
            columns = [key for key in rows[0] if any(row[key] is not None for row in rows)]
            text = io.StringIO()
            writer = csv.writer(text, lineterminator="\n")
            writer.writerow(columns)
            writer.writerows([row[key] for key in columns] for row in rows)
            member = zipfile.ZipInfo(f"{name}.txt")  # undated, so that one run gives one file
            member.external_attr = 0o644 << 16
            archive.writestr(member, text.getvalue(), zipfile.ZIP_DEFLATED)
    return data.getvalue()
