"""Drivers who err under cab signalling. The ideal train brakes from 72 km/h in 400 m and 40 s."""

import pytest
from hypothesis import given
from pytest import approx

from tests import laws
from tests.simulation.test_erring_drivers import (
    ALONE,
    BLOCKED,
    ERRORS,
    INATTENTIVE,
    OVERSPEEDING,
    SLOW,
    valley,
)
from tests.strategies import days, flat, networks
from tests.support import IDEAL, events, gradients, line, network, run, signals, speed_at

CAB = ["TVM300", "TVM430", "ETCS-L2", "moving-block"]
UNSAFE = "signals_passed_at_danger", "collisions", "section_conflicts"


def is_safe(result):
    assert [result.summary[key] for key in UNSAFE] == [0, 0, 0]
    assert result.summary["unfinished"] == []


def acts(result):
    return list(events(result, "2", "cab_alert", "cab_intervention", "cab_reset").itertuples())


@pytest.mark.parametrize(("system", "end"), [("ETCS-L2", 6), ("TVM430", 4), ("moving-block", 6.9)])
@pytest.mark.parametrize("delay", [0, 3])
def test_an_inattentive_driver_is_stopped_at_the_end_of_authority(system, end, delay):
    """The tail ahead is at km 6.95. TVM keeps a block empty, and moving block 50 m."""
    fleet = [IDEAL | {"brake_delay_s": delay}]
    result = run(valley(signalling=system), BLOCKED, fleet, incidents=[INATTENTIVE])
    alert, brake, reset = acts(result)
    point = end - 0.4 - delay * 0.02
    assert (alert.km, brake.km, reset.km) == approx((point - 5 * 0.02, point, end))
    assert brake.detail == f"the end of authority in {400 + 20 * delay} m"
    assert reset.time_s - brake.time_s == approx(delay + 40 + 120)
    assert (result.summary["cab_interventions"], result.summary["kvb_emergency_brakings"]) == (1, 0)
    is_safe(result)


@pytest.mark.parametrize("system", CAB)
def test_an_intervention_for_a_limit_costs_a_stop_and_the_reset(system):
    result = run(valley({0: 72, 5: 36}, signalling=system), ALONE, incidents=[INATTENTIVE])
    _, brake, reset = acts(result)
    assert (brake.km, reset.km) == approx((5 - 0.3, 5 + 0.1))
    # From 10 m/s to rest and back takes 40 s for 200 m, in place of 20 s.
    assert result.summary["total_delay_s"] == approx(120 + 20)
    assert result.summary["overspeeds"] == 0


def test_on_a_descent_the_brakes_delay_adds_no_speed():
    net = valley({0: 72, 5: 36}, {"gradients": gradients({0: -20})}, signalling="ETCS-L2")
    result = run(net, ALONE, [IDEAL | {"brake_delay_s": 10}], incidents=[INATTENTIVE])
    assert speed_at(result.trajectories, 5) == approx(36)


@pytest.mark.parametrize("system", CAB)
@pytest.mark.parametrize(("reaction", "interventions"), [(4, 0), (6, 1)])
def test_a_slow_driver_has_five_seconds(system, reaction, interventions):
    slow = [SLOW | {"reaction_s": reaction}]
    for kmh, rows in ((72, BLOCKED), ({0: 72, 3: 36}, ALONE)):
        result = run(valley(kmh, signalling=system), rows, incidents=slow)
        assert result.summary["cab_interventions"] == interventions
        is_safe(result)


def test_a_driver_who_brakes_at_the_last_instant_still_comes_to_rest():
    net, fleet = valley(60, signalling="ETCS-L2"), [IDEAL | {"max_jerk_ms3": 0.5}]
    is_safe(run(net, BLOCKED, fleet, incidents=[SLOW | {"reaction_s": 5}]))


def test_a_slow_driver_needs_an_alert_for_each_limit():
    net = valley({0: 72, 2.5: 36, 3: 72, 9: 36}, signalling="ETCS-L2")
    assert [each.km for each in acts(run(net, ALONE, incidents=[SLOW]))] == approx([2.1, 8.6])


