"""Each incident against times worked out on paper. The ideal train needs 540 s for 10 km."""

import tempfile
from dataclasses import replace
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from opsim.analysis.day import Day
from opsim.files.inputs import read_inputs
from opsim.network.build import build_network
from opsim.simulation.control.rules import RULES
from opsim.timetable import scenario as s
from tests import laws, railways
from tests.strategies import flat
from tests.support import (
    EIGHT,
    FLEET,
    HEADER,
    IDEAL,
    events,
    line,
    network,
    signals,
    speed_at,
    stop,
    write,
)

NET = network(line({"A": 0, "B": 10, "C": 20}, signals=signals(*range(2, 20, 2))), kvb=False)
ONE = "1,ideal,A,,08:00\n1,,B"
LOOP = network(line({"A": 0, "B": {"km": 10, "tracks": 3}, "C": 20}), kvb=False, turnout_kmh=72)


def day(net, rows, fleet=FLEET, header=HEADER, **options):
    with tempfile.TemporaryDirectory() as folder:
        description, timetable = read_inputs(*write(folder, net, rows, fleet, header))
    return Day(build_network(description), timetable, **options)


def run(*incidents, net=NET, rows=ONE, fleet=FLEET):
    labelled = tuple(replace(each, label=type(each).__name__) for each in incidents)
    return day(net, rows, fleet).run(scenario=s.Scenario("", labelled))


def lost(*incidents, **options):
    return run(*incidents, **options).summary["total_delay_s"]


def test_a_late_departure_a_long_dwell_and_a_hold():
    rows = "1,ideal,A,,08:00\n1,,B,,08:11\n1,,C"
    assert lost(s.LateDeparture(train="1", station="A", delay=300), rows=rows) == 300 - 90
    assert lost(s.LateDeparture(train="1", station="B", delay=300), rows=rows) == 300
    assert lost(s.LongDwell(train="1", station="B", extra=300), rows=rows) == 300 - 90
    assert lost(s.Hold(train="1", station="B", until=EIGHT + 700), rows=rows) == 40


def test_a_failed_train_brakes_stands_and_goes_on():
    result = run(s.TrainFailure(train="1", at=EIGHT + 240, duration=900))
    assert events(result, "1", "failure").km.iloc[0] == approx(0.05 + 4.4 + 0.4)
    assert result.summary["total_delay_s"] == approx(900 + 40)


@pytest.mark.parametrize(("at", "delay"), [(-100, 200), (-400, 0), (550, 280), (530, 300 - 30)])
def test_a_failure_before_it_enters_or_at_a_stop(at, delay):
    failure = s.TrainFailure(train="1", at=EIGHT + at, duration=300)
    assert lost(failure, rows=ONE + "\n1,,C") == approx(delay)


SLOW = s.SpeedRestriction(line="main", low=5000, high=5500, speed=10)


def test_a_speed_restriction_only_while_it_lasts():
    assert lost(SLOW) == approx(10 + 600 / 20)
    assert lost(replace(SLOW, end=EIGHT + 100)) == 0
    assert lost(replace(SLOW, start=EIGHT + 100)) == approx(40)
    assert lost(replace(SLOW, start=EIGHT + 400)) == 0


def test_a_train_caught_inside_a_new_restriction_brakes_and_is_not_blamed():
    result = run(replace(SLOW, high=8000, start=EIGHT + 320), net=NET | {"kvb": True})
    assert speed_at(result.trajectories, 6.05 + 0.3) == approx(36)
    laws.nothing_is_unsafe(result.summary)


@pytest.mark.parametrize(("absolute", "order"), [(False, 60), (True, 300)])
@pytest.mark.parametrize("start", [0, 200])
def test_a_failed_signal_is_passed_on_an_order_and_at_sight(absolute, order, start):
    posts = [{"km": km, "absolute": absolute} for km in range(2, 20, 2)]
    net = network(line({"A": 0, "B": 10}, signals=posts[:4]), kvb=False, sight_kmh=36)
    result = run(s.SignalFailure(line="main", position=6100, start=EIGHT + start), net=net)
    # 20 s to stop, the wait, 10 s to reach 36 km/h, 2 km at that speed, and 5 s to regain 72.
    assert result.summary["total_delay_s"] == approx(20 + order + 10 + 100 + 5)
    laws.nothing_is_unsafe(result.summary)


