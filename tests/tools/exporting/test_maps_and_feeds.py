"""A run on the Earth: its GeoJSON, and what its GTFS feed takes from the network and timetable."""

import json
from datetime import UTC, datetime, timedelta
from math import degrees, hypot
from zoneinfo import ZoneInfo

import openpyxl
import pandas as pd
import pytest
from pytest import approx
from typer.testing import CliRunner

import opsim
from opsim.tools.exporting.command import app
from tests import support
from tests.analysis.portions import SPLIT, day
from tests.support import line, network
from tests.tools.exporting.test_exports import table

DEGREES = degrees(1 / 6371.0088)
"""In a kilometre, at the equator."""
CREDIT = "© The <surveyors> & $co$"
HEADER = "train,stock,station,arrival,departure,turns_into,category,route,mode"


def at(km, east, north):
    return {"km": km, "lat": north * DEGREES, "lon": east * DEGREES}


# The main line goes 3 km east and then 4 km north. The branch goes on east from its corner.
FORK = network(
    line(
        {"A": 0, "J": {"km": 3, "tracks": 2}, "B": 7},
        geometry=[at(0, 0, 0), at(3, 3, 0), at(7, 3, 4)],
    ),
    line({"J": 10, "M": 12, "C": at(15, 8, 0)}, name="branch"),
    credit=CREDIT,
)
PLAIN = network(line({"A": 0, "B": 4}))


def saved(folder, net, rows, incidents=(), only=None):
    result = support.run(net, rows, header=HEADER, incidents=incidents)
    files = ["summary", "trains", "stops", "units", "trajectories"]
    result.write(folder, only or files + ["map"] * ("located_stations" in result.summary))
    return folder


def features(file, kind):
    collection = json.loads(file.read_text("utf-8"))
    assert collection["type"] == "FeatureCollection"
    found = (each for each in collection["features"] if each["properties"]["kind"] == kind)
    return [each["properties"] | each["geometry"] for each in found]


def in_km(lon, lat):
    return round(float(lon) / DEGREES, 2), round(float(lat) / DEGREES, 2)


def feed(folder, **options):
    options.setdefault("date", "2026-03-02")
    facts = opsim.export_gtfs(folder, folder / "feed.zip", **options)
    return facts, lambda name: table(folder / "feed.zip", name)


def test_a_network_as_geojson_places_stations_by_their_km(tmp_path):
    file, _, _ = support.write(tmp_path, FORK)
    out = tmp_path / "net.geojson"
    answer = CliRunner().invoke(app, ["geojson", str(file), "--out", str(out), "--json"])
    assert json.loads(answer.stdout) == {"lines": 2, "stations": 5, "traffic": 0, "file": str(out)}
    stations = features(out, "station")
    assert {each["name"]: in_km(*each["coordinates"]) for each in stations} == {
        "A": (0, 0),
        "J": (3, 0),
        "B": (3, 4),
        "M": (5, 0),
        "C": (8, 0),
    }
    assert [each["name"] for each in stations if each["estimated"]] == ["M"]
    assert {each["credit"] for each in stations + features(out, "line")} == {CREDIT}


def test_a_line_is_cut_at_the_antimeridian(tmp_path):
    ends = {"A": {"km": 0, "lat": -16, "lon": 179.9}, "B": {"km": 40, "lat": -16.4, "lon": -179.7}}
    opsim.export_geojson(network(line(ends)), tmp_path / "net.geojson")
    (only,) = features(tmp_path / "net.geojson", "line")
    assert (only["type"], only["kms"]) == ("MultiLineString", [0, 10, 10, 40])
    assert only["coordinates"] == [[[179.9, -16], [180, -16.1]], [[-180, -16.1], [-179.7, -16.4]]]


def test_the_traffic_of_each_stretch(tmp_path):
    rows = "1,ideal,A,,08:00\n1,,B\n2,ideal,A,,09:00\n2,,J\n2,,C\n3,ideal,C,,10:00\n3,,J"
    late = [{"kind": "late_departure", "train": "2", "station": "J", "delay_min": 4}]
    out = tmp_path / "out.geojson"
    assert opsim.export_geojson(saved(tmp_path, FORK, rows, late), out)["traffic"] == 4
    found = {
        each["from"] + each["to"]: (each["trains"], each["mean_delay_s"], each["max_delay_s"])
        for each in features(out, "traffic")
    }
    assert found == {"AJ": (2, 0, 0), "JB": (1, 0, 0), "JM": (2, 120, 240), "MC": (2, 120, 240)}


