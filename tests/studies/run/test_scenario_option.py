"""`opsim run --scenario` and `--visa`."""

import pandas as pd
import pytest
from pytest import approx

import opsim
from tests import support
from tests.support import EXPRESS, line, network, signals, speed_at

ARGENTON = """\
incidents:
  - {kind: speed_restriction, line: main, km: 10, to_km: 10.5, kmh: 30}
  - {kind: inattentive_driver, train: "1"}
"""
OPTIONS = ("--stock", "stock.json", "--scenario", "day.yaml", "--out", "out")


@pytest.fixture
def day(study, cli):
    """Write a study with a scenario, and return a way to run it."""

    def day(railway, rows, scenario, fleet=support.FLEET):
        support.write(study, railway, rows, fleet)
        (study / "day.yaml").write_text(scenario, encoding="utf-8")
        return lambda *more: cli("run", "network.json", "timetable.csv", *OPTIONS, *more)

    return day


@pytest.fixture
def argenton(day):
    """A driver misses a 30 km/h restriction on a 100 km/h line."""

    def argenton(kvb=True, fitted=True):
        railway = network(line({"North": 0, "South": 20}, 100), kvb=kvb)
        rows = "1,express,North,,00:00:00\n1,,South"
        return day(railway, rows, ARGENTON, [EXPRESS | {"kvb": fitted}])

    return argenton


def test_with_kvb_the_train_is_braked_before_the_restriction(argenton):
    summary = argenton()("--json", "--write", "trajectories").json
    assert (summary["kvb_alerts"], summary["kvb_emergency_brakings"]) == (1, 1)
    assert (summary["arrived"], summary["collisions"], summary["overruns"]) == (1, 0, [])
    assert speed_at(pd.read_csv("out/trajectories.csv"), 10) <= 40


@pytest.mark.parametrize("off", ["kvb", "fitted"])
def test_without_kvb_it_runs_through_at_full_speed(argenton, off):
    summary = argenton(**{off: False})("--json", "--write", "trajectories").json
    assert (summary["kvb_alerts"], summary["kvb_emergency_brakings"]) == (0, 0)
    assert summary["overspeeds"] == 1
    assert speed_at(pd.read_csv("out/trajectories.csv"), 10) == approx(100)


def test_a_run_that_is_repeated_for_its_tables_keeps_its_scenario(argenton):
    argenton()
    result = opsim.run(
        "network.json", "timetable.csv", stock="stock.json", scenario="day.yaml", detail=False
    )
    assert (result.events.event == "kvb_emergency_braking").sum() == 1


def test_only_an_unsafe_run_speaks_of_overspeeds(argenton):
    assert "verspeed" not in argenton()("--write", "none").out
    assert "Unsafe: 1 overspeed." in argenton(kvb=False)("--write", "none").out


BLOCKED = "0,ideal,B,07:45,08:30\n0,,C\n1,ideal,A,,07:50\n1,,C"
"""Train 0 stands at B, with its tail at km 5.95, while train 1 comes up at 72 km/h."""
RAILWAY = line({"A": 0, "B": 6, "C": 10}, signals=signals(3, 5, 7))


def test_an_overrun_that_ends_in_a_collision(day, study):
    scenario = "incidents: [{kind: inattentive_driver, train: 1, name: <b>Asleep</b>}]"
    run = day(network(RAILWAY, kvb=False), BLOCKED, scenario)
    summary = run("--json", "--write", "none").json
    assert (summary["collisions"], summary["arrived"]) == (1, 0)
    (overrun,) = summary["overruns"]
    assert (overrun["train"], overrun["signal"]) == ("1", "main/1 5.000")
    assert (overrun["speed_kmh"], overrun["overrun_m"]) == approx((72, 950), abs=0.1)
    shown, page = run().out, (study / "out" / "report.html").read_text(encoding="utf-8")
    for words in ("Collisions", "passed main/1 5.000 at 72.0 km/h, and overran it by 950.0 m"):
        assert words in shown and words in page
    assert "&lt;b&gt;Asleep" in page


def test_visa_slows_the_approach_to_a_closed_signal(day):
    run, speeds = day(network(RAILWAY, kvb=False), BLOCKED, "incidents: []"), []
    for flags in ([], ["--visa"]):
        assert run("--write", "trajectories", *flags).status == 0
        speeds.append(speed_at(pd.read_csv("out/trajectories.csv"), 4.8, 1))
    assert speeds == approx([3.6 * (2 * 0.5 * 200) ** 0.5, 30], abs=0.05)


def test_a_bad_scenario_writes_nothing(day, study):
    reply = day(network(RAILWAY), BLOCKED, ARGENTON)()
    assert (reply.status, reply.out) == (2, "")
    assert "day.yaml, line 2: to_km 10.5 is off line 'main'" in reply.err
    assert not (study / "out").exists()
