from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from tests import laws
from tests.strategies import days, flat
from tests.support import run

DRIVING = st.sampled_from(["timetable", "flat-out"])


@given(days(), DRIVING)
def test_every_day_obeys_the_laws(day, driving):
    net, fleet, trains = day
    result = run(net, flat(trains), fleet, driving=driving)
    assert result.summary["unfinished"] == []
    laws.nothing_is_unsafe(result.summary)
    laws.sections_are_exclusive(result)
    laws.no_early_departure(result)
    laws.vehicles_are_conserved(result)
    for trajectory, train in laws.trajectories(result, fleet):
        laws.motion_is_continuous(trajectory)
        laws.nothing_is_exceeded(trajectory, net["lines"][0], train)


@given(days(), st.data())
def test_the_order_of_trains_in_the_file_changes_nothing(day, data):
    net, fleet, trains = day
    shuffled = data.draw(st.permutations(trains))
    first, second = run(net, flat(trains), fleet), run(net, flat(shuffled), fleet)
    assert first.summary == second.summary
    for table in ("stops", "events", "trajectories"):
        assert_frame_equal(getattr(first, table), getattr(second, table), check_exact=True)


@given(days(), DRIVING)
def test_a_train_alone_is_never_restricted(day, driving):
    net, fleet, trains = day
    assert run(net, trains[0], fleet, driving=driving).summary["restrictive_aspects"] == 0
