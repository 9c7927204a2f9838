"""Loops, junctions, single track and terminals."""

from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal
from pytest import approx

import opsim
from opsim.files.inputs import read_inputs
from opsim.network.build import build_network
from opsim.simulation.plans.duty import Duties
from opsim.simulation.simulator import Simulator
from tests import laws, railways
from tests.strategies import flat
from tests.support import (
    EIGHT,
    HEADER,
    IDEAL,
    clock,
    events,
    line,
    network,
    run,
    speed_at,
    stop,
    write,
)

RULES = st.sampled_from(["first-come", "planned", "priority"])


def loop(km, tracks=2, length=400, **more):
    return {"km": km, "tracks": tracks, "length_m": length} | more


BRANCH = network(
    line(
        {"Town": loop(0, 3, 700), "Loop": loop(10, 2, 200), "Halt": 14, "Port": loop(22, 3, 700)},
        80,
        tracks=1,
    )
)


def shuttle(name, stock, start, stations=("Town", "Port"), back=False):
    first, *others = stations[::-1] if back else stations
    return [
        f"{name},{stock},{first},,{clock(EIGHT + start)}",
        *(f"{name},,{each}" for each in others),
    ]


def times_on(result, section):
    rows = result.occupations
    rows = rows[rows.section.str.startswith(section)]
    return {
        train: (mine.enter_s.min(), mine.leave_s.max()) for train, mine in rows.groupby("train")
    }


def overlap(a, b):
    return min(a[1], b[1]) - max(a[0], b[0])


@given(st.lists(st.integers(0, 1500), min_size=6, max_size=6), RULES)
def test_six_trains_on_one_loop_all_arrive_and_the_long_ones_never_meet_there(delays, rule):
    kinds = ["railcar"] * 4 + ["freight"] * 2
    rows = [shuttle(i + 1, kinds[i], delays[i], back=i % 2) for i in range(6)]
    result = run(BRANCH, flat(rows), dispatch=rule)
    assert result.summary["arrived"] == 6
    laws.sections_are_exclusive(result)
    at_loop = times_on(result, "Loop track")
    assert overlap(at_loop["5"], at_loop["6"]) <= 0
    halts = result.events.query("event == 'halt' and train in ('5', '6')")
    assert not halts.detail.str.startswith("Loop").any()


def test_opposing_trains_use_the_loop_between_them():
    result = run(BRANCH, shuttle(1, "railcar", 0) + shuttle(2, "railcar", 0, back=True))
    assert list(result.trains.departure_s) == [EIGHT, EIGHT]
    assert overlap(*times_on(result, "Loop track").values()) > 0


def test_trains_follow_each_other_block_by_block_on_single_track():
    result = run(BRANCH, shuttle(1, "railcar", 0) + shuttle(2, "railcar", 200))
    assert result.summary["restrictive_aspects"] == 0


def test_a_train_through_the_main_track_of_a_loop_loses_nothing():
    net = network(line({"A": 0, "B": loop(5), "C": 10}, tracks=1))
    for back in (False, True):
        result = run(net, shuttle(1, "ideal", 0, "AC", back))
        assert result.trains.arrival_s[0] == approx(EIGHT + 540)


def test_the_loop_track_is_taken_at_the_turnout_speed_after_its_warning():
    net = network(line({"A": 0, "B": loop(5, turnout_kmh=30), "C": 10}, tracks=1), kvb=False)
    rows = "1,ideal,A,,08:00\n1,,B,,,no,,2\n1,,C"
    result = run(net, rows, header=HEADER + ",track")
    assert [speed_at(result.trajectories, km) for km in (4.7, 4.9, 5.2, 5.4)] == approx([30] * 4)
    seen = [text.split(": ")[1] for text in events(result, "1", "sight").detail]
    assert seen[seen.index("slow 30 ahead") + 1] == "slow 30"


