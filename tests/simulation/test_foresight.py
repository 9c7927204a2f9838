"""A dispatcher's fork knows of all that has begun, and of nothing that has not."""

from dataclasses import replace
from random import Random

import pytest

from opsim.simulation.control.rules import Optimised
from opsim.simulation.foresight import as_known
from opsim.timetable import scenario as kinds
from tests.simulation.days import drawn, undisturbed


def times(histories):
    return {each.service.name: (each.arrivals, each.departures) for each in histories}


def troubles(day, service, start):
    """An incident of each sort of timing: at a stop, for a whole run, at a time, for a while."""
    name, line = service.name, next(iter(day.network.lines))
    return (
        kinds.LateDeparture(train=name, station=service.calls[0].station, delay=700.0),
        kinds.SlowRunning(train=name, share=0.7),
        kinds.TrainFailure(train=name, at=start, duration=300.0),
        kinds.SpeedRestriction(line=line, speed=12.0, start=start, end=start + 2000),
        kinds.TrackClosure(line=line, low=500.0, high=700.0, start=start, end=start + 400),
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_fork_ends_as_the_day_would_without_the_later_incidents(seed):
    day, _ = drawn(seed, undisturbed, stocks=(3, 5), spread=6000)
    simulator = replace(day.simulator, rule=Optimised())
    first, *_, last = sorted((duty.services[0] for duty in day.duties), key=lambda each: each.start)
    now = Random(seed).uniform(first.start + 1, first.start + 2)
    begun = troubles(day, first, first.start - 30)
    later = troubles(day, last, now + 60)
    later += (kinds.ErringDriver(train=last.name, error="overspeeding", excess=3.0),)
    assert last.start > now + 600
    begun = tuple(each for each in begun if not isinstance(each, kinds.SlowRunning))

    def started(incidents):
        return simulator.start(day.duties, False, kinds.Scenario("", incidents))

    (run := started(begun + later)).run_until(now)
    expected = times(started(begun).finish())
    assert times(as_known(run, now).finish()) == expected
    assert times(run.finish()) != expected
