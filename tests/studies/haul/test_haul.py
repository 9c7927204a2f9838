"""The checks of a train on a line, against Chesney's Oloron–Canfranc study and on paper."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import yaml

import opsim
from opsim.cli import main
from tests import support
from tests.support import IDEAL, gradients, line, network

ROOT = Path(__file__).resolve().parents[3]
NETWORK = ROOT / "networks/pau-canfranc/network.yaml"
STOCK = ROOT / "timetables/pau-canfranc/stock.yaml"
SLOPE = 9.81 * (43 + 800 / 200)
"""Newtons for each tonne on 43 ‰ in a 200 m curve."""


def canfranc(name, stock=STOCK, **options):
    return opsim.haul(NETWORK, stock, name=name, **options)


@pytest.fixture
def haul(tmp_path):
    """Check a train on 10 km of line with these tables."""

    def call(train, tables, **options):
        net, _, stock = support.write(
            tmp_path, network(line({"A": 0, "B": 10}, **tables)), fleet=[train]
        )
        return opsim.haul(net, stock, **options).summary

    return call


def test_the_haul_at_40_kmh():
    check = canfranc("freight").summary["haul"]
    expected = {"resistance": 3.89 + 25, "curve": 46.30, "gradient": 497.76, "needed": 572.95}
    assert {key: round(check[f"{key}_kn"], 2) for key in expected} == pytest.approx(expected)
    assert (check["available_kn"], check["limited_by"], check["passes"]) == (600, "motors", True)
    assert round(check["adhesion_needed"], 3) == 0.324
    assert 292.4 < check["km"] <= 293


def test_the_restart_and_the_greatest_load():
    facts = canfranc("freight").summary
    check, loads = facts["restart"], facts["greatest_load"]
    assert (round(check["available_kn"]), check["limited_by"]) == (618, "adhesion")
    assert facts["mass_t"] == 1180
    assert 180 + loads["restart_t"] == pytest.approx(1208, abs=1)
    assert loads["haul_t"] == int((600_000 - 3890 - 180 * SLOPE) / (SLOPE + 25))
    assert (loads["load_t"], loads["limited_by"]) == (loads["restart_t"], "restart")
    assert facts["passes"]


def test_the_restart_without_resistance_or_rotating_mass(tmp_path):
    file = yaml.safe_load(STOCK.read_text("utf-8"))
    bare = {"inertia_factor": 1, "resistance": IDEAL["resistance"]}
    file["vehicles"] = [file["vehicles"][0] | bare, {"name": "bare", "like": "wagon"} | bare]
    (tmp_path / "bare.json").write_text(
        json.dumps(file).replace('e": "wagon", "c', 'e": "bare", "c')
    )
    check = canfranc("freight", tmp_path / "bare.json").summary["restart"]
    assert round(1180 * check["available_kn"] / check["needed_kn"]) == 1246


def test_both_locomotives_in_front_break_the_first_wagons_coupler():
    facts = canfranc("freight-double-headed").summary
    check, second = facts["couplers"], facts["second_locomotive"]
    assert (round(check["haul_kn"]), check["behind"], check["passes"]) == (486, 2, False)
    assert not facts["passes"]
    each_tonne = SLOPE + 15 + 15 + 1040 * 0.02
    assert check["restart_kn"] == pytest.approx(each_tonne, abs=0.01)
    assert facts["greatest_load"]["load_t"] == int(300_000 / each_tonne)
    # A wagon takes 25.6 kN, so the second locomotive may pull 11 and the first must have 9.
    assert second["behind"] == list(range(1 + 9, 1 + 21))
    assert second["best_behind"] == 1 + 10
    assert second["best_coupler_kn"] == pytest.approx(each_tonne / 2, abs=0.01)


def test_in_mid_train_each_locomotive_pulls_its_own_half():
    result = canfranc("freight")
    assert result.summary["couplers"]["passes"]
    pulls = result.couplers.set_index("behind").haul_kn
    assert list(pulls[[1, 12]]) == pytest.approx([500 * (SLOPE + 25) / 1000] * 2, abs=0.01)


def test_one_locomotive_is_told_to_take_a_second():
    facts = canfranc("freight-one-locomotive").summary
    assert not facts["haul"]["passes"] and not facts["restart"]["passes"]
    second = facts["second_locomotive"]
    assert (second["added"], second["enough_effort"], second["best_behind"]) == (True, True, 11)


def test_by_curtius_kniffler_the_train_balances_at_about_4_kmh():
    slower, faster = (canfranc("freight-curtius-kniffler", speed_kmh=v) for v in (3.5, 4.5))
    assert slower.summary["haul"]["passes"] and not faster.summary["haul"]["passes"]


def test_the_freight_climbs_with_two_locomotives(tmp_path):
    assert opsim.runtime(NETWORK, STOCK, name="freight").summary["reason"] is None
    plan = tmp_path / "timetable.csv"
    plan.write_text("train,stock,station,arrival,departure\n1,freight,Pau,,8:00\n1,,Canfranc,,")
    assert opsim.run(NETWORK, plan, stock=STOCK).summary["arrived"] == 1


@pytest.mark.parametrize(
    ("name", "locomotives", "rail", "places"),
    [("freight-one-locomotive", 1, 1, (289.2, 294.4)), ("freight-leafy", 2, 0.25, (275.6, 289.2))],
)
def test_it_stalls_with_one_or_on_leafy_rail(name, locomotives, rail, places):
    reason = opsim.runtime(NETWORK, STOCK, name=name).summary["reason"]
    found = re.match(r"stalled at km (\S+) on (\S+) ‰: needs (\S+) kN, has (\S+)", reason)
    km, permille, needs, has = map(float, found.groups())
    mass = 1000 + 90 * locomotives
    assert places[0] < km < places[1]
    assert has == round(0.35 * rail * 90 * locomotives * 9.81, 1) < needs
    at_rest = 15_000 + 1105 * locomotives + 15 * mass
    assert needs == pytest.approx((mass * 9.81 * permille + at_rest) / 1000, abs=0.7)


def test_the_example_line_passes_through_the_published_altitudes():
    steps = yaml.safe_load(NETWORK.read_text("utf-8"))["lines"][0]["gradients"]
    kms, slopes = (np.array([step[key] for step in steps]) for key in ("km", "permille"))
    heights = 178 + np.cumsum([0, *np.diff(kms) * slopes[:-1]])
    known = {235.274: 376, 240.015: 315, 250.559: 211, 275.26: 407, 290.404: 715, 299.7: 1069}
    known[308.449] = 1195
    assert list(np.interp(list(known), kms, heights)) == pytest.approx(list(known.values()), abs=1)
    assert np.diff(kms)[slopes[:-1] == 43].sum() == pytest.approx(7.7)


def test_a_ramp_shorter_than_the_train_counts_in_part_and_only_uphill(haul):
    ramp = {"gradients": gradients({0: 0, 2: 40, 2.05: 0, 5: 25, 6: -30, 7: 0})}
    up, down = (haul(IDEAL, ramp, origin=origin)["haul"] for origin in "AB")
    assert (up["km"], up["needed_kn"]) == (5.1, pytest.approx(0.981 * 25))
    assert (down["km"], down["needed_kn"]) == (6.9, pytest.approx(0.981 * 30))


def test_a_tunnel_is_worst_at_speed_and_a_gradient_at_rest(haul):
    train = IDEAL | {"resistance": {"a_n": 0, "b_n_per_kmh": 0, "c_n_per_kmh2": 2}}
    tunnel = {"km": 7, "to_km": 8, "factor": 3}
    facts = haul(train, {"gradients": gradients({0: 0, 2: 5, 3: 0}), "tunnels": [tunnel]})
    assert (facts["haul"]["km"], facts["haul"]["tunnel_kn"]) == (7.1, 2 * 2 * 40**2 / 1000)
    assert facts["restart"]["km"] == 2.1
    assert facts["couplers"] is facts["greatest_load"] is None


def test_a_descent_that_the_brakes_cannot_hold_fails_the_train(haul):
    facts = haul(IDEAL, {"gradients": gradients({0: 0, 4: -120, 6: 0})})
    assert facts["haul"]["passes"] and facts["restart"]["passes"] and not facts["passes"]
    assert "brakes cannot hold" in facts["reason"]


def test_bad_figures_are_refused(haul):
    with pytest.raises(opsim.InputError, match="above the top speed of ideal, 200"):
        haul(IDEAL, {}, speed_kmh=250)
    with pytest.raises(opsim.InputError) as refused:
        opsim.haul("missing.yaml", "nothing", coupler_kn=-1)
    assert len(refused.value.faults) == 3


def test_the_command_says_what_fails_and_writes_its_tables(tmp_path, capsys):
    options = ["--name", "freight-double-headed", "--out", str(tmp_path)]
    with pytest.raises(SystemExit, match="0"):
        main(["haul", str(NETWORK), str(STOCK), *options])
    shown = capsys.readouterr().out
    for text in ("it fails on the couplers", "572.95 kN", "486 kN", "behind vehicle 10 to 21"):
        assert text in shown
    assert {file.name for file in tmp_path.iterdir()} == {
        "summary.json",
        "forces.csv",
        "couplers.csv",
        "report.html",
    }
    assert "Coupler behind vehicle" in (tmp_path / "report.html").read_text("utf-8")
