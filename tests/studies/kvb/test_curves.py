"""The worked values of KVB's formula, each to the precision at which it is given."""

import pytest

import opsim
from opsim.dynamics.brakes import KVB_DELAYS


def case(speed, gamma=1, **more):
    return opsim.kvb(speed_kmh=speed, braking_ms2=gamma, **more).summary


def rounded(facts, *keys):
    return [round(facts[key], 1) for key in keys]


def test_distances_on_the_level():
    assert round(case(30)["emergency_distance_m"], 2) == 51.39
    keys = "emergency_distance_m", "alert_distance_m", "gap_m"
    assert rounded(case(120), *keys) == [622.2, 788.9, 166.7]


def test_speeds_at_a_distance():
    assert rounded(case(120, distance_m=500), "emergency_speed_kmh") == [106.9]
    assert rounded(case(120, distance_m=120), "alert_speed_kmh", "emergency_speed_kmh") == [36, 49]
    assert rounded(case(120, distance_m=800), "gap_kmh") == [16.0]


@pytest.mark.parametrize(
    ("metres", "speeds"),
    [(1500, [148.3, 160.0]), (1000, [118.2, 129.8]), (500, [79.2, 90.3]), (200, [45.1, 55.4])],
)
def test_the_curves_of_the_usual_train(metres, speeds):
    keys = "alert_speed_kmh", "emergency_speed_kmh"
    assert rounded(case(160, 0.7, distance_m=metres), *keys) == speeds
    table = opsim.kvb(speed_kmh=160, braking_ms2=0.7).curves.set_index("distance_m")
    assert rounded(table.loc[metres], *keys) == speeds


def test_a_train_just_over_the_curve_passes_the_signal():
    facts = case(50, distance_m=120)
    assert facts["verdict"] == "emergency"
    keys = "emergency_distance_m", "speed_at_target_kmh", "overrun_m"
    assert rounded(facts, *keys) == [124.2, 10.5, 4.2]


def test_a_target_within_the_delay_is_passed_at_full_speed():
    assert case(72, distance_m=39)["speed_at_target_kmh"] == 72


@pytest.mark.parametrize(("metres", "verdict"), [(95, "emergency"), (136, "alert"), (146, "clear")])
def test_balises_on_a_descent(metres, verdict):
    facts = case(8.37 * 3.6, 0.5, gradient_permille=-10, distance_m=metres)
    assert rounded(facts, "emergency_distance_m", "alert_distance_m") == [103.9, 145.7]
    assert facts["verdict"] == verdict
    assert (facts["speed_at_target_kmh"] is None) == (verdict != "emergency")


def test_the_delay_of_each_kind_of_brake():
    delays = {kind: delay(400) for kind, delay in KVB_DELAYS.items()}
    assert delays == {
        "electro-pneumatic": 2,
        "air-passenger": pytest.approx(5.2),
        "air-freight": 14,
    }


def test_a_freight_towards_a_limit():
    delay = KVB_DELAYS["air-freight"](600)
    facts = case(72, 0.5, target_kmh=36, delay_s=delay)
    assert facts["last_balise_m"] == pytest.approx(15 * 20 + 400 - 100)
    faster = 82 / 3.6
    assert facts["last_balise_with_margin_m"] == pytest.approx(15 * faster + faster**2 - 100, 1e-5)


@pytest.mark.parametrize(
    ("figures", "words"),
    [
        ({"gradient_permille": -52}, "cannot hold a descent of 52 ‰"),
        ({"target_kmh": 90}, "nothing to brake for"),
        ({"distance_m": -1, "delay_s": float("nan")}, "--distance-m must.*\n--delay-s must"),
    ],
)
def test_cases_with_no_answer_are_refused(figures, words):
    with pytest.raises(opsim.InputError, match=words):
        case(80, 0.5, **figures)
