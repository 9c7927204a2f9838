"""The times of a saved run as a GTFS feed."""

import csv
import io
import zipfile
from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from math import cos, radians
from pathlib import Path
from typing import Any, NamedTuple

from opsim.errors import Fault, Place
from opsim.files.headings import synonyms_of
from opsim.files.saved_run.reader import couplings, saved_rows
from opsim.files.sources import Source
from opsim.files.tables import read_table
from opsim.files.text import raise_faults, refusal
from opsim.files.values import folded, parse_between, quoted
from opsim.units import clock

_RAIL = 2
_IN_SEAT = 4
_TRANSFER_COLUMNS = "from_stop_id", "to_stop_id", "from_trip_id", "to_trip_id", "transfer_type"
_KM_PER_DEGREE = 111.195
_AT_SEA = 30.0, -40.0
"""Where a schematic is drawn: in the open Atlantic, so that nobody takes it for a map."""
_PLACE_COLUMNS = ("station", "lat", "lon")
_PLACE_WORDS = {
    **dict.fromkeys(("name", "stop_name", "gare"), "station"),
    **dict.fromkeys(("latitude", "stop_lat"), "lat"),
    **dict.fromkeys(("longitude", "stop_lon"), "lon"),
}
_OTHER_PLACE_WORDS = synonyms_of(
    {
        "station": "nom, libellé, gares, nom de la gare, nom gare, station name",
        "lat": "latitude °, latitude wgs84",
        "lon": "long, lng, longitude °, longitude wgs84",
    }
)

_Row = dict[str, Any]
_Point = tuple[float, float]


class Agency(NamedTuple):
    name: str
    url: str
    timezone: str


def gtfs_feed(
    run: Path, day: date, agency: Agency, coordinates: Source | None
) -> tuple[bytes, dict[str, Any]]:
    """The zip file, and what it holds and leaves out."""
    trains = _table(run / "trains.csv", ("train", "category", "arrived"))
    rows = _table(
        run / "stops.csv", ("train", "station", "arrival_s", "departure_s", "line", "km", "stop")
    )
    calls: dict[str, list[_Row]] = {}
    for row in rows:
        if row["stop"] and (row["arrival_s"], row["departure_s"]) != (None, None):
            _add_call(calls.setdefault(row["train"], []), row)
    kept, left_out = [], []
    for train in trains:
        if train["arrived"] and len(calls.get(train["train"], ())) > 1:
            kept.append(train)
        else:
            why = "it makes fewer than two stops" if train["arrived"] else "it did not arrive"
            left_out.append({"train": train["train"], "reason": why})
    if not kept:
        raise refusal(run, "no train of this run arrived with two stops, so there is no trip")
    served = [call for train in kept for call in calls[train["train"]]]
    places = _schematic(served) if coordinates is None else _read_places(coordinates, served)
    stop_ids = {name: f"S{number}" for number, name in enumerate(places, 1)}
    categories = dict.fromkeys(train["category"] for train in kept)
    route_ids = {name: f"R{number}" for number, name in enumerate(categories, 1)}
    tables: dict[str, list[Sequence[object]]] = {
        "agency": [("agency_id", "agency_name", "agency_url", "agency_timezone"), ("A", *agency)],
        "calendar_dates": [
            ("service_id", "date", "exception_type"),
            ("day", day.isoformat().replace("-", ""), 1),
        ],
        "stops": [
            ("stop_id", "stop_name", "stop_lat", "stop_lon"),
            *((stop_ids[name], name, f"{y:.6f}", f"{x:.6f}") for name, (y, x) in places.items()),
        ],
        "routes": [
            ("route_id", "agency_id", "route_long_name", "route_type"),
            *((route, "A", name, _RAIL) for name, route in route_ids.items()),
        ],
        "trips": [("route_id", "service_id", "trip_id", "trip_short_name", "trip_headsign")],
        "stop_times": [("trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence")],
    }
    for train in kept:
        name, stops = train["train"], calls[train["train"]]
        trip = route_ids[train["category"]], "day", name, name, stops[-1]["station"]
        tables["trips"].append(trip)
        for number, call in enumerate(stops, 1):
            times = [
                time for key in ("arrival_s", "departure_s") if (time := call[key]) is not None
            ]
            arrival = times[-1] if number == 1 else times[0]
            departure = times[0] if number == len(stops) else times[-1]
            tables["stop_times"].append(
                (name, clock(arrival), clock(departure), stop_ids[call["station"]], number)
            )
    trips = {train["train"]: calls[train["train"]] for train in kept}
    if links := _linked_trips(run, trips, stop_ids):
        tables["transfers"] = [_TRANSFER_COLUMNS, *links]
    return _zipped(tables), {
        "trips": len(kept),
        "linked_trips": len(links),
        "stops": len(places),
        "date": day.isoformat(),
        "timezone": agency.timezone,
        "coordinates": "schematic" if coordinates is None else "given",
        "left_out": left_out,
    }


