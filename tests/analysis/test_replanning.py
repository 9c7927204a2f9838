"""The optimising dispatcher.

Over the 20 km from A to B the slow train needs d / 20 + 40 = 1,040 s, and the fast one
d / 40 + 80 = 580 s. Neither has time in hand, so each ends as late as it is made to.
"""

import json
import pickle
import subprocess
import sys
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import opsim
from opsim.analysis.day import Day
from opsim.analysis.replanning import replanner
from opsim.optimiser import solver
from opsim.simulation.control.rules import Optimised, first_come
from opsim.studies.montecarlo.replications import Replicator
from opsim.timetable.scenario import Lasting, Scenario, TrainFailure
from tests import laws
from tests.simulation.control.test_random_days import is_safe
from tests.simulation.days import drawn, with_incidents, with_orders
from tests.support import HEADER, IDEAL, clock, line, network, run, stop, write, write_scenario

FLEET = [IDEAL, IDEAL | {"name": "slow", "max_speed_kmh": 72}]
NET = network(line({"A": 0, "B": 20}, 144), kvb=False)
COLUMNS = HEADER + ",priority"
EIGHT = 8 * 3600


def pair(number=1, hour=8, slow=2, fast=2):
    start = hour * 3600
    return [
        f"slow{number},slow,A,,{clock(start)},,,{slow}",
        f"slow{number},,B,{clock(start + 1040)}",
        f"fast{number},ideal,A,,{clock(start + 720)},,,{fast}",
        f"fast{number},,B,{clock(start + 720 + 580)}",
    ]


def late(train="slow1", minutes=11):
    return {"kind": "late_departure", "train": train, "station": "A", "delay_min": minutes}


def day(rows=None, incidents=None, dispatch="optimised", **options):
    incidents = [late()] if incidents is None else incidents
    return run(NET, rows or pair(), FLEET, COLUMNS, incidents, dispatch=dispatch, **options)


def total(result):
    return result.summary["total_delay_s"]


@pytest.fixture
def solves(monkeypatch):
    """Each problem that is solved."""
    made, solve = [], solver.solve
    monkeypatch.setattr(
        solver, "solve", lambda posed, *rest: made.append(posed) or solve(posed, *rest)
    )
    return made


@pytest.fixture
def files(study):
    net, timetable, stock = write(study, NET, pair(), FLEET, COLUMNS)
    return [net, timetable, "--stock", stock]


def test_a_late_slow_train_is_held_for_the_fast_one_behind_it():
    result, usual = day(), day(dispatch="first-come")
    assert stop(result, "fast1", "B").arrival_s == approx(EIGHT + 720 + 580, abs=0.01)
    left = stop(result, "slow1", "A").departure_s
    assert EIGHT + 720 < left < EIGHT + 720 + 120
    assert total(result) == approx(left - EIGHT, abs=0.01)
    (decision,) = result.summary["decisions"]
    assert decision["text"] == "Hold slow1 at A for fast1"
    assert decision["time_s"] == approx(EIGHT + 660)
    assert decision["saved_s"] == approx(total(usual) - total(result), abs=0.011)
    assert decision["saved_s"] > 300
    assert "decisions" not in usual.summary


def test_each_decision_saves_what_it_does_on_a_day_of_its_own():
    incidents = [late(), late("slow2", 10)]
    decisions = day(pair() + pair(2, 10), incidents).summary["decisions"]
    for decision, minutes in zip(decisions, (11, 10), strict=True):
        alone = partial(day, incidents=[late(minutes=minutes)])
        saved = total(alone(dispatch="first-come")) - total(alone())
        assert decision["saved_s"] == approx(saved, abs=0.03)


@pytest.mark.parametrize(
    ("weights", "first"), [(None, "fast1"), ({1: 20}, "slow1"), ("1=1, 3=0.05", "slow1")]
)
def test_weights_decide_who_goes_first(weights, first):
    """Going second costs the slow train under 180 s, and the fast one from 400 s to 600 s."""
    result = day(pair(slow=1, fast=3 if weights else 1), priority_weights=weights)
    assert result.trains.sort_values("departure_s").train.iloc[0] == first


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ("1:4", "is not a priority and its weight"),
        ({1.5: 2}, "is not a priority and its weight"),
        ([4, 2], "is not a priority and its weight"),
        ("0=4", "a priority is from 1 to 99, not 0"),
        ({1: 0}, "a weight is from 0.01 to 100, not 0"),
        ("1=nan", "not nan"),
        ("1=2,1=3", "priority 1 is given twice"),
    ],
)
def test_a_wrong_weight_is_refused(weights, cause):
    with pytest.raises(opsim.InputError, match=cause):
        day(priority_weights=weights)


