import tempfile
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import opsim
from opsim.files.output import to_csv
from opsim.simulation.control.guard import Guard, Objection
from tests import railways
from tests.strategies import days, flat
from tests.support import (
    DATA,
    EIGHT,
    FLEET,
    HEADER,
    IDEAL,
    clock,
    gradients,
    line,
    needs_data,
    network,
    run,
    signals,
    write,
)

PLAIN = network(line({"A": 0, "B": 6, "C": 12}, block_length_m=2000), kvb=False)
"""The ideal train takes 6000/20 + 40 = 340 s from one station to the next."""
LOOPS = {name: {"km": km, "tracks": 2} for name, km in {"A": 0, "B": 6, "C": 12}.items()}
SINGLE = network(line(LOOPS, tracks=1, block_length_m=20_000), kvb=False)
THREE_ASPECT = network(
    line({"West": 0, "East": 15}, 160, signals=signals(*(1.5 * n for n in range(1, 10)))),
    kvb=False,
    release_s=0,
)


def check(net, rows, fleet=FLEET, header=HEADER, **options):
    with tempfile.TemporaryDirectory() as folder:
        *files, stock = write(folder, net, rows, fleet, header)
        return opsim.check(*files, stock=stock, **options)


def expresses(*starts):
    return [
        row
        for i, start in enumerate(starts, start=1)
        for row in (f"{i},express,West,,{clock(EIGHT + start)},no", f"{i},,East,,,no")
    ]


def moves(result):
    return [tuple(row) for row in result.moves[["train", "change", "station", "by_s"]].values]


def assert_runs_as_planned(net, rows, fleet=FLEET, header=HEADER):
    """Fix a timetable, and run what was written."""
    with tempfile.TemporaryDirectory() as folder:
        net_file, timetable, stock = write(folder, net, rows, fleet, header)
        result = opsim.check(net_file, timetable, stock=stock, fix=True)
        if result.summary["unfinished"]:
            assert not result.summary["feasible"] and result.fixed_timetable is None
            return result
        assert result.summary["fix"]["feasible"], result
        assert result.moves.empty == result.summary["feasible"]
        fixed = Path(folder, "fixed.csv")
        fixed.write_text(to_csv(result.fixed_timetable))
        assert opsim.check(net_file, fixed, stock=stock).summary["feasible"]
        real = opsim.run(net_file, fixed, stock=stock)
    facts, stops = real.summary, real.stops
    assert facts["arrived"] == facts["trains"]
    assert facts["restrictive_aspects"] == facts["missed_connections"] == 0
    assert not facts["too_fast"]
    assert not (stops.arrival_s - stops.planned_arrival_s > 0.06).any()
    assert not (stops.departure_s - stops.planned_departure_s > 0.06).any()
    return result


def test_three_aspects_leave_a_buffer_at_90_s():
    facts = check(THREE_ASPECT, expresses(0, 90)).summary
    assert facts["feasible"] and not facts["conflicts"]
    assert [each["buffer_s"] for each in facts["tightest_buffers"]] == [approx(90 - 88.5)]


def test_three_aspects_conflict_once_at_80_s():
    result = check(THREE_ASPECT, expresses(0, 80), fix=True)
    (conflict,) = result.summary["conflicts"]
    assert not result.summary["feasible"]
    assert (conflict["trains"], conflict["kind"]) == (["1", "2"], "following")
    assert (conflict["overlap_s"], conflict["retime_s"]) == approx((8.5, 8.5))
    assert (conflict["retime_train"], conflict["retime_other_s"]) == ("2", approx(80 + 88.5))
    assert moves(result) == [("2", "later departure", "West", 9)]


def test_a_move_is_passed_down_a_queue():
    result = check(THREE_ASPECT, expresses(*range(0, 800, 80)), fix=True)
    assert result.moves.by_s.sum() <= sum(9 * n for n in range(10))
    assert result.summary["fix"]["feasible"]


def test_the_less_important_train_moves_though_it_costs_more():
    rows = expresses(0, 80)
    rows[0], rows[2] = f"{rows[0]},,2", f"{rows[2]},,1"
    result = check(THREE_ASPECT, rows, header=f"{HEADER},priority", fix=True)
    assert moves(result) == [("1", "later departure", "West", 169)]


def test_margins_and_a_leg_too_fast():
    rows = "1,ideal,A,,08:00\n1,,B,08:05:30,08:06:30\n1,,C,08:12:30"
    result = assert_runs_as_planned(PLAIN, rows)
    assert list(result.legs.margin_s) == approx([330 - 340, 360 - 340], abs=0.01)
    (leg,) = result.summary["too_fast"]
    assert (leg["from"], leg["to"], leg["short_by_s"]) == ("A", "B", approx(10, abs=0.01))
    assert moves(result) == [("1", "longer leg", "B", 10), ("1", "shorter stop", "B", -10)]


