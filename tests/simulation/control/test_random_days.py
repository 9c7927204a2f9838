"""What control must achieve on any railway."""

from collections import Counter
from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from opsim.analysis.day import Day
from opsim.errors import InputError
from opsim.simulation.control.rules import RULES
from opsim.studies.check.study import Feasibility
from opsim.studies.whatif.study import Impact
from tests import laws
from tests.simulation.days import closed_for_good, drawn, undisturbed, with_incidents, with_orders
from tests.studies.agreement import stocks_of

SEEDS = st.integers(0, 10**6)
FEWER = settings(max_examples=settings.default.max_examples // 2)


def finished(histories):
    return {each.service.name for each in histories if each.left is not None}


def is_safe(result):
    keys = "section_conflicts", "collisions", "signals_passed_at_danger", "overspeeds"
    assert {key: result.summary[key] for key in keys} == dict.fromkeys(keys, 0)


@FEWER
@given(SEEDS)
def test_every_train_arrives_when_every_incident_ends(seed):
    day, scenario = drawn(seed, with_incidents, stocks=(4, 10))
    try:
        result = day.run(False, scenario)
    except InputError as error:
        assert "no way past" in str(error)
        return
    is_safe(result)
    laws.only_lack_of_stock_stops_a_train(result.summary)


@FEWER
@given(SEEDS)
def test_a_timetable_with_no_overlap_is_held_nowhere_under_any_rule(seed):
    day, _ = drawn(seed, undisturbed, stocks=(3, 5), spread=9000)
    study = Feasibility(day)
    if not (study.conflicts or study.shortages or study.unfinished):
        assert study.hindrances == []
        for rule in RULES.values():
            simulator = replace(day.simulator, rule=rule)
            summary = Day(day.network, day.timetable, simulator=simulator).run(False).summary
            assert summary["restrictive_aspects"] == 0
            assert summary["max_delay_s"] <= 0.1


@FEWER
@given(SEEDS)
def test_with_closures_that_never_end_every_train_that_has_a_way_arrives(seed):
    """A train has a way if it arrives when its stock is alone on the railway."""
    day, scenario = drawn(seed, closed_for_good)
    stocks = [[d for d in day.duties if d.services[0] in stock] for stock in stocks_of(day)]
    alone = [h for duties in stocks for h in day.simulator.run(duties, False, scenario)]
    try:
        result = day.run(scenario=scenario)
    except InputError as error:
        assert "no way past" in str(error)
        return
    is_safe(result)
    if "stall" not in set(result.events.event):
        assert finished(result.histories) == finished(alone)
    assert not [each for each in result.summary["unfinished"] if "deadlock" in each["reason"]]


@FEWER
@given(SEEDS)
def test_under_standing_orders_each_planned_stop_is_made_once_or_reported_as_lost(seed):
    day, scenario = drawn(seed, with_orders)
    if len(finished(day.run(False, replace(scenario, responses=())).histories)) < len(
        day.timetable.services
    ):
        return  # a train stalls
    result = day.run(scenario=scenario)
    if not result.histories:
        assert result.summary["cancelled_trains"] == len(day.timetable.services)
        return
    summary, stops = result.summary, result.stops
    is_safe(result)
    laws.no_early_departure(result)
    laws.only_lack_of_stock_stops_a_train(summary)
    laws.vehicles_are_conserved(result)
    assert summary["trains"] == len(day.timetable.services)
    cancelled = {each["train"] for each in summary["cancelled"]}
    dropped = Counter((each["train"], each["station"]) for each in summary["dropped"])
    made = stops[stops.stop]
    made = Counter(zip(made.train.str.split(" from ").str[0], made.station, strict=True))
    planned = Counter(
        (service.name, call.station)
        for service in day.timetable.services
        for call in service.calls
        if call.stop and service.name not in cancelled
    )
    parts = Counter(tuple(name.split(" from ")) for name in set(stops.train) if " from " in name)
    assert not planned - made - dropped
    assert not made + dropped - planned - parts
    assert result.occupations.leave_s.notna().all()
    lost = result.losses.groupby("train").lost_s.sum()
    for train in result.trains.query("arrived").itertuples():
        assert lost.get(train.train, 0) == approx(train.delay_s, abs=0.1)
    assert Impact(day.run(), result).summary["cancelled_trains"] == len(cancelled)
