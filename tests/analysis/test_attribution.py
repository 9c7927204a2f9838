from collections import Counter
from random import Random

from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from opsim.simulation.control.rules import RULES
from opsim.timetable import scenario as s
from tests import railways
from tests.simulation.test_incidents import NET, day, random_incidents
from tests.strategies import days, flat
from tests.support import EIGHT, HEADER


def charges(ready, *incidents):
    result = ready.run(detail=False, scenario=s.Scenario("", incidents))
    return result, result.charges


def by_cause(found, train):
    sums = Counter()
    for charge in found:
        if charge.train == train:
            sums[charge.kind, charge.name] += charge.seconds
    return dict(sums)


def roots(found, train):
    return {root for charge in found if charge.train == train for root in charge.roots}


def test_a_queue_is_followed_back_to_the_failure_at_its_head():
    rows = [f"{i},ideal,A,,08:{5 * i:02}\n{i},,C" for i in range(3)]
    failure = s.TrainFailure(train="0", at=EIGHT + 600, duration=900, label="failure")
    _, found = charges(day(NET, "\n".join(rows)), failure)
    assert by_cause(found, "0") == approx({("incident", "failure"): 940})
    assert set(by_cause(found, "1")) == {("train", "0")}
    assert set(by_cause(found, "2")) == {("train", "1")}
    assert roots(found, "2") == {("incident", "failure")}


def test_two_causes_a_tight_plan_and_time_made_up():
    rows = "1,ideal,A,,08:00\n1,,B,08:08,08:08:30\n1,,C,08:22"
    late = s.LateDeparture(train="1", station="A", delay=100, label="late", random=True)
    slow = s.SpeedRestriction(line="main", low=5000, high=5500, speed=10, label="works")
    result, found = charges(day(NET, rows), late, slow)
    assert by_cause(found, "1") == approx(
        {
            ("disturbance", "late"): 100,
            ("incident", "works"): 40,
            ("plan", "1"): 60,
            ("made up", ""): 200,
        },
        abs=0.01,
    )
    assert result.summary["total_delay_s"] == 0


def test_two_punctual_trains_in_each_others_way_are_a_conflict_of_the_plan():
    _, found = charges(day(NET, "1,ideal,A,,08:00\n1,,C\n2,ideal,A,,08:01\n2,,C"))
    assert roots(found, "2") == {("conflict", "1 and 2")}


def test_a_few_seconds_of_lateness_do_not_explain_a_planned_conflict():
    rows = "1,ideal,A,,08:00\n1,,B,,08:30\n1,,C\n2,ideal,A,,08:10\n2,,C"
    late = s.LateDeparture(train="1", station="B", delay=10, label="late")
    _, found = charges(day(NET, rows), late)
    shares = Counter()
    for charge in found:
        shares.update(charge.roots if charge.train == "2" else {})
    assert shares["incident", "late"] == approx(10)
    assert shares["conflict", "1 and 2"] > 600


def test_a_turnaround_passes_its_causes_on():
    rows = "1,ideal,A,,08:00,,,2\n1,,C\n2,ideal,C,,08:21\n2,,A"
    late = s.LateDeparture(train="1", station="A", delay=300, label="late")
    _, found = charges(day(NET, rows, header=HEADER + ",turns_into"), late)
    assert by_cause(found, "2") == approx({("turnaround", "1"): 300 + 1040 + 180 - 1260})
    assert roots(found, "2") == {("incident", "late")}


def balances(result, found):
    for train in result.trains.itertuples():
        sums = by_cause(found, train.train)
        made_up = sums.pop(("made up", ""), 0)
        assert sum(sums.values()) - made_up == approx(train.delay_s, abs=0.1)
    for charge in found:
        assert charge.kind == "made up" or sum(charge.roots.values()) == approx(charge.seconds)


@given(days(), st.integers(0, 10**6))
def test_the_parts_add_up_to_the_delay_on_any_line(drawn, seed):
    net, fleet, trains = drawn
    ready, rng = day(net, flat(trains), fleet), Random(seed)
    kept = (s.SpeedRestriction, s.TrainFailure, s.LateDeparture, s.LongDwell, s.SignalFailure)
    incidents = (random_incidents(rng, ready) for _ in range(5))
    balances(*charges(ready, *(each for each in incidents if isinstance(each, kept))))


@given(st.integers(0, 10**6), st.sampled_from(list(RULES)))
def test_the_parts_add_up_on_any_railway_and_none_is_left_unexplained(seed, rule):
    rng = Random(seed)
    net, trains = railways.random_day(rng, (3, 7))
    ready = day(net, flat(trains), railways.FLEET, railways.HEADER, rule=RULES[rule])
    result, found = charges(ready, *(random_incidents(rng, ready) for _ in range(3)))
    balances(result, found)
    # No train here has a planned arrival, so no plan can be too tight.
    assert [charge for charge in found if charge.kind == "plan"] == []
