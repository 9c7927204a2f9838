"""Timetables as planners keep them."""

from datetime import time

import openpyxl
import pytest

from opsim.errors import InputError
from opsim.files.stock.fleet import Fleet
from opsim.files.stock.reader import built_in
from opsim.files.timetable import reader as timetable
from opsim.files.values import parse_km, parse_time

STATIONS = ("Alpha", "Saint-Étienne", "Charlie")


def at(hours, minutes):
    return hours * 3600 + minutes * 60


DOWN = [
    ("Alpha", None, at(8, 0), True),
    ("Saint-Étienne", at(8, 5), at(8, 10), True),
    ("Charlie", at(8, 16), None, True),
]
UP = [
    ("Charlie", None, at(23, 50), True),
    ("Saint-Étienne", at(23, 59), at(24, 1), True),
    ("Alpha", at(24, 10), None, True),
]


def read(path, stations=STATIONS):
    plan = timetable.read_timetable(path, Fleet({}, others=built_in), stations)
    assert {service.stock.name for service in plan.services} == {"mi09"}
    return {service.name: [call[:4] for call in service.calls] for service in plan.services}


def csv(folder, text, encoding="utf-8"):
    (folder / "t.csv").write_text(text, encoding=encoding)
    return folder / "t.csv"


def xlsx(folder, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "t.xlsx")
    return folder / "t.xlsx"


@pytest.mark.parametrize(
    ("text", "km"),
    [("235+274", 235.274), ("000-111", -0.111), ("545+1022", 546.022), ("236B+030", 236.03)],
)
def test_kilometre_points(text, km):
    assert parse_km(text) == pytest.approx(km)


@pytest.mark.parametrize("text", ["8:05", "8h05", "08.05", "8 H 05", "8.05.00", "8h05min"])
def test_times(text):
    assert parse_time(text) == at(8, 5)


def test_french_long_form(tmp_path):
    text = """Service d'hiver;;;;;
N° de train;Matériel;Gare;Arrivée;Heure de départ;Observations
0101;MI 09;ALPHA;;8h00;sauf fêtes
0101;;saint etienne;08.05;08.10;
0101;;charlie;8:16;;
"""
    assert read(csv(tmp_path, text, "cp1252")) == {"0101": DOWN}


@pytest.mark.parametrize(
    "text",
    [
        "Hiver\nGare;km;;0101;0102\nMatériel;;;mi09;mi09\nAlpha;0;dép.;8h00;0h10\n"
        "Saint-Étienne;4,4;arr.;8h05;0h01\n;;dép.;8h10;23h59\nCharlie;9;arr.;8h16;23h50",
        ",0101,0102\nstock,mi09,mi09\nAlpha,8:00,0:10\nSaint-Étienne arr,8:05,23:59\n"
        "Saint-Étienne (dep),8:10,0:01\nCharlie,8:16,23:50",
        "Train,0101\nStock,mi09\nAlpha,8:00\nSaint-Étienne,8:05\n,8:10\nCharlie,8:16\n\nUp\n"
        "Train,0102\nStock,mi09\nCharlie,23:50\nSaint-Étienne,23:59\n,0:01\nAlpha,0:10",
    ],
)
def test_grids_in_both_directions(tmp_path, text):
    assert read(csv(tmp_path, text)) == {"0101": DOWN, "0102": UP}


def test_passing_marks(tmp_path):
    text = "station,a1,a2,a3\nstock,mi09,mi09,mi09\nkvb,no,yes,no\nAlpha,8:00,8:00,8:00\n"
    trains = read(csv(tmp_path, text + "Saint-Étienne,|,(8:05),-\nCharlie,8:16,8:16,8:16"))
    assert trains["a1"][1] == ("Saint-Étienne", None, None, False)
    assert trains["a2"][1] == ("Saint-Étienne", at(8, 5), at(8, 5), False)
    assert trains["a3"] == [DOWN[0], DOWN[2]]


def test_a_sheet_for_each_direction(tmp_path):
    def grid(name, calls, *times):
        names = calls[0][0], calls[1][0], None, calls[2][0]
        return [["Train", name], ["Stock", "mi09"], *zip(names, times, strict=True)]

    down = grid("0101", DOWN, 8, 8.05, 8.1, 8.16)
    up = grid("0102", UP, time(23, 50), time(23, 59), time(0, 1), time(0, 10))
    assert read(xlsx(tmp_path, down=down, up=up)) == {"0101": DOWN, "0102": UP}


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("train,1,1\nstock,mi09,mi09\nAlpha,8:00,9:00\nCharlie,8:10,9:10", "heads two columns"),
        ("train,1,\nstock,mi09,\nAlpha,8:00,9:00\nCharlie,8:10,", "line 3: .* under no train"),
        ("train,1\nstock,mi09\nAlpha,8:00\nCharlie,8:75", "line 4: arrival must be a time"),
        ("train,1\nAlpha,8:00\nCharlie,8:10", "has no stock"),
        ("train,1\nstock,mi09\nAlpha,8:00\nSaint-Étienne,7:50\nCharlie,8:10", "out of order"),
        ("train,stock,station,arrival,departure,trak\n1,mi09,Alpha,,8:00,1", "unknown column"),
    ],
)
def test_faults(tmp_path, text, fault):
    with pytest.raises(InputError, match=fault):
        read(csv(tmp_path, text))


def test_a_name_that_fits_two_stations(tmp_path):
    path = csv(tmp_path, "train,1\nstock,mi09\nAlpha,8:00\nMACON,8:10")
    with pytest.raises(InputError, match="ambiguous: write 'Macon' or 'Mâcon'"):
        read(path, ["Alpha", "Mâcon", "Macon"])


def test_too_many_trains(tmp_path, monkeypatch):
    monkeypatch.setattr(timetable, "MAX_TRAINS", 1)
    with pytest.raises(InputError, match="limit of 1 trains"):
        read(csv(tmp_path, "train,1,2\nstock,mi09,mi09\nAlpha,8:00,9:00\nCharlie,8:10,9:10"))