def test_a_signal_that_fails_too_late_to_stop_at_is_passed():
    assert lost(s.SignalFailure(line="main", position=6000, start=EIGHT + 310)) == 0


CLOSURE = s.TrackClosure(line="main", low=5000, high=7000, start=EIGHT, end=EIGHT + 1800)


@pytest.mark.parametrize(("start", "km"), [(0, 4), (200, 5)])
def test_a_closure_holds_a_train_at_the_signal_or_short_of_itself(start, km):
    result = run(replace(CLOSURE, high=5500, start=EIGHT + start))
    assert km in set(result.trajectories.query("speed_kmh == 0").km)
    assert stop(result, "1", "B").arrival_s == approx(EIGHT + 1800 + (10.05 - km) * 50 + 40)


def test_a_closure_spares_the_train_inside_it_and_the_other_track():
    assert lost(replace(CLOSURE, start=EIGHT + 300)) == 0
    assert lost(replace(CLOSURE, direction=-1)) == 0
    assert lost(replace(CLOSURE, low=10_500, high=11_000), net=NET) == 0


def test_a_track_that_never_reopens_is_a_result():
    (unfinished,) = run(replace(CLOSURE, end=float("inf"))).summary["unfinished"]
    assert unfinished["reason"] == "waits for an end to TrackClosure, which never comes"


def test_a_closed_platform_moves_a_train_and_failed_points_keep_it_waiting():
    closed = s.ClosedPlatform(station="B", track="1", end=EIGHT + 3600)
    assert stop(run(closed, net=LOOP), "1", "B").track == "3"
    stuck = stop(run(closed, s.PointsFailure(station="B", end=EIGHT + 900), net=LOOP), "1", "B")
    assert (stuck.track, stuck.arrival_s > EIGHT + 900) == ("3", True)


def test_half_the_traction_a_slow_driver_and_a_slippery_rail():
    assert lost(s.TractionLoss(train="1", share=0.5)) == approx(20)
    assert lost(s.SlowRunning(train="1", share=0.5)) == approx(1020 - 540)
    fleet = [IDEAL | {"adhesion": 0.2, "adhesive_mass_t": 100}]
    rate = 0.2 * 0.1 * 9.81
    assert lost(s.LowAdhesion(line="main", share=0.1), fleet=fleet) == approx(
        20 / rate - 40, abs=0.01
    )


def test_with_no_voltage_a_train_is_stranded_until_it_returns():
    assert lost(s.LowVoltage(line="main", share=0, end=EIGHT + 600)) == approx(600)
    never = run(s.LowVoltage(line="main", share=0)).summary["unfinished"]
    assert never[0]["reason"].startswith("stranded at km 0.050")


def test_a_low_voltage_takes_away_power():
    fleet = [IDEAL | {"power_kw": 1000}]
    # At half, 500 kW bind from 10 m/s: 30 s and 466.7 m to 20 m/s, in place of 20 s and 300 m.
    expected = (30 - 7000 / 15 / 20) - (20 - 300 / 20)
    assert lost(s.LowVoltage(line="main", share=0.5), fleet=fleet) == approx(expected, abs=0.01)


def test_a_failed_balise_does_not_protect():
    net = network(line({"A": 0, "B": 10}, {0: 72, 5: 36}))
    errs = s.ErringDriver(train="1", error="inattentive")
    failed = run(errs, s.BaliseFailure(line="main", position=5000), net=net)
    assert speed_at(failed.trajectories, 5) == approx(72)
    assert speed_at(run(errs, net=net).trajectories, 5) <= 46


