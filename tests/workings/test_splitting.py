"""A train that becomes several."""

import pytest
from pytest import approx

from opsim.errors import InputError
from tests import laws
from tests.support import EIGHT, line, network, stop
from tests.workings.small import HEADER, late, leg, railway, ran, split, study

ARRIVES = EIGHT + leg(5000)
SYSTEMS = "BAL", "BAPR", "TVM430", "ETCS-L2", "moving-block"


def head(result, train):
    return result.trajectories.query("train == @train").km.iloc[0]


def test_the_portions_stand_where_their_vehicles_stood():
    result = ran(split(rear="08:15"))
    assert (head(result, "front"), head(result, "rear")) == approx((5.1, 5.0))
    assert stop(result, "front", "Birch").arrival_s == approx(EIGHT + 600 + leg(4950))
    assert stop(result, "rear", "Birch").arrival_s == approx(EIGHT + 900 + leg(5050))
    assert set(result.stops.query("station == 'Moor'").track) == {"1"}
    assert result.summary["total_delay_s"] == result.summary["section_conflicts"] == 0


def test_both_portions_inherit_the_delay_after_the_uncoupling_time():
    result = ran(split(to=("Birch", "Ash")), incidents=[late("both", "Ash", 10)])
    for name, planned in ("front", 600), ("rear", 780):
        assert stop(result, name, "Moor").departure_s == approx(ARRIVES + 600 + 180)
        assert result.trains.set_index("train").delay_s[name] == approx(
            leg(5000) + 780 - planned, abs=0.01
        )
    assert set(result.causes.cause) == {"late departure of both from Ash"}


def test_the_rear_portion_cannot_leave_through_the_front_one():
    result = ran(split(front="08:13", rear="08:10"))
    # The front's tail has 200 m to go to leave the track, and then its 100 m of points.
    clear = EIGHT + 780 + (2 * 300 / 0.5) ** 0.5
    assert stop(result, "rear", "Moor").departure_s >= clear
    assert not study("check", split(front="08:13", rear="08:10")).summary["feasible"]


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize(("moor", "tracks"), [({"tracks": 4}, 2), ({"tracks": 2}, 1), ({}, 1)])
def test_portions_leave_by_opposite_ends_at_once(system, moor, tracks):
    rows, net = split("08:10", "08:10", ("Birch", "Ash")), railway(moor, tracks, signalling=system)
    result = ran(rows, net)
    assert [stop(result, each, "Moor").departure_s for each in ("front", "rear")] == [
        EIGHT + 600
    ] * 2
    assert head(result, "rear") == approx(4.9)
    laws.nothing_is_unsafe(result.summary)
    assert study("check", rows, net).summary["feasible"]


@pytest.mark.parametrize("system", SYSTEMS)
def test_at_the_end_of_a_line_the_rear_portion_is_the_first_to_leave(system):
    net = network(line({"Ash": 0, "Moor": 5}), kvb=False, signalling=system)
    result = ran(split("08:15", "08:10", ("Ash", "Ash")), net)
    assert stop(result, "rear", "Ash").arrival_s == approx(EIGHT + 600 + leg(4950))
    assert stop(result, "front", "Ash").arrival_s == approx(EIGHT + 900 + leg(5050))
    laws.nothing_is_unsafe(result.summary)


def test_the_portions_follow_their_train_to_another_track():
    rows = "other,ideal,Moor,07:50,08:30,,1\nother,,Birch" + split()
    result = ran(rows)
    assert {stop(result, each, "Moor").track for each in ("both", "front", "rear")} == {"3"}
    assert stop(result, "front", "Moor").departure_s == EIGHT + 600


def test_no_other_train_gets_the_track_between_the_portions():
    rows = split(rear="08:20") + "\nother,ideal,Ash,,08:08\nother,,Moor"
    result = ran(rows, railway({}))
    assert stop(result, "other", "Moor").arrival_s > stop(result, "rear", "Moor").departure_s


def test_a_portion_may_leave_the_network():
    rows = "both,three,Ash,,08:00,-;rear\nboth,,Moor\nrear,ideal,Moor,,08:10\nrear,,Birch"
    assert stop(ran(rows), "rear", "Birch").arrival_s == approx(EIGHT + 600 + leg(5100))


