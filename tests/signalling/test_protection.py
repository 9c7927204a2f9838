"""A made-up train protection works in KVB's place, with no change to the simulation."""

from pytest import approx

from opsim.dynamics.track import Steps
from opsim.signalling.protection import Target
from tests.support import events, line, network, run, signals


class Tripcock:
    """An arm beside each closed signal opens the brake pipe. Nothing watches the speed."""

    name, kind, emergency = "tripcock", "tripcock_trip", True
    delay, reaction, deceleration = 1.0, 0.0, 0.5
    fitted = Steps.constant(True)
    infills = targets = ()

    def __init__(self, course, motion, deaf):
        self.deaf = deaf

    def supervises(self, x):
        return True

    def before_signal(self, start, x, release_speed):
        return Target(start, x, x, 0.0, release_speed, self.delay, self.deceleration)

    def careful(self, target, top):
        return []

    def breaches(self, run, targets):
        return [], None


def test_a_tripcock_stops_an_inattentive_driver_beyond_the_closed_signal(monkeypatch):
    monkeypatch.setattr("opsim.signalling.limits.KVB", Tripcock)
    railway = network(line({"A": 0, "B": 7, "C": 12}, 72, signals=signals(2, 4, 6, 8)))
    trains = "1,ideal,B,07:00,09:00\n1,,C\n2,ideal,A,,08:00\n2,,C"
    result = run(railway, trains, incidents=[{"kind": "inattentive_driver", "train": "2"}])
    brake, reset = events(result, "2", "tripcock_emergency_braking", "tripcock_reset").itertuples()
    assert (brake.km, brake.speed_kmh) == approx((6, 72))
    assert 1000 * (reset.km - brake.km) == approx(1 * 20 + 20**2 / (2 * 0.5))
    assert not result.events.event.str.startswith("kvb").any()
    assert result.summary["arrived"] == 2