def random_incidents(rng, ready):
    """Every one ends, so every train should still arrive."""
    service, (name, track) = (
        rng.choice(ready.timetable.services),
        rng.choice(list(ready.network.lines.items())),
    )
    start, km = EIGHT + rng.uniform(-100, 1500), rng.uniform(0, track.stations[-1].position)
    times = {"start": start, "end": start + rng.uniform(10, 1500)}
    zone = times | {"line": name, "low": km, "high": km + rng.choice([50, 3000])}
    station = rng.choice(service.calls).station
    at = {"train": service.name, "station": station}
    way, number = rng.choice([None, 1, -1]), rng.choice([None, rng.randint(1, track.tracks)])
    return rng.choice(
        [
            s.SpeedRestriction(**zone, speed=rng.choice([3, 15]), direction=way, track=number),
            s.LowAdhesion(**zone, share=0.12),
            s.LowVoltage(**zone, share=rng.choice([0, 0.3])),
            s.TrackClosure(**zone, direction=way, track=number),
            s.SignalFailure(**times, line=name, position=km),
            s.BaliseFailure(**times, line=name, position=km),
            s.PointsFailure(**times, station=station),
            s.ClosedPlatform(**times, station=station, track="1"),
            s.TractionLoss(**times, train=service.name, share=rng.choice([0, 0.5])),
            s.SlowRunning(train=service.name, share=0.8),
            s.TrainFailure(train=service.name, at=start, duration=400),
            s.LateDeparture(**at, delay=500),
            s.LongDwell(**at, extra=300),
        ]
    )


@given(st.integers(0, 10**6), st.sampled_from(list(RULES)))
def test_random_incidents_never_break_safety_and_every_train_arrives(seed, rule):
    rng = Random(seed)
    net, trains = railways.random_day(rng, (3, 7))
    net["permissive"] = seed % 4 == 0
    ready = day(net, flat(trains), railways.FLEET, railways.HEADER, rule=RULES[rule])
    incidents = tuple(random_incidents(rng, ready) for _ in range(6))
    result = ready.run(scenario=s.Scenario("", incidents))
    assert result.summary["unfinished"] == []
    laws.nothing_is_unsafe(result.summary)
    if not net["permissive"]:
        laws.sections_are_exclusive(result)
    for _, rows in result.trajectories.groupby("train"):
        for duration, x0, x1, v0, v1 in laws.pieces(rows):
            assert (
                not duration or abs(abs(x1 - x0) - duration * (v0 + v1) / 2) < 0.1 + duration / 100
            )
            assert abs(v1 - v0) <= 0.51 * duration + 0.01


@given(st.integers(0, 10**6))
def test_cab_signalling_keeps_erring_drivers_safe_whatever_else_goes_wrong(seed):
    rng = Random(seed)
    net, trains = railways.random_day(rng, (3, 6))
    for each in net["lines"]:
        each["signalling"] = rng.choice(["TVM300", "TVM430", "ETCS-L2"])
    brakes = [{}, {"brake_delay_s": 4}, {"max_jerk_ms3": 0.5}]
    fleet = [each | rng.choice(brakes) for each in railways.FLEET]
    ready = day(net, flat(trains), fleet, railways.HEADER)
    errors = (
        s.ErringDriver(
            train=service.name,
            error=rng.choice(["inattentive", "slow", "overspeeding"]),
            reaction=rng.choice([0, 2, 5, 9]),
            excess=rng.choice([2, 9]),
        )
        for service in ready.timetable.services
    )
    incidents = (*errors, *(random_incidents(rng, ready) for _ in range(4)))
    result = ready.run(scenario=s.Scenario("", incidents))
    assert result.summary["unfinished"] == []
    assert result.summary["signals_passed_at_danger"] == 0
    laws.sections_are_exclusive(result)
    for _, rows in result.trajectories.groupby("train"):
        for duration, _, _, v0, v1 in laws.pieces(rows):
            assert abs(v1 - v0) <= 0.51 * duration + 0.01