def test_an_overspeeding_driver_is_tolerated_up_to_10_km_h():
    net = valley(signalling="TVM430")
    alert, brake, _ = acts(run(net, ALONE, incidents=[OVERSPEEDING]))
    assert (alert.speed_kmh, brake.speed_kmh) == approx((77, 82))
    result = run(net, BLOCKED, incidents=[OVERSPEEDING | {"excess_kmh": 9}])
    assert (result.summary["cab_interventions"], result.summary["overspeeds"]) == (0, 1)
    is_safe(result)


def test_a_speed_step_of_tvm_is_supervised():
    """The authority ends at km 18, so 170 km/h holds from km 15."""
    track = line({"A": 0, "B": 22, "C": 30}, 200, signals=signals(*range(3, 30, 3)))
    result = run(network(track, signalling="TVM430"), BLOCKED, incidents=[INATTENTIVE])
    brake = acts(result)[1]
    assert brake.km == approx(15 - (200**2 - 170**2) / 3.6**2 / 1000)
    assert brake.detail.startswith("170 km/h in")


def mixed(first, second, kmh=72, **settings):
    """Two lines that carry on from each other at km 5."""
    return network(
        line({"A": 0, "J": 5}, 72, "west", signals=signals(2), signalling=first),
        line({"J": 5, "B": 7, "C": 12}, kmh, "east", signals=signals(5, 6, 8), signalling=second),
        **settings,
    )


@pytest.mark.parametrize(
    ("first", "second", "kvb", "cab"), [("BAL", "ETCS-L2", 0, 1), ("ETCS-L2", "BAL", 1, 0)]
)
def test_on_a_mixed_leg_each_system_guards_its_own_signals(first, second, kvb, cab):
    result = run(mixed(first, second), BLOCKED, incidents=[INATTENTIVE])
    summary = result.summary
    assert (summary["kvb_emergency_brakings"], summary["cab_interventions"]) == (kvb, cab)
    assert list(events(result, "2", "kvb_reset", "cab_reset").km) == approx([6])
    is_safe(result)


def test_the_cab_system_guards_the_way_onto_its_line_but_nothing_beyond_its_end():
    net = mixed("BAL", "ETCS-L2", kvb=False)
    net["lines"][1]["signals"] = signals(5, 8)
    result = run(net, BLOCKED, incidents=[INATTENTIVE])
    assert acts(result)[-1].km == approx(5)
    is_safe(result)
    beyond = run(mixed("ETCS-L2", "BAL", kvb=False), BLOCKED, incidents=[INATTENTIVE])
    assert beyond.summary["collisions"] == 1


def test_a_slow_emergency_brake_does_not_carry_a_train_past_the_end_of_authority():
    """KVB trips the train at km 4.85. It would coast for 1,200 m, and the authority ends at 6."""
    sudden = {"kind": "speed_restriction", "line": "west", "km": 4, "to_km": 5, "kmh": 30}
    incidents = [INATTENTIVE, sudden | {"from": "08:04:20"}]
    fleet = [IDEAL | {"kvb_delay_s": 60}]
    result = run(mixed("BAL", "ETCS-L2"), BLOCKED, fleet, incidents=incidents)
    assert result.summary["kvb_emergency_brakings"] == 1
    assert list(events(result, "2", "kvb_reset").km) == approx([6])
    is_safe(result)


@given(days(networks(CAB)), ERRORS)
def test_no_error_takes_a_train_past_its_authority_or_far_over_a_limit(day, error):
    net, fleet, rows = day
    incidents = [error | {"train": f"T{i}"} for i in range(len(rows))]
    result = run(net, flat(rows), fleet, incidents=incidents)
    is_safe(result)
    laws.sections_are_exclusive(result)
    track = net["lines"][0]
    tolerated = [row | {"kmh": row["kmh"] + 10} for row in track["speed_limits"]]
    for trajectory, train in laws.trajectories(result, fleet):
        laws.motion_is_continuous(trajectory)
        faster = train | {"max_speed_kmh": train["max_speed_kmh"] + 10}
        laws.nothing_is_exceeded(trajectory, track | {"speed_limits": tolerated}, faster)
