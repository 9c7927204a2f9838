"""A run can be copied at any instant, and the copy goes on exactly as the original does."""

from hypothesis import given
from hypothesis import strategies as st

from opsim.simulation.train.phases import Phase
from tests.simulation.days import account, eventful_day
from tests.simulation.test_incidents import NET, ONE, day
from tests.support import EIGHT

SEEDS = st.integers(0, 10**6)


@given(SEEDS, st.randoms())
def test_each_copy_finishes_as_the_original_does(seed, rng):
    """The copies finish last, so they would be spoilt by any state that they shared with it."""
    today, scenario = eventful_day(seed)
    expected = today.simulator.run(today.duties, True, scenario)
    instants = sorted({time for each in expected for time, *_ in each.events} | {EIGHT})
    original, copies = today.simulator.start(today.duties, True, scenario), []
    for instant in sorted(rng.choices(instants, k=3)):
        original.run_until(instant + rng.choice([0, 1e-9, 7]))
        copies.append(original.fork())
    copies.append(copies[0].fork())
    for simulation in (original, *copies):
        assert account(simulation.finish()) == account(expected)


def test_a_copy_shares_its_plans_and_not_its_trains():
    today = day(NET, ONE)
    original = today.simulator.start(today.duties)
    original.run_until(EIGHT + 100)
    copy = original.fork()
    [ours], [theirs] = original.trains.values(), copy.trains.values()
    assert theirs.phase is Phase.RUNNING
    assert theirs.consist.run is ours.consist.run
    assert copy.finish()[0].arrivals[-1] == EIGHT + 540
    assert ours.phase is Phase.RUNNING
    assert ours.recorder.history.arrivals[-1] is None
