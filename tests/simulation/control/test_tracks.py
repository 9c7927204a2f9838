"""The choice of track, and routes. The ideal train needs d / 20 + 40 s for d metres at 72 km/h."""

import pytest
from pytest import approx

import opsim
from tests.support import EIGHT, HEADER, IDEAL, events, line, network, run, stop, write

ONE = "1,ideal,A,,08:00\n1,,C"
CALLING = "1,ideal,A,,08:00\n1,,B\n1,,C"
CLOSED = {"kind": "track_closure", "line": "main", "km": 4, "to_km": 6}
FAILS = {"kind": "train_failure", "train": "1", "duration_min": 60}


def railway(middle=None, ends=None, tracks=2, **settings):
    stations = {"A": {"km": 0} | (ends or {}), "B": {"km": 5} | (middle or {})}
    track = line(stations | {"C": {"km": 10} | (ends or {})}, tracks=tracks)
    return network(track, kvb=False, turnout_kmh=72, **settings)


@pytest.mark.parametrize("ends", [None, {"crossover": True}])
@pytest.mark.parametrize(("closed", "other"), [(3, "1"), (1, "3")])
def test_a_train_takes_the_parallel_track_past_a_closure(ends, closed, other):
    result = run(railway(ends=ends, tracks=4), CALLING, incidents=[CLOSED | {"track": closed}])
    assert stop(result, "1", "B").track == other
    assert stop(result, "1", "C").arrival_s == approx(EIGHT + 290 + 30 + 290)
    assert result.summary["diverted"] == []


def test_with_no_response_a_train_does_not_take_the_wrong_line():
    net = railway(ends={"crossover": True})
    net["lines"][0]["wrong_line_kmh"] = 72
    result = run(net, ONE, incidents=[CLOSED | {"direction": "increasing", "to": "09:00"}])
    assert stop(result, "1", "C").arrival_s > EIGHT + 3600


@pytest.mark.parametrize(("until", "track"), [({}, "2"), ({"to": "08:02"}, "1")])
def test_the_other_directions_platform_is_taken_when_it_is_what_is_left(until, track):
    closed = {"kind": "closed_platform", "station": "B", "track": 1} | until
    result = run(railway({"crossover": True}), CALLING, incidents=[closed])
    assert stop(result, "1", "B").track == track
    assert stop(result, "1", "C").arrival_s == approx(EIGHT + 610)


def test_a_failed_train_is_passed_by_the_other_directions_platform():
    rows = "1,ideal,A,,08:00\n1,,B,,08:15\n1,,C\n2,ideal,A,,08:20\n2,,C"
    result = run(railway({"crossover": True}), rows, incidents=[FAILS | {"at": "08:06"}])
    assert stop(result, "2", "C").arrival_s == approx(EIGHT + 1200 + 540)


@pytest.mark.parametrize("diesel", [False, True])
def test_only_an_electric_train_keeps_off_a_line_with_no_power(diesel):
    wired = line({"A": 0, "F": 3, "W": 20, "K": 37, "C": 40})
    cut = line({"F": 0, "K": 24}, name="cut", no_power=[{"km": 1, "to_km": 23}])
    fleet = [IDEAL | {"traction": "diesel" if diesel else "electric"}]
    result = run(network(wired, cut, kvb=False, turnout_kmh=72), ONE, fleet)
    assert stop(result, "1", "C").arrival_s == approx(EIGHT + (30 if diesel else 40) * 50 + 40)


def test_the_train_that_is_overtaken_takes_the_loop_in_every_study(tmp_path):
    net = railway({"tracks": 4, "turnout_kmh": 36})
    rows = "1,ideal,A,,08:00\n1,,B,08:06,08:20\n1,,C\n2,ideal,A,,08:08\n2,,C,08:17"
    result = run(net, rows)
    assert stop(result, "1", "B").track == "3"
    assert stop(result, "2", "C").arrival_s == approx(EIGHT + 480 + 540)
    assert result.summary["total_delay_s"] == 0
    *files, stock = write(tmp_path, net, rows)
    assert opsim.check(*files, stock=stock).summary["feasible"]


def test_a_train_that_has_failed_at_its_stop_asks_for_no_route():
    rows = "1,ideal,A,,08:00\n1,,B,,08:15\n1,,C\n2,ideal,A,,08:20\n2,,C"
    result = run(railway({"tracks": 4}), rows, incidents=[FAILS | {"at": "08:06"}])
    assert stop(result, "2", "C").arrival_s == approx(EIGHT + 1200 + 540)
    assert stop(result, "1", "B").departure_s == approx(EIGHT + 66 * 60)


