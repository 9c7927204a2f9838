"""What makes a run quick changes nothing in it."""

from dataclasses import replace
from math import inf
from random import Random
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal
from pytest import approx

from opsim.analysis.day import Day
from opsim.simulation.plans import shortcuts
from opsim.simulation.plans.duty import Duties
from opsim.simulation.plans.planner import Planner
from opsim.simulation.simulator import Simulator
from opsim.simulation.track.locks import Locks
from opsim.timetable.scenario import LongDwell, Scenario, SlowRunning
from tests import railways
from tests.simulation.days import account, eventful_day
from tests.simulation.test_incidents import day as ready
from tests.strategies import days, flat
from tests.support import FLEET, line, network, run

SEEDS = st.integers(0, 10**6)


def crowded(seed):
    net, trains = railways.crowded_day(Random(seed))
    return ready(net, flat(trains))


def branching(seed):
    net, trains = railways.random_day(Random(seed), (3, 6))
    return ready(net, flat(trains), railways.FLEET, railways.HEADER)


ANY_DAY = st.one_of(SEEDS.map(crowded), SEEDS.map(branching))


def times(outcome):
    return [time for h in outcome.histories for time in (*h.arrivals, *h.departures, h.left)]


@given(days())
def test_the_summary_is_the_same_without_detail(day):
    net, fleet, trains = day
    brief = run(net, flat(trains), fleet, detail=False)
    assert brief.summary == run(net, flat(trains), fleet).summary | {"energy": None}


@given(ANY_DAY, st.booleans())
def test_trains_that_sleep_through_their_marks_keep_the_same_times(day, upset):
    first, second, *_ = day.timetable.services
    incidents = (
        LongDwell(train=first.name, station=first.calls[1].station, extra=200.0),
        SlowRunning(train=second.name, share=0.7),
    )
    scenario = Scenario("", incidents) if upset else None
    sleeping, wakeful = (day.simulator.start(day.duties, True, scenario) for _ in range(2))
    assert sleeping.world.calm
    wakeful.world.calm = False
    assert account(sleeping.finish()) == account(wakeful.finish())


@given(SEEDS)
def test_what_is_recorded_changes_no_decision(seed):
    """Not only the results are the same: the clock is set as often."""
    day, scenario = eventful_day(seed)
    found = []
    for traced, detail in ((False, False), (True, False), (True, True)):
        simulation = replace(day.simulator, traced=traced).start(day.duties, detail, scenario)
        kept = [(*each[:3], each[3][0]) for each in account(simulation.finish())]
        found.append((kept, simulation.world.clock.alarms))
    assert found[0] == found[1] == found[2]


def test_a_brief_run_still_gives_its_energy_and_losses():
    net, trains = railways.crowded_day(Random(1))
    brief, detailed = run(net, flat(trains), detail=False), run(net, flat(trains))
    assert len(detailed.losses)
    assert_frame_equal(brief.losses, detailed.losses)
    assert_frame_equal(brief.energy, detailed.energy)


def test_a_brief_run_would_see_two_trains_in_one_section():
    """The quick train starts second, and runs through the other if the locks let it."""
    net = network(line({"A": 0, "B": 20}, 140, block_length_m=1000))
    rows = "1,freight,A,,08:00\n1,,B\n2,express,A,,08:02\n2,,B"
    assert run(net, rows, FLEET, detail=False).summary["section_conflicts"] == 0

    with patch.object(Locks, "in_the_way", lambda *_: None):
        assert run(net, rows, FLEET, detail=False).summary["section_conflicts"] > 0


@pytest.mark.parametrize("make", [crowded, branching])
@given(SEEDS)
def test_results_are_the_same_without_the_caches(make, seed):
    cached = make(seed)
    bare = Simulator(Duties(cached.network, size=0), planner=Planner(size=0))
    uncached = {name: getattr(shortcuts, name).__wrapped__ for name in ("_ceiling", "_onward")}
    first = cached.run()
    with patch.multiple(shortcuts, **uncached):
        second = Day(cached.network, cached.timetable, simulator=bare).run()
    assert first.summary == second.summary
    assert_frame_equal(first.events, second.events, check_exact=True)


@given(SEEDS)
def test_shared_parts_of_runs_are_those_that_each_train_would_work_out(seed):
    shared = crowded(seed).run(detail=False)
    with patch.multiple(
        shortcuts, released=lambda _: None, curve_start=lambda _: None, rejoins=lambda *_: inf
    ):
        own = crowded(seed).run(detail=False)
    assert times(shared) == approx(times(own), abs=1e-6)
