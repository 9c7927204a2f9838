"""Responses during the run. The ideal train needs d / 20 + 40 s for d metres at 72 km/h."""

from itertools import pairwise

import pytest
from pytest import approx

import opsim
from tests.support import EIGHT, HEADER, clock, line, network, stop, write, write_scenario

COLUMNS = HEADER + ",every_min,until,turns_into,category"
CROSSOVER = {"crossover": True}
WORKING = {"kind": "single_line_working"}


@pytest.fixture
def study(tmp_path):
    def call(net, rows, incidents, *responses, function=opsim.run, **options):
        *files, stock = write(tmp_path, net, rows, header=COLUMNS)
        scenario = write_scenario(tmp_path, incidents, responses=responses)
        key = "scenario" if function is opsim.run else "scenarios"
        return function(*files, stock=stock, **{key: scenario}, **options)

    return call


def railway(second=CROSSOVER, wrong_line_kmh=36):
    stations = {"A": CROSSOVER, "B": second, "C": CROSSOVER, "D": CROSSOVER}
    rows = {name: {"km": 5 * i} | more for i, (name, more) in enumerate(stations.items())}
    return network(line(rows, wrong_line_kmh=wrong_line_kmh), kvb=False, turnout_kmh=72)


def pattern(name, stations, start, every=10, until=120, into="", category=""):
    """Six minutes from one departure to the next, of which the train needs 290 + 30 s."""
    first = EIGHT + 60 * start
    repeat = f"{every},{clock(first + 60 * until)},{into},{category}"
    rows = [f"{name},ideal,{stations[0]},,{clock(first)},,,{repeat}"]
    for i, station in enumerate(stations[1:], start=1):
        leaves = clock(first + 360 * i) if i < len(stations) - 1 else ""
        rows.append(f"{name},,{station},{clock(first + 360 * i - 60)},{leaves}")
    return rows


ONE_WAY = pattern("up", "ABCD", 0, until=30)
SHUTTLE = pattern("up", "ABCD", 0, into="down") + pattern("down", "DCBA", 25, into="up")


def closure(start, end, **more):
    place = {"kind": "track_closure", "name": "tree", "line": "main", "km": 8, "to_km": 8.5}
    return place | {"from": start, "to": end} | more


def diverted(result):
    return [each["train"] for each in result.summary["diverted"]]


def test_trains_behind_one_that_is_caught_take_the_wrong_line(study):
    """4.6 km at 10 m/s in place of 20 costs each of them about four minutes."""
    closed = closure("08:07", "09:00", direction="increasing")
    result = study(railway(), ONE_WAY, [closed], WORKING)
    assert diverted(result) == ["up-2", "up-3", "up-4"]
    late = result.stops.query("station == 'C'").delay_s
    assert late.iloc[0] > 3000
    assert list(late[1:]) == approx([4500 / 10 - 4500 / 20 + 10 - 10] * 3, abs=15)
    assert result.summary["too_fast"] == []
    assert set(result.causes.query("train == 'up-3'").cause) == {"single-line working"}


def test_no_train_is_diverted_once_the_closure_is_over_or_if_waiting_is_quicker(study):
    closed = closure("07:00", "08:19:30", direction="increasing")
    result = study(railway(), ONE_WAY, [closed], WORKING)
    assert diverted(result) == ["up-1"]


def test_the_later_passes_of_a_diverted_stock_keep_to_their_own_line(study):
    closed = closure("07:00", "08:16", direction="increasing")
    assert diverted(study(railway(), SHUTTLE, [closed], WORKING)) == ["up-1"]


