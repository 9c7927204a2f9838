"""Runs in other programs' formats."""

import csv
import io
import json
import zipfile
from datetime import timedelta

import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

import opsim
from opsim.files.xlsx import exporter as export_xlsx
from opsim.tools.exporting import api as export
from opsim.tools.exporting.command import app
from tests import support

NET = support.network(support.line({"A": 0, "Bé & <c>": 2, "C": 4}))
ROWS = """=1+1,ideal,A,,23:59
=1+1,,Bé & <c>,,,no
=1+1,,C
0101,ideal,C,,08:00
0101,,A,,,no"""


@pytest.fixture
def saved(tmp_path):
    network, timetable, stock = support.write(tmp_path, NET, ROWS)
    result = opsim.run(network, timetable, stock=stock)
    result.write(tmp_path / "run", ["summary", "trains", "stops", "energy", "events", "losses"])
    return tmp_path / "run"


def table(feed, name):
    with zipfile.ZipFile(feed) as archive:
        return list(csv.DictReader(io.StringIO(archive.read(f"{name}.txt").decode())))


def test_gtfs_has_the_simulated_times(saved):
    feed = saved / "feed.zip"
    arguments = ["gtfs", str(saved), "--out", str(feed), "--date", "2026-03-02", "--json"]
    facts = json.loads(CliRunner().invoke(app, arguments).stdout)
    assert facts["left_out"] == [{"train": "0101", "reason": "it makes fewer than two stops"}]
    names = {row["stop_id"]: row["stop_name"] for row in table(feed, "stops")}
    # 4 km at 20 m/s, and 40 s lost in starting and stopping at 0.5 m/s².
    assert [
        (row["trip_id"], names[row["stop_id"]], row["arrival_time"], row["departure_time"])
        for row in table(feed, "stop_times")
    ] == [("=1+1", "A", "23:59:00", "23:59:00"), ("=1+1", "C", "24:03:00", "24:03:00")]
    (trip,), (route,), (day,) = (table(feed, n) for n in ("trips", "routes", "calendar_dates"))
    assert (trip["route_id"], trip["service_id"]) == (route["route_id"], day["service_id"])
    assert (route["route_type"], day["date"]) == ("2", "20260302")


@pytest.mark.parametrize("headings", ["stop_id,stop_name,stop_lat,stop_lon", "N°,Nom,Lat,Long"])
def test_gtfs_coordinates(saved, headings):
    places, feed = saved / "places.txt", saved / "feed.zip"
    places.write_text(f"{headings}\n1,a,43.291,-0.37\n")
    with pytest.raises(opsim.InputError, match="station 'C' is not listed"):
        export.export_gtfs(saved, feed, coordinates=places)
    assert not feed.exists()
    places.write_text(places.read_text() + "2,C,43.3,-0.4\n")
    export.export_gtfs(saved, feed, coordinates=places)
    assert [float(row["stop_lat"]) for row in table(feed, "stops")] == [43.291, 43.3]


def test_gtfs_arguments(saved):
    with pytest.raises(opsim.InputError, match=r"(?s)--date.*--url"):
        export.export_gtfs(saved, saved / "feed.zip", date="2/3/26", url="here")


def test_a_bad_date_is_refused_alike_by_the_import_and_the_export(saved):
    message = "--date must be a date written YYYY-MM-DD, not '2/3/26'"
    with pytest.raises(opsim.InputError, match=message):
        opsim.export_gtfs(saved, saved / "feed.zip", date="2/3/26")
    with pytest.raises(opsim.InputError, match=message):
        opsim.import_gtfs(saved / "feed.zip", "2/3/26")


def test_tables_saved_again_with_semicolons_and_decimal_commas_are_exported_alike(saved):
    def exported():
        opsim.export_gtfs(saved, saved / "feed.zip", date="2026-03-02")
        opsim.export_xlsx(saved, saved / "run.xlsx")
        sheets = [list(sheet.values) for sheet in openpyxl.load_workbook(saved / "run.xlsx")]
        return (saved / "feed.zip").read_bytes(), sheets

    before = exported()
    for file in saved.glob("*.csv"):
        cells = pd.read_csv(file, dtype=str, keep_default_na=False)
        cells = cells.replace(r"^(-?\d+)\.(\d+)$", r"\1,\2", regex=True)
        cells.to_csv(file, sep=";", index=False, encoding="utf-8-sig", lineterminator="\r\n")
    assert ";86340,0;" in (saved / "trains.csv").read_text("utf-8")
    assert exported() == before


def test_xlsx_keeps_text_and_figures(saved, monkeypatch):
    monkeypatch.setattr(export_xlsx, "SHEET_ROWS", 3)
    sheets = export.export_xlsx(saved, saved / "run.xlsx")["sheets"]
    assert (sheets["stops"], sheets["stops 2"]) == (3, 2)
    book = openpyxl.load_workbook(saved / "run.xlsx")
    assert {cell.value for cell in book["trains"]["A"]} == {"train", "=1+1", "0101"}
    assert {cell.value for cell in book["trains"]["F"][1:]} == {86340, 28800}
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


def test_xlsx_gives_times_of_day_on_the_clock_too(tmp_path):
    (tmp_path / "stops.csv").write_text(
        "train,arrival_s,delay_s,planned_departure_s\n1,90610,75,\n2,-30,0,28800\n"
    )
    (tmp_path / "summary.json").write_text('{"total_delay_s": 75, "trips": [{"time_s": 3600}]}')
    opsim.export_xlsx(tmp_path, tmp_path / "run.xlsx")
    book = openpyxl.load_workbook(tmp_path / "run.xlsx")
    headings, *rows = book["stops"].values
    assert headings[3:] == ("planned_departure_s", "arrival_clock", "planned_departure_clock")
    assert rows == [
        ("1", 90610, 75, None, timedelta(hours=25, minutes=10, seconds=10), None),
        ("2", -30, 0, 28800, "-00:00:30", timedelta(hours=8)),
    ]
    assert list(book["summary"].values)[1:] == [
        ("total_delay_s", 75),
        ("trips.1.time_s", 3600),
        ("trips.1.time_clock", timedelta(hours=1)),
    ]


def test_xlsx_replaces_only_an_export(saved):
    export.export_xlsx(saved, saved / "run.xlsx")
    export.export_xlsx(saved, saved / "run.xlsx")
    openpyxl.Workbook().save(saved / "mine.xlsx")
    with pytest.raises(opsim.InputError, match="may be an input"):
        export.export_xlsx(saved, saved / "mine.xlsx")