def test_a_route_beyond_a_stop_is_claimed_from_the_departure_less_the_setting_time():
    net = network(line({"A": 0, "B": loop(5), "C": loop(10)}, tracks=1), kvb=False)
    waiting = "1,ideal,A,,08:00\n1,,B,,09:00\n1,,C"
    result = run(net, waiting + "\n2,ideal,C,,08:30\n2,,B")
    assert result.summary["restrictive_aspects"] == 0
    assert stop(result, "1", "B").departure_s == 9 * 3600
    # An opposing train that is not clear 6 + 3 s before that departure delays it.
    late = run(net, waiting + "\n2,ideal,C,,08:56\n2,,B")
    cleared = times_on(late, "B rising points")["2"][1]
    assert stop(late, "1", "B").departure_s == approx(cleared + 3 + 6)
    assert len(events(late, "1", "restrictive_aspect")) == 1


def test_another_platform_is_given_when_the_planned_one_is_taken():
    net = network(line({"A": 0, "B": loop(5, 4), "C": 10}))
    late = [{"kind": "long_dwell", "train": "1", "station": "B", "extra_min": 25}]
    rows = "1,ideal,A,,08:00\n1,,B\n1,,C\n2,ideal,A,,08:05\n2,,B\n2,,C"
    result = run(net, rows, incidents=late)
    assert (stop(result, "1", "B").track, stop(result, "2", "B").track) == ("1", "3")
    assert stop(result, "2", "C").arrival_s < stop(result, "1", "C").arrival_s


@pytest.mark.parametrize(
    ("rule", "overtakes"), [("priority", True), ("first-come", False), ("planned", False)]
)
def test_a_fast_train_overtakes_a_freight_at_a_loop_only_by_priority(rule, overtakes):
    net = network(line({"A": 0, "B": loop(15, 3, 700), "C": 45}, 160))
    rows = "1,freight,A,,08:00,,,freight\n1,,C\n2,express,A,,08:06,,,long-distance\n2,,C"
    result = run(net, rows, header=HEADER + ",category", dispatch=rule)
    assert (stop(result, "2", "C").arrival_s < stop(result, "1", "C").arrival_s) == overtakes
    assert ("B track 3" in set(result.occupations.query("train == '1'").section)) == overtakes


def test_planned_order_waits_for_a_late_train_at_a_junction():
    rows = "1,ideal,A,07:50,08:00,,900\n1,,B\n2,ideal,C,,08:03\n2,,B"
    net = junction(branch={"C": -5, "J": 0})
    for rule, first in (("planned", "1"), ("first-come", "2")):
        assert run(net, rows, dispatch=rule).trains.sort_values("arrival_s").train.iloc[0] == first


def junction(branch=None, **more):
    stations = branch or {"J": {"km": 0} | more, "C": 5}
    return network(line({"A": 0, "J": 5, "B": 10}), line(stations, name="branch"), turnout_kmh=72)


def through(*moves):
    return flat(shuttle(i, "ideal", 0, move) for i, move in enumerate(moves))


@pytest.mark.parametrize("system", ["BAL", "ETCS-L2", "moving-block"])
@pytest.mark.parametrize(
    ("moves", "flyover", "conflict"),
    [
        (("AB", "BA"), False, False),
        (("AC", "CA"), False, False),
        (("AC", "BA"), False, False),
        (("AB", "CA"), False, True),
        (("AB", "CA"), True, False),
        (("BA", "CA"), True, True),
    ],
)
def test_moves_through_a_junction_conflict_only_where_they_touch(system, moves, flyover, conflict):
    result = run(junction(flyover=flyover) | {"signalling": system}, through(*moves))
    assert (result.summary["restrictive_aspects"] > 0) == conflict
    assert result.summary["arrived"] == 2
    laws.sections_are_exclusive(result)


@pytest.mark.parametrize("second", [{"J": 100, "B": 105}, {"B": 100, "J": 105}])
def test_a_line_carries_on_as_another_with_other_signalling(second):
    net = network(line({"A": 0, "J": 5}), line(second, name="new", signalling="TVM430"))
    result = run(net, through("AB", "BA"))
    assert list(result.trains.arrival_s) == approx([EIGHT + 540] * 2)
    for trajectory, _ in laws.trajectories(result, [IDEAL]):
        assert set(trajectory.line) == {"main", "new"}
        laws.motion_is_continuous(trajectory)


def test_on_four_tracks_an_express_passes_a_stopping_train():
    net = network(line({"A": 0, "B": 5, "C": 10}, tracks=4))
    result = run(net, "1,ideal,A,,08:00\n1,,B,,08:20\n1,,C\n2,ideal,A,,08:02,no\n2,,C,,,no")
    assert result.summary["restrictive_aspects"] == 0
    assert list(result.stops.track) == ["3", "3", "3", "1", "1"]