def test_on_a_busy_line_trains_go_through_in_groups_and_that_halves_the_delay(study):
    rows = pattern("up", "ABCD", 0, 4) + pattern("down", "DCBA", 1, 4)
    closed = closure("08:15", "09:45", direction="increasing")
    waiting, working = (
        study(railway(wrong_line_kmh=72), rows, [closed], *r) for r in ([], [WORKING])
    )
    assert working.summary["total_delay_s"] < waiting.summary["total_delay_s"] / 2
    line_2 = working.occupations[working.occupations.section.str.startswith("main/2 7")]
    ways = line_2[line_2.enter_s.between(EIGHT + 1800, EIGHT + 6000)].drop_duplicates("train")
    ways = list(ways.sort_values("enter_s").train.str[0])
    changes = sum(a != b for a, b in pairwise(ways))
    assert 2 <= changes <= len(ways) / 3


@pytest.mark.parametrize(
    ("period", "response", "reason"),
    [
        (("05:00", "06:00"), WORKING, "no train was held"),
        (("08:07", "08:12"), WORKING, "already past the last points"),
        (("08:00", "08:09"), WORKING, "quicker to wait"),
        (("05:00", "06:00"), {"kind": "cancel", "during": "tree"}, "none of its trains was due"),
        (("05:00", "06:00"), {"kind": "cancel", "later_than_min": 5}, "was that late"),
        (("05:00", "06:00"), {"kind": "dispatch", "rule": "planned"}, "the same times"),
        (
            ("08:00", "09:00"),
            {"kind": "hold", "train": "up-1", "station": "C", "until": "08:30"},
            "not ready",
        ),
    ],
)
def test_a_response_that_changed_nothing_says_why(study, period, response, reason):
    closed = closure(*period, direction="increasing")
    (idle,) = study(railway(), ONE_WAY, [closed], response).summary["idle_responses"]
    assert reason in idle["reason"]


TURN_UP = {"kind": "turn_short", "during": "tree", "station": "B", "direction": "increasing"}
TURN_DOWN = {"kind": "turn_short", "during": "tree", "station": "C", "train": "down"}
TREE = closure("08:43", "09:30")


def stock_changes(result):
    turns = result.events.query("event == 'turn_into'")
    return dict(zip(turns.train, turns.detail, strict=True))


def test_trains_are_turned_on_both_sides_and_each_side_keeps_its_timetable(study):
    """up-5 is at B at 08:45, and down-2 leaves B at 08:47, too soon for 180 s of turnaround."""
    result = study(railway({"tracks": 3}), SHUTTLE, [TREE], TURN_UP, TURN_DOWN)
    assert stock_changes(result)["up-5"] == "down-3 from B"
    assert stop(result, "down-3 from B", "B").departure_s == EIGHT + 57 * 60
    assert stop(result, "up-5", "B").track == "3"
    assert list(result.stops.query("train == 'down-3'").station) == ["D", "C"]
    summary = result.summary
    assert (summary["trains"], summary["arrived"], summary["idle_responses"]) == (26, 26, [])
    assert list(result.stops.query("train == 'up-10'").station) == list("ABCD")
    during = result.trains[result.trains.train.str.contains("from")]
    assert during.delay_s.max() < 120


def test_turned_stock_takes_a_named_track(study):
    result = study(railway({"tracks": 4}), SHUTTLE, [TREE], TURN_UP | {"track": 2}, TURN_DOWN)
    assert stop(result, "up-5", "B").track == "2"


def test_stock_that_is_turned_on_one_side_works_the_trains_that_the_closure_holds(study):
    result = study(railway({"tracks": 4}), SHUTTLE, [TREE], TURN_UP)
    assert stop(result, "down-3 from B", "A").arrival_s == approx(EIGHT + 62 * 60, abs=2)
    assert stop(result, "down-3", "B").arrival_s > EIGHT + 90 * 60
    late = result.trains.groupby(result.trains.train.str.split(" from ").str[0]).delay_s.max()
    assert result.summary["total_delay_s"] == approx(late.sum(), abs=0.2)
    whatif = study(railway({"tracks": 4}), SHUTTLE, [TREE], TURN_UP, function=opsim.whatif)
    assert whatif.trains.set_index("train").extra_delay_s["down-3"] > 34 * 60
    assert result.summary["unfinished"] == result.summary["cancelled"]


