"""Patterns, turnarounds, connections, boarding and wished tracks, against times worked on paper.

At 72 km/h the ideal train runs d metres from rest to rest in d / 20 + 40 seconds: 6 km in 340 s.
"""

import pytest
from pytest import approx

import opsim
from opsim.studies.run.words import brief
from tests.support import EIGHT, clock, events, line, network, run, stop, write

BASE = "train,stock,station,arrival,departure"
PLAIN = network(line({"A": 0, "B": 6, "C": 12}), kvb=False)


def with_points(**station):
    """The points are as fast as the line, so that no track costs time."""
    stations = {"A": 0, "B": {"km": 6} | station, "C": 12}
    if station.get("dead_end"):
        del stations["C"]
    return network(line(stations), kvb=False, turnout_kmh=72)


def at(seconds):
    return clock(EIGHT + seconds)


def times(result, station, column):
    return list(result.stops[result.stops.station == station][column] - EIGHT)


def test_a_pattern_runs_up_to_and_including_its_end():
    rows = ["S,ideal,A,,08:00,10,08:30", "S,,B,08:06,08:07", "S,,C"]
    result = run(PLAIN, rows, header=f"{BASE},every_min,until")
    assert list(result.trains.train) == ["S-1", "S-2", "S-3", "S-4"]
    assert times(result, "B", "arrival_s") == approx([360, 960, 1560, 2160], abs=0.05)
    assert times(result, "C", "arrival_s") == approx([760, 1360, 1960, 2560], abs=0.01)


TERMINI = {
    "plain": network(line({"A": 0, "B": 6}), kvb=False),
    "points": with_points(tracks=4),
    "dead end": with_points(tracks=3, dead_end=True),
}


@pytest.mark.parametrize("terminus", TERMINI)
@pytest.mark.parametrize(
    ("least", "leaves"), [("", 340 + 180), (240, 340 + 240), (60, 480)], ids=str
)
def test_a_turnaround_carries_delay(terminus, least, leaves):
    """The first train is planned in 240 s and needs 340, so it arrives 100 s late."""
    rows = [
        f"out,ideal,A,,08:00,back,{least}",
        f"out,,B,{at(240)}",
        f"back,ideal,B,,{at(480)}",
        f"back,,A,{at(480 + 340)}",
    ]
    result = run(TERMINI[terminus], rows, header=f"{BASE},turns_into,min_turnaround_s")
    assert stop(result, "out", "B").delay_s == approx(100, abs=0.01)
    assert stop(result, "back", "B").departure_s == approx(EIGHT + leaves, abs=0.01)
    assert stop(result, "back", "A").delay_s == approx(leaves - 480, abs=0.01)
    # With no points, the stock is put on the track of the other direction as it turns.
    same_track = stop(result, "back", "B").track == stop(result, "out", "B").track
    assert same_track == (terminus != "plain")
    assert list(events(result, "out", "turn_into", "leave").detail) == ["back"]
    assert list(events(result, "back", "enter", "turn_from", "reverse").detail) == ["out", "B"]


def test_two_patterns_that_turn_into_each_other_are_one_shuttle():
    """Each leg is planned in 300 s with 120 s to turn and none to spare, so each adds 40 s."""
    rows = [
        "up,ideal,A,,08:00,14,08:14,down,120",
        "up,,B,08:05",
        "down,ideal,B,,08:07,14,08:21,up,120",
        "down,,A,08:12",
    ]
    header = f"{BASE},every_min,until,turns_into,min_turnaround_s"
    result = run(TERMINI["plain"], rows, header=header)
    assert list(result.trains.train) == ["up-1", "down-1", "up-2", "down-2"]
    assert list(result.trains.delay_s) == approx([40, 80, 120, 160], abs=0.01)


@pytest.mark.parametrize(
    ("due", "transfer", "longest", "leaves", "missed"),
    [
        (500, "", "", 500, 0),
        (400, "", "", 340 + 120, 0),
        (400, 200, "", 340 + 200, 0),
        (160, "", "", 160 + 300, 0),
        # It gives up when the passengers can no longer be aboard within the longest wait.
        (159, "", "", 159 + 300 - 120, 1),
        (400, "", 30, 400, 1),
    ],
)
def test_a_connection_is_kept_waited_for_or_missed(due, transfer, longest, leaves, missed):
    """The feeder arrives after 340 s."""
    rows = ["in,ideal,A,,08:00", "in,,B", f"on,ideal,B,,{at(due)},in,{transfer},{longest}", "on,,A"]
    result = run(PLAIN, rows, header=f"{BASE},waits_for,transfer_s,max_wait_s")
    assert stop(result, "on", "B").departure_s == approx(EIGHT + leaves, abs=0.01)
    assert stop(result, "on", "A").delay_s == approx(leaves - due, abs=0.01)
    assert result.summary["missed_connections"] == missed
    assert list(events(result, "on", "missed_connection").detail) == ["in"] * missed
    assert brief(result.summary).figures.get("Missed connections") == ("1" if missed else None)


