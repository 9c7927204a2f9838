"""Dispatching trains that split and join.

Every train runs at 20 m/s and gains and loses speed at 0.5 m/s², so d metres take d / 20 + 40 s.
The 5 km from A to B are single track, and take 290 s. Routes are set and released in no time.
"""

from dataclasses import replace

import pytest
from pytest import approx

from opsim.analysis.day import Day
from opsim.analysis.replanning import replanner
from opsim.analysis.replanning.resources import Right, resources
from opsim.analysis.replanning.trials import signaller
from opsim.files.inputs import read_inputs
from opsim.network.build import build_network
from opsim.optimiser import solver
from opsim.results import words
from opsim.simulation.control.instructions import Instruction
from opsim.simulation.control.rules import Optimised, first_come
from tests.simulation.control.test_random_days import is_safe
from tests.simulation.days import drawn, with_incidents
from tests.support import EIGHT, IDEAL, clock, line, network, run, stop, write

FLEET = [IDEAL, {"name": "pair", "like": "ideal", "coupled_units": 2}]
COLUMNS = "train,stock,station,arrival,departure,turns_into,priority,max_join_wait_s"


def railway(far=10):
    def station(km):
        return {"km": km, "tracks": 4, "length_m": 400}

    single = line({"A": station(0), "B": station(5)}, name="single", tracks=1)
    double = line({"B": station(5), "C": station(far), "D": station(far + 5)}, name="double")
    return network(single, double, kvb=False, setup_s=0, release_s=0)


def train(name, stock, origin, destination, start, into="", priority=2, wait=""):
    first = f"{name},{stock},{origin},,{clock(EIGHT + start)},{into},{priority},{wait}"
    return [first, f"{name},,{destination}"]


def late(name, station, seconds):
    incident = {"kind": "late_departure", "train": name, "station": station}
    return incident | {"delay_min": seconds / 60}


def day(rows, incidents, dispatch, far=10):
    return run(railway(far), rows, FLEET, COLUMNS, incidents, dispatch=dispatch)


def left(result, name, station):
    return stop(result, name, station).departure_s - EIGHT


@pytest.fixture
def plans(monkeypatch):
    """The plan of each solve, with its problem."""
    made, solve = [], solver.solve

    def noted(posed, *rest):
        made.append((posed, answer := solve(posed, *rest)))
        return answer

    monkeypatch.setattr(solver, "solve", noted)
    return made


def meeting(far, splits=True):
    """`up` takes the single line before `down`, and its vehicles have no time to spare at C."""
    ready = far * 50 + 40 + 180
    rows = train("up", "pair", "A", "C", 0, "front;rear" if splits else "whole")
    if splits:
        rows += train("front", "ideal", "C", "D", ready)
        rows += train("rear", "ideal", "C", "D", ready + 240)
    else:
        rows += train("whole", "pair", "C", "D", ready)
    return rows + train("down", "ideal", "B", "A", 360)


@pytest.mark.parametrize("far", [10, 90], ids=["split within the plan", "split after its end"])
def test_a_late_train_goes_first_if_its_delay_would_spread_to_two_portions(far):
    """`up` is ready at 480 s. Behind `down` it leaves at about 360 + 290 s, so it loses 170 s more,
    and so does each train that is made of it. If `down` waits until about 480 + 290 s instead, it
    loses 410 s. That is more than twice 170 s, and less than three times."""
    incidents = [late("up", "A", 480)]
    usual, result = (
        day(meeting(far), incidents, each, far) for each in ("first-come", "optimised")
    )
    assert left(usual, "down", "B") == approx(360)
    assert (extra := left(usual, "up", "A") - 480) == approx(170, abs=25)
    assert left(result, "up", "A") == approx(480)
    assert (held := left(result, "down", "B") - 360) == approx(410, abs=25)
    (decision,) = result.summary["decisions"]
    assert decision["text"] == "Hold down at B for up"
    assert decision["saved_s"] == approx(3 * extra - held, abs=2)
    assert day(meeting(far, splits=False), incidents, "optimised", far).summary["decisions"] == []


def joining(wait=""):
    """`first` is at B at 290 s, and `second` is due there at 590 s."""
    return [
        *train("first", "ideal", "C", "B", 0, "joined"),
        *train("second", "ideal", "A", "B", 300, "joined"),
        *train("joined", "pair", "B", "D", 900, wait=wait),
    ]


def test_the_portions_of_a_join_share_their_track_in_the_plan(plans):
    """`second` is ready at 720 s. It and `joined` would each lose about 260 s behind `down`, which
    loses about 320 s by waiting."""
    rows = joining() + train("down", "ideal", "B", "A", 690)
    result = day(rows, [late("second", "A", 420)], "optimised")
    assert [each["text"] for each in result.summary["decisions"]] == ["Hold down at B for second"]
    assert len({stop(result, each, "B").track for each in ("first", "second", "joined")}) == 1
    assert left(result, "joined", "B") == approx(
        stop(result, "second", "B").arrival_s - EIGHT + 180
    )
    assert plans
    assert all(posed.links and answer.plan for posed, answer in plans)