def test_whatif_follows_a_train_through_both_its_parts(study):
    result = study(
        railway({"tracks": 3}), SHUTTLE, [TREE], TURN_UP, TURN_DOWN, function=opsim.whatif
    )
    stops = result.stops.query("train == 'down-3'")
    assert list(stops.status) == ["served"] * 4
    assert stops.time_s.iloc[-1] == approx(EIGHT + 62 * 60, abs=2)


SLOW = {
    "kind": "speed_restriction",
    "line": "main",
    "km": 1,
    "to_km": 2,
    "kmh": 70,
    "name": "works",
}


def test_one_train_in_three_is_cancelled_while_an_incident_lasts(study):
    order = {"kind": "cancel", "during": "works", "one_in": 3, "category": "Local"}
    rows = pattern("up", "ABCD", 0, category="local") + pattern("down", "DCBA", 5)
    result = study(railway(), rows, [SLOW | {"from": "08:15", "to": "09:25"}], order)
    assert [each["train"] for each in result.summary["cancelled"]] == ["up-3", "up-6", "up-9"]


@pytest.mark.parametrize(("spare", "lost"), [(False, ["up-6", "down-6"]), (True, ["up-6"])])
def test_the_stock_of_a_cancelled_train_comes_back_for_its_next_turn(study, spare, lost):
    order = {"kind": "cancel", "during": 1, "train": "up", "spare_stock": spare}
    result = study(railway(), SHUTTLE, [SLOW | {"from": "08:45", "to": "08:55"}], order)
    assert sorted(each["train"] for each in result.summary["unfinished"]) == sorted(lost)
    assert stop(result, "up-11", "A").departure_s == EIGHT + 6000
    assert result.occupations.leave_s.notna().all()


def late(minutes, station="A"):
    return [{"kind": "late_departure", "train": "up-2", "station": station, "delay_min": minutes}]


@pytest.mark.parametrize(("minutes", "skips"), [(4, False), (6, True)])
def test_a_train_skips_stops_only_when_it_is_late_enough(study, minutes, skips):
    order = {"kind": "skip_stops", "later_than_min": 5, "stations": ["B", "C"]}
    result = study(railway(), ONE_WAY, late(minutes), order)
    running = 15_000 / 20 + 40 if skips else 3 * 290 + 60
    assert stop(result, "up-2", "D").arrival_s == approx(EIGHT + 600 + 60 * minutes + running)
    assert result.summary["dropped_calls"] == 2 * skips


def test_a_very_late_train_is_cancelled_or_ends_where_it_is(study):
    order = {"kind": "cancel", "later_than_min": 15}
    at_origin, on_its_way = (study(railway(), ONE_WAY, late(20, at), order).summary for at in "AB")
    assert [each["train"] for each in at_origin["cancelled"]] == ["up-2"]
    assert [(each["train"], each["station"]) for each in on_its_way["dropped"]] == [
        ("up-2", "C"),
        ("up-2", "D"),
    ]
    assert (on_its_way["arrived"], on_its_way["cancelled"]) == (4, [])


def test_monte_carlo_carries_out_standing_orders_on_the_delays_that_it_draws(study):
    order = {"kind": "skip_stops", "later_than_min": 0.5, "stations": ["B", "C"]}
    options = {"function": opsim.montecarlo, "runs": 10, "seed": 1, "workers": 1}
    (variant,) = study(railway(), ONE_WAY, [], order, **options).summary["variants"]
    assert variant["mean_delay_change_s"] < 0


def test_why_names_the_response_that_parks_stock_in_a_trains_way(study, tmp_path):
    rows = """1,ideal,A,,08:00,,,,,2\n1,,B\n1,,D\n2,ideal,D,,08:30\n2,,B,,08:45\n2,,A
        3,ideal,A,,08:20\n3,,B\n3,,D"""
    result = study(
        railway(), rows, [], {"kind": "turn_short", "train": "1", "station": "B", "track": 1}
    )
    assert set(result.causes.query("train == '3'").kind) == {"response"}
    result.write(tmp_path / "out")
    told = " ".join(opsim.why("3", run=tmp_path / "out")["sentences"])
    assert "because of: 1 turned short at B" in told