def test_each_copy_of_a_pattern_splits_into_the_next_copies():
    rows = """
        both,pair,Ash,,08:00,front;rear,,,,30,09:00
        both,,Moor,08:05
        front,ideal,Moor,,08:10,,,,,30,09:10
        front,,Birch
        rear,ideal,Moor,,08:15,,,,,30,08:45
        rear,,Birch
    """
    result = ran(rows, header=HEADER + ",every_min,until")
    turned = result.events.query("event == 'turn_into'")
    assert turned.groupby("train").detail.agg(list).to_dict() == {
        "both-1": ["front-1", "rear-1"],
        "both-2": ["front-2", "rear-2"],
        "both-3": ["front-3"],
    }


def test_the_portions_of_a_cancelled_train_are_cancelled_unless_there_is_spare_stock():
    def cancelled(**more):
        responses = [{"kind": "cancel", "train": "both"} | more]
        rows = split() + "\nother,ideal,Ash,,09:00\nother,,Birch"
        return [
            each["train"]
            for each in study("run", rows, scenario={"responses": responses}).summary["cancelled"]
        ]

    assert cancelled() == ["both", "front", "rear"]
    assert cancelled(spare_stock=True) == ["both"]


def test_the_rear_portion_runs_when_the_front_one_is_cancelled():
    result = study("run", split(), scenario={"responses": [{"kind": "cancel", "train": "front"}]})
    assert stop(result, "rear", "Birch").arrival_s == approx(EIGHT + 780 + leg(5050))


def test_check_names_an_uncoupling_time_that_is_too_short():
    (short,) = study("check", split(front="08:07", rear="08:15")).summary["short_turnarounds"]
    assert (short["train"], short["from_train"]) == ("front", "both")
    assert short["short_by_s"] == approx(leg(5000) + 180 - 420)


def test_a_platform_is_counted_once_from_the_arrival_to_the_last_portion():
    """The same as one train that stands there, but for the length that has to clear the track."""

    def occupied(rows):
        found = study("capacity", rows, start="08:00", end="09:00").summary["platforms"]
        return next(p["occupied_s"] for p in found if (p["station"], p["track"]) == ("Moor", "1"))

    whole = "both,pair,Ash,,08:00\nboth,,Moor,,08:15\nboth,,Birch"
    assert occupied(split(rear="08:15")) == approx(occupied(whole), abs=0.01)


@pytest.mark.parametrize(
    ("rows", "moor", "words"),
    [
        (split().replace("both,pair", "both,three"), None, "300 m arrive, and 200 m leave"),
        (split(to=("Ash", "Birch")), None, "front and rear would stand in each other's way"),
        (split(to=("Birch", "Ash")), {}, "does the station need crossover: true"),
        (
            split(to=("Birch", "Ash")),
            {"tracks": 4, "length_m": 150},
            "need 200 m, and track 1 has 150",
        ),
        (split().replace("front;rear", "front;front"), None, "each portion once"),
        (split().replace("front;rear", "front;back"), None, "unknown train 'back'"),
    ],
)
def test_a_split_that_cannot_be_made_is_refused(rows, moor, words):
    with pytest.raises(InputError, match=words):
        ran(rows, railway(moor))


def test_a_failure_of_the_train_after_it_has_split_holds_its_portions():
    failure = {"kind": "train_failure", "train": "both", "at": "08:06", "duration_min": 20}
    result = ran(split(to=("Birch", "Ash")), incidents=[failure])
    assert set(result.stops.query("station == 'Moor'").departure_s.dropna()) == {EIGHT + 26 * 60}


def test_a_pattern_with_too_little_time_to_uncouple_is_a_finding_and_skips_no_copy():
    rows = """
        both,pair,Ash,,08:00,front|rear,,,,30,09:00
        both,,Moor,08:05
        front,ideal,Moor,,08:06,,,,,30,09:10
        front,,Birch
        rear,ideal,Moor,,08:15,,,,,30,09:15
        rear,,Birch
    """
    short = study("check", rows, header=HEADER + ",every_min,until").summary["short_turnarounds"]
    assert [(each["from_train"], each["train"], each["short_by_s"]) for each in short] == [
        (f"both-{n}", f"front-{n}", 120) for n in (1, 2, 3)
    ]
