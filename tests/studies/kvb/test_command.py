"""`opsim kvb` and `opsim audit`, as typed."""

import pytest


def test_kvb_gives_its_verdict_and_a_figure(cli, study):
    case = ("kvb", "--speed-kmh", 50, "--braking-ms2", 1, "--distance-m", 120)
    assert "applies the brake, and the train gets there at 10.5 km/h" in cli(*case).out
    facts = cli(*case, "--delay-s", 0, "--out", "out", "--figures", "png", "--json").json
    assert facts["emergency_distance_m"] == pytest.approx((50 / 3.6) ** 2 / 2, abs=1e-3)
    assert (study / "out/kvb.png").read_bytes().startswith(b"\x89PNG")


def test_kvb_refuses_a_descent_that_the_brake_cannot_hold(cli, study):
    case = ("--speed-kmh", 50, "--braking-ms2", 0.3, "--gradient-permille", -35)
    reply = cli("kvb", *case, "--out", "out")
    assert reply.status == 2
    assert "cannot hold a descent of 35 ‰" in reply.err
    assert not (study / "out").exists()


def test_audit_takes_trains_of_the_file_and_built_in_ones(cli, edit, study):
    edit("network.yaml", "kvb: false", "kvb: true")
    command = ("audit", "network.yaml", "--stock", "stock.yaml")
    assert cli(*command, "--json").json["trains"] == ["emu"]
    facts = cli(*command, "--train", "emu", "x73500", "--out", "out", "--json").json
    assert (facts["trains"], facts["passes"]) == (["emu", "x73500"], True)
    assert (study / "out/findings.csv").read_text("utf-8").startswith("train,kind,severity")


def test_audit_says_why_a_line_fails(cli):
    reply = cli("audit", "network.yaml", "--train", "x73500")
    assert reply.status == 0
    assert "fails the audit" in reply.out
    assert "line without KVB" in reply.out


def test_audit_names_every_fault(cli):
    reply = cli("audit", "missing.yaml", "--stock", "stock.yaml", "--train", "emo")
    assert reply.status == 2
    assert "missing.yaml" in reply.err
    assert "did you mean 'emu'" in reply.err
    assert "--train" in cli("audit", "network.yaml").err