@pytest.mark.parametrize("end", [{"km": 10}, {"km": 10, "dead_end": True}])
def test_a_second_train_waits_outside_a_one_platform_terminus(end):
    net = network(line({"A": loop(0), "B": end}, tracks=1))
    result = run(net, shuttle(1, "ideal", 0, "ABA") + shuttle(2, "ideal", 120, "ABA"))
    assert result.summary["arrived"] == 2
    assert stop(result, "2", "A").departure_s > stop(result, "1", "B").departure_s + 400
    laws.sections_are_exclusive(result)


@pytest.mark.parametrize("tracks", [1, 2])
@pytest.mark.parametrize("end", [{}, {"tracks": 3}])
@pytest.mark.parametrize("room", [99, 100, 101])
def test_a_train_turns_back_only_on_a_track_that_it_fits(tracks, end, room):
    net = network(line({"A": 0, "B": {"km": 10, "length_m": room} | end}, tracks=tracks), kvb=False)
    if end:
        net["turnout_kmh"] = 72
    rows = shuttle(1, "ideal", 0, "ABA")
    if room < 100:
        with pytest.raises(opsim.InputError, match="100 m long, and cannot turn back at B"):
            run(net, rows)
        return
    result = run(net, rows)
    assert result.stops.arrival_s.iloc[-1] == approx(EIGHT + 540 + 30 + 540)
    assert (result.summary["restrictive_aspects"], result.summary["section_conflicts"]) == (0, 0)


def test_a_long_train_that_will_turn_in_its_first_block_enters_only_when_all_under_it_is_free():
    net = network(
        line({"A": loop(0, 3, 150), "B": {"km": 4, "length_m": 700}}, tracks=1, signals=[])
    )
    result = run(net, shuttle(1, "railcar", 0, "BA") + shuttle(2, "express", 100, "ABA"))
    assert result.summary["arrived"] == 2
    laws.sections_are_exclusive(result)


def test_a_train_goes_round_a_ring_and_passes_the_same_place_twice():
    net = network(line({"A": 0, "B": 5, "C": 10}), line({"C": 0, "D": 5, "A": 10}, name="back"))
    result = run(net, shuttle(1, "ideal", 0, "ABCDAB"))
    assert (result.summary["arrived"], result.summary["restrictive_aspects"]) == (1, 0)
    assert events(result, "1", "reverse").empty


def test_without_the_guard_a_deadlock_ends_the_run_and_names_the_ring(tmp_path):
    rows = [shuttle(i, "railcar", 120 * (i // 2), back=i % 2) for i in range(6)]
    description, timetable = read_inputs(*write(tmp_path, BRANCH, flat(rows)))
    duties = Duties(build_network(description))
    assert all(each.left for each in Simulator(duties).run(duties.of(timetable)))
    reasons = [
        each.reason or "" for each in Simulator(duties, guarded=False).run(duties.of(timetable))
    ]
    ring = next(reason for reason in reasons if reason.startswith("deadlock: "))
    waits = [wait.split() for wait in ring.removeprefix("deadlock: ").split("; ")]
    assert [wait[-1] for wait in waits] == [wait[0] for wait in [*waits[1:], waits[0]]]


@given(st.integers(0, 10**6), RULES)
def test_every_train_arrives_on_any_railway(seed, rule):
    net, trains = railways.random_day(Random(seed))
    result = run(net, flat(trains), railways.FLEET, railways.HEADER, dispatch=rule)
    assert result.summary["unfinished"] == []
    laws.nothing_is_unsafe(result.summary)
    laws.sections_are_exclusive(result)
    laws.no_early_departure(result)


@given(st.integers(0, 10**6), RULES)
def test_the_order_of_trains_in_the_file_changes_nothing_on_any_railway(seed, rule):
    net, trains = railways.random_day(Random(seed), (3, 6))
    a, b = (
        run(net, flat(each), railways.FLEET, railways.HEADER, dispatch=rule)
        for each in (trains, trains[::-1])
    )
    assert_frame_equal(a.events, b.events, check_exact=True)
