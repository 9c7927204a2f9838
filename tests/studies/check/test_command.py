import json

import pandas as pd
from pytest import approx

INPUTS = ("network.yaml", "timetable.csv", "--stock", "stock.yaml")


def test_an_infeasible_timetable_exits_1_and_nothing_is_written(cli, study):
    before = set(study.iterdir())
    reply = cli("check", *INPUTS, "--json")
    facts = json.loads(reply.out)
    assert (reply.status, facts["feasible"], facts["conflicts"]) == (1, False, [])
    (leg,) = facts["too_fast"]
    assert (leg["train"], leg["from"], leg["to"]) == ("102", "Charlie", "Alpha")
    assert leg["short_by_s"] == approx(530 - 480, abs=0.01)
    assert set(study.iterdir()) == before


def test_the_fixed_timetable_passes(cli, study):
    reply = cli("check", *INPUTS, "--fix", "--out", "out", "--figures", "png")
    assert reply.status == 1 and "102: longer leg to Alpha, by 50 s" in reply.out
    assert pd.read_csv("out/fixed_timetable.csv").arrival.iloc[-1] == "08:08:50"
    assert (study / "out/check.png").read_bytes().startswith(b"\x89PNG")
    again = cli("check", "network.yaml", "out/fixed_timetable.csv", *INPUTS[2:])
    assert again.status == 0 and again.out.startswith("Feasible: 2 trains")


def test_a_fix_never_replaces_its_input(cli, study):
    text = (study / "timetable.csv").read_text()
    (study / "fixed_timetable.csv").write_text(text)
    reply = cli("check", "network.yaml", "fixed_timetable.csv", *INPUTS[2:], "--fix", "--out", ".")
    assert reply.status == 2 and (study / "fixed_timetable.csv").read_text() == text
