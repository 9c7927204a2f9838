"""The diverging speed of points and slips."""

import pytest

import opsim
from tests.files.osm.maps import Map

SWITCH = {"railway": "switch", "railway:maxspeed:diverging": "40"}


def slowed(drawn, *journeys):
    """Whether each journey is slower than it is once the points have no speed."""
    found = []
    for kmh in ("40", ""):
        drawn.node((0, 0), {"railway:maxspeed:diverging": kmh})
        file = drawn.imported(all_track=True).file
        runs = (opsim.runtime(file, "x73500", origin=a, destination=b) for a, b in journeys)
        found.append([run.summary["running_time_s"] for run in runs])
    return [slow > fast + 5 for slow, fast in zip(*found, strict=True)]


@pytest.mark.parametrize(
    ("main", "branch", "points"),
    [
        ({"maxspeed": 120}, {"maxspeed": 100}, {}),
        ({}, {"service": "siding"}, {}),
        ({"usage": "main"}, {"usage": "branch"}, {}),
        ({}, {}, {"railway:turnout_side": "right"}),
        (None, {}, {}),
    ],
)
def test_the_main_line_is_straight_though_it_bends_more(tmp_path, main, branch, points):
    drawn = Map(tmp_path)
    if main is None:
        drawn.way((-3000, 0), (0, 0), (3000, 260))
    else:
        drawn.way((-3000, 0), (0, 0), **main).way((3000, 260), (0, 0), **main)
    drawn.way((0, 0), (500, -4), (3000, -400), **branch).node((0, 0), SWITCH | points)
    drawn.stations(W=(-3000, 0), E=(3000, 260), S=(3000, -400))
    assert slowed(drawn, "WE", "EW", "WS", "SW") == [False, False, True, True]


def test_a_slip_slows_only_the_trains_that_change_track(tmp_path):
    drawn = Map(tmp_path).way((-3000, 0), (0, 0), (3000, 0), maxspeed=120)
    drawn.way((-3000, -500), (0, 0), (3000, 500), maxspeed=100).node((0, 0), SWITCH)
    drawn.stations(W=(-3000, 0), E=(3000, 0), S=(-3000, -500), N=(3000, 500))
    assert slowed(drawn, "WE", "NS", "WN", "ES") == [False, False, True, True]