def test_a_leg_needs_the_time_that_kvb_costs_before_a_closed_exit_signal():
    net = network(line({k: v | {"length_m": 110} for k, v in LOOPS.items()}, 120, tracks=1))
    fleet = [IDEAL | {"braking_ms2": 1, "kvb_delay_s": 6}]
    rows = "1,ideal,A,,08:00\n1,,B,08:01,08:02\n1,,C"
    real = run(net, rows, fleet).stops.arrival_s[1] - EIGHT
    assert check(net, rows, fleet).legs.needed_s[0] == approx(real, abs=0.01)
    assert check(net | {"kvb": False}, rows, fleet).legs.needed_s[0] < real - 1


@pytest.mark.parametrize(("arrival", "short"), [("08:05:50", [20]), ("08:06:10", [])])
def test_a_stop_is_too_short_unless_the_train_can_come_early(arrival, short):
    result = assert_runs_as_planned(PLAIN, f"1,ideal,A,,08:00\n1,,B,{arrival},{arrival}\n1,,C")
    assert [row["short_by_s"] for row in result.summary["short_stops"]] == approx(short, abs=0.01)


def test_the_next_leg_wins_back_what_a_short_turnaround_costs():
    rows = """1,ideal,A,,08:00,,,2\n1,,B,08:08
        2,ideal,B,,08:10,,,3\n2,,A,08:18
        3,ideal,A,,08:21:20,,,4\n3,,B,08:30
        4,ideal,B,,08:40\n4,,A,08:48"""
    result = assert_runs_as_planned(SINGLE, rows, header=f"{HEADER},turns_into")
    (short,) = result.summary["short_turnarounds"]
    assert (short["from_train"], short["train"], short["short_by_s"]) == ("1", "2", 60)
    assert not result.summary["conflicts"]
    assert moves(result) == [("2", "later departure", "B", 60), ("2", "shorter leg", "A", -60)]


def test_a_connection_is_kept_even_from_a_less_important_train_behind():
    rows = "1,ideal,A,,08:00,,,,2\n1,,B,08:06\n2,ideal,B,,08:07,,,1,1\n2,,C"
    result = assert_runs_as_planned(PLAIN, rows, header=f"{HEADER},waits_for,priority")
    assert [row["short_by_s"] for row in result.summary["short_connections"]] == [60]
    assert moves(result) == [("2", "later departure", "B", 60)]


def meet(later):
    rows = "1,ideal,A,,08:04,,,1\n1,,B\n1,,C\n2,ideal,C,,{},,,2\n2,,B\n2,,A"
    return SINGLE, rows.format(clock(EIGHT + later)), FLEET, f"{HEADER},priority"


def test_a_meet_on_single_track_is_made_by_a_longer_stop():
    result = assert_runs_as_planned(*meet(0))
    assert list(result.conflicts.kind) == ["opposing"]
    ((train, change, station, seconds),) = moves(result)
    assert (train, change, station) == ("2", "longer stop", "B")
    net, rows, fleet, header = meet(0)
    for extra, hindered in ((seconds, False), (seconds - 2, True)):
        longer = rows.replace("2,,B", f"2,,B,,,,{30 + extra}")
        assert bool(run(net, longer, fleet, header).summary["restrictive_aspects"]) == hindered


def test_opposing_trains_overlap_for_as_long_as_both_want_the_single_line():
    rows = "1,ideal,A,,08:00\n1,,B\n2,ideal,B,,08:01\n2,,A"
    found = [
        check(network(line(LOOPS, tracks=1, block_length_m=length), kvb=False), rows).conflicts
        for length in (1000, 20_000)
    ]
    assert [list(each.kind) for each in found] == [["opposing"]] * 2
    assert found[0].overlap_s[0] == approx(found[1].overlap_s[0], abs=0.02)
    assert found[0].time_s[0] == EIGHT + 60 - 6


def test_the_least_retiming_lets_the_trains_meet_in_the_loop():
    (conflict,) = check(*meet(0)).summary["conflicts"]
    assert conflict["retime_train"] == "2" and conflict["retime_s"] < 240
    assert run(*meet(conflict["retime_s"])).summary["restrictive_aspects"] == 0
    assert run(*meet(conflict["retime_s"] - 2)).summary["restrictive_aspects"] > 0


def test_of_equal_trains_the_one_that_costs_less_gives_way():
    rows = "1,ideal,A,,08:00\n1,,B\n1,,C\n2,ideal,C,,08:02\n2,,A"
    made = moves(assert_runs_as_planned(SINGLE, rows))
    assert {(train, station) for train, _, station, by_s in made if by_s > 30} == {("1", "B")}


def test_a_route_that_the_deadlock_guard_refuses_is_reported_and_fixed(monkeypatch):
    """The real guard never does that, so this one is made timid."""

    def one_train_at_a_time(_, picture, train, to):
        others = picture.travellers.items()
        running = tuple(n for n, each in others if n != train and each.taken and not each.done)
        return Objection(running) if running else None

    rows = "1,ideal,A,,08:00\n1,,B,,,,600\n1,,C\n2,ideal,A,,08:07\n2,,B"
    assert check(SINGLE, rows).summary["feasible"]
    monkeypatch.setattr(Guard, "objection", one_train_at_a_time)
    facts = assert_runs_as_planned(SINGLE, rows).summary
    assert not facts["feasible"] and not facts["conflicts"]
    assert [(row["train"], row["by"]) for row in facts["hindered"]] == [("2", "1")]


