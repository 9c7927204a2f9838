from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from opsim.analysis.blocking import blocking_times, holds, overlaps
from opsim.analysis.day import Day
from opsim.files.inputs import read_inputs
from opsim.network.build import build_network
from tests import railways
from tests.strategies import flat
from tests.support import FLEET, HEADER, line, network, write


def unhindered(folder, net, rows, fleet=FLEET, header=HEADER):
    description, timetable = read_inputs(*write(folder, net, rows, fleet, header))
    day = Day(build_network(description), timetable)
    return day, day.simulator.run_unhindered(day.duties)


@pytest.mark.parametrize(
    ("system", "parts"),
    [
        ("BAL", (0, 12, 100, 100, 15, 3)),
        ("BAPR", (0, 12, 75, 100, 15, 3)),
        ("TVM430", (0, 0, 100, 100, 105, 3)),
        ("ETCS-L2", (0, 0, 20, 100, 15, 3)),
    ],
)
def test_the_parts_of_a_blocking_time(tmp_path, system, parts):
    net = network(line({"A": 0, "B": 12}, block_length_m=2000), signalling=system, overlap_m=200)
    day, (history,) = unhindered(tmp_path, net, "1,ideal,A,,08:00,no\n1,,B,,,no")
    found = next(
        each for each in blocking_times(day.network, history) if "6.000" in each.block.name
    )
    assert tuple(found.parts.values()) == approx(parts, abs=0.01)


@given(st.integers(0, 10**6))
def test_a_day_whose_blocking_times_do_not_overlap_runs_just_as_they_say(tmp_path_factory, seed):
    net, trains = railways.random_day(Random(seed), (2, 3))
    folder = tmp_path_factory.mktemp("day")
    day, histories = unhindered(folder, net, flat(trains), railways.FLEET, railways.HEADER)
    for history in histories:
        assert all(min(each.parts.values()) >= 0 for each in blocking_times(day.network, history))
    clash = any(overlaps(day.network, (h for each in histories for h in holds(day.network, each))))
    if not clash:
        real = day.run()
        assert real.summary["restrictive_aspects"] == 0
        assert [each.arrivals for each in real.histories] == [each.arrivals for each in histories]
