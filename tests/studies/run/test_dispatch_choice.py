"""Choosing a dispatching rule, and the examples in the pages on dispatching and timetables."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

import opsim
from opsim.cli import main
from tests.support import EIGHT, line, network, run, stop, write

DOCS = Path(__file__).resolve().parents[3] / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)


@pytest.fixture
def files(tmp_path, monkeypatch):
    """The files of the example in dispatching.md."""
    monkeypatch.chdir(tmp_path)
    Path("network.yaml").write_text(blocks("dispatching.md", "yaml")[0])
    Path("timetable.csv").write_text(blocks("dispatching.md", "csv")[0])
    return "network.yaml", "timetable.csv"


def order(result):
    return list(result.trains.sort_values("arrival_s").train)


def test_the_documented_rule_lets_the_express_overtake(files):
    names = {}
    exec("\n".join(blocks("dispatching.md", "python")), names)
    assert order(names["result"]) == ["express", "goods"]
    assert order(opsim.run(*files)) == ["goods", "express"]


def test_the_flag_picks_the_rule(files, capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["run", *files, "--dispatch", "priority", "--write", "none", "--json"])
    printed = capsys.readouterr().out
    assert json.loads(printed) == opsim.run(*files, dispatch="priority", detail=False).summary
    assert json.loads(printed)["total_delay_s"] != opsim.run(*files).summary["total_delay_s"]


def test_tables_asked_for_later_come_from_the_same_rule(files):
    brief, full = (opsim.run(*files, dispatch="priority", detail=flag) for flag in (False, True))
    pd.testing.assert_frame_equal(brief.stops, full.stops)
    assert order(brief) == ["express", "goods"]


def test_a_function_is_not_asked_again_for_the_tables(files):
    asked = []
    result = opsim.run(*files, dispatch=asked.append, detail=False)
    count = len(asked)
    assert order(result) == ["goods", "express"]
    assert len(asked) == count
    assert isinstance(asked[0], opsim.Request)
    assert isinstance(asked[0].rivals[0], opsim.Rival)


def test_a_wrong_name_or_answer_is_an_input_error(files):
    with pytest.raises(opsim.InputError, match="did you mean 'first-come'") as caught:
        opsim.run(*files, dispatch="first_come", cap_kmh=0)
    assert len(caught.value.faults) == 2
    with pytest.raises(opsim.InputError, match="none of the rivals"):
        opsim.run(*files, dispatch=lambda request: "ghost")


@pytest.mark.parametrize(("first", "other"), [("up", "down"), ("down", "up")])
def test_the_priority_column_says_who_takes_a_single_track_first(first, other):
    ends = {"A": {"km": 0, "tracks": 2}, "B": {"km": 6, "tracks": 2}}
    ranks = {first: 1, other: 3}
    rows = [f"up,ideal,A,,08:00,{ranks['up']}", "up,,B"]
    rows += [f"down,ideal,B,,08:01,{ranks['down']}", "down,,A"]
    header = "train,stock,station,arrival,departure,priority"
    net = network(line(ends, tracks=1), turnout_kmh=72)
    result = run(net, rows, header=header, dispatch="priority")
    assert order(result) == [first, other]
    assert result.trains.set_index("train").delay_s[first] == pytest.approx(0, abs=0.01)


def test_every_example_timetable_runs_as_its_page_says(tmp_path):
    stations = {"Alpha": 0, "Bravo": {"km": 6, "tracks": 4}, "Charlie": 12}
    net, table, _ = write(tmp_path, network(line(stations, kmh=120)))
    results = []
    for text in blocks("timetables.md", "csv"):
        table.write_text(text)
        results.append(opsim.run(net, table))
    assert [result.summary["arrived"] for result in results] == [2, 19, 14, 2]
    assert stop(results[1], "S-19", "Alpha").departure_s == EIGHT + 3600
    turns = results[2].events.query("event == 'turn_into'").set_index("train").detail
    assert (turns["out-1"], turns["back-1"]) == ("back-1", "out-3")
