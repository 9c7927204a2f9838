"""The supervision must be able to fail: here it is given runs that no careful driver would make."""

from math import inf

from pytest import approx

from opsim.dynamics.run import Run
from opsim.dynamics.track import Steps
from opsim.signalling.kvb import alerts, emergency
from opsim.signalling.protection import Target

CLOSED = Target(start=0, until=2000, x=2000, speed=0, floor=30 / 3.6, delay=2, deceleration=1)


def steady(kmh):
    run = Run(0, kmh / 3.6)
    run.extend(2000, kmh / 3.6)
    return run


def supervise(*case):
    first, second = min(alerts(*case), default=None), emergency(*case)
    return first.x if first else inf, second.x if second else inf


def test_a_train_that_does_not_brake_meets_both_curves():
    alert, brake = supervise(steady(120), Steps.constant(50), [CLOSED])
    assert (2000 - alert, 2000 - brake) == approx((788.9, 622.2), abs=0.05)


def test_the_curves_level_out_at_the_release_speed():
    assert supervise(steady(34), Steps.constant(50), [CLOSED]) == (inf, inf)
    alert, brake = supervise(steady(36), Steps.constant(50), [CLOSED])
    assert (2000 - alert, brake) == (approx(120), inf)


def test_a_steady_limit_has_margins_of_5_and_10():
    run = Run(0, 0)
    run.extend(2000, 2000**0.5)  # 0.5 m/s², so v² = x
    assert supervise(run, Steps.constant(100 / 3.6), []) == approx(
        ((105 / 3.6) ** 2, (110 / 3.6) ** 2)
    )