def test_a_third_train_finds_no_platform():
    rows = [f"{n},ideal,A,,08:{n}0\n{n},,B,,,,3000\n{n},,C".splitlines() for n in range(3)]
    result = assert_runs_as_planned(SINGLE, flat(rows))
    assert [(c["kind"], c["near"]) for c in result.summary["conflicts"]] == [("platform", "B")]


def test_a_train_too_long_for_its_platform_is_a_warning():
    facts = check(PLAIN, "1,freight,A,,08:00,no\n1,,B\n1,,C,,,no").summary
    assert facts["feasible"]
    assert [(r["station"], r["length_m"], r["platform_m"]) for r in facts["too_long"]] == [
        ("B", 600, 400)
    ]


def test_a_train_that_stalls_is_infeasible_and_cannot_be_fixed():
    net = network(line({"A": 0, "B": 9}, gradients=gradients({0: 0, 2: 45})))
    result = check(net, "1,freight,A,,08:00\n1,,B,08:20\n2,railcar,A,,09:00\n2,,B", fix=True)
    (stalled,) = result.summary["unfinished"]
    assert "stalled" in stalled["reason"] and not result.summary["feasible"]
    assert result.fixed_timetable is None and "cannot finish" in result.summary["fix"]["reason"]
    assert result.figure().axes


@pytest.mark.parametrize(
    ("net", "rows"),
    [
        (SINGLE, "1,ideal,A,,08:00\n1,,C\n1,,A\n1,,C"),
        (PLAIN, "1,ideal,A,,08:00\n1,,C\n2,ideal,C,,08:00\n2,,A"),
        (
            network(line(LOOPS, tracks=1), line({"B": 0, "X": 6}, name="branch", tracks=1)),
            "1,ideal,B,,08:00\n1,,A\n2,ideal,B,,08:00\n2,,X",
        ),
    ],
    ids=["with itself", "on parallel tracks", "on routes that do not touch"],
)
def test_no_conflict(net, rows):
    assert check(net, rows).summary["feasible"]


@pytest.mark.parametrize("km", [5.9, 6.06, 6.3])
def test_a_block_beyond_a_stop_is_claimed_through_the_dwell(km):
    net = network(line({"A": 0, "B": 6, "C": 12}, signals=signals(2, 4, km, 8, 10)), kvb=False)
    short, long = (
        check(net, f"1,ideal,A,,08:00\n1,,B,,,,{dwell}\n1,,C").blocking_times.set_index("km")
        for dwell in (30, 630)
    )
    assert (long.free_s >= long.claimed_s).all()
    assert long.claimed_s[km] == approx(short.claimed_s[km])
    assert long.free_s[km] == approx(short.free_s[km] + 600)


def test_a_route_beyond_a_stop_is_claimed_a_setting_time_before_the_departure():
    blocks = check(SINGLE, "1,ideal,A,,08:00\n1,,B,,08:30\n1,,C").blocking_times
    assert blocks[blocks.km > 6].claimed_s.min() == approx(EIGHT + 1800 - 6)


def test_a_long_train_holds_every_short_block_under_it():
    net = network(line({"A": 0, "B": 9}, block_length_m=300), kvb=False)
    blocks = check(
        net, "1,long,A,,08:00,no\n1,,B,,,no", [IDEAL | {"name": "long", "length_m": 900}]
    )
    middle = blocks.blocking_times.query("3 < km < 6")
    assert list(middle.clearing_s) == approx([900 / 20] * 9)


@needs_data
def test_vierzon_limoges_has_two_legs_too_fast():
    folder = DATA / "vierzon-limoges"
    files = folder / "network.yaml", folder / "timetable.csv"
    result = opsim.check(*files, stock=folder / "stock.yaml")
    legs = result.legs.query("too_fast")
    assert len(result.legs) == 282
    assert legs[["train", "from", "to", "planned_s", "needed_s"]].round().values.tolist() == [
        ["861422", "Lothiers", "Luant", 180, 192],
        ["861463", "La Souterraine", "Fromental", 300, 306],
    ]


@settings(max_examples=settings().max_examples // 2)
@given(days(most=4))
def test_a_fixed_day_on_a_random_line_runs_as_planned(day):
    net, fleet, trains = day
    assert_runs_as_planned(net, flat(trains), fleet)


@settings(max_examples=settings().max_examples // 3)
@given(st.integers(0, 10**6))
def test_a_fixed_day_on_a_random_railway_runs_as_planned(seed):
    net, trains = railways.random_day(Random(seed), (2, 5))
    assert_runs_as_planned(net, flat(trains), railways.FLEET, railways.HEADER)