@pytest.mark.parametrize("locking", [60, 300])
def test_a_route_that_a_failed_train_cannot_use_is_taken_back(locking):
    """It fails 3 s after it has asked. The other then waits for the release and the setting."""
    rows = "1,ideal,A,,08:00\n1,,B,,08:15\n1,,C\n2,ideal,A,,08:08\n2,,B,,08:15:30\n2,,C"
    net = railway({"tracks": 4}, approach_locking_s=locking)
    result = run(net, rows, incidents=[FAILS | {"at": "08:14:57"}])
    assert list(events(result, "1", "route_taken_back").time_s) == [EIGHT + 897 + locking]
    assert stop(result, "2", "B").departure_s == approx(EIGHT + 897 + locking + 3 + 6)
    assert stop(result, "1", "B").departure_s == approx(EIGHT + 897 + 3600)


def test_a_stalled_train_gives_back_the_junction():
    main = line({"A": 0, "J": 5, "C": 10})
    net = network(main, line({"D": -5, "J": 0}, name="branch"), kvb=False, turnout_kmh=72)
    net["lines"][0]["stations"].insert(1, {"name": "H", "km": 3.5})
    dead = {"kind": "traction_loss", "train": "1", "lost_percent": 100}
    rows = "1,ideal,H,,08:00\n1,,C\n2,ideal,D,,08:10\n2,,C"
    result = run(net, rows, incidents=[dead | {"from": "07:00", "to": "09:00"}])
    assert stop(result, "2", "C").arrival_s == approx(EIGHT + 600 + 540)
    assert result.summary["arrived"] == 2


def test_a_closure_beyond_where_stock_turns_does_not_hold_it():
    rows = "1,ideal,A,,08:00,,,2\n1,,B\n2,ideal,B,,08:20\n2,,A"
    closed = CLOSED | {"km": 5.4, "to_km": 9}
    result = run(railway(tracks=1), rows, header=HEADER + ",turns_into", incidents=[closed])
    assert list(result.trains.arrival_s) == approx([EIGHT + 290, EIGHT + 1200 + 290])


def test_a_wish_for_the_track_on_which_stock_turns_back_is_no_late_error():
    rows = "1,ideal,A,,08:00,,,,2\n1,,C\n2,ideal,C,,08:26,,,1\n2,,A"
    late = {"kind": "late_departure", "train": "1", "station": "A", "delay_min": 20}
    result = run(railway(tracks=4), rows, header=HEADER + ",track,turns_into", incidents=[late])
    assert list(result.trains.delay_s) == approx([1200, 1200 + 540 + 180 - 1560])
    assert result.losses.lost_s.sum() == approx(1200 + 360)


@pytest.mark.parametrize(("dwell", "leaves"), [("", 540 + 180), ("400", 540 + 400), ("60", 720)])
@pytest.mark.parametrize("row", [0, 1])
def test_a_turnaround_lasts_at_least_the_dwell_of_either_row(dwell, leaves, row):
    first, second = [(dwell, ""), ("", dwell)][row]
    rows = f"1,ideal,A,,08:00,,,2\n1,,C,,,,{first}\n2,ideal,C,,08:10,,{second}\n2,,A"
    result = run(railway(), rows, header=HEADER + ",turns_into")
    assert stop(result, "2", "C").departure_s == approx(EIGHT + leaves)


def test_a_connection_is_with_the_last_call_of_its_feeder_that_is_planned_in_time():
    rows = """feeder,ideal,A,,08:00
        feeder,,B,08:05,08:06
        feeder,,C,08:11,08:15
        feeder,,B,08:20
        onward,ideal,B,,08:23,,,feeder
        onward,,C"""
    late = {"kind": "late_departure", "train": "feeder", "station": "C", "delay_min": 4}
    result = run(railway({"tracks": 4}), rows, header=HEADER + ",waits_for", incidents=[late])
    assert stop(result, "onward", "B").departure_s == approx(EIGHT + 19 * 60 + 290 + 120)


def test_a_train_that_is_too_long_to_turn_back_goes_the_long_way_round():
    """B has no track for 400 m, and lies on a ring of 64 km."""
    short = {"km": 2, "tracks": 3, "length_m": 150}
    ring = line({"C": 0, "D": 30, "A": 60}, name="ring")
    net = network(line({"A": 0, "B": short, "C": 4}), ring, kvb=False)
    result = run(net, "1,express,A,,08:00,,,1\n1,,B\n1,,A", header=HEADER + ",track")
    assert result.summary["arrived"] == 1
    assert "ring" in set(result.trajectories.line)
    assert events(result, "1", "reverse").empty
