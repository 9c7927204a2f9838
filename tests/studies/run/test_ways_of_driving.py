"""Caps, margins and eco driving. The ideal train takes L/20 + 40 seconds for a leg of L metres."""

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

import opsim
from opsim.interface.examples import example
from tests.strategies import networks, trains
from tests.support import EIGHT, line, network, run, runtime, stop

NET = network(line({"A": 0, "B": 6, "C": 10}), kvb=False)
UNTIMED = "1,ideal,A,,08:00:00\n1,,B\n1,,C"


def times(result, column):
    return list(result.stops[column][1:3] - EIGHT)


@pytest.mark.parametrize("driving", ["timetable", "eco"])
@pytest.mark.parametrize(
    ("margin", "legs"),
    [
        ({"margin_percent": 10}, (374, 264)),
        ({"margin_min_per_100km": 5}, (358, 252)),
        ({"margin_percent": 10, "margin_min_per_100km": 5}, (392, 276)),
    ],
)
def test_a_margin_plans_the_arrivals_and_the_train_keeps_them(margin, legs, driving):
    result = run(NET, UNTIMED, driving=driving, detail=False, **margin)
    expected = approx([legs[0], legs[0] + 30 + legs[1]], abs=0.03)
    assert times(result, "planned_arrival_s") == expected
    assert times(result, "arrival_s") == expected
    assert result.summary["arrivals_from_margin"] == 2


@pytest.mark.parametrize(
    ("rows", "planned"),
    [
        ("1,,B,08:07:00,08:08:00\n1,,C", [420, 480 + 264]),
        ("1,,B,,08:08:00\n1,,C", [374, 480 + 264]),
        ("1,,B,,08:06:20\n1,,C", [350, 380 + 264]),
        ("1,,B\n1,,C,08:10:39", [340 + 17, 639]),  # room for half of the margin
    ],
)
def test_the_timetables_own_times_stand(rows, planned):
    result = run(NET, f"1,ideal,A,,08:00:00\n{rows}", margin_percent=10)
    assert times(result, "planned_arrival_s") == approx(planned, abs=0.01)
    assert result.summary["too_fast"] == []


def test_a_late_train_recovers_its_margin():
    rows = f"0,ideal,A,07:59:00,08:00:00\n0,,C,08:09:00\n{UNTIMED}"
    result = run(NET, rows, margin_percent=50)
    assert stop(result, "1", "A").delay_s > 60
    assert stop(result, "1", "C").delay_s == approx(0, abs=0.01)


def test_a_cap_holds_every_train():
    result = run(NET, UNTIMED, cap_kmh=36)
    assert result.trajectories.speed_kmh.max() == approx(36)
    assert times(result, "arrival_s") == approx([620, 620 + 30 + 420], abs=0.01)


@given(networks(), trains("a"), st.sampled_from([2, 7, 20]), st.sampled_from([(), "all"]))
def test_eco_is_on_time_and_never_costs_more_than_a_capped_speed(net, train, percent, stops):
    fastest = runtime(net, train, stops=stops).summary
    capped, eco = (
        runtime(net, train, stops=stops, margin_percent=percent, driving=driving).summary
        for driving in ("timetable", "eco")
    )
    dwells = 30 * len(fastest["stops"])
    plan = (fastest["running_time_s"] - dwells) * (1 + percent / 100) + dwells
    assert max(eco["running_time_s"], capped["running_time_s"]) <= plan + 0.01
    # A train is held no slower than 30 km/h, so under such a limit it may have to be early.
    slow_line = any(limit["kmh"] <= 30 for limit in net["lines"][0]["speed_limits"])
    assume(not slow_line or capped["running_time_s"] > plan - 1)
    assert (eco["running_time_s"], capped["running_time_s"]) == approx((plan, plan), abs=1)
    assert eco["energy"]["net_kwh"] <= capped["energy"]["net_kwh"] + 1e-4


def test_eco_saves_energy_on_the_demo_and_keeps_its_times():
    net, timetable, stock = example("vierzon-limoges")
    capped, eco = (opsim.run(net, timetable, stock=stock, driving=d) for d in ("timetable", "eco"))
    assert (eco.stops.arrival_s - eco.stops.planned_arrival_s).abs().max() < 1
    assert (eco.energy.net_kwh <= capped.energy.net_kwh).all()
    assert eco.summary["energy"]["net_kwh"] < capped.summary["energy"]["net_kwh"]
