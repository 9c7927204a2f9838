"""Scenario files against times worked out on paper. The ideal train needs 540 s for 10 km."""

import json
import subprocess
import sys
import tempfile
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import opsim
from tests import laws, railways
from tests.strategies import flat
from tests.support import (
    EIGHT,
    FLEET,
    HEADER,
    IDEAL,
    line,
    network,
    signals,
    stop,
    write,
    write_scenario,
)

STATIONS = {"A": 0, "B": 10, "C": 20}
NET = network(line(STATIONS, signals=signals(*range(2, 20, 2))), kvb=False, sight_kmh=36)
LOOP = network(line(STATIONS | {"B": {"km": 10, "tracks": 3}}), kvb=False, turnout_kmh=72)
ONE = "1,ideal,A,,08:00\n1,,B"
THROUGH = ONE + "\n1,,C"
FAILURE = {"kind": "train_failure", "train": "1", "at": "08:04", "duration_min": 15}


def called(function, incidents, responses, net, rows, fleet, header, **options):
    with tempfile.TemporaryDirectory() as folder:
        *files, stock = write(folder, net, rows, fleet, header)
        scenario = write_scenario(folder, incidents, responses=responses)
        if function is opsim.run:
            return opsim.run(*files, stock=stock, scenario=scenario, **options)
        return opsim.whatif(*files, scenario, stock=stock, **options)


def whatif(*incidents, responses=(), net=NET, rows=ONE, fleet=FLEET, header=HEADER, **options):
    return called(opsim.whatif, incidents, responses, net, rows, fleet, header, **options)


def run(*incidents, responses=(), net=NET, rows=ONE, header=HEADER, **options):
    return called(opsim.run, incidents, responses, net, rows, FLEET, header, **options)


def entry(kind, **keys):
    return {"kind": kind} | {key.rstrip("_"): value for key, value in keys.items()}


@pytest.mark.parametrize(
    ("incident", "options", "extra"),
    [
        (entry("late_departure", train="1", station="A", delay_min=5), {}, 300),
        (entry("long_dwell", train="1", station="B", extra_min=2), {"rows": THROUGH}, 120),
        (FAILURE, {}, 900 + 40),
        (entry("signal_failure", line="main", km=6), {}, 20 + 60 + 115),
        (entry("signal_failure", line="main", km=6), {"net": NET | {"order_permissive_s": 9}}, 144),
        (entry("signal_failure", line="main", km=6, direction="decreasing"), {}, 0),
        (entry("track_closure", line="main", km=5, to_km=7, to="08:30"), {}, 1800 + 342.5 - 540),
        (entry("traction_loss", train="1", lost_percent=75), {}, 80 - 20),
        (entry("slow_running", train="1", speed_percent=50), {}, 1020 - 540),
        (entry("low_voltage", line="main", voltage_percent=0, to="08:10"), {}, 600),
        (
            entry("low_adhesion", line="main", adhesion_percent=10),
            {"fleet": [IDEAL | {"adhesion": 0.2, "adhesive_mass_t": 100}]},
            20 / (0.02 * 9.81) - 40,
        ),
    ],
)
def test_each_incident_costs_what_it_should(incident, options, extra):
    summary = whatif(incident, **options).summary
    assert summary["extra_delay_s"] == approx(extra, abs=0.02)
    assert summary["trains_affected"] == (extra > 0)


def test_a_closed_platform_failed_points_and_a_failed_balise():
    closed = entry("closed_platform", station="B", track="1")
    stuck = stop(run(closed, entry("points_failure", station="B", to="08:15"), net=LOOP), "1", "B")
    assert (stuck.track, stuck.arrival_s > EIGHT + 900) == ("3", True)
    net = network(line({"A": 0, "B": 10}, {0: 72, 5: 36}))
    errs, deaf = entry("inattentive_driver", train="1"), entry("balise_failure", line="main", km=5)
    assert run(errs, deaf, net=net).summary["overspeeds"] > run(errs, net=net).summary["overspeeds"]


@pytest.mark.parametrize(
    ("incidents", "responses", "words"),
    [
        ([FAILURE | {"train": "9"}], [], "unknown train '9'"),
        ([FAILURE | {"at": "06:00"}], [], "before train '1' starts"),
        ([entry("long_dwell", train="1", station="C", extra_min=1)], [], "does not stop at 'C'"),
        ([entry("late_departure", train="1", station="B", delay_min=1)], [], "never leaves it"),
        ([entry("points_failure", station="B")], [], "has no points"),
        ([entry("points_failure", station="Z")], [], "unknown station 'Z'"),
        ([entry("closed_platform", station="B", track="7")], [], "unknown track '7'"),
        ([entry("balise_failure", line="main", km=4)], [], "no KVB balise"),
        ([entry("signal_failure", line="main", km=40)], [], "is off line"),
        ([entry("low_voltage", line="main", km=4, voltage_percent=0)], [], "both km and to_km"),
        ([entry("cancel", train="1")], [], "belongs under responses"),
        ([], [entry("cancel", train="1")], "leaves no train to run"),
        ([], [entry("cancel", train=["1", "9"])], "unknown train '9'"),
        ([], [entry("single_line_working")], "without a track_closure"),
        ([], [entry("skip_stops", train="1", stations="B")], "between its first and last"),
        ([], [entry("hold", train="1", station="A", until="07:00")], "has no effect"),
        ([], [entry("reroute", train="1", via="C")], "cannot be worked"),
    ],
)
def test_what_could_have_no_effect_is_refused(incidents, responses, words):
    with pytest.raises(opsim.InputError, match=f"scenario.json, line 1: .*{words}"):
        whatif(*incidents, responses=responses)


