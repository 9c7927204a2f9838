"""What must hold of any day on which trains split, join, shunt and change locomotives."""

from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from opsim.errors import InputError
from opsim.studies.check.study import Feasibility
from tests import laws
from tests.simulation.days import account, drawn, undisturbed, with_incidents
from tests.studies.agreement import runs_as_planned

MANY = {"coupled": 0.5, "shunting": 1}
SEEDS = st.integers(0, 10**6)
FEW = settings(max_examples=max(1, settings.default.max_examples // 5))


@FEW
@given(SEEDS)
def test_every_train_arrives_safely_and_each_delay_has_its_causes(seed):
    day, scenario = drawn(seed, with_incidents, **MANY, stocks=(3, 5))
    try:
        result = day.run(scenario=scenario)
    except InputError as error:
        assert "no way past" in str(error)
        return
    laws.only_lack_of_stock_stops_a_train(result.summary)
    laws.vehicles_are_conserved(result)
    laws.nothing_is_unsafe(result.summary)
    laws.sections_are_exclusive(result, in_a_tangle=True)
    assert len(result.stops) == sum(len(each.service.calls) for each in result.histories)
    lost = result.losses.groupby("train").lost_s.sum()
    for train in result.trains.query("arrived").itertuples():
        assert lost.get(train.train, 0) == approx(train.delay_s, abs=0.1)


@FEW
@given(SEEDS, st.floats(0, 1))
def test_a_fork_finishes_as_its_original_does(seed, share):
    day, _ = drawn(seed, undisturbed, **MANY, stocks=(2, 4))
    whole = day.simulator.run(day.duties)
    start, end = min(h.entered for h in whole if h.entered), max(h.left or 0 for h in whole)
    simulation = day.simulator.start(day.duties)
    simulation.run_until(start + share * (end - start))
    assert account(simulation.fork().finish()) == account(whole)


@FEW
@given(SEEDS)
def test_a_day_that_passes_the_check_runs_clean(seed):
    day, _ = drawn(seed, undisturbed, **MANY, stocks=(1, 3), spread=9000)
    assert not Feasibility(day).feasible or runs_as_planned(day)
