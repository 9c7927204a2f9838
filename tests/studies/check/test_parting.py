"""A conflict's least retiming is the same on an excerpt as on the two whole trains."""

from random import Random
from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from opsim.studies.check.excerpts import Excerpt, Solo
from opsim.studies.check.study import Feasibility
from tests.simulation.test_incidents import day
from tests.support import EIGHT, clock, line, network

LOOPS = 10


def single_line(rng):
    """Three trains, which skip some loops and keep to a time at some."""
    stations = {f"S{i}": {"km": 6 * i, "tracks": 2} for i in range(LOOPS)}
    rows = []
    for name, way in (("up", 1), ("down", -1), ("third", rng.choice([1, -1]))):
        origin, *calls = list(stations)[::way]
        start = EIGHT + rng.randint(0, 900)
        rows.append(f"{name},{rng.choice(['railcar', 'stopper'])},{origin},,{clock(start)}")
        for i, call in enumerate(calls, start=1):
            stop = "no" if i < len(calls) and rng.random() < 0.2 else ""
            rows.append(f"{name},,{call},,{clock(start + 330 * i) * (rng.random() < 0.3)},{stop}")
    return day(network(line(stations, 100, tracks=1, block_length_m=3000)), rows)


def retimings(planned):
    conflicts = Feasibility(planned).summary["conflicts"]
    return [each[key] for each in conflicts for key in ("retime_s", "retime_other_s")]


@settings(max_examples=settings.default.max_examples // 5)
@given(st.integers(0, 10**6))
def test_whole_trains_need_the_same_delay(seed):
    planned = single_line(Random(seed))
    with patch.object(Solo, "excerpt", lambda self, *_: Excerpt(self.service)):
        whole = retimings(planned)
    assert retimings(planned) == approx(whole, abs=0.011)


def test_an_excerpt_has_only_the_stations_round_its_time():
    planned = single_line(Random(0))
    service = planned.timetable.services[0]
    middle = service.start + 330 * LOOPS / 2
    excerpt = Solo(planned.simulator, service).excerpt(middle, middle + 60)
    assert 2 < len(excerpt.service.calls) <= LOOPS / 2
