"""What the fix may do, and its limits. On `THREE_ASPECT` the headway is 88.5 s."""

import pytest
from pytest import approx

import opsim
from opsim.progress import watcher
from tests.studies.check.test_check import (
    SINGLE,
    THREE_ASPECT,
    assert_runs_as_planned,
    check,
    expresses,
    moves,
)
from tests.support import HEADER, line, network, write

PATTERNS = f"{HEADER},every_min,until,turns_into,waits_for"


def fixed(net, rows, **options):
    return check(net, rows, fix=True, **options)


def test_a_pinned_train_stays_and_the_other_goes_behind_it():
    assert moves(fixed(THREE_ASPECT, expresses(0, 80), pin="2")) == [
        ("1", "later departure", "West", 169)
    ]


def test_a_train_may_be_allowed_to_run_earlier():
    result = fixed(THREE_ASPECT, expresses(0, 80), pin="2", max_earlier_min=1)
    assert moves(result) == [("1", "earlier departure", "West", -9)]
    assert result.summary["fix"]["gap_percent"] == 0


def test_where_nothing_fits_the_fewest_trains_are_named():
    """Five trains need 354 s from first to last, and four 266 s. They have 240 s and 60 more."""
    facts = fixed(THREE_ASPECT, expresses(0, 60, 120, 180, 240), max_later_min=1).summary["fix"]
    assert (facts["feasible"], len(facts["remove"]), facts["remove_is_fewest"]) == (False, 1, True)
    assert facts["remove"][0] in facts["reason"]


def test_a_train_that_is_not_pinned_goes_first():
    result = fixed(THREE_ASPECT, expresses(0, 60), pin=["2"], max_later_min=0)
    assert result.summary["fix"]["remove"] == ["1"] and result.fixed_timetable is None


def test_a_stop_is_added_for_a_meet():
    """To wait at its origin would cost the second train the whole line: more than 500 s."""
    result = assert_runs_as_planned(SINGLE, "1,ideal,A,,08:00\n1,,C\n2,ideal,C,,08:00:30\n2,,A")
    assert [move[1:3] for move in moves(result) if move[1] == "added stop"] == [("added stop", "B")]
    assert result.summary["fix"]["added_s"] < 250


def test_a_slow_train_is_put_in_a_loop_to_be_overtaken():
    net = network(line({"A": 0, "Q": {"km": 10, "tracks": 4, "length_m": 700}, "B": 40}, 160))
    rows = "f,freight,A,,08:00,,,3\nf,,B\nx,express,A,,08:08,no,,1\nx,,B,,,no"
    made = moves(assert_runs_as_planned(net, rows, header=f"{HEADER},priority"))
    assert ("f", "added stop", "Q") in [move[:3] for move in made]
    assert {move[0] for move in made} == {"f"}


def test_another_platform_is_better_than_a_delay():
    tracks = [{"length_m": 700}, {"length_m": 200}]
    net = network(line({"A": 0, "T": {"km": 6, "tracks": tracks, "dead_end": True}}))
    rows = "short,ideal,A,,08:00\nshort,,T,08:07,,,1800\nlong,freight,A,,08:10\nlong,,T"
    assert moves(assert_runs_as_planned(net, rows)) == [("short", "other track", "T", 0)]


def test_patterns_move_together_and_are_written_as_patterns():
    """Only the first copy of b is too close behind the single train, by 8.5 s."""
    rows = [*expresses(0), "b,express,West,,08:01:20,no,,10,08:41:20", "b,,East,,,no"]
    assert moves(fixed(THREE_ASPECT, rows, header=PATTERNS)) == [
        ("b-1", "later departure", "West", 9)
    ]
    result = fixed(THREE_ASPECT, rows, header=PATTERNS, keep_patterns=True)
    assert moves(result) == [(f"b-{n}", "later departure", "West", 9) for n in range(1, 6)]
    table = result.fixed_timetable.query("train == 'b'")
    assert (list(table.every_min), list(table.until)) == (["10", ""], ["08:41:29", ""])


def test_kept_patterns_keep_their_turnarounds_and_connections(tmp_path):
    rows = """
        up,ideal,A,,08:00,,,30,09:00,down
        up,,B,08:06:30,08:07
        up,,C,08:13:30
        down,ideal,C,,08:28,,,30,09:28
        down,,B,08:34:30,08:35
        down,,A,08:41:30
        link,ideal,B,,08:50,,,30,09:50,,down
        link,,C
    """
    net, timetable, stock = write(tmp_path, SINGLE, rows, header=PATTERNS)
    result = opsim.check(net, timetable, stock=stock, fix=True, keep_patterns=True)
    assert not result.summary["feasible"]
    table = result.fixed_timetable
    assert list(table.train.unique()) == ["up", "down", "link"]
    assert set(table.turns_into) == set(table.waits_for) == {"", "down"}
    again = opsim.check(net, table, stock=stock)
    assert again.summary["feasible"] and again.summary["trains"] == 9
    assert sorted(again.links.kind) == sorted(result.links.kind)


def test_the_fix_keeps_out_of_works_and_within_a_restriction():
    closure = {"kind": "track_closure", "line": "main", "km": 2, "to_km": 3, "to": "08:10"}
    slow = {"kind": "speed_restriction", "line": "main", "km": 2, "to_km": 3, "kmh": 36}
    scenario = {"format": 1, "incidents": [closure, slow]}
    result = fixed(SINGLE, "1,ideal,A,,08:00\n1,,B,08:05:40", scenario=scenario)
    assert moves(result) == [
        ("1", "later departure", "A", 606),
        ("1", "longer leg", "B", approx(65, abs=1)),
    ]


def test_the_answer_is_the_same_every_time_and_progress_is_told():
    rows = [
        r
        for n in range(4)
        for a, b in ["AC" if n % 2 else "CA"]
        for r in (f"{n},ideal,{a},,08:0{n}", f"{n},,B", f"{n},,{b}")
    ]
    told = []
    token = watcher.set(lambda done, total: told.append((done, total)))
    first = fixed(SINGLE, rows)
    watcher.reset(token)
    assert first.summary == fixed(SINGLE, rows).summary
    assert any(total == 100 for _, total in told)
    assert fixed(SINGLE, rows, time_limit_s=1).summary["fix"]["feasible"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"pin": "1"}, "--pin has no effect without --fix"),
        ({"fix": True, "pin": "9"}, "--pin: no train is named '9'"),
        ({"fix": True, "max_earlier_min": -1}, "--max-earlier-min"),
    ],
)
def test_a_bad_limit_is_refused(options, cause):
    with pytest.raises(opsim.InputError, match=cause):
        check(THREE_ASPECT, expresses(0, 80), **options)


def test_a_passing_time_is_kept_beyond_an_added_stop():
    stations = {
        "A": {"km": 0, "tracks": 2},
        "H": 3,
        "B": {"km": 6, "tracks": 2},
        "C": {"km": 12, "tracks": 2},
    }
    net = network(line(stations, tracks=1), kvb=False)
    rows = "1,ideal,A,,08:02,,,1\n1,,C\n2,ideal,C,,08:00,,,2\n2,,H,,08:09,no\n2,,A,08:12:30"
    result = assert_runs_as_planned(net, rows, header=f"{HEADER},priority")
    assert ("2", "added stop", "B") in [move[:3] for move in moves(result)]
    assert result.fixed_timetable.query("station == 'H'").departure.item() > "08:09:00"