def test_a_pattern_names_its_copies_in_incidents_and_responses(study):
    dwell = {"kind": "long_dwell", "train": "up", "station": "C", "extra_min": 2}
    result = study(railway(), ONE_WAY, [dwell])
    assert list(result.trains.delay_s) == approx([120 + 30 - 60 - 10] * 4)
    failure = {"kind": "train_failure", "train": "up", "at": "08:32", "duration_min": 5}
    assert list(study(railway(), ONE_WAY, [failure]).trains.delay_s > 0) == [False] * 3 + [True]
    summary = study(
        railway(), SHUTTLE, [], {"kind": "skip_stops", "train": "down", "stations": "B"}
    ).summary
    assert summary["dropped_calls"] == 13


@pytest.mark.parametrize(
    ("order", "message"),
    [
        (
            TURN_UP | {"during": "tre"},
            "no incident has the name, kind or number 'tre'; did you mean",
        ),
        (TURN_UP | {"station": "D"}, "none of these trains stops at 'D' between"),
        (TURN_UP | {"track": 9}, "unknown track '9'"),
        (TURN_UP | {"into": "down-3"}, "into is for one named train"),
        (TURN_UP | {"category": "freight"}, "unknown category 'freight'"),
        ({"kind": "cancel"}, "it would cancel every train"),
        ({"kind": "cancel", "one_in": 2, "later_than_min": 3}, "either one_in or later_than_min"),
    ],
)
def test_a_standing_order_that_makes_no_sense_is_refused(study, order, message):
    with pytest.raises(opsim.InputError, match=message):
        study(railway(), SHUTTLE, [TREE], order)


def test_an_order_to_turn_where_trains_cannot_is_refused(study):
    net = network(line({"A": 0, "B": 5, "C": 10, "D": 15}))
    with pytest.raises(opsim.InputError, match=r"cannot be worked: .* turn back at B"):
        study(net, SHUTTLE, [TREE], TURN_UP)


def test_trains_are_turned_before_a_closure_that_never_ends(study):
    for_good = {key: value for key, value in TREE.items() if key != "to"}
    result = study(railway({"tracks": 3}), SHUTTLE, [for_good], TURN_UP, TURN_DOWN)
    assert list(result.stops.query("train == 'up-12'").station) == ["A", "B"]
    assert result.summary["unfinished"] == result.summary["cancelled"]


def test_monte_carlo_counts_no_train_as_punctual_that_is_run_in_parts(study):
    day = railway({"tracks": 3}), SHUTTLE, [TREE], TURN_UP, TURN_DOWN
    calm = {"disturbances": {"entry_delays": []}, "runs": 2, "workers": 1}
    (variant,) = study(*day, function=opsim.montecarlo, **calm).summary["variants"]
    assert variant["punctuality_percent"] == approx(
        study(*day).summary["punctuality_percent"], abs=0.01
    )
    assert variant["punctuality_percent"] < 80


def test_the_planned_order_holds_no_train_for_one_that_it_has_been_sent_past(study):
    day = railway(), ONE_WAY, [closure("08:07", "09:00", direction="increasing")], WORKING
    delays = [list(study(*day, dispatch=rule).trains.delay_s) for rule in ("planned", "first-come")]
    assert delays[0] == approx(delays[1])