def test_a_train_waits_for_the_later_of_two_feeders():
    rows = [
        *("west,ideal,A,,08:00", "west,,B", "east,ideal,C,,08:01", "east,,B"),
        *("on,ideal,B,,08:08,west; east", "on,,C"),
    ]
    result = run(PLAIN, rows, header=f"{BASE},waits_for")
    assert stop(result, "on", "B").departure_s == approx(EIGHT + 60 + 340 + 120, abs=0.01)


def test_a_longer_gap_means_a_longer_dwell_and_trains_bunch():
    """120 passengers a minute at 0.1 s each add a fifth of the gap to the 30 s of dwell."""
    starts = [0, 600, 1300, 1800]
    rows = [
        row
        for name, start in enumerate(starts)
        for row in (f"{name},ideal,A,,{at(start)}", f"{name},,B,,,120", f"{name},,C")
    ]
    result = run(PLAIN, rows, header=f"{BASE},passengers_per_min")
    first = 340 + 30 + (940 - 370) / 5
    second = 940 + 30 + (940 - first) / 5
    third = 1640 + 30 + (1640 - second) / 5
    fourth = 2140 + 30 + (2140 - third) / 5
    left = times(result, "B", "departure_s")
    assert left == approx([first, second, third, fourth], abs=0.01)
    assert left[3] - left[2] < starts[3] - starts[2]


FIRST_TWO = [
    *("1,ideal,A,,08:00", "1,,B,08:05:40,08:06:10,120", "1,,C"),
    *("2,ideal,A,,08:10", "2,,B,08:16:10,08:20,120", "2,,C"),
    *("back,ideal,C,,08:01", "back,,B,,,120", "back,,A"),
]


@pytest.mark.parametrize("late", [0, 60])
def test_the_first_train_has_the_gap_that_is_planned_behind_it_in_its_direction(late):
    incident = {"kind": "late_departure", "train": "1", "station": "A", "delay_min": late / 60}
    result = run(PLAIN, FIRST_TWO, header=f"{BASE},passengers_per_min", incidents=[incident])
    first, only = stop(result, "1", "B"), stop(result, "back", "B")
    assert first.departure_s - first.arrival_s == approx(30 + (600 + late) / 5, abs=0.01)
    assert only.departure_s - only.arrival_s == approx(30, abs=0.01)


def test_check_and_montecarlo_board_the_first_train_too(tmp_path):
    """With 600 passengers a minute it stands for the whole gap, and so is in the way."""
    header = f"{BASE},passengers_per_min"
    *files, stock = write(tmp_path, PLAIN, FIRST_TWO[:6], header=header)
    calm = {"entry_delays": []}
    study = opsim.montecarlo(*files, stock=stock, disturbances=calm, runs=2, workers=1)
    assert study.summary["mean_delay_s"] == approx(120 / 2, abs=0.01)
    for passengers, feasible in (("", True), ("600", False)):
        rows = [
            *("1,ideal,A,,08:00", f"1,,B,,,{passengers}", "1,,C"),
            *("2,ideal,A,,08:10", "2,,B", "2,,C"),
        ]
        *files, stock = write(tmp_path, PLAIN, rows, header=header)
        assert opsim.check(*files, stock=stock).summary["feasible"] == feasible


@pytest.mark.parametrize(("start", "gap"), [(630, 600), (7200, 1800)])
def test_boarding_time_is_per_passenger_and_they_gather_for_half_an_hour_at_most(start, gap):
    rows = [
        *("1,ideal,A,,08:00", "1,,B", "1,,C"),
        *(f"2,ideal,A,,{at(start)}", "2,,B,,,6,0.5", "2,,C"),
    ]
    call = stop(run(PLAIN, rows, header=f"{BASE},passengers_per_min,boarding_s"), "2", "B")
    assert call.departure_s - call.arrival_s == approx(30 + gap / 60 * 6 * 0.5, abs=0.01)


def test_a_train_gets_its_wished_track_or_another_if_that_is_taken():
    rows = [
        *("1,ideal,A,,08:00", "1,,B,,08:30,3", "1,,C"),
        *("2,ideal,A,,08:10", "2,,B,,,3", "2,,C"),
    ]
    result = run(with_points(tracks=4), rows, header=f"{BASE},track")
    first, second = stop(result, "1", "B"), stop(result, "2", "B")
    assert (first.track, first.planned_track) == ("3", "3")
    assert (second.track, second.planned_track) == ("1", "3")
    assert second.arrival_s == approx(EIGHT + 600 + 340, abs=0.01)
    assert result.summary["track_changes"] == 1
    assert brief(result.summary).figures["Track changes"] == "1"
    assert result.stops.planned_track.isna().sum() == 4
