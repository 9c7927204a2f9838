"""Tracks, works and buffers."""

import pytest
from pytest import approx

import opsim
from tests.studies.check.test_check import PLAIN, SINGLE, THREE_ASPECT, check, expresses
from tests.support import EIGHT, HEADER, clock, line, network, run

CLOSURE = {"kind": "track_closure", "line": "main", "km": 4.5, "to_km": 5}
TRIP = "1,ideal,A,,08:00\n1,,B,08:06"
TERMINUS = network(
    line({"T": {"km": 0, "tracks": 4, "dead_end": True}, "A": 6}, block_length_m=1000)
)


def works(*incidents):
    return {"scenario": {"format": 1, "incidents": list(incidents)}}


@pytest.mark.parametrize("planned", [420, 480, 510])
@pytest.mark.parametrize("system", ["ETCS-L2", "BAL", "moving-block"])
def test_the_need_of_a_leg_does_not_follow_its_plan(system, planned):
    """One of the two runs into the loop, whose points are slower."""
    there, on = clock(EIGHT + planned), clock(EIGHT + planned + 180)
    rows = [f"{n},ideal,{a},,08:00\n{n},,B,{there},{on}\n{n},,{b}" for n, a, b in ("UAC", "DCA")]
    net = SINGLE | {"signalling": system}
    result, flat = (check(net, "\n".join(rows), driving=each) for each in ("timetable", "flat-out"))
    assert result.summary["feasible"]
    assert list(result.legs.needed_s) == list(flat.legs.needed_s)
    assert result.legs.needed_s.min() == approx(6000 / 20 + 40, abs=0.01)


@pytest.mark.parametrize("dispatch", ["first-come", "priority"])
def test_a_train_that_is_overtaken_takes_the_loop_as_in_a_run(dispatch):
    net = network(
        line({"A": 0, "Q": {"km": 6, "tracks": 4}, "B": 12}, block_length_m=1000), kvb=False
    )
    rows = """
        slow,ideal,A,,08:00
        slow,,Q,08:07,08:25
        slow,,B
        fast,ideal,A,,08:10,no
        fast,,B,08:20,,no
    """
    result = check(net, rows, dispatch=dispatch)
    assert result.summary["feasible"]
    real = run(net, rows, dispatch=dispatch).stops.query("station == 'Q'")
    assert (
        list(result.platform_plan.query("train == 'slow'").run_track) == list(real.track) == ["3"]
    )


def test_a_busy_throat_is_one_crossing_conflict_and_no_platform_conflict():
    """Train b stands on track 2 all the while. Train c comes in as a crosses the throat."""
    rows = (
        "b,ideal,A,,07:40\nb,,T,,,,3000,2\na,ideal,T,07:59,08:04,,,4\na,,A\nc,ideal,A,,08:00\nc,,T"
    )
    result = check(TERMINUS, rows, header=f"{HEADER},track")
    (conflict,) = result.summary["conflicts"]
    assert (sorted(conflict["trains"]), conflict["kind"]) == (["a", "c"], "crossing")
    assert conflict["overlap_s"] < 60


def test_the_platform_plan_leaves_a_named_track_to_its_train():
    rows = "b,ideal,A,,07:40\nb,,T,,,,3000,2\na,ideal,T,,08:06,,,4\na,,A\nc,ideal,A,,08:00\nc,,T"
    result = check(TERMINUS, rows, header=f"{HEADER},track")
    assert [each["train"] for each in result.summary["other_track"]] == ["a"]
    plan = result.platform_plan.set_index("train")
    assert plan.run_track["c"] == plan.track["a"] == "4" != plan.track["c"]


def test_a_queue_is_one_conflict_for_each_two_neighbours():
    conflicts = check(THREE_ASPECT, expresses(0, 20, 40)).summary["conflicts"]
    assert [each["trains"] for each in conflicts] == [["1", "2"], ["2", "3"]]