def test_weights_are_refused_with_a_rule():
    with pytest.raises(opsim.InputError, match="no effect without --dispatch optimised"):
        day(dispatch="priority", priority_weights={1: 4})


@pytest.mark.parametrize(
    "later",
    [
        late("fast1", 30),
        {"kind": "slow_running", "train": "fast1", "speed_percent": 20},
        {"kind": "train_failure", "train": "fast1", "at": "08:11:55", "duration_min": 30},
    ],
)
def test_two_days_are_the_same_until_they_differ_in_an_incident(later):
    """Had the dispatcher known of the second incident, it would have let the slow train go."""
    one, two = day(), day(incidents=[late(), later])
    before = [each.events.query(f"time_s < {EIGHT + 715}") for each in (one, two)]
    assert before[0].equals(before[1])
    assert stop(two, "slow1", "A").departure_s >= EIGHT + 715
    decisions = two.summary["decisions"]
    assert decisions[0]["time_s"] == one.summary["decisions"][0]["time_s"]
    lost = total(two) - total(day(incidents=[late(), later], dispatch="first-come"))
    assert -sum(each["saved_s"] for each in decisions) == approx(lost, abs=0.03)
    assert lost > 0


def test_a_day_that_keeps_to_its_plan_needs_no_optimiser(files):
    code = (
        "import opsim, sys; net, timetable, _, stock = sys.argv[1:];"
        "a, b = (opsim.run(net, timetable, stock=stock, dispatch=rule, detail=False).summary"
        " for rule in ('optimised', 'first-come'));"
        "assert a == b | {'decisions': []} and b['restrictive_aspects'] == 0;"
        "assert not {'ortools', 'opsim.optimiser.solver'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, *map(str, files)], check=True)


def test_only_trains_near_the_trouble_are_replanned(solves):
    rows = [row for hour in range(8, 20) for row in pair(hour - 7, hour)]
    assert len(day(rows, detail=False).summary["decisions"]) == 1
    assert {len(each.trains) for each in solves} == {2}


def test_the_plan_stands_while_the_allowance_of_work_is_spent(monkeypatch):
    monkeypatch.setattr(replanner, "WORK", 10**7)
    result = day(pair() + pair(2, 10), [late(), late("slow2")], detail=False)
    assert [each["text"] for each in result.summary["decisions"]] == ["Hold slow1 at A for fast1"]


def test_the_terminal_the_report_and_why_tell_of_the_hold(files, cli, study):
    scenario = write_scenario(study, [late()])
    told = cli("run", *files, "--scenario", scenario, "--dispatch", "optimised", "--out", "out").out
    (decision,) = json.loads((study / "out/summary.json").read_text())["decisions"]
    minutes, seconds = divmod(round(decision["saved_s"]), 60)
    words = f"Hold slow1 at A for fast1: {minutes} min {seconds:02} s less delay"
    assert words in told
    assert words in (study / "out/report.html").read_text(encoding="utf-8")
    assert "fast1" in cli("why", "slow1", "--run", "out").out


def test_whatif_compare_and_a_response_dispatch_as_run_does(files, cli, study):
    expected, scenario = day().summary, write_scenario(study, [late()])
    chosen = "--dispatch", "optimised", "--priority-weights", "3=1", "--json"
    (tried,) = cli("whatif", *files, scenario, *chosen).json["scenarios"]
    assert tried["decisions"] == expected["decisions"]
    compared = cli("compare", *files, "--scenario", scenario, "--kvb", "on", *chosen).json
    assert compared["variants"][0]["total_delay_s"] == expected["total_delay_s"]
    assert [each["variant"] for each in compared["decisions"]] == ["base", "KVB on"]
    write_scenario(study, [late()], responses=[{"kind": "dispatch", "rule": "optimised"}])
    (tried,) = cli("whatif", *files, scenario, "--json").json["scenarios"]
    assert (tried["decisions"], tried["idle_responses"]) == (expected["decisions"], [])


@pytest.mark.parametrize(
    "command", ["check", "capacity", "headway --leader slow1 --follower fast1"]
)
def test_the_planning_studies_plan_as_under_first_come(command, files, cli):
    name, *options = command.split()
    answer = partial(cli, name, *files, *options, "--json")
    assert answer("--dispatch", "optimised").json == answer().json


def test_a_replication_is_the_same_on_any_worker_and_in_any_order(files, monkeypatch):
    seen, call = [], Replicator.__call__
    monkeypatch.setattr(
        Replicator, "__call__", lambda *args: seen.append((*args, call(*args))) or seen[-1][2]
    )
    drawn = {"entry_delays": [{"distribution": "uniform", "min_s": 0, "max_s": 1500}]}
    study = partial(opsim.montecarlo, *files[:2], stock=files[3], disturbances=drawn, runs=6)
    optimised = study(dispatch="optimised", workers=1).summary["mean_delay_s"]
    for replicator, task, record in seen[::-1]:
        assert call(pickle.loads(pickle.dumps(replicator)), task) == record
    assert len(seen) == 6
    assert optimised != study(workers=1).summary["mean_delay_s"]


@settings(max_examples=settings.default.max_examples // 10)
@given(st.integers(0, 10**6))
def test_on_random_railways_all_arrive_safely_and_one_incident_never_costs_more(seed):
    """The incident begins before any train runs, so the standing plan is first-come.

    No trains join, since the dispatcher would accept more delay to keep a portion.
    """
    ready, scenario = drawn(seed, with_incidents, coupled=0, stocks=(3, 4))
    incident, over = scenario.incidents[0], ready.timetable.services[0].start + 900
    if isinstance(incident, Lasting):
        incident = replace(incident, start=0.0)
    else:
        incident = TrainFailure(train=incident.train, at=0.0, duration=over)
    scenario = Scenario("", (incident,))
    with patch.multiple(replanner, MOST_WORK=0.05, MOST_TRIALS=12):
        usual, optimised = (
            Day(ready.network, ready.timetable, simulator=replace(ready.simulator, rule=rule))
            .run(False, scenario)
            .summary
            for rule in (first_come, Optimised(((1, 1.0), (3, 1.0))))
        )
    assert optimised["unfinished"] == []
    unsafe = "section_conflicts", "collisions", "signals_passed_at_danger", "overspeeds"
    assert [optimised[key] for key in unsafe] == [0] * 4
    assert optimised["total_delay_s"] <= usual["total_delay_s"] + 0.1
    saved = sum(each["saved_s"] for each in optimised["decisions"])
    assert saved == approx(usual["total_delay_s"] - optimised["total_delay_s"], abs=0.1)


@settings(max_examples=settings.default.max_examples // 10)
@given(st.integers(0, 10**6))
def test_under_standing_orders_each_train_arrives_safely_or_is_cancelled(seed):
    ready, scenario = drawn(seed, with_orders, stocks=(3, 4))
    simulator = replace(ready.simulator, rule=Optimised())
    with patch.multiple(replanner, MOST_WORK=0.05, MOST_TRIALS=12):
        result = Day(ready.network, ready.timetable, simulator=simulator).run(False, scenario)
    is_safe(result)
    laws.only_lack_of_stock_stops_a_train(result.summary)


def test_a_hold_on_account_of_a_closure_is_no_conflict_in_the_timetable():
    """Both would wait for the reopening. The fast one had better be first in the queue."""
    closure = {
        "kind": "track_closure",
        "line": "main",
        "km": 9,
        "to_km": 10,
        "from": "07:50",
        "to": "08:40",
    }
    result = day(incidents=[closure])
    assert result.summary["decisions"]
    assert set(result.causes.kind) == {"incident"}


def test_slow_running_is_the_cause_again_once_a_hold_has_ended():
    """At 10 m/s the slow train needs 2,020 s, which is 980 s more than its plan. A little of
    that is lost while it is also held."""
    rows = [*pair()[:2], "fast1,ideal,A,,08:00:30,,,1", "fast1,,B,08:10:10"]
    slow = {"kind": "slow_running", "train": "slow1", "speed_percent": 50}
    losses = day(rows, [slow]).losses.query("train == 'slow1' and kind == 'incident'")
    assert 900 < losses.lost_s.sum() <= 980