def test_a_train_is_held_so_that_a_portion_is_not_left_behind():
    """`joined` waits for a portion that comes by 900 + 420 - 180 s. `second` can come at about
    1,010 s, or 1,270 s behind `down`, which is so important that delay alone would not hold it."""
    rows = joining(wait=420) + train("down", "ideal", "B", "A", 690, priority=1)
    result = day(rows, [late("second", "A", 420)], "optimised")
    (decision,) = result.summary["decisions"]
    assert (decision["text"], decision["more_joined"]) == ("Hold down at B for second", 1)
    assert "1 more portion joined" in str(words.decisions(result.summary))


def test_a_day_on_which_trains_wait_only_to_be_joined_is_not_replanned(monkeypatch):
    monkeypatch.setattr(replanner.Replanner, "_replan", lambda *_: pytest.fail("it was replanned"))
    assert day(joining(), [], "optimised").summary["total_delay_s"] == 0


def test_only_holders_without_a_right_to_share_have_a_resource_in_common():
    stands, comes = Right(1, stands="x"), Right(2, joins="x")
    east, also_east, west = Right(3, "x", 1), Right(4, "x", 1), Right(5, "x", -1)
    later = Right(6, stands="y")
    rights = [None, stands, comes, east, also_east, west, later]
    found = resources((7, each) for each in rights)
    together = [{stands, each} for each in (comes, east, also_east, west)]
    together += [{east, west}, {also_east, west}]
    for one in rights:
        for other in rights:
            assert set(found[7, one]).isdisjoint(found[7, other]) == ({one, other} in together)


def out_and_back():
    """`back` is made of `out`, by way of `on`, and takes the same single line the other way."""
    return [
        *train("out", "pair", "A", "B", 0, "on;-", priority=3),
        *train("on", "ideal", "B", "C", 500, "back"),
        *train("other", "ideal", "D", "C", 600, "back"),
        *train("back", "pair", "C", "A", 1300, priority=1),
    ]


def test_no_rule_is_asked_to_hold_a_train_for_its_own_vehicles():
    rivals = set()

    def note(request):
        rivals.update((request.train, each.train) for each in request.rivals)

    rows = out_and_back() + train("stranger", "ideal", "B", "A", 4000)
    day(rows, [late("out", "A", 1500)], note)
    assert ("out", "stranger") in rivals
    assert ("out", "back") not in rivals


def test_no_instruction_holds_a_train_for_its_own_vehicles(tmp_path):
    description, timetable = read_inputs(
        *write(tmp_path, railway(), out_and_back(), FLEET, COLUMNS)
    )
    made = Day(build_network(description), timetable, rule=Optimised())
    running = made.simulator.start(made.duties)
    numbers = {each.name: number for number, each in running.trains.items()}
    hold = Instruction(numbers["out"], 0, numbers["back"], time=EIGHT + 600.0)
    signaller(running).instruct(0.0, {hold: EIGHT + 600.0})
    assert running.finish()[0].departures[0] == approx(EIGHT)
    assert not signaller(running).instructions.deeds


@pytest.mark.parametrize(("wait", "expected"), [("", 3000 + 590 + 180 - 900), (240, 240)])
def test_a_train_that_is_not_formed_is_expected_as_late_as_its_portions(wait, expected):
    delays = []

    def note(request):
        if request.train == "goods":
            delays.extend(each.delay_s for each in request.rivals if each.train == "joined")

    day(joining(wait) + train("goods", "ideal", "B", "D", 700), [late("second", "A", 3000)], note)
    assert delays[0] == approx(expected, abs=30)


@pytest.mark.parametrize(("delay", "is_held"), [(0, True), (3000, False)])
def test_goods_give_way_to_a_portion_only_if_it_will_come(delay, is_held):
    """The express is clear of the single line while it brakes at A, which takes 40 s."""
    rows = [
        *train("whole", "pair", "D", "B", 0, "express;-"),
        *train("express", "ideal", "B", "A", 800, priority=1),
        *train("goods", "ideal", "A", "B", 700, priority=3),
    ]
    result = day(rows, [late("whole", "D", delay)] * bool(delay), "priority")
    assert left(result, "goods", "A") == approx(800 + 290 - 20 if is_held else 700, abs=20)


@pytest.mark.parametrize("seed", [4])
def test_a_random_day_with_couplings_is_safe_and_loses_less(seed, plans):
    made, scenario = drawn(seed, with_incidents, stocks=(2, 5), coupled=0.6, shunting=0)
    usual, result = (
        Day(made.network, made.timetable, simulator=replace(made.simulator, rule=rule)).run(
            False, scenario
        )
        for rule in (first_come, Optimised())
    )
    is_safe(result)
    assert result.summary["unfinished"] == usual.summary["unfinished"]
    assert result.summary["total_delay_s"] < usual.summary["total_delay_s"]
    assert all(answer.plan for _, answer in plans)