def test_the_platform_plan_keeps_the_long_track_for_the_long_train(tmp_path):
    tracks = [{"length_m": 700}, {"length_m": 200}]
    net = network(line({"A": 0, "T": {"km": 6, "tracks": tracks, "dead_end": True}}))
    rows = "short,ideal,A,,08:00\nshort,,T,,,,1800\nlong,freight,A,,08:10\nlong,,T"
    result = check(net, rows)
    assert [each["kind"] for each in result.summary["conflicts"]] == ["platform"]
    assert result.summary["platform_plan"] == {"proposed": 1, "changed": 1, "findings": 0}
    plan = result.platform_plan.query("station == 'T'")
    assert dict(zip(plan.train, plan.track, strict=True)) == {"short": "2", "long": "1"}
    labels = [each.get_text() for each in result.figure("tracks").axes[0].get_yticklabels()]
    assert labels[-2:] == ["T  1", "T  2"]


def test_a_train_in_the_works_is_told_how_far_to_move():
    closure = CLOSURE | {"from": "08:00", "to": "09:00"}
    (found,) = check(PLAIN, TRIP, **works(closure)).summary["in_works"]
    for shift, clear in ((found["later_s"], 1), (-found["earlier_s"], -1)):
        for extra, feasible in ((0, True), (-2 * clear, False)):
            start = EIGHT + shift + extra
            rows = f"1,ideal,A,,{clock(start)}\n1,,B,{clock(start + 360)}"
            assert check(PLAIN, rows, **works(closure)).summary["feasible"] == feasible
    assert check(PLAIN, TRIP, **works(closure | {"direction": "decreasing"})).summary["feasible"]


def test_a_restriction_is_part_of_the_time_that_a_leg_needs():
    """1,100 m at 10 m/s take 55 s more than at 20, and slowing and gaining speed 5 s each."""
    slow = CLOSURE | {"kind": "speed_restriction", "km": 2, "to_km": 3, "kmh": 36}
    (leg,) = check(PLAIN, TRIP, **works(slow)).summary["too_fast"]
    assert leg["needed_s"] == approx(340 + 55 + 10, abs=0.01)
    assert check(PLAIN, TRIP, **works(slow | {"from": "09:00"})).summary["feasible"]


def test_what_cannot_be_planned_is_refused():
    late = {"kind": "late_departure", "train": "1", "station": "A", "delay_min": 5}
    with pytest.raises(opsim.InputError, match="is not a planned closure or restriction"):
        check(PLAIN, TRIP, **works(late))


@pytest.mark.parametrize(("buffer_s", "feasible"), [(31, True), (32, False)])
def test_a_gap_below_the_buffer_is_a_finding_and_the_fix_keeps_it(buffer_s, feasible):
    """The headway is 88.5 s."""
    result = check(THREE_ASPECT, expresses(0, 120), buffer_s=buffer_s, fix=True)
    assert result.summary["feasible"] == feasible
    assert [each["buffer_s"] for each in result.summary["short_buffers"]] == [31.5] * (not feasible)
    assert list(result.moves.by_s) == [1] * (not feasible)


def test_a_train_whose_stock_stays_in_the_works_is_not_told_to_run_earlier():
    rows = "1,ideal,A,,08:00,,,2\n1,,B,08:06\n2,ideal,B,,08:50\n2,,A"
    closure = {
        "kind": "closed_platform",
        "station": "B",
        "track": "1",
        "from": "08:03",
        "to": "09:00",
    }
    net = network(line({"A": 0, "B": {"km": 6, "dead_end": True}}, tracks=1))
    found = check(net, rows, header=f"{HEADER},turns_into", **works(closure)).summary["in_works"]
    assert (found[0]["train"], found[0]["earlier_s"]) == ("1", None)


def test_boarding_makes_a_stop_too_short_at_a_connection_too():
    """Ten minutes bring 600 passengers, who take 60 s more than the 30 s that are planned."""
    rows = """
        1,ideal,A,,08:00
        1,,B,08:05:40,08:06:10
        1,,C
        2,ideal,A,,08:10
        2,,B,08:15:40,08:16:10,,,60,1
        2,,C
    """
    facts = check(PLAIN, rows, header=f"{HEADER},passengers_per_min,waits_for").summary
    (short,) = facts["short_stops"]
    assert (short["train"], short["short_by_s"]) == ("2", approx(60, abs=4))