def test_the_last_copies_of_a_pattern_need_its_turnaround_too(tmp_path):
    """No copy of down is left for up-2, which is at B at 09:05. It cannot make 09:12."""
    rows = pattern("up", "ABCD", 0, 60, 60, "down") + pattern("down", "DCBA", 60, 20, 0)
    rows[0] += ",600"
    *files, stock = write(
        tmp_path, railway({"tracks": 3}), rows, header=COLUMNS + ",min_turnaround_s"
    )
    scenario = write_scenario(tmp_path, [closure("08:50", "10:00")], responses=[TURN_UP, TURN_DOWN])
    assert "up-2" not in stock_changes(opsim.run(*files, stock=stock, scenario=scenario))


def test_a_day_on_which_orders_cancel_every_train_is_a_result(study, tmp_path):
    order = {"kind": "cancel", "later_than_min": 10, "name": "too late"}
    incident = {"kind": "late_departure", "train": "up", "station": "A", "delay_min": 15}
    result = study(railway(), ONE_WAY, [incident], order)
    assert (result.summary["trains"], result.summary["cancelled_trains"]) == (4, 4)
    result.write(tmp_path / "out")
    told = opsim.why("up-2", run=tmp_path / "out")["sentences"]
    assert told == ["up-2 did not run: it was cancelled (too late)."]


def test_one_in_two_is_counted_for_each_direction(study):
    rows = pattern("up", "ABCD", 0, until=30) + pattern("down", "DCBA", 5, until=30)
    summary = study(railway(), rows, [], {"kind": "cancel", "one_in": 2}).summary
    assert {each["train"] for each in summary["cancelled"]} == {"up-1", "up-3", "down-1", "down-3"}


def test_failed_points_are_the_cause_when_a_planned_overtaking_cannot_be_made(study):
    rows = "slow,ideal,A,,08:00\nslow,,B,08:06,08:25\nslow,,C\nfast,ideal,A,,08:08\nfast,,C,08:18"
    failure = {"kind": "points_failure", "station": "B", "name": "points"}
    net = railway({"tracks": 4})
    result = study(net, rows, [failure])
    assert result.trains.set_index("train").delay_s["fast"] > 600
    assert set(result.causes.query("train == 'fast'").cause) == {"points"}


def test_a_train_that_is_held_at_its_entry_lets_the_other_enter_first(study):
    rows = """goods,freight,A,,08:05,,,,,,freight\ngoods,,C
        fast,express,A,,08:09,,,,,,long-distance\nfast,,C"""
    result = study(network(line({"A": 0, "C": 40}, 160)), rows, [], dispatch="priority")
    assert result.trains.set_index("train").delay_s["fast"] == 0
    assert stop(result, "goods", "A").departure_s > EIGHT + 540


def test_a_named_train_turns_into_the_next_copy_of_a_pattern_that_it_can_make(study):
    """up-4 is at B at 08:35, and the copies of down leave B at 08:37 and 08:47."""
    rows = ONE_WAY + pattern("down", "DCBA", 25, until=30)
    order = {"kind": "turn_short", "train": "up-4", "station": "B", "into": "down"}
    assert stock_changes(study(railway({"tracks": 3}), rows, [], order)) == {"up-4": "down-2"}


def test_a_hold_of_a_pattern_is_for_each_copy_that_is_planned_before_its_end(study):
    order = {"kind": "hold", "train": "up", "station": "A", "until": "08:12"}
    leaves = list(study(railway(), ONE_WAY, [], order).trains.departure_s - EIGHT)
    assert min(leaves[:2]) == 720
    assert leaves[2:] == [1200, 1800]


def test_other_commands_take_the_name_of_a_pattern(study, tmp_path):
    study(railway(), ONE_WAY, late(5)).write(tmp_path / "out")
    assert opsim.why("up", run=tmp_path / "out")["train"] == "up-2"
    *files, stock = write(tmp_path, railway(), ONE_WAY, header=COLUMNS)
    by_pattern, by_copy = (
        opsim.headway(*files, stock=stock, leader=name, follower=name).summary["headway_s"]
        for name in ("up", "up-3")
    )
    assert by_pattern == by_copy
    assert opsim.slot(*files, stock=stock, like="up", start="09:00", end="10:00").summary["found"]
