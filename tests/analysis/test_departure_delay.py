"""`departure_delay_s` in the table of stops. The ideal train needs 540 s for 10 km."""

import pytest
from pytest import approx

from tests.support import line, network, run

NET = network(line({"A": 0, "B": 10, "C": 20}), kvb=False)
LATE = {"kind": "late_departure", "train": "1", "station": "A", "delay_min": 1}
DWELL = {"kind": "long_dwell", "train": "1", "station": "B", "extra_min": 2}


@pytest.mark.parametrize(
    ("call", "incidents", "expected"),
    [
        ("1,,B", [], [0, 0, 0]),
        ("1,,B", [LATE, DWELL], [60, 180, 180]),
        ("1,,B,08:09", [DWELL], [0, 120, 120]),
        ("1,,B,,08:11", [LATE], [60, 0, 0]),
        ("1,,B,08:09,08:11", [LATE, DWELL], [60, 90, 90]),
        ("1,,B,,08:09", [], [0, 30, 0]),
        # The head passes B after 9,950 m, with 20 s lost in starting.
        ("1,,B,08:08,,no", [LATE], [60, 60 + 9950 / 20 + 20 - 480, 60]),
        ("1,,B,,,no", [LATE], [60, 60, 60]),
    ],
)
def test_it_is_measured_against_the_plan_or_the_train_alone(call, incidents, expected):
    stops = run(NET, ["1,ideal,A,,08:00", call, "1,,C"], incidents=incidents).stops
    assert stops.columns[-1] == "departure_delay_s"
    assert list(stops.departure_delay_s) == approx(expected, abs=1e-3)


def test_a_train_that_never_leaves_has_none():
    closure = {"kind": "track_closure", "line": "main", "km": 15, "to_km": 16}
    stops = run(NET, "1,ideal,A,,08:00\n1,,B\n1,,C", incidents=[closure]).stops
    assert list(stops.departure_delay_s.isna()) == [False, False, True]
