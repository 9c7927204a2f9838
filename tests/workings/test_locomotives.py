"""A train that gets other locomotives at a stop."""

import json
from pathlib import Path

import pytest
from pytest import approx

import opsim
from opsim.errors import InputError
from tests import laws
from tests.support import IDEAL, events, line, network, write
from tests.workings.shunts import STOCK

ROOT = Path(__file__).resolve().parents[2]
HEADER = "train,stock,station,arrival,departure,min_dwell_s,stop"
NET = network(line({"Ash": 0, "Moor": {"km": 5, "tracks": 3, "length_m": 200}, "Birch": 10}))


def study(function, folder, rows, net=NET, **options):
    *files, stock = write(folder, net, rows, header=HEADER)
    other = IDEAL | {"name": "other", "max_force_kn": 25}
    diesel = {"vehicle": "engine", "traction": "diesel"}
    engine, rake = STOCK["stock"][-4]["formation"]
    mixed = [
        STOCK["stock"][-4] | {"name": name, "formation": formation}
        for name, formation in (("diesel", [diesel, rake]), ("mixed", [engine, rake, diesel]))
    ]
    stock.write_text(json.dumps(STOCK | {"stock": [*STOCK["stock"], IDEAL, other, *mixed]}))
    return function(*files, stock=stock, **options)


@pytest.mark.parametrize(
    ("stock", "to", "head"),
    [
        # The coaches of 90 m stand from 55 m before the station to 35 m beyond it.
        ("banked", "Birch", 35 + 20),
        ("piloted", "Birch", 35 + 20 + 32),
        ("pushed", "Birch", 35),
        ("pushed", "Ash", -55),
        ("piloted", "Ash", -55 - 20 - 32 + 7),  # it closes up, to fit a track of 200 m
    ],
)
def test_the_hauled_vehicles_stay_where_they_stand(tmp_path, stock, to, head):
    result = study(opsim.run, tmp_path, f"t,pulled,Ash,,08:00\nt,{stock},Moor\nt,,{to}")
    assert events(result, "t", "arrival").km.iloc[0] == approx(5.055)
    (change,) = events(result, "t", "change_stock").itertuples()
    assert (change.detail, change.km) == (stock, approx(5 + head / 1000))
    assert len(events(result, "t", "reverse")) == (to == "Ash")
    assert list(result.trains.train) == ["t"]
    laws.nothing_is_unsafe(result.summary)


@pytest.mark.parametrize(("cell", "dwell"), [("", 300), ("45", 45)])
def test_it_leaves_with_the_new_stock_after_the_stated_time(tmp_path, cell, dwell):
    rows = f"t,ideal,Ash,,08:00\nt,other,Moor,,,{cell}\nt,,Birch"
    stops = study(opsim.run, tmp_path, rows, NET | {"kvb": False}).stops
    assert stops.departure_s[1] - stops.arrival_s[1] == approx(dwell)
    # 5 km at 20 m/s, with 20 s lost in braking, and 20 s or 40 s in starting.
    assert stops.arrival_s[1] - stops.departure_s[0] == approx(290)
    assert stops.arrival_s[2] - stops.departure_s[1] == approx(310)


def test_a_follower_is_kept_clear_of_where_a_banker_will_stand(tmp_path):
    stations = {"Ash": 0, "Moor": 5, "Birch": 10}
    net = network(line(stations, signals=[{"km": km} for km in (1, 3, 4.94, 7)]))
    rows = "t,pulled,Ash,,08:00\nt,banked,Moor\nt,,Birch\nu,ideal,Ash,,08:03\nu,,Birch"
    result = study(opsim.run, tmp_path, rows, net)
    assert result.summary["arrived"] == 2
    assert events(result, "u", "halt").km.iloc[0] == approx(3)
    laws.sections_are_exclusive(result)


def test_check_measures_a_track_by_the_longer_train_and_writes_the_change_back(tmp_path):
    stations = {"Ash": 0, "Moor": {"km": 5, "tracks": 3, "length_m": 120}, "Birch": 10}
    rows = "t,pulled,Ash,,08:00\nt,banked,Moor\nt,,Birch\nu,ideal,Ash,,08:01\nu,,Birch"
    result = study(opsim.check, tmp_path, rows, network(line(stations)), fix=True)
    assert result.too_long[["station", "length_m"]].values.tolist() == [["Moor", 142]]
    assert list(result.fixed_timetable.query("train == 't'").stock) == ["pulled", "banked", ""]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("t,pulled,Ash,,08:00\nt,ideal,Moor\nt,,Birch", "110 m and 100 m long.*split or join"),
        ("t,pulled,Ash,,08:00\nt,banked,Moor,,,,no\nt,,Birch", "where it does not stop"),
        ("t,pulled,Ash,,08:00\nt,banked,Moor", "on its last row"),
    ],
)
def test_a_change_that_cannot_be_made_is_an_error(tmp_path, rows, words):
    with pytest.raises(InputError, match=words):
        study(opsim.run, tmp_path, rows)


def test_the_canfranc_freight_climbs_only_with_its_banker(tmp_path):
    folder, net = ROOT / "timetables/pau-canfranc", ROOT / "networks/pau-canfranc/network.yaml"
    timetable, stock = folder / "banker.csv", folder / "stock.yaml"
    result = opsim.run(net, timetable, stock=stock)
    assert (result.summary["arrived"], result.summary["max_delay_s"]) == (1, 0)
    assert opsim.check(net, timetable, stock=stock).summary["feasible"]
    (alone := tmp_path / "alone.csv").write_text(
        timetable.read_text("utf-8").replace("freight-banked", ""), "utf-8"
    )
    (stalled,) = opsim.run(net, alone, stock=stock).summary["unfinished"]
    assert "stalled" in stalled["reason"]


@pytest.mark.parametrize("stock", ["diesel", "mixed"])
def test_a_diesel_is_a_locomotive_of_its_own_kind(tmp_path, stock):
    result = study(opsim.run, tmp_path, f"t,pulled,Ash,,08:00\nt,{stock},Moor\nt,,Birch")
    fleet = {each["kind"]: each["units"] for each in result.summary["fleet"]}
    assert fleet["engine (diesel)"] == 1
    assert sum(fleet.values()) == 2 + (stock == "diesel")


def test_the_stop_at_which_locomotives_are_changed_cannot_be_skipped(tmp_path):
    skip = {"kind": "skip_stops", "train": "t", "stations": "Moor"}
    scenario = {"incidents": [], "responses": [skip]}
    with pytest.raises(InputError, match="must stop at 'Moor' for its locomotives"):
        study(
            opsim.run, tmp_path, "t,pulled,Ash,,08:00\nt,banked,Moor\nt,,Birch", scenario=scenario
        )
