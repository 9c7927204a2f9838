"""The trains that are made of a feed's trips: their times, their stock and what they turn into."""

import json

import pytest
import yaml

from tests.files.gtfs.feeds import Imported, stop, tables
from tests.support import line, network

TRANSFERS = "from_trip_id,to_trip_id,transfer_type"
TRUNK = "A 08:00, B 08:05, C 08:10"


def turns(day):
    rows = day.table[day.table.turns_into != ""] if "turns_into" in day.table else day.table[:0]
    return {row.train: row.turns_into for row in rows.itertuples()}


def stocks(day):
    return {row.train: row.stock for row in day.table.itertuples() if row.stock}


def approximate(feed, station):
    head, *rows = feed["stop_times"]
    marked = [f"{row},{int(f',{station},' not in row)}" for row in rows]
    return feed | {"stop_times": [f"{head},timepoint", *marked]}


def test_an_empty_period_has_no_train(tmp_path):
    periods = ["trip_id,start_time,end_time,headway_secs", "t,8:00,8:30,600", "t,9:00,9:00,600"]
    day = Imported(tmp_path, tables({"t": "A 0:00, B 0:05"}, frequencies=periods))
    assert day.trains == ["t-0800", "t-0810", "t-0820"]


@pytest.mark.parametrize(
    ("given", "taken"), [("08:02", "08:12"), ("07:59", "08:12"), ("08:11", "08:11")]
)
def test_an_approximate_time_is_kept_only_if_it_is_likely(tmp_path, given, taken):
    day = Imported(tmp_path, approximate(tables({"t": f"A 08:00, C {given}, D 08:24"}), "C"))
    assert day.table.arrival[1] == f"{taken}:00"
    assert {row["kmh"] for row in day.lines[0]["speed_limits"]} <= {60, 80}
    assert day.check()["feasible"]


def test_a_blank_time_leaves_a_short_leg_time_to_start_and_stop(tmp_path):
    # By distance alone the first 432 m would have 24 s, and at 1 m/s² they need 42.
    day = Imported(tmp_path, tables({"t": "A 08:00, N, C 08:10"}, stops=[stop("N", 0.4)]))
    assert day.check()["feasible"]
    assert stocks(day) == {"t": "rail"}


@pytest.mark.parametrize(
    ("route", "calls", "train"),
    [
        ("M", "A 08:00, D 08:11", "metro-fast"),
        ("M", "A 08:00, D 08:15", "metro"),
        ("T", "A 08:00, C 08:07", "tram-fast"),
        ("R", "A 08:00, C 08:04", "rail-fast"),
        ("R", "A 08:00, D 08:06", "high-speed"),
    ],
)
def test_the_train_is_as_fast_as_the_feed_says(tmp_path, route, calls, train):
    day = Imported(tmp_path, tables({f"t,{route}": calls}))
    assert stocks(day) == {"t": train}
    assert day.run().max() < 1


@pytest.mark.parametrize("km", [0.3, 0.6, 0.8, 1.0, 1.1])
def test_no_estimate_makes_a_leg_too_fast_or_a_stop_too_short(tmp_path, km):
    """At 1.3 m/s² each way, a minute is enough for 1,170 m."""
    feed = tables({"t": "A 08:00, N 08:01, B 08:06"}, stops=[stop("N", km)])
    day = Imported(tmp_path, feed)
    assert list(day.table.arrival) == ["", "08:01:00", "08:06:00"]
    assert day.check()["feasible"]


def test_a_leg_that_no_train_could_run_is_listed(tmp_path):
    day = Imported(tmp_path, tables({"t": "A 08:00, B 08:01, C 08:10"}))
    found = day.check()
    assert ([row["to"] for row in found["too_fast"]], found["short_stops"]) == (["B"], [])
    assert "where it will lose time: 1 (A to B)" in day.assumed


def test_stops_fit_the_limits_of_a_given_network(tmp_path):
    # 5 km at 20 m/s take 250 s, and starting and stopping about 20 s more.
    file = tmp_path / "mine.json"
    file.write_text(json.dumps(network(line({"A": 0, "B": 5, "C": 10}, 72))))
    day = Imported(tmp_path, tables({"t": "A 08:00, B 08:04:40, C 08:10"}), network=file)
    assert int(day.table.min_dwell_s[1]) == pytest.approx(10, abs=1)
    assert day.check()["feasible"]