def test_a_line_with_no_signal_has_none_to_fail():
    with pytest.raises(opsim.InputError, match="has no signal"):
        whatif(entry("signal_failure", line="main", km=5), net=network(line(STATIONS, signals=[])))


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_an_empty_scenario_changes_nothing(seed):
    net, trains = railways.random_day(Random(seed), (2, 5))
    result = whatif(net=net, rows=flat(trains), fleet=railways.FLEET, header=railways.HEADER)
    assert not result.scenarios.drop(columns="scenario").fillna(0).to_numpy().any()
    assert result.stops.time_s.equals(result.stops.baseline_time_s)


def test_the_figures_of_a_late_departure():
    rows = THROUGH + "\n2,ideal,A,,09:00\n2,,B"
    result = whatif(entry("late_departure", train="1", station="B", delay_min=5), rows=rows)
    assert list(result.stations.extra_delay_s) == [0, 0, 300]
    assert list(result.trains.extra_delay_s) == [300, 0]
    figures = result.summary
    assert (figures["recovery_s"], figures["late_to_the_end"]) == (300 + 540, False)
    # The restart after a failure takes the kinetic energy of 100 t at 20 m/s once more.
    assert whatif(FAILURE).summary["extra_net_kwh"] == approx(20 / 3.6 / 0.85, abs=0.01)


def test_a_track_that_never_reopens_is_never_recovered_from():
    summary = whatif(entry("track_closure", line="main", km=5, to_km=7)).summary
    assert (summary["unfinished_trains"], summary["trains_affected"]) == (1, 1)
    assert summary["recovery_s"] is None


def test_a_skipped_stop_saves_its_time_and_is_listed():
    late = entry("late_departure", train="1", station="A", delay_min=5)
    skip = entry("skip_stops", train="1", stations="B")
    (summary,) = whatif(late, responses=[skip], rows=THROUGH).summary["scenarios"]
    assert summary["extra_delay_s"] == approx(300 - 30 - 40)
    assert [(each["train"], each["station"]) for each in summary["dropped"]] == [("1", "B")]


def test_a_hold():
    hold = entry("hold", train="1", station="B", until="08:15")
    assert whatif(responses=[hold], rows=THROUGH).summary["extra_delay_s"] == 900 - 570


SHUTTLE = {
    "header": "train,stock,station,arrival,departure,turns_into,waits_for",
    "net": network(line({name: {"km": km, "crossover": True} for name, km in STATIONS.items()})),
    "rows": """1,ideal,A,,08:00,2\n1,,B\n1,,C
        2,ideal,C,,08:30,3\n2,,B,,08:42\n2,,A
        3,ideal,A,,09:00,4\n3,,B\n3,,C
        4,ideal,C,,09:30\n4,,A
        5,ideal,C,,08:25,,1\n5,,B""",
}


def test_a_cancelled_train_takes_its_return_with_it_and_its_stock_works_the_next():
    result = run(entry("cancelled_train", train="2"), detail=False, **SHUTTLE)
    assert [each["train"] for each in result.summary["cancelled"]] == ["2", "3"]
    assert (result.summary["trains"], result.summary["punctuality_percent"]) == (5, 60)
    assert list(result.events.query("event == 'turn_into'").detail) == ["4"]
    spare = run(responses=[entry("cancel", train="1", spare_stock=True)], **SHUTTLE).summary
    assert (spare["cancelled_trains"], spare["missed_connections"]) == (1, 1)


def test_cancelling_a_late_train_is_no_gain():
    late = "1,ideal,A,,08:00\n1,,B,08:05\n2,ideal,A,,09:00\n2,,B"
    summary = whatif(responses=[entry("cancel", train="1")], rows=late).summary
    assert summary["baseline"]["total_delay_s"] == 240
    assert (summary["extra_delay_s"], summary["cancelled_trains"]) == (0, 1)
    with pytest.raises(opsim.InputError, match="has no effect: train '1' is cancelled"):
        whatif(FAILURE, responses=[entry("cancel", train="1")], rows=late)