def test_traffic_is_counted_on_each_side_of_a_junction_between_stations(tmp_path):
    def block(start, to, on, km, to_km, section):
        span = {"line": on, "km": km, "to_km": to_km, "sections": section}
        return {"from": start, "spans": [span], "route": start == "J"} | ({"to": to} if to else {})

    layout = {
        "sections": ["trunk", "east", "north"],
        "signals": [{"name": "start"}, {"name": "J"}],
        "blocks": [
            block("start", "J", "main", -6, 2, "trunk"),
            block("J", None, "main", 2, 16, "east") | {"name": "east"},
            block("J", None, "branch", 2, 16, "north") | {"name": "north"},
        ],
        "platforms": [
            {"station": station, "track": "1", "section": section, "line": on}
            for station, section, on in (
                ("A", "trunk", "main"),
                ("B", "east", "main"),
                ("C", "north", "branch"),
            )
        ],
    }
    net = network(
        line({"A": 0, "B": 10}, geometry=[at(-0.3, -0.3, 0), at(10, 10, 0)]),
        line({"A": 0, "C": 10}, name="branch", geometry=[at(2, 2, 0), at(10, 2, 8)]),
        layout=layout,
    )
    saved(tmp_path, net, "1,ideal,A,,08:00\n1,,B\n2,ideal,A,,09:00\n2,,C")
    found = features(tmp_path / "map.geojson", "traffic")
    assert [(each["line"], each["km"], each["to_km"], each["trains"]) for each in found] == [
        ("main", 0, 2, 2),
        ("main", 2, 10, 1),
        ("branch", 2, 10, 1),
    ]


def test_occupancy_is_the_locked_share_of_the_busiest_hour(tmp_path):
    stations = {"A": 0, "P": at(5, 5, 0), "Q": at(7, 7, 0), "B": 12}
    net = network(line(stations, signals=support.signals(1, 3, 5, 7, 9)), kvb=False)
    starts = ("08:00", "08:15", "08:30", "09:30")
    rows = [f"{t},ideal,A,,{t}\n{t},,B" for t in starts]
    (only,) = features(saved(tmp_path, net, "\n".join(rows)) / "map.geojson", "traffic")
    # At 20 m/s: 12 s of sighting, the block before, the block itself, 100 m of train, and release.
    each = 12 + (2000 + 2000 + 100) / 20 + 3
    assert (only["trains"], only["occupancy_percent"]) == (4, approx(3 * each / 36, abs=0.05))


def test_without_coordinates_there_is_no_map_even_where_an_earlier_run_left_one(tmp_path):
    with pytest.raises(opsim.InputError, match="the network has no coordinates"):
        opsim.export_geojson(PLAIN, tmp_path / "out.geojson")
    saved(tmp_path, FORK, "1,ideal,A,,08:00\n1,,B")
    saved(tmp_path, PLAIN, "1,ideal,A,,08:00\n1,,B")
    with pytest.raises(opsim.InputError, match="the network of this run has no coordinates"):
        opsim.export_geojson(tmp_path, tmp_path / "out.geojson")
    assert feed(tmp_path)[0]["coordinates"] == "schematic"


def test_a_changed_map_is_refused(tmp_path):
    file = saved(tmp_path, FORK, "1,ideal,A,,08:00\n1,,B") / "map.geojson"
    file.write_text(file.read_text("utf-8").replace('"kms":[', '"kms":[1,'), "utf-8")
    with pytest.raises(opsim.InputError, match="not the map as `opsim run` wrote it"):
        feed(tmp_path)


def test_a_feed_has_the_true_places_and_the_way_that_each_trip_took(tmp_path):
    ways = {"1": "AB", "2": "AB", "3": "CA", "4": "AJC", "5": "CJB"}
    rows = [
        f"{name},ideal,{station},,{'' if i else f'{7 + int(name)}:00'}"
        for name, stations in ways.items()
        for i, station in enumerate(stations)
    ]
    facts, read = feed(saved(tmp_path, FORK, rows))
    assert (facts["coordinates"], facts["shapes"]) == ("network", 4)
    places = {row["stop_name"]: in_km(row["stop_lon"], row["stop_lat"]) for row in read("stops")}
    assert places == {"A": (0, 0), "B": (3, 4), "C": (8, 0), "J": (3, 0)}
    shapes = {}
    for row in read("shapes"):
        point = in_km(row["shape_pt_lon"], row["shape_pt_lat"])
        shapes.setdefault(row["shape_id"], []).append(point)
    of = {row["trip_id"]: shapes[row["shape_id"]] for row in read("trips")}
    assert of["1"] == of["2"] == [(0, 0), (3, 0), (3, 4)]
    for name, stations in ways.items():
        assert [of[name][0], of[name][-1]] == [places[stations[0]], places[stations[-1]]]
        assert min(hypot(east - 3, north) for east, north in of[name]) == 0
    along = [float(row["shape_dist_traveled"]) for row in read("stop_times")]
    assert along == approx([0, 7000, 0, 7000, 0, 8000, 0, 3000, 8000, 0, 5000, 9000], abs=1)