def _add_call(calls: list[_Row], row: _Row) -> None:
    """A train that shunts to another track of a station still makes one stop there."""
    if calls and calls[-1]["station"] == row["station"]:
        calls[-1] = calls[-1] | {"departure_s": row["departure_s"]}
    else:
        calls.append(row)


def _linked_trips(
    run: Path, trips: Mapping[str, list[_Row]], stop_ids: Mapping[str, str]
) -> list[Sequence[object]]:
    """A row for each portion that really went on from one trip as another."""
    pairs = ((before, each["train"]) for each in couplings(run) for before in each["formed_of"])
    return [
        (stop_ids[trips[a][-1]["station"]], stop_ids[trips[b][0]["station"]], a, b, _IN_SEAT)
        for a, b in pairs
        if a in trips and b in trips
    ]


def _schematic(calls: list[_Row]) -> dict[str, _Point]:
    """Each line runs east with its km, 100 m north of the one before."""
    lines = {name: i for i, name in enumerate(dict.fromkeys(call["line"] for call in calls))}
    places: dict[str, _Point] = {}
    for call in calls:
        north = _AT_SEA[0] + 0.1 * lines[call["line"]] / _KM_PER_DEGREE
        east = _AT_SEA[1] + call["km"] / (_KM_PER_DEGREE * cos(radians(north)))
        places.setdefault(call["station"], (north, (east + 180) % 360 - 180))
    return places


def _read_places(path: Source, calls: list[_Row]) -> dict[str, _Point]:
    """The first row that names each station."""
    # Other columns are allowed, so a word such as "Nom" counts only where no surer one is found.
    for words in (_PLACE_WORDS, _PLACE_WORDS | _OTHER_PLACE_WORDS):
        faults: list[Fault] = []
        table = read_table(path, _PLACE_COLUMNS, _PLACE_COLUMNS, faults, "stations", words)
        if len(table.columns) == len(_PLACE_COLUMNS):
            break
    # All three columns are required, so another cannot be a misspelt one that is lost.
    if len(table.columns) == len(_PLACE_COLUMNS):
        faults = [fault for fault in faults if not fault.cause.startswith("unknown column")]
    raise_faults(faults)
    names = list(enumerate(table.columns["station"]))[::-1]
    exact, alike = {name: i for i, name in names}, {folded(name): i for i, name in names}
    places = {}
    for name in dict.fromkeys(call["station"] for call in calls):
        if (row := exact.get(name, alike.get(folded(name)))) is None:
            faults.append(Fault(Place(table.file), f"station {quoted(name)} is not listed"))
            continue
        north = table.value(row, "lat", partial(parse_between, -90, 90, ".,"), faults)
        east = table.value(row, "lon", partial(parse_between, -180, 180, ".,"), faults)
        if north is not None and east is not None:
            places[name] = north, east
    raise_faults(faults)
    return places


def _zipped(tables: Mapping[str, list[Sequence[object]]]) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, rows in tables.items():
            text = io.StringIO()
            csv.writer(text, lineterminator="\n").writerows(rows)
            member = zipfile.ZipInfo(f"{name}.txt")  # undated, so that one run gives one file
            member.external_attr = 0o644 << 16
            archive.writestr(member, text.getvalue(), zipfile.ZIP_DEFLATED)
    return data.getvalue()


def _table(path: Path, needed: Sequence[str]) -> list[_Row]:
    headings, *rows = saved_rows(path, needed)
    return [dict(zip(headings, row, strict=True)) for row in rows]