def test_turning_short_starts_the_next_service_there(tmp_path):
    turn = [entry("turn_short", train="1", station="B")]
    result = run(responses=turn, **SHUTTLE)
    assert [(each["train"], each["station"]) for each in result.summary["dropped"]] == [
        ("1", "C"),
        ("2", "C"),
    ]
    assert stop(result, "2", "B").departure_s == EIGHT + 42 * 60
    assert result.summary["missed_connections"] == 1
    laws.nothing_is_unsafe(result.summary)
    result.write(tmp_path, "stops,events")
    assert whatif(responses=turn, **SHUTTLE).summary["extra_delay_s"] == approx(0, abs=0.02)


def test_another_route_is_late_against_the_plan():
    ends = {"A": {"km": 0, "tracks": 4}, "B": {"km": 10, "tracks": 4}}
    detour = line({"A": 0, "X": 7, "B": 14}, name="detour")
    net = network(line(ends), detour, kvb=False, turnout_kmh=72)
    summary = whatif(responses=[entry("reroute", train="1", via="X")], net=net).summary
    assert summary["extra_delay_s"] == approx(4000 / 20, abs=0.02)


CLOSURE = entry(
    "track_closure", line="main", km=9, to_km=11, direction="increasing", from_="08:06", to="09:00"
)
SINGLE = [entry("single_line_working")]
SPACED = "\n".join(f"{t},ideal,A,,{t}\n{t},,C" for t in ("07:00", "08:10", "08:14", "09:30"))
CROSSED = network(line({"A": 0, "C": 20}, crossovers=[{"km": 4}, {"km": 15}], wrong_line_kmh=72))


def test_single_line_working_diverts_just_the_trains_that_would_be_held():
    result = run(CLOSURE, responses=SINGLE, net=CROSSED, rows=SPACED)
    assert [each["train"] for each in result.summary["diverted"]] == ["08:10", "08:14"]
    assert stop(result, "08:14", "C").arrival_s < EIGHT + 3600
    assert stop(result, "08:10", "C").delay_s > 1  # the crossovers are taken at 60 km/h
    laws.nothing_is_unsafe(result.summary)


def test_a_train_past_the_crossover_when_the_track_closes_is_not_diverted():
    result = run(CLOSURE, responses=SINGLE, net=CROSSED, rows="1,ideal,A,,08:02\n1,,C")
    assert result.summary["diverted"] == []
    assert stop(result, "1", "C").arrival_s > EIGHT + 3600


def test_single_line_working_needs_crossovers():
    with pytest.raises(opsim.InputError, match="there is no way past the closure"):
        run(CLOSURE, responses=SINGLE, rows=SPACED)


def test_another_dispatching_rule():
    loops = {name: {"km": km, "tracks": 2} for name, km in (("A", 0), ("B", 10))}
    day = {"net": network(line(loops, tracks=1)), "rows": ONE + "\n2,ideal,B,,08:10\n2,,A"}
    late = entry("late_departure", train="1", station="A", delay_min=12)
    ordered = run(late, responses=[entry("dispatch", rule="planned")], **day)
    assert ordered.stops.equals(run(late, dispatch="planned", **day).stops)
    assert not ordered.stops.equals(run(late, **day).stops)


def test_a_sweep_is_the_same_on_one_worker_and_on_two():
    one, two = (whatif(FAILURE, sweep="duration_min=5,10 … 20", workers=n).sweep for n in (1, 2))
    assert list(one.extra_delay_s) == approx([60 * each + 40 for each in (5, 10, 15, 20)])
    assert one.equals(two)


def test_a_time_can_be_swept():
    sweep = whatif(FAILURE, sweep="train_failure.at=07:50,07:55,...,08:00", workers=1).sweep
    assert list(sweep.extra_delay_s) == approx([300, 600, 900])


@pytest.mark.parametrize(
    ("sweep", "words"),
    [
        ("duration_min", "needs a figure and its values"),
        ("duration_min=5,10", "2 incidents have duration_min"),
        ("1.duration=5", "did you mean 'duration_min'"),
        ("3.duration_min=5", "no incident has the name"),
        ("1.duration_min=-5", "at least 0.*duration_min=-5"),
        ("1.duration_min=5,5,...,9", "never lead"),
        ("1.duration_min=1,2,...,1e12", "at most 1,000"),
    ],
)
def test_a_bad_sweep(sweep, words):
    with pytest.raises(opsim.InputError, match=words):
        whatif(FAILURE, FAILURE, sweep=sweep)


def test_the_command(tmp_path):
    *files, stock = write(tmp_path, NET, ONE)
    scenario, out = write_scenario(tmp_path, [FAILURE], name="$1 [b]"), tmp_path / "out"
    command = [sys.executable, "-m", "opsim", "whatif", *files, scenario, scenario]
    reply = subprocess.run(
        [*command, "--stock", stock, "--out", out, "--figures", "png"],
        capture_output=True,
        text=True,
    )
    assert "$1 [b] (2): 15 min 40 s of extra delay, 1 train affected." in reply.stdout
    summary = json.loads((out / "summary.json").read_text())
    assert (summary["extra_delay_s"], len(summary["scenarios"])) == (940, 2)
    assert {file.name for file in out.glob("*.png")} == {"whatif.png", "whatif_2.png"}