def test_the_credit_is_in_each_export_and_figure(tmp_path):
    rows = "1,ideal,A,,08:00\n1,,B"
    _, read = feed(saved(tmp_path, FORK, rows))
    assert read("attributions") == [{"organization_name": CREDIT, "is_producer": "1"}]
    opsim.export_xlsx(tmp_path, tmp_path / "run.xlsx")
    assert ("credit", CREDIT) in openpyxl.load_workbook(tmp_path / "run.xlsx")["summary"].values
    figure = support.run(FORK, rows).figure()
    (label,) = (each for each in figure.texts if each.get_text() == CREDIT)
    assert label.get_window_extent().y1 < figure.axes[0].get_tightbbox().y0


def test_routes_modes_freight_and_blocks(tmp_path):
    rows = """
        out,ideal,A,,08:00,back,,U1,metro
        out,,B
        back,ideal,B,,08:20,,,U1,metro
        back,,A
        street,ideal,A,,09:00,,,The Riverside Line,tram
        street,,B
        goods,ideal,B,,10:00,,Freight
        goods,,A"""
    _, read = feed(saved(tmp_path, PLAIN, rows))
    routes = {row.pop("route_id"): tuple(row.values())[1:] for row in read("routes")}
    assert {
        row["trip_id"]: (*routes[row["route_id"]], row["block_id"]) for row in read("trips")
    } == {
        "out": ("", "1", "U1", "B1"),
        "back": ("", "1", "U1", "B1"),
        "street": ("The Riverside Line", "0", "", ""),
        "goods": ("Freight", "2", "", ""),
    }
    rules = {
        (r["trip_id"] == "goods", r["pickup_type"], r["drop_off_type"]) for r in read("stop_times")
    }
    assert rules == {(True, "1", "1"), (False, "", "")}


def test_portions_are_linked_and_share_no_block(tmp_path):
    day(*SPLIT).write(tmp_path, ["summary", "trains", "stops", "units"])
    facts, _ = feed(tmp_path)
    assert (facts["linked_trips"], facts["blocks"]) == (2, 0)


@pytest.mark.parametrize("date", ["2026-03-28", "2026-03-29", "2026-10-24", "2026-10-25"])
def test_trips_leave_at_their_clock_times_around_a_change_of_the_clocks(tmp_path, date):
    zone, starts = ZoneInfo("Europe/Paris"), ("00:30", "01:58", "03:30", "12:00", "25:30", "28:00")
    rows = "\n".join(f"{t},ideal,A,,{t}\n{t},,B" for t in starts)
    _, read = feed(saved(tmp_path, PLAIN, rows), date=date, timezone=zone.key)
    days = {row["service_id"]: row["date"] for row in read("calendar_dates")}
    noons = {
        row["trip_id"]: datetime.fromisoformat(f"{days[row['service_id']]}T12").replace(tzinfo=zone)
        for row in read("trips")
    }
    instants = {}
    for row in read("stop_times"):
        assert row["departure_time"][0].isdigit()
        since = pd.Timedelta(row["departure_time"]).to_pytimedelta() - timedelta(hours=12)
        instants.setdefault(row["trip_id"], []).append(
            noons[row["trip_id"]].astimezone(UTC) + since
        )
    assert list(instants) == list(starts)
    for start, (leaves, arrives) in instants.items():
        on_the_clock = datetime.fromisoformat(date) + pd.Timedelta(f"{start}:00")
        assert leaves.astimezone(zone).replace(tzinfo=None) == on_the_clock
        assert arrives - leaves == timedelta(seconds=240)  # 4 km at 20 m/s, and 40 s


def test_a_feeds_own_stops_do_for_the_names_that_its_import_made(tmp_path):
    def exported(net):
        saved(tmp_path, net, "1,ideal,Aston (metro),,08:00\n1,,Brill\n1,,Colne (2)")
        return [row["stop_lat"] for row in feed(tmp_path, coordinates=stops)[1]("stops")]

    stops = pd.DataFrame(
        [("Aston", 45, 3), ("Brill Platform 1", 45.1, 3), ("Colne", 48, 3), ("Colne", 45.2, 3)],
        columns=["stop_name", "stop_lat", "stop_lon"],
    )
    names = {"Aston (metro)": 0, "Brill": 2, "Colne (2)": 4}
    with pytest.raises(opsim.InputError, match=r"'Colne \(2\)' could be any of several") as error:
        exported(network(line(names)))
    assert len(error.value.faults) == 1
    names["Colne (2)"] = {"km": 4, "lat": 45.201, "lon": 3}
    assert exported(network(line(names))) == ["45.000000", "45.100000", "45.200000"]
    assert feed(tmp_path, coordinates=stops[:2])[0]["unlisted_stops"] == ["Colne (2)"]