def test_routes_and_modes_are_kept(tmp_path):
    day = Imported(tmp_path, tables({"r": TRUNK, "m,M": TRUNK}))
    firsts = day.table[day.table.stock != ""]
    assert dict(zip(firsts.route, firsts["mode"], strict=True)) == {"Red": "rail", "Metro": "metro"}


def test_a_linked_trip_wins_over_a_block(tmp_path):
    trips = {
        "out,R,week,k": "A 08:00, B 08:10",
        "back1,R,week,k": "B 08:15, A 08:25",
        "back2": "B 08:30, A 08:40",
    }
    links = [TRANSFERS, "out,back2,5.0", "out,back1,1", "back1,out,4", "out,unknown,4"]
    day = Imported(tmp_path, tables(trips, transfers=links))
    assert turns(day) == {"out": "back2"}
    assert "do not meet: 1 (back1 to out)" in day.left_out


@pytest.mark.parametrize(
    ("transfers", "words"),
    [
        ([TRANSFERS, "out,back,yes"], "line 2: transfer_type must be 0 to 5, not 'yes'"),
        (["from_stop_id,to_stop_id", "A,B"], "line 1: no heading transfer_type"),
    ],
)
def test_faulty_transfers_are_listed_and_the_feed_is_imported(tmp_path, transfers, words):
    trips = {"out": "A 08:00, B 08:10", "back": "B 08:30, A 08:40"}
    assert words in Imported(tmp_path, tables(trips, transfers=transfers)).left_out


@pytest.mark.parametrize("second", [TRUNK, "A 08:00, B 08:05", "B 08:05, C 08:10"])
def test_a_trip_that_repeats_another_is_the_same_train(tmp_path, second):
    day = Imported(tmp_path, tables({"front": TRUNK, "rear": second}))
    assert list(day.table.station) == ["A", "B", "C"]
    assert list(stocks(day).values()) == ["rail"]
    assert all("tracks" not in row for row in day.lines[0]["stations"])
    assert "identical times" in day.assumed


@pytest.mark.parametrize(("first", "second"), [("d", "e"), ("e", "d")])
def test_trips_that_begin_together_split(tmp_path, first, second):
    trips = {
        first: f"{TRUNK}-08:13, {first.upper()} 08:23",
        second: f"{TRUNK}-08:17, {second.upper()} 08:27",
    }
    day = Imported(tmp_path, tables(trips))
    assert stocks(day) == {"d+e": "rail-x2", "d": "rail", "e": "rail"}
    assert turns(day) == {"d+e": f"{first};{second}"}
    pair = yaml.safe_load((day.out / "stock.yaml").read_text())["stock"][-1]
    assert pair == {"name": "rail-x2", "like": "rail", "coupled_units": 2}
    assert day.check()["feasible"]


def test_trips_that_end_together_join_and_then_turn_round_whole(tmp_path):
    trips = {
        "d,R,week,k": "D 07:45, C 07:55-08:03, B 08:08, A 08:13",
        "e": "E 07:50, C 08:00-08:03, B 08:08, A 08:13",
        "next,R,week,k": "A 08:30, B 08:35",
    }
    day = Imported(tmp_path, tables(trips))
    assert turns(day) == {"d": "d+e", "e": "d+e", "d+e": "next"}
    assert stocks(day)["next"] == "rail-x2"
    assert day.check()["feasible"]


def test_linked_trips_join_and_split(tmp_path):
    trips = {
        "d": "D 07:45, C 07:55",
        "e": "E 07:50, C 08:00",
        "both": "C 08:03, B 08:08",
        "a": "B 08:11, A 08:16",
        "f": "B 08:15, F 08:25",
    }
    links = [TRANSFERS, "d,both,4", "e,both,4", "both,f,4", "both,a,4"]
    day = Imported(tmp_path, tables(trips, transfers=links))
    assert turns(day) == {"d": "both", "e": "both", "both": "a;f"}
    assert stocks(day)["both"] == "rail-x2"
    assert day.run().max() < 1


def test_a_split_that_a_given_network_cannot_work_is_listed(tmp_path):
    file = tmp_path / "mine.json"
    file.write_text(json.dumps(network(line({"A": 0, "B": 5, "C": 10, "D": 20}, 120))))
    trips = {"on": f"{TRUNK}-08:13, D 08:23", "back": f"{TRUNK}-08:17, B 08:27"}
    day = Imported(tmp_path, tables(trips), network=file)
    assert "cannot be worked" in day.left_out
    assert turns(day) == {}
    assert day.run().max() < 1
