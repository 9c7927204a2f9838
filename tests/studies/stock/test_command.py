"""`opsim stock`. The study's train has 100 t, 100 kN, 5,000 kW and no resistance."""

import csv
from math import sqrt

import pytest
from pytest import approx

import opsim


def test_the_list(cli):
    names = [train["stock"] for train in cli("stock", "--json").json["trains"]]
    assert {"bb26000-corail", "bb26000-freight", "mi09-pair", "x73500", "tram"} <= set(names)
    text = cli("stock").out
    assert all(name in text for name in names)


def test_figures_are_marked(cli):
    rows = [line.split() for line in cli("stock", "tgv-duplex").out.splitlines()]
    assert ["mass_t", "published", "424"] in rows
    assert ["max_force_kn", "estimated", "220"] in rows


def test_balancing_speeds_and_steepest_gradient(cli, edit):
    edit("stock.yaml", "c_n_per_kmh2: 0}", "c_n_per_kmh2: 2}\n    breakaway_n_per_t: 500")
    edit("stock.yaml", "max_force_kn: 100", "max_force_kn: 55")
    facts = cli("stock", "stock.yaml", "--json").json
    rows = {row["gradient_permille"]: row for row in facts["balancing_speeds"]}
    assert (rows[0]["speed_kmh"], rows[0]["at_top_speed"]) == (160, True)
    for permille in (5, 20, 50):
        assert rows[permille]["speed_kmh"] == approx(sqrt(27_500 - 490.5 * permille), abs=0.01)
    assert rows[60]["speed_kmh"] is None
    assert facts["steepest_start_permille"] == approx(5000 / 981, abs=0.005)
    assert (rows[5]["can_start"], rows[10]["can_start"]) == (True, False)
    assert facts["residual_acceleration_ms2"] == approx((55_000 - 2 * 160**2) / 100_000)


def test_the_published_residual_of_a_multiple_unit(study):
    """With 1,986 kW it has 0.094 m/s² left at 160 km/h on 10 ‰."""
    (study / "emu.yaml").write_text(
        "stock: [{name: emu, mass_t: 150, length_m: 100, inertia_factor: 1.07, max_speed_kmh: 160,"
        " max_force_kn: 178.77, power_kw: 1986, braking_ms2: 0.8, emergency_braking_ms2: 1,"
        " resistance: {a_n: 1500, b_n_per_kmh: 20, c_n_per_kmh2: 0.4}}]"
    )
    left = opsim.stock("emu.yaml").curves["acceleration_ms2"].iloc[-1]
    assert left - 0.0981 / 1.07 == approx(0.094, abs=5e-4)


def test_the_files(cli, study):
    facts = cli(
        "stock", "metro", "--load", "aw3", "--out", "out", "--figures", "png", "--json"
    ).json
    assert (facts["load"], facts["passengers"], facts["mass_t"]) == ("EL6", 1371, 294.825)
    assert (study / "out/effort.png").read_bytes().startswith(b"\x89PNG")
    with open(study / "out/curves.csv", encoding="utf-8") as file:
        last = list(csv.DictReader(file))[-1]
    assert (float(last["speed_kmh"]), float(last["power_kw"])) == approx((80, 3000 * 60 / 80))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["mi9"], "did you mean 'mi09'"),
        (["bb26000"], "built-in vehicle"),
        (["metro", "--load", "full"], "unknown load case"),
        (["stock.yaml", "--load", "EL4"], "no seats"),
        (["stock.yaml", "--name", "emo"], "did you mean 'emu'"),
        (["--load", "EL4"], "need a train"),
    ],
)
def test_refusals(cli, study, arguments, words):
    reply = cli("stock", *arguments, "--out", "out")
    assert (reply.status, reply.out) == (2, "")
    assert words in reply.err
    assert not (study / "out").exists()
