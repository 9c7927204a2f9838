"""The default balise of a lower limit suits a train with slow or weak brakes."""

import pytest
from pytest import approx

from tests import laws
from tests.support import IDEAL, events, gradients, line, network, run, speed_at

ALONE = "1,ideal,A,,08:00\n1,,B"
LIMITS = {0: 108, 8: 36}
BRAKES = [
    ({"kvb_delay_s": 40}, 40, 1.0),
    ({"brake_delay_s": 40}, 40, 1.0),
    ({"kvb_delay_s": 25, "braking_ms2": 0.3, "emergency_braking_ms2": 0.3}, 25, 0.3),
]


def needed(delay, gamma):
    """From 30 m/s to 10: the alert distance, or the emergency distance from 10 km/h more."""
    tolerated = 30 + 10 / 3.6
    alert = (delay + 5) * 30 + (30**2 - 10**2) / (2 * gamma)
    return max(alert, delay * tolerated + (tolerated**2 - 10**2) / (2 * gamma))


def railway(**more):
    return network(line({"A": 0, "B": 12}, LIMITS, signals=[], **more))


@pytest.mark.parametrize(("keys", "delay", "gamma"), BRAKES)
def test_it_lies_as_far_out_as_the_train_needs(keys, delay, gamma):
    result = run(railway(), ALONE, [IDEAL | keys])
    assert events(result, "1", "balise").km.iloc[0] == approx(8 - needed(delay, gamma) / 1000)
    laws.nothing_is_unsafe(result.summary)
    assert result.summary["kvb_emergency_brakings"] == 0


@pytest.mark.parametrize("keys", [keys for keys, _, _ in BRAKES])
def test_kvb_alerts_and_then_brakes_in_time(keys):
    careless = [{"kind": "inattentive_driver", "train": "1"}]
    result = run(railway(), ALONE, [IDEAL | keys], incidents=careless)
    alert, brake = events(result, "1", "kvb_alert", "kvb_emergency_braking").time_s
    assert brake - alert == approx(5)
    assert speed_at(result.trajectories, 8) == approx(36)


def test_a_descent_that_is_met_further_out_moves_it_again():
    result = run(
        railway(gradients=gradients({0: -10, 4.5: 0})),
        ALONE,
        [IDEAL | {"kvb_delay_s": 60, "braking_ms2": 0.2, "emergency_braking_ms2": 0.2}],
    )
    assert events(result, "1", "balise").km.iloc[0] == approx(8 - needed(60, 0.2 - 0.0981) / 1000)


def test_a_train_with_usual_brakes_keeps_the_usual_place():
    """That of a freight with γ 0.5 and t_b 16 s."""
    km = events(run(railway(), ALONE), "1", "balise").km.iloc[0]
    assert km == approx(8 - (21 * 30 + (30**2 - 10**2) / (2 * 0.5)) / 1000)
